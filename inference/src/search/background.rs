//! What is known, without building it, of the model that a partial interpretation is laid over.
//!
//! Every model has what the lower bound derives, and some model has nothing that the upper bound does not. So a search
//! can stop at such atoms, and stays in the neighbourhood of its goal.

use std::cell::RefCell;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::compile::CompileOptions;
use dlog_translator::logic::Concept;
use rustc_hash::FxHashMap;

use crate::resolution::Views;
use crate::stored::Lookups;
use crate::{Result, Strategy};

pub(crate) struct Background {
    /// The program of the theory itself.
    lower: Arc<Views>,
    /// That of its upper bound.
    upper: Arc<Views>,
    known: RefCell<FxHashMap<(Concept, Id), Option<bool>>>,
}

impl Background {
    /// The way to compile both programs, so that each concept has a predicate.
    pub fn strategy() -> Strategy {
        Strategy { compiler: CompileOptions { unfolding: false, ..CompileOptions::default() }, ..Strategy::default() }
    }

    pub fn new(lower: Arc<Views>, upper: Arc<Views>) -> Self {
        Self { lower, upper, known: RefCell::default() }
    }

    /// Whether `x` is in `concept` there, if that is known. If it is, it is in every model.
    pub(super) fn truth(&self, concept: Concept, x: Id, lookups: &mut Lookups<'_>) -> Result<Option<bool>> {
        if let Some(&known) = self.known.borrow().get(&(concept, x)) {
            return Ok(known);
        }
        let pred = concept.lit(true).into();
        let truth = if lookups.contains(&self.upper.cover(pred), x)? {
            lookups.contains(&self.lower.subset(pred), x)?.then_some(true)
        } else {
            Some(false)
        };
        self.known.borrow_mut().insert((concept, x), truth);
        Ok(truth)
    }
}
