//! One state of an embedded knowledge base, and reading and writing it.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::EmbeddedStore;
use super::dictionary::Dictionary;
use super::relation::Relation;
use crate::changes::Report;
use crate::evaluate::{self, Links, Scan};
use crate::known_paths::KnownPaths;
use crate::lock::lock;
use crate::plan::Column;
use crate::turns::Turn;
use crate::{
    Catalog, Changes, Id, Join, Meter, Patch, Predicate, PredicateId, Result, Rows, Snapshot, StoreError, Table, Term,
    Transaction, new_stamp,
};

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub catalog: Arc<Catalog>,
    pub tbox: Arc<str>,
    pub dictionary: Dictionary,
    /// By key. A predicate's id is its place here.
    pub relations: IndexMap<Arc<str>, Arc<Relation>, FxBuildHasher>,
}

impl State {
    /// Brings the catalog up to date with the relations.
    pub fn recount(&mut self) {
        let predicates = self.relations.iter().zip(0..).map(|((key, relation), id)| {
            let [facts, subjects, objects] = relation.counts();
            Predicate { id: PredicateId(id), key: key.to_string(), facts, subjects, objects }
        });
        let catalog = Arc::make_mut(&mut self.catalog);
        catalog.predicates = predicates.filter(|predicate| predicate.facts > 0).collect();
        (catalog.terms, catalog.stamp) = (self.dictionary.len() as u64, new_stamp());
    }

    /// The id of `key`, which is added if it is new.
    fn add_predicate(&mut self, key: &str) -> PredicateId {
        let known = self.relations.get_index_of(key);
        PredicateId(known.unwrap_or_else(|| self.relations.insert_full(key.into(), Arc::default()).0) as i32)
    }

    fn relation(&self, predicate: PredicateId) -> &Relation {
        &self.relations[predicate.0 as usize]
    }
}

impl Scan for State {
    fn scan(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Links> {
        let mut links = Vec::new();
        columns.iter().for_each(|column| {
            self.relation(column.predicate).runs(column.from_object, keys, |run| links.extend_from_slice(run))
        });
        Ok(links)
    }

    fn starts(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Vec<Id>> {
        let mut ids = Vec::new();
        columns.iter().for_each(|column| {
            self.relation(column.predicate).runs(column.from_object, keys, |run| ids.push(run[0].0))
        });
        Ok(ids)
    }
}

/// A state in use by one request. `W` is what a writer needs besides.
pub(super) struct EmbeddedSnapshot<W> {
    state: Arc<State>,
    meter: Arc<Meter>,
    paths: KnownPaths,
    writing: W,
}

pub(super) struct Writing<'a> {
    store: &'a EmbeddedStore,
    turn: Turn<'a>,
    before: Arc<State>,
    /// By predicate id.
    pending: Vec<Change>,
    /// What the flushes did, in order.
    applied: Vec<(PredicateId, Change)>,
}

#[derive(Default)]
pub(super) struct Change {
    pub removed: Links,
    pub added: Links,
}

impl<W> EmbeddedSnapshot<W> {
    pub fn new(state: Arc<State>, meter: Arc<Meter>, writing: W) -> Self {
        Self { state, meter, paths: KnownPaths::default(), writing }
    }
}

impl<'a> EmbeddedSnapshot<Writing<'a>> {
    pub fn for_writing(state: Arc<State>, meter: Arc<Meter>, store: &'a EmbeddedStore, turn: Turn<'a>) -> Self {
        Self::new(
            Arc::new(State::clone(&state)),
            meter,
            Writing { store, turn, before: state, pending: Vec::new(), applied: Vec::new() },
        )
    }

    fn pending(&mut self, predicate: PredicateId) -> &mut Change {
        let (pending, place) = (&mut self.writing.pending, predicate.0 as usize);
        if pending.len() <= place {
            pending.resize_with(place + 1, Change::default);
        }
        &mut pending[place]
    }
}

impl<W> Snapshot for EmbeddedSnapshot<W> {
    fn catalog(&self) -> &Arc<Catalog> {
        &self.state.catalog
    }

    fn meter(&self) -> &Arc<Meter> {
        &self.meter
    }

    fn tbox(&self) -> Result<Arc<str>> {
        Ok(Arc::clone(&self.state.tbox))
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        Ok(terms.iter().map(|term| self.state.dictionary.find(term)).collect())
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        let term = |id: &Id| self.state.dictionary.term(id.number()).map(Term::into_owned);
        ids.iter()
            .map(term)
            .collect::<Option<_>>()
            .ok_or_else(|| StoreError::Failed("an id is missing from the dictionary".into()))
    }

