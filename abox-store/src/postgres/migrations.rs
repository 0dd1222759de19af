//! Bringing the shared tables to this release's format.

use sqlx::SqlStr;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};

use super::BEGIN_WRITING;
use super::connection::{Connection, Subject};
use super::pool::Pool;
use crate::{Result, StoreError};

/// In order; the place of each, from 1, is the format that it makes.
const MIGRATIONS: [(&str, &str); 5] = [
    ("knowledge bases", include_str!(concat!("../../", env!("DLOG_MIGRATIONS"), "/0001_knowledge_bases.sql"))),
    (
        "statistics and own tables",
        include_str!(concat!("../../", env!("DLOG_MIGRATIONS"), "/0002_statistics_and_own_tables.sql")),
    ),
    ("last use", include_str!(concat!("../../", env!("DLOG_MIGRATIONS"), "/0003_last_use.sql"))),
    ("dropped", include_str!(concat!("../../", env!("DLOG_MIGRATIONS"), "/0004_dropped.sql"))),
    ("shards", include_str!(concat!("../../", env!("DLOG_MIGRATIONS"), "/0005_shards.sql"))),
];
const FORMAT: i64 = MIGRATIONS.len() as i64;
/// The later formats add only what writers and sharded knowledge bases need.
const OLDEST_READABLE: i64 = 3;

/// Migrates the database if it is behind. Only then does that take a lock, or any right but to read.
///
/// Returns why nothing can be written, if it is left in an older format.
pub(super) fn migrate(pool: &Pool) -> Result<Option<String>> {
    let begin = |begin| Connection::begin(pool, begin, Subject::Store, Default::default());
    let found = format_of(&begin("BEGIN ISOLATION LEVEL READ COMMITTED READ ONLY")?)?;
    if found == FORMAT {
        return Ok(None);
    }
    match apply(&begin(BEGIN_WRITING)?) {
        Ok(()) => Ok(None),
        Err(cause @ (StoreError::Forbidden(_) | StoreError::ReadOnly(_))) => {
            let task = match found {
                0 => "the database has no tables of dlog yet".to_owned(),
                _ => format!("the database has to go from format {found} to {FORMAT}"),
            };
            let why = format!(
                "{task}; run dlog once on the primary, as a role that may create tables in the schema dlog ({cause})"
            );
            if found >= OLDEST_READABLE { Ok(Some(why)) } else { Err(StoreError::Forbidden(why)) }
        }
        Err(error) => Err(error),
    }
}

/// 0 if there are no tables.
fn format_of(connection: &Connection<'_>) -> Result<i64> {
    let exists = sqlx::query_as("SELECT to_regclass('dlog._sqlx_migrations') IS NOT NULL");
    if connection.rows::<(bool,)>(exists)? != [(true,)] {
        return Ok(0);
    }
    let latest = sqlx::query_as("SELECT coalesce(max(version), 0) FROM dlog._sqlx_migrations");
    match connection.rows::<(i64,)>(latest)?.pop().unwrap_or_default() {
        (newer,) if newer > FORMAT => Err(StoreError::Failed(format!(
            "the database is in format {newer}, which is newer than this version of dlog"
        ))),
        (found,) => Ok(found),
    }
}

/// It is all one transaction, so that the lock ends with it, also behind a pooler.
fn apply(connection: &Connection<'_>) -> Result<()> {
    // Servers that start together take turns here, and the later ones find nothing left to do.
    connection.execute("SELECT pg_advisory_xact_lock(hashtext('dlog'))")?;
    if format_of(connection)? == FORMAT {
        return Ok(());
    }
    // Asked first, as a user who owns the schema may lack the right to create one.
    if connection.rows::<(bool,)>(sqlx::query_as("SELECT to_regnamespace('dlog') IS NULL"))? == [(true,)] {
        connection.execute("CREATE SCHEMA dlog")?;
    }
    // With `no_tx`, the migrator starts no transaction of its own.
    let migrations = MIGRATIONS.into_iter().zip(1..).map(|((description, sql), format)| {
        Migration::new(format, description.into(), MigrationType::Simple, SqlStr::from_static(sql), true)
    });
    let mut migrator = Migrator::with_migrations(migrations.collect());
    migrator.set_locking(false);
    connection.run(&connection.meter, async |connection| {
        migrator.run(connection).await.map_err(|error| match error {
            MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _) => cause,
            other => other.into(),
        })
    })?;
    connection.commit()
}
