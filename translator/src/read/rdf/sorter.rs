//! Tells the triples that are facts by themselves from those that are parts of axioms.

use super::axioms;
use super::graph::Graph;
use crate::owl::vocabulary::{
    DIFFERENT_FROM, NAMED_INDIVIDUAL, OWL, RDF, RDFS, SAME_AS, SWRL, TYPE, XSD, is_builtin_annotation,
    is_reserved_property,
};
use crate::owl::{Expression, Fact, Name, Term, Triple};
use crate::read::error::Fault;
use crate::read::{Document, Statement};

/// How many triples about blank nodes wait to see whether they only annotate an axiom.
const MAX_WAITING: usize = 100_000;

/// Takes what triples say. Each of them comes back as a [plain](Fact::is_plain) fact, or verbatim.
pub(super) trait Sorted {
    fn statement(&mut self, statement: Statement) -> Result<(), Fault>;
    fn verbatim(&mut self, triple: Triple) -> Result<(), Fault>;
}

/// Facts about names are passed on at once. Triples in the OWL vocabulary are held, and mapped to axioms at the end.
#[derive(Default)]
pub(super) struct Sorter {
    schema: Graph,
    waiting: Vec<Triple>,
}

impl Sorter {
    pub fn add(&mut self, triple: Triple, sorted: &mut dyn Sorted) -> Result<(), Fault> {
        if !has_form_of_fact(&triple) {
            self.schema.insert(triple);
            return Ok(());
        }
        if !matches!(triple.subject, Term::Blank(_)) {
            return pass_on_fact(triple, sorted);
        }
        self.waiting.push(triple);
        if self.waiting.len() < MAX_WAITING { Ok(()) } else { self.release(sorted) }
    }

    /// What is said of an axiom or an expression is no fact, since those are no individuals.
    fn release(&mut self, sorted: &mut dyn Sorted) -> Result<(), Fault> {
        self.waiting.drain(..).try_for_each(|triple| {
            if self.schema.is_structure(&triple.subject) {
                sorted.verbatim(triple)
            } else {
                pass_on_fact(triple, sorted)
            }
        })
    }

    pub fn finish(mut self, document: &Document, sorted: &mut dyn Sorted) -> Result<(), Fault> {
        self.release(sorted)?;
        let in_axioms = self.schema.blanks_in_axioms();
        // Only a list can be a fact, so without verbatim triples the others need no look.
        let is_list = |subject: &Term| {
            self.schema.about(subject).any(|(predicate, _)| matches!(predicate, "rdf:first" | "rdf:rest"))
        };
        let subjects = self.schema.subjects().filter(|subject| !document.drops_annotations || is_list(subject));
        for triple in subjects.flat_map(|subject| self.schema.triples_about(subject)) {
            if is_list_part(&triple.predicate) && !in_axioms.contains(&triple.subject) {
                pass_on_fact(triple, sorted)?;
            } else {
                sorted.verbatim(triple)?;
            }
        }
        axioms::read(&self.schema, document, &mut |_, statement| sorted.statement(statement))
    }
}

fn pass_on_fact(triple: Triple, sorted: &mut dyn Sorted) -> Result<(), Fault> {
    if is_typed_thing(&triple) {
        sorted.verbatim(triple.clone())?;
    }
    sorted.statement(Statement::Fact(fact(triple)))
}

/// What a triple that has the form of a fact states.
pub(super) fn fact(Triple { subject, predicate, object }: Triple) -> Fact {
    match object {
        Term::Named(class) if predicate == TYPE => Fact::Member(asserted_class(class), subject),
        _ => Fact::Link(predicate, subject, object),
    }
}

/// Whether it is one of the two ways to say that something is an individual.
pub(super) fn is_typed_thing(triple: &Triple) -> bool {
    triple.predicate == TYPE && matches!(&triple.object, Term::Named(class) if asserted_class(class.clone()).is_thing())
}

pub(super) fn has_form_of_fact(Triple { predicate, object, .. }: &Triple) -> bool {
    match object {
        Term::Named(class) if predicate == TYPE => is_about_individuals(class),
        Term::Named(_) | Term::Blank(_) => is_property_of_facts(predicate),
        Term::Literal(_) => !is_schema_property(predicate),
    }
}

pub(super) fn is_list_part(predicate: &str) -> bool {
    matches!(predicate.strip_prefix(RDF), Some("first" | "rest"))
}

/// The class that typing something by `class` puts it in, unless that states an axiom.
pub fn class_of_facts(class: Name) -> Option<Expression> {
    is_about_individuals(&class).then(|| asserted_class(class))
}

/// Whether a triple with this predicate states a fact between its subject and object.
pub fn is_property_of_facts(property: &str) -> bool {
    property == SAME_AS || property == DIFFERENT_FROM || !is_schema_property(property)
}

/// Whether typing something by `class` states a fact, and no axiom.
pub(super) fn is_about_individuals(class: &str) -> bool {
    !is_schema_class(class) || class == NAMED_INDIVIDUAL
}

pub(super) fn asserted_class(class: Name) -> Expression {
    if class == NAMED_INDIVIDUAL { Expression::thing() } else { Expression::Name(class) }
}

fn is_schema_class(class: &str) -> bool {
    class.starts_with("http://www.w3.org/")
        && (class.strip_prefix(OWL).is_some_and(|local| !matches!(local, "Thing" | "Nothing"))
            || class.starts_with(SWRL)
            || matches!(class.strip_prefix(RDFS), Some("Class" | "Datatype"))
            || matches!(class.strip_prefix(RDF), Some("Property" | "List")))
}

pub(super) fn is_schema_property(property: &str) -> bool {
    property.starts_with("http://www.w3.org/")
        && !is_builtin_annotation(property)
        && !matches!(
            property.strip_prefix(OWL),
            Some("topObjectProperty" | "bottomObjectProperty" | "topDataProperty" | "bottomDataProperty")
        )
        && (is_reserved_property(property)
            || property.starts_with(SWRL)
            || property.starts_with(XSD)
            || matches!(property.strip_prefix(RDF), Some("first" | "rest" | "langRange")))
}
