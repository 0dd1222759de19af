//! Sets and pairs to SQL. Each has a form that lists it, and one that looks up a key.

use super::schema::Tables;
use crate::statement::{Parameter, Statement};
use std::ops::RangeInclusive;

use crate::plan::cost::is_led_by_ends;
use crate::plan::{Column, PairsKind, SetKind, parts_to_list};
use crate::{Equation, Id, Pairs, Patch, Set, TermKind};

/// A larger set might not fit in `work_mem`, and would then be scanned for each test.
const MAX_HASHED: u64 = 100_000;

pub(super) struct SqlBuilder<'a> {
    tables: &'a Tables,
    patch: Option<&'a Patch>,
    aliases: usize,
    parameters: Vec<Parameter>,
    /// Ids that stand for expressions of an enclosing query.
    outer_ids: Vec<(Id, String)>,
    /// The statement's `WITH` clause. Each may use those before it.
    named_queries: Vec<String>,
    /// About how many rows the part that is being written is evaluated for.
    pub rows: f64,
}

impl Set {
    /// Whether the query that lists it may have a row twice.
    pub(super) fn may_repeat(&self) -> bool {
        match self.kind() {
            // Only a unary relation has no objects.
            SetKind::Stored(columns) => !matches!(columns.as_slice(), [only] if only.distinct[1] == 0),
            SetKind::Union(_) | SetKind::AtLeast(1, _) | SetKind::Everything(_) => true,
            _ => false,
        }
    }

    /// Whether it is a stored set that is small enough to hash, and that pays for about `rows` tests.
    fn is_hashed_for(&self, rows: f64) -> bool {
        self.stored_facts().is_some_and(|facts| facts <= MAX_HASHED) && self.profile().prefers_listing(rows, false)
    }

    /// Whether [`SqlBuilder::filter`] makes a join with it, or with a part of it.
    pub(super) fn is_merged_with(&self, rows: f64) -> bool {
        match self.kind() {
            SetKind::Intersection(parts) => parts.iter().any(|part| part.is_merged_with(rows)),
            SetKind::Fixpoint(_) => true,
            _ => self.profile().prefers_listing(rows, false),
        }
    }
}

impl Pairs {
    /// As [`Set::may_repeat`].
    pub(super) fn may_repeat(&self) -> bool {
        match self.kind() {
            PairsKind::Stored(columns) => columns.len() > 1,
            PairsKind::Inverse(pairs) | PairsKind::Into(pairs, _) | PairsKind::Intersection(pairs, _) => {
                pairs.may_repeat()
            }
            PairsKind::Then(..) | PairsKind::Closure(_) | PairsKind::Listed(_) => false,
            PairsKind::Union(_) | PairsKind::Towards(..) => true,
        }
    }
}

fn union(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().map(|part| format!("({part})")).collect::<Vec<_>>().join(" UNION ALL ")
}

impl<'a> SqlBuilder<'a> {
    pub fn new(tables: &'a Tables, patch: Option<&'a Patch>) -> Self {
        Self {
            tables,
            patch,
            aliases: 0,
            parameters: Vec::new(),
            outer_ids: Vec::new(),
            named_queries: Vec::new(),
            rows: 1.0,
        }
    }

    /// For a part of a statement, which has these `parameters` so far.
    pub fn within(tables: &'a Tables, parameters: Vec<Parameter>, outer_ids: Vec<(Id, String)>) -> Self {
        Self { parameters, outer_ids, ..Self::new(tables, None) }
    }

    pub fn finish(self, query: String) -> Statement {
        let text = if self.named_queries.is_empty() {
            query
        } else {
            format!("WITH {} {query}", self.named_queries.join(", "))
        };
        Statement { text, parameters: self.parameters, is_kept: true }
    }

    /// A name for the rows of `query`, which uses no column from outside. They are computed once, as far as they are read.
    pub fn materialised(&mut self, query: &str) -> String {
        let name = self.alias();
        self.named_queries.push(format!("{name} AS MATERIALIZED ({query})"));
        name
    }

    /// `query`, made fit to be one side of a merge join.
    ///
    /// Before version 18, PostgreSQL turns a method off by adding a huge cost to it, and every `LATERAL` bears that of a
    /// nested loop. Beside a few of those, one more looks free, so it may compare each row of one side with each of the
    /// other. The cost of a materialised query has no part in that choice.
    pub fn merge_side(&mut self, query: String) -> String {
        if query.contains("LATERAL") { format!("SELECT * FROM {}", self.materialised(&query)) } else { query }
    }

