//! From oxttl's quads back to N3's formulas and collections, which it gives as blank nodes.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use dlog_reasoner::Result;
use dlog_reasoner::view::{RELATIVE_BASE, vocabulary::RDF};
use oxrdf::{BlankNode, GraphName};
use oxttl::n3::{N3Parser, N3Quad, N3Term};
use regex::{Captures, Regex};
use rustc_hash::FxHashMap;

use crate::Map;
use crate::source::{MAX_NESTING, Source};
use crate::term::{Constant, Term};

/// A term of a document. Blank nodes and formulas are numbered.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(Term),
    Variable(String),
    Blank(usize),
}

pub type Triple = [Node; 3];

pub struct Formulas {
    pub top: Vec<Triple>,
    inner: FxHashMap<usize, Vec<Triple>>,
    /// The first member and the rest of each collection.
    pairs: FxHashMap<usize, [Node; 2]>,
}

/// What a blank node turns out to be.
pub enum Meaning<'a> {
    Formula(&'a [Triple]),
    Collection(Vec<&'a Node>),
    Plain,
}

/// Strings, IRIs, comments and escapes, in which a bracket is none.
const OPAQUE: &str =
    r#"(?s)"""(?:\\.|.)*?"""|'''(?:\\.|.)*?'''|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|<[^<>\s]*>|#[^\r\n]*|\\."#;

/// oxttl gives `{}` as it gives `[]`, but it means `true`.
fn without_empty_formulas(text: &str) -> Option<String> {
    const EMPTY: &str = r"\{(?:\s|#[^\r\n]*[\r\n])*\}";
    static TOKEN: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(&format!("{OPAQUE}|({EMPTY})")).ok());
    text.match_indices('{').find(|(place, _)| text[place + 1..].trim_start().starts_with(['}', '#']))?;
    let token = |found: &Captures<'_>| found.get(1).map_or(found[0].to_owned(), |_| " true ".into());
    Some(TOKEN.as_ref()?.replace_all(text, token).into_owned()).filter(|changed| changed != text)
}

/// Refuses what nests far too deep before any time goes into parsing it. The exact test comes later.
fn check_brackets(source: &Source) -> Result<()> {
    static TOKEN: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(&format!("{OPAQUE}|[(){{}}]")).ok());
    if source.text.bytes().filter(|byte| matches!(byte, b'(' | b'{')).count() <= 2 * MAX_NESTING {
        return Ok(());
    }
    let mut depth = 0_usize;
    for token in TOKEN.iter().flat_map(|token| token.find_iter(&source.text)) {
        match token.as_str() {
            "(" | "{" => depth += 1,
            ")" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        within(depth / 2).map_err(|message| source.fault(token.start(), message))?;
    }
    Ok(())
}

impl Formulas {
    /// `prefixes` are known from the start, and get those that it declares.
    pub fn parse(source: &Source, prefixes: &mut BTreeMap<String, String>) -> Result<Self> {
        check_brackets(source)?;
        let changed = without_empty_formulas(&source.text).map(|text| Source { name: source.name.clone(), text });
        // A fault is looked for in the text as it was, where its column is right.
        changed.and_then(|changed| Self::read(&changed, prefixes).ok()).map_or_else(|| Self::read(source, prefixes), Ok)
    }

    fn read(source: &Source, prefixes: &mut BTreeMap<String, String>) -> Result<Self> {
        let parser = N3Parser::new().with_base_iri(RELATIVE_BASE).unwrap_or_default();
        let parser =
            prefixes.iter().fold(parser, |parser, (name, iri)| parser.clone().with_prefix(name, iri).unwrap_or(parser));
        let (mut quads, mut nodes) = (parser.for_slice(&source.text), Nodes::default());
        let mut graphs = Map::<Option<usize>, Vec<Triple>>::default();
        for quad in quads.by_ref() {
            let N3Quad { subject, predicate, object, graph_name } = quad.map_err(|error| {
                let start = error.location().start;
                source.fault_at(start.line + 1, start.column + 1, error.message())
            })?;
            let graph = if let GraphName::BlankNode(node) = graph_name { Some(nodes.number(node)) } else { None };
            graphs.entry(graph).or_default().push([subject, predicate, object].map(|term| nodes.node(term)));
        }
        prefixes.extend(quads.prefixes().map(|(name, iri)| (name.to_owned(), iri.to_owned())));
        let mut pairs = FxHashMap::default();
        graphs.values_mut().for_each(|triples| take_collections(triples, &mut pairs));
        let top = graphs.swap_remove(&None).unwrap_or_default();
        Ok(Self {
            top,
            inner: graphs.into_iter().filter_map(|(graph, triples)| Some((graph?, triples))).collect(),
            pairs,
        })
    }

