//! Knowledge bases whose facts are in the user's own tables.
//!
//! We do not see those change, so each request gets a version of its own: no verdict, model or answer
//! outlasts it. Only what is compiled is kept, for as long as the tables' definitions stay.

mod compile;
mod starter;

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use dlog_abox_store::Meter;
use dlog_abox_store::mapped::{Database, Mapped, Session};
use dlog_translator::{Document, r2rml};
use serde::{Deserialize, Serialize};

pub(crate) use compile::Compiled;
pub use starter::Starter;

use crate::cache::lock;
use crate::data::Note;
use crate::data::encoding::{Attachment, from_json};
use crate::version::{State, Version};
use crate::{Error, Reasoner, Result};

pub(crate) const ASSUMED: &str =
    "consistency is assumed, since the mapped tables can change unseen; it is checked on request";

/// The sizes of the tables are read again this often, and any new constraints with them.
const FRESH: Duration = Duration::from_secs(60);

/// An R2RML mapping, with the database that it reads. This is part of the stored format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Mapping {
    source: String,
    text: String,
}

impl Mapping {
    /// The name of the store's own database, unless [another is given it](Reasoner::with_source).
    pub const DEFAULT_SOURCE: &str = "default";

    /// The mapping in a Turtle document, onto the [source](Reasoner::with_source) with this name.
    pub fn new(document: &Document, source: &str) -> Result<Self> {
        let text = document.to_text()?;
        r2rml::parse(document.name(), &text)?;
        Ok(Self { source: source.to_owned(), text })
    }

    /// The name of its source.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Its Turtle, as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl State<'_> {
    /// The stored mapping.
    pub fn mapping(&self) -> Result<Option<Arc<Mapping>>> {
        match self.version.mapping.get() {
            _ if !self.version.has_mapping() => Ok(None),
            Some(known) => Ok(known.clone()),
            None => {
                let found = self.attached(Attachment::Mapping)?.as_deref().map(from_json).transpose()?;
                Ok(self.version.mapping.get_or_init(|| found).clone())
            }
        }
    }
}

impl Reasoner {
    fn database(&self, source: &str) -> Result<&Database> {
        self.sources.get(source).ok_or_else(|| {
            let known = Vec::from_iter(self.sources.keys().cloned()).join(", ");
            let choice = if known.is_empty() { "there is none".to_owned() } else { format!("there is {known}") };
            Error::Mapping(format!(
                "the mapping's source is not among the configured databases: {choice}; see --source"
            ))
        })
    }

    fn session(&self, source: &str, meter: Arc<Meter>) -> Result<Session<'_>> {
        Ok(self.database(source)?.begin(meter)?)
    }

    /// Fails unless the mapping fits its tables. Returns its warnings.
    pub(crate) fn check_mapping(&self, mapping: &Mapping, meter: Arc<Meter>) -> Result<Vec<String>> {
        let session = self.session(&mapping.source, meter)?;
        let compiled = Compiled::new(mapping, &session)?;
        compiled.relations_in_rows(&session).map(|_| compiled.warnings)
    }

    /// Runs `work` on the facts of `stored` and of the tables.
    pub(crate) fn read_through<T, E: From<Error>>(
        &self,
        mapping: &Arc<Mapping>,
        stored: &State<'_>,
        work: impl FnOnce(State<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let (session, compiled) = self.open_tables(mapping, stored.snapshot.meter())?;
        let in_rows = compiled.relations_in_rows(&session)?;
        let relations = || compiled.relations.iter().chain(&in_rows);
        let assertions = relations().map(|relation| (relation.key.as_str(), &relation.assertion));
        let snapshot = Mapped::new(stored.snapshot, &session, &compiled.tables, assertions).map_err(Error::from)?;

        let is_same = |known: &Weak<Version>| in_rows.is_empty() && known.as_ptr() == Arc::as_ptr(&stored.version);
        let known =
            lock(&compiled.last).as_ref().filter(|last| is_same(&last.0)).and_then(|last| last.1.with_other_facts());
        let is_complete = known.as_ref().is_some_and(|known| known.known_binding().is_some());
        let mut version = match known {
            Some(known) => known,
            None => {
                let mut note = Note { consistent: None, ..stored.version.note.clone() };
                note.prefixes.extend(compiled.prefixes.iter().cloned());
                note.namespaces.extend(compiled.namespaces.iter().cloned());
                note.blank_properties.extend(relations().filter_map(|relation| relation.blank_property.clone()));
                for (property, datatype) in relations().filter_map(|relation| relation.unchecked.clone()) {
                    note.unchecked.entry(property).or_default().insert(datatype);
                }
                Version::new(stored.caches, &snapshot, note)?
            }
        };
        // A clash among the stored facts stays one.
        if stored.version.consistent.get() == Some(&false) {
            version.consistent = false.into();
        }
        version.is_mapped = true;
        version.remarks.clone_from(&stored.version.remarks);
        let version = Arc::new(version);
        let outcome = work(State { caches: stored.caches, snapshot: &snapshot, version: Arc::clone(&version) });
        if !is_complete && in_rows.is_empty() {
            *lock(&compiled.last) = version.with_other_facts().map(|last| (Arc::downgrade(&stored.version), last));
        }
        outcome
    }

    /// A snapshot that has the rows of all mapped tables, and the mapping compiled for them.
    ///
    /// The tables have to be locked before the snapshot, but only compiling tells which they are. So the last
    /// compilation says what to lock, and a new one has to check that it was in time.
    fn open_tables(&self, mapping: &Arc<Mapping>, meter: &Arc<Meter>) -> Result<(Session<'_>, Arc<Compiled>)> {
        let (database, mut is_first_try) = (self.database(&mapping.source)?, true);
        loop {
            let known = self.caches.mappings.get(mapping);
            let locked = known.as_ref().map(|known| database.begin_locked(&known.tables, meter)).transpose()?.flatten();
            let known = known.filter(|known| is_first_try && locked.is_some() && Instant::now() < known.made + FRESH);
            let session = locked.map_or_else(|| database.begin(Arc::clone(meter)), Ok)?;
            let (compiled, is_new) = match known {
                Some(known) if known.tables.is_current(&session)? => (known, false),
                _ => (Arc::new(Compiled::new(mapping, &session)?), true),
            };
            if is_new {
                self.caches.mappings.remove(mapping);
                self.caches.mappings.insert(Arc::clone(mapping), Arc::clone(&compiled));
            }
            if compiled.tables.is_visible(&session, is_new)? {
                return Ok((session, compiled));
            }
            is_first_try = false;
        }
    }
}
