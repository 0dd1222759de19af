//! The solutions of a basic graph pattern.
//!
//! Triples about classes and properties are looked up in the hierarchies, and a variable that is
//! still in class or property position takes each name in turn. What is left is a conjunctive query.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use dlog_abox_store::algebra::Prepared;
use dlog_abox_store::{Meter, StoreError};
use dlog_inference::stored::encoding;
use dlog_inference::{Engine, Planned, Restriction, Scope, Strategy};
use dlog_translator::owl::Term;
use dlog_translator::owl::vocabulary::RDF;
use indexmap::IndexSet;

use super::conjunction::Conjunction;
use super::operators::Notes;
use super::pattern::{Node, Pattern};
use super::restrictions::Restrictions;
use super::schema::Schema;
use super::vocabulary::{is_kind, is_relation};
use crate::version::Reading;
use crate::{Error, Result, Stats};

/// A term for each variable of a pattern that is bound.
pub(super) type Row = Vec<Option<Term>>;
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

/// What is left of a pattern once it has its classes and properties.
pub(super) struct Expansion {
    pub row: Row,
    /// They are about facts.
    pub triples: Vec<[Node; 3]>,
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
        self.doubts.into_inner().into_iter().chain(self.schema.doubts()).chain(self.notes.doubts()).collect()
    }

    pub fn engine(&self) -> Engine<'a> {
        self.reading.engine
    }

    pub fn is_mapped(&self) -> bool {
        self.reading.version.note.is_mapped
    }

    /// Whether the store may be asked for more than basic graph patterns.
    pub fn may_push_down(&self) -> bool {
        self.strategy.pushdown && self.reading.engine.stored.runs_sql()
    }

    /// The doubts that patterns have left so far.
    pub fn pattern_doubts(&self) -> Vec<String> {
        self.doubts.borrow().iter().cloned().chain(self.schema.doubts()).collect()
    }

    pub fn add_doubts(&self, doubts: &[String]) {
        self.doubts.borrow_mut().extend(doubts.iter().cloned());
    }

    /// Gives `sink` the solutions of a statement.
    pub fn run(&self, prepared: &Prepared, sink: &mut Sink<'_>) -> Result<()> {
        let (mut failure, mut count) = (None, 0);
        let outcome = self.reading.engine.stored.run(prepared, &mut |terms| {
            count += 1;
            let decoded = |term: &Option<dlog_abox_store::Term<'_>>| term.clone().map(encoding::decoded).transpose();
            let row = terms.iter().map(decoded).collect::<Result<_, _>>();
            failure = row.map_err(Error::from).and_then(&mut *sink).err();
            if failure.is_some() { Err(StoreError::Stopped) } else { Ok(()) }
        });
        failure.map_or(Ok(()), Err)?;
        self.notes.add(outcome?);
        self.stats.update(|mut stats| {
            stats.settled.store += count;
            stats
        });
        Ok(())
    }

    /// Gives `sink` the solutions that extend `given`, up to `limit` of them. Some may fail the `restrictions`.
    pub fn solve(
        &self,
        pattern: &Pattern,
        given: Row,
        restrictions: &Restrictions,
        limit: Option<usize>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        self.wanted.set(limit);
        self.expand(&pattern.triples, given, restrictions, &mut |expansion| self.facts(expansion, restrictions, sink))
    }

    /// All expansions of `pattern`; `None` if there are more than the `most`.
    pub fn expansions(
        &self,
        pattern: &Pattern,
        restrictions: &Restrictions,
        most: usize,
    ) -> Result<Option<Vec<Expansion>>> {
        let mut expansions = Vec::new();
        self.wanted.set(None);
        self.expand(&pattern.triples, vec![None; pattern.variables.len()], restrictions, &mut |expansion| {
            expansions.push(expansion);
            self.wanted.set(Some((most + 1).saturating_sub(expansions.len())));
            Ok(())
        })?;
        Ok((expansions.len() <= most).then_some(expansions))
    }

    fn expand(
        &self,
        triples: &[[Node; 3]],
        row: Row,
        restrictions: &Restrictions,
        visit: &mut dyn FnMut(Expansion) -> Result<()>,
    ) -> Result<()> {
        self.meter().check()?;
        let mut triples = filled(triples, &row);
        let each = |place: usize, names: Vec<Term>| names.into_iter().map(|name| vec![(place, name)]).collect();
        let given = |node: &Node| {
            let &Node::Variable(place) = node else { return None };
            restrictions.iter().find_map(|(its, restriction)| match restriction {
                Restriction::Among(terms) | Restriction::Equal(terms) if *its == place => {
                    let names = terms.iter().filter(|term| matches!(term, Term::Named(_)));
                    Some((place, Vec::from_iter(names.cloned().collect::<IndexSet<_>>())))
                }
                _ => None,
            })
        };
        let among = |place: usize, mut names: Vec<Term>| {
            if let Some((_, given)) = given(&Node::Variable(place)) {
                names.retain(|name| given.contains(name));
            }
            each(place, names)
        };
        let bindings: Vec<Vec<(usize, Term)>> = match triples.iter().map(need).zip(0..).min() {
            _ if self.wanted.get() == Some(0) => return Ok(()),
            None | Some((Need::Facts, _)) => return visit(Expansion { row, triples }),
            Some((Need::Property(place), _)) => among(place, self.schema.predicates()?),
            Some((Need::Class(place), _)) => among(place, self.schema.types()?),
            Some((Need::Schema(_), place)) => match triples[place].iter().find_map(given) {
                Some((variable, names)) => each(variable, names),
                None => self.schema.matches(&triples.remove(place))?,
            },
        };
        bindings.into_iter().try_for_each(|binding| {
            let mut row = row.clone();
            let fits = binding.into_iter().all(|(place, term)| *row[place].get_or_insert_with(|| term.clone()) == term);
            if fits { self.expand(&triples, row, restrictions, visit) } else { Ok(()) }
        })
    }

    /// Plans triples about facts, whose variables have these `numbers`. `None` if they plainly have no solution.
    pub fn plan(
        &self,
        triples: Vec<[Node; 3]>,
        restrictions: &Restrictions,
        numbers: &[usize],
    ) -> Result<Option<Planned>> {
        let Some(conjunction) = Conjunction::new(triples, restrictions)? else { return Ok(None) };
        let scope = Scope { strategy: self.strategy, restrictions: &conjunction.restrictions, ..Scope::default() };
        let variables: Vec<_> = conjunction.places.iter().map(|&place| numbers[place]).collect();
        let mut planned = self.reading.engine.plan(&conjunction.query, &scope, &variables)?;
        self.add_doubts(&planned.doubts);
        planned.pattern = planned.pattern.filter(|_| conjunction.must_be_named.is_empty());
        Ok(Some(planned))
    }

    fn facts(
        &self,
        Expansion { row, triples }: Expansion,
        restrictions: &Restrictions,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let Some(Conjunction { query, places, restrictions, must_be_named }) = Conjunction::new(triples, restrictions)?
        else {
            return Ok(());
        };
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
        if query.atoms.is_empty() {
            return emit(Vec::new());
        }
        let limit = self.wanted.get().filter(|_| must_be_named.is_empty());
        let scope = Scope { strategy: self.strategy, limit, restrictions: &restrictions, ..Scope::default() };
        let answer = self.reading.answer(&query, &scope, &mut emit)?;
        self.stats.update(|sum| sum.and(answer.stats));
        self.doubts.borrow_mut().extend(answer.warnings.into_iter().filter(|_| !answer.complete));
        Ok(())
    }
}
