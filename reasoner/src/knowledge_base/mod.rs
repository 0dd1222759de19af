//! A knowledge base and the settings of its requests. Each kind of request has a module here.

mod answers;

mod difference;
mod export;
mod insight;
mod layers;
mod optimism;
mod skimming;
mod verdicts;
mod writes;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use dlog_abox_store::{Meter, Store, StoreError};
use dlog_inference::{Progress, Scope};
use dlog_translator::{Batch, Document, read};

use crate::skim::Skim;
use crate::temporary::is_temporary;
use crate::version::Caches;
use crate::{Error, Mapping, Options, Result};
pub(crate) use answers::with_caveats;
pub(crate) use export::each_triple;
pub(crate) use layers::{MappedTables, must_be_consistent};

const MAX_NAME_LENGTH: usize = 128;

/// A knowledge base by its name, with the settings for requests to it.
///
/// Each request reads one snapshot or makes one transaction. Requests block, so keep them off
/// async threads. They recurse as deeply as expressions nest, which 8 MiB of stack is enough for.
#[derive(Clone)]
pub struct KnowledgeBase<'a> {
    store: &'a dyn Store,
    caches: &'a Caches,
    tables: &'a dyn MappedTables,
    name: String,
    options: Options,
    limit: Option<usize>,
    timeout: Option<Duration>,
    cancelled: Arc<AtomicBool>,
    progress: Arc<Progress>,
    min_version: u64,
    creates: bool,
    is_read_only: bool,
    logs_sql: bool,
    pub(crate) is_stated: bool,
    /// `None` leaves it as it is stored.
    unique_names: Option<bool>,
    /// `None` leaves it as it is stored.
    shards: Option<u32>,
    /// In the place of that, for a write that makes it.
    pub(crate) shards_if_new: Option<u32>,
    /// That of the labels to show; `None` for local names.
    language: Option<String>,
    /// What is read in the place of the store.
    skim: Option<Arc<Skim>>,
    /// The meter that all attempts at one request share.
    shared_meter: Option<Arc<Meter>>,
    mapping: Option<Arc<Mapping>>,
    included: Vec<Document>,
    assumed: Vec<Document>,
    hidden: Vec<Document>,
}

impl<'a> KnowledgeBase<'a> {
    pub(crate) fn new(store: &'a dyn Store, caches: &'a Caches, tables: &'a dyn MappedTables, name: &str) -> Self {
        Self {
            store,
            caches,
            tables,
            name: name.to_owned(),
            options: Options::default(),
            limit: None,
            timeout: None,
            cancelled: Arc::default(),
            progress: Arc::default(),
            min_version: 0,
            creates: false,
            is_read_only: false,
            logs_sql: false,
            is_stated: false,
            unique_names: None,
            shards: None,
            shards_if_new: None,
            language: None,
            skim: None,
            shared_meter: None,
            mapping: None,
            included: Vec::new(),
            assumed: Vec::new(),
            hidden: Vec::new(),
        }
    }

    /// Answers queries with these switches.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Has SPARQL match just the triples that were stated, as they were spelled. They need not be consistent.
    #[must_use]
    pub fn stated(self) -> Self {
        Self { is_stated: true, ..self }
    }

    /// Says whether two names are always two individuals, as they are in a new knowledge base. A write stores that
    /// with its changes; any other request only supposes it.
    #[must_use]
    pub fn with_unique_names(self, are_unique: bool) -> Self {
        Self { unique_names: Some(are_unique), ..self }
    }

    /// Has a write keep it in this many shards, which Citus spreads over its workers. One that is not sharded yet is
    /// moved there, with the write. The number cannot change after that.
    #[must_use]
    pub fn with_shards(self, count: u32) -> Self {
        Self { shards: Some(count), ..self }
    }

    /// Has clashes, proofs and other texts for people show names by their labels, in this `language` where there is a
    /// choice. It is a tag such as `en`. Rows, hierarchies and documents keep their full names.
    #[must_use]
    pub fn with_labels(self, language: &str) -> Self {
        Self { language: Some(language.to_owned()), ..self }
    }

    /// Returns at most this many rows for a query.
    #[must_use]
    pub fn with_limit(self, limit: Option<usize>) -> Self {
        Self { limit, ..self }
    }

    /// Ends each request with [`Error::Timeout`] after this long.
    #[must_use]
    pub fn with_timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// Ends a request with [`Error::Timeout`] once this flag is set.
    #[must_use]
    pub fn with_cancellation(self, cancelled: Arc<AtomicBool>) -> Self {
        Self { cancelled, ..self }
    }

