//! Satisfiability, subsumption and the hierarchies.
//!
//! The `classifier` gets a `hierarchy` from `contexts`, which serve all names together. What those leave open, and any single question, is
//! asked of made-up individuals by a `probe`.

mod classifier;
mod contexts;
mod data_properties;
mod expressions;
mod hierarchy;
mod probe;
mod progress;
mod properties;
mod taxonomy;

use std::collections::BTreeSet;

use dlog_translator::logic::{Concept, ConceptKind, Needs, Signature, Theory};
use dlog_translator::owl::vocabulary::{NOTHING, THING};
use dlog_translator::owl::{Expression, Name};
use dlog_translator::{Hints, Relevance, Saturation};
use indexmap::IndexSet;
use serde::Serialize;

use crate::doubts::summarised;
use crate::{Engine, Result};
pub use classifier::Classifier;
pub use data_properties::Difference;
pub use hierarchy::{Classification, Hierarchy};
use probe::Probe;
pub use progress::Progress;
pub use taxonomy::{Taxonomy, TaxonomyNode};

/// The answer to a question about classes.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Verdict {
    /// The answer.
    pub holds: bool,
    /// Whether it is certain. If not, `warnings` says why.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Verdict {
    fn certain(holds: bool) -> Self {
        Self { holds, complete: true, warnings: Vec::new() }
    }
}

/// The names above and below a class expression, with `owl:Thing` and `owl:Nothing` where it equals them.
pub struct Placed {
    /// The classes that include it.
    pub supers: BTreeSet<Name>,
    /// The classes that it includes.
    pub subs: BTreeSet<Name>,
    /// Why there may be more.
    pub doubts: Vec<String>,
}

impl Engine<'_> {
    /// Whether `class` can have an instance.
    pub fn is_satisfiable(&self, class: &Expression) -> Result<Verdict> {
        if let Some(verdict) = self.is_satisfiable_by_contexts(class)? {
            return Ok(verdict);
        }
        let complement = !Expression::And(vec![class.clone()]);
        let extra = Hints { asked: vec![complement.clone()], ..Hints::default() };
        let applied = self.theory_with(extra, Saturation::AheadOfTime)?;
        let mut probe = Probe::new(&applied, self.snapshot)?;
        let outside = applied.theory().symbols.concept(&ConceptKind::Asked(complement));
        let holds = match outside {
            Some(outside) => !probe.is_universal(outside)?,
            None => false,
        };
        if !holds {
            return Ok(Verdict::certain(false));
        }
        let warnings = summarised(self.doubts_on_subsumption(applied.theory(), None));
        Ok(Verdict { holds, complete: warnings.is_empty(), warnings })
    }

    /// Whether every instance of `sub` is one of `sup`.
    pub fn is_subclass(&self, sub: Expression, sup: Expression) -> Result<Verdict> {
        let counterexample = self.is_satisfiable(&Expression::and(vec![sub, !sup]))?;
        Ok(Verdict { holds: !counterexample.holds, ..counterexample })
    }

    /// Where `class` is among the named classes.
    pub fn place(&self, class: &Expression) -> Result<Placed> {
        if let Some(placed) = self.place_by_contexts(class)? {
            return Ok(placed);
        }
        // One concept implies the expression, and another is implied by it.
        let class = Expression::And(vec![class.clone()]);
        let extra = Hints { asserted: vec![class.clone()], asked: vec![class.clone()], ..Hints::default() };
        let applied = self.theory_with(extra, Saturation::AheadOfTime)?;
        let (theory, mut probe) = (applied.theory(), Probe::new(&applied, self.snapshot)?);
        let inside = theory.symbols.concept(&ConceptKind::Asserted(class.clone()));
        let around = theory.symbols.concept(&ConceptKind::Asked(class));
        let supers = probe.supers(inside)?.unwrap_or_else(|| [NOTHING.to_owned()].into());
        let mut subs = BTreeSet::new();
        let named = named_classes(theory).map(|(concept, name)| (Some(concept), name.as_str()));
        for (concept, name) in named.chain([(None, THING)]) {
            if probe.consequences(concept, |other| Some(other) == around)?.is_none_or(|found| !found.is_empty()) {
                subs.insert(name.to_owned());
            }
        }
        Ok(Placed { supers, subs, doubts: summarised(self.doubts_on_subsumption(theory, inside)) })
    }

    /// Why a subsumption may be missed: the gaps that could matter if any class or role had facts, or `supposed`.
    fn doubts_on_subsumption(&self, theory: &Theory, supposed: Option<Concept>) -> IndexSet<String> {
        let has_facts = |concept: Concept| match theory.symbols.concept_kind(concept) {
            ConceptKind::Named(_) | ConceptKind::Asked(_) | ConceptKind::Nominal(_) => true,
            ConceptKind::Asserted(_) | ConceptKind::Values(_) if !theory.concluded_nominals.is_empty() => true,
            _ => supposed == Some(concept),
        };
        let mut signature = Signature {
            lits: theory.symbols.concepts().flat_map(|concept| [u64::from(has_facts(concept)); 2]).collect(),
            roles: vec![1; theory.symbols.roles().len()],
        };
        // Facts can reach a hierarchy only by way of nominals.
        let typing =
            theory.gaps.iter().filter(|gap| gap.needs == Needs::Typing && theory.concluded_nominals.is_empty());
        for role in typing.flat_map(|gap| &gap.requires).flat_map(|&role| [role, role.inverse()]) {
            signature.roles[role.index()] = 0;
        }
        let relevant = Relevance::new(theory, &signature).to_consistency();
        let gaps = relevant.gaps.iter().map(|&index| &theory.gaps[index]);
        let messages = gaps.filter(|gap| gap.is_of_axiom()).map(|gap| &gap.message);
        self.premises.missing_imports.iter().chain(messages).cloned().collect()
    }
}

fn class_name(theory: &Theory, concept: Concept) -> Option<&Name> {
    if let ConceptKind::Named(name) = theory.symbols.concept_kind(concept) { Some(name) } else { None }
}

fn named_classes(theory: &Theory) -> impl Iterator<Item = (Concept, &Name)> {
    theory.symbols.concepts().filter_map(|concept| Some((concept, class_name(theory, concept)?)))
}
