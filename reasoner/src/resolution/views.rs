//! Predicates as expressions for the store.

use std::sync::{Arc, OnceLock};

use dlog_abox_store::{Pairs, Set};
use dlog_translator::compile::{Class, Goal, Pred, Program, Projection, Rule, Symbol, Var};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::cache::Cache;
use crate::version::Binding;

/// A larger expression costs the store more than resolution costs us.
const MAX_VIEW_SIZE: u64 = 200;
/// How many rules one view may unfold, and how deeply.
const MAX_UNFOLDINGS: usize = 2000;
const MAX_DEPTH: usize = 24;

/// A program, on the facts of one version.
pub(crate) struct Views {
    pub program: Arc<Program>,
    pub pushdown: bool,
    /// By predicate.
    definite: Vec<OnceLock<Option<Set>>>,
    contexts: Cache<Pred, Arc<FxHashSet<Pred>>, 256>,
}

impl Views {
    pub fn new(program: Arc<Program>, pushdown: bool) -> Self {
        Self { definite: vec![OnceLock::new(); program.preds().len()], program, pushdown, contexts: Cache::default() }
    }

    /// The predicates whose success can depend on their ancestors, under a query for `root`.
    ///
    /// Every rule has its contrapositives, so a goal that can call the negation of any ancestor can
    /// call that of the root.
    pub fn contextual(&self, root: Pred) -> Arc<FxHashSet<Pred>> {
        self.contexts.get_or(root, |_| {
            let mut callers = IndexMap::from([(root, Vec::new())]);
            let mut next = 0;
            while let Some((&caller, _)) = callers.get_index(next) {
                for (callee, _) in
                    self.program[caller].rules.iter().filter(|rule| rule.serves(root)).flat_map(Rule::calls)
                {
                    callers.entry(callee).or_default().push(caller);
                }
                next += 1;
            }
            let (mut contextual, mut pending) =
                (FxHashSet::default(), Vec::from_iter(callers.contains_key(&!root).then_some(!root)));
            while let Some(pred) = pending.pop() {
                if contextual.insert(pred) {
                    pending.extend(&callers[&pred]);
                }
            }
            Arc::new(contextual)
        })
    }

    /// The solutions of a query for the unary `root`, if the store can find them by itself.
    pub fn exact(&self, binding: &Binding, root: Pred) -> Option<Set> {
        if self.contextual(root).contains(&root) { None } else { self.definite(binding, root) }
    }

    /// What the unary `pred` holds for without ancestor resolution, if that is a finite expression.
    pub fn definite(&self, binding: &Binding, pred: Pred) -> Option<Set> {
        let unfold = || {
            Unfolding { views: self, binding, budget: MAX_UNFOLDINGS, open: Vec::new() }
                .predicate(pred, &FxHashSet::default())
        };
        self.definite[pred.index()]
            .get_or_init(|| if self.pushdown || self.program[pred].class == Class::Atomic { unfold() } else { None })
            .clone()
    }

    /// A set that holds every solution of a query for the unary `root`.
    pub fn superset(&self, binding: &Binding, root: Pred) -> Set {
        let sources = &binding.sources;
        let projection = |projection: &Projection| match *projection {
            Projection::Facts(pred) => Some(self.facts(binding, pred)),
            Projection::Solutions(pred) => self.definite(binding, pred),
            Projection::Subjects(role) => Some(Set::at_least(1, sources.possible(role).clone())),
        };
        let parts = self.program.superset(root).map(|parts| {
            Set::union(parts.iter().map(|part| sources.everyone.clone().and(part.iter().filter_map(projection))))
        });
        parts.filter(|superset| superset.size() <= MAX_VIEW_SIZE).unwrap_or_else(|| sources.everyone.clone())
    }

    fn facts(&self, binding: &Binding, pred: Pred) -> Set {
        match self.program.symbol(pred) {
            Symbol::Class(lit) => binding.sources.members(lit).clone(),
            Symbol::Role(..) => Set::empty(),
        }
    }
}

struct Unfolding<'a> {
    views: &'a Views,
    binding: &'a Binding,
    budget: usize,
    /// The predicates being unfolded, on whatever variable.
    open: Vec<Pred>,
}

impl Unfolding<'_> {
    /// `pred`, where a goal on the same individual may not use any of `cut`. That is loop
    /// elimination: each of those would prove an ancestor outright.
    fn predicate(&mut self, pred: Pred, cut: &FxHashSet<Pred>) -> Option<Set> {
        let program = &*self.views.program;
        if self.open.contains(&pred) || self.open.len() >= MAX_DEPTH {
            return None;
        }
        // Subclasses are gathered first, so that a hierarchy makes one lookup.
        let (mut below, mut rules) = (IndexSet::from([pred]), Vec::new());
        let mut next = 0;
        while let Some(&sub) = below.get_index(next) {
            for rule in program[sub].rules.iter().filter(|rule| self.can_succeed(rule)) {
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
            self.budget = self.budget.checked_sub(1)?;
            let mut goals = Vec::new();
            flatten(&rule.body, &mut goals);
            parts.push(self.conditions(&goals, 0, None, &cut)?);
        }
        self.open.pop();
        Some(Set::union(parts)).filter(|view| view.size() <= MAX_VIEW_SIZE)
    }

    fn can_succeed(&self, rule: &Rule) -> bool {
        let is_possible = |pred: Pred| match self.views.program.symbol(pred) {
            Symbol::Class(lit) => !lit.is_positive() || self.binding.analysis.possible[lit.concept().index()],
            Symbol::Role(role, positive) => !positive || !self.binding.sources.possible(role).is_empty(),
        };
        rule.orphans.is_empty() && rule.calls().all(|(pred, _)| is_possible(pred))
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
                        let filler = self.conditions(&Vec::from_iter(filler), counted, None, &FxHashSet::default())?;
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
    fn edge(&self, pred: Pred, [x, y]: [Var; 2], from: Var) -> Option<Option<(Var, Pairs)>> {
        let Symbol::Role(role, true) = self.views.program.symbol(pred) else { return None };
        let told = |role| self.binding.sources.told(role).clone();
        let oriented = [(x, y, role), (y, x, role.inverse())].into_iter().find(|&(near, ..)| near == from);
        (!self.binding.translation().is_derivable(role)).then(|| oriented.map(|(_, far, role)| (far, told(role))))
    }
}

fn flatten<'a>(goals: &'a [Goal], flat: &mut Vec<&'a Goal>) {
    for goal in goals {
        match goal {
            Goal::First(body) => flatten(body, flat),
            other => flat.push(other),
        }
    }
}
