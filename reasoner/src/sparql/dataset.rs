//! Tables of solutions, as spareval reads them.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use dlog_translator::owl::Term;
use indexmap::IndexSet;
use oxrdf::NamedNode;
use oxrdf::vocab::xsd;
use rustc_hash::FxHashMap;
use spareval::{ExpressionTerm, InternalQuad, QueryEvaluationError, QueryEvaluator, QueryResults, QueryableDataset};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};

use super::identity::Identity;
use super::pattern::{Pattern, Row};
use super::pushdown::Pushdown;
use super::solve::Solver;
use super::table::Table;
use super::{interrupt, operators, unsupported};
use crate::{Error, Result};

/// A column of a table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Column {
    pub table: usize,
    pub place: usize,
}

/// The predicates that `rewrite` puts in a query.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Predicate {
    /// From a row to the term that it has in the column.
    Filled(Column),
    /// From a row that has none to itself.
    Empty(Column),
    /// From any term to itself. One end must be bound.
    Same,
    /// Between any two terms. Both ends must be bound.
    Other,
}

impl Predicate {
    const SCHEME: &str = "x-dlog-predicate:";

    fn name(self) -> NamedNode {
        let local = match self {
            Self::Filled(Column { table, place }) => format!("filled:{table}:{place}"),
            Self::Empty(Column { table, place }) => format!("empty:{table}:{place}"),
            Self::Same => "same".to_owned(),
            Self::Other => "other".to_owned(),
        };
        NamedNode::new_unchecked([Self::SCHEME, &local].concat())
    }

    /// The pattern of one triple with this predicate.
    pub fn between(self, subject: &TermPattern, object: &TermPattern) -> GraphPattern {
        let triple = TriplePattern { subject: subject.clone(), predicate: self.name().into(), object: object.clone() };
        GraphPattern::Bgp { patterns: vec![triple] }
    }

    fn named(name: &str) -> Option<Self> {
        let column = |table: &str, place: &str| Some(Column { table: table.parse().ok()?, place: place.parse().ok()? });
        match Vec::from_iter(name.strip_prefix(Self::SCHEME)?.split(':'))[..] {
            ["filled", table, place] => column(table, place).map(Self::Filled),
            ["empty", table, place] => column(table, place).map(Self::Empty),
            ["same"] => Some(Self::Same),
            ["other"] => Some(Self::Other),
            _ => None,
        }
    }
}

pub(super) enum Value {
    Term(Rc<Term>, Identity),
    Predicate(Predicate),
    Row(usize),
}

impl Clone for Value {
    fn clone(&self) -> Self {
        interrupt::on_copy();
        match *self {
            Self::Term(ref term, identity) => Self::Term(Rc::clone(term), identity),
            Self::Predicate(predicate) => Self::Predicate(predicate),
            Self::Row(row) => Self::Row(row),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Term(left, identity), Self::Term(right, _)) => identity.is_same(left, right),
            (Self::Predicate(left), Self::Predicate(right)) => left == right,
            (Self::Row(left), Self::Row(right)) => left == right,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Term(term, identity) if matches!(**term, Term::Literal(_)) => identity.key(term).hash(hasher),
            Self::Term(term, _) => term.hash(hasher),
            Self::Predicate(predicate) => predicate.hash(hasher),
            Self::Row(row) => row.hash(hasher),
        }
    }
}

/// A column that may supply keys of one kind to another.
#[derive(PartialEq, Eq, Hash)]
struct KeySupply {
    from: Column,
    to: Column,
    kind: Discriminant<Term>,
}

pub(super) struct Tables<'a, 'r> {
    solver: &'a Solver<'r>,
    tables: RefCell<Vec<Table>>,
    path_ends: IndexSet<TermPattern>,
    /// For paths and `DESCRIBE`: by predicate, the table of its triples.
    triples: RefCell<FxHashMap<Option<Rc<Term>>, usize>>,
    /// How many rows of each supply have been looked at.
    taken: RefCell<FxHashMap<KeySupply, usize>>,
    /// The evaluator takes a failure within `EXISTS` for a solution, so it is kept here.
    failure: RefCell<Option<Error>>,
}

#[derive(Debug, thiserror::Error)]
#[error("a basic graph pattern could not be solved")]
pub(super) struct Failed;

