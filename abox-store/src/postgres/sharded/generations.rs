//! When a generation can be read, and when its dead rows can go.

use std::time::{Duration, Instant};

use super::Shards;
use crate::postgres::connection::{Connection, query};
use crate::{Result, StoreError};

/// So many keys for each shard, counted from 1, reach all of them, for any number of shards that we allow.
const MARKS_PER_SHARD: i64 = 16;
/// How long to wait for a worker to learn of a commit. It takes longer only if a machine failed during that commit.
const PATIENCE: Duration = Duration::from_secs(3);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

/// The age of the oldest snapshot that another session has. All of them see a committed row that is older.
pub(in crate::postgres) const OLDEST_SNAPSHOT: &str = "(SELECT coalesce(max(age(backend_xmin)), -1) FROM pg_stat_activity \
    WHERE datname = current_database() AND pid <> pg_backend_pid())";

impl Shards {
    pub(super) fn marks(&self) -> i64 {
        MARKS_PER_SHARD * i64::from(self.count)
    }

    /// Waits until each shard has this generation, and returns the latest that any has.
    fn await_commit(&self, connection: &Connection<'_>) -> Result<i64> {
        let select = format!(
            "SELECT count(*) FILTER (WHERE generation >= {}), coalesce(max(generation), 0) FROM {}",
            self.generation, self.mark
        );
        let (started, mut pause) = (Instant::now(), Duration::from_millis(1));
        loop {
            let (reached, latest): (i64, i64) =
                connection.rows(query(select.clone()).persistent(false))?.pop().unwrap_or_default();
            if reached == self.marks() {
                return Ok(latest);
            }
            if started.elapsed() > PATIENCE {
                return Err(StoreError::Unavailable(
                    "a worker does not have the last write yet; Citus gives it that when it next recovers prepared \
                     transactions"
                        .into(),
                ));
            }
            std::thread::sleep(pause);
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }

    /// The generation that the transaction sees, once it can be read.
    pub fn for_reading(connection: &Connection<'_>, kb: i32) -> Result<Self> {
        let shards = Self::open(connection, kb)?;
        shards.await_commit(connection).map(|_| shards)
    }

    /// The generation after the last, for a writer who has the lock.
    pub fn for_writing(connection: &Connection<'_>, kb: i32) -> Result<Self> {
        let last = Self::open(connection, kb)?;
        if last.await_commit(connection)? > last.generation {
            return Err(StoreError::Failed(
                "a worker has a write that the coordinator does not; restore all machines to one point".into(),
            ));
        }
        Ok(Self { generation: last.generation + 1, ..last })
    }

    /// Notes that this generation leaves rows behind.
    pub fn retire(&self, connection: &Connection<'_>) -> Result<()> {
        connection.execute(&format!(
            "INSERT INTO retirement VALUES ({}, {}) ON CONFLICT DO NOTHING",
            self.kb, self.generation
        ))
    }

    /// Ends the write, and deletes the rows that no reader can see any more. Returns whether the tables that it was moved
    /// from may be as free to go.
    pub fn seal(&self, connection: &Connection<'_>) -> Result<bool> {
        let Self { kb, generation, fact, mark, .. } = self;
        let forget = format!(
            "DELETE FROM retirement WHERE kb = $1 AND generation < $2 AND age(xmin) > {OLDEST_SNAPSHOT} RETURNING generation"
        );
        let unseen: Vec<(i64,)> = connection.rows(query(forget).bind(kb).bind(generation))?;
        if let Some((last,)) = unseen.iter().max() {
            connection.execute(&format!("DELETE FROM {fact} WHERE died <= {last}"))?;
        }
        connection.execute(&format!(
            "UPDATE {mark} SET generation = {generation}; UPDATE kb SET generation = {generation} WHERE id = {kb}"
        ))?;
        Ok(*generation == 1 || unseen.contains(&(1,)))
    }
}
