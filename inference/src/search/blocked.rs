//! Clauses that a search for a counter-model may leave violated, since satisfying them afterwards can violate no other.
//!
//! ```text
//! Fan ≡ Person ⊓ ∃likes.Sport          ¬Person(x) ∨ ¬likes(x, y) ∨ ¬Sport(y) ∨ Fan(x)
//! ```
//!
//! Whoever this clause makes a fan already is all that a fan has to be. So once a counter-model makes chess a sport,
//! it need not visit everyone who likes chess. Such a clause is *blocked* (after Kullmann, 1999).

use dlog_translator::logic::{AtLeast, Clause, Concept, ConceptKind, Lit, Role, RoleKind, Spoke};
use indexmap::IndexSet;

use crate::clause_index::ClauseIndex;
use crate::extensions::Extensions;

/// Whether the edge clause, as seen from either end, is blocked in a search that keeps `goal` false.
pub(super) fn is_blocked(clause: &Clause, goal: Option<Concept>, index: &ClauseIndex, extensions: &Extensions) -> bool {
    let Some(flipped) = clause.flipped() else { return false };
    [clause, &flipped].into_iter().any(|clause| is_blocked_at_centre(clause, goal, index, extensions))
}

fn is_blocked_at_centre(clause: &Clause, goal: Option<Concept>, index: &ClauseIndex, extensions: &Extensions) -> bool {
    let (theory, spoke) = (&extensions.translation.theory, &clause.spokes[0]);
    let mut conclusions = clause.centre.iter().filter(|lit| lit.is_positive());
    let (Some(conclusion), None) = (conclusions.next(), conclusions.next()) else { return false };
    // The domains below must not be blocked themselves.
    if spoke.classes.is_empty() || !spoke.concludes.is_empty() {
        return false;
    }
    let roles: IndexSet<_> = spoke.requires.iter().flat_map(|&role| theory.roles.superroles(role)).collect();
    let neighbour = index.with_superconcepts(conditions(&spoke.classes));
    let before = index.with_superconcepts(conditions(&clause.centre).chain(domains(&roles, index)));
    let after = index.with_superconcepts(before.iter().copied().chain([conclusion.concept()]));

    // Whether a clause only demands the edge to a nominal, and the neighbour is that nominal.
    let has_its_value = |clause: &Clause| match &clause.spokes[..] {
        [Spoke { requires, concludes, .. }] if let RoleKind::Towards(value) = theory.symbols.role_kind(requires[0]) => {
            let nominal = theory.symbols.concept(&ConceptKind::Nominal(value.clone()));
            concludes.iter().any(|role| roles.contains(role))
                && nominal.is_some_and(|nominal| neighbour.contains(&nominal))
        }
        _ => false,
    };
    // Whether `concept` can be made true of an individual, given which literals hold of it and which links it has.
    let is_harmless = |concept: Concept, holds: &dyn Fn(Lit) -> bool, is_linked: &dyn Fn(&Clause) -> bool| {
        let is_satisfied = |&item| {
            index.clause(item).is_some_and(|clause| clause.centre.iter().any(|&lit| holds(lit)) || is_linked(clause))
        };
        Some(concept) != goal
            && !index.is_nominal(concept)
            && extensions.members(concept.lit(false)).is_empty()
            && !index.at_neighbour.contains_key(&concept.lit(false))
            && index.at_centre.get(&concept.lit(false)).into_iter().flatten().all(is_satisfied)
    };
    let holds_at_centre = |lit: Lit| lit.is_positive() && after.contains(&lit.concept());
    let holds_at_neighbour =
        |lit: Lit| if lit.is_positive() { neighbour.contains(&lit.concept()) } else { spoke.classes.contains(&!lit) };
    let demanded_by = |guard: Concept| theory.at_least.iter().filter(move |at_least| at_least.guard == guard);
    let suits_neighbour = |filler: Concept| {
        neighbour.contains(&filler)
            || is_harmless(filler, &holds_at_neighbour, &|_| false)
                && demanded_by(filler).next().is_none()
                && !spoke.classes.contains(&filler.lit(true))
    };
    let has_its_witness = |at_least: &AtLeast| {
        at_least.count == 1 && roles.contains(&at_least.role) && at_least.filler.is_none_or(suits_neighbour)
    };
    after
        .difference(&before)
        .all(|&new| is_harmless(new, &holds_at_centre, &has_its_value) && demanded_by(new).all(has_its_witness))
}

fn conditions(lits: &[Lit]) -> impl Iterator<Item = Concept> {
    lits.iter().filter(|lit| !lit.is_positive()).map(|lit| lit.concept())
}

/// The concepts that an edge with all of `roles` gives its start.
fn domains(roles: &IndexSet<Role>, index: &ClauseIndex) -> impl Iterator<Item = Concept> {
    let items = roles.iter().filter_map(|&role| index.on_edge.get(&(role, false))).flatten();
    items.filter_map(|&item| index.clause(item)).filter_map(|clause| match (&clause.centre[..], &clause.spokes[..]) {
        ([only], [spoke]) if spoke.classes.is_empty() && spoke.concludes.is_empty() && spoke.requires.len() == 1 => {
            only.is_positive().then(|| only.concept())
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use dlog_translator::logic::ConceptKind;

    use super::*;
    use crate::tests::with_engine;

    /// Whether the clause that concludes `Fan` from what one likes is blocked.
    fn is_fan_blocked(more: &str, goal: &str) -> bool {
        let fan = "EquivalentClasses(:Fan ObjectIntersectionOf(:Person ObjectSomeValuesFrom(:likes :Sport)))";
        with_engine(&format!("{fan} Declaration(Class(:Other)) {more}"), |engine| {
            let applied = engine.theory().unwrap();
            let concept =
                |name| applied.theory().symbols.concept(&ConceptKind::Named(format!("urn:t#{name}"))).unwrap();
            let index = applied.translation().all_clauses();
            let concludes_fan = |clause: &&Clause| {
                !clause.spokes.is_empty() && clause.lits().any(|lit| lit == concept("Fan").lit(true))
            };
            let clause = index.clauses.iter().find(concludes_fan).unwrap();
            is_blocked(clause, Some(concept(goal)), index, &applied.extensions)
        })
    }

    #[test]
    fn a_definition_is_blocked_unless_its_name_can_matter() {
        assert!(is_fan_blocked("", "Other"));
        assert!(is_fan_blocked("SubClassOf(:Fan :Keen)", "Other"));
        assert!(!is_fan_blocked("", "Fan"));
        assert!(!is_fan_blocked("SubClassOf(:Fan :Other)", "Other"));
        for matters in [
            "DisjointClasses(:Fan :Critic)",
            "ClassAssertion(ObjectComplementOf(:Fan) :a)",
            "SubClassOf(:Fan ObjectSomeValuesFrom(:owns :Scarf))",
            "SubClassOf(:Fan ObjectAllValuesFrom(:knows :Bored))",
            "SubClassOf(:Club ObjectMaxCardinality(2 :admits :Fan))",
        ] {
            assert!(!is_fan_blocked(matters, "Other"), "{matters}");
        }
    }
}
