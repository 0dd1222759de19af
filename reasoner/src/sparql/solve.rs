//! The solutions of a basic graph pattern.
//!
//! Triples about classes and properties are looked up in the hierarchies, and a variable that is
//! still in class or property position takes each name in turn. What is left is a conjunctive query.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use dlog_abox_store::Meter;
use dlog_inference::stored::encoding;
use dlog_inference::{Argument, Atom, Query, Scope, Strategy};
use dlog_translator::owl::vocabulary::{OWL, RDF};
use dlog_translator::owl::{Expression, Property, Term};
use indexmap::IndexSet;

use super::operators::Notes;
use super::pattern::{Node, Pattern};
use super::schema::Schema;
use super::unsupported;
use super::vocabulary::{is_kind, is_relation};
use crate::version::Reading;
use crate::{Result, Stats};

/// A term for each variable of a pattern that is bound.
type Row = Vec<Option<Term>>;
type Sink<'a> = dyn FnMut(Row) -> Result<()> + 'a;

pub(super) struct Solver<'a> {
    reading: &'a Reading<'a>,
    strategy: Strategy,
    schema: Schema<'a>,
    /// How many more solutions are wanted.
    wanted: Cell<Option<usize>>,
    doubts: RefCell<IndexSet<String>>,
    stats: Cell<Stats>,
    pub notes: Arc<Notes>,
}

/// What to do about a triple, the most urgent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// It is about classes or properties, and has this many variables.
    Schema(usize),
    Property(usize),
    Class(usize),
    Facts,
}

fn need([subject, predicate, object]: &[Node; 3]) -> Need {
    let in_schema =
        Need::Schema([subject, object].into_iter().filter(|node| matches!(node, Node::Variable(_))).count());
    match (predicate, object) {
        (&Node::Variable(place), _) => Need::Property(place),
        (Node::Term(Term::Named(name)), _) if name.strip_prefix(RDF) == Some("type") => match object {
            &Node::Variable(place) => Need::Class(place),
            Node::Term(Term::Named(class)) if is_kind(class) => in_schema,
            _ => Need::Facts,
        },
        (Node::Term(Term::Named(name)), _) if is_relation(name) => in_schema,
        _ => Need::Facts,
    }
}

pub(super) fn is_about_facts(triple: &[Node; 3]) -> bool {
    need(triple) == Need::Facts
}

/// `triples`, with the terms of `row` in the place of its variables.
pub(super) fn filled(triples: &[[Node; 3]], row: &[Option<Term>]) -> Vec<[Node; 3]> {
    let node = |node: &Node| match node {
        &Node::Variable(place) if let Some(term) = &row[place] => Node::Term(term.clone()),
        other => other.clone(),
    };
    triples.iter().map(|triple| triple.each_ref().map(node)).collect()
}

impl<'a> Solver<'a> {
    pub fn new(reading: &'a Reading<'a>, strategy: Strategy) -> Self {
        let (wanted, stats, notes) = Default::default();
        let doubts = RefCell::new(reading.version.premises.missing_imports.iter().cloned().collect());
        Self { reading, strategy, schema: Schema::new(reading), wanted, doubts, stats, notes }
    }

    /// The work of resolution so far.
    pub fn stats(&self) -> Stats {
        self.stats.get()
    }

    pub fn meter(&self) -> &Arc<Meter> {
        self.reading.engine.snapshot.meter()
    }

    /// Why a solution may have been missed.
    pub fn into_doubts(self) -> IndexSet<String> {
        self.doubts.into_inner().into_iter().chain(self.schema.into_doubts()).chain(self.notes.doubts()).collect()
    }

    /// Gives `sink` the solutions that extend `given`, up to `limit` of them.
    pub fn solve(&self, pattern: &Pattern, given: Row, limit: Option<usize>, sink: &mut Sink<'_>) -> Result<()> {
        self.wanted.set(limit);
        self.extend(&pattern.triples, given, sink)
    }

