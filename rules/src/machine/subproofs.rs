//! Goals that need to know when another has no more solutions: negation, conditions and `findall`.
//!
//! A subproof runs one level deeper, with tables of that level, so it never waits for what waits for it.

use std::cell::RefCell;
use std::rc::Rc;

use dlog_reasoner::{Error, Result};

use super::code::Code;
use super::{Machine, State, Task};
use crate::term::Term;

pub enum Purpose {
    First { then: Code, otherwise: Code },
    All { template: Term, list: Term, next: Code },
}

pub(super) struct Subproof {
    purpose: Rc<Purpose>,
    level: u32,
    /// The state that waits for it, until it is over.
    outer: RefCell<Option<State>>,
    found: RefCell<Vec<Term>>,
}

impl Subproof {
    pub fn is_over(&self) -> bool {
        self.outer.borrow().is_none()
    }
}

impl Machine<'_> {
    /// `variables` is the tuple of those of the goal.
    pub fn begin_subproof(&mut self, goal: &Code, variables: &Term, purpose: &Rc<Purpose>, outer: State) -> Result<()> {
        let (mut inner, level) = (State { degree: 1.0, ..outer.clone() }, outer.place.level + 1);
        if !inner.place.delayed.is_empty() {
            // A built-in can go on waiting outside, unless the goal needs a value that it may give.
            let free = |term: &Term| Ok::<_, Error>(outer.bindings.export(term, self.budget)?.1);
            let needed = free(variables)?;
            for builtin in std::mem::take(&mut inner.place.delayed) {
                if !needed.is_disjoint(&free(&Term::tuple([builtin.subject.clone(), builtin.object.clone()]))?) {
                    inner.place.delayed.push(builtin);
                }
            }
            inner.place.must_have_nothing_delayed()?;
        }
        self.budget.nest(level, "negations")?;
        let subproof = Rc::new(Subproof {
            purpose: Rc::clone(purpose),
            level,
            outer: Some(outer).into(),
            found: RefCell::default(),
        });
        (inner.place.level, inner.place.subproof) = (level, Some(Rc::clone(&subproof)));
        self.proceed(goal, inner);
        self.agenda.push(Task::End(subproof));
        Ok(())
    }

    /// Takes a solution of a subproof.
    pub fn collect(&mut self, State { bindings, degree, place }: State) -> Result<()> {
        place.must_have_nothing_delayed()?;
        let Some(subproof) = &place.subproof else { return Ok(()) };
        match &*subproof.purpose {
            Purpose::All { template, .. } => {
                subproof.found.borrow_mut().push(bindings.export(template, self.budget)?.0)
            }
            Purpose::First { then, .. } => {
                if let Some(outer) = subproof.outer.take()
                    && let Some(degree) = self.database.proximity.both(outer.degree, degree)
                {
                    self.proceed(then, State { bindings, degree, place: outer.place });
                }
            }
        }
        Ok(())
    }

    /// It has no more solutions if no state is left that is in it.
    pub(super) fn try_to_end(&mut self, subproof: Rc<Subproof>) -> Result<()> {
        if Rc::strong_count(&subproof) == 1 || subproof.is_over() {
            return self.end(&subproof);
        }
        self.unfinished.push(subproof);
        Ok(())
    }

    /// When nothing can go on, the deepest subproofs wait for nothing.
    pub(super) fn end_deepest(&mut self) -> Result<()> {
        self.budget.spend(self.unfinished.len() as u64)?;
        let deepest = self.unfinished.iter().map(|subproof| subproof.level).max();
        let ended: Vec<_> = self.unfinished.extract_if(.., |subproof| Some(subproof.level) == deepest).collect();
        ended.iter().try_for_each(|subproof| self.end(subproof))
    }

    fn end(&mut self, subproof: &Subproof) -> Result<()> {
        let Some(mut outer) = subproof.outer.take() else { return Ok(()) };
        match &*subproof.purpose {
            Purpose::First { otherwise, .. } => {
                self.proceed(otherwise, outer);
                Ok(())
            }
            Purpose::All { list, next, .. } => {
                let found = subproof
                    .found
                    .take()
                    .iter()
                    .map(|term| outer.bindings.import(term, self.budget))
                    .collect::<Result<_>>()?;
                self.unify(outer, [list, &self.budget.admit(Term::list(found))?], false, next)
            }
        }
    }
}
