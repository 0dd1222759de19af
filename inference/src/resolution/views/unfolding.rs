//! Rules without recursion, unfolded into expressions for the store.

use dlog_abox_store::{Pairs, Set};
use dlog_translator::compile::{Goal, Pred, Rule, Symbol, Var};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::{MAX_VIEW_SIZE, Views};

/// How many rules one view may unfold, and how deeply.
const MAX_UNFOLDINGS: usize = 2000;
const MAX_PARTIAL_UNFOLDINGS: usize = 24;
/// How many of its own rules a part of a predicate may use.
const MAX_PARTIAL_RULES: usize = 64;
const MAX_DEPTH: usize = 24;

pub(super) struct Unfolding<'a> {
    views: &'a Views,
    budget: usize,
    /// The predicates being unfolded, on whatever variable.
    open: Vec<Pred>,
    /// Whether to leave out the rules that do not unfold, rather than fail.
    is_partial: bool,
}

impl<'a> Unfolding<'a> {
    pub fn new(views: &'a Views) -> Self {
        Self { views, budget: MAX_UNFOLDINGS, open: Vec::new(), is_partial: false }
    }

    /// One that gives a part of each predicate's solutions.
    pub fn partial(views: &'a Views) -> Self {
        Self { is_partial: true, budget: MAX_PARTIAL_UNFOLDINGS, ..Self::new(views) }
    }

    /// `pred`, where a goal on the same individual may not use any of `cut`. That is loop
    /// elimination: each of those would prove an ancestor outright.
    pub fn predicate(&mut self, pred: Pred, cut: &FxHashSet<Pred>) -> Option<Set> {
        let program = &*self.views.program;
        if self.open.contains(&pred) || self.open.len() >= MAX_DEPTH {
            return self.is_partial.then(|| self.views.facts(pred));
        }
        // Subclasses are gathered first, so that a hierarchy makes one lookup.
        let (mut below, mut rules) = (IndexSet::from([pred]), Vec::new());
        let mut next = 0;
        while let Some(&sub) = below.get_index(next) {
            for rule in program[sub].rules.iter().filter(|rule| self.views.can_succeed(rule)) {
                match *rule.body.as_slice() {
                    [Goal::Call(lower, [0, 0], _)] if cut.contains(&lower) => {}
                    [Goal::Call(lower, [0, 0], _)] => _ = below.insert(lower),
                    _ => rules.push(rule),
                }
            }
            next += 1;
        }
        let cut: FxHashSet<_> = cut.iter().chain(&below).copied().collect();
        let mut parts: Vec<_> = below.iter().map(|&sub| self.views.facts(sub)).collect();
        self.open.push(pred);
        rules.retain(|rule| !rule.calls().any(|(callee, arguments)| arguments == [0, 0] && cut.contains(&callee)));
        if self.is_partial && self.open.len() == 1 {
            parts.extend(self.shortest_rules(rules, &cut));
        } else {
            for rule in rules {
                let solutions = self.budget.checked_sub(usize::from(!is_domain(rule))).and_then(|left| {
                    self.budget = left;
                    self.conditions(&flattened(&rule.body), 0, None, &cut)
                });
                match solutions {
                    Some(solutions) => parts.push(solutions),
                    None if self.is_partial => {}
                    None => return None,
                }
            }
        }
        self.open.pop();
        Some(Set::union(parts)).filter(|view| view.size() <= MAX_VIEW_SIZE)
    }

    /// Solutions by as many of the root's `rules` as fit in a view. Each has its own share of the budget, so that a
    /// plain one is not left out for an intricate one.
    fn shortest_rules(&mut self, mut rules: Vec<&Rule>, cut: &FxHashSet<Pred>) -> Vec<Set> {
        rules.sort_by_key(|rule| rule.calls().count());
        let (domains, others): (Vec<_>, Vec<_>) = rules.into_iter().partition(|rule| is_domain(rule));
        let (share, mut parts) = (MAX_PARTIAL_UNFOLDINGS / others.len().max(1), Vec::new());
        for rule in domains.into_iter().chain(others.into_iter().take(MAX_PARTIAL_RULES)) {
            self.budget = share;
            parts.extend(self.conditions(&flattened(&rule.body), 0, None, cut));
            // One more node is for the facts.
            if !is_domain(rule) && Set::union(parts.clone()).size() + 1 >= MAX_VIEW_SIZE {
                parts.pop();
            }
        }
        parts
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
                    if x == variable {
                        parts.push(self.predicate(pred, cut)?);
                    }
                }
                Goal::Call(pred, arguments, _) => match self.edge(pred, arguments, variable) {
                    Edge::Derived => return None,
                    Edge::Told { far, pairs } if Some(far) != parent => {
                        let both = children.get(&far).cloned().map_or(pairs.clone(), |known| known.and(pairs));
                        children.insert(far, both);
                    }
                    Edge::Told { .. } | Edge::Elsewhere => {}
                },
                Goal::Count { count, variable: counted, other_than: None, ref body } => {
                    let [Goal::Call(role, arguments, _), filler @ ..] = body.as_slice() else { return None };
                    match self.edge(*role, *arguments, variable) {
                        Edge::Derived => return None,
                        Edge::Told { pairs, .. } => {
                            let filler = self.subtree(&Vec::from_iter(filler), counted)?;
                            parts.push(Set::at_least(count, pairs.ending_in(filler)));
                        }
                        Edge::Elsewhere => {}
                    }
                }
                _ => return None,
            }
        }
        for (child, pairs) in children {
            let filler = self.conditions(goals, child, Some(variable), &FxHashSet::default())?;
            parts.push(Set::at_least(1, pairs.ending_in(filler)));
        }
        Some(self.views.extensions.everyone.clone().and(parts))
    }

    pub fn edge(&self, pred: Pred, [x, y]: [Var; 2], from: Var) -> Edge {
        let extensions = &self.views.extensions;
        let Symbol::Role(role, true) = self.views.program.symbol(pred) else { return Edge::Derived };
        if extensions.translation.is_derivable(role) {
            Edge::Derived
        } else if from == x {
            Edge::Told { far: y, pairs: extensions.told(role).clone() }
        } else if from == y {
            Edge::Told { far: x, pairs: extensions.told(role.inverse()).clone() }
        } else {
            Edge::Elsewhere
        }
    }
}

/// Whether the body is just an edge. However many such rules there are, they make one lookup together.
fn is_domain(rule: &Rule) -> bool {
    matches!(flattened(&rule.body)[..], [Goal::Call(_, [x, y], _)] if x != y)
}

/// A role goal, as seen from one variable.
pub(super) enum Edge {
    /// The store has all its pairs.
    Told { far: Var, pairs: Pairs },
    /// The store has all its pairs, but it does not touch the variable.
    Elsewhere,
    /// It needs resolution.
    Derived,
}

/// The goals of a body, without its division into independent parts.
pub(super) fn flattened(goals: &[Goal]) -> Vec<&Goal> {
    goals.iter().flat_map(|goal| if let Goal::First(body) = goal { flattened(body) } else { vec![goal] }).collect()
}
