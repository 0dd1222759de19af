//! Slips of the pen in the words of RDF, RDFS, OWL and XML Schema.

use super::is_known_datatype;
use super::vocabulary::PREFIXES;

/// In the order of [`PREFIXES`].
const WORDS: [&str; 4] = [
    "AllDifferent AllDisjointClasses AllDisjointProperties Annotation AnnotationProperty AsymmetricProperty Axiom Class
    DataRange DatatypeProperty DeprecatedClass DeprecatedProperty FunctionalProperty InverseFunctionalProperty
    IrreflexiveProperty NamedIndividual NegativePropertyAssertion Nothing ObjectProperty Ontology OntologyProperty
    ReflexiveProperty Restriction SymmetricProperty Thing TransitiveProperty allValuesFrom annotatedProperty
    annotatedSource annotatedTarget assertionProperty backwardCompatibleWith bottomDataProperty bottomObjectProperty
    cardinality complementOf datatypeComplementOf deprecated differentFrom disjointUnionOf disjointWith distinctMembers
    equivalentClass equivalentProperty hasKey hasSelf hasValue imports incompatibleWith intersectionOf inverseOf
    maxCardinality maxQualifiedCardinality members minCardinality minQualifiedCardinality onClass onDataRange onDatatype
    oneOf onProperties onProperty priorVersion propertyChainAxiom propertyDisjointWith qualifiedCardinality rational real
    sameAs someValuesFrom sourceIndividual targetIndividual targetValue topDataProperty topObjectProperty unionOf
    versionIRI versionInfo withRestrictions",
    "Alt Bag CompoundLiteral HTML JSON List PlainLiteral Property Seq Statement XMLLiteral direction first langRange
    langString language nil object predicate rest subject type value",
    "Class Container ContainerMembershipProperty Datatype Literal Resource comment domain isDefinedBy label member range
    seeAlso subClassOf subPropertyOf",
    "anySimpleType anyType anyURI boolean date dateTime dateTimeStamp decimal double duration float gYear int integer
    long nonNegativeInteger positiveInteger string time fractionDigits totalDigits length maxExclusive maxInclusive
    maxLength minExclusive minInclusive minLength pattern",
];

/// The first of the `candidates` that are closest to `word`, if a slip of the pen could have made the one of the other.
pub fn nearest<T>(word: &str, candidates: impl IntoIterator<Item = T>, text: impl Fn(&T) -> &str) -> Option<T> {
    let word = word.to_lowercase();
    let allowed = match word.chars().count() {
        0..4 => 0,
        4..7 => 1,
        _ => 2,
    };
    let plausible =
        candidates.into_iter().filter(|candidate| text(candidate).len().abs_diff(word.len()) <= 2 * allowed);
    let measured =
        plausible.map(|candidate| (strsim::osa_distance(&word, &text(&candidate).to_lowercase()), candidate));
    measured.filter(|(distance, _)| *distance <= allowed).min_by_key(|(distance, _)| *distance).map(|(_, found)| found)
}

/// A sentence that names the word which `name` is likely meant to be, if it is none itself.
pub fn misspelling(name: &str) -> Option<String> {
    let rest = name.strip_prefix("http://www.w3.org/").or_else(|| name.strip_prefix("https://www.w3.org/"))?;
    let (own, local) = PREFIXES.iter().enumerate().find_map(|(place, (_, namespace))| {
        let path = namespace.trim_start_matches("http://www.w3.org/").trim_end_matches('#');
        Some((place, rest.strip_prefix(path)?.trim_start_matches(['#', '/'])))
    })?;
    let (prefix, namespace) = PREFIXES[own];
    let is_in_namespace = name.starts_with(namespace);
    if is_in_namespace && (is_known_datatype(name) || WORDS[own].split_whitespace().any(|word| word == local)) {
        return None;
    }
    let places = [own].into_iter().chain(0..WORDS.len());
    let words = places.flat_map(|place| WORDS[place].split_whitespace().map(move |word| (PREFIXES[place], word)));
    let ((meant_prefix, meant_namespace), meant) = nearest(local, words, |(_, word)| word)?;
    Some(if is_in_namespace {
        format!("{prefix}:{local} has no meaning; did you mean {meant_prefix}:{meant}?")
    } else {
        format!("<{name}> has no meaning; did you mean <{meant_namespace}{meant}>?")
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::owl::vocabulary::{OWL, RDF, RDFS, XSD};

    #[test]
    fn a_slip_in_case_spelling_or_namespace_gets_the_word_that_was_meant() {
        for (namespace, local, meant) in [
            (RDFS, "subclassOf", "rdfs:subClassOf?"),
            (OWL, "equivalantClass", "owl:equivalentClass?"),
            (OWL, "subClassOf", "rdfs:subClassOf?"),
            (RDFS, "type", "rdf:type?"),
            (XSD, "datetime", "xsd:dateTime?"),
            ("https://www.w3.org/2002/07/owl#", "Class", "<http://www.w3.org/2002/07/owl#Class>?"),
            ("http://www.w3.org/2000/01/rdf-schema", "label", "<http://www.w3.org/2000/01/rdf-schema#label>?"),
        ] {
            assert!(misspelling(&format!("{namespace}{local}")).unwrap().ends_with(meant), "{local}");
        }
        for (namespace, local) in
            [(RDFS, "Class"), (RDF, "_1"), (XSD, "gDay"), (XSD, "QName"), (OWL, ""), ("urn:", "lable")]
        {
            assert_eq!(misspelling(&format!("{namespace}{local}")), None);
        }
    }
}
