//! Predicates as expressions for the store: by `unfolding` their rules, or as a `recursion`.

mod recursion;
mod unfolding;

use std::sync::{Arc, OnceLock};

use dlog_abox_store::Set;
use dlog_translator::compile::{Class, Pred, Program, Projection, Rule, Symbol};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::Strategy;
use crate::extensions::Extensions;
use crate::memo::Memo;
use crate::translation::Analysis;
use unfolding::Unfolding;

/// A larger expression costs the store more than resolution costs us.
const MAX_VIEW_SIZE: u64 = 200;

/// A program, on the relations of a store.
pub(crate) struct Views {
    pub program: Arc<Program>,
    pub(super) extensions: Arc<Extensions>,
    pub(super) pushdown: bool,
    analysis: Arc<Analysis>,
    /// By predicate.
    definite: Vec<OnceLock<Option<Set>>>,
    subsets: Memo<Pred, Set, 256>,
    covers: Memo<Pred, Set, 256>,
    contexts: Memo<Pred, Arc<FxHashSet<Pred>>, 256>,
}

impl Views {
    pub fn new(extensions: Arc<Extensions>, analysis: Arc<Analysis>, strategy: &Strategy) -> Self {
        let program = analysis.program(strategy.compiler);
        Self {
            definite: vec![OnceLock::new(); program.preds().len()],
            program,
            extensions,
            pushdown: strategy.pushdown,
            analysis,
            subsets: Memo::default(),
            covers: Memo::default(),
            contexts: Memo::default(),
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
            let mut contextual = FxHashSet::default();
            let mut pending = if callers.contains_key(&!root) { vec![!root] } else { Vec::new() };
            while let Some(pred) = pending.pop() {
                if contextual.insert(pred) {
                    pending.extend(&callers[&pred]);
                }
            }
            Arc::new(contextual)
        })
    }

    /// The solutions of a query for the unary `root`, if the store can find them by itself.
    pub fn exact(&self, root: Pred) -> Option<Set> {
        if self.contextual(root).contains(&root) { None } else { self.definite(root) }
    }

    /// The solutions of a query for a recursive `root`, if the store can list them. It cannot test one
    /// individual any quicker.
    pub fn recursive(&self, root: Pred) -> Option<Set> {
        // The recursion starts from listed sets, which lack the terms that are in no fact.
        let may_list = self.pushdown && self.extensions.unstored.is_empty() && !self.contextual(root).contains(&root);
        if may_list { recursion::fixpoint(self, root) } else { None }
    }

    /// What the unary `pred` holds for without ancestor resolution, if that is a finite expression.
    pub fn definite(&self, pred: Pred) -> Option<Set> {
        let unfold = || Unfolding::new(self).predicate(pred, &FxHashSet::default());
        self.definite[pred.index()]
            .get_or_init(|| if self.pushdown || self.program[pred].class == Class::Atomic { unfold() } else { None })
            .clone()
    }

    /// Solutions of the unary `pred` that the store can find by itself.
    pub fn subset(&self, pred: Pred) -> Set {
        self.subsets.get_or(pred, |_| {
            if !self.pushdown {
                return Set::empty();
            }
            Unfolding::partial(self).predicate(pred, &FxHashSet::default()).unwrap_or_else(Set::empty)
        })
    }

    /// A set that holds every solution of a query for the unary `root`.
    pub fn superset(&self, root: Pred) -> Set {
        let extensions = &self.extensions;
        let projection = |projection: &Projection| match *projection {
            Projection::Facts(pred) => Some(self.facts(pred)),
            Projection::Solutions(pred) => self.definite(pred),
            Projection::Subjects(role) => Some(Set::at_least(1, extensions.possible(role).clone())),
        };
        let parts = self.program.superset(root).map(|parts| {
            Set::union(parts.iter().map(|part| extensions.everyone.clone().and(part.iter().filter_map(projection))))
        });
        parts.filter(|superset| superset.size() <= MAX_VIEW_SIZE).unwrap_or_else(|| extensions.everyone.clone())
    }

    /// The solutions of a query for the unary `root` if the store can find them, and otherwise a superset.
    pub fn cover(&self, root: Pred) -> Set {
        self.covers.get_or(root, |_| self.exact(root).unwrap_or_else(|| self.superset(root)))
    }

    fn can_succeed(&self, rule: &Rule) -> bool {
        let is_possible = |pred: Pred| match self.program.symbol(pred) {
            Symbol::Class(lit) => !lit.is_positive() || self.analysis.possible[lit.concept().index()],
            Symbol::Role(role, positive) => !positive || !self.extensions.possible(role).is_empty(),
        };
        rule.orphans.is_empty() && rule.calls().all(|(pred, _)| is_possible(pred))
    }

    fn facts(&self, pred: Pred) -> Set {
        match self.program.symbol(pred) {
            Symbol::Class(lit) => self.extensions.members(lit).clone(),
            Symbol::Role(..) => Set::empty(),
        }
    }
}
