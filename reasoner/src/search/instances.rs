//! Finds the clause instances that an interpretation does not satisfy.

use std::cell::RefCell;
use std::sync::Arc;

use dlog_abox_store::{Id, TermKind};
use dlog_translator::logic::{AtMost, Concept, Lit, Role, Spoke};
use dlog_translator::sat::Stop;
use dlog_translator::{Neighbour, Star, StarOracle};
use rustc_hash::FxHashMap;

use super::{Atom, Bound, ClauseIndex, Instance, Item, Literal, Model, Task, about};
use crate::Result;
use crate::cache::lock;
use crate::data::{Facts, Sources};

/// An individual with more neighbours is not scanned again for each change.
const HUB: usize = 64;

/// The value of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// In every model.
    Fixed(bool),
    /// Chosen in this round of repairs, and not to be changed in it.
    Chosen(bool),
    /// As the model has it, or undecided.
    Free(Option<bool>),
}

impl Value {
    pub fn truth(self) -> Option<bool> {
        match self {
            Self::Fixed(truth) | Self::Chosen(truth) => Some(truth),
            Self::Free(truth) => truth,
        }
    }
}

/// An interpretation of the named individuals, over the facts.
pub(super) struct Interpretation<'a> {
    pub sources: &'a Sources,
    pub index: Arc<ClauseIndex>,
    /// `None` for a partial interpretation.
    pub model: Option<Model>,
    pub chosen: FxHashMap<Atom, bool>,
    /// Goals that were found to be entailed.
    pub proved: FxHashMap<Atom, bool>,
    /// Whether only stored facts count as fixed, so that every other step shows in the instances.
    pub doubts_all: bool,
    pub stop: Stop,
    /// In a model, for a bound at a hub: all the neighbours that it counts, and perhaps a few more.
    pub hubs: RefCell<FxHashMap<(Item, Id), Vec<Id>>>,
}

