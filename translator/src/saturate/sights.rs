//! What the stars of each open group can see. Stars that agree on it are the same star.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::star::{Neighbour, Star};
use crate::logic::{Concept, Lit, Role, Theory};

#[derive(Debug, Default)]
struct Sight {
    centre: FxHashSet<Concept>,
    neighbours: FxHashSet<Concept>,
}

#[derive(Debug, Default)]
pub(super) struct Sights {
    /// By group.
    groups: Vec<Sight>,
    /// All that any group can see of a centre.
    pub of_centres: FxHashSet<Concept>,
    /// The literals that a star may need to hold of a nominal.
    pub needed_at_nominals: FxHashSet<Lit>,
    /// What all groups that reach nominals see of a centre, since it may be the nominal above a witness.
    shared: FxHashSet<Concept>,
}

impl Sights {
    pub fn new(theory: &Theory) -> Self {
        // The literals that a clause can have about the start of an edge with this role.
        let mut at_start = FxHashMap::<Role, BTreeSet<Lit>>::default();
        for clause in theory.clauses.iter().filter(|clause| clause.spokes.len() == 1) {
            let (spoke, role) = (&clause.spokes[0], clause.spokes[0].requires[0]);
            at_start.entry(role).or_default().extend(&clause.centre);
            at_start.entry(role.inverse()).or_default().extend(&spoke.classes);
        }
        let mut this = Self { groups: theory.groups.iter().map(|_| Sight::default()).collect(), ..Self::default() };
        let open = || theory.groups.iter().enumerate().filter(|(_, group)| group.open);
        for (index, _) in open() {
            this.see_restrictions(theory, index);
            this.see_nominals(theory, index, &at_start);
        }
        // A learned edge clause speaks of one end as the group sees a centre, and of the other as it sees a neighbour.
        for (index, group) in open() {
            let sight = &this.groups[index];
            for role in group.at_most.iter().map(|&place| theory.at_most[place].role) {
                at_start.entry(role).or_default().extend(sight.centre.iter().map(|concept| concept.lit(true)));
                at_start
                    .entry(role.inverse())
                    .or_default()
                    .extend(sight.neighbours.iter().map(|concept| concept.lit(true)));
            }
        }
        for (index, group) in open() {
            let on_edges = group.roles.iter().filter_map(|role| at_start.get(role)).flatten();
            this.groups[index].centre.extend(on_edges.map(|lit| lit.concept()));
        }
        this.of_centres = this.groups.iter().flat_map(|sight| &sight.centre).chain(&this.shared).copied().collect();
        this
    }

    fn see_restrictions(&mut self, theory: &Theory, index: usize) {
        let (group, sight) = (&theory.groups[index], &mut self.groups[index]);
        for at_least in group.at_least.iter().map(|&place| &theory.at_least[place]) {
            sight.centre.insert(at_least.guard);
            sight.neighbours.extend(at_least.filler);
        }
        for at_most in group.at_most.iter().map(|&place| &theory.at_most[place]) {
            sight.centre.extend(at_most.side.iter().map(|lit| lit.concept()));
            sight.neighbours.extend(at_most.filler);
        }
        // The centre may be its own neighbour.
        if !theory.counted_loops.is_empty() {
            sight
                .centre
                .extend(group.roles.iter().filter_map(|role| theory.counted_loops.get(role)).chain(&sight.neighbours));
        }
    }

    fn see_nominals(&mut self, theory: &Theory, index: usize, at_start: &FxHashMap<Role, BTreeSet<Lit>>) {
        let (group, sight) = (&theory.groups[index], &mut self.groups[index]);
        if !group.reaches_nominals {
            return;
        }
        self.shared.extend(&sight.neighbours);
        let needed = &mut self.needed_at_nominals;
        needed.extend(group.at_least.iter().filter_map(|&place| Some(theory.at_least[place].filler?.lit(true))));
        needed.extend(group.at_most.iter().filter_map(|&place| Some(theory.at_most[place].filler?.lit(false))));
        needed.extend(group.roles.iter().filter_map(|role| at_start.get(&role.inverse())).flatten());
        // A bound at the nominal may count the centre.
        for at_most in theory.at_most.iter().filter(|at_most| group.roles.contains(&at_most.role.inverse())) {
            needed.extend(&at_most.side);
            sight.centre.extend(at_most.filler);
        }
    }

    /// The concepts of a centre that `group` sees, unless it reaches nominals.
    pub fn at_centre(&self, group: usize) -> impl Iterator<Item = Concept> {
        self.groups[group].centre.iter().copied()
    }

    /// What its group sees of `star`.
    pub fn seen(&self, theory: &Theory, star: &Star) -> Star {
        let (sight, group) = (&self.groups[star.group], &theory.groups[star.group]);
        let is_nominal = |concept: Concept| group.reaches_nominals && theory.symbols.is_nominal(concept);
        let at_centre = |concept: &Concept| {
            sight.centre.contains(concept)
                || is_nominal(*concept)
                || group.reaches_nominals && self.shared.contains(concept)
        };
        let neighbour = |Neighbour { roles, concepts }: &Neighbour| Neighbour {
            roles: roles.iter().copied().filter(|role| group.roles.contains(role)).collect(),
            concepts: concepts
                .iter()
                .copied()
                .filter(|&concept| sight.neighbours.contains(&concept) || is_nominal(concept))
                .collect(),
        };
        Star {
            group: star.group,
            centre: star.centre.iter().copied().filter(at_centre).collect(),
            neighbours: star.neighbours.iter().map(neighbour).collect(),
            is_witness: star.is_witness && group.reaches_nominals,
        }
    }
}
