//! How far a classification has come.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How far a classification has come. Another thread can watch it.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    /// How many classes and properties have been placed.
    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    /// How many there are to place; 0 until that is known. One that takes a second go counts twice.
    pub fn total(&self) -> u64 {
        self.total.load(Relaxed)
    }

    pub(super) fn expect(&self, more: usize) {
        self.total.fetch_add(more as u64, Relaxed);
    }

    pub(super) fn advance(&self, more: usize) {
        self.done.fetch_add(more as u64, Relaxed);
    }
}
