//! The syntaxes of RDF.
//!
//! The parsers' triples go to a `sorter`, which tells facts from the parts of axioms. The mapping of those to axioms is ours,
//! because it must work without declarations, which may be in another document, and must not drop a triple in silence;
//! horned-owl's does neither.

mod axioms;
mod brackets;
mod expressions;
mod graph;
mod lines;
mod quads;
mod sorter;
pub mod verbatim;

use oxrdfio::RdfFormat;
use oxrdfxml::{RdfXmlParseError, RdfXmlParser};
use oxttl::TurtleParseError;

use super::error::{Fault, Position};
use super::output::Output;
use super::syntax::Syntax;
use super::text::Text;
use super::xml::PlainXml;
use super::{Document, Statement};
use crate::owl::rdf_terms::{RELATIVE_BASE, name};
use crate::owl::vocabulary::{OWL, TYPE};
use crate::owl::{Expression, Name, Term, Triple};
pub(super) use brackets::Shallow;
use graph::Graph;
use quads::Quads;
use sorter::{Sorted, Sorter};
pub use sorter::{class_of_facts, is_property_of_facts};

/// An ontology is named within its first so many triples, and its version within so many more.
const HEADER_START: usize = 5000;
const HEADER_LENGTH: usize = 200;

/// A document is read as N-Triples, which is much quicker, for as long as it is that; and then
/// again as Turtle, which says what is wrong, if anything is.
pub(super) fn read_turtle(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let mut quads = Quads::default();
    let is_all = lines::read(text, |block| {
        quads.done += block.batch.facts.len() + block.others.len();
        output.send(block.batch)?;
        block.others.into_iter().try_for_each(|triple| add(&mut quads.sorter, triple, output))
    })?;
    if is_all && quads.done > 0 {
        return quads.sorter.finish(output.document, output);
    }
    quads.read_text(text, output)
}

pub(super) fn read_json(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    Quads::default().read_json(text, output)
}

/// The IRI and version IRI that the start of `document` gives its ontology. `None` if `syntax` is none of RDF.
pub(super) fn ontology_names(document: &Document, syntax: Syntax) -> Option<Vec<Name>> {
    let text = document.text().ok()?;
    let (format, text): (_, Box<dyn std::io::Read>) = match syntax {
        Syntax::Turtle => (RdfFormat::TriG, Box::new(Shallow::new(text))),
        Syntax::JsonLd => (quads::JSON_LD, Box::new(Shallow::new(text))),
        Syntax::RdfXml => (RdfFormat::RdfXml, Box::new(PlainXml::new(text))),
        _ => return None,
    };
    let (mut names, mut end) = (Vec::new(), HEADER_START);
    for (place, quad) in quads::parser(format).ok()?.lenient().for_reader(text).map_while(Result::ok).enumerate() {
        let (subject, object) = (Term::from(oxrdf::Term::from(quad.subject)), Term::from(quad.object));
        match (subject, quad.predicate.as_str(), object) {
            _ if place > end => break,
            (Term::Named(name), TYPE, Term::Named(class)) if class.strip_prefix(OWL) == Some("Ontology") => {
                names.push(name);
                end = place + HEADER_LENGTH;
            }
            (_, predicate, Term::Named(version)) if predicate.strip_prefix(OWL) == Some("versionIRI") => {
                names.push(version)
            }
            _ => {}
        }
    }
    Some(names)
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
    let (mut sorter, mut has_prefixes) = (Sorter::default(), false);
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
        add(&mut sorter, triple, output)?;
    }
    sorter.finish(output.document, output)
}

fn term(node: oxrdf::Term, output: &mut Output<'_>) -> Result<Term, Fault> {
    match node {
        oxrdf::Term::BlankNode(node) => output.blank(node.as_str()),
        other => Ok(other.into()),
    }
}

fn add(sorter: &mut Sorter, triple: oxrdf::Triple, output: &mut Output<'_>) -> Result<(), Fault> {
    let (subject, object) = (term(triple.subject.into(), output)?, term(triple.object, output)?);
    sorter.add(Triple { subject, predicate: name(triple.predicate.into_string()), object }, output)
}

impl Sorted for Output<'_> {
    fn statement(&mut self, statement: Statement) -> Result<(), Fault> {
        self.push_read(statement)
    }

    fn verbatim(&mut self, triple: Triple) -> Result<(), Fault> {
        self.push_verbatim(triple)
    }
}

/// The class expression that `triples` make of the blank node `root`, if they do.
pub fn class_expression(triples: &[Triple], root: &Term) -> Option<Expression> {
    let graph = Graph::from_iter(triples.iter().cloned());
    expressions::Expressions::new(&graph, &Document::from_bytes("", "")).expression(root).ok()
}
