//! A knowledge base as RDF.

use std::io::Write;

use dlog_abox_store::{Join, Pairs, Set};
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::Axiom;
use dlog_translator::{RdfFormat, RdfWriter};

use super::KnowledgeBase;
use crate::version::Reading;
use crate::{Error, Result};

impl KnowledgeBase<'_> {
    /// Writes its axioms and facts as RDF.
    pub fn export(&self, sink: impl Write, format: RdfFormat) -> Result<()> {
        self.write_rdf(sink, format, true)
    }

    /// Writes its axioms as RDF.
    pub fn export_tbox(&self, sink: impl Write, format: RdfFormat) -> Result<()> {
        self.write_rdf(sink, format, false)
    }

    fn write_rdf(&self, sink: impl Write, format: RdfFormat, with_facts: bool) -> Result<()> {
        let write = |reading: &Reading<'_>| {
            let version = reading.version;
            let mut writer = RdfWriter::new(
                sink,
                format,
                version.note.prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())),
            );
            version
                .premises
                .tbox
                .axioms
                .iter()
                .filter(|axiom| with_facts || !matches!(axiom, Axiom::DifferentIndividuals(_)))
                .try_for_each(|axiom| writer.axiom(axiom))?;
            for (key, predicate) in version.premises.relations.iter().filter(|(key, _)| with_facts && !key.is_derived())
            {
                let join = match key {
                    Key::Member(_) => Join::members(Set::stored(predicate)),
                    _ => Join::pairs(Pairs::stored(predicate), None),
                };
                encoding::select_terms::<Error>(reading.engine.stored, &join, |row| {
                    let mut terms = row.into_iter();
                    let fact = terms.next().and_then(|subject| key.fact(subject, terms.next()));
                    Ok(fact.iter().try_for_each(|fact| writer.fact(fact))?)
                })?;
            }
            Ok(writer.finish()?)
        };
        // The axioms can be read while the mapped tables cannot.
        if with_facts { self.read(write) } else { self.stored(|layer| self.supposed(layer, |layer| layer.open(write))) }
    }
}
