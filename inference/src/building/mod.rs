//! Builds a model of all the facts, by abstraction (after Glimm, Kazakov and Tran, AAAI 2017).
//!
//! The facts are read into a `graph`, where individuals that are alike share their `states`, and pairs their `labels`.
//! What a state lacks is worked out once, so most individuals cost a few lookups in tables. `growth` only ever makes
//! atoms true. The few conflicts that its guesses cause are left to the search, as are the `deferred` checks.

mod deferred;
mod graph;
mod growth;
mod labels;
mod queue;
mod states;
mod verdict;

use std::sync::Arc;
use std::time::Instant;

use dlog_abox_store::Snapshot;

use crate::Result;
use crate::clause_index::ClauseIndex;
use crate::extensions::Extensions;
use crate::ground::{Task, anyone};
use crate::model::{Contents, Model};
use crate::search::Search;
use crate::stored::Lookups;
use graph::Graph;
use growth::Growth;

/// The search forgets what it has fetched after this many conflicts, so that its memory is bounded.
const CONFLICTS_AT_ONCE: usize = 20_000;

pub(crate) struct Built {
    /// A model, unless a check has failed.
    pub contents: Arc<Contents>,
    /// Checks that no model passes.
    pub failed: Vec<Task>,
}

/// Builds a model of `index` and all the facts, and of [`anyone`], since no domain is empty. It stops at `limit` failed checks.
pub(crate) fn build(
    extensions: &Extensions,
    index: &Arc<ClauseIndex>,
    snapshot: &dyn Snapshot,
    limit: usize,
) -> Result<Built> {
    let started = Instant::now();
    let graph = Graph::read(extensions, index, snapshot)?;
    tracing::debug!(individuals = graph.len(), elapsed = ?started.elapsed(), "read the facts for a model");
    let (graph, mut conflicts) = Growth::new(graph, extensions, index, snapshot.meter()).run()?;
    tracing::debug!(conflicts = conflicts.len(), elapsed = ?started.elapsed(), "grew a model");

    let contents = graph.into_contents();
    if Arc::ptr_eq(index, extensions.translation.all_clauses()) {
        conflicts.extend(deferred::checks(&contents, extensions, index, snapshot)?);
    }
    // With a nominal, the domain is not empty anyway.
    if extensions.translation.theory.concluded_nominals.is_empty() {
        conflicts.extend(index.for_everyone.iter().map(|&item| Task::Check(item, anyone())));
    }
    let mut search = Search::new(extensions, index, Some(Model::of(contents)), &Lookups::new(snapshot));
    let mut failed = Vec::new();
    for part in conflicts.chunks(CONFLICTS_AT_ONCE) {
        let mut lookups = Lookups::new(snapshot);
        lookups.expect(part.iter().flat_map(|task| task.individuals()));
        failed.extend(search.extend(&[], part.to_vec(), limit - failed.len(), &mut lookups)?);
        if failed.len() >= limit {
            break;
        }
    }
    tracing::debug!(elapsed = ?started.elapsed(), "built a model");
    Ok(Built { contents: Arc::new(search.into_model().into_contents()), failed })
}
