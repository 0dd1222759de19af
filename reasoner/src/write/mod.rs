//! Loading and retracting: statements into one transaction, and the verdict that goes with it.

mod malformed;
mod sheets;
mod statements;
mod tbox;

use std::sync::Arc;

use dlog_abox_store::{Overlay, Transaction};
use dlog_inference::stored::encoding::to_json;
use dlog_inference::{Delta, Engine, Regrouping, keep_up_equality};
use dlog_translator::Document;
use dlog_translator::owl::Axiom;
use indexmap::IndexSet;

use crate::check::{Destination, check};
use crate::note::Note;
use crate::verbatim::Retraction;
use crate::version::{Caches, Layer, Version};
use crate::{Mapping, Result, WriteReport, upgrade};
pub(crate) use malformed::MalformedLiterals;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change {
    Load,
    Retract,
    /// Loads, in place of all axioms but those that tell individuals apart.
    ReplaceTbox,
}

#[derive(Default)]
struct Counts {
    axioms_added: u64,
    axioms_removed: u64,
    facts_added: u64,
    facts_removed: u64,
}

/// A write that is only supposed, at its end.
pub(crate) struct SupposedWrite<'a> {
    pub overlay: Box<dyn Transaction + 'a>,
    pub version: Version,
    pub has_removed: bool,
}

/// Whether the knowledge base comes into being with this write.
pub(crate) fn is_first_write(transaction: &dyn Transaction) -> bool {
    transaction.catalog().note.is_empty()
}

/// A write that is not yet committed.
pub(crate) struct PendingWrite<'a> {
    transaction: Box<dyn Transaction + 'a>,
    destination: Destination,
    caches: &'a Caches,
    change: Change,
    /// The committed version.
    first: Arc<Version>,
    /// The version before the statements that wait, which are all of one `change`.
    before: Arc<Version>,
    has_waiting: bool,
    /// What has changed before those.
    counts: Counts,
    /// Whether nothing of `before` is left.
    is_cleared: bool,
    note: Note,
    axioms: IndexSet<Axiom>,
    retraction: Retraction,
    /// The CSV files to load, once the other statements have given their headings a meaning.
    sheets: Vec<Document>,
    warnings: Vec<String>,
    malformed: MalformedLiterals,
}

impl<'a> PendingWrite<'a> {
    pub fn new(transaction: Box<dyn Transaction + 'a>, caches: &'a Caches, change: Change) -> Result<Self> {
        let before = Version::of(caches, &*transaction)?;
        let mut write = Self::after(before, transaction, caches, change);
        write.upgrade()?;
        if change == Change::ReplaceTbox {
            let replaced = write.stored().of_tbox()?;
            write.delete_verbatim(replaced)?;
        }
        Ok(write)
    }

    /// A write whose changes show only to itself, and cannot be committed.
    pub fn supposing(actual: &Layer<'a>, change: Change) -> Self {
        let overlay = Box::new(Overlay::new(actual.snapshot));
        Self {
            destination: Destination::Overlay,
            ..Self::after(Arc::clone(&actual.version), overlay, actual.caches, change)
        }
    }

    fn after(before: Arc<Version>, transaction: Box<dyn Transaction + 'a>, caches: &'a Caches, change: Change) -> Self {
        Self {
            transaction,
            destination: Destination::Store,
            caches,
            change,
            note: before.note.clone(),
            first: Arc::clone(&before),
            before,
            has_waiting: false,
            counts: Counts::default(),
            is_cleared: false,
            axioms: IndexSet::new(),
            retraction: Retraction::default(),
            sheets: Vec::new(),
            warnings: Vec::new(),
            malformed: MalformedLiterals::default(),
        }
    }

    pub fn is_first_write(&self) -> bool {
        is_first_write(&*self.transaction)
    }

    /// Brings what an earlier release derived up to date, if it is not.
    pub fn upgrade(&mut self) -> Result<()> {
        if self.before.is_outdated() {
            upgrade::derive_anew(&mut *self.transaction, &self.before.premises, self.before.note.derivation)?;
            self.apply()?;
        }
        Ok(())
    }

    fn apply(&mut self) -> Result<()> {
        self.next_version().map(|version| self.before = Arc::new(version))
    }

