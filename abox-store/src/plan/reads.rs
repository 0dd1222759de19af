//! Which stored relations an expression reads.

use super::{Atom, Column, Join, Pairs, PairsKind, Set, SetKind};

/// Larger expressions are not looked into, since they may share their parts exponentially often.
const MAX_SIZE: u64 = 10_000;

type Test<'a> = &'a dyn Fn(&Column) -> bool;

impl Join {
    /// Whether every column that it may read passes `test`. `false` may also mean unknown.
    pub(crate) fn reads_only(&self, test: Test<'_>) -> bool {
        self.size() <= MAX_SIZE
            && self.atoms.iter().all(|atom| match atom {
                Atom::Member(set, _) => set.reads_only(test),
                Atom::Link(pairs, ..) => pairs.reads_only(test),
            })
    }
}

impl Set {
    fn reads_only(&self, test: Test<'_>) -> bool {
        match self.kind() {
            SetKind::Stored(columns) => columns.iter().all(test),
            SetKind::Ids(_) => true,
            SetKind::Between(column, _) => test(column),
            SetKind::Union(parts) | SetKind::Intersection(parts) => parts.iter().all(|part| part.reads_only(test)),
            SetKind::Difference(all, except) => all.reads_only(test) && except.reads_only(test),
            SetKind::AtLeast(_, pairs) => pairs.reads_only(test),
            SetKind::Everything(listed) => listed.size() <= MAX_SIZE && listed.reads_only(test),
            SetKind::Fixpoint(equations) => equations.iter().all(|equation| {
                equation.seed.reads_only(test) && equation.steps.iter().all(|(_, pairs)| pairs.reads_only(test))
            }),
        }
    }
}

impl Pairs {
    fn reads_only(&self, test: Test<'_>) -> bool {
        match self.kind() {
            PairsKind::Stored(columns) => columns.iter().all(test),
            PairsKind::Union(parts) => parts.iter().all(|part| part.reads_only(test)),
            PairsKind::Intersection(left, right) | PairsKind::Then(left, right) => {
                left.reads_only(test) && right.reads_only(test)
            }
            PairsKind::Inverse(pairs) | PairsKind::Closure(pairs) => pairs.reads_only(test),
            PairsKind::Into(pairs, set) => pairs.reads_only(test) && set.reads_only(test),
            PairsKind::Towards(set, _) => set.reads_only(test),
            PairsKind::Listed(_) => true,
        }
    }
}
