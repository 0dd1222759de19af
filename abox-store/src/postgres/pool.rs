//! Connections for threads that block.
//!
//! Each has a runtime of its own, so the thread that waits for a reply is the one that reads the
//! socket. With sqlx's pool, handing each reply on from a shared runtime took longer than a lookup.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::link::{Address, Failure, Link};
use crate::lock::{lock, wait};
use crate::{Meter, Result, StoreError};

pub(super) const MAX_CONNECTIONS: usize = 20;
/// How long a request waits for one of them.
const QUEUE_TIMEOUT: Duration = Duration::from_secs(10);
/// After the database has been silent this long, a new connection shows whether it is still there.
pub(super) const SILENCE: Duration = Duration::from_secs(1);
/// How soon a waiting thread notices that it should stop.
const PATIENCE: Duration = Duration::from_millis(20);

/// They make PostgreSQL end the statement of a connection that we have closed, and free the locks of one that is cut off.
const SETTINGS: [(&str, &str); 6] = [
    ("jit", "off"),
    ("client_min_messages", "warning"),
    ("client_connection_check_interval", "200"),
    ("tcp_keepalives_idle", "10"),
    ("tcp_keepalives_interval", "5"),
    ("tcp_keepalives_count", "3"),
];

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
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

/// Dropping it closes the socket, which ends its statement and its transaction.
pub(super) struct Socket {
    pub connection: PgConnection,
    pub driver: Driver,
    /// Behind a pooler, the statements that give each transaction our settings. Otherwise the session has them.
    pub local_settings: Option<String>,
}

fn no_reply() -> StoreError {
    StoreError::Unavailable("PostgreSQL is not available: it did not answer in time".into())
}

pub(crate) struct Pool {
    address: Address,
    is_pooled: AtomicBool,
    /// Known once it has connected.
    is_utf8: OnceLock<bool>,
    settings: &'static [(&'static str, &'static str)],
    sockets: Mutex<Sockets>,
    returned: Condvar,
    contact: Mutex<Contact>,
}

#[derive(Default)]
struct Sockets {
    idle: Vec<Socket>,
    lent: usize,
}

/// What is known of whether the database can be reached, which all requests share.
struct Contact {
    since: Instant,
    is_lost: bool,
    /// Whether some request is finding out.
    is_probed: bool,
}

/// One of the pool's places. Any socket that it has at its end is lent again.
pub(super) struct Lease<'a> {
    pool: &'a Pool,
    pub socket: Option<Socket>,
}

impl Pool {
    /// It connects when it is first used, with these settings.
    pub fn new(url: &str, settings: &'static [(&'static str, &'static str)]) -> Result<Self> {
        Ok(Self {
            address: Address::new(url)?,
            is_pooled: AtomicBool::new(false),
            is_utf8: OnceLock::new(),
            settings,
            sockets: Mutex::default(),
            returned: Condvar::new(),
            contact: Mutex::new(Contact { since: Instant::now(), is_lost: false, is_probed: false }),
        })
    }

    /// Whether a pooler has been met there.
    pub(super) fn is_pooled(&self) -> bool {
        self.is_pooled.load(Relaxed)
    }

    fn contact(&self) -> MutexGuard<'_, Contact> {
        lock(&self.contact)
    }

    pub(super) fn note_contact(&self, is_lost: bool) {
        let mut contact = self.contact();
        (contact.since, contact.is_lost) = (Instant::now(), is_lost);
    }

    /// A socket outside the pool.
    fn open(&self, meter: &Meter) -> Result<Socket> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let driver = Driver(Some(
            runtime.map_err(|error| StoreError::Unavailable(format!("cannot connect to PostgreSQL: {error}")))?,
        ));
        let outcome = driver.wait(meter, self.address.connect(self.is_pooled()))?;
        self.note_contact(matches!(outcome, Err(Failure::Silence)));
        let Link { mut connection, is_pooled } = outcome.map_err(|failure| match failure {
            Failure::Silence => no_reply(),
            Failure::Error(error) => error,
        })?;
        let patience = meter.until(Instant::now() + QUEUE_TIMEOUT);
        let late = |_| meter.check().err().unwrap_or_else(no_reply);
        if self.is_utf8.get().is_none() {
            let show = sqlx::raw_sql("SHOW server_encoding").fetch_one(&mut connection);
            let row = driver.wait(&patience, show).map_err(late)??;
            _ = self.is_utf8.set(sqlx::Row::try_get_unchecked::<&str, _>(&row, 0)? == "UTF8");
        }
        if is_pooled {
            self.is_pooled.store(true, Relaxed);
            return Ok(Socket { connection, driver, local_settings: Some(self.settings("LOCAL")) });
        }
        let set = sqlx::raw_sql(AssertSqlSafe(self.settings("SESSION"))).execute(&mut connection);
        driver.wait(&patience, set).map_err(late)??;
        Ok(Socket { connection, driver, local_settings: None })
    }

    pub(super) fn is_utf8(&self) -> bool {
        self.is_utf8.get() == Some(&true)
    }

    fn settings(&self, scope: &str) -> String {
        SETTINGS.iter().chain(self.settings).map(|(name, value)| format!("SET {scope} {name} = '{value}'; ")).collect()
    }

    /// Fails if the database gives no sign of life. A statement that is slow would otherwise look like one that is cut off.
    pub(super) fn probe(&self, meter: &Meter) -> Result<()> {
        let mut contact = self.contact();
        if contact.since.elapsed() >= SILENCE && !std::mem::replace(&mut contact.is_probed, true) {
            drop(contact);
            // Even a refusal is a sign of life.
            if let Ok(Socket { connection, driver, .. }) = self.open(meter) {
                _ = driver.wait(meter, connection.close());
            }
            contact = self.contact();
            contact.is_probed = false;
        }
        if contact.is_lost { Err(no_reply()) } else { Ok(()) }
    }

    fn sockets(&self) -> MutexGuard<'_, Sockets> {
        lock(&self.sockets)
    }

    /// A lease with a socket, and whether that is new. One that is not may have been closed meanwhile.
    pub(super) fn lend(&self, meter: &Meter) -> Result<(Lease<'_>, bool)> {
        if self.contact().is_lost {
            self.probe(meter)?;
        }
        let started = Instant::now();
        let mut sockets = self.sockets();
        while sockets.lent >= MAX_CONNECTIONS {
            meter.check()?;
            if self.contact().is_lost {
                return Err(no_reply());
            }
            if started.elapsed() > QUEUE_TIMEOUT {
                return Err(StoreError::Unavailable(format!(
                    "all {MAX_CONNECTIONS} connections to PostgreSQL are busy"
                )));
            }
            sockets = wait(&self.returned, sockets, PATIENCE);
        }
        sockets.lent += 1;
        let mut lease = Lease { pool: self, socket: sockets.idle.pop() };
        drop(sockets);
        let is_new = lease.socket.is_none();
        if is_new {
            lease.socket = Some(self.open(meter)?);
        }
        Ok((lease, is_new))
    }

    /// What closed one idle socket has most likely closed them all.
    pub fn forget_idle(&self) {
        self.sockets().idle.clear();
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let mut sockets = self.pool.sockets();
        sockets.idle.extend(self.socket.take());
        sockets.lent -= 1;
        self.pool.returned.notify_one();
    }
}
