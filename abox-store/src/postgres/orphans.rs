//! Dropping the tables that nothing needs any more.

use super::BEGIN_WRITING;
use super::connection::{Connection, query};
use super::sharded::OLDEST_SNAPSHOT;
use crate::Result;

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
