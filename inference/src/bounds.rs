//! Lower and upper bounds on what is entailed, as expressions for the store.
//!
//! What a model has for certain is entailed, and what is false in it is not. Only the candidates in between need a proof.

use std::cell::RefCell;

use dlog_abox_store::{Pairs, Set};
use dlog_translator::logic::{Concept, Lit, Node, NodeId, Role};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::extensions::Extensions;
use crate::model::{Model, Source, StoredModel, Truth};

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
    fn exact(both: E) -> Self {
        Self { lower: both.clone(), upper: both, is_exact: true }
    }
}

/// Bounds on the instances of `lit`.
pub(crate) fn of_class(lit: Lit, extensions: &Extensions, model: &Model) -> Bounds {
    let reader = Reader { extensions, model, known: RefCell::default() };
    let mut asked = extensions.translation.theory.additions.asked.iter();
    match asked.find(|(concept, _)| model.added.is_some() && concept.lit(true) == lit) {
        Some(&(_, complement)) => reader.outside(complement),
        None => reader.lit(lit),
    }
}

/// Bounds on the edges of `role`: those that are `told`, and those that clauses add.
pub(crate) fn of_role(role: Role, told: Pairs, stored: &StoredModel) -> Bounds<Pairs> {
    let lower = Pairs::union([told].into_iter().chain(stored.edges(role, Truth::Certain).cloned()));
    match stored.edges(role, Truth::Supposed) {
        Some(supposed) => Bounds { upper: Pairs::union([lower.clone(), supposed.clone()]), lower, is_exact: false },
        None => Bounds::exact(lower),
    }
}

struct Reader<'a> {
    extensions: &'a Extensions,
    model: &'a Model,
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
        let is_exact = matches!(source, Source::Stored(stored) if stored.is_certain(concept));
        let Some(test) = self.model.added.as_ref().and_then(|added| added.test(concept)) else {
            return Bounds { lower, upper, is_exact };
        };
        let [lower, upper] = [lower, upper].map(|members| Set::union([members, test.facts.clone()]));
        if test.conditions.is_empty() {
            Bounds { lower, upper, is_exact }
        } else {
            Bounds { lower, upper: self.everyone(), is_exact: false }
        }
    }

    /// ```text
    /// A ⊑* B    B ⊓ C ⊑ ⊥
    /// ───────────────────
    ///       C ⊑ ¬A
    /// ```
    fn disjoint_from(&self, concept: Concept) -> Vec<Concept> {
        let index = self.extensions.translation.all_clauses();
        let (mut above, mut disjoint, mut next) = (IndexSet::from([concept]), Vec::new(), 0);
        while let Some(&sup) = above.get_index(next) {
            for other in index.only_alternatives(sup.lit(false)) {
                if other.is_positive() {
                    above.insert(other.concept());
                } else {
                    disjoint.push(other.concept());
                }
            }
            next += 1;
        }
        disjoint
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
            &Node::AtLeast(count, role, filler) => {
                let inside = self.everyone().without(self.outside(filler).upper);
                let enough = Set::at_least(count, self.extensions.told(role).clone().ending_in(inside));
                Bounds { lower: Set::empty(), upper: self.everyone().without(enough), is_exact: false }
            }
        };
        if bounds.lower.size().max(bounds.upper.size()) > MAX_SIZE {
            bounds = Bounds { lower: Set::empty(), upper: self.everyone(), is_exact: false };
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

    /// `∃R.C`. A path of a transitive role may end in the witness of any individual on it.
    fn with_some(&self, role: Role, filler: Bounds) -> Bounds {
        let (extensions, translation) = (self.extensions, &self.extensions.translation);
        if translation.theory.roles.why_not_simple(role).is_none() {
            return self.with_many(1, role, filler);
        }
        let (entailed, with_witness) = (extensions.entailed(role), self.with_witness(role));
        let is_derivable = translation.is_derivable(role);
        let possible = if is_derivable { extensions.possibly_entailed(role) } else { entailed.clone() };
        let ends = Set::union([filler.upper, with_witness.clone()]);
        Bounds {
            lower: Set::at_least(1, entailed.ending_in(filler.lower)),
            is_exact: filler.is_exact && with_witness.is_empty() && !is_derivable,
            upper: Set::union([Set::at_least(1, possible.ending_in(ends)), with_witness]),
        }
    }

    /// `≥n R.C`, by direct edges.
    fn with_many(&self, count: u32, role: Role, filler: Bounds) -> Bounds {
        let (told, with_witness) = (self.extensions.told(role).clone(), self.with_witness(role));
        let edges = match &self.model.source {
            _ if !self.extensions.translation.is_derivable(role) => Bounds::exact(told),
            Source::Stored(stored) => of_role(role, told, stored),
            _ => Bounds { lower: told, upper: self.extensions.possible(role).clone(), is_exact: false },
        };
        Bounds {
            lower: Set::at_least(count, edges.lower.ending_in(filler.lower)),
            is_exact: filler.is_exact && edges.is_exact && with_witness.is_empty(),
            upper: Set::union([Set::at_least(count, edges.upper.ending_in(filler.upper)), with_witness]),
        }
    }

    /// The individuals that `role` may join to a witness.
    fn with_witness(&self, role: Role) -> Set {
        let theory = &self.extensions.translation.theory;
        let groups = theory.groups.iter().filter(|group| group.roles.contains(&role));
        let guards = groups.flat_map(|group| &group.at_least).map(|&place| theory.at_least[place].guard);
        self.model.source.members(&guards.collect::<Vec<_>>(), Truth::Supposed)
    }
}
