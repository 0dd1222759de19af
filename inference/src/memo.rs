//! A bounded table of results that threads can share.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lru::LruCache;

/// Locks `mutex`, which must not guard a value that a panic could leave wrong.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the `CAPACITY` entries that were used last. An empty one takes no room for them.
pub struct Memo<K, V, const CAPACITY: usize>(Mutex<LruCache<K, V>>);

impl<K: Hash + Eq, V, const CAPACITY: usize> Default for Memo<K, V, CAPACITY> {
    fn default() -> Self {
        Self(Mutex::new(LruCache::unbounded()))
    }
}

impl<K: Hash + Eq, V: Clone, const CAPACITY: usize> Memo<K, V, CAPACITY> {
    /// The value of `key`, which then counts as used last.
    pub fn get(&self, key: &K) -> Option<V> {
        lock(&self.0).get(key).cloned()
    }

    /// Returns the value that the key has now: an earlier one, if another thread was quicker.
    pub fn insert(&self, key: K, value: V) -> V {
        let mut entries = lock(&self.0);
        let value = entries.get_or_insert(key, || value).clone();
        if entries.len() > CAPACITY {
            entries.pop_lru();
        }
        value
    }

    /// Forgets `key`.
    pub fn remove(&self, key: &K) {
        lock(&self.0).pop(key);
    }

    /// The value of `key`, made if there is none. `make` runs without the lock, so a slow one holds up no other key.
    pub fn get_or_try<E>(&self, key: K, make: impl FnOnce(&K) -> Result<V, E>) -> Result<V, E> {
        match self.get(&key) {
            Some(value) => Ok(value),
            None => make(&key).map(|value| self.insert(key, value)),
        }
    }

    /// As [`get_or_try`](Self::get_or_try), where making cannot fail.
    pub fn get_or(&self, key: K, make: impl FnOnce(&K) -> V) -> V {
        self.get(&key).unwrap_or_else(|| {
            let value = make(&key);
            self.insert(key, value)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Memo;

    #[test]
    fn the_entry_unused_for_longest_goes_first() {
        let memo = Memo::<_, _, 2>::default();
        memo.insert("a", 1);
        memo.insert("b", 2);
        memo.get(&"a");
        memo.insert("c", 3);
        assert_eq!(["a", "b", "c"].map(|key| memo.get(&key)), [Some(1), None, Some(3)]);
    }

    #[test]
    fn the_first_value_of_a_key_stays() {
        let memo = Memo::<_, _, 2>::default();
        assert_eq!([memo.insert("a", 1), memo.insert("a", 2)], [1, 1]);
    }
}
