//! Sets and pairs, which are defined in terms of each other. `set` and `pairs` build them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Column;
use crate::Id;

/// An expression for a set of terms. Clones are cheap, and the constructors simplify.
#[derive(Clone, Debug)]
pub struct Set(pub(super) Arc<Node<SetKind>>);

#[derive(Clone, Debug)]
pub(crate) enum SetKind {
    /// What stands in any of these columns.
    Stored(Vec<Column>),
    /// Sorted.
    Ids(Vec<Id>),
    Union(Vec<Set>),
    /// Smallest first.
    Intersection(Vec<Set>),
    Difference(Set, Set),
    AtLeast(u32, Pairs),
    Everything(Set),
    /// The subjects whose one object is in the range.
    Between(Column, RangeInclusive<Id>),
    /// The first of the least sets that solve these.
    Fixpoint(Vec<Equation>),
}

/// Defines one of several sets that may depend on each other.
#[derive(Clone, Debug)]
pub struct Equation {
    /// The set has these members.
    pub seed: Set,
    /// It also has all that the pairs lead to from the set at that place.
    pub steps: Vec<(usize, Pairs)>,
}

/// An expression for a binary relation. Clones are cheap, and the constructors simplify.
#[derive(Clone, Debug)]
pub struct Pairs(pub(super) Arc<Node<PairsKind>>);

#[derive(Debug)]
pub(crate) enum PairsKind {
    /// The facts of any of these relations, each read from the given end.
    Stored(Vec<Column>),
    Union(Vec<Pairs>),
    Intersection(Pairs, Pairs),
    Inverse(Pairs),
    /// The pairs that end in the set.
    Into(Pairs, Set),
    Then(Pairs, Pairs),
    Closure(Pairs),
    /// Each member of the set, paired with the term, or else with itself.
    Towards(Set, Option<Id>),
    /// These pairs, sorted; and the same, each turned round.
    Listed(Arc<[Vec<(Id, Id)>; 2]>),
}

/// A node of an expression, which may share its parts.
#[derive(Debug)]
pub(super) struct Node<K> {
    pub kind: K,
    pub profile: Profile,
    /// The number of nodes, counting a shared one for each use.
    pub size: u64,
    /// How deeply compositions and closures nest in it.
    pub path_depth: u32,
}

/// Guesses at the size and cost of an expression; see `cost`.
///
/// For pairs, the arrays are forward and then backward. A set is the same both ways.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    /// 0 only if there are certainly none.
    pub rows: f64,
    /// The distinct terms that rows start at.
    pub keys: [f64; 2],
    /// The cost of finding all rows.
    pub listing: f64,
    /// The cost of finding those at one key, apart from that of the rows themselves.
    pub lookup: [f64; 2],
}
