//! The class expressions of a query. They come after all else, so that the rest of the theory is the same without them.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Normaliser;
use crate::Hints;
use crate::logic::{Additions, ConceptKind, Origin, Theory};
use crate::owl::vocabulary::SAME_AS;

impl Normaliser<'_> {
    pub(super) fn add_asked(&mut self) {
        self.theory.base_digest = digest(&self.theory, self.hints);
        let base_tests = self.tested_values.len();
        let mut additions = Additions { base_concepts: self.theory.symbols.concepts().len(), ..Additions::default() };
        for class in &self.hints.asked {
            self.start(|| class.to_string());
            // C ⊑ Asked(C)
            let name = self.theory.symbols.add_concept(ConceptKind::Asked(class.clone()));
            let complement = self.concept(class, false);
            self.assert(vec![name.lit(true)], &[complement], &Origin::default());
            additions.asked.push((name, complement));
        }
        let tested = self.tested_values.values().skip(base_tests).map(|&(concept, _)| concept);
        additions.tests.extend(tested.filter(|concept| concept.index() < additions.base_concepts));
        for concept in self.theory.symbols.concepts().skip(additions.base_concepts) {
            match self.theory.symbols.concept_kind(concept) {
                ConceptKind::Asked(_) | ConceptKind::Auxiliary(_, false) => additions.vacuous.push(concept),
                ConceptKind::Nominal(_) | ConceptKind::Values(_) | ConceptKind::Named(_) => {
                    additions.tests.push(concept)
                }
                _ => {}
            }
        }
        self.theory.additions = additions;
    }
}

/// It need not be the same in every build: what is stored under another digest is made anew.
fn digest(theory: &Theory, hints: &Hints) -> u64 {
    let mut hasher = DefaultHasher::new();
    (&theory.symbols, &theory.clauses, &theory.at_most, &theory.at_least).hash(&mut hasher);
    for role in theory.symbols.roles() {
        theory.roles.chains_into(role).for_each(|chain| chain.hash(&mut hasher));
    }
    // Whether nominals are kept apart is settled later.
    (hints.linking.contains(SAME_AS) && !theory.symbols.nominals().is_empty()).hash(&mut hasher);
    hasher.finish()
}
