//! One concrete star as a propositional formula.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::witness_rules::{Feature, WitnessRules};
use crate::logic::{AtLeast, AtMost, Clause, Concept, Lit, Origin, Role, Spoke, Theory};
use crate::sat::{Sat, SatLit, Stop, Stopped};

/// The formula grows with the square of the number of witnesses.
const MAX_WITNESSES: u64 = 2000;

/// What holds of a neighbour of a star's centre. Both lists are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Neighbour {
    /// The roles from the centre to it.
    pub roles: Vec<Role>,
    /// Its concepts.
    pub concepts: Vec<Concept>,
}

impl Neighbour {
    fn has(&self, feature: Feature) -> bool {
        match feature {
            Feature::Role(role) => self.roles.binary_search(&role).is_ok(),
            Feature::Concept(concept) => self.concepts.binary_search(&concept).is_ok(),
        }
    }

    /// Whether `at_most` counts this neighbour.
    pub fn is_counted_by(&self, at_most: &AtMost) -> bool {
        features(at_most.role, at_most.filler).all(|feature| self.has(feature))
    }
}

/// An individual and its counted neighbours, as far as one group can tell them apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Star {
    /// A place in [`Theory::groups`].
    pub group: usize,
    /// The concepts of the centre, sorted.
    pub centre: Vec<Concept>,
    /// The neighbours that a bound of the centre counts.
    pub neighbours: Vec<Neighbour>,
}

impl Star {
    fn satisfies(&self, lit: Lit) -> bool {
        self.centre.binary_search(&lit.concept()).is_ok() == lit.is_positive()
    }
}

/// That a star cannot be completed: a DL clause that it violates, and for each spoke of that
/// clause, the place of the neighbour that it is about.
pub type Refutation = (Clause, Vec<usize>);

pub(super) enum Completion {
    /// The fresh witnesses of a completed star.
    Witnesses(Vec<Neighbour>),
    Impossible(Refutation),
}

fn features(role: Role, filler: Option<Concept>) -> impl Iterator<Item = Feature> + Clone {
    std::iter::once(Feature::Role(role)).chain(filler.map(Feature::Concept))
}

/// Looks for witnesses that satisfy the unary and edge clauses and the centre's restrictions.
pub(super) fn complete(theory: &Theory, rules: &WitnessRules, star: &Star, stop: &Stop) -> Result<Completion, Stopped> {
    let group = &theory.groups[star.group];
    let at_least: Vec<_> = group
        .at_least
        .iter()
        .map(|&index| &theory.at_least[index])
        .filter(|at_least| star.satisfies(at_least.guard.lit(true)))
        .collect();
    let (reachable, applicable) = reach(rules, star, &at_least);
    let is_active = |at_most: &&AtMost| {
        !at_most.side.iter().any(|&lit| star.satisfies(lit))
            && features(at_most.role, at_most.filler).all(|feature| reachable.contains(&feature))
    };
    let at_most: Vec<_> = group.at_most.iter().map(|&index| &theory.at_most[index]).filter(is_active).collect();
    // Where nothing counts them, the witnesses of a restriction are all alike.
    let count_of = |at_least: &AtLeast| if at_most.is_empty() { 1 } else { at_least.count };
    let total = at_least.iter().map(|at_least| u64::from(count_of(at_least))).sum();
    if total > MAX_WITNESSES {
        return Err(Stopped::TooManyWitnesses(total));
    }

    let mut formula = Formula {
        sat: Sat::new(stop),
        star,
        neighbours: if at_most.is_empty() { 0 } else { star.neighbours.len() },
        visible: IndexMap::default(),
        reachable,
        slots: Vec::new(),
        counted: IndexMap::default(),
    };
    for at_least in &at_least {
        formula.add_slots(at_least, count_of(at_least));
    }
    applicable.iter().for_each(|&index| formula.add_rule(rules, index));
    // guard(x) → at least n elements are R-neighbours in B
    for at_least in &at_least {
        let (inactive, members) =
            (!formula.visible(None, Feature::Concept(at_least.guard)), formula.members(at_least.role, at_least.filler));
        let outsiders: Vec<_> = members.iter().map(|&member| !member).collect();
        match count_of(at_least) as usize {
            1 => formula.sat.add(members.into_iter().chain([inactive])),
            count => formula.sat.add_at_most(&[inactive], members.len() - count, &outsiders),
        }
    }
    // side(x) ∨ at most n elements are R-neighbours in B
    for at_most in &at_most {
        let (side, members) = (formula.centre(&at_most.side), formula.members(at_most.role, at_most.filler));
        formula.sat.add_at_most(&side, at_most.bound as usize, &members);
    }
    formula.solve(&at_most, applicable.iter().map(|&index| &rules[index].origin))
}

