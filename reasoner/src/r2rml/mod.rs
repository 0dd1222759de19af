//! Knowledge bases whose facts are in the user's own tables.
//!
//! We do not see those change, so each request gets a version of its own: no verdict, model or answer
//! outlasts it. Only what is compiled is kept, for as long as the tables' definitions stay.

mod compile;
mod starter;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use dlog_abox_store::mapped::{Database, Mapped, SourceTransaction};
use dlog_abox_store::{Meter, Snapshot};
use dlog_inference::{Memo, lock};

use crate::knowledge_base::MappedTables;
use crate::note::Note;
use crate::version::{Layer, Version};
use crate::{Error, Mapping, Result};
use compile::{Compiled, Prepared, Relation};
pub use starter::Starter;

/// The sizes of the tables are read again this often, and any new constraints with them.
const FRESH: Duration = Duration::from_secs(60);

/// The databases that mappings can read, and the mappings that have been compiled for them.
#[derive(Default)]
pub(crate) struct Sources {
    databases: BTreeMap<String, Database>,
    compiled: Memo<Arc<Mapping>, Arc<Compiled>, 32>,
}

impl Sources {
    pub fn add(&mut self, name: &str, url: &str) -> Result<()> {
        self.databases.insert(name.to_owned(), Database::new(url)?);
        Ok(())
    }

    fn database(&self, source: &str) -> Result<&Database> {
        self.databases.get(source).ok_or_else(|| {
            let known = Vec::from_iter(self.databases.keys().cloned()).join(", ");
            let choice = if known.is_empty() { "there is none".to_owned() } else { format!("there is {known}") };
            Error::Mapping(format!(
                "the mapping's source is not among the configured databases: {choice}; see --source"
            ))
        })
    }

    /// A snapshot that has the rows of all mapped tables, and the mapping compiled for them.
    ///
    /// The tables have to be locked before the snapshot, but only compiling tells which they are. So the last
    /// compilation says what to lock, and a new one has to check that it was in time.
    fn open_tables(
        &self,
        mapping: &Arc<Mapping>,
        meter: &Arc<Meter>,
    ) -> Result<(SourceTransaction<'_>, Arc<Compiled>)> {
        let (database, mut is_first_try) = (self.database(mapping.source())?, true);
        if let Some(known) = self.compiled.get(mapping).filter(|known| Instant::now() < known.made + FRESH)
            && let Some(transaction) = database.begin_optimistic(&known.tables, meter)?
        {
            return Ok((transaction, known));
        }
        loop {
            let known = self.compiled.get(mapping);
            let locked = match &known {
                Some(known) => database.begin_locked(&known.tables, meter)?,
                None => None,
            };
            let known = known.filter(|known| is_first_try && locked.is_some() && Instant::now() < known.made + FRESH);
            let transaction = locked.map_or_else(|| database.begin(Arc::clone(meter)), Ok)?;
            let (compiled, is_new) = match known {
                Some(known) if known.tables.is_current(&transaction)? => (known, false),
                _ => (Arc::new(Compiled::new(mapping, &transaction)?), true),
            };
            if is_new {
                self.compiled.remove(mapping);
                self.compiled.insert(Arc::clone(mapping), Arc::clone(&compiled));
            }
            if compiled.tables.is_visible(&transaction, is_new)? {
                return Ok((transaction, compiled));
            }
            is_first_try = false;
        }
    }
}

impl MappedTables for Sources {
    fn check(&self, mapping: &Mapping, meter: Arc<Meter>) -> Result<Vec<String>> {
        let transaction = self.database(mapping.source())?.begin(meter)?;
        let compiled = Compiled::new(mapping, &transaction)?;
        compiled.relations_in_rows(&transaction)?;
        Ok(compiled.warnings)
    }

    fn read_through(&self, mapping: &Arc<Mapping>, stored: &Layer<'_>, work: &mut dyn FnMut(Layer<'_>)) -> Result<()> {
        let (transaction, compiled) = self.open_tables(mapping, stored.snapshot.meter())?;
        let in_rows = compiled.relations_in_rows(&transaction)?;
        let relations = compiled.relations.iter().chain(&in_rows);
        let assertions = relations.map(|relation| (relation.key.as_str(), &relation.assertion));
        let snapshot = Mapped::new(stored.snapshot, &transaction, &compiled.tables, assertions)?;

        // Relations that are named in rows may be others each time.
        let is_reusable = in_rows.is_empty();
        let known = match &*lock(&compiled.prepared) {
            Some(last) if is_reusable && last.stored.as_ptr() == Arc::as_ptr(&stored.version) => {
                last.mapped.with_other_facts()
            }
            _ => None,
        };
        let was_prepared = known.as_ref().is_some_and(|known| known.premises.is_prepared());
        let mut version = known.map_or_else(|| mapped_version(stored, &snapshot, &compiled, &in_rows), Ok)?;
        // A clash among the stored facts stays one.
        if stored.version.consistent.get() == Some(&false) {
            version.consistent = false.into();
        }
        version.remarks.clone_from(&stored.version.remarks);
        let version = Arc::new(version);
        work(Layer { caches: stored.caches, snapshot: &snapshot, version: Arc::clone(&version) });
        if is_reusable && !was_prepared {
            *lock(&compiled.prepared) =
                version.with_other_facts().map(|mapped| Prepared { stored: Arc::downgrade(&stored.version), mapped });
        }
        Ok(())
    }
}

fn mapped_version(
    stored: &Layer<'_>,
    snapshot: &dyn Snapshot,
    compiled: &Compiled,
    in_rows: &[Relation],
) -> Result<Version> {
    let mut note = Note { consistent: None, model: None, is_mapped: true, ..stored.version.note.clone() };
    note.prefixes.extend(compiled.prefixes.iter().cloned());
    note.namespaces.extend(compiled.namespaces.iter().cloned());
    for relation in compiled.relations.iter().chain(in_rows) {
        note.blank_properties.extend(relation.blank_property.clone());
        if let Some((property, datatype)) = relation.unchecked.clone() {
            note.unchecked.entry(property).or_default().insert(datatype);
        }
    }
    Version::new(stored.caches, snapshot, note)
}
