//! Counts the work done for one request, and stops it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use indexmap::IndexSet;

use crate::lock::lock;
use crate::{Result, StoreError};

const MAX_LOGGED: usize = 50;

/// The statements and rows of one request, and when it has to end.
#[derive(Debug, Default)]
pub struct Meter {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    statements: AtomicU64,
    rows: AtomicU64,
    log: Option<Mutex<IndexSet<String>>>,
    allows_optimism: AtomicBool,
    /// How many reads are optimistic now.
    optimistic_reads: AtomicU64,
}

impl Meter {
    /// A meter that stops the work at `deadline`, or when `cancelled` is set.
    pub fn new(deadline: Option<Instant>, cancelled: Arc<AtomicBool>) -> Self {
        Self { deadline, cancelled, ..Self::default() }
    }

    /// The same meter, which also keeps the [SQL](Self::sql).
    #[must_use]
    pub fn logging(self) -> Self {
        Self { log: Some(Mutex::default()), ..self }
    }

    /// The first distinct statements that solved joins. For the embedded store, those that PostgreSQL would get.
    pub fn sql(&self) -> Vec<String> {
        self.log.iter().flat_map(|log| lock(log).clone()).collect()
    }

    pub(crate) fn log(&self, statement: impl FnOnce() -> Option<String>) {
        let log = self.log.as_ref().map(|log| lock(log));
        if let Some(mut log) = log.filter(|log| log.len() < MAX_LOGGED) {
            log.extend(statement());
        }
    }

    /// Whether reads that start from now on may be *optimistic*: they take it that nothing has changed since the last,
    /// and start no transaction. Each statement proves that, or fails with [`StoreError::Outdated`].
    pub fn allow_optimism(&self, is_allowed: bool) {
        self.allows_optimism.store(is_allowed, Relaxed);
    }

    pub(crate) fn allows_optimism(&self) -> bool {
        self.allows_optimism.load(Relaxed)
    }

    /// Whether a read has stayed optimistic, so that any failure may be due to that.
    pub fn was_optimistic(&self) -> bool {
        self.optimistic_reads.load(Relaxed) > 0
    }

    pub(crate) fn note_optimism(&self, has_begun: bool) {
        if has_begun {
            self.optimistic_reads.fetch_add(1, Relaxed)
        } else {
            self.optimistic_reads.fetch_sub(1, Relaxed)
        };
    }

    /// A meter for part of this one's work, which also ends at `deadline`.
    pub fn until(&self, deadline: Instant) -> Self {
        Self::new(Some(self.deadline.map_or(deadline, |own| own.min(deadline))), Arc::clone(&self.cancelled))
    }

    /// Whether the work should end now.
    pub fn is_stopped(&self) -> bool {
        self.cancelled.load(Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Fails if the work should end now.
    pub fn check(&self) -> Result<()> {
        if self.is_stopped() { Err(StoreError::Stopped) } else { Ok(()) }
    }

    /// How many statements the store has run.
    pub fn statements(&self) -> u64 {
        self.statements.load(Relaxed)
    }

    /// How many rows have left the store.
    pub fn rows(&self) -> u64 {
        self.rows.load(Relaxed)
    }

    pub(crate) fn record(&self, rows: usize) {
        self.statements.fetch_add(1, Relaxed);
        self.rows.fetch_add(rows as u64, Relaxed);
    }
}
