//! Whether the premises have a model.
//!
//! Some contradictions lie `among_facts`, and take no clause. The others are found `by_clauses`. After a small change,
//! both can be sought `outward` from the new facts.

mod among_facts;
mod by_clauses;
mod outward;

use dlog_abox_store::{Id, StoredFact};
use dlog_translator::PropertyKinds;

use crate::premises::same_as;
use crate::search::{Model, Task};
use crate::{Engine, Premises, Result};
pub(crate) use by_clauses::clause_conflicts;

/// Where a contradiction shows.
pub struct Conflict(pub(crate) Site);

pub(crate) enum Site {
    /// In stored facts about these individuals.
    Among(Vec<Id>),
    /// In a check of the clauses that can contradict, or of all clauses on this would-be model.
    At(Task, Option<Model>),
}

/// How some premises differ from earlier ones.
pub struct Delta<'a> {
    /// The earlier premises.
    pub before: &'a Premises,
    /// Whether those were consistent, if that is known or assumed.
    pub was_consistent: Option<bool>,
    /// Whether the TBox is the same.
    pub has_same_tbox: bool,
    /// The facts that were added, unless there are too many to list.
    pub new_facts: Option<&'a [StoredFact]>,
    /// Whether anything may have been removed.
    pub has_removed: bool,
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
        let (before, now) = (delta.before, self.premises);
        // Joining or parting names changes who counts as different, in either direction.
        let has_same_axioms =
            delta.has_same_tbox && same_as(&before.relations).estimate() == same_as(&now.relations).estimate();
        // The facts decide the kind of an undeclared property, so a retraction can bring an axiom into force.
        let is_comparable = has_same_axioms && before.hints == now.hints;
        let kinds = |premises: &Premises| PropertyKinds::new(&premises.tbox.axioms, &premises.hints);
        match (delta.was_consistent, delta.new_facts) {
            (Some(true), Some([])) if is_comparable || has_same_axioms && kinds(before) == kinds(now) => Ok(true),
            (Some(false), _) if is_comparable && !delta.has_removed => Ok(false),
            (Some(true), Some(new_facts))
                if is_comparable && let Some(verdict) = outward::is_consistent(self, delta, new_facts)? =>
            {
                Ok(verdict)
            }
            _ => self.is_consistent(),
        }
    }
}
