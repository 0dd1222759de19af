//! The rows that assumptions add to an answer, and those that they take from it.

use std::collections::BTreeSet;
use std::time::Instant;

use dlog_inference::{Query, Scope};
use indexmap::IndexSet;

use super::answers::{instance_query, with_caveats};
use super::{KnowledgeBase, must_be_consistent};
use crate::version::Reading;
use crate::{Answer, Difference, Result, conjunctive};

impl KnowledgeBase<'_> {
    /// How the answer to a [query](Self::query) differs under the [assumptions](Self::assuming), in one
    /// snapshot. The limit is for each of the two lists.
    pub fn query_difference(&self, text: &str) -> Result<Difference> {
        self.difference(|reading| conjunctive::parse(text, reading))
    }

    /// The same for [`instances`](Self::instances).
    pub fn instances_difference(&self, class: &str, individual: Option<&str>) -> Result<Difference> {
        self.difference(|reading| instance_query(class, individual, reading))
    }

    fn difference(&self, parse: impl FnOnce(&Reading<'_>) -> Result<Query>) -> Result<Difference> {
        let started = Instant::now();
        let answer = |reading: &Reading<'_>, query: &Query| {
            let mut rows = BTreeSet::new();
            must_be_consistent(reading)?;
            let answer = reading.answer(query, &Scope { limit: None, ..self.scope() }, &mut |row| {
                rows.insert(row);
                Ok(())
            })?;
            with_caveats(answer, reading).map(|answer| (answer, rows))
        };
        self.actual(|actual| {
            // The supposed version knows the names of both.
            let (query, (after, new)) = self.supposed(actual.clone(), |layer| {
                layer.open(|reading| {
                    parse(reading).and_then(|query| answer(reading, &query).map(|found| (query, found)))
                })
            })?;
            let (before, old) = actual.open(|reading| answer(reading, &query))?;
            let [mut gained, mut lost] =
                [new.difference(&old), old.difference(&new)].map(|rows| Vec::from_iter(rows.cloned()));
            let limit = self.limit.unwrap_or(usize::MAX);
            let truncated = gained.len().max(lost.len()) > limit;
            for rows in [&mut gained, &mut lost] {
                rows.truncate(limit);
            }
            let warnings: IndexSet<_> =
                after.warnings.into_iter().chain(before.warnings.into_iter().filter(|_| !before.complete)).collect();
            let gained = Answer {
                variables: query.head,
                rows: gained,
                complete: before.complete && after.complete,
                truncated,
                warnings: warnings.into_iter().collect(),
                stats: before.stats.and(after.stats).with_cost(actual.snapshot.meter(), started),
            };
            Ok(Difference { gained, lost })
        })
    }
}
