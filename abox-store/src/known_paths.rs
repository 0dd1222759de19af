//! The pairs that nested paths have been found to have on one snapshot. Property chains share their parts many times over.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::plan::{Column, sorted_set};
use crate::{Id, Pairs, ROWS_PER_LOOKUP, Result};

type Links = Vec<(Id, Id)>;
/// Finds the sorted pairs that start at some keys, or at any.
type Compute<'a> = &'a dyn Fn(Option<&[Id]>) -> Result<Links>;

#[derive(Default)]
pub(crate) struct KnownPaths {
    /// By identity and direction. The entry keeps the identity in use.
    paths: RefCell<FxHashMap<(usize, bool), (Pairs, Known)>>,
    columns: RefCell<BTreeMap<Vec<Column>, Known>>,
}

#[derive(Default)]
struct Known {
    links: Links,
    /// The keys that `links` has all the pairs of, sorted.
    keys: Vec<Id>,
    is_whole: bool,
}

impl Known {
    /// The pairs that start at `keys`. Once it would know `enough` keys, it finds all pairs.
    fn at(&mut self, keys: Option<&[Id]>, enough: u64, compute: Compute<'_>) -> Result<Links> {
        if !self.is_whole {
            let is_missing = |key: &Id| self.keys.binary_search(key).is_err();
            match keys.map(|keys| Vec::from_iter(keys.iter().copied().filter(is_missing))) {
                Some(missing) if missing.is_empty() => {}
                Some(missing) if ((self.keys.len() + missing.len()) as u64) < enough => {
                    self.links = sorted_set([self.links.as_slice(), &compute(Some(&missing))?].concat());
                    self.keys = sorted_set([self.keys.as_slice(), &missing].concat());
                }
                _ => *self = Self { links: compute(None)?, keys: Vec::new(), is_whole: true },
            }
        }
        let Some(keys) = keys else { return Ok(self.links.clone()) };
        let starting_at = |&key: &Id| {
            let rest = &self.links[self.links.partition_point(|link| link.0 < key)..];
            rest.iter().take_while(move |link| link.0 == key)
        };
        Ok(keys.iter().flat_map(starting_at).copied().collect())
    }
}

impl KnownPaths {
    pub fn of_path(&self, path: &Pairs, backward: bool, keys: Option<&[Id]>, compute: Compute<'_>) -> Result<Links> {
        // Its parts are looked up here while it is computed.
        let taken = self.paths.borrow_mut().remove(&(path.identity(), backward));
        let mut known = taken.map(|(_, known)| known).unwrap_or_default();
        let links = known.at(keys, u64::MAX, compute)?;
        self.paths.borrow_mut().insert((path.identity(), backward), (path.clone(), known));
        Ok(links)
    }

    pub fn of_columns(
        &self,
        columns: &[Column],
        backward: bool,
        keys: Option<&[Id]>,
        compute: Compute<'_>,
    ) -> Result<Links> {
        let facts: u64 = columns.iter().map(|column| column.facts).sum();
        let turned = sorted_set(columns.iter().map(|column| column.turned(backward)).collect());
        self.columns.borrow_mut().entry(turned).or_default().at(keys, facts / ROWS_PER_LOOKUP, compute)
    }
}
