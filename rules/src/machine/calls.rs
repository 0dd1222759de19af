//! Proves an atom: by a table, by clauses and hypotheses, and by the ontology.
//!
//! A goal is passed with its variables renumbered, and an answer comes back as the tuple of their values.

use std::rc::Rc;

use dlog_reasoner::{Error, Result};

use super::code::{Clause, Code, Procedure};
use super::{Machine, Place, State};
use crate::budget::STEP;
use crate::term::Term;
use crate::unify::Bindings;
use crate::{Map, Set};

/// The step limit alone would let callers take gigabytes.
const MAX_CALLERS: u32 = 2_000_000;

pub(super) enum Exit {
    /// The user, who wants the instances of this term.
    Answer(Term),
    Table(usize),
    Caller(Caller),
}

pub(super) struct Caller {
    pub state: State,
    /// Those of its goal.
    variables: Set<u32>,
    next: Code,
    /// How many callers wait, with this one.
    depth: u32,
}

/// Every caller gets every answer once, and again if its degree rises. So a recursive goal ends if its answers do.
#[derive(Default)]
pub(super) struct Table {
    answers: Map<Term, f64>,
    callers: Vec<Rc<Caller>>,
}

/// A state that waits for the ontology.
pub(super) struct Asking {
    goal: Term,
    questions: Vec<Term>,
    state: State,
    next: Code,
}

