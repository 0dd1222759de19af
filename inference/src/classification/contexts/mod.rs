//! Finds the subsumers of all classes together, on all cores.
//!
//! A *context* stands for any individual of which the literals in its *core* hold. It is solved once, however many
//! classes lead to it. Solving it gives a *type*: atoms that satisfy the `rules`, each either certain or guessed. Each
//! witness that the type demands is another context, whose core has what the type pushes to it. What that one pushes
//! back, or its failure, becomes a lemma. So Horn axioms are saturated as in ELK, and the others take a few guesses.
//!
//! The types together are a model. So a class's subsumers include its certain names, and are among its guessed ones.
//! Each of those is tested by a context that denies it, whose type rules out others.
//!
//! From the bottom up: `solver` finds a type, and `star` and `counting` check its `links`. An `attempt` alternates the
//! two, and a `worker` orders the attempts. A type is *doubtful* if it may have no model: where it would change
//! one of the `nominals`, or counts too many. Those few questions go to the search.

mod attempt;
mod compiler;
mod counting;
mod definitions;
mod draft;
mod links;
mod lists;
mod nominals;
mod outcome;
mod rules;
mod solver;
mod star;
mod traits;
mod worker;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dlog_translator::logic::{Concept, Lit};
use dlog_translator::sat::{Stop, Stopped};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Progress;
pub(super) use compiler::Compiler;
pub(super) use nominals::Nominal;
use outcome::{Outcome, Type};
use rules::Rules;
use worker::{Finished, Worker};

/// A thread takes so many questions at a time. Neighbours in the list mostly share their contexts.
const QUESTIONS_AT_ONCE: usize = 64;
const LAZY_CLASSES_AT_ONCE: usize = 16;

/// The wanted atoms that follow from one atom.
#[derive(Debug)]
pub(super) enum Subsumers {
    /// Nothing has the atom.
    All,
    /// The `known` ones, and perhaps some of the `possible`.
    Between { known: Vec<Concept>, possible: Vec<Concept> },
    /// These, and perhaps any.
    AtLeast(Vec<Concept>),
}

impl Subsumers {
    /// `None` for all.
    pub fn into_known(self) -> Option<Vec<Concept>> {
        match self {
            Self::All => None,
            Self::Between { known, .. } | Self::AtLeast(known) => Some(known),
        }
    }

    pub fn is_settled(&self) -> bool {
        match self {
            Self::All => true,
            Self::Between { possible, .. } => possible.is_empty(),
            Self::AtLeast(_) => false,
        }
    }
}

/// An atom whose subsumers are wanted; `None` for `owl:Thing`.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub atom: Option<Concept>,
    /// Whether it is for the concepts that were added to the TBox, and not for its classes.
    pub is_for_additions: bool,
}

/// A possible subsumer.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Candidate {
    class: Concept,
    /// What a core needs to test it.
    denial: Lit,
}

pub(super) struct Contexts {
    rules: Rules,
    finished: Finished,
}

impl Contexts {
    pub fn new(compiler: Compiler<'_>) -> Self {
        Self { rules: compiler.finish(), finished: Finished::new() }
    }

    /// It needs each one that the theory can conclude, before any question.
    pub fn set_nominals(&mut self, nominals: FxHashMap<Concept, Nominal>) {
        self.rules.nominals = nominals;
    }

