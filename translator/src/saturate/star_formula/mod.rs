//! One concrete star as a propositional formula.
//!
//! Its *elements* are those that can be a witness or be counted: the neighbours, room for fresh witnesses, the
//! centre itself if loops are counted, and the `nominals` that a witness may have to be. What is known of them is
//! assumed, so that the assumptions which a failure rests on make a clause.

mod nominals;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::star::{Feature, Neighbour, NominalLit, NominalTypes, Refutation, Star, features, satisfies};
use super::witness_rules::{WitnessRule, WitnessRules};
use crate::logic::{AtLeast, AtMost, Clause, Concept, Lit, Origin, Role, Spoke, Theory};
use crate::sat::{Sat, SatLit, Stop, Stopped};
pub(super) use nominals::Spares;
use nominals::{Link, Naming};

/// The formula grows with the square of the number of witnesses.
pub(super) const MAX_WITNESSES: u64 = 2000;

pub(super) enum Completion {
    /// The fresh witnesses of a completed star.
    Witnesses(Vec<Neighbour>),
    Impossible(Refutation),
}

/// An element whose atoms are known.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Known {
    Centre,
    Nominal(Concept),
    Neighbour(usize),
}

/// Room for one fresh witness.
struct Slot {
    exists: SatLit,
    /// In the order of `Formula::reachable`.
    features: Vec<SatLit>,
}

pub(super) struct Formula<'a> {
    sat: Sat,
    theory: &'a Theory,
    rules: &'a WitnessRules,
    types: &'a NominalTypes,
    star: &'a Star,
    /// The nominals whose types it depends on.
    pub consulted: FxHashSet<Concept>,
    /// How many neighbours take part: none, if a fresh witness always does as well.
    neighbours: usize,
    /// The values of these atoms are assumptions.
    visible: IndexMap<(Known, Feature), SatLit, FxBuildHasher>,
    /// All that may be true of a witness.
    reachable: IndexSet<Feature, FxBuildHasher>,
    slots: Vec<Slot>,
    links: Vec<Link>,
    namings: Vec<Naming>,
    counted: IndexMap<(Role, Option<Concept>), Vec<SatLit>, FxBuildHasher>,
    /// A refutation is credited to every axiom that took part, whether or not it was needed.
    origins: Vec<&'a Origin>,
}

impl<'a> Formula<'a> {
    pub fn new(
        theory: &'a Theory,
        rules: &'a WitnessRules,
        types: &'a NominalTypes,
        star: &'a Star,
        stop: &Stop,
    ) -> Self {
        let (consulted, visible, reachable, slots, links, namings, counted, origins) = Default::default();
        Self {
            sat: Sat::new(stop),
            theory,
            rules,
            types,
            star,
            consulted,
            neighbours: 0,
            visible,
            reachable,
            slots,
            links,
            namings,
            counted,
            origins,
        }
    }

    /// Looks for witnesses that satisfy the unary and edge clauses and the centre's restrictions.
    pub fn complete(&mut self, spares: &mut Spares) -> Result<Completion, Stopped> {
        let (theory, star) = (self.theory, self.star);
        let group = &theory.groups[star.group];
        let at_least = group.at_least.iter().map(|&index| &theory.at_least[index]);
        let at_least: Vec<_> = at_least.filter(|at_least| star.satisfies(at_least.guard.lit(true))).collect();
        let applicable = self.reach(&at_least);
        self.add_links(&at_least);

        let has_others = !self.links.is_empty() || !theory.counted_loops.is_empty();
        let is_active = |at_most: &&AtMost| {
            !at_most.side.iter().any(|&lit| star.satisfies(lit))
                && (has_others
                    || features(at_most.role, at_most.filler).all(|feature| self.reachable.contains(&feature)))
        };
        let at_most: Vec<_> = group.at_most.iter().map(|&index| &theory.at_most[index]).filter(is_active).collect();
        if has_others || !at_most.is_empty() {
            self.neighbours = star.neighbours.len();
        }
        // Where nothing counts them, the fresh witnesses of a restriction are all alike, so one is as good as many.
        let others = self.neighbours + self.links.len() + usize::from(!theory.counted_loops.is_empty());
        let count_of = |at_least: &AtLeast| {
            if at_most.is_empty() { at_least.count.min(others as u32 + 1) } else { at_least.count }
        };
        let total = at_least.iter().map(|at_least| u64::from(count_of(at_least))).sum();
        if total > MAX_WITNESSES {
            return Err(Stopped::TooManyWitnesses(total));
        }

        at_least.iter().for_each(|at_least| self.add_slots(at_least, count_of(at_least)));
        applicable.into_iter().for_each(|index| self.add_rule(&self.rules[index]));
        // guard(x) → at least n elements are R-neighbours in B
        for at_least in &at_least {
            let inactive = !self.visible(Known::Centre, Feature::Concept(at_least.guard));
            let members = self.members(at_least.role, at_least.filler);
            let outsiders: Vec<_> = members.iter().map(|&member| !member).collect();
            match count_of(at_least) as usize {
                1 => self.sat.add(members.into_iter().chain([inactive])),
                count => self.sat.add_at_most(&[inactive], members.len() - count, &outsiders),
            }
        }
        // side(x) ∨ at most n elements are R-neighbours in B
        for at_most in &at_most {
            let (side, members) =
                (self.literals(Known::Centre, &at_most.side), self.members(at_most.role, at_most.filler));
            self.sat.add_at_most(&side, at_most.bound as usize, &members);
            self.origins.push(&at_most.origin);
        }
        self.solve(&at_most, spares)
    }

