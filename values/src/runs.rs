//! Sets of numbers that are kept as runs, so that a long stretch costs no more than a single number.

use std::ops::Range;

/// The runs are in order, and none is empty or touches the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Runs(Vec<Range<usize>>);

impl Runs {
    /// The union of `runs`, which may come in any order.
    pub(crate) fn of(runs: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut runs: Vec<_> = runs.into_iter().filter(|run| !run.is_empty()).collect();
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Self(runs)
    }

    pub(crate) fn single(run: Range<usize>) -> Self {
        Self::of([run])
    }

    pub(crate) fn union(sets: impl IntoIterator<Item = Self>) -> Self {
        Self::of(sets.into_iter().flat_map(|set| set.0))
    }

    /// The other numbers below `end`, which is above all of its own.
    pub(crate) fn complement(&self, end: usize) -> Self {
        let starts = [0].into_iter().chain(self.runs().map(|run| run.end));
        let ends = self.runs().map(|run| run.start).chain([end]);
        Self::of(starts.zip(ends).map(|(start, end)| start..end))
    }

    pub(crate) fn runs(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.0.iter().cloned()
    }

    pub(crate) fn numbers(&self) -> impl Iterator<Item = usize> {
        self.runs().flatten()
    }

    pub(crate) fn count(&self) -> usize {
        self.runs().map(|run| run.len()).sum()
    }

    pub(crate) fn contains(&self, number: usize) -> bool {
        self.0.get(self.0.partition_point(|run| run.end <= number)).is_some_and(|run| run.contains(&number))
    }
}

/// The coarsest partition of the numbers below some end such that each of some sets is a union of parts.
#[derive(Debug)]
pub(crate) struct Partition {
    /// Parts are numbered in the order of their least members.
    pub(crate) part_of: Vec<usize>,
    pub(crate) count: usize,
}

impl Partition {
    /// Time and memory grow with the members of all sets together.
    const MAX_MEMBERS: usize = 20_000_000;

    /// `None` if the sets are too large.
    pub(crate) fn new(end: usize, sets: &[Runs]) -> Option<Self> {
        if sets.iter().map(Runs::count).sum::<usize>() > Self::MAX_MEMBERS {
            return None;
        }
        // Each set moves its members from their part to a new one. So a successor is this set's if it is new enough.
        let mut part_of = vec![0; end];
        let mut successors = vec![0];
        for set in sets {
            let first_new = successors.len();
            for number in set.numbers() {
                let old = part_of[number];
                if successors[old] < first_new {
                    successors[old] = successors.len();
                    successors.push(0);
                }
                part_of[number] = successors[old];
            }
        }
        let mut names = vec![usize::MAX; successors.len()];
        let mut count = 0;
        for part in &mut part_of {
            if names[*part] == usize::MAX {
                names[*part] = count;
                count += 1;
            }
            *part = names[*part];
        }
        Some(Self { part_of, count })
    }

    /// The parts that make up one of the sets, in order.
    pub(crate) fn parts_of(&self, set: &Runs) -> Vec<usize> {
        // The set has the least member of each of its parts, so it meets them first in their order.
        let mut parts = Vec::new();
        for part in set.numbers().map(|number| self.part_of[number]) {
            if parts.last().is_none_or(|last| *last < part) {
                parts.push(part);
            }
        }
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_merge_and_split_into_parts() {
        let set = Runs::of([4..6, 1..2, 5..7, 3..3]);
        assert_eq!(set.complement(8), Runs::of([0..1, 2..4, 7..8]));
        let partition = Partition::new(8, &[set.clone(), Runs::single(3..5)]).unwrap();
        assert_eq!(partition.part_of, [0, 1, 0, 2, 3, 1, 1, 0]);
        assert_eq!(partition.parts_of(&set), [1, 3]);
    }
}
