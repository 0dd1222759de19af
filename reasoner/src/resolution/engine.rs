//! Resolution on ground goals, with loop elimination and ancestor resolution, on an explicit stack.

use std::rc::Rc;
use std::sync::Arc;

use dlog_abox_store::{Id, TermKind};
use dlog_translator::compile::{Class, Pred};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Views;
use super::link::{Linked, Linker, Step, Stored};
use super::waiting::Waiting;
use crate::data::Facts;
use crate::version::Binding;
use crate::{Options, Result, Stats};

/// A goal may take this many steps, and `STEPS_PER_ROW` more for each row fetched, so that a long
/// proof is not mistaken for a hard one.
const STEP_BUDGET: usize = 20_000;
const STEPS_PER_ROW: usize = 20;

/// A predicate with its arguments. A unary one has its argument twice.
pub(crate) type Goal = (Pred, [Id; 2]);

/// What is known of a goal.
///
/// A failure holds only where it was found: under loop cuts, and for want of ancestors. Yet while
/// no goal above them succeeds, the failed goals and the ancestors can all be taken as false at
/// once: each rule for a failed goal has a subgoal among them. That is an autarky (Van Gelder,
/// 1999). So a failed goal need not be tried again until then; and neither need its negation, as
/// any rule that calls it is a contrapositive of one that has a failed subgoal.
#[derive(Clone, Copy)]
enum Entry {
    /// An ancestor, at this depth.
    Active(usize),
    /// It holds while the frame with this serial, the deepest that its proof needs, is on the stack.
    Proved(Needs, u64),
    Failed,
}

/// The depths of the ancestors that a proof resolved with; `None` if there are none.
type Needs = Option<(usize, usize)>;

fn both(left: Needs, right: Needs) -> Needs {
    left.into_iter().chain(right).reduce(|left, right| (left.0.min(right.0), left.1.max(right.1)))
}

struct Frame {
    goal: Goal,
    linked: Rc<Linked>,
    serial: u64,
    rule: usize,
    step: usize,
    needs: Needs,
    /// The first proof, where the search goes on after it.
    proof: Option<Needs>,
    /// Its goal is proved, and it stays only to try again the goals that waited for it.
    is_waking: bool,
    /// Where this frame's part of each shared stack begins.
    variables: usize,
    slots: usize,
    choices: usize,
    failures: usize,
}

struct Choice {
    values: Rc<[Id]>,
    next: usize,
    variable: usize,
    step: usize,
}

/// Proves goals of one predicate, the root, and keeps its tables from goal to goal.
///
/// Ends, as there are finitely many ground goals and none is its own ancestor.
pub(crate) struct Prover<'a> {
    binding: &'a Binding,
    views: Arc<Views>,
    contextual: Arc<FxHashSet<Pred>>,
    options: Options,
    root: Pred,
    linked: FxHashMap<Pred, Rc<Linked>>,
    table: FxHashMap<Goal, Entry>,
    /// The failures that are not final, oldest first.
    failures: Vec<Goal>,
    waiting: Waiting,
    frames: Vec<Frame>,
    variables: Vec<Id>,
    /// For each mark: the number of choices then, and a tally.
    slots: Vec<(usize, u32)>,
    choices: Vec<Choice>,
    serials: u64,
}

/// What the frame on top does next.
enum Next {
    Proceed,
    Backtrack,
}

impl<'a> Prover<'a> {
    pub fn new(binding: &'a Binding, options: &Options, root: Pred) -> Self {
        let views = binding.views(options);
        Self {
            binding,
            contextual: views.contextual(root),
            views,
            options: *options,
            root,
            linked: FxHashMap::default(),
            table: FxHashMap::default(),
            failures: Vec::new(),
            waiting: Waiting::default(),
            frames: Vec::new(),
            variables: Vec::new(),
            slots: Vec::new(),
            choices: Vec::new(),
            serials: 0,
        }
    }

    /// Whether the root holds for `arguments`; `None` if the step budget ran out first.
    pub fn prove(&mut self, arguments: [Id; 2], facts: &mut Facts<'_>, stats: &mut Stats) -> Result<Option<bool>> {
        // Earlier failures stand, unless they took this goal to be true. Orphan goals do that unrecorded.
        if self.views.program[!self.root].class == Class::Orphan
            || matches!(self.table.get(&(!self.root, arguments)), Some(Entry::Failed))
        {
            self.forget_failures(0);
        }
        let mut outcome = self.call((self.root, arguments), facts, stats)?;
        let mut next = Next::Proceed;
        for steps in 1_usize.. {
            match (self.frames.last_mut(), outcome) {
                (None, _) => break,
                (Some(frame), Some(Some(needs))) => (frame.needs, next) = (both(frame.needs, needs), Next::Proceed),
                (Some(_), Some(None)) => next = Next::Backtrack,
                (Some(_), None) => {}
            }
            if steps % 1024 == 0 {
                facts.snapshot.meter().check()?;
                if self.options.sat_fallback && steps > STEP_BUDGET + STEPS_PER_ROW * facts.size() {
                    self.abandon();
                    return Ok(None);
                }
            }
            (next, outcome) = match next {
                _ if self.frames.last().is_some_and(|frame| frame.is_waking) => {
                    (Next::Proceed, self.retry(facts, stats)?)
                }
                Next::Proceed => self.proceed(facts, stats)?,
                Next::Backtrack => (Next::Proceed, self.backtrack()),
            };
        }
        Ok(Some(outcome.flatten().is_some()))
    }

