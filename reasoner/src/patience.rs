//! Work that may be given up without failing the request that it is part of.

use std::sync::Arc;
use std::time::{Duration, Instant};

use dlog_abox_store::{Catalog, Id, Join, Meter, Snapshot, Table, Term};

use crate::{Error, Result};

/// Runs `work` on `snapshot`; `None` if it takes longer than `time`, or is too hard.
pub(crate) fn within<T>(
    time: Duration,
    snapshot: &dyn Snapshot,
    work: impl FnOnce(&dyn Snapshot) -> Result<T>,
) -> Result<Option<T>> {
    unless_late(
        snapshot.meter(),
        work(&Hurried { meter: Arc::new(snapshot.meter().until(Instant::now() + time)), inner: snapshot }),
    )
}

/// Turns a timeout into `None`, unless it is that of the whole request.
pub(crate) fn unless_late<T>(request: &Meter, outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Timeout | Error::TooHard(_)) => Ok(request.check().map(|()| None)?),
        other => other.map(Some),
    }
}

/// A snapshot whose users stop early. The store's own statements do not, as that would end its
/// transaction.
struct Hurried<'a> {
    inner: &'a dyn Snapshot,
    meter: Arc<Meter>,
}

impl Snapshot for Hurried<'_> {
    fn catalog(&self) -> &Arc<Catalog> {
        self.inner.catalog()
    }

    fn meter(&self) -> &Arc<Meter> {
        &self.meter
    }

    fn tbox(&self) -> dlog_abox_store::Result<Arc<str>> {
        self.inner.tbox()
    }

    fn ids(&self, terms: &[Term<'_>]) -> dlog_abox_store::Result<Vec<Option<Id>>> {
        self.inner.ids(terms)
    }

    fn terms(&self, ids: &[Id]) -> dlog_abox_store::Result<Vec<Term<'static>>> {
        self.inner.terms(ids)
    }

    fn select(&self, join: &Join) -> dlog_abox_store::Result<Table> {
        self.meter.check().and_then(|()| self.inner.select(join))
    }
}
