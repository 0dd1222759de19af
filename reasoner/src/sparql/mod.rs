//! SPARQL 1.1 over what is entailed.
//!
//! A query is first brought to a better form by `normalise`. If `pushdown` can give all of it to the store, it is one
//! `statement`. Otherwise `rewrite` takes out the largest parts that it can give, and the other basic graph patterns,
//! which `solve` answers by the reasoner. Each of those is a `table`. The rest of the algebra is spareval's, which
//! `evaluation` runs on the `dataset` of those tables.

mod conjunction;
mod dataset;
mod evaluation;
mod expansion;
mod expressions;
mod faults;
mod identity;
mod interrupt;
mod joins;
mod normalise;
mod operators;
mod pattern;
mod pushdown;
mod regrouping;
mod restrictions;
mod rewrite;
mod schema;
mod size;
mod slips;
mod solve;
mod spellings;
mod statement;
mod syntax;
mod table;
mod update;
mod vocabulary;
mod why;

use std::io;
use std::sync::Arc;

use dlog_inference::{Scope, summarised};
use dlog_translator::owl::Term;
use spargebra::Query;
use spargebra::algebra::GraphPattern;

use crate::knowledge_base::with_caveats;
use crate::version::{QueryStatement, Reading, StatementKey};
use crate::{Answer, Error, KnowledgeBase, Result};
use pattern::Pattern;
use pushdown::Pushdown;
use slips::Slips;
use solve::Solver;
pub(crate) use why::ground;

/// The statement for a longer query is not kept.
const MAX_KEPT_LENGTH: usize = 16 << 10;

/// A part of the result of a SPARQL query.
#[derive(Debug)]
#[non_exhaustive]
pub enum SparqlPart<'a> {
    /// The variables of a `SELECT`. Its solutions follow.
    Variables(Vec<String>),
    /// A term for each variable that is bound.
    Solution(&'a [Option<Term>]),
    /// The answer to an `ASK`.
    Truth(bool),
    /// The start of the graph of a `CONSTRUCT` or `DESCRIBE`. Its triples follow.
    Graph,
    /// A subject, a predicate and an object.
    Triple(&'a [Term; 3]),
}

type Sink<'a> = dyn FnMut(SparqlPart<'_>) -> Result<()> + 'a;

impl KnowledgeBase<'_> {
    /// Gives `each` the result of a SPARQL query, part by part. A failure may come after some parts.
    ///
    /// The answer has no variables and no rows. It is `complete` if no basic graph pattern may have lacked a solution.
    pub fn sparql(&self, text: &str, mut each: impl FnMut(SparqlPart<'_>) -> io::Result<()>) -> Result<Answer> {
        self.measured_sparql(|reading, output| {
            let mut each = |part: SparqlPart<'_>| output.begin().and_then(|()| Ok(each(part)?));
            let answer = answer(reading, text, self.scope(), &mut each)?;
            if self.is_stated { Ok(answer) } else { with_caveats(answer, reading) }
        })
    }
}

/// Gives `each` the result of a query on a consistent knowledge base, or on stated triples. The limit is for solutions or triples.
pub(crate) fn answer(
    reading: &Reading<'_>,
    text: &str,
    Scope { strategy, limit, .. }: Scope<'_>,
    each: &mut Sink<'_>,
) -> Result<Answer> {
    let solver = Solver::new(reading, strategy);
    let (wanted, mut count) = (limit.map_or(usize::MAX, |limit| limit.saturating_add(1)), 0);
    let mut is_true = false;
    let mut limited = |part: SparqlPart<'_>| {
        is_true |= matches!(part, SparqlPart::Truth(true));
        let is_row = matches!(part, SparqlPart::Solution(_) | SparqlPart::Triple(_));
        count += usize::from(is_row);
        if count < wanted { each(part) } else { Ok(()) }
    };
    let mut slips = Slips::default();
    give_result(reading, text, &solver, wanted, &mut slips, &mut limited)?;
    let (stats, remarks) = (solver.stats(), solver.notes.remarks());
    let mut warnings = summarised(solver.into_doubts());
    let (complete, truncated) = (warnings.is_empty(), count >= wanted);
    warnings.extend(remarks.into_iter().chain(slips.warnings));
    if count == 0 && !is_true {
        warnings.extend(crate::slips::of_literals(&slips.literals, &reading.engine)?);
    }
    Ok(Answer { variables: Vec::new(), rows: Vec::new(), complete, truncated, warnings, stats })
}

