//! The algebra to one statement, or a refusal where SQL would not give just what SPARQL does.
//!
//! Each operator makes a `select`, in which a variable has a `binding`: columns that hold its term. A [`Source`] writes
//! the patterns. `operators` and `grouping` write the rest of the algebra, and `conditions` and `functions` the
//! expressions, in which SQL's null is SPARQL's error. They look at a term through its `operands`, and `identity` says when
//! two are the same. `output` reads the rows.

mod binding;
mod bounds;
mod comparisons;
mod conditions;
mod functions;
mod grouping;
mod identity;
mod operands;
mod operators;
mod ordering;
mod output;
mod select;

use indexmap::IndexSet;

use super::{Mention, Pattern, Query};
use crate::statement::Parameter;
use crate::{Id, Meter, Result, StoreError, Term};
pub(crate) use binding::{Binding, Case, Form, Piece, Template, TemplateParts};
pub(crate) use bounds::{Bound, Limit};
pub use output::{Findings, Prepared};
pub(crate) use select::{Around, Select, TableRow};

/// Planning a longer statement would take PostgreSQL longer than solving it in parts takes us.
const MAX_LENGTH: usize = 200_000;
const MAX_PARAMETERS: usize = 5000;

/// Why there is no statement.
pub(crate) enum Refusal {
    /// SQL cannot do this exactly.
    Unsupported(&'static str),
    Failed(StoreError),
}

impl From<StoreError> for Refusal {
    fn from(error: StoreError) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Compiled<T> = Result<T, Refusal>;

pub(crate) fn refuse<T>(cause: &'static str) -> Compiled<T> {
    Err(Refusal::Unsupported(cause))
}

/// A database that has the facts.
pub(crate) trait Source {
    /// The solutions of `pattern`, perhaps without some that do not agree with what is `around` it.
    fn pattern(&self, pattern: &Pattern, around: &Around, compiler: &mut Compiler<'_>) -> Compiled<Select>;

    /// `None` if terms are made from columns.
    fn dictionary(&self) -> Option<&dyn Dictionary>;

    /// Whether any text can be sent to the database, and its bytes sort by code point.
    fn is_utf8(&self) -> bool;

    fn meter(&self) -> &Meter;
}

/// The tables of a store, whose terms are ids.
pub(crate) trait Dictionary {
    /// The end of a query for the row of the term `id`, which has the column `text`.
    fn row_of(&self, id: &str) -> Compiled<String>;

    /// The table of facts.
    fn facts(&self) -> Compiled<&str>;

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>>;

    /// Gives the text of a term from that in its row.
    fn unescape(&self) -> fn(&str) -> std::borrow::Cow<'_, str>;
}

/// A statement in the making.
pub(crate) struct Compiler<'a> {
    source: &'a dyn Source,
    query: &'a Query<'a>,
    pub parameters: Vec<Parameter>,
    /// A [`Form::Listed`] has places in here.
    constants: IndexSet<Term<'static>>,
    /// Those of the first constants, in their canonical spellings.
    ids: Vec<Option<Id>>,
    /// How many tables and subqueries have been given a name.
    pub aliases: usize,
    /// The left sides of the joins whose right side is being written.
    enclosing: Vec<Select>,
    /// What the expressions written last may meet.
    hazards: Vec<Hazard>,
    /// Hazards whose conditions are on no row.
    probes: Vec<Hazard>,
    remarks: IndexSet<String>,
    /// Each may double the length of a number.
    products: usize,
}

/// A value that makes an error in SPARQL, and so may cost a solution, though the user would not expect that.
struct Hazard {
    condition: String,
    doubt: &'static str,
}

impl Compiler<'_> {
    pub fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("r{}", self.aliases - 1)
    }

    fn dictionary(&self) -> Compiled<&dyn Dictionary> {
        self.source.dictionary().ok_or(Refusal::Unsupported("stored terms beside mapped ones"))
    }

    fn numbers(&mut self, numbers: Vec<i64>) -> String {
        self.parameters.push(Parameter::Numbers(numbers));
        format!("(${}::int8[])", self.parameters.len())
    }

    fn texts(&mut self, texts: Vec<Option<String>>) -> Compiled<String> {
        // A store escapes the first two characters.
        let is_sendable =
            |text: &String| text.bytes().all(|byte| byte > 1 && (byte.is_ascii() || self.source.is_utf8()));
        if !texts.iter().flatten().all(is_sendable) {
            return refuse("a character that the database cannot take");
        }
        self.parameters.push(Parameter::Texts(texts));
        Ok(format!("(${}::text[])", self.parameters.len()))
    }

    fn text(&mut self, text: &str) -> Compiled<String> {
        Ok(format!("{}[1]", self.texts(vec![Some(text.to_owned())])?))
    }

    pub fn constant(&mut self, term: Term<'static>) -> Binding {
        let place = self.constants.insert_full(term).0;
        Binding::certain(Form::Listed([place].into()), vec![place.to_string()])
    }

    fn check_length(&self, length: usize) -> Compiled<()> {
        self.source.meter().check()?;
        if length > MAX_LENGTH || self.parameters.len() > MAX_PARAMETERS {
            refuse("too long a statement")
        } else {
            Ok(())
        }
    }
}

/// The statement for `query`, if there is one.
pub(crate) fn prepare(source: &dyn Source, query: &Query<'_>) -> Result<Option<Prepared>> {
    let mut constants = IndexSet::new();
    query.algebra.mentions(&mut |mention| {
        if let Mention::Constant(term) = mention {
            constants.insert(term.clone());
        }
    });
    let (parameters, ids, enclosing, hazards, probes, remarks) = Default::default();
    let mut compiler = Compiler {
        source,
        query,
        parameters,
        constants,
        ids,
        aliases: 0,
        enclosing,
        hazards,
        probes,
        remarks,
        products: 0,
    };
    match compiler.select(query.algebra, &Around::default()).and_then(|select| compiler.finish(select)) {
        Ok(prepared) => Ok(Some(prepared)),
        Err(Refusal::Failed(error)) => Err(error),
        Err(Refusal::Unsupported(cause)) => {
            tracing::debug!(cause, "a part of a query is not one statement");
            Ok(None)
        }
    }
}

/// The first of `values` that is not null.
fn coalesce(values: Vec<String>, sql_type: &str) -> String {
    match values.as_slice() {
        [] => format!("NULL::{sql_type}"),
        [only] => only.clone(),
        _ => format!("COALESCE({})", values.join(", ")),
    }
}

/// `value`, or null unless `condition` holds.
fn when(condition: &str, value: &str) -> String {
    if condition == "true" { value.to_owned() } else { format!("CASE WHEN {condition} THEN {value} END") }
}

fn all(conditions: impl IntoIterator<Item = String>) -> String {
    joined(conditions, " AND ", "true")
}

fn any(conditions: impl IntoIterator<Item = String>) -> String {
    joined(conditions, " OR ", "false")
}

fn joined(conditions: impl IntoIterator<Item = String>, operator: &str, neutral: &str) -> String {
    let mut conditions: Vec<_> = conditions.into_iter().filter(|condition| condition != neutral).collect();
    if conditions.len() > 1 {
        return format!("({})", conditions.join(operator));
    }
    conditions.pop().unwrap_or_else(|| neutral.to_owned())
}
