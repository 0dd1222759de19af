//! N-Triples, in blocks of lines that are read side by side.
//!
//! Most lines of a large file are made of terms that the lines before them have used. So a line in
//! canonical form is cut at its spaces, and only a piece that is new to its block is parsed. Any
//! other line goes to the N-Triples parser.

use std::collections::VecDeque;
use std::io::{BufRead, Read};
use std::thread;

use oxttl::NTriplesParser;
use rustc_hash::FxHashMap;

use super::sorter::{asserted_class, is_about_individuals, is_schema_property};
use crate::owl::rdf_terms::is_plain;
use crate::owl::vocabulary;
use crate::owl::{Literal, Term, Triple};
use crate::read::batch::{Batch, Relation};
use crate::read::error::Fault;
use crate::read::text::Text;
use crate::read::threads;

/// Blocks start small, so that a short document is shared out too.
const FIRST_BLOCK_SIZE: usize = 128 << 10;
const BLOCK_SIZE: usize = 2 << 20;
const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";

/// What some whole lines say.
#[derive(Default)]
pub(super) struct Block {
    /// The facts that need no context.
    pub batch: Batch,
    /// The triples that may: those with blank nodes or reserved words, and oddly spelled ones.
    pub others: Vec<oxrdf::Triple>,
}

/// Gives `take` each block in order, for as long as `text` is N-Triples. Returns whether all of it is.
pub(super) fn read(text: &mut Text, mut take: impl FnMut(Block) -> Result<(), Fault>) -> Result<bool, Fault> {
    thread::scope(|scope| {
        // Until one block has passed, this is likely to be Turtle.
        let (mut parsing, mut window, mut has_ended) = (VecDeque::new(), 1, false);
        let mut size = FIRST_BLOCK_SIZE;
        loop {
            while !has_ended && parsing.len() < window {
                let bytes = match next_lines(text, size) {
                    // In the first block, Turtle may find an earlier fault. Later, that is not worth reading all again.
                    Err(_) if window == 1 => None,
                    other => other?,
                };
                has_ended = bytes.as_ref().is_none_or(|bytes| bytes.len() < size);
                size = BLOCK_SIZE.min(size + size / 4);
                parsing.push_back(thread::Builder::new().spawn_scoped(scope, move || parse(&bytes?))?);
            }
            match parsing.pop_front().map(|parser| parser.join().ok().flatten()) {
                Some(Some(block)) => take(block)?,
                Some(None) => return Ok(false),
                None => return Ok(true),
            }
            window = threads() + 1;
        }
    })
}

/// At least `size` bytes, if there are so many. `None` if a line goes on for more than a full block.
fn next_lines(text: &mut Text, size: usize) -> Result<Option<Vec<u8>>, Fault> {
    let mut bytes = Vec::with_capacity(size + 1024);
    while bytes.len() < size
        && let chunk @ [_, ..] = text.fill_buf()?
    {
        let length = chunk.len().min(size - bytes.len());
        bytes.extend_from_slice(&chunk[..length]);
        text.consume(length);
    }
    Ok((text.take(BLOCK_SIZE as u64).read_until(b'\n', &mut bytes)? < BLOCK_SIZE).then_some(bytes))
}

fn parse(bytes: &[u8]) -> Option<Block> {
    let (text, mut pieces, mut others) = (std::str::from_utf8(bytes).ok()?, Pieces::default(), Vec::new());
    let mut start = 0;
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes).chain([bytes.len()]) {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        if !line.is_empty() && pieces.add_fact(line).is_none() {
            if let Some(triple) = plain_triple(line) {
                others.push(triple);
                continue;
            }
            for triple in NTriplesParser::new().lenient().for_slice(line) {
                others.push(triple.ok().filter(is_plainly_valid)?);
            }
        }
    }
    Some(Block { batch: pieces.batch, others })
}

/// The pieces of lines that have been parsed, with their places in the batch.
#[derive(Default)]
struct Pieces<'a> {
    batch: Batch,
    terms: FxHashMap<&'a str, u32>,
    classes: FxHashMap<&'a str, u32>,
    properties: FxHashMap<&'a str, u32>,
}

