//! The requests about a knowledge base as a whole, and about its classes.

use dlog_inference::Classifier;

use super::{KnowledgeBase, batches, must_be_consistent};
use crate::entailment::entailment;
use crate::explain::clashes;
use crate::version::Reading;
use crate::{
    Audit, Consistency, Description, Document, Entailment, Error, Hierarchy, Result, Verdict, audit, conjunctive,
};

/// Normalising recurses as deeply as expressions nest.
const STACK_SIZE: usize = 64 << 20;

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
                shards: layer.snapshot.shards(),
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
        self.read(consistency)
    }

    /// Whether it has a model, which of its classes are unsatisfiable, and what else should keep it from being published.
    pub fn audit(&self) -> Result<Audit> {
        self.read(|reading| audit::of(reading, consistency(reading)?, &self.progress))
    }

    /// The class and property hierarchies.
    pub fn hierarchy(&self) -> Result<Hierarchy> {
        self.must_infer()?;
        self.read(|reading| {
            if reading.has_hierarchy() {
                must_be_consistent(reading)?;
            }
            reading.hierarchy_by(|| checked_classifier(reading), &self.progress).cloned()
        })
    }

    /// Whether all axioms and facts of `conclusion` follow. Its declarations, imports and annotations mean nothing, and
    /// each of its blank nodes stands for anyone who fits.
    pub fn entails(&self, conclusion: &[Document]) -> Result<Entailment> {
        let (mut axioms, mut facts, mut remarks) = (Vec::new(), Vec::new(), Vec::new());
        for batch in batches(conclusion) {
            let mut batch = batch?;
            if let Some(sheet) = batch.sheets.first() {
                return Err(Error::Invalid(format!("{}: a conclusion cannot be a CSV file", sheet.name())));
            }
            facts.extend(batch.facts_of(|_| true));
            axioms.append(&mut batch.axioms);
            remarks.append(&mut batch.warnings);
        }
        self.whole(|layer| {
            self.open(layer, |reading| {
                must_be_consistent(reading)?;
                let mut verdict = entailment(layer, reading, &axioms, &facts)?;
                verdict.warnings.extend(remarks.into_iter().chain(reading.version.caveats()));
                Ok(verdict)
            })
        })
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

fn consistency(reading: &Reading<'_>) -> Result<Consistency> {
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
}

/// A classifier for facts that are consistent. Where that is not known, another core makes it while they are checked.
fn checked_classifier(reading: &Reading<'_>) -> Result<Classifier> {
    let premises = &reading.version.premises;
    let make = || Classifier::new(premises);
    if reading.version.verdict().is_some() {
        return must_be_consistent(reading).map(|()| make());
    }
    // The classifier itself finds axioms that contradict.
    if !premises.may_have_individuals() {
        return Ok(make());
    }
    std::thread::scope(|scope| {
        let maker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, make);
        must_be_consistent(reading)?;
        Ok(maker.map_or_else(
            |_no_thread| make(),
            |maker| maker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        ))
    })
}
