//! Lower and upper bounds on what is entailed, as expressions for the store.
//!
//! What a model has for certain is entailed, and what is false in it is not. Only the candidates in between need a proof.

mod edges;

use std::cell::RefCell;

use dlog_abox_store::{Pairs, Set};
use dlog_translator::logic::{Concept, Lit, Node, NodeId, Role};
use rustc_hash::FxHashMap;

use crate::extensions::Extensions;
use crate::model::{Model, Source, Test, Truth};
pub(crate) use edges::Edges;

/// A larger expression costs the store more than it saves.
const MAX_SIZE: u64 = 200;

/// Two expressions, between which lie the individuals or pairs that something is entailed of.
#[derive(Clone)]
pub(crate) struct Bounds<E = Set> {
    pub lower: E,
    pub upper: E,
    /// Whether the two are known to be equal.
    pub is_exact: bool,
}

impl<E: Clone> Bounds<E> {
    pub fn exact(both: E) -> Self {
        Self { lower: both.clone(), upper: both, is_exact: true }
    }

    /// Each bound, as `change` makes it. That must keep inclusions.
    pub fn map<F>(self, change: impl Fn(E) -> F) -> Bounds<F> {
        Bounds { lower: change(self.lower), upper: change(self.upper), is_exact: self.is_exact }
    }

    /// Each bound, combined with that of `other`. `combine` must keep inclusions.
    pub fn with<O, F>(self, other: &Bounds<O>, combine: impl Fn(E, &O) -> F) -> Bounds<F> {
        Bounds {
            lower: combine(self.lower, &other.lower),
            upper: combine(self.upper, &other.upper),
            is_exact: self.is_exact && other.is_exact,
        }
    }
}

/// Bounds on the instances of `lit`.
pub(crate) fn of_class(lit: Lit, extensions: &Extensions, model: &Model) -> Bounds {
    let reader =
        Reader { extensions, model, edges: Edges::new(extensions, Some(&model.source)), known: RefCell::default() };
    let mut asked = extensions.translation.theory.additions.asked.iter();
    match asked.find(|(concept, _)| model.added.is_some() && concept.lit(true) == lit) {
        Some(&(_, complement)) => reader.outside(complement),
        None => reader.lit(lit),
    }
}

struct Reader<'a> {
    extensions: &'a Extensions,
    model: &'a Model,
    edges: Edges<'a>,
    known: RefCell<FxHashMap<NodeId, Bounds>>,
}

