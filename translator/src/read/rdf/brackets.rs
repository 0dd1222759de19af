//! Refuses Turtle, TriG or JSON that nests far too deep as soon as it does. Its triples would only show that at the end.

use std::io::{self, Read};

use crate::read::MAX_NESTING;
use crate::read::error::{Fault, Position};

/// An expression takes up to two for each level. The rest is room for chains of blank individuals.
const MAX_BRACKETS: usize = 10 * MAX_NESTING;

#[derive(Clone, Copy)]
enum Within {
    Code,
    Iri,
    Comment,
    /// After so many of a string's opening quotes.
    Opening(u8, u8),
    /// A string with this quote, which so many in a row end.
    Text {
        quote: u8,
        length: u8,
        seen: u8,
    },
}

/// Passes its text on unchanged.
pub(in crate::read) struct Shallow<R> {
    text: R,
    position: Position,
    within: Within,
    is_escaped: bool,
    depth: usize,
}

impl<R> Shallow<R> {
    pub fn new(text: R) -> Self {
        Self { text, position: Position::START, within: Within::Code, is_escaped: false, depth: 0 }
    }

    fn step(&mut self, byte: u8) {
        use Within::{Code, Comment, Iri, Opening, Text};
        let within = match self.within {
            Opening(quote, 1) if byte != quote => Text { quote, length: 1, seen: 0 },
            Opening(quote, _) if byte != quote => Code,
            other => other,
        };
        let is_escaped = std::mem::take(&mut self.is_escaped);
        self.within = match (within, byte) {
            (Text { quote, length, seen }, _) if byte == quote && !is_escaped => {
                if seen + 1 == length {
                    Code
                } else {
                    Text { quote, length, seen: seen + 1 }
                }
            }
            (Text { quote, length, .. }, _) => {
                self.is_escaped = byte == b'\\' && !is_escaped;
                Text { quote, length, seen: 0 }
            }
            (Opening(quote, 1), _) => Opening(quote, 2),
            (Opening(quote, _), _) => Text { quote, length: 3, seen: 0 },
            (Iri, b'>') | (Comment, b'\n' | b'\r') => Code,
            (Iri | Comment, _) => within,
            (Code, _) if is_escaped => Code,
            (Code, b'<') => Iri,
            (Code, b'#') => Comment,
            (Code, b'"' | b'\'') => Opening(byte, 1),
            (Code, _) => {
                match byte {
                    b'[' | b'(' | b'{' => self.depth += 1,
                    b']' | b')' | b'}' => self.depth = self.depth.saturating_sub(1),
                    _ => self.is_escaped = byte == b'\\',
                }
                Code
            }
        };
    }
}

impl<R: Read> Read for Shallow<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.text.read(buffer)?;
        let too_deep = buffer[..length].iter().position(|&byte| {
            self.step(byte);
            self.depth > MAX_BRACKETS
        });
        self.position.advance(&buffer[..too_deep.unwrap_or(length)]);
        if too_deep.is_some() { Err(Fault::too_deep().at(self.position).into()) } else { Ok(length) }
    }
}
