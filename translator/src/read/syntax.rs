//! Tells the syntaxes apart by content, since file extensions lie.

use std::io::{BufRead, Read};

use quick_xml::events::{BytesStart, Event};

use super::error::{Fault, Position};
use super::xml::PlainXml;
use super::{Document, sheet};
use crate::owl::vocabulary::RDF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    /// Turtle, N-Triples, TriG or N-Quads.
    Turtle,
    JsonLd,
    Obo,
    Csv,
    RdfXml,
    OwlXml,
    Functional,
    Manchester,
    Dig,
}

const ACCEPTED: &str = "RDF/XML, Turtle, N-Triples, TriG, N-Quads, JSON-LD, OWL/XML, OWL functional or Manchester syntax, OBO, CSV or DIG tells";

const OBO_STARTS: [&str; 10] = [
    "[Term]",
    "[Typedef]",
    "[Instance]",
    "format-version:",
    "data-version:",
    "ontology:",
    "date:",
    "default-namespace:",
    "remark:",
    "import:",
];

const MANCHESTER_FRAMES: [&str; 9] = [
    "Prefix",
    "Ontology",
    "Class",
    "ObjectProperty",
    "DataProperty",
    "AnnotationProperty",
    "Datatype",
    "Individual",
    "DisjointClasses",
];

pub(super) fn detect(document: &Document) -> Result<Syntax, Fault> {
    let head = head_after_comments(document)?;
    let (word, rest) = head.split_at(head.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(head.len()));
    let unsupported = |what: &str| Err(Fault::new(format!("this is {what}; expected {ACCEPTED}")).at(Position::START));
    match word {
        _ if document.column_types.is_some() => Ok(Syntax::Csv),
        _ if head.is_empty() => Err(Fault::new("the document is empty").at(Position::START)),
        _ if head.starts_with("PK\u{3}") => unsupported("a zip archive, or a workbook that has to be saved as CSV"),
        _ if is_json(&head) => Ok(Syntax::JsonLd),
        _ if is_obo(&head) => Ok(Syntax::Obo),
        _ if is_xml(&head) => xml_syntax(document),
        "Prefix" | "Ontology" if rest.trim_start().starts_with('(') => Ok(Syntax::Functional),
        _ if rest.starts_with(':') && MANCHESTER_FRAMES.contains(&word) => Ok(Syntax::Manchester),
        _ if !may_be_turtle(&head) && sheet::is_sheet(document) => Ok(Syntax::Csv),
        _ => Ok(Syntax::Turtle),
    }
}

fn head_after_comments(document: &Document) -> Result<String, Fault> {
    let mut text = document.text()?;
    loop {
        match text.fill_buf()?.first() {
            Some(b'#') => _ = text.skip_until(b'\n')?,
            Some(byte) if byte.is_ascii_whitespace() => text.consume(1),
            _ => break,
        }
    }
    let mut head = Vec::new();
    text.take(4096).read_to_end(&mut head)?;
    Ok(String::from_utf8_lossy(&head).into_owned())
}

/// TriG and Turtle may open with a bracket as well.
fn is_json(head: &str) -> bool {
    let inside = |brackets: [char; 2], text: &str| {
        text.strip_prefix(brackets[0]).is_some_and(|rest| rest.trim_start().starts_with(brackets[1]))
    };
    inside(['{', '"'], head) || inside(['[', '{'], head) || matches!(head.trim_end(), "{}" | "[]" | "{")
}

fn is_obo(head: &str) -> bool {
    let mut lines = head.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('!'));
    let first = lines.next().unwrap_or_default();
    // A title above a table may look like a tag, but a second one does not follow it.
    let is_next_a_clause = lines
        .next()
        .is_none_or(|next| next.starts_with('[') || next.split(' ').next().is_some_and(|tag| tag.ends_with(':')));
    OBO_STARTS.iter().any(|start| first.starts_with(start)) && is_next_a_clause
}

/// Whether it starts as Turtle does, or as Turtle that lacks its prefixes.
fn may_be_turtle(head: &str) -> bool {
    let word = head.split(|c: char| c.is_whitespace() || ",;<".contains(c)).next().unwrap_or_default();
    let is_keyword = ["prefix", "base", "graph", "@prefix", "@base"].contains(&word.to_lowercase().as_str());
    let is_prefixed = word.split_once(':').is_some_and(|(_, local)| !local.is_empty());
    head.starts_with(['<', '[', '(', '{'])
        || (is_keyword || is_prefixed) && head[word.len()..].starts_with([' ', '<', '\n', '\r'])
}

/// Turtle may open with `<` as well, but an IRI holds no quotes.
fn is_xml(head: &str) -> bool {
    let Some(rest) = head.strip_prefix('<') else { return false };
    let tag = rest.split('>').next().unwrap_or(rest);
    tag.starts_with(['?', '!'])
        || (tag.contains(char::is_whitespace) && tag.contains('=') && tag.contains(['"', '\'']))
        || matches!(tag.trim_end_matches('/').trim_end(), "tells" | "asks" | "html" | "Ontology" | "rdf:RDF")
}

fn xml_syntax(document: &Document) -> Result<Syntax, Fault> {
    let mut reader = quick_xml::Reader::from_reader(PlainXml::new(document.text()?));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Start(root) | Event::Empty(root) => {
                return syntax_of_root(&root).map_err(|fault| fault.at(document.find(&format!("<{}", root.name().0))));
            }
            Event::Eof => return Ok(Syntax::RdfXml),
            _ => buffer.clear(),
        }
    }
}

fn syntax_of_root(root: &BytesStart<'_>) -> Result<Syntax, Fault> {
    let attributes = || root.attributes().flatten();
    let is_rdf_node = attributes().any(|attribute| matches!(attribute.key.local_name().into_inner(), "about" | "ID"));
    match root.local_name().into_inner() {
        "tells" => Ok(Syntax::Dig),
        "Ontology" if !is_rdf_node => Ok(Syntax::OwlXml),
        "RDF" => Ok(Syntax::RdfXml),
        name if name != "html" && attributes().any(|attribute| attribute.value == RDF) => Ok(Syntax::RdfXml),
        name => Err(Fault::new(format!("the root element is <{name}>; expected {ACCEPTED}"))),
    }
}
