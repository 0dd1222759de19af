//! Sets of pairs of terms.

use std::sync::Arc;

use super::expression::{Node, Pairs, PairsKind, Profile, Set};
use super::{Column, sorted_set, total};
use crate::{Id, Predicate};

impl Pairs {
    fn new(kind: PairsKind) -> Self {
        let below = match &kind {
            PairsKind::Stored(_) | PairsKind::Listed(_) => 0,
            PairsKind::Union(parts) => total(parts.iter().map(Self::size)),
            PairsKind::Intersection(left, right) | PairsKind::Then(left, right) => total([left.size(), right.size()]),
            PairsKind::Inverse(pairs) => pairs.size(),
            PairsKind::Into(pairs, set) => total([pairs.size(), set.size()]),
            PairsKind::Closure(step) => step.size().saturating_mul(2),
            PairsKind::Towards(set, _) => set.size(),
        };
        let path_depth = match &kind {
            PairsKind::Stored(_) | PairsKind::Listed(_) => 0,
            PairsKind::Union(parts) => parts.iter().map(Self::path_depth).max().unwrap_or(0),
            PairsKind::Intersection(left, right) => left.path_depth().max(right.path_depth()),
            PairsKind::Inverse(pairs) => pairs.path_depth(),
            PairsKind::Into(pairs, set) => pairs.path_depth().max(set.path_depth()),
            PairsKind::Then(first, second) => 1 + first.path_depth().max(second.path_depth()),
            PairsKind::Closure(step) => 1 + step.path_depth(),
            PairsKind::Towards(set, _) => set.path_depth(),
        };
        Self(Arc::new(Node { profile: Profile::of_pairs(&kind), kind, size: below.saturating_add(1), path_depth }))
    }

    pub(crate) fn path_depth(&self) -> u32 {
        self.0.path_depth
    }

    pub(crate) fn kind(&self) -> &PairsKind {
        &self.0.kind
    }

    /// A guess at the number of pairs; 0 only if there are none.
    pub fn estimate(&self) -> u64 {
        self.0.profile.rows.ceil() as u64
    }

    /// A guess at the number of pairs that start at one term.
    pub fn fan(&self) -> f64 {
        self.profile().fan(false)
    }

    pub(crate) fn profile(&self) -> Profile {
        self.0.profile
    }

    pub(crate) fn size(&self) -> u64 {
        self.0.size
    }

    /// The same for all clones, and for no other pairs while one of them lives.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Whether the expression alone shows that there are no pairs.
    pub fn is_empty(&self) -> bool {
        self.estimate() == 0
    }

    /// The number of facts, if the pairs are just those of some stored relations.
    pub fn stored_facts(&self) -> Option<u64> {
        matches!(self.kind(), PairsKind::Stored(_)).then(|| self.estimate())
    }

    /// No pairs.
    pub fn empty() -> Self {
        Self::columns(Vec::new())
    }

    /// The facts of a relation.
    pub fn stored(predicate: &Predicate) -> Self {
        Self::columns(vec![Column::of(predicate)])
    }

    pub(crate) fn columns(columns: Vec<Column>) -> Self {
        Self::new(PairsKind::Stored(sorted_set(columns)))
    }

    /// These pairs.
    pub fn listed(pairs: Vec<(Id, Id)>) -> Self {
        if pairs.is_empty() {
            return Self::empty();
        }
        let turned = pairs.iter().map(|&(from, to)| (to, from)).collect();
        Self::new(PairsKind::Listed(Arc::new([sorted_set(pairs), sorted_set(turned)])))
    }

    /// Each member of `set`, paired with `target`.
    pub fn towards(set: Set, target: Id) -> Self {
        Self::new(PairsKind::Towards(set, Some(target)))
    }

    /// Each member of `set`, paired with itself.
    pub fn loops(set: Set) -> Self {
        Self::new(PairsKind::Towards(set, None))
    }

    /// The pairs in any of `parts`.
    pub fn union(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut columns, mut rest) = (Vec::new(), Vec::new());
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            match part.kind() {
                PairsKind::Stored(more) => columns.extend(more),
                _ if rest.iter().any(|known: &Self| known.identity() == part.identity()) => {}
                _ => rest.push(part),
            }
        }
        if !columns.is_empty() {
            rest.push(Self::columns(columns));
        }
        if rest.len() > 1 { Self::new(PairsKind::Union(rest)) } else { rest.pop().unwrap_or_else(Self::empty) }
    }

    /// The pairs that are also in `other`.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        let (small, large) = if self.estimate() <= other.estimate() { (self, other) } else { (other, self) };
        if small.is_empty() { small } else { Self::new(PairsKind::Intersection(small, large)) }
    }

    /// The same pairs, turned round.
    #[must_use]
    pub fn inverse(&self) -> Self {
        match self.kind() {
            PairsKind::Stored(columns) => Self::columns(columns.iter().map(|column| column.turned(true)).collect()),
            PairsKind::Inverse(original) => original.clone(),
            _ => Self::new(PairsKind::Inverse(self.clone())),
        }
    }

    /// The pairs whose second term is in `set`.
    #[must_use]
    pub fn ending_in(self, set: Set) -> Self {
        if set.is_empty() {
            Self::empty()
        } else if self.is_empty() || set.is_everything() || self.starts_within(true, set.stored_part()) {
            self
        } else {
            Self::new(PairsKind::Into(self, set))
        }
    }

    /// The composition: a step by these pairs, and then one by `next`.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        if self.is_empty() || next.is_empty() { Self::empty() } else { Self::new(PairsKind::Then(self, next)) }
    }

    /// The transitive closure.
    #[must_use]
    pub fn closure(self) -> Self {
        if self.is_empty() || matches!(self.kind(), PairsKind::Closure(_)) {
            self
        } else {
            Self::new(PairsKind::Closure(self))
        }
    }
}
