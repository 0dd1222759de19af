//! Which groups have witnesses that may have to be nominals, or that lead to such.

use rustc_hash::FxHashMap;

use super::star::Feature;
use super::witness_rules::WitnessRules;
use crate::logic::{Concept, Theory};

/// The groups of `theory`, each with [`reaches_nominals`](crate::logic::Group::reaches_nominals) set.
///
/// Unless some implied individual can have a link to a nominal, each `hasValue` is left to its edge clause.
pub(super) fn find_groups(theory: &mut Theory) {
    theory.groups = super::groups::find(theory);
    if theory.concluded_nominals.is_empty() {
        return;
    }
    let rules = WitnessRules::new(theory, theory.clauses.iter());
    let mut depths = depths(theory, &rules);
    if !depths.contains(&Some(Depth::Lower)) {
        theory.at_least.retain(|at_least| !at_least.is_value);
        theory.groups = super::groups::find(theory);
        depths = self::depths(theory, &rules);
    }
    for (group, depth) in theory.groups.iter_mut().zip(depths) {
        group.reaches_nominals = depth.is_some() || group.at_least.iter().any(|&place| theory.at_least[place].is_value);
    }
}

/// Where a witness lies below a centre.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Depth {
    /// It is the centre's own.
    Own,
    Lower,
}

/// By group, the greatest depth at which a witness may be a nominal. That of its own `hasValue` does not count.
fn depths(theory: &Theory, rules: &WitnessRules) -> Vec<Option<Depth>> {
    let places =
        theory.groups.iter().enumerate().flat_map(|(group, its)| its.at_least.iter().map(move |&place| (group, place)));
    let demands = places.map(|(group, place)| (theory.at_least[place].guard, Demand { group, place })).collect();
    let mut reach = Reach {
        theory,
        rules,
        demands: &demands,
        found: vec![[0; 2]; theory.symbols.concepts().len() + theory.symbols.roles().len()],
        entered: vec![[0; 2]; theory.groups.len()],
        pending: Vec::new(),
        depths: Vec::new(),
    };
    for (group, its) in theory.groups.iter().enumerate() {
        for &place in its.at_least.iter().filter(|&&place| !theory.at_least[place].is_value) {
            reach.add_witness(Demand { group, place }, Depth::Own);
        }
        let deepest = reach.deepest_nominal();
        reach.pending.clear();
        reach.depths.push(deepest);
    }
    reach.depths
}

/// An at-least restriction, by the places of itself and its group.
#[derive(Clone, Copy)]
struct Demand {
    group: usize,
    place: usize,
}

/// All that may be true of the witnesses at each depth, and more: those of one depth are not told apart.
struct Reach<'a> {
    theory: &'a Theory,
    rules: &'a WitnessRules,
    demands: &'a FxHashMap<Concept, Demand>,
    /// By feature and depth, the last [`round`](Self::round) that has found it.
    found: Vec<[usize; 2]>,
    /// By group and depth, the last round that has added its roles.
    entered: Vec<[usize; 2]>,
    pending: Vec<(Feature, Depth)>,
    /// For the groups that are done.
    depths: Vec<Option<Depth>>,
}

impl Reach<'_> {
    /// There is one for each group, from 1.
    fn round(&self) -> usize {
        self.depths.len() + 1
    }

    fn place(&self, feature: Feature) -> usize {
        match feature {
            Feature::Role(role) => role.index(),
            Feature::Concept(concept) => self.theory.symbols.roles().len() + concept.index(),
        }
    }

    fn add(&mut self, feature: Feature, depth: Depth) {
        let (place, round) = (self.place(feature), self.round());
        if std::mem::replace(&mut self.found[place][depth as usize], round) != round {
            self.pending.push((feature, depth));
        }
    }

    /// For what a witness may make true of the witness above it.
    fn add_above(&mut self, concept: Concept) {
        [Depth::Own, Depth::Lower].into_iter().for_each(|depth| self.add(Feature::Concept(concept), depth));
    }

    fn add_witness(&mut self, Demand { group, place }: Demand, depth: Depth) {
        let theory = self.theory;
        let (its, filler) = (&theory.groups[group], theory.at_least[place].filler);
        filler.into_iter().for_each(|filler| self.add(Feature::Concept(filler), depth));
        // A bound may be passed, or make the centre or the one above it the witness.
        let is_bound = depth == Depth::Lower && !(its.at_most.is_empty() && theory.counted_loops.is_empty());
        filler.into_iter().filter(|_| is_bound).for_each(|filler| self.add_above(filler));
        let round = self.round();
        if std::mem::replace(&mut self.entered[group][depth as usize], round) == round {
            return;
        }
        its.roles.iter().for_each(|&role| self.add(Feature::Role(role), depth));
        self.rules.unconditional.iter().for_each(|&rule| self.apply(rule, depth));
        if is_bound {
            let sides =
                its.at_most.iter().flat_map(|&place| &theory.at_most[place].side).filter(|lit| lit.is_positive());
            let loops = its.roles.iter().filter_map(|role| theory.counted_loops.get(role).copied());
            sides.map(|lit| lit.concept()).chain(loops).for_each(|concept| self.add_above(concept));
        }
    }

    fn apply(&mut self, rule: usize, depth: Depth) {
        let rule = &self.rules[rule];
        if rule.conditions.iter().all(|&condition| self.found[self.place(condition)][depth as usize] == self.round()) {
            rule.conclusions.iter().for_each(|&conclusion| self.add(conclusion, depth));
            let above = rule.centre.iter().filter(|lit| lit.is_positive() && depth == Depth::Lower);
            above.for_each(|lit| self.add_above(lit.concept()));
        }
    }

    /// Whether `demand` is all of a group that is known to reach a nominal.
    fn is_known_to_reach(&self, Demand { group, .. }: Demand) -> bool {
        self.theory.groups[group].at_least.len() == 1 && self.depths.get(group).is_some_and(Option::is_some)
    }

    fn deepest_nominal(&mut self) -> Option<Depth> {
        let mut deepest = None;
        while deepest != Some(Depth::Lower)
            && let Some((feature, depth)) = self.pending.pop()
        {
            if let Feature::Concept(concept) = feature {
                if self.theory.symbols.is_nominal(concept) {
                    deepest = deepest.max(Some(depth));
                    continue;
                }
                if let Some(&demand) = self.demands.get(&concept) {
                    if self.is_known_to_reach(demand) {
                        return Some(Depth::Lower);
                    }
                    self.add_witness(demand, Depth::Lower);
                }
                let is_demanded =
                    |group: &&crate::logic::ValueGroup| group.demands.iter().any(|demand| demand.concept == concept);
                let tests = self.theory.value_groups.iter().filter(is_demanded).flat_map(|group| &group.tests);
                tests.for_each(|test| self.add(Feature::Concept(test.concept), depth));
            }
            self.rules.testing(feature).iter().for_each(|&rule| self.apply(rule, depth));
        }
        deepest
    }
}
