//! Settles goals by looking for a counter-model, on only the ground clauses that the search reaches.
//!
//! A change to an interpretation can violate only the clause instances that hold the changed atom
//! (`instances`). Each of those is repaired by a further change (`repair`). Where that runs into a
//! conflict, a SAT solver is given the instances met so far (`solver`): it refutes them, or shows a
//! better way to choose.
//!
//! The interpretation is either *partial* or a *model*. A partial one starts empty; once every
//! instance that it touches is satisfied, it can be laid over any model of a consistent knowledge
//! base. The stars of open groups need all their atoms decided, so for those it takes a `background`
//! that decides most. A [`Model`] of all the facts decides every atom, and is repaired around each goal.
//!
//! Only a model can have `equality`, `rules`, `values` that are in no fact, or `stars` that reach nominals.

mod agenda;
mod background;
mod blocked;
mod counting;
mod equality;
mod instances;
mod interpretation;
mod joins;
mod repair;
mod rules;
mod solver;
mod stars;
mod values;

use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Lit};
use rustc_hash::FxHashSet;

use crate::Result;
use crate::clause_index::ClauseIndex;
use crate::extensions::Extensions;
use crate::ground::{GroundAtom, GroundLiteral, Instance, Task};
use crate::model::{Model, Truth};
use crate::stored::Lookups;
pub(crate) use background::Background;
use interpretation::{Interpretation, Purpose, Value};
use repair::{Mode, Round};
use solver::Solver;

/// An interpretation, and what searches in it have found.
///
/// Invariant: between calls, no atom is chosen, and the interpretation satisfies every instance that the facts given
/// to [`extend`](Self::extend) reach, but for the tasks that it returned as failed.
pub(crate) struct Search<'a> {
    interpretation: Interpretation<'a>,
    /// Literals that some model makes false.
    refuted: FxHashSet<GroundLiteral>,
    searches: u64,
    most_fetched: usize,
}

/// What came of trying to satisfy an assumption and some tasks.
enum Settled {
    Satisfied,
    /// Forced repairs alone ran into a conflict.
    RefutedByPropagation,
    RefutedBy(Box<Solver>),
    /// It has fetched too much.
    GaveUp,
}

impl Settled {
    fn is_refuted(&self) -> bool {
        matches!(self, Self::RefutedByPropagation | Self::RefutedBy(_))
    }
}

impl<'a> Search<'a> {
    /// A search from a partial interpretation, or from `model`.
    pub fn new(
        extensions: &'a Extensions,
        index: &Arc<ClauseIndex>,
        model: Option<Model>,
        lookups: &Lookups<'_>,
    ) -> Self {
        let meter = Arc::clone(lookups.snapshot.meter());
        let interpretation =
            Interpretation::new(extensions, Arc::clone(index), model, Arc::new(move || meter.is_stopped()));
        Self { interpretation, refuted: FxHashSet::default(), searches: 0, most_fetched: usize::MAX }
    }

    /// The same partial search, for goals that open groups bear on. It gives up once `lookups` have this size.
    pub fn against(mut self, background: Background, most_fetched: usize) -> Self {
        (self.interpretation.background, self.most_fetched) = (Some(background), most_fetched);
        self
    }

    /// The same search, for goals that are all of this class, or all edges. Its model then serves no other goal.
    pub fn only_for(mut self, class: Option<Lit>) -> Self {
        self.interpretation.purpose = Purpose::Goals(class.filter(|lit| lit.is_positive()).map(Lit::concept));
        self
    }

    /// How many goals have needed a search for a counter-model.
    pub fn searches(&self) -> u64 {
        self.searches
    }