    fn extend(&self, triples: &[[Node; 3]], row: Row, sink: &mut Sink<'_>) -> Result<()> {
        self.meter().check()?;
        let mut triples = filled(triples, &row);
        let bindings: Vec<Vec<(usize, Term)>> = match triples.iter().map(need).zip(0..).min() {
            _ if self.wanted.get() == Some(0) => return Ok(()),
            None | Some((Need::Facts, _)) => return self.facts(triples, row, sink),
            Some((Need::Property(place), _)) => {
                self.schema.predicates()?.into_iter().map(|name| vec![(place, name)]).collect()
            }
            Some((Need::Class(place), _)) => self.schema.types()?.into_iter().map(|name| vec![(place, name)]).collect(),
            Some((Need::Schema(_), place)) => self.schema.matches(&triples.remove(place))?,
        };
        bindings.into_iter().try_for_each(|binding| {
            let mut row = row.clone();
            let fits = binding.into_iter().all(|(place, term)| *row[place].get_or_insert_with(|| term.clone()) == term);
            if fits { self.extend(&triples, row, sink) } else { Ok(()) }
        })
    }

    fn facts(&self, triples: Vec<[Node; 3]>, row: Row, sink: &mut Sink<'_>) -> Result<()> {
        let (mut places, mut atoms, mut must_be_named) = (IndexSet::new(), Vec::new(), Vec::new());
        for [subject, predicate, object] in triples {
            let mut argument = |node: Node| match node {
                Node::Variable(place) => Ok(Argument::Variable(places.insert_full(place).0.to_string())),
                Node::Term(term) => Ok(Argument::Constant(term)),
                Node::Class(_) => Err(unsupported("a class expression in the place of an individual")),
            };
            let (Node::Term(Term::Named(predicate)), false) =
                (predicate, matches!(subject, Node::Term(Term::Literal(_))))
            else {
                return Ok(());
            };
            if predicate.strip_prefix(RDF) != Some("type") {
                atoms.push(Atom::Property(Property::named(predicate), argument(subject)?, argument(object)?));
                continue;
            }
            // Whatever has a name is entailed to be a thing, but only the individuals of the data are solutions.
            if matches!(&subject, Node::Term(term) if !self.is_individual(term)?) {
                return Ok(());
            }
            let class = match (object, &subject) {
                (Node::Term(Term::Named(name)), _) if name.strip_prefix(OWL) != Some("NamedIndividual") => {
                    Expression::Name(name)
                }
                (Node::Term(Term::Named(_)), Node::Term(Term::Named(_))) => Expression::thing(),
                (Node::Term(Term::Named(_)), &Node::Variable(place)) => {
                    must_be_named.push(place);
                    Expression::thing()
                }
                (Node::Class(class), _) => class,
                _ => return Ok(()),
            };
            atoms.push(Atom::Class(class, argument(subject)?));
        }
        let mut emit = |terms: Vec<Term>| {
            let mut row = row.clone();
            places.iter().zip(terms).for_each(|(&place, term)| row[place] = Some(term));
            if self.wanted.get() == Some(0)
                || must_be_named.iter().any(|&place| matches!(row[place], Some(Term::Blank(_))))
            {
                return Ok(());
            }
            self.wanted.set(self.wanted.get().map(|wanted| wanted - 1));
            sink(row)
        };
        if atoms.is_empty() {
            return emit(Vec::new());
        }
        let query = Query { head: (0..places.len()).map(|number| number.to_string()).collect(), atoms };
        let limit = self.wanted.get().filter(|_| must_be_named.is_empty());
        let answer = self.reading.answer(&query, &Scope { strategy: self.strategy, limit, among: &[] }, &mut emit)?;
        self.stats.update(|sum| sum.and(answer.stats));
        self.doubts.borrow_mut().extend(answer.warnings.into_iter().filter(|_| !answer.complete));
        Ok(())
    }

    fn is_individual(&self, term: &Term) -> Result<bool> {
        let ids = encoding::ids(self.reading.engine.snapshot, std::slice::from_ref(term))?;
        Ok(!self.reading.engine.individuals_among(ids.into_iter().flatten().collect())?.is_empty())
    }
}
