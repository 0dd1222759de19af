//! The extension of each concept and role of a theory: what the store holds for it.

use std::sync::{Arc, OnceLock};

use dlog_abox_store::{Id, Join, Pairs, Set, Snapshot};
use dlog_translator::logic::{Concept, ConceptKind, Lit, PathAlgebra, Role, RoleKind, Signature, Values};
use dlog_translator::owl::{Coverage, Expression, Literal, Term, is_known_datatype};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::Result;
use crate::stored::Relations;
use crate::stored::encoding::{self, Key};
use crate::translation::Translation;

/// Expressions for the store, each with a lasting identity, so that lookups can be cached by it.
#[derive(Clone)]
pub(crate) struct Extensions {
    pub translation: Arc<Translation>,
    /// Lists every individual, and as a test passes anything.
    pub everyone: Set,
    /// Terms of the theory that the store does not know. Their places make their ids.
    pub unstored: IndexSet<Term>,
    /// Whether it holds no id, and so suits any snapshot with the same relations.
    pub is_general: bool,
    /// For each test of values, a literal on which it is undecided, if it met one.
    pub undecided: FxHashMap<Concept, Literal>,
    /// By literal.
    classes: Vec<Set>,
    /// By role.
    stored: Vec<Pairs>,
    /// For the roles that lead from everyone to the individual of a `hasValue`, that individual.
    targets: FxHashMap<Role, Id>,
    told: Vec<OnceLock<Pairs>>,
    possible: Vec<OnceLock<Pairs>>,
    entailed: OnceLock<Vec<Pairs>>,
}

/// Builds paths from the pairs that a function gives for each role.
struct Paths<F>(F);

impl<F: Fn(Role) -> Pairs> PathAlgebra for Paths<F> {
    type Path = Pairs;

    fn stored(&self, role: Role) -> Pairs {
        self.0(role)
    }

    fn union(&self, paths: Vec<Pairs>) -> Pairs {
        Pairs::union(paths)
    }

    fn then(&self, first: Pairs, second: Pairs) -> Pairs {
        first.then(second)
    }

    fn closure(&self, path: Pairs) -> Pairs {
        path.closure()
    }
}

impl Extensions {
    /// Extensions with no facts at all.
    pub fn empty(translation: &Arc<Translation>) -> Self {
        let symbols = &translation.theory.symbols;
        let roles = symbols.roles().len();
        Self {
            translation: Arc::clone(translation),
            everyone: Set::everything(Set::empty()),
            unstored: IndexSet::new(),
            is_general: true,
            undecided: FxHashMap::default(),
            classes: vec![Set::empty(); 2 * symbols.concepts().len()],
            stored: vec![Pairs::empty(); roles],
            targets: FxHashMap::default(),
            told: vec![OnceLock::new(); roles],
            possible: vec![OnceLock::new(); roles],
            entailed: OnceLock::new(),
        }
    }

    pub fn new(translation: &Arc<Translation>, relations: &Relations, snapshot: &dyn Snapshot) -> Result<Self> {
        let (mut this, theory) = (Self::empty(translation), &translation.theory);
        let symbols = &theory.symbols;
        this.everyone = Set::everything(relations.individuals(&theory.properties));
        let nominals = symbols.nominals();
        this.is_general = nominals.is_empty();
        let ids = encoding::ids(snapshot, &nominals)?.into_iter().zip(&nominals);
        let ids: FxHashMap<_, _> =
            ids.map(|(id, term)| (term, id.unwrap_or_else(|| unstored_id(&mut this.unstored, term)))).collect();

        for concept in symbols.concepts() {
            this.classes[concept.lit(true).index()] = match symbols.concept_kind(concept) {
                ConceptKind::Named(name) => {
                    this.classes[concept.lit(false).index()] = relations.members(name, false);
                    relations.members(name, true)
                }
                ConceptKind::Asserted(class) => relations.set(&Key::Member(class.clone())),
                ConceptKind::Nominal(term) => Set::ids(vec![ids[term]]),
                ConceptKind::Values(values) => this.having(concept, values, relations, snapshot)?,
                _ => continue,
            };
        }
        for role in symbols.roles().filter(|role| !role.is_inverse()) {
            let pairs = match symbols.role_kind(role) {
                RoleKind::Named(name) => relations.pairs(&Key::Link(name.clone())),
                RoleKind::Towards(term) => {
                    this.targets.insert(role, ids[term]);
                    Pairs::towards(this.everyone.clone(), ids[term])
                }
            };
            this = this.with_pairs(role, pairs);
        }
        Ok(this)
    }

