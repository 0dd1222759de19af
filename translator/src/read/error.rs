//! Why a document could not be read.

use std::fmt;
use std::io;

use super::MAX_NESTING;

/// A document that cannot be read: which, where and why.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ReadError {
    /// The document's name.
    pub document: String,
    /// The line at fault, from 1.
    pub line: Option<u64>,
    /// The column at fault, from 1.
    pub column: Option<u64>,
    /// The cause.
    pub message: String,
}

impl ReadError {
    #[doc(hidden)]
    pub fn at(document: &str, line: u64, column: u64, message: String) -> Self {
        Fault::new(message).at(Position { line, column }).in_document(document)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.document)?;
        for number in self.line.into_iter().chain(self.column) {
            write!(f, ":{number}")?;
        }
        write!(f, ": {}", self.message)
    }
}

/// A [`ReadError`] before it has the document's name. It can cross a parser inside an I/O error.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct Fault {
    position: Option<Position>,
    message: String,
}

impl Fault {
    pub fn new(message: impl fmt::Display) -> Self {
        Self { position: None, message: message.to_string() }
    }

    pub fn too_deep() -> Self {
        Self::new(format!("expressions are nested more than {MAX_NESTING} deep"))
    }

    pub fn bad_cardinality(text: &str) -> Self {
        Self::new(format!("the cardinality {text:?} is not a whole number from 0 to {}", i32::MAX))
    }

    /// Gives the fault a position, unless it has one.
    pub fn at(self, position: impl Into<Option<Position>>) -> Self {
        Self { position: self.position.or(position.into()), ..self }
    }

    pub fn line(&self) -> Option<u64> {
        self.position.map(|position| position.line)
    }

    /// For a fault in a text that stands at `position` in the document.
    pub fn moved_to(self, position: Position) -> Self {
        Self { position: Some(position), ..self }
    }

    pub fn in_document(self, name: &str) -> ReadError {
        ReadError {
            document: name.to_owned(),
            line: self.position.map(|position| position.line),
            column: self.position.map(|position| position.column),
            message: self.message,
        }
    }
}

impl From<&io::Error> for Fault {
    fn from(error: &io::Error) -> Self {
        let inner = error.get_ref();
        if let Some(shared) = inner.and_then(|inner| inner.downcast_ref::<std::sync::Arc<io::Error>>()) {
            return Self::from(&**shared);
        }
        inner.and_then(|inner| inner.downcast_ref::<Self>()).cloned().unwrap_or_else(|| Self::new(error))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::from(&error)
    }
}

impl From<quick_xml::Error> for Fault {
    fn from(error: quick_xml::Error) -> Self {
        match error {
            quick_xml::Error::Io(error) => Self::from(&*error),
            other => Self::new(other),
        }
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        Self::new(io::ErrorKind::InvalidData, fault)
    }
}

pub(super) fn cardinality(text: &str) -> Result<u32, Fault> {
    let number = text.trim().parse::<i32>().ok();
    number.and_then(|n| u32::try_from(n).ok()).ok_or_else(|| Fault::bad_cardinality(text))
}

/// A line and column, both from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub line: u64,
    pub column: u64,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// Moves past some UTF-8.
    pub fn advance(&mut self, text: &[u8]) {
        let last_line = match text.iter().rposition(|&byte| byte == b'\n') {
            Some(end) => {
                self.line += memchr::memchr_iter(b'\n', text).count() as u64;
                self.column = 1;
                &text[end + 1..]
            }
            None => text,
        };
        self.column += last_line.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u64;
    }

    /// Where byte `offset` of `text` is.
    pub fn of_offset(text: impl io::BufRead, offset: u64) -> Self {
        use io::BufRead;
        let (mut position, mut text) = (Self::START, text.take(offset));
        while let Ok(chunk @ [_, ..]) = text.fill_buf() {
            let length = chunk.len();
            position.advance(chunk);
            text.consume(length);
        }
        position
    }
}
