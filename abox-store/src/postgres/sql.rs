//! Joins to SQL.
//!
//! A statement fixes its own plan, since we know the size of each relation and PostgreSQL sees one
//! table. Each [`Stage`] is a subquery, and `OFFSET 0` keeps it whole. For few rows, a stage looks
//! each up in an index, by `LATERAL` or `EXISTS`. For many, it is a plain join, which PostgreSQL
//! hashes or merges, as our connections have nested loops turned off.
//!
//! Ids are parameters, so the plan that a connection has prepared serves all queries of its shape.

use super::expressions::Writer;
use super::schema::Tables;
use crate::plan::{PairsKind, Stage, Step};
use crate::{Id, Join, Pairs};

/// A limit is taken to be reached after this many times its share of the rows.
const LIMIT_MARGIN: f64 = 4.0;
/// Looking up a term costs as much as scanning this many.
const TERM_LOOKUP: f64 = 8.0;
/// A shorter scan takes too little time to be worth a second plan.
const WORTH_ADAPTING: f64 = 5000.0;

pub(super) struct Statement {
    pub text: String,
    pub parameters: Vec<Vec<i64>>,
}

/// A statement for the ids of the solutions.
pub(super) fn ids(tables: &Tables, join: &Join) -> Statement {
    let mut writer = Writer::new(tables);
    let text = solutions(&mut writer, join).0;
    Statement { text, parameters: writer.parameters }
}

/// A statement for the kind and text of each term in the solutions, from a dictionary of `terms` terms.
pub(super) fn terms(tables: &Tables, terms: u64, join: &Join) -> Statement {
    let mut writer = Writer::new(tables);
    let (solutions, rows) = solutions(&mut writer, join);
    let (Tables { kb, term, .. }, is_hashed) = (tables, rows * TERM_LOOKUP > terms as f64);
    let (mut columns, mut joins) = (Vec::new(), String::new());
    for place in 0..join.output.len() {
        let is_it = format!("d{place}.kb = {kb} AND d{place}.id = o{place}");
        if is_hashed {
            columns.push(format!("o{place}, d{place}.text"));
            joins += &format!(" LEFT JOIN {term} d{place} ON {is_it}");
        } else {
            columns.push(format!("o{place}, (SELECT text FROM {term} d{place} WHERE {is_it})"));
        }
    }
    let text = format!("SELECT {} FROM (({solutions}) OFFSET 0) s{joins}", columns.join(", "));
    Statement { text, parameters: writer.parameters }
}

/// A query for the columns `o0`, `o1` and so on, and a guess at its number of rows.
fn solutions(writer: &mut Writer<'_>, join: &Join) -> (String, f64) {
    let stages = join.stages();
    let limit = if join.output.is_empty() { Some(1) } else { join.limit };
    let all = stages.last().map_or(1.0, |stage| stage.rows);
    let share = limit.map_or(1.0, |limit| (limit as f64 * LIMIT_MARGIN / all).min(1.0));
    let mut so_far = Prefix { query: None, rows: 1.0, bound: Vec::new(), constants: Vec::new(), scanned: 0.0 };
    stages.into_iter().for_each(|stage| so_far.extend(writer, stage, share));
    let output = join.output.iter().enumerate().map(|(place, variable)| format!("v{variable} AS o{place}"));
    let limit = limit.map(|limit| writer.parameter(&[Id(limit.min(i64::MAX as usize) as i64)]));
    let limit = limit.map_or(String::new(), |limit| format!(" LIMIT {limit}[1]"));
    let query = so_far.query.as_deref().unwrap_or("SELECT");
    (format!("SELECT {} FROM ({query}) s{limit}", output.collect::<Vec<_>>().join(", ")), all * share)
}

/// The first stages of a join. Its query has a column `v3` for the variable 3.
struct Prefix {
    query: Option<String>,
    rows: f64,
    bound: Vec<usize>,
    constants: Vec<usize>,
    /// The cost that is certain, however wrong the guesses are.
    scanned: f64,
}

