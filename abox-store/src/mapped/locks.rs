//! The locks that a read of mapped tables takes before its snapshot.
//!
//! `TRUNCATE`, and an `ALTER TABLE` that rewrites, are not MVCC-safe: to a snapshot from before their commit, the table
//! is empty. See "Caveats" under "Concurrency Control" in the PostgreSQL manual. `LOCK TABLE` takes no snapshot, so
//! with it first, such a change either has been committed or has to wait.

use crate::Result;
use crate::postgres::connection::Connection;

/// Less than PostgreSQL's default `deadlock_timeout`. So we let go of our locks and start again before a job that
/// reloads the tables in another order is ended for our sake.
pub(super) const LOCK_TIMEOUT: &str = "500ms";
/// Ends that for the rest of a transaction.
pub(super) const WAIT_FOR_LOCKS: &str = "SET LOCAL lock_timeout TO DEFAULT";

#[derive(Default)]
pub(super) struct Locks {
    /// Every table that the mapping reads, also through views and queries.
    tables: Vec<i64>,
    /// Tables and views, by their names in SQL.
    lockable: Vec<String>,
    /// Those of which we may read just some columns. Only a query can lock them, and that takes the snapshot.
    partly_readable: Vec<String>,
}

impl Locks {
    /// Describing a mapping has locked all that it reads.
    pub fn held_by(connection: &Connection<'_>) -> Result<Self> {
        // A lock on a table covers its partitions. Oids below 16384 are the system's own.
        let select = "WITH held AS (SELECT DISTINCT relation FROM pg_locks WHERE pid = pg_backend_pid() AND relation >= 16384) \
            SELECT c.oid::int8, format('%I.%I', nspname, relname), \
                has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') \
                    AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid AND inhparent IN (TABLE held)), \
                has_table_privilege(c.oid, 'SELECT') \
            FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace \
            WHERE c.oid IN (TABLE held) AND relkind IN ('r', 'p', 'v') ORDER BY c.oid";
        let mut this = Self::default();
        for (oid, name, needs_lock, is_readable) in
            connection.rows::<(i64, String, bool, bool)>(sqlx::query_as(select))?
        {
            this.tables.push(oid);
            if needs_lock && is_readable {
                this.lockable.push(name);
            } else if needs_lock {
                this.partly_readable.push(name);
            }
        }
        Ok(this)
    }

    /// The statements that take them, right after `BEGIN`.
    pub fn statements(&self) -> String {
        let mut statements = Vec::new();
        if !self.lockable.is_empty() {
            statements.push(format!("LOCK TABLE {} IN ACCESS SHARE MODE", self.lockable.join(", ")));
        }
        statements.extend(self.partly_readable.iter().map(|table| format!("SELECT FROM {table} LIMIT 0")));
        statements.push(WAIT_FOR_LOCKS.into());
        statements.join("; ")
    }

    pub fn are_all_early(&self) -> bool {
        self.partly_readable.is_empty()
    }

    /// Whether a table's rows are now in another file than the snapshot shows.
    pub fn any_rewritten(&self, connection: &Connection<'_>) -> Result<bool> {
        let select = "SELECT count(*) FROM pg_class WHERE oid = ANY ($1::oid[]) \
            AND relfilenode = coalesce(pg_relation_filenode(oid), 0::oid)";
        let unchanged = connection.rows::<(i64,)>(sqlx::query_as(select).bind(&self.tables))?;
        Ok(unchanged != [(self.tables.len() as i64,)])
    }
}
