//! OWL 2 knowledge bases, with their facts in memory, in a folder or in PostgreSQL.
//!
//! ```
//! use dlog_reasoner::{Document, Reasoner, Term};
//!
//! let family = "
//!     Prefix(:=<http://example.org/>)
//!     Ontology(
//!         SubClassOf(ObjectSomeValuesFrom(:hasChild :Clever) :Proud)
//!         ObjectPropertyAssertion(:hasChild :kate :bob)
//!         ClassAssertion(:Clever :bob))";
//!
//! let reasoner = Reasoner::in_memory();
//! let kb = reasoner.kb("family").or_create();
//! kb.load(&[Document::from_bytes("family.ofn", family)])?;
//!
//! let answer = kb.query("Proud(?x)")?;
//! assert!(answer.complete);
//! assert_eq!(answer.rows, [[Term::Named("http://example.org/kate".into())]]);
//! # Ok::<(), dlog_reasoner::Error>(())
//! ```

mod audit;
mod browse;
mod check;
mod comparison;
mod conjunctive;
mod dig;
mod entailment;
mod error;
mod explain;
mod inferred;
mod keyed_facts;
mod knowledge_base;
mod labels;
mod lattice;
mod lookup;
mod mapping;
mod names;
mod note;
mod options;
mod patience;
mod question;
mod r2rml;
mod realisation;
mod results;
mod sheet;
mod skim;
mod slips;
mod sparql;
mod temporary;
mod upgrade;
mod verbatim;
mod version;
#[doc(hidden)]
pub mod view;
mod what_if;
mod write;

use std::path::Path;

pub use browse::{Entity, Entry, Found, Section};
pub use comparison::{Comparison, Consequence};
pub use conjunctive::is_axiom;
pub use dig::{DigReply, is_dig_asks};
use dlog_abox_store::{EmbeddedStore, PostgresStore, Store};
pub use dlog_inference::{Hierarchy, Progress, ProofRule, ProofStep, Settled, Taxonomy, TaxonomyNode, Verdict};
pub use dlog_translator::compile::{Contrapositives, OrphanPlacement};
pub use dlog_translator::owl::{Literal, Term, local_name};
pub use dlog_translator::{CsvOptions, Document, DocumentLimits, RdfFormat, ReadError};
pub use error::{Error, QueryError, QueryErrorKind, Result};
pub use inferred::{Inferences, OntologyFormat, Publication};
pub use knowledge_base::KnowledgeBase;
pub use mapping::Mapping;
pub use options::Options;
pub use question::Question;
pub use r2rml::Starter;
pub use results::{
    Answer, Audit, Clash, Consistency, Description, Difference, Entailment, Explanation, GraphFact, RowExplanation,
    Stats, UnsatisfiableClass, Vocabulary, WriteReport,
};
pub use sparql::SparqlPart;

/// A store of knowledge bases, with bounded caches of what was compiled for them. Threads can share it.
pub struct Reasoner {
    store: Box<dyn Store>,
    sources: r2rml::Sources,
    caches: version::Caches,
    shards_if_new: Option<u32>,
}

impl Reasoner {
    fn new(store: impl Store + 'static) -> Self {
        Self {
            store: Box::new(store),
            sources: r2rml::Sources::default(),
            caches: version::Caches::default(),
            shards_if_new: None,
        }
    }

    /// A reasoner that keeps nothing when it is dropped.
    pub fn in_memory() -> Self {
        Self::new(EmbeddedStore::in_memory())
    }

    /// A reasoner on the embedded store in `folder`, which one process at a time can have open.
    pub fn embedded(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::new(EmbeddedStore::open(folder.as_ref())?))
    }

    /// A reasoner on the PostgreSQL database at `url`, which it migrates if need be. That is also the
    /// [source](Self::with_source) named `default`.
    pub fn postgres(url: &str) -> Result<Self> {
        Self::postgres_with_standbys(url, &[])
    }

    /// As [`postgres`](Self::postgres), but reads go to the `standbys` in turn. They may then lag behind writes,
    /// unless they [ask for a version](KnowledgeBase::with_min_version).
    pub fn postgres_with_standbys(url: &str, standbys: &[&str]) -> Result<Self> {
        Self::new(PostgresStore::connect(url, standbys)?).with_source(Mapping::DEFAULT_SOURCE, url)
    }

    /// Lets a [`Mapping`] read the PostgreSQL database at `url`, by this name. It is only ever read.
    pub fn with_source(mut self, name: &str, url: &str) -> Result<Self> {
        self.sources.add(name, url)?;
        Ok(self)
    }

    /// Keeps each knowledge base that it makes in this many [shards](KnowledgeBase::with_shards). Those that are there
    /// stay as they are.
    #[must_use]
    pub fn with_default_shards(self, count: u32) -> Self {
        Self { shards_if_new: Some(count), ..self }
    }

    /// The knowledge base with this name. Whether it exists shows with the first request.
    pub fn kb(&self, name: &str) -> KnowledgeBase<'_> {
        let mut kb = KnowledgeBase::new(&*self.store, &self.caches, &self.sources, name);
        kb.shards_if_new = self.shards_if_new;
        kb
    }

    /// The names of the knowledge bases, sorted.
    pub fn list(&self) -> Result<Vec<String>> {
        Ok(self.store.list()?)
    }

    /// Fails if the store cannot be reached.
    pub fn ping(&self) -> Result<()> {
        Ok(self.store.ping()?)
    }
}
