//! Whether one individual can have the values that a [`ValueGroup`] demands of it, as a propositional formula.
//!
//! A value has no edges, and all values of one region pass the same tests. So a region is either *scarce*, and each
//! of its values is an element of the formula, or has as many fresh values as any star can need.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::star::satisfies;
use super::star_formula::MAX_WITNESSES;
use crate::logic::{Concept, Lit, Role, ValueGroup, ValueRestriction};
use crate::sat::{Sat, SatLit, Stop, Stopped};

/// What a model says of one value, and one individual.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct KnownValue {
    /// Where it lies.
    pub region: usize,
    /// The roles by which the individual has it, sorted.
    pub roles: Vec<Role>,
    /// Those by which facts deny that.
    pub denied: Vec<Role>,
}

/// An individual and its values, as far as one group can tell them apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ValueStar {
    /// A place in [`Theory::value_groups`](crate::logic::Theory::value_groups).
    pub group: usize,
    /// The concepts of the individual, sorted.
    pub centre: Vec<Concept>,
    /// For an individual of the facts: the values that it has or is denied, and all of the `scarce` regions.
    /// `None` for a witness.
    pub values: Option<Vec<KnownValue>>,
    /// See [`ValueGroup::scarce_regions`].
    pub scarce: Vec<usize>,
}

/// A disjunction that follows from the TBox and the denials, and that a [`ValueStar`] violates.
#[derive(Clone, Debug, Default)]
pub struct ValueRefutation {
    /// Its literals about the individual.
    pub centre: Vec<Lit>,
    /// Its edges, each with the place of its value and its sign.
    pub edges: Vec<(Role, usize, bool)>,
}

impl ValueGroup {
    /// Those of the sorted `concepts` that it can see.
    pub fn seen(&self, concepts: &[Concept]) -> Vec<Concept> {
        let own = self.demands.iter().chain(&self.tests).map(|restriction| restriction.concept);
        let held: std::collections::BTreeSet<_> =
            own.filter(|concept| concepts.binary_search(concept).is_ok()).collect();
        held.into_iter().collect()
    }

    /// If an implied individual with these sorted `concepts` cannot have its values, a clause that says why.
    pub fn refute_for_witness(&self, concepts: &[Concept], stop: &Stop) -> Result<Option<Vec<Lit>>, Stopped> {
        let scarce = self.scarce_regions(concepts, 0, true)?;
        let star = ValueStar { group: 0, centre: concepts.to_vec(), values: None, scarce };
        Ok(refute(self, &star, stop)?.map(|refutation| refutation.centre))
    }

    /// The demands that `centre` has, and the tests that it does not.
    fn in_force(&self, centre: &[Concept]) -> [Vec<&ValueRestriction>; 2] {
        [(&self.demands, true), (&self.tests, false)].map(|(restrictions, sign)| {
            restrictions.iter().filter(|restriction| satisfies(centre, restriction.concept.lit(sign))).collect()
        })
    }

    fn has(&self, restriction: &ValueRestriction, region: usize) -> bool {
        self.regions.within(restriction.range).binary_search(&region).is_ok()
    }

    /// The regions whose values could run out, for an individual with the concepts `centre` that has or is denied
    /// `known` values. One is left out if a region that cannot run out does as well.
    pub fn scarce_regions(&self, centre: &[Concept], known: usize, is_witness: bool) -> Result<Vec<usize>, Stopped> {
        let [demands, tests] = self.in_force(centre);
        let demanded: u64 = demands.iter().map(|demand| u64::from(demand.count)).sum();
        let most = (demanded + known as u64).max(if self.is_keyed && !is_witness { Self::MAX_KEY_VALUES } else { 0 });
        let wanted: std::collections::BTreeSet<_> =
            demands.iter().flat_map(|demand| self.regions.within(demand.range)).collect();
        let (mut scarce, plentiful): (Vec<usize>, Vec<usize>) =
            wanted.into_iter().partition(|&&region| self.regions.size(region) <= most);
        let tests_at = |region: usize| Vec::from_iter(tests.iter().filter(|test| self.has(test, region)));
        for (other, its_tests) in plentiful.into_iter().map(|other| (other, tests_at(other))) {
            scarce.retain(|&region| {
                its_tests.iter().any(|test| !self.has(test, region))
                    || demands.iter().any(|demand| self.has(demand, region) && !self.has(demand, other))
            });
        }
        let total = scarce.iter().map(|&region| self.regions.size(region)).sum();
        if demanded > MAX_WITNESSES && total > MAX_WITNESSES {
            Err(Stopped::TooManyWitnesses(total))
        } else {
            Ok(scarce)
        }
    }
}

/// An atom whose value is assumed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Visible {
    Centre(Concept),
    Edge(Role, usize),
}

/// A value, or room for one.
struct Element {
    region: usize,

    /// Whether it stands for any number of values that are alike.
    is_plenty: bool,
    roles: IndexMap<Role, SatLit, FxBuildHasher>,
}

struct Formula<'a> {
    sat: Sat,
    group: &'a ValueGroup,
    visible: IndexMap<Visible, SatLit, FxBuildHasher>,
    elements: Vec<Element>,
}