    /// Settles a goal at once, as `Some(Some(needs))` or `Some(None)`; or else starts its first rule.
    fn call(&mut self, goal: Goal, facts: &mut Facts<'_>, stats: &mut Stats) -> Result<Option<Option<Needs>>> {
        let (pred, [x, y]) = goal;
        let linker = || Linker {
            binding: self.binding,
            views: &self.views,
            contextual: &self.contextual,
            root: self.root,
            indexing: self.options.indexing,
        };
        let linked = Rc::clone(self.linked.entry(pred).or_insert_with(|| Rc::new(linker().predicate(pred))));
        match self.entry(goal) {
            // Loop elimination: a goal that is its own ancestor fails.
            Some(Entry::Active(_)) => {
                stats.loop_eliminations += 1;
                self.wait_for(goal, &linked);
                return Ok(Some(None));
            }
            Some(Entry::Proved(needs, serial))
                if needs.is_none_or(|(_, deepest)| {
                    self.frames.get(deepest).is_some_and(|frame| frame.serial == serial)
                }) =>
            {
                return Ok(Some(Some(needs)));
            }
            Some(Entry::Failed) => {
                self.wait_for(goal, &linked);
                return Ok(Some(None));
            }
            _ => {}
        }
        let is_stored = match &linked.stored {
            Stored::Members(set) => facts.contains(set, x)?,
            Stored::Pairs(pairs) => facts.links(pairs, x, y)?,
        };
        if is_stored {
            return Ok(Some(Some(None)));
        }
        match linked.is_contextual.then(|| self.entry((!pred, [x, y]))).flatten() {
            // Ancestor resolution: a goal whose negation is an ancestor succeeds.
            Some(Entry::Active(depth)) if linked.resolves_with_ancestor => {
                stats.ancestor_resolutions += 1;
                return Ok(Some(Some(Some((depth, depth)))));
            }
            Some(Entry::Failed) => return Ok(Some(None)),
            _ => {}
        }
        if linked.is_recorded && self.options.hashing {
            self.table.insert(goal, Entry::Active(self.frames.len()));
        }
        self.serials += 1;
        let (variables, slots, choices, failures) =
            (self.variables.len(), self.slots.len(), self.choices.len(), self.failures.len());
        self.frames.push(Frame {
            goal,
            linked,
            serial: self.serials,
            rule: 0,
            step: 0,
            needs: None,
            proof: None,
            is_waking: false,
            variables,
            slots,
            choices,
            failures,
        });
        Ok(self.start_rule(0))
    }

    /// Notes that the goal on top takes `failed` to be false, which may not be final.
    fn wait_for(&mut self, failed: Goal, linked: &Linked) {
        if let Some(caller) = self.frames.last()
            && linked.is_recorded
            && self.options.tabling
            && !caller.linked.is_contextual
            && !caller.is_waking
        {
            self.waiting.add(caller.goal, failed);
        }
    }

    /// Starts the next goal that the frame on top has woken, or else ends that frame.
    fn retry(&mut self, facts: &mut Facts<'_>, stats: &mut Stats) -> Result<Option<Option<Needs>>> {
        while let Some(goal) = self.waiting.next_woken() {
            if let Some(Entry::Failed) = self.table.get(&goal) {
                self.table.remove(&goal);
                return self.call(goal, facts, stats);
            }
        }
        if let Some(frame) = self.frames.pop() {
            self.close(&frame);
        }
        Ok(Some(Some(None)))
    }

    fn entry(&self, goal: Goal) -> Option<Entry> {
        let listed = || self.frames.iter().position(|frame| frame.goal == goal && !frame.is_waking).map(Entry::Active);
        (!self.options.hashing).then(listed).flatten().or_else(|| self.table.get(&goal).copied())
    }

    /// Starts a rule of the goal on top, or ends that goal if it has no more.
    fn start_rule(&mut self, number: usize) -> Option<Option<Needs>> {
        let frame = self.frames.last_mut()?;
        let Some(rule) = frame.linked.rules.get(number) else { return self.exit() };
        self.variables.truncate(frame.variables);
        self.variables.extend(frame.goal.1);
        self.variables.resize(frame.variables + rule.variables, Id::NONE);
        self.slots.resize(frame.slots + rule.slots, (0, 0));
        (frame.rule, frame.step, frame.needs) = (number, 0, None);
        None
    }

