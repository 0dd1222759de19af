//! The requests that a knowledge base takes.

mod answers;
mod difference;
mod insight;
mod layers;

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use dlog_abox_store::{Join, Meter, Pairs, Set, StoreError};
use dlog_translator::owl::{Axiom, Expression};
use dlog_translator::{Batch, Document, PropertyKind, RdfFormat, RdfWriter, read};

pub use insight::Question;

use crate::data::encoding::{self, Attachment, Key};
use crate::doubts::summarised;
use crate::temporary::is_temporary;
use crate::version::Reading;
use crate::write::{Change, Writer};
use crate::{
    Clash, Consistency, Description, Error, Hierarchy, Mapping, Options, Reasoner, Result, Verdict, WriteReport,
    consistency, explain, hierarchy, query,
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
    min_version: u64,
    creates: bool,
    is_read_only: bool,
    logs_sql: bool,
    mapping: Option<Arc<Mapping>>,
    included: Vec<Document>,
    assumed: Vec<Document>,
    hidden: Vec<Document>,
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
            min_version: 0,
            creates: false,
            is_read_only: false,
            logs_sql: false,
            mapping: None,
            included: Vec::new(),
            assumed: Vec::new(),
            hidden: Vec::new(),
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

    /// Reads this version or a later one, from the primary if a standby lags. `u64::MAX` stands for the latest.
    #[must_use]
    pub fn with_min_version(self, min_version: u64) -> Self {
        Self { min_version, ..self }
    }

    fn latest(&self) -> Self {
        self.clone().with_min_version(u64::MAX)
    }

    /// Lets a write create the knowledge base if it is missing.
    #[must_use]
    pub fn or_create(self) -> Self {
        Self { creates: true, ..self }
    }

    /// Ends each write with [`Error::ReadOnly`].
    #[must_use]
    pub fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    /// Reads as if `documents` were loaded too. Nothing is stored, and no other request sees them.
    #[must_use]
    pub fn assuming(mut self, documents: impl IntoIterator<Item = Document>) -> Self {
        self.assumed.extend(documents);
        self
    }

    /// As [`assuming`](Self::assuming), but `documents` count as part of the knowledge base: they can be
    /// left out again, and are on both sides of a [difference](Self::query_difference).
    #[must_use]
    pub fn including(mut self, documents: impl IntoIterator<Item = Document>) -> Self {
        self.included.extend(documents);
        self
    }

    /// Reads as if `documents` were retracted, before any that are [assumed](Self::assuming) are loaded.
    #[must_use]
    pub fn without(mut self, documents: impl IntoIterator<Item = Document>) -> Self {
        self.hidden.extend(documents);
        self
    }

    /// Reads through `mapping`, in the place of any that is [stored](Self::set_mapping).
    #[must_use]
    pub fn with_mapping(self, mapping: Mapping) -> Self {
        Self { mapping: Some(Arc::new(mapping)), ..self }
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

    /// Another knowledge base, with the same settings.
    pub(crate) fn renamed(&self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self.clone() }
    }

    fn must_be_writable(&self) -> Result<()> {
        if self.is_read_only { Err(Error::ReadOnly) } else { Ok(()) }
    }

    fn name_in_use(&self) -> Result<&str> {
        if is_temporary(&self.name) {
            match self.reasoner.store.touch(&self.name) {
                // Who may only read cannot keep it from being dropped, but can read it.
                Err(StoreError::ReadOnly(_) | StoreError::Forbidden(_)) => {}
                outcome => outcome?,
            }
        }
        self.valid_name()
    }

    pub(crate) fn options(&self) -> Options {
        self.options
    }

    pub(crate) fn writer(&self, change: Change, batches: impl Iterator<Item = Result<Batch>>) -> Result<Writer<'a>> {
        self.must_be_writable()?;
        if [&self.included, &self.assumed, &self.hidden].iter().any(|documents| !documents.is_empty()) {
            return Err(Error::Invalid("a write takes no assumptions".into()));
        }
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
            report.clashes = self.latest().stored(|state| state.open(clashes)).unwrap_or_default();
        }
        Ok(report)
    }

    /// Creates it, empty. Returns `false`, and changes nothing, if it is there already.
    pub fn create(&self) -> Result<bool> {
        match self.latest().stored(|_| Ok(())) {
            Err(Error::NotFound(_)) => {
                let writer = self.clone().or_create().writer(Change::Load, std::iter::empty())?;
                let is_new = writer.is_first_write();
                writer.commit().map(|_| is_new)
            }
            other => other.map(|()| false),
        }
    }

    /// Drops it.
    pub fn remove(&self) -> Result<()> {
        self.must_be_writable()?;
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

    /// Makes the rows of some tables facts of it, from now on; or with `None`, no longer. A mapping runs any SQL that
    /// it holds. It is checked against the tables first.
    pub fn set_mapping(&self, mapping: Option<&Mapping>) -> Result<WriteReport> {
        self.write_mapping(&[], mapping)
    }

    /// Both [`load`](Self::load) and [`set_mapping`](Self::set_mapping), in one write.
    pub fn load_with_mapping(&self, documents: &[Document], mapping: &Mapping) -> Result<WriteReport> {
        self.write_mapping(documents, Some(mapping))
    }

    fn write_mapping(&self, documents: &[Document], mapping: Option<&Mapping>) -> Result<WriteReport> {
        let warnings = mapping.map(|mapping| self.reasoner.check_mapping(mapping, self.meter())).transpose()?;
        let mut writer = self.writer(Change::Load, batches(documents))?;
        writer.attach(Attachment::Mapping, mapping.map(encoding::to_json).transpose()?.as_deref())?;
        let mut report = self.commit(writer)?;
        report.warnings.extend(warnings.into_iter().flatten());
        Ok(report)
    }

    /// The stored mapping.
    pub fn mapping(&self) -> Result<Option<Mapping>> {
        self.stored(|state| Ok(state.mapping()?.as_deref().cloned()))
    }

    /// Its size and state.
    pub fn describe(&self) -> Result<Description> {
        self.stored(|state| {
            let (version, mapped) = (&state.version, state.version.has_mapping());
            Ok(Description {
                name: self.name.clone(),
                version: state.snapshot.catalog().version,
                axioms: version.tbox.axioms.len() as u64,
                facts: version.relations.facts(),
                mapped,
                consistent: version.consistent.get().copied().filter(|&consistent| !consistent || !mapped),
                warnings: [&version.missing_imports, &version.remarks]
                    .into_iter()
                    .flatten()
                    .cloned()
                    .chain(state.open(|reading| reading.gap_warnings())?)
                    .collect(),
            })
        })
    }

    /// Whether it has a model.
    pub fn consistency(&self) -> Result<Consistency> {
        self.read(|reading| {
            let consistent = is_consistent(reading)?;
            let (doubts, clashes) =
                if consistent { (verdict_doubts(reading)?, Vec::new()) } else { (Vec::new(), clashes(reading)?) };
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
        let write = |reading: &Reading<'_>| {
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
                let join = match key {
                    Key::Member(_) => Join::members(Set::stored(predicate)),
                    _ => Join::pairs(Pairs::stored(predicate), None),
                };
                encoding::select_terms(reading.stored, &join, |row| {
                    let mut terms = row.into_iter();
                    let fact = terms.next().and_then(|subject| key.fact(subject, terms.next()));
                    Ok(fact.iter().try_for_each(|fact| writer.fact(fact))?)
                })?;
            }
            Ok(writer.finish()?)
        };
        // The axioms can be read while the mapped tables cannot.
        if with_facts { self.read(write) } else { self.stored(|state| self.supposed(state, |state| state.open(write))) }
    }
}

pub(crate) fn batches(documents: &[Document]) -> impl Iterator<Item = Result<Batch>> {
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
    if reading.version.verdict().map_or_else(|| is_consistent(reading), Ok)? {
        Ok(())
    } else {
        Err(Error::Inconsistent(clashes(reading)?))
    }
}

/// Why a knowledge base in which no clash was found may have one.
fn verdict_doubts(reading: &Reading<'_>) -> Result<Vec<String>> {
    let binding = reading.binding()?;
    let kinds = &binding.translation().theory.properties;
    let mut doubts = reading.doubts(&binding, &binding.analysis.to_consistency)?;
    // A fact with a malformed literal is true in no model, unless it is a slip of the pen.
    doubts.extend(reading.malformed_value(|property| kinds.kind(property) != Some(PropertyKind::Annotation))?);
    Ok(summarised(doubts))
}

pub(crate) fn clashes(reading: &Reading<'_>) -> Result<Vec<Clash>> {
    match reading.version.clashes.get() {
        Some(known) => Ok(known.clone()),
        None => explain::clashes(reading).map(|clashes| reading.version.clashes.get_or_init(|| clashes).clone()),
    }
}
