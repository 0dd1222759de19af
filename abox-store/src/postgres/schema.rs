//! The tables that one knowledge base has its rows in.

use super::BEGIN_WRITING;
use super::connection::{Connection, query};
use super::sharded::{OLDEST_SNAPSHOT, Shards};
use crate::Result;

/// Where the rows of one knowledge base are.
///
/// Small ones share two tables, so that making and dropping them is cheap. A large load gives its
/// knowledge base two of its own, since building an index at the end is several times as quick as
/// keeping one up.
#[derive(Clone, Debug)]
pub(super) struct Tables {
    pub kb: i32,
    pub are_own: bool,
    pub term: String,
    pub fact: String,
    /// If it has these, it has no rows in the other two.
    pub shards: Option<Shards>,
}

impl Tables {
    pub fn new(kb: i32, are_own: bool) -> Self {
        let [term, fact] = ["term", "fact"].map(|name| if are_own { format!("{name}_{kb}") } else { name.to_owned() });
        Self { kb, are_own, term, fact, shards: None }
    }

    pub fn sharded(kb: i32, shards: Shards) -> Self {
        Self { shards: Some(shards), ..Self::new(kb, true) }
    }

    /// Makes the own tables, without indexes, and moves the terms there.
    pub fn create(&self) -> String {
        let Self { kb, term, fact, .. } = self;
        format!(
            "CREATE TABLE {term} (LIKE term); CREATE TABLE {fact} (LIKE fact); ALTER TABLE {fact} REPLICA IDENTITY FULL;
            WITH moved AS (DELETE FROM term WHERE kb = {kb} RETURNING *) INSERT INTO {term} SELECT * FROM moved ORDER BY id;
            UPDATE kb SET has_own_tables = true WHERE id = {kb}; SET LOCAL maintenance_work_mem = '256MB'"
        )
    }

    pub fn index_hashes(&self) -> String {
        if let Some(shards) = &self.shards {
            return shards.index_hashes();
        }
        format!("CREATE INDEX ON {} (hash)", self.term)
    }

    pub fn index_the_rest(&self) -> String {
        let Self { term, fact, .. } = self;
        format!(
            "ALTER TABLE {term} ADD PRIMARY KEY (kb, id);
            CREATE UNIQUE INDEX ON {fact} (predicate, subject, object) WHERE subject > 0;
            CREATE INDEX ON {fact} (predicate, object, subject) WHERE object > 0;
            SET LOCAL default_statistics_target = 30; ANALYZE {term} (kb, id), {fact}"
        )
    }

    /// Leaves fresh statistics, and a visibility map that lets the indexes answer alone.
    pub fn vacuum(&self) -> String {
        match &self.shards {
            Some(shards) => shards.vacuum(),
            None => format!(
                "VACUUM (ANALYZE, SKIP_LOCKED, INDEX_CLEANUP off) dlog.{}, dlog.{} (kb, id)",
                self.fact, self.term
            ),
        }
    }

    /// The condition for the facts of this knowledge base, in either table.
    pub fn its_facts(&self) -> String {
        format!("predicate = ANY (ARRAY(SELECT id FROM predicate WHERE kb = {})) AND subject > 0", self.kb)
    }

    /// Removes its rows from the shared tables, but for that in `kb`.
    pub fn remove(&self) -> String {
        let (kb, facts) = (self.kb, self.its_facts());
        let by_kb = ["term", "predicate", "last_use", "retirement"]
            .map(|table| format!("DELETE FROM {table} WHERE kb = {kb};"));
        format!("DELETE FROM fact WHERE {facts}; {}", by_kb.concat())
    }
}

/// Drops the tables of knowledge bases that are gone, and those that one has left for shards once they have no reader.
/// Each has a transaction to itself, which cannot deadlock with a query. One that a long query holds is left for the next time.
pub(super) fn drop_orphans(connection: &Connection<'_>) -> Result<()> {
    let select = format!(
        "SELECT tablename::text FROM pg_tables WHERE schemaname = 'dlog' \
        AND tablename ~ '^(term|fact|shard_(term|fact|hash|mark))_[0-9]+$' \
        AND NOT EXISTS (SELECT FROM kb WHERE id::text = substring(tablename FROM '[0-9]+$') \
            AND (shards IS NULL OR tablename ~ '^shard' OR EXISTS (SELECT FROM retirement r \
                WHERE r.kb = kb.id AND r.generation = 1 AND age(r.xmin) <= {OLDEST_SNAPSHOT})))"
    );
    connection.begin_again(BEGIN_WRITING)?;
    let orphans = connection.rows::<(String,)>(query(select))?;
    connection.commit()?;
    for (table,) in orphans {
        connection
            .begin_again(&format!("{BEGIN_WRITING}; SET LOCAL lock_timeout = '2s'; DROP TABLE IF EXISTS {table}"))?;
        connection.commit()?;
    }
    Ok(())
}
