//! A transaction on one connection, with calls that block and that the meter can stop.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use futures_util::TryStreamExt;
use sqlx::postgres::{PgArguments, PgColumn, PgRow};
use sqlx::query::QueryAs;
use sqlx::{AssertSqlSafe, Executor, FromRow, PgConnection, Postgres, SqlSafeStr, Statement as _};

use super::pool::{Driver, Lease, Pool, SILENCE, Socket};
use crate::statement::{Parameter, Statement};
use crate::{Meter, Result, StoreError};

const ROLLBACK_TIMEOUT: Duration = Duration::from_secs(1);
const ROWS_AT_ONCE: usize = 1024;
const COPY_MESSAGE: usize = 256 << 10;
const UNDEFINED_TABLE: &str = "42P01";
/// Citus gives this to many failures of its connections.
const INTERNAL_ERROR: &str = "XX000";

/// What a connection is for, which decides what its errors mean.
#[derive(Clone)]
pub(crate) enum Subject {
    /// The tables that all knowledge bases share.
    Store,
    KnowledgeBase(String),
    MappedTables,
}

pub(crate) struct Connection<'a> {
    /// It has no socket once a call has failed.
    lease: RefCell<Lease<'a>>,
    pool: &'a Pool,
    subject: Subject,
    pub meter: Arc<Meter>,
    committed: Cell<bool>,
    has_workers: Cell<bool>,
}

/// A query whose text holds none of the user's.
pub(crate) fn query<T: for<'r> FromRow<'r, PgRow>>(sql: String) -> QueryAs<'static, Postgres, T, PgArguments> {
    sqlx::query_as(AssertSqlSafe(sql))
}

