//! Calling a goal: loop elimination and ancestor resolution.
//!
//! ```text
//! G is an ancestor of G          ¬G is an ancestor of G
//! ─────────────────────          ──────────────────────
//!        G fails                      G succeeds
//! ```

use std::rc::Rc;

use super::{Base, Entry, Frame, GroundGoal, Needs, Next, Prover};
use crate::resolution::link::{Linked, Linker, Stored};
use crate::stored::Lookups;
use crate::{Effort, Result};

impl Prover {
    /// Settles `goal` at once, or else starts its first rule.
    pub(super) fn call(&mut self, goal: GroundGoal, lookups: &mut Lookups<'_>, effort: &mut Effort) -> Result<Next> {
        let linked = self.linked(goal);
        match self.entry(goal) {
            Some(Entry::Active { .. }) => {
                effort.loop_eliminations += 1;
                self.wait_for(goal, &linked);
                return Ok(Next::Backtrack);
            }
            Some(Entry::Failed) => {
                self.wait_for(goal, &linked);
                return Ok(Next::Backtrack);
            }
            Some(Entry::Proved { needs, serial }) if self.still_has(needs, serial) => return Ok(Next::Accept(needs)),
            _ => {}
        }
        let [x, y] = goal.arguments;
        let is_stored = match &linked.stored {
            Stored::Members(set) => lookups.contains(set, x)?,
            Stored::Pairs(pairs) => lookups.links(pairs, x, y)?,
        };
        if is_stored {
            return Ok(Next::Accept(Needs::Nothing));
        }
        if linked.is_contextual {
            match self.entry(goal.negated()) {
                Some(Entry::Active { depth }) if linked.resolves_with_ancestor => {
                    effort.ancestor_resolutions += 1;
                    return Ok(Next::Accept(Needs::ancestor(depth)));
                }
                Some(Entry::Failed) => return Ok(Next::Backtrack),
                _ => {}
            }
        }
        self.push_frame(goal, linked);
        Ok(self.start_rule(0))
    }

    fn linked(&mut self, goal: GroundGoal) -> Rc<Linked> {
        let linker = Linker {
            views: &self.views,
            contextual: &self.contextual,
            root: self.root,
            indexing: self.strategy.compiler.indexing,
        };
        Rc::clone(self.linked.entry(goal.pred).or_insert_with(|| Rc::new(linker.predicate(goal.pred))))
    }

    fn entry(&self, goal: GroundGoal) -> Option<Entry> {
        if !self.strategy.hashing
            && let Some(depth) = self.frames.iter().position(|frame| frame.goal == goal && !frame.is_waking)
        {
            return Some(Entry::Active { depth });
        }
        self.table.get(&goal).copied()
    }

    /// Whether the ancestors that a tabled proof needs are still on the stack.
    fn still_has(&self, needs: Needs, serial: u64) -> bool {
        match needs {
            Needs::Nothing => true,
            Needs::Ancestors { deepest, .. } => self.frames.get(deepest).is_some_and(|frame| frame.serial == serial),
        }
    }

    fn push_frame(&mut self, goal: GroundGoal, linked: Rc<Linked>) {
        if linked.is_recorded && self.strategy.hashing {
            self.table.insert(goal, Entry::Active { depth: self.frames.len() });
        }
        self.last_serial += 1;
        self.frames.push(Frame {
            goal,
            linked,
            serial: self.last_serial,
            rule: 0,
            step: 0,
            needs: Needs::Nothing,
            proof: None,
            is_waking: false,
            base: Base {
                variables: self.variables.len(),
                marks: self.marks.len(),
                choices: self.choices.len(),
                failures: self.failures.len(),
            },
        });
    }
}
