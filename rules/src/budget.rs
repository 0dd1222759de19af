//! What ends a program that would not end.

use std::cell::Cell;

use dlog_reasoner::view::View;
use dlog_reasoner::{Error, Result};

use crate::term::Term;

/// Terms are walked by recursion, which has the stack for this many levels.
pub const MAX_DEPTH: u32 = 10_000;
const MAX_FORMULAS: u32 = 50;
/// Shared parts can make a term far larger than the work that built it.
const MAX_SIZE: u32 = 1 << 24;
/// A step is a goal. Smaller work, such as visiting a part of a term, is counted in these parts of one.
pub const STEP: u64 = 16;
const WORK_BETWEEN_CHECKS: u64 = 1 << 10;

/// How far a program may go with one goal or run. Its time is that of the [`KnowledgeBase`](dlog_reasoner::KnowledgeBase).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The number of steps. Trying a goal is one, and more if its terms are large.
    pub steps: u64,
    /// How deeply terms and negations may nest. It can only be lowered.
    pub depth: u32,
    /// The number of answers to return.
    pub answers: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 20_000_000, depth: MAX_DEPTH, answers: None }
    }
}

pub struct Budget<'a> {
    view: View<'a>,
    limits: Limits,
    work: Cell<u64>,
    next_check: Cell<u64>,
    /// How many quoted formulas are being run, one within the other.
    formulas: Cell<u32>,
}

impl<'a> Budget<'a> {
    pub fn new(view: &View<'a>, limits: Limits) -> Self {
        let limits = Limits { depth: limits.depth.min(MAX_DEPTH), ..limits };
        Self { view: view.clone(), limits, work: Cell::new(0), next_check: Cell::new(0), formulas: Cell::new(0) }
    }

    pub fn view(&self) -> &View<'a> {
        &self.view
    }

    pub fn steps(&self) -> u64 {
        self.work.get() / STEP
    }

    #[inline]
    pub fn spend(&self, work: u64) -> Result<()> {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() < self.next_check.get() { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&self) -> Result<()> {
        let most = self.limits.steps.saturating_mul(STEP);
        if self.work.get() > most {
            return Err(Error::TooHard(format!(
                "the program did not end within the limit of {} steps",
                self.limits.steps
            )));
        }
        self.next_check.set(self.work.get().saturating_add(WORK_BETWEEN_CHECKS).min(most));
        self.view.check()
    }

    /// Fails if `what` may not nest this deep.
    #[inline]
    pub fn nest(&self, depth: u32, what: &str) -> Result<()> {
        if depth <= self.limits.depth {
            return Ok(());
        }
        Err(Error::TooHard(format!("{what} nest beyond the depth limit of {}", self.limits.depth)))
    }

    /// Runs `work` on a quoted formula, unless too many are being run already.
    pub fn within_formula<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.formulas.get() >= MAX_FORMULAS {
            return Err(Error::TooHard(format!("uses of log:conclusion nest beyond the limit of {MAX_FORMULAS}")));
        }
        self.formulas.update(|count| count + 1);
        let outcome = work();
        self.formulas.update(|count| count - 1);
        outcome
    }

    pub fn admit(&self, term: Term) -> Result<Term> {
        self.nest(term.depth(), "terms")?;
        admit_size(term.size() as usize).map(|()| term)
    }
}

pub fn admit_size(parts: usize) -> Result<()> {
    if parts <= MAX_SIZE as usize {
        return Ok(());
    }
    Err(Error::TooHard(format!("a term has grown beyond the size limit of {MAX_SIZE} parts")))
}
