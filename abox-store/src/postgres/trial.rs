//! When to try a join by lookups alone.
//!
//! On skewed data a join can be far smaller than its guess, and a limit may be met early. So a plan that scans much is
//! worth a trial, in which each stage keeps only so many rows. The rows of its statement are the ids of solutions and
//! then 0. If some are missing, one more row ends in 1.

use crate::Join;
use crate::plan::{Stage, Step};

/// The most that a trial may cost, as a share of the scans that it may save.
const TRIAL_SHARE: f64 = 0.25;
/// A trial for a limit lets each stage have this many times as many rows, and some more.
pub(super) const LIMIT_MARGIN: f64 = 32.0;
/// A smaller saving is not worth a statement.
const MIN_TRIAL_BUDGET: f64 = 2500.0;

pub(super) struct Trial {
    pub stages: Vec<Stage>,
    /// The rows that each may keep.
    pub most: f64,
}

/// Whether `step` reads all its rows, when it is given about `rows`.
pub(super) fn is_scan(step: &Step, rows: f64) -> bool {
    matches!(step, Step::List(..) | Step::ListPairs(..)) || step.profile().prefers_listing(rows, false)
}

/// The stages of `join`, each with a guess at the number of rows that it is given.
pub(super) fn planned_stages(join: &Join) -> Vec<(Stage, f64)> {
    let mut rows = 1.0;
    let with_given = |stage: Stage| {
        let given = std::mem::replace(&mut rows, stage.rows);
        (stage, given)
    };
    join.stages().into_iter().map(with_given).collect()
}

impl Trial {
    /// If it is worth trying before the `planned` stages.
    pub fn of(join: &Join, planned: &[(Stage, f64)], limit: Option<usize>) -> Option<Self> {
        let scans = planned.iter().filter(|(stage, rows)| is_scan(&stage.step, *rows));
        let budget = TRIAL_SHARE * scans.map(|(stage, _)| stage.step.profile().listing).sum::<f64>();
        let stages = (budget > MIN_TRIAL_BUDGET).then(|| join.hopeful_stages())?;
        let (first, rest) = stages.split_first()?;
        let affordable = budget / rest.iter().map(|stage| 1.0 + stage.step.profile().lookup[0]).sum::<f64>().max(1.0);
        let may_finish = !rest.is_empty() && first.rows < affordable && first.step.profile().listing < budget;
        let for_limit =
            limit.map(|limit| LIMIT_MARGIN * (limit as f64 + LIMIT_MARGIN)).filter(|&most| most < affordable);
        let most = if may_finish { affordable } else { for_limit? }.floor();
        let has_scan = rest.iter().any(|stage| is_scan(&stage.step, 0.0));
        (!has_scan).then_some(Self { stages, most })
    }
}

/// The rows of a trial, from a query for its `solutions` with their 0, and the name of one for whether it has failed.
pub(super) fn trial_rows(solutions: &str, failure: &str, join: &Join, has_limit: bool) -> String {
    let unless_failed = if has_limit { String::new() } else { format!(" WHERE NOT (TABLE {failure})") };
    format!("{solutions}{unless_failed} UNION ALL SELECT {}1 WHERE (TABLE {failure})", "0, ".repeat(join.output.len()))
}
