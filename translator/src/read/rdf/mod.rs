//! Turtle, N-Triples and RDF/XML.
//!
//! Triples that state a fact by themselves are passed on at once. Those in the OWL vocabulary
//! are held in a [`Graph`] and mapped to axioms at the end. That mapping is ours, because it must
//! work without declarations, which may be in another document, and must not drop a triple in
//! silence; horned-owl's does neither.

mod axioms;
mod brackets;
mod expressions;
mod graph;
mod lines;

use oxrdfxml::{RdfXmlParseError, RdfXmlParser};
use oxttl::{TurtleParseError, TurtleParser};

use super::Statement;
use super::error::{Fault, Position};
use super::output::Output;
use super::text::Text;
use super::xml::PlainXml;
use crate::owl::rdf_terms::{RELATIVE_BASE, name};
use crate::owl::vocabulary::{
    DIFFERENT_FROM, OWL, RDF, RDFS, SAME_AS, SWRL, XSD, is_builtin_annotation, is_reserved_property,
};
use crate::owl::{Expression, Fact, Name, Term};
pub(super) use brackets::Shallow;
use graph::Graph;

/// How many facts about blank nodes wait to see whether they only annotate an axiom.
const MAX_WAITING: usize = 100_000;

/// A document is read as N-Triples, which is much quicker, for as long as it is that; and then
/// again as Turtle, which says what is wrong, if anything is.
pub(super) fn read_turtle(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let (mut triples, mut done) = (Triples::default(), 0);
    let is_all = lines::read(text, |block| {
        done += block.batch.facts.len() + block.others.len();
        output.send(block.batch)?;
        block.others.into_iter().try_for_each(|triple| triples.add(triple, output))
    })?;
    if is_all && done > 0 {
        return triples.finish(output);
    }
    *text = output.document.text_with_progress()?;
    let mut parser =
        TurtleParser::new().with_base_iri(RELATIVE_BASE).map_err(Fault::new)?.for_reader(Shallow::new(text));
    let mut is_empty = true;
    for (place, triple) in parser.by_ref().enumerate() {
        let triple = triple?;
        is_empty = false;
        if place >= done {
            triples.add(triple, output)?;
        }
    }
    if is_empty {
        return Err(Fault::new("the document holds no triple; it may be cut off").at(Position::START));
    }
    for (prefix, namespace) in parser.prefixes() {
        output.push(Statement::Prefix(prefix.to_owned(), name(namespace.to_owned())))?;
    }
    triples.finish(output)
}

impl From<TurtleParseError> for Fault {
    fn from(error: TurtleParseError) -> Self {
        match error {
            TurtleParseError::Io(error) => error.into(),
            TurtleParseError::Syntax(error) => {
                let start = error.location().start;
                Self::new(error.message()).at(Position { line: start.line + 1, column: start.column + 1 })
            }
        }
    }
}

pub(super) fn read_xml(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    // Lenient, since published ontologies have spaces in IRIs and repeat an rdf:ID.
    let parser = RdfXmlParser::new().lenient().with_base_iri(RELATIVE_BASE).map_err(Fault::new)?;
    let mut parser = parser.for_reader(PlainXml::new(text));
    let (mut triples, mut has_prefixes) = (Triples::default(), false);
    while let Some(triple) = parser.next() {
        let triple = match triple {
            Ok(triple) => triple,
            Err(RdfXmlParseError::Io(error)) => return Err(error.into()),
            Err(RdfXmlParseError::Syntax(error)) => {
                let plain = PlainXml::new(output.document.text()?);
                return Err(
                    Fault::new(error).at(Position::of_offset(plain, parser.buffer_position().saturating_sub(1)))
                );
            }
        };
        if !std::mem::replace(&mut has_prefixes, true) {
            for (prefix, namespace) in parser.prefixes() {
                output.push(Statement::Prefix(prefix.to_owned(), namespace.to_owned()))?;
            }
        }
        triples.add(triple, output)?;
    }
    triples.finish(output)
}

fn term(node: oxrdf::Term, output: &mut Output<'_>) -> Result<Term, Fault> {
    match node {
        oxrdf::Term::BlankNode(node) => output.blank(node.as_str()),
        other => Ok(other.into()),
    }
}

/// The class expression that `triples` make of the blank node `root`, if they do.
pub fn class_expression(triples: &[(Term, Name, Term)], root: &Term) -> Option<Expression> {
    let mut graph = Graph::default();
    triples.iter().cloned().for_each(|(subject, predicate, object)| graph.insert(subject, predicate, object));
    expressions::Expressions::new(&graph, &super::Document::from_bytes("", "")).expression(root).ok()
}

#[derive(Default)]
struct Triples {
    schema: Graph,
    waiting: Vec<Fact>,
}

impl Triples {
    fn add(&mut self, triple: oxrdf::Triple, output: &mut Output<'_>) -> Result<(), Fault> {
        let (subject, object) = (term(triple.subject.into(), output)?, term(triple.object, output)?);
        let predicate = name(triple.predicate.into_string());
        let is_type = predicate.strip_prefix(RDF) == Some("type");
        let about_blank = matches!(subject, Term::Blank(_));
        let fact = match object {
            Term::Named(class) if is_type && is_about_individuals(&class) => {
                Fact::Member(asserted_class(class), subject)
            }
            Term::Named(_) | Term::Blank(_) if predicate == SAME_AS || predicate == DIFFERENT_FROM => {
                Fact::Link(predicate, subject, object)
            }
            _ if !is_schema_property(&predicate) => Fact::Link(predicate, subject, object),
            _ => {
                self.schema.insert(subject, predicate, object);
                return Ok(());
            }
        };
        if !about_blank {
            return output.fact(fact);
        }
        self.waiting.push(fact);
        if self.waiting.len() < MAX_WAITING { Ok(()) } else { self.release(output) }
    }

    /// Passes on the waiting facts, but for those that annotate an axiom or an expression.
    fn release(&mut self, output: &mut Output<'_>) -> Result<(), Fault> {
        let mut facts = self.waiting.drain(..).filter(|fact| {
            let (Fact::Member(_, subject) | Fact::Link(_, subject, _) | Fact::NoLink(_, subject, _)) = fact;
            !self.schema.is_structure(subject)
        });
        facts.try_for_each(|fact| output.fact(fact))
    }

    fn finish(mut self, output: &mut Output<'_>) -> Result<(), Fault> {
        self.release(output)?;
        axioms::read(&self.schema, output)
    }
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
fn is_about_individuals(class: &str) -> bool {
    !is_schema_class(class) || class.strip_prefix(OWL) == Some("NamedIndividual")
}

fn asserted_class(class: Name) -> Expression {
    if class.strip_prefix(OWL) == Some("NamedIndividual") { Expression::thing() } else { Expression::Name(class) }
}

fn is_schema_class(class: &str) -> bool {
    class.starts_with("http://www.w3.org/")
        && (class.strip_prefix(OWL).is_some_and(|local| !matches!(local, "Thing" | "Nothing"))
            || class.starts_with(SWRL)
            || matches!(class.strip_prefix(RDFS), Some("Class" | "Datatype"))
            || matches!(class.strip_prefix(RDF), Some("Property" | "List")))
}

fn is_schema_property(property: &str) -> bool {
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
