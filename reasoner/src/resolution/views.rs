//! Predicates as expressions for the store.

use std::sync::{Arc, OnceLock};

use dlog_abox_store::Set;
use dlog_translator::compile::{Class, Pred, Program, Projection, Rule, Symbol};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::recursion;
use super::unfolding::Unfolding;
use crate::cache::Cache;
use crate::version::Binding;

/// A larger expression costs the store more than resolution costs us.
pub(super) const MAX_VIEW_SIZE: u64 = 200;

/// A program, on the facts of one version.
pub(crate) struct Views {
    pub program: Arc<Program>,
    pub pushdown: bool,
    /// By predicate.
    definite: Vec<OnceLock<Option<Set>>>,
    subsets: Cache<Pred, Set, 256>,
    contexts: Cache<Pred, Arc<FxHashSet<Pred>>, 256>,
}

impl Views {
    pub fn new(program: Arc<Program>, pushdown: bool) -> Self {
        Self {
            definite: vec![OnceLock::new(); program.preds().len()],
            program,
            pushdown,
            subsets: Cache::default(),
            contexts: Cache::default(),
        }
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

    /// The solutions of a query for a recursive `root`, if the store can list them. It cannot test one
    /// individual any quicker.
    pub fn recursive(&self, binding: &Binding, root: Pred) -> Option<Set> {
        // The recursion starts from listed sets, which lack the terms that are in no fact.
        let may_list = self.pushdown && binding.sources.unstored.is_empty() && !self.contextual(root).contains(&root);
        may_list.then(|| recursion::fixpoint(self, binding, root)).flatten()
    }

    /// What the unary `pred` holds for without ancestor resolution, if that is a finite expression.
    pub fn definite(&self, binding: &Binding, pred: Pred) -> Option<Set> {
        let unfold = || Unfolding::new(self, binding).predicate(pred, &FxHashSet::default());
        self.definite[pred.index()]
            .get_or_init(|| if self.pushdown || self.program[pred].class == Class::Atomic { unfold() } else { None })
            .clone()
    }

    /// Solutions of the unary `pred` that the store can find by itself.
    pub fn subset(&self, binding: &Binding, pred: Pred) -> Set {
        self.subsets.get_or(pred, |_| {
            let unfolded =
                self.pushdown.then(|| Unfolding::partial(self, binding).predicate(pred, &FxHashSet::default()));
            unfolded.flatten().unwrap_or_else(Set::empty)
        })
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

    pub(super) fn can_succeed(&self, binding: &Binding, rule: &Rule) -> bool {
        let is_possible = |pred: Pred| match self.program.symbol(pred) {
            Symbol::Class(lit) => !lit.is_positive() || binding.analysis.possible[lit.concept().index()],
            Symbol::Role(role, positive) => !positive || !binding.sources.possible(role).is_empty(),
        };
        rule.orphans.is_empty() && rule.calls().all(|(pred, _)| is_possible(pred))
    }

    pub(super) fn facts(&self, binding: &Binding, pred: Pred) -> Set {
        match self.program.symbol(pred) {
            Symbol::Class(lit) => binding.sources.members(lit).clone(),
            Symbol::Role(..) => Set::empty(),
        }
    }
}
