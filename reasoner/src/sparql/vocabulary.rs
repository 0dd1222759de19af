//! What the words of RDF, RDFS and OWL mean in a pattern.

use dlog_translator::owl::vocabulary::{OWL, RDF, RDFS};
use dlog_translator::r2rml::{class_of_facts, is_property_of_facts};

/// The local name of a word of RDF, RDFS or OWL.
pub(super) fn reserved(name: &str) -> Option<&str> {
    [OWL, RDFS, RDF].into_iter().find_map(|namespace| name.strip_prefix(namespace))
}

/// Whether `class` is a kind of class, property, axiom or expression, and no class of individuals.
pub(super) fn is_kind(class: &str) -> bool {
    class_of_facts(class.to_owned()).is_none() || class.strip_prefix(RDFS) == Some("Resource")
}

/// Whether `class` is a kind whose members are worked out from the axioms.
pub(super) fn is_entailed_kind(class: &str) -> bool {
    matches!(
        reserved(class),
        Some(
            "Class"
                | "ObjectProperty"
                | "DatatypeProperty"
                | "AnnotationProperty"
                | "Property"
                | "Ontology"
                | "Resource"
        )
    )
}

/// Whether the triples of `predicate` are worked out from the axioms.
pub(super) fn is_entailed_relation(predicate: &str) -> bool {
    relates_classes(predicate)
        || matches!(
            reserved(predicate),
            Some("subPropertyOf" | "equivalentProperty" | "inverseOf" | "domain" | "range")
        )
}

pub(super) fn relates_classes(predicate: &str) -> bool {
    matches!(reserved(predicate), Some("subClassOf" | "equivalentClass" | "disjointWith"))
}

/// Whether `predicate` describes a part of an axiom, such as a restriction or an annotation.
pub(super) fn describes_parts(predicate: &str) -> bool {
    !is_property_of_facts(predicate)
        && !is_entailed_relation(predicate)
        && !matches!(reserved(predicate), Some("type" | "first" | "rest" | "imports" | "versionIRI"))
}

/// Whether `word` makes an axiom that may be entailed, and of which just the stated ones are found.
pub(super) fn is_found_only_if_stated(word: &str) -> bool {
    word.strip_prefix(OWL).is_some_and(|local| match local.strip_suffix("Property") {
        Some(kind) => matches!(
            kind,
            "Functional"
                | "InverseFunctional"
                | "Transitive"
                | "Symmetric"
                | "Asymmetric"
                | "Reflexive"
                | "Irreflexive"
        ),
        None => matches!(local, "hasKey" | "propertyChainAxiom" | "propertyDisjointWith" | "disjointUnionOf"),
    })
}
