//! Ids for terms that a snapshot's dictionary lacks.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Id, Predicate, PredicateId, Result, Snapshot, StoreError, Term};

/// Numbers its terms from where the dictionary of one snapshot ends.
pub(crate) struct Extension {
    first: usize,
    terms: IndexSet<Term<'static>, FxBuildHasher>,
}

impl Extension {
    pub fn of(base: &dyn Snapshot) -> Self {
        Self { first: base.catalog().terms as usize + 1, terms: IndexSet::default() }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn has(&self, id: Id) -> bool {
        id.term_number() >= self.first
    }

    pub fn find(&self, term: &Term<'_>) -> Option<Id> {
        // Lifetimes shrink, so a borrowed term can be sought.
        let terms: &IndexSet<Term<'_>, _> = &self.terms;
        terms.get_index_of(term).map(|place| Id::new(self.first + place, term.kind))
    }

    /// The snapshot must not have `term`.
    pub fn intern(&mut self, term: Term<'_>) -> Id {
        Id::new(self.first + self.terms.insert_full(term.clone().into_owned()).0, term.kind)
    }

    pub fn term(&self, id: Id) -> Option<&Term<'static>> {
        self.terms.get_index(id.number().checked_sub(self.first)?)
    }

    /// The term for each id, its own or that of `base`.
    pub fn terms(&self, base: &dyn Snapshot, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        let stored: Vec<_> = ids.iter().copied().filter(|&id| !self.has(id)).collect();
        let mut stored = base.terms(&stored)?.into_iter();
        let terms = ids.iter().map(|&id| if self.has(id) { self.term(id).cloned() } else { stored.next() });
        terms.collect::<Option<_>>().ok_or_else(|| StoreError::Failed("an id is missing from the dictionary".into()))
    }
}

/// A relation with no facts, under an id that is not among `known`. Stores give out none below 0.
pub(crate) fn new_predicate<'a>(key: &str, known: impl Iterator<Item = &'a Predicate>) -> Predicate {
    let id = PredicateId(known.map(|predicate| predicate.id.0).fold(0, i32::min) - 1);
    Predicate { id, key: key.to_owned(), facts: 0, subjects: 0, objects: 0 }
}
