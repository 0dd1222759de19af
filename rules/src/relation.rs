//! Tuples, with an index for each set of places by which they have been looked up.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::term::Term;

/// So few rows are quicker to go through than to look up.
const FEW: usize = 4;
/// Only this many places of a tuple are indexed.
const WIDTH: usize = u16::BITS as usize;

pub struct Relation<T> {
    /// A row that is removed leaves a gap.
    rows: Vec<Option<(Term, T)>>,
    indexes: RefCell<FxHashMap<u16, Index>>,
}

#[derive(Default)]
struct Index {
    by_key: FxHashMap<u64, Vec<u32>>,
    /// The rows that are not ground in the places of the key.
    loose: Vec<u32>,
    /// It catches up with later rows when it is next used.
    rows_seen: usize,
}

fn key(tuple: &Term, places: u16) -> Option<u64> {
    let mut hasher = FxHasher::default();
    hasher.write_usize(tuple.parts().len());
    for (_, part) in tuple.parts().iter().take(WIDTH).enumerate().filter(|(place, _)| places & 1 << place != 0) {
        part.is_ground().then(|| part.hash(&mut hasher))?;
    }
    Some(hasher.finish())
}

impl<T> Default for Relation<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), indexes: RefCell::default() }
    }
}

impl<T> Relation<T> {
    pub fn push(&mut self, tuple: Term, value: T) {
        self.rows.push(Some((tuple, value)));
    }

    /// The rows that may unify with `goal`, in their order. `is_exact` says of a ground term that it unifies only with itself.
    pub fn candidates(&self, goal: &Term, is_exact: impl Fn(&Term) -> bool) -> Vec<&(Term, T)> {
        if self.rows.len() <= FEW {
            return self.rows.iter().flatten().collect();
        }
        let known = goal.parts().iter().take(WIDTH).enumerate().filter(|(_, part)| part.is_ground() && is_exact(part));
        let places = known.fold(0, |places, (place, _)| places | 1 << place);
        let mut indexes = self.indexes.borrow_mut();
        let Index { by_key, loose, rows_seen } = indexes.entry(places).or_default();
        for (number, row) in self.rows.iter().enumerate().skip(std::mem::replace(rows_seen, self.rows.len())) {
            if let Some((tuple, _)) = row {
                key(tuple, places).map_or(&mut *loose, |key| by_key.entry(key).or_default()).push(number as u32);
            }
        }
        let mut found = loose.clone();
        if let Some(bucket) = key(goal, places).and_then(|key| by_key.get_mut(&key)) {
            bucket.retain(|&number| self.rows[number as usize].is_some());
            found.extend(&*bucket);
            found.sort();
        }
        found.into_iter().filter_map(|number| self.rows[number as usize].as_ref()).collect()
    }
}

/// A set of ground tuples.
#[derive(Default)]
pub struct Facts {
    relation: Relation<()>,
    numbers: FxHashMap<Term, usize>,
}

impl Facts {
    pub fn contains(&self, fact: &Term) -> bool {
        self.numbers.contains_key(fact)
    }

    pub fn insert(&mut self, fact: Term) {
        self.numbers.entry(fact).or_insert_with_key(|fact| {
            self.relation.push(fact.clone(), ());
            self.relation.rows.len() - 1
        });
    }

    pub fn remove(&mut self, fact: &Term) {
        if let Some(number) = self.numbers.remove(fact) {
            self.relation.rows[number] = None;
        }
    }

    /// Those that may match `pattern`.
    pub fn candidates(&self, pattern: &Term) -> Vec<Term> {
        self.relation.candidates(pattern, |_| true).into_iter().map(|(fact, ())| fact.clone()).collect()
    }
}
