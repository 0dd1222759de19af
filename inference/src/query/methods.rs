//! Settles ground atoms, each by the cheapest method that is exact for it.

use std::collections::hash_map::Entry;

use dlog_abox_store::{Id, Set, TermKind};
use dlog_translator::Relevant;
use dlog_translator::compile::Pred;
use dlog_translator::logic::{Lit, Role};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::applied_theory::AppliedTheory;
use crate::ground::{GroundAtom, GroundLiteral, about};
use crate::resolution::{Attempt, GroundGoal, Prover};
use crate::search::Search;
use crate::stored::Lookups;
use crate::{Effort, Result, Strategy};

/// After this many goals of one predicate have passed their budget, the rest skip resolution.
const PATIENCE: u32 = 3;
const SUBSET_TRIES: u32 = 64;

/// The methods for one theory.
pub(super) struct Methods<'a> {
    applied: &'a AppliedTheory,
    strategy: Strategy,
    resolutions: FxHashMap<Pred, Resolution>,
    /// By class: how many more candidates may be sought in vain among those that the store can prove.
    subset_credit: FxHashMap<Lit, u32>,
    partial: Option<Search<'a>>,
    /// By the class of their goals; `None` for edges.
    nearby: FxHashMap<Option<Lit>, Search<'a>>,
    in_model: FxHashMap<Option<Lit>, Search<'a>>,
}

struct Resolution {
    prover: Prover,
    /// How many goals have passed their budget.
    overruns: u32,
}

/// One ground atom, as each method takes it.
struct Candidate<'r> {
    literal: GroundLiteral,
    goal: GroundGoal,
    /// What bears on it.
    relevant: &'r Relevant,
}

impl<'a> Methods<'a> {
    pub fn new(applied: &'a AppliedTheory, strategy: Strategy) -> Self {
        Self {
            applied,
            strategy,
            resolutions: FxHashMap::default(),
            subset_credit: FxHashMap::default(),
            partial: None,
            nearby: FxHashMap::default(),
            in_model: FxHashMap::default(),
        }
    }

    pub fn edge(
        &mut self,
        role: Role,
        [x, y]: [Id; 2],
        lookups: &mut Lookups<'_>,
        effort: &mut Effort,
    ) -> Result<bool> {
        let (pred, arguments) = self.applied.views(&self.strategy).program.role_call(role, x, y);
        let (literal, relevant) = (GroundAtom::edge(role, x, y).is(true), self.applied.analysis.to_role(role));
        self.entails(&Candidate { literal, goal: GroundGoal { pred, arguments }, relevant: &relevant }, lookups, effort)
    }

    /// Whether two different ids are entailed to be one individual, or else to be two.
    pub fn equation(
        &mut self,
        [x, y]: [Id; 2],
        sign: bool,
        lookups: &mut Lookups<'_>,
        effort: &mut Effort,
    ) -> Result<bool> {
        let Some(same) = self.applied.theory().same else { return Ok(false) };
        let goal = GroundAtom::same(same, x, y).is(sign);
        settle(self.in_model(goal, lookups)?, goal, lookups, effort)
    }

    pub fn classes(
        &mut self,
        lit: Lit,
        individuals: impl Iterator<Item = Id>,
        lookups: &mut Lookups<'_>,
        effort: &mut Effort,
    ) -> Result<Vec<bool>> {
        let individuals: Vec<_> = individuals.collect();
        let distinct = IndexSet::<_, FxBuildHasher>::from_iter(individuals.iter().copied());
        let relevant = self.applied.analysis.to_class(lit);
        let mut undecided = Vec::from_iter(distinct);
        let mut subset = Set::empty();
        if self.strategy.bounds && self.applied.stored_model().is_some() {
            let candidates = undecided.len();
            undecided = lookups.outside(&self.applied.bounds(lit, lookups.snapshot)?.lower, undecided)?;
            effort.settled.lower_bound += (candidates - undecided.len()) as u64;
        } else if !relevant.takes_model || !relevant.takes_whole_model && self.applied.known_source().is_none() {
            // A model in memory would answer without the store.
            subset = self.applied.views(&self.strategy).subset(lit.into());
        }
        lookups.expect(undecided.iter().copied());
        let mut refuted = FxHashSet::default();
        for x in undecided {
            let goal = GroundGoal { pred: lit.into(), arguments: [x, x] };
            if self.is_in_subset(&subset, lit, x, lookups)? {
                effort.settled.lower_bound += 1;
            } else if !self.entails(
                &Candidate { literal: about(lit, x), goal, relevant: &relevant },
                lookups,
                effort,
            )? {
                refuted.insert(x);
            }
        }
        Ok(individuals.iter().map(|x| !refuted.contains(x)).collect())
    }