pub(super) fn row_of(solution: &spareval::QuerySolution) -> Row {
    solution.values().iter().map(|term| term.clone().map(Term::from)).collect()
}

impl<'a, 'r> Tables<'a, 'r> {
    pub fn new(solver: &'a Solver<'r>, tables: Vec<Table>, path_ends: IndexSet<TermPattern>) -> Self {
        let (triples, taken, failure) = Default::default();
        Self { solver, tables: RefCell::new(tables), path_ends, triples, taken, failure }
    }

    /// Runs `work` with an evaluator that stops when the request does.
    pub fn evaluate<T>(&self, work: impl FnOnce(&QueryEvaluator) -> Result<T>) -> Result<T> {
        let evaluator = operators::evaluator(&self.solver.notes, self.solver.identity());
        self.checked(Ok(interrupt::watching(self.solver.meter(), || work(&evaluator))?))
    }

    /// Gives the tables that the evaluator makes their rows. Each reads only those before it.
    pub fn fill_evaluated(&self, base: Option<&oxiri::Iri<String>>) -> Result<()> {
        let count = self.tables.borrow().len();
        for number in 0..count {
            let Some(pattern) = self.tables.borrow_mut()[number].take_algebra() else { continue };
            let query = Query::Select { dataset: None, pattern, base_iri: base.cloned() };
            let rows = self.evaluate(|evaluator| {
                let QueryResults::Solutions(solutions) = self.checked(evaluator.prepare(&query).execute(self))? else {
                    return Ok(Vec::new());
                };
                let row = |solution| self.checked(solution).map(|solution| row_of(&solution));
                solutions.map(row).collect()
            })?;
            self.tables.borrow_mut()[number].fill(rows);
        }
        Ok(())
    }

