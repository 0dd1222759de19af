//! A knowledge base in the distributed tables of Citus. docs/sharding.md has the layout.
//!
//! Citus commits on all workers or on none, but not at one instant, and gives a reader no snapshot of them all. So each
//! commit is a *generation*, and a fact's row says in which it was born and in which it died. A reader learns its
//! generation from its snapshot of the coordinator, and sees the rows that lived then.

mod aggregates;
mod dictionary;
mod expressions;
mod facts;
mod generations;
mod plan;
mod schema;
mod stars;

pub(super) use aggregates::ShardedFacts;
pub(super) use generations::OLDEST_SNAPSHOT;
pub(super) use plan::ShardedPlan;

use super::connection::Connection;
use crate::{Result, StoreError};

/// When a fact dies that has not been removed.
const NEVER: i64 = i64::MAX;
/// A statement for no more keys goes only to their shards. `on_shards` has this number too.
const FEW_KEYS: usize = 16;

/// A worker must read each statement's rows afresh, and not from a snapshot that may be older than our generation.
/// Citus needs the parameters to plan, and the coordinator only joins what has no index.
const SETTINGS: &str = "SET LOCAL citus.select_opens_transaction_block = off; \
    SET LOCAL citus.enable_local_execution = off; SET LOCAL citus.node_connection_timeout = '5s'; \
    SET LOCAL plan_cache_mode = force_custom_plan; SET LOCAL enable_hashjoin = on";

/// The tables of one knowledge base, as of one generation.
#[derive(Clone, Debug)]
pub(super) struct Shards {
    pub kb: i32,
    pub count: u32,
    /// For a writer, the one that it is making.
    generation: i64,
    /// Each fact by its subject, and if it has an object, by that as well.
    fact: String,
    /// Each term by its id.
    term: String,
    /// Each id by the hash of its term.
    hash: String,
    /// The generation that each shard has reached.
    mark: String,
}

impl Shards {
    fn new(kb: i32, count: u32, generation: i64) -> Self {
        let [fact, term, hash, mark] = ["fact", "term", "hash", "mark"].map(|name| format!("shard_{name}_{kb}"));
        Self { kb, count, generation, fact, term, hash, mark }
    }

    /// Those of the knowledge base `kb`, as the transaction sees it.
    fn open(connection: &Connection<'_>, kb: i32) -> Result<Self> {
        prepare(connection)?;
        let select = sqlx::query_as("SELECT shards, generation FROM kb WHERE id = $1").bind(kb);
        let (count, generation): (i32, i64) =
            connection.rows(select)?.pop().ok_or_else(|| StoreError::Failed("a knowledge base has vanished".into()))?;
        Ok(Self::new(kb, count as u32, generation))
    }

    /// The condition that the row `f` of the table of facts is in this generation.
    fn is_alive(&self, f: &str) -> String {
        format!("{f}.born <= {0} AND {f}.died > {0}", self.generation)
    }
}

/// Makes the transaction fit for statements on shards.
pub(super) fn prepare(connection: &Connection<'_>) -> Result<()> {
    connection.expect_workers();
    connection.execute(SETTINGS)
}

/// A statement as an argument of `on_shards`. Ours hold no text of the user's.
fn quoted(statement: &str) -> String {
    format!("$q${statement}$q$")
}
