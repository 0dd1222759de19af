//! Runs spareval on what the store and the reasoner do not answer themselves.

use std::ops::Range;

use dlog_translator::owl::Term;
use spareval::QueryResults;
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};

use super::dataset::{Tables, row_of};
use super::expressions::operands;
use super::normalise::parts;
use super::pattern::Row;
use super::pushdown::Pushdown;
use super::rewrite::Rewriter;
use super::solve::Solver;
use super::table::Table;
use super::{Sink, SparqlPart, body};
use crate::{Error, Result};

/// A table that streams is evaluated in parts of this many solutions.
const PART: usize = 4096;

/// Gives `each` the result, up to `wanted` solutions or triples.
pub(super) fn evaluate(mut query: Query, pushdown: Pushdown<'_, '_>, wanted: usize, each: &mut Sink<'_>) -> Result<()> {
    let solver = pushdown.solver();
    let rewriter = Rewriter::of(body(&mut query), pushdown)?;
    if let (Query::Select { pattern, .. }, [table]) = (&mut query, rewriter.tables.as_slice())
        && !table.is_evaluated()
        && let Some(slice) = take_slice_if_streaming(pattern)
    {
        return stream(&query, table, slice.start..slice.end.min(slice.start.saturating_add(wanted)), solver, each);
    }
    run(&query, &rewriter.into_tables(query.base_iri())?, wanted, each)
}

fn run(query: &Query, tables: &Tables<'_, '_>, wanted: usize, each: &mut Sink<'_>) -> Result<()> {
    tables.evaluate(|evaluator| {
        match tables.checked(evaluator.prepare(query).execute(tables))? {
            QueryResults::Boolean(truth) => each(SparqlPart::Truth(truth))?,
            QueryResults::Solutions(solutions) => {
                each(SparqlPart::Variables(
                    solutions.variables().iter().map(|name| name.as_str().to_owned()).collect(),
                ))?;
                for solution in solutions.take(wanted) {
                    each(SparqlPart::Solution(&row_of(&tables.checked(solution)?)))?;
                }
            }
            QueryResults::Graph(triples) => {
                each(SparqlPart::Graph)?;
                for triple in triples.take(wanted) {
                    let oxrdf::Triple { subject, predicate, object } = tables.checked(triple)?;
                    each(SparqlPart::Triple(&[subject.into(), predicate.into(), object].map(Term::from)))?;
                }
            }
        }
        Ok(())
    })
}

/// If `algebra` takes the solutions of a table one by one, but for a slice of them: takes that off and returns it.
fn take_slice_if_streaming(algebra: &mut GraphPattern) -> Option<Range<usize>> {
    let GraphPattern::Slice { inner, start, length } = algebra else {
        return is_row_by_row(algebra).then_some(0..usize::MAX);
    };
    let slice = is_row_by_row(inner).then(|| *start..start.saturating_add(length.unwrap_or(usize::MAX)))?;
    *algebra = std::mem::take(inner);
    Some(slice)
}

/// For a query that has been rewritten, and reads one table.
fn is_row_by_row(algebra: &mut GraphPattern) -> bool {
    fn stands_alone(expression: &mut Expression) -> bool {
        !matches!(expression, Expression::Exists(_)) && operands(expression).into_iter().all(stands_alone)
    }
    match algebra {
        GraphPattern::Bgp { patterns } => !patterns.is_empty(),
        GraphPattern::Project { .. }
        | GraphPattern::Filter { .. }
        | GraphPattern::Extend { .. }
        | GraphPattern::Lateral { .. }
        | GraphPattern::Union { .. } => {
            let (patterns, expressions) = parts(algebra);
            patterns.into_iter().all(is_row_by_row) && expressions.into_iter().all(stands_alone)
        }
        _ => false,
    }
}

/// Evaluates `query` on one part of `table` after another, until it has the solutions in `slice`.
fn stream(query: &Query, table: &Table, slice: Range<usize>, solver: &Solver<'_>, each: &mut Sink<'_>) -> Result<()> {
    // The store cannot be asked once it has been stopped, and the answer will need this.
    solver.engine().may_miss_a_clash()?;
    let (mut count, mut has_begun) = (0, false);
    let mut evaluate = |solutions: Vec<Row>| -> Result<bool> {
        let part = Tables::new(solver, vec![Table::of_rows(table.variables.clone(), solutions)], Default::default());
        run(query, &part, slice.end.saturating_sub(count), &mut |part| match part {
            SparqlPart::Solution(_) => {
                count += 1;
                if count > slice.start { each(part) } else { Ok(()) }
            }
            _ if std::mem::replace(&mut has_begun, true) => Ok(()),
            _ => each(part),
        })?;
        Ok(count >= slice.end)
    };
    let (mut solutions, mut has_enough) = (Vec::new(), false);
    let outcome = table.stream(solver, &mut |solution| {
        solutions.push(solution);
        has_enough = solutions.len() == PART && evaluate(std::mem::take(&mut solutions))?;
        if has_enough { Err(Error::Timeout) } else { Ok(()) }
    });
    if has_enough { Ok(()) } else { outcome.and_then(|()| evaluate(solutions)).map(drop) }
}
