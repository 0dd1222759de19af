//! Saturation on demand, for the groups that stayed open.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::sights::Sights;
use super::star::{Neighbour, NominalTypes, Refutation, Star, satisfies};
use super::star_formula::{Completion, Formula, Spares};
use super::value_star::{self, ValueRefutation, ValueStar};
use super::witness_rules::WitnessRules;
use crate::logic::{Clause, Concept, Lit, Origin, Theory};
use crate::sat::{Stop, Stopped};

/// Tells whether a concrete star can be completed to a model, and if not, gives a clause that says why.
///
/// Each fresh witness is the centre of further stars. A star that is met again is taken as good.
/// When one fails, its clause is learned and the stars that relied on it are done again. That ends,
/// as there are finitely many stars and a failed one never comes back.
///
/// What is known of a star holds for the present `types` of the nominals. A learned clause holds for any.
#[derive(Debug)]
pub struct StarOracle {
    theory: Arc<Theory>,
    rules: WitnessRules,
    group_of_guard: FxHashMap<Concept, usize>,
    value_group_of_guard: FxHashMap<Concept, usize>,
    sights: Sights,
    stars: IndexMap<Star, Visit, FxBuildHasher>,
    /// Stars that are taken as good and have yet to be completed.
    pending: Vec<usize>,
    value_stars: FxHashMap<ValueStar, Option<ValueRefutation>>,
    types: Arc<NominalTypes>,
    /// By nominal, the stars whose states rest on its type.
    dependants: FxHashMap<Concept, FxHashSet<usize>>,
    spares: Spares,
}

#[derive(Debug, Default)]
struct Visit {
    state: State,
    /// The stars of its witnesses, and those that have it among theirs.
    relies_on: Vec<usize>,
    relied_on_by: Vec<usize>,
}

#[derive(Debug, Default)]
enum State {
    /// Nothing relies on it, so it has been left.
    #[default]
    Unchecked,
    Pending,
    Completed,
    Refuted(Refutation),
}

impl StarOracle {
    /// An oracle that has learned nothing yet.
    pub fn new(theory: &Arc<Theory>) -> Self {
        let open = theory.groups.iter().enumerate().filter(|(_, group)| group.open);
        let guards = open
            .flat_map(|(index, group)| group.at_least.iter().map(move |&place| (theory.at_least[place].guard, index)));
        let of_values = theory
            .value_groups
            .iter()
            .enumerate()
            .flat_map(|(index, group)| group.demands.iter().map(move |demand| (demand.concept, index)));
        let (stars, pending, value_stars, types, dependants, spares) = Default::default();
        Self {
            theory: Arc::clone(theory),
            rules: WitnessRules::new(theory, theory.clauses.iter()),
            group_of_guard: guards.collect(),
            value_group_of_guard: of_values.collect(),
            sights: Sights::new(theory),
            stars,
            pending,
            value_stars,
            types,
            dependants,
            spares,
        }
    }

    /// The open groups that demand witnesses of an individual with these concepts.
    pub fn active_groups(&self, concepts: &[Concept]) -> BTreeSet<usize> {
        concepts.iter().filter_map(|concept| self.group_of_guard.get(concept).copied()).collect()
    }

    /// Whether `concept` can bear on a star of its centre.
    pub fn sees(&self, concept: Concept) -> bool {
        self.sights.of_centres.contains(&concept)
    }

    /// The literals that the star of anyone may need to hold of a nominal. It may also need one not to be another.
    pub fn needed_at_nominals(&self) -> &FxHashSet<Lit> {
        &self.sights.needed_at_nominals
    }

    /// The concepts of a centre that can bear on its star in `group`, sorted. The group must not reach nominals.
    pub fn seen_at_centre(&self, group: usize) -> Vec<Concept> {
        BTreeSet::from_iter(self.sights.at_centre(group)).into_iter().collect()
    }

    /// The places of the bounds of `group` that hold for an individual with these sorted concepts.
    pub fn active_bounds(theory: &Theory, group: usize, concepts: &[Concept]) -> impl Iterator<Item = usize> {
        let is_active = |&index: &usize| !theory.at_most[index].side.iter().any(|&lit| satisfies(concepts, lit));
        theory.groups[group].at_most.iter().copied().filter(is_active)
    }

    /// Goes by these types from now on. They matter to the groups that reach nominals.
    pub fn set_nominal_types(&mut self, types: &Arc<NominalTypes>) {
        if Arc::ptr_eq(&self.types, types) {
            return;
        }
        let old = std::mem::replace(&mut self.types, Arc::clone(types));
        let changed = self.dependants.extract_if(|&nominal, _| old.of(nominal) != types.of(nominal));
        let mut outdated: Vec<_> = changed.flat_map(|(_, stars)| stars).collect();
        while let Some(index) = outdated.pop() {
            let visit = &mut self.stars[index];
            if matches!(visit.state, State::Completed | State::Refuted(_)) {
                visit.state = State::Unchecked;
                outdated.append(&mut visit.relied_on_by);
            }
        }
    }

