//! The tables: migrating the shared ones, and making those that one knowledge base has to itself.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Connection as _, PgConnection, SqlStr};

use super::connection::Connection;
use crate::{Result, StoreError};

/// In order; the place of each, from 1, is the format that it makes.
const MIGRATIONS: [(&str, &str); 3] = [
    ("knowledge bases", include_str!("../../migrations/0001_knowledge_bases.sql")),
    ("statistics and own tables", include_str!("../../migrations/0002_statistics_and_own_tables.sql")),
    ("last use", include_str!("../../migrations/0003_last_use.sql")),
];

pub(super) async fn migrate(mut connection: PgConnection) -> Result<()> {
    // The lock keeps servers that start together from making the schema twice. It ends with the connection.
    let prepare = "SELECT pg_advisory_lock(hashtext('dlog')); SET search_path = dlog";
    sqlx::raw_sql(prepare).execute(&mut connection).await?;
    // Asked first, as a user who owns the schema may lack the right to create one.
    if sqlx::query_scalar("SELECT to_regnamespace('dlog') IS NULL").fetch_one(&mut connection).await? {
        sqlx::raw_sql("CREATE SCHEMA dlog").execute(&mut connection).await?;
    }
    let migrations = MIGRATIONS.into_iter().zip(1..).map(|((description, sql), format)| {
        Migration::new(format, description.into(), MigrationType::Simple, SqlStr::from_static(sql), false)
    });
    Migrator::with_migrations(migrations.collect()).run(&mut connection).await.map_err(|error| match error {
        MigrateError::VersionMissing(newer) => {
            StoreError::Failed(format!("the database is in format {newer}, which is newer than this version of dlog"))
        }
        other => StoreError::Failed(format!("cannot migrate the database: {other}")),
    })?;
    Ok(connection.close().await?)
}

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
}

impl Tables {
    pub fn new(kb: i32, are_own: bool) -> Self {
        let [term, fact] = ["term", "fact"].map(|name| if are_own { format!("{name}_{kb}") } else { name.to_owned() });
        Self { kb, are_own, term, fact }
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

    /// The condition for the facts of this knowledge base, in either table.
    pub fn its_facts(&self) -> String {
        format!("predicate = ANY (ARRAY(SELECT id FROM predicate WHERE kb = {})) AND subject > 0", self.kb)
    }

    /// Removes its rows from the shared tables, but for that in `kb`.
    pub fn remove(&self) -> String {
        let (kb, facts) = (self.kb, self.its_facts());
        let by_kb = ["term", "predicate", "last_use"].map(|table| format!("DELETE FROM {table} WHERE kb = {kb};"));
        format!("DELETE FROM fact WHERE {facts}; {}", by_kb.concat())
    }
}

/// Drops the own tables of knowledge bases that are gone. Each has a transaction to itself, which
/// cannot deadlock with a query. One that a long query holds is left for the next time.
pub(super) fn drop_orphans(connection: &Connection<'_>) -> Result<()> {
    let select = "SELECT tablename::text FROM pg_tables WHERE schemaname = 'dlog' AND tablename ~ '^(term|fact)_[0-9]+$' \
        AND NOT EXISTS (SELECT FROM kb WHERE id::text = substr(tablename, 6))";
    for (table,) in connection.rows::<(String,)>(sqlx::query_as(select))? {
        connection.execute(&format!("BEGIN; SET LOCAL lock_timeout = '2s'; DROP TABLE IF EXISTS {table}; COMMIT"))?;
    }
    Ok(())
}
