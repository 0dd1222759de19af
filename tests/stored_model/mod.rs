//! The model that is kept in the store for ontologies with open groups.

mod clubs;
mod costs;
mod kills;
mod random;

use crate::support::generator::ROLES;

/// Axioms that say nothing of other classes, but leave open every group with one of the roles.
pub fn opening_axioms() -> String {
    let open = |role: &str| {
        let bounds = |role: String| {
            format!(
                "SubClassOf(:Unused ObjectMinCardinality(40 {role} :Unused))
                SubClassOf(:Unused ObjectMaxCardinality(45 {role}))\n"
            )
        };
        bounds(format!(":{role}")) + &bounds(format!("ObjectInverseOf(:{role})"))
    };
    // The last role may be transitive, and so cannot be counted.
    ROLES[..2].iter().map(|role| open(role)).collect()
}
