//! Rules without recursion, unfolded into expressions for the store.

use dlog_abox_store::{Pairs, Set};
use dlog_translator::compile::{Goal, Pred, Symbol, Var};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::views::{MAX_VIEW_SIZE, Views};
use crate::version::Binding;

/// How many rules one view may unfold, and how deeply.
const MAX_UNFOLDINGS: usize = 2000;
const MAX_PARTIAL_UNFOLDINGS: usize = 24;
const MAX_DEPTH: usize = 24;

pub(super) struct Unfolding<'a> {
    views: &'a Views,
    binding: &'a Binding,
    budget: usize,
    /// The predicates being unfolded, on whatever variable.
    open: Vec<Pred>,
    /// Whether to leave out the rules that do not unfold, rather than fail.
    is_partial: bool,
}

impl<'a> Unfolding<'a> {
    pub fn new(views: &'a Views, binding: &'a Binding) -> Self {
        Self { views, binding, budget: MAX_UNFOLDINGS, open: Vec::new(), is_partial: false }
    }

    /// One that gives a part of each predicate's solutions.
    pub fn partial(views: &'a Views, binding: &'a Binding) -> Self {
        Self { is_partial: true, budget: MAX_PARTIAL_UNFOLDINGS, ..Self::new(views, binding) }
    }

    /// `pred`, where a goal on the same individual may not use any of `cut`. That is loop
    /// elimination: each of those would prove an ancestor outright.
    pub fn predicate(&mut self, pred: Pred, cut: &FxHashSet<Pred>) -> Option<Set> {
        let program = &*self.views.program;
        if self.open.contains(&pred) || self.open.len() >= MAX_DEPTH {
            return self.is_partial.then(|| self.views.facts(self.binding, pred));
        }
        // Subclasses are gathered first, so that a hierarchy makes one lookup.
        let (mut below, mut rules) = (IndexSet::from([pred]), Vec::new());
        let mut next = 0;
        while let Some(&sub) = below.get_index(next) {
            for rule in program[sub].rules.iter().filter(|rule| self.views.can_succeed(self.binding, rule)) {
                match *rule.body.as_slice() {
                    [Goal::Call(lower, [0, 0], _)] => below.extend((!cut.contains(&lower)).then_some(lower)),
                    _ => rules.push(rule),
                }
            }
            next += 1;
        }
        let cut: FxHashSet<_> = cut.iter().chain(&below).copied().collect();
        let mut parts: Vec<_> = below.iter().map(|&sub| self.views.facts(self.binding, sub)).collect();
        self.open.push(pred);
        for rule in rules
            .into_iter()
            .filter(|rule| !rule.calls().any(|(callee, arguments)| arguments == [0, 0] && cut.contains(&callee)))
        {
            let solutions = self.budget.checked_sub(1).and_then(|left| {
                self.budget = left;
                self.conditions(&flattened(&rule.body), 0, None, &cut)
            });
            parts.extend(if self.is_partial { solutions } else { Some(solutions?) });
        }
        self.open.pop();
        Some(Set::union(parts)).filter(|view| view.size() <= MAX_VIEW_SIZE)
    }

    /// The individuals that satisfy all of `goals` that are connected to `variable`.
    pub fn subtree(&mut self, goals: &[&Goal], variable: Var) -> Option<Set> {
        self.conditions(goals, variable, None, &FxHashSet::default())
    }

    /// The individuals that satisfy the subtree of `goals` at `variable`.
    fn conditions(
        &mut self,
        goals: &[&Goal],
        variable: Var,
        parent: Option<Var>,
        cut: &FxHashSet<Pred>,
    ) -> Option<Set> {
        let (mut parts, mut children) = (Vec::new(), IndexMap::<Var, Pairs>::new());
        for goal in goals {
            match **goal {
                Goal::Call(pred, [x, y], _) if x == y => {
                    parts.extend(if x == variable { Some(self.predicate(pred, cut)?) } else { None })
                }
                Goal::Call(pred, arguments, _) => {
                    let Some((other, pairs)) =
                        self.edge(pred, arguments, variable)?.filter(|&(other, _)| Some(other) != parent)
                    else {
                        continue;
                    };
                    let both = children.get(&other).cloned().map_or(pairs.clone(), |known| known.and(pairs));
                    children.insert(other, both);
                }
                Goal::Count { count, variable: counted, other_than: None, ref body } => {
                    let [Goal::Call(role, arguments, _), filler @ ..] = body.as_slice() else { return None };
                    if let Some((_, pairs)) = self.edge(*role, *arguments, variable)? {
                        let filler = self.subtree(&Vec::from_iter(filler), counted)?;
                        parts.push(Set::at_least(count, pairs.ending_in(filler)));
                    }
                }
                _ => return None,
            }
        }
        for (child, pairs) in children {
            let filler = self.conditions(goals, child, Some(variable), &FxHashSet::default())?;
            parts.push(Set::at_least(1, pairs.ending_in(filler)));
        }
        Some(self.binding.sources.everyone.clone().and(parts))
    }

    /// The far end and the pairs of a role goal, if it touches `from`; `None` if it needs resolution.
    pub fn edge(&self, pred: Pred, [x, y]: [Var; 2], from: Var) -> Option<Option<(Var, Pairs)>> {
        let Symbol::Role(role, true) = self.views.program.symbol(pred) else { return None };
        let told = |role| self.binding.sources.told(role).clone();
        let oriented = [(x, y, role), (y, x, role.inverse())].into_iter().find(|&(near, ..)| near == from);
        (!self.binding.translation().is_derivable(role)).then(|| oriented.map(|(_, far, role)| (far, told(role))))
    }
}

/// The goals of a body, without its division into independent parts.
pub(super) fn flattened(goals: &[Goal]) -> Vec<&Goal> {
    goals.iter().flat_map(|goal| if let Goal::First(body) = goal { flattened(body) } else { vec![goal] }).collect()
}
