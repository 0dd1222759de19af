//! The witnesses of a type, grouped into the neighbours that they are.

use std::sync::Arc;

use dlog_translator::logic::{Concept, Lit, Role};
use smallvec::{SmallVec, smallvec};

use super::draft::{Draft, Local, Witness};
use super::outcome::{Basis, Outcome, Type};
use super::rules::Rules;
use super::solver::Solver;
use super::traits::Demand;

/// A demand for more neighbours has the rest as copies of its first.
const MAX_WITNESSES: u32 = 12;

/// A literal in the core of a witness.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Need {
    pub lit: Lit,
    /// The literal of the centre whose truth would lift it, beside those that would end the link.
    pub unless: Option<Lit>,
}

/// An edge to one neighbour, who is one or more witnesses.
#[derive(Default)]
pub(super) struct Link {
    /// Sorted.
    pub witnesses: SmallVec<[Witness; 1]>,
    /// How many more neighbours are copies of it.
    pub copies: u32,
    pub is_parent: bool,
    /// The literals of the centre whose truth would end or change the link.
    pub unless: SmallVec<[Lit; 4]>,
    pub roles: SmallVec<[Role; 4]>,
    pub core: SmallVec<[Need; 4]>,
    /// That of its context, once it has been looked up.
    pub outcome: Option<Arc<Outcome>>,
}

impl Link {
    fn new(witness: Witness, demand: Demand, copies: u32) -> Self {
        Self {
            witnesses: smallvec![witness],
            copies,
            unless: smallvec![witness.guard.lit(false)],
            roles: smallvec![demand.role],
            core: demand.filler.into_iter().map(|filler| Need { lit: filler.lit(true), unless: None }).collect(),
            ..Self::default()
        }
    }

    /// The witness that stands for it in atoms.
    pub fn leader(&self) -> Witness {
        self.witnesses[0]
    }

    pub fn neighbour_type(&self) -> Option<&Type> {
        if let Some(Outcome::Satisfied(its)) = self.outcome.as_deref() { Some(its) } else { None }
    }

    /// The literals of which one holds, unless the neighbour is there and has the literals of its core in `basis`.
    pub fn escapes(&self, basis: Basis) -> impl Iterator<Item = Lit> {
        let used = self.core.iter().enumerate().filter(move |&(place, _)| basis.has(place));
        self.unless.iter().copied().chain(used.filter_map(|(_, need)| need.unless))
    }

    /// Whether one demand makes it differ from `other`.
    pub fn differs_from(&self, other: &Self) -> bool {
        self.witnesses.iter().any(|own| other.witnesses.iter().any(|its| its.guard == own.guard))
    }

    /// Whether it is two witnesses that one demand makes differ.
    pub fn is_contradictory(&self) -> bool {
        self.witnesses.windows(2).any(|pair| pair[0].guard == pair[1].guard)
    }

    fn take_in(&mut self, other: Self) {
        self.witnesses.extend(other.witnesses);
        self.witnesses.sort_unstable();
        self.copies += other.copies;
        self.unless.extend(other.unless);
        self.roles.extend(other.roles);
        self.core.extend(other.core);
    }
}

/// The links of the type in `solver`. One at most is to the parent.
pub(super) fn links(rules: &Rules, solver: &Solver<'_>, draft: &Draft) -> Vec<Link> {
    let mut links = Vec::new();
    for guard in solver.atoms() {
        let Some(demand) = rules.traits_of(guard).and_then(|its| its.demand) else { continue };
        let is_counted = demand.count > 1 && !rules.bounds_on.get(demand.role.index()).is_empty();
        let witnesses = if is_counted { demand.count.min(MAX_WITNESSES) } else { 1 };
        for number in 0..witnesses {
            let copies = if number == 0 { demand.count - witnesses } else { 0 };
            links.push(Link::new(Witness { guard, number }, demand, copies));
        }
    }
    if !draft.locals.is_empty() {
        let atoms = draft.locals.iter().zip(rules.atoms()..).map(|(&local, atom)| (local, Concept::from_index(atom)));
        let held = Vec::from_iter(atoms.filter(|&(_, atom)| solver.has(atom)));
        merge(&mut links, &held);
        refine(&mut links, &held);
    }
    links
}

fn place_of(links: &[Link], witness: Witness) -> Option<usize> {
    links.iter().position(|link| link.witnesses.contains(&witness))
}

/// Makes one link of those whose witnesses are one by the `held` atoms.
fn merge(links: &mut Vec<Link>, held: &[(Local, Concept)]) {
    for &(local, atom) in held {
        let (first, second) = match local {
            Local::Same(one, other) => (place_of(links, one), place_of(links, other)),
            Local::IsParent(witness) => {
                match (links.iter().position(|link| link.is_parent), place_of(links, witness)) {
                    (None, Some(place)) => {
                        links[place].is_parent = true;
                        links[place].unless.push(atom.lit(false));
                        continue;
                    }
                    places => places,
                }
            }
            _ => continue,
        };
        if let (Some(first), Some(second)) = (first, second)
            && first != second
        {
            let other = links.remove(first.max(second));
            let link = &mut links[first.min(second)];
            link.is_parent |= other.is_parent;
            link.unless.push(atom.lit(false));
            link.take_in(other);
        }
    }
}

/// Gives the links what else the `held` atoms say of their witnesses.
fn refine(links: &mut [Link], held: &[(Local, Concept)]) {
    for &(local, atom) in held {
        match local {
            Local::Outside(witness, concept) if let Some(place) = place_of(links, witness) => {
                links[place].core.push(Need { lit: concept.lit(false), unless: Some(atom.lit(false)) });
            }
            Local::Linked(witness, role) if let Some(place) = place_of(links, witness) => {
                links[place].roles.push(role);
                links[place].unless.push(atom.lit(false));
            }
            _ => {}
        }
    }
}
