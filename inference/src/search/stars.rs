//! Finds the stars that an interpretation cannot complete, each as an instance of a clause that the oracle learns.

use std::collections::BTreeSet;

use dlog_abox_store::{Id, TermKind};
use dlog_translator::logic::{Concept, Group};
use dlog_translator::{Neighbour, Star, StarOracle};

use super::instances::{about_all, spoke_literals};
use super::interpretation::Interpretation;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{GroundAtom, Instance};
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
            if self.holds(GroundAtom::edge(role, centre, y), None)? {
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
            GroundAtom::Class(concept, _) => lock(self.extensions.translation.oracle()).sees(concept),
            GroundAtom::Edge(..) => true,
        }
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
        if reading.undecided.is_empty() && concepts.iter().any(|concept| self.index.guards.contains(concept)) {
            let groups = lock(translation.oracle()).active_groups(&concepts);
            for group in groups {
                let mut concepts = concepts.clone();
                if self.model.is_none() {
                    let seen = lock(translation.oracle()).seen_at_centre(group);
                    concepts = reading.concepts_among(seen, centre)?;
                }
                found.extend(self.refutation(
                    Star { group, centre: concepts, neighbours: Vec::new() },
                    centre,
                    &mut reading,
                )?);
            }
        }
        // Each is decided by satisfying `¬A ∨ A`, which brings the star up again.
        found.extend(reading.undecided.into_iter().map(|atom| Instance {
            item: Item::Stars,
            centre,
            literals: vec![atom.is(false), atom.is(true)],
            bound: None,
            learned_from: None,
        }));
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
        let Some((clause, places)) = lock(translation.oracle()).refute(&star, &self.stop)? else { return Ok(None) };
        let spokes = clause.spokes.iter().zip(places);
        let spokes = spokes.flat_map(|(spoke, place)| spoke_literals(spoke, centre, counted[place], 0));
        let literals = about_all(&clause.centre, centre).chain(spokes).collect();
        Ok(Some(Instance { item: Item::Stars, centre, literals, bound: None, learned_from: Some(clause.origin) }))
    }

    fn counted_neighbours(&self, star: &Star, centre: Id, lookups: &mut Lookups<'_>) -> Result<Counted> {
        let (theory, mut counted) = (&self.extensions.translation.theory, BTreeSet::new());
        for place in StarOracle::active_bounds(theory, star.group, &star.centre) {
            let neighbours = self.counted(place, centre, lookups)?;
            let named = neighbours.iter().filter(|y| y.kind() == TermKind::Named);
            if named.count() > theory.at_most[place].bound as usize {
                return Ok(Counted::TooMany(place));
            }
            counted.extend(neighbours);
        }
        // A star's neighbours are all different, which a blank node is only when it is alone.
        Ok(Counted::Within(
            counted.iter().copied().filter(|y| counted.len() == 1 || y.kind() == TermKind::Named).collect(),
        ))
    }
}

/// The neighbours that the bounds of a star count.
enum Counted {
    Within(Vec<Id>),
    /// More than the bound at this place allows.
    TooMany(usize),
}
