//! The inferred ontology: what is stated, with what follows from it spelled out.

mod conclusions;
mod functional;
mod header;
mod rdf;

use std::io::Write;

use dlog_translator::RdfFormat;

use crate::knowledge_base::must_be_consistent;
use crate::{KnowledgeBase, Result};
use conclusions::Conclusions;
use header::Header;

/// The syntax of an inferred ontology.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OntologyFormat {
    /// A syntax of RDF.
    Rdf(RdfFormat),
    /// OWL functional syntax. It gets no annotations of axioms.
    Functional,
}

/// What an inferred ontology has. By default that is all but property values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inferences {
    /// Each class below its direct superclasses. Stated subclass axioms that those make redundant are left out,
    /// unless they have annotations.
    pub subclasses: bool,
    /// The classes that are equivalent, and without unique names the individuals that are the same.
    pub equivalences: bool,
    /// The most specific classes of each individual.
    pub types: bool,
    /// The values of each property.
    pub values: bool,
    /// The axioms, facts and annotations that are stated.
    pub stated: bool,
}

impl Default for Inferences {
    fn default() -> Self {
        Self { subclasses: true, equivalences: true, types: true, values: false, stated: true }
    }
}

/// What became of an inferred ontology.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Publication {
    /// Whether it lacks none of the inferences that were asked for. If not, the ontology's own comment says so too.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl KnowledgeBase<'_> {
    /// Writes it as one ontology, with its imports merged in and with the `wanted` inferences.
    pub fn reason(&self, sink: impl Write, format: OntologyFormat, wanted: Inferences) -> Result<Publication> {
        self.must_infer()?;
        self.whole(|layer| {
            self.open(layer, |reading| {
                must_be_consistent(reading)?;
                let conclusions = Conclusions::new(layer, reading, wanted)?;
                let header = Header::new(reading, &conclusions.doubts)?;
                let mut warnings = conclusions.doubts.clone();
                warnings.extend(conclusions.remarks.iter().cloned().chain(reading.version.caveats()));
                match format {
                    OntologyFormat::Rdf(format) => rdf::write(reading, sink, format, &header, &conclusions)?,
                    OntologyFormat::Functional => {
                        warnings.extend(functional::write(reading, sink, &header, &conclusions)?)
                    }
                }
                Ok(Publication { complete: conclusions.doubts.is_empty(), warnings })
            })
        })
    }
}
