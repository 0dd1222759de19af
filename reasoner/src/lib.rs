//! SHIQ knowledge bases, with their facts in memory, in a folder or in PostgreSQL.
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

mod cache;
mod consistency;
mod data;
mod dig;
mod doubts;
mod error;
mod explain;
mod hierarchy;
mod knowledge_base;
mod lattice;
mod mapping;
mod options;
mod patience;
mod property_hierarchy;
mod query;
mod resolution;
mod results;
mod search;
mod sparql;
mod temporary;
mod translation;
mod upgrade;
mod version;
#[doc(hidden)]
pub mod view;
mod what_if;
mod write;

use std::collections::BTreeMap;
use std::path::Path;

pub use dig::{DigReply, is_dig_asks};
use dlog_abox_store::mapped::Database;
use dlog_abox_store::{EmbeddedStore, PostgresStore, Store};
pub use dlog_translator::compile::{Contrapositives, OrphanPlacement};
pub use dlog_translator::owl::{Literal, Term, local_name};
pub use dlog_translator::{Document, DocumentLimits, RdfFormat, ReadError};
pub use error::{Error, QueryError, QueryErrorKind, Result};
pub use knowledge_base::{KnowledgeBase, Question};
pub use mapping::{Mapping, Starter};
pub use options::Options;
pub use results::{
    Answer, Clash, Consistency, Description, Difference, Explanation, GraphFact, Hierarchy, ProofRule, ProofStep,
    RowExplanation, Stats, Taxonomy, TaxonomyNode, Verdict, Vocabulary, WriteReport,
};
pub use sparql::SparqlPart;

/// A store of knowledge bases, with bounded caches of what was compiled for them. Threads can share it.
pub struct Reasoner {
    store: Box<dyn Store>,
    /// The databases that mappings can read.
    sources: BTreeMap<String, Database>,
    caches: version::Caches,
}

impl Reasoner {
    fn new(store: impl Store + 'static) -> Self {
        Self { store: Box::new(store), sources: BTreeMap::new(), caches: version::Caches::default() }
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
        self.sources.insert(name.to_owned(), Database::new(url)?);
        Ok(self)
    }

    /// The knowledge base with this name. Whether it exists shows with the first request.
    pub fn kb(&self, name: &str) -> KnowledgeBase<'_> {
        KnowledgeBase::new(self, name)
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
