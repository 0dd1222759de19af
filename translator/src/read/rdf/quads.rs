//! Turtle, and the syntaxes that can have several graphs: TriG, N-Quads and JSON-LD. All graphs are read as one.

use std::io::BufRead;

use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParseError, RdfParser};

use super::sorter::Sorter;
use super::{Shallow, add};
use crate::owl::rdf_terms::{RELATIVE_BASE, name};
use crate::read::error::{Fault, Position};
use crate::read::line_feeds::line_feeds;
use crate::read::output::Output;
use crate::read::text::Text;
use crate::read::{Document, Statement};

pub(super) const JSON_LD: RdfFormat = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };

pub(super) fn parser(format: RdfFormat) -> Result<RdfParser, Fault> {
    RdfParser::from_format(format).with_base_iri(RELATIVE_BASE).map_err(Fault::new)
}

/// One document, which may take more than one try.
#[derive(Default)]
pub(super) struct Quads {
    pub sorter: Sorter,
    /// How many have been passed on.
    pub done: usize,
    has_named_graph: bool,
}

impl Quads {
    /// Reads on as TriG, which includes Turtle. Where that fails, the line at fault may show a better way.
    pub fn read_text(mut self, text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
        if let Err(fault) = self.read_on(parser(RdfFormat::TriG)?, text, output) {
            let line = fault.line().and_then(|number| line(output.document, number)).unwrap_or_default();
            let is_quad = parser(RdfFormat::NQuads)?
                .for_slice(&line)
                .next()
                .is_some_and(|quad| quad.is_ok_and(|quad| !quad.graph_name.is_default_graph()));
            if is_quad {
                self.read_on(parser(RdfFormat::NQuads)?, text, output)?;
            } else if line.contains("<urn:unnamed:ontology#") {
                // The OWL API gives an ontology without a name an IRI with two `#`.
                self.read_on(parser(RdfFormat::TriG)?.lenient(), text, output)?;
            } else {
                return Err(fault);
            }
        }
        self.finish("it may be cut off", output)
    }

    pub fn read_json(mut self, text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
        self.read_on(parser(JSON_LD)?, text, output)?;
        self.finish("JSON needs a @context that gives its keys IRIs", output)
    }

    fn read_on(&mut self, parser: RdfParser, text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
        let document = output.document;
        *text = document.text_with_progress()?;
        let mut quads = parser.for_reader(Shallow::new(text));
        for (place, quad) in quads.by_ref().enumerate() {
            let quad = quad.map_err(|error| fault(error, document))?;
            // An earlier try may have passed a triple on before it came to the graph.
            self.has_named_graph |= !quad.graph_name.is_default_graph();
            if place >= self.done {
                add(&mut self.sorter, quad.into(), output)?;
                self.done += 1;
            }
        }
        quads.prefixes().try_for_each(|(prefix, namespace)| {
            output.push(Statement::Prefix(prefix.to_owned(), name(namespace.to_owned())))
        })
    }

    fn finish(self, why_empty: &str, output: &mut Output<'_>) -> Result<(), Fault> {
        if self.done == 0 {
            return Err(Fault::new(format!("the document holds no triple; {why_empty}")).at(Position::START));
        }
        if self.has_named_graph {
            let name = output.document.name();
            output.push(Statement::Warning(format!(
                "{name}: its named graphs are merged, as a knowledge base is one graph"
            )))?;
        }
        self.sorter.finish(output.document, output)
    }
}

fn line(document: &Document, number: u64) -> Option<String> {
    line_feeds(document.text().ok()?).lines().nth(usize::try_from(number).ok()?.checked_sub(1)?)?.ok()
}

fn fault(error: RdfParseError, document: &Document) -> Fault {
    let error = match error {
        RdfParseError::Io(error) => return error.into(),
        RdfParseError::Syntax(error) => error,
    };
    let message = error.to_string();
    if message.contains("LoadDocumentCallback") {
        let cause = "this @context is a link, and nothing is fetched; put the context itself in the document";
        return Fault::new(cause).at(document.find("\"@context\"")).at(Position::START);
    }
    match error.location() {
        Some(place) => {
            // The message starts with the place.
            let cause = message.split_once(": ").map_or(message.as_str(), |(_, cause)| cause);
            Fault::new(cause).at(Position { line: place.start.line + 1, column: place.start.column + 1 })
        }
        // Only the keyword that it names can show where an error of JSON-LD is.
        None => {
            let keyword = message.split(|c: char| c != '@' && !c.is_alphabetic()).find(|word| word.starts_with('@'));
            Fault::new(&message).at(keyword.and_then(|keyword| document.find(keyword))).at(Position::START)
        }
    }
}
