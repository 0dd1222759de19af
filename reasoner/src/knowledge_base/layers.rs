//! What a request reads, from the bottom up: the store, any included documents, the mapped tables, and the assumptions.

use std::sync::Arc;

use dlog_abox_store::{Meter, StoreError};

use super::{KnowledgeBase, batches, clashes, must_be_consistent};
use crate::version::{Reading, State, Version};
use crate::what_if::Supposed;
use crate::write::{Change, Writer};
use crate::{Error, Result};

impl KnowledgeBase<'_> {
    /// Runs `work` on the first two layers.
    pub(crate) fn stored<T, E: From<Error>>(&self, work: impl FnOnce(State<'_>) -> Result<T, E>) -> Result<T, E> {
        let caches = &self.reasoner.caches;
        let open = |min_version| -> Result<_> {
            Ok(self.reasoner.store.read(self.name_in_use()?, min_version, self.meter())?)
        };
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
        let stored = State { caches, version: Version::of(caches, &*snapshot)?, snapshot: &*snapshot };
        if self.included.is_empty() && !stored.version.is_outdated() {
            return work(stored);
        }
        work(Supposed::new(&stored, None, batches(&self.included))?.state())
    }

    /// Where the store may not be written, each request upgrades an overlay of its own instead.
    fn store_upgrade(&self) -> Result<()> {
        // It has no deadline, or a large knowledge base might never get through it.
        let meter = Arc::new(Meter::new(None, Arc::clone(&self.cancelled)));
        let outcome = match self.reasoner.store.write(&self.name, false, meter) {
            Err(StoreError::ReadOnly(_) | StoreError::Forbidden(_)) => return Ok(()),
            transaction => {
                Writer::new(transaction?, &self.reasoner.caches, Change::Load).and_then(Writer::commit_upgrade)
            }
        };
        if matches!(outcome, Err(Error::Forbidden(_))) { Ok(()) } else { outcome }
    }

    /// Runs `work` on `stored`, with the facts of any mapped tables.
    pub(crate) fn mapped<T, E: From<Error>>(
        &self,
        stored: State<'_>,
        work: impl FnOnce(State<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        match self.mapping.clone().map_or_else(|| stored.mapping(), |given| Ok(Some(given)))? {
            Some(mapping) => self.reasoner.read_through(&mapping, &stored, work),
            None => work(stored),
        }
    }

    /// Runs `work` on the knowledge base as it is, with nothing assumed.
    pub(crate) fn actual<T, E: From<Error>>(&self, work: impl FnOnce(State<'_>) -> Result<T, E>) -> Result<T, E> {
        self.stored(|stored| self.mapped(stored, work))
    }

    /// Runs `work` on `actual` as the assumptions change it.
    pub(crate) fn supposed<T, E: From<Error>>(
        &self,
        actual: State<'_>,
        work: impl FnOnce(State<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.assumed.is_empty() && self.hidden.is_empty() {
            return work(actual);
        }
        work(Supposed::new(&actual, batches(&self.hidden), batches(&self.assumed))?.state())
    }

    pub(crate) fn read<T>(&self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        self.actual(|actual| self.supposed(actual, |state| state.open(work)))
    }

    pub(crate) fn read_consistent<T>(&self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        self.read(|reading| match must_be_consistent(reading).and_then(|()| work(reading)) {
            // Consistency was assumed, and then the work found no model.
            Err(Error::Inconsistent(found)) if found.is_empty() => Err(Error::Inconsistent(clashes(reading)?)),
            outcome => outcome,
        })
    }
}
