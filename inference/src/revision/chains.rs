//! By a property chain, one fact can add or remove edges between individuals far from it.

use std::collections::BTreeSet;

use dlog_abox_store::{Equation, Id, Join, Pairs, Set, Snapshot};
use dlog_translator::logic::Role;

use crate::Result;
use crate::changes::ChangedFacts;
use crate::clause_index::Item;
use crate::extensions::Extensions;
use crate::ground::{GroundAtom, Task};

/// If more individuals may have changed edges, the model is built anew.
const MAX_REACHED: usize = 5000;

/// The roles that chains add edges to, in both directions.
pub(super) fn concluded_roles(extensions: &Extensions) -> impl Iterator<Item = Role> {
    let translation = &extensions.translation;
    translation.theory.symbols.roles().filter(|&role| translation.has_chains(role))
}

/// The individuals whose edges by chains `changed` may change; `None` if there are many.
pub(super) fn reached(
    changed: &ChangedFacts,
    extensions: &Extensions,
    snapshot: &dyn Snapshot,
) -> Result<Option<Vec<Id>>> {
    let role_box = &extensions.translation.theory.roles;
    let mut on_paths = BTreeSet::new();
    for role in concluded_roles(extensions) {
        let links = role_box.chains_into(role).flat_map(|(chain, ..)| chain.iter().copied());
        on_paths.extend(links.chain([role]).flat_map(|link| role_box.subroles(link)));
    }
    let is_on_paths = |atom: &GroundAtom| matches!(atom, GroundAtom::Edge(role, ..) if on_paths.contains(role));
    let edges = changed.literals.iter().map(|literal| literal.atom).filter(is_on_paths);
    let ends: Vec<_> = edges.flat_map(GroundAtom::individuals).collect();
    if ends.is_empty() {
        return Ok(Some(ends));
    }
    let step = Pairs::union(on_paths.iter().map(|&role| extensions.stored(role).clone()));
    let connected = Set::fixpoint(vec![Equation { seed: Set::ids(ends), steps: vec![(0, step)] }]);
    let found = snapshot.select(&Join { limit: Some(MAX_REACHED + 1), ..Join::members(connected) })?;
    Ok((found.len() <= MAX_REACHED).then(|| found.column(0)))
}

/// The items that may be violated at an individual once its edges by chains have changed.
pub(super) fn items(extensions: &Extensions) -> BTreeSet<Item> {
    let index = extensions.translation.all_clauses();
    let literals = concluded_roles(extensions).flat_map(|role| [(role, false), (role, true)]);
    literals.filter_map(|literal| index.on_edge.get(&literal)).flatten().copied().chain([Item::Stars]).collect()
}

/// The checks for individuals that have been [`reached`].
pub(super) fn checks(individuals: impl Iterator<Item = Id>, extensions: &Extensions) -> impl Iterator<Item = Task> {
    let items = Vec::from_iter(items(extensions));
    individuals.flat_map(move |id| items.clone().into_iter().map(move |item| Task::Check(item, id)))
}