/// All that may be true of a witness, and the rules that can apply to one.
fn reach(
    rules: &WitnessRules,
    star: &Star,
    at_least: &[&AtLeast],
) -> (IndexSet<Feature, FxBuildHasher>, IndexSet<usize, FxBuildHasher>) {
    let mut reachable: IndexSet<_, _> =
        at_least.iter().flat_map(|at_least| features(at_least.role, at_least.filler)).collect();
    let mut applicable = IndexSet::default();
    let (mut candidates, mut next) = (rules.unconditional.as_slice(), 0);
    loop {
        for &index in candidates {
            let rule = &rules[index];
            if rule.conditions.iter().all(|condition| reachable.contains(condition))
                && !rule.centre.iter().any(|&lit| star.satisfies(lit))
                && applicable.insert(index)
            {
                reachable.extend(&rule.conclusions);
            }
        }
        let Some(&feature) = reachable.get_index(next) else { return (reachable, applicable) };
        (candidates, next) = (rules.testing(feature), next + 1);
    }
}

/// Room for one fresh witness.
struct Slot {
    exists: SatLit,
    /// In the order of `Formula::reachable`.
    features: Vec<SatLit>,
}

struct Formula<'a> {
    sat: Sat,
    star: &'a Star,
    /// How many neighbours take part: none, if no bound can count a witness.
    neighbours: usize,
    /// The atoms about the centre (`None`) and the neighbours. Their values are assumptions.
    visible: IndexMap<(Option<usize>, Feature), SatLit, FxBuildHasher>,
    reachable: IndexSet<Feature, FxBuildHasher>,
    slots: Vec<Slot>,
    counted: IndexMap<(Role, Option<Concept>), Vec<SatLit>, FxBuildHasher>,
}

