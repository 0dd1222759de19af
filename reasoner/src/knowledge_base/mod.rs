//! The requests that a knowledge base takes.

mod answers;
mod insight;

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use dlog_abox_store::Meter;
use dlog_translator::owl::{Axiom, Expression};
use dlog_translator::{Batch, Document, RdfFormat, RdfWriter, read};

pub use insight::Question;

use crate::data::encoding;
use crate::temporary::is_temporary;
use crate::version::{Reading, Version, summarised};
use crate::write::{Change, Writer};
use crate::{
    Clash, Consistency, Description, Error, Hierarchy, Options, Reasoner, Result, Verdict, WriteReport, consistency,
    explain, hierarchy, query,
};

const MAX_NAME_LENGTH: usize = 128;

/// A knowledge base by its name, with the settings for requests to it.
///
/// Each request reads one snapshot or makes one transaction. Requests block, so keep them off
/// async threads. They recurse as deeply as expressions nest, which 8 MiB of stack is enough for.
#[derive(Clone)]
pub struct KnowledgeBase<'a> {
    reasoner: &'a Reasoner,
    name: String,
    options: Options,
    limit: Option<usize>,
    timeout: Option<Duration>,
    cancelled: Arc<AtomicBool>,
    creates: bool,
    logs_sql: bool,
    supposed: Vec<Document>,
}

impl<'a> KnowledgeBase<'a> {
    pub(crate) fn new(reasoner: &'a Reasoner, name: &str) -> Self {
        Self {
            reasoner,
            name: name.to_owned(),
            options: Options::default(),
            limit: None,
            timeout: None,
            cancelled: Arc::default(),
            creates: false,
            logs_sql: false,
            supposed: Vec::new(),
        }
    }

    /// Answers queries with these switches.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Returns at most this many rows for a query.
    #[must_use]
    pub fn with_limit(self, limit: Option<usize>) -> Self {
        Self { limit, ..self }
    }

    /// Ends each request with [`Error::Timeout`] after this long.
    #[must_use]
    pub fn with_timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// Ends a request with [`Error::Timeout`] once this flag is set.
    #[must_use]
    pub fn with_cancellation(self, cancelled: Arc<AtomicBool>) -> Self {
        Self { cancelled, ..self }
    }

    /// Lets a write create the knowledge base if it is missing.
    #[must_use]
    pub fn or_create(self) -> Self {
        Self { creates: true, ..self }
    }

    /// Reads as if `documents` were loaded too. Nothing is stored, but writers wait meanwhile.
    #[must_use]
    pub fn supposing(self, documents: Vec<Document>) -> Self {
        Self { supposed: documents, ..self }
    }

    fn meter(&self) -> Arc<Meter> {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let meter = Meter::new(deadline, Arc::clone(&self.cancelled));
        Arc::new(if self.logs_sql { meter.logging() } else { meter })
    }

    fn valid_name(&self) -> Result<&str> {
        let is_valid = (1..=MAX_NAME_LENGTH).contains(&self.name.len())
            && self.name.starts_with(|c: char| c != '.')
            && self.name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
        let rule = || {
            format!(
                "{:?} is no name for a knowledge base: use up to {MAX_NAME_LENGTH} letters, digits, '-', '_' and '.', and do not start with '.'",
                self.name
            )
        };
        if is_valid { Ok(&self.name) } else { Err(Error::Invalid(rule())) }
    }

    fn name_in_use(&self) -> Result<&str> {
        if is_temporary(&self.name) {
            self.reasoner.store.touch(&self.name)?;
        }
        self.valid_name()
    }

    pub(crate) fn read<T>(&self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        if !self.supposed.is_empty() {
            return self.writer(Change::Load, batches(&self.supposed))?.look(work);
        }
        let (caches, snapshot) = (&self.reasoner.caches, self.reasoner.store.read(self.name_in_use()?, self.meter())?);
        Version::of(caches, &*snapshot)?.open(caches, &*snapshot, work)
    }

    pub(crate) fn read_consistent<T>(&self, work: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        self.read(|reading| must_be_consistent(reading).and_then(|()| work(reading)))
    }

    pub(crate) fn options(&self) -> Options {
        self.options
    }

