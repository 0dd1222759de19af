//! The requests about a knowledge base as a whole, and about its classes.

use super::KnowledgeBase;
use crate::explain::clashes;
use crate::{Consistency, Description, Hierarchy, Result, Verdict, conjunctive};

impl KnowledgeBase<'_> {
    /// Its size and state.
    pub fn describe(&self) -> Result<Description> {
        self.stored(|layer| {
            let (version, mapped) = (&layer.version, layer.version.has_mapping());
            Ok(Description {
                name: self.name.clone(),
                version: layer.snapshot.catalog().version,
                axioms: version.premises.tbox.axioms.len() as u64,
                facts: version.premises.relations.facts(),
                mapped,
                unique_names: !version.note.no_unique_names,
                consistent: version.consistent.get().copied().filter(|&consistent| !consistent || !mapped),
                warnings: [&version.premises.missing_imports, &version.remarks]
                    .into_iter()
                    .flatten()
                    .cloned()
                    .chain(layer.open(|reading| reading.engine.gap_warnings())?)
                    .collect(),
            })
        })
    }

    /// Whether it has a model.
    pub fn consistency(&self) -> Result<Consistency> {
        self.read(|reading| {
            let consistent = reading.is_consistent()?;
            let (doubts, clashes) = if consistent {
                (reading.engine.doubts_on_consistency()?, Vec::new())
            } else {
                (Vec::new(), clashes(reading)?)
            };
            Ok(Consistency {
                consistent,
                complete: doubts.is_empty(),
                clashes,
                warnings: [doubts, reading.version.remarks.clone()].concat(),
            })
        })
    }

    /// The class and property hierarchies.
    pub fn hierarchy(&self) -> Result<Hierarchy> {
        self.read_consistent(|reading| reading.watched_hierarchy(&self.progress).cloned())
    }

    /// Whether a class expression can have an instance.
    pub fn is_satisfiable(&self, class: &str) -> Result<Verdict> {
        self.read_consistent(|reading| Ok(reading.engine.is_satisfiable(&conjunctive::parse_class(class, reading)?)?))
    }

    /// Whether every instance of the expression `sub` is one of `sup`.
    pub fn is_subclass(&self, sub: &str, sup: &str) -> Result<Verdict> {
        self.read_consistent(|reading| {
            let (sub, sup) = (conjunctive::parse_class(sub, reading)?, conjunctive::parse_class(sup, reading)?);
            Ok(reading.engine.is_subclass(sub, sup)?)
        })
    }
}
