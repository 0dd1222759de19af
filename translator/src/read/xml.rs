//! XML as people save it, rewritten to the plain XML that every parser takes.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};

use super::MAX_NESTING;
use super::error::{Fault, Position};
use super::text::{Text, read_buffered};

/// RDF/XML spends up to three elements on each level of an expression.
const MAX_ELEMENT_DEPTH: usize = 3 * MAX_NESTING + 8;
/// Entities may add this many bytes, and some more for each byte of the document.
const EXPANSION_ALLOWANCE: u64 = 1 << 20;
const MAX_ENTITY_DEPTH: usize = 16;

/// Streams a document without its declaration, DOCTYPE and comments, with its entities expanded,
/// and with every line where it was. It fails on XML that is malformed or cut off.
pub(super) struct PlainXml<R> {
    reader: quick_xml::Reader<R>,
    event: Vec<u8>,
    rewriter: Rewriter,
    consumed: usize,
    finished: bool,
}

impl<R: BufRead> PlainXml<R> {
    pub fn new(text: R) -> Self
    where
        R: std::borrow::Borrow<Text>,
    {
        let rewriter = Rewriter {
            ratio: text.borrow().limits.entity_ratio,
            output: String::new(),
            position: Position::START,
            entities: HashMap::new(),
            expansion_left: EXPANSION_ALLOWANCE,
            depth: 0,
            had_root: false,
            owed_lines: 0,
        };
        Self { reader: quick_xml::Reader::from_reader(text), event: Vec::new(), rewriter, consumed: 0, finished: false }
    }

    fn rewrite_event(&mut self) -> Result<(), Fault> {
        self.event.clear();
        let before = self.reader.buffer_position();
        let event = self.reader.read_event_into(&mut self.event)?;
        let earned = (self.reader.buffer_position() - before).saturating_mul(self.rewriter.ratio);
        self.rewriter.expansion_left = self.rewriter.expansion_left.saturating_add(earned);
        self.finished = matches!(event, Event::Eof);
        self.rewriter.rewrite(&event)
    }
}

