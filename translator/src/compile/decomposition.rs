//! Decomposition (section 4.7): parts of a body that share no unbound variable are solved once each.

use super::{Access, Draft, Goal};

pub(super) fn decompose(draft: &mut Draft<'_>) {
    if draft.options.decompose {
        draft.program.rewrite_rules(|program, head, rule| {
            let mut bound = vec![false; rule.variables];
            bound[..program.arity(head)].fill(true);
            rule.body = split(std::mem::take(&mut rule.body), &mut bound);
        });
    }
}

/// The algorithm of Figure 22, on goals that are already in order.
fn split(goals: Vec<Goal>, bound: &mut [bool]) -> Vec<Goal> {
    let (mut body, mut rest) = (Vec::new(), goals);
    while let Some(first) = rest.first() {
        let is_orphan = matches!(first, Goal::Call(.., Access::FromRoot));
        let parts = components(&rest, bound);
        if parts.len() > 1 && !is_orphan {
            for part in parts {
                let binds = part.iter().flat_map(Goal::variables).any(|variable| !bound[variable]);
                if binds { body.push(Goal::First(split(part, bound))) } else { body.extend(part) }
            }
            break;
        }
        for variable in first.variables() {
            bound[variable] = true;
        }
        body.push(rest.remove(0));
    }
    body
}

/// The groups of goals that unbound variables join, each in order, by their first goals.
fn components(goals: &[Goal], bound: &[bool]) -> Vec<Vec<Goal>> {
    let mut joined = petgraph::unionfind::UnionFind::<usize>::new(goals.len() + bound.len());
    for (place, goal) in goals.iter().enumerate() {
        for variable in goal.variables().into_iter().filter(|&variable| !bound[variable]) {
            joined.union(place, goals.len() + variable);
        }
    }
    let mut groups = indexmap::IndexMap::<usize, Vec<Goal>>::new();
    goals.iter().enumerate().for_each(|(place, goal)| groups.entry(joined.find(place)).or_default().push(goal.clone()));
    groups.into_values().collect()
}
