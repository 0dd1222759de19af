//! The statements that workers run. Each is a *star*: facts that have one term as their key, and so lie in one shard.

use super::{FEW_KEYS, Shards};
use crate::plan::{Column, PairsKind, SetKind, sorted_set};
use crate::{Set, TermKind};

/// Looking up a key costs about as much as listing this many rows.
const ROWS_PER_KEY: u64 = 4;
/// PostgreSQL's arrays hold a few times as many.
const MAX_KEYS: u64 = 30_000_000;

/// Two ways to find the rows at some keys.
pub(super) struct Star {
    /// Whether a row is a pair, and not just a key.
    pub has_pairs: bool,
    /// Finds those at all keys. It has no `GROUP BY` yet, so it may repeat a row.
    pub listing: String,
    pub may_repeat: bool,
    /// Finds those at the keys in `$1`, and repeats none.
    pub lookup: String,
    /// For more keys, the listing is cheaper.
    pub most_keys: u64,
}

impl Star {
    pub fn distinct_listing(&self) -> String {
        format!("{}{}", self.listing, grouping(self.has_pairs, self.may_repeat))
    }
}

/// A group lies within one shard, so the coordinator has nothing left to do.
fn grouping(has_pairs: bool, may_repeat: bool) -> &'static str {
    match (may_repeat, has_pairs) {
        (false, _) => "",
        (true, false) => " GROUP BY 1",
        (true, true) => " GROUP BY 1, 2",
    }
}

impl Set {
    /// Whether the facts at a term tell if it is a member.
    pub(super) fn is_local(&self) -> bool {
        match self.kind() {
            SetKind::Stored(_) | SetKind::Between(..) | SetKind::Everything(_) => true,
            SetKind::Union(parts) | SetKind::Intersection(parts) => parts.iter().all(Self::is_local),
            SetKind::Difference(all, except) => all.is_local() && except.is_local(),
            SetKind::AtLeast(_, pairs) => matches!(pairs.kind(), PairsKind::Stored(_)),
            SetKind::Ids(_) | SetKind::Fixpoint(_) => false,
        }
    }

    /// If it is local: columns, in one of which each member stands.
    pub(super) fn support(&self) -> Option<Vec<Column>> {
        match self.kind() {
            SetKind::Stored(columns) => Some(columns.clone()),
            SetKind::Between(column, _) => Some(vec![*column]),
            SetKind::AtLeast(_, pairs) if let PairsKind::Stored(columns) = pairs.kind() => Some(columns.clone()),
            _ if !self.is_local() => None,
            SetKind::Union(parts) => {
                Some(sorted_set(parts.iter().map(Self::support).collect::<Option<Vec<_>>>()?.concat()))
            }
            SetKind::Intersection(parts) => least_support(parts),
            SetKind::Difference(all, _) => all.support(),
            _ => None,
        }
    }
}

pub(super) fn least_support(sets: &[Set]) -> Option<Vec<Column>> {
    sets.iter().filter_map(Set::support).min_by_key(|columns| facts(columns))
}

fn facts(columns: &[Column]) -> u64 {
    columns.iter().map(|column| column.facts).sum()
}

/// Where a condition finds the key that it tests.
#[derive(Clone, Copy)]
struct Centre {
    column: &'static str,
    /// Whether the keys may be in `$2`. Citus spares a shard only if each subquery names them.
    is_lookup: bool,
}

impl Shards {
    /// The terms in `columns` that are in all the local `sets`.
    pub(super) fn members(&self, columns: &[Column], sets: &[Set]) -> Star {
        let is_other = |set: &&Set| !matches!(set.kind(), SetKind::Stored(own) if own == columns);
        let others: Vec<_> = sets.iter().filter(is_other).cloned().collect();
        let guards = self.guards(&others, Centre { column: "f.key", is_lookup: false });
        let listing = format!("SELECT f.key FROM {}{guards}", self.rows(columns, "f"));
        // A term has one row in the dictionary, however many facts it has.
        let tests = self.guards(sets, Centre { column: "t.id", is_lookup: true });
        let lookup = format!("SELECT t.id FROM {} t WHERE t.id = ANY ($1){tests}", self.term);
        let may_repeat = !matches!(columns, [unary] if unary.distinct[1] == 0);
        Star { has_pairs: false, listing, may_repeat, lookup, most_keys: self.most_keys(columns, sets) }
    }

