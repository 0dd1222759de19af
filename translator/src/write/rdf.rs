//! Triples, axioms and facts to Turtle, N-Triples or RDF/XML. See [`RdfWriter`].

use std::io::{self, Write};

use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode};
use oxrdfxml::{RdfXmlSerializer, WriterRdfXmlSerializer};
use oxttl::ntriples::WriterNTriplesSerializer;
use oxttl::turtle::WriterTurtleSerializer;
use oxttl::{NTriplesSerializer, TurtleSerializer};
use percent_encoding::utf8_percent_encode;

use crate::owl::rdf_terms::{ESCAPED_IN_RELATIVE_NAMES, RELATIVE_BASE};
use crate::owl::vocabulary::PREFIXES;
use crate::owl::{Axiom, Fact, Literal, Term, Triple};
use crate::rendering::Rendering;

/// The syntax of an export.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RdfFormat {
    /// Turtle, with the knowledge base's prefixes.
    #[default]
    Turtle,
    /// N-Triples.
    NTriples,
    /// RDF/XML.
    RdfXml,
}

/// Streams axioms and facts as RDF that reads back to the same statements.
pub struct RdfWriter<W: Write> {
    serializer: Serializer<W>,
    rendering: Rendering,
    is_empty: bool,
}

enum Serializer<W: Write> {
    Turtle(Box<WriterTurtleSerializer<W>>),
    NTriples(WriterNTriplesSerializer<W>),
    RdfXml(Box<WriterRdfXmlSerializer<W>>),
}

impl<W: Write> RdfWriter<W> {
    /// Starts a document on `sink`.
    pub fn new<'a>(sink: W, format: RdfFormat, prefixes: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        // XML allows prefixes that Turtle does not.
        let is_valid = |prefix: &str| {
            !prefix.starts_with(['_', '-']) && prefix.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
        };
        let prefixes = prefixes.into_iter().chain(PREFIXES).filter(|(prefix, _)| is_valid(prefix));
        let serializer = match format {
            RdfFormat::RdfXml => {
                let mut xml = RdfXmlSerializer::new();
                for (prefix, namespace) in prefixes.filter(|(prefix, _)| !prefix.starts_with("xml")) {
                    xml = xml.clone().with_prefix(prefix, namespace).unwrap_or(xml);
                }
                Serializer::RdfXml(Box::new(xml.for_writer(sink)))
            }
            RdfFormat::NTriples => Serializer::NTriples(NTriplesSerializer::new().for_writer(sink)),
            RdfFormat::Turtle => {
                let mut turtle = TurtleSerializer::new();
                for (prefix, namespace) in prefixes {
                    turtle = turtle.clone().with_prefix(prefix, namespace).unwrap_or(turtle);
                }
                Serializer::Turtle(Box::new(turtle.for_writer(sink)))
            }
        };
        Self { serializer, rendering: Rendering::new("x"), is_empty: true }
    }

    /// Ends a document that is to be loaded again.
    pub fn finish(mut self) -> io::Result<()> {
        // Turtle with no triple would be refused as cut off.
        if self.is_empty && matches!(self.serializer, Serializer::Turtle(_)) {
            self.rendering.ontology();
            self.write_rendered()?;
        }
        self.finish_as_it_is()
    }

    /// Ends the document, even if it has no triple.
    pub fn finish_as_it_is(self) -> io::Result<()> {
        match self.serializer {
            Serializer::Turtle(turtle) => turtle.finish()?.flush(),
            Serializer::NTriples(triples) => triples.finish().flush(),
            Serializer::RdfXml(xml) => {
                let mut sink = xml.finish()?;
                writeln!(sink).and_then(|()| sink.flush())
            }
        }
    }

    /// Writes one fact.
    pub fn fact(&mut self, fact: &Fact) -> io::Result<()> {
        self.rendering.fact(fact);
        self.write_rendered()
    }

    /// Writes one axiom.
    pub fn axiom(&mut self, axiom: &Axiom) -> io::Result<()> {
        self.rendering.axiom(axiom);
        self.write_rendered()
    }

    fn write_rendered(&mut self) -> io::Result<()> {
        std::mem::take(&mut self.rendering.triples).iter().try_for_each(|triple| self.triple(triple))
    }

    /// Writes one triple.
    pub fn triple(&mut self, Triple { subject, predicate, object }: &Triple) -> io::Result<()> {
        let subject = NamedOrBlankNode::try_from(self.term(subject)).map_err(io::Error::other)?;
        let triple = oxrdf::Triple::new(subject, self.iri(predicate), self.term(object));
        self.is_empty = false;
        match &mut self.serializer {
            Serializer::Turtle(turtle) => turtle.serialize_triple(&triple),
            Serializer::NTriples(triples) => triples.serialize_triple(&triple),
            Serializer::RdfXml(xml) => fits_xml(&triple).and_then(|()| xml.serialize_triple(&triple)),
        }
    }

    fn term(&self, term: &Term) -> oxrdf::Term {
        match term {
            Term::Named(name) => self.iri(name).into(),
            Term::Blank(label) => BlankNode::new(label)
                .unwrap_or_else(|_| {
                    BlankNode::new_unchecked(label.bytes().map(|byte| format!("h{byte:x}")).collect::<String>())
                })
                .into(),
            Term::Literal(Literal { value, language: Some(language), .. }) => {
                oxrdf::Literal::new_language_tagged_literal_unchecked(value, language).into()
            }
            Term::Literal(Literal { value, datatype, .. }) => {
                oxrdf::Literal::new_typed_literal(value, self.iri(datatype)).into()
            }
        }
    }

    /// A name that is no IRI is escaped and written as a relative one. Outside Turtle
    /// it keeps the base that the reader cuts off.
    fn iri(&self, name: &str) -> NamedNode {
        NamedNode::new(name).unwrap_or_else(|_| {
            let base = if matches!(self.serializer, Serializer::Turtle(_)) { "" } else { RELATIVE_BASE };
            NamedNode::new_unchecked(format!("{base}{}", utf8_percent_encode(name, ESCAPED_IN_RELATIVE_NAMES)))
        })
    }
}

/// RDF/XML cannot have every triple, and its serializer would write what no parser reads.
fn fits_xml(triple: &oxrdf::Triple) -> io::Result<()> {
    let mut ending = triple.predicate.as_str().chars().rev().take_while(|&c| c.is_alphanumeric() || "_-.".contains(c));
    let is_forbidden = |c: char| c < ' ' && !"\t\n\r".contains(c);
    let cause = match &triple.object {
        _ if !ending.any(|c| c.is_alphabetic() || c == '_') => "its property does not end in a name of XML",
        oxrdf::Term::Literal(literal) if literal.value().contains(is_forbidden) => {
            "its literal has a control character"
        }
        _ => return Ok(()),
    };
    Err(io::Error::new(
        io::ErrorKind::InvalidData,
        format!("RDF/XML cannot have `{triple}`, as {cause}; choose Turtle"),
    ))
}
