//! Finds the stars that an interpretation cannot complete, each as an instance of a clause that the oracle learns.

use std::collections::BTreeSet;

use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Group, Lit};
use dlog_translator::{Neighbour, NominalTypes, Refutation, Star, StarOracle};

use super::agenda::Agenda;
use super::instances::about_all;
use super::interpretation::Interpretation;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{GroundAtom, GroundLiteral, Instance, Task, about, anyone};
use crate::memo::lock;
use crate::stored::Lookups;

/// The atoms of one star, as they are read.
struct Reading<'r, 'a, 'l> {
    interpretation: &'r Interpretation<'a>,
    lookups: &'r mut Lookups<'l>,
    /// Those that a partial interpretation has to decide first.
    undecided: Vec<GroundAtom>,
}

impl Reading<'_, '_, '_> {
    /// An atom that is undecided is taken to have its `worst` value, if one is worse for the star than the other.
    fn holds(&mut self, atom: GroundAtom, worst: Option<bool>) -> Result<bool> {
        if self.interpretation.model.is_some() {
            return self.interpretation.holds(atom.is(true), self.lookups);
        }
        let truth = self.interpretation.value(atom, self.lookups)?.truth().or(worst);
        if truth.is_none() {
            self.undecided.push(atom);
        }
        Ok(truth == Some(true))
    }

    /// Those of the sorted `concepts` that `x` is in.
    fn concepts_among(&mut self, concepts: impl IntoIterator<Item = Concept>, x: Id) -> Result<Vec<Concept>> {
        let mut held = Vec::new();
        for concept in concepts {
            if self.holds(GroundAtom::Class(concept, x), None)? {
                held.push(concept);
            }
        }
        Ok(held)
    }

    /// A neighbour helps by being in the filler of an at-least, and harms by being in that of a bound.
    fn neighbour(&mut self, group: &Group, centre: Id, y: Id) -> Result<Neighbour> {
        let (theory, mut neighbour) = (&self.interpretation.extensions.translation.theory, Neighbour::default());
        for &role in &group.roles {
            let is_linked = match self.interpretation.model {
                Some(_) => self.interpretation.is_linked(role, centre, y, self.lookups)?,
                None => self.holds(GroundAtom::edge(role, centre, y), None)?,
            };
            if is_linked {
                neighbour.roles.push(role);
            }
        }
        if self.interpretation.model.is_some() {
            return Ok(Neighbour { concepts: self.interpretation.concepts(y, self.lookups)?, ..neighbour });
        }
        let helping: BTreeSet<_> = group.at_least.iter().filter_map(|&place| theory.at_least[place].filler).collect();
        let harming: BTreeSet<_> = group.at_most.iter().filter_map(|&place| theory.at_most[place].filler).collect();
        for concept in helping.union(&harming) {
            let worst = (helping.contains(concept) != harming.contains(concept)).then(|| harming.contains(concept));
            if self.holds(GroundAtom::Class(*concept, y), worst)? {
                neighbour.concepts.push(*concept);
            }
        }
        Ok(neighbour)
    }
}

