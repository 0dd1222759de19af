//! The literals that a property atom matches: those stored, and those that the TBox implies.

use dlog_abox_store::{Pairs, Set};
use dlog_translator::logic::{ImpliedValue, RoleKind};
use dlog_translator::owl::{Literal, Property, Term};
use indexmap::IndexMap;

use super::{Literals, Planner};
use crate::bounds::{Bounds, Edges};
use crate::query::decider::Link;
use crate::stored::encoding;
use crate::{Result, Strategy};

impl Planner<'_> {
    pub(super) fn values(&mut self, property: &Property, [x, y]: [usize; 2], literals: &mut Literals) -> Result<Pairs> {
        let (applied, relations) = (self.applied(), &self.engine.premises.relations);
        let kinds = &applied.theory().properties;
        let is_compared = self.is_constant(y) || self.is_given(y) || self.properties_to(y).count() > 1;
        let verbatim = relations.verbatim_values(&property.name).filter(|_| self.with_verbatim);
        let stored = Vec::from_iter(relations.values(kinds, &property.name).chain(verbatim));
        let by_value =
            Pairs::union(stored.iter().map(|(datatype, values)| relations.canonical(Some(datatype), values.clone())));
        if is_compared {
            self.plan.doubts.extend(self.engine.malformed_value(|sub| kinds.includes(&property.name, sub))?);
        }

        // Who is stated to have a value is left out of those who are implied to, as they may spell it in another way.
        let by_demands = self.by_demands(property, (!is_compared).then_some(&by_value))?;
        let implied =
            self.in_model(property)?.with(&by_demands, |derived, demanded| Pairs::union([derived, demanded.clone()]));
        literals.has_implied = !implied.upper.is_empty();
        literals.is_respelled = is_compared;
        literals.stored = stored.into_iter().map(|(datatype, values)| (datatype.clone(), values)).collect();
        let stored =
            if is_compared { by_value } else { Pairs::union(literals.stored.iter().map(|(_, values)| values.clone())) };
        let all = self.joined().for_all_subjects(implied.map(|implied| Pairs::union([implied, stored.clone()])));
        if literals.has_implied && self.has_strangers() && !self.is_constant(x) {
            self.require(relations.individuals(kinds), x);
        }
        Ok(self.checked(self.for_annotations(property, all), Link::Value(property.clone()), [x, y]))
    }

    /// The values that a value group or a rule gives.
    fn in_model(&mut self, property: &Property) -> Result<Bounds<Pairs>> {
        let base = self.engine.theory()?;
        let Some(role) = base.theory().symbols.role_of(&RoleKind::Data(property.name.clone())) else {
            return Ok(Bounds::exact(Pairs::empty()));
        };
        let relevant = base.analysis.to_role(role);
        self.plan.doubts.extend(self.engine.doubts(&base, &relevant)?);
        if !relevant.takes_whole_model {
            return Ok(Bounds::exact(Pairs::empty()));
        }
        let derived = Edges::new(&base.extensions, Some(&base.source(self.engine.snapshot)?)).derived(role);
        self.plan.has_implied_literals |= !derived.upper.is_empty() && base.stored_model().is_none();
        Ok(derived)
    }

    /// The values that plain demands entail, but for those that are `stated`.
    fn by_demands(&mut self, property: &Property, stated: Option<&Pairs>) -> Result<Bounds<Pairs>> {
        let base = self.engine.theory()?;
        let is_possible = |implied: &&ImpliedValue| {
            base.analysis.possible[implied.guard.index()]
                && base.theory().properties.includes(&property.name, &implied.property)
        };
        let mut by_value = IndexMap::<&Literal, Vec<&ImpliedValue>>::new();
        base.theory()
            .implied_values
            .iter()
            .filter(is_possible)
            .for_each(|implied| by_value.entry(&implied.value).or_default().push(implied));

        let terms = Vec::from_iter(by_value.keys().map(|&value| Term::Literal(value.clone())));
        let ids = if terms.is_empty() { Vec::new() } else { encoding::ids(self.engine.snapshot, &terms)? };
        let (mut lower, mut upper, mut is_exact) = (Vec::new(), Vec::new(), true);
        for ((stored, term), demands) in ids.into_iter().zip(&terms).zip(by_value.values()) {
            for demand in demands {
                let holders = self.holders(demand, demands.len() == 1)?;
                if holders.upper.is_empty() {
                    continue;
                }
                let id = self.id(stored, term);
                let stated = stated
                    .map_or_else(Set::empty, |stated| Set::at_least(1, stated.clone().ending_in(Set::ids(vec![id]))));
                let pairs = holders.map(|holders| Pairs::towards(holders.without(stated.clone()), id));
                is_exact &= pairs.is_exact && demand.is_certain;
                lower.extend(demand.is_certain.then_some(pairs.lower));
                upper.push(pairs.upper);
            }
        }
        Ok(Bounds { lower: Pairs::union(lower), upper: Pairs::union(upper), is_exact })
    }

    /// Who has the demand of `implied`. Unless it `is_alone` in giving its value, cases may show that one of several
    /// holds, and only a model bounds those.
    fn holders(&mut self, implied: &ImpliedValue, is_alone: bool) -> Result<Bounds> {
        let (base, guard) = (self.engine.theory()?, implied.guard.lit(true));
        let relevant = base.analysis.to_class(guard);
        self.plan.doubts.extend(self.engine.doubts(&base, &relevant)?);
        if is_alone
            && !relevant.takes_model
            && let Some(exact) = base.views(&Strategy::default()).exact(guard.into())
        {
            return Ok(Bounds::exact(exact));
        }
        base.bounds(guard, self.engine.snapshot)
    }
}