impl Interpretation<'_> {
    pub fn value(&self, atom: Atom, facts: &mut Facts<'_>) -> Result<Value> {
        if let Some(&truth) = self.chosen.get(&atom) {
            return Ok(Value::Chosen(truth));
        }
        let in_model = self.model.as_ref().map(|model| model.get(atom));
        let fixed = match atom {
            _ if in_model == Some(Some(true)) && !self.doubts_all => Some(true),
            Atom::Class(concept, x)
                if in_model != Some(None)
                    && (in_model.is_none() || self.doubts_all)
                    && facts.contains(self.sources.members(concept.lit(true)), x)? =>
            {
                Some(true)
            }
            Atom::Class(concept, x) => facts.contains(self.sources.members(concept.lit(false)), x)?.then_some(false),
            Atom::Edge(role, _, y) if self.sources.is_towards(role, y) => Some(true),
            Atom::Edge(role, x, y) if facts.links(self.sources.told(role), x, y)? => Some(true),
            Atom::Edge(role, x, y) if self.sources.may_be_towards(role, x, y) => None,
            Atom::Edge(role, x, y) => (!facts.links(self.sources.possible(role), x, y)?).then_some(false),
        };
        Ok(fixed
            .or_else(|| self.proved.get(&atom).copied())
            .map_or(Value::Free(in_model.map(|truth| truth.is_some())), Value::Fixed))
    }

    pub fn holds(&self, (atom, sign): Literal, facts: &mut Facts<'_>) -> Result<bool> {
        match (atom, &self.model) {
            // The model has the facts about classes, and every choice.
            (Atom::Class(..), Some(model)) => Ok(model.get(atom).is_some() == sign),
            _ => Ok(self.value(atom, facts)?.truth() == Some(sign)),
        }
    }

    pub fn any_holds(&self, literals: impl IntoIterator<Item = Literal>, facts: &mut Facts<'_>) -> Result<bool> {
        for literal in literals {
            if self.holds(literal, facts)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds to `found` what the truth of `literal` leaves unsatisfied, and to `later` the checks
    /// that are better made once for many changes.
    pub fn follow(
        &self,
        (atom, sign): Literal,
        facts: &mut Facts<'_>,
        found: &mut Vec<Instance>,
        later: &mut impl Extend<Task>,
    ) -> Result<()> {
        let index = &*self.index;
        let mut recount = |item: Item, centre: Id, neighbour: Id| {
            self.hubs
                .borrow_mut()
                .get_mut(&(item, centre))
                .filter(|_| neighbour != Id::NONE)
                .into_iter()
                .for_each(|counted| counted.push(neighbour));
            later.extend([Task::Check(item, centre)]);
        };
        match atom {
            Atom::Class(concept, x) => {
                let falsified = concept.lit(!sign);
                for &item in index.at_centre.get(&falsified).into_iter().flatten() {
                    if index.counts(item) { recount(item, x, Id::NONE) } else { self.check(item, x, facts, found)? }
                }
                for &(item, role) in index.at_neighbour.get(&falsified).into_iter().flatten() {
                    facts
                        .neighbours(self.sources.possible(role.inverse()), x)?
                        .iter()
                        .for_each(|&centre| recount(item, centre, x));
                }
            }
            Atom::Edge(role, x, y) => {
                for (role, centre, neighbour) in [(role, x, y), (role.inverse(), y, x)] {
                    for &item in index.on_edge.get(&(role, !sign)).into_iter().flatten() {
                        match item {
                            // Its other orientation is met from the other end, so one of the two will do.
                            Item::Clause(_) if !index.counts(item) && role.is_inverse() => {}
                            Item::Clause(place) if !index.counts(item) => {
                                self.check_clause(place, centre, Some(neighbour), facts, found)?
                            }
                            _ => recount(item, centre, neighbour),
                        }
                    }
                }
            }
        }
        if self.model.is_some() && !index.guards.is_empty() {
            later.extend(atom.individuals().map(|centre| Task::Check(Item::Stars, centre)));
        }
        Ok(())
    }

    /// Adds to `found` unsatisfied instances of `item` at `centre`: all of a unary or edge clause,
    /// and otherwise at least one, if there is any.
    pub fn check(&self, item: Item, centre: Id, facts: &mut Facts<'_>, found: &mut Vec<Instance>) -> Result<()> {
        match item {
            Item::Clause(place) => self.check_clause(place, centre, None, facts, found),
            Item::AtMost(place) => self.check_bound(place, centre, facts, found),
            Item::Stars => self.check_stars(centre, facts, found),
        }
    }

    fn check_clause(
        &self,
        place: usize,
        centre: Id,
        only: Option<Id>,
        facts: &mut Facts<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        let clause = &self.index.clauses[place];
        if self.any_holds(about_all(&clause.centre, centre), facts)? {
            return Ok(());
        }
        let mut candidates = Vec::new();
        for spoke in &clause.spokes {
            let neighbours = match only {
                Some(only) => [only].into(),
                None => facts.neighbours(self.sources.possible(spoke.requires[0]), centre)?,
            };
            let mut open = Vec::new();
            for &y in neighbours.iter().filter(|y| clause.spokes.len() == 1 || y.kind() == TermKind::Named) {
                // Where the first role is told, finding the neighbour has tested it.
                let tested = usize::from(only.is_none() && !self.sources.translation.is_derivable(spoke.requires[0]));
                if !self.any_holds(spoke_literals(spoke, centre, y, tested), facts)? {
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

    fn check_bound(&self, place: usize, centre: Id, facts: &mut Facts<'_>, found: &mut Vec<Instance>) -> Result<()> {
        let at_most = &self.sources.translation.theory.at_most[place];
        if self.any_holds(about_all(&at_most.side, centre), facts)? {
            return Ok(());
        }
        let limit = at_most.bound as usize;
        if facts.neighbours(self.sources.possible(at_most.role), centre)?.len() <= limit {
            return Ok(());
        }
        let named = self.counted(place, centre, facts)?.into_iter().filter(|y| y.kind() == TermKind::Named);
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
    fn counted(&self, place: usize, centre: Id, facts: &mut Facts<'_>) -> Result<Vec<Id>> {
        let (at_most, key) = (&self.sources.translation.theory.at_most[place], (Item::AtMost(place), centre));
        let neighbours = facts.neighbours(self.sources.possible(at_most.role), centre)?;
        let mut candidates = self.hubs.borrow_mut().remove(&key).unwrap_or_else(|| neighbours.to_vec());
        candidates.sort_unstable();
        candidates.dedup();
        let (mut counted, mut watched) = (Vec::new(), Vec::new());
        for y in candidates {
            let is_outside = self.any_holds(at_most.filler.map(|filler| (Atom::Class(filler, y), false)), facts)?;
            if !is_outside && self.may_link(at_most.role, centre, y, facts)? {
                counted.push(y);
            } else if counting_atoms(at_most, centre, y).any(|atom| self.chosen.contains_key(&atom)) {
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
    fn may_link(&self, role: Role, from: Id, to: Id, facts: &mut Facts<'_>) -> Result<bool> {
        Ok(!self.sources.translation.is_derivable(role) || !self.holds((Atom::edge(role, from, to), false), facts)?)
    }

    fn check_stars(&self, centre: Id, facts: &mut Facts<'_>, found: &mut Vec<Instance>) -> Result<()> {
        let (Some(model), translation) = (&self.model, &self.sources.translation) else { return Ok(()) };
        let concepts = model.concepts(centre);
        if !concepts.iter().any(|concept| self.index.guards.contains(concept)) {
            return Ok(());
        }
        let groups = lock(translation.oracle()).active_groups(&concepts);
        for group in groups {
            let Some(counted) = self.counted_neighbours(group, centre, &concepts, facts)? else { continue };
            let mut neighbours = Vec::new();
            for &y in &counted {
                let mut roles = Vec::new();
                for &role in &translation.theory.groups[group].roles {
                    if facts.links(self.sources.possible(role), centre, y)? && self.may_link(role, centre, y, facts)? {
                        roles.push(role);
                    }
                }
                neighbours.push(Neighbour { roles, concepts: model.concepts(y) });
            }
            let refutation =
                lock(translation.oracle()).refute(&Star { group, centre: concepts.clone(), neighbours }, &self.stop)?;
            if let Some((clause, places)) = refutation {
                let spokes = clause
                    .spokes
                    .iter()
                    .zip(places)
                    .flat_map(|(spoke, place)| spoke_literals(spoke, centre, counted[place], 0));
                let literals = about_all(&clause.centre, centre).chain(spokes).collect();
                found.push(Instance {
                    item: Item::Stars,
                    centre,
                    literals,
                    bound: None,
                    learned_from: Some(clause.origin),
                });
            }
        }
        Ok(())
    }

    /// `None` while a bound is violated, as repairing that will bring the star up again.
    fn counted_neighbours(
        &self,
        group: usize,
        centre: Id,
        concepts: &[Concept],
        facts: &mut Facts<'_>,
    ) -> Result<Option<Vec<Id>>> {
        let (theory, mut counted) = (&self.sources.translation.theory, std::collections::BTreeSet::new());
        for place in StarOracle::active_bounds(theory, group, concepts) {
            let neighbours = self.counted(place, centre, facts)?;
            if neighbours.iter().filter(|y| y.kind() == TermKind::Named).count() > theory.at_most[place].bound as usize
            {
                return Ok(None);
            }
            counted.extend(neighbours);
        }
        // A star's neighbours are all different, which a blank node is only when it is alone.
        Ok(Some(counted.iter().copied().filter(|y| counted.len() == 1 || y.kind() == TermKind::Named).collect()))
    }
}

fn counting_atoms(at_most: &AtMost, centre: Id, neighbour: Id) -> impl Iterator<Item = Atom> {
    at_most.filler.map(|filler| Atom::Class(filler, neighbour)).into_iter().chain([Atom::edge(
        at_most.role,
        centre,
        neighbour,
    )])
}

fn about_all(lits: &[Lit], individual: Id) -> impl Iterator<Item = Literal> {
    lits.iter().map(move |&lit| about(lit, individual))
}

/// The literals of a spoke, without the first `skipped` of its required roles.
fn spoke_literals(spoke: &Spoke, centre: Id, neighbour: Id, skipped: usize) -> impl Iterator<Item = Literal> {
    let roles = spoke.requires[skipped..]
        .iter()
        .map(|role| (role, false))
        .chain(spoke.concludes.iter().map(|role| (role, true)));
    about_all(&spoke.classes, neighbour)
        .chain(roles.map(move |(&role, sign)| (Atom::edge(role, centre, neighbour), sign)))
}

/// One member of each list, no two the same; by augmenting paths.
fn different_representatives(lists: &[Vec<Id>]) -> Option<Vec<Id>> {
    fn place(list: usize, lists: &[Vec<Id>], chosen: &mut [Option<Id>], tried: &mut Vec<Id>) -> bool {
        for &member in &lists[list] {
            if !tried.contains(&member) {
                tried.push(member);
                if chosen
                    .iter()
                    .position(|&other| other == Some(member))
                    .is_none_or(|holder| place(holder, lists, chosen, tried))
                {
                    chosen[list] = Some(member);
                    return true;
                }
            }
        }
        false
    }
    let mut chosen = vec![None; lists.len()];
    (0..lists.len())
        .all(|list| place(list, lists, &mut chosen, &mut Vec::new()))
        .then(|| chosen.into_iter().flatten().collect())
}
