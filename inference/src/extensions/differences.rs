//! Which individuals the facts alone keep apart.

use std::rc::Rc;

use dlog_abox_store::{Id, Pairs, Snapshot, TermKind};
use dlog_translator::logic::Theory;
use dlog_translator::owl::vocabulary::DIFFERENT_FROM;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::stored::encoding::{self, Key};
use crate::stored::{Lookups, Relations};

#[derive(Clone)]
pub(crate) struct Differences {
    /// Whether it takes a reason to join any two, or just two that are not both named.
    can_join_names: bool,
    /// Whether the theory can join anyone. If not, none that it counts together is a blank node.
    can_join: bool,
    /// By `owl:differentFrom`, both ways round.
    stated: Pairs,
    /// By individual, the places of the lists of different individuals that have it.
    lists: FxHashMap<Id, Vec<usize>>,
}

impl Differences {
    /// For no facts.
    pub fn empty(theory: &Theory) -> Self {
        Self {
            can_join_names: !theory.has_unique_names,
            can_join: theory.same.is_some(),
            stated: Pairs::empty(),
            lists: FxHashMap::default(),
        }
    }

    pub fn new(theory: &Theory, relations: &Relations, snapshot: &dyn Snapshot) -> Result<Self> {
        let mut this = Self::empty(theory);
        if this.can_join {
            let stated = relations.pairs(&Key::Link(DIFFERENT_FROM.into()));
            this.stated = Pairs::union([stated.inverse(), stated]);
            let places = theory.different.iter().enumerate().flat_map(|(place, list)| list.iter().map(move |_| place));
            for (id, place) in encoding::ids(snapshot, &theory.different.concat())?.into_iter().zip(places) {
                id.into_iter().for_each(|id| this.lists.entry(id).or_default().push(place));
            }
        }
        Ok(this)
    }

    /// Whether `id` differs from every other such individual, with no fact that says so.
    pub fn is_unique(&self, id: Id) -> bool {
        !self.can_join || !self.can_join_names && id.kind() == TermKind::Named
    }

    /// Whether facts or axioms say of anyone that they differ.
    pub fn are_any_stated(&self) -> bool {
        !self.stated.is_empty() || !self.lists.is_empty()
    }

    /// Those that `owl:differentFrom` links with `id`.
    pub fn stated_of(&self, id: Id, lookups: &mut Lookups<'_>) -> Result<Rc<[Id]>> {
        lookups.neighbours(&self.stated, id)
    }

    /// The places of the lists of different individuals that have `id`.
    pub fn lists_of(&self, id: Id) -> &[usize] {
        self.lists.get(&id).map_or(&[], Vec::as_slice)
    }

    /// For two different ids.
    pub fn differ(&self, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        let are_listed = self.lists_of(x).iter().any(|list| self.lists_of(y).contains(list));
        Ok(self.is_unique(x) && self.is_unique(y) || are_listed || lookups.links(&self.stated, x, y)?)
    }

    /// Two of the sorted `ids` that differ, if there are such.
    pub fn pair_among(&self, ids: &[Id], lookups: &mut Lookups<'_>) -> Result<Option<[Id; 2]>> {
        let mut unique = ids.iter().copied().filter(|&id| self.is_unique(id));
        if let (Some(x), Some(y)) = (unique.next(), unique.next()) {
            return Ok(Some([x, y]));
        }
        let mut lists = FxHashSet::default();
        for &x in ids {
            if let Some(list) = self.lists_of(x).iter().find(|&&list| !lists.insert(list)) {
                return Ok(ids.iter().find(|&&y| self.lists_of(y).contains(list)).map(|&y| [x, y]));
            }
            if let Some(&y) = lookups.neighbours(&self.stated, x)?.iter().find(|y| ids.binary_search(y).is_ok()) {
                return Ok(Some([x, y]));
            }
        }
        Ok(None)
    }
}