    /// The concepts that the model gives `individual`, sorted.
    pub fn concepts(&self, individual: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Concept>> {
        self.interpretation.concepts(individual, lookups)
    }

    pub fn into_model(self) -> Model {
        self.interpretation.model.unwrap_or_default()
    }

    /// The checks for an individual that the interpretation has not seen.
    pub fn checks_for_newcomer(&self, individual: Id) -> impl Iterator<Item = Task> {
        self.interpretation.index.for_everyone.iter().map(move |&item| Task::Check(item, individual))
    }

    /// Makes room in the model for an individual that may be in no fact.
    pub fn admit(&mut self, individual: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        let mut violated = Vec::new();
        for &item in &self.interpretation.index.for_everyone {
            self.interpretation.check(item, individual, lookups, &mut violated)?;
        }
        if !violated.is_empty() {
            self.extend(&[], self.checks_for_newcomer(individual).collect(), 1, lookups)?;
        }
        Ok(())
    }

    /// Makes room for the individuals that a query's class expressions name, and no fact does.
    pub fn admit_nominals(&mut self, lookups: &mut Lookups<'_>) -> Result<()> {
        self.interpretation.extensions.unstored.ids().try_for_each(|individual| self.admit(individual, lookups))
    }

    /// Takes in facts that the extensions have gained, and makes `checks`. Returns what cannot be
    /// repaired, up to `limit` of it.
    pub fn extend(
        &mut self,
        new_facts: &[GroundLiteral],
        checks: Vec<Task>,
        limit: usize,
        lookups: &mut Lookups<'_>,
    ) -> Result<Vec<Task>> {
        let mut tasks: Vec<_> = new_facts.iter().map(|&fact| Task::Follow(fact)).chain(checks).collect();
        let Some(model) = &self.interpretation.model else {
            return Ok(if self.settle(None, &tasks, lookups)?.is_refuted() { tasks } else { Vec::new() });
        };
        let was_blank = model.is_blank();
        for fact in new_facts.iter().filter(|fact| matches!(fact.atom, GroundAtom::Class(..))) {
            self.interpretation.set(fact.atom, if fact.sign { Truth::Certain } else { Truth::False }, lookups)?;
        }
        if !was_blank {
            // A supposed atom satisfies the instances that would make it certain, so those are sought without any.
            let deduced = self.deduce(&tasks, lookups)?;
            tasks.extend(deduced.into_iter().map(Task::Follow));
        }
        let round = Round::new(&mut self.interpretation, Mode::Growing, None, tasks.into_iter());
        let grown = if was_blank { round } else { round.after_guesses() }.run(lookups)?;
        let mut failed = Vec::new();
        for conflict in grown.conflicts {
            if failed.len() < limit && self.settle(None, &[conflict], lookups)?.is_refuted() {
                failed.push(conflict);
            }
        }
        // What one repair chose may have been undone by the next, and the new facts may entail more.
        self.refuted.clear();
        Ok(failed)
    }

    /// Makes certain what `tasks` force. Returns those of the atoms that were false.
    fn deduce(&mut self, tasks: &[Task], lookups: &mut Lookups<'_>) -> Result<Vec<GroundLiteral>> {
        self.see(Truth::Certain);
        let report = Round::new(&mut self.interpretation, Mode::Deducing, None, tasks.iter().copied()).run(lookups);
        self.see(Truth::Supposed);
        Ok(report?.deduced)
    }

    fn see(&mut self, least_true: Truth) {
        self.interpretation.least_true = least_true;
        self.interpretation.hubs.get_mut().clear();
        self.interpretation.forget_what_was_seen();
    }

    /// Whether `goal` holds in every model.
    pub fn entails(&mut self, goal: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<bool> {
        // Only a search against a background can give up.
        Ok(self.try_entails(goal, lookups)? == Some(true))
    }

    /// As [`entails`](Self::entails); `None` if it gives up.
    pub fn try_entails(&mut self, goal: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<Option<bool>> {
        let value = self.interpretation.value(goal.atom, lookups)?;
        if let Value::Fixed(truth) = value {
            return Ok(Some(truth == goal.sign));
        }
        // Two individuals may be one by way of others.
        let joined = self
            .interpretation
            .as_equation(goal.atom)
            .map(|[x, y]| self.interpretation.are_one(x, y, lookups))
            .transpose()?;
        if joined.or(value.truth()) == Some(!goal.sign) || self.refuted.contains(&goal) {
            return Ok(Some(false));
        }
        self.searches += 1;
        Ok(match self.settle(Some(!goal), &[], lookups)? {
            Settled::GaveUp => None,
            Settled::Satisfied => Some(false),
            Settled::RefutedByPropagation | Settled::RefutedBy(_) => {
                if joined != Some(true) {
                    self.interpretation.proved.insert(goal.atom, goal.sign);
                }
                Some(true)
            }
        })
    }

    /// The instances by which the stored facts refute `assumption` or fail `tasks`, if they do.
    pub fn refutation(
        mut self,
        assumption: Option<GroundLiteral>,
        tasks: &[Task],
        lookups: &mut Lookups<'_>,
    ) -> Result<Option<Vec<Instance>>> {
        self.interpretation.doubts_all = true;
        self.interpretation.proved.clear();
        if let Some(assumption) = assumption
            && let Value::Fixed(truth) = self.interpretation.value(assumption.atom, lookups)?
        {
            return Ok(if truth == assumption.sign { None } else { Some(Vec::new()) });
        }
        Ok(match self.settle(assumption, tasks, lookups)? {
            Settled::Satisfied | Settled::GaveUp => None,
            Settled::RefutedByPropagation => Some(Vec::new()),
            Settled::RefutedBy(solver) => Some(solver.into_core()),
        })
    }

    /// Makes `assumption` true and does `tasks`. If that cannot be, it changes nothing.
    ///
    /// Ends, since a round that meets only instances that the solver has follows its solution to
    /// the end, and there are finitely many instances.
    fn settle(
        &mut self,
        assumption: Option<GroundLiteral>,
        tasks: &[Task],
        lookups: &mut Lookups<'_>,
    ) -> Result<Settled> {
        let mut guide: Option<Box<Solver>> = None;
        loop {
            let mut round = Round::new(&mut self.interpretation, Mode::Trying, guide.as_deref(), tasks.iter().copied());
            if let Some(assumption) = assumption {
                round.choose(assumption, lookups)?;
            }
            let report = round.fetching_at_most(self.most_fetched).run(lookups)?;
            if report.has_given_up {
                self.interpretation.undo_choices();
                return Ok(Settled::GaveUp);
            }
            if report.conflicts.is_empty() {
                self.refuted.extend(self.interpretation.keep_choices().map(|chosen| !chosen));
                return Ok(Settled::Satisfied);
            }
            self.interpretation.undo_choices();
            let interpretation = &self.interpretation;
            if !report.has_guessed && !interpretation.doubts_all {
                return Ok(Settled::RefutedByPropagation);
            }
            let mut solver = guide.unwrap_or_else(|| Box::new(Solver::new(interpretation)));
            if let Some(assumption) = assumption {
                solver.assert(assumption, interpretation, lookups)?;
            }
            for instance in report.met {
                solver.add(instance, interpretation, lookups)?;
            }

            if !solver.is_satisfiable()? {
                return Ok(Settled::RefutedBy(solver));
            }
            guide = Some(solver);
        }
    }
}
