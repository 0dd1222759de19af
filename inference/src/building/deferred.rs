//! The checks that growing a graph leaves to the search, since they see more than a node and its neighbours' states.

use std::sync::Arc;

use dlog_abox_store::{Id, Join, Set, Snapshot};
use dlog_translator::logic::{Concept, Condition};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::clause_index::{ClauseIndex, Item};
use crate::extensions::Extensions;
use crate::ground::Task;
use crate::model::Contents;

/// The checks of stars that reach nominals, of values, of nominals and of rules that `contents` may fail.
pub(super) fn checks(
    contents: &Contents,
    extensions: &Extensions,
    index: &ClauseIndex,
    snapshot: &dyn Snapshot,
) -> Result<Vec<Task>> {
    let theory = &extensions.translation.theory;
    let (mut by_concept, mut tasks) = (FxHashMap::<Concept, Vec<Item>>::default(), Vec::new());
    let mut watch = |concept: Concept, item: Item| by_concept.entry(concept).or_default().push(item);
    index.nominal_guards.iter().for_each(|&guard| watch(guard, Item::Stars));
    theory.concluded_nominals.iter().for_each(|&nominal| watch(nominal, Item::Equality));
    for (place, group) in theory.value_groups.iter().enumerate() {
        group.demands.iter().for_each(|demand| watch(demand.concept, Item::Values(place)));
    }
    for (place, rule) in theory.rules.iter().enumerate() {
        // Every match meets each condition, so it is enough to start from one.
        let class = rule.lits().find(|(lit, _)| !lit.is_positive());
        let edge = rule
            .conditions
            .iter()
            .find_map(|condition| if let Condition::Edge(role, x, _) = *condition { Some((role, x)) } else { None });
        let (starts, variable) = match (class, edge) {
            (Some((lit, x)), _) => {
                watch(lit.concept(), Item::Rule(place, x));
                continue;
            }
            (None, Some((role, x))) => {
                let derived = Set::ids(contents.edges_of(role).map(|(from, ..)| from).collect());
                (Set::union([Set::at_least(1, extensions.told(role).clone()), derived]), x)
            }
            (None, None) => (extensions.everyone.clone(), 0),
        };
        let starts = snapshot.select(&Join::members(starts))?.column(0);
        tasks.extend(starts.into_iter().map(|start| Task::Check(Item::Rule(place, variable), start)));
    }

    let mut individuals: Vec<Id> = contents.types.keys().copied().filter(|_| !by_concept.is_empty()).collect();
    individuals.sort_unstable();
    // Equal types are shared.
    let mut by_type = FxHashMap::default();
    for individual in individuals {
        let concepts = &contents.types[&individual];
        let items = by_type.entry(Arc::as_ptr(concepts)).or_insert_with(|| {
            std::collections::BTreeSet::from_iter(
                concepts.iter().filter_map(|(concept, _)| by_concept.get(&concept)).flatten().copied(),
            )
        });
        tasks.extend(items.iter().map(|&item| Task::Check(item, individual)));
    }
    Ok(tasks)
}
