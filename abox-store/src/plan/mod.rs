//! What can be asked of a store: joins of sets and pairs, which are built from stored relations.

pub(crate) mod cost;
mod expression;
mod inclusion;
mod join;
mod order;
mod pairs;
mod reads;
mod set;
mod substitution;
#[cfg(test)]
mod tests;

pub use expression::{Equation, Pairs, Set};
pub(crate) use expression::{PairsKind, Profile, SetKind};
pub(crate) use inclusion::parts_to_list;
pub use join::{Atom, Join, Table};
pub(crate) use order::{Stage, Step};
pub(crate) use substitution::Substitution;

use crate::{Predicate, PredicateId};

/// A stored relation, read from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Column {
    pub from_object: bool,
    pub predicate: PredicateId,
    pub facts: u64,
    /// The numbers of subjects and of objects.
    pub distinct: [u64; 2],
}

impl Column {
    /// `predicate`, read from its subjects.
    pub fn of(predicate: &Predicate) -> Self {
        let &Predicate { id, facts, subjects, objects, .. } = predicate;
        Self { from_object: false, predicate: id, facts, distinct: [subjects, objects] }
    }

    /// The numbers of terms at the near end and at the far end.
    pub fn keys(&self) -> [u64; 2] {
        [self.from_object, !self.from_object].map(|end| self.distinct[usize::from(end)])
    }

    pub fn turned(self, turn: bool) -> Self {
        Self { from_object: self.from_object != turn, ..self }
    }
}

fn total(numbers: impl IntoIterator<Item = u64>) -> u64 {
    numbers.into_iter().fold(0, u64::saturating_add)
}

pub(crate) fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    // Inputs are mostly a few sorted runs, which the stable sort merges.
    items.sort();
    items.dedup();
    items
}
