//! Consistency after a few facts are added to consistent premises. Any contradiction has to involve one of them.

use dlog_abox_store::{Set, StoredFact};

use rustc_hash::FxHashMap;

use crate::changes::ChangedFacts;
use crate::search::Search;
use crate::stored::Lookups;
use crate::{Engine, Result};

/// Beyond this, asking the store for each constraint is quicker than searching from each new fact.
const MAX_FACTS: usize = 2000;

/// `None` if a check of all the facts is needed, or is quicker.
pub(super) fn is_consistent(engine: &Engine<'_>, new_facts: &[StoredFact]) -> Result<Option<bool>> {
    let applied = engine.theory()?;
    let translation = applied.translation();
    // Every new individual has the edges of fixed roles, though no fact says so.
    let has_fixed_roles = applied.extensions.fixed_roles().next().is_some();
    if applied.analysis.to_consistency.takes_model || new_facts.len() > MAX_FACTS || has_fixed_roles {
        return Ok(None);
    }
    let new_facts = engine.renamed(new_facts, &FxHashMap::default())?;
    let added = ChangedFacts::new(&new_facts, &engine.premises.relations, applied.theory());
    if engine.do_facts_conflict(Some(Set::ids(added.terms.iter().copied().collect())))? {
        return Ok(Some(false));
    }
    let mut lookups = Lookups::new(engine.snapshot);
    lookups.expect(added.terms.iter().copied());
    let literals = added.made_true(&applied.extensions, &mut lookups)?;
    let mut search = Search::new(&applied.extensions, applied.analysis.constraints(translation), None, &lookups);
    Ok(Some(search.extend(&literals, Vec::new(), 1, &mut lookups)?.is_empty()))
}