impl Reader<'_> {
    fn everyone(&self) -> Set {
        self.extensions.everyone.clone()
    }

    fn lit(&self, lit: Lit) -> Bounds {
        let members = self.members(lit.concept());
        if lit.is_positive() {
            return members;
        }
        let excluded = self.model.source.members(&self.disjoint_from(lit.concept()), Truth::Certain);
        let true_in_model = if self.is_added(lit.concept()) { members.lower } else { members.upper };
        Bounds {
            lower: Set::union([self.extensions.members(lit).clone(), excluded]),
            upper: self.everyone().without(true_in_model),
            is_exact: false,
        }
    }

    fn is_added(&self, concept: Concept) -> bool {
        self.model.added.as_ref().is_some_and(|added| added.has(concept))
    }

    fn members(&self, concept: Concept) -> Bounds {
        let source = &self.model.source;
        let [lower, upper] = [Truth::Certain, Truth::Supposed].map(|least| source.members(&[concept], least));
        let is_exact = match source {
            Source::Stored(stored) => stored.is_certain(concept),
            _ => lower.estimate() == upper.estimate(),
        };
        let in_source = Bounds { lower, upper, is_exact };
        match self.model.added.as_ref().and_then(|added| added.test(concept)) {
            Some(test) => {
                in_source.with(&self.passing(test), |members, passing| Set::union([members, passing.clone()]))
            }
            None => in_source,
        }
    }

    /// See [`AddedConcepts`](crate::model::AddedConcepts).
    fn passing(&self, test: &Test) -> Bounds {
        let by_facts = self.edges.with_all_ids(Bounds::exact(test.facts.clone()));
        let meeting = |conditions: &Vec<Concept>| match conditions.iter().find(|&&condition| !self.is_added(condition))
        {
            Some(&condition) => self.model.source.members(&[condition], Truth::Supposed),
            None => self.everyone(),
        };
        let joined = test.counts_values.then(|| Set::at_least(1, self.edges.same.upper.clone()));
        let others = Set::union(test.conditions.iter().map(meeting).chain(joined));
        Bounds {
            is_exact: by_facts.is_exact && others.is_empty(),
            upper: Set::union([by_facts.upper, others]),
            lower: by_facts.lower,
        }
    }

    /// ```text
    /// A ⊑* B    B ⊓ C ⊑ ⊥
    /// ───────────────────
    ///       C ⊑ ¬A
    /// ```
    fn disjoint_from(&self, concept: Concept) -> Vec<Concept> {
        let index = self.extensions.translation.all_clauses();
        let above = index.with_superconcepts([concept].into_iter());
        let alternatives = above.iter().flat_map(|sup| index.only_alternatives(sup.lit(false)));
        alternatives.filter(|other| !other.is_positive()).map(Lit::concept).collect()
    }

    /// Bounds on the individuals that cannot be in `node`.
    fn outside(&self, node: NodeId) -> Bounds {
        if let Some(known) = self.known.borrow().get(&node) {
            return known.clone();
        }
        let mut bounds = match self.extensions.translation.theory.symbols.node(node) {
            &Node::Lit(lit) => self.lit(!lit),
            Node::And(parts) => self.combined(parts, Set::union),
            Node::Or(parts) => self.combined(parts, |sets| self.everyone().and(sets)),
            &Node::All(role, filler) => self.with_some(role, self.outside(filler)),
            &Node::AllBut(count, role, filler) => self.with_many(count + 1, role, self.outside(filler)),
            // Joined neighbours count as one.
            &Node::AtLeast(2.., ..) if self.edges.has_joined() => self.unknown(),
            Node::After(..) => self.unknown(),
            &Node::AtLeast(count, role, filler) => {
                let inside = self.everyone().without(self.outside(filler).upper);
                let enough = Set::at_least(count, self.extensions.told(role).clone().ending_in(inside));
                Bounds { lower: Set::empty(), upper: self.everyone().without(enough), is_exact: false }
            }
        };
        if bounds.lower.size().max(bounds.upper.size()) > MAX_SIZE {
            bounds = self.unknown();
        }
        self.known.borrow_mut().insert(node, bounds.clone());
        bounds
    }

    fn combined(&self, parts: &[NodeId], combine: impl Fn(Vec<Set>) -> Set) -> Bounds {
        let parts: Vec<_> = parts.iter().map(|&part| self.outside(part)).collect();
        Bounds {
            lower: combine(parts.iter().map(|part| part.lower.clone()).collect()),
            upper: combine(parts.iter().map(|part| part.upper.clone()).collect()),
            is_exact: parts.iter().all(|part| part.is_exact),
        }
    }

    fn unknown(&self) -> Bounds {
        Bounds { lower: Set::empty(), upper: self.everyone(), is_exact: false }
    }

    /// `∃R.C`. A path may leave the individuals of the facts at any one on it.
    fn with_some(&self, role: Role, filler: Bounds) -> Bounds {
        let roles = &self.extensions.translation.theory.roles;
        if roles.why_not_simple(role).is_none() {
            return self.with_many(1, role, filler);
        }
        let links = roles.links_of(role);
        let with_witness = self.edges.with_implied_neighbour(&Vec::from_iter(links.iter().copied()));
        let among_facts =
            self.edges.paths(role).with(&filler, |paths, filler| Set::at_least(1, paths.ending_in(filler.clone())));
        if with_witness.is_empty() {
            return among_facts;
        }
        let steps = Bounds::exact(Pairs::union(links.iter().map(|&link| self.edges.direct(link).upper)));
        let on_the_way =
            Set::at_least(1, self.edges.between_all_ids(steps).upper.closure().ending_in(with_witness.clone()));
        Bounds {
            upper: Set::union([among_facts.upper, on_the_way, with_witness]),
            lower: among_facts.lower,
            is_exact: false,
        }
    }

    /// `≥n R.C`, by direct edges.
    fn with_many(&self, count: u32, role: Role, filler: Bounds) -> Bounds {
        let (theory, with_witness) = (&self.extensions.translation.theory, self.edges.with_implied_neighbour(&[role]));
        let inside = self.edges.direct(role).with(&filler, |edges, filler| edges.ending_in(filler.clone()));
        let mut counted = inside.clone().map(|edges| Set::at_least(count, edges));
        if count > 1 && theory.same.is_some() {
            // The store counts names alone, and takes them to differ.
            let has_some = Set::at_least(1, inside.upper.clone());
            let is_joined = Set::at_least(1, self.edges.same.upper.clone());
            let may_be_nameless = self.extensions.links_blank_nodes || self.extensions.translation.is_derivable(role);
            let upper = if may_be_nameless { has_some } else { Set::union([counted.upper, has_some.and([is_joined])]) };
            counted = Bounds {
                lower: if theory.has_unique_names { counted.lower } else { Set::empty() },
                upper,
                is_exact: false,
            };
        }
        let counted = self.edges.with_all_ids(counted);
        Bounds {
            is_exact: counted.is_exact && with_witness.is_empty(),
            upper: Set::union([counted.upper, with_witness]),
            lower: counted.lower,
        }
    }
}
