//! The solutions of basic graph patterns, as spareval reads them.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use dlog_inference::stored::encoding::canonical;
use dlog_translator::owl::Term;
use indexmap::IndexSet;
use oxrdf::NamedNode;
use oxrdf::vocab::xsd;
use rustc_hash::{FxBuildHasher, FxHashMap};
use spareval::{ExpressionTerm, InternalQuad, QueryEvaluationError, QueryEvaluator, QueryableDataset};

use super::pattern::Pattern;
use super::solve::Solver;
use super::{interrupt, operators, unsupported};
use crate::{Error, Result};

const COLUMN: &str = "x-dlog-column:";
/// A pattern is solved for so many values from outside it, one by one, and then once for all.
const MAX_LOOKUPS: usize = 1000;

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

/// The solutions of one pattern that have been needed so far.
struct Table {
    pattern: Pattern,
    rows: IndexSet<Vec<Rc<Term>>, FxBuildHasher>,
    is_whole: bool,
    /// By column, the rows for each canonical term; for all terms if the column is in `indexed`.
    found: FxHashMap<(usize, Term), Rc<[usize]>>,
    indexed: Vec<usize>,
}

impl Table {
    fn new(pattern: Pattern) -> Self {
        Self { pattern, rows: IndexSet::default(), is_whole: false, found: FxHashMap::default(), indexed: Vec::new() }
    }

    fn solutions(&self, solver: &Solver<'_>, given: Vec<Option<Term>>) -> Result<Vec<Vec<Option<Term>>>> {
        let mut solutions = Vec::new();
        solver.solve(&self.pattern, given, None, &mut |row| {
            solutions.push(row);
            Ok(())
        })?;
        Ok(solutions)
    }

    fn keep(&mut self, solution: Vec<Option<Term>>) -> usize {
        self.rows.insert_full(solution.into_iter().flatten().map(Rc::new).collect()).0
    }

    fn all(&mut self, solver: &Solver<'_>) -> Result<Rc<[usize]>> {
        if !self.is_whole {
            self.solutions(solver, vec![None; self.pattern.variables.len()])?
                .into_iter()
                .for_each(|row| _ = self.keep(row));
            self.is_whole = true;
        }
        Ok((0..self.rows.len()).collect())
    }

    /// The rows that have the value of `term` in `column`.
    fn with(&mut self, solver: &Solver<'_>, column: usize, term: &Term) -> Result<Rc<[usize]>> {
        let key = (column, canonical(term));
        if self.found.contains_key(&key) || self.indexed.contains(&column) {
            return Ok(self.found.get(&key).cloned().unwrap_or_default());
        }
        if self.is_whole || self.found.len() >= MAX_LOOKUPS {
            let mut index = FxHashMap::<_, Vec<_>>::default();
            for &row in self.all(solver)?.iter() {
                index.entry((column, canonical(&self.rows[row][column]))).or_default().push(row);
            }
            self.found.extend(index.into_iter().map(|(key, rows)| (key, rows.into())));
            self.indexed.push(column);
            return self.with(solver, column, term);
        }
        let given = (0..self.pattern.variables.len()).map(|place| (place == column).then(|| term.clone())).collect();
        let mut solutions = self.solutions(solver, given)?;
        if let Term::Literal(_) = term {
            // A row has a literal as the store spells it, however it was found.
            let spelled = solutions.into_iter().map(|mut row| {
                row[column] = None;
                self.solutions(solver, row)
            });
            solutions = spelled.collect::<Result<Vec<_>>>()?.concat();
            solutions.retain(|row| row[column].as_ref().is_some_and(|value| canonical(value) == key.1));
        }
        let rows: Rc<[usize]> = solutions.into_iter().map(|row| self.keep(row)).collect();
        Ok(Rc::clone(self.found.entry(key).or_insert(rows)))
    }
}

pub(super) struct Tables<'a, 'r> {
    solver: &'a Solver<'r>,
    patterns: RefCell<Vec<Table>>,
    /// For paths and `DESCRIBE`, by predicate.
    triples: RefCell<FxHashMap<Option<Rc<Term>>, Table>>,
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
    pub fn new(solver: &'a Solver<'r>, patterns: Vec<Pattern>) -> Self {
        let patterns = RefCell::new(patterns.into_iter().map(Table::new).collect());
        Self { solver, patterns, triples: RefCell::default(), failure: RefCell::default() }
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

    fn cells(
        &self,
        (table, column): (usize, usize),
        row: Option<&Value>,
        cell: Option<&Value>,
    ) -> Result<Vec<[Value; 3]>> {
        let mut tables = self.patterns.borrow_mut();
        let Some(read) = tables.get_mut(table) else { return Ok(Vec::new()) };
        let rows = match (row, cell) {
            (Some(&Value::Row(row)), _) => [row].into(),
            (None, Some(Value::Term(term))) if column < read.pattern.variables.len() => {
                read.with(self.solver, column, term)?
            }
            (None, None) => read.all(self.solver)?,
            _ => Rc::default(),
        };
        let triple = |&row: &usize| {
            let value = match (read.rows.get_index(row)?.get(column), cell) {
                (None, _) => Value::Row(row),
                (Some(own), None) => Value::Term(Rc::clone(own)),
                (Some(own), Some(asked)) => {
                    matches!(asked, Value::Term(term) if is_same(own, term)).then(|| asked.clone())?
                }
            };
            Some([Value::Row(row), Value::Column(table, column), value])
        };
        Ok(rows.iter().filter_map(triple).collect())
    }

    fn triples(&self, [subject, predicate, object]: [Option<&Rc<Term>>; 3]) -> Result<Vec<[Value; 3]>> {
        let mut tables = self.triples.borrow_mut();
        let read = tables
            .entry(predicate.cloned())
            .or_insert_with(|| Table::new(Pattern::any_triple(predicate.map(|name| &**name))));
        let rows = match (subject, object) {
            (Some(subject), _) => read.with(self.solver, 0, subject)?,
            (None, Some(object)) => read.with(self.solver, 1, object)?,
            (None, None) => read.all(self.solver)?,
        };
        let rows =
            rows.iter().map(|&row| &read.rows[row]).filter(|row| object.is_none_or(|object| is_same(&row[1], object)));
        let triples = rows.filter_map(|row| Some([&row[0], predicate.or(row.get(2))?, object.unwrap_or(&row[1])]));
        Ok(triples.map(|triple| triple.map(|term| Value::Term(Rc::clone(term)))).collect())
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
            Some(&Value::Column(table, column)) => self.cells((table, column), subject, object),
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
