//! Documents to statements. The entry point is [`read`].
//!
//! Bytes pass through `text` (gzip, encodings), `syntax` (detection) and, for XML, `xml`
//! (entities, truncation), and then reach the reader for their syntax. Then come any `imports`.

mod batch;
pub mod dig;
mod document;
mod error;
mod functional;
mod gzip;
mod horned;
mod imports;
mod limits;
mod line_feeds;
mod nesting;
mod obo;
mod output;
pub mod r2rml;
mod rdf;
mod repairs;
pub mod sheet;
mod slips;
mod syntax;
mod text;
mod xml;

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, LazyLock};
use std::thread::JoinHandle;

pub use batch::{Batch, Relation};
pub use document::{CsvOptions, Document};
pub use error::ReadError;
pub use limits::DocumentLimits;
pub use nesting::{quoted_length, unquoted};
pub use rdf::{class_expression, verbatim};

use crate::owl::{Axiom, Fact, Mention};
use error::Fault;
use imports::{Imports, Next};
use output::Output;
use slips::Slips;
use syntax::Syntax;

/// How deeply class expressions may nest.
pub const MAX_NESTING: usize = 1000;

/// The parsers recurse on nested input. Only the pages that they touch are ever allocated.
const PARSER_STACK: usize = 16 << 20;
const DEEP_STACK: usize = 256 << 20;

/// One thing that a document says.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Statement {
    /// Part of the TBox.
    Axiom(Axiom),
    /// Part of the ABox.
    Fact(Fact),
    /// A prefix and its namespace.
    Prefix(String, String),
    /// Something that the user should know about how the document was read.
    Warning(String),
}

impl Statement {
    /// Calls `visit` on every class, property and term in it.
    pub fn mentions<'a>(&'a self, visit: &mut impl FnMut(Mention<'a>)) {
        match self {
            Self::Axiom(axiom) => axiom.mentions(visit),
            Self::Fact(fact) => fact.mentions(visit),
            Self::Prefix(..) | Self::Warning(_) => {}
        }
    }
}

/// The statements of `documents` and then of their imports, in order and in batches, while the next few are parsed side by side.
///
/// A document's error is its last item. Dropping the iterator stops the parsers.
pub fn read(documents: &[Document]) -> impl Iterator<Item = Result<Batch, ReadError>> + use<> {
    let companions: Arc<[Document]> = documents.into();
    let mut waiting = VecDeque::from(documents.to_vec());
    waiting.iter_mut().for_each(|document| document.companions = Arc::clone(&companions));
    let (mut started, mut imports) = (VecDeque::new(), Imports::default());
    std::iter::from_fn(move || {
        loop {
            started.extend(waiting.drain(..waiting.len().min(threads() + 1 - started.len())).map(start));
            let Some(reading) = started.front_mut() else {
                match imports.next().transpose()? {
                    Ok(Next::Read(document)) => waiting.push_back(document),
                    Ok(Next::Give(batch)) => return Some(Ok(batch)),
                    Err(error) => return Some(Err(error)),
                }
                continue;
            };
            if let Some(outcome) = reading.next() {
                return Some(outcome.inspect(|batch| imports.observe(batch, &reading.document)));
            }
            imports.note_read(&reading.document);
            started.pop_front();
        }
    })
}

/// How many parsers run at once. More would only wait for the store.
fn threads() -> usize {
    static THREADS: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from).min(6));
    *THREADS
}

fn start(document: Document) -> Reading {
    let (sender, batches) = sync_channel(4);
    let copy = document.clone();
    let parser = std::thread::Builder::new().name("dlog-read".into()).stack_size(PARSER_STACK).spawn(move || {
        let mut output = Output::new(&copy, sender);
        parse(&copy, &mut output)?;
        output.finish()
    });
    Reading { document, slips: Slips::default(), batches, parser: Some(parser) }
}

fn parse(document: &Document, output: &mut Output<'_>) -> Result<(), Fault> {
    let mut text = document.text_with_progress()?;
    match if document.is_from_dig_client { Syntax::Dig } else { syntax::detect(document)? } {
        Syntax::Turtle => rdf::read_turtle(&mut text, output),
        Syntax::RdfXml => rdf::read_xml(&mut text, output),
        Syntax::Dig => dig::read(&mut text, output),
        Syntax::Csv => sheet::announce(&mut text, output),
        Syntax::JsonLd => stacker::grow(DEEP_STACK, || rdf::read_json(&mut text, output)),
        Syntax::Obo => stacker::grow(DEEP_STACK, || obo::read(&mut text, output)),
        Syntax::OwlXml => stacker::grow(DEEP_STACK, || horned::read_xml(&mut text, output)),
        Syntax::Functional => stacker::grow(DEEP_STACK, || horned::read_functional(&mut text, output)),
        Syntax::Manchester => stacker::grow(DEEP_STACK, || horned::read_manchester(&mut text, output)),
    }?;
    if let Some(line) = text.latin1_from_line() {
        let name = document.name();
        output.push(Statement::Warning(format!(
            "{name}:{line}: this is not UTF-8, so it was read as Latin-1 (Windows-1252)"
        )))?;
    }
    Ok(())
}

struct Reading {
    document: Document,
    slips: Slips,
    batches: Receiver<Batch>,
    parser: Option<std::io::Result<JoinHandle<Result<(), Fault>>>>,
}

impl Iterator for Reading {
    type Item = Result<Batch, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Ok(mut batch) = self.batches.recv() {
            self.slips.add_warnings(&mut batch, &self.document);
            return Some(Ok(batch));
        }
        let fault = match self.parser.take()?.map(JoinHandle::join) {
            Ok(Ok(outcome)) => outcome.err()?,
            Ok(Err(_panic)) => Fault::new("the parser gave up on this document"),
            Err(no_thread) => no_thread.into(),
        };
        Some(Err(fault.in_document(self.document.name())))
    }
}
