//! Terms as text, in the notation of their program.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::hash::BuildHasher;

use dlog_reasoner::local_name;
use dlog_reasoner::view::RELATIVE_BASE;
use dlog_reasoner::view::vocabulary::{RDF, XSD};
use rustc_hash::FxHashMap;

use crate::Notation;
use crate::names::Names;
use crate::term::{Constant, Shape, Term};

const BRIEF: usize = 200;
const INFIX: [&str; 14] = ["+", "-", "*", "/", "//", "**", "^", "=", "<", ">", "=<", ">=", "mod", "is"];

pub struct Printer {
    notation: Notation,
    prefixes: BTreeMap<String, String>,
    /// Those that have been used.
    used: BTreeMap<String, String>,
    /// The word for each name, and the name of each word. Two names never share one.
    words: FxHashMap<String, String>,
    owners: FxHashMap<String, String>,
    /// Sets the blank nodes for the variables of one answer apart from those of another.
    pub answer: usize,
}

impl Default for Printer {
    fn default() -> Self {
        Self::new(Notation::Bousi, &Names::default())
    }
}

impl Printer {
    pub fn new(notation: Notation, names: &Names) -> Self {
        let spelled = || {
            names
                .meanings
                .iter()
                .filter_map(|(word, name)| Some((word.as_name()?.to_owned(), name.as_name()?.to_owned())))
        };
        let (words, owners) = (spelled().map(|(word, name)| (name, word)).collect(), spelled().collect());
        Self { notation, prefixes: names.prefixes.clone(), used: BTreeMap::new(), words, owners, answer: 0 }
    }

    pub fn text(&mut self, term: &Term) -> String {
        let mut out = String::new();
        self.write(term, &mut out);
        out
    }

    /// For a message.
    pub fn briefly(&mut self, term: &Term) -> String {
        let text = self.text(term);
        if text.len() > BRIEF { format!("{}…", &text[..text.floor_char_boundary(BRIEF)]) } else { text }
    }

    /// `(subject predicate object)` as a triple of N3, without its dot.
    pub fn triple(&mut self, triple: &Term) -> String {
        let is_a =
            |place, part: &Term| place == 1 && part.as_name().and_then(|iri| iri.strip_prefix(RDF)) == Some("type");
        let parts = triple
            .parts()
            .iter()
            .enumerate()
            .map(|(place, part)| if is_a(place, part) { "a".into() } else { self.text(part) });
        Vec::from_iter(parts).join(" ")
    }

    /// The declarations of the prefixes that have been used.
    pub fn prologue(&self) -> String {
        let lines: String = self
            .used
            .iter()
            .map(|(name, iri)| format!("@prefix {name}: <{}> .\n", iri.replacen(RELATIVE_BASE, "", 1)))
            .collect();
        if lines.is_empty() { lines } else { lines + "\n" }
    }

    fn write_all(&mut self, terms: &[Term], [open, between, close]: [&str; 3], out: &mut String) {
        out.push_str(open);
        for (place, term) in terms.iter().enumerate() {
            out.push_str(if place > 0 { between } else { "" });
            self.write(term, out);
        }
        out.push_str(close);
    }

