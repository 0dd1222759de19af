//! Rules to steps, with every lookup tied to its expression for the store.

use dlog_abox_store::{Pairs, Set};
use dlog_translator::compile::{Access, Class, Goal, Pred, Rule, Symbol, Var};
use dlog_translator::logic::Role;
use rustc_hash::FxHashSet;

use super::views::Views;

/// One step of a rule. A step that fails resumes the latest choice.
#[derive(Debug)]
pub(super) enum Step {
    /// The store knows the answer.
    Test(Set, Var),
    /// Both ends are bound.
    Confirm(Pairs, Var, Var),
    /// A choice among the neighbours of the first variable.
    Expand(Pairs, Var, Var),
    /// A choice among what leads to the first variable, found without an index.
    Scan(Pairs, Var, Var),
    Call(Pred, [Var; 2]),
    /// Resolves an orphan goal against the query's goal.
    BindRoot(Var),
    Different(Var, Var),
    /// Notes the latest choice in the mark with this number, and starts its tally.
    Mark(usize),
    /// Drops the choices made since the mark.
    Cut(usize),
    /// Counts the variable's value, and fails until the count is reached.
    Tally {
        mark: usize,
        variable: Var,
        count: u32,
    },
}

pub(super) struct LinkedRule {
    pub steps: Vec<Step>,
    pub variables: usize,
    pub marks: usize,
}

pub(super) enum Stored {
    Members(Set),
    Pairs(Pairs),
}

/// A predicate, as it runs under one root.
pub(super) struct Linked {
    pub stored: Stored,
    pub rules: Vec<LinkedRule>,
    /// Whether its success can depend on its ancestors.
    pub is_contextual: bool,
    /// Whether a goal below it may look for it among the ancestors.
    pub is_recorded: bool,
    pub resolves_with_ancestor: bool,
    /// Whether a goal ends at its first proof.
    pub cuts: bool,
}

pub(super) struct Linker<'a> {
    pub views: &'a Views,
    pub contextual: &'a FxHashSet<Pred>,
    pub root: Pred,
    pub indexing: bool,
}

impl Linker<'_> {
    pub fn predicate(&self, pred: Pred) -> Linked {
        let (predicate, extensions) = (&self.views.program[pred], &self.views.extensions);
        let stored = match self.views.program.symbol(pred) {
            Symbol::Class(lit) => Stored::Members(extensions.members(lit).clone()),
            Symbol::Role(..) => {
                Stored::Pairs(Pairs::union(predicate.stored_as.iter().map(|&role| extensions.stored(role).clone())))
            }
        };
        Linked {
            stored,
            rules: predicate.rules.iter().filter(|rule| rule.serves(self.root)).map(|rule| self.rule(rule)).collect(),
            is_contextual: self.contextual.contains(&pred),
            is_recorded: predicate.recursive
                || predicate.is_ancestor
                || self.views.program[!pred].class == Class::Orphan,
            resolves_with_ancestor: predicate.resolves_with_ancestor || predicate.class == Class::Orphan,
            cuts: predicate.cuts,
        }
    }

    fn rule(&self, rule: &Rule) -> LinkedRule {
        let mut linked = LinkedRule { steps: Vec::new(), variables: rule.variables, marks: 0 };
        rule.body.iter().for_each(|goal| self.goal(goal, &mut linked));
        linked
    }

    fn goal(&self, goal: &Goal, rule: &mut LinkedRule) {
        match *goal {
            Goal::Call(_, [x, _], Access::FromRoot) => rule.steps.push(Step::BindRoot(x)),
            Goal::Call(pred, [x, y], access) => match self.views.program.symbol(pred) {
                Symbol::Role(role, true) => self.role(pred, role, [x, y], access, &mut rule.steps),
                Symbol::Class(_)
                    if !self.contextual.contains(&pred)
                        && let Some(view) = self.views.definite(pred) =>
                {
                    match rule.steps.last_mut() {
                        // Only the neighbours that pass the test leave the store.
                        Some(Step::Expand(pairs, _, to)) if *to == x && self.views.pushdown => {
                            *pairs = pairs.clone().ending_in(view)
                        }
                        _ => rule.steps.push(Step::Test(view, x)),
                    }
                }
                _ => rule.steps.push(Step::Call(pred, [x, y])),
            },
            Goal::Different(x, y) => rule.steps.push(Step::Different(x, y)),
            Goal::Count { ref body, .. } | Goal::First(ref body) => {
                let mark = rule.marks;
                rule.marks += 1;
                rule.steps.push(Step::Mark(mark));
                for (place, inner) in body.iter().enumerate() {
                    if let Goal::Count { variable, other_than: Some(other), .. } = *goal
                        && place > 0
                        && matches!(inner, Goal::Call(pred, ..) if self.contextual.contains(pred))
                    {
                        rule.steps.push(Step::Different(variable, other));
                    }
                    self.goal(inner, rule);
                }
                if let Goal::Count { count, variable, other_than, .. } = *goal {
                    if let Some(other) = other_than {
                        rule.steps.push(Step::Different(variable, other));
                    }
                    rule.steps.push(Step::Tally { mark, variable, count });
                }
                rule.steps.push(Step::Cut(mark));
            }
        }
    }

    /// Finds the edges that can be in the role, and calls its predicate unless they all are.
    fn role(&self, pred: Pred, role: Role, [x, y]: [Var; 2], access: Access, steps: &mut Vec<Step>) {
        let possible = |role| self.views.extensions.possible(role).clone();
        let is_root =
            |variable: Var| steps.iter().any(|step| matches!(step, Step::BindRoot(root) if *root == variable));
        steps.push(match access {
            Access::Forward => Step::Expand(possible(role), x, y),
            Access::Backward => Step::Expand(possible(role.inverse()), y, x),
            Access::Scan => Step::Scan(possible(role), y, x),
            _ if self.indexing && is_root(y) => Step::Confirm(possible(role.inverse()), y, x),
            _ => Step::Confirm(possible(role), x, y),
        });
        let is_told = !self.views.extensions.translation.is_derivable(role)
            && (self.views.pushdown || self.views.program[pred].class == Class::Atomic);
        if !is_told {
            steps.push(Step::Call(pred, [x, y]));
        }
    }
}
