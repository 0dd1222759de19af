//! What a model of the facts says of the individuals of nominals.
//!
//! A context that has a nominal is that individual. It fits into the model if it has much the type that the
//! individual has there. Otherwise only what is certain in it counts, and the search has to settle the rest.

use dlog_abox_store::Snapshot;
use dlog_translator::logic::Concept;
use rustc_hash::FxHashMap;

use crate::Result;
use crate::applied_theory::AppliedTheory;
use crate::model::Truth;
use crate::stored::Lookups;

pub(in crate::classification) struct Nominal {
    /// The concepts that its individual has in every model, sorted.
    pub(super) certain: Vec<Concept>,
    /// The others that it has in this one, sorted.
    pub(super) supposed: Vec<Concept>,
    /// Whether it differs from every other such nominal.
    is_unique: bool,
    /// The places of the lists of different individuals that have it.
    lists: Vec<usize>,
    /// The nominals that `owl:differentFrom` links it with.
    others: Vec<Concept>,
}

impl Nominal {
    /// Each nominal that the theory of `applied` can conclude.
    pub fn all(applied: &AppliedTheory, snapshot: &dyn Snapshot) -> Result<FxHashMap<Concept, Self>> {
        let (extensions, model, mut lookups) = (&applied.extensions, applied.model(snapshot)?, Lookups::new(snapshot));
        let concluded = applied.theory().concluded_nominals.iter();
        let individuals = Vec::from_iter(concluded.map(|&nominal| (extensions.individual(nominal), nominal)));
        lookups.expect(individuals.iter().map(|&(individual, _)| individual));
        let (by_individual, mut nominals) = (FxHashMap::from_iter(individuals.iter().copied()), FxHashMap::default());
        for (individual, nominal) in individuals {
            let (concepts, differences) = (model.type_of(individual, &mut lookups)?, &extensions.differences);
            let with = |wanted: Truth| concepts.iter().filter(|its| its.1 == wanted).map(|its| its.0).collect();
            let others = differences.stated_of(individual, &mut lookups)?;
            let its = Self {
                certain: with(Truth::Certain),
                supposed: with(Truth::Supposed),
                is_unique: applied.theory().same.is_some() && differences.is_unique(individual),
                lists: differences.lists_of(individual).to_vec(),
                others: others.iter().filter_map(|other| by_individual.get(other).copied()).collect(),
            };
            nominals.insert(nominal, its);
        }
        Ok(nominals)
    }

    pub(super) fn has(&self, concept: Concept) -> bool {
        self.certain.binary_search(&concept).is_ok() || self.supposed.binary_search(&concept).is_ok()
    }

    /// Whether it is certain that the individual of the nominal `other`, with the entry `its`, is someone else.
    pub(super) fn differs_from(&self, other: Concept, its: &Self) -> bool {
        let are_listed = self.lists.iter().any(|list| its.lists.contains(list));
        !self.has(other) && (self.is_unique && its.is_unique || are_listed || self.others.contains(&other))
    }
}