    fn write(&mut self, term: &Term, out: &mut String) {
        let is_prolog = self.notation == Notation::Bousi;
        let shape = match term {
            Term::Compound(compound) => compound.shape,
            _ if term.is_nil() => Shape::Pair,
            Term::Constant(constant) => return out.push_str(&self.constant(&constant.1)),
            Term::Variable(place) if self.notation == Notation::N3 => {
                return out.push_str(&format!("_:any{}x{place}", self.answer));
            }
            Term::Variable(place) => return out.push_str(&format!("_{place}")),
        };
        match (shape, term.parts()) {
            (Shape::Pair, _) => {
                let (members, end) = term.unrolled();
                self.write_all(&members, if is_prolog { ["[", ", ", ""] } else { ["(", " ", ""] }, out);
                if !end.is_nil() {
                    self.write_all(std::slice::from_ref(end), [" | ", "", ""], out);
                }
                out.push(if is_prolog { ']' } else { ')' });
            }
            (Shape::Graph, triples) => {
                _ = write!(
                    out,
                    "{{ {} }}",
                    Vec::from_iter(triples.iter().map(|triple| self.triple(triple))).join(" . ")
                )
            }
            (Shape::Skolem, _) => _ = write!(out, "_:new{:x}", rustc_hash::FxBuildHasher.hash_one(term)),
            (_, [sign, operands @ ..])
                if is_prolog && operands.len() == 2 && sign.as_name().is_some_and(|sign| INFIX.contains(&sign)) =>
            {
                for (operand, after) in
                    operands.iter().zip([format!(" {} ", sign.as_name().unwrap_or_default()), String::new()])
                {
                    let is_operation = matches!(operand.as_call(), Some((sign, [_, _])) if INFIX.contains(&sign));
                    self.write_all(
                        std::slice::from_ref(operand),
                        if is_operation { ["(", "", ")"] } else { [""; 3] },
                        out,
                    );
                    out.push_str(&after);
                }
            }
            (_, [name, arguments @ ..]) if is_prolog => {
                self.write(name, out);
                self.write_all(arguments, if arguments.is_empty() { [""; 3] } else { ["(", ", ", ")"] }, out);
            }
            (_, parts) => self.write_all(parts, ["(", " ", ")"], out),
        }
    }

    fn constant(&mut self, constant: &Constant) -> String {
        match constant {
            Constant::Number(number) if !number.has_numeral() => self.constant(&Constant::Literal(number.to_literal())),
            Constant::Number(number) if number.is_double() && self.notation != Notation::N3 => {
                format!("{:?}", number.as_double())
            }
            Constant::Number(number) => number.to_string(),
            Constant::Blank(label) => format!("_:{label}"),
            Constant::Text(text) => oxrdf::Literal::new_simple_literal(text).to_string(),
            Constant::Literal(literal)
                if literal.datatype.strip_prefix(XSD) == Some("boolean") && literal.canonical().is_some() =>
            {
                literal.value.clone()
            }
            Constant::Literal(literal) => oxrdf::Term::from(&dlog_reasoner::Term::Literal(literal.clone())).to_string(),
            Constant::Name(name) if self.notation == Notation::N3 => self.iri(name),
            Constant::Name(name) => {
                let word = self.word(name);
                let is_plain = word.starts_with(|c: char| c.is_lowercase() || c == ':')
                    && word.chars().all(|c| c.is_alphanumeric() || "_:".contains(c));
                match self.notation {
                    Notation::Bousi if !is_plain => {
                        format!("'{}'", word.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n"))
                    }
                    Notation::Felis if word.contains("://") => format!("<{word}>"),
                    _ => word,
                }
            }
        }
    }

    /// As the program spells it, or else its local name if that is free.
    fn word(&mut self, name: &str) -> String {
        if let Some(word) = self.words.get(name) {
            return word.clone();
        }
        let short = if name.contains("://") || name.starts_with("urn:") { local_name(name) } else { name };
        if self.owners.entry(short.to_owned()).or_insert_with(|| name.to_owned()) == name { short } else { name }
            .to_owned()
    }

    fn iri(&mut self, name: &str) -> String {
        let is_local = |rest: &str| rest.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let prefixed = self.prefixes.iter().filter(|(_, iri)| *iri != RELATIVE_BASE).find_map(|(prefix, iri)| {
            Some((prefix, iri, name.strip_prefix(iri.trim_start_matches(RELATIVE_BASE)).filter(|rest| is_local(rest))?))
        });
        match prefixed {
            Some((prefix, iri, local)) => {
                self.used.entry(prefix.clone()).or_insert_with(|| iri.clone());
                format!("{prefix}:{local}")
            }
            // A reference to a part of the same document, which would be escaped as a whole below.
            None if name.strip_prefix('#').is_some_and(is_local) => format!("<{name}>"),
            None => {
                oxrdf::Term::from(&dlog_reasoner::Term::Named(name.into())).to_string().replacen(RELATIVE_BASE, "", 1)
            }
        }
    }
}
