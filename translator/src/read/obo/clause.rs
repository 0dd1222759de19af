//! One line of OBO, taken apart by horned-owl's grammar.

use horned_owl::io::obo::reader::lexer::{OboLexer, Rule};

use crate::read::error::{Fault, Position};

/// The part of a document that a line is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    Header,
    Term,
    Typedef,
    Instance,
}

#[derive(Default)]
pub(super) struct Clause<'a> {
    pub tag: &'a str,
    /// All after the tag.
    pub raw: &'a str,
    pub ids: Vec<String>,
    /// The first value that is no id.
    pub text: Option<String>,
    /// That of a synonym, such as `EXACT`.
    pub scope: Option<&'a str>,
    /// The sources in square brackets.
    pub xrefs: Vec<String>,
    /// The names and values in braces.
    pub qualifiers: Vec<(&'a str, String)>,
    pub line: u64,
}

pub(super) fn unescaped(text: &str) -> String {
    let (mut characters, mut plain) = (text.trim().chars(), String::with_capacity(text.len()));
    while let Some(character) = characters.next() {
        plain.push(match (character == '\\').then(|| characters.next()).flatten() {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('W') => ' ',
            Some(escaped) => escaped,
            None => character,
        });
    }
    plain
}

impl<'a> Clause<'a> {
    /// `text` has to end with a line break. Published files have much in their annotations that the grammar refuses,
    /// and such a clause has just its raw value.
    pub fn new(frame: Frame, text: &'a str, line: u64) -> Self {
        let (tag, raw) = text.split_once(':').unwrap_or_default();
        let mut clause = Self { tag: tag.trim(), raw: raw.trim(), line, ..Self::default() };
        let rule = match frame {
            Frame::Header => Rule::HeaderClause,
            Frame::Term => Rule::TermClauseLine,
            Frame::Typedef => Rule::TypedefClauseLine,
            Frame::Instance => Rule::InstanceClauseLine,
        };
        let mut qualifier = None;
        for part in OboLexer::lex(rule, text).into_iter().flat_map(|parts| parts.flatten()) {
            let own = part.as_str();
            match part.as_rule() {
                Rule::Id => clause.ids.push(unescaped(own)),
                Rule::XrefId => clause.xrefs.push(unescaped(own)),
                Rule::SynonymScopeSingle => clause.scope = Some(own),
                Rule::QualifierId => qualifier = Some(own),
                Rule::QuotedString => {
                    let inside = unescaped(&own[1..own.len() - 1]);
                    match qualifier.take() {
                        Some(name) => clause.qualifiers.push((name, inside)),
                        None => _ = clause.text.get_or_insert(inside),
                    }
                }
                Rule::UnquotedString | Rule::UnquotedPropertyValueTarget | Rule::Boolean | Rule::CreationDate => {
                    clause.text.get_or_insert_with(|| unescaped(own));
                }
                _ => {}
            }
        }
        clause
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::new(cause).at(Position { line: self.line, column: 1 })
    }

    /// Its value as one text.
    pub fn value(&self) -> String {
        self.text.clone().or_else(|| self.ids.first().cloned()).unwrap_or_else(|| unescaped(self.raw))
    }

    /// Its ids, of which there have to be `N`.
    pub fn exactly<const N: usize>(&self) -> Result<[&str; N], Fault> {
        let wanted = if N == 1 { "one id" } else { "two ids" };
        Vec::from_iter(self.ids.iter().map(String::as_str))
            .try_into()
            .map_err(|_| self.fault(format!("{}: takes {wanted}, but has {:?}", self.tag, self.raw)))
    }

    pub fn truth(&self) -> Result<bool, Fault> {
        self.value().parse().map_err(|_| self.fault(format!("{}: is true or false, but has {:?}", self.tag, self.raw)))
    }

    pub fn qualifier(&self, name: &str) -> Option<&str> {
        self.qualifiers.iter().find(|(own, _)| *own == name).map(|(_, value)| value.as_str())
    }
}
