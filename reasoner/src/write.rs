//! Loading and retracting: statements into one transaction, and the verdict that goes with it.

use std::collections::BTreeSet;
use std::sync::Arc;

use dlog_abox_store::{Overlay, Transaction};
use dlog_inference::stored::encoding::{Attachment, Key, to_json};
use dlog_inference::{Delta, Engine, Regrouping, Tbox, keep_up_equality};
use dlog_translator::owl::vocabulary::DIFFERENT_FROM;
use dlog_translator::owl::{Axiom, Fact, Literal, Mention, Term, Triple, malformation};
use dlog_translator::verbatim::plain_fact;
use dlog_translator::{Batch, Relation, Statement};
use indexmap::IndexSet;
use sha2::{Digest, Sha256};

use crate::check::{Destination, check};
use crate::keyed_facts::{KeyedFacts, TboxTerms};
use crate::note::Note;
use crate::verbatim::{Retraction, Stored};
use crate::version::{Caches, Layer, Version};
use crate::{Mapping, Result, WriteReport, upgrade};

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
    warnings: Vec<String>,
    malformed_count: usize,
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
            upgrade::derive_anew(&mut *self.transaction, &self.before)?;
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
        for batch in removed {
            self.switch_to(Change::Retract)?;
            self.take(batch?)?;
        }
        for batch in added {
            self.switch_to(Change::Load)?;
            self.take(batch?)?;
        }
        Ok(())
    }

    /// Keeps `text` in the place of any that has this name.
    pub fn attach(&mut self, attachment: Attachment, text: Option<&str>) -> Result<()> {
        let old = self.layer()?.attached(attachment.clone())?;
        let [old, new] = [old.as_deref(), text].map(|text| attachment_rows(attachment.clone(), text));
        self.has_waiting = true;
        self.transaction.delete(&old.rows()?)?;
        Ok(self.transaction.insert(&new.rows()?)?)
    }

    /// Removes just these triples, and then adds those.
    pub fn edit(&mut self, removed: Vec<Triple>, added: Vec<Triple>) -> Result<()> {
        let [(plain_removed, removed), (plain_added, added)] = [removed, added].map(|triples| {
            let (mut facts, mut others) = (Vec::new(), Vec::new());
            for triple in triples {
                match plain_fact(&triple) {
                    Some(fact) => facts.push(Statement::Fact(fact)),
                    None => others.push(triple),
                }
            }
            (Batch::from_iter(facts), others)
        });
        if self.has_waiting && !(removed.is_empty() && added.is_empty()) {
            self.apply()?;
        }
        let edit = self.stored().edit(&removed, &added)?;
        for (change, batch) in [
            (Change::Retract, plain_removed),
            (Change::Retract, edit.removed),
            (Change::Load, edit.added),
            (Change::Load, plain_added),
        ] {
            if !batch.is_empty() {
                self.switch_to(change)?;
                self.take_as_it_stands(batch)?;
            }
        }
        Ok(())
    }

    /// Removes all axioms and facts. The prefixes and the attachments stay.
    pub fn clear_graph(&mut self) -> Result<()> {
        let layer = self.layer()?;
        let mut attached = Vec::new();
        for (key, _) in layer.version.premises.relations.iter() {
            if let Key::Attached(attachment) = key {
                attached.push((attachment.clone(), layer.attached(attachment.clone())?));
            }
        }
        let prefixes = self.note.prefixes.clone();
        self.switch_to(Change::Load)?;
        self.take(Batch { clears: true, prefixes: prefixes.into_iter().collect(), ..Batch::default() })?;
        for (attachment, text) in attached {
            self.transaction.insert(&attachment_rows(attachment, text.as_deref()).rows()?)?;
        }
        self.counts.axioms_removed += self.before.premises.tbox.axioms.len() as u64;
        self.apply()
    }

    /// Takes a part of a document. A retraction removes its statements, however they were written when they were loaded.
    pub fn take(&mut self, batch: Batch) -> Result<()> {
        if self.change == Change::Retract {
            for mut batch in [differences_in_other_form(&batch), batch] {
                self.retraction.take_from(&mut batch);
                self.take_as_it_stands(batch)?;
            }
            return Ok(());
        }
        self.take_as_it_stands(batch)
    }

    fn take_as_it_stands(&mut self, batch: Batch) -> Result<()> {
        self.transaction.meter().check()?;
        self.has_waiting = true;
        let Batch { clears, axioms, prefixes, warnings, relations, terms, facts, verbatim } = batch;
        if clears {
            self.axioms.clear();
            self.note = Note { is_mapped: self.note.is_mapped, ..Note::default() };
            self.is_cleared = true;
            self.transaction.clear()?;
            self.transaction.set_tbox("")?;
        }
        self.axioms.extend(axioms);
        self.warnings.extend(warnings);
        let keyed = KeyedFacts::new(&relations, terms, facts);
        if self.change == Change::Retract {
            self.delete_verbatim(verbatim)?;
            return Ok(self.transaction.delete(&keyed.rows()?)?);
        }
        self.note.prefixes.extend(prefixes);
        self.note.observe(&keyed);
        for literal in keyed.insert_with_derived(&mut *self.transaction)?.malformed() {
            self.malformed_count += 1;
            if self.malformed_count <= MAX_MALFORMED_NAMED {
                self.warnings.extend(malformation(literal).map(|malformation| format!("{malformation}{KEPT}")));
            }
        }
        if !verbatim.is_empty() {
            KeyedFacts::verbatim(verbatim).insert_with_derived(&mut *self.transaction)?;
        }
        Ok(())
    }

    /// The verbatim triples before the statements that wait.
    fn stored(&self) -> Stored<'_> {
        Stored { snapshot: &*self.transaction, relations: &self.before.premises.relations }
    }

    fn delete_verbatim(&mut self, triples: Vec<Triple>) -> Result<()> {
        if !triples.is_empty() {
            self.has_waiting = true;
            self.transaction.delete(&KeyedFacts::verbatim(triples).rows()?)?;
        }
        Ok(())
    }

    fn write_tbox(&mut self) -> Result<()> {
        if self.axioms.is_empty() && self.change != Change::ReplaceTbox {
            return Ok(());
        }
        let old = if self.is_cleared { Arc::default() } else { Arc::clone(&self.before.premises.tbox) };
        let given = std::mem::take(&mut self.axioms);
        let retracted =
            IndexSet::<_>::from_iter(given.iter().filter(|_| self.change == Change::Retract).map(Axiom::abridged));
        let stays = |axiom: &&Axiom| match self.change {
            Change::Load => true,
            Change::Retract => !retracted.contains(&axiom.abridged()),
            Change::ReplaceTbox => given.contains(*axiom) || matches!(axiom, Axiom::DifferentIndividuals(_)),
        };
        let mut axioms: IndexSet<_> = old.axioms.iter().filter(stays).collect();
        let kept = axioms.len();
        if self.change != Change::Retract {
            axioms.extend(&given);
        }
        let (added, removed) = (axioms.len() - kept, old.axioms.len() - kept);
        if added == 0 && removed == 0 {
            return Ok(());
        }
        self.counts.axioms_added += added as u64;
        self.counts.axioms_removed += removed as u64;
        let tbox = Tbox { axioms: axioms.into_iter().cloned().collect() };
        let json = to_json(&tbox)?;
        self.transaction.set_tbox(&json)?;
        self.note.tbox = Sha256::digest(&json).iter().take(16).map(|byte| format!("{byte:02x}")).collect();
        self.write_terms(&TboxTerms::of(&old), &TboxTerms::of(&tbox))?;
        self.caches.tboxes.insert(self.note.tbox.clone(), Arc::new(tbox));
        Ok(())
    }

    /// Brings the derived lists of the TBox's terms up to date.
    fn write_terms(&mut self, old: &TboxTerms, new: &TboxTerms) -> Result<()> {
        // A stored class expression may go on mentioning an individual.
        let mut still_mentioned = BTreeSet::new();
        for class in &self.before.premises.hints.asserted {
            class.mentions(&mut |mention| {
                if let Mention::Term(term) = mention {
                    still_mentioned.insert(term.clone());
                }
            });
        }
        for (key, was, is) in
            [(Key::Vocabulary, &old.vocabulary, &new.vocabulary), (Key::Mentioned, &old.individuals, &new.individuals)]
        {
            let gone = was.difference(is).filter(|term| !still_mentioned.contains(term));
            self.transaction.delete(&KeyedFacts::members(key.clone(), gone).rows()?)?;
            self.transaction.insert(&KeyedFacts::members(key, is.difference(was)).rows()?)?;
        }
        Ok(())
    }

    fn apply(&mut self) -> Result<()> {
        self.next_version().map(|version| self.before = Arc::new(version))
    }

    /// The version that the statements so far lead to, with its verdict.
    fn next_version(&mut self) -> Result<Version> {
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
            has_same_tbox: self.before.note.tbox == version.note.tbox,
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

fn attachment_rows(attachment: Attachment, text: Option<&str>) -> KeyedFacts {
    KeyedFacts::members(Key::Attached(attachment), text.map(|text| Term::Literal(Literal::string(text))).iter())
}

/// That two individuals differ is a fact, or an axiom if an `owl:AllDifferent` says so. Retracting either removes both.
fn differences_in_other_form(batch: &Batch) -> Batch {
    let facts = batch.facts_of(|relation| matches!(relation, Relation::Link(name) if name == DIFFERENT_FROM));
    let axioms = facts.into_iter().filter_map(|fact| {
        let Fact::Link(_, one, other) = fact else { return None };
        let pair = if one < other { vec![one, other] } else { vec![other, one] };
        Some(Statement::Axiom(Axiom::DifferentIndividuals(pair)))
    });
    let links = batch.axioms.iter().filter_map(|axiom| match axiom {
        Axiom::DifferentIndividuals(pair) if let [one, other] = pair.as_slice() => {
            Some(Statement::Fact(Fact::Link(DIFFERENT_FROM.into(), one.clone(), other.clone())))
        }
        _ => None,
    });
    axioms.chain(links).collect()
}
