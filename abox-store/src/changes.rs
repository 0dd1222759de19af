//! What a flush has changed.

use crate::StoredFact;

/// A flush reports its changes one by one up to this many.
pub(crate) const MAX_REPORTED: usize = 50_000;

/// The facts that a flush removed and added. One that was removed and added again is in both lists.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Those that were there before.
    pub removed: Vec<StoredFact>,
    /// Those that were not there, once the removals were done.
    pub added: Vec<StoredFact>,
}

/// Lists changes until they are too many.
pub(crate) struct Report(Option<Changes>);

impl Report {
    pub fn new() -> Self {
        Self(Some(Changes::default()))
    }

    pub fn note_removed(&mut self, facts: impl ExactSizeIterator<Item = StoredFact>) {
        if let Some(changes) = self.with_room_for(facts.len()) {
            changes.removed.extend(facts);
        }
    }

    pub fn note_added(&mut self, facts: impl ExactSizeIterator<Item = StoredFact>) {
        if let Some(changes) = self.with_room_for(facts.len()) {
            changes.added.extend(facts);
        }
    }

    fn with_room_for(&mut self, more: usize) -> Option<&mut Changes> {
        self.0.take_if(|changes| changes.removed.len() + changes.added.len() + more > MAX_REPORTED);
        self.0.as_mut()
    }

    pub fn finish(self) -> Option<Changes> {
        self.0
    }
}
