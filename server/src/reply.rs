//! An answer as JSON, for REST and for `--format json`.

use std::borrow::Cow;
use std::io::{self, Write};

use dlog_reasoner::{Answer, Difference, Literal, Stats, Term};
use serde::{Deserialize, Serialize, Serializer};
use utoipa::ToSchema;

/// The certain answers to a query.
#[derive(ToSchema)]
#[schema(as = Answer)]
#[expect(dead_code, reason = "it describes what AnswerWriter streams")]
pub struct AnswerSchema {
    /// Without their `?`.
    variables: Vec<String>,
    /// Distinct, and in no particular order. Every one is entailed.
    rows: Vec<Vec<Cell<'static>>>,
    /// Whether no entailed row is missing, other than by the limit. If not, `warnings` says why.
    complete: bool,
    /// Whether the limit cut rows off.
    truncated: bool,
    warnings: Vec<String>,
    stats: Stats,
}

/// What `assume` and `without` do to an answer.
#[derive(Serialize, ToSchema)]
#[schema(as = Difference)]
pub struct DifferenceReply<'a> {
    variables: Vec<String>,
    /// The rows that hold only under the assumptions.
    gained: Vec<Vec<Cell<'a>>>,
    /// The rows that hold only without them.
    lost: Vec<Vec<Cell<'a>>>,
    /// Whether both answers are. If not, a row may in truth hold on both sides.
    complete: bool,
    /// Whether the limit cut either list.
    truncated: bool,
    warnings: Vec<String>,
    stats: Stats,
}

impl DifferenceReply<'_> {
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        Ok(serde_json::to_writer(out, self)?)
    }
}

impl<'a> From<&'a Difference> for DifferenceReply<'a> {
    fn from(Difference { gained, lost, .. }: &'a Difference) -> Self {
        let cells = |rows: &'a [Vec<Term>]| rows.iter().map(|row| row.iter().map(Cell::from).collect()).collect();
        Self {
            variables: gained.variables.clone(),
            gained: cells(&gained.rows),
            lost: cells(lost),
            complete: gained.complete,
            truncated: gained.truncated,
            warnings: gained.warnings.clone(),
            stats: gained.stats,
        }
    }
}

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
        serializer.collect_seq(self.0.iter().map(Cell::from))
    }
}

/// An individual is its name, a blank node is `_:label`, and a literal is an object.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "a term is a name, or an object with a value and a datatype")]
pub enum Cell<'a> {
    Name(Cow<'a, str>),
    Literal {
        value: Cow<'a, str>,
        datatype: Cow<'a, str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        language: Option<Cow<'a, str>>,
    },
}

impl<'a> From<&'a Term> for Cell<'a> {
    fn from(term: &'a Term) -> Self {
        match term {
            Term::Named(name) => Self::Name(name.into()),
            Term::Blank(label) => Self::Name(format!("_:{label}").into()),
            Term::Literal(Literal { value, datatype, language }) => Self::Literal {
                value: value.into(),
                datatype: datatype.into(),
                language: language.as_ref().map(Cow::from),
            },
        }
    }
}

impl From<Cell<'_>> for Term {
    fn from(cell: Cell<'_>) -> Self {
        match cell {
            Cell::Name(name) => {
                name.strip_prefix("_:").map_or_else(|| Self::Named(name.to_string()), |label| Self::Blank(label.into()))
            }
            Cell::Literal { value, language: Some(tag), .. } => Self::Literal(Literal::tagged(value, &tag)),
            Cell::Literal { value, datatype, .. } => Self::Literal(Literal::typed(value, datatype)),
        }
    }
}
