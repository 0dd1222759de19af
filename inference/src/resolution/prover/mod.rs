//! Resolution on ground goals, on an explicit stack.
//!
//! `ancestors` starts a goal, unless loop elimination or ancestor resolution settles it. `steps` runs its rules, and
//! `tabling` ends it and remembers the outcome.

mod ancestors;
mod steps;
mod tabling;
mod waiting;

use std::rc::Rc;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::compile::{Class, Pred};
use rustc_hash::{FxHashMap, FxHashSet};

use super::link::Linked;
use super::views::Views;
use crate::stored::Lookups;
use crate::{Effort, Result, Strategy};
use waiting::Waiting;

/// A goal may take this many steps, and `STEPS_PER_ROW` more for each row fetched, so that a long
/// proof is not mistaken for a hard one.
const STEP_BUDGET: usize = 20_000;
const STEPS_PER_ROW: usize = 20;

/// A predicate with its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GroundGoal {
    pub pred: Pred,
    /// A unary goal has its argument twice.
    pub arguments: [Id; 2],
}

impl GroundGoal {
    fn negated(self) -> Self {
        Self { pred: !self.pred, ..self }
    }
}

/// What came of a goal of the root predicate.
pub(crate) enum Attempt {
    Proved,
    Failed,
    /// The step budget ran out first.
    GaveUp,
}

/// The ancestors that a proof resolved with, by their depths on the stack.
#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    Ancestors { shallowest: usize, deepest: usize },
}

impl Needs {
    fn ancestor(depth: usize) -> Self {
        Self::Ancestors { shallowest: depth, deepest: depth }
    }

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, needs) | (needs, Self::Nothing) => needs,
            (Self::Ancestors { shallowest, deepest }, Self::Ancestors { shallowest: first, deepest: last }) => {
                Self::Ancestors { shallowest: shallowest.min(first), deepest: deepest.max(last) }
            }
        }
    }

    /// What is left once the goal at `depth` is proved: resolving with that goal itself is discharged.
    fn above(self, depth: usize) -> Self {
        match self {
            Self::Ancestors { shallowest, deepest } if shallowest < depth => {
                Self::Ancestors { shallowest, deepest: deepest.min(depth - 1) }
            }
            _ => Self::Nothing,
        }
    }
}

/// What the frame on top does next.
#[derive(Clone, Copy)]
enum Next {
    /// It takes its next step.
    Proceed,
    /// It takes another value or rule, because a step or a subgoal failed.
    Backtrack,
    /// Its subgoal is proved, so it goes on, and needs what the subgoal did.
    Accept(Needs),
}

/// What is known of a goal.
///
/// A failure holds only where it was found: under loop cuts, and for want of ancestors. Yet while
/// no goal above them succeeds, the failed goals and the ancestors can all be taken as false at
/// once: each rule for a failed goal has a subgoal among them. That is an autarky (Van Gelder,
/// 1999). So a failed goal need not be tried again until then; and neither need its negation, as
/// any rule that calls it is a contrapositive of one that has a failed subgoal.
#[derive(Clone, Copy)]
enum Entry {
    /// It is an ancestor.
    Active {
        depth: usize,
    },
    /// It holds while the deepest frame that its proof needs, which has this serial, is on the stack.
    Proved {
        needs: Needs,
        serial: u64,
    },
    Failed,
}

/// A goal that is being proved.
struct Frame {
    goal: GroundGoal,
    linked: Rc<Linked>,
    /// Tells it from earlier frames at its depth.
    serial: u64,
    rule: usize,
    step: usize,
    /// What the steps of this rule have needed so far.
    needs: Needs,
    /// The first proof, where the search goes on after it.
    proof: Option<Needs>,
    /// Its goal is proved, and it stays only to try again the goals that waited for it.
    is_waking: bool,
    base: Base,
}

/// Where a frame's part of each shared stack begins.
#[derive(Clone, Copy)]
struct Base {
    variables: usize,
    marks: usize,
    choices: usize,
    failures: usize,
}

/// The values of a variable that are left to try.
struct Choice {
    values: Rc<[Id]>,
    next: usize,
    variable: usize,
    /// The step to go on from.
    step: usize,
}

/// A point in a rule that a cut goes back to.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// How many choices there were.
    choices: usize,
    /// How many solutions have been counted since.
    tally: u32,
}

/// Proves goals of one predicate, the root, and keeps its table from goal to goal.
///
/// Invariants: `frames` is the path from the root's goal to the present one, and is empty between calls of
/// [`prove`](Self::prove). Each frame owns the shared stacks from its [`Base`] up to the next frame's. A `Failed`
/// entry in `table` is final unless its goal is in `failures`.
///
/// It ends, as there are finitely many ground goals and none is its own ancestor.
pub(crate) struct Prover {
    views: Arc<Views>,
    /// See [`Views::contextual`].
    contextual: Arc<FxHashSet<Pred>>,
    strategy: Strategy,
    root: Pred,
    linked: FxHashMap<Pred, Rc<Linked>>,
    table: FxHashMap<GroundGoal, Entry>,
    /// Oldest first.
    failures: Vec<GroundGoal>,
    waiting: Waiting,
    frames: Vec<Frame>,
    variables: Vec<Id>,
    marks: Vec<Mark>,
    choices: Vec<Choice>,
    last_serial: u64,
}

impl Prover {
    pub fn new(views: Arc<Views>, strategy: &Strategy, root: Pred) -> Self {
        Self {
            contextual: views.contextual(root),
            views,
            strategy: *strategy,
            root,
            linked: FxHashMap::default(),
            table: FxHashMap::default(),
            failures: Vec::new(),
            waiting: Waiting::default(),
            frames: Vec::new(),
            variables: Vec::new(),
            marks: Vec::new(),
            choices: Vec::new(),
            last_serial: 0,
        }
    }

    /// Whether the root holds for `arguments`.
    pub fn prove(&mut self, arguments: [Id; 2], lookups: &mut Lookups<'_>, effort: &mut Effort) -> Result<Attempt> {
        let goal = GroundGoal { pred: self.root, arguments };
        // Earlier failures stand, unless they took this goal to be true. Orphan goals do that unrecorded.
        if self.views.program[!self.root].class == Class::Orphan
            || matches!(self.table.get(&goal.negated()), Some(Entry::Failed))
        {
            self.forget_failures(0);
        }
        let mut next = self.call(goal, lookups, effort)?;
        let mut steps = 0_usize;
        while let Some(frame) = self.frames.last_mut() {
            let is_waking = frame.is_waking;
            if let Next::Accept(needs) = next {
                frame.needs = frame.needs.and(needs);
            }
            steps += 1;
            if steps.is_multiple_of(1024) {
                lookups.snapshot.meter().check()?;
                if self.strategy.sat_fallback && steps > STEP_BUDGET + STEPS_PER_ROW * lookups.size() {
                    self.abandon();
                    return Ok(Attempt::GaveUp);
                }
            }
            next = match next {
                _ if is_waking => self.retry(lookups, effort)?,
                Next::Proceed | Next::Accept(_) => self.proceed(lookups, effort)?,
                Next::Backtrack => self.backtrack(),
            };
        }
        Ok(if matches!(next, Next::Accept(_)) { Attempt::Proved } else { Attempt::Failed })
    }

    fn abandon(&mut self) {
        self.forget_failures(0);
        self.waiting = Waiting::default();
        for frame in self.frames.drain(..) {
            self.table.remove(&frame.goal);
        }
        self.variables.clear();
        self.marks.clear();
        self.choices.clear();
    }
}
