//! Sets of terms.

use std::sync::Arc;

use super::{Column, Node, Pairs, PairsKind, sorted_set, total};
use crate::{Id, Predicate};

/// An expression for a set of terms. Clones are cheap, and the constructors simplify.
#[derive(Clone, Debug)]
pub struct Set(Arc<Node<SetKind>>);

#[derive(Debug)]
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
}

impl Set {
    fn new(kind: SetKind) -> Self {
        let (estimate, below) = match &kind {
            SetKind::Stored(columns) => (total(columns.iter().map(|column| column.facts)), 0),
            SetKind::Ids(ids) => (ids.len() as u64, 0),
            SetKind::Union(parts) => (total(parts.iter().map(Self::estimate)), total(parts.iter().map(Self::size))),
            SetKind::Intersection(parts) => (parts[0].estimate(), total(parts.iter().map(Self::size))),
            SetKind::Difference(all, except) => (all.estimate(), total([all.size(), except.size()])),
            SetKind::AtLeast(_, pairs) => (pairs.estimate(), pairs.size()),
            SetKind::Everything(listed) => (listed.estimate().max(1), 0),
        };
        let path_depth = match &kind {
            SetKind::Union(parts) | SetKind::Intersection(parts) => {
                parts.iter().map(Self::path_depth).max().unwrap_or(0)
            }
            SetKind::Difference(all, except) => all.path_depth().max(except.path_depth()),
            SetKind::AtLeast(_, pairs) => pairs.path_depth(),
            _ => 0,
        };
        Self(Arc::new(Node { kind, estimate, size: below.saturating_add(1), path_depth }))
    }

    pub(crate) fn path_depth(&self) -> u32 {
        self.0.path_depth
    }

    pub(crate) fn kind(&self) -> &SetKind {
        &self.0.kind
    }

    /// A guess at the number of members; 0 only if there are none.
    pub fn estimate(&self) -> u64 {
        self.0.estimate
    }

    /// The number of nodes in the expression, counting a shared one for each use.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The same for all clones of a set, and for no other set while one of them lives.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Whether the expression alone shows that the set is empty.
    pub fn is_empty(&self) -> bool {
        self.estimate() == 0
    }

    /// Whether the set is [`Set::everything`].
    pub fn is_everything(&self) -> bool {
        matches!(self.kind(), SetKind::Everything(_))
    }

    /// The number of facts, if the members are just what stands in some stored relations.
    pub fn stored_facts(&self) -> Option<u64> {
        matches!(self.kind(), SetKind::Stored(_)).then(|| self.estimate())
    }

    /// The empty set.
    pub fn empty() -> Self {
        Self::ids(Vec::new())
    }

    /// These terms.
    pub fn ids(ids: Vec<Id>) -> Self {
        Self::new(SetKind::Ids(sorted_set(ids)))
    }

    /// The members of a unary relation, or the subjects of a binary one.
    pub fn stored(predicate: &Predicate) -> Self {
        Self::at_least(1, Pairs::stored(predicate))
    }

    /// Passes every test of membership, and enumerates as `listed`.
    pub fn everything(listed: Self) -> Self {
        Self::new(SetKind::Everything(listed))
    }

    /// The terms that `pairs` lead from to at least `count` others. Blank nodes may be the same
    /// as anything, so they count only where one is enough.
    pub fn at_least(count: u32, pairs: Pairs) -> Self {
        match pairs.kind() {
            _ if pairs.is_empty() => Self::empty(),
            PairsKind::Stored(columns) if count == 1 => Self::new(SetKind::Stored(columns.clone())),
            _ => Self::new(SetKind::AtLeast(count, pairs)),
        }
    }

    /// The terms in any of `parts`.
    pub fn union(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut columns, mut rest) = (Vec::new(), Vec::<Self>::new());
        let mut pending: Vec<_> = parts.into_iter().collect();
        while let Some(part) = pending.pop() {
            match part.kind() {
                SetKind::Everything(_) => return part,
                SetKind::Stored(more) => columns.extend(more),
                SetKind::Union(more) => pending.extend(more.iter().cloned()),
                _ if part.is_empty() || rest.iter().any(|known| known.identity() == part.identity()) => {}
                _ => rest.push(part),
            }
        }
        rest.extend((!columns.is_empty()).then(|| Self::new(SetKind::Stored(sorted_set(columns)))));
        rest.sort_by_key(Self::size);
        if rest.len() > 1 { Self::new(SetKind::Union(rest)) } else { rest.pop().unwrap_or_else(Self::empty) }
    }

    /// The terms in this set and in all of `others`.
    #[must_use]
    pub fn and(self, others: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::<Self>::new();
        for part in others.into_iter().chain([self.clone()]) {
            match part.kind() {
                SetKind::Everything(_) => {}
                SetKind::Intersection(more) => parts.extend(more.iter().cloned()),
                _ if part.is_empty() => return part,
                _ => parts.push(part),
            }
        }
        parts.sort_by_key(Self::estimate);
        if parts.len() > 1 { Self::new(SetKind::Intersection(parts)) } else { parts.pop().unwrap_or(self) }
    }

    /// The terms in this set and not in `other`.
    #[must_use]
    pub fn without(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() { self } else { Self::new(SetKind::Difference(self, other)) }
    }
}
