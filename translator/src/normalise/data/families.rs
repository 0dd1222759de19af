//! What the demands for values mean for the tests, one *family* of data properties at a time: those that inclusions
//! or disjointness connect.
//!
//! The ranges of a family cut all values into *regions*. Mostly a demand can be met by values that pass no test but
//! those which all of its values pass. Horn clauses then say all. Any other family becomes a [`ValueGroup`].

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dlog_values::Regions;
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Data, Occurrence, nonstandard};
use crate::PropertyKind;
use crate::logic::{
    Clause, Concept, Gap, ImpliedValue, Lit, Origin, PairConstraint, ValueGroup, ValueRestriction, Values,
};
use crate::normalise::{Normaliser, Source};
use crate::owl::{Expression, Name, Term};

/// No store has so many individuals that they could use up this many values.
const PLENTY: u64 = 1 << 32;

/// A demand or a test.
#[derive(Clone, Copy)]
struct Restriction<'a> {
    values: &'a Values,
    occurrence: &'a Occurrence,
    /// Its place among the ranges that made the regions, unless we do not know all that it holds.
    range: Option<usize>,
}

impl Restriction<'_> {
    fn concept(self) -> Concept {
        self.occurrence.concept
    }
}

#[derive(Default)]
struct Family<'a> {
    /// Each property, with those above it and itself.
    properties: BTreeMap<Name, BTreeSet<Name>>,
    demands: Vec<Restriction<'a>>,
    tests: Vec<Restriction<'a>>,
    disjoint: Vec<[Name; 2]>,
}

impl<'a> Family<'a> {
    fn above(&self, restriction: Restriction<'_>) -> &BTreeSet<Name> {
        &self.properties[&restriction.values.property]
    }

    /// The tests that see the values of `demand`.
    fn tests_on(&self, demand: Restriction<'_>) -> Vec<Restriction<'a>> {
        let above = self.above(demand);
        self.tests.iter().copied().filter(|test| above.contains(&test.values.property)).collect()
    }

    /// Gives each restriction its `range`, if it can have one.
    fn cut_into_regions(&mut self, cuts: &mut Cuts<'a>) -> Option<Arc<Regions>> {
        let all: IndexSet<_> =
            self.demands.iter().chain(&self.tests).map(|restriction| &restriction.values.range).collect();
        let cut = cuts.entry(all.into_iter().collect()).or_insert_with_key(|all| {
            let (known, ranges): (_, Vec<_>) =
                all.iter().filter_map(|&range| Some((range, range.to_data_range()?))).unzip();
            Some(Cut { known, regions: Arc::new(Regions::new(&ranges)?) })
        });
        let Cut { known, regions } = cut.as_ref()?;
        for restriction in self.demands.iter_mut().chain(&mut self.tests) {
            restriction.range = known.get_index_of(&restriction.values.range);
        }
        Some(Arc::clone(regions))
    }
}

/// The regions for some ranges.
struct Cut<'a> {
    /// Those of the ranges that made them.
    known: IndexSet<&'a Expression>,
    regions: Arc<Regions>,
}

/// By their ranges, which most families share with others.
type Cuts<'a> = FxHashMap<Vec<&'a Expression>, Option<Cut<'a>>>;

fn size(regions: &Regions, some: &[usize]) -> u64 {
    some.iter().fold(0, |total: u64, &region| total.saturating_add(regions.size(region)))
}

fn has(sorted: &[usize], region: usize) -> bool {
    sorted.binary_search(&region).is_ok()
}

