//! Takes out of a model all that may rest on removed facts: the first half of delete and rederive (Gupta, Mumick and
//! Subrahmanian, 1993).

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Lit, Role};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::chains;
use super::grounds::Grounds;
use crate::Result;
use crate::changes::ChangedFacts;
use crate::clause_index::{ClauseIndex, Item};
use crate::extensions::Extensions;
use crate::ground::{GroundAtom, GroundLiteral, Task};
use crate::model::{Model, Source, StoredModel, Truth};
use crate::stored::Lookups;

/// Each certain atom of the old model came from facts and other certain atoms, by one instance.
///
/// Invariant: if an instance has lost a condition, its conclusions are `doubted`, or `lost`, or have grounds.
pub(super) struct Withdrawal<'a> {
    extensions: &'a Extensions,
    index: &'a ClauseIndex,
    /// The model as it was.
    old: Model,
    grounds: Grounds<'a>,
    grounded: FxHashMap<Id, Rc<[Concept]>>,
    doubted: VecDeque<GroundAtom>,
    /// Atoms of the model, and edges that were told.
    lost: IndexSet<GroundAtom, FxBuildHasher>,
    /// Terms that are no individuals any more.
    gone: FxHashSet<Id>,
}

impl<'a> Withdrawal<'a> {
    pub fn new(extensions: &'a Extensions, stored: &Arc<StoredModel>) -> Self {
        let (grounded, doubted, lost, gone) = Default::default();
        let (index, old) = (extensions.translation.all_clauses(), Model::new(Source::Stored(Arc::clone(stored)), None));
        Self { extensions, index, old, grounds: Grounds::new(extensions), grounded, doubted, lost, gone }
    }

    pub fn doubt_facts(&mut self, removed: &ChangedFacts, lookups: &mut Lookups<'_>) -> Result<()> {
        for &literal in removed.literals.iter().chain(&removed.tests) {
            match literal.atom {
                GroundAtom::Class(..) if literal.sign => self.doubted.push_back(literal.atom),
                GroundAtom::Class(_, x) => {
                    self.doubt_concepts(x, lookups)?;
                    self.doubt_consequences(literal, lookups)?;
                }
                GroundAtom::Edge(role, x, y) => {
                    if !lookups.links_either_way([role, role.inverse()].map(|role| self.extensions.told(role)), x, y)? {
                        self.lose(literal.atom, lookups)?;
                    }
                    self.lose_derived_edges(x, y, lookups)?;
                }
            }
        }
        Ok(())
    }

    /// For individuals that may have lost any of their edges by chains.
    pub fn doubt_paths(&mut self, individuals: &[Id], lookups: &mut Lookups<'_>) -> Result<()> {
        lookups.expect(individuals.iter().copied());
        let items = chains::items(self.extensions);
        for &x in individuals {
            self.doubt_concepts(x, lookups)?;
            self.lose_all_derived_edges(x, lookups)?;
            // An edge clause concludes only about its ends, which are both among the individuals.
            for &item in items.iter().filter(|&&item| self.index.counts(item)) {
                self.doubt_conclusions(item, x, None, lookups)?;
            }
        }
        Ok(())
    }

    pub fn forget(&mut self, gone: impl Iterator<Item = Id>, lookups: &mut Lookups<'_>) -> Result<()> {
        for x in gone {
            self.gone.insert(x);
            self.grounded.insert(x, Rc::new([]));
            self.lose_concepts(x, lookups)?;
            self.lose_all_derived_edges(x, lookups)?;
        }
        Ok(())
    }

    /// Makes false all that is lost. Returns the tasks that bring back what still has to be true.
    pub fn apply_to(mut self, model: &mut Model, lookups: &mut Lookups<'_>) -> Result<Vec<Task>> {
        while let Some(atom) = self.doubted.pop_front() {
            lookups.snapshot.meter().check()?;
            if self.lost.contains(&atom) || self.old.get(atom, lookups)? != Truth::Certain {
                continue;
            }
            match atom {
                GroundAtom::Edge(..) => self.lose(atom, lookups)?,
                GroundAtom::Class(concept, x) if self.grounded(x, lookups)?.contains(&concept) => {}
                GroundAtom::Class(_, x) => self.lose_concepts(x, lookups)?,
            }
        }
        let mut tasks = Vec::new();
        for atom in self.lost {
            model.set(atom, Truth::False, lookups)?;
            if !matches!(atom, GroundAtom::Class(_, x) if self.gone.contains(&x)) {
                tasks.push(Task::Follow(atom.is(false)));
            }
        }
        Ok(tasks)
    }

