//! The names that RDF, RDFS, OWL and XML Schema reserve.

/// The RDF namespace.
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// The RDF Schema namespace.
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
/// The OWL namespace.
pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
/// The XML Schema namespace.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub(crate) const SWRL: &str = "http://www.w3.org/2003/11/swrl#";

/// The prefixes that need no declaration.
pub const PREFIXES: [(&str, &str); 4] = [("owl", OWL), ("rdf", RDF), ("rdfs", RDFS), ("xsd", XSD)];

/// Puts something in a class.
pub const TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
/// Declares an individual, which says no more than [`THING`].
pub const NAMED_INDIVIDUAL: &str = "http://www.w3.org/2002/07/owl#NamedIndividual";
/// The class of all individuals.
pub const THING: &str = "http://www.w3.org/2002/07/owl#Thing";
/// The empty class.
pub const NOTHING: &str = "http://www.w3.org/2002/07/owl#Nothing";
/// Joins two names of one individual.
pub const SAME_AS: &str = "http://www.w3.org/2002/07/owl#sameAs";
/// Tells two individuals apart.
pub const DIFFERENT_FROM: &str = "http://www.w3.org/2002/07/owl#differentFrom";
/// Links all individuals.
pub const TOP_OBJECT_PROPERTY: &str = "http://www.w3.org/2002/07/owl#topObjectProperty";
/// Links none.
pub const BOTTOM_OBJECT_PROPERTY: &str = "http://www.w3.org/2002/07/owl#bottomObjectProperty";
/// Gives each individual all values.
pub const TOP_DATA_PROPERTY: &str = "http://www.w3.org/2002/07/owl#topDataProperty";
/// Gives none.
pub const BOTTOM_DATA_PROPERTY: &str = "http://www.w3.org/2002/07/owl#bottomDataProperty";
/// The data range of all literals.
pub const LITERAL: &str = "http://www.w3.org/2000/01/rdf-schema#Literal";
/// The datatype of plain strings.
pub const STRING: &str = "http://www.w3.org/2001/XMLSchema#string";
/// The datatype of strings with a language.
pub const LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";

/// The properties that give names for people to read: `rdfs:label` and `skos:prefLabel`.
pub const LABELS: [&str; 2] =
    ["http://www.w3.org/2000/01/rdf-schema#label", "http://www.w3.org/2004/02/skos/core#prefLabel"];

/// Whether `name` is an annotation property without being declared one.
pub fn is_builtin_annotation(name: &str) -> bool {
    match (name.strip_prefix(RDFS), name.strip_prefix(OWL)) {
        (Some(local), _) => matches!(local, "label" | "comment" | "seeAlso" | "isDefinedBy"),
        (_, Some(local)) => matches!(
            local,
            "versionInfo" | "deprecated" | "priorVersion" | "backwardCompatibleWith" | "incompatibleWith"
        ),
        _ => false,
    }
}

/// Whether `name` is a datatype without being declared one.
pub fn is_builtin_datatype(name: &str) -> bool {
    name == LITERAL
        || name.starts_with(XSD)
        || matches!(name.strip_prefix(OWL), Some("real" | "rational"))
        || matches!(name.strip_prefix(RDF), Some("PlainLiteral" | "XMLLiteral" | "langString" | "HTML" | "JSON"))
}

/// Whether `name` is a property with a fixed meaning, such as `rdf:type` or `owl:topObjectProperty`.
pub fn is_reserved_property(name: &str) -> bool {
    !is_builtin_annotation(name)
        && (name.starts_with(OWL)
            || name.strip_prefix(RDF) == Some("type")
            || matches!(name.strip_prefix(RDFS), Some("subClassOf" | "subPropertyOf" | "domain" | "range")))
}
