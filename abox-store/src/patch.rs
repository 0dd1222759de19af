//! Facts that one request sees added to a snapshot, or hidden from it.

use std::collections::{BTreeMap, BTreeSet};

use crate::evaluate::{self, Links, Scan, starting_at};
use crate::known_paths::KnownPaths;
use crate::plan::Column;
use crate::{Id, Join, Meter, PredicateId, Result, StoredFact, Table};

/// What an [`Overlay`](crate::Overlay) changes. It adds only facts that are not there, and hides only ones that are.
#[derive(Default)]
pub struct Patch {
    /// By predicate, and whether it is read from its objects.
    changes: BTreeMap<(PredicateId, bool), Change>,
    /// The predicates that the snapshot does not know.
    new: BTreeSet<PredicateId>,
    length: usize,
    paths: KnownPaths,
}

#[derive(Default)]
pub(crate) struct Change {
    pub added: Links,
    pub hidden: Links,
}

impl Patch {
    pub(crate) fn new(added: &BTreeSet<StoredFact>, hidden: &BTreeSet<StoredFact>, new: BTreeSet<PredicateId>) -> Self {
        let mut this = Self { new, length: added.len() + hidden.len(), ..Self::default() };
        for (facts, is_added) in [(added, true), (hidden, false)] {
            for &(predicate, subject, object) in facts {
                for (from_object, link) in [(false, (subject, object)), (true, (object, subject))] {
                    let change = this.changes.entry((predicate, from_object)).or_default();
                    if is_added { &mut change.added } else { &mut change.hidden }.push(link);
                }
            }
        }
        this.changes
            .values_mut()
            .flat_map(|change| [&mut change.added, &mut change.hidden])
            .for_each(|links| links.sort_unstable());
        this
    }

    pub(crate) fn len(&self) -> usize {
        self.length
    }

    pub(crate) fn of(&self, column: Column) -> Option<&Change> {
        self.changes.get(&(column.predicate, column.from_object))
    }

    pub(crate) fn select(&self, source: &dyn Scan, meter: &Meter, join: &Join) -> Result<Table> {
        evaluate::select(&Patched { source, patch: self }, meter, &self.paths, join)
    }
}

struct Patched<'a> {
    source: &'a dyn Scan,
    patch: &'a Patch,
}

impl Patched<'_> {
    /// The columns that the source can read as they are, and all the pairs of the rest.
    fn split(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<(Vec<Column>, Links)> {
        let (mut whole, mut links) = (Vec::new(), Vec::new());
        for &column in columns {
            let change = self.patch.of(column);
            match change.map(|change| &change.hidden).filter(|hidden| !hidden.is_empty()) {
                Some(hidden) => links.extend(
                    self.source.scan(&[column], keys)?.into_iter().filter(|link| hidden.binary_search(link).is_err()),
                ),
                None if self.patch.new.contains(&column.predicate) => {}
                None => whole.push(column),
            }
            match (change, keys) {
                (Some(change), Some(keys)) => {
                    links.extend(keys.iter().flat_map(|&key| starting_at(&change.added, key)))
                }
                (Some(change), None) => links.extend(&change.added),
                (None, _) => {}
            }
        }
        Ok((whole, links))
    }
}

impl Scan for Patched<'_> {
    fn scan(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Links> {
        let (whole, links) = self.split(columns, keys)?;
        Ok([self.source.scan(&whole, keys)?, links].concat())
    }

    fn starts(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Vec<Id>> {
        let (whole, links) = self.split(columns, keys)?;
        Ok(self.source.starts(&whole, keys)?.into_iter().chain(links.into_iter().map(|link| link.0)).collect())
    }
}