    fn certain(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Concept>> {
        Ok(self.old.type_of(x, lookups)?.at_least(Truth::Certain))
    }

    fn grounded(&mut self, x: Id, lookups: &mut Lookups<'_>) -> Result<Rc<[Concept]>> {
        if let Some(known) = self.grounded.get(&x) {
            return Ok(Rc::clone(known));
        }
        let concepts = self.grounds.of(x, &self.certain(x, lookups)?, lookups)?;
        self.grounded.insert(x, Rc::clone(&concepts));
        Ok(concepts)
    }

    fn doubt_concepts(&mut self, x: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        let certain = self.certain(x, lookups)?;
        self.doubted.extend(certain.into_iter().map(|concept| GroundAtom::Class(concept, x)));
        Ok(())
    }

    /// One concept of an individual may rest on any other, so all go that have no grounds. So do the guesses.
    fn lose_concepts(&mut self, x: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        let grounded = self.grounded(x, lookups)?;
        for (concept, _) in self.old.type_of(x, lookups)?.iter().filter(|(concept, _)| !grounded.contains(concept)) {
            self.lose(GroundAtom::Class(concept, x), lookups)?;
        }
        if !self.index.guards.is_empty() {
            self.doubt_star(x, None, lookups)?;
        }
        Ok(())
    }

    fn derivable_roles(&self) -> impl Iterator<Item = Role> + use<'a> {
        let translation = &self.extensions.translation;
        translation.theory.symbols.roles().filter(|&role| translation.is_derivable(role))
    }

    fn lose_derived_edges(&mut self, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        for edge in self.derivable_roles().map(|role| GroundAtom::edge(role, x, y)) {
            if self.old.get(edge, lookups)? != Truth::False {
                self.lose(edge, lookups)?;
            }
        }
        Ok(())
    }

    fn lose_all_derived_edges(&mut self, x: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        for role in self.derivable_roles() {
            for y in self.old.derived_neighbours(role, x, lookups)? {
                self.lose(GroundAtom::edge(role, x, y), lookups)?;
            }
        }
        Ok(())
    }

    fn lose(&mut self, atom: GroundAtom, lookups: &mut Lookups<'_>) -> Result<()> {
        // Nothing certain rests on a guess.
        let was_guess = matches!(atom, GroundAtom::Class(..)) && self.old.get(atom, lookups)? == Truth::Supposed;
        if self.lost.insert(atom) && !was_guess { self.doubt_consequences(atom.is(true), lookups) } else { Ok(()) }
    }