    /// The answer to each of the `questions`.
    pub fn answer(&self, questions: &[Question], stop: &Stop, progress: &Progress) -> Result<Vec<Subsumers>, Stopped> {
        let (parts, next) = (Vec::from_iter(questions.chunks(QUESTIONS_AT_ONCE)), AtomicUsize::new(0));
        let work = || {
            let (mut worker, mut answered) = (Worker::new(&self.rules, &self.finished, stop), Vec::new());
            while let place = next.fetch_add(1, Relaxed)
                && let Some(part) = parts.get(place)
            {
                let answers = part.iter().map(|&question| self.subsumers(question, &mut worker));
                answered.push((place, answers.collect::<Result<Vec<_>, _>>()?));
                progress.advance(part.len());
            }
            Ok(answered)
        };
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(parts.len());
        let mut answered = std::thread::scope(|scope| {
            // Where no thread can be had, this one does it all.
            let helpers =
                Vec::from_iter((1..threads).flat_map(|_| std::thread::Builder::new().spawn_scoped(scope, work)));
            let mut answered = work()?;
            for helper in helpers {
                answered.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            Ok(answered)
        })?;
        tracing::debug!(questions = questions.len(), contexts = self.finished.len(), "solved contexts");
        answered.sort_unstable_by_key(|&(place, _)| place);
        Ok(answered.into_iter().flat_map(|(_, answers)| answers).collect())
    }

    fn subsumers(&self, question: Question, worker: &mut Worker<'_>) -> Result<Subsumers, Stopped> {
        let rules = &self.rules;
        let mut solve = |is_root: bool, denials: &[Lit]| {
            let held = question.atom.into_iter().chain(is_root.then_some(rules.root)).map(|atom| atom.lit(true));
            let mut core: Vec<Lit> = held.chain(denials.iter().copied()).collect();
            core.sort_unstable();
            worker.solve(&core)
        };
        // The model of the facts lacks the added concepts, so it cannot show that a nominal is not in one.
        let is_doubtful = |its: &Type| {
            its.is_doubtful
                || question.is_for_additions && its.exported.iter().any(|its| rules.traits[its.atom.index()].is_nominal)
        };
        let outcome = solve(!rules.lazy_classes.is_empty(), &[])?;
        let Outcome::Satisfied(first) = &*outcome else { return Ok(Subsumers::All) };
        let (mut known, mut guessed) = self.subsumers_in(first, question);
        if is_doubtful(first) {
            return Ok(Subsumers::AtLeast(known));
        }
        // Most classes meet none of the lazy definitions, which one test can show for many.
        let lazy = Vec::from_iter(guessed.iter().copied().filter(|candidate| candidate.denial.is_positive()));
        for some in lazy.chunks(LAZY_CLASSES_AT_ONCE).filter(|some| some.len() > 2) {
            let outcome = solve(false, &Vec::from_iter(some.iter().map(|candidate| candidate.denial)))?;
            if matches!(&*outcome, Outcome::Satisfied(its) if !is_doubtful(its)) {
                guessed.retain(|candidate| !some.contains(candidate));
            }
        }
        // The last is mostly the most general, so a type without it lacks the others too.
        let mut possible = Vec::new();
        while let Some(candidate) = guessed.pop() {
            match &*solve(true, &[candidate.denial])? {
                Outcome::Unsatisfiable(_) => known.push(candidate.class),
                Outcome::Satisfied(its) if is_doubtful(its) => possible.push(candidate),
                Outcome::Satisfied(its) => {
                    let there: FxHashSet<_> =
                        its.wanted.iter().map(|member| self.candidate(member.atom).class).collect();
                    guessed.retain(|other| there.contains(&other.class));
                    possible.retain(|other| there.contains(&other.class));
                }
            }
        }
        Ok(Subsumers::Between { known, possible: possible.into_iter().map(|candidate| candidate.class).collect() })
    }

    /// The subsumers that a type has for certain, and the candidates for more.
    fn subsumers_in(&self, its: &Type, question: Question) -> (Vec<Concept>, Vec<Candidate>) {
        let (mut known, mut guessed) = (Vec::with_capacity(its.wanted.len()), Vec::new());
        for member in &its.wanted {
            let candidate = self.candidate(member.atom);
            if (candidate.class.index() >= self.rules.base_concepts) != question.is_for_additions {
                continue;
            }
            if member.basis.is_certain() && candidate.class == member.atom {
                known.push(member.atom);
            } else {
                guessed.push(candidate);
            }
        }
        // A lazy class may be there by its name too.
        if !self.rules.lazy_classes.is_empty() {
            let mut seen = FxHashSet::from_iter(known.iter().copied());
            guessed.retain(|candidate| seen.insert(candidate.class));
        }
        (known, guessed)
    }

    fn candidate(&self, wanted: Concept) -> Candidate {
        match self.rules.lazy_classes.get(&wanted) {
            Some(lazy) => Candidate { class: lazy.class, denial: lazy.denial.lit(true) },
            None => Candidate { class: wanted, denial: wanted.lit(false) },
        }
    }
}
