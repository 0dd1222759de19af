//! Tables of solutions, as spareval reads them.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use dlog_inference::stored::encoding::canonical;
use dlog_translator::owl::Term;
use indexmap::IndexSet;
use oxrdf::NamedNode;
use oxrdf::vocab::xsd;
use rustc_hash::FxHashMap;
use spareval::{ExpressionTerm, InternalQuad, QueryEvaluationError, QueryEvaluator, QueryableDataset};
use spargebra::term::TermPattern;

use super::pattern::Pattern;
use super::solve::Solver;
use super::table::Table;
use super::{interrupt, operators, unsupported};
use crate::{Error, Result};

const COLUMN: &str = "x-dlog-column:";

pub(super) fn column_name(table: usize, column: usize) -> NamedNode {
    NamedNode::new_unchecked(format!("{COLUMN}{table}:{column}"))
}

pub(super) enum Value {
    Term(Rc<Term>),
    /// A table, and a column of it.
    Column(usize, usize),
    Row(usize),
}

impl Clone for Value {
    fn clone(&self) -> Self {
        interrupt::on_copy();
        match *self {
            Self::Term(ref term) => Self::Term(Rc::clone(term)),
            Self::Column(table, column) => Self::Column(table, column),
            Self::Row(row) => Self::Row(row),
        }
    }
}

/// Literals are equal by value, so that a join finds the same whichever side it starts from.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Term(left), Self::Term(right)) => is_same(left, right),
            (Self::Column(table, column), Self::Column(other, its)) => (table, column) == (other, its),
            (Self::Row(left), Self::Row(right)) => left == right,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, layer: &mut H) {
        match self {
            Self::Term(term) if matches!(**term, Term::Literal(_)) => canonical(term).hash(layer),
            Self::Term(term) => term.hash(layer),
            Self::Column(_, place) | Self::Row(place) => place.hash(layer),
        }
    }
}

/// The values that a query gives a variable by `VALUES`.
pub(super) struct Listed {
    pub variable: TermPattern,
    pub terms: Vec<Term>,
}

/// A column of a table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Column {
    table: usize,
    place: usize,
}

/// Somewhere that the evaluator may be taking keys from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Supply {
    Column(Column),
    Listed(usize),
}

pub(super) struct Tables<'a, 'r> {
    solver: &'a Solver<'r>,
    tables: RefCell<Vec<Table>>,
    listed: Vec<Listed>,
    /// For paths and `DESCRIBE`: by predicate, the table of its triples.
    triples: RefCell<FxHashMap<Option<Rc<Term>>, usize>>,
    /// How many terms of a supply have been sought in a column.
    taken: RefCell<FxHashMap<(Column, Supply), usize>>,
    /// The evaluator takes a failure within `EXISTS` for a solution, so it is kept here.
    failure: RefCell<Option<Error>>,
}

#[derive(Debug, thiserror::Error)]
#[error("a basic graph pattern could not be solved")]
pub(super) struct Failed;

fn is_same(left: &Term, right: &Term) -> bool {
    left == right || matches!(left, Term::Literal(_)) && canonical(left) == canonical(right)
}

impl<'a, 'r> Tables<'a, 'r> {
    pub fn new(solver: &'a Solver<'r>, tables: Vec<Table>, listed: Vec<Listed>) -> Self {
        let (triples, taken, failure) = Default::default();
        Self { solver, tables: RefCell::new(tables), listed, triples, taken, failure }
    }

    /// Runs `work` with an evaluator that stops when the request does.
    pub fn evaluate<T>(&self, work: impl FnOnce(&QueryEvaluator) -> Result<T>) -> Result<T> {
        self.checked(Ok(interrupt::watching(self.solver.meter(), || work(&operators::evaluator(&self.solver.notes)))?))
    }

