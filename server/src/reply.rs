//! An answer as JSON, for REST and for `--format json`.

use dlog_reasoner::{Answer, Stats, Term};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

#[derive(Serialize)]
pub struct AnswerReply<'a> {
    variables: &'a [String],
    #[serde(serialize_with = "rows")]
    rows: &'a [Vec<Term>],
    complete: bool,
    truncated: bool,
    warnings: &'a [String],
    stats: Stats,
}

impl<'a> From<&'a Answer> for AnswerReply<'a> {
    fn from(answer: &'a Answer) -> Self {
        let Answer { variables, rows, complete, truncated, warnings, stats, .. } = answer;
        Self { variables, rows, complete: *complete, truncated: *truncated, warnings, stats: *stats }
    }
}

fn rows<S: Serializer>(rows: &[Vec<Term>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rows.iter().map(|row| Row(row)))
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
