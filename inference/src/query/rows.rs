//! From the candidates that the store returns to the rows of an answer.

use dlog_abox_store::{Id, Merged, Meter, Snapshot, Table};
use dlog_translator::owl::Term;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::decider::Decider;
use super::plan::Plan;
use crate::Result;
use crate::stored::encoding;
use crate::stored::unstored::Unstored;

/// Rows are checked this many at a time, so that a limit ends the work early.
const CHUNK: usize = 4096;

/// The distinct heads of the `candidates` that pass every check. A head is the first `width` columns.
pub(super) fn checked(
    plan: &Plan,
    candidates: &Table,
    width: usize,
    wanted: usize,
    decider: &mut Decider<'_>,
) -> Result<Table> {
    let columns = &plan.join.output;
    let column_of = |variable: usize| columns.iter().position(|&column| column == variable).unwrap_or(0);
    let mut heads = IndexSet::<&[Id], FxBuildHasher>::default();
    let rows: Vec<_> = candidates.rows().collect();
    for chunk in rows.chunks(CHUNK) {
        let mut open: Vec<_> = chunk.iter().copied().filter(|row| !heads.contains(&row[..width])).collect();
        for check in &plan.checks {
            let places = check.variables.map(column_of);
            let arguments: Vec<_> = open.iter().map(|row| places.map(|place| row[place])).collect();
            let mut verdicts = decider.decide(&check.claim, &arguments)?.into_iter();
            open.retain(|_| verdicts.next() == Some(true));
        }
        heads.extend(open.into_iter().map(|row| &row[..width]));
        if heads.len() >= wanted {
            break;
        }
    }
    let mut table = Table::new(width);
    for head in heads {
        table.push(head.iter().copied());
    }
    Ok(table)
}

/// A row for every name of each individual.
pub(super) fn with_all_names(
    rows: &Table,
    width: usize,
    wanted: usize,
    merged: &Merged,
    meter: &Meter,
) -> Result<Table> {
    let mut all = Table::new(width);
    for row in rows.rows() {
        meter.check()?;
        let count = row.iter().fold(1_usize, |product, id| product.saturating_mul(merged.members(id).len()));
        for mut combination in 0..count.min(wanted - all.len()) {
            all.push(row.iter().map(|id| {
                let names = merged.members(id);
                let name = names[combination % names.len()];
                combination /= names.len();
                name
            }));
        }
    }
    Ok(all)
}

/// The term in each cell, row by row.
pub(super) fn terms(rows: &Table, unstored: &Unstored, snapshot: &dyn Snapshot) -> Result<Vec<Term>> {
    let stored: Vec<_> = rows.cells().iter().copied().filter(|id| id.unstored_number().is_none()).collect();
    let mut stored = encoding::terms(snapshot, &stored)?.into_iter();
    let term = |id: &Id| match id.unstored_number() {
        Some(_) => unstored.term(*id),
        None => stored.next(),
    };
    Ok(rows.cells().iter().filter_map(term).collect())
}
