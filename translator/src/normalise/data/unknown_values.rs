//! Stored literals whose datatype we do not know. As in RDF, each stands for some value, and nothing says which.
//!
//! Where only ranges bear on such a literal, it can be any value that they all allow, and so contradicts none.

use std::collections::BTreeSet;

use dlog_values::Regions;

use super::Data;
use crate::logic::{Concept, Values};
use crate::normalise::Normaliser;
use crate::owl::{Name, is_known_datatype};

impl Normaliser<'_> {
    /// The unknown datatypes whose literals can be given a value that is in all the ranges of their properties, and
    /// that no axiom compares with another but by counting.
    pub(super) fn harmless_datatypes(&self, data: &Data<'_>) -> BTreeSet<Name> {
        let stored = self.hints.datatypes.values().flatten();
        let unknown: BTreeSet<_> = stored.filter(|datatype| !is_known_datatype(datatype)).collect();
        unknown.into_iter().filter(|datatype| self.is_harmless(datatype, data)).cloned().collect()
    }

    fn is_harmless(&self, datatype: &Name, data: &Data<'_>) -> bool {
        let kinds = &self.theory.properties;
        let having = self.hints.datatypes.iter().filter(|(_, datatypes)| datatypes.contains(datatype));
        let above: BTreeSet<_> = having.flat_map(|(property, _)| kinds.superproperties(property)).collect();
        let is_compared = |property: &&str| {
            data.read.contains(*property)
                || self.hints.denied.contains(*property)
                || self.theory.pair_constraints.iter().any(|constraint| constraint.is_on_values_of(property))
        };
        // A demand may have to be met by the literal, if a bound leaves no room beside it.
        let is_choosy = |demand: &Values| {
            let meets = kinds.superproperties(&demand.property).iter().any(|sup| above.contains(sup));
            meets && !(demand.takes_any_literal() && self.is_only_source(&demand.property, datatype, &above))
        };
        if data.definitions.contains_key(datatype.as_str())
            || above.iter().any(is_compared)
            || data.demands.keys().any(is_choosy)
        {
            return false;
        }
        let ranges = data.tests.iter().filter(|(test, occurrence)| {
            above.contains(test.property.as_str()) && self.is_range(test, occurrence.concept)
        });
        let excluded: Option<Vec<_>> = ranges.map(|(test, _)| test.range.to_data_range()).collect();
        let Some(excluded) = excluded else { return false };
        let Some(regions) = Regions::new(&excluded) else { return false };
        let outside: BTreeSet<_> = (0..excluded.len()).flat_map(|range| regions.within(range)).collect();
        outside.len() < regions.count()
    }

    /// Whether each literal of `datatype` that a property `above` has is a value of `property`.
    fn is_only_source(&self, property: &str, datatype: &Name, above: &BTreeSet<&str>) -> bool {
        let kinds = &self.theory.properties;
        let shared = Vec::from_iter(kinds.superproperties(property).into_iter().filter(|sup| above.contains(sup)));
        let having = self.hints.datatypes.iter().filter(|(_, datatypes)| datatypes.contains(datatype));
        having
            .filter(|(other, _)| shared.iter().any(|sup| kinds.includes(sup, other)))
            .all(|(other, _)| kinds.includes(property, other))
    }

    /// Whether `test` is for a value outside a range of its property, and so holds of nobody.
    pub(super) fn is_range(&self, test: &Values, concept: Concept) -> bool {
        let is_refuted =
            |clause: &crate::logic::Clause| clause.spokes.is_empty() && clause.centre == [concept.lit(false)];
        test.count == 1 && self.theory.clauses.iter().any(is_refuted)
    }
}
