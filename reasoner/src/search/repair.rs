//! Repairs an interpretation until it satisfies every instance that its changes touch.

use std::collections::VecDeque;
use std::sync::Arc;

use dlog_abox_store::{Id, Set};
use dlog_translator::logic::Lit;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::instances::{Interpretation, Value};
use super::solver::Solver;
use super::{Atom, ClauseIndex, Instance, Item, Literal, Model, Task};
use crate::Result;
use crate::data::{Facts, Sources};

pub(crate) struct Search<'a> {
    interpretation: Interpretation<'a>,
    /// What the model had for each atom that this round changed.
    trail: Vec<(Atom, Option<bool>)>,
    /// Literals that some model makes false.
    refuted: rustc_hash::FxHashSet<Literal>,
    searches: u64,
}

/// Forced repairs come before counting, and both before any guess.
#[derive(Default)]
struct Agenda {
    urgent: VecDeque<Task>,
    later: IndexSet<Task, FxBuildHasher>,
    guesses: VecDeque<Instance>,
    /// Stars cost the most, so once guessing has begun they wait for it to end.
    stars: IndexSet<Task, FxBuildHasher>,
}

impl Agenda {
    fn next_task(&mut self, has_guessed: bool) -> Option<Task> {
        self.urgent
            .pop_front()
            .or_else(|| self.later.pop())
            .or_else(|| if has_guessed && !self.guesses.is_empty() { None } else { self.stars.pop() })
    }
}

impl Extend<Task> for Agenda {
    fn extend<T: IntoIterator<Item = Task>>(&mut self, delayed: T) {
        for task in delayed {
            if matches!(task, Task::Check(Item::Stars, _)) { &mut self.stars } else { &mut self.later }.insert(task);
        }
    }
}

/// One pass of repairs.
#[derive(Default)]
struct Round<'s> {
    agenda: Agenda,
    /// Atoms are only made true, and for good. This builds a model; what it cannot repair is left
    /// in `conflicts`.
    is_growing: bool,
    guide: Option<&'s Solver>,
    met: Vec<Instance>,
    conflicts: IndexSet<Task, FxBuildHasher>,
    has_guessed: bool,
}

impl<'a> Search<'a> {
    /// A search from a partial interpretation, or from `model`.
    pub fn new(sources: &'a Sources, index: &Arc<ClauseIndex>, model: Option<Model>, facts: &Facts<'_>) -> Self {
        let meter = Arc::clone(facts.snapshot.meter());
        let stop = Arc::new(move || meter.is_stopped());
        let interpretation = Interpretation {
            sources,
            index: Arc::clone(index),
            model,
            chosen: FxHashMap::default(),
            proved: FxHashMap::default(),
            doubts_all: false,
            stop,
            hubs: Default::default(),
        };
        Self { interpretation, trail: Vec::new(), refuted: rustc_hash::FxHashSet::default(), searches: 0 }
    }

    /// How many goals have needed a search for a counter-model.
    pub fn searches(&self) -> u64 {
        self.searches
    }

    pub fn model(&self) -> Option<&Model> {
        self.interpretation.model.as_ref()
    }

