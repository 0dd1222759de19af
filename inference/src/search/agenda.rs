//! The order of work in a round of repairs.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::clause_index::Item;
use crate::ground::{Instance, Task};

/// Forced repairs come before counting, and both before any guess.
#[derive(Default)]
pub(super) struct Agenda {
    pub urgent: VecDeque<Task>,
    /// Violated instances that can be repaired in several ways.
    pub guesses: VecDeque<Instance>,
    later: IndexSet<Task, FxBuildHasher>,
    /// Stars cost the most, so once guessing has begun they wait for it to end.
    stars: IndexSet<Task, FxBuildHasher>,
}

impl Agenda {
    /// Adds a check that is better made once for many changes.
    pub fn delay(&mut self, task: Task) {
        if matches!(task, Task::Check(Item::Stars | Item::NominalStars, _)) {
            self.stars.insert(task);
        } else {
            self.later.insert(task);
        }
    }

    /// `None` if it is time for a guess, or all is done.
    pub fn next_task(&mut self, has_guessed: bool) -> Option<Task> {
        let task = self.urgent.pop_front().or_else(|| self.later.pop());
        let is_guessing = has_guessed && !self.guesses.is_empty();
        if task.is_some() || is_guessing { task } else { self.stars.pop() }
    }
}