    fn value(&self, term: &Rc<Term>) -> Value {
        Value::Term(Rc::clone(term), self.solver.identity())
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

    /// The rows that have `term` in `column`. The evaluator asks for one key at a time, so a miss also fetches for those
    /// that it is likely to ask for next.
    fn with(&self, column: Column, term: &Term) -> Result<Rc<[usize]>> {
        let identity = self.solver.identity();
        let (mut tables, key) = (self.tables.borrow_mut(), identity.key(term));
        if let Some(known) = tables[column.table].known(column.place, &key, identity) {
            return Ok(known);
        }
        let (own, mut keys) = (&tables[column.table], IndexSet::from([key.clone()]));
        for supply in self.supplies(&tables, column) {
            let mut taken = self.taken.borrow_mut();
            let next = taken.entry(KeySupply { from: supply, to: column, kind: discriminant(term) }).or_default();
            while keys.len() < own.batch() && *next < tables[supply.table].len() {
                let key = tables[supply.table].cell(*next, supply.place).map(|term| identity.key(term));
                // `DESCRIBE` goes on only from blank nodes, and no step from a literal.
                keys.extend(
                    key.filter(|key| discriminant(key) == discriminant(term) && !own.has_sought(column.place, key)),
                );
                *next += 1;
            }
        }
        tables[column.table].fetch(self.solver, column.place, keys)?;
        Ok(tables[column.table].known(column.place, &key, identity).unwrap_or_default())
    }

    /// The other columns that have the variable of `column`. The steps and ends of paths count as one variable.
    fn supplies(&self, tables: &[Table], column: Column) -> Vec<Column> {
        let variable = |Column { table, place }| {
            let is_step = place < 2 && self.triples.borrow().values().any(|&its| its == table);
            Some(&tables[table].variables[place]).filter(|own| !is_step && !self.path_ends.contains(*own))
        };
        let all = (0..tables.len())
            .flat_map(|table| (0..tables[table].variables.len()).map(move |place| Column { table, place }));
        all.filter(|&other| other != column && variable(other) == variable(column)).collect()
    }

    /// The table of the triples that have `predicate`, or of all.
    fn triples_table(&self, predicate: Option<&Rc<Term>>) -> Result<usize> {
        if let Some(&known) = self.triples.borrow().get(&predicate.cloned()) {
            return Ok(known);
        }
        let pattern = Pattern::any_triple(predicate.map(|name| &**name));
        let mut table = None;
        if let [subject, object, TermPattern::Variable(any)] = pattern.variables.as_slice() {
            let triple =
                TriplePattern { subject: subject.clone(), predicate: any.clone().into(), object: object.clone() };
            let inner = GraphPattern::Bgp { patterns: vec![triple] };
            table = Table::of_statement(&mut Pushdown::new(self.solver), &inner, pattern.variables.clone())?
                .map(|(table, _)| table);
        }
        let mut tables = self.tables.borrow_mut();
        tables.push(table.unwrap_or_else(|| Table::of_pattern(pattern, Vec::new(), u64::MAX)));
        self.triples.borrow_mut().insert(predicate.cloned(), tables.len() - 1);
        Ok(tables.len() - 1)
    }

    fn own_triples(
        &self,
        predicate: Predicate,
        subject: Option<&Value>,
        object: Option<&Value>,
    ) -> Result<Vec<[Value; 3]>> {
        let ends = match predicate {
            Predicate::Filled(column) | Predicate::Empty(column) => {
                return self.cells(predicate, column, subject, object);
            }
            Predicate::Same => subject.or(object).zip(object.or(subject)).filter(|(from, to)| from == to),
            Predicate::Other => subject.zip(object).filter(|(from, to)| from != to),
        };
        Ok(ends.map(|(from, to)| [from.clone(), Value::Predicate(predicate), to.clone()]).into_iter().collect())
    }

    fn cells(
        &self,
        predicate: Predicate,
        column: Column,
        row: Option<&Value>,
        asked: Option<&Value>,
    ) -> Result<Vec<[Value; 3]>> {
        let Some(width) = self.tables.borrow().get(column.table).map(|table| table.variables.len()) else {
            return Ok(Vec::new());
        };
        let rows = match (row, asked) {
            (Some(&Value::Row(row)), _) => [row].into(),
            (None, Some(Value::Term(term, _))) if column.place < width => self.with(column, term)?,
            (None, None) => self.tables.borrow_mut()[column.table].all(self.solver)?,
            _ => Rc::default(),
        };
        let read = &self.tables.borrow()[column.table];
        let triple = |&row: &usize| {
            let value = match (predicate, read.cell(row, column.place)) {
                (Predicate::Filled(_), Some(term)) => self.value(term),
                (Predicate::Empty(_), None) => Value::Row(row),
                _ => return None,
            };
            let value = asked.map_or(Some(&value), |asked| (*asked == value).then_some(asked))?;
            Some([Value::Row(row), Value::Predicate(predicate), value.clone()])
        };
        Ok(rows.iter().filter_map(triple).collect())
    }

    fn triples(&self, [subject, predicate, object]: [Option<&Rc<Term>>; 3]) -> Result<Vec<[Value; 3]>> {
        let table = self.triples_table(predicate)?;
        let rows = match (subject, object) {
            (Some(subject), _) => self.with(Column { table, place: 0 }, subject)?,
            (None, Some(object)) => self.with(Column { table, place: 1 }, object)?,
            (None, None) => self.tables.borrow_mut()[table].all(self.solver)?,
        };
        let read = &self.tables.borrow()[table];
        let triple = |&row: &usize| {
            let own = read
                .cell(row, 1)
                .filter(|own| object.is_none_or(|object| self.solver.identity().is_same(own, object)))?;
            Some([read.cell(row, 0)?, predicate.or(read.cell(row, 2))?, object.unwrap_or(own)])
        };
        Ok(rows.iter().filter_map(triple).map(|triple| triple.map(|term| self.value(term))).collect())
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
        let terms = asked.map(|value| if let Some(Value::Term(term, _)) = value { Some(term) } else { None });
        let found = match predicate {
            _ if graph != Some(None) => Ok(Vec::new()),
            Some(&Value::Predicate(predicate)) => self.own_triples(predicate, subject, object),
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
        let own = if let oxrdf::Term::NamedNode(name) = &term { Predicate::named(name.as_str()) } else { None };
        Ok(own.map_or_else(|| self.value(&Rc::new(term.into())), Value::Predicate))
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
            Value::Term(term, _) => (&*term).into(),
            Value::Predicate(predicate) => predicate.name().into(),
            Value::Row(row) => oxrdf::BlankNode::new_from_unique_id(row as u128).into(),
        })
    }
}
