//! A version that is only supposed: the write that would make it goes to an overlay.

use std::sync::Arc;

use dlog_abox_store::Transaction;
use dlog_translator::Batch;

use crate::Result;
use crate::version::{Caches, Layer, Version};
use crate::write::{Change, PendingWrite, SupposedWrite};

pub(crate) struct Supposed<'a> {
    caches: &'a Caches,
    overlay: Box<dyn Transaction + 'a>,
    version: Arc<Version>,
}

impl<'a> Supposed<'a> {
    pub fn new(
        actual: &Layer<'a>,
        hidden: impl IntoIterator<Item = Result<Batch>>,
        assumed: impl IntoIterator<Item = Result<Batch>>,
    ) -> Result<Self> {
        Self::with_setting(actual, None, hidden, assumed)
    }

    /// As [`new`](Self::new), and perhaps with another answer to whether names are unique.
    pub fn with_setting(
        actual: &Layer<'a>,
        unique_names: Option<bool>,
        hidden: impl IntoIterator<Item = Result<Batch>>,
        assumed: impl IntoIterator<Item = Result<Batch>>,
    ) -> Result<Self> {
        let (mut write, mut hidden) = (PendingWrite::supposing(actual, Change::Load), hidden.into_iter().peekable());
        let should_remove = hidden.peek().is_some();
        write.upgrade()?;
        unique_names.into_iter().for_each(|are_unique| write.set_unique_names(are_unique));
        write.exchange(hidden, assumed)?;
        let SupposedWrite { overlay, mut version, has_removed } = write.into_supposed()?;
        if should_remove && !has_removed {
            version
                .remarks
                .push("nothing was left out: only what is stated can be, and not what follows from it".into());
        }
        Ok(Self { caches: actual.caches, overlay, version: Arc::new(version) })
    }

    pub fn layer(&self) -> Layer<'_> {
        Layer { caches: self.caches, snapshot: &*self.overlay, version: Arc::clone(&self.version) }
    }
}