    /// Builds a model of all the facts, and of one more individual, since no domain is empty.
    /// Returns checks that no model passes, up to `limit` of them.
    pub fn build(&mut self, anyone: Id, limit: usize, facts: &mut Facts<'_>) -> Result<Vec<Task>> {
        let (sources, index) = (self.interpretation.sources, Arc::clone(&self.interpretation.index));
        let (mut new_facts, mut checks) = (Vec::new(), Vec::new());
        for concept in sources.concepts_with_facts() {
            new_facts.extend(
                facts
                    .members(sources.members(concept.lit(true)))?
                    .into_iter()
                    .map(|member| (Atom::Class(concept, member), true)),
            );
        }
        // An item with no condition on a class is not reached from those facts.
        let mut unconditional = std::collections::BTreeMap::<_, Vec<_>>::new();
        for &item in &index.items {
            let role = match item {
                Item::Clause(place) if index.clauses[place].lits().all(Lit::is_positive) => {
                    index.clauses[place].spokes.first().map(|spoke| spoke.requires[0])
                }
                Item::AtMost(place)
                    if let at_most = &sources.translation.theory.at_most[place]
                        && at_most.filler.is_none()
                        && at_most.side.iter().all(|lit| lit.is_positive()) =>
                {
                    Some(at_most.role)
                }
                _ => continue,
            };
            unconditional.entry(role).or_default().push(item);
        }
        for (role, items) in unconditional {
            let centres = facts.members(
                &role.map_or_else(|| sources.everyone.clone(), |role| Set::at_least(1, sources.told(role).clone())),
            )?;
            checks.extend(
                centres
                    .into_iter()
                    .chain([anyone])
                    .flat_map(|centre| items.iter().map(move |&item| Task::Check(item, centre))),
            );
        }
        self.extend(&new_facts, checks, limit, facts)
    }

    /// The checks for an individual that the interpretation has not seen.
    pub fn checks_for_newcomer(&self, individual: Id) -> impl Iterator<Item = Task> {
        let index = &self.interpretation.index;
        let is_unconditional = |item: &&Item| matches!(**item, Item::Clause(place) if index.clauses[place].spokes.is_empty() && index.clauses[place].lits().all(Lit::is_positive));
        index.items.iter().filter(is_unconditional).map(move |&item| Task::Check(item, individual))
    }

    /// Takes in facts that the sources have gained, and makes `checks`. Returns what cannot be
    /// repaired, up to `limit` of it.
    pub fn extend(
        &mut self,
        new_facts: &[Literal],
        checks: Vec<Task>,
        limit: usize,
        facts: &mut Facts<'_>,
    ) -> Result<Vec<Task>> {
        let tasks = new_facts.iter().map(|&fact| Task::Follow(fact));
        let Some(model) = &mut self.interpretation.model else {
            let tasks: Vec<_> = tasks.chain(checks).collect();
            return Ok(if self.settle(None, &tasks, facts)?.is_ok() { Vec::new() } else { tasks });
        };
        for &(atom, sign) in new_facts.iter().filter(|(atom, _)| matches!(atom, Atom::Class(..))) {
            model.set(atom, sign.then_some(true));
        }
        let mut round = Round { is_growing: true, ..Round::default() };
        round.agenda.urgent.extend(tasks.chain(checks));
        self.run(&mut round, facts)?;
        let mut failed = Vec::new();
        for conflict in round.conflicts {
            if failed.len() < limit && self.settle(None, &[conflict], facts)?.is_err() {
                failed.push(conflict);
            }
        }
        Ok(failed)
    }

    /// Whether `goal` holds in every model.
    pub fn entails(&mut self, goal: Literal, facts: &mut Facts<'_>) -> Result<bool> {
        let (atom, sign) = goal;
        match self.interpretation.value(atom, facts)? {
            Value::Fixed(truth) => return Ok(truth == sign),
            value if value.truth() == Some(!sign) || self.refuted.contains(&goal) => return Ok(false),
            _ => {}
        }
        self.searches += 1;
        let is_entailed = self.settle(Some((atom, !sign)), &[], facts)?.is_err();
        if is_entailed {
            self.interpretation.proved.insert(atom, sign);
        }
        Ok(is_entailed)
    }

    /// The instances by which the stored facts refute `assumption` or fail `tasks`, if they do.
    pub fn refutation(
        mut self,
        assumption: Option<Literal>,
        tasks: &[Task],
        facts: &mut Facts<'_>,
    ) -> Result<Option<Vec<Instance>>> {
        self.interpretation.doubts_all = true;
        self.interpretation.proved.clear();
        if let Some((atom, sign)) = assumption
            && let Value::Fixed(truth) = self.interpretation.value(atom, facts)?
        {
            return Ok((truth != sign).then(Vec::new));
        }
        Ok(self
            .settle(assumption, tasks, facts)?
            .err()
            .map(|solver| solver.map_or_else(Vec::new, |solver| solver.into_core())))
    }

