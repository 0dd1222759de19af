//! The requests that change a knowledge base.

use dlog_inference::stored::encoding::{self, Attachment};
use dlog_translator::{Batch, Document};

use super::{KnowledgeBase, batches};
use crate::explain::clashes;
use crate::write::{Change, PendingWrite, is_first_write};
use crate::{Error, Mapping, Result, WriteReport};

impl<'a> KnowledgeBase<'a> {
    pub(crate) fn begin_write(
        &self,
        change: Change,
        batches: impl Iterator<Item = Result<Batch>>,
    ) -> Result<PendingWrite<'a>> {
        self.must_be_writable()?;
        if self.has_documents() {
            return Err(Error::Invalid("a write takes no assumptions".into()));
        }
        let mut transaction = self.store.write(self.name_in_use()?, self.creates, self.meter())?;
        if let Some(count) = self.shards.or(self.shards_if_new.filter(|_| is_first_write(&*transaction))) {
            transaction.shard(count)?;
        }
        let mut write = PendingWrite::new(transaction, self.caches, change)?;
        self.unique_names.into_iter().for_each(|are_unique| write.set_unique_names(are_unique));
        for batch in batches {
            write.take(batch?)?;
        }
        Ok(write)
    }

    fn write_documents(&self, change: Change, documents: &[Document]) -> Result<WriteReport> {
        self.commit(self.begin_write(change, batches(documents))?)
    }

    pub(crate) fn commit(&self, write: PendingWrite<'_>) -> Result<WriteReport> {
        let mut report = write.commit()?;
        if report.consistent == Some(false) {
            // The write stands, whatever becomes of this.
            report.clashes = self.latest().stored(|layer| self.open(&layer, clashes)).unwrap_or_default();
        }
        Ok(report)
    }

    /// Creates it, empty. Returns `false` if it is there already, and then changes nothing but a
    /// setting that differs: [unique names](Self::with_unique_names) or [shards](Self::with_shards).
    pub fn create(&self) -> Result<bool> {
        let as_stored = Self { unique_names: None, ..self.latest() };
        let has_other_shards = |stored| self.shards.is_some() && self.shards != stored;
        match as_stored
            .stored(|layer| Ok(self.has_other_setting(&layer.version) || has_other_shards(layer.snapshot.shards())))
        {
            Ok(true) => self.load(&[]).map(|_| false),
            Err(Error::NotFound(_)) => {
                let write = self.clone().or_create().begin_write(Change::Load, std::iter::empty())?;
                let is_new = write.is_first_write();
                write.commit().map(|_| is_new)
            }
            other => other,
        }
    }

    /// Drops it.
    pub fn remove(&self) -> Result<()> {
        self.must_be_writable()?;
        Ok(self.store.remove(self.valid_name()?)?)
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

    /// Loads `documents` in place of all axioms and facts. The prefixes and the programs of rules stay.
    pub fn replace(&self, documents: &[Document]) -> Result<WriteReport> {
        let mut write = self.begin_write(Change::Load, std::iter::empty())?;
        self.clear(&mut write)?;
        write.exchange(None, batches(documents))?;
        self.commit(write)
    }

    /// As [`replace`](Self::replace), for a new edition of the documents that made it. Their prefixes take the place of
    /// the old ones, and any mapping stays.
    #[doc(hidden)]
    pub fn reload(&self, documents: &[Document]) -> Result<WriteReport> {
        let mut write = self.begin_write(Change::Load, std::iter::empty())?;
        write.clear_graph()?;
        write.forget_prefixes();
        write.exchange(None, batches(documents))?;
        self.commit(write)
    }

    pub(crate) fn clear(&self, write: &mut PendingWrite<'_>) -> Result<()> {
        if write.layer()?.version.has_mapping() {
            let cause =
                "the graph cannot be emptied, since the rows of mapped tables are in it; drop the mapping first";
            return Err(Error::Invalid(cause.into()));
        }
        write.clear_graph()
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
        let warnings = mapping.map(|mapping| self.tables.check(mapping, self.meter())).transpose()?;
        let mut write = self.begin_write(Change::Load, batches(documents))?;
        write.attach(Attachment::Mapping, mapping.map(encoding::to_json).transpose()?.as_deref())?;
        let mut report = self.commit(write)?;
        report.warnings.extend(warnings.into_iter().flatten());
        Ok(report)
    }

    /// The stored mapping.
    pub fn mapping(&self) -> Result<Option<Mapping>> {
        self.stored(|layer| Ok(layer.mapping()?.as_deref().cloned()))
    }
}
