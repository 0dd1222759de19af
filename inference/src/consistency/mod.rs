//! Whether the premises have a model.
//!
//! Some contradictions lie `among_facts`, and take no clause. The others are found `by_clauses`. After a small change,
//! both can be sought `outward` from the new facts.

mod among_facts;
mod by_clauses;
mod outward;

use dlog_abox_store::{Id, Set};

use crate::changes::Delta;
use crate::ground::Task;
use crate::model::Source;
use crate::{Engine, Result};
pub(crate) use by_clauses::clause_conflicts;

/// Where a contradiction shows.
pub struct Conflict(pub(crate) Site);

pub(crate) enum Site {
    /// In stored facts about these individuals.
    Among(Vec<Id>),
    /// In a check of the clauses that can contradict, or of all clauses on this would-be model.
    At(Task, Option<Source>),
}

impl Engine<'_> {
    /// Up to `limit` conflicts; none if no contradiction follows from the axioms that are used.
    pub fn conflicts(&self, limit: usize) -> Result<Vec<Conflict>> {
        let applied = self.theory()?;
        let mut sites = among_facts::conflicts(self, &applied, None, limit)?;
        if sites.len() < limit {
            sites.extend(clause_conflicts(self.snapshot, &applied, limit - sites.len())?);
        }
        Ok(sites.into_iter().map(Conflict).collect())
    }

    /// Whether there is no conflict.
    pub fn is_consistent(&self) -> Result<bool> {
        Ok(self.conflicts(1)?.is_empty())
    }

    /// As [`is_consistent`](Self::is_consistent), but from just what has changed, where that is possible.
    pub fn is_consistent_after(&self, delta: &Delta<'_>) -> Result<bool> {
        let has_same_axioms = delta.has_same_axioms(self.premises) && delta.has_same_names(self.premises);
        let is_comparable = has_same_axioms && delta.before.hints == self.premises.hints;
        let new_facts = delta.changes.map(|changes| &changes.added);
        match delta.was_consistent {
            Some(true) if has_same_axioms && (!delta.has_added || new_facts.is_some_and(Vec::is_empty)) => Ok(true),
            Some(false) if is_comparable && !delta.has_removed => Ok(false),
            Some(true)
                if is_comparable
                    && let Some(new_facts) = new_facts
                    && let Some(verdict) = outward::is_consistent(self, new_facts)? =>
            {
                Ok(verdict)
            }
            _ => self.is_consistent(),
        }
    }

    /// Whether facts contradict with no clause at all. Those about classes are checked only `among` some
    /// individuals, if that is given.
    pub(crate) fn do_facts_conflict(&self, among: Option<Set>) -> Result<bool> {
        Ok(!among_facts::conflicts(self, &*self.theory()?, among, 1)?.is_empty())
    }
}
