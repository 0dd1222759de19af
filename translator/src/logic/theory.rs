//! A translated TBox.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{AtLeast, AtMost, Clause, Concept, ImpliedValue, Lit, NodeId, Role, RoleBox, Rule, Symbols, ValueGroup};
use crate::kinds::PropertyKinds;
use crate::owl::{Name, Term};

/// A TBox as function-free clauses, with all that the clauses leave out.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    /// The concepts and roles.
    pub symbols: Symbols,
    /// Which properties are object, data and annotation properties.
    pub properties: PropertyKinds,
    /// The role hierarchy.
    pub roles: RoleBox,
    /// The DL clauses, role inclusions among them.
    pub clauses: Vec<Clause>,
    /// The at-most restrictions.
    pub at_most: Vec<AtMost>,
    /// The at-least restrictions. Only those of open groups say more than the clauses do.
    pub at_least: Vec<AtLeast>,
    /// The at-least restrictions, in groups that share a star.
    pub groups: Vec<Group>,
    /// SWRL rules and keys, and the chains that no clause follows.
    pub rules: Vec<Rule>,
    /// The restrictions on data that are saturated on demand.
    pub value_groups: Vec<ValueGroup>,
    /// The values that the other restrictions on data may entail.
    pub implied_values: Vec<ImpliedValue>,
    /// The role between individuals that are one, unless none have to be joined.
    pub same: Option<Role>,
    /// Whether two names are always two individuals.
    pub has_unique_names: bool,
    /// The lists of individuals that are said to differ.
    pub different: Vec<Vec<Term>>,
    /// The nominals that the TBox can conclude of someone, or link someone to.
    pub concluded_nominals: BTreeSet<Concept>,
    /// The [spare](super::ConceptKind::Spare) nominals that it may use.
    pub spares: Vec<Concept>,
    /// By role, the concept of those that it links to themselves. It is empty unless a bound can count an implied loop.
    pub counted_loops: FxHashMap<Role, Concept>,
    /// Conditions on pairs that are checked on the stored facts, since no clause says all of them.
    pub pair_constraints: Vec<PairConstraint>,
    /// What the clauses may miss.
    pub gaps: Vec<Gap>,
    /// Gaps that are only there if paths of their role can lead through implied individuals. Saturation settles that.
    pub(crate) gaps_on_paths: Vec<(Role, Gap)>,
    /// Tells its *base*, which is all but the `additions`, from that of any other theory.
    pub base_digest: u64,
    /// What the class expressions of a query add to it.
    pub additions: Additions,
}

/// The concepts that the class expressions of a query add to a theory.
///
/// They only define, so any model of the base becomes one of the whole: make the `vacuous` concepts true of everything,
/// the `tests` true where facts and clauses say so, and the other new concepts false.
#[derive(Clone, Debug, Default)]
pub struct Additions {
    /// Each new clause has one of these as a positive literal, or one of the others as a negative one.
    pub vacuous: Vec<Concept>,
    /// Those that have facts: classes, nominals and tests of values. A test may be a concept of the base, if it is no
    /// condition there.
    pub tests: Vec<Concept>,
    /// The concept of each expression, with the expression's complement.
    pub asked: Vec<(Concept, NodeId)>,
    /// How many concepts the base has. They come first.
    pub base_concepts: usize,
}

/// At-least restrictions whose witnesses may have to merge, and the bounds that can force that.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// Places in [`Theory::at_least`].
    pub at_least: Vec<usize>,
    /// Places in [`Theory::at_most`].
    pub at_most: Vec<usize>,
    /// Every role that may come to join the centre to a witness.
    pub roles: BTreeSet<Role>,
    /// Whether the group was left to be saturated on demand.
    pub open: bool,
    /// Whether one of its witnesses, or one of theirs in turn, may have to be a nominal. It is then open.
    pub reaches_nominals: bool,
}

/// Pairs that must not exist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PairConstraint {
    /// `¬R(x, x)`
    Irreflexive(Role),
    /// `¬R(x, y) ∨ ¬S(x, y)`
    Disjoint(Role, Role),
    /// The same for two data properties.
    DisjointValues(Name, Name),
}

impl PairConstraint {
    pub(crate) fn is_on_values_of(&self, property: &str) -> bool {
        matches!(self, Self::DisjointValues(left, right) if left == property || right == property)
    }
}

/// Something that an axiom says and the theory does not, mostly since it is outside OWL 2 DL.
///
/// It is described like a clause with the variables left out. That is enough to tell which
/// answers it cannot affect.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Gap {
    /// The axiom and how it was used, for the user.
    pub message: String,
    /// Its class literals.
    pub lits: Vec<Lit>,
    /// The roles in its conditions.
    pub requires: Vec<Role>,
    /// The roles that it may conclude.
    pub concludes: Vec<Role>,
    /// It may equate individuals or the like, so that once it can apply it can affect anything.
    pub affects_everything: bool,
    /// What else it takes to matter.
    pub needs: Needs,
}

/// What a [`Gap`] takes to matter, beside its conditions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Needs {
    /// No more.
    #[default]
    Nothing,
    /// One of its required roles holds where no stored fact says so.
    ImpliedEdge,
    /// One of its required roles leads to an implied individual, or from one.
    Witness,
    /// One of its required roles has links, which then give classes to individuals. Merely supposing one, as a
    /// hierarchy does, names no class.
    Typing,
    /// The test of this concept is undecided for some stored literal.
    UndecidedValue(Concept),
}

