//! All that is known of one individual, as a number. Individuals that are alike share it, and are reasoned about once.

use std::rc::Rc;

use dlog_translator::logic::{Concept, Lit};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::verdict::{Verdict, judge};
use crate::clause_index::{ClauseIndex, Item};
use crate::model::{Truth, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct StateId(u32);

/// Invariant: no unary clause forces anything of it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub concepts: Type,
    /// The concepts that facts say it is not in, sorted.
    denied: Vec<Concept>,
}

impl State {
    /// `None` if it is denied.
    pub fn truth(&self, concept: Concept) -> Option<Truth> {
        self.denied.binary_search(&concept).is_err().then(|| self.concepts.get(concept))
    }

    fn judge(&self, clause: &[Lit]) -> Verdict<Concept> {
        judge(clause.iter().map(|lit| (lit.concept(), lit.is_positive())), Truth::Certain, |concept| {
            self.truth(concept)
        })
    }
}

/// The unary clauses that a state does not satisfy, by their places.
#[derive(Default)]
pub(super) struct Unsatisfied {
    pub choices: Vec<usize>,
    pub violated: Vec<usize>,
}

pub(super) struct States<'a> {
    index: &'a ClauseIndex,
    /// The places of the unary clauses, by each of their literals.
    unary: FxHashMap<Lit, Vec<usize>>,
    all: IndexSet<State, FxBuildHasher>,
    /// `Truth::False` stands for a denial.
    steps: FxHashMap<(StateId, Concept, Truth), StateId>,
    unsatisfied: FxHashMap<StateId, Rc<Unsatisfied>>,
}

impl<'a> States<'a> {
    /// The state of an individual that no fact is about.
    pub const FIRST: StateId = StateId(0);

    pub fn new(index: &'a ClauseIndex) -> Self {
        let mut unary = FxHashMap::<_, Vec<_>>::default();
        for (place, clause) in index.clauses.iter().enumerate().filter(|(_, clause)| clause.spokes.is_empty()) {
            clause.centre.iter().for_each(|&lit| unary.entry(lit).or_default().push(place));
        }
        let (all, steps, unsatisfied) = Default::default();
        let mut this = Self { index, unary, all, steps, unsatisfied };
        this.closed(State::default(), this.for_everyone().collect());
        this
    }

    fn for_everyone(&self) -> impl Iterator<Item = usize> {
        self.index
            .for_everyone
            .iter()
            .filter_map(|item| if let Item::Clause(place) = item { Some(*place) } else { None })
    }

    fn holding(&self, lit: Lit) -> &[usize] {
        self.unary.get(&lit).map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, id: StateId) -> &State {
        &self.all[id.0 as usize]
    }

    /// The state once `concept` is at least this true; or with `Truth::False`, once it is denied.
    pub fn with(&mut self, id: StateId, concept: Concept, truth: Truth) -> StateId {
        if let Some(&known) = self.steps.get(&(id, concept, truth)) {
            return known;
        }
        let mut state = self.get(id).clone();
        if truth != Truth::False {
            state.concepts.raise(concept, truth);
        } else if let Err(place) = state.denied.binary_search(&concept) {
            state.denied.insert(place, concept);
            // If it was derived, the clause that did so is now violated.
            state.concepts.set(concept, Truth::False);
        }
        let next = self.closed(state, self.holding(concept.lit(truth == Truth::False)).to_vec());
        self.steps.insert((id, concept, truth), next);
        next
    }

    /// `state`, with all that the `pending` clauses lead to.
    fn closed(&mut self, mut state: State, mut pending: Vec<usize>) -> StateId {
        while let Some(place) = pending.pop() {
            if let Verdict::Forces(concept, truth) = state.judge(&self.index.clauses[place].centre) {
                state.concepts.set(concept, truth);
                pending.extend(self.holding(concept.lit(false)));
            }
        }
        StateId(self.all.insert_full(state).0 as u32)
    }

    pub fn unsatisfied(&mut self, id: StateId) -> Rc<Unsatisfied> {
        if let Some(known) = self.unsatisfied.get(&id) {
            return Rc::clone(known);
        }
        let (state, mut found) = (self.get(id), Unsatisfied::default());
        let tested = state.concepts.iter().flat_map(|(concept, _)| self.holding(concept.lit(false)));
        for place in tested.copied().chain(self.for_everyone()).collect::<IndexSet<_, FxBuildHasher>>() {
            match state.judge(&self.index.clauses[place].centre) {
                Verdict::Choice(_) => found.choices.push(place),
                Verdict::Violated => found.violated.push(place),
                Verdict::Satisfied | Verdict::Forces(..) => {}
            }
        }
        Rc::clone(self.unsatisfied.entry(id).or_insert(Rc::new(found)))
    }
}
