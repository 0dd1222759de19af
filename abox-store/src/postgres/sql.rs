//! Joins to SQL.
//!
//! A statement fixes its own plan, since we know the size of each relation and PostgreSQL sees one
//! table. Each [`Stage`] is a subquery, and `OFFSET 0` keeps it whole. For few rows, a stage looks
//! each up in an index, by `LATERAL` or `EXISTS`. For many, it is a plain join, which PostgreSQL
//! has to merge, as our connections have the other methods turned off. Unlike those, a merge join
//! does no great harm when its sizes are misjudged.
//!
//! Ids are parameters, so the plan that a connection has prepared serves all queries of its shape.

use super::expressions::SqlBuilder;
use super::schema::Tables;
use super::trial::{Trial, is_scan, planned_stages, trial_rows};
use crate::plan::{Stage, Step};
use crate::statement::Statement;
use crate::{Id, Join, Patch};

/// Looking up a term costs as much as scanning this many.
const TERM_LOOKUP: f64 = 8.0;
/// PostgreSQL's arrays hold a few times as many ids.
const MAX_ARRAY: u64 = 30_000_000;

/// Planning a larger join would take PostgreSQL longer than solving it in parts takes us.
const MAX_STATEMENT_SIZE: u64 = 400;
/// PostgreSQL would find the inner paths again for each row of the outer ones.
const MAX_PATH_DEPTH: u32 = 1;

pub(super) fn is_one_statement(join: &Join) -> bool {
    !join.is_empty() && join.size() <= MAX_STATEMENT_SIZE && join.path_depth() <= MAX_PATH_DEPTH
}

/// A join, and the way to solve it.
pub(super) struct Plan<'a> {
    tables: &'a Tables,
    patch: Option<&'a Patch>,
    join: &'a Join,
    limit: Option<usize>,
    /// Each with a guess at the number of rows that it is given.
    stages: Vec<(Stage, f64)>,
    /// A guess at the number of solutions.
    rows: f64,
}

impl<'a> Plan<'a> {
    pub fn new(tables: &'a Tables, patch: Option<&'a Patch>, join: &'a Join) -> Self {
        let (stages, limit) = (planned_stages(join), if join.output.is_empty() { Some(1) } else { join.limit });
        let rows = stages.last().map_or(1.0, |(stage, _)| stage.rows);
        Self { tables, patch, join, limit, stages, rows: rows.min(limit.map_or(f64::MAX, |limit| limit as f64)) }
    }

    /// A statement for the ids of the solutions.
    pub fn ids(&self) -> Statement {
        self.ids_by(SqlBuilder::new(self.tables, self.patch))
    }

    pub fn ids_by(&self, mut builder: SqlBuilder<'_>) -> Statement {
        let solutions = self.solutions(&mut builder);
        builder.finish(solutions)
    }

    /// A statement for the id and text of each term in the solutions, from a dictionary of `terms` terms.
    pub fn terms(&self, terms: u64) -> Statement {
        let mut builder = SqlBuilder::new(self.tables, self.patch);
        let (solutions, Tables { kb, term, .. }) = (self.solutions(&mut builder), self.tables);
        let is_merged = self.rows * TERM_LOOKUP > terms as f64;
        let (mut columns, mut joins) = (Vec::new(), String::new());
        for place in 0..self.join.output.len() {
            let is_it = format!("d{place}.kb = {kb} AND d{place}.id = o{place}");
            if is_merged {
                columns.push(format!("o{place}, d{place}.text"));
                joins += &format!(" JOIN {term} d{place} ON {is_it}");
            } else {
                columns.push(format!("o{place}, (SELECT text FROM {term} d{place} WHERE {is_it})"));
            }
        }
        let text = match columns.len() {
            // The index then takes the ids in order.
            1 if terms < MAX_ARRAY && !is_merged => {
                format!("SELECT id, text FROM {term} WHERE kb = {kb} AND id = ANY (ARRAY({solutions}))")
            }
            _ if is_merged => {
                format!("SELECT {} FROM ({}) s{joins}", columns.join(", "), builder.merge_side(solutions))
            }
            _ => format!("SELECT {} FROM (({solutions}) OFFSET 0) s{joins}", columns.join(", ")),
        };
        builder.finish(text)
    }

    fn solutions(&self, builder: &mut SqlBuilder<'_>) -> String {
        let (mut prefix, mut only_scans) = (Prefix::default(), true);
        for (stage, rows) in &self.stages {
            // Among plain joins, PostgreSQL may merge sorted scans and share the work between processes.
            only_scans &= is_scan(&stage.step, *rows);
            prefix.take(prefix.then(builder, stage, *rows, only_scans), stage);
        }
        prefix.output(self.join, "") + &self.limit(builder)
    }

    fn limit(&self, builder: &mut SqlBuilder<'_>) -> String {
        let limit = self.limit.map(|limit| builder.parameter(&[Id(limit.min(i64::MAX as usize) as i64)]));
        limit.map_or(String::new(), |limit| format!(" LIMIT {limit}[1]"))
    }

