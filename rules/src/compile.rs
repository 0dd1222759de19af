//! Rules to closures. Each goal becomes a closure that knows the one to go on with.

use std::rc::Rc;

use dlog_reasoner::{Error, Result};

use crate::machine::{Clause, Code, Database, Hypothesis, Machine, Procedure, Purpose, State};
use crate::rule::{Goal, Rule, Rules};
use crate::term::{Term, signature};
use crate::{Map, Set};

/// A chain of closures is dropped by recursion.
const MAX_GOALS: usize = 20_000;

impl Database {
    pub fn new(Rules { rules, tabled, proximity }: Rules) -> Result<Self> {
        let (mut procedures, mut is_graded) = (Map::<_, Procedure>::default(), !proximity.is_crisp());
        for (Rule { head, body, grade }, variables) in rules {
            is_graded |= grade < 1.0 || has_grades(&body);
            let clause = Clause { body: compile(body, variables)?, variables, grade };
            procedures.entry(signature(&head)).or_default().clauses.push(head, clause);
        }
        for signature in tabled {
            procedures.entry(signature).or_default().is_tabled = true;
        }
        Ok(Self { procedures, proximity, is_graded })
    }
}

pub fn has_grades(goal: &Goal) -> bool {
    match goal {
        Goal::And(goals) | Goal::Or(goals) => goals.iter().any(has_grades),
        Goal::If(goals) => goals.iter().any(has_grades),
        Goal::Assume(rules, goal) => {
            rules.iter().any(|rule| rule.grade < 1.0 || has_grades(&rule.body)) || has_grades(goal)
        }
        _ => false,
    }
}

pub fn compile(body: Goal, variables: u32) -> Result<Code> {
    Compiler { variables, goals: 0 }.goal(body, None)
}

fn code(closure: impl Fn(&mut Machine<'_>, State) -> Result<()> + 'static) -> Code {
    Some(Rc::new(closure))
}

struct Compiler {
    variables: u32,
    goals: usize,
}

impl Compiler {
    fn goal(&mut self, goal: Goal, next: Code) -> Result<Code> {
        self.goals += usize::from(!matches!(goal, Goal::And(_) | Goal::Or(_)));
        if self.goals > MAX_GOALS {
            return Err(Error::Invalid(format!("a rule has more than the limit of {MAX_GOALS} goals")));
        }
        Ok(match goal {
            Goal::Call(atom) => code(move |machine, state| machine.call(&atom, state, &next)),
            Goal::Recall(pattern) => code(move |machine, state| machine.recall(&pattern, &state, &next)),
            Goal::Resemble(a, b) => code(move |machine, state| machine.resemble(&state, &a, &b, &next)),
            Goal::Builtin(application) => {
                let application = Rc::new(application);
                code(move |machine, state| machine.apply(&application, state, &next))
            }
            Goal::And(goals) => goals.into_iter().try_rfold(next, |next, goal| self.goal(goal, next))?,
            Goal::Or(goals) => {
                let mut branches =
                    goals.into_iter().map(|goal| self.goal(goal, next.clone())).collect::<Result<Vec<_>>>()?;
                if branches.len() == 1 {
                    return Ok(branches.remove(0));
                }
                code(move |machine, state| {
                    branches.iter().for_each(|branch| machine.proceed(branch, state.clone()));
                    Ok(())
                })
            }
            Goal::If(goals) => {
                let [condition, then, otherwise] = *goals;
                let purpose =
                    Purpose::First { then: self.goal(then, next.clone())?, otherwise: self.goal(otherwise, next)? };
                self.subproof(condition, purpose)?
            }
            Goal::FindAll(template, goal, list) => self.subproof(*goal, Purpose::All { template, list, next })?,
            Goal::Assume(rules, goal) => {
                let hypotheses = rules.into_iter().map(|rule| self.hypothesis(rule)).collect::<Result<Vec<_>>>()?;
                // At the end of a body, the caller's own context comes back anyway.
                let leave = next.map(Some).and_then(|next| code(move |machine, state| machine.leave(state, &next)));
                let goal = self.goal(*goal, leave)?;
                code(move |machine, state| machine.assume(&hypotheses, state, &goal))
            }
        })
    }

    fn subproof(&mut self, goal: Goal, purpose: Purpose) -> Result<Code> {
        let mut variables = Set::default();
        goal.add_variables(&mut variables);
        let variables = Term::tuple(variables.into_iter().map(Term::Variable));
        let (goal, purpose) = (self.goal(goal, code(|machine, state| machine.collect(state)))?, Rc::new(purpose));
        Ok(code(move |machine, state| machine.begin_subproof(&goal, &variables, &purpose, state)))
    }

    fn hypothesis(&mut self, Rule { head, body, grade }: Rule) -> Result<Rc<Hypothesis>> {
        let mut places = Set::default();
        head.add_variables(&mut places);
        body.add_variables(&mut places);
        let tuple = Term::tuple(places.iter().copied().map(Term::Variable));
        let clause = Clause { body: self.goal(body, None)?, variables: self.variables, grade };
        Ok(Rc::new(Hypothesis { head, clause, shared: (places, tuple) }))
    }
}
