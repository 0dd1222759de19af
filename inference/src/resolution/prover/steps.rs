//! Running the rules of the goal on top, step by step, with backtracking.

use dlog_abox_store::{Id, TermKind};

use super::{Choice, GroundGoal, Mark, Needs, Next, Prover};
use crate::resolution::link::Step;
use crate::stored::Lookups;
use crate::{Effort, Result};

impl Prover {
    /// Starts a rule of the goal on top, or ends that goal if it has no more.
    pub(super) fn start_rule(&mut self, number: usize) -> Next {
        let Some(frame) = self.frames.last_mut() else { return Next::Backtrack };
        let Some(rule) = frame.linked.rules.get(number) else { return self.exit() };
        self.variables.truncate(frame.base.variables);
        self.variables.extend(frame.goal.arguments);
        self.variables.resize(frame.base.variables + rule.variables, Id::NONE);
        self.marks.resize(frame.base.marks + rule.marks, Mark::default());
        frame.rule = number;
        frame.step = 0;
        frame.needs = Needs::Nothing;
        Next::Proceed
    }

    pub(super) fn proceed(&mut self, lookups: &mut Lookups<'_>, effort: &mut Effort) -> Result<Next> {
        let root_individual = self.frames[0].goal.arguments[0];
        let Some(frame) = self.frames.last_mut() else { return Ok(Next::Backtrack) };
        let Some(step) = frame.linked.rules[frame.rule].steps.get(frame.step) else {
            frame.proof.get_or_insert(frame.needs);
            return Ok(if frame.linked.cuts { self.exit() } else { Next::Backtrack });
        };
        frame.step += 1;
        let variables = &mut self.variables[frame.base.variables..];
        let marks = &mut self.marks[frame.base.marks..];
        // A blank node may be the same as any individual.
        let is_named = |id: Id| id.kind() == TermKind::Named;
        let holds = match *step {
            Step::Test(ref set, x) => lookups.contains(set, variables[x])?,
            Step::Confirm(ref pairs, x, y) => lookups.links(pairs, variables[x], variables[y])?,
            Step::Expand(ref pairs, x, variable) | Step::Scan(ref pairs, x, variable) => {
                let values = if matches!(step, Step::Scan(..)) {
                    lookups.scan_for_object(pairs, variables[x])?
                } else {
                    lookups.neighbours(pairs, variables[x])?
                };
                self.choices.push(Choice { values, next: 0, variable, step: frame.step });
                // Backtracking takes the first value, as it does the others.
                false
            }
            Step::Call(pred, [x, y]) => {
                let goal = GroundGoal { pred, arguments: [variables[x], variables[y]] };
                return self.call(goal, lookups, effort);
            }
            Step::BindRoot(x) => {
                effort.ancestor_resolutions += 1;
                variables[x] = root_individual;
                frame.needs = frame.needs.and(Needs::ancestor(0));
                true
            }
            Step::Different(x, y) => variables[x] != variables[y] && is_named(variables[x]) && is_named(variables[y]),
            Step::Mark(mark) => {
                marks[mark] = Mark { choices: self.choices.len(), tally: 0 };
                true
            }
            Step::Cut(mark) => {
                self.choices.truncate(marks[mark].choices);
                true
            }
            Step::Tally { mark, variable, count } => {
                if is_named(variables[variable]) {
                    marks[mark].tally += 1;
                }
                marks[mark].tally >= count
            }
        };
        Ok(if holds { Next::Proceed } else { Next::Backtrack })
    }

    /// Takes the next value of the latest choice, or else the next rule.
    pub(super) fn backtrack(&mut self) -> Next {
        let Some(frame) = self.frames.last_mut() else { return Next::Backtrack };
        while let Some(choice) = self.choices[frame.base.choices..].last_mut() {
            if let Some(&value) = choice.values.get(choice.next) {
                choice.next += 1;
                self.variables[frame.base.variables + choice.variable] = value;
                frame.step = choice.step;
                return Next::Proceed;
            }
            self.choices.pop();
        }
        let next_rule = frame.rule + 1;
        self.start_rule(next_rule)
    }
}
