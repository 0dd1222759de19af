//! What a request reads, from the bottom up: the store, any included documents, the mapped tables, and the assumptions.

use std::sync::Arc;

use dlog_abox_store::{Meter, StoreError};

use super::{KnowledgeBase, batches};
use crate::explain::clashes;
use crate::version::{Layer, Reading, Version};
use crate::what_if::Supposed;
use crate::write::{Change, PendingWrite};
use crate::{Error, Mapping, Result};

/// Shows the rows of mapped tables as facts.
pub(crate) trait MappedTables: Sync {
    /// Fails unless the mapping fits its tables. Returns its warnings.
    fn check(&self, mapping: &Mapping, meter: Arc<Meter>) -> Result<Vec<String>>;

    /// Runs `work` once, on the facts of `stored` and of the tables.
    fn read_through(&self, mapping: &Arc<Mapping>, stored: &Layer<'_>, work: &mut dyn FnMut(Layer<'_>)) -> Result<()>;
}

pub(crate) fn must_be_consistent(reading: &Reading<'_>) -> Result<()> {
    let is_consistent = match reading.version.verdict() {
        Some(verdict) => verdict,
        None => reading.is_consistent()?,
    };
    if is_consistent { Ok(()) } else { Err(Error::Inconsistent(clashes(reading)?)) }
}

impl KnowledgeBase<'_> {
    /// Runs `work` on the first two layers.
    pub(crate) fn stored<T, E: From<Error>>(&self, work: impl FnOnce(Layer<'_>) -> Result<T, E>) -> Result<T, E> {
        if let Some(skim) = &self.skim {
            return skim.open(self.meter(), work);
        }
        let caches = self.caches;
        let open = |min_version| -> Result<_> { Ok(self.store.read(self.name_in_use()?, min_version, self.meter())?) };
        let mut snapshot = open(self.min_version)?;
        if Version::of(caches, &*snapshot)?.is_outdated() {
            drop(snapshot);
            self.store_upgrade()?;
            snapshot = open(u64::MAX)?;
        }
        let (version, wanted) = (snapshot.catalog().version, self.min_version);
        if version < wanted && wanted != u64::MAX {
            return Err(Error::Invalid(format!("version {wanted} is asked for, but the latest is {version}")).into());
        }
        let stored = Layer { caches, version: Version::of(caches, &*snapshot)?, snapshot: &*snapshot };
        if self.included.is_empty() && !stored.version.is_outdated() && !self.has_other_setting(&stored.version) {
            return work(stored);
        }
        work(Supposed::with_setting(&stored, self.unique_names, None, batches(&self.included))?.layer())
    }

    pub(super) fn has_other_setting(&self, version: &Version) -> bool {
        self.unique_names == Some(version.note.no_unique_names)
    }

    /// Where the store may not be written, each request upgrades an overlay of its own instead.
    fn store_upgrade(&self) -> Result<()> {
        // It has no deadline, or a large knowledge base might never get through it.
        let meter = Arc::new(Meter::new(None, Arc::clone(&self.cancelled)));
        let outcome = match self.store.write(&self.name, false, meter) {
            Err(StoreError::ReadOnly(_) | StoreError::Forbidden(_)) => return Ok(()),
            transaction => {
                PendingWrite::new(transaction?, self.caches, Change::Load).and_then(PendingWrite::commit_upgrade)
            }
        };
        if matches!(outcome, Err(Error::Forbidden(_))) { Ok(()) } else { outcome }
    }

    /// Runs `work` on `stored`, with the facts of any mapped tables.
    pub(crate) fn mapped<T, E: From<Error>>(
        &self,
        stored: Layer<'_>,
        work: impl FnOnce(Layer<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mapping = if self.mapping.is_some() { self.mapping.clone() } else { stored.mapping()? };
        let Some(mapping) = mapping else { return work(stored) };
        let (mut work, mut outcome) = (Some(work), None);
        self.tables.read_through(&mapping, &stored, &mut |layer| outcome = work.take().map(|work| work(layer)))?;
        outcome.unwrap_or_else(|| Err(Error::Mapping("the mapped tables were not read".into()).into()))
    }

    /// Runs `work` on the knowledge base as it is, with nothing assumed.
    pub(crate) fn actual<T, E: From<Error>>(&self, work: impl FnOnce(Layer<'_>) -> Result<T, E>) -> Result<T, E> {
        self.stored(|stored| self.mapped(stored, work))
    }

    /// Runs `work` on `actual` as the assumptions change it.
    pub(crate) fn supposed<T, E: From<Error>>(
        &self,
        actual: Layer<'_>,
        work: impl FnOnce(Layer<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.assumed.is_empty() && self.hidden.is_empty() {
            return work(actual);
        }
        work(Supposed::new(&actual, batches(&self.hidden), batches(&self.assumed))?.layer())
    }

    /// Runs `work` on all the layers.
    pub(crate) fn whole<T>(&self, work: impl FnOnce(&Layer<'_>) -> Result<T>) -> Result<T> {
        self.actual(|actual| self.supposed(actual, |layer| work(&layer)))
    }

    /// Runs `work` on `layer`, with the labels that are asked for.
    pub(crate) fn open<T>(&self, layer: &Layer<'_>, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        layer.open_with_labels(self.language.as_deref(), |reading| match work(reading) {
            // Consistency was assumed, and then the work found no model.
            Err(Error::Inconsistent(found)) if found.is_empty() => Err(Error::Inconsistent(clashes(reading)?)),
            outcome => outcome,
        })
    }

    pub(crate) fn read<T>(&self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        self.whole(|layer| self.open(layer, work))
    }

    /// As [`read_consistent`](Self::read_consistent), unless just the [stated](Self::stated) triples are wanted.
    pub(crate) fn read_for_sparql<T>(&self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        if !self.is_stated {
            return self.read_consistent(work);
        }
        self.whole(|layer| layer.open_stated(work))
    }

    pub(crate) fn read_consistent<T>(&self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        self.must_infer()?;
        self.read(|reading| must_be_consistent(reading).and_then(|()| work(reading)))
    }
}