    /// An outcome of the evaluator, unless some failure came before it.
    pub fn checked<T>(&self, outcome: Result<T, QueryEvaluationError>) -> Result<T> {
        self.failure.take().map_or(Ok(()), Err)?;
        self.solver.meter().check()?;
        outcome.map_err(|error| match error {
            QueryEvaluationError::UnsupportedCustomFunction(name) => unsupported(format!("the function {name}")),
            other => Error::Invalid(other.to_string()),
        })
    }

    /// The rows that have the value of `term` in `column`. The evaluator asks for one key at a time, so a miss also
    /// fetches for those that it is likely to ask for next.
    fn with(&self, column: Column, term: &Term) -> Result<Rc<[usize]>> {
        let (mut tables, key) = (self.tables.borrow_mut(), canonical(term));
        if let Some(known) = tables[column.table].known(column.place, &key) {
            return Ok(known);
        }
        let (own, mut keys) = (&tables[column.table], IndexSet::from([key.clone()]));
        for supply in self.supplies(&tables, column) {
            let mut taken = self.taken.borrow_mut();
            let next = taken.entry((column, supply)).or_default();
            while keys.len() < own.batch() {
                let term = match supply {
                    Supply::Column(its) if *next < tables[its.table].len() => {
                        tables[its.table].cell(*next, its.place).map(|term| &**term)
                    }
                    Supply::Listed(list) if *next < self.listed[list].terms.len() => self.listed[list].terms.get(*next),
                    _ => break,
                };
                keys.extend(term.map(canonical).filter(|key| !own.has_sought(column.place, key)));
                *next += 1;
            }
        }
        tables[column.table].fetch(self.solver, column.place, keys)?;
        Ok(tables[column.table].known(column.place, &key).unwrap_or_default())
    }

    /// The other places that have the variable of `column`. A step of a path goes on from any individual.
    fn supplies(&self, tables: &[Table], column: Column) -> Vec<Supply> {
        let is_step = self.triples.borrow().values().any(|&table| table == column.table);
        let variable = &tables[column.table].variables[column.place];
        let mut supplies = Vec::new();
        for (table, its) in tables.iter().enumerate() {
            let is_supply = |&(place, own): &(usize, &TermPattern)| match (is_step, table == column.table) {
                (true, true) => place == 1 - column.place,
                (true, false) => false,
                (false, is_itself) => own == variable && !is_itself,
            };
            supplies.extend(
                its.variables
                    .iter()
                    .enumerate()
                    .filter(is_supply)
                    .map(|(place, _)| Supply::Column(Column { table, place })),
            );
        }
        let lists = self.listed.iter().enumerate().filter(|(_, list)| list.variable == *variable);
        supplies.extend(lists.map(|(list, _)| Supply::Listed(list)));
        supplies
    }

    fn cells(&self, column: Column, row: Option<&Value>, cell: Option<&Value>) -> Result<Vec<[Value; 3]>> {
        let Some(width) = self.tables.borrow().get(column.table).map(|table| table.variables.len()) else {
            return Ok(Vec::new());
        };
        let rows = match (row, cell) {
            (Some(&Value::Row(row)), _) => [row].into(),
            (None, Some(Value::Term(term))) if column.place < width => self.with(column, term)?,
            (None, None) => self.tables.borrow_mut()[column.table].all(self.solver)?,
            _ => Rc::default(),
        };
        let read = &self.tables.borrow()[column.table];
        let triple = |&row: &usize| {
            let value = match cell {
                _ if column.place >= width => Value::Row(row),
                None => Value::Term(Rc::clone(read.cell(row, column.place)?)),
                Some(asked @ Value::Term(term)) if is_same(read.cell(row, column.place)?, term) => asked.clone(),
                Some(_) => return None,
            };
            Some([Value::Row(row), Value::Column(column.table, column.place), value])
        };
        Ok(rows.iter().filter_map(triple).collect())
    }