    /// The individuals with enough values in a range.
    fn having(
        &mut self,
        concept: Concept,
        wanted: &Values,
        relations: &Relations,
        snapshot: &dyn Snapshot,
    ) -> Result<Set> {
        let (mut inside, translation) = (Vec::new(), Arc::clone(&self.translation));
        // Literals of a datatype that we do not know may be spellings of one value.
        let comparable = relations
            .values(&translation.theory.properties, &wanted.property)
            .filter(|(datatype, _)| wanted.count == 1 || is_known_datatype(datatype));
        for (datatype, values) in comparable {
            let coverage = wanted.range.coverage(datatype);
            self.is_general &= matches!(coverage, Coverage::Whole(_));
            let values = match (coverage, &wanted.range) {
                (Coverage::Whole(false), _) => continue,
                (Coverage::Whole(true), _) if wanted.takes_any_literal() => values,
                (Coverage::Whole(true), _) => relations.well_formed(datatype, values),
                (_, Expression::OneOf(members)) => {
                    let members =
                        encoding::ids(snapshot, &members.iter().map(encoding::canonical).collect::<Vec<_>>())?;
                    let members = Set::ids(members.into_iter().flatten().collect());
                    inside.push(relations.canonical(Some(datatype), values).ending_in(members));
                    continue;
                }
                _ => {
                    let literals = Set::at_least(1, values.inverse());
                    let (sure, unsure) = match wanted
                        .range
                        .facets_for(datatype)
                        .and_then(|facets| relations.sifted(datatype, &facets))
                    {
                        Some(sifted) => (sifted.inside, sifted.unsure.and([literals])),
                        None => (Set::empty(), literals),
                    };
                    values.ending_in(Set::union([sure, self.literals_in_range(concept, wanted, unsure, snapshot)?]))
                }
            };
            inside.push(if wanted.count > 1 { relations.canonical(Some(datatype), values) } else { values });
        }
        // A data property may be given an IRI all the same, and its domain still applies.
        if wanted.takes_any_literal() {
            inside.push(relations.links(&self.translation.theory.properties, &wanted.property));
        }
        Ok(Set::at_least(wanted.count, Pairs::union(inside)))
    }

    /// Reads the `literals`, and tests each against the range.
    fn literals_in_range(
        &mut self,
        concept: Concept,
        wanted: &Values,
        literals: Set,
        snapshot: &dyn Snapshot,
    ) -> Result<Set> {
        let ids = snapshot.select(&Join::members(literals))?.column(0);
        let mut inside = Vec::new();
        for (term, id) in encoding::terms(snapshot, &ids)?.into_iter().zip(ids) {
            let Term::Literal(literal) = term else { continue };
            match literal.is_in(&wanted.range) {
                Some(true) => inside.push(id),
                Some(false) => {}
                None => _ = self.undecided.entry(concept).or_insert(literal),
            }
        }
        Ok(Set::ids(inside))
    }

    /// The same facts, for a theory with the same symbols and role box.
    pub fn for_theory(&self, translation: &Arc<Translation>) -> Self {
        let possible = vec![OnceLock::new(); self.possible.len()];
        Self { translation: Arc::clone(translation), possible, ..self.clone() }
    }

    /// The same extensions, but with these facts for `lit`.
    #[must_use]
    pub fn with_members(mut self, lit: Lit, members: Set) -> Self {
        self.classes[lit.index()] = members;
        self
    }

