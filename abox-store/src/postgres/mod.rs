//! The PostgreSQL store. The database holds everything, so any number of servers can share it.

mod connection;
mod session;
mod sql;
mod text;
mod writer;

use std::str::FromStr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use indexmap::IndexMap;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection as _, PgPool};
use tokio::runtime::{Handle, Runtime};

use crate::{Catalog, Meter, Result, Snapshot, Store, StoreError, Transaction};
use connection::Connection;
use session::Session;

const MAX_CONNECTIONS: u32 = 20;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// Our statements spell out their join order and indexes; see `sql`. The check interval makes the
/// server end a statement whose connection we have closed.
const SETTINGS: &str = "SET search_path = dlog; SET jit = off; SET enable_seqscan = off; SET enable_bitmapscan = off; \
    SET work_mem = '64MB'; SET client_min_messages = warning; SET client_connection_check_interval = 200";

/// Knowledge bases in the schema `dlog` of one database.
pub struct PostgresStore {
    pool: PgPool,
    /// Drives the sockets, so that callers need no runtime and block none.
    runtime: Option<Runtime>,
    handle: Handle,
    /// The catalogs last read, by stamp.
    catalogs: Mutex<IndexMap<u64, Arc<Catalog>>>,
}

impl PostgresStore {
    /// Connects, and applies the migrations that the database lacks.
    pub fn connect(url: &str) -> Result<Self> {
        // The parser's message may quote the URL, password and all.
        let options = PgConnectOptions::from_str(url).ok().filter(|_| url.starts_with("postgres"));
        let options = options.ok_or_else(|| {
            StoreError::Failed("the database URL is not of the form postgres://user:password@host:port/database".into())
        })?;
        let options = options.application_name("dlog").disable_statement_logging();
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("dlog-postgres")
            .enable_all()
            .build();
        let runtime = runtime.map_err(|error| StoreError::Failed(error.to_string()))?;
        let pool = runtime.block_on(async {
            tokio::time::timeout(CONNECT_TIMEOUT, options.connect())
                .await
                .map_err(|_| sqlx::Error::PoolTimedOut)?
                .map(migrate)?
                .await?;
            let pool = PgPoolOptions::new().max_connections(MAX_CONNECTIONS).acquire_timeout(CONNECT_TIMEOUT);
            let pool = pool.after_connect(|connection, _| {
                Box::pin(async move { sqlx::raw_sql(SETTINGS).execute(connection).await.map(drop) })
            });
            Ok::<_, StoreError>(pool.connect_lazy_with(options))
        })?;
        Ok(Self { pool, handle: runtime.handle().clone(), runtime: Some(runtime), catalogs: Mutex::default() })
    }

    fn begin(&self, begin: &'static str, meter: Arc<Meter>) -> Result<Connection> {
        Connection::begin(&self.pool, &self.handle, begin, meter)
    }
}

async fn migrate(mut connection: sqlx::PgConnection) -> Result<()> {
    // The lock keeps servers that start together from making the schema twice. It ends with the connection.
    let prepare = "SELECT pg_advisory_lock(hashtext('dlog')); SET search_path = dlog";
    sqlx::raw_sql(prepare).execute(&mut connection).await?;
    // Asked first, as a user who owns the schema may lack the right to create one.
    if sqlx::query_scalar("SELECT to_regnamespace('dlog') IS NULL").fetch_one(&mut connection).await? {
        sqlx::raw_sql("CREATE SCHEMA dlog").execute(&mut connection).await?;
    }
    sqlx::migrate!("./migrations").run(&mut connection).await.map_err(|error| match error {
        sqlx::migrate::MigrateError::VersionMissing(newer) => {
            StoreError::Failed(format!("the database is in format {newer}, which is newer than this version of dlog"))
        }
        other => StoreError::Failed(format!("cannot migrate the database: {other}")),
    })?;
    Ok(connection.close().await?)
}

impl Drop for PostgresStore {
    fn drop(&mut self) {
        // A plain drop would panic inside another runtime.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

impl Store for PostgresStore {
    fn list(&self) -> Result<Vec<String>> {
        let names = sqlx::query_scalar("SELECT name FROM kb ORDER BY name COLLATE \"C\"").fetch_all(&self.pool);
        Ok(self.handle.block_on(names)?)
    }

    fn remove(&self, name: &str) -> Result<()> {
        let connection = self.begin("BEGIN", Arc::default())?;
        let found: Vec<(i32,)> =
            connection.rows(sqlx::query_as("DELETE FROM kb WHERE name = $1 RETURNING id").bind(name))?;
        let (kb,) = found.first().ok_or_else(|| StoreError::NotFound(name.to_owned()))?;
        connection.execute(
            ["fact", "term", "predicate"].map(|table| format!("DELETE FROM {table} WHERE kb = {kb};")).concat(),
        )?;
        connection.commit()
    }

    fn read(&self, name: &str, meter: Arc<Meter>) -> Result<Box<dyn Snapshot + '_>> {
        let connection = self.begin("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", meter)?;
        Ok(Box::new(Session::open(self, connection, name, false, ())?))
    }

    fn write(&self, name: &str, create: bool, meter: Arc<Meter>) -> Result<Box<dyn Transaction + '_>> {
        // Writers of a knowledge base queue on its row, so each sees a state that stands still.
        let connection = self.begin("BEGIN ISOLATION LEVEL READ COMMITTED", meter)?;
        if create {
            let insert = "INSERT INTO kb (name, stamp) SELECT $1, $2 WHERE NOT EXISTS (SELECT FROM kb WHERE name = $1) ON CONFLICT DO NOTHING RETURNING id";
            connection.rows::<(i32,)>(sqlx::query_as(insert).bind(name).bind(crate::new_stamp() as i64))?;
        }
        Ok(Box::new(writer::start(self, connection, name)?))
    }

    fn ping(&self) -> Result<()> {
        let ping =
            async { tokio::time::timeout(Duration::from_secs(2), sqlx::raw_sql("SELECT 1").execute(&self.pool)).await };
        Ok(self.handle.block_on(ping).unwrap_or(Err(sqlx::Error::PoolTimedOut)).map(drop)?)
    }
}
