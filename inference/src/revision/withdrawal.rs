//! Takes out of a model all that may rest on removed facts: the first half of delete and rederive (Gupta, Mumick and
//! Subrahmanian, 1993).

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Conclusion, Group, Lit, Role};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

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
    /// Whether something is lost whose consequences can lie anywhere, so that the model has to be built anew.
    reaches_far: bool,
    has_doubted_nominals: bool,
}

impl<'a> Withdrawal<'a> {
    pub fn new(extensions: &'a Extensions, stored: &Arc<StoredModel>) -> Self {
        let (grounded, doubted, lost, gone) = Default::default();
        let (index, old) = (extensions.translation.all_clauses(), Model::new(Source::Stored(Arc::clone(stored)), None));
        Self {
            extensions,
            index,
            old,
            grounds: Grounds::new(extensions),
            grounded,
            doubted,
            lost,
            gone,
            reaches_far: false,
            has_doubted_nominals: false,
        }
    }

    pub fn doubt_facts(&mut self, removed: &ChangedFacts, lookups: &mut Lookups<'_>) -> Result<()> {
        self.reaches_far |= !removed.different.is_empty() && self.extensions.translation.theory.same.is_some();
        for &x in &removed.terms {
            self.reaches_far |= self.is_joined(x, lookups)?;
        }
        for &(role, x) in &removed.with_values {
            for &item in self.index.on_edge.get(&(role, false)).into_iter().flatten() {
                self.doubt_conclusions(item, x, None, lookups)?;
            }
        }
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

    /// Whether the model has `x` as one with another for certain.
    fn is_joined(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        let Some(same) = self.extensions.translation.theory.same else { return Ok(false) };
        for y in
            [self.old.derived_neighbours(same, x, lookups)?, self.old.derived_neighbours(same.inverse(), x, lookups)?]
                .concat()
        {
            if self.old.get(GroundAtom::same(same, x, y), lookups)? == Truth::Certain {
                return Ok(true);
            }
        }
        Ok(false)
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

    /// Makes false all that is lost. Returns the tasks that bring back what still has to be true, unless the loss reaches far.
    pub fn apply_to(mut self, model: &mut Model, lookups: &mut Lookups<'_>) -> Result<Option<Vec<Task>>> {
        while !self.reaches_far
            && let Some(atom) = self.doubted.pop_front()
        {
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
        if self.reaches_far {
            return Ok(None);
        }
        let mut tasks = Vec::new();
        for atom in self.lost {
            model.set(atom, Truth::False, lookups)?;
            if !matches!(atom, GroundAtom::Class(_, x) if self.gone.contains(&x)) {
                tasks.push(Task::Follow(atom.is(false)));
            }
        }
        Ok(Some(tasks))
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
        if !self.lost.insert(atom) || was_guess {
            return Ok(());
        }
        for x in atom.individuals() {
            self.reaches_far |= self.is_joined(x, lookups)?;
        }
        // The star of anyone may have needed it.
        self.reaches_far |= matches!(atom, GroundAtom::Class(_, x) if self.extensions.is_concluded(x))
            && !self.index.nominal_guards.is_empty();
        self.doubt_consequences(atom.is(true), lookups)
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
        if let Some(end) = self.extensions.fixed_end(role, x) {
            return Ok(vec![end]);
        }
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
            Item::Values(place) => return self.doubt_values(place, centre, lookups),
            Item::Rule(place, _) => return self.doubt_rule(place),
            Item::NominalStars | Item::Equality | Item::Likeness => return Ok(()),
        };
        if !self.were_conditions_certain(about_centre, centre, lookups)? {
            return Ok(());
        }
        self.doubt_positive(about_centre, centre);
        // What counts neighbours may have joined them.
        let counted = if let Item::AtMost(place) = item {
            Some(self.extensions.translation.theory.at_most[place].role)
        } else {
            None
        };
        for role in counted.into_iter().chain(spokes.iter().map(|spoke| spoke.requires[0]).filter(|_| spokes.len() > 1))
        {
            self.doubt_joins(role, centre, lookups)?;
        }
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

    fn doubt_joins(&mut self, role: Role, centre: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        if self.extensions.translation.theory.same.is_some_and(|same| self.old.has_edges(same)) {
            for y in self.neighbours(role, centre, lookups)?.into_iter().chain([centre]) {
                self.reaches_far |= self.is_joined(y, lookups)?;
            }
        }
        Ok(())
    }

    /// The values of an individual bear on nobody else, but by way of rules.
    fn doubt_values(&mut self, group: usize, centre: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        self.doubt_concepts(centre, lookups)?;
        for &role in &self.extensions.translation.theory.value_groups[group].roles {
            let values = self.old.derived_neighbours(role, centre, lookups)?;
            self.doubted.extend(values.into_iter().map(|value| GroundAtom::edge(role, centre, value)));
        }
        Ok(())
    }

    /// The matches of a rule are not traced. That is no loss if the model has none of its conclusions for certain.
    fn doubt_rule(&mut self, place: usize) -> Result<()> {
        let theory = &self.extensions.translation.theory;
        let is_certain = |role: Role| !self.old.source.edges(role, Truth::Certain).is_empty();
        self.reaches_far |= theory.rules[place].conclusions.iter().any(|conclusion| match *conclusion {
            Conclusion::Class(concept, _) => !self.old.source.members(&[concept], Truth::Certain).is_empty(),
            Conclusion::Edge(role, ..) => is_certain(role),
            Conclusion::Same(..) => theory.same.is_some_and(is_certain),
        });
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
            if group.reaches_nominals || !theory.counted_loops.is_empty() {
                self.doubt_links(group, centre, lookups)?;
            }
            for at_most in group.at_most.iter().map(|&place| &theory.at_most[place]) {
                if !self.were_conditions_certain(&at_most.side, centre, lookups)? {
                    continue;
                }
                self.doubt_concepts(centre, lookups)?;
                self.doubt_joins(at_most.role, centre, lookups)?;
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

    /// With no bound at all, a star can make a witness of its centre or of a nominal, and conclude anything of either.
    fn doubt_links(&mut self, group: &Group, centre: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        let nominals = self
            .extensions
            .translation
            .theory
            .concluded_nominals
            .iter()
            .filter(|_| group.reaches_nominals && !self.has_doubted_nominals);
        for x in Vec::from_iter(nominals.map(|&nominal| self.extensions.individual(nominal)).chain([centre])) {
            self.doubt_concepts(x, lookups)?;
        }
        self.has_doubted_nominals |= group.reaches_nominals;
        for &role in &group.roles {
            let ends = self.old.derived_neighbours(role, centre, lookups)?;
            self.doubted.extend(ends.into_iter().map(|end| GroundAtom::edge(role, centre, end)));
            self.doubt_joins(role, centre, lookups)?;
        }
        Ok(())
    }
}
