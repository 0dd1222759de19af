//! The PostgreSQL store. The database holds everything, so any number of servers can share it.

pub(crate) mod connection;
mod expressions;
mod facts;
mod known;
mod layout;
mod link;
mod migrations;
pub(crate) mod optimism;
mod orphans;
mod patterns;
pub(crate) mod pool;
mod predicates;
mod schema;
mod sharded;
mod snapshot;
mod sorter;
mod sql;
mod terms;
mod text;
mod trial;
mod writing;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crate::turns::{Turn, Turns};
use crate::{Meter, Result, Snapshot, Store, StoreError, Transaction};
use connection::{Connection, Subject};
use known::{KnownState, Recent};
use pool::{MAX_CONNECTIONS, Pool};
use schema::Tables;
use snapshot::PostgresSnapshot;
pub(crate) use snapshot::sql_for;

pub(crate) const BEGIN_READING: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/// Writers of a knowledge base queue on its row, so each sees a state that stands still.
const BEGIN_WRITING: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// The other connections are kept for readers.
const MAX_WRITERS: usize = MAX_CONNECTIONS * 2 / 5;

/// Our statements spell out their plans; see `sql`.
const SETTINGS: [(&str, &str); 9] = [
    ("search_path", "dlog"),
    ("enable_seqscan", "off"),
    ("enable_bitmapscan", "off"),
    ("enable_nestloop", "off"),
    ("enable_hashjoin", "off"),
    ("join_collapse_limit", "1"),
    ("parallel_tuple_cost", "0.01"),
    ("plan_cache_mode", "force_generic_plan"),
    ("work_mem", "64MB"),
];

/// Knowledge bases in the schema `dlog` of one database.
pub struct PostgresStore {
    pool: Pool,
    standbys: Vec<Pool>,
    /// Counts the reads, which take the standbys in turn.
    reads: AtomicUsize,
    turns: Turns,
    /// Why nothing can be written, if we may not migrate the database.
    unmigrated: Option<String>,
    /// By stamp.
    states: Recent<u64, Arc<KnownState>, 64>,
    /// The stamp that each knowledge base last had: on the primary, or on the standby at that place.
    last_stamps: Recent<(Option<usize>, String), u64, 1024>,
}

impl PostgresStore {
    /// Connects, and applies the migrations that the database lacks. Reads may go to its `standbys`.
    pub fn connect(url: &str, standbys: &[&str]) -> Result<Self> {
        let pool = Pool::new(url, &SETTINGS)?;
        let standbys = standbys.iter().map(|url| Pool::new(url, &SETTINGS)).collect::<Result<_>>()?;
        let (unmigrated, turns) = (migrations::migrate(&pool)?, Turns::new(MAX_WRITERS));
        let (states, last_stamps) = Default::default();
        Ok(Self { pool, standbys, reads: AtomicUsize::new(0), turns, unmigrated, states, last_stamps })
    }

    fn take_turn(&self, name: &str, meter: &Meter) -> Result<Turn<'_>> {
        match &self.unmigrated {
            Some(cause) => Err(StoreError::Forbidden(cause.clone())),
            None => self.turns.take(name, meter),
        }
    }

    /// Reads from a standby, or else from the primary. Only an optimistic read is sure to have `min_version`.
    fn read_from(
        &self,
        standby: Option<usize>,
        name: &str,
        min_version: u64,
        meter: Arc<Meter>,
    ) -> Result<PostgresSnapshot<'_, ()>> {
        let (pool, place) = (standby.map_or(&self.pool, |place| &self.standbys[place]), (standby, name.to_owned()));
        let subject = Subject::KnowledgeBase(name.to_owned());
        let last = self.last_stamps.get(&place).and_then(|stamp| self.states.get(&stamp));
        if let Some(state) = last.filter(|state| state.catalog.version >= min_version || min_version == u64::MAX)
            && let Some(connection) = Connection::if_optimistic(pool, subject.clone(), &meter)?
        {
            return Ok(PostgresSnapshot::optimistic(connection, state));
        }
        self.last_stamps.remove(&place);
        let snapshot =
            PostgresSnapshot::open(self, Connection::begin(pool, BEGIN_READING, subject, meter)?, name, false, ())?;
        match (snapshot.layout.shards(), standby) {
            (None, _) => self.last_stamps.insert(place, snapshot.catalog.stamp),
            // Rows stay in the shards only for the snapshots that the primary knows of.
            (Some(_), Some(_)) => return Err(StoreError::Unavailable("a standby cannot read shards".into())),
            (Some(_), None) => {}
        }
        Ok(snapshot)
    }

    fn begin(&self, begin: &str, name: &str, meter: Arc<Meter>) -> Result<Connection<'_>> {
        Connection::begin(&self.pool, begin, Subject::KnowledgeBase(name.to_owned()), meter)
    }
}

