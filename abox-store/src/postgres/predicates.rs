//! The table of predicates, and their statistics.

use std::collections::BTreeMap;

use super::connection::{Connection, query};
use super::layout::Layout;
use super::text;
use crate::{Predicate, PredicateId, Result, StoredFact};

const COLUMNS: &str = "p.id, p.key, p.facts, p.counted, p.subjects, p.objects";

type Row = (i32, String, i64, i64, i64, i64);

/// By predicate, how many facts it has gained.
pub(super) type Gains = BTreeMap<PredicateId, i64>;

/// Notes that each of `facts` has come, with a `sign` of 1, or gone, with -1.
pub(super) fn note(gains: &mut Gains, facts: &[StoredFact], sign: i64) {
    for run in facts.chunk_by(|a, b| a.0 == b.0) {
        *gains.entry(run[0].0).or_default() += sign * run.len() as i64;
    }
}

fn predicate((id, key, facts, counted, subjects, objects): Row) -> Predicate {
    let scaled = |count: i64| (count as f64 * facts as f64 / counted.max(1) as f64).ceil() as u64;
    let (id, key) = (PredicateId(id), text::unescaped(key).into_owned());
    Predicate { id, key, facts: facts as u64, subjects: scaled(subjects), objects: scaled(objects) }
}

/// Also those with no facts left.
pub(super) fn all(connection: &Connection<'_>, kb: i32) -> Result<Vec<Predicate>> {
    let select = query(format!("SELECT {COLUMNS} FROM predicate p WHERE kb = $1 ORDER BY id"));
    Ok(connection.rows(select.bind(kb))?.into_iter().map(predicate).collect())
}

pub(super) fn add<'a>(
    connection: &Connection<'_>,
    kb: i32,
    keys: impl Iterator<Item = &'a String>,
) -> Result<Vec<Predicate>> {
    let insert = query(format!("INSERT INTO predicate AS p (kb, key) SELECT $1, unnest($2) RETURNING {COLUMNS}"));
    let keys: Vec<_> = keys.map(|key| text::escaped(key).into_owned()).collect();
    Ok(connection.rows(insert.bind(kb).bind(keys))?.into_iter().map(predicate).collect())
}

/// Returns the predicates as they are after their `gains`. Subjects and objects are counted anew once a relation has
/// doubled or halved, which is a constant cost for each fact.
pub(super) fn update(connection: &Connection<'_>, layout: &Layout, gains: Gains) -> Result<Vec<Predicate>> {
    let (ids, gains): (Vec<_>, Vec<_>) = gains.into_iter().map(|(id, gain)| (id.0, gain)).unzip();
    let gain = format!(
        "UPDATE predicate p SET facts = facts + ($3)[array_position($2, id)] WHERE kb = $1 AND id = ANY ($2) RETURNING {COLUMNS}"
    );
    let rows: Vec<Row> = connection.rows(query(gain).bind(layout.kb()).bind(ids).bind(gains))?;
    let (stale, mut fresh): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|&(_, _, facts, counted, ..)| facts >= 2 * counted || 2 * facts <= counted);
    if !stale.is_empty() {
        fresh.extend(recount(connection, layout, stale.into_iter().map(|(id, ..)| id).collect())?);
    }
    Ok(fresh.into_iter().map(predicate).collect())
}

fn recount(connection: &Connection<'_>, layout: &Layout, ids: Vec<i32>) -> Result<Vec<Row>> {
    let counts = layout.facts().distinct_ends_query();
    let update = format!(
        "UPDATE predicate p SET (counted, subjects, objects) = (facts, ends.subjects, ends.objects) \
         FROM ({counts}) ends (id, subjects, objects) WHERE kb = $2 AND p.id = ends.id RETURNING {COLUMNS}"
    );
    connection.rows(query(update).bind(ids).bind(layout.kb()))
}
