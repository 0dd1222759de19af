//! Individuals that are one.
//!
//! A model has an edge of the theory's role `same` for some such pairs, and a path of those edges for all. The ids of
//! one individual get the same type, but no edge is copied from one to another: whatever sees several edges together
//! looks at those of all ids, and its instance says which path that rests on. So joining two hubs costs little.

use std::rc::Rc;

use dlog_abox_store::{Id, TermKind};
use dlog_translator::logic::{Concept, ConceptKind, Role};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::agenda::Agenda;
use super::interpretation::Interpretation;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{GroundAtom, GroundLiteral, Instance, Task, about};
use crate::stored::Lookups;
use crate::stored::unstored::spare_number;

/// Each id of an individual, with the one before it on a shortest path from the first.
type Tree = IndexMap<Id, Id, FxBuildHasher>;

impl Interpretation<'_> {
    /// The two ids, if `atom` says that they are one.
    pub fn as_equation(&self, atom: GroundAtom) -> Option<[Id; 2]> {
        matches!(atom, GroundAtom::Edge(role, ..) if Some(role) == self.joins.role).then(|| atom.individuals())
    }

    /// That `x` and `y` are one, unless they plainly cannot be.
    pub fn equation(&self, x: Id, y: Id) -> Option<GroundLiteral> {
        let differences = &self.extensions.differences;
        let role = self.joins.role.filter(|_| !(differences.is_unique(x) && differences.is_unique(y)))?;
        Some(GroundAtom::same(role, x, y).is(true))
    }

    /// The [`equation`](Self::equation) of each two of `ids`.
    pub fn equations(&self, ids: &[Id]) -> Vec<GroundLiteral> {
        let pairs = ids.iter().enumerate().flat_map(|(place, &x)| ids[..place].iter().map(move |&y| (x, y)));
        pairs.filter_map(|(x, y)| self.equation(x, y)).collect()
    }

    /// Whether making `literal` true joins two individuals, or makes them have to be.
    pub fn may_join(&self, literal: GroundLiteral) -> bool {
        match literal.atom {
            GroundAtom::Class(concept, x) => self.index.is_nominal(concept) && self.extensions.individual(concept) != x,
            edge => self.as_equation(edge).is_some(),
        }
    }

    /// How much making an edge true can break. A nominal that is joined with another changes what is linked to either.
    pub fn risk_of_edge(&self, atom: GroundAtom) -> usize {
        let nominals = self.as_equation(atom).into_iter().flatten().filter(|&id| self.extensions.is_concluded(id));
        usize::MAX - 2 + nominals.count()
    }

    /// The ids that an edge of `same` joins with `x`.
    fn joined_directly(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let (Some(role), Some(model)) = (self.joins.role, &self.model) else { return Ok(Vec::new()) };
        let mut joined = Vec::new();
        for y in [model.derived_neighbours(role, x, lookups)?, model.derived_neighbours(role.inverse(), x, lookups)?]
            .concat()
        {
            if self.holds(GroundAtom::same(role, x, y).is(true), lookups)? && !joined.contains(&y) {
                joined.push(y);
            }
        }
        Ok(joined)
    }

    fn tree(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<Tree> {
        let (mut tree, mut next) = (Tree::from_iter([(x, x)]), 0);
        while let Some((&id, _)) = tree.get_index(next) {
            self.joined_directly(id, lookups)?.into_iter().for_each(|other| _ = tree.entry(other).or_insert(id));
            next += 1;
        }
        Ok(tree)
    }

    /// All ids of the individual `x`, sorted; `None` if it has no other.
    pub fn ids_of(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<Option<Rc<[Id]>>> {
        if !self.joins.may_have_any || x.kind() == TermKind::Literal {
            return Ok(None);
        }
        if let Some(known) = self.joins.known.borrow().get(&x) {
            return Ok((known.len() > 1).then(|| Rc::clone(known)));
        }
        let mut ids = Vec::from_iter(self.tree(x, lookups)?.into_keys());
        ids.sort_unstable();
        let ids: Rc<[Id]> = ids.into();
        self.joins.known.borrow_mut().extend(ids.iter().map(|&id| (id, Rc::clone(&ids))));
        Ok((ids.len() > 1).then_some(ids))
    }

    /// As [`ids_of`](Self::ids_of), with just `x` if it has no other.
    pub fn all_ids(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<Rc<[Id]>> {
        Ok(self.ids_of(x, lookups)?.unwrap_or_else(|| [x].into()))
    }

    pub fn are_one(&self, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        Ok(x == y || self.ids_of(x, lookups)?.is_some_and(|ids| ids.binary_search(&y).is_ok()))
    }

    /// The id that stands for all those of `x`: a name, if there is one.
    pub fn representative(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<Id> {
        let Some(ids) = self.ids_of(x, lookups)? else { return Ok(x) };
        Ok(ids.iter().copied().find(|id| id.kind() == TermKind::Named).unwrap_or(ids[0]))
    }

    /// The true atoms that make `x` and `y` one, which they must be.
    pub fn why_one(&self, x: Id, mut y: Id, lookups: &mut Lookups<'_>) -> Result<Vec<GroundAtom>> {
        let (Some(role), true) = (self.joins.role, x != y) else { return Ok(Vec::new()) };
        let (tree, mut path) = (self.tree(x, lookups)?, Vec::new());
        while let Some(&before) = tree.get(&y).filter(|_| y != x) {
            path.push(GroundAtom::same(role, before, y));
            y = before;
        }
        Ok(path)
    }

    /// As [`neighbours`](Self::neighbours), from all ids of `x`.
    pub fn all_neighbours(&self, role: Role, x: Id, lookups: &mut Lookups<'_>) -> Result<Rc<[Id]>> {
        let Some(ids) = self.ids_of(x, lookups)? else { return self.neighbours(role, x, lookups) };
        let mut all = std::collections::BTreeSet::new();
        for &id in ids.iter() {
            all.extend(self.neighbours(role, id, lookups)?.iter());
        }
        Ok(all.into_iter().collect())
    }

    /// The ids of `x` and `y` between which an edge of `role` runs, unless plainly none does. In a model it is true.
    fn link(&self, role: Role, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<Option<[Id; 2]>> {
        if !self.holds(GroundAtom::edge(role, x, y).is(false), lookups)? {
            return Ok(Some([x, y]));
        }
        if !self.joins.may_have_any {
            return Ok(None);
        }
        let ends = self.all_ids(y, lookups)?;
        for &from in self.all_ids(x, lookups)?.iter() {
            for &to in ends.iter() {
                if self.holds(GroundAtom::edge(role, from, to).is(true), lookups)? {
                    return Ok(Some([from, to]));
                }
            }
        }
        Ok(None)
    }

    pub fn is_linked(&self, role: Role, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        Ok(self.link(role, x, y, lookups)?.is_some())
    }

    /// The atoms that give the individual `x` its [`link`](Self::link) to `y`.
    pub fn why_linked(&self, role: Role, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<Option<Vec<GroundAtom>>> {
        let Some([from, to]) = self.link(role, x, y, lookups)? else { return Ok(None) };
        let edge = GroundAtom::edge(role, from, to);
        Ok(Some([vec![edge], self.why_one(x, from, lookups)?, self.why_one(y, to, lookups)?].concat()))
    }

    /// Adds to `agenda` the checks for when `x` and `y` have been joined, or else parted.
    pub(super) fn follow_equation(
        &self,
        [x, y]: [Id; 2],
        are_joined: bool,
        lookups: &mut Lookups<'_>,
        agenda: &mut Agenda,
    ) -> Result<()> {
        let index = &*self.index;
        let (ends, roles) = if are_joined {
            (vec![x], index.fragile_roles.clone())
        } else {
            (vec![x, y], &index.counted_roles | &index.fragile_roles)
        };
        for end in ends {
            index.on_joining.iter().chain([&Item::Stars]).for_each(|&item| agenda.delay(Task::Check(item, end)));
            for &role in &roles {
                let counting =
                    index.on_edge.get(&(role, false)).into_iter().flatten().filter(|&&item| index.counts(item));
                for &centre in self.all_neighbours(role.inverse(), end, lookups)?.iter() {
                    counting.clone().chain([&Item::Stars]).for_each(|&item| agenda.delay(Task::Check(item, centre)));
                }
            }
        }
        // The last to be delayed is the first to be done.
        if are_joined {
            [Item::Likeness, Item::Equality].into_iter().for_each(|item| agenda.delay(Task::Check(item, x)));
        } else {
            let ids = [self.all_ids(x, lookups)?, self.all_ids(y, lookups)?].concat();
            ids.into_iter().for_each(|id| agenda.delay(Task::Check(Item::Equality, id)));
        }
        Ok(())
    }

    /// ```text
    /// {o}(x)       x = y₁    …    yₙ = z
    /// ──────       ─────────────────────   where x and z have to differ
    /// x = o                x = z
    /// ```
    pub(super) fn check_equality(&self, x: Id, lookups: &mut Lookups<'_>, found: &mut Vec<Instance>) -> Result<()> {
        let (Some(role), Some(_)) = (self.joins.role, &self.model) else { return Ok(()) };
        let concepts = self.concepts(x, lookups)?;
        // No fact puts the individual of a spare nominal in it.
        let spare = spare_number(x)
            .and_then(|number| self.extensions.translation.theory.symbols.concept(&ConceptKind::Spare(number)));
        if let Some(own) = spare.filter(|own| !concepts.contains(own)) {
            found.push(Instance::of(Item::Equality, x, [about(own.lit(true), x)]));
        }
        for &nominal in concepts.iter().filter(|&&concept| self.index.is_nominal(concept)) {
            let own = self.extensions.individual(nominal);
            if !self.are_one(x, own, lookups)? {
                found.push(Instance::of(
                    Item::Equality,
                    x,
                    [about(nominal.lit(false), x), GroundAtom::same(role, x, own).is(true)],
                ));
            }
        }
        let Some(ids) = self.ids_of(x, lookups)? else { return Ok(()) };

        let is_inside = |pair: &&[Id; 2]| pair.iter().all(|id| ids.binary_search(id).is_ok());
        if let Some([from, to]) =
            self.extensions.differences.pair_among(&ids, lookups)?.or(self.joins.parted.iter().find(is_inside).copied())
        {
            let (path, whole) = (self.why_one(from, to, lookups)?, GroundAtom::same(role, from, to));
            let conclusion = (path.len() > 1).then_some(whole.is(true));
            found.push(Instance::of(Item::Equality, x, path.into_iter().map(|step| step.is(false)).chain(conclusion)));
        }
        Ok(())
    }

    /// ```text
    /// x = y    C(x)
    /// ─────────────   for just the `changed` concept, if there is one
    ///     C(y)
    /// ```
    pub(super) fn check_likeness(
        &self,
        x: Id,
        changed: Option<Concept>,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        let (Some(role), Some(_)) = (self.joins.role, self.ids_of(x, lookups)?) else { return Ok(()) };
        for y in self.joined_directly(x, lookups)? {
            let concepts = match changed {
                Some(concept) => vec![concept],
                None => [self.concepts(x, lookups)?, self.concepts(y, lookups)?].concat(),
            };
            for concept in concepts {
                let has = self.holds(about(concept.lit(true), x), lookups)?;
                if has != self.holds(about(concept.lit(true), y), lookups)? {
                    let [from, to] = if has { [x, y] } else { [y, x] };
                    let literals = [
                        about(concept.lit(true), to),
                        about(concept.lit(false), from),
                        GroundAtom::same(role, x, y).is(false),
                    ];
                    found.push(Instance::of(Item::Likeness, x, literals));
                }
            }
        }
        Ok(())
    }
}
