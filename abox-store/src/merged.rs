//! Terms that are one, held in memory: for facts that are not all in a store that keeps its [`Aliases`](crate::Aliases).

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::evaluate::{self, BySelect, Links, Scan};
use crate::known_paths::KnownPaths;
use crate::plan::{Column, sorted_set};
use crate::{Catalog, Id, Join, Meter, Result, Snapshot, Table, Term, TermKind};

/// Groups of terms that are one. Each is represented by its oldest named member, or else by its oldest.
#[derive(Clone, Debug, Default)]
pub struct Merged {
    representatives: FxHashMap<Id, Id>,
    members: FxHashMap<Id, Vec<Id>>,
}

impl Merged {
    /// The groups that the rows of `same` join.
    pub fn new(same: &Table) -> Self {
        let links = sorted_set(same.rows().flat_map(|row| [(row[0], row[1]), (row[1], row[0])]).collect());
        let mut this = Self::default();
        for &(start, _) in &links {
            if this.representatives.contains_key(&start) {
                continue;
            }
            let (mut group, mut next) = (IndexSet::from([start]), 0);
            while let Some(&member) = group.get_index(next) {
                group.extend(evaluate::starting_at(&links, member).iter().map(|link| link.1));
                next += 1;
            }
            let representative =
                group.iter().copied().filter(|member| member.kind() == TermKind::Named).min().unwrap_or(start);
            this.representatives.extend(group.iter().map(|&member| (member, representative)));
            this.members.insert(representative, group.into_iter().collect());
        }
        this
    }

    /// The representative of `id`'s group.
    pub fn representative(&self, id: Id) -> Id {
        self.representatives.get(&id).copied().unwrap_or(id)
    }

    /// Each term that another represents, with that one.
    pub fn aliases(&self) -> impl Iterator<Item = (Id, Id)> {
        self.representatives
            .iter()
            .map(|(&term, &representative)| (term, representative))
            .filter(|pair| pair.0 != pair.1)
    }

    /// The group that `representative` stands for.
    pub fn members<'a>(&'a self, representative: &'a Id) -> &'a [Id] {
        self.members.get(representative).map_or(std::slice::from_ref(representative), Vec::as_slice)
    }

    /// `snapshot` with every term replaced by its representative.
    pub fn view<'a>(&'a self, snapshot: &'a dyn Snapshot) -> impl Snapshot + 'a {
        View { merged: self, inner: snapshot, paths: KnownPaths::default() }
    }
}

struct View<'a> {
    merged: &'a Merged,
    inner: &'a dyn Snapshot,
    paths: KnownPaths,
}

impl View<'_> {
    fn expanded(&self, keys: Option<&[Id]>) -> Option<Vec<Id>> {
        keys.map(|keys| keys.iter().flat_map(|key| self.merged.members(key)).copied().collect())
    }
}

impl Scan for View<'_> {
    fn scan(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Links> {
        let links = BySelect(|join: &Join| self.inner.select(join)).scan(columns, self.expanded(keys).as_deref())?;
        Ok(links.into_iter().map(|(a, b)| (self.merged.representative(a), self.merged.representative(b))).collect())
    }

    fn starts(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Vec<Id>> {
        let ids = BySelect(|join: &Join| self.inner.select(join)).starts(columns, self.expanded(keys).as_deref())?;
        Ok(ids.into_iter().map(|id| self.merged.representative(id)).collect())
    }
}

impl Snapshot for View<'_> {
    fn catalog(&self) -> &Arc<Catalog> {
        self.inner.catalog()
    }

    fn meter(&self) -> &Arc<Meter> {
        self.inner.meter()
    }

    fn tbox(&self) -> Result<Arc<str>> {
        self.inner.tbox()
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        Ok(self.inner.ids(terms)?.into_iter().map(|id| id.map(|id| self.merged.representative(id))).collect())
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        self.inner.terms(ids)
    }

    fn select(&self, join: &Join) -> Result<Table> {
        evaluate::select(self, self.meter(), &self.paths, join)
    }
}
