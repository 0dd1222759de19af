//! Loading and retracting: statements into one transaction, and the verdict that goes with it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use dlog_abox_store::Transaction;
use dlog_translator::Batch;
use dlog_translator::owl::{Axiom, Mention};
use indexmap::IndexSet;
use sha2::{Digest, Sha256};

use crate::data::encoding::{Key, to_json};
use crate::data::{KeyedFacts, Note, Tbox};
use crate::patience::within;
use crate::version::{Caches, Reading, Version};
use crate::{Result, WriteReport, consistency};

/// A write holds up other writes while it checks consistency, so it does not go on for ever.
const CHECK_TIME: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change {
    Load,
    Retract,
    /// Loads, in place of all axioms but those that tell individuals apart.
    ReplaceTbox,
}

pub(crate) struct Writer<'a> {
    transaction: Box<dyn Transaction + 'a>,
    caches: &'a Caches,
    change: Change,
    before: Arc<Version>,
    /// Whether nothing of `before` is left.
    is_cleared: bool,
    note: Note,
    axioms: IndexSet<Axiom>,
    warnings: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(transaction: Box<dyn Transaction + 'a>, caches: &'a Caches, change: Change) -> Result<Self> {
        let before = Version::of(caches, &*transaction)?;
        Ok(Self {
            transaction,
            caches,
            change,
            note: before.note.clone(),
            before,
            is_cleared: false,
            axioms: IndexSet::new(),
            warnings: Vec::new(),
        })
    }

    pub fn take(&mut self, batch: Batch) -> Result<()> {
        self.transaction.meter().check()?;
        let Batch { clears, axioms, prefixes, warnings, relations, terms, facts } = batch;
        if clears {
            (self.axioms, self.note, self.is_cleared) = (IndexSet::new(), Note::default(), true);
            self.transaction.clear()?;
            self.transaction.set_tbox("")?;
        }
        self.axioms.extend(axioms);
        self.warnings.extend(warnings);
        let keyed = KeyedFacts::new(&relations, terms, facts);
        if self.change == Change::Retract {
            return Ok(self.transaction.delete(&keyed.rows()?)?);
        }
        self.note.prefixes.extend(prefixes);
        self.note.observe(&keyed);
        self.transaction.insert(&keyed.rows()?)?;
        Ok(self.transaction.insert(&keyed.derived().rows()?)?)
    }

    /// Stores the new TBox, and gives the numbers of axioms added and removed.
    fn write_tbox(&mut self) -> Result<[u64; 2]> {
        if self.axioms.is_empty() && self.change != Change::ReplaceTbox {
            return Ok([0, 0]);
        }
        let old = if self.is_cleared { Arc::default() } else { Arc::clone(&self.before.tbox) };
        let given = std::mem::take(&mut self.axioms);
        let stays = |axiom: &&Axiom| match self.change {
            Change::Load => true,
            Change::Retract => !given.contains(*axiom),
            Change::ReplaceTbox => given.contains(*axiom) || matches!(axiom, Axiom::DifferentIndividuals(_)),
        };
        let mut axioms: IndexSet<_> = old.axioms.iter().filter(stays).collect();
        let kept = axioms.len();
        axioms.extend(given.iter().filter(|_| self.change != Change::Retract));
        let counts = [axioms.len() - kept, old.axioms.len() - kept].map(|count| count as u64);
        if counts == [0, 0] {
            return Ok(counts);
        }
        let tbox = Tbox { axioms: axioms.into_iter().cloned().collect() };
        let json = to_json(&tbox)?;
        self.transaction.set_tbox(&json)?;
        self.note.tbox = Sha256::digest(&json).iter().take(16).map(|byte| format!("{byte:02x}")).collect();
        // A stored class expression may go on mentioning an individual.
        let mut still_mentioned = BTreeSet::new();
        for class in &self.before.hints.asserted {
            class.mentions(&mut |mention| {
                still_mentioned.extend(if let Mention::Term(term) = mention { Some(term.clone()) } else { None })
            });
        }
        for ((key, was), is) in [Key::Vocabulary, Key::Mentioned].into_iter().zip(old.terms()).zip(tbox.terms()) {
            let gone = was.difference(&is).filter(|term| !still_mentioned.contains(term));
            self.transaction.delete(&KeyedFacts::members(key.clone(), gone).rows()?)?;
            self.transaction.insert(&KeyedFacts::members(key, is.difference(&was)).rows()?)?;
        }
        self.caches.tboxes.insert(self.note.tbox.clone(), Arc::new(tbox));
        Ok(counts)
    }

    /// The version that the statements so far make, with its verdict, and the numbers of axioms added and removed.
    fn prepare(&mut self) -> Result<(Version, [u64; 2])> {
        let axioms = self.write_tbox()?;
        let new_facts = self.transaction.flush()?.filter(|_| !self.is_cleared);
        let mut version =
            Version::new(self.caches, &*self.transaction, Note { consistent: None, ..self.note.clone() })?;
        let check = |reading: &Reading<'_>| {
            consistency::after_write(
                reading,
                &self.before,
                new_facts.as_deref(),
                self.change != Change::Load || self.is_cleared,
            )
        };
        version.note.consistent =
            within(CHECK_TIME, &*self.transaction, |snapshot| version.open(self.caches, snapshot, check))?;
        version.consistent = version.note.consistent.map_or_else(Default::default, Into::into);
        Ok((version, axioms))
    }

    /// Runs `work` on the version that a commit would make, and then undoes the write.
    pub fn rehearse<T>(mut self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        self.prepare()?.0.open(self.caches, &*self.transaction, work)
    }

    pub fn commit(mut self) -> Result<WriteReport> {
        let (version, [axioms_added, axioms_removed]) = self.prepare()?;
        let (caches, before, mut warnings) = (self.caches, &*self.before, self.warnings);
        warnings.extend(version.missing_imports.iter().cloned());
        if self.is_cleared || before.note.tbox != version.note.tbox || before.hints != version.hints {
            warnings.extend(version.open(caches, &*self.transaction, |reading| reading.gap_warnings())?);
        }
        let [facts_before, facts_after] = [before, &version].map(|version| version.relations.facts());
        let report = WriteReport {
            version: self.transaction.catalog().version + 1,
            axioms_added,
            axioms_removed,
            facts_added: facts_after.saturating_sub(facts_before),
            facts_removed: facts_before.saturating_sub(facts_after),
            consistent: version.note.consistent,
            clashes: Vec::new(),
            warnings,
        };
        self.transaction.commit(&to_json(&version.note)?)?;
        caches.versions.remove(&before.stamp);
        caches.versions.insert(version.stamp, Arc::new(version));
        Ok(report)
    }
}