    /// `false` may also mean that it was not worth asking.
    fn is_in_subset(&mut self, subset: &Set, lit: Lit, x: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        let credit = self.subset_credit.entry(lit).or_insert(SUBSET_TRIES);
        let is_in_subset = *credit > 0 && lookups.contains(subset, x)?;
        *credit = if is_in_subset { credit.saturating_add(4) } else { credit.saturating_sub(1) };
        Ok(is_in_subset)
    }

    fn entails(&mut self, candidate: &Candidate<'_>, lookups: &mut Lookups<'_>, effort: &mut Effort) -> Result<bool> {
        let search = if candidate.relevant.takes_model {
            if !candidate.relevant.takes_whole_model
                && let Some(verdict) = self.entails_nearby(candidate.literal, lookups, effort)?
            {
                return Ok(verdict);
            }
            self.in_model(candidate.literal, lookups)?
        } else {
            let attempt = self.resolve(candidate.goal, lookups, effort)?;
            if !matches!(attempt, Attempt::GaveUp) {
                effort.settled.resolution += 1;
                return Ok(matches!(attempt, Attempt::Proved));
            }
            self.partial.get_or_insert_with(|| self.applied.search(None, lookups))
        };
        settle(search, candidate.literal, lookups, effort)
    }

    /// `None` if a model is there, or has to be built after all.
    fn entails_nearby(
        &mut self,
        goal: GroundLiteral,
        lookups: &mut Lookups<'_>,
        effort: &mut Effort,
    ) -> Result<Option<bool>> {
        if !self.strategy.bounds || self.applied.known_source().is_some() {
            return Ok(None);
        }
        let class = goal.class();
        let search = self.nearby.entry(class).or_insert_with(|| self.applied.search_nearby(lookups).only_for(class));
        let searches_before = search.searches();
        let verdict = search.try_entails(goal, lookups)?;
        match verdict {
            None => {}
            Some(_) if search.searches() > searches_before => effort.note_search(),
            Some(true) => effort.settled.lower_bound += 1,
            Some(false) => effort.settled.upper_bound += 1,
        }
        Ok(verdict)
    }

    fn in_model(&mut self, goal: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<&mut Search<'a>> {
        let class = goal.class();
        let search = match self.in_model.entry(class) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let mut search = self.applied.search(Some(self.applied.model(lookups.snapshot)?), lookups);
                search.admit_nominals(lookups)?;
                place.insert(search.only_for(class))
            }
        };
        // A query may name an individual that is in no fact, with or without an id in the store.
        for individual in goal.atom.individuals().into_iter().filter(|id| id.kind() != TermKind::Literal) {
            search.admit(individual, lookups)?;
        }
        Ok(search)
    }

    fn resolve(&mut self, goal: GroundGoal, lookups: &mut Lookups<'_>, effort: &mut Effort) -> Result<Attempt> {
        let resolution = self.resolutions.entry(goal.pred).or_insert_with(|| Resolution {
            prover: Prover::new(self.applied.views(&self.strategy), &self.strategy, goal.pred),
            overruns: 0,
        });
        if resolution.overruns >= PATIENCE || !self.strategy.resolution {
            return Ok(Attempt::GaveUp);
        }
        let attempt = resolution.prover.prove(goal.arguments, lookups, effort)?;
        if matches!(attempt, Attempt::GaveUp) {
            resolution.overruns += 1;
        }
        Ok(attempt)
    }
}

fn settle(
    search: &mut Search<'_>,
    goal: GroundLiteral,
    lookups: &mut Lookups<'_>,
    effort: &mut Effort,
) -> Result<bool> {
    let searches_before = search.searches();
    let verdict = search.entails(goal, lookups)?;
    if search.searches() > searches_before {
        effort.note_search();
    } else if verdict {
        effort.settled.lower_bound += 1;
    } else {
        effort.settled.upper_bound += 1;
    }
    Ok(verdict)
}