    /// Doubts the conclusions of each instance that has `literal` as a condition.
    fn doubt_consequences(&mut self, literal: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<()> {
        let index = self.index;
        match literal.atom {
            GroundAtom::Class(concept, x) => {
                let condition = concept.lit(!literal.sign);
                for &item in index.at_centre.get(&condition).into_iter().flatten() {
                    self.doubt_conclusions(item, x, None, lookups)?;
                }
                for &(item, role) in index.at_neighbour.get(&condition).into_iter().flatten() {
                    for centre in self.neighbours(role.inverse(), x, lookups)? {
                        self.doubt_conclusions(item, centre, Some(x), lookups)?;
                    }
                }
                // A denial is no concept of the model, so no loss of one brings the star up.
                if !literal.sign {
                    self.doubt_star(x, None, lookups)?;
                }
            }
            GroundAtom::Edge(role, x, y) => {
                for (role, centre, neighbour) in [(role, x, y), (role.inverse(), y, x)] {
                    for &item in index.on_edge.get(&(role, false)).into_iter().flatten() {
                        self.doubt_conclusions(item, centre, Some(neighbour), lookups)?;
                    }
                    self.doubt_star(centre, Some((neighbour, Some(role))), lookups)?;
                }
            }
        }
        Ok(())
    }

    fn neighbours(&self, role: Role, x: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let told = lookups.neighbours(self.extensions.told(role), x)?;
        Ok([&told[..], &self.old.derived_neighbours(role, x, lookups)?].concat())
    }

    fn were_conditions_certain(&self, lits: &[Lit], x: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        let concepts = self.old.type_of(x, lookups)?;
        Ok(lits.iter().all(|lit| lit.is_positive() || concepts.get(lit.concept()) == Truth::Certain))
    }

    fn doubt_positive(&mut self, lits: &[Lit], x: Id) {
        self.doubted.extend(lits.iter().filter(|lit| lit.is_positive()).map(|lit| GroundAtom::Class(lit.concept(), x)));
    }

    /// For the instances of `item` at `centre`; with `neighbour`, for those that are about it. It may be none any more.
    fn doubt_conclusions(
        &mut self,
        item: Item,
        centre: Id,
        neighbour: Option<Id>,
        lookups: &mut Lookups<'_>,
    ) -> Result<()> {
        let (about_centre, spokes) = match item {
            Item::Clause(place) => (&self.index.clauses[place].centre, &self.index.clauses[place].spokes[..]),
            Item::AtMost(place) => (&self.extensions.translation.theory.at_most[place].side, &[][..]),
            Item::Stars => return self.doubt_star(centre, neighbour.map(|neighbour| (neighbour, None)), lookups),
        };
        if !self.were_conditions_certain(about_centre, centre, lookups)? {
            return Ok(());
        }
        self.doubt_positive(about_centre, centre);
        let concluding = spokes
            .iter()
            .filter(|spoke| spoke.classes.iter().any(|lit| lit.is_positive()) || !spoke.concludes.is_empty());
        for spoke in concluding {
            let mut ends = Vec::from_iter(neighbour);
            if neighbour.is_none() || spokes.len() > 1 {
                ends.extend(self.neighbours(spoke.requires[0], centre, lookups)?);
            }
            for y in ends {
                self.doubt_positive(&spoke.classes, y);
                self.doubted.extend(spoke.concludes.iter().map(|&role| GroundAtom::edge(role, centre, y)));
            }
        }
        Ok(())
    }

    /// A star can conclude anything of its centre, and can make a witness of each neighbour that a bound counts.
    ///
    /// `changed` is a neighbour that has lost a concept, or its edge of a role. Without one, the centre has changed.
    fn doubt_star(&mut self, centre: Id, changed: Option<(Id, Option<Role>)>, lookups: &mut Lookups<'_>) -> Result<()> {
        let (theory, concepts) = (&self.extensions.translation.theory, self.old.type_of(centre, lookups)?);
        let is_demanded = |&place: &usize| concepts.get(theory.at_least[place].guard) == Truth::Certain;
        for group in theory.groups.iter().filter(|group| group.open && group.at_least.iter().any(is_demanded)) {
            if changed.and_then(|(_, role)| role).is_some_and(|role| !group.roles.contains(&role)) {
                continue;
            }
            for at_most in group.at_most.iter().map(|&place| &theory.at_most[place]) {
                if !self.were_conditions_certain(&at_most.side, centre, lookups)? {
                    continue;
                }
                self.doubt_concepts(centre, lookups)?;
                let counted = self.neighbours(at_most.role, centre, lookups)?;
                for y in counted.into_iter().chain(changed.map(|(neighbour, _)| neighbour)) {
                    let fillers = group.at_least.iter().filter_map(|&place| theory.at_least[place].filler);
                    self.doubted.extend(fillers.map(|filler| GroundAtom::Class(filler, y)));
                    let roles = group.roles.iter().filter(|&&role| self.extensions.translation.is_derivable(role));
                    self.doubted.extend(roles.map(|&role| GroundAtom::edge(role, centre, y)));
                }
            }
        }
        Ok(())
    }
}
