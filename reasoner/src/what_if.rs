//! A version that is only supposed: the write that would make it goes to an overlay.

use std::sync::Arc;

use dlog_abox_store::Transaction;
use dlog_translator::Batch;

use crate::Result;
use crate::version::{Caches, State, Version};
use crate::write::{Change, Writer};

pub(crate) struct Supposed<'a> {
    caches: &'a Caches,
    overlay: Box<dyn Transaction + 'a>,
    version: Arc<Version>,
}

impl<'a> Supposed<'a> {
    pub fn new(
        actual: &State<'a>,
        hidden: impl IntoIterator<Item = Result<Batch>>,
        assumed: impl IntoIterator<Item = Result<Batch>>,
    ) -> Result<Self> {
        let (mut writer, mut hidden) = (Writer::supposing(actual, Change::Load), hidden.into_iter().peekable());
        let should_remove = hidden.peek().is_some();
        writer.upgrade()?;
        writer.exchange(hidden, assumed)?;
        let (overlay, mut version, has_removed) = writer.into_supposed()?;
        if should_remove && !has_removed {
            version
                .remarks
                .push("nothing was left out: only what is stated can be, and not what follows from it".into());
        }
        Ok(Self { caches: actual.caches, overlay, version: Arc::new(version) })
    }

    pub fn state(&self) -> State<'_> {
        State { caches: self.caches, snapshot: &*self.overlay, version: Arc::clone(&self.version) }
    }
}