    /// An array.
    pub fn parameter(&mut self, ids: &[Id]) -> String {
        if let Some((_, outer)) = self.outer_ids.iter().find(|(stand_in, _)| ids == [*stand_in]) {
            return format!("(ARRAY[{outer}])");
        }
        self.parameters.push(Parameter::Numbers(ids.iter().map(|id| id.0).collect()));
        format!("${}", self.parameters.len())
    }

    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("t{}", self.aliases)
    }

    /// Queries for the columns `a` and `b`. A lookup takes one for each direction. A listing takes
    /// one for each relation, which is then sorted by `a`.
    fn stored(&mut self, columns: &[Column], backward: bool, from: Option<&str>) -> Vec<String> {
        let mut queries = Vec::new();
        for columns in columns.chunk_by(|left, right| from.is_some() && left.from_object == right.from_object) {
            let (f, table) = (self.alias(), &self.tables.fact);
            let predicates = columns.iter().map(|column| column.predicate.0.to_string()).collect::<Vec<_>>().join(", ");
            let (a, b) = if columns[0].from_object == backward { ("subject", "object") } else { ("object", "subject") };
            let key = from.map_or(String::new(), |key| format!(" AND {f}.{a} = {key}"));
            let mut query = format!(
                "SELECT {f}.{a} AS a, {f}.{b} AS b FROM {table} {f} WHERE {f}.predicate IN ({predicates}) AND {f}.{a} > 0{key}"
            );
            for column in columns {
                let Some(change) = self.patch.and_then(|patch| patch.of(column.turned(backward))) else { continue };
                if !change.hidden.is_empty() {
                    let (predicate, hidden) = (column.predicate.0, self.listed(&change.hidden, None));
                    query += &format!(" AND NOT ({f}.predicate = {predicate} AND ({f}.{a}, {f}.{b}) IN ({hidden}))");
                }
                if !change.added.is_empty() {
                    queries.push(self.listed(&change.added, from));
                }
            }
            queries.push(query);
        }
        queries
    }

    fn listed(&mut self, links: &[(Id, Id)], from: Option<&str>) -> String {
        let (t, (starts, ends)): (_, (Vec<_>, Vec<_>)) = (self.alias(), links.iter().copied().unzip());
        let key = from.map_or(String::new(), |key| format!(" WHERE {t}.a = {key}"));
        format!(
            "SELECT {t}.a, {t}.b FROM unnest({}, {}) {t} (a, b){key}",
            self.parameter(&starts),
            self.parameter(&ends)
        )
    }

    /// A query for the column `a`, which may repeat rows.
    pub fn members(&mut self, set: &Set) -> String {
        let t = self.alias();
        let key = format!("{t}.a");
        match set.kind() {
            SetKind::Stored(columns) => format!("SELECT a FROM ({}) {t}", union(self.stored(columns, false, None))),
            SetKind::Ids(ids) if ids.len() == 1 => format!("SELECT {}[1] AS a", self.parameter(ids)),
            SetKind::Ids(ids) => format!("SELECT unnest({}) AS a", self.parameter(ids)),
            SetKind::Everything(listed) => self.members(listed),
            SetKind::Between(column, range) => self.between(*column, range, None),
            SetKind::Union(parts) => union(parts_to_list(parts).map(|part| self.members(&part))),
            SetKind::Intersection(parts) => {
                let rows = parts[0].profile().rows;
                let tests: Vec<_> = parts[1..].iter().map(|part| self.filter(part, &key, rows)).collect();
                let mut first = self.distinct_members(&parts[0]);
                if parts[1..].iter().any(|part| part.is_merged_with(rows)) {
                    first = self.merge_side(first);
                }
                format!("SELECT a FROM ({first} OFFSET 0) {t} WHERE {}", tests.join(" AND "))
            }
            SetKind::Difference(all, except) => {
                let mut listed = self.distinct_members(all);
                self.rows = all.profile().rows;
                let test = if except.profile().prefers_listing(all.profile().rows, false) {
                    listed = self.merge_side(listed);
                    format!("EXISTS (SELECT FROM ({}) m WHERE m.a = {key})", self.members_to_merge(except))
                } else {
                    self.test(except, &key)
                };
                format!("SELECT a FROM ({listed} OFFSET 0) {t} WHERE NOT {test}")
            }
            SetKind::AtLeast(1, pairs) => format!("SELECT a FROM ({}) {t}", self.links(pairs, false, None)),
            SetKind::AtLeast(count, pairs) => format!(
                "SELECT a FROM ({}) {t} WHERE b & 3 <> {} GROUP BY a HAVING count(DISTINCT b) >= {count}",
                self.links(pairs, false, None),
                TermKind::Blank as u8
            ),
            SetKind::Fixpoint(equations) => self.fixpoint(equations, &t),
        }
    }

    /// The subjects, or just `key`, whose objects are in `range`.
    fn between(&mut self, column: Column, range: &RangeInclusive<Id>, key: Option<&str>) -> String {
        let rows = union(self.stored(&[column], key.is_none(), key));
        let (ends, t) = (self.parameter(&[*range.start(), *range.end()]), self.alias());
        let (subject, object) = if key.is_some() { ("a", "b") } else { ("b", "a") };
        // A lookup by the subject must not take the index of the objects.
        let fence = if key.is_some() { " OFFSET 0" } else { "" };
        format!("SELECT {t}.{subject} AS a FROM ({rows}{fence}) {t} WHERE {t}.{object} BETWEEN {ends}[1] AND {ends}[2]")
    }

    /// [`SqlBuilder::members`] as one plain `SELECT` that repeats no row.
    fn distinct_members(&mut self, set: &Set) -> String {
        format!("SELECT {}a FROM ({}) m", if set.may_repeat() { "DISTINCT " } else { "" }, self.members(set))
    }

    fn members_to_merge(&mut self, set: &Set) -> String {
        let members = self.members(set);
        self.merge_side(members)
    }

    pub fn links_to_merge(&mut self, pairs: &Pairs) -> String {
        let links = self.wrapped(pairs, false, None);
        self.merge_side(links)
    }

    /// The rows of the recursive query are the members of all the sets, each with the place of its set.
    fn fixpoint(&mut self, equations: &[Equation], t: &str) -> String {
        let (mut seeds, mut steps, key) = (Vec::new(), Vec::new(), format!("{t}.a"));
        for (place, equation) in equations.iter().enumerate() {
            seeds.push(format!("SELECT {place} AS place, a FROM ({}) m", self.members(&equation.seed)));
            for (from, pairs) in &equation.steps {
                let links = self.links(pairs, false, Some(&key));
                steps.push(format!("SELECT {place}, b FROM ({links}) l WHERE {t}.place = {from}"));
            }
        }
        format!(
            "WITH RECURSIVE {t} AS (({}) UNION SELECT l.* FROM {t}, LATERAL ({} OFFSET 0) l) SELECT a FROM {t} WHERE place = 0",
            union(seeds),
            union(steps)
        )
    }

    /// A condition on `key` that has to stand at the top of a `WHERE`, for about `rows` rows.
    pub fn filter(&mut self, set: &Set, key: &str, rows: f64) -> String {
        self.rows = rows;
        match set.kind() {
            SetKind::Intersection(parts) => {
                parts.iter().map(|part| self.filter(part, key, rows)).collect::<Vec<_>>().join(" AND ")
            }
            SetKind::Difference(all, except) if all.is_everything() && except.is_hashed_for(rows) => {
                format!("NOT {}", self.hashed_test(except, key))
            }
            _ if set.is_merged_with(rows) => format!("{key} IN ({})", self.members_to_merge(set)),
            _ => self.test(set, key),
        }
    }

    /// PostgreSQL hashes the subquery once. The `IS TRUE` keeps it from making a join of it.
    fn hashed_test(&mut self, set: &Set, key: &str) -> String {
        format!("(({key} IN ({})) IS TRUE)", self.members(set))
    }

    /// A condition on the expression `key`.
    fn test(&mut self, set: &Set, key: &str) -> String {
        let joined = |tests: Vec<String>, operator: &str| format!("({})", tests.join(operator));
        match set.kind() {
            SetKind::Stored(columns) => joined(
                self.stored(columns, false, Some(key))
                    .iter()
                    .map(|query| format!("EXISTS ({query} OFFSET 0)"))
                    .collect(),
                " OR ",
            ),
            SetKind::Ids(ids) if ids.len() == 1 => format!("({key} = {}[1])", self.parameter(ids)),
            SetKind::Ids(_) | SetKind::Fixpoint(_) => self.hashed_test(set, key),
            SetKind::Everything(_) => "true".to_owned(),
            SetKind::Between(column, range) => format!("EXISTS ({} OFFSET 0)", self.between(*column, range, Some(key))),
            SetKind::Union(parts) => joined(parts.iter().map(|part| self.test(part, key)).collect(), " OR "),
            SetKind::Intersection(parts) => joined(parts.iter().map(|part| self.test(part, key)).collect(), " AND "),
            SetKind::Difference(all, except) => format!("({} AND NOT {})", self.test(all, key), self.test(except, key)),
            SetKind::AtLeast(1, pairs) => {
                format!("EXISTS (SELECT FROM ({}) l OFFSET 0)", self.links(pairs, false, Some(key)))
            }
            SetKind::AtLeast(count, pairs) => {
                format!(
                    "EXISTS (SELECT DISTINCT b FROM ({}) l WHERE b & 3 <> {} OFFSET {})",
                    self.links(pairs, false, Some(key)),
                    TermKind::Blank as u8,
                    count - 1
                )
            }
        }
    }

    pub fn confirm(&mut self, pairs: &Pairs, backward: bool, from: &str, to: &str) -> String {
        let t = self.alias();
        format!("EXISTS (SELECT FROM ({}) {t} WHERE {t}.b = {to} OFFSET 0)", self.links(pairs, backward, Some(from)))
    }

    /// A query for the columns `a` and `b`, which may repeat rows.
    pub fn links(&mut self, pairs: &Pairs, backward: bool, from: Option<&str>) -> String {
        let (t, u) = (self.alias(), self.alias());
        let (a, b) = (format!("{t}.a"), format!("{t}.b"));
        match (pairs.kind(), from) {
            (PairsKind::Stored(columns), _) => union(self.stored(columns, backward, from)),
            (PairsKind::Inverse(pairs), _) => self.links(pairs, !backward, from),
            (PairsKind::Union(parts), _) => union(parts.iter().map(|part| self.links(part, backward, from))),
            (PairsKind::Intersection(small, large), _) => {
                format!(
                    "SELECT a, b FROM ({} OFFSET 0) {t} WHERE {}",
                    self.wrapped(small, backward, from),
                    self.confirm(large, backward, &a, &b)
                )
            }
            (PairsKind::Into(inner, set), None) if is_led_by_ends(inner, set) => {
                let (ends, members) = (
                    if backward { format!("{u}.a, {u}.b") } else { format!("{u}.b AS a, {u}.a AS b") },
                    self.distinct_members(set),
                );
                format!(
                    "SELECT {ends} FROM ({members} OFFSET 0) {t}, LATERAL ({} OFFSET 0) {u}",
                    self.wrapped(inner, true, Some(&a))
                )
            }
            (PairsKind::Into(inner, set), _) => {
                let end = if backward { from.unwrap_or(&a) } else { &b };
                let test = match from {
                    None => self.filter(set, end, inner.profile().rows),
                    Some(_) if set.is_hashed_for(self.rows) => self.hashed_test(set, end),
                    Some(_) => self.test(set, end),
                };
                let mut links = self.wrapped(inner, backward, from);
                if from.is_none() && set.is_merged_with(inner.profile().rows) {
                    links = self.merge_side(links);
                }
                format!("SELECT a, b FROM ({links} OFFSET 0) {t} WHERE {test}")
            }
            (PairsKind::Then(first, second), _) => {
                let (first, second) = if backward { (second, first) } else { (first, second) };
                format!(
                    "SELECT DISTINCT {a}, {u}.b FROM ({} OFFSET 0) {t}, LATERAL ({} OFFSET 0) {u}",
                    self.wrapped(first, backward, from),
                    self.wrapped(second, backward, Some(&b))
                )
            }
            (PairsKind::Closure(step), _) => {
                let (first, next) = (self.wrapped(step, backward, from), self.wrapped(step, backward, Some(&b)));
                format!(
                    "WITH RECURSIVE {t} AS ({first} UNION SELECT {a}, {u}.b FROM {t}, LATERAL ({next} OFFSET 0) {u}) SELECT a, b FROM {t}"
                )
            }
            (PairsKind::Listed(pairs), _) => {
                let (starts, ends): (Vec<_>, Vec<_>) = pairs[usize::from(backward)].iter().copied().unzip();
                let (starts, ends) = (self.parameter(&starts), self.parameter(&ends));
                let test = from.map_or("true".to_owned(), |key| format!("{a} = {key}"));
                format!("SELECT a, b FROM unnest({starts}, {ends}) {t}(a, b) WHERE {test}")
            }
            (PairsKind::Towards(set, None), Some(key)) => {
                format!("SELECT {key} AS a, {key} AS b WHERE {}", self.test(set, key))
            }
            (PairsKind::Towards(set, None), None) => format!("SELECT a, a AS b FROM ({}) {t}", self.members(set)),
            (PairsKind::Towards(set, Some(Id(target))), Some(key)) if !backward => {
                format!("SELECT {key} AS a, {target}::bigint AS b WHERE {}", self.test(set, key))
            }
            (PairsKind::Towards(set, Some(Id(target))), _) => {
                let ends = if backward {
                    format!("{target}::bigint AS a, {a} AS b")
                } else {
                    format!("{a}, {target}::bigint AS b")
                };
                format!(
                    "SELECT {ends} FROM ({}) {t} WHERE {}",
                    self.members(set),
                    from.map_or("true".to_owned(), |key| format!("{key} = {target}"))
                )
            }
        }
    }

    /// [`SqlBuilder::links`] as one plain `SELECT`.
    pub fn wrapped(&mut self, pairs: &Pairs, backward: bool, from: Option<&str>) -> String {
        format!("SELECT a, b FROM ({}) l", self.links(pairs, backward, from))
    }
}
