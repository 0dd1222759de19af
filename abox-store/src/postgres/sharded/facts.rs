//! Adding and removing facts in shards. A row's `relation` is its predicate if its `key` is the subject, and minus that
//! if it is the object.

use super::{FEW_KEYS, NEVER, Shards};
use crate::postgres::connection::{Connection, CopyRows, query};
use crate::postgres::facts::FactTable;
use crate::{Id, PredicateId, Result, StoredFact};

const GIVEN: &str = "unnest($1, $2, $3) given (relation, key, other)";

#[derive(Clone, Copy)]
struct Row {
    relation: i32,
    key: i64,
    other: i64,
}

impl Row {
    fn by_subject(&(predicate, subject, object): &StoredFact) -> Self {
        Self { relation: predicate.0, key: subject.0, other: object.0 }
    }

    fn turned(self) -> Option<Self> {
        (Id(self.other) != Id::NONE).then_some(Self { relation: -self.relation, key: self.other, other: self.key })
    }
}

fn both_ways(facts: &[StoredFact]) -> Vec<Row> {
    let by_subject = facts.iter().map(Row::by_subject);
    by_subject.clone().chain(by_subject.filter_map(Row::turned)).collect()
}

/// The condition that `f` is a [`GIVEN`] row. Naming the keys spares the other shards, but costs each lookup a pass over them.
fn is_given(rows: &[Row]) -> String {
    let keys = if rows.len() <= FEW_KEYS { " AND f.key = ANY ($2)" } else { "" };
    format!("f.key = given.key AND f.relation = given.relation AND f.other = given.other{keys}")
}

/// Runs a statement that takes [`GIVEN`] rows and returns rows. The result has the facts of those by subject.
fn with_rows(connection: &Connection<'_>, statement: String, rows: &[Row]) -> Result<Vec<StoredFact>> {
    let (relations, keys, others): (Vec<_>, Vec<_>, Vec<_>) =
        rows.iter().map(|row| (row.relation, row.key, row.other)).collect();
    // Its text has the generation in it.
    let statement = query(statement).persistent(false).bind(relations).bind(keys).bind(others);
    let found = connection.rows::<(i32, i64, i64)>(statement)?.into_iter().filter(|&(relation, ..)| relation > 0);
    Ok(found.map(|(relation, key, other)| (PredicateId(relation), Id(key), Id(other))).collect())
}

impl FactTable for Shards {
    fn holds(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        let rows: Vec<_> = facts.iter().map(Row::by_subject).collect();
        let (fact, is_given, is_alive) = (&self.fact, is_given(&rows), self.is_alive("f"));
        let select =
            format!("SELECT f.relation, f.key, f.other FROM {fact} f, {GIVEN} WHERE {is_given} AND {is_alive}");
        with_rows(connection, select, &rows).map(crate::plan::sorted_set)
    }

    /// Citus cannot freeze.
    fn copy(&self, connection: &Connection<'_>, facts: &[StoredFact], _frozen: bool) -> Result<()> {
        let (mut rows, mut copied) = (both_ways(facts), CopyRows::default());
        rows.sort_unstable_by_key(|row| (row.relation, row.key));
        let (born, died) = (self.generation.to_be_bytes(), NEVER.to_be_bytes());
        for Row { relation, key, other } in rows {
            copied.push([&key.to_be_bytes(), &other.to_be_bytes(), &born, &died, &relation.to_be_bytes()]);
        }
        connection.copy(&self.fact, &copied, false)
    }

    fn insert(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        let Self { fact, generation, .. } = self;
        let insert = format!(
            "INSERT INTO {fact} SELECT key, other, {generation}, {NEVER}, relation FROM {GIVEN} \
             ON CONFLICT DO NOTHING RETURNING relation, key, other"
        );
        with_rows(connection, insert, &both_ways(facts))
    }

    /// A row of this generation has had no reader, and goes at once.
    fn remove(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        let (Self { fact, generation, .. }, rows) = (self, both_ways(facts));
        let (is_it, returning) =
            (format!("{} AND died = {NEVER}", is_given(&rows)), "RETURNING f.relation, f.key, f.other");
        let end = format!(
            "UPDATE {fact} f SET died = {generation} FROM {GIVEN} WHERE {is_it} AND born < {generation} {returning}"
        );
        let mut removed = with_rows(connection, end, &rows)?;
        if !removed.is_empty() {
            self.retire(connection)?;
        }
        if removed.len() < facts.len() {
            let delete = format!("DELETE FROM {fact} f USING {GIVEN} WHERE {is_it} {returning}");
            removed.extend(with_rows(connection, delete, &rows)?);
        }
        Ok(removed)
    }

    fn clear(&self, connection: &Connection<'_>) -> Result<()> {
        let Self { fact, generation, .. } = self;
        connection.execute(&format!(
            "DELETE FROM {fact} WHERE born = {generation}; UPDATE {fact} SET died = {generation} WHERE died = {NEVER}"
        ))?;
        self.retire(connection)
    }

    fn distinct_ends_query(&self) -> String {
        let (fact, is_alive) = (&self.fact, self.is_alive("f"));
        let counts = super::quoted(&format!(
            "SELECT relation, count(DISTINCT key) FROM {fact} f WHERE relation = ANY ($1) AND {is_alive} GROUP BY relation"
        ));
        format!(
            "WITH counts AS MATERIALIZED (SELECT * FROM on_shards(NULL, {counts}, ARRAY(SELECT unnest(ARRAY[id, -id]) \
                FROM unnest($1) id)::bigint[]) AS found (relation integer, keys bigint))
            SELECT id, coalesce(s.keys, 0), coalesce(o.keys, 0)
            FROM unnest($1) id LEFT JOIN counts s ON s.relation = id LEFT JOIN counts o ON o.relation = -id"
        )
    }
}
