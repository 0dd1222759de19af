//! Whether a theory has to reason about which individuals are one.

use crate::Hints;
use crate::logic::{AtMost, Concept, ConceptKind, Conclusion, Lit, Role, RoleKind, Theory};

/// Gives `theory` the role [`Theory::same`], unless no two individuals ever have to be joined.
pub(crate) fn add_if_needed(theory: &mut Theory, hints: &Hints) {
    if hints.asks_equality
        || concludes_enumeration(theory)
        || has_joining_rule(theory, hints)
        || has_joining_bound(theory, hints)
    {
        theory.same = Some(theory.symbols.add_role(RoleKind::Same));
    }
}

/// A nominal joins whoever is in it to its individual. That of a `hasValue` is only concluded by way of a bound.
fn concludes_enumeration(theory: &Theory) -> bool {
    let mut concluded =
        theory.clauses.iter().flat_map(|clause| clause.lits()).filter(|lit| lit.is_positive()).map(Lit::concept);
    let is_nominal = |concept: Concept| matches!(theory.symbols.concept_kind(concept), ConceptKind::Nominal(_));
    concluded.any(is_nominal)
}

fn has_joining_rule(theory: &Theory, hints: &Hints) -> bool {
    let joins = |conclusion: &Conclusion| matches!(conclusion, Conclusion::Same(..));
    let mut joining = theory.rules.iter().filter(|rule| rule.conclusions.iter().any(joins));
    joining.any(|rule| hints.no_unique_names || !rule.is_for_names && !hints.blank_properties.is_empty())
}

/// Under unique names, a bound joins only those that have no name: blank nodes, and whoever has a link to a nominal.
fn has_joining_bound(theory: &Theory, hints: &Hints) -> bool {
    if hints.no_unique_names || theory.at_most.is_empty() {
        return !theory.at_most.is_empty();
    }
    let (sources, by_rules) = (theory.edge_sources(), theory.roles_between_any());
    let may_link_nameless = |role: Role| match theory.symbols.role_kind(role) {
        RoleKind::Towards(_) => true,
        RoleKind::Named(name) => {
            hints.blank_properties.contains(name) || by_rules[role.index()] && !hints.blank_properties.is_empty()
        }
        _ => false,
    };
    let may_count_nameless = |at_most: &AtMost| {
        sources[at_most.role.index()].iter().flat_map(|&source| theory.roles.subroles(source)).any(may_link_nameless)
    };
    theory.at_most.iter().any(may_count_nameless)
}