impl Store for PostgresStore {
    fn list(&self) -> Result<Vec<String>> {
        let connection = self.begin(BEGIN_READING, "", Arc::default())?;
        let names = connection.rows(sqlx::query_as("SELECT name FROM kb ORDER BY name COLLATE \"C\""))?;
        Ok(names.into_iter().map(|(name,)| name).collect())
    }

    fn remove(&self, name: &str) -> Result<()> {
        let _turn = self.take_turn(name, &Meter::default())?;
        let connection = self.begin(BEGIN_WRITING, name, Arc::default())?;
        let delete = "WITH gone AS (DELETE FROM kb WHERE name = $1 RETURNING id, version), \
            noted AS (INSERT INTO dropped SELECT $1, version FROM gone \
                ON CONFLICT (name) DO UPDATE SET version = excluded.version, at = now()), \
            forgotten AS (DELETE FROM dropped WHERE name = ANY (ARRAY(SELECT name FROM dropped \
                WHERE at < now() - interval '30 days' AND name <> $1 FOR UPDATE SKIP LOCKED))) \
            SELECT id FROM gone";
        let found = connection.rows(sqlx::query_as(delete).bind(name))?;
        let &(kb,) = found.first().ok_or_else(|| StoreError::NotFound(name.to_owned()))?;
        connection.execute(&Tables::new(kb, false).remove())?;
        connection.commit()?;
        if let Err(error) = orphans::drop_orphans(&connection) {
            tracing::warn!(%error, "the knowledge base is dropped, but its tables are left until the next is");
        }
        Ok(())
    }

    fn read(&self, name: &str, min_version: u64, meter: Arc<Meter>) -> Result<Box<dyn Snapshot + '_>> {
        let turn = self.reads.fetch_add(1, Ordering::Relaxed).checked_rem(self.standbys.len());
        // Whatever keeps a standby from serving, the primary does.
        match turn
            .filter(|_| min_version < u64::MAX)
            .map(|turn| self.read_from(Some(turn), name, min_version, Arc::clone(&meter)))
        {
            Some(Ok(snapshot)) if snapshot.catalog.version >= min_version => return Ok(Box::new(snapshot)),
            Some(Err(error)) => tracing::debug!(%error, "a standby could not serve a read"),
            _ => {}
        }
        Ok(Box::new(self.read_from(None, name, min_version, meter)?))
    }

    fn write(&self, name: &str, create: bool, meter: Arc<Meter>) -> Result<Box<dyn Transaction + '_>> {
        let turn = self.take_turn(name, &meter)?;
        let connection = self.begin(BEGIN_WRITING, name, meter)?;
        self.last_stamps.remove(&(None, name.to_owned()));
        if create {
            let insert = "INSERT INTO kb (name, stamp, version) SELECT $1, $2, coalesce((SELECT version FROM dropped WHERE name = $1), 0) \
                WHERE NOT EXISTS (SELECT FROM kb WHERE name = $1) ON CONFLICT DO NOTHING RETURNING id";
            connection.rows::<(i32,)>(sqlx::query_as(insert).bind(name).bind(crate::new_stamp() as i64))?;
        }
        Ok(Box::new(writing::start(self, connection, turn)?))
    }

    fn touch(&self, name: &str) -> Result<()> {
        let connection =
            self.begin(&format!("{BEGIN_WRITING}; SET LOCAL synchronous_commit = off"), name, Arc::default())?;
        let update = "UPDATE last_use SET at = now() WHERE kb = (SELECT id FROM kb WHERE name = $1) RETURNING kb";
        connection.rows::<(i32,)>(sqlx::query_as(update).bind(name))?;
        connection.commit()
    }

    fn idle_time(&self, name: &str) -> Result<Duration> {
        let connection = self.begin(BEGIN_WRITING, name, Arc::default())?;
        let select = "INSERT INTO last_use (kb) SELECT id FROM kb WHERE name = $1 ON CONFLICT (kb) DO UPDATE SET at = last_use.at \
            RETURNING extract(epoch FROM now() - at)::float8";
        let seconds = connection.rows::<(f64,)>(sqlx::query_as(select).bind(name))?.pop();
        connection.commit()?;
        Ok(seconds.and_then(|(seconds,)| Duration::try_from_secs_f64(seconds).ok()).unwrap_or_default())
    }

    fn ping(&self) -> Result<()> {
        self.begin(BEGIN_READING, "", Arc::default()).map(drop)
    }
}
