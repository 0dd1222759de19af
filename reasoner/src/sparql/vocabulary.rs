//! What the words of RDF, RDFS and OWL mean in a pattern.

use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, OWL, RDF, RDFS, SAME_AS, is_builtin_annotation};

/// The local name of a word of RDF, RDFS or OWL.
pub(super) fn reserved(name: &str) -> Option<&str> {
    [OWL, RDFS, RDF].into_iter().find_map(|namespace| name.strip_prefix(namespace))
}

/// Whether `class` is a kind of class or property, and no class of individuals.
pub(super) fn is_kind(class: &str) -> bool {
    match class.strip_prefix(OWL) {
        Some(local) => !matches!(local, "Thing" | "Nothing" | "NamedIndividual"),
        None => matches!(reserved(class), Some("Class" | "Datatype" | "Property" | "List" | "Resource")),
    }
}

/// Whether triples with this predicate are read as axioms, and not as facts.
pub(super) fn is_relation(predicate: &str) -> bool {
    match predicate.strip_prefix(OWL) {
        Some(_) => !is_builtin_annotation(predicate) && ![SAME_AS, DIFFERENT_FROM].contains(&predicate),
        None => {
            matches!(reserved(predicate), Some("subClassOf" | "subPropertyOf" | "domain" | "range" | "first" | "rest"))
        }
    }
}

pub(super) fn relates_classes(predicate: &str) -> bool {
    matches!(reserved(predicate), Some("subClassOf" | "equivalentClass" | "disjointWith"))
}