    fn triples(&self, [subject, predicate, object]: [Option<&Rc<Term>>; 3]) -> Result<Vec<[Value; 3]>> {
        let table = *self.triples.borrow_mut().entry(predicate.cloned()).or_insert_with(|| {
            let mut tables = self.tables.borrow_mut();
            tables.push(Table::of_pattern(Pattern::any_triple(predicate.map(|name| &**name)), Vec::new(), u64::MAX));
            tables.len() - 1
        });
        let rows = match (subject, object) {
            (Some(subject), _) => self.with(Column { table, place: 0 }, subject)?,
            (None, Some(object)) => self.with(Column { table, place: 1 }, object)?,
            (None, None) => self.tables.borrow_mut()[table].all(self.solver)?,
        };
        let read = &self.tables.borrow()[table];
        let triple = |&row: &usize| {
            let own = read.cell(row, 1).filter(|own| object.is_none_or(|object| is_same(own, object)))?;
            Some([read.cell(row, 0)?, predicate.or(read.cell(row, 2))?, object.unwrap_or(own)])
        };
        Ok(rows.iter().filter_map(triple).map(|triple| triple.map(|term| Value::Term(Rc::clone(term)))).collect())
    }
}

impl<'a, 'r> QueryableDataset<'a> for &'a Tables<'a, 'r> {
    type InternalTerm = Value;
    type Error = Failed;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Value>,
        predicate: Option<&Value>,
        object: Option<&Value>,
        graph: Option<Option<&Value>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Value>, Failed>> + use<'a, 'r> {
        let asked = [subject, predicate, object];
        let terms = asked.map(|value| if let Some(Value::Term(term)) = value { Some(term) } else { None });
        let found = match predicate {
            _ if graph != Some(None) => Ok(Vec::new()),
            Some(&Value::Column(table, column)) => self.cells(Column { table, place: column }, subject, object),
            _ if terms.iter().flatten().count() == asked.iter().flatten().count() => self.triples(terms),
            _ => Ok(Vec::new()),
        };
        let (triples, failed) = match found {
            Ok(triples) => (triples, None),
            Err(error) => {
                (Vec::new(), Some(Err(Failed)).inspect(|_| _ = self.failure.borrow_mut().get_or_insert(error)))
            }
        };
        let quad = |[subject, predicate, object]: [Value; 3]| {
            Ok(InternalQuad { subject, predicate, object, graph_name: None })
        };
        triples.into_iter().map(quad).chain(failed)
    }

    fn internalize_term(&self, term: oxrdf::Term) -> Result<Value, Failed> {
        let column = |name: &NamedNode| {
            let (table, column) = name.as_str().strip_prefix(COLUMN)?.split_once(':')?;
            Some(Value::Column(table.parse().ok()?, column.parse().ok()?))
        };
        let column = if let oxrdf::Term::NamedNode(name) = &term { column(name) } else { None };
        Ok(column.unwrap_or_else(|| Value::Term(Rc::new(term.into()))))
    }

    /// A typed literal stays as it is spelled, which the evaluator's own types would lose.
    fn externalize_expression_term(&self, value: Value) -> Result<ExpressionTerm, Failed> {
        Ok(match self.externalize_term(value)? {
            oxrdf::Term::Literal(literal) if literal.language().is_none() && literal.datatype() != xsd::STRING => {
                let (value, datatype) = (literal.value().to_owned(), literal.datatype().into_owned());
                ExpressionTerm::OtherTypedLiteral { value, datatype }
            }
            other => other.into(),
        })
    }

    fn internal_term_effective_boolean_value(&self, value: Value) -> Result<Option<bool>, Failed> {
        Ok(operators::truth(&self.externalize_term(value)?, &self.solver.notes))
    }

    fn externalize_term(&self, value: Value) -> Result<oxrdf::Term, Failed> {
        Ok(match value {
            Value::Term(term) => (&*term).into(),
            Value::Column(table, column) => column_name(table, column).into(),
            Value::Row(row) => oxrdf::BlankNode::new_from_unique_id(row as u128).into(),
        })
    }
}