impl<R: BufRead> BufRead for PlainXml<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.rewriter.output.len() {
            self.rewriter.output.clear();
            self.consumed = 0;
            while !self.finished && self.rewriter.output.len() < 4096 {
                let start = self.rewriter.output.len();
                self.rewrite_event().map_err(|fault| {
                    fault.at(Position {
                        line: self.rewriter.position.line + self.rewriter.owed_lines as u64,
                        ..self.rewriter.position
                    })
                })?;
                self.rewriter.position.advance(&self.rewriter.output.as_bytes()[start..]);
            }
        }
        Ok(&self.rewriter.output.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl<R: BufRead> Read for PlainXml<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

struct Rewriter {
    output: String,
    position: Position,
    entities: HashMap<String, String>,
    ratio: u64,
    expansion_left: u64,
    depth: usize,
    had_root: bool,
    /// The line breaks of what was dropped. They go in at the next tag, where they change no text.
    owed_lines: usize,
}

impl Rewriter {
    fn rewrite(&mut self, event: &Event<'_>) -> Result<(), Fault> {
        match event {
            Event::Start(tag) => {
                self.open(tag, ">")?;
                self.depth += 1;
            }
            Event::Empty(tag) => self.open(tag, "/>")?,
            Event::End(tag) => {
                self.depth = self.depth.saturating_sub(1);
                self.output.extend(["</", tag]);
                self.pay_lines();
                self.output.push('>');
            }
            Event::Text(text) if self.depth == 0 && !text.trim().is_empty() => {
                self.position.advance(text[..text.len() - text.trim_start().len()].as_bytes());
                return Err(Fault::new("there is text outside the root element"));
            }
            Event::Text(text) => self.output.push_str(&text.xml10_content()),
            Event::CData(text) => self.output.push_str(&quick_xml::escape::escape(text.xml10_content())),
            Event::GeneralRef(name) => self.expand(name, 0)?,
            Event::DocType(doctype) => {
                self.declare_entities(doctype)?;
                self.keep_lines(doctype);
            }
            Event::Comment(text) => self.keep_lines(text),
            Event::Decl(text) => self.keep_lines(text),
            Event::PI(_) => {}
            Event::Eof if self.depth > 0 => {
                return Err(Fault::new("the document is cut off: its root element is not closed"));
            }
            Event::Eof if !self.had_root => return Err(Fault::new("the XML has no root element")),
            Event::Eof => {}
        }
        Ok(())
    }

    fn keep_lines(&mut self, dropped: &str) {
        self.owed_lines += dropped.matches('\n').count();
    }

    fn pay_lines(&mut self) {
        self.output.extend(std::iter::repeat_n('\n', std::mem::take(&mut self.owed_lines)));
    }

    fn open(&mut self, tag: &BytesStart<'_>, close: &str) -> Result<(), Fault> {
        if self.depth == 0 && std::mem::replace(&mut self.had_root, true) {
            return Err(Fault::new("there is a second root element"));
        }
        if self.depth >= MAX_ELEMENT_DEPTH {
            return Err(Fault::too_deep());
        }
        self.pay_lines();
        self.output.push('<');
        self.copy_expanding(with_valid_id(tag).as_deref().unwrap_or(tag), 0)?;
        self.output.push_str(close);
        Ok(())
    }

    fn copy_expanding(&mut self, mut text: &str, depth: usize) -> Result<(), Fault> {
        while let Some((before, after)) = text.split_once('&') {
            let (name, rest) = after.split_once(';').ok_or_else(|| Fault::new("an & must be written as &amp;"))?;
            self.output.push_str(before);
            self.expand(name, depth)?;
            text = rest;
        }
        self.output.push_str(text);
        Ok(())
    }

    fn expand(&mut self, name: &str, depth: usize) -> Result<(), Fault> {
        if name.starts_with('#') || matches!(name, "lt" | "gt" | "amp" | "quot" | "apos") {
            self.output.extend(["&", name, ";"]);
            return Ok(());
        }
        let value = self
            .entities
            .get(name)
            .cloned()
            .ok_or_else(|| Fault::new(format!("the entity &{name}; is not declared")))?;
        self.expansion_left =
            (self.expansion_left.checked_sub(value.len() as u64 + 1).filter(|_| depth < MAX_ENTITY_DEPTH)).ok_or_else(
                || Fault::new(format!("the entities expand to more than {} times the document's size", self.ratio)),
            )?;
        self.copy_expanding(&value, depth + 1)
    }

    fn declare_entities(&mut self, mut doctype: &str) -> Result<(), Fault> {
        while let Some((_, rest)) = doctype.split_once("<!") {
            doctype = rest;
            if rest.starts_with("--") {
                doctype = rest.split_once("-->").map_or("", |(_, after)| after);
            } else if let Some(declaration) = rest.strip_prefix("ENTITY") {
                let declaration = declaration.trim_start().trim_start_matches('%').trim_start();
                let (name, definition) = declaration.split_once(char::is_whitespace).unwrap_or((declaration, ""));
                let mut definition = definition.trim_start().chars();
                let quote = definition.next().filter(|quote| matches!(quote, '"' | '\''));
                let (value, after) =
                    (quote.and_then(|quote| definition.as_str().split_once(quote))).ok_or_else(|| {
                        Fault::new(format!("the entity {name} is external or has no value; other files are never read"))
                    })?;
                let value =
                    value.replace('"', "&quot;").replace('\'', "&apos;").replace('\r', "").replace('\n', "&#10;");
                self.entities.entry(name.to_owned()).or_insert(value);
                doctype = after;
            }
        }
        Ok(())
    }
}

/// The tag with `rdf:about="#x"` for `rdf:ID="x"`, where `x` might not be the XML name that RDF/XML demands.
fn with_valid_id(tag: &BytesStart<'_>) -> Option<String> {
    let (before, after) = tag.split_once(":ID")?;
    let value = after.trim_start().strip_prefix('=')?.trim_start();
    let quote = value.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    let (id, _) = value[1..].split_once(quote)?;
    let is_name = id.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && id.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
    let is_attribute =
        || tag.attributes().flatten().any(|attribute| attribute.key.0.ends_with(":ID") && attribute.value == id);
    (!is_name && is_attribute()).then(|| format!("{before}:about={quote}#{}", &value[1..]))
}
