//! Conjunctive queries, from text to rows. The entry point is [`answer`].
//!
//! `parser` and `names` read the text, and `rolling_up` turns `_y` variables into class
//! expressions. `plan` makes one join for the store, with a superset in place of each atom that the
//! store cannot answer, and `decider` settles those atoms for the rows that come back.

mod decider;
mod lexer;
mod names;
mod parser;
mod plan;
mod rolling_up;

use dlog_abox_store::{Id, Table};
use dlog_translator::owl::{Expression, Property, Term};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use decider::Decider;
pub(crate) use names::{Names, namespace};
pub(crate) use parser::{parse, parse_class, parse_individual};
pub(crate) use plan::{Target, target};

use crate::data::encoding;
use crate::version::{Reading, summarised};
use crate::{Answer, Options, Result};
use plan::Plan;

/// Rows are checked this many at a time, so that a limit ends the work early.
const CHUNK: usize = 4096;

/// A query with its names resolved.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub head: Vec<String>,
    pub atoms: Vec<Atom>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    Class(Expression, Argument),
    Property(Property, Argument, Argument),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    /// `?x`, which ranges over the terms in the data.
    Variable(String),
    /// `_y`, which may be an implied individual.
    Existential(String),
    Constant(Term),
}

impl Atom {
    pub fn arguments(&self) -> Vec<&Argument> {
        match self {
            Self::Class(_, x) => vec![x],
            Self::Property(_, x, y) => vec![x, y],
        }
    }
}

/// The certain answers to `query`, on a consistent knowledge base.
pub(crate) fn answer(reading: &Reading<'_>, query: &Query, options: &Options, limit: Option<usize>) -> Result<Answer> {
    let mut plan = Plan::new(reading, query, options)?;
    let wanted = limit.map_or(usize::MAX, |limit| limit.saturating_add(1));
    let binding = std::sync::Arc::clone(&plan.binding);
    let mut decider = Decider::new(reading, &binding, options);
    let join = plan.join(&mut decider, wanted)?;
    let candidates = reading.snapshot.select(&join)?;
    let width = query.head.len();
    let mut found = if plan.checks.is_empty() {
        candidates
    } else {
        checked(&plan, &candidates, &join.output, width, wanted, &mut decider)?
    };
    if let Some(merged) = &reading.version.merged {
        found = with_all_names(&found, width, wanted, merged, reading)?;
    }
    let truncated = found.len() >= wanted;
    found.truncate(wanted - 1);

    let ids: Vec<_> = found.rows().flatten().copied().collect();
    let mut stored = encoding::terms(
        reading.snapshot,
        &ids.iter().copied().filter(|id| id.unstored_number().is_none()).collect::<Vec<_>>(),
    )?
    .into_iter();
    let mut terms = ids.iter().filter_map(|id| {
        id.unstored_number().map_or_else(|| stored.next(), |number| plan.unstored.get_index(number as usize).cloned())
    });
    let rows = (0..found.len()).map(|_| terms.by_ref().take(width).collect()).collect();

    let complete = plan.doubts.is_empty();
    let mut warnings = summarised(plan.doubts);
    warnings.extend(plan.remarks);
    Ok(Answer { variables: query.head.clone(), rows, complete, truncated, warnings, stats: decider.stats })
}

/// The distinct heads of the `candidates` that pass every check.
fn checked(
    plan: &Plan,
    candidates: &Table,
    columns: &[usize],
    width: usize,
    wanted: usize,
    decider: &mut Decider<'_>,
) -> Result<Table> {
    let mut heads = IndexSet::<&[Id], FxBuildHasher>::default();
    let rows: Vec<_> = candidates.rows().collect();
    decider.facts.expect((0..columns.len()).flat_map(|column| rows.iter().map(move |row| row[column])));
    for chunk in rows.chunks(CHUNK) {
        let mut open: Vec<_> = chunk.iter().copied().filter(|row| !heads.contains(&row[..width])).collect();
        for (check, variables) in &plan.checks {
            let places = variables.map(|variable| columns.iter().position(|&column| column == variable).unwrap_or(0));
            let arguments: Vec<_> = open.iter().map(|row| places.map(|place| row[place])).collect();
            let mut verdicts = decider.decide(check, &arguments)?.into_iter();
            open.retain(|_| verdicts.next() == Some(true));
        }
        heads.extend(open.into_iter().map(|row| &row[..width]));
        if heads.len() >= wanted {
            break;
        }
    }
    let mut table = Table::new(width);
    heads.into_iter().for_each(|head| table.push(head.iter().copied()));
    Ok(table)
}

/// A row for every name of each individual.
fn with_all_names(
    rows: &Table,
    width: usize,
    wanted: usize,
    merged: &dlog_abox_store::Merged,
    reading: &Reading<'_>,
) -> Result<Table> {
    let mut all = Table::new(width);
    for row in rows.rows() {
        reading.snapshot.meter().check()?;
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
