//! An answer as JSON, for REST and for `--format json`.

use std::io::{self, Write};

use dlog_reasoner::{Answer, Term};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

/// Writes the variables and rows as they come, and the rest of the answer at the end.
pub struct AnswerWriter<W> {
    out: W,
    has_rows: bool,
}

impl<W: Write> AnswerWriter<W> {
    pub fn new(out: W) -> Self {
        Self { out, has_rows: false }
    }

    fn field(&mut self, before: &str, value: &(impl Serialize + ?Sized)) -> io::Result<()> {
        self.out.write_all(before.as_bytes())?;
        Ok(serde_json::to_writer(&mut self.out, value)?)
    }

    fn start(&mut self, variables: &[String]) -> io::Result<()> {
        self.field(r#"{"variables":"#, variables)?;
        self.out.write_all(br#","rows":["#)
    }

    pub fn row(&mut self, variables: &[String], row: &[Term]) -> io::Result<()> {
        if std::mem::replace(&mut self.has_rows, true) { self.out.write_all(b",") } else { self.start(variables) }?;
        self.field("", &Row(row))
    }

    /// Writes any rows that `answer` holds, too.
    pub fn finish(mut self, answer: &Answer) -> io::Result<()> {
        answer.rows.iter().try_for_each(|row| self.row(&answer.variables, row))?;
        if !self.has_rows {
            self.start(&answer.variables)?;
        }
        self.field(r#"],"complete":"#, &answer.complete)?;
        self.field(r#","truncated":"#, &answer.truncated)?;
        self.field(r#","warnings":"#, &answer.warnings)?;
        self.field(r#","stats":"#, &answer.stats)?;
        self.out.write_all(b"}")
    }
}

struct Row<'a>(&'a [Term]);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Cell))
    }
}

/// An individual is its name, a blank node is `_:label`, and a literal is an object.
struct Cell<'a>(&'a Term);

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Term::Named(name) => serializer.serialize_str(name),
            Term::Blank(label) => serializer.collect_str(&format_args!("_:{label}")),
            Term::Literal(literal) => {
                let mut object = serializer.serialize_map(None)?;
                object.serialize_entry("value", &literal.value)?;
                object.serialize_entry("datatype", &literal.datatype)?;
                literal.language.iter().try_for_each(|language| object.serialize_entry("language", language))?;
                object.end()
            }
        }
    }
}
