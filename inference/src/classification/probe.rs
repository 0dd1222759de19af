//! Questions to a theory without facts, about made-up individuals.

use std::collections::BTreeSet;

use dlog_abox_store::Snapshot;
use dlog_translator::logic::Concept;
use dlog_translator::owl::Name;

use super::class_name;
use crate::Result;
use crate::applied_theory::AppliedTheory;
use crate::extensions::Extensions;
use crate::ground::{GroundLiteral, about, anyone};
use crate::model::Model;
use crate::search::Search;
use crate::stored::Lookups;

pub(super) struct Probe<'a> {
    /// The theory, with no facts.
    pub empty: Extensions,
    pub lookups: Lookups<'a>,
}

/// A model of `assumed` and of nothing else, if there is one.
pub(super) fn model_of<'a>(
    extensions: &'a Extensions,
    assumed: &[GroundLiteral],
    lookups: &mut Lookups<'_>,
) -> Result<Option<Search<'a>>> {
    let mut search = Search::new(extensions, extensions.translation.all_clauses(), Some(Model::default()), lookups);
    let individuals: BTreeSet<_> =
        assumed.iter().flat_map(|literal| literal.atom.individuals()).chain([anyone()]).collect();
    let checks = individuals.into_iter().flat_map(|id| search.checks_for_newcomer(id)).collect();
    Ok(search.extend(assumed, checks, 1, lookups)?.is_empty().then_some(search))
}

impl<'a> Probe<'a> {
    pub fn new(applied: &AppliedTheory, snapshot: &'a dyn Snapshot) -> Self {
        Self { empty: Extensions::empty(&applied.extensions.translation), lookups: Lookups::new(snapshot) }
    }

    /// Whether `goal` follows from the theory alone.
    pub fn entails(&mut self, goal: GroundLiteral) -> Result<bool> {
        match model_of(&self.empty, &[], &mut self.lookups)? {
            Some(mut search) => search.entails(goal, &mut self.lookups),
            None => Ok(true),
        }
    }

    /// The concepts that are `wanted` and that hold of anything in `assumed`; `None` if nothing can be in it.
    pub fn consequences(
        &mut self,
        assumed: Option<Concept>,
        wanted: impl Fn(Concept) -> bool,
    ) -> Result<Option<Vec<Concept>>> {
        let assumed = assumed.map(|concept| about(concept.lit(true), anyone()));
        let Some(mut search) = model_of(&self.empty, assumed.as_slice(), &mut self.lookups)? else { return Ok(None) };
        let mut entailed = Vec::new();
        for concept in search.concepts(anyone(), &mut self.lookups)? {
            if wanted(concept) && search.entails(about(concept.lit(true), anyone()), &mut self.lookups)? {
                entailed.push(concept);
            }
        }
        Ok(Some(entailed))
    }

    /// The named classes that include `assumed`; `None` if it is unsatisfiable.
    pub fn supers(&mut self, assumed: Option<Concept>) -> Result<Option<BTreeSet<Name>>> {
        let theory = std::sync::Arc::clone(&self.empty.translation.theory);
        let name = |concept| class_name(&theory, concept);
        let concepts = self.consequences(assumed, |concept| name(concept).is_some())?;
        Ok(concepts.map(|concepts| concepts.into_iter().filter_map(name).cloned().collect()))
    }
}
