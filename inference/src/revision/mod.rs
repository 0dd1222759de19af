//! Keeps the stored model in step with a write. Finding the new model is also the check of consistency.
//!
//! After a small change, the model is repaired around the changed facts. `withdrawal` first takes out of it what may
//! rest on the removed ones, but for what still has `grounds` close by. The search then adds what is missing.

mod grounds;
mod withdrawal;

use std::sync::Arc;

use dlog_abox_store::{Changes, Id, Set};
use dlog_translator::logic::Theory;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::applied_theory::AppliedTheory;
use crate::building::build;
use crate::changes::{ChangedFacts, Delta};
use crate::model::{Model, ModelUpdate, Source, StoredModel};
use crate::stored::{Lookups, encoding};
use crate::{Engine, Result};
use withdrawal::Withdrawal;

/// So many changes are always repaired one by one.
const FEW_CHANGES: u64 = 1000;
/// Repairing around one fact costs as much as building a model of this many.
const COST_OF_CHANGE: u64 = 40;

/// What a write comes to.
pub enum Revision {
    /// The premises have no model.
    Inconsistent,
    /// They have one, which the store gets by this update.
    Consistent(ModelUpdate),
}

impl Engine<'_> {
    /// Whether the store should keep a model of the premises.
    pub fn needs_model(&self) -> Result<bool> {
        Ok(self.premises.relations.facts() > 0 && self.theory()?.theory().takes_model())
    }

    /// Whether consistency can be decided without a model.
    pub fn can_check_without_model(&self) -> Result<bool> {
        Ok(!self.theory()?.analysis.to_consistency.takes_model)
    }

    /// A model of the premises, from the stored one of those before `delta` where that is quicker.
    pub fn revise(&self, delta: &Delta<'_>) -> Result<Revision> {
        let applied = self.theory()?;
        if delta.has_same_axioms(self.premises) {
            let has_only_grown = !delta.has_removed && delta.has_same_names(self.premises);
            if delta.was_consistent == Some(false) && has_only_grown && delta.before.hints == self.premises.hints {
                return Ok(Revision::Inconsistent);
            }
            let most = FEW_CHANGES.max(self.premises.relations.facts() / COST_OF_CHANGE) as usize;
            if let Some(stored) = delta.before.stored_model().filter(|stored| stored.fits(applied.theory()))
                && let Some(changes) =
                    delta.changes.filter(|changes| changes.added.len() + changes.removed.len() <= most)
                && let Some(revision) = self.repair(&applied, stored, delta, changes)?
            {
                return Ok(revision);
            }
        }
        self.rebuild(&applied)
    }

    fn rebuild(&self, applied: &AppliedTheory) -> Result<Revision> {
        if self.do_facts_conflict(None)? {
            return Ok(Revision::Inconsistent);
        }
        let built = build(&applied.extensions, applied.translation().all_clauses(), self.snapshot, 1)?;
        if !built.failed.is_empty() {
            return Ok(Revision::Inconsistent);
        }
        applied.keep_source(Source::Memory(Arc::clone(&built.contents)));
        Ok(Revision::Consistent(ModelUpdate::whole(built.contents, &applied.extensions)))
    }

    /// Whether the individual of a nominal has another representative, to which all its edges would have to go.
    fn has_moved_nominal(&self, theory: &Theory, moved: &FxHashMap<Id, Id>) -> Result<bool> {
        if moved.is_empty() {
            return Ok(false);
        }
        let ids = encoding::ids(self.stored, &theory.symbols.nominals())?;
        Ok(ids.into_iter().flatten().any(|id| moved.contains_key(&id)))
    }

    /// `None` if the changes reach too far.
    fn repair(
        &self,
        applied: &AppliedTheory,
        stored: &Arc<StoredModel>,
        delta: &Delta<'_>,
        changes: &Changes,
    ) -> Result<Option<Revision>> {
        let (extensions, theory, now) = (&*applied.extensions, applied.theory(), self.premises);
        let moved = &delta.regrouping.moved;
        if self.has_moved_nominal(theory, moved)? {
            return Ok(None);
        }
        // A fact about a name that has moved is taken from one individual, and given to another.
        let passed_on = self.facts_about(&Vec::from_iter(moved.keys().copied()))?;
        let removed = self.renamed(&[&changes.removed[..], &passed_on].concat(), moved)?;
        let added = self.renamed(&[&changes.added[..], &passed_on].concat(), &FxHashMap::default())?;
        let removed = ChangedFacts::new(&removed, &delta.before.relations, theory);
        let added = ChangedFacts::new(&added, &now.relations, theory);

        if !added.terms.is_empty() && self.do_facts_conflict(Some(Set::ids(added.terms.iter().copied().collect())))? {
            return Ok(Some(Revision::Inconsistent));
        }

        let mut lookups = Lookups::new(self.snapshot);
        let touched: IndexSet<_> = removed.terms.iter().chain(&added.terms).chain(moved.keys()).copied().collect();
        lookups.expect(touched.iter().copied());
        let individuals = self.individuals_among(touched.iter().copied().collect())?;
        let is_individual = |id: &_| individuals.binary_search(id).is_ok();
        let mut withdrawal = Withdrawal::new(extensions, stored);
        withdrawal.doubt_facts(&removed, &mut lookups)?;

        withdrawal.forget(touched.iter().copied().filter(|id| !is_individual(id)), &mut lookups)?;
        let mut model = Model::new(Source::Stored(Arc::clone(stored)), None);
        let Some(mut checks) = withdrawal.apply_to(&mut model, &mut lookups)? else { return Ok(None) };

        let mut search = applied.search(Some(model), &lookups);
        checks.extend(
            [&removed, &added].into_iter().flat_map(|changed| changed.checks(applied.translation().all_clauses())),
        );
        // A name that has left its group may be in no fact but one that mentions it.
        for &id in &individuals {
            checks.extend(search.checks_for_newcomer(id));
        }
        let new_facts = added.made_true(extensions, &mut lookups)?;
        if !search.extend(&new_facts, checks, 1, &mut lookups)?.is_empty() {
            return Ok(Some(Revision::Inconsistent));
        }
        Ok(Some(Revision::Consistent(ModelUpdate::changes(search.into_model(), extensions, &mut lookups)?)))
    }
}
