//! Runs compiled rules.
//!
//! A [`State`] is one branch of a proof, and shares nothing mutable with the others. So there is no backtracking: a goal puts
//! the states that it leads to on the agenda. The newest goes first, which gives Prolog's order; but a state can also be put
//! aside, to wait for a table's answers, for the end of a negation, or for others with the same question to the ontology.

mod calls;
mod code;
mod hypotheses;
mod subproofs;

use std::ops::Range;
use std::rc::Rc;

use dlog_reasoner::{Error, Result};

use crate::Map;
use crate::budget::{Budget, STEP};
use crate::builtins::{Application, Solved};
use crate::ontology::Ontology;
use crate::relation::Facts;
use crate::term::Term;
use crate::unify::{Bindings, Unifier};
use calls::{Asking, Exit, Table};
pub use code::{Clause, Code, Database, Hypothesis, Procedure};
use hypotheses::Context;
pub use subproofs::Purpose;
use subproofs::Subproof;

/// The ontology is asked once this many states wait for it, even if others could go on.
const MAX_ASKING: usize = 1 << 16;
/// Undecided built-ins are named up to this many doubts.
const MAX_DOUBTS: usize = 10;

#[derive(Clone)]
pub struct State {
    bindings: Bindings,
    degree: f64,
    place: Place,
}

/// Where in a proof a state is.
#[derive(Clone)]
struct Place {
    /// Who takes the answer at the end of the body. It is `None` only while being dropped.
    exit: Option<Rc<Exit>>,
    /// The variables of the goal that the body proves.
    wanted: Range<u32>,
    context: u32,
    /// The innermost negation or `findall`, unless a table lies in between; and how many are around it in all.
    subproof: Option<Rc<Subproof>>,
    level: u32,
    /// Built-ins whose arguments are not yet known.
    delayed: Vec<Rc<Application>>,
}

enum Task {
    Run(Code, State),
    /// Comes up once all that the subproof began has ended or been put aside.
    End(Rc<Subproof>),
}

#[derive(Clone, Copy, Default)]
pub struct Support {
    /// That of the best proof.
    pub degree: f64,
    pub proofs: u64,
}

pub struct Machine<'a> {
    database: &'a Database,
    pub budget: &'a Budget<'a>,
    pub ontology: Ontology<'a>,
    /// The working memory of production rules.
    pub memory: Facts,
    agenda: Vec<Task>,
    asking: Vec<Asking>,
    /// Subproofs of which some state is put aside.
    unfinished: Vec<Rc<Subproof>>,
    /// By level, context and goal.
    tables: Map<(u32, u32, Term), Table>,
    contexts: Vec<Context>,
    answers: Map<Term, Support>,
}

impl<'a> Machine<'a> {
    pub fn new(database: &'a Database, ontology: Ontology<'a>, budget: &'a Budget<'a>) -> Self {
        let (memory, agenda, asking, unfinished, tables, answers) = Default::default();
        Self {
            database,
            budget,
            ontology,
            memory,
            agenda,
            asking,
            unfinished,
            tables,
            answers,
            contexts: vec![Context::default()],
        }
    }

    /// The instances of `template` under the solutions of `goal`. Once it has stopped at `enough` of them, the machine is spent.
    pub fn solve(
        &mut self,
        goal: &Code,
        bindings: Bindings,
        template: &Term,
        enough: usize,
    ) -> Result<Map<Term, Support>> {
        let place = Place::new(Exit::Answer(template.clone()), 0..0, 0, 0);
        self.proceed(goal, State { bindings, degree: 1.0, place });
        while self.answers.len() < enough {
            let task = if self.asking.len() < MAX_ASKING { self.agenda.pop() } else { None };
            let older = self.agenda.len();
            match task {
                Some(Task::Run(code, state)) => self.run(&code, state)?,
                Some(Task::End(subproof)) => self.try_to_end(subproof)?,
                None if !self.asking.is_empty() => self.ask_ontology()?,
                None if !self.unfinished.is_empty() => self.end_deepest()?,
                None => break,
            }
            self.agenda[older..].reverse();
        }
        Ok(std::mem::take(&mut self.answers))
    }