impl Normaliser<'_> {
    pub(super) fn relate_families(&mut self, data: &Data<'_>) {
        let units = self.theory.clauses.iter().filter(|clause| clause.spokes.is_empty() && clause.centre.len() == 1);
        let universal: FxHashSet<_> = units.map(|clause| clause.centre[0]).collect();
        let mut cuts = Cuts::default();
        for mut family in self.families(data) {
            self.excuse_foreign_values(&mut family);
            let is_written = family.properties.keys().any(|property| data.written.contains(property));
            let minds_joining = self.may_join_individuals() && self.minds_joining(&family);
            if family.demands.is_empty() && !is_written && !minds_joining {
                continue;
            }
            let regions = family.cut_into_regions(&mut cuts);
            let (mut is_plain, mut implied) = (!is_written, Vec::new());
            for &demand in &family.demands {
                self.relate_unknown(demand, &family, data);
                if let Some(regions) = &regions {
                    match self.relate_demand(demand, &family, regions, &universal, data) {
                        Some(values) => implied.extend(values),
                        None => is_plain = false,
                    }
                }
            }
            let unknown = family.tests.iter().filter(|test| test.range.is_none());
            for test in unknown.filter(|test| is_written || minds_joining && test.values.count > 1) {
                self.data_gap(
                    &test.occurrence.source,
                    "its data range is tested on stored values only",
                    vec![test.concept().lit(true)],
                );
            }
            if is_plain {
                self.theory.implied_values.extend(implied);
                family.demands.clear();
                family.tests.retain(|test| test.values.count > 1);
            }
            if !is_plain || minds_joining {
                self.add_value_group(&family, regions.or_else(|| Regions::new(&[]).map(Arc::new)), data);
            }
        }
    }

    fn families<'d>(&self, data: &'d Data<'_>) -> Vec<Family<'d>> {
        let kinds = &self.theory.properties;
        let names = kinds.iter().filter(|&(name, kind)| kind == PropertyKind::Data && !self.is_reserved(name));
        let names: IndexSet<&str> = names.map(|(name, _)| name.as_str()).collect();
        let disjoint = self.theory.pair_constraints.iter().filter_map(|constraint| match constraint {
            PairConstraint::DisjointValues(left, right) => {
                Some([names.get_index_of(left.as_str())?, names.get_index_of(right.as_str())?])
            }
            _ => None,
        });
        let above = |name: &str| {
            Vec::from_iter(kinds.superproperties(name).into_iter().filter_map(|sup| names.get_index_of(sup)))
        };

        let mut connected = UnionFind::new(names.len());
        for (place, name) in names.iter().enumerate() {
            above(name).into_iter().for_each(|sup| _ = connected.union(place, sup));
        }
        disjoint.clone().for_each(|[left, right]| _ = connected.union(left, right));

        let mut families = BTreeMap::<usize, Family<'d>>::new();
        for (place, &name) in names.iter().enumerate() {
            let supers = above(name).into_iter().map(|sup| names[sup].to_owned()).collect();
            families.entry(connected.find(place)).or_default().properties.insert(name.to_owned(), supers);
        }
        for pair in disjoint {
            families
                .entry(connected.find(pair[0]))
                .or_default()
                .disjoint
                .push(pair.map(|place| names[place].to_owned()));
        }
        for (restrictions, are_demands) in [(&data.demands, true), (&data.tests, false)] {
            for (values, occurrence) in restrictions {
                let Some(place) = names.get_index_of(values.property.as_str()) else { continue };
                let family = families.entry(connected.find(place)).or_default();
                let list = if are_demands { &mut family.demands } else { &mut family.tests };
                list.push(Restriction { values, occurrence, range: None });
            }
        }
        families.into_values().collect()
    }

    /// Keeps implied values of other spaces from failing the tests for [`nonstandard`] datatypes.
    fn excuse_foreign_values(&mut self, family: &mut Family<'_>) {
        let mut excused = BTreeSet::new();
        for &demand in &family.demands {
            let spaces =
                family.tests_on(demand).into_iter().filter_map(|test| nonstandard::excluded_space(test.values));
            excused.extend(spaces.filter(|&space| nonstandard::is_foreign(&demand.values.range, space)));
        }
        family
            .tests
            .retain(|test| nonstandard::excluded_space(test.values).is_none_or(|space| !excused.contains(&space)));
        // Whatever else tells the values of those spaces from others may have needed the tests.
        let is_telling = |range: &Expression| nonstandard::spaces(range).iter().any(|space| excused.contains(space));
        let tests = family.tests.iter().map(|test| (test, true));
        let demands = family
            .demands
            .iter()
            .filter(|demand| !matches!(demand.values.range, Expression::Name(_) | Expression::OneOf(_)));
        for (restriction, is_test) in tests.chain(demands.map(|demand| (demand, false))) {
            if is_telling(&restriction.values.range) {
                let why = "OWL 2 does not say whether its datatype holds the values of another that axioms imply";
                self.data_gap(&restriction.occurrence.source, why, vec![restriction.concept().lit(is_test)]);
            }
        }
    }

    /// Whether two individuals' values may be wrong together, though those of each are right.
    fn minds_joining(&self, family: &Family<'_>) -> bool {
        !family.disjoint.is_empty()
            || family.tests.iter().any(|test| test.values.count > 1)
            || family.properties.keys().any(|property| self.hints.denied.contains(property))
    }

    fn unary(&mut self, lits: Vec<Lit>) {
        self.theory.clauses.extend(Clause::new(lits, Vec::new(), Origin::default()));
    }

    /// Adds the Horn clauses for `demand`. If they say all, it returns the values that the demand may entail.
    ///
    /// ```text
    /// P ⊑ Q    D ⊆ E    n ≥ m        D has fewer than n values
    /// ───────────────────────        ─────────────────────────
    ///     ≥n P.D ⊑ ≥m Q.E                   ≥n P.D ⊑ ⊥
    /// ```
    ///
    /// `D` is without the values that the ranges of `P` exclude, which the `universal` literals show.
    fn relate_demand(
        &mut self,
        demand: Restriction<'_>,
        family: &Family<'_>,
        regions: &Regions,
        universal: &FxHashSet<Lit>,
        data: &Data<'_>,
    ) -> Option<Vec<ImpliedValue>> {
        let Some(range) = demand.range else { return Some(Vec::new()) };
        let (guard, count, above) = (demand.concept(), u64::from(demand.values.count), family.above(demand));
        let tests = family.tests_on(demand);
        let tests = tests.iter().filter_map(|test| Some((test, regions.within(test.range?))));
        let is_range =
            |test: &Restriction<'_>| test.values.count == 1 && universal.contains(&test.concept().lit(false));
        let excluded: BTreeSet<_> =
            tests.clone().filter(|(test, _)| is_range(test)).flat_map(|(_, inside)| inside).collect();
        let allowed: Vec<_> =
            regions.within(range).iter().filter(|region| !excluded.contains(region)).copied().collect();
        let is_below = |pair: &[Name; 2]| pair.iter().all(|property| above.contains(property));
        if size(regions, &allowed) < count || family.disjoint.iter().any(is_below) {
            self.unary(vec![guard.lit(false)]);
            return Some(Vec::new());
        }

        // Such a demand adds a value only where the property has none, so it never makes two.
        let takes_any_value = count == 1 && allowed.len() + excluded.len() == regions.count();
        let mut telling = BTreeSet::new();
        for (test, inside) in tests.filter(|(test, _)| !is_range(test)) {
            if demand.values.count >= test.values.count && allowed.iter().all(|&region| has(inside, region)) {
                self.unary(vec![guard.lit(false), test.concept().lit(true)]);
            } else if !(takes_any_value && test.values.count > 1 && test.values.property == demand.values.property) {
                telling.extend(inside.iter().copied().filter(|&region| has(&allowed, region)));
            }
        }
        let harmless: Vec<_> = allowed.iter().copied().filter(|region| !telling.contains(region)).collect();
        let is_compared = |property: &Name| {
            data.read.contains(property)
                || self.hints.denied.contains(property)
                || family.disjoint.iter().flatten().any(|one| one == property)
        };
        let room = size(regions, &harmless);
        if room < if above.iter().any(is_compared) { PLENTY } else { count } {
            return None;
        }
        // With a value to spare, no one value is entailed.
        let entailed =
            harmless.iter().filter(|_| room == count).flat_map(|&region| regions.members(region, count as usize));
        let implied = |value: dlog_values::Value| ImpliedValue {
            guard,
            property: demand.values.property.clone(),
            value: value.spelling().into(),
            is_certain: harmless.len() == allowed.len(),
        };
        Some(entailed.map(implied).collect())
    }

    /// Where we do not know all that a range holds, only its form can show that it is in another, or outside it.
    fn relate_unknown(&mut self, demand: Restriction<'_>, family: &Family<'_>, data: &Data<'_>) {
        let (wanted, guard, source) = (demand.values, demand.concept().lit(false), &demand.occurrence.source);
        if demand.range.is_none() {
            let is_compared = |property: &Name| data.read.contains(property) || self.hints.denied.contains(property);
            let is_compared = !family.disjoint.is_empty() || family.above(demand).iter().any(is_compared);
            self.list_unknown(demand);
            if let Some(malformation) = wanted.range.malformation() {
                self.data_gap(source, &malformation, vec![guard]);
            } else if is_compared || !wanted.range.holds_at_least(wanted.count) {
                self.data_gap(source, "it is not known which values its data range has", vec![guard]);
            }
        }
        for test in family.tests_on(demand).into_iter().filter(|test| test.range.is_none() || demand.range.is_none()) {
            let lits = vec![guard, test.concept().lit(true)];
            if wanted.count >= test.values.count && wanted.range.is_subrange_of(&test.values.range) {
                self.unary(lits);
            } else if !wanted.range.is_subrange_of(&self.expanded(&!test.values.range.clone())) {
                let why = format!("it is not known whether the values that `{source}` implies meet it");
                self.data_gap(&test.occurrence.source, &why, lits);
            }
        }
    }

    /// Some value of a whole datatype is no value in particular.
    fn list_unknown(&mut self, demand: Restriction<'_>) {
        let (guard, property) = (demand.concept(), demand.values.property.clone());
        match &demand.values.range {
            Expression::Name(_) => {}
            Expression::OneOf(members) if let [Term::Literal(value)] = &members[..] => {
                let value = value.canonical().unwrap_or_else(|| value.clone());
                self.theory.implied_values.push(ImpliedValue { guard, property, value, is_certain: true });
            }
            _ => {
                let above =
                    Vec::from_iter(self.theory.properties.superproperties(&property).into_iter().map(str::to_owned));
                let concludes = above.iter().map(|sup| self.data_role(sup)).collect();
                self.source = Source::Text(demand.occurrence.source.clone());
                self.gap(
                    "is weakened: the values that it implies are not listed",
                    Gap { lits: vec![guard.lit(false)], concludes, ..Gap::default() },
                );
            }
        }
    }

    fn add_value_group(&mut self, family: &Family<'_>, regions: Option<Arc<Regions>>, data: &Data<'_>) {
        let Some(regions) = regions else { return };
        let roles: BTreeMap<_, _> =
            family.properties.keys().map(|property| (property, self.data_role(property))).collect();
        let [demands, tests] = [&family.demands, &family.tests].map(|restrictions| {
            let known = |restriction: &Restriction<'_>| {
                let Values { count, property, .. } = restriction.values;
                Some(ValueRestriction {
                    concept: restriction.concept(),
                    count: *count,
                    role: roles[property],
                    range: restriction.range?,
                })
            };
            Vec::from_iter(restrictions.iter().filter_map(known))
        });
        let is_keyed = family.properties.keys().any(|property| data.keyed.contains(property));
        for demand in family.demands.iter().filter(|_| is_keyed) {
            let is_between =
                |&region: &usize| (ValueGroup::MAX_KEY_VALUES + 1..PLENTY / 2).contains(&regions.size(region));
            if demand.range.is_some_and(|range| regions.within(range).iter().any(is_between)) {
                self.source = Source::Text(demand.occurrence.source.clone());
                let gap = Gap { lits: vec![demand.concept().lit(false)], affects_everything: true, ..Gap::default() };
                self.gap(
                    "is weakened: it is not checked that its values suffice for a key to tell all individuals apart",
                    gap,
                );
            }
        }
        let superroles =
            family.properties.iter().map(|(sub, above)| (roles[sub], above.iter().map(|sup| roles[sup]).collect()));
        self.theory.value_groups.push(ValueGroup {
            demands,
            tests,
            roles: BTreeSet::from_iter(roles.values().copied()).into_iter().collect(),
            superroles: superroles.collect(),
            disjoint: family.disjoint.iter().map(|[left, right]| [roles[left], roles[right]]).collect(),
            regions,
            is_keyed,
        });
    }
}
