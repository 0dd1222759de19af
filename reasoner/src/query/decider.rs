//! Settles ground atoms, each by the cheapest method that is exact for it.

use dlog_abox_store::{Id, Pairs, Set, TermKind};
use dlog_translator::compile::Pred;
use dlog_translator::logic::{Concept, ConceptKind, Lit, Role};
use dlog_translator::owl::Term;
use rustc_hash::FxHashMap;

use crate::consistency;
use crate::data::Facts;
use crate::resolution::{Goal, Prover};
use crate::search::{Atom, Literal, Search, about};
use crate::version::{Binding, Reading};
use crate::{Options, Result, Stats};

/// After this many goals of one predicate have passed their budget, the rest skip resolution.
const PATIENCE: u32 = 3;
const SUBSET_TRIES: u32 = 64;

/// An atom that the store cannot answer.
#[derive(Clone, Debug)]
pub(crate) enum Check {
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

pub(crate) struct Decider<'a> {
    reading: &'a Reading<'a>,
    pub facts: Facts<'a>,
    pub stats: Stats,
    methods: Methods<'a>,
}

/// The methods for one binding.
struct Methods<'a> {
    binding: &'a Binding,
    options: Options,
    /// With the number of goals that passed their budget.
    provers: FxHashMap<Pred, (Prover<'a>, u32)>,
    /// By class: how many more candidates may be sought in vain among those that the store can prove.
    subset_credit: FxHashMap<Lit, u32>,
    partial: Option<Search<'a>>,
    in_model: Option<Search<'a>>,
}

impl<'a> Decider<'a> {
    pub fn new(reading: &'a Reading<'a>, binding: &'a Binding, options: &Options) -> Self {
        Self {
            reading,
            facts: Facts::new(reading.snapshot),
            stats: Stats::default(),
            methods: Methods::new(binding, options),
        }
    }

    /// The individuals that one model puts in `concept`.
    pub fn members_in_model(&mut self, concept: Concept) -> Result<Vec<Id>> {
        let members = self.methods.in_model(&mut self.facts)?.model().map(|model| model.members(concept));
        Ok(members.into_iter().flatten().filter(|id| id.unstored_number().is_none()).collect())
    }

    pub fn decide(&mut self, check: &Check, arguments: &[[Id; 2]]) -> Result<Vec<bool>> {
        let Self { facts, stats, methods, .. } = self;
        let binding = methods.binding;
        match check {
            Check::Class(lit) => methods.classes(*lit, arguments.iter().map(|&[x, _]| x), facts, stats),
            Check::Edge { role, entailed } => {
                let is_open = binding.analysis.to_role(*role).open_groups;
                let program = &binding.views(&methods.options).program;
                let decide = |&[x, y]: &[Id; 2]| {
                    let is_link = y.kind() != TermKind::Literal;
                    Ok(!is_link
                        || facts.links(entailed, x, y)?
                        || methods.entails(
                            (Atom::edge(*role, x, y), true),
                            program.role_call(*role, x, y),
                            is_open,
                            facts,
                            stats,
                        )?)
                };
                arguments.iter().map(decide).collect()
            }
            Check::Path { entailed, reaches_mark, has_any } => self.paths(entailed, *reaches_mark, *has_any, arguments),
        }
    }

    fn paths(
        &mut self,
        entailed: &Pairs,
        reaches_mark: Concept,
        has_any: Concept,
        arguments: &[[Id; 2]],
    ) -> Result<Vec<bool>> {
        let Self { facts, stats, methods, reading } = self;
        let (mut verdicts, mut open) = (Vec::new(), std::collections::BTreeMap::<Id, Vec<usize>>::new());
        let starts = methods.classes(has_any.lit(true), arguments.iter().map(|&[x, _]| x), facts, stats)?;
        for (place, &[x, y]) in arguments.iter().enumerate() {
            verdicts.push(y.kind() == TermKind::Literal || facts.links(entailed, x, y)?);
            if starts[place] && !verdicts[place] {
                open.entry(y).or_default().push(place);
            }
        }
        let binding = methods.binding;
        let Some(mark) = binding.translation().theory.symbols.concept(&ConceptKind::Nominal(mark())) else {
            return Ok(verdicts);
        };
        for (end, places) in open {
            reading.snapshot.meter().check()?;
            let marked = Binding::new((*binding.sources).clone().with_members(mark.lit(true), Set::ids(vec![end])));
            let mut under_mark = Methods::new(&marked, &methods.options);
            if marked.analysis.to_class(reaches_mark.lit(true)).open_groups {
                let model = methods.in_model(facts)?.model().cloned();
                let mut search = Search::new(&marked.sources, marked.translation().all_clauses(), model, facts);
                search.extend(&[about(mark.lit(true), end)], Vec::new(), 1, facts)?;
                under_mark.in_model = Some(search);
            }
            let reached = under_mark.classes(
                reaches_mark.lit(true),
                places.iter().map(|&place| arguments[place][0]),
                facts,
                stats,
            )?;
            places.into_iter().zip(reached).for_each(|(place, verdict)| verdicts[place] = verdict);
        }
        Ok(verdicts)
    }
}