impl Formula<'_> {
    fn visible(&mut self, element: Option<usize>, feature: Feature) -> SatLit {
        *self.visible.entry((element, feature)).or_insert_with(|| self.sat.variable(false))
    }

    fn centre(&mut self, lits: &[Lit]) -> Vec<SatLit> {
        lits.iter().map(|lit| self.visible(None, Feature::Concept(lit.concept())) ^ !lit.is_positive()).collect()
    }

    fn places(&self, features: impl IntoIterator<Item = Feature>) -> Vec<usize> {
        features.into_iter().filter_map(|feature| self.reachable.get_index_of(&feature)).collect()
    }

    /// A slot that is used witnesses its own restriction, and slots are used in order.
    fn add_slots(&mut self, at_least: &AtLeast, count: u32) {
        let own = self.places(features(at_least.role, at_least.filler));
        for number in 0..count {
            let slot = Slot {
                exists: self.sat.variable(false),
                features: (0..self.reachable.len()).map(|_| self.sat.variable(false)).collect(),
            };
            own.iter().for_each(|&place| self.sat.add([!slot.exists, slot.features[place]]));
            slot.features.iter().for_each(|&feature| self.sat.add([!feature, slot.exists]));
            if let Some(previous) = self.slots.last().filter(|_| number > 0) {
                self.sat.add([!slot.exists, previous.exists]);
            }
            self.slots.push(slot);
        }
    }

    fn add_rule(&mut self, rules: &WitnessRules, index: usize) {
        let rule = &rules[index];
        let (centre, conditions, conclusions) = (
            self.centre(&rule.centre),
            self.places(rule.conditions.iter().copied()),
            self.places(rule.conclusions.iter().copied()),
        );
        for slot in &self.slots {
            let about_slot = conditions
                .iter()
                .map(|&place| !slot.features[place])
                .chain(conclusions.iter().map(|&place| slot.features[place]));
            self.sat.add(about_slot.chain(conditions.is_empty().then_some(!slot.exists)).chain(centre.iter().copied()));
        }
    }

    /// For each element, a literal for "it is a `role`-neighbour in `filler`".
    fn members(&mut self, role: Role, filler: Option<Concept>) -> Vec<SatLit> {
        if let Some(known) = self.counted.get(&(role, filler)) {
            return known.clone();
        }
        let places = self.places(features(role, filler));
        let mut conjunctions: Vec<Vec<_>> = (0..self.neighbours)
            .map(|y| features(role, filler).map(|feature| self.visible(Some(y), feature)).collect())
            .collect();
        conjunctions.extend(self.slots.iter().map(|slot| places.iter().map(|&place| slot.features[place]).collect()));
        let members = conjunctions.into_iter().map(|parts| {
            let &[role, filler] = parts.as_slice() else { return parts[0] };
            let both = self.sat.variable(false);
            self.sat.add([!both, role]);
            self.sat.add([!both, filler]);
            self.sat.add([both, !role, !filler]);
            both
        });
        let members: Vec<_> = members.collect();
        self.counted.insert((role, filler), members.clone());
        members
    }

    /// A refutation is credited to every axiom that took part, whether or not it was needed.
    fn solve<'o>(
        mut self,
        bounds: &[&'o AtMost],
        origins: impl Iterator<Item = &'o Origin>,
    ) -> Result<Completion, Stopped> {
        let holds = |&(element, feature): &(Option<usize>, Feature)| match (element, feature) {
            (Some(y), _) => self.star.neighbours[y].has(feature),
            (None, Feature::Concept(concept)) => self.star.satisfies(concept.lit(true)),
            (None, Feature::Role(_)) => false,
        };
        // What is true of neighbours goes last, to be left out first: fewer spokes make a more general clause.
        self.visible.sort_by_key(|atom, _| (atom.0.is_some(), holds(atom)));
        let assumptions: Vec<_> = self.visible.iter().map(|(atom, &lit)| lit ^ !holds(atom)).collect();
        if self.sat.solve(&assumptions)? {
            return Ok(Completion::Witnesses(self.slots.iter().filter_map(|slot| self.witness(slot)).collect()));
        }
        let core = self.sat.minimal_core(&assumptions)?;
        let (mut centre, mut spokes) = (Vec::new(), vec![Spoke::default(); self.star.neighbours.len()]);
        for (atom, _) in self.visible.keys().zip(&assumptions).filter(|(_, assumption)| core.contains(assumption)) {
            match *atom {
                (None, Feature::Concept(concept)) => centre.push(concept.lit(!holds(atom))),
                (Some(y), Feature::Concept(concept)) => spokes[y].classes.push(concept.lit(!holds(atom))),
                (Some(y), Feature::Role(role)) if holds(atom) => spokes[y].requires.push(role),
                (Some(y), Feature::Role(role)) => spokes[y].concludes.push(role),
                (None, Feature::Role(_)) => {}
            }
        }
        // A neighbour that the core lets go uncounted can only help, so the star fails without it.
        let is_counted = |spoke: &Spoke| {
            bounds.iter().any(|bound| {
                spoke.requires.contains(&bound.role)
                    && bound.filler.is_none_or(|filler| spoke.classes.contains(&filler.lit(false)))
            })
        };
        let (places, spokes) = spokes.into_iter().enumerate().filter(|(_, spoke)| is_counted(spoke)).unzip();
        let origin = origins.chain(bounds.iter().map(|bound| &bound.origin)).collect();
        Ok(Completion::Impossible((Clause { centre, spokes, origin }, places)))
    }

    fn witness(&self, slot: &Slot) -> Option<Neighbour> {
        let mut witness = Neighbour::default();
        for (feature, _) in
            self.reachable.iter().zip(&slot.features).filter(|&(_, &lit)| self.sat.value(lit) == Some(true))
        {
            match *feature {
                Feature::Role(role) => witness.roles.push(role),
                Feature::Concept(concept) => witness.concepts.push(concept),
            }
        }
        witness.roles.sort_unstable();
        witness.concepts.sort_unstable();
        (self.sat.value(slot.exists) == Some(true)).then_some(witness)
    }
}