/// Takes the first way that can answer the query.
fn give_result(
    reading: &Reading<'_>,
    text: &str,
    solver: &Solver<'_>,
    wanted: usize,
    slips: &mut Slips,
    each: &mut Sink<'_>,
) -> Result<()> {
    let statements = &reading.version.statements;
    let key = StatementKey { text: text.to_owned(), wanted, is_stated: solver.is_stated() };
    if let Some(known) = statements.get(&key).filter(|_| solver.may_push_down()) {
        slips.literals.clone_from(&known.literals);
        return statement::answer(&known, solver, each);
    }
    let mut query = syntax::query(text, &reading.version.note)?;
    normalise::normalise(body(&mut query));
    *slips = slips::find(body(&mut query), reading.version);
    solver.prepare_for(body(&mut query));
    let (plain, limit) = (PlainSelect::of(&query, solver)?, Some(wanted).filter(|&wanted| wanted < usize::MAX));
    let is_conjunctive = plain.as_ref().is_some_and(|plain| solver.is_conjunctive(&plain.pattern));
    let mut pushdown = Pushdown::new(solver);
    // For one join, a store has plans that a part of a statement cannot have.
    if (!is_conjunctive || solver.is_mapped())
        && let Some(found) = statement::of(&query, &mut pushdown, limit)?
    {
        let found = Arc::new(QueryStatement { literals: slips.literals.clone(), ..found });
        if found.prepared.is_lasting && slips.warnings.is_empty() && text.len() <= MAX_KEPT_LENGTH {
            statements.insert(key, Arc::clone(&found));
        }
        return statement::answer(&found, solver, each);
    }
    // Anything but one conjunctive query reads on after its first solution.
    if !is_conjunctive {
        reading.engine.stored.hold()?;
    }
    if let Query::Ask { pattern: GraphPattern::Project { inner, .. }, .. } = &query
        && let GraphPattern::Bgp { patterns } = &**inner
    {
        return each(SparqlPart::Truth(has_solution(&solver.pattern(patterns)?, solver)?));
    }
    match plain {
        Some(plain) => plain.answer(solver, limit, each),
        None => evaluation::evaluate(query, pushdown, wanted, each),
    }
}

/// The evaluator would fetch them all first.
fn has_solution(pattern: &Pattern, solver: &Solver<'_>) -> Result<bool> {
    let mut is_found = false;
    solver.solve(pattern, vec![None; pattern.variables.len()], &Vec::new(), Some(1), &mut |_| {
        is_found = true;
        Ok(())
    })?;
    Ok(is_found)
}

fn body(query: &mut Query) -> &mut GraphPattern {
    let (Query::Select { pattern, .. }
    | Query::Ask { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }) = query;
    pattern
}

fn unsupported(form: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("dlog's SPARQL does not support {form}"))
}

/// A `SELECT` of one basic graph pattern, whose solutions can go straight from the store to the client.
struct PlainSelect {
    pattern: Pattern,
    variables: Vec<String>,
    /// For each of those, its place in the pattern.
    columns: Vec<Option<usize>>,
    limit: Option<usize>,
}

impl PlainSelect {
    fn of(query: &Query, solver: &Solver<'_>) -> Result<Option<Self>> {
        let (select, limit) = match query {
            Query::Select { pattern: GraphPattern::Slice { inner, start: 0, length }, .. } => (&**inner, *length),
            Query::Select { pattern, .. } => (pattern, None),
            _ => return Ok(None),
        };
        let (select, is_distinct) =
            if let GraphPattern::Distinct { inner } = select { (&**inner, true) } else { (select, false) };
        let GraphPattern::Project { inner, variables } = select else { return Ok(None) };
        let GraphPattern::Bgp { patterns } = &**inner else { return Ok(None) };
        let pattern = solver.pattern(patterns)?;
        let columns: Vec<_> = variables
            .iter()
            .map(|name| pattern.variables.iter().position(|known| *known == name.clone().into()))
            .collect();
        let may_repeat = (0..pattern.variables.len()).any(|place| !columns.contains(&Some(place)));
        let variables = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
        Ok((!is_distinct || !may_repeat).then_some(Self { pattern, variables, columns, limit }))
    }

    fn answer(self, solver: &Solver<'_>, wanted: Option<usize>, each: &mut Sink<'_>) -> Result<()> {
        // They wait for the first solution, so that the request can still be tried again.
        let mut variables = Some(SparqlPart::Variables(self.variables));
        let (mut solution, unbound) = (Vec::new(), vec![None; self.pattern.variables.len()]);
        solver.solve(
            &self.pattern,
            unbound,
            &Vec::new(),
            self.limit.into_iter().chain(wanted).min(),
            &mut |mut row| {
                variables.take().map_or(Ok(()), &mut *each)?;
                solution.clear();
                solution.extend(self.columns.iter().map(|column| row[(*column)?].take()));
                each(SparqlPart::Solution(&solution))
            },
        )?;
        variables.map_or(Ok(()), each)
    }
}
