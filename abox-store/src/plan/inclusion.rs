//! Shows from two expressions alone that one lies within the other, so that a test can be left out.
//!
//! A class takes in the subjects of each property that has it as its domain. So the test in
//! `Person(x), memberOf(x, y)` is found to be idle.

use super::{Column, Pairs, PairsKind, Set, SetKind};

/// Larger expressions are not looked into, since they may share their parts exponentially often.
const MAX_SIZE: u64 = 400;

impl Set {
    /// Stored columns, all of whose terms are members.
    pub(super) fn stored_part(&self) -> &[Column] {
        match self.kind() {
            SetKind::Stored(columns) => columns,
            SetKind::Union(parts) => parts.iter().map(Self::stored_part).find(|part| !part.is_empty()).unwrap_or(&[]),
            _ => &[],
        }
    }

    /// Stored columns that hold every member.
    fn cover(&self) -> Option<Self> {
        match self.kind() {
            SetKind::Stored(_) => Some(self.clone()),
            SetKind::Intersection(parts) => parts[0].cover(),
            SetKind::AtLeast(_, pairs) => match pairs.kind() {
                PairsKind::Into(inner, _) if inner.stored_facts().is_some() => Some(Self::at_least(1, inner.clone())),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether every member stands in one of the sorted `columns`. `false` may also mean unknown.
    pub(super) fn is_within(&self, columns: &[Column]) -> bool {
        match self.kind() {
            _ if columns.is_empty() || self.size() > MAX_SIZE => false,
            SetKind::Stored(own) => own.iter().all(|column| columns.binary_search(column).is_ok()),
            SetKind::Union(parts) => parts.iter().all(|part| part.is_within(columns)),
            SetKind::Intersection(parts) => parts.iter().any(|part| part.is_within(columns)),
            SetKind::Difference(all, _) => all.is_within(columns),
            SetKind::AtLeast(_, pairs) => pairs.starts_within(false, columns),
            SetKind::Ids(_) | SetKind::Everything(_) | SetKind::Fixpoint(_) | SetKind::Between(..) => false,
        }
    }
}

/// Sets with the same union as `parts`, that are quicker to list.
///
/// What a rule adds to a class tends to be stated too. So it can pay to try the rule only on what is not.
pub(crate) fn parts_to_list(parts: &[Set]) -> impl Iterator<Item = Set> {
    let stored = parts.iter().find(|part| matches!(part.kind(), SetKind::Stored(_)));
    parts.iter().map(move |part| {
        let news = stored.zip(part.cover()).map(|(stored, cover)| cover.without(stored.clone()).and([part.clone()]));
        news.filter(|news| news.profile().listing < part.profile().listing).unwrap_or_else(|| part.clone())
    })
}

impl Pairs {
    /// As [`Set::is_within`], for the first terms; or if `backward`, for the second.
    pub(super) fn starts_within(&self, backward: bool, columns: &[Column]) -> bool {
        let is_within = |pairs: &Self| pairs.starts_within(backward, columns);
        match self.kind() {
            _ if columns.is_empty() || self.size() > MAX_SIZE => false,
            PairsKind::Stored(own) => own.iter().all(|column| columns.binary_search(&column.turned(backward)).is_ok()),
            PairsKind::Union(parts) => parts.iter().all(is_within),
            PairsKind::Intersection(left, right) => is_within(left) || is_within(right),
            PairsKind::Inverse(pairs) => pairs.starts_within(!backward, columns),
            PairsKind::Into(pairs, set) => is_within(pairs) || backward && set.is_within(columns),
            PairsKind::Then(first, second) => is_within(if backward { second } else { first }),
            PairsKind::Closure(step) => is_within(step),
            PairsKind::Listed(_) => false,
            PairsKind::Towards(set, target) => (!backward || target.is_none()) && set.is_within(columns),
        }
    }
}
