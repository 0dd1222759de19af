//! The extension of each concept and role of a theory: what the store holds for it.

mod differences;
mod value_tests;

use std::sync::{Arc, OnceLock};

use dlog_abox_store::{Id, Pairs, Set, Snapshot};
use dlog_translator::logic::{Concept, ConceptKind, Lit, PathAlgebra, Role, RoleKind, Signature};
use dlog_translator::owl::{Literal, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::stored::Relations;
use crate::stored::encoding::{self, Key};
use crate::stored::unstored::{self, ImpliedLiterals, Unstored, is_spare, made_up};
use crate::translation::Translation;
use differences::Differences;

/// So many numbers of made-up individuals are left to questions.
const MADE_UP_BY_QUESTIONS: u32 = 16;

/// Expressions for the store, each with a lasting identity, so that lookups can be cached by it.
#[derive(Clone)]
pub(crate) struct Extensions {
    pub translation: Arc<Translation>,
    /// Lists every individual, and as a test passes anything.
    pub everyone: Set,
    /// Terms of the theory that the store does not know.
    pub unstored: Unstored,
    pub differences: Arc<Differences>,
    /// Whether a fact may link a blank node.
    pub links_blank_nodes: bool,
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
    /// The role that leads from everyone to themselves.
    identity: Option<Role>,
    /// By nominal, its individual.
    individuals: Arc<FxHashMap<Concept, Id>>,
    /// Those of the nominals that the TBox can conclude.
    concluded_individuals: Arc<FxHashSet<Id>>,
    /// By the role of a data property, the values that facts deny.
    denied_values: FxHashMap<Role, Pairs>,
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
            unstored: Unstored::new(Some(ImpliedLiterals::default())),
            differences: Arc::new(Differences::empty(&translation.theory)),
            identity: symbols.role_of(&RoleKind::Identity),
            links_blank_nodes: false,
            individuals: Arc::default(),
            concluded_individuals: Arc::default(),
            denied_values: FxHashMap::default(),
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

    pub fn new(
        translation: &Arc<Translation>,
        relations: &Relations,
        implied: &ImpliedLiterals,
        snapshot: &dyn Snapshot,
    ) -> Result<Self> {
        let (mut this, theory) = (Self::empty(translation), &translation.theory);
        let (symbols, has_own_literals) =
            (&theory.symbols, !(theory.value_groups.is_empty() && theory.rules.is_empty()));
        this.everyone = Set::everything(relations.individuals(&theory.properties));
        this.unstored = Unstored::new(has_own_literals.then(|| Arc::clone(implied)));
        this.differences = Arc::new(Differences::new(theory, relations, snapshot)?);
        let nominals = symbols.nominals();
        this.is_general = nominals.is_empty() && !has_own_literals && theory.same.is_none();
        let ids = encoding::ids(snapshot, &nominals)?.into_iter().zip(&nominals);
        let ids: FxHashMap<_, _> = ids.map(|(id, term)| (term, id.unwrap_or_else(|| this.unstored.id(term)))).collect();
        this.set_individuals(&ids);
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
        let in_groups = theory.value_groups.iter().flat_map(|group| group.roles.iter().copied());
        let used: FxHashSet<_> = in_groups.chain(theory.rules.iter().flat_map(|rule| rule.required_roles())).collect();
        for role in symbols.roles().filter(|role| !role.is_inverse()) {
            let pairs = match symbols.role_kind(role) {
                RoleKind::Named(name) => relations.pairs(&Key::Link(name.clone())),
                RoleKind::Denied(name) => relations.pairs(&Key::NoLink(name.clone())),
                RoleKind::Identity => Pairs::loops(this.everyone.clone()),
                RoleKind::Data(name) if used.contains(&role) => {
                    this.denied_values
                        .insert(role, relations.canonical(None, relations.pairs(&Key::NoLink(name.clone()))));
                    relations.canonical_values(&theory.properties, name)
                }
                RoleKind::Data(_) | RoleKind::Same | RoleKind::Hub => continue,
                RoleKind::Towards(term) => {
                    this.targets.insert(role, ids[term]);
                    Pairs::towards(this.everyone.clone(), ids[term])
                }
            };
            this = this.with_pairs(role, pairs);
        }
        Ok(this)
    }

    fn set_individuals(&mut self, ids: &FxHashMap<&Term, Id>) {
        let theory = &self.translation.theory;
        let of_nominal = |concept: Concept| match theory.symbols.concept_kind(concept) {
            ConceptKind::Nominal(term) => Some((concept, ids[term])),
            _ => None,
        };
        self.individuals = Arc::new(theory.symbols.concepts().filter_map(of_nominal).collect());
        self.concluded_individuals =
            Arc::new(theory.concluded_nominals.iter().map(|nominal| self.individuals[nominal]).collect());
    }

    /// The individual of `nominal`. Without facts, nothing is known of it.
    pub fn individual(&self, nominal: Concept) -> Id {
        match self.translation.theory.symbols.concept_kind(nominal) {
            ConceptKind::Spare(number) => unstored::spare(*number),
            _ => self
                .individuals
                .get(&nominal)
                .copied()
                .unwrap_or_else(|| made_up(MADE_UP_BY_QUESTIONS + nominal.index() as u32)),
        }
    }

    /// Whether a witness may have to be `individual`, or be linked to it.
    pub fn is_concluded(&self, individual: Id) -> bool {
        self.concluded_individuals.contains(&individual) || is_spare(individual)
    }

    /// The values that facts deny for the role of a data property.
    pub fn denied_values(&self, role: Role) -> Option<&Pairs> {
        self.denied_values.get(&role)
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

    /// For before any lookup.
    fn with_pairs(mut self, role: Role, pairs: Pairs) -> Self {
        (self.stored[role.inverse().index()], self.stored[role.index()]) = (pairs.inverse(), pairs);
        self
    }

    /// The same extensions, but with these facts for `role`.
    pub fn with_other_pairs(&self, role: Role, pairs: Pairs) -> Self {
        let mut this = Self { entailed: OnceLock::new(), ..self.for_theory(&self.translation) };
        for sup in self.translation.theory.roles.superroles(role) {
            [sup, sup.inverse()].into_iter().for_each(|sup| this.told[sup.index()] = OnceLock::new());
        }
        this.with_pairs(role, pairs)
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

    /// The edges that the clauses see in `role`: those of its subroles. The clauses follow longer paths by themselves.
    pub fn told(&self, role: Role) -> &Pairs {
        self.told[role.index()]
            .get_or_init(|| self.translation.theory.roles.direct_pairs(role, &Paths(|role| self.stored(role).clone())))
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

    /// The roles that lead from everyone to one individual: that of a `hasValue`, or the one that they start at.
    pub fn fixed_roles(&self) -> impl Iterator<Item = Role> {
        self.targets.keys().copied().chain(self.identity)
    }

    pub fn identity(&self) -> Option<Role> {
        self.identity
    }

    /// Where `role` leads from `from`, if it is such a role.
    ///
    /// The store lists such edges only for the individuals of the data, and so may miss the one from a stand-in.
    pub fn fixed_end(&self, role: Role, from: Id) -> Option<Id> {
        if self.identity == Some(role.forward()) { Some(from) } else { self.targets.get(&role).copied() }
    }

    /// Whether such a role can put this edge in `role`.
    pub fn may_be_along_fixed(&self, role: Role, from: Id, to: Id) -> bool {
        let joins = |&source: &Role| {
            self.fixed_end(source, from) == Some(to) || self.fixed_end(source.inverse(), to) == Some(from)
        };
        self.translation.edge_sources[role.index()].iter().any(joins)
    }
}
