//! A translated TBox.

use std::collections::BTreeSet;

use super::{AtLeast, AtMost, Clause, Concept, Lit, NodeId, Origin, Role, RoleBox, Symbols};
use crate::kinds::PropertyKinds;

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
    /// Conditions on pairs of individuals, which are beyond SHIQ and checked on the stored facts.
    pub pair_constraints: Vec<(PairConstraint, Origin)>,
    /// What the clauses may miss.
    pub gaps: Vec<Gap>,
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
}

/// Pairs that must not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairConstraint {
    /// `¬R(x, x)`
    Irreflexive(Role),
    /// `¬R(x, y) ∨ ¬S(x, y)`
    Disjoint(Role, Role),
}

/// Something that an axiom beyond SHIQ says and the clauses do not.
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
    /// It matters only if one of its required roles can hold where no stored fact says so.
    pub needs_implied_edge: bool,
    /// It matters only if the test of this concept is undecided for some stored literal.
    pub needs_undecided_value: Option<Concept>,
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
        let mut derivable = vec![false; self.symbols.roles().len()];
        for role in self.guarded_conclusions().flat_map(|(concluded, _)| self.roles.superroles(concluded)) {
            derivable[role.index()] = true;
            derivable[role.inverse().index()] = true;
        }
        derivable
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
