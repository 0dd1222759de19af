//! Questions about made-up individuals.

use std::collections::BTreeSet;

use dlog_abox_store::{Id, Snapshot};
use dlog_translator::logic::Concept;
use dlog_translator::owl::Name;

use super::class_name;
use crate::Result;
use crate::applied_theory::AppliedTheory;
use crate::extensions::Extensions;
use crate::ground::{GroundLiteral, about};
use crate::model::Model;
use crate::search::Search;
use crate::stored::Lookups;
use crate::stored::unstored::made_up;

/// The individual that a question is about.
pub(super) fn someone() -> Id {
    made_up(1)
}

/// Finds models of the TBox that have made-up individuals.
///
/// Only by a nominal can those be linked to the individuals of the facts, or be one of them. Without one, the facts of
/// consistent premises have no bearing on them, and are left out.
pub(super) struct Probe<'a> {
    pub extensions: Extensions,
    /// Of the facts in `extensions`.
    model: Model,
    pub lookups: Lookups<'a>,
}

impl<'a> Probe<'a> {
    pub fn new(applied: &AppliedTheory, snapshot: &'a dyn Snapshot) -> Result<Self> {
        let lookups = Lookups::new(snapshot);
        Ok(if applied.theory().concluded_nominals.is_empty() {
            Self { extensions: Extensions::empty(&applied.extensions.translation), model: Model::default(), lookups }
        } else {
            Self { extensions: (*applied.extensions).clone(), model: applied.model(snapshot)?, lookups }
        })
    }

    /// Runs `work` in a model of `assumed`, if there is one. `extensions` may have the assumed edges beside its own.
    pub fn supposing<T>(
        &mut self,
        extensions: Option<&Extensions>,
        assumed: &[GroundLiteral],
        work: impl FnOnce(&mut Search<'_>, &mut Lookups<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let (extensions, lookups) = (extensions.unwrap_or(&self.extensions), &mut self.lookups);
        let model = Model::new(self.model.source.clone(), self.model.added.clone());
        let mut search = Search::new(extensions, extensions.translation.all_clauses(), Some(model), lookups);
        search.admit_nominals(lookups)?;
        let individuals: BTreeSet<_> =
            assumed.iter().flat_map(|literal| literal.atom.individuals()).chain([someone()]).collect();
        let checks = individuals.into_iter().flat_map(|id| search.checks_for_newcomer(id)).collect();
        if !search.extend(assumed, checks, 1, lookups)?.is_empty() {
            return Ok(None);
        }
        work(&mut search, lookups).map(Some)
    }

    /// Whether everything is in `concept`.
    pub fn is_universal(&mut self, concept: Concept) -> Result<bool> {
        let entails = |search: &mut Search<'_>, lookups: &mut Lookups<'_>| {
            search.entails(about(concept.lit(true), someone()), lookups)
        };
        Ok(self.supposing(None, &[], entails)?.unwrap_or(true))
    }

    /// The concepts that are `wanted` and that hold of anything in `assumed`; `None` if nothing can be in it.
    pub fn consequences(
        &mut self,
        assumed: Option<Concept>,
        wanted: impl Fn(Concept) -> bool,
    ) -> Result<Option<Vec<Concept>>> {
        let assumed = assumed.map(|concept| about(concept.lit(true), someone()));
        self.supposing(None, assumed.as_slice(), |search, lookups| entailed(search, wanted, lookups))
    }

    /// The named classes that include `assumed`; `None` if it is unsatisfiable.
    pub fn supers(&mut self, assumed: Option<Concept>) -> Result<Option<BTreeSet<Name>>> {
        let theory = std::sync::Arc::clone(&self.extensions.translation.theory);
        let name = |concept| class_name(&theory, concept);
        let concepts = self.consequences(assumed, |concept| name(concept).is_some())?;
        Ok(concepts.map(|concepts| concepts.into_iter().filter_map(name).cloned().collect()))
    }
}

/// The `wanted` concepts that [`someone`] is entailed to be in.
pub(super) fn entailed(
    search: &mut Search<'_>,
    wanted: impl Fn(Concept) -> bool,
    lookups: &mut Lookups<'_>,
) -> Result<Vec<Concept>> {
    let mut entailed = Vec::new();
    for concept in search.concepts(someone(), lookups)? {
        if wanted(concept) && search.entails(about(concept.lit(true), someone()), lookups)? {
            entailed.push(concept);
        }
    }
    Ok(entailed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::classification::named_classes;

    /// The model for `C6` has several conflicts, and to repair the first one makes `C0` false for a while.
    #[test]
    fn a_model_that_is_half_repaired_refutes_nothing() {
        let axioms = "Declaration(NamedIndividual(:a)) Declaration(NamedIndividual(:b))
            EquivalentClasses(:C4 ObjectIntersectionOf(:C5 ObjectHasValue(:s :b)))
            EquivalentClasses(:C0 ObjectAllValuesFrom(:s :C7))
            SubClassOf(ObjectMinCardinality(2 :s ) :C3)
            ObjectPropertyDomain(:u ObjectSomeValuesFrom(:u ObjectOneOf(:a :b)))
            EquivalentClasses(:C8 ObjectSomeValuesFrom(ObjectInverseOf(:s) :C6))
            EquivalentClasses(:C6 ObjectOneOf(:b))
            EquivalentClasses(:C3 ObjectAllValuesFrom(:s ObjectSomeValuesFrom(ObjectInverseOf(:u) :C3)))
            EquivalentClasses(:C6 ObjectSomeValuesFrom(:u :C6))
            DisjointClasses(:C8 :C5)
            SubClassOf(:C8 ObjectIntersectionOf(:C4 ObjectSomeValuesFrom(:r :C2)))
            SubClassOf(:C7 ObjectSomeValuesFrom(:u ObjectAllValuesFrom(:r ObjectOneOf(:a))))";
        crate::tests::with_engine(axioms, |engine| {
            let applied = engine.theory().unwrap();
            let mut probe = Probe::new(&applied, engine.snapshot).unwrap();
            probe.supers(None).unwrap();
            let supers = |(concept, name): (Concept, &Name)| (name.clone(), probe.supers(Some(concept)).unwrap());
            let supers: std::collections::BTreeMap<_, _> = named_classes(applied.theory()).map(supers).collect();
            assert!(supers["urn:t#C6"].as_ref().unwrap().contains("urn:t#C0"));
        });
    }
}
