//! The hierarchies: what the axioms make of their own names, and the names that only facts have.

use std::collections::BTreeSet;

use dlog_translator::logic::Needs;
use dlog_translator::owl::vocabulary::OWL;
use dlog_translator::{Hints, PropertyKinds};
use serde::Serialize;

use super::Taxonomy;
use crate::doubts::summarised;
use crate::stored::class_literal;
use crate::stored::encoding::Key;
use crate::{Engine, Premises, Result};

/// The entailed order of classes and of properties.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Hierarchy {
    /// The named classes.
    pub classes: Taxonomy,
    /// The object and data properties.
    pub properties: Taxonomy,
    /// Whether no subsumption is missing. If not, `warnings` says why.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// The order of the names of a TBox. It outlasts most changes to the facts.
#[derive(Clone)]
pub struct Classification {
    pub(super) classes: Taxonomy,
    pub(super) properties: Taxonomy,
    /// Those of the facts that it was made with.
    pub(super) hints: Hints,
    pub(super) kinds: PropertyKinds,
    /// Whether nominals let facts bear on it.
    pub(super) rests_on_facts: bool,
    pub(super) may_have_gaps: bool,
}

impl Classification {
    /// Whether it holds for `premises` too, which must have the same TBox.
    pub fn suits(&self, premises: &Premises) -> bool {
        let (own, hints) = (&self.hints, &premises.hints);
        // An asserted expression may conclude a nominal, and a denial of the top property bears on everyone.
        let has_same_axioms = own.asserted == hints.asserted && own.denied == hints.denied;
        !self.rests_on_facts && has_same_axioms && (own == hints || self.kinds == *premises.kinds())
    }
}

impl Engine<'_> {
    /// The hierarchies, given a `classification` that [suits](Classification::suits) the premises or was made from them.
    pub fn hierarchy(&self, classification: Classification) -> Result<Hierarchy> {
        let Classification { mut classes, mut properties, kinds, .. } = classification;
        let mut doubts = self.premises.missing_imports.iter().cloned().collect();
        if classification.may_have_gaps || classification.hints != self.premises.hints {
            let applied = self.theory()?;
            doubts = self.doubts_on_subsumption(applied.theory(), None);
            let on_paths =
                applied.theory().gaps.iter().filter(|gap| !gap.concludes.is_empty() && gap.needs == Needs::Witness);
            doubts.extend(on_paths.map(|gap| gap.message.clone()));
        }
        // What only facts mention stands alone.
        let (mut more_classes, mut more_properties) = (BTreeSet::new(), BTreeSet::new());
        for (key, _) in self.premises.relations.iter() {
            match key {
                Key::Member(class) if let Some((name, _)) = class_literal(class) => {
                    _ = more_classes.insert(name.as_str())
                }
                Key::Link(name) | Key::Value(name, _) if kinds.kind(name).is_none() && !name.starts_with(OWL) => {
                    more_properties.insert(name.as_str());
                }
                _ => {}
            }
        }
        classes.add_unrelated(more_classes);
        properties.add_unrelated(more_properties);
        let warnings = summarised(doubts);
        Ok(Hierarchy { classes, properties, complete: warnings.is_empty(), warnings })
    }
}
