//! A model in the store: how it is spelled there, and how it is read.

use std::collections::BTreeMap;
use std::sync::Arc;

use dlog_abox_store::{Id, Pairs, Set};
use dlog_translator::logic::{Concept, Role, Theory};
use dlog_translator::owl::{Literal, Term};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::truths::{Truth, Type};
use crate::memo::Memo;
use crate::stored::encoding::{self, Key, ModelPart};
use crate::stored::{Lookups, Relations};
use crate::{Error, Result};

/// Says that the store has a model of its facts. Its JSON is part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ModelSummary {
    /// That of the theory which it was made for.
    digest: u64,
    /// By the number of a concept: how many individuals have it for certain.
    certain: BTreeMap<u32, u64>,
    /// How many more have it in this model.
    supposed: BTreeMap<u32, u64>,
}

impl ModelSummary {
    pub(super) fn new(digest: u64) -> Self {
        Self { digest, ..Self::default() }
    }

    /// Counts `gain` more individuals of this type.
    pub(super) fn count(&mut self, concepts: &Type, gain: i64) {
        for (concept, truth) in concepts.iter() {
            let counts = if truth == Truth::Certain { &mut self.certain } else { &mut self.supposed };
            let number = concept.index() as u32;
            match counts.get(&number).copied().unwrap_or(0).saturating_add_signed(gain) {
                0 => counts.remove(&number),
                count => counts.insert(number, count),
            };
        }
    }

    fn members(&self, concept: Concept, truth: Truth) -> u64 {
        let counts = if truth == Truth::Certain { &self.certain } else { &self.supposed };
        counts.get(&(concept.index() as u32)).copied().unwrap_or(0)
    }
}

pub(super) fn concept_part(concept: Concept, truth: Truth) -> ModelPart {
    let number = concept.index() as u32;
    if truth == Truth::Certain { ModelPart::CertainConcept(number) } else { ModelPart::SupposedConcept(number) }
}

pub(super) fn role_part(role: Role, truth: Truth) -> ModelPart {
    let number = role.index() as u32;
    if truth == Truth::Certain { ModelPart::CertainRole(number) } else { ModelPart::SupposedRole(number) }
}

/// A type is spelled as the numbers of its concepts, with `?` after each that is only supposed: `3 7? 12`.
pub(super) fn spelling(concepts: &Type) -> Term {
    let word = |(concept, truth): (Concept, Truth)| {
        format!("{}{}", concept.index(), if truth == Truth::Certain { "" } else { "?" })
    };
    Term::Literal(Literal::string(concepts.iter().map(word).collect::<Vec<_>>().join(" ")))
}

fn parse(term: &Term) -> Option<Type> {
    let Term::Literal(literal) = term else { return None };
    let mut concepts = Type::default();
    for word in literal.value.split(' ') {
        let (number, truth) = word.strip_suffix('?').map_or((word, Truth::Certain), |rest| (rest, Truth::Supposed));
        concepts.set(Concept::from_index(number.parse().ok()?), truth);
    }
    Some(concepts)
}

/// The model that a store has, for one state of its facts.
pub(crate) struct StoredModel {
    pub summary: ModelSummary,
    relations: Relations,
    /// From each individual to its type, unless that is empty.
    types: Pairs,
    /// By role, in both directions, and by just how true they are.
    edges: FxHashMap<(Role, Truth), Pairs>,
    parsed: Memo<Id, Arc<Type>, 50_000>,
}

impl StoredModel {
    pub fn new(summary: ModelSummary, relations: &Relations) -> Self {
        let mut edges = FxHashMap::default();
        for (key, predicate) in relations.iter() {
            let (number, truth) = match *key {
                Key::Model(ModelPart::CertainRole(number)) => (number, Truth::Certain),
                Key::Model(ModelPart::SupposedRole(number)) => (number, Truth::Supposed),
                _ => continue,
            };
            let (role, pairs) = (Role::from_index(number as usize), Pairs::stored(predicate));
            edges.extend([((role.inverse(), truth), pairs.inverse()), ((role, truth), pairs)]);
        }
        let types = relations.pairs(&Key::Model(ModelPart::Type));
        Self { summary, relations: relations.clone(), types, edges, parsed: Memo::default() }
    }

    pub fn fits(&self, theory: &Theory) -> bool {
        self.summary.digest == theory.base_digest
    }

    pub(super) fn type_of(&self, individual: Id, lookups: &mut Lookups<'_>) -> Result<Arc<Type>> {
        let Some(&id) = lookups.neighbours(&self.types, individual)?.first() else { return Ok(Arc::default()) };
        if let Some(known) = self.parsed.get(&id) {
            return Ok(known);
        }
        // The others that came in the same batch are about to be needed too.
        let mut ids = lookups.last_fetched(&self.types);
        ids.retain(|other| *other != id && self.parsed.get(other).is_none());
        ids.push(id);
        let mut last = Arc::default();
        for (term, id) in encoding::terms(lookups.snapshot, &ids)?.iter().zip(ids) {
            let concepts =
                parse(term).ok_or_else(|| Error::Damaged("the store is damaged: a type is malformed".into()))?;
            last = self.parsed.insert(id, Arc::new(concepts));
        }
        Ok(last)
    }

    /// The individuals of which one of `concepts` is at least this true.
    pub fn members(&self, concepts: &[Concept], least: Truth) -> Set {
        let (mut types, mut count) = (Vec::new(), 0);
        for truth in [Truth::Certain, Truth::Supposed].into_iter().filter(|&truth| truth >= least) {
            for &concept in concepts.iter().filter(|&&concept| self.summary.members(concept, truth) > 0) {
                types.push(self.relations.set(&Key::Model(concept_part(concept, truth))));
                count += self.summary.members(concept, truth);
            }
        }
        Set::at_least(1, self.types.clone().ending_in(Set::union(types))).of_size(count.min(self.types.estimate()))
    }

    /// Whether every member of `concept` is one for certain.
    pub fn is_certain(&self, concept: Concept) -> bool {
        self.summary.members(concept, Truth::Supposed) == 0
    }

    /// The derived edges of `role` that are just this true, if there are any.
    pub fn edges(&self, role: Role, truth: Truth) -> Option<&Pairs> {
        self.edges.get(&(role, truth))
    }

    pub(super) fn edge(&self, role: Role, from: Id, to: Id, lookups: &mut Lookups<'_>) -> Result<Truth> {
        for truth in [Truth::Certain, Truth::Supposed] {
            if let (Some(forward), Some(backward)) = (self.edges(role, truth), self.edges(role.inverse(), truth))
                && lookups.links_either_way([forward, backward], from, to)?
            {
                return Ok(truth);
            }
        }
        Ok(Truth::False)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_type_has_its_stored_text_and_comes_back() {
        let mut concepts = Type::default();
        for (number, truth) in [(12, Truth::Certain), (3, Truth::Certain), (7, Truth::Supposed)] {
            concepts.set(Concept::from_index(number), truth);
        }
        assert_eq!(spelling(&concepts), Term::Literal(Literal::string("3 7? 12")));
        assert_eq!(parse(&spelling(&concepts)), Some(concepts));
        assert_eq!(parse(&Term::Literal(Literal::string("3 x"))), None);
    }
}