    /// The version that the statements so far lead to, with its verdict.
    fn next_version(&mut self) -> Result<Version> {
        let sheets = std::mem::take(&mut self.sheets);
        if !sheets.is_empty() {
            self.apply()?;
            sheets.iter().try_for_each(|sheet| self.take_sheet(sheet))?;
        }
        let retracted = std::mem::take(&mut self.retraction).triples(self.stored())?;
        self.delete_verbatim(retracted)?;
        self.write_tbox()?;
        let changes = self.transaction.flush()?.filter(|_| !self.is_cleared && !self.before.is_outdated());
        let mut regrouping = Regrouping::default();
        if !self.note.is_mapped {
            regrouping = keep_up_equality(&mut *self.transaction, &self.before.premises.relations, changes.as_ref())?;
        }
        self.note.derivation = upgrade::DERIVATION;
        let note = Note { consistent: None, model: None, ..self.note.clone() };
        let mut version = Version::new(self.caches, &*self.transaction, note)?;
        let delta = Delta {
            before: &self.before.premises,
            was_consistent: self.before.verdict(),
            has_same_tbox: self.before.note.tbox == version.note.tbox
                && self.before.note.no_unique_names == version.note.no_unique_names,
            changes: changes.as_ref(),
            regrouping: &regrouping,
            has_added: self.change != Change::Retract,
            has_removed: self.change != Change::Load || self.is_cleared,
        };
        check(&mut version, &delta, &mut *self.transaction, self.destination)?;
        // What was only assumed of the version before is no more than assumed of this one.
        let verdict = version.note.consistent.filter(|&consistent| !consistent || !version.note.is_mapped);
        version.consistent = verdict.map_or_else(Default::default, Into::into);
        let (facts_before, facts_after) = (self.before.premises.relations.facts(), version.premises.relations.facts());
        self.counts.facts_added += facts_after.saturating_sub(facts_before);
        self.counts.facts_removed += facts_before.saturating_sub(facts_after);
        self.has_waiting = false;
        self.is_cleared = false;
        Ok(version)
    }

    /// The version that a commit would make.
    pub fn layer(&mut self) -> Result<Layer<'_>> {
        if self.has_waiting {
            self.apply()?;
        }
        Ok(Layer { caches: self.caches, snapshot: &*self.transaction, version: Arc::clone(&self.before) })
    }

    /// Ends a write that is [`supposing`](Self::supposing).
    pub fn into_supposed(mut self) -> Result<SupposedWrite<'a>> {
        let mut version = self.next_version()?;
        version.remarks.append(&mut self.take_warnings());
        version.actual = Some(self.first);
        let has_removed = self.counts.axioms_removed > 0 || self.counts.facts_removed > 0;
        Ok(SupposedWrite { overlay: self.transaction, version, has_removed })
    }

    /// Stores just the [upgrade](Self::upgrade). No fact or axiom has changed, so the version keeps its number.
    pub fn commit_upgrade(self) -> Result<()> {
        if self.first.is_outdated() {
            let number = self.transaction.catalog().version;
            self.transaction.commit(number, &to_json(&self.before.note)?)?;
            self.caches.versions.insert(self.before.stamp, self.before);
        }
        Ok(())
    }

    pub fn commit(mut self) -> Result<WriteReport> {
        let was_cleared = self.is_cleared;
        // A write that changes nothing still needs a stamp of its own.
        if self.has_waiting || Arc::ptr_eq(&self.first, &self.before) {
            self.apply()?;
        }
        let mut warnings = self.take_warnings();
        let (caches, before, version) = (self.caches, self.first, self.before);
        warnings.extend(version.premises.missing_imports.iter().cloned());
        if was_cleared || before.note.tbox != version.note.tbox || before.premises.hints != version.premises.hints {
            warnings.extend(Engine::open(&version.premises, &*self.transaction, |engine| engine.gap_warnings())?);
        }
        match version.note.consistent {
            None => warnings.push(
                "the consistency check did not end in time; the next request that needs it will finish it".into(),
            ),
            Some(true) if version.has_mapping() => warnings.push(Mapping::ASSUMED_CONSISTENT.into()),
            Some(_) => {}
        }
        let Counts { axioms_added, axioms_removed, facts_added, facts_removed } = self.counts;
        let report = WriteReport {
            version: self.transaction.catalog().version + 1,
            axioms_added,
            axioms_removed,
            facts_added,
            facts_removed,
            consistent: version.note.consistent.filter(|&consistent| !consistent || !version.has_mapping()),
            clashes: Vec::new(),
            warnings,
        };
        self.transaction.commit(report.version, &to_json(&version.note)?)?;
        caches.versions.remove(&before.stamp);
        caches.versions.insert(version.stamp, version);
        Ok(report)
    }
}
