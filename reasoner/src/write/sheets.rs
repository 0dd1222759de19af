//! The rows of a CSV file as facts, and their way into a write.

use dlog_translator::sheet::Sheet;
use dlog_translator::{Batch, Document, Statement};

use super::PendingWrite;
use crate::Result;
use crate::sheet::Interpretation;
use crate::version::Layer;

/// So many facts are written at a time.
const BATCH: usize = 20_000;

impl PendingWrite<'_> {
    /// Its words mean what they do before the statements that wait.
    pub(super) fn take_sheet(&mut self, document: &Document) -> Result<()> {
        let sheet = Sheet::open(document)?;
        let layer = Layer { caches: self.caches, snapshot: &*self.transaction, version: self.before.clone() };
        let mut interpretation = layer.open(|reading| Interpretation::new(&sheet, reading))?;
        self.warnings.append(&mut interpretation.warnings);
        let mut facts = Vec::new();
        for row in sheet.rows()? {
            facts.extend(interpretation.facts(&row?)?.into_iter().map(Statement::Fact));
            if facts.len() >= BATCH {
                self.take_as_it_stands(Batch::from_iter(facts.drain(..)))?;
            }
        }
        self.take_as_it_stands(Batch::from_iter(facts))
    }
}