impl Prefix {
    /// Only a `share` of the rows will be asked for.
    fn extend(&mut self, writer: &mut Writer<'_>, Stage { step, rows, kept }: Stage, share: f64) {
        let (variables, profile) = (step.variables(), step.profile());
        self.constants.extend(matches!(&step, Step::List(set, _) if set.is_constant()).then_some(variables[0]));
        let column = |variable: &usize| match variable {
            _ if self.bound.contains(variable) => format!("s.v{variable}"),
            _ if *variable == variables[0] => format!("n.a AS v{variable}"),
            _ => format!("n.b AS v{variable}"),
        };
        let columns = kept.iter().map(column).collect::<Vec<_>>().join(", ");
        let is_listing = matches!(step, Step::List(..) | Step::ListPairs(..));
        let is_joined = is_listing || profile.prefers_listing(self.rows * share, false);
        // The first stage starts from one empty row, which PostgreSQL has to see through.
        let before = self.query.as_ref().map_or("SELECT".to_owned(), |query| format!("({query}) OFFSET 0"));
        let mut select = |from: &str, rows| format!("SELECT {columns} FROM {from}{}", after_from(writer, &step, rows));
        let is_size_known = self.rows <= self.scanned;
        let query = if is_joined && !is_listing && !is_size_known && profile.listing > self.scanned + WORTH_ADAPTING {
            // On skewed data the rows may turn out to be few. So they are counted, and one of two plans runs.
            let enough = (profile.listing / profile.lookup[0]) as u64;
            let side =
                |test: &str| format!("(SELECT * FROM input WHERE {test} EXISTS (SELECT FROM input OFFSET {enough})) s");
            let (few, many) = (select(&side("NOT"), 0.0), select(&side(""), 1e30));
            format!("WITH input AS MATERIALIZED ({before}) {few} UNION ALL {many}")
        } else {
            self.scanned += if is_joined { profile.listing } else { 0.0 };
            select(&format!("({before}) s"), self.rows * share)
        };
        let is_dropped = |variable: &usize| !kept.contains(variable) && !self.constants.contains(variable);
        let repeats = matches!(&step, Step::ListPairs(pairs, ..) | Step::Follow(pairs, ..) if may_repeat(pairs));
        self.query = Some(match () {
            () if kept.is_empty() => format!("SELECT FROM ({query}) s LIMIT 1"),
            () if repeats || self.bound.iter().chain(&variables).any(is_dropped) => {
                format!("SELECT DISTINCT * FROM ({query}) s")
            }
            () => query,
        });
        (self.rows, self.bound) = (rows, kept);
    }
}

/// What follows `FROM s`, which has about `rows` rows. The step's own rows are `n`.
fn after_from(writer: &mut Writer<'_>, step: &Step, rows: f64) -> String {
    let [x, y] = step.variables().map(|variable| format!("s.v{variable}"));
    let is_joined = step.profile().prefers_listing(rows, false);
    match step {
        Step::List(set, _) => format!(", ({}) n", writer.distinct_members(set)),
        Step::ListPairs(pairs, ..) => format!(", ({}) n", writer.links(pairs, false, None)),
        Step::Test(set, _) => format!(" WHERE {}", writer.filter(set, &x, rows)),
        Step::Follow(pairs, ..) if is_joined => format!(" JOIN ({}) n ON n.a = {x}", writer.links(pairs, false, None)),
        Step::Follow(pairs, ..) => format!(", LATERAL ({} OFFSET 0) n", writer.wrapped(pairs, false, Some(&x))),
        Step::Confirm(pairs, ..) if is_joined => {
            format!(" WHERE ({x}, {y}) IN ({})", writer.wrapped(pairs, false, None))
        }
        Step::Confirm(pairs, ..) => format!(" WHERE {}", writer.confirm(pairs, false, &x, &y)),
    }
}

fn may_repeat(pairs: &Pairs) -> bool {
    match pairs.kind() {
        PairsKind::Stored(columns) => columns.len() > 1,
        PairsKind::Inverse(pairs) | PairsKind::Into(pairs, _) | PairsKind::Intersection(pairs, _) => may_repeat(pairs),
        PairsKind::Then(..) | PairsKind::Closure(_) => false,
        PairsKind::Union(_) | PairsKind::Towards(..) => true,
    }
}
