//! The axioms that a write leads to.

use std::collections::BTreeSet;
use std::sync::Arc;

use dlog_inference::Tbox;
use dlog_inference::stored::encoding::{Key, to_json};
use dlog_translator::owl::{Axiom, Mention};
use indexmap::IndexSet;
use sha2::{Digest, Sha256};

use super::{Change, PendingWrite};
use crate::Result;
use crate::keyed_facts::{KeyedFacts, TboxTerms};

impl PendingWrite<'_> {
    pub(super) fn write_tbox(&mut self) -> Result<()> {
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
        self.note.tbox = hex::encode(&Sha256::digest(&json)[..16]);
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
}