    /// Keeps `progress` up to date while it works out a hierarchy.
    #[must_use]
    pub fn with_progress(self, progress: Arc<Progress>) -> Self {
        Self { progress, ..self }
    }

    /// Reads this version or a later one, from the primary if a standby lags. `u64::MAX` stands for the latest.
    #[must_use]
    pub fn with_min_version(self, min_version: u64) -> Self {
        Self { min_version, ..self }
    }

    fn latest(&self) -> Self {
        self.clone().with_min_version(u64::MAX)
    }

    /// Lets a write create the knowledge base if it is missing.
    #[must_use]
    pub fn or_create(self) -> Self {
        Self { creates: true, ..self }
    }

    /// Ends each write with [`Error::ReadOnly`].
    #[must_use]
    pub fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    /// Reads as if `documents` were loaded too. Nothing is stored, and no other request sees them.
    #[must_use]
    pub fn assuming(mut self, documents: impl IntoIterator<Item = Document>) -> Self {
        self.assumed.extend(documents);
        self
    }

    /// As [`assuming`](Self::assuming), but `documents` count as part of the knowledge base: they can be
    /// left out again, and are on both sides of a [difference](Self::query_difference).
    #[must_use]
    pub fn including(mut self, documents: impl IntoIterator<Item = Document>) -> Self {
        self.included.extend(documents);
        self
    }

    /// Reads as if `documents` were retracted, before any that are [assumed](Self::assuming) are loaded.
    #[must_use]
    pub fn without(mut self, documents: impl IntoIterator<Item = Document>) -> Self {
        self.hidden.extend(documents);
        self
    }

    /// Reads through `mapping`, in the place of any that is [stored](Self::set_mapping).
    #[must_use]
    pub fn with_mapping(self, mapping: Mapping) -> Self {
        Self { mapping: Some(Arc::new(mapping)), ..self }
    }

    fn meter(&self) -> Arc<Meter> {
        if let Some(shared) = &self.shared_meter {
            return Arc::clone(shared);
        }
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let meter = Meter::new(deadline, Arc::clone(&self.cancelled));
        Arc::new(if self.logs_sql { meter.logging() } else { meter })
    }

    fn valid_name(&self) -> Result<&str> {
        let is_valid = (1..=MAX_NAME_LENGTH).contains(&self.name.len())
            && self.name.starts_with(|c: char| c != '.')
            && self.name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
        let rule = || {
            format!(
                "{:?} is no name for a knowledge base: use up to {MAX_NAME_LENGTH} letters, digits, '-', '_' and '.', and do not start with '.'",
                self.name
            )
        };
        if is_valid { Ok(&self.name) } else { Err(Error::Invalid(rule())) }
    }

    /// Another knowledge base, with the same settings.
    pub(crate) fn renamed(&self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self.clone() }
    }

    /// Whether requests read it with some documents added or left out.
    fn has_documents(&self) -> bool {
        [&self.included, &self.assumed, &self.hidden].iter().any(|documents| !documents.is_empty())
    }

    pub(crate) fn must_infer(&self) -> Result<()> {
        let cause = "only SPARQL can ask for just the stated triples";
        if self.is_stated { Err(Error::Invalid(cause.into())) } else { Ok(()) }
    }

    fn must_be_writable(&self) -> Result<()> {
        if self.is_read_only || self.skim.is_some() { Err(Error::ReadOnly) } else { Ok(()) }
    }

    fn name_in_use(&self) -> Result<&str> {
        if is_temporary(&self.name) {
            match self.store.touch(&self.name) {
                // Who may only read cannot keep it from being dropped, but can read it.
                Err(StoreError::ReadOnly(_) | StoreError::Forbidden(_)) => {}
                outcome => outcome?,
            }
        }
        self.valid_name()
    }

    /// The rows that a query is to give, and its methods.
    pub(crate) fn scope(&self) -> Scope<'static> {
        Scope { strategy: self.options.strategy(), limit: self.limit, ..Scope::default() }
    }

    pub(crate) fn logging_sql(&self) -> Self {
        Self { logs_sql: true, ..self.clone() }
    }
}

pub(crate) fn batches(documents: &[Document]) -> impl Iterator<Item = Result<Batch>> {
    read(documents).map(|batch| Ok(batch?))
}