impl<'a> Methods<'a> {
    fn new(binding: &'a Binding, options: &Options) -> Self {
        Self {
            binding,
            options: *options,
            provers: FxHashMap::default(),
            subset_credit: FxHashMap::default(),
            partial: None,
            in_model: None,
        }
    }

    fn in_model(&mut self, facts: &mut Facts<'_>) -> Result<&mut Search<'a>> {
        let search = match self.in_model.take() {
            Some(search) => search,
            None => Search::new(
                &self.binding.sources,
                self.binding.translation().all_clauses(),
                Some(consistency::model(self.binding, facts)?),
                facts,
            ),
        };
        Ok(self.in_model.insert(search))
    }

    fn classes(
        &mut self,
        lit: Lit,
        individuals: impl Iterator<Item = Id>,
        facts: &mut Facts<'_>,
        stats: &mut Stats,
    ) -> Result<Vec<bool>> {
        let is_open = self.binding.analysis.to_class(lit).open_groups;
        // A model that is there answers without the store.
        let has_model = is_open && (self.in_model.is_some() || self.binding.model().is_some());
        let subset =
            if has_model { Set::empty() } else { self.binding.views(&self.options).subset(self.binding, lit.into()) };
        let mut known = FxHashMap::default();
        let decide = |x: Id| {
            if let Some(&verdict) = known.get(&x) {
                return Ok(verdict);
            }
            let credit = self.subset_credit.entry(lit).or_insert(SUBSET_TRIES);
            let is_in_subset = *credit > 0 && facts.contains(&subset, x)?;
            *credit = if is_in_subset { credit.saturating_add(4) } else { credit.saturating_sub(1) };
            let verdict = is_in_subset || self.entails(about(lit, x), (lit.into(), [x, x]), is_open, facts, stats)?;
            known.insert(x, verdict);
            Ok(verdict)
        };
        individuals.map(decide).collect()
    }

    /// `literal` and `goal` are the same thing, for the search and for the program.
    fn entails(
        &mut self,
        literal: Literal,
        goal: Goal,
        is_open: bool,
        facts: &mut Facts<'_>,
        stats: &mut Stats,
    ) -> Result<bool> {
        let binding = self.binding;
        let search = if is_open {
            let search = self.in_model(facts)?;
            // A query may name an individual that is in no fact, with or without an id in the store.
            let is_new =
                |id: &Id| id.kind() != TermKind::Literal && search.model().is_none_or(|model| !model.knows(*id));
            for newcomer in Vec::from_iter(goal.1.into_iter().filter(is_new)) {
                let checks = search.checks_for_newcomer(newcomer).collect();
                search.extend(&[], checks, 1, facts)?;
            }
            search
        } else {
            let (prover, overruns) =
                self.provers.entry(goal.0).or_insert_with(|| (Prover::new(binding, &self.options, goal.0), 0));
            if *overruns < PATIENCE && self.options.resolution {
                match prover.prove(goal.1, facts, stats)? {
                    Some(verdict) => return Ok(verdict),
                    None => *overruns += 1,
                }
            }
            self.partial
                .get_or_insert_with(|| Search::new(&binding.sources, binding.translation().all_clauses(), None, facts))
        };
        let searches = search.searches();
        search.entails(literal, facts).inspect(|_| stats.sat_goals += search.searches() - searches)
    }
}
