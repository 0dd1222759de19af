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
pub(crate) use rolling_up::roll_up;

use crate::data::encoding;
use crate::doubts::summarised;
use crate::version::Reading;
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
    /// `property(x, y)`, turned round if it is an inverse.
    pub fn link(property: Property, x: Argument, y: Argument) -> Self {
        if property.inverse { Self::Property(property.inverted(), y, x) } else { Self::Property(property, x, y) }
    }

    /// The same atom, with other arguments.
    pub fn map(&self, mut change: impl FnMut(&Argument) -> Argument) -> Self {
        match self {
            Self::Class(class, x) => Self::Class(class.clone(), change(x)),
            Self::Property(property, x, y) => Self::Property(property.clone(), change(x), change(y)),
        }
    }

    pub fn arguments(&self) -> Vec<&Argument> {
        match self {
            Self::Class(_, x) => vec![x],
            Self::Property(_, x, y) => vec![x, y],
        }
    }
}

/// Takes a row of an answer.
pub(crate) type Sink<'a> = dyn FnMut(Vec<Term>) -> Result<()> + 'a;

/// Gives `sink` the certain answers to `query`, on a consistent knowledge base. What it returns has no rows.
pub(crate) fn answer(
    reading: &Reading<'_>,
    query: &Query,
    options: &Options,
    limit: Option<usize>,
    sink: &mut Sink<'_>,
) -> Result<Answer> {
    answer_among(reading, query, &[], options, limit, sink)
}

/// As [`answer`], where each variable in `among` ranges over just those terms.
pub(crate) fn answer_among(
    reading: &Reading<'_>,
    query: &Query,
    among: &[(String, Vec<Term>)],
    options: &Options,
    limit: Option<usize>,
    sink: &mut Sink<'_>,
) -> Result<Answer> {
    let mut plan = Plan::new(reading, query, among, options)?;
    let wanted = limit.map_or(usize::MAX, |limit| limit.saturating_add(1));
    let binding = std::sync::Arc::clone(&plan.binding);
    let mut decider = Decider::new(reading, &binding, options);
    let (join, width, mut count) = (plan.join(&mut decider, wanted)?, query.head.len(), 0);
    let mut limited = |row| {
        count += 1;
        if count < wanted { sink(row) } else { Ok(()) }
    };
    if plan.checks.is_empty() && plan.unstored.is_empty() && reading.version.merged.is_none() {
        encoding::select_terms(reading.snapshot, &join, &mut limited)?;
    } else {
        let mut found = reading.snapshot.select(&join)?;
        if !plan.checks.is_empty() {
            found = checked(&plan, &found, &join.output, width, wanted, &mut decider)?;
        }
        if let Some(merged) = &reading.version.merged {
            found = with_all_names(&found, width, wanted, merged, reading)?;
        }
        found.truncate(wanted);
        found.parts().try_for_each(|part| spell_out(&part, width, &plan.unstored, reading, &mut limited))?;
    }
    let (complete, truncated) = (plan.doubts.is_empty(), count >= wanted);
    let mut warnings = summarised(plan.doubts);
    warnings.extend(plan.remarks);
    Ok(Answer { variables: query.head.clone(), rows: Vec::new(), complete, truncated, warnings, stats: decider.stats })
}

/// The [`answer`] with its rows, under the default options.
pub(crate) fn ask(reading: &Reading<'_>, query: &Query) -> Result<Answer> {
    let mut rows = Vec::new();
    let answer = answer(reading, query, &Options::default(), None, &mut |row| {
        rows.push(row);
        Ok(())
    })?;
    Ok(Answer { rows, ..answer })
}

fn spell_out(
    rows: &Table,
    width: usize,
    unstored: &IndexSet<Term>,
    reading: &Reading<'_>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let stored: Vec<_> = rows.cells().iter().copied().filter(|id| id.unstored_number().is_none()).collect();
    let mut stored = encoding::terms(reading.snapshot, &stored)?.into_iter();
    let mut terms = rows.cells().iter().filter_map(|id| {
        id.unstored_number().map_or_else(|| stored.next(), |number| unstored.get_index(number as usize).cloned())
    });
    (0..rows.len()).try_for_each(|_| sink(terms.by_ref().take(width).collect()))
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
