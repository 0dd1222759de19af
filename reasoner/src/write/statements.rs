//! What a write takes in: documents, triples and attachments.

use dlog_inference::stored::encoding::{Attachment, Key};
use dlog_translator::owl::vocabulary::DIFFERENT_FROM;
use dlog_translator::owl::{Axiom, Fact, Literal, Term, Triple};
use dlog_translator::verbatim::plain_fact;
use dlog_translator::{Batch, Relation, Statement};

use super::{Change, PendingWrite};
use crate::Result;
use crate::keyed_facts::KeyedFacts;
use crate::note::Note;
use crate::verbatim::Stored;

impl PendingWrite<'_> {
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

    /// Says whether two names are always two individuals, from this write on.
    pub fn set_unique_names(&mut self, are_unique: bool) {
        self.has_waiting |= self.note.no_unique_names == are_unique;
        self.note.no_unique_names = !are_unique;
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

    /// Leaves it with just the prefixes of the documents that are still to come.
    pub fn forget_prefixes(&mut self) {
        self.note.prefixes.clear();
        self.has_waiting = true;
    }

    /// Takes a part of a document. A retraction removes its statements, however they were written when they were loaded.
    pub fn take(&mut self, mut batch: Batch) -> Result<()> {
        if self.change == Change::Retract {
            batch.sheets.iter().try_for_each(|sheet| self.take_sheet(sheet))?;
            for mut batch in [differences_in_other_form(&batch), batch] {
                self.retraction.take_from(&mut batch);
                self.take_as_it_stands(batch)?;
            }
            return Ok(());
        }
        self.sheets.append(&mut batch.sheets);
        self.take_as_it_stands(batch)
    }

    pub(super) fn take_as_it_stands(&mut self, batch: Batch) -> Result<()> {
        self.transaction.meter().check()?;
        self.has_waiting = true;
        let Batch { clears, axioms, prefixes, warnings, relations, terms, facts, verbatim, .. } = batch;
        if clears {
            self.axioms.clear();
            self.note =
                Note { is_mapped: self.note.is_mapped, no_unique_names: self.note.no_unique_names, ..Note::default() };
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
        self.malformed.note(&keyed.insert_with_derived(&mut *self.transaction)?, &mut self.warnings);
        if !verbatim.is_empty() {
            KeyedFacts::verbatim(verbatim).insert_with_derived(&mut *self.transaction)?;
        }
        Ok(())
    }

    /// The verbatim triples before the statements that wait.
    pub(super) fn stored(&self) -> Stored<'_> {
        Stored { snapshot: &*self.transaction, relations: &self.before.premises.relations }
    }

    pub(super) fn delete_verbatim(&mut self, triples: Vec<Triple>) -> Result<()> {
        if !triples.is_empty() {
            self.has_waiting = true;
            self.transaction.delete(&KeyedFacts::verbatim(triples).rows()?)?;
        }
        Ok(())
    }

    pub(super) fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.extend(self.malformed.rest());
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
