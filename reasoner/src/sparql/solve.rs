//! The solutions of a basic graph pattern, from those of its [expansions](super::expansion).

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::sync::Arc;

use dlog_abox_store::algebra::Prepared;
use dlog_abox_store::{Meter, StoreError};
use dlog_inference::stored::encoding;
use dlog_inference::{Engine, Planned, Restriction, Scope, Strategy};
use dlog_translator::owl::Term;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;

use super::conjunction::Conjunction;
use super::expansion::{Expander, Expansion, is_about_facts};
use super::identity::Identity;
use super::operators::Notes;
use super::pattern::{Node, Pattern, Row};
use super::restrictions::Restrictions;
use super::schema::Schema;
use crate::version::Reading;
use crate::{Error, Result, Stats};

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

impl<'a> Solver<'a> {
    pub fn new(reading: &'a Reading<'a>, strategy: Strategy) -> Self {
        let (wanted, stats, notes) = Default::default();
        let doubts = RefCell::new(reading.engine.premises.missing_imports.iter().cloned().collect());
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

    pub fn is_stated(&self) -> bool {
        self.schema.is_stated()
    }

    pub fn identity(&self) -> Identity {
        if self.is_stated() { Identity::BySpelling } else { Identity::ByValue }
    }

    /// Call it with the whole of a query, before any of its patterns is solved.
    pub fn prepare_for(&self, algebra: &mut GraphPattern) {
        self.schema.prepare_for(algebra);
    }

    pub fn pattern(&self, triples: &[TriplePattern]) -> Result<Pattern> {
        Pattern::new(triples, !self.is_stated())
    }

    /// Whether `pattern` is one conjunctive query.
    pub fn is_conjunctive(&self, pattern: &Pattern) -> bool {
        pattern.triples.iter().all(|triple| is_about_facts(triple, self.is_stated()))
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
        let visit = &mut |expansion| {
            if self.wanted.get() != Some(0) {
                self.facts(expansion, restrictions, sink)?;
            }
            Ok(if self.wanted.get() == Some(0) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        Expander { schema: &self.schema, meter: self.meter(), restrictions, visit }.run(&pattern.triples, given)
    }

    /// All expansions of `pattern`; `None` if they have more than the `most` rows.
    pub fn expansions(
        &self,
        pattern: &Pattern,
        restrictions: &Restrictions,
        most: usize,
    ) -> Result<Option<Vec<Expansion>>> {
        let (mut expansions, mut count) = (Vec::new(), 0);
        let visit = &mut |expansion: Expansion| {
            count += expansion.rows.len();
            expansions.push(expansion);
            Ok(if count > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let expander = Expander { schema: &self.schema, meter: self.meter(), restrictions, visit };
        expander.run(&pattern.triples, vec![None; pattern.variables.len()])?;
        Ok((count <= most).then_some(expansions))
    }

    fn scope<'s>(&self, restrictions: &'s [(String, Restriction)]) -> Scope<'s> {
        Scope { strategy: self.strategy, restrictions, with_verbatim: true, ..Scope::default() }
    }

    /// Plans triples about facts, whose variables have these `numbers`. `None` if they plainly have no solution.
    pub fn plan(
        &self,
        triples: Vec<[Node; 3]>,
        restrictions: &Restrictions,
        numbers: &[usize],
    ) -> Result<Option<Planned>> {
        let Some(conjunction) = Conjunction::new(triples, restrictions)? else { return Ok(None) };
        let scope = self.scope(&conjunction.restrictions);
        let variables: Vec<_> = conjunction.places.iter().map(|&place| numbers[place]).collect();
        let mut planned = self.reading.engine.plan(&conjunction.query, &scope, &variables)?;
        self.add_doubts(&planned.doubts);
        planned.pattern = planned.pattern.filter(|_| conjunction.must_be_named.is_empty());
        Ok(Some(planned))
    }

    fn facts(
        &self,
        Expansion { rows, triples }: Expansion,
        restrictions: &Restrictions,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let is_settled = |place: &usize| rows.first().is_some_and(|row| row[*place].is_some());
        let variables = triples
            .iter()
            .flatten()
            .filter_map(|node| if let &Node::Variable(place) = node { Some(place) } else { None });
        let shared = IndexSet::<_>::from_iter(variables.filter(is_settled));
        let among =
            |&place: &usize| (place, Restriction::Among(rows.iter().filter_map(|row| row[place].clone()).collect()));
        let restrictions = shared.iter().map(among).chain(restrictions.iter().cloned()).collect();
        let Some(Conjunction { query, places, restrictions, must_be_named }) =
            Conjunction::new(triples, &restrictions)?
        else {
            return Ok(());
        };
        let mut by_shared = FxHashMap::<Vec<_>, Vec<_>>::default();
        for row in &rows {
            by_shared.entry(shared.iter().map(|&place| row[place].clone()).collect()).or_default().push(row);
        }
        let mut emit = |terms: Vec<Term>| {
            let mut found = vec![None; rows.first().map_or(0, Vec::len)];
            places.iter().zip(terms).for_each(|(&place, term)| found[place] = Some(term));
            if must_be_named.iter().any(|&place| matches!(found[place], Some(Term::Blank(_)))) {
                return Ok(());
            }
            let key = Vec::from_iter(shared.iter().map(|&place| found[place].clone()));
            let partners = by_shared.get(&key).map_or(&[][..], Vec::as_slice);
            for (row, found) in partners.iter().zip(std::iter::repeat_n(found, partners.len())) {
                if self.wanted.get() == Some(0) {
                    break;
                }
                self.wanted.set(self.wanted.get().map(|wanted| wanted - 1));
                sink(found.into_iter().zip(*row).map(|(found, settled)| found.or_else(|| settled.clone())).collect())?;
            }
            Ok(())
        };
        if query.atoms.is_empty() {
            return emit(Vec::new());
        }
        let limit = self.wanted.get().filter(|_| must_be_named.is_empty() && shared.is_empty());
        let answer = self.reading.answer(&query, &Scope { limit, ..self.scope(&restrictions) }, &mut emit)?;
        self.stats.update(|sum| sum.and(answer.stats));
        self.doubts.borrow_mut().extend(answer.warnings.into_iter().filter(|_| !answer.complete));
        Ok(())
    }
}