    fn run(&mut self, code: &Code, mut state: State) -> Result<()> {
        self.budget.spend(STEP)?;
        if state.place.subproof.as_ref().is_some_and(|subproof| subproof.is_over()) {
            return Ok(());
        }
        if let Some(solved) = self.wake(&mut state, false)? {
            return self.follow(solved, state, code);
        }
        if code.is_none()
            && let Some(solved) = self.wake(&mut state, true)?
        {
            return self.follow(solved, state, code);
        }
        match code {
            Some(closure) => closure(self, state),
            None => self.finish(&state),
        }
    }

    /// Takes out the first delayed built-in that can be solved now.
    fn wake(&self, state: &mut State, is_last_chance: bool) -> Result<Option<Solved>> {
        for number in 0..state.place.delayed.len() {
            if let Some(solved) = state.place.delayed[number].solve(&state.bindings, is_last_chance, self.budget)? {
                state.place.delayed.remove(number);
                return Ok(Some(solved));
            }
        }
        Ok(None)
    }

    pub fn proceed(&mut self, next: &Code, state: State) {
        self.agenda.push(Task::Run(next.clone(), state));
    }

    /// Goes on with each unifier.
    fn unify(&mut self, state: State, [left, right]: [&Term; 2], is_weak: bool, next: &Code) -> Result<()> {
        let State { bindings, degree, place } = state;
        let unifier = Unifier::new(bindings, degree, is_weak.then_some(&self.database.proximity), self.budget);
        unifier
            .unify(left, right, |bindings, degree| self.proceed(next, State { bindings, degree, place: place.clone() }))
    }

    pub fn resemble(&mut self, state: &State, left: &Term, right: &Term, next: &Code) -> Result<()> {
        self.unify(state.clone(), [left, right], true, next)
    }

    pub fn recall(&mut self, pattern: &Term, state: &State, next: &Code) -> Result<()> {
        let pattern = state.bindings.resolve(pattern, self.budget)?;
        self.memory.candidates(&pattern).iter().try_for_each(|fact| self.resemble(state, &pattern, fact, next))
    }

    pub fn apply(&mut self, builtin: &Rc<Application>, mut state: State, next: &Code) -> Result<()> {
        let solved = builtin.solve(&state.bindings, false, self.budget)?;
        if solved.is_none() {
            state.place.delayed.push(Rc::clone(builtin));
        }
        self.follow(solved.unwrap_or(Solved::Truth(true)), state, next)
    }

    fn follow(&mut self, solved: Solved, state: State, next: &Code) -> Result<()> {
        match solved {
            Solved::Truth(true) => self.proceed(next, state),
            Solved::Truth(false) => {}
            // Under a negation, a solution that is missed would become a wrong one.
            Solved::Undecided(why) if state.place.level > 0 => return Err(Error::Unsupported(why)),
            Solved::Undecided(why) if self.ontology.doubts.len() < MAX_DOUBTS => _ = self.ontology.doubts.insert(why),
            Solved::Undecided(_) => {}
            Solved::Within(triples, graph) => {
                let (State { bindings, degree, place }, mut found) = (state, Vec::new());
                Unifier::new(bindings, degree, None, self.budget)
                    .find(&triples, &graph, |bindings, _| found.push(bindings))?;
                // The unifier comes to the last triple of the graph first.
                for bindings in found.into_iter().rev() {
                    self.proceed(next, State { bindings, degree, place: place.clone() });
                }
            }
            Solved::OneOf(term, mut values) => {
                let last = values.pop();
                values.iter().try_for_each(|value| self.unify(state.clone(), [&term, value], false, next))?;
                last.map_or(Ok(()), |value| self.unify(state, [&term, &value], false, next))?;
            }
        }
        Ok(())
    }
}

impl Place {
    fn new(exit: Exit, wanted: Range<u32>, context: u32, level: u32) -> Self {
        Self { exit: Some(Rc::new(exit)), wanted, context, subproof: None, level, delayed: Vec::new() }
    }

    /// To go on without a built-in would give wrong answers, and to fail would lose right ones.
    fn must_have_nothing_delayed(&self) -> Result<()> {
        self.delayed.first().map_or(Ok(()), |builtin| {
            Err(Error::Invalid(format!("the built-in {} is left with an argument that has no value", builtin.name)))
        })
    }
}

/// A long chain of callers would overflow the stack, if each dropped the next.
impl Drop for Place {
    fn drop(&mut self) {
        while let Some(Exit::Caller(mut caller)) = self.exit.take().and_then(Rc::into_inner) {
            self.exit = caller.state.place.exit.take();
        }
    }
}
