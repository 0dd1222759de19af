//! Loading and retracting: statements into one transaction, and the verdict that goes with it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use dlog_abox_store::{Overlay, Transaction};
use dlog_translator::Batch;
use dlog_translator::owl::{Axiom, Literal, Mention, Term, malformation};
use indexmap::IndexSet;
use sha2::{Digest, Sha256};

use crate::data::encoding::{Attachment, Key, to_json};
use crate::data::{KeyedFacts, Note, Tbox};
use crate::patience::within;
use crate::version::{Caches, Reading, State, Version};
use crate::{Result, WriteReport, consistency, upgrade};

/// A write holds up other writes while it checks consistency, so it does not go on for ever.
const CHECK_TIME: Duration = Duration::from_secs(30);

/// A write names this many malformed literals, and counts the rest.
const MAX_MALFORMED_NAMED: usize = 10;
const KEPT: &str = "; it is kept, and answers that depend on its value are not complete";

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
    /// The committed version.
    first: Arc<Version>,
    /// The version before the statements that wait, which are all of one `change`.
    before: Arc<Version>,
    has_waiting: bool,
    /// The axioms and then the facts that have been added and removed before those.
    counts: [u64; 4],
    /// Whether nothing of `before` is left.
    is_cleared: bool,
    note: Note,
    axioms: IndexSet<Axiom>,
    warnings: Vec<String>,
    malformed_count: usize,
}

impl<'a> Writer<'a> {
    pub fn new(transaction: Box<dyn Transaction + 'a>, caches: &'a Caches, change: Change) -> Result<Self> {
        let before = Version::of(caches, &*transaction)?;
        let mut writer = Self::after(before, transaction, caches, change);
        writer.upgrade()?;
        Ok(writer)
    }

    /// A writer whose changes show only to itself, and cannot be committed.
    pub fn supposing(actual: &State<'a>, change: Change) -> Self {
        Self::after(Arc::clone(&actual.version), Box::new(Overlay::new(actual.snapshot)), actual.caches, change)
    }

    fn after(before: Arc<Version>, transaction: Box<dyn Transaction + 'a>, caches: &'a Caches, change: Change) -> Self {
        Self {
            transaction,
            caches,
            change,
            note: before.note.clone(),
            first: Arc::clone(&before),
            before,
            has_waiting: false,
            counts: [0; 4],
            is_cleared: false,
            axioms: IndexSet::new(),
            warnings: Vec::new(),
            malformed_count: 0,
        }
    }

    /// Whether the knowledge base comes into being with this write.
    pub fn is_first_write(&self) -> bool {
        self.transaction.catalog().note.is_empty()
    }

    /// Brings what an earlier release derived up to date, if it is not.
    pub fn upgrade(&mut self) -> Result<()> {
        if self.before.is_outdated() {
            upgrade::derive_anew(&mut *self.transaction, &self.before.relations)?;
            self.apply()?;
        }
        Ok(())
    }

    /// Retracts some statements, and then loads others.
    pub fn exchange(
        &mut self,
        removed: impl IntoIterator<Item = Result<Batch>>,
        added: impl IntoIterator<Item = Result<Batch>>,
    ) -> Result<()> {
        removed.into_iter().try_for_each(|batch| self.switch_to(Change::Retract).and_then(|()| self.take(batch?)))?;
        added.into_iter().try_for_each(|batch| self.switch_to(Change::Load).and_then(|()| self.take(batch?)))
    }

    /// Keeps `text` in the place of any that has this name.
    pub fn attach(&mut self, attachment: Attachment, text: Option<&str>) -> Result<()> {
        let old = self.state()?.attached(attachment.clone())?;
        let [old, new] = [old.as_deref(), text].map(|text| {
            let term = text.map(|text| Term::Literal(Literal::string(text)));
            KeyedFacts::members(Key::Attached(attachment.clone()), term.iter())
        });
        self.has_waiting = true;
        self.transaction.delete(&old.rows()?)?;
        Ok(self.transaction.insert(&new.rows()?)?)
    }

    pub fn take(&mut self, batch: Batch) -> Result<()> {
        self.transaction.meter().check()?;
        self.has_waiting = true;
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
        let derived = keyed.derived();
        for literal in derived.malformed() {
            self.malformed_count += 1;
            if self.malformed_count <= MAX_MALFORMED_NAMED {
                self.warnings.extend(malformation(literal).map(|malformation| format!("{malformation}{KEPT}")));
            }
        }
        Ok(self.transaction.insert(&derived.rows()?)?)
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

    fn apply(&mut self) -> Result<()> {
        self.next_version().map(|version| self.before = Arc::new(version))
    }

    /// The version that the statements so far lead to, with its verdict.
    fn next_version(&mut self) -> Result<Version> {
        let axioms = self.write_tbox()?;
        let new_facts = self.transaction.flush()?.filter(|_| !self.is_cleared);
        self.note.derivation = upgrade::DERIVATION;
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
        version.is_mapped = self.before.is_mapped;
        // What was only assumed of the version before is no more than assumed of this one.
        let verdict = version.note.consistent.filter(|&consistent| !consistent || !version.is_mapped);
        version.consistent = verdict.map_or_else(Default::default, Into::into);
        let [facts_before, facts_after] = [&*self.before, &version].map(|version| version.relations.facts());
        let counts =
            [axioms[0], axioms[1], facts_after.saturating_sub(facts_before), facts_before.saturating_sub(facts_after)];
        self.counts.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        (self.has_waiting, self.is_cleared) = (false, false);
        Ok(version)
    }

    /// The version that a commit would make.
    pub fn state(&mut self) -> Result<State<'_>> {
        if self.has_waiting {
            self.apply()?;
        }
        Ok(State { caches: self.caches, snapshot: &*self.transaction, version: Arc::clone(&self.before) })
    }

    /// Ends a writer that is [`supposing`](Self::supposing). Also says whether anything was removed.
    pub fn into_supposed(mut self) -> Result<(Box<dyn Transaction + 'a>, Version, bool)> {
        let mut version = self.next_version()?;
        version.remarks.append(&mut self.take_warnings());
        version.actual = Some(self.first);
        Ok((self.transaction, version, self.counts[1] + self.counts[3] > 0))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        if self.malformed_count > MAX_MALFORMED_NAMED {
            self.warnings.push(format!("{} more literals are malformed", self.malformed_count - MAX_MALFORMED_NAMED));
        }
        std::mem::take(&mut self.warnings)
    }

    /// The statements from here on make this change.
    fn switch_to(&mut self, change: Change) -> Result<()> {
        if self.has_waiting && change != self.change {
            self.apply()?;
        }
        self.change = change;
        Ok(())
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
        warnings.extend(version.missing_imports.iter().cloned());
        if was_cleared || before.note.tbox != version.note.tbox || before.hints != version.hints {
            warnings.extend(version.open(caches, &*self.transaction, |reading| reading.gap_warnings())?);
        }
        warnings.extend(match version.note.consistent {
            None => {
                Some("the consistency check did not end in time; the next request that needs it will finish it".into())
            }
            Some(true) if version.has_mapping() => Some(crate::mapping::ASSUMED.into()),
            Some(_) => None,
        });
        let [axioms_added, axioms_removed, facts_added, facts_removed] = self.counts;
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
