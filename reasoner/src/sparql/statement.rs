//! A `SELECT` or an `ASK` that is one statement, whose rows go straight from the store to the client.

use dlog_abox_store::algebra::Algebra;
use spargebra::Query;

use super::normalise::selected;
use super::pushdown::{Pushdown, prepare};
use super::solve::Solver;
use super::{Sink, SparqlPart};
use crate::Result;
use crate::version::QueryStatement;

/// The statement for up to `limit` solutions, if there is one.
pub(super) fn of(
    query: &Query,
    pushdown: &mut Pushdown<'_, '_>,
    limit: Option<usize>,
) -> Result<Option<QueryStatement>> {
    let (pattern, variables, length) = match query {
        Query::Select { pattern, .. } => (pattern, Some(selected(pattern).unwrap_or_default()), limit),
        Query::Ask { pattern, .. } => (pattern, None, Some(1)),
        Query::Construct { .. } | Query::Describe { .. } => return Ok(None),
    };
    let algebra = match (pushdown.translate(pattern)?, length) {
        (None, _) => return Ok(None),
        (Some(algebra), None) => algebra,
        (Some(Algebra::Slice { inner, start, length: own }), Some(_)) => {
            Algebra::Slice { inner, start, length: own.into_iter().chain(length).min() }
        }
        (Some(algebra), Some(_)) => Algebra::Slice { inner: algebra.into(), start: 0, length },
    };
    let output: Vec<_> = variables.into_iter().flatten().map(|variable| pushdown.number(variable)).collect();
    let Some(prepared) = prepare(pushdown.solver(), &algebra, &output)? else { return Ok(None) };
    let variables = variables.map(|variables| variables.iter().map(|variable| variable.as_str().to_owned()).collect());
    Ok(Some(QueryStatement { prepared, variables, doubts: pushdown.solver().pattern_doubts(), literals: Vec::new() }))
}

pub(super) fn answer(statement: &QueryStatement, solver: &Solver<'_>, each: &mut Sink<'_>) -> Result<()> {
    solver.add_doubts(&statement.doubts);
    let Some(variables) = &statement.variables else {
        let mut holds = false;
        solver.run(&statement.prepared, &mut |_| {
            holds = true;
            Ok(())
        })?;
        return each(SparqlPart::Truth(holds));
    };
    // They wait for the first solution, so that the request can still be tried again.
    let mut variables = Some(SparqlPart::Variables(variables.clone()));
    solver.run(&statement.prepared, &mut |solution| {
        variables.take().map_or(Ok(()), &mut *each)?;
        each(SparqlPart::Solution(&solution))
    })?;
    variables.map_or(Ok(()), each)
}
