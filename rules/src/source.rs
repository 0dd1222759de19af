//! The text of a program or goal, and what the grammars of Bousi~Prolog and FELIS share.

use std::cell::RefCell;

use dlog_reasoner::{Error, ReadError};
use peg::error::ParseError;
use peg::str::LineCol;

use crate::Set;
use crate::rule::Variables;
use crate::term::Term;

/// Parsers recurse into brackets.
pub const MAX_NESTING: usize = 200;

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn fault(&self, offset: usize, message: impl ToString) -> Error {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count();
        self.fault_at(before.matches('\n').count() as u64 + 1, column as u64 + 1, message)
    }

    pub fn fault_at(&self, line: u64, column: u64, message: impl ToString) -> Error {
        ReadError::at(&self.name, line, column, message.to_string()).into()
    }

    pub fn syntax_error(&self, error: &ParseError<LineCol>) -> Error {
        let rest = self.text.get(error.location.offset..).unwrap_or_default().split_whitespace().next();
        let found =
            rest.map_or("the end".to_owned(), |word| format!("{:?}", word.chars().take(20).collect::<String>()));
        let expected = error.expected.tokens().map(|token| if token == "EOF" { "the end" } else { token });
        self.fault(
            error.location.offset,
            format!("expected {}, but found {found}", Vec::from_iter(expected).join(" or ")),
        )
    }
}

/// What a grammar notes on its way.
#[derive(Default)]
pub struct Notes {
    /// Those of the statement being read.
    pub variables: RefCell<Variables>,
    /// All that could be names of the ontology.
    pub words: RefCell<Set<String>>,
}

impl Notes {
    pub fn word(&self, word: &str) -> Term {
        if !self.words.borrow().contains(word) {
            self.words.borrow_mut().insert(word.to_owned());
        }
        Term::name(word)
    }

    pub fn variable(&self, name: &str) -> Term {
        let mut variables = self.variables.borrow_mut();
        if matches!(name, "" | "_") { variables.fresh() } else { variables.named(name) }
    }
}

pub fn within(depth: usize) -> Result<(), &'static str> {
    if depth < MAX_NESTING { Ok(()) } else { Err("nesting no more than 200 deep") }
}

/// What a character stands for after a backslash.
pub fn unescaped(character: char) -> char {
    match character {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        other => other,
    }
}
