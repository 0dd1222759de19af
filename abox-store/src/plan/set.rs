//! Sets of terms.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::expression::{Equation, Node, Pairs, PairsKind, Profile, Set, SetKind};
use super::{Column, sorted_set, total};
use crate::{Id, Predicate};

impl Set {
    fn new(kind: SetKind) -> Self {
        let of_sets = |sets: &[&Self]| sets.iter().map(|set| (set.size(), set.path_depth())).collect();
        let parts: Vec<_> = match &kind {
            SetKind::Stored(_) | SetKind::Ids(_) | SetKind::Everything(_) | SetKind::Between(..) => Vec::new(),
            SetKind::Union(parts) | SetKind::Intersection(parts) => of_sets(&Vec::from_iter(parts)),
            SetKind::Difference(all, except) => of_sets(&[all, except]),
            SetKind::AtLeast(_, pairs) => vec![(pairs.size(), pairs.path_depth())],
            SetKind::Fixpoint(equations) => {
                let seeds = equations.iter().map(|equation| (equation.seed.size(), equation.seed.path_depth()));
                let steps = equations.iter().flat_map(|equation| &equation.steps);
                seeds.chain(steps.map(|(_, pairs)| (pairs.size(), 1 + pairs.path_depth()))).collect()
            }
        };
        let (below, path_depth) =
            (total(parts.iter().map(|part| part.0)), parts.iter().map(|part| part.1).max().unwrap_or(0));
        Self(Arc::new(Node { profile: Profile::of_set(&kind), kind, size: below.saturating_add(1), path_depth }))
    }

    pub(crate) fn path_depth(&self) -> u32 {
        self.0.path_depth
    }

    pub(crate) fn kind(&self) -> &SetKind {
        &self.0.kind
    }

    /// A guess at the number of members; 0 only if there are none.
    pub fn estimate(&self) -> u64 {
        self.0.profile.rows.ceil() as u64
    }

    /// The same set, for a caller who knows how many members it has.
    #[must_use]
    pub fn of_size(self, members: u64) -> Self {
        if members == 0 || self.is_empty() {
            return Self::empty();
        }
        let Node { ref kind, profile, size, path_depth } = *self.0;
        Self(Arc::new(Node { kind: kind.clone(), profile: profile.resized(members as f64), size, path_depth }))
    }

    /// The members, sorted, if the expression is just a list of them.
    pub fn as_ids(&self) -> Option<&[Id]> {
        if let SetKind::Ids(ids) = self.kind() { Some(ids) } else { None }
    }

    pub(crate) fn profile(&self) -> Profile {
        self.0.profile
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self.kind(), SetKind::Ids(ids) if ids.len() == 1)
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
        matches!(self.kind(), SetKind::Stored(_)).then(|| self.profile().listing as u64)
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

    /// The subjects of a relation that gives each one [place](Id::place), whose places are in `range`.
    pub fn between(places: &Predicate, range: RangeInclusive<u64>) -> Self {
        if range.is_empty() {
            return Self::empty();
        }
        Self::new(SetKind::Between(Column::of(places), Id::place(*range.start())..=Id::place(*range.end())))
    }

    /// Passes every test of membership, and enumerates as `listed`.
    pub fn everything(listed: Self) -> Self {
        Self::new(SetKind::Everything(listed))
    }

    /// Passes every test of membership, and must never be listed.
    pub(crate) fn anything() -> Self {
        let kind = SetKind::Everything(Self::empty());
        Self(Arc::new(Node { kind, profile: Profile::ANYTHING, size: 1, path_depth: 0 }))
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

    /// The first of the least sets that solve `equations`. Testing one term costs as much as listing it.
    pub fn fixpoint(mut equations: Vec<Equation>) -> Self {
        equations.iter_mut().for_each(|equation| equation.steps.retain(|(_, pairs)| !pairs.is_empty()));
        match equations.first() {
            Some(first) if first.steps.is_empty() => first.seed.clone(),
            _ if equations.iter().all(|equation| equation.seed.is_empty()) => Self::empty(),
            _ => Self::new(SetKind::Fixpoint(equations)),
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
        let columns = sorted_set(columns);
        rest.retain(|part| !part.is_within(&columns));
        if !columns.is_empty() {
            rest.push(Self::new(SetKind::Stored(columns)));
        }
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
        for place in (0..parts.len()).rev() {
            let others = || parts[..place].iter().chain(&parts[place + 1..]);
            if others().any(|other| other.is_within(parts[place].stored_part())) {
                parts.remove(place);
            }
        }
        if parts.len() > 1 { Self::new(SetKind::Intersection(parts)) } else { parts.pop().unwrap_or(self) }
    }

    /// The terms in this set and not in `other`.
    #[must_use]
    pub fn without(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() { self } else { Self::new(SetKind::Difference(self, other)) }
    }
}
