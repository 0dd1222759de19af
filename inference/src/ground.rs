//! Atoms, literals and clauses about given individuals.

use std::ops::Not;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Lit, Origin, Role};

use crate::clause_index::Item;
use crate::stored::unstored::made_up;

/// An individual that no fact is about. Every model has one, so the TBox has to allow it.
pub(crate) fn anyone() -> Id {
    made_up(0)
}

/// An edge has a property, not an inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum GroundAtom {
    Class(Concept, Id),
    Edge(Role, Id, Id),
}

impl GroundAtom {
    pub fn edge(role: Role, from: Id, to: Id) -> Self {
        if role.is_inverse() { Self::Edge(role.inverse(), to, from) } else { Self::Edge(role, from, to) }
    }

    /// That two different ids are one individual, by the theory's role for that.
    pub fn same(role: Role, x: Id, y: Id) -> Self {
        Self::Edge(role, x.min(y), x.max(y))
    }

    pub fn individuals(self) -> [Id; 2] {
        match self {
            Self::Class(_, x) => [x, x],
            Self::Edge(_, x, y) => [x, y],
        }
    }

    /// The literal that says that this atom has the value `sign`.
    pub fn is(self, sign: bool) -> GroundLiteral {
        GroundLiteral { atom: self, sign }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GroundLiteral {
    pub atom: GroundAtom,
    pub sign: bool,
}

impl GroundLiteral {
    /// What it says of its individual, unless it is about an edge.
    pub fn class(self) -> Option<Lit> {
        if let GroundAtom::Class(concept, _) = self.atom { Some(concept.lit(self.sign)) } else { None }
    }
}

impl Not for GroundLiteral {
    type Output = Self;

    fn not(self) -> Self {
        self.atom.is(!self.sign)
    }
}

pub(crate) fn about(lit: Lit, individual: Id) -> GroundLiteral {
    GroundAtom::Class(lit.concept(), individual).is(lit.is_positive())
}

/// Something to look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    /// The instances that this literal's becoming true may violate.
    Follow(GroundLiteral),
    /// The instances of an item at a centre.
    Check(Item, Id),
}

impl Task {
    pub fn individuals(self) -> [Id; 2] {
        match self {
            Self::Follow(literal) => literal.atom.individuals(),
            Self::Check(_, centre) => [centre, centre],
        }
    }
}

/// A ground consequence of the TBox: one of `literals` holds, or else the bound does.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub item: Item,
    pub centre: Id,
    pub literals: Vec<GroundLiteral>,
    pub bound: Option<Bound>,
    /// For a clause that the oracle gave. Other items know theirs, or have none.
    pub learned_from: Option<Origin>,
}

impl Instance {
    /// A plain disjunction.
    pub fn of(item: Item, centre: Id, literals: impl IntoIterator<Item = GroundLiteral>) -> Self {
        Self { item, centre, literals: literals.into_iter().collect(), bound: None, learned_from: None }
    }

    pub fn atoms(&self) -> impl Iterator<Item = GroundAtom> {
        let counted = self.bound.iter().flat_map(|bound| bound.members.iter().flatten().copied());
        self.literals.iter().map(|literal| literal.atom).chain(counted)
    }
}

/// At most `limit` of the members have all their atoms true.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub limit: usize,
    pub members: Vec<Vec<GroundAtom>>,
}

/// One member of each list, no two the same; by augmenting paths.
pub(crate) fn different_representatives<T: Copy + Eq>(lists: &[Vec<T>]) -> Option<Vec<T>> {
    fn place<T: Copy + Eq>(list: usize, lists: &[Vec<T>], chosen: &mut [Option<T>], tried: &mut Vec<T>) -> bool {
        for &member in &lists[list] {
            if !tried.contains(&member) {
                tried.push(member);
                if chosen
                    .iter()
                    .position(|&other| other == Some(member))
                    .is_none_or(|holder| place(holder, lists, chosen, tried))
                {
                    chosen[list] = Some(member);
                    return true;
                }
            }
        }
        false
    }
    let mut chosen = vec![None; lists.len()];
    (0..lists.len())
        .all(|list| place(list, lists, &mut chosen, &mut Vec::new()))
        .then(|| chosen.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn representatives_are_found_by_moving_earlier_choices() {
        let [a, b, c] = [1, 2, 3].map(|number| Id::unstored(number, dlog_abox_store::TermKind::Named));
        assert_eq!(different_representatives(&[vec![a, b], vec![b, c], vec![a]]), Some(vec![b, c, a]));
        assert_eq!(different_representatives(&[vec![a, b], vec![b], vec![a]]), None);
    }
}