    /// Makes `assumption` true and does `tasks`. If that cannot be, it changes nothing, and gives
    /// the solver that showed so, unless none was needed.
    ///
    /// Ends, since a round that meets only instances that the solver has follows its solution to
    /// the end, and there are finitely many instances.
    fn settle(
        &mut self,
        assumption: Option<Literal>,
        tasks: &[Task],
        facts: &mut Facts<'_>,
    ) -> Result<Result<(), Option<Box<Solver>>>> {
        let mut solver: Option<Box<Solver>> = None;
        loop {
            let mut round = Round { guide: solver.as_deref(), ..Round::default() };
            round.agenda.urgent.extend(tasks);
            assumption.into_iter().for_each(|assumption| self.choose(assumption, &mut round));
            self.run(&mut round, facts)?;
            let Round { met, conflicts, has_guessed, .. } = round;
            if conflicts.is_empty() {
                self.trail.clear();
                self.refuted.extend(self.interpretation.chosen.drain().map(|(atom, truth)| (atom, !truth)));
                return Ok(Ok(()));
            }
            self.undo();
            if !has_guessed && !self.interpretation.doubts_all {
                return Ok(Err(None));
            }
            let interpretation = &self.interpretation;
            let mut sat = solver.unwrap_or_else(|| Box::new(Solver::new(interpretation)));
            if let Some(assumption) = assumption {
                let literal = sat.literal(assumption, interpretation, facts)?;
                sat.assert(literal);
            }
            met.into_iter().try_for_each(|instance| sat.add(instance, interpretation, facts))?;
            if !sat.is_satisfiable()? {
                return Ok(Err(Some(sat)));
            }
            solver = Some(sat);
        }
    }

    fn undo(&mut self) {
        self.interpretation.chosen.clear();
        for (atom, before) in self.trail.drain(..).rev() {
            self.interpretation.model.iter_mut().for_each(|model| model.set(atom, before));
        }
    }

    fn choose(&mut self, (atom, sign): Literal, round: &mut Round<'_>) {
        if let Some(model) = &mut self.interpretation.model {
            self.trail.extend((!round.is_growing).then(|| (atom, model.get(atom))));
            // Before the first guess, growing derives only what is entailed.
            model.set(atom, sign.then_some(round.is_growing && !round.has_guessed));
        }
        if !round.is_growing {
            self.interpretation.chosen.insert(atom, sign);
        }
        round.agenda.urgent.push_back(Task::Follow((atom, sign)));
    }

