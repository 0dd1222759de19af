//! Finds the clause instances that an interpretation does not satisfy.

use dlog_abox_store::{Id, TermKind};
use dlog_translator::logic::{AtMost, Lit, Role, Spoke};

use super::agenda::Agenda;
use super::interpretation::Interpretation;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{Bound, GroundAtom, GroundLiteral, Instance, Task, about, different_representatives};
use crate::stored::Lookups;

/// An individual with more neighbours is not scanned again for each change.
const HUB: usize = 64;

impl Interpretation<'_> {
    /// Adds to `found` what the truth of a literal leaves unsatisfied, and to `agenda` the checks
    /// that are better made once for many changes.
    pub fn follow(
        &self,
        GroundLiteral { atom, sign }: GroundLiteral,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
        agenda: &mut Agenda,
    ) -> Result<()> {
        let index = &*self.index;
        // The neighbour is the one that has changed, unless the centre has.
        let mut recount = |item: Item, centre: Id, neighbour: Option<Id>| {
            if let Some(neighbour) = neighbour
                && let Some(counted) = self.hubs.borrow_mut().get_mut(&(item, centre))
            {
                counted.push(neighbour);
            }
            agenda.delay(Task::Check(item, centre));
        };
        match atom {
            GroundAtom::Class(concept, x) => {
                let falsified = concept.lit(!sign);
                for &item in index.at_centre.get(&falsified).into_iter().flatten() {
                    if index.counts(item) { recount(item, x, None) } else { self.check(item, x, lookups, found)? }
                }
                for &(item, role) in index.at_neighbour.get(&falsified).into_iter().flatten() {
                    for &centre in self.neighbours(role.inverse(), x, lookups)?.iter() {
                        recount(item, centre, Some(x));
                    }
                }
            }
            GroundAtom::Edge(role, x, y) => {
                for (role, centre, neighbour) in [(role, x, y), (role.inverse(), y, x)] {
                    for &item in index.on_edge.get(&(role, !sign)).into_iter().flatten() {
                        match item {
                            // Its other orientation is met from the other end, so one of the two will do.
                            Item::Clause(_) if !index.counts(item) && role.is_inverse() => {}
                            Item::Clause(place) if !index.counts(item) => {
                                self.check_clause(place, centre, Some(neighbour), lookups, found)?
                            }
                            _ => recount(item, centre, Some(neighbour)),
                        }
                    }
                }
            }
        }
        if self.may_change_star(atom) {
            for centre in atom.individuals() {
                agenda.delay(Task::Check(Item::Stars, centre));
            }
        }
        Ok(())
    }

    /// Adds to `found` unsatisfied instances of `item` at `centre`: all of a unary or edge clause,
    /// and otherwise at least one, if there is any.
    pub fn check(&self, item: Item, centre: Id, lookups: &mut Lookups<'_>, found: &mut Vec<Instance>) -> Result<()> {
        match item {
            Item::Clause(place) => self.check_clause(place, centre, None, lookups, found),
            Item::AtMost(place) => self.check_bound(place, centre, lookups, found),
            Item::Stars => self.check_stars(centre, lookups, found),
        }
    }

    fn check_clause(
        &self,
        place: usize,
        centre: Id,
        only: Option<Id>,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        let clause = &self.index.clauses[place];
        if self.is_blocked(place) || self.any_holds(about_all(&clause.centre, centre), lookups)? {
            return Ok(());
        }
        let mut candidates = Vec::new();
        for spoke in &clause.spokes {
            let neighbours = match only {
                Some(only) => [only].into(),
                None => self.neighbours_against(spoke, centre, lookups)?,
            };
            let mut open = Vec::new();
            for &y in neighbours.iter().filter(|y| clause.spokes.len() == 1 || y.kind() == TermKind::Named) {
                // Where the first role is told, finding the neighbour has tested it.
                let tested =
                    usize::from(only.is_none() && !self.extensions.translation.is_derivable(spoke.requires[0]));
                if !self.any_holds(spoke_literals(spoke, centre, y, tested), lookups)? {
                    open.push(y);
                }
                // However the other spokes are filled, one of that many is left for this one.
                if clause.spokes.len() > 1 && open.len() == clause.spokes.len() {
                    break;
                }
            }
            if open.is_empty() {
                return Ok(());
            }
            candidates.push(open);
        }
        let instance = |neighbours: &[Id]| {
            let spokes =
                clause.spokes.iter().zip(neighbours).flat_map(|(spoke, &y)| spoke_literals(spoke, centre, y, 0));
            Instance {
                item: Item::Clause(place),
                centre,
                literals: about_all(&clause.centre, centre).chain(spokes).collect(),
                bound: None,
                learned_from: None,
            }
        };
        match candidates.as_slice() {
            [open] => found.extend(open.iter().map(|&y| instance(&[y]))),
            _ => found.extend(different_representatives(&candidates).map(|neighbours| instance(&neighbours))),
        }
        Ok(())
    }

    fn check_bound(
        &self,
        place: usize,
        centre: Id,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        let at_most = &self.extensions.translation.theory.at_most[place];
        if self.any_holds(about_all(&at_most.side, centre), lookups)? {
            return Ok(());
        }
        let limit = at_most.bound as usize;
        if self.neighbours(at_most.role, centre, lookups)?.len() <= limit {
            return Ok(());
        }
        let named = self.counted(place, centre, lookups)?.into_iter().filter(|y| y.kind() == TermKind::Named);
        let members: Vec<_> = named.map(|y| counting_atoms(at_most, centre, y).collect()).collect();
        if members.len() > limit {
            let literals = about_all(&at_most.side, centre).collect();
            found.push(Instance {
                item: Item::AtMost(place),
                centre,
                literals,
                bound: Some(Bound { limit, members }),
                learned_from: None,
            });
        }
        Ok(())
    }

    /// The neighbours that a bound may count.
    pub(super) fn counted(&self, place: usize, centre: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let (at_most, key) = (&self.extensions.translation.theory.at_most[place], (Item::AtMost(place), centre));
        let neighbours = self.neighbours(at_most.role, centre, lookups)?;
        let mut candidates = self.hubs.borrow_mut().remove(&key).unwrap_or_else(|| neighbours.to_vec());
        candidates.sort_unstable();
        candidates.dedup();
        let (mut counted, mut watched) = (Vec::new(), Vec::new());
        for y in candidates {
            let is_outside = self.any_holds(at_most.filler.map(|filler| about(filler.lit(false), y)), lookups)?;
            if !is_outside && self.may_link(at_most.role, centre, y, lookups)? {
                counted.push(y);
            } else if counting_atoms(at_most, centre, y).any(|atom| self.is_chosen(atom)) {
                // The choice may be undone.
                watched.push(y);
            }
        }
        if self.model.is_some() && neighbours.len() > HUB {
            self.hubs.borrow_mut().insert(key, [counted.as_slice(), &watched].concat());
        }
        Ok(counted)
    }

    /// For an edge that is possible.
    fn may_link(&self, role: Role, from: Id, to: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        Ok(!self.extensions.translation.is_derivable(role)
            || !self.holds(GroundAtom::edge(role, from, to).is(false), lookups)?)
    }
}

fn counting_atoms(at_most: &AtMost, centre: Id, neighbour: Id) -> impl Iterator<Item = GroundAtom> {
    at_most.filler.map(|filler| GroundAtom::Class(filler, neighbour)).into_iter().chain([GroundAtom::edge(
        at_most.role,
        centre,
        neighbour,
    )])
}

pub(super) fn about_all(lits: &[Lit], individual: Id) -> impl Iterator<Item = GroundLiteral> {
    lits.iter().map(move |&lit| about(lit, individual))
}

/// The literals of a spoke, without the first `skipped` of its required roles.
pub(super) fn spoke_literals(
    spoke: &Spoke,
    centre: Id,
    neighbour: Id,
    skipped: usize,
) -> impl Iterator<Item = GroundLiteral> {
    let roles = spoke.requires[skipped..]
        .iter()
        .map(|role| (role, false))
        .chain(spoke.concludes.iter().map(|role| (role, true)));
    about_all(&spoke.classes, neighbour)
        .chain(roles.map(move |(&role, sign)| GroundAtom::edge(role, centre, neighbour).is(sign)))
}
