//! One round of repairs: changes an interpretation until it satisfies every instance that its changes touch.

use std::cmp::Reverse;

use dlog_abox_store::Id;
use dlog_translator::logic::ConceptKind;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::agenda::Agenda;
use super::interpretation::{Interpretation, Value};
use super::solver::Solver;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{Bound, GroundAtom, GroundLiteral, Instance, Task};
use crate::model::Truth;
use crate::stored::Lookups;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Makes certain what follows from the certain atoms, which are all that it may see. It never guesses.
    Deducing,
    /// Builds a model. Atoms are only made true, and for good; what that cannot repair is left as a conflict.
    Growing,
    /// Tries an assumption. Atoms may change either way, and the changes can be undone.
    Trying,
}

/// A round in progress.
///
/// Invariant: until `report.has_guessed`, each change was the only way to satisfy an instance, and so follows from the
/// facts and the assumption.
///
/// It ends, since it changes each atom at most once, and only a change brings new tasks.
pub(super) struct Round<'r, 'a> {
    interpretation: &'r mut Interpretation<'a>,
    mode: Mode,
    /// Its last solution says how to guess.
    guide: Option<&'r Solver>,
    agenda: Agenda,
    report: Report,
    /// Whether it grows a model that has supposed atoms already.
    is_after_guesses: bool,
    /// In such a round, the centre of the instance that is being repaired.
    guessing_at: Option<Id>,
    most_fetched: usize,
    /// Whether it has joined or parted two individuals.
    has_joined: bool,
}

#[derive(Default)]
pub(super) struct Report {
    /// The instances that were violated, in a round that is trying.
    pub met: Vec<Instance>,
    /// The checks whose instances could not be repaired.
    pub conflicts: IndexSet<Task, FxBuildHasher>,
    pub has_guessed: bool,
    pub has_given_up: bool,
    /// What was false, and is now certain, in a round that is deducing.
    pub deduced: Vec<GroundLiteral>,
}

/// The literals of a clause that may be made true.
struct Ways {
    literals: Vec<GroundLiteral>,
    /// Whether all the others are false for certain.
    are_all: bool,
}

/// How a bound stands.
enum Excess {
    None,
    Members {
        /// Literals that together leave out enough members, if there are such.
        relief: Option<Vec<GroundLiteral>>,
        /// Whether every member is counted for certain.
        is_certain: bool,
    },
}

/// The greater is preferred. The solver's advice counts first, and then how little a literal can break.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Preference {
    advice: Advice,
    /// In a model that is kept, a guess should widen no upper bound, and should stay at its centre.
    is_at_centre: bool,
    is_auxiliary: bool,
    risk: Reverse<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Advice {
    Against,
    None,
    For,
}

impl<'r, 'a> Round<'r, 'a> {
    pub fn new(
        interpretation: &'r mut Interpretation<'a>,
        mode: Mode,
        guide: Option<&'r Solver>,
        tasks: impl Iterator<Item = Task>,
    ) -> Self {
        let mut agenda = Agenda::default();
        agenda.urgent.extend(tasks);
        Self {
            interpretation,
            mode,
            guide,
            agenda,
            report: Report::default(),
            is_after_guesses: false,
            guessing_at: None,
            most_fetched: usize::MAX,
            has_joined: false,
        }
    }

    /// The same round, for a model that has supposed atoms. Nothing that it adds is certain.
    pub fn after_guesses(mut self) -> Self {
        (self.report.has_guessed, self.is_after_guesses) = (true, true);
        self
    }

    /// The same round, which gives up once the lookups have this size.
    pub fn fetching_at_most(self, most_fetched: usize) -> Self {
        Self { most_fetched, ..self }
    }