    pub(crate) fn writer(&self, change: Change, batches: impl Iterator<Item = Result<Batch>>) -> Result<Writer<'a>> {
        let mut writer = Writer::new(
            self.reasoner.store.write(self.name_in_use()?, self.creates, self.meter())?,
            &self.reasoner.caches,
            change,
        )?;
        for batch in batches {
            writer.take(batch?)?;
        }
        Ok(writer)
    }

    fn write_documents(&self, change: Change, documents: &[Document]) -> Result<WriteReport> {
        self.commit(self.writer(change, batches(documents))?)
    }

    pub(crate) fn commit(&self, writer: Writer<'_>) -> Result<WriteReport> {
        let mut report = writer.commit()?;
        if report.consistent == Some(false) {
            // The write stands, whatever becomes of this.
            report.clashes = self.read(clashes).unwrap_or_default();
        }
        Ok(report)
    }

    /// Creates it, empty. Returns `false`, and changes nothing, if it is there already.
    pub fn create(&self) -> Result<bool> {
        match self.read(|_| Ok(())) {
            Err(Error::NotFound(_)) => self
                .clone()
                .or_create()
                .writer(Change::Load, std::iter::empty())?
                .commit()
                .map(|report| report.version == 1),
            other => other.map(|()| false),
        }
    }

    /// Drops it.
    pub fn remove(&self) -> Result<()> {
        Ok(self.reasoner.store.remove(self.valid_name()?)?)
    }

    /// Adds the axioms and facts of `documents`, all or nothing. They load even if they contradict.
    pub fn load(&self, documents: &[Document]) -> Result<WriteReport> {
        self.write_documents(Change::Load, documents)
    }

    /// Removes the axioms and facts of `documents`, all or nothing.
    pub fn retract(&self, documents: &[Document]) -> Result<WriteReport> {
        self.write_documents(Change::Retract, documents)
    }

    /// Loads `documents` in place of the present axioms. The facts stay.
    pub fn replace_tbox(&self, documents: &[Document]) -> Result<WriteReport> {
        self.write_documents(Change::ReplaceTbox, documents)
    }

    /// Its size and state.
    pub fn describe(&self) -> Result<Description> {
        self.read(|reading| {
            let version = reading.version;
            Ok(Description {
                name: self.name.clone(),
                version: reading.stored.catalog().version,
                axioms: version.tbox.axioms.len() as u64,
                facts: version.relations.facts(),
                consistent: version.consistent.get().copied(),
                warnings: version.missing_imports.iter().cloned().chain(reading.gap_warnings()?).collect(),
            })
        })
    }

    /// Whether it has a model.
    pub fn consistency(&self) -> Result<Consistency> {
        self.read(|reading| {
            let consistent = is_consistent(reading)?;
            let (doubts, clashes) =
                if consistent { (consistency_doubts(reading)?, Vec::new()) } else { (Vec::new(), clashes(reading)?) };
            Ok(Consistency {
                consistent,
                complete: doubts.is_empty(),
                clashes,
                warnings: [doubts, reading.version.missing_imports.clone()].concat(),
            })
        })
    }

    /// The class and property hierarchies.
    pub fn hierarchy(&self) -> Result<Hierarchy> {
        self.read_consistent(|reading| hierarchy::classify(reading).cloned())
    }

    /// Whether a class expression can have an instance.
    pub fn is_satisfiable(&self, class: &str) -> Result<Verdict> {
        self.read_consistent(|reading| hierarchy::is_satisfiable(reading, &query::parse_class(class, reading)?))
    }

    /// Whether every instance of the expression `sub` is one of `sup`.
    pub fn is_subclass(&self, sub: &str, sup: &str) -> Result<Verdict> {
        self.read_consistent(|reading| {
            let counterexample =
                Expression::and(vec![query::parse_class(sub, reading)?, !query::parse_class(sup, reading)?]);
            hierarchy::is_satisfiable(reading, &counterexample)
                .map(|verdict| Verdict { holds: !verdict.holds, ..verdict })
        })
    }

    /// Writes its axioms and facts as RDF.
    pub fn export(&self, sink: impl Write, format: RdfFormat) -> Result<()> {
        self.write_rdf(sink, format, true)
    }

    /// Writes its axioms as RDF.
    pub fn export_tbox(&self, sink: impl Write, format: RdfFormat) -> Result<()> {
        self.write_rdf(sink, format, false)
    }

    fn write_rdf(&self, sink: impl Write, format: RdfFormat, with_facts: bool) -> Result<()> {
        self.read(|reading| {
            let version = reading.version;
            let mut writer = RdfWriter::new(
                sink,
                format,
                version.note.prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())),
            );
            version
                .tbox
                .axioms
                .iter()
                .filter(|axiom| with_facts || !matches!(axiom, Axiom::DifferentIndividuals(_)))
                .try_for_each(|axiom| writer.axiom(axiom))?;
            for (key, predicate) in version.relations.iter().filter(|(key, _)| with_facts && !key.is_derived()) {
                let mut last = None;
                while let rows @ [.., end] = reading.stored.page(predicate.id, last)?.as_slice() {
                    encoding::facts(reading.stored, key, rows)?.iter().try_for_each(|fact| writer.fact(fact))?;
                    last = Some(*end);
                }
            }
            Ok(writer.finish()?)
        })
    }
}

fn batches(documents: &[Document]) -> impl Iterator<Item = Result<Batch>> {
    read(documents).map(|batch| Ok(batch?))
}

pub(crate) fn is_consistent(reading: &Reading<'_>) -> Result<bool> {
    match reading.version.consistent.get() {
        Some(&known) => Ok(known),
        None => consistency::conflicts(reading, 1)
            .map(|conflicts| *reading.version.consistent.get_or_init(|| conflicts.is_empty())),
    }
}

pub(crate) fn must_be_consistent(reading: &Reading<'_>) -> Result<()> {
    if is_consistent(reading)? { Ok(()) } else { Err(Error::Inconsistent(clashes(reading)?)) }
}

fn consistency_doubts(reading: &Reading<'_>) -> Result<Vec<String>> {
    let binding = reading.binding()?;
    reading.doubts(&binding, &binding.analysis.to_consistency).map(summarised)
}

fn clashes(reading: &Reading<'_>) -> Result<Vec<Clash>> {
    match reading.version.clashes.get() {
        Some(known) => Ok(known.clone()),
        None => explain::clashes(reading).map(|clashes| reading.version.clashes.get_or_init(|| clashes).clone()),
    }
}
