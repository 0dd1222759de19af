//! What has been read of the states of knowledge bases, so that it need not be read again.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use indexmap::IndexMap;

use super::layout::Layout;
use super::text::TermHash;
use crate::lock::lock;
use crate::{Catalog, Id};

/// Keeps the `CAPACITY` entries that were added last.
pub(super) struct Recent<K, V, const CAPACITY: usize>(Mutex<IndexMap<K, V>>);

impl<K, V, const CAPACITY: usize> Default for Recent<K, V, CAPACITY> {
    fn default() -> Self {
        Self(Mutex::new(IndexMap::new()))
    }
}

impl<K: Hash + Eq, V: Clone, const CAPACITY: usize> Recent<K, V, CAPACITY> {
    pub fn get(&self, key: &K) -> Option<V> {
        lock(&self.0).get(key).cloned()
    }

    pub fn insert(&self, key: K, value: V) {
        let mut entries = lock(&self.0);
        entries.insert(key, value);
        if entries.len() > CAPACITY {
            entries.drain(..CAPACITY / 4);
        }
    }

    pub fn remove(&self, key: &K) {
        lock(&self.0).shift_remove(key);
    }
}

/// One state of a knowledge base.
pub(super) struct KnownState {
    pub layout: Layout,
    pub catalog: Arc<Catalog>,
    /// The constants of its last queries.
    pub ids: Recent<TermHash, Option<Id>, 1024>,
}