    fn run(&mut self, round: &mut Round<'_>, facts: &mut Facts<'_>) -> Result<()> {
        let mut found = Vec::new();
        for steps in 0_usize.. {
            if steps % 256 == 0 {
                facts.snapshot.meter().check()?;
            }
            match round.agenda.next_task(round.has_guessed) {
                Some(Task::Follow(literal)) => {
                    self.interpretation.follow(literal, facts, &mut found, &mut round.agenda)?
                }
                Some(Task::Check(item, centre)) => self.interpretation.check(item, centre, facts, &mut found)?,
                None => match round.agenda.guesses.pop_front() {
                    Some(instance) => self.repair(instance, true, round, facts)?,
                    None => break,
                },
            }
            found.drain(..).try_for_each(|instance| self.repair(instance, false, round, facts))?;
            // A conflict that no guess led to is a refutation.
            if !round.is_growing && !round.has_guessed && !round.conflicts.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Satisfies an instance if there is just one way to, or if `may_guess`; else puts it off.
    fn repair(
        &mut self,
        mut instance: Instance,
        may_guess: bool,
        round: &mut Round<'_>,
        facts: &mut Facts<'_>,
    ) -> Result<()> {
        let check = Task::Check(instance.item, instance.centre);
        let again = self.interpretation.index.counts(instance.item).then_some(check);
        if self.interpretation.any_holds(instance.literals.iter().copied(), facts)? {
            round.agenda.extend(again);
            return Ok(());
        }
        let (mut ways, mut is_forced) = self.options(instance.literals.iter().copied(), round, facts)?;
        let mut relief = None;
        if let Some(bound) = &mut instance.bound {
            // The members that are still counted, those that are hardest to leave out first.
            let mut counted = Vec::new();
            for member in std::mem::take(&mut bound.members) {
                let outside = || member.iter().map(|&atom| (atom, false));
                if !self.interpretation.any_holds(outside(), facts)? {
                    let (options, are_all) = self.options(outside(), round, facts)?;
                    is_forced &= are_all && options.is_empty();
                    counted.push((self.best(&options, round).map(|way| (self.liking(way, round), way)), member));
                }
            }
            if counted.len() <= bound.limit {
                return Ok(());
            }
            counted.sort_by_key(|(way, _)| way.map(|(liking, _)| liking));
            relief = counted[bound.limit..].iter().map(|(way, _)| way.map(|(_, way)| way)).collect::<Option<Vec<_>>>();
            bound.members = counted.into_iter().map(|(_, member)| member).collect();
        }
        ways.dedup();
        let is_forced = is_forced && ways.len() <= 1;
        let is_stuck = ways.is_empty() && relief.is_none();
        if !is_forced && !is_stuck && !may_guess {
            round.agenda.guesses.push_back(instance);
            return Ok(());
        }
        round.has_guessed |= !(is_forced || is_stuck && round.is_growing);
        let way = self.best(&ways, round);
        let prefers_relief = |relief: &Vec<Literal>| {
            way.is_none_or(|way| {
                self.liking(way, round).0 == Liking::Rejected
                    && relief.iter().all(|&out| self.liking(out, round).0 != Liking::Rejected)
            })
        };
        match (relief.filter(prefers_relief), way) {
            (Some(relief), _) => relief.into_iter().for_each(|outside| self.choose(outside, round)),
            (None, Some(way)) => {
                self.choose(way, round);
                round.agenda.extend(again);
            }
            (None, None) => _ = round.conflicts.insert(check),
        }
        round.met.extend((!round.is_growing).then_some(instance));
        Ok(())
    }

    /// The literals that may be made true, and whether all the others are false for certain.
    fn options(
        &self,
        literals: impl Iterator<Item = Literal>,
        round: &Round<'_>,
        facts: &mut Facts<'_>,
    ) -> Result<(Vec<Literal>, bool)> {
        let (mut options, mut are_all) = (Vec::new(), true);
        for (atom, sign) in literals {
            match self.interpretation.value(atom, facts)? {
                Value::Free(_) if sign || !round.is_growing => options.push((atom, sign)),
                Value::Free(_) => are_all = false,
                Value::Fixed(_) | Value::Chosen(_) => {}
            }
        }
        Ok((options, are_all))
    }

    fn best(&self, options: &[Literal], round: &Round<'_>) -> Option<Literal> {
        options.iter().copied().rev().max_by_key(|&literal| self.liking(literal, round))
    }

    /// The solver's suggestion counts first, and then how little a literal can break.
    fn liking(&self, (atom, sign): Literal, round: &Round<'_>) -> (Liking, std::cmp::Reverse<usize>) {
        let risk = match atom {
            Atom::Class(concept, _) => self.interpretation.index.risk(concept.lit(sign)),
            Atom::Edge(..) => usize::MAX,
        };
        let liking = match round.guide.and_then(|solver| solver.suggestion(atom)) {
            None => Liking::Unknown,
            Some(truth) => {
                if truth == sign {
                    Liking::Suggested
                } else {
                    Liking::Rejected
                }
            }
        };
        (liking, std::cmp::Reverse(risk))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Liking {
    Rejected,
    Unknown,
    Suggested,
}
