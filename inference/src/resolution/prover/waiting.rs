//! Which failures rest on which, among goals that no ancestor can prove.
//!
//! Such a goal may fail only because it met an ancestor, or a goal that did. When that one is proved
//! after all, just the goals that waited for it are tried again (Liu and Smolka, 1998). Forgetting
//! every failure below it would make Horn rules on cyclic data quadratic.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::GroundGoal;

#[derive(Default)]
pub(super) struct Waiting {
    /// By goal, the callers that took it to be false.
    callers: FxHashMap<GroundGoal, Vec<GroundGoal>>,
    /// The goals to try again, for each proved goal on the stack that sees to some.
    queues: Vec<VecDeque<GroundGoal>>,
    queued: FxHashSet<GroundGoal>,
}

impl Waiting {
    pub fn add(&mut self, caller: GroundGoal, callee: GroundGoal) {
        self.callers.entry(callee).or_default().push(caller);
    }

    /// Queues those that waited for `proved`, in a queue of their own if `is_apart`. Returns whether there were any.
    pub fn wake(&mut self, proved: GroundGoal, is_apart: bool) -> bool {
        let Some(callers) = self.callers.remove(&proved) else { return false };
        if is_apart {
            self.queues.push(VecDeque::new());
        }
        if let Some(queue) = self.queues.last_mut() {
            queue.extend(callers.into_iter().filter(|&caller| self.queued.insert(caller)));
        }
        true
    }

    /// The next goal of the last queue. `None` ends that queue.
    pub fn next_woken(&mut self) -> Option<GroundGoal> {
        let next = self.queues.last_mut()?.pop_front();
        match next {
            Some(goal) => _ = self.queued.remove(&goal),
            None => _ = self.queues.pop(),
        }
        next
    }
}
