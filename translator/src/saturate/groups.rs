//! Finds the at-least restrictions that have to share a star.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::logic::{Clause, Group, Role, RoleKind, Theory};

/// Two restrictions share a star only when one at-most can count the witnesses of both, or when their roles are
/// disjoint and may lead to one nominal.
pub(super) fn find(theory: &Theory) -> Vec<Group> {
    let disjoint = disjoint_roles(theory);
    let edge_roles = edge_roles(theory, &disjoint);
    let counted: BTreeSet<Role> =
        theory.at_most.iter().map(|at_most| at_most.role).chain(disjoint.iter().map(|pair| pair[0])).collect();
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

/// Each pair both ways round, and with its inverses. None matters unless nominals are concluded.
fn disjoint_roles(theory: &Theory) -> Vec<[Role; 2]> {
    let is_property = |role: &Role| matches!(theory.symbols.role_kind(*role), RoleKind::Named(_));
    let pair = |clause: &Clause| match &clause.spokes[..] {
        [spoke] if !theory.concluded_nominals.is_empty() && spoke.requires.iter().all(is_property) => {
            <[Role; 2]>::try_from(&spoke.requires[..]).ok()
        }
        _ => None,
    };
    let pairs = theory.clauses.iter().filter_map(pair).flat_map(|pair| [pair, pair.map(Role::inverse)]);
    pairs.flat_map(|[left, right]| [[left, right], [right, left]]).collect()
}

/// For the role of each at-least, every role that may come to hold along the edge to a witness.
///
/// An edge that a bound counts, from either end, may take in another witness of that end, and so
/// gain the roles of that witness.
/// A role that is `disjoint` from one on the edge is taken in too, for the star to see it.
fn edge_roles(theory: &Theory, disjoint: &[[Role; 2]]) -> BTreeMap<Role, BTreeSet<Role>> {
    let along = |role: Role| {
        let excluded = disjoint.iter().filter(|pair| theory.roles.includes(pair[0], role)).map(|pair| pair[1]);
        excluded.chain([role]).flat_map(|role| theory.roles.superroles(role)).collect()
    };
    let mut roles: BTreeMap<Role, BTreeSet<Role>> =
        theory.at_least.iter().map(|at_least| (at_least.role, along(at_least.role))).collect();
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