impl Machine<'_> {
    pub fn call(&mut self, atom: &Term, state: State, next: &Code) -> Result<()> {
        let goal = state.bindings.resolve(atom, self.budget)?;
        let procedures = self.database.procedures(&goal);
        if !procedures.iter().any(|procedure| procedure.is_tabled) {
            return self.resolve(goal, &procedures, state, next);
        }
        let (goal, variables) = state.bindings.export(&goal, self.budget)?;
        let (level, context, is_new) = (state.place.level, state.place.context, self.tables.len());
        let entry = self.tables.entry((level, context, goal.clone()));
        let (number, caller) = (entry.index(), Rc::new(Caller { state, variables, next: next.clone(), depth: 0 }));
        let table = entry.or_default();
        table.callers.push(Rc::clone(&caller));
        if number == is_new {
            let place = Place::new(Exit::Table(number), 0..goal.variable_count(), context, level);
            let producer = State { bindings: Bindings::new(goal.variable_count()), degree: 1.0, place };
            return self.resolve(goal, &procedures, producer, &None);
        }
        let known: Vec<_> = table.answers.iter().map(|(values, &degree)| (values.clone(), degree)).collect();
        known.iter().try_for_each(|(values, degree)| self.give_tabled(&caller, values, *degree))
    }

    /// ```text
    /// ⟨A ← Q; δ⟩ ∈ Π    σ = wmgu(A, A′)    β = R(Aσ, A′σ)    δ △ β △ α ≥ λ
    /// ────────────────────────────────────────────────────────────────────
    ///             ⟨← A′ ∧ Q′, α⟩  ⇒  ⟨← (Q ∧ Q′)σ, δ △ β △ α⟩
    /// ```
    fn resolve(&mut self, goal: Term, procedures: &[&Procedure], state: State, next: &Code) -> Result<()> {
        let (proximity, assumed) = (&self.database.proximity, self.assumed(state.place.context, &goal)?);
        let stated = procedures
            .iter()
            .flat_map(|procedure| procedure.clauses.candidates(&goal, |term| proximity.is_isolated(term)));
        let clauses = assumed
            .iter()
            .map(|(hypothesis, values)| (&hypothesis.head, &hypothesis.clause, Some((&hypothesis.shared.0, values))));
        let mut callee = None;
        for (head, clause, shared) in clauses.chain(stated.map(|(head, clause)| (head, clause, None))) {
            let Some(degree) = proximity.both(state.degree, clause.grade) else { continue };
            if clause.body.is_none() && head.is_ground() {
                self.unify(State { degree, ..state.clone() }, [&goal, head], true, next)?;
                continue;
            }
            let (goal, exit) = match &callee {
                Some(callee) => callee,
                None => callee.insert(self.callee(&goal, &state, next)?),
            };
            let (mut callee, goal) = self.enter(clause, goal, exit, &state.place, degree)?;
            shared.map_or(Ok(()), |(variables, values)| callee.bindings.receive(variables, values, self.budget))?;
            self.unify(callee, [&goal, head], true, &clause.body)?;
        }
        let questions = self.ontology.questions(&goal, proximity, self.budget)?;
        let asking = Asking { goal, questions, state, next: next.clone() };
        if asking.questions.iter().all(|question| self.ontology.has_asked(self.world(&asking.state), question)) {
            return self.answer_from_ontology(&asking);
        }
        self.asking.push(asking);
        Ok(())
    }

    /// The goal as a clause gets it, and who takes its answers.
    fn callee(&self, goal: &Term, state: &State, next: &Code) -> Result<(Term, Option<Rc<Exit>>)> {
        let ((goal, variables), Place { exit, wanted, delayed, .. }) =
            (state.bindings.export(goal, self.budget)?, &state.place);
        // The last goal of a body can answer for the body, if it has the same variables to give values to.
        let is_last_call = next.is_none()
            && delayed.is_empty()
            && !matches!(exit.as_deref(), Some(Exit::Answer(_)))
            && wanted.len() == variables.len()
            && wanted
                .clone()
                .zip(&variables)
                .all(|(own, &its)| *state.bindings.walk(&Term::Variable(own)) == Term::Variable(its));
        let depth = if let Some(Exit::Caller(outer)) = exit.as_deref() { outer.depth + 1 } else { 1 };
        if depth > MAX_CALLERS {
            return Err(Error::TooHard(format!(
                "goals nest beyond the depth limit of {MAX_CALLERS}; a left recursion needs `:- table`"
            )));
        }
        let caller = || Rc::new(Exit::Caller(Caller { state: state.clone(), variables, next: next.clone(), depth }));
        Ok((goal, if is_last_call { exit.clone() } else { Some(caller()) }))
    }

    fn enter(
        &self,
        clause: &Clause,
        goal: &Term,
        exit: &Option<Rc<Exit>>,
        from: &Place,
        degree: f64,
    ) -> Result<(State, Term)> {
        let mut bindings = Bindings::new(clause.variables);
        let goal = bindings.import(goal, self.budget)?;
        let (wanted, subproof) = (clause.variables..bindings.variable_count(), from.subproof.clone());
        let place = Place {
            exit: exit.clone(),
            wanted,
            context: from.context,
            subproof,
            level: from.level,
            delayed: Vec::new(),
        };
        Ok((State { bindings, degree, place }, goal))
    }

    /// At the end of a body.
    pub(super) fn finish(&mut self, State { bindings, degree, place }: &State) -> Result<()> {
        place.must_have_nothing_delayed()?;
        let values =
            || Ok::<_, Error>(bindings.export(&Term::tuple(place.wanted.clone().map(Term::Variable)), self.budget)?.0);
        match place.exit.as_deref() {
            Some(Exit::Answer(template)) => {
                let support = self.answers.entry(bindings.export(template, self.budget)?.0).or_default();
                (support.degree, support.proofs) = (support.degree.max(*degree), support.proofs + 1);
                Ok(())
            }
            Some(Exit::Caller(caller)) => self.give(caller, &values()?, *degree),
            Some(&Exit::Table(number)) => {
                let values = values()?;
                let table = &mut self.tables[number];
                let best = table.answers.entry(values.clone()).or_default();
                if *degree <= *best {
                    return Ok(());
                }
                *best = *degree;
                table.callers.clone().iter().try_for_each(|caller| self.give_tabled(caller, &values, *degree))
            }
            None => Ok(()),
        }
    }

    fn give(&mut self, caller: &Caller, values: &Term, degree: f64) -> Result<()> {
        // Taking an answer is paid for at once, as one answer may have very many takers.
        self.budget.spend(STEP / 2 + u64::from(caller.state.bindings.variable_count()) / 4)?;
        let mut state = State { degree, ..caller.state.clone() };
        state.bindings.receive(&caller.variables, values, self.budget)?;
        self.proceed(&caller.next, state);
        Ok(())
    }

    /// A table's degrees leave out that of the caller.
    fn give_tabled(&mut self, caller: &Caller, values: &Term, degree: f64) -> Result<()> {
        self.database
            .proximity
            .both(caller.state.degree, degree)
            .map_or(Ok(()), |degree| self.give(caller, values, degree))
    }

    pub(super) fn ask_ontology(&mut self) -> Result<()> {
        let asking = std::mem::take(&mut self.asking);
        let questions =
            asking.iter().flat_map(|one| one.questions.iter().map(|question| (self.world(&one.state), question)));
        self.ontology.ask(questions.collect(), self.budget)?;
        asking.iter().try_for_each(|one| self.answer_from_ontology(one))
    }

    fn answer_from_ontology(&mut self, Asking { goal, questions, state, next }: &Asking) -> Result<()> {
        for question in questions {
            let facts = self.ontology.answers(self.world(state), question, state.place.level > 0)?;
            facts.iter().try_for_each(|fact| self.resemble(state, goal, fact, next))?;
        }
        Ok(())
    }
}