/// Why `star` cannot be given the values that it needs, if it cannot.
pub(super) fn refute(group: &ValueGroup, star: &ValueStar, stop: &Stop) -> Result<Option<ValueRefutation>, Stopped> {
    let [demands, tests] = group.in_force(&star.centre);
    let mut formula = Formula { sat: Sat::new(stop), group, visible: IndexMap::default(), elements: Vec::new() };
    let demanded: Vec<_> = demands.iter().map(|demand| demand.role).collect();
    for (place, value) in star.values.iter().flatten().enumerate() {
        formula.add_element(value.region, Some(place), &[&demanded[..], &value.roles].concat(), &value.denied);
    }
    for &region in star.scarce.iter().filter(|_| star.values.is_none()) {
        (0..group.regions.size(region)).for_each(|_| formula.add_element(region, None, &demanded, &[]));
    }
    formula.add_fresh_values(star, &demands, &tests)?;
    demands.iter().for_each(|demand| formula.add_demand(demand));
    // test(x) ∨ fewer than n elements are values of P in D
    for test in tests {
        let members: Vec<_> = formula.members(test).map(|(member, _)| member).collect();
        if members.len() >= test.count as usize {
            let is_passed = formula.visible(Visible::Centre(test.concept));
            formula.sat.add_at_most(&[is_passed], test.count as usize - 1, &members);
        }
    }
    formula.solve(star)
}

impl Formula<'_> {
    fn visible(&mut self, atom: Visible) -> SatLit {
        *self.visible.entry(atom).or_insert_with(|| self.sat.variable(false))
    }

    /// An element that can have `roles` and those above them.
    fn add_element(&mut self, region: usize, known: Option<usize>, roles: &[Role], denied: &[Role]) {
        let (group, mut variables) = (self.group, IndexMap::<_, _, FxBuildHasher>::default());
        for &role in roles.iter().flat_map(|role| &group.superroles[role]) {
            variables.entry(role).or_insert_with(|| {
                known.map(|place| self.visible(Visible::Edge(role, place))).unwrap_or_else(|| self.sat.variable(false))
            });
        }
        for (role, &has_role) in &variables {
            group.superroles[role].iter().for_each(|sup| self.sat.add([!has_role, variables[sup]]));
        }
        for excluded in group.disjoint.iter().map(|pair| &pair[..]).chain(denied.chunks(1)) {
            if let Some(clause) = excluded.iter().map(|role| Some(!*variables.get(role)?)).collect::<Option<Vec<_>>>() {
                self.sat.add(clause);
            }
        }
        self.elements.push(Element { region, is_plenty: false, roles: variables });
    }

    fn add_fresh_values(
        &mut self,
        star: &ValueStar,
        demands: &[&ValueRestriction],
        tests: &[&ValueRestriction],
    ) -> Result<(), Stopped> {
        let group = self.group;
        let demanded: Vec<_> = demands.iter().map(|demand| demand.role).collect();
        // Where nothing counts them, the values of a demand are all alike.
        let is_counted = tests
            .iter()
            .any(|test| test.count > 1 && demanded.iter().any(|role| group.superroles[role].contains(&test.role)));
        let total: u64 = demands.iter().map(|demand| u64::from(demand.count)).sum();
        if is_counted && total > MAX_WITNESSES {
            return Err(Stopped::TooManyWitnesses(total));
        }
        for demand in demands {
            // A small region that is not listed as scarce does no better than some large one.
            let is_fresh = |region: &&usize| !star.scarce.contains(region) && group.regions.size(**region) > total;
            for &region in group.regions.within(demand.range).iter().filter(is_fresh) {
                for _ in 0..if is_counted { demand.count } else { 1 } {
                    self.add_element(region, None, &demanded, &[]);
                    self.elements
                        .iter_mut()
                        .next_back()
                        .into_iter()
                        .for_each(|element| element.is_plenty = !is_counted);
                }
            }
        }
        Ok(())
    }

    /// For each element that `restriction` can count: that it does, and whether the element is plenty.
    fn members(&self, restriction: &ValueRestriction) -> impl Iterator<Item = (SatLit, bool)> {
        let inside = self.elements.iter().filter(|element| self.group.has(restriction, element.region));
        inside.filter_map(|element| Some((*element.roles.get(&restriction.role)?, element.is_plenty)))
    }

    /// `demand(x)` → at least n elements are values of P in D
    fn add_demand(&mut self, demand: &ValueRestriction) {
        let mut relaxed = vec![!self.visible(Visible::Centre(demand.concept))];
        relaxed.extend(self.members(demand).filter_map(|(member, is_plenty)| is_plenty.then_some(member)));
        let outsiders: Vec<_> =
            self.members(demand).filter_map(|(member, is_plenty)| (!is_plenty).then_some(!member)).collect();
        match outsiders.len().checked_sub(demand.count as usize) {
            None => self.sat.add(relaxed),
            Some(_) if demand.count == 1 => {
                self.sat.add(relaxed.into_iter().chain(outsiders.into_iter().map(|outsider| !outsider)))
            }
            Some(spare) => self.sat.add_at_most(&relaxed, spare, &outsiders),
        }
    }

    fn solve(mut self, star: &ValueStar) -> Result<Option<ValueRefutation>, Stopped> {
        let values = star.values.as_deref().unwrap_or_default();
        let holds = |atom: &Visible| match *atom {
            Visible::Centre(concept) => satisfies(&star.centre, concept.lit(true)),
            Visible::Edge(role, place) => values[place].roles.binary_search(&role).is_ok(),
        };
        // Edges go last, to be left out first.
        self.visible.sort_by_key(|atom, _| matches!(atom, Visible::Edge(..)));
        let assumptions: Vec<_> = self.visible.iter().map(|(atom, &lit)| lit ^ !holds(atom)).collect();
        if self.sat.solve(&assumptions)? {
            return Ok(None);
        }
        let (core, mut refutation) = (self.sat.minimal_core(&assumptions)?, ValueRefutation::default());
        for (atom, _) in self.visible.keys().zip(&assumptions).filter(|(_, assumption)| core.contains(assumption)) {
            match *atom {
                Visible::Centre(concept) => refutation.centre.push(concept.lit(!holds(atom))),
                Visible::Edge(role, place) => refutation.edges.push((role, place, !holds(atom))),
            }
        }
        Ok(Some(refutation))
    }
}
