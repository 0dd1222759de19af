//! Finds the at-least restrictions that have to share a star.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::logic::{Group, Role, Theory};

/// Two restrictions share a star only when one at-most can count the witnesses of both.
pub(super) fn find(theory: &Theory) -> Vec<Group> {
    let edge_roles = edge_roles(theory);
    let counted: BTreeSet<Role> = theory.at_most.iter().map(|at_most| at_most.role).collect();
    let mut classes = UnionFind::<usize>::new(theory.at_least.len());
    let mut first_counted = BTreeMap::new();
    for (index, at_least) in theory.at_least.iter().enumerate() {
        for role in edge_roles[&at_least.role].intersection(&counted) {
            classes.union(index, *first_counted.entry(role).or_insert(index));
        }
    }
    let mut groups = BTreeMap::<usize, Group>::new();
    for (index, at_least) in theory.at_least.iter().enumerate() {
        let group = groups.entry(classes.find(index)).or_default();
        group.at_least.push(index);
        group.roles.extend(&edge_roles[&at_least.role]);
    }
    let with_bounds = |group: Group| Group {
        at_most: (0..theory.at_most.len()).filter(|&index| group.roles.contains(&theory.at_most[index].role)).collect(),
        ..group
    };
    groups.into_values().map(with_bounds).collect()
}

/// For the role of each at-least, every role that may come to hold along the edge to a witness.
///
/// An edge that a bound counts, from either end, may take in another witness of that end, and so
/// gain the roles of that witness.
fn edge_roles(theory: &Theory) -> BTreeMap<Role, BTreeSet<Role>> {
    let mut roles: BTreeMap<Role, BTreeSet<Role>> = theory
        .at_least
        .iter()
        .map(|at_least| (at_least.role, theory.roles.superroles(at_least.role).collect()))
        .collect();
    let counted: BTreeSet<Role> = theory.at_most.iter().map(|at_most| at_most.role).collect();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for bound in &counted {
            let merged: BTreeSet<Role> =
                roles.values().filter(|edge| edge.contains(bound)).flatten().copied().collect();
            for edge in roles.values_mut() {
                let before = edge.len();
                if edge.contains(bound) {
                    edge.extend(&merged);
                }
                if edge.contains(&bound.inverse()) {
                    edge.extend(merged.iter().map(|role| role.inverse()));
                }
                grew |= edge.len() > before;
            }
        }
    }
    roles
}