    /// The pairs in `columns` that start in all the local `sets`.
    pub(super) fn links(&self, columns: &[Column], sets: &[Set]) -> Star {
        let (select, may_repeat) =
            (format!("SELECT f.key, f.other FROM {}", self.rows(columns, "f")), columns.len() > 1);
        let [for_listing, for_lookup] =
            [false, true].map(|is_lookup| self.guards(sets, Centre { column: "f.key", is_lookup }));
        let lookup = format!("{select} AND f.key = ANY ($1){for_lookup}{}", grouping(true, may_repeat));
        Star {
            has_pairs: true,
            listing: select + &for_listing,
            may_repeat,
            lookup,
            most_keys: self.most_keys(columns, sets),
        }
    }

    /// A statement for the subjects whose one object is from `first` to `last`.
    pub(super) fn between(&self, column: Column, first: i64, last: i64) -> String {
        format!("SELECT f.other FROM {} AND f.key BETWEEN {first} AND {last}", self.rows(&[column.turned(true)], "f"))
    }

    /// With `tests`, each shard is sent all keys, and spends a row's worth on each.
    fn most_keys(&self, columns: &[Column], tests: &[Set]) -> u64 {
        let cost = ROWS_PER_KEY + if tests.is_empty() { 0 } else { u64::from(self.count) };
        (facts(columns) / cost).clamp(FEW_KEYS as u64, MAX_KEYS)
    }

    /// What follows `FROM` in a query for the rows `f` of `columns`.
    fn rows(&self, columns: &[Column], f: &str) -> String {
        let relation = |column: &Column| if column.from_object { -column.predicate.0 } else { column.predicate.0 };
        let relations: Vec<_> = columns.iter().map(|column| relation(column).to_string()).collect();
        format!("{} {f} WHERE {f}.relation IN ({}) AND {}", self.fact, relations.join(", "), self.is_alive(f))
    }

    fn guards(&self, sets: &[Set], centre: Centre) -> String {
        sets.iter().map(|set| format!(" AND {}", self.test(set, centre))).collect()
    }

    /// The condition that the key is in the local `set`.
    fn test(&self, set: &Set, centre: Centre) -> String {
        let joined = |parts: &[Set], operator: &str| {
            format!("({})", parts.iter().map(|part| self.test(part, centre)).collect::<Vec<_>>().join(operator))
        };
        // `IS TRUE` leaves a worker the choice of an index or a hash table, but of no join that a wrong guess makes quadratic.
        let exists = |columns: &[Column], rest: &str| {
            let keys = if centre.is_lookup { " AND ($2 IS NULL OR g.key = ANY ($2))" } else { "" };
            format!(
                "EXISTS (SELECT FROM {} AND g.key = {}{keys}{rest}) IS TRUE",
                self.rows(columns, "g"),
                centre.column
            )
        };
        match set.kind() {
            SetKind::Stored(columns) => exists(columns, ""),
            SetKind::Between(column, range) => {
                exists(&[*column], &format!(" AND g.other BETWEEN {} AND {}", range.start().0, range.end().0))
            }
            SetKind::AtLeast(count, pairs) if let PairsKind::Stored(columns) = pairs.kind() => {
                let blank = TermKind::Blank as u8;
                exists(
                    columns,
                    &format!(" AND g.other & 3 <> {blank} GROUP BY g.key HAVING count(DISTINCT g.other) >= {count}"),
                )
            }
            SetKind::Union(parts) => joined(parts, " OR "),
            SetKind::Intersection(parts) => joined(parts, " AND "),
            SetKind::Difference(all, except) => {
                format!("({} AND NOT ({}))", self.test(all, centre), self.test(except, centre))
            }
            SetKind::Everything(_) => "true".to_owned(),
            SetKind::AtLeast(..) | SetKind::Ids(_) | SetKind::Fixpoint(_) => unreachable!("the set is not local"),
        }
    }
}
