//! A theory, applied to the facts of a store.

use std::sync::{Arc, Mutex, OnceLock};

use dlog_abox_store::{Pairs, Snapshot};
use dlog_translator::compile::CompileOptions;
use dlog_translator::logic::{Lit, Role, Theory};

use crate::bounds::{self, Bounds, Edges};
use crate::building::build;
use crate::extensions::Extensions;
use crate::memo::{Memo, lock};
use crate::model::{AddedConcepts, Model, Source, StoredModel};
use crate::resolution::Views;
use crate::search::{Background, Search};
use crate::stored::Lookups;
use crate::translation::{Analysis, Translation};
use crate::{Error, Result, Strategy};

/// A search may always fetch so many keys and rows.
const FEW_ROWS: usize = 20_000;
/// Each of them costs as much as building a model of this many facts.
const COST_OF_LOOKUP: usize = 4;

pub(crate) struct AppliedTheory {
    pub extensions: Arc<Extensions>,
    pub analysis: Arc<Analysis>,

    /// The same theory without a query's class expressions, if its model serves for this one too.
    base: Option<Arc<Self>>,
    added: OnceLock<Arc<AddedConcepts>>,
    /// One model of the facts: the stored one, or else one that something has needed.
    source: Mutex<Option<Source>>,
    bounds: Memo<Lit, Bounds, 1024>,
    role_bounds: Memo<Role, Bounds<Pairs>, 256>,
    views: Arc<Programs>,
}

#[derive(Default)]
struct Programs {
    /// By the compiler's options, and by whether work is pushed down to the store.
    own: Memo<(CompileOptions, bool), Arc<Views>, 4>,
    upper_bound: OnceLock<Arc<Views>>,
}

impl AppliedTheory {
    /// `base` is the theory of the TBox alone, if `extensions` are of one with a query's class expressions.
    pub fn new(extensions: Extensions, base: Option<Arc<Self>>) -> Self {
        let analysis = extensions.translation.analysis(extensions.signature());
        let base = base.filter(|base| base.theory().base_digest == extensions.translation.theory.base_digest);
        Self { base, ..Self::fresh(Arc::new(extensions), analysis, Arc::default()) }
    }

    fn fresh(extensions: Arc<Extensions>, analysis: Arc<Analysis>, views: Arc<Programs>) -> Self {
        let (base, added, source, bounds, role_bounds) = Default::default();
        Self { extensions, analysis, base, added, source, bounds, role_bounds, views }
    }

    /// The same theory on other facts in the same relations, unless it holds ids of these.
    pub fn with_other_facts(&self) -> Option<Self> {
        let fresh = || Self::fresh(Arc::clone(&self.extensions), Arc::clone(&self.analysis), Arc::clone(&self.views));
        self.extensions.is_general.then(fresh)
    }

    /// The same theory, with a model of its own. The added concepts hold there only where something makes them.
    pub fn without_base(&self) -> Self {
        Self::fresh(Arc::clone(&self.extensions), Arc::clone(&self.analysis), Arc::clone(&self.views))
    }

    /// The same theory, with other facts for the concepts that a query has added.
    pub fn with_extensions(&self, extensions: Extensions) -> Self {
        Self::new(extensions, self.base.clone())
    }

    pub fn translation(&self) -> &Translation {
        &self.extensions.translation
    }

    pub fn theory(&self) -> &Theory {
        &self.translation().theory
    }

    pub fn views(&self, strategy: &Strategy) -> Arc<Views> {
        self.views.own.get_or((strategy.compiler, strategy.pushdown), |_| {
            Arc::new(Views::new(Arc::clone(&self.extensions), Arc::clone(&self.analysis), strategy))
        })
    }

    /// The program of a Horn theory that derives all that this one entails.
    pub fn upper_bound(&self) -> Arc<Views> {
        Arc::clone(self.views.upper_bound.get_or_init(|| {
            let extensions = self.extensions.for_theory(self.translation().upper_bound());
            let analysis = extensions.translation.analysis(extensions.signature());
            Arc::new(Views::new(Arc::new(extensions), analysis, &Background::strategy()))
        }))
    }

    /// A search that needs no model, even for open groups. It gives up when building one would cost little more.
    pub fn search_nearby(&self, lookups: &Lookups<'_>) -> Search<'_> {
        let facts: u64 = lookups.snapshot.catalog().predicates.iter().map(|predicate| predicate.facts).sum();
        let most_fetched = lookups.size() + FEW_ROWS.max(facts as usize / COST_OF_LOOKUP);
        let background = Background::new(self.views(&Background::strategy()), self.upper_bound());
        self.search(None, lookups).against(background, most_fetched)
    }

    /// A search under all clauses: in `model`, or else in a partial interpretation.
    pub fn search(&self, model: Option<Model>, lookups: &Lookups<'_>) -> Search<'_> {
        Search::new(&self.extensions, self.translation().all_clauses(), model, lookups)
    }

    /// The model that serves this theory, if one is there.
    pub fn known_source(&self) -> Option<Source> {
        lock(&self.base.as_deref().unwrap_or(self).source).clone()
    }

    pub fn stored_model(&self) -> Option<Arc<StoredModel>> {
        if let Some(Source::Stored(stored)) = self.known_source() { Some(stored) } else { None }
    }

    /// `source` must satisfy all clauses.
    pub fn keep_source(&self, source: Source) {
        *lock(&self.source) = Some(source);
    }

    /// If there is no model yet, one is built.
    pub fn source(&self, snapshot: &dyn Snapshot) -> Result<Source> {
        if let Some(source) = self.known_source() {
            return Ok(source);
        }
        let owner = self.base.as_deref().unwrap_or(self);
        let built = build(&owner.extensions, owner.translation().all_clauses(), snapshot, 1)?;
        if !built.failed.is_empty() {
            return Err(Error::NoModel);
        }
        owner.keep_source(Source::Memory(Arc::clone(&built.contents)));
        Ok(Source::Memory(built.contents))
    }

    /// A model of the facts under all clauses.
    pub fn model(&self, snapshot: &dyn Snapshot) -> Result<Model> {
        let added = || Arc::clone(self.added.get_or_init(|| Arc::new(AddedConcepts::new(&self.extensions))));
        Ok(Model::new(self.source(snapshot)?, self.base.as_ref().map(|_| added())))
    }

    /// What that model tells of the instances of `lit`.
    pub fn bounds(&self, lit: Lit, snapshot: &dyn Snapshot) -> Result<Bounds> {
        self.bounds.get_or_try(lit, |_| Ok(bounds::of_class(lit, &self.extensions, &self.model(snapshot)?)))
    }

    /// What that model tells of the pairs in `role`.
    pub fn role_bounds(&self, role: Role, snapshot: &dyn Snapshot) -> Result<Bounds<Pairs>> {
        self.role_bounds
            .get_or_try(role, |_| Ok(Edges::new(&self.extensions, Some(&self.source(snapshot)?)).of_role(role)))
    }

    /// Whether an individual that no fact is about may be in a class of the TBox.
    pub fn says_something_of_anyone(&self) -> bool {
        !self.base.as_deref().unwrap_or(self).translation().all_clauses().for_everyone.is_empty()
    }
}
