//! The facts of one predicate.

use std::sync::OnceLock;

use crate::Id;
use crate::evaluate::{Links, gallop};
use crate::plan::sorted_set;

/// Never changes, so that snapshots can share it.
#[derive(Debug, Default)]
pub(super) struct Relation {
    by_subject: Links,
    /// Built when a call first needs it, and from then on kept up by [`Relation::changed`].
    by_object: OnceLock<Links>,
    distinct: OnceLock<[u64; 2]>,
}

fn turned(links: &[(Id, Id)]) -> Links {
    let mut turned: Links = links.iter().map(|&(subject, object)| (object, subject)).collect();
    turned.sort_unstable();
    turned
}

/// `links` without `removed` and with `added`; all sorted.
fn patched(links: &[(Id, Id)], removed: &[(Id, Id)], added: &[(Id, Id)]) -> Links {
    if links.is_empty() {
        return added.to_vec();
    }
    let kept = links.iter().filter(|link| removed.binary_search(link).is_err());
    sorted_set(kept.chain(added).copied().collect())
}

impl Relation {
    pub fn new(mut facts: Links) -> Self {
        facts.sort_unstable();
        Self { by_subject: facts, ..Self::default() }
    }

    /// The numbers of facts, subjects and objects.
    pub fn counts(&self) -> [u64; 3] {
        let [subjects, objects] = *self.distinct.get_or_init(|| {
            // Places lie too far apart for a bitmap, and few subjects share one.
            if self.by_subject.first().is_some_and(|fact| fact.1 != Id::NONE && !fact.1.is_term()) {
                return [self.by_subject.len() as u64; 2];
            }
            let numbers = || self.by_subject.iter().map(|fact| fact.1.number());
            let (least, greatest) = (numbers().min().unwrap_or(0), numbers().max().unwrap_or(0));
            let mut objects = vec![0_u64; (greatest - least) / 64 + 1];
            numbers().map(|number| number - least).for_each(|bit| objects[bit / 64] |= 1 << (bit % 64));
            let subjects = self.by_subject.chunk_by(|a, b| a.0 == b.0).count() as u64;
            [subjects, objects.iter().map(|bits| u64::from(bits.count_ones())).sum()]
        });
        [self.by_subject.len() as u64, subjects, objects]
    }

    pub fn contains(&self, fact: &(Id, Id)) -> bool {
        self.by_subject.binary_search(fact).is_ok()
    }

    /// The facts, sorted; as (object, subject) if `from_object`.
    pub fn sorted(&self, from_object: bool) -> &[(Id, Id)] {
        if from_object { self.by_object.get_or_init(|| turned(&self.by_subject)) } else { &self.by_subject }
    }

    /// Calls `visit` on each run of facts that start at one of the sorted `keys`, or at anything.
    pub fn runs(&self, from_object: bool, keys: Option<&[Id]>, mut visit: impl FnMut(&[(Id, Id)])) {
        let mut rest = self.sorted(from_object);
        let Some(mut keys) = keys else { return rest.chunk_by(|a, b| a.0 == b.0).for_each(visit) };
        while let (Some(&key), Some(&(first, _))) = (keys.first(), rest.first()) {
            if key < first {
                keys = &keys[gallop(keys, |&other| other < first)..];
            } else if first < key {
                rest = &rest[gallop(rest, |link| link.0 < key)..];
            } else {
                let (run, after) = rest.split_at(gallop(rest, |link| link.0 == key));
                visit(run);
                rest = after;
            }
        }
    }

    /// The relation after a write. Both lists are sorted.
    pub fn changed(&self, removed: &[(Id, Id)], added: &[(Id, Id)]) -> Self {
        let by_object = self.by_object.get().map(|index| patched(index, &turned(removed), &turned(added)));
        Self {
            by_subject: patched(&self.by_subject, removed, added),
            by_object: by_object.map_or_else(OnceLock::new, OnceLock::from),
            distinct: OnceLock::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reverse_index_is_built_on_first_use_and_then_kept_up() {
        let link = |subject, object| (Id(subject), Id(object));
        let first = Relation::new(vec![link(1, 9), link(2, 8)]);
        assert!(first.changed(&[], &[link(3, 7)]).by_object.get().is_none());

        assert_eq!(first.sorted(true), [link(8, 2), link(9, 1)]);
        let second = first.changed(&[link(1, 9)], &[link(3, 7)]);
        assert_eq!(second.by_object.get(), Some(&vec![link(7, 3), link(8, 2)]));
        assert_eq!(first.sorted(true), [link(8, 2), link(9, 1)]);
    }
}
