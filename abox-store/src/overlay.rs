//! A write that stays in memory, on top of any snapshot.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::changes::Report;
use crate::extension::{Extension, new_predicate};
use crate::plan::sorted_set;
use crate::{
    Catalog, Changes, Id, Join, Meter, Patch, Predicate, PredicateId, Result, Rows, Snapshot, StoreError, StoredFact,
    Table, Term, Transaction, new_stamp,
};

/// Shows a snapshot as a [`Transaction`] would change it. It copies nothing, and cannot be committed.
pub struct Overlay<'a> {
    base: &'a dyn Snapshot,
    catalog: Arc<Catalog>,
    tbox: Option<Arc<str>>,
    terms: Extension,
    /// By key, as they are in `base`. Those that it lacks have no facts.
    predicates: IndexMap<String, Predicate>,
    /// What waits for a flush.
    pending: Changes,
    added: BTreeSet<StoredFact>,
    hidden: BTreeSet<StoredFact>,
    patch: Patch,
}

impl<'a> Overlay<'a> {
    /// An overlay that changes nothing yet.
    pub fn new(base: &'a dyn Snapshot) -> Self {
        let catalog = Arc::clone(base.catalog());
        let predicates =
            catalog.predicates.iter().map(|predicate| (predicate.key.clone(), predicate.clone())).collect();
        let (tbox, pending, added, hidden, patch) = Default::default();
        Self { base, catalog, tbox, terms: Extension::of(base), predicates, pending, added, hidden, patch }
    }

    /// The id of `key`, which is added if it is new.
    fn add_predicate(&mut self, key: &str) -> PredicateId {
        if !self.predicates.contains_key(key) {
            let known = self.predicates.values().chain(&self.base.catalog().predicates);
            self.predicates.insert(key.to_owned(), new_predicate(key, known));
        }
        self.predicates[key].id
    }

    fn new_predicates(&self) -> BTreeSet<PredicateId> {
        self.predicates.values().filter(|predicate| predicate.facts == 0).map(|predicate| predicate.id).collect()
    }

    fn recount(&mut self) {
        // The facts gained, and of those, how many have an object.
        let mut gains = BTreeMap::<PredicateId, (i64, u64)>::new();
        for (facts, gain) in [(&self.added, 1), (&self.hidden, -1)] {
            for &(predicate, _, object) in facts {
                let (facts, objects) = gains.entry(predicate).or_default();
                (*facts, *objects) = (*facts + gain, *objects + u64::from(gain > 0 && object != Id::NONE));
            }
        }
        let changed = self.predicates.values().map(|predicate| {
            let (gain, objects) = gains.get(&predicate.id).copied().unwrap_or_default();
            Predicate {
                facts: predicate.facts.saturating_add_signed(gain),
                subjects: predicate.subjects + gain.max(0) as u64,
                objects: predicate.objects + objects,
                ..predicate.clone()
            }
        });
        self.catalog = Arc::new(Catalog {
            version: self.catalog.version,
            stamp: new_stamp(),
            note: String::new(),
            terms: self.base.catalog().terms + self.terms.len() as u64,
            predicates: changed.filter(|predicate| predicate.facts > 0).collect(),
        });
    }
}

impl Snapshot for Overlay<'_> {
    fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    fn meter(&self) -> &Arc<Meter> {
        self.base.meter()
    }

    fn shards(&self) -> Option<u32> {
        self.base.shards()
    }

    fn confirm(&self) -> Result<()> {
        self.base.confirm()
    }

    fn hold(&self) -> Result<()> {
        self.base.hold()
    }

    fn tbox(&self) -> Result<Arc<str>> {
        self.tbox.clone().map_or_else(|| self.base.tbox(), Ok)
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        Ok(self
            .base
            .ids(terms)?
            .into_iter()
            .zip(terms)
            .map(|(id, term)| id.or_else(|| self.terms.find(term)))
            .collect())
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        self.terms.terms(self.base, ids)
    }

    fn select(&self, join: &Join) -> Result<Table> {
        if self.patch.len() == 0 { self.base.select(join) } else { self.base.select_patched(join, &self.patch) }
    }
}

impl Transaction for Overlay<'_> {
    fn insert(&mut self, rows: &Rows<'_>) -> Result<()> {
        let predicates: Vec<_> = rows.predicates.iter().map(|key| Some(self.add_predicate(key))).collect();
        let ids: Vec<_> = self.intern(&rows.terms)?.into_iter().map(Some).collect();
        self.pending.added.extend(rows.by_ids(&predicates, &ids));
        Ok(())
    }

    fn delete(&mut self, rows: &Rows<'_>) -> Result<()> {
        let predicates: Vec<_> = rows.predicates.iter().map(|key| Some(self.predicates.get(key)?.id)).collect();
        let ids = self.ids(&rows.terms)?;
        self.pending.removed.extend(rows.by_ids(&predicates, &ids));
        Ok(())
    }

    fn intern(&mut self, terms: &[Term<'_>]) -> Result<Vec<Id>> {
        let ids = self.base.ids(terms)?.into_iter().zip(terms);
        Ok(ids.map(|(id, term)| id.unwrap_or_else(|| self.terms.intern(term.clone()))).collect())
    }

    fn change(&mut self, key: &str, removed: &[(Id, Id)], added: &[(Id, Id)]) -> Result<()> {
        let predicate = self.add_predicate(key);
        let fact = |&(subject, object): &(Id, Id)| (predicate, subject, object);
        self.pending.removed.extend(removed.iter().map(fact));
        self.pending.added.extend(added.iter().map(fact));
        Ok(())
    }

    fn clear(&mut self) -> Result<()> {
        (self.predicates, self.pending, self.added, self.hidden) = Default::default();
        Ok(())
    }

    fn set_tbox(&mut self, tbox: &str) -> Result<()> {
        self.tbox = Some(tbox.into());
        Ok(())
    }

    fn flush(&mut self) -> Result<Option<Changes>> {
        let Changes { removed: mut removals, added: mut additions } = std::mem::take(&mut self.pending);
        let new = self.new_predicates();
        let may_be_stored = |&&(predicate, subject, object): &&StoredFact| {
            !new.contains(&predicate) && !self.terms.has(subject) && !self.terms.has(object)
        };
        let asked = sorted_set(removals.iter().chain(&additions).filter(may_be_stored).copied().collect());
        let stored = BTreeSet::from_iter(if asked.is_empty() { asked } else { self.base.holds(&asked)? });
        removals.retain(|fact| if stored.contains(fact) { self.hidden.insert(*fact) } else { self.added.remove(fact) });
        additions
            .retain(|fact| if stored.contains(fact) { self.hidden.remove(fact) } else { self.added.insert(*fact) });
        self.patch = Patch::new(&self.added, &self.hidden, new);
        self.recount();
        let mut report = Report::new();
        report.note_removed(removals.into_iter());
        report.note_added(additions.into_iter());
        Ok(report.finish())
    }

    fn commit(self: Box<Self>, _version: u64, _note: &str) -> Result<()> {
        Err(StoreError::Failed("an overlay cannot be committed".into()))
    }
}