impl<'a> Pieces<'a> {
    /// Adds the fact in `line`, if it is plain; and otherwise nothing.
    fn add_fact(&mut self, line: &'a str) -> Option<()> {
        let (subject, rest) = at_space(line.strip_suffix(" .")?).filter(|_| line.starts_with('<'))?;
        let (predicate, object) = at_space(rest).filter(|(_, object)| !object.starts_with('_'))?;
        let Batch { relations, terms, facts, verbatim, .. } = &mut self.batch;
        let class = || {
            iri(object)
                .filter(|name| is_about_individuals(name))
                .map(|name| Relation::Member(asserted_class(name.into())))
        };
        let property =
            || iri(predicate).filter(|name| !is_schema_property(name)).map(|name| Relation::Link(name.into()));
        let (relation, second) = match predicate {
            TYPE => (place(&mut self.classes, relations, object, class)?, None),
            _ => (place(&mut self.properties, relations, predicate, property)?, Some(object)),
        };
        if matches!(&relations[relation as usize], Relation::Member(class) if class.is_thing()) {
            let predicate = vocabulary::TYPE.into();
            verbatim.push(Triple { subject: term(subject)?, predicate, object: term(object)? });
        }
        let mut place = |piece| place(&mut self.terms, terms, piece, || term(piece));
        let subject = place(subject)?;
        facts.push((relation, subject, second.map_or(Some(None), |object| place(object).map(Some))?));
        Some(())
    }
}

/// The triple in a canonical `line` that has no literal.
fn plain_triple(line: &str) -> Option<oxrdf::Triple> {
    let node = |piece: &str| match piece.strip_prefix("_:") {
        Some(label) => (!label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric()))
            .then(|| oxrdf::NamedOrBlankNode::from(oxrdf::BlankNode::new_unchecked(label))),
        None => iri(piece).map(|iri| oxrdf::NamedNode::new_unchecked(iri).into()),
    };
    let (subject, rest) = at_space(line.strip_suffix(" .")?)?;
    let (predicate, object) = at_space(rest)?;
    let object = node(object)?;
    Some(oxrdf::Triple::new(node(subject)?, oxrdf::NamedNode::new_unchecked(iri(predicate)?), object))
}

fn at_space(text: &str) -> Option<(&str, &str)> {
    memchr::memchr(b' ', text.as_bytes()).map(|space| (&text[..space], &text[space + 1..]))
}

/// Where what `piece` means is in `meanings`.
fn place<'a, T>(
    known: &mut FxHashMap<&'a str, u32>,
    meanings: &mut Vec<T>,
    piece: &'a str,
    parse: impl FnOnce() -> Option<T>,
) -> Option<u32> {
    Some(*match known.entry(piece) {
        std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
        std::collections::hash_map::Entry::Vacant(new) => {
            meanings.push(parse()?);
            new.insert(meanings.len() as u32 - 1)
        }
    })
}

fn iri(piece: &str) -> Option<&str> {
    piece.strip_prefix('<')?.strip_suffix('>').filter(|iri| is_plain(iri))
}

fn term(piece: &str) -> Option<Term> {
    let plain = piece.strip_prefix('"').and_then(|rest| rest.split_once('"')).filter(|(text, _)| !text.contains('\\'));
    if let Some((text, "")) = plain {
        Some(Term::Literal(Literal::string(text)))
    } else if let Some((text, after)) = plain
        && let Some(tag) = after.strip_prefix('@')
        && tag.len() == 2
        && tag.bytes().all(|byte| byte.is_ascii_alphabetic())
    {
        Some(Term::Literal(Literal::tagged(text, tag)))
    } else if piece.starts_with('"') {
        Some(oxrdf::Term::from(piece.parse::<oxrdf::Literal>().ok()?).into())
    } else {
        iri(piece).map(|iri| Term::Named(iri.to_owned()))
    }
}

/// Whether every IRI is plain, and any language tag is well formed.
fn is_plainly_valid(triple: &oxrdf::Triple) -> bool {
    let is_valid = |term: oxrdf::TermRef<'_>| match term {
        oxrdf::TermRef::NamedNode(node) => is_plain(node.as_str()),
        oxrdf::TermRef::BlankNode(_) => true,
        oxrdf::TermRef::Literal(literal) => literal.language().map_or_else(
            || is_plain(literal.datatype().as_str()),
            |tag| oxrdf::Literal::new_language_tagged_literal("", tag).is_ok(),
        ),
    };
    is_valid(triple.subject.as_ref().into()) && is_plain(triple.predicate.as_str()) && is_valid(triple.object.as_ref())
}
