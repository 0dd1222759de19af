//! The result of a SPARQL query, in the format that a client prefers.

use std::io::{self, Write};

use dlog_reasoner::{SparqlPart, Term};
use oxrdf::{NamedNode, NamedOrBlankNode, Triple, Variable};
use oxrdfxml::{RdfXmlSerializer, WriterRdfXmlSerializer};
use oxttl::TurtleSerializer;
use oxttl::turtle::WriterTurtleSerializer;
use sparesults::{QueryResultsFormat, QueryResultsSerializer, WriterSolutionsSerializer};

use crate::spreadsheet::defused;

const TURTLE: &str = "text/turtle";
const N_TRIPLES: &str = "application/n-triples";
const RDF_XML: &str = "application/rdf+xml";

/// The media types of an `Accept` header, the most wanted first.
pub fn preferences(accept: &str) -> Vec<String> {
    let weighted = accept.split(',').map(|range| {
        let mut parts = range.split(';').map(str::trim);
        let media_type = parts.next().unwrap_or_default().to_ascii_lowercase();
        (media_type, parts.find_map(|part| part.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0_f32))
    });
    let mut weighted: Vec<_> = weighted.filter(|(_, weight)| *weight > 0.0).collect();
    weighted.sort_by(|left, right| right.1.total_cmp(&left.1));
    weighted.into_iter().map(|(media_type, _)| media_type).collect()
}

enum State<W: Write> {
    Waiting(W),
    Solutions(Box<WriterSolutionsSerializer<W>>, Vec<Variable>),
    Turtle(Box<WriterTurtleSerializer<W>>),
    NTriples(W),
    RdfXml(Box<WriterRdfXmlSerializer<W>>),
    Done,
}

pub struct ResultWriter<W: Write> {
    preferences: Vec<String>,
    state: State<W>,
    media_type: &'static str,
    /// Whether CSV has its cells as they are, though a spreadsheet might run them.
    pub is_raw: bool,
}

impl<W: Write> ResultWriter<W> {
    /// It writes JSON or Turtle, unless `preferences` name another format that fits the result.
    pub fn new(out: W, preferences: Vec<String>) -> Self {
        Self { preferences, state: State::Waiting(out), media_type: "", is_raw: false }
    }

    fn serializer(&mut self) -> QueryResultsSerializer {
        let format = self.preferences.iter().find_map(|media_type| match media_type.as_str() {
            "application/sparql-results+json" | "application/json" | "*/*" => Some(QueryResultsFormat::Json),
            "application/sparql-results+xml" | "application/xml" | "text/xml" => Some(QueryResultsFormat::Xml),
            "text/csv" => Some(QueryResultsFormat::Csv),
            "text/tab-separated-values" => Some(QueryResultsFormat::Tsv),
            _ => None,
        });
        let format = format.unwrap_or(QueryResultsFormat::Json);
        self.media_type = format.media_type();
        QueryResultsSerializer::from_format(format)
    }

    fn start(&mut self, out: W, part: SparqlPart<'_>) -> io::Result<State<W>> {
        Ok(match part {
            SparqlPart::Truth(truth) => {
                self.serializer().serialize_boolean_to_writer(out, truth).map(|_| State::Done)?
            }
            SparqlPart::Variables(names) => {
                let variables: Vec<_> = names.into_iter().map(Variable::new_unchecked).collect();
                State::Solutions(
                    self.serializer().serialize_solutions_to_writer(out, variables.clone())?.into(),
                    variables,
                )
            }
            _ => {
                let known = |wanted: &String| [TURTLE, N_TRIPLES, RDF_XML].into_iter().find(|known| known == wanted);
                self.media_type = self.preferences.iter().find_map(known).unwrap_or(TURTLE);
                match self.media_type {
                    N_TRIPLES => State::NTriples(out),
                    RDF_XML => State::RdfXml(RdfXmlSerializer::new().for_writer(out).into()),
                    _ => State::Turtle(TurtleSerializer::new().for_writer(out).into()),
                }
            }
        })
    }

    pub fn write(&mut self, part: SparqlPart<'_>) -> io::Result<()> {
        match (&mut self.state, &part) {
            (State::Solutions(out, variables), SparqlPart::Solution(terms)) => {
                let is_guarded = !self.is_raw && self.media_type.starts_with("text/csv");
                let written = |term: &Term| if is_guarded { (&defused(term)).into() } else { oxrdf::Term::from(term) };
                let terms: Vec<_> = terms.iter().map(|term| term.as_ref().map(written)).collect();
                out.serialize(
                    variables.iter().zip(&terms).filter_map(|(variable, term)| Some((variable, term.as_ref()?))),
                )
            }
            (State::Turtle(out), SparqlPart::Triple(terms)) => out.serialize_triple(&triple(terms)?),
            (State::RdfXml(out), SparqlPart::Triple(terms)) => out.serialize_triple(&triple(terms)?),
            (State::NTriples(out), SparqlPart::Triple(terms)) => writeln!(out, "{} .", triple(terms)?),
            _ => match std::mem::replace(&mut self.state, State::Done) {
                State::Waiting(out) => self.start(out, part).map(|state| self.state = state),
                _ => Err(io::Error::other("the parts of a result are out of order")),
            },
        }
    }

    /// Returns the media type of what it wrote.
    pub fn finish(self) -> io::Result<&'static str> {
        match self.state {
            State::Solutions(out, _) => out.finish().map(drop)?,
            State::Turtle(out) => out.finish().map(drop)?,
            State::RdfXml(out) => out.finish().map(drop)?,
            State::Waiting(_) | State::NTriples(_) | State::Done => {}
        }
        Ok(self.media_type)
    }
}

fn triple(terms: &[Term; 3]) -> io::Result<Triple> {
    let [subject, predicate, object] = terms.each_ref().map(oxrdf::Term::from);
    let subject = NamedOrBlankNode::try_from(subject).map_err(io::Error::other)?;
    Ok(Triple::new(subject, NamedNode::try_from(predicate).map_err(io::Error::other)?, object))
}
