//! Settles ground atoms, each by the cheapest method that is exact for it.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use dlog_abox_store::{Id, Pairs, Set, Snapshot, TermKind};
use dlog_translator::compile::Pred;
use dlog_translator::logic::{Concept, ConceptKind, Lit, Role};
use dlog_translator::owl::Term;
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

/// An atom that the store cannot answer, without its arguments.
#[derive(Clone, Debug)]
pub(super) enum Claim {
    Class(Lit),
    /// A role that can be derived; `entailed` has the pairs that need no proof.
    Edge {
        role: Role,
        entailed: Pairs,
    },
    /// `R(a, b)` holds exactly when `a` is in `∃R.{mark}` once `b` is the mark.
    Path {
        entailed: Pairs,
        reaches_mark: Concept,
        has_any: Concept,
    },
}

/// A blank node, which unique names do not keep apart from the individual that it is put on.
pub(super) fn mark() -> Term {
    Term::Blank("mark".into())
}

pub(super) struct Decider<'a> {
    lookups: Lookups<'a>,
    pub effort: Effort,
    methods: Methods<'a>,
}

/// The methods for one theory.
struct Methods<'a> {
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
struct Candidate {
    literal: GroundLiteral,
    goal: GroundGoal,
    /// Whether an open group bears on it, so that only a model can settle it.
    is_open: bool,
}

impl<'a> Decider<'a> {
    pub fn new(snapshot: &'a dyn Snapshot, applied: &'a AppliedTheory, strategy: Strategy) -> Self {
        Self { lookups: Lookups::new(snapshot), effort: Effort::default(), methods: Methods::new(applied, strategy) }
    }

    /// Whether `claim` holds, for each pair of `arguments`.
    pub fn decide(&mut self, claim: &Claim, arguments: &[[Id; 2]]) -> Result<Vec<bool>> {
        match claim {
            Claim::Class(lit) => {
                self.methods.classes(*lit, arguments.iter().map(|&[x, _]| x), &mut self.lookups, &mut self.effort)
            }
            Claim::Edge { role, entailed } => self.edges(*role, entailed, arguments),
            Claim::Path { entailed, reaches_mark, has_any } => self.paths(entailed, *reaches_mark, *has_any, arguments),
        }
    }

    fn edges(&mut self, role: Role, entailed: &Pairs, arguments: &[[Id; 2]]) -> Result<Vec<bool>> {
        let Self { lookups, effort, methods } = self;
        lookups.expect((0..2).flat_map(|place| arguments.iter().map(move |ends| ends[place])));
        let is_open = methods.applied.analysis.to_role(role).open_groups;
        let views = methods.applied.views(&methods.strategy);
        let decide = |&[x, y]: &[Id; 2]| {
            // The store has found a literal by itself.
            if y.kind() == TermKind::Literal || lookups.links(entailed, x, y)? {
                effort.settled.lower_bound += 1;
                return Ok(true);
            }
            let (pred, arguments) = views.program.role_call(role, x, y);
            let literal = GroundAtom::edge(role, x, y).is(true);
            methods.entails(&Candidate { literal, goal: GroundGoal { pred, arguments }, is_open }, lookups, effort)
        };
        arguments.iter().map(decide).collect()
    }

    fn paths(
        &mut self,
        entailed: &Pairs,
        reaches_mark: Concept,
        has_any: Concept,
        arguments: &[[Id; 2]],
    ) -> Result<Vec<bool>> {
        let Self { lookups, effort, methods } = self;
        lookups.expect(arguments.iter().map(|&[x, _]| x));
        let can_start = methods.classes(has_any.lit(true), arguments.iter().map(|&[x, _]| x), lookups, effort)?;
        let mut verdicts = Vec::new();
        let mut open_by_end = BTreeMap::<Id, Vec<usize>>::new();
        for (place, &[x, y]) in arguments.iter().enumerate() {
            verdicts.push(y.kind() == TermKind::Literal || lookups.links(entailed, x, y)?);
            if can_start[place] && !verdicts[place] {
                open_by_end.entry(y).or_default().push(place);
            }
        }
        let applied = methods.applied;
        let Some(mark) = applied.theory().symbols.concept(&ConceptKind::Nominal(mark())) else { return Ok(verdicts) };
        for (end, places) in open_by_end {
            lookups.snapshot.meter().check()?;
            let marked = applied
                .with_extensions((*applied.extensions).clone().with_members(mark.lit(true), Set::ids(vec![end])));
            let mut under_mark = Methods::new(&marked, methods.strategy);
            let starts = places.iter().map(|&place| arguments[place][0]);
            let reached = under_mark.classes(reaches_mark.lit(true), starts, lookups, effort)?;
            for (place, verdict) in places.into_iter().zip(reached) {
                verdicts[place] = verdict;
            }
        }
        Ok(verdicts)
    }
}

impl<'a> Methods<'a> {
    fn new(applied: &'a AppliedTheory, strategy: Strategy) -> Self {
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

    fn classes(
        &mut self,
        lit: Lit,
        individuals: impl Iterator<Item = Id>,
        lookups: &mut Lookups<'_>,
        effort: &mut Effort,
    ) -> Result<Vec<bool>> {
        let individuals: Vec<_> = individuals.collect();
        let distinct = IndexSet::<_, FxBuildHasher>::from_iter(individuals.iter().copied());
        let is_open = self.applied.analysis.to_class(lit).open_groups;
        let mut undecided = Vec::from_iter(distinct);
        let mut subset = Set::empty();
        if self.strategy.bounds && self.applied.stored_model().is_some() {
            let candidates = undecided.len();
            undecided = lookups.outside(&self.applied.bounds(lit, lookups.snapshot)?.lower, undecided)?;
            effort.settled.lower_bound += (candidates - undecided.len()) as u64;
        } else if !is_open || self.applied.known_source().is_none() {
            // A model in memory would answer without the store.
            subset = self.applied.views(&self.strategy).subset(lit.into());
        }
        lookups.expect(undecided.iter().copied());
        let mut refuted = FxHashSet::default();
        for x in undecided {
            let goal = GroundGoal { pred: lit.into(), arguments: [x, x] };
            if self.is_in_subset(&subset, lit, x, lookups)? {
                effort.settled.lower_bound += 1;
            } else if !self.entails(&Candidate { literal: about(lit, x), goal, is_open }, lookups, effort)? {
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

    fn entails(&mut self, candidate: &Candidate, lookups: &mut Lookups<'_>, effort: &mut Effort) -> Result<bool> {
        let search = if candidate.is_open {
            if let Some(verdict) = self.entails_nearby(candidate.literal, lookups, effort)? {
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
        let searches_before = search.searches();
        let verdict = search.entails(candidate.literal, lookups)?;
        if search.searches() > searches_before {
            effort.note_search();
        } else if verdict {
            effort.settled.lower_bound += 1;
        } else {
            effort.settled.upper_bound += 1;
        }
        Ok(verdict)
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
                place.insert(self.applied.search(Some(self.applied.model(lookups.snapshot)?), lookups).only_for(class))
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
