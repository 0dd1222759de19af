//! What a model says of one individual, or of one pair.

use dlog_translator::logic::Concept;

/// What a model says of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    /// True in this model, and perhaps not in others.
    Supposed,
    /// True in every model.
    Certain,
}

/// The concepts of an individual.
pub(crate) type Type = Truths<Concept>;

/// The keys that are not false, sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Truths<K>(Vec<(K, Truth)>);

impl<K> Default for Truths<K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Copy + Ord> Truths<K> {
    pub fn get(&self, key: K) -> Truth {
        self.0.binary_search_by_key(&key, |entry| entry.0).map_or(Truth::False, |place| self.0[place].1)
    }

    pub fn set(&mut self, key: K, truth: Truth) {
        match (self.0.binary_search_by_key(&key, |entry| entry.0), truth) {
            (Ok(place), Truth::False) => _ = self.0.remove(place),
            (Ok(place), _) => self.0[place].1 = truth,
            (Err(_), Truth::False) => {}
            (Err(place), _) => self.0.insert(place, (key, truth)),
        }
    }

    /// Makes `key` at least this true.
    pub fn raise(&mut self, key: K, truth: Truth) {
        self.set(key, truth.max(self.get(key)));
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, Truth)> {
        self.0.iter().copied()
    }

    /// The keys that are at least this true, sorted.
    pub fn at_least(&self, least: Truth) -> Vec<K> {
        self.iter().filter(|&(_, truth)| truth >= least).map(|(key, _)| key).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
