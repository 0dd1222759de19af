//! Expressions that are made from others, part by part.

use std::sync::Arc;

use super::expression::{Equation, Node, Pairs, PairsKind, Set, SetKind};

/// Says what becomes of the parts of an expression.
pub(crate) trait Substitution {
    fn set(&self, set: &Set) -> Set;
    fn pairs(&self, pairs: &Pairs) -> Pairs;
}

impl<K> Node<K> {
    fn with_kind(&self, kind: K) -> Arc<Self> {
        Arc::new(Self { kind, profile: self.profile, size: self.size, path_depth: self.path_depth })
    }
}

impl Set {
    /// Another expression, for about the same members. It is planned like this one.
    pub(crate) fn with_kind(&self, kind: SetKind) -> Self {
        Self(self.0.with_kind(kind))
    }
}

impl Pairs {
    /// As [`Set::with_kind`].
    pub(crate) fn with_kind(&self, kind: PairsKind) -> Self {
        Self(self.0.with_kind(kind))
    }
}

impl SetKind {
    pub fn map(&self, by: &impl Substitution) -> Self {
        let all = |parts: &[Set]| parts.iter().map(|part| by.set(part)).collect();
        let equation = |Equation { seed, steps }: &Equation| Equation {
            seed: by.set(seed),
            steps: steps.iter().map(|(from, pairs)| (*from, by.pairs(pairs))).collect(),
        };
        match self {
            Self::Stored(_) | Self::Ids(_) | Self::Between(..) => self.clone(),
            Self::Union(parts) => Self::Union(all(parts)),
            Self::Intersection(parts) => Self::Intersection(all(parts)),
            Self::Difference(all, except) => Self::Difference(by.set(all), by.set(except)),
            Self::AtLeast(count, pairs) => Self::AtLeast(*count, by.pairs(pairs)),
            Self::Everything(listed) => Self::Everything(by.set(listed)),
            Self::Fixpoint(equations) => Self::Fixpoint(equations.iter().map(equation).collect()),
        }
    }
}

impl PairsKind {
    pub fn map(&self, by: &impl Substitution) -> Self {
        match self {
            Self::Stored(columns) => Self::Stored(columns.clone()),
            Self::Union(parts) => Self::Union(parts.iter().map(|part| by.pairs(part)).collect()),
            Self::Intersection(left, right) => Self::Intersection(by.pairs(left), by.pairs(right)),
            Self::Inverse(pairs) => Self::Inverse(by.pairs(pairs)),
            Self::Into(pairs, set) => Self::Into(by.pairs(pairs), by.set(set)),
            Self::Then(first, second) => Self::Then(by.pairs(first), by.pairs(second)),
            Self::Closure(step) => Self::Closure(by.pairs(step)),
            Self::Towards(set, target) => Self::Towards(by.set(set), *target),
            Self::Listed(pairs) => Self::Listed(pairs.clone()),
        }
    }
}
