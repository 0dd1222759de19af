//! Joins to SQL.
//!
//! A statement holds only numbers. It fixes its own plan, as a chain of index lookups in the order
//! of [`Join::steps`]: `OFFSET 0` keeps PostgreSQL from reordering a subquery. All knowledge bases
//! share the tables, so the planner's statistics say little about any one of them, while we know
//! the size of each relation.

use crate::plan::{Column, PairsKind, SetKind, Step};
use crate::{Atom, Id, Join, Pairs, Set, TermKind};

pub(super) fn statement(kb: i32, join: &Join) -> String {
    let mut writer = Writer { kb, aliases: 0 };
    if let ([Atom::Link(pairs, x, y)], None) = (join.atoms.as_slice(), join.limit)
        && x != y
        && join.output == [*x, *y]
    {
        return format!("SELECT DISTINCT a, b FROM ({}) l", writer.links(pairs, false, None));
    }
    let mut bound = rustc_hash::FxHashMap::<usize, String>::default();
    let (mut from, mut tests) = (Vec::new(), Vec::new());
    for step in join.steps() {
        match step {
            Step::Test(set, x) => tests.push(writer.test(&set, &bound[&x])),
            Step::Confirm(pairs, x, y) => tests.push(writer.confirm(&pairs, false, &bound[&x], &bound[&y])),
            Step::List(set, x) => {
                let (alias, members) = (writer.alias(), writer.members(&set));
                from.push(format!("LATERAL (SELECT DISTINCT a FROM ({members}) m OFFSET 0) {alias}"));
                bound.insert(x, format!("{alias}.a"));
            }
            Step::Follow(pairs, x, y) => {
                let (alias, links) = (writer.alias(), writer.links(&pairs, false, Some(&bound[&x])));
                let is_distinct = matches!(pairs.kind(), PairsKind::Stored(columns) if columns.len() == 1);
                from.push(format!(
                    "LATERAL (SELECT {}b FROM ({links}) l OFFSET 0) {alias}",
                    if is_distinct { "" } else { "DISTINCT " }
                ));
                bound.insert(y, format!("{alias}.b"));
            }
        }
    }
    let from = if from.is_empty() { String::new() } else { format!(" FROM {}", from.join(" CROSS JOIN ")) };
    let tests = if tests.is_empty() { String::new() } else { format!(" WHERE {}", tests.join(" AND ")) };
    if join.output.is_empty() {
        return format!("SELECT 1{from}{tests} LIMIT 1");
    }
    let distinct = if bound.keys().all(|variable| join.output.contains(variable)) { "" } else { "DISTINCT " };
    let output: Vec<_> = join.output.iter().map(|variable| bound[variable].as_str()).collect();
    let limit = join.limit.map_or(String::new(), |limit| format!(" LIMIT {}", limit.min(i64::MAX as usize)));
    format!("SELECT {distinct}{}{from}{tests}{limit}", output.join(", "))
}

struct Writer {
    kb: i32,
    aliases: usize,
}

fn array(ids: &[Id]) -> String {
    format!("'{{{}}}'::bigint[]", ids.iter().map(|id| id.0.to_string()).collect::<Vec<_>>().join(","))
}

fn union(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().map(|part| format!("({part})")).collect::<Vec<_>>().join(" UNION ALL ")
}

impl Writer {
    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("t{}", self.aliases)
    }

    /// A query for the columns `a` and `b`, for each direction among `columns`.
    fn stored(&mut self, columns: &[Column], backward: bool, from: Option<&str>) -> Vec<String> {
        let by_direction = columns.chunk_by(|left, right| left.from_object == right.from_object);
        let query = |columns: &[Column]| {
            let (f, from_object) = (self.alias(), columns[0].from_object != backward);
            let predicates = columns.iter().map(|column| column.predicate.0.to_string()).collect::<Vec<_>>().join(", ");
            let (a, b) = if from_object { ("object", "subject") } else { ("subject", "object") };
            let index = if from.is_some() && !from_object {
                format!("{f}.kb = {}", self.kb)
            } else {
                format!("{f}.subject > 0")
            };
            let key = from.map_or(String::new(), |key| format!(" AND {f}.{a} = {key}"));
            format!(
                "SELECT {f}.{a} AS a, {f}.{b} AS b FROM fact {f} WHERE {index} AND {f}.predicate IN ({predicates}){key}"
            )
        };
        by_direction.map(query).collect()
    }

    /// A query for the column `a`, which may repeat rows.
    fn members(&mut self, set: &Set) -> String {
        let t = self.alias();
        let key = format!("{t}.a");
        match set.kind() {
            SetKind::Stored(columns) => format!("SELECT a FROM ({}) {t}", union(self.stored(columns, false, None))),
            SetKind::Ids(ids) => format!("SELECT unnest({}) AS a", array(ids)),
            SetKind::Everything(listed) => self.members(listed),
            SetKind::Union(parts) => union(parts.iter().map(|part| self.members(part))),
            SetKind::Intersection(parts) => {
                let tests: Vec<_> = parts[1..].iter().map(|part| self.test(part, &key)).collect();
                format!(
                    "SELECT a FROM (SELECT DISTINCT a FROM ({}) m OFFSET 0) {t} WHERE {}",
                    self.members(&parts[0]),
                    tests.join(" AND ")
                )
            }
            SetKind::Difference(all, except) => format!(
                "SELECT a FROM (SELECT DISTINCT a FROM ({}) m OFFSET 0) {t} WHERE NOT {}",
                self.members(all),
                self.test(except, &key)
            ),
            SetKind::AtLeast(1, pairs) => format!("SELECT a FROM ({}) {t}", self.links(pairs, false, None)),
            SetKind::AtLeast(count, pairs) => {
                format!(
                    "SELECT a FROM ({}) {t} WHERE b & 3 <> {} GROUP BY a HAVING count(DISTINCT b) >= {count}",
                    self.links(pairs, false, None),
                    TermKind::Blank as u8
                )
            }
        }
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
            SetKind::Ids(ids) => format!("({key} = ANY ({}))", array(ids)),
            SetKind::Everything(_) => "true".to_owned(),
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

    fn confirm(&mut self, pairs: &Pairs, backward: bool, from: &str, to: &str) -> String {
        let t = self.alias();
        format!("EXISTS (SELECT FROM ({}) {t} WHERE {t}.b = {to} OFFSET 0)", self.links(pairs, backward, Some(from)))
    }

    /// A query for the columns `a` and `b`, which may repeat rows.
    fn links(&mut self, pairs: &Pairs, backward: bool, from: Option<&str>) -> String {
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
            (PairsKind::Into(inner, set), None) if set.estimate() < inner.estimate() => {
                let (ends, members) = (
                    if backward { format!("{u}.a, {u}.b") } else { format!("{u}.b AS a, {u}.a AS b") },
                    self.members(set),
                );
                format!(
                    "SELECT {ends} FROM (SELECT DISTINCT a FROM ({members}) m OFFSET 0) {t}, LATERAL ({} OFFSET 0) {u}",
                    self.wrapped(inner, true, Some(&a))
                )
            }
            (PairsKind::Into(inner, set), _) => {
                format!(
                    "SELECT a, b FROM ({} OFFSET 0) {t} WHERE {}",
                    self.wrapped(inner, backward, from),
                    self.test(set, if backward { from.unwrap_or(&a) } else { &b })
                )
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

    /// [`Writer::links`] as one plain `SELECT`.
    fn wrapped(&mut self, pairs: &Pairs, backward: bool, from: Option<&str>) -> String {
        format!("SELECT a, b FROM ({}) l", self.links(pairs, backward, from))
    }
}