/// sqlx enters the present span several times for each row, which would take a fifth of a large answer's time.
fn untraced<T>(work: impl FnOnce() -> T) -> T {
    tracing::dispatcher::with_default(&tracing::Dispatch::none(), work)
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

impl<'a> Connection<'a> {
    fn new(pool: &'a Pool, lease: Lease<'a>, subject: Subject, meter: &Arc<Meter>) -> Self {
        let (lease, meter) = (RefCell::new(lease), Arc::clone(meter));
        Self { lease, pool, subject, meter, committed: Cell::new(true), has_workers: Cell::new(false) }
    }

    /// `begin` starts the transaction, and may go on with other statements after a semicolon.
    pub fn begin(pool: &'a Pool, begin: &str, subject: Subject, meter: Arc<Meter>) -> Result<Self> {
        loop {
            let (lease, is_new) = pool.lend(&meter)?;
            let this = Self::new(pool, lease, subject.clone(), &meter);
            // This statement is also the test of a socket that was idle.
            let outcome = this.begin_again(begin);
            meter.check()?;
            match outcome {
                Ok(()) => return Ok(this),
                Err(StoreError::Unavailable(_) | StoreError::Failed(_)) if !is_new => pool.forget_idle(),
                Err(error) => return Err(error),
            }
        }
    }

    /// A connection with no transaction, if reads may be optimistic. Behind a pooler only a transaction has our settings.
    pub fn if_optimistic(pool: &'a Pool, subject: Subject, meter: &Arc<Meter>) -> Result<Option<Self>> {
        if !meter.allows_optimism() || pool.is_pooled() {
            return Ok(None);
        }
        Ok(Some(Self::new(pool, pool.lend(meter)?.0, subject, meter)).filter(|_| !pool.is_pooled()))
    }

    /// From now on, an error may be that of a worker of Citus.
    pub(super) fn expect_workers(&self) {
        self.has_workers.set(true);
    }

    /// Starts another transaction, once the last has been committed.
    pub fn begin_again(&self, begin: &str) -> Result<()> {
        let (begin, rest) = begin.split_once(';').unwrap_or((begin, ""));
        let settings = self.lease.borrow().socket.as_ref().and_then(|socket| socket.local_settings.clone());
        self.committed.set(false);
        self.control(&format!("{begin}; {}{rest}", settings.unwrap_or_default()), &self.meter)
    }

    fn control(&self, statement: &str, until: &Meter) -> Result<()> {
        self.run(until, async |connection| sqlx::raw_sql(AssertSqlSafe(statement)).execute(connection).await)
            .map(|_| self.meter.record(0))
    }

    fn wait<T>(&self, driver: &Driver, meter: &Meter, work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
        let mut work = std::pin::pin!(work);
        let outcome = loop {
            match driver.wait(&meter.until(Instant::now() + SILENCE), &mut work) {
                Ok(outcome) => break outcome,
                Err(_) => meter.check().and_then(|()| self.pool.probe(meter))?,
            }
        };
        outcome.inspect(|_| self.pool.note_contact(false)).map_err(|error| {
            let cause =
                error.as_database_error().map(|cause| (cause.code().map(String::from), cause.message().to_owned()));
            match (&self.subject, cause, error.into()) {
                // A table is gone if its shard has just moved.
                (_, Some((Some(code), message)), _)
                    if self.has_workers.get() && [UNDEFINED_TABLE, INTERNAL_ERROR].contains(&code.as_str()) =>
                {
                    StoreError::Unavailable(format!("a shard is not available: {message}"))
                }
                // The knowledge base had tables of its own, and was dropped after this transaction began.
                (Subject::KnowledgeBase(name), Some((Some(code), _)), _) if code == UNDEFINED_TABLE => {
                    StoreError::NotFound(name.clone())
                }
                (Subject::MappedTables, Some((_, message)), error)
                    if !matches!(error, StoreError::Unavailable(_) | StoreError::Locked(_)) =>
                {
                    StoreError::Mapping(message)
                }
                (.., other) => other,
            }
        })
    }

    /// Closes the socket if `work` fails. Dropping a future would not end its statement.
    fn with<T>(&self, work: impl FnOnce(&mut PgConnection, &Driver) -> Result<T>) -> Result<T> {
        let given_up = || StoreError::Unavailable("the connection to PostgreSQL was given up".into());
        let mut socket = self.lease.borrow_mut().socket.take().ok_or_else(given_up)?;
        let Socket { connection, driver, .. } = &mut socket;
        work(connection, driver).inspect(|_| self.lease.borrow_mut().socket = Some(socket))
    }

    pub(super) fn run<T>(
        &self,
        meter: &Meter,
        work: impl AsyncFnOnce(&mut PgConnection) -> sqlx::Result<T>,
    ) -> Result<T> {
        self.with(|connection, driver| self.wait(driver, meter, work(connection)))
    }

    /// Whether that is the encoding of the database.
    pub fn is_utf8(&self) -> bool {
        self.pool.is_utf8()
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
        self.stream_to(statement, &mut visit)
    }

    fn stream_to(&self, statement: Statement, visit: &mut dyn FnMut(&PgRow) -> Result<()>) -> Result<()> {
        let Statement { text, parameters, is_kept } = statement;
        let (started, mut count) = (Instant::now(), 0);
        // A prepared statement is found by its text, which need not use every parameter or show its type.
        let types = String::from_iter(parameters.iter().map(Parameter::letter));
        let query = sqlx::query(AssertSqlSafe(format!("{text} /* {types} */"))).persistent(is_kept);
        let query = parameters.into_iter().fold(query, |query, parameter| query.bind(parameter));
        self.with(|connection, driver| {
            let (mut rows, mut arrived) = (untraced(|| query.fetch(connection)), Vec::new());
            loop {
                let mut fill = |context: &mut Context<'_>| {
                    while arrived.len() < ROWS_AT_ONCE
                        && let Some(row) = ready!(rows.try_poll_next_unpin(context)?)
                    {
                        arrived.push(row);
                    }
                    Poll::Ready(Ok(()))
                };
                self.wait(driver, &self.meter, poll_fn(|context| untraced(|| fill(context))))?;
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

    /// The columns that `select` would return. It is not run.
    pub fn describe(&self, select: &str) -> Result<Vec<PgColumn>> {
        // A description is cached by its text, and would outlast a change to the tables.
        let text = AssertSqlSafe(format!("{select} -- {}", crate::new_stamp())).into_sql_str();
        self.run(&self.meter, async |connection| Ok(connection.prepare(text).await?.columns().to_vec()))
    }

    /// Rows can be `frozen` in a table that this transaction made. They then need no `VACUUM`.
    pub(super) fn copy(&self, table: &str, rows: &CopyRows, frozen: bool) -> Result<()> {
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
        self.control("COMMIT", &Meter::default()).map(|()| self.committed.set(true)).map_err(|error| match error {
            StoreError::Unavailable(cause) => {
                StoreError::Unavailable(format!("{cause}; the write may or may not have been committed"))
            }
            other => other,
        })
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        if !self.committed.get() {
            // If this fails the socket is closed, which does the same.
            _ = self.control("ROLLBACK", &Meter::default().until(Instant::now() + ROLLBACK_TIMEOUT));
        }
    }
}
