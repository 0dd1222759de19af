//! The order in which one thread solves contexts, and the table in which all threads share the finished ones.
//!
//! Witnesses come before their parents. In a cycle, a context that is under way is taken to ask nothing of its parent,
//! and whoever relied on that is done again if it proves wrong. Until nothing changes, those contexts stay with the thread.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex};

use dlog_translator::logic::Lit;
use dlog_translator::sat::{Stop, Stopped};
use hashbrown::HashTable;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::attempt::{Attempt, Workbench};
use super::draft::Draft;
use super::outcome::Outcome;
use super::rules::Rules;
use super::star::Lookup;
use crate::memo::lock;

const SHARDS: usize = 256;

type Core = Box<[Lit]>;
type Shard = Mutex<HashTable<(Core, Arc<Outcome>)>>;

/// The outcomes that rest on no assumption, by core.
pub(super) struct Finished(Vec<Shard>);

impl Finished {
    pub fn new() -> Self {
        Self(std::iter::repeat_with(Mutex::default).take(SHARDS).collect())
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|shard| lock(shard).len()).sum()
    }

    fn shard(&self, hash: u64) -> &Shard {
        // The table itself goes by the lowest and the highest bits.
        &self.0[(hash >> 32) as usize % SHARDS]
    }

    fn get(&self, core: &[Lit]) -> Option<Arc<Outcome>> {
        let hash = FxBuildHasher.hash_one(core);
        lock(self.shard(hash)).find(hash, |entry| *entry.0 == *core).map(|entry| Arc::clone(&entry.1))
    }

    /// If another thread was quicker, its outcome is as good.
    fn insert(&self, core: &[Lit], outcome: &Arc<Outcome>) {
        let hash = FxBuildHasher.hash_one(core);
        let mut shard = lock(self.shard(hash));
        let entry = shard.entry(hash, |entry| *entry.0 == *core, |entry| FxBuildHasher.hash_one(&*entry.0));
        entry.or_insert_with(|| (core.into(), Arc::clone(outcome)));
    }
}

/// A context that one thread has taken on.
#[derive(Default)]
struct Context {
    draft: Draft,
    outcome: Option<Arc<Outcome>>,
    is_started: bool,
    /// Whether it has to be solved, for the first time or again.
    is_due: bool,
    is_shared: bool,
    /// The places of the contexts that have relied on its present outcome.
    dependants: Vec<usize>,
}

pub(super) struct Worker<'a> {
    finished: &'a Finished,
    workbench: Workbench<'a>,
    contexts: IndexMap<Core, Context, FxBuildHasher>,
    /// Each waits for those after it.
    stack: Vec<usize>,
    /// Those that have relied on an outcome that has changed.
    outdated: VecDeque<usize>,
}

impl<'a> Worker<'a> {
    pub fn new(rules: &'a Rules, finished: &'a Finished, stop: &'a Stop) -> Self {
        let (contexts, stack, outdated) = Default::default();
        Self { finished, workbench: Workbench::new(rules, stop), contexts, stack, outdated }
    }

    /// The outcome of the context with this sorted `core`.
    pub fn solve(&mut self, core: &[Lit]) -> Result<Arc<Outcome>, Stopped> {
        if let Some(known) = self.finished.get(core) {
            return Ok(known);
        }
        self.take_on(core.into());
        while let Some(place) = self.stack.pop().or_else(|| self.outdated.pop_front()) {
            if self.contexts[place].is_due {
                self.work_on(place)?;
            }
        }
        for (core, context) in self.contexts.iter().skip(1).filter(|(_, context)| !context.is_shared) {
            context.outcome.iter().for_each(|outcome| self.finished.insert(core, outcome));
        }
        let root = self.contexts.drain(..).next().and_then(|(_, root)| root.outcome);
        root.ok_or(Stopped::Interrupted)
    }

    fn take_on(&mut self, core: Core) {
        let entry = self.contexts.entry(core);
        self.stack.push(entry.index());
        entry.or_insert_with(|| Context { is_due: true, ..Context::default() });
    }

    fn work_on(&mut self, place: usize) -> Result<(), Stopped> {
        let Some((core, context)) = self.contexts.get_index_mut(place) else { return Ok(()) };
        let (core, mut draft) = (core.clone(), std::mem::take(&mut context.draft));
        (context.is_started, context.is_due) = (true, false);
        let (finished, contexts, mut is_provisional) = (self.finished, &mut self.contexts, false);
        let attempt = self.workbench.attempt(&core, &mut draft, &mut |core| {
            if let Some(known) = finished.get(core) {
                return Lookup::Known(known);
            }
            let Some(other) = contexts.get_mut(core).filter(|other| other.is_started) else { return Lookup::Missing };
            is_provisional = true;
            if other.dependants.last() != Some(&place) {
                other.dependants.push(place);
            }
            other.outcome.clone().map_or(Lookup::UnderWay, Lookup::Known)
        })?;
        if is_provisional || matches!(attempt, Attempt::WaitsFor(_)) {
            draft.save(&self.workbench.solver);
            // Guesses might chase each other round a cycle for ever.
            draft.setbacks += usize::from(self.workbench.solver.has_decided());
            self.contexts[place].draft = draft;
        }
        match attempt {
            Attempt::WaitsFor(cores) => {
                self.contexts[place].is_due = true;
                self.stack.push(place);
                cores.into_iter().for_each(|core| self.take_on(core));
            }
            Attempt::Done(outcome) => self.settle(place, &core, outcome, is_provisional),
        }
        Ok(())
    }

    fn settle(&mut self, place: usize, core: &[Lit], outcome: Outcome, is_provisional: bool) {
        let (context, outcome) = (&mut self.contexts[place], Arc::new(outcome));
        if context.is_shared {
            return;
        }
        let is_final = !is_provisional || matches!(*outcome, Outcome::Unsatisfiable(_));
        // The first is seldom a witness as well, unless it is one of its own.
        if is_final && (place > 0 || !context.dependants.is_empty()) {
            self.finished.insert(core, &outcome);
        }
        context.is_shared = is_final;
        let has_changed = !context.dependants.is_empty() && !outcome.looks_like(context.outcome.as_deref());
        context.outcome = Some(outcome);
        if has_changed {
            for dependant in std::mem::take(&mut context.dependants) {
                let its = &mut self.contexts[dependant];
                if !its.is_shared && !std::mem::replace(&mut its.is_due, true) {
                    self.outdated.push_back(dependant);
                }
            }
        }
    }
}
