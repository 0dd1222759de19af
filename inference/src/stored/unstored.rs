//! Ids for the terms that are in no fact.

use std::sync::{Arc, Mutex};

use dlog_abox_store::{Id, TermKind};
use dlog_translator::owl::Term;
use indexmap::IndexSet;

use super::encoding;
use crate::memo::lock;

/// The numbers from here on are those of implied literals,
const FIRST_IMPLIED: u32 = 1 << 30;
/// from here on those of spare nominals,
const FIRST_SPARE: u32 = 1 << 31;
/// and from here on those of made-up individuals.
const FIRST_MADE_UP: u32 = 3 << 30;

/// The literals that the models of one state of the facts may have, though no fact does.
pub(crate) type ImpliedLiterals = Arc<Mutex<IndexSet<Term>>>;

#[derive(Clone, Default)]
pub(crate) struct Unstored {
    own: IndexSet<Term>,
    /// Where models can have literals of their own, all who read those models have to number them alike.
    implied: Option<ImpliedLiterals>,
}

impl Unstored {
    pub fn new(implied: Option<ImpliedLiterals>) -> Self {
        Self { own: IndexSet::new(), implied }
    }

    /// Whether it has numbered no term but implied literals.
    pub fn is_empty(&self) -> bool {
        self.own.is_empty()
    }

    /// The ids of those terms.
    pub fn ids(&self) -> impl Iterator<Item = Id> {
        self.own.iter().zip(0..).map(|(term, number)| Id::unstored(number, encoding::encode(term).kind))
    }

    pub fn id(&mut self, term: &Term) -> Id {
        self.implied_id(term)
            .unwrap_or_else(|| Id::unstored(self.own.insert_full(term.clone()).0 as u32, encoding::encode(term).kind))
    }

    /// `None` unless `term` is a literal that a model can have.
    pub fn implied_id(&self, term: &Term) -> Option<Id> {
        let implied = self.implied.as_ref().filter(|_| matches!(term, Term::Literal(_)))?;
        Some(Id::unstored(FIRST_IMPLIED + lock(implied).insert_full(term.clone()).0 as u32, TermKind::Literal))
    }

    pub fn term(&self, id: Id) -> Option<Term> {
        let number = id.unstored_number()?;
        match number.checked_sub(FIRST_IMPLIED) {
            Some(place) => lock(self.implied.as_ref()?).get_index(place as usize).cloned(),
            None => self.own.get_index(number as usize).cloned(),
        }
    }
}

/// The individual of the [spare nominal](dlog_translator::logic::ConceptKind::Spare) with this number.
pub(crate) fn spare(number: u32) -> Id {
    Id::unstored(FIRST_SPARE + number, TermKind::Blank)
}

/// The inverse of [`spare`].
pub(crate) fn spare_number(id: Id) -> Option<u32> {
    id.unstored_number().filter(|&number| number < FIRST_MADE_UP)?.checked_sub(FIRST_SPARE)
}

pub(crate) fn is_spare(id: Id) -> bool {
    spare_number(id).is_some()
}

/// An individual that a question supposes. It may be one of those that have a name.
pub(crate) fn made_up(number: u32) -> Id {
    Id::unstored(FIRST_MADE_UP + number, TermKind::Blank)
}
