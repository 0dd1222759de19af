//! Turtle, N-Triples and RDF/XML.
//!
//! The parsers' triples go to a `sorter`, which tells facts from the parts of axioms. The mapping of those to axioms is ours,
//! because it must work without declarations, which may be in another document, and must not drop a triple in silence;
//! horned-owl's does neither.

mod axioms;
mod brackets;
mod expressions;
mod graph;
mod lines;
mod sorter;
pub mod verbatim;

use oxrdfxml::{RdfXmlParseError, RdfXmlParser};
use oxttl::{TurtleParseError, TurtleParser};

use super::Statement;
use super::error::{Fault, Position};
use super::output::Output;
use super::text::Text;
use super::xml::PlainXml;
use crate::owl::rdf_terms::{RELATIVE_BASE, name};
use crate::owl::{Expression, Term, Triple};
pub(super) use brackets::Shallow;
use graph::Graph;
use sorter::{Sorted, Sorter};
pub use sorter::{class_of_facts, is_property_of_facts};

/// A document is read as N-Triples, which is much quicker, for as long as it is that; and then
/// again as Turtle, which says what is wrong, if anything is.
pub(super) fn read_turtle(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let (mut sorter, mut done) = (Sorter::default(), 0);
    let is_all = lines::read(text, |block| {
        done += block.batch.facts.len() + block.others.len();
        output.send(block.batch)?;
        block.others.into_iter().try_for_each(|triple| add(&mut sorter, triple, output))
    })?;
    if is_all && done > 0 {
        return sorter.finish(output.document, output);
    }
    *text = output.document.text_with_progress()?;
    let mut parser =
        TurtleParser::new().with_base_iri(RELATIVE_BASE).map_err(Fault::new)?.for_reader(Shallow::new(text));
    let mut is_empty = true;
    for (place, triple) in parser.by_ref().enumerate() {
        let triple = triple?;
        is_empty = false;
        if place >= done {
            add(&mut sorter, triple, output)?;
        }
    }
    if is_empty {
        return Err(Fault::new("the document holds no triple; it may be cut off").at(Position::START));
    }
    for (prefix, namespace) in parser.prefixes() {
        output.push(Statement::Prefix(prefix.to_owned(), name(namespace.to_owned())))?;
    }
    sorter.finish(output.document, output)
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
    expressions::Expressions::new(&graph, &super::Document::from_bytes("", "")).expression(root).ok()
}
