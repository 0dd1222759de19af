//! Embedded implication, by program contexts (Hypothetical Bousi~Prolog, sections 2.2 and 3.4).

use std::rc::Rc;

use dlog_reasoner::{Error, Result};

use super::code::{Code, Hypothesis};
use super::{Machine, State};
use crate::term::Term;

/// A hypothesis, with the values that its variables had when it was assumed. Those that had none are universal.
type Registration = (Rc<Hypothesis>, Term);

/// The program with some hypotheses. The first context is the program alone.
#[derive(Default)]
pub(super) struct Context {
    parent: u32,
    assumed: Vec<Registration>,
    /// The ontology with the facts that are assumed of it.
    world: usize,
}

impl Machine<'_> {
    /// ```text
    /// Π ∪ {H} ⊢ G
    /// ───────────
    ///  Π ⊢ H ⇒ G
    /// ```
    pub fn assume(&mut self, hypotheses: &[Rc<Hypothesis>], mut state: State, goal: &Code) -> Result<()> {
        state.place.must_have_nothing_delayed()?;
        let (mut assumed, mut facts) = (Vec::new(), Vec::new());
        for hypothesis in hypotheses {
            self.budget.spend(4)?;
            if hypothesis.clause.body.is_some() || !self.ontology.names.is_class_or_property(&hypothesis.head) {
                assumed.push((Rc::clone(hypothesis), state.bindings.export(&hypothesis.shared.1, self.budget)?.0));
                continue;
            }
            let fact = self.ontology.names.fact(&state.bindings.resolve(&hypothesis.head, self.budget)?);
            facts.push(fact.filter(|_| hypothesis.clause.grade == 1.0).ok_or_else(|| {
                let name = hypothesis.head.as_call().unwrap_or_default().0;
                Error::Invalid(format!(
                    "a fact of {name} can be assumed only of known individuals and values, and with no grade"
                ))
            })?);
        }
        let world = self.ontology.assuming(self.world(&state), facts, self.budget)?;
        let parent = std::mem::replace(&mut state.place.context, self.contexts.len() as u32);
        self.contexts.push(Context { parent, assumed, world });
        self.proceed(goal, state);
        Ok(())
    }

    pub fn leave(&mut self, mut state: State, next: &Code) -> Result<()> {
        state.place.context = self.contexts[state.place.context as usize].parent;
        self.run(next, state)
    }

    pub(super) fn world(&self, state: &State) -> usize {
        self.contexts[state.place.context as usize].world
    }

    /// The hypotheses in scope that may unify with `goal`, the newest first.
    pub(super) fn assumed(&self, mut context: u32, goal: &Term) -> Result<Vec<Registration>> {
        let (mut found, mut seen) = (Vec::new(), 0);
        let fits = |(hypothesis, _): &&Registration| match (hypothesis.head.parts(), goal.parts()) {
            (head, goal) if head.len() != goal.len() => false,
            ([name, ..], [wanted, ..]) => name == wanted || self.database.proximity.between(name, wanted).is_some(),
            _ => false,
        };
        while context != 0 {
            let Context { parent, assumed, .. } = &self.contexts[context as usize];
            found.extend(assumed.iter().rev().filter(fits).cloned());
            (context, seen) = (*parent, seen + assumed.len().max(1));
        }
        self.budget.spend(seen as u64).map(|()| found)
    }
}
