//! Making the distributed tables, and moving a knowledge base into them.

use super::{NEVER, Shards, prepare};
use crate::postgres::connection::Connection;
use crate::postgres::schema::Tables;
use crate::{Result, StoreError};

const MAX_SHARDS: u32 = 1024;

impl Shards {
    /// Makes the tables, with no indexes, for a write that is their first generation.
    pub fn create(connection: &Connection<'_>, kb: i32, count: u32) -> Result<Self> {
        if !(1..=MAX_SHARDS).contains(&count) {
            return Err(StoreError::Unsupported(format!(
                "the number of shards is from 1 to {MAX_SHARDS}, not {count}"
            )));
        }
        let has_citus = sqlx::query_as("SELECT to_regproc('create_distributed_table') IS NOT NULL");
        if connection.rows::<(bool,)>(has_citus)? != [(true,)] {
            return Err(StoreError::Unsupported(
                "shards need Citus, and this database does not have it: connect to the coordinator of a cluster, \
                 and run CREATE EXTENSION citus"
                    .into(),
            ));
        }
        prepare(connection)?;
        let shards = Self::new(kb, count, 1);
        let Self { fact, term, hash, mark, .. } = &shards;
        connection.execute(&format!(
            "CREATE TABLE {mark} (key bigint PRIMARY KEY, generation bigint NOT NULL);
            CREATE TABLE {term} (id bigint NOT NULL, text text NOT NULL);
            CREATE TABLE {hash} (high bigint NOT NULL, low bigint NOT NULL, id bigint NOT NULL);
            CREATE TABLE {fact} (
                key bigint NOT NULL, other bigint NOT NULL, born bigint NOT NULL, died bigint NOT NULL, relation integer NOT NULL
            );
            SELECT create_distributed_table('{mark}', 'key', colocate_with => 'none', shard_count => {count});
            SELECT create_distributed_table('{term}', 'id', colocate_with => '{mark}');
            SELECT create_distributed_table('{hash}', 'high', colocate_with => '{mark}');
            SELECT create_distributed_table('{fact}', 'key', colocate_with => '{mark}');
            INSERT INTO {mark} SELECT generate_series(1, {marks}), 0;
            UPDATE kb SET shards = {count}, has_own_tables = NULL WHERE id = {kb}",
            marks = shards.marks()
        ))?;
        Ok(shards)
    }

    pub fn index_hashes(&self) -> String {
        format!("ALTER TABLE {0} ADD CONSTRAINT {0}_pkey PRIMARY KEY (high, low) INCLUDE (id)", self.hash)
    }

    /// Each table gets a primary key, without which Citus could not move a shard while it is written.
    pub fn index_the_rest(&self, connection: &Connection<'_>) -> Result<()> {
        let Self { fact, term, .. } = self;
        // Citus would send the workers all of a text with several of these.
        let statements = [
            format!("ALTER TABLE {term} ADD CONSTRAINT {term}_pkey PRIMARY KEY (id)"),
            format!(
                "ALTER TABLE {fact} ADD CONSTRAINT {fact}_pkey PRIMARY KEY (relation, key, other, died) INCLUDE (born)"
            ),
            format!("CREATE INDEX {fact}_dead ON {fact} (died) WHERE died < {NEVER}"),
            format!("ANALYZE {fact}"),
        ];
        statements.iter().try_for_each(|statement| connection.execute(statement))
    }

    pub fn vacuum(&self) -> String {
        let Self { fact, term, hash, .. } = self;
        format!("VACUUM (ANALYZE, SKIP_LOCKED) dlog.{fact}, dlog.{term} (id), dlog.{hash} (high)")
    }

    /// Takes over all terms and facts. Tables of its own stay for the readers that have begun.
    pub fn take_from(&self, connection: &Connection<'_>, tables: &Tables) -> Result<()> {
        let Self { kb, fact, term, hash, generation, .. } = self;
        let its_terms = format!("FROM {} WHERE kb = {kb}", tables.term);
        let its_facts = format!("FROM {} WHERE {}", tables.fact, tables.its_facts());
        let [high, low] =
            [1, 9].map(|start| format!("('x' || encode(substr(hash, {start}, 8), 'hex'))::bit(64)::bigint"));
        connection.execute(&format!(
            "INSERT INTO {term} SELECT id, text {its_terms};
            INSERT INTO {hash} SELECT {high}, {low}, id {its_terms};
            INSERT INTO {fact} SELECT subject, object, {generation}, {NEVER}, predicate {its_facts};
            INSERT INTO {fact} SELECT object, subject, {generation}, {NEVER}, -predicate {its_facts} AND object > 0"
        ))?;
        if tables.are_own {
            self.retire(connection)
        } else {
            connection.execute(&format!("DELETE {its_terms}; DELETE {its_facts}"))
        }
    }
}