impl Interpretation<'_> {
    /// Whether a change to `atom` can bear on the star of one of its individuals.
    pub(super) fn may_change_star(&self, atom: GroundAtom) -> bool {
        if self.model.is_none() && self.background.is_none() || self.index.guards.is_empty() {
            return false;
        }
        match atom {
            GroundAtom::Class(concept, _) => {
                self.index.is_nominal(concept) || lock(self.extensions.translation.oracle()).sees(concept)
            }
            GroundAtom::Edge(..) => true,
        }
    }

    /// Adds to `agenda` the stars that may have needed `falsified` to hold of `x`, as of a nominal.
    pub(super) fn follow_for_nominals(
        &self,
        falsified: Lit,
        x: Id,
        lookups: &mut Lookups<'_>,
        agenda: &mut Agenda,
    ) -> Result<()> {
        let (index, concept) = (&*self.index, falsified.concept());
        if index.nominal_guards.is_empty() || self.model.is_none() {
            return Ok(());
        }
        let theory = &self.extensions.translation.theory;
        let is_linkable = theory.concluded_nominals.contains(&concept) || theory.spares.contains(&concept);
        let changes_identity = is_linkable && (falsified.is_positive() || self.extensions.individual(concept) != x);
        for &role in index.nominal_roles.iter().filter(|_| changes_identity) {
            self.all_neighbours(role.inverse(), x, lookups)?
                .iter()
                .for_each(|&centre| agenda.delay(Task::Check(Item::Stars, centre)));
        }
        if self.extensions.is_concluded(x)
            && (changes_identity
                || lock(self.extensions.translation.oracle()).needed_at_nominals().contains(&falsified))
        {
            agenda.delay(Task::Check(Item::NominalStars, anyone()));
        }
        Ok(())
    }

    pub(super) fn check_nominal_stars(&self, lookups: &mut Lookups<'_>, found: &mut Vec<Instance>) -> Result<()> {
        let Some(model) = &self.model else { return Ok(()) };
        for centre in model.members(&self.index.nominal_guards, lookups)? {
            lookups.snapshot.meter().check()?;
            self.check_stars(centre, lookups, found)?;
        }
        Ok(())
    }

    /// What the stars can see of the nominals.
    fn nominal_types(&self, lookups: &mut Lookups<'_>) -> Result<Arc<NominalTypes>> {
        if let Some(known) = &*self.nominal_types.borrow() {
            return Ok(Arc::clone(known));
        }
        let (translation, mut types) = (&self.extensions.translation, NominalTypes::default());
        let nominals = translation.theory.concluded_nominals.iter().chain(&translation.theory.spares).copied();
        lookups.expect(nominals.clone().map(|nominal| self.extensions.individual(nominal)));
        for nominal in nominals {
            types.0.insert(nominal, self.concepts(self.extensions.individual(nominal), lookups)?);
        }
        let oracle = lock(translation.oracle());
        let is_seen = |concept: &Concept| {
            self.index.is_nominal(*concept)
                || [true, false].iter().any(|&sign| oracle.needed_at_nominals().contains(&concept.lit(sign)))
        };
        types.0.values_mut().for_each(|concepts| concepts.retain(is_seen));
        Ok(Arc::clone(self.nominal_types.borrow_mut().insert(Arc::new(types))))
    }

    pub(super) fn check_stars(&self, centre: Id, lookups: &mut Lookups<'_>, found: &mut Vec<Instance>) -> Result<()> {
        let translation = &self.extensions.translation;
        let mut reading = Reading { interpretation: self, lookups, undecided: Vec::new() };
        let concepts = match (&self.model, &self.background) {
            (Some(_), _) => self.concepts(centre, reading.lookups)?,
            (None, Some(_)) => {
                reading.concepts_among(BTreeSet::from_iter(self.index.guards.iter().copied()), centre)?
            }
            (None, None) => return Ok(()),
        };
        let guards = Vec::from_iter(concepts.iter().copied().filter(|concept| self.index.guards.contains(concept)));
        if reading.undecided.is_empty() && !guards.is_empty() {
            let groups = lock(translation.oracle()).active_groups(&guards);
            // A partial interpretation serves only goals that no nominal bears on.
            for group in groups
                .into_iter()
                .filter(|&group| self.model.is_some() || !translation.theory.groups[group].reaches_nominals)
            {
                let mut concepts = concepts.clone();
                if self.model.is_none() {
                    let seen = lock(translation.oracle()).seen_at_centre(group);
                    concepts = reading.concepts_among(seen, centre)?;
                }
                found.extend(self.refutation(
                    Star { group, centre: concepts, neighbours: Vec::new(), is_witness: false },
                    centre,
                    &mut reading,
                )?);
            }
        }
        // Each is decided by satisfying `¬A ∨ A`, which brings the star up again.
        found.extend(
            reading
                .undecided
                .into_iter()
                .map(|atom| Instance::of(Item::Stars, centre, [atom.is(false), atom.is(true)])),
        );
        Ok(())
    }

    /// Why `star`, once it has its neighbours, cannot be completed.
    fn refutation(&self, mut star: Star, centre: Id, reading: &mut Reading<'_, '_, '_>) -> Result<Option<Instance>> {
        let translation = &self.extensions.translation;
        if !reading.undecided.is_empty() {
            return Ok(None);
        }
        let counted = match self.counted_neighbours(&star, centre, reading.lookups)? {
            Counted::Within(counted) => counted,
            // In a model, repairing the bound is under way, and will bring the star up again.
            Counted::TooMany(_) if self.model.is_some() => return Ok(None),
            Counted::TooMany(place) => {
                let mut violated = Vec::new();
                self.check(Item::AtMost(place), centre, reading.lookups, &mut violated)?;
                return Ok(violated.pop());
            }
        };
        for &y in &counted {
            star.neighbours.push(reading.neighbour(&translation.theory.groups[star.group], centre, y)?);
        }
        if !reading.undecided.is_empty() {
            return Ok(None);
        }
        let reaches_nominals = translation.theory.groups[star.group].reaches_nominals;
        let types = reaches_nominals.then(|| self.nominal_types(reading.lookups)).transpose()?;
        let mut oracle = lock(translation.oracle());
        types.iter().for_each(|types| oracle.set_nominal_types(types));
        let Some(refutation) = oracle.refute(&star, &self.stop)? else { return Ok(None) };
        drop(oracle);
        let literals = self.literals_of(&refutation, centre, &counted, reading.lookups)?;
        // A neighbour may not be in its nominal yet. Putting it there brings the star up again.
        if reaches_nominals && self.any_holds(literals.iter().copied(), reading.lookups)? {
            let mut unsettled = Vec::new();
            for &y in counted.iter().chain([&centre]) {
                for &id in self.all_ids(y, reading.lookups)?.iter() {
                    self.check_equality(id, reading.lookups, &mut unsettled)?;
                    self.check_likeness(id, None, reading.lookups, &mut unsettled)?;
                }
            }
            if !unsettled.is_empty() {
                return Ok(None);
            }
        }
        Ok(Some(Instance {
            learned_from: Some(refutation.clause.origin),
            ..Instance::of(Item::Stars, centre, literals)
        }))
    }

    fn literals_of(
        &self,
        refutation: &Refutation,
        centre: Id,
        neighbours: &[Id],
        lookups: &mut Lookups<'_>,
    ) -> Result<Vec<GroundLiteral>> {
        let individual = |nominal: Concept| self.extensions.individual(nominal);
        let mut literals = Vec::from_iter(about_all(&refutation.clause.centre, centre));
        let mut different = Vec::new();
        for (spoke, &place) in refutation.clause.spokes.iter().zip(&refutation.neighbours) {
            literals.extend(self.spoke_literals(spoke, centre, neighbours[place], lookups)?.unwrap_or_default());
            if !spoke.requires.is_empty() {
                different.push(neighbours[place]);
            }
        }
        if !self.extensions.translation.theory.counted_loops.is_empty() {
            different.push(centre);
        }
        literals.extend(refutation.at_nominals.iter().map(|literal| about(literal.lit, individual(literal.nominal))));
        literals.extend(
            refutation
                .links
                .iter()
                .map(|&(role, nominal)| GroundAtom::edge(role, centre, individual(nominal)).is(true)),
        );
        literals.extend(self.equations(&different));
        Ok(literals)
    }

    /// See [`Star::neighbours`].
    fn counted_neighbours(&self, star: &Star, centre: Id, lookups: &mut Lookups<'_>) -> Result<Counted> {
        let (theory, mut counted) = (&self.extensions.translation.theory, BTreeSet::new());
        for place in StarOracle::active_bounds(theory, star.group, &star.centre) {
            let neighbours = self.counted(place, centre, lookups)?;
            if neighbours.len() > theory.at_most[place].bound as usize {
                return Ok(Counted::TooMany(place));
            }
            counted.extend(neighbours);
        }
        let group = &theory.groups[star.group];
        let demands = group.at_least.iter().map(|&place| &theory.at_least[place]).filter(|_| group.reaches_nominals);
        for role in BTreeSet::from_iter(
            demands.filter(|demand| star.centre.binary_search(&demand.guard).is_ok()).map(|demand| demand.role),
        ) {
            for &y in self.all_neighbours(role, centre, lookups)?.iter().filter(|&&y| self.extensions.is_concluded(y)) {
                if self.is_linked(role, centre, y, lookups)? {
                    counted.insert(self.representative(y, lookups)?);
                }
            }
        }
        if !theory.counted_loops.is_empty() {
            counted.remove(&self.representative(centre, lookups)?);
        }
        Ok(Counted::Within(counted.into_iter().collect()))
    }
}

/// The neighbours that the bounds of a star count.
enum Counted {
    Within(Vec<Id>),
    /// More than the bound at this place allows.
    TooMany(usize),
}
