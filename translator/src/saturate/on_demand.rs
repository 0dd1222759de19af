//! Saturation on demand, for the groups that stayed open.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::star_formula::{Completion, Neighbour, Refutation, Star, complete};
use super::witness_rules::WitnessRules;
use crate::logic::{Concept, Role, Theory};
use crate::sat::{Stop, Stopped};

/// Tells whether a concrete star can be completed to a model, and if not, gives a DL clause that
/// says why.
///
/// Each fresh witness is the centre of further stars. A star that is met again is taken as good.
/// When one fails, its clause is learned and the stars that relied on it are done again. That ends,
/// as there are finitely many stars and a failed one never comes back.
#[derive(Debug)]
pub struct StarOracle {
    theory: Arc<Theory>,
    rules: WitnessRules,
    group_of_guard: FxHashMap<Concept, usize>,
    /// By group.
    sights: Vec<Sight>,
    /// All that any group can see of a centre.
    seen: FxHashSet<Concept>,
    stars: IndexMap<Star, Visit, FxBuildHasher>,
    /// Stars that are taken as good and have yet to be completed.
    pending: Vec<usize>,
}

/// What a group can see. Stars that agree on it are the same star.
#[derive(Debug, Default)]
struct Sight {
    centre: FxHashSet<Concept>,
    neighbours: FxHashSet<Concept>,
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
        let open = || theory.groups.iter().enumerate().filter(|(_, group)| group.open);
        // What a clause can say about the centre of an edge with this role.
        let mut at_centre = FxHashMap::<Role, BTreeSet<Concept>>::default();
        for clause in theory.clauses.iter().filter(|clause| clause.spokes.len() == 1) {
            let (spoke, role) = (&clause.spokes[0], clause.spokes[0].requires[0]);
            at_centre.entry(role).or_default().extend(clause.centre.iter().map(|lit| lit.concept()));
            at_centre.entry(role.inverse()).or_default().extend(spoke.classes.iter().map(|lit| lit.concept()));
        }
        let mut sights: Vec<_> = theory.groups.iter().map(|_| Sight::default()).collect();
        for (index, group) in open() {
            let (at_least, at_most) = (
                group.at_least.iter().map(|&place| &theory.at_least[place]),
                group.at_most.iter().map(|&place| &theory.at_most[place]),
            );
            let sight = &mut sights[index];
            sight.centre.extend(at_least.clone().map(|at_least| at_least.guard));
            sight.centre.extend(at_most.clone().flat_map(|at_most| &at_most.side).map(|lit| lit.concept()));
            sight.neighbours.extend(
                at_least
                    .filter_map(|at_least| at_least.filler)
                    .chain(at_most.clone().filter_map(|at_most| at_most.filler)),
            );
            // A learned edge clause speaks of one end as the group sees a centre, and of the other
            // as it sees a neighbour.
            for at_most in at_most {
                at_centre.entry(at_most.role).or_default().extend(&sight.centre);
                at_centre.entry(at_most.role.inverse()).or_default().extend(&sight.neighbours);
            }
        }
        for (index, group) in open() {
            sights[index].centre.extend(group.roles.iter().filter_map(|role| at_centre.get(role)).flatten());
        }
        Self {
            theory: Arc::clone(theory),
            rules: WitnessRules::new(theory, theory.clauses.iter()),
            group_of_guard: open()
                .flat_map(|(index, group)| {
                    group.at_least.iter().map(move |&place| (theory.at_least[place].guard, index))
                })
                .collect(),
            seen: sights.iter().flat_map(|sight| &sight.centre).copied().collect(),
            sights,
            stars: IndexMap::default(),
            pending: Vec::new(),
        }
    }

    /// The open groups that demand witnesses of an individual with these concepts.
    pub fn active_groups(&self, concepts: &[Concept]) -> BTreeSet<usize> {
        concepts.iter().filter_map(|concept| self.group_of_guard.get(concept).copied()).collect()
    }

    /// Whether `concept` can bear on a star of its centre.
    pub fn sees(&self, concept: Concept) -> bool {
        self.seen.contains(&concept)
    }

    /// The concepts of a centre that can bear on its star in `group`, sorted.
    pub fn seen_at_centre(&self, group: usize) -> Vec<Concept> {
        BTreeSet::from_iter(self.sights[group].centre.iter().copied()).into_iter().collect()
    }

    /// The places of the bounds of `group` that hold for an individual with these sorted concepts.
    pub fn active_bounds(theory: &Theory, group: usize, concepts: &[Concept]) -> impl Iterator<Item = usize> {
        theory.groups[group].at_most.iter().copied().filter(|&index| {
            theory.at_most[index]
                .side
                .iter()
                .all(|lit| concepts.binary_search(&lit.concept()).is_ok() != lit.is_positive())
        })
    }

    /// Why `star` cannot be completed, if it cannot. Its centre and neighbours must satisfy the
    /// theory's clauses and bounds.
    pub fn refute(&mut self, star: &Star, stop: &Stop) -> Result<Option<Refutation>, Stopped> {
        let root = self.visit(star);
        loop {
            let next = match (&self.stars[root].state, self.pending.last()) {
                (State::Refuted(refutation), _) => return Ok(Some(refutation.clone())),
                (_, None) => return Ok(None),
                (_, Some(&next)) if !stop() => next,
                _ => return Err(Stopped::Interrupted),
            };
            let needed = self.stars.get_index(next).filter(|(_, visit)| next == root || !visit.relied_on_by.is_empty());
            // It stays pending if this is stopped.
            let completion = needed.map(|(star, _)| complete(&self.theory, &self.rules, star, stop)).transpose();
            if let Err(Stopped::TooManyWitnesses(_)) = completion {
                // Other questions may not need this star, so they must not inherit it.
                self.stars.clear();
                self.pending.clear();
            }
            let completion = completion?;
            self.pending.pop();
            match completion {
                None => self.stars[next].state = State::Unchecked,
                Some(Completion::Impossible(refutation)) => self.fail(next, refutation),
                Some(Completion::Witnesses(witnesses)) => {
                    self.stars[next].state = State::Completed;
                    witnesses.iter().for_each(|witness| self.rely_on_stars_of(witness, next));
                }
            }
        }
    }

    fn visit(&mut self, star: &Star) -> usize {
        let (sight, roles) = (&self.sights[star.group], &self.theory.groups[star.group].roles);
        let seen = |concepts: &[Concept], sight: &FxHashSet<Concept>| {
            concepts.iter().copied().filter(|concept| sight.contains(concept)).collect()
        };
        let neighbours = star.neighbours.iter().map(|neighbour| Neighbour {
            roles: neighbour.roles.iter().copied().filter(|role| roles.contains(role)).collect(),
            concepts: seen(&neighbour.concepts, &sight.neighbours),
        });
        let entry = self.stars.entry(Star {
            group: star.group,
            centre: seen(&star.centre, &sight.centre),
            neighbours: neighbours.collect(),
        });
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

    /// The parent is a neighbour in a witness's star when a bound of the witness counts it.
    fn rely_on_stars_of(&mut self, witness: &Neighbour, parent: usize) {
        let Some((star, _)) = self.stars.get_index(parent) else { return };
        let mut back = Neighbour {
            roles: witness.roles.iter().map(|role| role.inverse()).collect(),
            concepts: star.centre.clone(),
        };
        back.roles.sort_unstable();
        for group in self.active_groups(&witness.concepts) {
            let is_counted = Self::active_bounds(&self.theory, group, &witness.concepts)
                .any(|index| back.is_counted_by(&self.theory.at_most[index]));
            let child = self.visit(&Star {
                group,
                centre: witness.concepts.clone(),
                neighbours: if is_counted { vec![back.clone()] } else { Vec::new() },
            });
            self.stars[child].relied_on_by.push(parent);
            self.stars[parent].relies_on.push(child);
        }
    }

    fn fail(&mut self, index: usize, refutation: Refutation) {
        self.rules.add(&refutation.0);
        self.stars[index].state = State::Refuted(refutation);
        for parent in std::mem::take(&mut self.stars[index].relied_on_by) {
            if let State::Completed = self.stars[parent].state {
                self.reopen(parent);
            }
        }
    }
}
