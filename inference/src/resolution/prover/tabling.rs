//! Ending a goal: its outcome goes into the table, and the failures that it overturns come out.

use super::waiting::Waiting;
use super::{Entry, Frame, GroundGoal, Needs, Next, Prover};
use crate::resolution::link::Linked;
use crate::stored::Lookups;
use crate::{Effort, Result};

impl Prover {
    /// Ends the goal on top, and tables the outcome. That is held back while the goal wakes others.
    pub(super) fn exit(&mut self) -> Next {
        let Some(frame) = self.frames.pop() else { return Next::Backtrack };
        self.variables.truncate(frame.base.variables);
        self.marks.truncate(frame.base.marks);
        self.choices.truncate(frame.base.choices);
        let proof = frame.proof.map(|needs| needs.above(self.frames.len()));
        match proof {
            _ if !self.strategy.tabling => _ = self.table.remove(&frame.goal),
            Some(_) if !frame.linked.is_contextual => {
                self.table.insert(frame.goal, Entry::Proved { needs: Needs::Nothing, serial: 0 });
                // A goal that was itself woken leaves those that waited for it to the frame that woke it.
                let is_apart = self.frames.last().is_none_or(|parent| !parent.is_waking);
                if self.waiting.wake(frame.goal, is_apart) && is_apart {
                    self.frames.push(Frame { is_waking: true, ..frame });
                    return Next::Proceed;
                }
            }
            Some(needs) => {
                self.forget_failures(frame.base.failures);
                let serial = match needs {
                    Needs::Nothing => 0,
                    Needs::Ancestors { deepest, .. } => self.frames[deepest].serial,
                };
                self.table.insert(frame.goal, Entry::Proved { needs, serial });
            }
            None => {
                self.table.insert(frame.goal, Entry::Failed);
                self.failures.push(frame.goal);
                self.wait_for(frame.goal, &frame.linked);
            }
        }
        self.close(&frame);
        proof.map_or(Next::Backtrack, Next::Accept)
    }

    /// Notes that the goal on top takes `failed` to be false, which may not be final.
    pub(super) fn wait_for(&mut self, failed: GroundGoal, linked: &Linked) {
        if let Some(caller) = self.frames.last()
            && linked.is_recorded
            && self.strategy.tabling
            && !caller.linked.is_contextual
            && !caller.is_waking
        {
            self.waiting.add(caller.goal, failed);
        }
    }

    /// Starts the next goal that the frame on top has woken, or else ends that frame.
    pub(super) fn retry(&mut self, lookups: &mut Lookups<'_>, effort: &mut Effort) -> Result<Next> {
        while let Some(goal) = self.waiting.next_woken() {
            if let Some(Entry::Failed) = self.table.get(&goal) {
                self.table.remove(&goal);
                return self.call(goal, lookups, effort);
            }
        }
        if let Some(frame) = self.frames.pop() {
            self.close(&frame);
        }
        Ok(Next::Accept(Needs::Nothing))
    }

    /// When the outermost goal that ancestors cannot help ends, what has failed below it has failed for good.
    fn close(&mut self, frame: &Frame) {
        if !frame.linked.is_contextual && self.frames.last().is_none_or(|parent| parent.linked.is_contextual) {
            self.failures.truncate(frame.base.failures);
            self.waiting = Waiting::default();
        }
    }

    pub(super) fn forget_failures(&mut self, from: usize) {
        for goal in self.failures.drain(from..) {
            self.table.remove(&goal);
        }
    }
}