    /// The statement of a [`Trial`], if one is worth its cost.
    pub fn trial(&self) -> Option<Statement> {
        let Trial { stages, most } = Trial::of(self.join, &self.stages, self.limit)?;
        let mut builder = SqlBuilder::new(self.tables, self.patch);
        let (mut prefix, mut overflows) = (Prefix::default(), Vec::new());
        for stage in &stages {
            let query = prefix.then(&mut builder, stage, 0.0, false);
            let kept = builder.materialised(&format!("{query} LIMIT {most} + 1"));
            overflows.push(format!("EXISTS (SELECT FROM {kept} OFFSET {most})"));
            prefix.take(format!("SELECT * FROM {kept}"), stage);
        }
        let failure = builder.materialised(&format!("SELECT {}", overflows.join(" OR ")));
        let rows = trial_rows(&prefix.output(self.join, "0::bigint"), &failure, self.join, self.limit.is_some());
        let text = rows + &self.limit(&mut builder);
        Some(builder.finish(text))
    }
}

/// Whether `step` is a merge join with the about `rows` rows that it is given.
fn is_merge(step: &Step, rows: f64) -> bool {
    match step {
        Step::List(..) | Step::ListPairs(..) => false,
        Step::Test(set, _) => set.is_merged_with(rows),
        Step::Follow(..) | Step::Confirm(..) => is_scan(step, rows),
    }
}

/// The first stages of a join. Its query has a column `v3` for the variable 3.
#[derive(Default)]
struct Prefix {
    query: Option<String>,
    bound: Vec<usize>,
    constants: Vec<usize>,
}

impl Prefix {
    /// The query with one more stage, which is given about `rows` rows. It may repeat rows.
    fn then(&self, builder: &mut SqlBuilder<'_>, stage: &Stage, rows: f64, may_merge: bool) -> String {
        let column = |variable: &usize| match variable {
            _ if self.bound.contains(variable) => format!("s.v{variable}"),
            _ if *variable == stage.step.variables()[0] => format!("n.a AS v{variable}"),
            _ => format!("n.b AS v{variable}"),
        };
        let columns = stage.kept.iter().map(column).collect::<Vec<_>>().join(", ");
        let before = match &self.query {
            None => "SELECT".to_owned(),
            Some(query) => {
                let query = if is_merge(&stage.step, rows) { builder.merge_side(query.clone()) } else { query.clone() };
                if may_merge { query } else { format!("({query}) OFFSET 0") }
            }
        };
        format!("SELECT {columns} FROM ({before}) s{}", after_from(builder, &stage.step, rows))
    }

    /// Goes on from the rows of `query`, which has `stage` in it.
    fn take(&mut self, query: String, Stage { step, kept, .. }: &Stage) {
        if matches!(step, Step::List(set, _) if set.is_constant()) {
            self.constants.push(step.variables()[0]);
        }
        let is_dropped = |variable: &usize| !kept.contains(variable) && !self.constants.contains(variable);
        let repeats = match step {
            Step::List(set, _) => set.may_repeat(),
            Step::ListPairs(pairs, ..) | Step::Follow(pairs, ..) => pairs.may_repeat(),
            Step::Test(..) | Step::Confirm(..) => false,
        } || self.bound.iter().chain(&step.variables()).any(is_dropped);
        self.query = Some(if kept.is_empty() {
            format!("SELECT FROM ({query}) s LIMIT 1")
        } else if repeats {
            format!("SELECT DISTINCT * FROM ({query}) s")
        } else {
            query
        });
        self.bound.clone_from(kept);
    }

    /// A query for the columns `o0`, `o1` and so on, and then `more`.
    fn output(&self, join: &Join, more: &str) -> String {
        let columns = join.output.iter().enumerate().map(|(place, variable)| format!("v{variable} AS o{place}"));
        let columns: Vec<_> = columns.chain((!more.is_empty()).then(|| more.to_owned())).collect();
        format!("SELECT {} FROM ({}) s", columns.join(", "), self.query.as_deref().unwrap_or("SELECT"))
    }
}

/// What follows `FROM s`, which has about `rows` rows. The step's own rows are `n`.
fn after_from(builder: &mut SqlBuilder<'_>, step: &Step, rows: f64) -> String {
    let [x, y] = step.variables().map(|variable| format!("s.v{variable}"));
    let is_joined = is_merge(step, rows);
    builder.rows = rows;
    match step {
        Step::List(set, _) => format!(", ({}) n", builder.members(set)),
        Step::ListPairs(pairs, ..) => format!(", ({}) n", builder.links(pairs, false, None)),
        Step::Test(set, _) => format!(" WHERE {}", builder.filter(set, &x, rows)),
        Step::Follow(pairs, ..) if is_joined => format!(" JOIN ({}) n ON n.a = {x}", builder.links_to_merge(pairs)),
        Step::Follow(pairs, ..) => format!(", LATERAL ({} OFFSET 0) n", builder.wrapped(pairs, false, Some(&x))),
        Step::Confirm(pairs, ..) if is_joined => {
            format!(" WHERE ({x}, {y}) IN ({})", builder.links_to_merge(pairs))
        }
        Step::Confirm(pairs, ..) => format!(" WHERE {}", builder.confirm(pairs, false, &x, &y)),
    }
}
