//! Which groups have witnesses that may have to be nominals, or that lead to such.

use rustc_hash::{FxHashMap, FxHashSet};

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
    let of_group = |group: usize| {
        let mut reach = Reach {
            theory,
            rules,
            demands: &demands,
            found: FxHashSet::default(),
            pending: Vec::new(),
            entered: FxHashSet::default(),
        };
        for &place in theory.groups[group].at_least.iter().filter(|&&place| !theory.at_least[place].is_value) {
            reach.add_witness(Demand { group, place }, Depth::Own);
        }
        reach.deepest_nominal()
    };
    (0..theory.groups.len()).map(of_group).collect()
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
    found: FxHashSet<(Feature, Depth)>,
    pending: Vec<(Feature, Depth)>,
    /// The groups whose roles have been added.
    entered: FxHashSet<(usize, Depth)>,
}

impl Reach<'_> {
    fn add(&mut self, feature: Feature, depth: Depth) {
        if self.found.insert((feature, depth)) {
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
        if !self.entered.insert((group, depth)) {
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
        if rule.conditions.iter().all(|&condition| self.found.contains(&(condition, depth))) {
            rule.conclusions.iter().for_each(|&conclusion| self.add(conclusion, depth));
            let above = rule.centre.iter().filter(|lit| lit.is_positive() && depth == Depth::Lower);
            above.for_each(|lit| self.add_above(lit.concept()));
        }
    }

    fn deepest_nominal(mut self) -> Option<Depth> {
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
