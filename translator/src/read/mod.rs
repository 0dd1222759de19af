//! Documents to statements. The entry point is [`read`].
//!
//! Bytes pass through `text` (gzip, encodings), `syntax` (detection) and, for XML, `xml`
//! (entities, truncation), and then reach the reader for their syntax.

mod batch;
pub mod dig;
mod document;
mod error;
mod functional;
mod gzip;
mod horned;
mod limits;
mod nesting;
mod output;
pub mod r2rml;
mod rdf;
mod repairs;
mod syntax;
mod text;
mod xml;

use std::collections::VecDeque;
use std::sync::LazyLock;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::JoinHandle;

pub use batch::{Batch, Relation};
pub use document::Document;
pub use error::ReadError;
pub use limits::DocumentLimits;
pub use rdf::{class_expression, verbatim};

use crate::owl::{Axiom, Fact};
use error::Fault;
use output::Output;
use syntax::Syntax;

/// How deeply class expressions may nest.
pub const MAX_NESTING: usize = 1000;

/// The parsers recurse on nested input. Only the pages that they touch are ever allocated.
const PARSER_STACK: usize = 16 << 20;
const HORNED_STACK: usize = 256 << 20;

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

/// The statements of `documents`, in order and in batches, while the next few are parsed side by side.
///
/// A document's error is its last item. Dropping the iterator stops the parsers.
pub fn read(documents: &[Document]) -> impl Iterator<Item = Result<Batch, ReadError>> {
    let (mut waiting, mut started) = (documents.iter(), VecDeque::new());
    std::iter::from_fn(move || {
        started.extend(waiting.by_ref().take(threads() + 1 - started.len()).map(start));
        started.pop_front()
    })
    .flatten()
}

/// How many parsers run at once. More would only wait for the store.
fn threads() -> usize {
    static THREADS: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from).min(6));
    *THREADS
}

fn start(document: &Document) -> Reading {
    let (sender, batches) = sync_channel(4);
    let copy = document.clone();
    let parser = std::thread::Builder::new().name("dlog-read".into()).stack_size(PARSER_STACK).spawn(move || {
        let mut output = Output::new(&copy, sender);
        parse(&copy, &mut output)?;
        output.finish()
    });
    Reading { document: document.clone(), batches, parser: Some(parser) }
}

fn parse(document: &Document, output: &mut Output<'_>) -> Result<(), Fault> {
    let mut text = document.text_with_progress()?;
    match if document.is_from_dig_client { Syntax::Dig } else { syntax::detect(document)? } {
        Syntax::Turtle => rdf::read_turtle(&mut text, output),
        Syntax::RdfXml => rdf::read_xml(&mut text, output),
        Syntax::Dig => dig::read(&mut text, output),
        Syntax::OwlXml => stacker::grow(HORNED_STACK, || horned::read_xml(&mut text, output)),
        Syntax::Functional => stacker::grow(HORNED_STACK, || horned::read_functional(&mut text, output)),
        Syntax::Manchester => stacker::grow(HORNED_STACK, || horned::read_manchester(&mut text, output)),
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
    batches: Receiver<Batch>,
    parser: Option<std::io::Result<JoinHandle<Result<(), Fault>>>>,
}

impl Iterator for Reading {
    type Item = Result<Batch, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Ok(batch) = self.batches.recv() {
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