    /// Finds all that may be true of a witness, and returns the rules that can apply to one.
    fn reach(&mut self, at_least: &[&AtLeast]) -> IndexSet<usize, FxBuildHasher> {
        self.reachable.extend(at_least.iter().flat_map(|at_least| features(at_least.role, at_least.filler)));
        let (rules, mut applicable) = (self.rules, IndexSet::default());
        let (mut candidates, mut next) = (rules.unconditional.as_slice(), 0);
        loop {
            for &index in candidates {
                let rule = &rules[index];
                let is_met =
                    |condition: &Feature| self.reachable.contains(condition) && self.as_nominal(*condition).is_none();
                if rule.conditions.iter().all(is_met) && !self.holds_elsewhere(rule) && applicable.insert(index) {
                    self.reachable.extend(&rule.conclusions);
                }
            }
            let Some(&feature) = self.reachable.get_index(next) else { return applicable };
            (candidates, next) = (rules.testing(feature), next + 1);
        }
    }

    fn as_nominal(&self, feature: Feature) -> Option<Concept> {
        match feature {
            Feature::Concept(concept)
                if self.theory.groups[self.star.group].reaches_nominals && self.theory.symbols.is_nominal(concept) =>
            {
                Some(concept)
            }
            _ => None,
        }
    }

    /// Whether the centre or a nominal satisfies `rule`, whatever the witness is.
    fn holds_elsewhere(&mut self, rule: &WitnessRule) -> bool {
        if rule.centre.iter().any(|&lit| self.star.satisfies(lit)) {
            return true;
        }
        self.consulted.extend(rule.at_nominals.iter().map(|literal| literal.nominal));
        rule.at_nominals.iter().any(|literal| satisfies(self.types.of(literal.nominal), literal.lit))
    }

    fn visible(&mut self, element: Known, feature: Feature) -> SatLit {
        *self.visible.entry((element, feature)).or_insert_with(|| self.sat.variable(false))
    }

    fn literals(&mut self, element: Known, lits: &[Lit]) -> Vec<SatLit> {
        lits.iter().map(|lit| self.visible(element, Feature::Concept(lit.concept())) ^ !lit.is_positive()).collect()
    }

    fn places(&self, features: impl IntoIterator<Item = Feature>) -> Option<Vec<usize>> {
        features.into_iter().map(|feature| self.reachable.get_index_of(&feature)).collect()
    }

    /// A slot that is used witnesses its own restriction, and slots are used in order. None is a nominal.
    fn add_slots(&mut self, at_least: &AtLeast, count: u32) {
        let own = self.places(features(at_least.role, at_least.filler)).unwrap_or_default();
        let nominals =
            Vec::from_iter((0..self.reachable.len()).filter(|&place| self.as_nominal(self.reachable[place]).is_some()));
        for number in 0..count {
            let slot = Slot {
                exists: self.sat.variable(false),
                features: (0..self.reachable.len()).map(|_| self.sat.variable(false)).collect(),
            };
            own.iter().for_each(|&place| self.sat.add([!slot.exists, slot.features[place]]));
            nominals.iter().for_each(|&place| self.sat.add([!slot.features[place]]));
            slot.features.iter().for_each(|&feature| self.sat.add([!feature, slot.exists]));
            if let Some(previous) = self.slots.last().filter(|_| number > 0) {
                self.sat.add([!slot.exists, previous.exists]);
            }
            self.slots.push(slot);
        }
    }

    fn add_rule(&mut self, rule: &'a WitnessRule) {
        let mut elsewhere = self.literals(Known::Centre, &rule.centre);
        for &NominalLit { nominal, lit } in &rule.at_nominals {
            elsewhere.extend(self.literals(Known::Nominal(nominal), &[lit]));
        }
        let [conditions, conclusions] = [&rule.conditions, &rule.conclusions]
            .map(|features| self.places(features.iter().copied()).unwrap_or_default());
        for slot in &self.slots {
            let about_slot = conditions
                .iter()
                .map(|&place| !slot.features[place])
                .chain(conclusions.iter().map(|&place| slot.features[place]));
            self.sat
                .add(about_slot.chain(conditions.is_empty().then_some(!slot.exists)).chain(elsewhere.iter().copied()));
        }
        self.origins.push(&rule.origin);
    }