    fn proceed(&mut self, facts: &mut Facts<'_>, stats: &mut Stats) -> Result<(Next, Option<Option<Needs>>)> {
        let root = self.frames[0].goal.1[0];
        let Some(frame) = self.frames.last_mut() else { return Ok((Next::Backtrack, None)) };
        let Some(step) = frame.linked.rules[frame.rule].steps.get(frame.step) else {
            frame.proof.get_or_insert(frame.needs);
            return Ok((Next::Backtrack, if frame.linked.cuts { self.exit() } else { None }));
        };
        frame.step += 1;
        let (variables, slots) = (&mut self.variables[frame.variables..], &mut self.slots[frame.slots..]);
        // A blank node may be the same as any individual.
        let is_named = |id: Id| id.kind() == TermKind::Named;
        let holds = match *step {
            Step::Test(ref set, x) => facts.contains(set, variables[x])?,
            Step::Confirm(ref pairs, x, y) => facts.links(pairs, variables[x], variables[y])?,
            Step::Expand(ref pairs, x, variable) | Step::Scan(ref pairs, x, variable) => {
                let values = if matches!(step, Step::Scan(..)) {
                    facts.scan_for_object(pairs, variables[x])?
                } else {
                    facts.neighbours(pairs, variables[x])?
                };
                self.choices.push(Choice { values, next: 0, variable, step: frame.step });
                false
            }
            Step::Call(pred, [x, y]) => {
                let goal = (pred, [variables[x], variables[y]]);
                return Ok((Next::Proceed, self.call(goal, facts, stats)?));
            }
            Step::BindRoot(x) => {
                stats.ancestor_resolutions += 1;
                (variables[x], frame.needs) = (root, both(frame.needs, Some((0, 0))));
                true
            }
            Step::Different(x, y) => variables[x] != variables[y] && is_named(variables[x]) && is_named(variables[y]),
            Step::Mark(slot) => {
                slots[slot] = (self.choices.len(), 0);
                true
            }
            Step::Cut(slot) => {
                self.choices.truncate(slots[slot].0);
                true
            }
            Step::Tally(slot, x, count) => {
                slots[slot].1 += u32::from(is_named(variables[x]));
                slots[slot].1 >= count
            }
        };
        Ok((if holds { Next::Proceed } else { Next::Backtrack }, None))
    }

    /// Takes the next value of the latest choice, or else the next rule.
    fn backtrack(&mut self) -> Option<Option<Needs>> {
        let frame = self.frames.last_mut()?;
        while let Some(choice) = self.choices[frame.choices..].last_mut() {
            if let Some(&value) = choice.values.get(choice.next) {
                choice.next += 1;
                (self.variables[frame.variables + choice.variable], frame.step) = (value, choice.step);
                return None;
            }
            self.choices.pop();
        }
        let next = frame.rule + 1;
        self.start_rule(next)
    }

    /// Ends the goal on top, and tables the outcome. That is held back while the goal wakes others.
    fn exit(&mut self) -> Option<Option<Needs>> {
        let frame = self.frames.pop()?;
        let depth = self.frames.len();
        self.variables.truncate(frame.variables);
        self.slots.truncate(frame.slots);
        self.choices.truncate(frame.choices);
        // Resolving with the goal itself is discharged here.
        let proof = frame.proof.map(|needs| {
            needs
                .filter(|&(shallowest, _)| shallowest < depth)
                .map(|(shallowest, deepest)| (shallowest, deepest.min(depth - 1)))
        });
        match proof {
            _ if !self.options.tabling => _ = self.table.remove(&frame.goal),
            Some(_) if !frame.linked.is_contextual => {
                self.table.insert(frame.goal, Entry::Proved(None, 0));
                let is_apart = self.frames.last().is_none_or(|parent| !parent.is_waking);
                if self.waiting.wake(frame.goal, is_apart) && is_apart {
                    self.frames.push(Frame { is_waking: true, ..frame });
                    return None;
                }
            }
            Some(needs) => {
                self.forget_failures(frame.failures);
                self.table.insert(
                    frame.goal,
                    Entry::Proved(needs, needs.map_or(0, |(_, deepest)| self.frames[deepest].serial)),
                );
            }
            None => {
                self.table.insert(frame.goal, Entry::Failed);
                self.failures.push(frame.goal);
                self.wait_for(frame.goal, &frame.linked);
            }
        }
        self.close(&frame);
        Some(proof)
    }

    /// When the outermost goal that ancestors cannot help ends, what has failed below it has failed for good.
    fn close(&mut self, frame: &Frame) {
        if !frame.linked.is_contextual && self.frames.last().is_none_or(|parent| parent.linked.is_contextual) {
            self.failures.truncate(frame.failures);
            self.waiting = Waiting::default();
        }
    }

    fn forget_failures(&mut self, from: usize) {
        for goal in self.failures.drain(from..) {
            self.table.remove(&goal);
        }
    }

    fn abandon(&mut self) {
        self.forget_failures(0);
        self.waiting = Waiting::default();
        for frame in self.frames.drain(..) {
            self.table.remove(&frame.goal);
        }
        self.variables.clear();
        self.slots.clear();
        self.choices.clear();
    }
}