    fn select(&self, join: &Join) -> Result<Table> {
        self.meter.log(|| crate::postgres::sql_for(join));
        evaluate::select(&*self.state, &self.meter, &self.paths, join).inspect(|table| self.meter.record(table.len()))
    }

    fn select_patched(&self, join: &Join, patch: &Patch) -> Result<Table> {
        self.meter.log(|| crate::postgres::sql_for(join));
        patch.select(&*self.state, &self.meter, join).inspect(|table| self.meter.record(table.len()))
    }
}

impl Transaction for EmbeddedSnapshot<Writing<'_>> {
    fn insert(&mut self, rows: &Rows<'_>) -> Result<()> {
        if rows.facts.is_empty() {
            return Ok(());
        }
        let state = Arc::make_mut(&mut self.state);
        let predicates: Vec<_> = rows.predicates.iter().map(|key| Some(state.add_predicate(key))).collect();
        let terms: Vec<_> = rows.terms.iter().map(|term| Some(state.dictionary.intern(term))).collect();
        for (predicate, subject, object) in rows.by_ids(&predicates, &terms) {
            self.pending(predicate).added.push((subject, object));
        }
        Ok(())
    }

    fn delete(&mut self, rows: &Rows<'_>) -> Result<()> {
        let predicate = |key: &String| Some(PredicateId(self.state.relations.get_index_of(key.as_str())? as i32));
        let (predicates, terms): (Vec<_>, _) =
            (rows.predicates.iter().map(predicate).collect(), self.ids(&rows.terms)?);
        for (predicate, subject, object) in rows.by_ids(&predicates, &terms) {
            self.pending(predicate).removed.push((subject, object));
        }
        Ok(())
    }

    fn intern(&mut self, terms: &[Term<'_>]) -> Result<Vec<Id>> {
        let dictionary = &mut Arc::make_mut(&mut self.state).dictionary;
        Ok(terms.iter().map(|term| dictionary.intern(term)).collect())
    }

    fn change(&mut self, key: &str, removed: &[(Id, Id)], added: &[(Id, Id)]) -> Result<()> {
        let predicate = Arc::make_mut(&mut self.state).add_predicate(key);
        let pending = self.pending(predicate);
        pending.removed.extend(removed);
        pending.added.extend(added);
        Ok(())
    }

    fn clear(&mut self) -> Result<()> {
        let emptying =
            |relation: &Arc<Relation>| Change { removed: relation.sorted(false).to_vec(), added: Vec::new() };
        self.writing.pending = self.state.relations.values().map(emptying).collect();
        Ok(())
    }

    fn set_tbox(&mut self, tbox: &str) -> Result<()> {
        Arc::make_mut(&mut self.state).tbox = tbox.into();
        Ok(())
    }

    fn flush(&mut self) -> Result<Option<Changes>> {
        let (state, mut report) = (Arc::make_mut(&mut self.state), Report::new());
        for (mut change, id) in self.writing.pending.drain(..).zip(0..) {
            let relation = &mut state.relations[id as usize];
            for facts in [&mut change.removed, &mut change.added] {
                facts.sort_unstable();
                facts.dedup();
            }
            change.removed.retain(|fact| relation.contains(fact));
            change.added.retain(|fact| !relation.contains(fact) || change.removed.binary_search(fact).is_ok());
            if change.removed.is_empty() && change.added.is_empty() {
                continue;
            }
            *relation = Arc::new(relation.changed(&change.removed, &change.added));
            let fact = |&(subject, object): &(Id, Id)| (PredicateId(id), subject, object);
            report.note_removed(change.removed.iter().map(fact));
            report.note_added(change.added.iter().map(fact));
            if self.writing.store.file.is_some() {
                self.writing.applied.push((PredicateId(id), change));
            }
        }
        state.recount();
        self.paths = KnownPaths::default();
        Ok(report.finish())
    }

    fn commit(self: Box<Self>, version: u64, note: &str) -> Result<()> {
        let (mut state, Writing { store, turn, before, applied, .. }) =
            (Arc::unwrap_or_clone(self.state), self.writing);
        let catalog = Arc::make_mut(&mut state.catalog);
        (catalog.version, catalog.note) = (version, note.to_owned());
        state.dictionary.seal();
        let mut file = store.file.as_ref().map(lock);
        file.as_mut().map(|file| file.save(&turn.name, &before, &state, &applied)).transpose()?;
        lock(&store.states).insert(turn.name.clone(), Some(Arc::new(state)));
        Ok(())
    }
}
