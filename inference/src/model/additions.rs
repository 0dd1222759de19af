//! A model of the TBox, read as one of the TBox with a query's class expressions. See [`Additions`].

use dlog_abox_store::{Id, Set};
use dlog_translator::logic::{Additions, Concept, Lit};

use super::truths::{Truth, Type};
use crate::Result;
use crate::extensions::Extensions;
use crate::stored::Lookups;

/// Gives the added concepts their values.
pub(crate) struct AddedConcepts {
    additions: Additions,
    tests: Vec<Test>,
}

/// A concept that holds by facts, or where all of one of its `conditions` do.
pub(crate) struct Test {
    pub concept: Concept,
    pub facts: Set,
    pub conditions: Vec<Vec<Concept>>,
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
            let conditions = rules.map(|clause| body(&clause.centre)).collect();
            Test { concept, facts: extensions.members(head).clone(), conditions }
        };
        Self { tests: theory.additions.tests.iter().map(test).collect(), additions: theory.additions.clone() }
    }

    /// Whether the model of the TBox does not say where `concept` holds.
    pub fn has(&self, concept: Concept) -> bool {
        concept.index() >= self.additions.base_concepts || self.test(concept).is_some()
    }

    pub fn test(&self, concept: Concept) -> Option<&Test> {
        self.tests.iter().find(|test| test.concept == concept)
    }

    pub(super) fn add_to(&self, concepts: &mut Type, individual: Id, lookups: &mut Lookups<'_>) -> Result<()> {
        for &concept in &self.additions.vacuous {
            concepts.set(concept, Truth::Supposed);
        }
        for test in &self.tests {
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
