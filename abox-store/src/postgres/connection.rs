//! A transaction on one connection, with calls that block and that the meter can stop.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::QueryAs;
use sqlx::{AssertSqlSafe, FromRow, PgConnection, PgPool, Postgres, Row};
use tokio::runtime::Handle;

use crate::{Id, Meter, Result, StoreError, Table};

/// How soon a running statement notices that it should stop.
const PATIENCE: Duration = Duration::from_millis(20);

pub(super) struct Connection {
    /// `None` once a call has failed.
    pooled: RefCell<Option<PoolConnection<Postgres>>>,
    handle: Handle,
    pub meter: Arc<Meter>,
    committed: Cell<bool>,
}

impl Connection {
    pub fn begin(pool: &PgPool, handle: &Handle, begin: &'static str, meter: Arc<Meter>) -> Result<Self> {
        let pooled = handle.block_on(watched(&meter, pool.acquire()))?;
        let this =
            Self { pooled: RefCell::new(Some(pooled)), handle: handle.clone(), meter, committed: Cell::new(false) };
        this.execute(begin.to_owned()).map(|()| this)
    }

    fn run<T>(&self, meter: &Meter, work: impl AsyncFnOnce(&mut PgConnection) -> sqlx::Result<T>) -> Result<T> {
        let mut pooled = self.pooled.borrow_mut();
        let connection = pooled
            .as_mut()
            .ok_or_else(|| StoreError::Unavailable("the connection to PostgreSQL was given up".into()))?;
        let outcome = self.handle.block_on(watched(meter, work(connection)));
        if outcome.is_err() {
            // Closing the socket ends the statement and the transaction. A dropped future would not.
            let _runtime = self.handle.enter();
            drop(pooled.take().map(PoolConnection::detach));
        }
        outcome
    }

    /// Runs statements that hold no text of the user's.
    pub fn execute(&self, sql: String) -> Result<()> {
        self.run(&self.meter, async |connection| sqlx::raw_sql(AssertSqlSafe(sql)).execute(connection).await)
            .map(|_| self.meter.record(0))
    }

    pub fn rows<T: Send + Unpin + for<'r> FromRow<'r, PgRow>>(
        &self,
        query: QueryAs<'_, Postgres, T, PgArguments>,
    ) -> Result<Vec<T>> {
        self.run(&self.meter, async |connection| query.fetch_all(connection).await)
            .inspect(|rows| self.meter.record(rows.len()))
    }

    /// Runs a statement that holds no text of the user's, and whose first columns are ids.
    pub fn table(&self, sql: String, width: usize) -> Result<Table> {
        tracing::trace!(sql);
        let table = self.run(&self.meter, async |connection| {
            let (mut rows, mut table, mut cells) =
                (sqlx::raw_sql(AssertSqlSafe(sql)).fetch(connection), Table::new(width), Vec::new());
            while let Some(row) = rows.try_next().await? {
                (0..width).try_for_each(|place| row.try_get_unchecked(place).map(|id| cells.push(Id(id))))?;
                table.push(cells.drain(..));
            }
            Ok(table)
        });
        table.inspect(|table| self.meter.record(table.len()))
    }

    /// Sends rows that are in COPY's binary format.
    pub fn copy(&self, table: &str, rows: &[u8]) -> Result<()> {
        let copied = self.run(&self.meter, async |connection| {
            let mut copy = connection.copy_in_raw(&format!("COPY {table} FROM STDIN (FORMAT binary)")).await?;
            for part in [b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", rows, b"\xff\xff"] {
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

async fn watched<T>(meter: &Meter, work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    let mut work = std::pin::pin!(work);
    loop {
        meter.check()?;
        if let Ok(outcome) = tokio::time::timeout(PATIENCE, &mut work).await {
            return Ok(outcome?);
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let (Some(mut pooled), committed) = (self.pooled.take(), self.committed.get()) else { return };
        // The caller need not wait for the end of a transaction that changed nothing.
        self.handle.spawn(async move {
            if !committed && sqlx::raw_sql("ROLLBACK").execute(&mut *pooled).await.is_err() {
                drop(pooled.detach());
            }
        });
    }
}
