//! Connections for threads that block.
//!
//! Each has a runtime of its own, so the thread that waits for a reply is the one that reads the
//! socket. With sqlx's pool, handing each reply on from a shared runtime took longer than a lookup.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, PgConnection};

use crate::{Meter, Result, StoreError};

const MAX_CONNECTIONS: usize = 20;
/// How long a request waits for a connection, and for the first reply on it.
pub(super) const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How soon a waiting thread notices that it should stop.
const PATIENCE: Duration = Duration::from_millis(20);

pub(crate) fn options(url: &str) -> Result<PgConnectOptions> {
    // The parser's message may quote the URL, password and all.
    let options = url.parse::<PgConnectOptions>().ok().filter(|_| url.starts_with("postgres")).ok_or_else(|| {
        StoreError::Failed("the database URL is not of the form postgres://user:password@host:port/database".into())
    })?;
    Ok(options.application_name("dlog").disable_statement_logging())
}

/// Drives one socket.
pub(super) struct Driver(Option<tokio::runtime::Runtime>);

impl Driver {
    /// Waits for `work`, unless `meter` stops it.
    pub fn wait<T>(&self, meter: &Meter, work: impl Future<Output = T>) -> Result<T> {
        self.0.as_ref().ok_or(StoreError::Stopped)?.block_on(async {
            let mut work = std::pin::pin!(work);
            loop {
                meter.check()?;
                if let Ok(outcome) = tokio::time::timeout(PATIENCE, &mut work).await {
                    return Ok(outcome);
                }
            }
        })
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        // A plain drop would panic inside another runtime.
        self.0.take().into_iter().for_each(tokio::runtime::Runtime::shutdown_background);
    }
}

/// Dropping it closes the socket, which ends its statement and its transaction.
pub(super) struct Socket {
    pub connection: PgConnection,
    pub driver: Driver,
}

impl Socket {
    pub fn open(options: &PgConnectOptions, meter: &Meter) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let driver = Driver(Some(runtime.map_err(|error| StoreError::Failed(error.to_string()))?));
        let connection =
            driver.wait(meter, async { tokio::time::timeout(CONNECT_TIMEOUT, options.connect()).await })?;
        Ok(Self { connection: connection.map_err(|_| no_reply())??, driver })
    }
}

pub(super) fn no_reply() -> StoreError {
    StoreError::Unavailable("PostgreSQL is not available: it did not answer in time".into())
}

pub(crate) struct Pool {
    options: PgConnectOptions,
    /// The idle sockets, and how many are lent.
    state: Mutex<(Vec<Socket>, usize)>,
    returned: Condvar,
}

/// One of the pool's places. Any socket that it has at its end is lent again.
pub(super) struct Lease<'a> {
    pool: &'a Pool,
    pub socket: Option<Socket>,
}

impl Pool {
    pub fn new(options: PgConnectOptions) -> Self {
        Self { options, state: Mutex::default(), returned: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, (Vec<Socket>, usize)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A lease with a socket, and whether that is new. One that is not may have been closed meanwhile.
    pub(super) fn lend(&self, meter: &Meter) -> Result<(Lease<'_>, bool)> {
        let (mut state, started) = (self.state(), Instant::now());
        while state.1 >= MAX_CONNECTIONS {
            meter.check()?;
            if started.elapsed() > CONNECT_TIMEOUT {
                return Err(StoreError::Unavailable(format!(
                    "all {MAX_CONNECTIONS} connections to PostgreSQL are busy"
                )));
            }
            state = self.returned.wait_timeout(state, PATIENCE).unwrap_or_else(PoisonError::into_inner).0;
        }
        state.1 += 1;
        let mut lease = Lease { pool: self, socket: state.0.pop() };
        drop(state);
        let is_new = lease.socket.is_none();
        if is_new {
            lease.socket = Some(Socket::open(&self.options, meter)?);
        }
        Ok((lease, is_new))
    }

    /// What closed one idle socket has most likely closed them all.
    pub fn forget_idle(&self) {
        self.state().0.clear();
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let mut state = self.pool.state();
        state.0.extend(self.socket.take());
        state.1 -= 1;
        self.pool.returned.notify_one();
    }
}
