//! What an interpretation remembers about the ids that it joins.

use std::cell::RefCell;
use std::rc::Rc;

use dlog_abox_store::Id;
use dlog_translator::logic::Role;
use rustc_hash::FxHashMap;

use crate::model::Model;

/// Which ids an interpretation joins.
pub(super) struct Joins {
    /// `None` if the theory joins nobody.
    pub role: Option<Role>,
    pub may_have_any: bool,
    /// By id, all ids of its individual, sorted.
    pub known: RefCell<FxHashMap<Id, Rc<[Id]>>>,
    /// The pairs that this round has chosen to keep apart.
    pub parted: Vec<[Id; 2]>,
}

impl Joins {
    pub fn new(role: Option<Role>, model: Option<&Model>) -> Self {
        let may_have_any = role.zip(model).is_some_and(|(role, model)| model.has_edges(role));
        Self { role, may_have_any, known: RefCell::default(), parted: Vec::new() }
    }

    pub fn note_change(&mut self) {
        self.may_have_any = true;
        self.forget();
    }

    pub fn forget(&mut self) {
        // Clearing a table costs as much as its room, and most changes find it nearly empty.
        *self.known.get_mut() = FxHashMap::default();
    }
}
