//! A query is first tried as if nothing had changed since the last one, which saves it a transaction.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Instant;

use dlog_abox_store::Snapshot;

use super::KnowledgeBase;
use crate::version::Reading;
use crate::{Answer, Error, Result};

/// Guards the first output of a request, after which it cannot be tried again.
pub(crate) struct Output<'a> {
    snapshot: &'a dyn Snapshot,
    has_begun: &'a Cell<bool>,
}

impl Output<'_> {
    /// Call it before each output. Only the statement that gives the first may still run after it, unless the snapshot
    /// is [held](Snapshot::hold).
    pub fn begin(&self) -> Result<()> {
        if !self.has_begun.get() {
            self.snapshot.confirm()?;
            self.has_begun.set(true);
        }
        Ok(())
    }
}

impl KnowledgeBase<'_> {
    /// Runs `work`, perhaps twice. The cost takes in that of opening and closing the snapshots.
    pub(crate) fn measured(&self, work: impl FnMut(&Reading<'_>, &Output<'_>) -> Result<Answer>) -> Result<Answer> {
        self.must_infer()?;
        self.measured_sparql(work)
    }

    /// The same, for work that can be done on the [stated](Self::stated) triples.
    pub(crate) fn measured_sparql(
        &self,
        mut work: impl FnMut(&Reading<'_>, &Output<'_>) -> Result<Answer>,
    ) -> Result<Answer> {
        let (started, meter, has_begun) = (Instant::now(), self.meter(), Cell::new(false));
        let request = Self { shared_meter: Some(Arc::clone(&meter)), ..self.clone() };
        let mut attempt = |is_optimistic: bool| {
            meter.allow_optimism(is_optimistic);
            request.read_for_sparql(|reading| {
                let output = Output { snapshot: reading.engine.stored, has_begun: &has_begun };
                let answer = work(reading, &output)?;
                output.begin().map(|()| answer)
            })
        };
        let mut answer = match attempt(!self.has_documents() && self.unique_names.is_none()) {
            Err(error) if meter.was_optimistic() && !has_begun.get() && !matches!(error, Error::Timeout) => {
                attempt(false)
            }
            outcome => outcome,
        }?;
        answer.stats = answer.stats.with_cost(&meter, started);
        Ok(answer)
    }
}
