//! The queue of writers within one process.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::Duration;

use crate::lock::{lock, wait};
use crate::{Meter, Result, StoreError};

/// Each holds one of a server's places for requests, of which readers should keep their share.
const MAX_WAITING: usize = 128;
/// How soon a waiting writer notices that it should stop.
const PATIENCE: Duration = Duration::from_millis(100);

/// Lets one writer at a time have each knowledge base. Those who wait hold nothing that a reader needs.
pub(crate) struct Turns {
    max_at_once: usize,
    queue: Mutex<Queue>,
    ended: Condvar,
}

#[derive(Default)]
struct Queue {
    /// The knowledge bases that are being written.
    writing: BTreeSet<String>,
    waiting: usize,
}

/// The sole right to write to one knowledge base.
pub(crate) struct Turn<'a> {
    turns: &'a Turns,
    pub name: String,
}

impl Turns {
    pub fn new(max_at_once: usize) -> Self {
        Self { max_at_once, queue: Mutex::default(), ended: Condvar::new() }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        lock(&self.queue)
    }

    pub fn take(&self, name: &str, meter: &Meter) -> Result<Turn<'_>> {
        let mut queue = self.queue();
        while queue.writing.len() >= self.max_at_once || queue.writing.contains(name) {
            meter.check()?;
            if queue.waiting >= MAX_WAITING {
                return Err(StoreError::Unavailable(format!("{MAX_WAITING} writes are waiting already; try again")));
            }
            queue.waiting += 1;
            queue = wait(&self.ended, queue, PATIENCE);
            queue.waiting -= 1;
        }
        queue.writing.insert(name.to_owned());
        Ok(Turn { turns: self, name: name.to_owned() })
    }
}

impl Default for Turns {
    fn default() -> Self {
        Self::new(usize::MAX)
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.turns.queue().writing.remove(&self.name);
        self.turns.ended.notify_all();
    }
}
