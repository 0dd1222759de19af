//! Superset projection (section 4.8): a cheap set that holds every solution of a predicate.

use indexmap::IndexSet;

use super::program::Label;
use super::{Class, Draft, Goal, Pred, Program, Projection, Symbol};

/// Gives each rule its projected label (Definition 27). Without this pass every label is "everyone".
pub(super) fn label(draft: &mut Draft<'_>) {
    if !draft.options.projection {
        return;
    }
    draft.program.rewrite_rules(|program, _, rule| {
        let (mut projections, mut general) = (Vec::new(), Vec::new());
        for (pred, [x, y]) in rule.body.iter().flat_map(Goal::calls).filter(|(_, arguments)| arguments.contains(&0)) {
            match (program.symbol(pred), program[pred].class) {
                (Symbol::Role(role, true), _) if x != y => {
                    projections.push(Projection::Subjects(if x == 0 { role } else { role.inverse() }))
                }
                (Symbol::Class(_), Class::Atomic | Class::Query) => projections.push(Projection::Solutions(pred)),
                (Symbol::Class(_), _) => general.push(pred),
                (Symbol::Role(..), _) => {}
            }
        }
        projections.sort_unstable();
        projections.dedup();
        rule.label = match general.into_iter().min_by_key(|&pred| program[pred].resolves_with_ancestor) {
            _ if !projections.is_empty() => Label::Intersection(projections),
            Some(pred) => Label::Via(pred),
            None => Label::Everyone,
        };
    });
}

impl Program {
    /// A union of intersections that holds every solution of a query for the unary `root`
    /// (Definition 29), or `None` if any individual may be one.
    pub fn superset(&self, root: Pred) -> Option<Vec<Vec<Projection>>> {
        let (mut visited, mut parts) = (IndexSet::from([root]), Vec::new());
        let mut next = 0;
        while let Some(&pred) = visited.get_index(next) {
            // All these goals are about one individual, so a complementary pair may prove itself.
            if visited.contains(&!pred) {
                return None;
            }
            if self[pred].facts > 0 {
                parts.push(vec![Projection::Facts(pred)]);
            }
            for rule in self[pred].rules.iter().filter(|rule| rule.serves(root)) {
                match &rule.label {
                    Label::Everyone => return None,
                    Label::Intersection(projections) => parts.push(projections.clone()),
                    Label::Via(other) => _ = visited.insert(*other),
                }
            }
            next += 1;
        }
        parts.sort_by_key(Vec::len);
        let mut needed: Vec<Vec<Projection>> = Vec::new();
        for part in parts {
            if !needed.iter().any(|wider| wider.iter().all(|projection| part.contains(projection))) {
                needed.push(part);
            }
        }
        Some(needed)
    }
}
