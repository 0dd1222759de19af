//! The class expressions of a query. They come after all else, so that the rest of the theory is the same without them.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::{Normaliser, Purpose, Source};
use crate::logic::{Additions, ConceptKind, Origin, RoleKind, Theory};
use crate::{Hints, PropertyKind};

impl Normaliser<'_> {
    pub(super) fn add_asked(&mut self) {
        self.complete_symbols();
        self.take_digest();
        self.has_asked = true;
        let base_tests = self.data.tests.len();
        let mut additions = Additions { base_concepts: self.theory.symbols.concepts().len(), ..Additions::default() };
        for class in &self.hints.asked {
            self.start(Source::Class(class));
            // C ⊑ Asked(C)
            let name = self.theory.symbols.add_concept(ConceptKind::Asked(class.clone()));
            let complement = self.concept(class, false);
            self.assert(vec![name.lit(true)], &[complement], &Origin::default());
            additions.asked.push((name, complement));
        }
        if !self.hints.asked.is_empty() || self.hints.asks_equality {
            self.relate_loops();
            // A model of the base may use the spare nominals that it has, each for a purpose of its own.
            self.add_spares();
            self.add_negated();
        }
        let tested = self.data.tests.values().skip(base_tests).map(|occurrence| occurrence.concept);
        additions.tests.extend(tested.filter(|concept| concept.index() < additions.base_concepts));
        for concept in self.theory.symbols.concepts().skip(additions.base_concepts) {
            match self.theory.symbols.concept_kind(concept) {
                ConceptKind::Asked(_) | ConceptKind::Auxiliary(_, false) => additions.vacuous.push(concept),
                ConceptKind::Nominal(_) | ConceptKind::Values(_) | ConceptKind::Named(_) => {
                    additions.tests.push(concept)
                }
                // It holds by edges, so no model of the base can be read as one of the whole.
                ConceptKind::Loop(_) => self.take_digest(),
                _ => {}
            }
        }
        self.theory.additions = additions;
    }

    fn take_digest(&mut self) {
        if self.purpose == Purpose::Queries {
            self.theory.base_digest = digest(&self.theory, self.hints);
        }
    }

    /// Two individuals cannot be joined if just one is in a class, even one that no axiom mentions.
    fn add_negated(&mut self) {
        if self.may_join_individuals() {
            self.hints
                .negated
                .iter()
                .for_each(|class| _ = self.theory.symbols.add_concept(ConceptKind::Named(class.clone())));
        }
    }

    /// Makes the symbols that a model of the base may have, so that a query does not change their numbers.
    fn complete_symbols(&mut self) {
        self.relate_loops();
        self.add_spares();
        self.add_negated();
        if self.may_join_individuals() {
            self.theory.symbols.add_role(RoleKind::Same);
        }
        if self.may_join_individuals() || self.implies_values() || !self.theory.rules.is_empty() {
            let properties = self.theory.properties.iter().filter(|&(_, kind)| kind == PropertyKind::Data);
            for property in Vec::from_iter(properties.map(|(name, _)| name.clone())) {
                self.data_role(&property);
            }
        }
    }
}

/// It need not be the same in every build: what is stored under another digest is made anew.
fn digest(theory: &Theory, hints: &Hints) -> u64 {
    let mut hasher = DefaultHasher::new();
    (&theory.symbols, &theory.clauses, &theory.at_most, &theory.at_least, &theory.rules).hash(&mut hasher);
    (theory.roles.chains(), &theory.pair_constraints, hints.no_unique_names).hash(&mut hasher);
    // Later steps go by these, to see whether individuals can be joined and which restrictions on data are plain.
    let is_blank = |name: &String| hints.blank_properties.contains(name);
    if theory.symbols.role_of(&RoleKind::Same).is_some() {
        theory.properties.iter().for_each(|(name, _)| is_blank(name).hash(&mut hasher));
    }
    hints.denied.hash(&mut hasher);
    hasher.finish()
}
