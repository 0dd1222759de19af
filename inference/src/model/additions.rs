//! A model of the TBox, read as one of the TBox with a query's class expressions. See [`Additions`].

use dlog_abox_store::{Id, Set};
use dlog_translator::logic::{Additions, Concept, ConceptKind, Lit, Role};
use indexmap::IndexSet;

use super::Source;
use super::truths::{Truth, Type};
use crate::Result;
use crate::extensions::Extensions;
use crate::stored::Lookups;

/// Gives the added concepts their values.
pub(crate) struct AddedConcepts {
    additions: Additions,
    tests: Vec<Test>,
    same: Option<Role>,
}

/// A concept that holds by the facts about any id of an individual, or where all of one of its `conditions` do.
pub(crate) struct Test {
    pub concept: Concept,
    pub facts: Set,
    pub conditions: Vec<Vec<Concept>>,
    /// Whether the values of several ids may pass it together.
    pub counts_values: bool,
}

impl AddedConcepts {
    pub fn new(extensions: &Extensions) -> Self {
        let theory = &extensions.translation.theory;
        let test = |&concept: &Concept| {
            let head = concept.lit(true);
            let rules = theory
                .clauses
                .iter()
                .filter(|clause| clause.spokes.is_empty() && clause.lits().filter(|lit| lit.is_positive()).eq([head]));
            let body =
                |lits: &[Lit]| lits.iter().copied().filter(|&lit| lit != head).map(|lit| lit.concept()).collect();
            let mut conditions: Vec<_> = rules.map(|clause| body(&clause.centre)).collect();
            for group in
                theory.value_groups.iter().filter(|group| group.tests.iter().any(|test| test.concept == concept))
            {
                conditions.extend(group.demands.iter().map(|demand| vec![demand.concept]));
                // A rule may give anyone a value.
                if theory.rules.iter().flat_map(|rule| rule.concluded_roles()).any(|role| group.roles.contains(&role)) {
                    conditions.push(Vec::new());
                }
            }
            let counts_values =
                matches!(theory.symbols.concept_kind(concept), ConceptKind::Values(values) if values.count > 1);
            Test { concept, facts: extensions.members(head).clone(), conditions, counts_values }
        };
        Self {
            tests: theory.additions.tests.iter().map(test).collect(),
            additions: theory.additions.clone(),
            same: theory.same,
        }
    }

    /// Whether the model of the TBox does not say where `concept` holds.
    pub fn has(&self, concept: Concept) -> bool {
        concept.index() >= self.additions.base_concepts || self.test(concept).is_some()
    }

    pub fn test(&self, concept: Concept) -> Option<&Test> {
        self.tests.iter().find(|test| test.concept == concept)
    }

    /// The other ids that `source` joins with `individual`.
    fn other_ids(&self, individual: Id, source: &Source, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let (mut ids, mut next) = (IndexSet::from([individual]), 0);
        while let Some((&id, same)) = ids.get_index(next).zip(self.same) {
            ids.extend(
                [source.neighbours(same, id, lookups)?, source.neighbours(same.inverse(), id, lookups)?].concat(),
            );
            next += 1;
        }
        Ok(ids.into_iter().skip(1).collect())
    }

    pub(super) fn add_to(
        &self,
        concepts: &mut Type,
        individual: Id,
        source: &Source,
        lookups: &mut Lookups<'_>,
    ) -> Result<()> {
        for &concept in &self.additions.vacuous {
            concepts.set(concept, Truth::Supposed);
        }
        let others = if self.tests.is_empty() { Vec::new() } else { self.other_ids(individual, source, lookups)? };
        for test in &self.tests {
            for &other in &others {
                if test.counts_values || lookups.contains(&test.facts, other)? {
                    concepts.raise(test.concept, Truth::Supposed);
                }
            }
            if lookups.contains(&test.facts, individual)? {
                concepts.set(test.concept, Truth::Certain);
            }
        }
        // One test may be a condition of another.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for test in &self.tests {
                let holds = |all: &Vec<Concept>| all.iter().all(|&concept| concepts.get(concept) != Truth::False);
                if concepts.get(test.concept) == Truth::False && test.conditions.iter().any(holds) {
                    concepts.set(test.concept, Truth::Supposed);
                    has_grown = true;
                }
            }
        }
        Ok(())
    }
}
