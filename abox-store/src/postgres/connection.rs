//! A transaction on one connection, with calls that block and that the meter can stop.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::TryStreamExt;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::QueryAs;
use sqlx::{AssertSqlSafe, FromRow, PgConnection, PgPool, Postgres};
use tokio::runtime::Handle;

use super::MAX_CONNECTIONS;
use super::sql::Statement;
use crate::{Meter, Result, StoreError};

/// How soon a running statement notices that it should stop.
const PATIENCE: Duration = Duration::from_millis(20);
const ROWS_AT_ONCE: usize = 1024;
const COPY_MESSAGE: usize = 256 << 10;
const UNDEFINED_TABLE: &str = "42P01";

pub(super) struct Connection {
    /// `None` once a call has failed.
    pooled: RefCell<Option<PoolConnection<Postgres>>>,
    handle: Handle,
    /// The knowledge base that it is for.
    name: String,
    pub meter: Arc<Meter>,
    committed: Cell<bool>,
}

/// A query whose text holds none of the user's.
pub(super) fn query<T: for<'r> FromRow<'r, PgRow>>(sql: String) -> QueryAs<'static, Postgres, T, PgArguments> {
    sqlx::query_as(AssertSqlSafe(sql))
}

/// Rows in COPY's binary format.
#[derive(Default)]
pub(super) struct CopyRows(Vec<u8>);

impl CopyRows {
    pub fn push<const N: usize>(&mut self, fields: [&[u8]; N]) {
        self.0.extend((N as i16).to_be_bytes());
        for field in fields {
            self.0.extend((field.len() as i32).to_be_bytes());
            self.0.extend(field);
        }
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }
}

impl Connection {
    pub fn begin(pool: &PgPool, handle: &Handle, begin: &str, name: &str, meter: Arc<Meter>) -> Result<Self> {
        // This statement is the test of a pooled connection. After a restart, they may all fail it.
        let mut retries = 0..MAX_CONNECTIONS;
        loop {
            let pooled = RefCell::new(Some(handle.block_on(watched(&meter, pool.acquire()))??));
            let (name, meter) = (name.to_owned(), Arc::clone(&meter));
            let this = Self { pooled, handle: handle.clone(), name, meter, committed: Cell::new(false) };
            match this.execute(begin) {
                Err(StoreError::Unavailable(_)) if retries.next().is_some() => {}
                outcome => return outcome.map(|()| this),
            }
        }
    }

    fn wait<T>(&self, meter: &Meter, work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
        self.handle.block_on(watched(meter, work))?.map_err(|error| match error.as_database_error() {
            // The knowledge base had tables of its own, and was dropped after this transaction began.
            Some(cause) if cause.code().as_deref() == Some(UNDEFINED_TABLE) => StoreError::NotFound(self.name.clone()),
            _ => error.into(),
        })
    }

    /// Gives the connection up if `work` fails.
    fn with<T>(&self, work: impl FnOnce(&mut PgConnection) -> Result<T>) -> Result<T> {
        let mut pooled = self.pooled.borrow_mut();
        let given_up = || StoreError::Unavailable("the connection to PostgreSQL was given up".into());
        let outcome = work(pooled.as_mut().ok_or_else(given_up)?);
        if outcome.is_err() {
            // Closing the socket ends the statement and the transaction. A dropped future would not.
            let _runtime = self.handle.enter();
            drop(pooled.take().map(PoolConnection::detach));
        }
        outcome
    }

    fn run<T>(&self, meter: &Meter, work: impl AsyncFnOnce(&mut PgConnection) -> sqlx::Result<T>) -> Result<T> {
        self.with(|connection| self.wait(meter, work(connection)))
    }

    /// Runs statements that hold no text of the user's.
    pub fn execute(&self, sql: &str) -> Result<()> {
        let started = Instant::now();
        self.run(&self.meter, async |connection| sqlx::raw_sql(AssertSqlSafe(sql)).execute(connection).await)?;
        tracing::trace!(sql, elapsed = ?started.elapsed());
        self.meter.record(0);
        Ok(())
    }

    pub fn rows<T: Send + Unpin + for<'r> FromRow<'r, PgRow>>(
        &self,
        query: QueryAs<'_, Postgres, T, PgArguments>,
    ) -> Result<Vec<T>> {
        self.run(&self.meter, async |connection| query.fetch_all(connection).await)
            .inspect(|rows| self.meter.record(rows.len()))
    }

    /// Gives `visit` the rows as they arrive. It runs outside the runtime, so it may block.
    pub fn stream(&self, statement: Statement, mut visit: impl FnMut(&PgRow) -> Result<()>) -> Result<()> {
        let (Statement { text, parameters }, started, mut count) = (statement, Instant::now(), 0);
        let query = parameters.iter().fold(sqlx::query(AssertSqlSafe(text.as_str())), |query, ids| query.bind(ids));
        self.with(|connection| {
            let (mut rows, mut arrived) = (query.fetch(connection), Vec::new());
            loop {
                self.wait(&self.meter, async {
                    while arrived.len() < ROWS_AT_ONCE
                        && let Some(row) = rows.try_next().await?
                    {
                        arrived.push(row);
                    }
                    Ok(())
                })?;
                let length = arrived.len();
                count += length;
                arrived.drain(..).try_for_each(|row| visit(&row))?;
                if length < ROWS_AT_ONCE {
                    return Ok(());
                }
            }
        })?;
        tracing::trace!(sql = text, rows = count, elapsed = ?started.elapsed());
        self.meter.record(count);
        Ok(())
    }

    /// Rows can be `frozen` in a table that this transaction made. They then need no `VACUUM`.
    pub fn copy(&self, table: &str, rows: &CopyRows, frozen: bool) -> Result<()> {
        if rows.0.is_empty() {
            return Ok(());
        }
        let copied = self.run(&self.meter, async |connection| {
            let start = format!("COPY {table} FROM STDIN (FORMAT binary, FREEZE {frozen})");
            let mut copy = connection.copy_in_raw(&start).await?;
            let rows = rows.0.chunks(COPY_MESSAGE);
            for part in [&b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0"[..]].into_iter().chain(rows).chain([&b"\xff\xff"[..]]) {
                copy.send(part).await?;
            }
            copy.finish().await
        });
        copied.map(|_| self.meter.record(0))
    }

    /// Once started, a commit is not stopped, or its outcome would be unknown.
    pub fn commit(&self) -> Result<()> {
        self.meter.check()?;
        self.run(&Meter::default(), async |connection| sqlx::raw_sql("COMMIT").execute(connection).await)
            .map(|_| self.committed.set(true))
    }
}

async fn watched<T>(meter: &Meter, work: impl Future<Output = T>) -> Result<T> {
    let mut work = std::pin::pin!(work);
    loop {
        meter.check()?;
        if let Ok(outcome) = tokio::time::timeout(PATIENCE, &mut work).await {
            return Ok(outcome);
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let (Some(mut pooled), committed) = (self.pooled.take(), self.committed.get()) else { return };
        self.meter.record(0);
        // The caller need not wait for the end of a transaction that changed nothing.
        self.handle.spawn(async move {
            if !committed && sqlx::raw_sql("ROLLBACK").execute(&mut *pooled).await.is_err() {
                drop(pooled.detach());
            }
        });
    }
}
