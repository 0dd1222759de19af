//! The names that `owl:sameAs` joins. Inference sees each group of them as one individual, its representative.

mod upkeep;

use std::borrow::Cow;

use dlog_abox_store::{Aliases, Id, Join, Merged, Pairs, Snapshot};
use dlog_translator::owl::vocabulary::SAME_AS;

use crate::Result;
use crate::stored::Relations;
use crate::stored::encoding::Key;
pub use upkeep::{Regrouping, keep_up_equality};

pub(crate) enum Equality {
    /// No two names are one.
    None,
    Stored(Aliases),
    /// Some facts are in mapped tables, which can keep nothing.
    InMemory(Merged),
}

pub(crate) fn same_as(relations: &Relations) -> Pairs {
    relations.pairs(&Key::Link(SAME_AS.into()))
}

impl Equality {
    pub fn stored(relations: &Relations) -> Self {
        let renamed = relations.iter().filter_map(|(key, renamed)| match key {
            Key::Renamed(stated) => Some((relations.get(stated)?, renamed)),
            _ => None,
        });
        relations.get(&Key::Representative).map_or(Self::None, |table| Self::Stored(Aliases::new(table, renamed)))
    }

    /// Reads all `owl:sameAs` facts.
    pub fn in_memory(relations: &Relations, snapshot: &dyn Snapshot) -> Result<Self> {
        let same_as = same_as(relations);
        if same_as.is_empty() {
            return Ok(Self::None);
        }
        Ok(Self::InMemory(Merged::new(&snapshot.select(&Join::pairs(same_as, None))?)))
    }

    pub fn joins_names(&self) -> bool {
        !matches!(self, Self::None)
    }

    /// Runs `work` on `stored`, with every name replaced by its representative.
    pub fn view<T>(&self, stored: &dyn Snapshot, work: impl FnOnce(&dyn Snapshot) -> T) -> T {
        match self {
            Self::None => work(stored),
            Self::Stored(aliases) => work(&aliases.view(stored)),
            Self::InMemory(merged) => work(&merged.view(stored)),
        }
    }

    /// The representative of each of `names`.
    pub fn representatives(&self, names: &[Id], stored: &dyn Snapshot) -> Result<Vec<Id>> {
        Ok(match self {
            Self::None => names.to_vec(),
            Self::Stored(aliases) => aliases.representatives(names, stored)?,
            Self::InMemory(merged) => names.iter().map(|&name| merged.representative(name)).collect(),
        })
    }

    /// The groups of some `representatives`, and perhaps others.
    pub fn groups(&self, representatives: &[Id], stored: &dyn Snapshot) -> Result<Cow<'_, Merged>> {
        Ok(match self {
            Self::None => Cow::Owned(Merged::default()),
            Self::Stored(aliases) => Cow::Owned(aliases.groups(representatives, stored)?),
            Self::InMemory(merged) => Cow::Borrowed(merged),
        })
    }

    /// A join for the store that has the solutions of `join` under every name, if there is one.
    pub fn under_all_names(&self, join: &Join) -> Option<Join> {
        match self {
            Self::None => Some(join.clone()),
            Self::Stored(aliases) => Some(aliases.under_all_names(join)),
            Self::InMemory(_) => None,
        }
    }
}
