//! What can be asked of a store: joins of sets and pairs, which are built from stored relations.

mod join;
mod pairs;
mod set;

pub(crate) use join::Step;
pub use join::{Atom, Join, Table};
pub use pairs::Pairs;
pub(crate) use pairs::PairsKind;
pub use set::Set;
pub(crate) use set::SetKind;

use crate::PredicateId;

/// A stored relation, read from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Column {
    pub from_object: bool,
    pub predicate: PredicateId,
    pub facts: u64,
}

impl Column {
    pub fn turned(self, turn: bool) -> Self {
        Self { from_object: self.from_object != turn, ..self }
    }
}

/// A node of an expression, which may share its parts.
#[derive(Debug)]
struct Node<K> {
    kind: K,
    /// A guess at the number of rows. 0 only if there are certainly none.
    estimate: u64,
    /// The number of nodes, counting a shared one for each use.
    size: u64,
    /// How deeply compositions and closures nest in it.
    path_depth: u32,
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
