//! A knowledge base as RDF.

mod order;

use std::io::Write;

use dlog_abox_store::Join;
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::vocabulary::NAMED_INDIVIDUAL;
use dlog_translator::owl::{Axiom, Expression, Triple};
use dlog_translator::{RdfFormat, RdfWriter};

use super::KnowledgeBase;
use crate::verbatim::select_triples;
use crate::version::{Reading, Version};
use crate::{Error, Result};

impl KnowledgeBase<'_> {
    /// Writes its triples, as they were loaded. With none, Turtle gets an `owl:Ontology`, so that it can be loaded again.
    pub fn export(&self, sink: impl Write, format: RdfFormat) -> Result<()> {
        self.read(|reading| Ok(with_triples(reading, sink, format)?.finish()?))
    }

    /// As [`export`](Self::export), but it never adds a triple.
    #[doc(hidden)]
    pub fn export_graph(&self, sink: impl Write, format: RdfFormat) -> Result<()> {
        self.read(|reading| Ok(with_triples(reading, sink, format)?.finish_as_it_is()?))
    }

    /// Writes its axioms as RDF, without their annotations.
    pub fn export_tbox(&self, sink: impl Write, format: RdfFormat) -> Result<()> {
        let write = |version: &Version| {
            let mut writer = writer(version, sink, format);
            let axioms = version.premises.tbox.axioms.iter();
            axioms
                .filter(|axiom| !matches!(axiom, Axiom::DifferentIndividuals(_)))
                .try_for_each(|axiom| writer.axiom(axiom))?;
            Ok(writer.finish()?)
        };
        // The axioms can be read while the mapped tables cannot.
        self.stored(|layer| self.supposed(layer, |layer| write(&layer.version)))
    }
}

fn writer<W: Write>(version: &Version, sink: W, format: RdfFormat) -> RdfWriter<W> {
    RdfWriter::new(
        sink,
        format,
        version.note.prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())),
    )
}

/// A document with all the triples, which is still to be finished.
fn with_triples<W: Write>(reading: &Reading<'_>, sink: W, format: RdfFormat) -> Result<RdfWriter<W>> {
    let mut writer = writer(reading.version, sink, format);
    each_triple(reading, &mut |triple| Ok(writer.triple(&triple)?))?;
    Ok(writer)
}

/// Gives `sink` all the triples that were loaded, those of axioms first.
pub(crate) fn each_triple(reading: &Reading<'_>, sink: &mut dyn FnMut(Triple) -> Result<()>) -> Result<()> {
    let (snapshot, relations) = (reading.engine.stored, &reading.version.premises.relations);
    let declarations = Key::Member(Expression::Name(NAMED_INDIVIDUAL.into()));
    let verbatim = relations.verbatim().filter(|(key, _)| *key.form() != declarations);
    order::by_statement(snapshot, verbatim.collect(), sink)?;
    for (key, rows) in relations.iter() {
        if matches!(key, Key::Link(_) | Key::Value(..)) || matches!(key, Key::Member(class) if class.is_own_name()) {
            select_triples(snapshot, key, rows, None, sink)?;
        }
    }
    encoding::select_terms::<Error>(snapshot, &Join::members(relations.stated_members(NAMED_INDIVIDUAL)), |row| {
        row.into_iter().filter_map(|individual| declarations.triple(individual, None)).try_for_each(&mut *sink)
    })
}