impl Gap {
    /// Whether it comes from an axiom, whatever the stored literals are.
    pub fn is_of_axiom(&self) -> bool {
        !matches!(self.needs, Needs::UndecidedValue(_))
    }
}

/// Which predicates the ABox has facts for, and roughly how many. No individual is in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// By [`Lit::index`].
    pub lits: Vec<u64>,
    /// By [`Role::index`], counting the role's own facts and not those of its subroles.
    pub roles: Vec<u64>,
}

impl Theory {
    /// For each role, the roles whose stored facts show every pair that it can hold between.
    ///
    /// A role is concluded only along an edge that the clause requires, or that a bound counts.
    pub fn edge_sources(&self) -> Vec<Vec<Role>> {
        let mut guards = vec![BTreeSet::new(); self.symbols.roles().len()];
        for (concluded, guard) in self.guarded_conclusions() {
            for sup in self.roles.superroles(concluded) {
                guards[sup.index()].insert(guard);
                guards[sup.inverse().index()].insert(guard.inverse());
            }
        }
        let sources = |role| {
            let mut found = indexmap::IndexSet::<Role>::from([role]);
            let mut next = 0;
            while let Some(source) = found.get_index(next) {
                found.extend(guards[source.index()].clone());
                next += 1;
            }
            found.into_iter().collect()
        };
        self.symbols.roles().map(sources).collect()
    }

    /// For each role, whether it can hold between named individuals by more than the role box.
    pub fn derivable_roles(&self) -> Vec<bool> {
        let guarded = self.with_superroles(self.guarded_conclusions().map(|(concluded, _)| concluded));
        guarded.into_iter().zip(self.roles_between_any()).map(|(is_guarded, is_free)| is_guarded || is_free).collect()
    }

    /// For each role, whether it can be concluded between two that no edge joins yet.
    pub fn roles_between_any(&self) -> Vec<bool> {
        let to_nominals = self.groups.iter().filter(|group| group.reaches_nominals).flat_map(|group| &group.at_least);
        let to_nominals = to_nominals.map(|&place| &self.at_least[place]).filter(|at_least| !at_least.is_value);
        let by_rules = self.rules.iter().flat_map(Rule::concluded_roles);
        let to_values = self.value_groups.iter().flat_map(|group| group.roles.iter().copied());
        self.with_superroles(
            to_nominals.map(|at_least| at_least.role).chain(by_rules).chain(to_values).chain(self.same),
        )
    }

    fn with_superroles(&self, roles: impl Iterator<Item = Role>) -> Vec<bool> {
        let mut is_among = vec![false; self.symbols.roles().len()];
        for role in roles.flat_map(|role| self.roles.superroles(role)) {
            is_among[role.index()] = true;
            is_among[role.inverse().index()] = true;
        }
        is_among
    }

    /// Whether an axiom is weakened or not used, or may prove so when the theory is saturated.
    pub fn may_have_gaps(&self) -> bool {
        self.gaps.iter().any(Gap::is_of_axiom) || !self.gaps_on_paths.is_empty()
    }

    /// Whether queries are best answered from a model of the facts, mostly since the clauses do not say all.
    pub fn takes_model(&self) -> bool {
        let has_demands = self.value_groups.iter().any(|group| !group.demands.is_empty());
        self.groups.iter().any(|group| group.open) || has_demands || !self.rules.is_empty() || self.same.is_some()
            // Classes that are defined by `hasValue` all call each other, so resolution would go through them for each query.
            || !self.concluded_nominals.is_empty()
    }

    /// Whether a path of `role` between two individuals of the facts can lead through an implied one.
    ///
    /// Such a path goes to a witness and then back, or round a loop, or on to a nominal.
    pub fn has_paths_through_witnesses(&self, role: Role) -> bool {
        if self.roles.why_not_simple(role).is_none() {
            return false;
        }
        let links = self.roles.links_of(role);
        let has_link = |group: &Group, turned: bool| {
            group.roles.iter().any(|&its| links.contains(&if turned { its.inverse() } else { its }))
        };
        let leads_on = |group: &Group| group.reaches_nominals && (has_link(group, false) || has_link(group, true));
        self.groups.iter().any(|group| has_link(group, false) && has_link(group, true) || leads_on(group))
    }

    fn guarded_conclusions(&self) -> impl Iterator<Item = (Role, Role)> {
        let spokes =
            self.clauses.iter().filter(|clause| clause.inclusion().is_none()).flat_map(|clause| &clause.spokes);
        let by_clauses = spokes.flat_map(|spoke| spoke.concludes.iter().map(|&role| (role, spoke.requires[0])));
        let by_merging = self.groups.iter().filter(|group| group.open).flat_map(move |group| {
            let roles = group.at_least.iter().map(|&index| self.at_least[index].role);
            roles.flat_map(move |role| group.at_most.iter().map(move |&index| (role, self.at_most[index].role)))
        });
        // Along an edge of a subrole, the role holds anyway.
        by_clauses.chain(by_merging).filter(|&(concluded, guard)| !self.roles.includes(concluded, guard))
    }
}