    /// The same extensions, but with these facts for `role`. Call it before any lookup.
    #[must_use]
    pub fn with_pairs(mut self, role: Role, pairs: Pairs) -> Self {
        (self.stored[role.inverse().index()], self.stored[role.index()]) = (pairs.inverse(), pairs);
        self
    }

    /// Sizes are rounded, so that most writes leave the signature, and the program, as they are.
    pub fn signature(&self) -> Signature {
        let rounded = |size: u64| size.checked_ilog(8).map_or(0, |exponent| 8_u64.pow(exponent));
        Signature {
            lits: self.classes.iter().map(|set| rounded(set.estimate())).collect(),
            roles: self.stored.iter().map(|pairs| rounded(pairs.estimate())).collect(),
        }
    }

    /// The individuals that facts put in `lit`.
    pub fn members(&self, lit: Lit) -> &Set {
        &self.classes[lit.index()]
    }

    /// The facts of `role` itself.
    pub fn stored(&self, role: Role) -> &Pairs {
        &self.stored[role.index()]
    }

    /// The facts of `role` itself, with all that chains add to them.
    pub fn own(&self, role: Role) -> Pairs {
        if self.translation.has_chains(role) { self.told(role).clone() } else { self.stored[role.index()].clone() }
    }

    /// The edges that the clauses see in `role`: those of its subroles and chains. Transitivity is
    /// in the clauses.
    pub fn told(&self, role: Role) -> &Pairs {
        self.told[role.index()].get_or_init(|| {
            if self.translation.has_chains(role) {
                return self.entailed(role);
            }
            self.translation.theory.roles.direct_pairs(role, &Paths(|role| self.stored(role).clone()))
        })
    }

    /// All that the role box makes of the facts.
    pub fn entailed(&self, role: Role) -> Pairs {
        let theory = &self.translation.theory;
        self.entailed.get_or_init(|| {
            theory.roles.entailed_pairs(theory.symbols.roles(), &Paths(|role| self.stored(role).clone()))
        })[role.index()]
        .clone()
    }

    /// Every edge that can be in `role`, told or derived.
    pub fn possible(&self, role: Role) -> &Pairs {
        if !self.translation.is_derivable(role) {
            return self.told(role);
        }
        self.possible[role.index()].get_or_init(|| {
            Pairs::union(self.translation.edge_sources[role.index()].iter().map(|&source| self.told(source).clone()))
        })
    }

    /// The roles that lead from everyone to the individual of a `hasValue`.
    pub fn roles_towards(&self) -> impl Iterator<Item = Role> {
        self.targets.keys().copied()
    }

    /// The individual that `role` leads to from everyone, if it is such a role.
    pub fn target(&self, role: Role) -> Option<Id> {
        self.targets.get(&role).copied()
    }

    /// Whether `role` leads from everyone to one individual, and `to` is that one.
    ///
    /// The store lists such edges only for the individuals of the data, and so may miss the one from a stand-in.
    pub fn is_towards(&self, role: Role, to: Id) -> bool {
        self.target(role) == Some(to)
    }

    /// Whether a `hasValue` can put this edge in `role`.
    pub fn may_be_towards(&self, role: Role, from: Id, to: Id) -> bool {
        !self.targets.is_empty()
            && self.translation.edge_sources[role.index()]
                .iter()
                .any(|&source| self.is_towards(source, to) || self.is_towards(source.inverse(), from))
    }

    /// Every pair of different individuals that can be in `role`, with transitivity.
    pub fn possibly_entailed(&self, role: Role) -> Pairs {
        Pairs::union(
            self.translation
                .theory
                .roles
                .entailed_pairs([role].into_iter(), &Paths(|role| self.possible(role).clone())),
        )
    }
}

/// The id for a term that is in no fact.
pub(crate) fn unstored_id(known: &mut IndexSet<Term>, term: &Term) -> Id {
    Id::unstored(known.insert_full(term.clone()).0 as u32, encoding::encode(term).kind)
}
