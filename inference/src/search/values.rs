//! Finds the individuals that cannot have the values which a value group demands, or that have too many.

use std::collections::BTreeMap;

use dlog_abox_store::Id;
use dlog_translator::logic::ValueGroup;
use dlog_translator::owl::{Literal, Meaning};
use dlog_translator::{KnownValue, ValueStar};

use super::instances::about_all;
use super::interpretation::Interpretation;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{GroundAtom, Instance};
use crate::memo::lock;
use crate::stored::Lookups;

/// By the id of a literal.
type Values = BTreeMap<Id, KnownValue>;

impl Interpretation<'_> {
    pub(super) fn check_values(
        &self,
        place: usize,
        centre: Id,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        let translation = &self.extensions.translation;
        let group = &translation.theory.value_groups[place];
        let concepts = group.seen(&self.concepts(centre, lookups)?);
        let has_demand = group.demands.iter().any(|demand| concepts.binary_search(&demand.concept).is_ok());
        // The store has tested the stored values of each id.
        if !has_demand && !self.has_unstated_values(group, centre, lookups)? {
            return Ok(());
        }
        let mut values = self.known_values(group, centre, lookups)?;
        let scarce = group.scarce_regions(&concepts, values.len(), false)?;
        for &region in &scarce {
            let members = Vec::from_iter(
                group.regions.members(region, usize::MAX).iter().map(|value| Literal::from(value.spelling())),
            );
            for id in lookups.ids_of(&members, &self.extensions.unstored)?.into_iter().flatten() {
                values.entry(id).or_insert(KnownValue { region, roles: Vec::new(), denied: Vec::new() });
            }
        }
        // In this order, most individuals have a star that another has had.
        let mut values = Vec::from_iter(values);
        values.sort_by(|a, b| a.1.cmp(&b.1));
        let (ids, values): (Vec<_>, Vec<_>) = values.into_iter().unzip();
        let has_denials = values.iter().any(|value| !value.denied.is_empty());
        let star = ValueStar { group: place, centre: concepts, values: Some(values), scarce };
        let Some(refutation) = lock(translation.oracle()).refute_values(star, &self.stop)? else { return Ok(()) };

        let (mut literals, mut conditions) = (Vec::from_iter(about_all(&refutation.centre, centre)), Vec::new());
        for (role, value, sign) in refutation.edges {
            if sign {
                literals.push(GroundAtom::edge(role, centre, ids[value]).is(true));
            } else {
                conditions.extend(self.why_linked(role, centre, ids[value], lookups)?.unwrap_or_default());
            }
        }
        for &other in self.all_ids(centre, lookups)?.iter().filter(|_| has_denials) {
            conditions.extend(self.why_one(centre, other, lookups)?);
        }
        found.push(Instance::of(
            Item::Values(place),
            centre,
            literals.into_iter().chain(conditions.into_iter().map(|atom| atom.is(false))),
        ));
        Ok(())
    }

    /// Whether the model gives `x` values beside those that are stated for that id.
    fn has_unstated_values(&self, group: &ValueGroup, x: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        let Some(model) = &self.model else { return Ok(false) };
        for &role in &group.roles {
            if !model.derived_neighbours(role, x, lookups)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(self.ids_of(x, lookups)?.is_some())
    }

    /// The values that the individual `x` has or is denied. A literal whose value we do not know is left out.
    fn known_values(&self, group: &ValueGroup, x: Id, lookups: &mut Lookups<'_>) -> Result<Values> {
        let mut values = Values::new();
        for &role in &group.roles {
            for &id in self.all_neighbours(role, x, lookups)?.iter() {
                if self.is_linked(role, x, id, lookups)?
                    && let Some(value) = self.entry(group, id, &mut values, lookups)?
                {
                    value.roles.push(role);
                }
            }
            let Some(denied) = self.extensions.denied_values(role) else { continue };
            for &subject in self.all_ids(x, lookups)?.iter() {
                for &id in lookups.neighbours(denied, subject)?.iter() {
                    self.entry(group, id, &mut values, lookups)?.into_iter().for_each(|value| value.denied.push(role));
                }
            }
        }
        Ok(values)
    }

    fn entry<'v>(
        &self,
        group: &ValueGroup,
        id: Id,
        values: &'v mut Values,
        lookups: &mut Lookups<'_>,
    ) -> Result<Option<&'v mut KnownValue>> {
        if !values.contains_key(&id) {
            let value =
                lookups.literal(id, &self.extensions.unstored)?.and_then(|literal| Meaning::of(&literal).into_value());
            let region = value.and_then(|value| group.regions.of(&value));
            values.extend(region.map(|region| (id, KnownValue { region, roles: Vec::new(), denied: Vec::new() })));
        }
        Ok(values.get_mut(&id))
    }
}
