//! What can be asked of a store: joins of sets and pairs, which are built from stored relations.

pub(crate) mod cost;
mod inclusion;
mod join;
mod order;
mod pairs;
mod reads;
mod set;

pub(crate) use inclusion::parts_to_list;
pub use join::{Atom, Join, Table};
pub(crate) use order::{Stage, Step};
pub use pairs::Pairs;
pub(crate) use pairs::PairsKind;
pub(crate) use set::SetKind;
pub use set::{Equation, Set};

use crate::PredicateId;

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
    /// The numbers of terms at the near end and at the far end.
    pub fn keys(&self) -> [u64; 2] {
        [self.from_object, !self.from_object].map(|end| self.distinct[usize::from(end)])
    }

    pub fn turned(self, turn: bool) -> Self {
        Self { from_object: self.from_object != turn, ..self }
    }
}

/// A node of an expression, which may share its parts.
#[derive(Debug)]
struct Node<K> {
    kind: K,
    profile: cost::Profile,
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
