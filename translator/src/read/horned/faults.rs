//! horned-owl's errors, in words that need no knowledge of its grammars.

use horned_owl::error::{HornedError, Location};
use indexmap::IndexSet;

use crate::owl::nearest;
use crate::read::error::{Fault, Position};

/// Those that are most often misspelt, of Manchester syntax and then of functional syntax.
const KEYWORDS: &str =
    "some only value exactly inverse Class: ObjectProperty: DataProperty: AnnotationProperty: Individual:
    Annotations: SubClassOf: EquivalentTo: DisjointWith: DisjointClasses: SubPropertyOf: InverseOf: Domain: Range:
    Characteristics: Types: Facts: Import:";
const FUNCTIONAL_KEYWORDS: &str = "Declaration SubClassOf EquivalentClasses DisjointClasses DisjointUnion SubObjectPropertyOf
    SubDataPropertyOf InverseObjectProperties ObjectPropertyDomain ObjectPropertyRange DataPropertyDomain DataPropertyRange
    FunctionalObjectProperty FunctionalDataProperty TransitiveObjectProperty SymmetricObjectProperty ClassAssertion
    ObjectPropertyAssertion DataPropertyAssertion AnnotationAssertion ObjectIntersectionOf ObjectUnionOf ObjectComplementOf
    ObjectOneOf ObjectSomeValuesFrom ObjectAllValuesFrom ObjectHasValue ObjectMinCardinality ObjectMaxCardinality
    ObjectExactCardinality DataSomeValuesFrom DataAllValuesFrom DataHasValue SameIndividual DifferentIndividuals";

/// `text` was parsed after a `preamble` of so many bytes.
pub(super) fn fault(error: HornedError, text: &str, preamble: usize) -> Fault {
    let (message, location) = match error {
        HornedError::ParserError(cause, location) => (cause.to_string(), location),
        HornedError::ValidityError(message, location) => (message, location),
        other => (other.to_string(), Location::Unknown),
    };
    let offset = match location {
        Location::BytePosition(start) | Location::ByteSpan(std::ops::Range { start, .. }) => {
            Some(start.saturating_sub(preamble as u64))
        }
        Location::Unknown => None,
    };
    // The grammar's messages draw the line at fault, preamble and all, and then give the cause.
    let cause =
        message.rsplit_once(" = ").filter(|_| message.contains("-->")).map_or(message.as_str(), |(_, cause)| cause);
    let found = offset.and_then(|offset| text.get(offset as usize..)).map(|rest| rest.split_whitespace().next());
    let sentence = match (found, cause.strip_prefix("expected ")) {
        (Some(None), Some(rules)) => format!("the document is cut off: expected {}", expected(rules)),
        (Some(None), None) => format!("the document is cut off: {cause}"),
        (Some(Some(word)), Some(rules)) => unexpected(word, rules),
        (Some(Some(word)), None) if cause == "undefined prefix" => match word.split_once(':') {
            Some((prefix, _)) => format!("the prefix {prefix}: is not declared"),
            None => format!("the name {word} needs the prefix :, which is not declared"),
        },
        _ => cause.to_owned(),
    };
    Fault::new(sentence).at(offset.map(|offset| Position::of_offset(text.as_bytes(), offset)))
}

fn unexpected(found: &str, rules: &str) -> String {
    let (word, keywords) = found.split_once('(').map_or((found, KEYWORDS), |(word, _)| (word, FUNCTIONAL_KEYWORDS));
    let is_cut_short = |keyword: &&str| word.len() > 2 && keyword.starts_with(word);
    let mut keywords = keywords.split_whitespace();
    match nearest(word, keywords.clone(), |keyword| keyword).or_else(|| keywords.find(is_cut_short)) {
        Some(meant) if meant != word => format!("found {word:?}; did you mean {meant:?}?"),
        _ => format!("found {:?}, but expected {}", String::from_iter(found.chars().take(40)), expected(rules)),
    }
}

/// What some `rules` of a grammar stand for.
fn expected(rules: &str) -> String {
    let rules = rules.split([',', ' ']).filter(|rule| !matches!(*rule, "" | "or"));
    let mut things = IndexSet::<String>::from_iter(rules.map(meaning));
    // Annotations can stand nearly anywhere.
    if things.len() > 1 {
        things.shift_remove("an annotation");
    }
    let last = things.pop().unwrap_or_default();
    if things.is_empty() { last } else { format!("{} or {last}", Vec::from_iter(things).join(", ")) }
}

fn meaning(rule: &str) -> String {
    let has = |parts: &[&str]| parts.iter().any(|part| rule.contains(part));
    match rule {
        "EOI" => "the end",
        _ if has(&["RFC3987"]) => "a character that an IRI may have",
        _ if has(&["BCP47"]) => "a language tag",
        _ if has(&["Frame", "Misc", "GeneralAxiom"]) => "a keyword such as Class:",
        _ if has(&["Axiom"]) => "an axiom",
        _ if has(&["Annotation"]) => "an annotation",
        _ if has(&["Description", "ClassExpression", "Primary", "Conjunction", "Atomic"]) => "a class expression",
        _ if has(&["Kw"]) => "a keyword such as and or some",
        _ if has(&["Property"]) => "a property",
        _ if has(&["Individual"]) => "an individual",
        _ if has(&["Literal", "String"]) => "a literal",
        _ if has(&["DataRange", "Datatype"]) => "a data range",
        _ if has(&["Integer"]) => "a number",
        _ if has(&["IRI", "Iri", "SPARQL", "Class"]) => "a name",
        _ => return rule.to_lowercase(),
    }
    .to_owned()
}
