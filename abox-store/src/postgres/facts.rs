//! Adding and removing facts, in any layout; and how an ordinary table does that.

use super::connection::{Connection, CopyRows, query};
use super::schema::Tables;
use crate::{Id, PredicateId, Result, StoredFact};

const GIVEN: &str = "unnest($1, $2, $3) given (predicate, subject, object)";
const IS_GIVEN: &str = "subject > 0 AND (predicate, subject, object) = (given.predicate, given.subject, given.object)";
const RETURNING: &str = "RETURNING predicate, subject, object";

/// The facts of one knowledge base. Those that it is given are sorted and distinct.
pub(super) trait FactTable {
    /// Those of `facts` that are there.
    fn holds(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>>;

    /// Adds `facts` that are not there; see [`Connection::copy`] for `frozen`.
    fn copy(&self, connection: &Connection<'_>, facts: &[StoredFact], frozen: bool) -> Result<()>;

    /// Adds `facts`, and returns those that were not there.
    fn insert(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>>;

    /// Removes `facts`, and returns those that were there.
    fn remove(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>>;

    fn clear(&self, connection: &Connection<'_>) -> Result<()>;

    /// A query for each predicate in `$1`, with its numbers of subjects and of objects.
    fn distinct_ends_query(&self) -> String;
}

/// Runs a statement that takes [`GIVEN`] facts, and returns facts.
fn with_facts(connection: &Connection<'_>, statement: String, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
    let (predicates, subjects, objects): (Vec<_>, Vec<_>, Vec<_>) =
        facts.iter().map(|(predicate, subject, object)| (predicate.0, subject.0, object.0)).collect();
    let rows = connection.rows(query(statement).bind(predicates).bind(subjects).bind(objects))?;
    Ok(rows.into_iter().map(|(predicate, subject, object)| (PredicateId(predicate), Id(subject), Id(object))).collect())
}

impl FactTable for Tables {
    fn holds(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        let select =
            format!("SELECT * FROM {GIVEN} WHERE EXISTS (SELECT FROM {} WHERE {IS_GIVEN} OFFSET 0)", self.fact);
        with_facts(connection, select, facts)
    }

    fn copy(&self, connection: &Connection<'_>, facts: &[StoredFact], frozen: bool) -> Result<()> {
        let mut rows = CopyRows::default();
        for (predicate, subject, object) in facts {
            rows.push([&predicate.0.to_be_bytes(), &subject.0.to_be_bytes(), &object.0.to_be_bytes()]);
        }
        connection.copy(&self.fact, &rows, frozen)
    }

    fn insert(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        with_facts(
            connection,
            format!("INSERT INTO {} SELECT * FROM {GIVEN} ON CONFLICT DO NOTHING {RETURNING}", self.fact),
            facts,
        )
    }

    fn remove(&self, connection: &Connection<'_>, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        let rows = format!("SELECT (SELECT ctid FROM {} WHERE {IS_GIVEN}) FROM {GIVEN}", self.fact);
        with_facts(connection, format!("DELETE FROM {} WHERE ctid = ANY (ARRAY({rows})) {RETURNING}", self.fact), facts)
    }

    fn clear(&self, connection: &Connection<'_>) -> Result<()> {
        connection.execute(&format!("DELETE FROM {} WHERE {}", self.fact, self.its_facts()))
    }

    fn distinct_ends_query(&self) -> String {
        let [subjects, objects] = ["subject", "object"].map(|end| {
            format!(
                "(SELECT count(*) FROM (SELECT DISTINCT {end} FROM {} WHERE predicate = id AND {end} > 0) d)",
                self.fact
            )
        });
        format!("SELECT id, {subjects}, {objects} FROM unnest($1) id")
    }
}