    /// Why `star` cannot be completed, if it cannot. Its centre and neighbours must satisfy the
    /// theory's clauses and bounds.
    pub fn refute(&mut self, star: &Star, stop: &Stop) -> Result<Option<Refutation>, Stopped> {
        let root = self.visit(star);
        loop {
            match (&self.stars[root].state, self.pending.last()) {
                (State::Refuted(refutation), _) => return Ok(Some(refutation.clone())),
                (_, None) => return Ok(None),
                _ if stop() => return Err(Stopped::Interrupted),
                (_, Some(&next)) if next != root && self.stars[next].relied_on_by.is_empty() => {
                    self.pending.pop();
                    self.stars[next].state = State::Unchecked;
                }
                (_, Some(&next)) => self.complete(next, stop).inspect_err(|cause| self.drop_stars_after(*cause))?,
            }
        }
    }

    /// Other questions may not need a star that is too hard, so they must not inherit it.
    fn drop_stars_after(&mut self, cause: Stopped) {
        if cause != Stopped::Interrupted {
            self.stars.clear();
            self.pending.clear();
            self.dependants.clear();
        }
    }

    /// For the last of the pending stars. It stays pending if this is stopped, or if it has to try other witnesses.
    fn complete(&mut self, index: usize, stop: &Stop) -> Result<(), Stopped> {
        let Some((star, _)) = self.stars.get_index(index) else { return Ok(()) };
        let mut formula = Formula::new(&self.theory, &self.rules, &self.types, star, stop);
        let completion = formula.complete(&mut self.spares)?;
        formula.consulted.into_iter().for_each(|nominal| _ = self.dependants.entry(nominal).or_default().insert(index));
        match completion {
            Completion::Impossible(refutation) => {
                self.pending.pop();
                self.fail(index, refutation);
            }
            Completion::Witnesses(witnesses) if self.can_have_values(&witnesses, stop)? => {
                self.pending.pop();
                self.stars[index].state = State::Completed;
                witnesses.iter().for_each(|witness| self.rely_on_stars_of(witness, index));
            }
            Completion::Witnesses(_) => {}
        }
        Ok(())
    }

    /// Whether each of `witnesses` can have the values that it needs. If not, a clause is learned.
    fn can_have_values(&mut self, witnesses: &[Neighbour], stop: &Stop) -> Result<bool, Stopped> {
        let theory = Arc::clone(&self.theory);
        for Neighbour { concepts, .. } in witnesses {
            for group in BTreeSet::from_iter(
                concepts.iter().filter_map(|concept| self.value_group_of_guard.get(concept).copied()),
            ) {
                let centre = theory.value_groups[group].seen(concepts);
                let scarce = theory.value_groups[group].scarce_regions(&centre, 0, true)?;
                if let Some(refutation) = self.refute_values(ValueStar { group, centre, values: None, scarce }, stop)? {
                    Clause::new(refutation.centre, Vec::new(), Origin::default())
                        .iter()
                        .for_each(|clause| self.rules.add(clause));
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Why `star` cannot be given the values that it needs, if it cannot.
    pub fn refute_values(&mut self, star: ValueStar, stop: &Stop) -> Result<Option<ValueRefutation>, Stopped> {
        if let Some(known) = self.value_stars.get(&star) {
            return Ok(known.clone());
        }
        let refutation = value_star::refute(&self.theory.value_groups[star.group], &star, stop)?;
        self.value_stars.insert(star, refutation.clone());
        Ok(refutation)
    }

    fn visit(&mut self, star: &Star) -> usize {
        let entry = self.stars.entry(self.sights.seen(&self.theory, star));
        let index = entry.index();
        if let State::Unchecked = entry.or_default().state {
            self.reopen(index);
        }
        index
    }

    fn reopen(&mut self, index: usize) {
        self.stars[index].state = State::Pending;
        self.pending.push(index);
        for child in std::mem::take(&mut self.stars[index].relies_on) {
            self.stars[child].relied_on_by.retain(|&parent| parent != index);
        }
    }

    /// The parent is a neighbour in a witness's star when a bound of the witness counts it, or when it is a nominal
    /// that the star may link to.
    fn rely_on_stars_of(&mut self, witness: &Neighbour, parent: usize) {
        let Some((star, _)) = self.stars.get_index(parent) else { return };
        let mut back = Neighbour {
            roles: witness.roles.iter().map(|role| role.inverse()).collect(),
            concepts: star.centre.clone(),
        };
        back.roles.sort_unstable();
        let is_nominal = back.concepts.iter().any(|&concept| self.theory.symbols.is_nominal(concept));
        for group in self.active_groups(&witness.concepts) {
            let is_counted = Self::active_bounds(&self.theory, group, &witness.concepts)
                .any(|index| back.is_counted_by(&self.theory.at_most[index]));
            let is_neighbour = is_counted || is_nominal && self.theory.groups[group].reaches_nominals;
            let neighbours = if is_neighbour { vec![back.clone()] } else { Vec::new() };
            let child = self.visit(&Star { group, centre: witness.concepts.clone(), neighbours, is_witness: true });
            self.stars[child].relied_on_by.push(parent);
            self.stars[parent].relies_on.push(child);
        }
    }

    fn fail(&mut self, index: usize, refutation: Refutation) {
        self.rules.learn(&refutation, &self.theory);
        self.stars[index].state = State::Refuted(refutation);
        for parent in std::mem::take(&mut self.stars[index].relied_on_by) {
            if let State::Completed = self.stars[parent].state {
                self.reopen(parent);
            }
        }
    }
}
