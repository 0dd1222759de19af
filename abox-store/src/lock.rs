//! Locks that outlast a panic. None in this crate guards a value that a panic could leave half changed.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives up the lock until `signal` is notified, or for `timeout` at most.
pub(crate) fn wait<'a, T>(signal: &Condvar, guard: MutexGuard<'a, T>, timeout: Duration) -> MutexGuard<'a, T> {
    let (guard, _) = signal.wait_timeout(guard, timeout).unwrap_or_else(PoisonError::into_inner);
    guard
}
