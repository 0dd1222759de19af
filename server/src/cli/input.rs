//! Which knowledge base a command works on.

use std::path::{Path, PathBuf};
use std::time::Duration;

use dlog_reasoner::{Document, Error, KnowledgeBase, Mapping, Reasoner, Result, WriteReport};

use super::arguments::{Input, MappingArguments, StoreArguments};
use super::console::Console;

const DEFAULT_FOLDER: &str = "dlog-data";

impl StoreArguments {
    fn url(&self) -> Option<String> {
        let from_environment =
            || std::env::var("DATABASE_URL").ok().filter(|url| !url.is_empty() && self.data.is_none());
        self.database_url.clone().or_else(from_environment)
    }

    fn folder(&self) -> &Path {
        self.data.as_deref().unwrap_or(Path::new(DEFAULT_FOLDER))
    }

    pub fn open(&self, create: bool) -> Result<Reasoner> {
        let standbys = Vec::from_iter(self.standby_url.iter().map(String::as_str).filter(|url| !url.is_empty()));
        self.with_sources(match self.url() {
            Some(url) => Reasoner::postgres_with_standbys(&url, &standbys)?,
            None if !standbys.is_empty() => {
                return Err(Error::Invalid("a standby needs its primary: give --database-url".into()));
            }
            None if create || self.folder().exists() => Reasoner::embedded(self.folder())?,
            None => {
                let folder = self.folder().display();
                return Err(Error::Invalid(format!(
                    "there is no store in {folder}: give files, or fill it with `dlog load`"
                )));
            }
        })
    }

    /// The knowledge base in `reasoner`, with any setting that is given.
    pub fn kb<'a>(&self, reasoner: &'a Reasoner) -> KnowledgeBase<'a> {
        let kb = reasoner.kb(&self.kb);
        let kb = if self.labels.no_labels { kb } else { kb.with_labels(self.labels.lang.as_deref().unwrap_or("en")) };
        if self.has_setting() { kb.with_unique_names(self.unique_names) } else { kb }
    }

    /// Where the store is, for messages.
    pub fn place(&self) -> String {
        if self.url().is_some() { "the database".into() } else { self.folder().display().to_string() }
    }

    /// The `files`, with their imports.
    pub fn documents(&self, files: &[PathBuf]) -> Result<Vec<Document>> {
        Ok(self.documents_alone(files)?.into_iter().map(Document::with_imports).collect())
    }

    /// Just the `files`, as for a retraction.
    pub fn documents_alone(&self, files: &[PathBuf]) -> Result<Vec<Document>> {
        files.iter().map(|file| Ok(Document::from_path(file)?.with_csv_options(self.csv.options()))).collect()
    }

    pub fn has_setting(&self) -> bool {
        self.unique_names || self.no_unique_names
    }

    /// A reasoner that leaves the store alone, but can map the tables in its database.
    pub fn in_memory(&self) -> Result<Reasoner> {
        let own = self.url().filter(|url| url.starts_with("postgres"));
        self.with_sources(
            own.iter()
                .try_fold(Reasoner::in_memory(), |reasoner, url| reasoner.with_source(Mapping::DEFAULT_SOURCE, url))?,
        )
    }

    fn with_sources(&self, reasoner: Reasoner) -> Result<Reasoner> {
        self.source.iter().filter(|source| !source.is_empty()).try_fold(reasoner, |reasoner, source| {
            let named = source.split_once('=').filter(|(name, _)| !name.contains(':'));
            let (name, url) = named.unwrap_or((Mapping::DEFAULT_SOURCE, source));
            reasoner.with_source(name, url).map_err(|error| Error::Invalid(format!("--source: {error}")))
        })
    }
}

impl MappingArguments {
    pub fn read(&self) -> Result<Option<Mapping>> {
        self.mapping.as_ref().map(|file| Mapping::new(&Document::from_path(file)?, &self.mapping_source)).transpose()
    }
}

/// Loads the documents and sets any mapping, all or nothing.
pub fn load(kb: &KnowledgeBase<'_>, documents: &[Document], mapping: Option<Mapping>) -> Result<WriteReport> {
    mapping.map_or_else(|| kb.load(documents), |mapping| kb.load_with_mapping(documents, &mapping))
}

impl Input {
    /// As [`read`](Self::read), for work that needs no annotations. Files alone are then only skimmed.
    pub fn skim<T>(
        &self,
        store: &StoreArguments,
        console: &Console,
        work: impl FnOnce(KnowledgeBase<'_>) -> Result<T>,
    ) -> Result<T> {
        if !self.is_just_files(store) {
            return self.read(store, console, work);
        }
        let (documents, reasoner) = (store.documents(&self.files)?, Reasoner::in_memory());
        let kb = store.kb(&reasoner).with_timeout(self.timeout_ms.map(Duration::from_millis));
        let kb = console.with_skimming(&documents, || kb.skimming(&documents))?;
        let outcome = work(kb.clone());
        console.warn(&kb.skimmed_warnings()?);
        // Freeing a large TBox takes a twentieth of all the time, and the process is about to end.
        std::mem::forget(kb);
        outcome
    }

    /// Whether the knowledge base is the files, and nothing else.
    fn is_just_files(&self, store: &StoreArguments) -> bool {
        let is_changed = !self.assume.is_empty() || !self.without.is_empty() || self.mapping.mapping.is_some();
        !self.files.is_empty() && !is_changed && store.database_url.is_none() && store.data.is_none()
    }

    /// Runs `work` on the files, on the stored knowledge base, or, given both files and a store flag, on both.
    pub fn read<T>(
        &self,
        store: &StoreArguments,
        console: &Console,
        work: impl FnOnce(KnowledgeBase<'_>) -> Result<T>,
    ) -> Result<T> {
        self.read_documents(store.documents(&self.files)?, store, console, work)
    }

    pub fn read_documents<T>(
        &self,
        files: Vec<Document>,
        store: &StoreArguments,
        console: &Console,
        work: impl FnOnce(KnowledgeBase<'_>) -> Result<T>,
    ) -> Result<T> {
        self.read_from(files.is_empty(), files, store, console, work)
    }

    /// With `prefers_store`, no flag needs to name the store.
    pub fn read_from<T>(
        &self,
        prefers_store: bool,
        files: Vec<Document>,
        store: &StoreArguments,
        console: &Console,
        work: impl FnOnce(KnowledgeBase<'_>) -> Result<T>,
    ) -> Result<T> {
        let (assumed, hidden, mapping) =
            (store.documents(&self.assume)?, store.documents_alone(&self.without)?, self.mapping.read()?);
        let (timeout, is_mapped) = (self.timeout_ms.map(Duration::from_millis), mapping.is_some());
        let work = |kb: KnowledgeBase<'_>| {
            let kb = mapping.into_iter().fold(kb, KnowledgeBase::with_mapping);
            work(kb.with_timeout(timeout).assuming(assumed).without(hidden))
        };
        let is_wanted = prefers_store || store.database_url.is_some() || store.data.is_some();
        if is_wanted && files.is_empty() && !is_mapped {
            return work(store.kb(&store.open(false)?));
        }
        if is_wanted && (store.url().is_some() || store.folder().exists()) {
            let reasoner = store.open(false)?;
            if reasoner.list()?.contains(&store.kb) {
                return work(store.kb(&reasoner).including(files));
            }
        }
        let reasoner = store.in_memory()?;
        let kb = store.kb(&reasoner).or_create();
        console.warn(&console.with_progress(&files, || kb.clone().with_timeout(timeout).load(&files))?.warnings);
        work(kb)
    }
}
