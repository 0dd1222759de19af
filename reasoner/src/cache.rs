//! A bounded cache that threads can share.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

/// No lock in this crate guards a value that a panic could leave wrong.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the `CAPACITY` entries that were used last.
pub(crate) struct Cache<K, V, const CAPACITY: usize>(Mutex<IndexMap<K, V>>);

impl<K, V, const CAPACITY: usize> Default for Cache<K, V, CAPACITY> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone, const CAPACITY: usize> Cache<K, V, CAPACITY> {
    pub fn get(&self, key: &K) -> Option<V> {
        let mut entries = lock(&self.0);
        let (place, last) = (entries.get_index_of(key)?, entries.len() - 1);
        entries.move_index(place, last);
        Some(entries[last].clone())
    }

    /// Returns the value that the key has now: an earlier one, if another thread was quicker.
    pub fn insert(&self, key: K, value: V) -> V {
        let mut entries = lock(&self.0);
        if entries.len() >= CAPACITY {
            entries.shift_remove_index(0);
        }
        entries.entry(key).or_insert(value).clone()
    }

    pub fn remove(&self, key: &K) {
        lock(&self.0).shift_remove(key);
    }

    /// `make` runs without the lock, so a slow one holds up no other key.
    pub fn get_or_try<E>(&self, key: K, make: impl FnOnce(&K) -> Result<V, E>) -> Result<V, E> {
        match self.get(&key) {
            Some(value) => Ok(value),
            None => make(&key).map(|value| self.insert(key, value)),
        }
    }

    pub fn get_or(&self, key: K, make: impl FnOnce(&K) -> V) -> V {
        self.get(&key).unwrap_or_else(|| {
            let value = make(&key);
            self.insert(key, value)
        })
    }
}