    /// For each element that can be a `role`-neighbour in `filler`, a literal that says so.
    fn members(&mut self, role: Role, filler: Option<Concept>) -> Vec<SatLit> {
        if let Some(known) = self.counted.get(&(role, filler)) {
            return known.clone();
        }
        let in_filler =
            |this: &mut Self, element: Known| filler.map(|filler| this.visible(element, Feature::Concept(filler)));
        let mut conjunctions = Vec::<Vec<SatLit>>::new();
        for y in 0..self.neighbours {
            let own = Vec::from_iter(features(role, filler).map(|feature| self.visible(Known::Neighbour(y), feature)));
            let is_link = self.links.iter().filter_map(|link| link.is_parent);
            conjunctions.push(own.into_iter().chain(is_link.map(|is_link| !is_link)).collect());
        }
        if let Some(&has_loop) = self.theory.counted_loops.get(&role) {
            let has_loop = self.visible(Known::Centre, Feature::Concept(has_loop));
            conjunctions.push([has_loop].into_iter().chain(in_filler(self, Known::Centre)).collect());
        }
        for place in 0..self.links.len() {
            if let Some(is_linked) = self.is_linked(place, role) {
                conjunctions.push(
                    [is_linked].into_iter().chain(in_filler(self, Known::Nominal(self.links[place].nominal))).collect(),
                );
            }
        }
        if let Some(places) = self.places(features(role, filler)) {
            conjunctions
                .extend(self.slots.iter().map(|slot| places.iter().map(|&place| slot.features[place]).collect()));
        }
        let members: Vec<_> = conjunctions.into_iter().map(|parts| self.sat.all_of(&parts)).collect();
        self.counted.insert((role, filler), members.clone());
        members
    }

    fn holds(&self, &(element, feature): &(Known, Feature)) -> bool {
        match (element, feature) {
            (Known::Neighbour(y), _) => self.star.neighbours[y].has(feature),
            (_, Feature::Role(_)) => false,
            (Known::Centre, Feature::Concept(concept)) => self.star.satisfies(concept.lit(true)),
            (Known::Nominal(nominal), Feature::Concept(concept)) => {
                satisfies(self.types.of(nominal), concept.lit(true))
            }
        }
    }

    fn solve(&mut self, bounds: &[&AtMost], spares: &mut Spares) -> Result<Completion, Stopped> {
        let mut atoms: Vec<_> = self.visible.iter().map(|(&atom, &lit)| (atom, lit ^ !self.holds(&atom))).collect();
        // What goes last is left out first. Fewer spokes make a more general clause, and names are few.
        atoms.sort_by_key(|(atom, _)| {
            (matches!(atom.0, Known::Neighbour(_)), atom.0 != Known::Centre, self.holds(atom))
        });
        let assumptions: Vec<_> =
            atoms.iter().map(|atom| atom.1).chain(self.namings.iter().map(|naming| !naming.is_named)).collect();
        if self.sat.solve(&assumptions)? {
            return Ok(Completion::Witnesses(self.slots.iter().filter_map(|slot| self.witness(slot)).collect()));
        }
        let core: FxHashSet<_> = self.sat.minimal_core(&assumptions)?.into_iter().collect();

        let (mut centre, mut spokes) = (Vec::new(), vec![Spoke::default(); self.star.neighbours.len()]);
        let (mut at_nominals, mut links) = (Vec::new(), Vec::new());
        for (atom, _) in atoms.iter().filter(|(_, assumption)| core.contains(assumption)) {
            let holds = self.holds(atom);
            match *atom {
                (Known::Centre, Feature::Concept(concept)) => centre.push(concept.lit(!holds)),
                (Known::Centre, Feature::Role(_)) => {}
                (Known::Nominal(nominal), Feature::Concept(concept)) => {
                    at_nominals.push(NominalLit { nominal, lit: concept.lit(!holds) })
                }
                (Known::Nominal(nominal), Feature::Role(role)) => links.push((role, nominal)),
                (Known::Neighbour(y), Feature::Concept(concept)) => spokes[y].classes.push(concept.lit(!holds)),
                (Known::Neighbour(y), Feature::Role(role)) if holds => spokes[y].requires.push(role),
                (Known::Neighbour(y), Feature::Role(role)) => spokes[y].concludes.push(role),
            }
        }
        for naming in self.namings.iter().filter(|naming| core.contains(&!naming.is_named)) {
            centre.extend(spares.for_bound(naming, self.theory)?.iter().map(|spare| spare.lit(true)));
        }
        // A neighbour that the core lets go uncounted, and be no nominal, can only help. So the star fails without it.
        let matters = |spoke: &Spoke| {
            let counts = |bound: &&AtMost| {
                spoke.requires.contains(&bound.role)
                    && bound.filler.is_none_or(|filler| spoke.classes.contains(&filler.lit(false)))
            };
            let is_nominal =
                |lit: &Lit| !lit.is_positive() && self.as_nominal(Feature::Concept(lit.concept())).is_some();
            bounds.iter().any(counts) || spoke.classes.iter().any(is_nominal)
        };
        let (neighbours, spokes) = spokes.into_iter().enumerate().filter(|(_, spoke)| matters(spoke)).unzip();
        let clause = Clause { centre, spokes, origin: self.origins.iter().copied().collect() };
        Ok(Completion::Impossible(Refutation { clause, neighbours, at_nominals, links }))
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