    pub fn meaning(&self, mut blank: usize) -> Meaning<'_> {
        if let Some(triples) = self.inner.get(&blank) {
            return Meaning::Formula(triples);
        }
        let mut members = Vec::new();
        while let Some([first, rest]) = self.pairs.get(&blank) {
            members.push(first);
            let Node::Blank(next) = rest else { break };
            blank = *next;
        }
        if members.is_empty() { Meaning::Plain } else { Meaning::Collection(members) }
    }
}

/// oxttl gives the triples in `[ … ]` before the one that has the brackets for its object. To prove them in that order would
/// list all their instances first.
pub fn outside_in(triples: &[Triple]) -> Vec<&Triple> {
    let last_mention: FxHashMap<_, _> = triples.iter().enumerate().map(|(place, triple)| (&triple[2], place)).collect();
    let (mut ordered, mut waiting) = (Vec::new(), FxHashMap::<usize, Vec<usize>>::default());
    for (place, [subject, ..]) in triples.iter().enumerate() {
        if let (Node::Blank(_), Some(&later)) = (subject, last_mention.get(subject).filter(|&&later| later > place)) {
            waiting.entry(later).or_default().push(place);
            continue;
        }
        let mut due = vec![place];
        while let Some(next) = due.pop() {
            ordered.push(&triples[next]);
            due.extend(waiting.remove(&next).into_iter().flatten().rev());
        }
    }
    ordered
}

pub fn within(depth: usize) -> Result<(), String> {
    (depth <= MAX_NESTING)
        .then_some(())
        .ok_or_else(|| format!("formulas and collections are nested more than {MAX_NESTING} deep"))
}

/// Moves each whole collection to `pairs`. It works from the ends, so the rests never form a cycle.
fn take_collections(triples: &mut Vec<Triple>, pairs: &mut FxHashMap<usize, [Node; 2]>) {
    let side = |[subject, predicate, _]: &Triple| match (subject, predicate) {
        (Node::Blank(node), Node::Constant(name)) => Some((
            *node,
            ["first", "rest"]
                .iter()
                .position(|local| Some(*local) == name.as_name().and_then(|iri| iri.strip_prefix(RDF)))?,
        )),
        _ => None,
    };
    let mut cells = FxHashMap::<usize, [Vec<&Node>; 2]>::default();
    triples.iter().for_each(|triple| {
        side(triple).into_iter().for_each(|(node, side)| cells.entry(node).or_default()[side].push(&triple[2]))
    });
    let mut by_rest = FxHashMap::<&Node, Vec<(usize, &Node)>>::default();
    for (&node, [first, rest]) in &cells {
        // The parser gives a collection's own triples first. Others are about it, as in `(1 2) rdf:first ?x`.
        if let ([first, ..], [rest, ..], false) = (&first[..], &rest[..], pairs.contains_key(&node)) {
            by_rest.entry(rest).or_default().push((node, first));
        }
    }
    let mut ends = vec![Node::Constant(Term::nil())];
    while let Some(rest) = ends.pop() {
        for &(node, first) in by_rest.get(&rest).into_iter().flatten() {
            pairs.insert(node, [first.clone(), rest.clone()]);
            ends.push(Node::Blank(node));
        }
    }
    let mut taken = rustc_hash::FxHashSet::default();
    triples.retain(|triple| side(triple).is_none_or(|cell| !(pairs.contains_key(&cell.0) && taken.insert(cell))));
}

/// Makes each constant once.
#[derive(Default)]
struct Nodes {
    constants: FxHashMap<N3Term, Term>,
    blanks: FxHashMap<BlankNode, usize>,
}

impl Nodes {
    fn number(&mut self, node: BlankNode) -> usize {
        let next = self.blanks.len();
        *self.blanks.entry(node).or_insert(next)
    }

    fn node(&mut self, term: N3Term) -> Node {
        let constant = |term: oxrdf::Term| Constant::from(dlog_reasoner::Term::from(term)).into();
        let made = match &term {
            _ if let Some(known) = self.constants.get(&term) => return Node::Constant(known.clone()),
            N3Term::Variable(variable) => return Node::Variable(variable.as_str().to_owned()),
            N3Term::BlankNode(node) => return Node::Blank(self.number(node.clone())),
            N3Term::NamedNode(node) => constant(node.clone().into()),
            N3Term::Literal(literal) => constant(literal.clone().into()),
        };
        Node::Constant(self.constants.entry(term).or_insert(made).clone())
    }
}
