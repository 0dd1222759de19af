//! A theory, applied to the facts of a store.

use std::sync::{Arc, Mutex, OnceLock};

use dlog_translator::compile::CompileOptions;
use dlog_translator::logic::Theory;

use crate::extensions::Extensions;
use crate::memo::{Memo, lock};
use crate::resolution::Views;
use crate::search::{Model, Search};
use crate::stored::Lookups;
use crate::translation::{Analysis, Translation};
use crate::{Error, Result, Strategy};

pub(crate) struct AppliedTheory {
    pub extensions: Arc<Extensions>,
    pub analysis: Arc<Analysis>,
    /// By at-most restriction, whether it counts a blank node beside another neighbour.
    pub counts_blank_node: OnceLock<Vec<bool>>,
    /// One model of the facts, once something has needed it.
    model: Mutex<Option<Model>>,
    /// By the compiler's options, and by whether work is pushed down to the store.
    views: Arc<Memo<(CompileOptions, bool), Arc<Views>, 4>>,
}

impl AppliedTheory {
    pub fn new(extensions: Extensions) -> Self {
        Self {
            analysis: extensions.translation.analysis(extensions.signature()),
            extensions: Arc::new(extensions),
            counts_blank_node: OnceLock::new(),
            model: Mutex::default(),
            views: Arc::default(),
        }
    }

    /// The same theory on other facts in the same relations, unless it holds ids of these.
    pub fn with_other_facts(&self) -> Option<Self> {
        self.extensions.is_general.then(|| Self {
            extensions: Arc::clone(&self.extensions),
            analysis: Arc::clone(&self.analysis),
            counts_blank_node: OnceLock::new(),
            model: Mutex::default(),
            views: Arc::clone(&self.views),
        })
    }

    pub fn translation(&self) -> &Translation {
        &self.extensions.translation
    }

    pub fn theory(&self) -> &Theory {
        &self.translation().theory
    }

    pub fn views(&self, strategy: &Strategy) -> Arc<Views> {
        self.views.get_or((strategy.compiler, strategy.pushdown), |_| {
            Arc::new(Views::new(Arc::clone(&self.extensions), Arc::clone(&self.analysis), strategy))
        })
    }

    /// A search under all clauses: in `model`, or else in a partial interpretation.
    pub fn search(&self, model: Option<Model>, lookups: &Lookups<'_>) -> Search<'_> {
        Search::new(&self.extensions, self.translation().all_clauses(), model, lookups)
    }

    pub fn known_model(&self) -> Option<Model> {
        lock(&self.model).clone()
    }

    /// `model` must satisfy all clauses.
    pub fn keep_model(&self, model: Model) {
        *lock(&self.model) = Some(model);
    }

    /// A model of the facts under all clauses. It is built once.
    pub fn model(&self, lookups: &mut Lookups<'_>) -> Result<Model> {
        if let Some(model) = self.known_model() {
            return Ok(model);
        }
        let mut search = self.search(Some(Model::default()), lookups);
        let failed = search.build(1, lookups)?;
        let model = search.model().filter(|_| failed.is_empty()).ok_or(Error::NoModel)?;
        self.keep_model(model.clone());
        Ok(model.clone())
    }
}