    /// Makes `literal` true.
    pub fn choose(&mut self, literal: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<()> {
        self.has_joined |= self.interpretation.as_equation(literal.atom).is_some();
        if self.mode == Mode::Trying {
            self.interpretation.choose(literal, lookups)?;
        } else if self.interpretation.model.is_some() {
            let truth = if self.report.has_guessed { Truth::Supposed } else { Truth::Certain };
            if self.interpretation.set(literal.atom, truth, lookups)? == Truth::False && self.mode == Mode::Deducing {
                self.report.deduced.push(literal);
            }
        }
        self.agenda.urgent.push_back(Task::Follow(literal));
        Ok(())
    }

    pub fn run(mut self, lookups: &mut Lookups<'_>) -> Result<Report> {
        let mut found = Vec::new();
        for steps in 0_usize.. {
            if steps % 256 == 0 {
                lookups.snapshot.meter().check()?;
            }
            if lookups.size() > self.most_fetched {
                self.report.has_given_up = true;
                break;
            }
            match self.agenda.next_task(self.report.has_guessed) {
                Some(Task::Follow(literal)) => {
                    self.interpretation.follow(literal, lookups, &mut found, &mut self.agenda)?
                }
                Some(Task::Check(item, centre)) => self.interpretation.check(item, centre, lookups, &mut found)?,
                None => match self.agenda.guesses.pop_front() {
                    Some(instance) => self.repair(instance, true, lookups)?,
                    None => break,
                },
            }
            for instance in found.drain(..) {
                self.repair(instance, false, lookups)?;
            }
            // A conflict that no guess led to is a refutation.
            // Going on after another finds more instances, but would soon join everyone.
            let is_over = !self.report.has_guessed || self.has_joined;
            if self.mode == Mode::Trying && is_over && !self.report.conflicts.is_empty() {
                break;
            }
        }
        Ok(self.report)
    }

    /// Satisfies an instance if there is just one way to, or if `may_guess`; else puts it off.
    fn repair(&mut self, mut instance: Instance, may_guess: bool, lookups: &mut Lookups<'_>) -> Result<()> {
        let check = Task::Check(instance.item, instance.centre);
        self.guessing_at = self.is_after_guesses.then_some(instance.centre);
        if self.interpretation.any_holds(instance.literals.iter().copied(), lookups)? {
            self.look_again(&instance);
            return Ok(());
        }
        let mut ways = self.ways(instance.literals.iter().copied(), lookups)?;
        ways.literals.dedup();
        let mut is_forced = ways.are_all && ways.literals.len() <= 1;
        let mut relief = None;
        if let Some(bound) = &mut instance.bound {
            let Excess::Members { relief: found, is_certain } = self.excess(bound, lookups)? else {
                self.look_past_bound(&instance);
                return Ok(());
            };
            relief = found;
            is_forced &= is_certain;
        }
        if !is_forced {
            if self.mode == Mode::Deducing {
                return Ok(());
            }
            let is_stuck = ways.literals.is_empty() && relief.is_none();
            if !is_stuck && !may_guess {
                self.agenda.guesses.push_back(instance);
                return Ok(());
            }
            // Growing leaves a stuck instance to a later round, and so changes nothing that is not certain.
            if !is_stuck || self.mode == Mode::Trying {
                self.report.has_guessed = true;
            }
        }
        match (self.best(&ways.literals), relief) {
            (way, Some(relief)) if way.is_none_or(|way| self.prefers_relief(way, &relief)) => {
                relief.into_iter().try_for_each(|literal| self.choose(literal, lookups))?;
                self.look_past_bound(&instance);
            }
            // What cannot be undone joins nobody on a guess.
            (Some(way), _)
                if self.mode == Mode::Growing && self.report.has_guessed && self.interpretation.may_join(way) =>
            {
                _ = self.report.conflicts.insert(check)
            }
            (Some(way), _) => {
                self.choose(way, lookups)?;
                self.look_again(&instance);
            }
            (None, _) => _ = self.report.conflicts.insert(check),
        }
        if self.mode == Mode::Trying {
            self.report.met.push(instance);
        }
        Ok(())
    }

    /// A check that counts gives just one violated instance, so there may be more. And between joined individuals, an
    /// instance has just one of the edges that may give a role.
    fn look_again(&mut self, instance: &Instance) {
        let index = &self.interpretation.index;
        let sees_all_ids = || {
            index.clause(instance.item).is_some_and(|clause| clause.spokes.iter().any(|spoke| spoke.requires.len() > 1))
        };
        if index.counts(instance.item) && instance.item != Item::Likeness
            || self.interpretation.joins.may_have_any && sees_all_ids()
        {
            self.agenda.delay(Task::Check(instance.item, instance.centre));
        }
    }

    /// A star is not checked while its centre passes a bound, and a neighbour that leaves the count does not bring it up.
    /// Nor does a [`Bound`] have the neighbours that can be joined.
    fn look_past_bound(&mut self, instance: &Instance) {
        if self.interpretation.extensions.translation.theory.same.is_some() {
            self.look_again(instance);
        }
        if !self.interpretation.index.guards.is_empty() {
            self.agenda.delay(Task::Check(Item::Stars, instance.centre));
        }
    }

    /// Leaves in `bound` the members that are still counted, those that are hardest to leave out first.
    fn excess(&self, bound: &mut Bound, lookups: &mut Lookups<'_>) -> Result<Excess> {
        struct Counted {
            member: Vec<GroundAtom>,
            way_out: Option<GroundLiteral>,
            preference: Option<Preference>,
        }
        let (mut counted, mut is_certain) = (Vec::new(), true);
        for member in std::mem::take(&mut bound.members) {
            let outside = || member.iter().map(|atom| atom.is(false));
            if !self.interpretation.any_holds(outside(), lookups)? {
                let ways = self.ways(outside(), lookups)?;
                is_certain &= ways.are_all && ways.literals.is_empty();
                let way_out = self.best(&ways.literals);
                counted.push(Counted { member, way_out, preference: way_out.map(|way| self.preference(way)) });
            }
        }
        if counted.len() <= bound.limit {
            return Ok(Excess::None);
        }
        counted.sort_by_key(|counted| counted.preference);
        let relief = counted[bound.limit..].iter().map(|counted| counted.way_out).collect();
        bound.members = counted.into_iter().map(|counted| counted.member).collect();
        Ok(Excess::Members { relief, is_certain })
    }

    fn ways(&self, literals: impl Iterator<Item = GroundLiteral>, lookups: &mut Lookups<'_>) -> Result<Ways> {
        let mut ways = Ways { literals: Vec::new(), are_all: true };
        for literal in literals {
            match self.interpretation.value(literal.atom, lookups)? {
                Value::Free(_) if literal.sign || self.mode == Mode::Trying => ways.literals.push(literal),
                Value::Free(_) => ways.are_all = false,
                Value::Fixed(_) | Value::Chosen(_) => {}
            }
        }
        Ok(ways)
    }

    /// The first of those that are preferred most.
    fn best(&self, literals: &[GroundLiteral]) -> Option<GroundLiteral> {
        literals.iter().copied().rev().max_by_key(|&literal| self.preference(literal))
    }

    fn prefers_relief(&self, way: GroundLiteral, relief: &[GroundLiteral]) -> bool {
        self.advice(way) == Advice::Against && relief.iter().all(|&literal| self.advice(literal) != Advice::Against)
    }

    fn preference(&self, literal: GroundLiteral) -> Preference {
        let risk = match literal.atom {
            GroundAtom::Class(concept, _) => self.interpretation.index.risk(concept.lit(literal.sign)),
            GroundAtom::Edge(..) => self.interpretation.risk_of_edge(literal.atom),
        };
        let (mut is_at_centre, mut is_auxiliary) = (false, false);
        if let (Some(centre), GroundAtom::Class(concept, x)) = (self.guessing_at, literal.atom) {
            let symbols = &self.interpretation.extensions.translation.theory.symbols;
            (is_at_centre, is_auxiliary) =
                (x == centre, !matches!(symbols.concept_kind(concept), ConceptKind::Named(_)));
        }
        Preference { advice: self.advice(literal), is_at_centre, is_auxiliary, risk: Reverse(risk) }
    }

    fn advice(&self, literal: GroundLiteral) -> Advice {
        match self.guide.and_then(|solver| solver.suggestion(literal.atom)) {
            None => Advice::None,
            Some(truth) if truth == literal.sign => Advice::For,
            Some(_) => Advice::Against,
        }
    }
}
