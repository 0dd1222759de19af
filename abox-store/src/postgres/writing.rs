//! Writing one knowledge base in PostgreSQL.
//!
//! Terms get their ids as they come. Facts wait in a [`Sorter`] until a flush, so memory does not
//! grow with a load, and they reach the database distinct and in the order of its first index.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::connection::{Connection, query};
use super::layout::Layout;
use super::orphans::drop_orphans;
use super::predicates::{self, Gains};
use super::schema::Tables;
use super::sharded::Shards;
use super::snapshot::PostgresSnapshot;
use super::sorter::Sorter;
use super::terms::Interner;
use super::{PostgresStore, text};
use crate::changes::{MAX_REPORTED, Report};
use crate::turns::Turn;
use crate::{Changes, Id, Predicate, PredicateId, Result, Rows, StoreError, StoredFact, Term, Transaction, new_stamp};

/// A write of more facts than this is large.
const LARGE: usize = MAX_REPORTED;
/// So few facts go in one statement, whatever they are.
const MAX_INSERTED: usize = 1000;
/// A knowledge base with more facts or terms stays in the shared tables, as moving reads them all.
const MAX_MOVED: u64 = 500_000;

#[derive(Default)]
pub(super) struct Writing<'a> {
    /// It is given up only after the connection, which comes before it in a [`PostgresSnapshot`].
    _turn: Option<Turn<'a>>,
    /// Also those with no facts left.
    predicates: IndexMap<String, Predicate, FxBuildHasher>,
    terms: Interner,
    removals: Sorter,
    additions: Sorter,
    /// The own tables are new, and the facts go there at the next flush.
    is_moving: bool,
    /// The shards are new and empty, and get their indexes at the next flush.
    has_bare_shards: bool,
    /// How many facts have gone into or out of a table that had its indexes.
    patched: usize,
}

pub(super) fn start<'a>(
    store: &PostgresStore,
    connection: Connection<'a>,
    turn: Turn<'a>,
) -> Result<PostgresSnapshot<'a, Writing<'a>>> {
    let name = turn.name.clone();
    let mut snapshot =
        PostgresSnapshot::open(store, connection, &name, true, Writing { _turn: Some(turn), ..Writing::default() })?;
    snapshot.learn(predicates::all(&snapshot.connection, snapshot.layout.kb())?);
    snapshot.writing.terms = Interner::new(snapshot.catalog.terms as usize);
    Ok(snapshot)
}

impl PostgresSnapshot<'_, Writing<'_>> {
    fn learn(&mut self, predicates: Vec<Predicate>) {
        self.writing.predicates.extend(predicates.into_iter().map(|predicate| (predicate.key.clone(), predicate)));
    }

    fn gather(&mut self, rows: &Rows<'_>, is_added: bool) -> Result<()> {
        let writing = &mut self.writing;
        let predicates: Vec<_> = rows.predicates.iter().map(|key| Some(writing.predicates.get(key)?.id)).collect();
        let terms = writing.terms.ids(&self.connection, &self.layout, &rows.terms, is_added)?;
        let sorter = if is_added { &mut writing.additions } else { &mut writing.removals };
        rows.by_ids(&predicates, &terms).try_for_each(|fact| sorter.push(fact))
    }

    fn add_predicates(&mut self, keys: &[String]) -> Result<()> {
        let new: IndexSet<_> = keys.iter().filter(|&key| !self.writing.predicates.contains_key(key)).collect();
        if !new.is_empty() {
            self.learn(predicates::add(&self.connection, self.layout.kb(), new.into_iter())?);
        }
        Ok(())
    }

    /// Where the facts are until the next flush.
    fn stored_in(&self) -> Layout {
        if self.writing.is_moving { Layout::Plain(Tables::new(self.layout.kb(), false)) } else { self.layout.clone() }
    }

    fn should_move(&self, coming: usize) -> bool {
        let stored = || self.catalog.predicates.iter().map(|predicate| predicate.facts).sum();
        matches!(&self.layout, Layout::Plain(tables) if !tables.are_own)
            && self.writing.additions.len() + coming > LARGE
            && self.catalog.terms.max(stored()) <= MAX_MOVED
    }

    /// Adds sorted `facts` that are not there; see [`Connection::copy`] for `frozen`.
    fn copy(&self, facts: &[StoredFact], frozen: bool, gains: &mut Gains) -> Result<()> {
        predicates::note(gains, facts, 1);
        self.layout.facts().copy(&self.connection, facts, frozen)
    }

    /// Adds the sorted `facts`. Those with a new term or relation cannot be there, and so can go by the quicker `COPY`.
    fn add(&self, facts: &[StoredFact], gains: &mut Gains, report: &mut Report) -> Result<()> {
        let old_predicates: FxHashSet<_> = self.catalog.predicates.iter().map(|predicate| predicate.id).collect();
        let is_new = |&(predicate, subject, object): &StoredFact| {
            subject.number().max(object.term_number()) > self.catalog.terms as usize
                || !old_predicates.contains(&predicate)
        };
        let is_copied = facts.len() > MAX_INSERTED || self.writing.has_bare_shards;
        let (new, others): (Vec<_>, Vec<_>) = facts.iter().partition(|fact| is_copied && is_new(fact));
        self.copy(&new, false, gains)?;
        report.note_added(new.into_iter());
        if !others.is_empty() {
            let added = self.layout.facts().insert(&self.connection, &others)?;
            predicates::note(gains, &added, 1);
            report.note_added(added.into_iter());
        }
        Ok(())
    }

    /// Fills the own table of facts with those in the shared one and `additions`, and indexes it.
    fn finish_moving(&self, mut additions: Sorter, gains: &mut Gains) -> Result<()> {
        let own = Tables::new(self.layout.kb(), true);
        let take = format!("DELETE FROM fact WHERE {} RETURNING predicate, subject, object", own.its_facts());
        for (predicate, subject, object) in self.connection.rows(query(take))? {
            *gains.entry(PredicateId(predicate)).or_default() -= 1;
            additions.push((PredicateId(predicate), Id(subject), Id(object)))?;
        }
        additions.drain(|facts| self.copy(facts, true, gains))?;
        self.connection.execute(&own.index_the_rest())
    }
}

impl Transaction for PostgresSnapshot<'_, Writing<'_>> {
    fn shard(&mut self, count: u32) -> Result<()> {
        let tables = match &self.layout {
            Layout::Plain(tables) => tables.clone(),
            Layout::Sharded(shards) if shards.count == count => return Ok(()),
            Layout::Sharded(shards) => {
                return Err(StoreError::Unsupported(format!(
                    "the knowledge base has {} shards, and that number cannot change; export it into a new one",
                    shards.count
                )));
            }
        };
        self.flush()?;
        let shards = Shards::create(&self.connection, tables.kb, count)?;
        shards.take_from(&self.connection, &tables)?;
        self.layout = Layout::Sharded(shards.clone());
        if self.catalog.terms == 0 {
            self.writing.has_bare_shards = true;
            return self.writing.terms.moved_to(&self.connection, &self.layout);
        }
        self.writing.patched += self.catalog.predicates.iter().map(|predicate| predicate.facts as usize).sum::<usize>();
        self.connection.execute(&shards.index_hashes())?;
        shards.index_the_rest(&self.connection)
    }

    fn insert(&mut self, rows: &Rows<'_>) -> Result<()> {
        if rows.facts.is_empty() {
            return Ok(());
        }
        if self.should_move(rows.facts.len()) {
            let own = Tables::new(self.layout.kb(), true);
            self.connection.execute(&own.create())?;
            (self.layout, self.writing.is_moving) = (Layout::Plain(own), true);
            self.writing.terms.moved_to(&self.connection, &self.layout)?;
        }
        self.add_predicates(&rows.predicates)?;
        self.gather(rows, true)
    }

    fn delete(&mut self, rows: &Rows<'_>) -> Result<()> {
        self.gather(rows, false)
    }

    fn intern(&mut self, terms: &[Term<'_>]) -> Result<Vec<Id>> {
        Ok(self.writing.terms.ids(&self.connection, &self.layout, terms, true)?.into_iter().flatten().collect())
    }

    fn change(&mut self, key: &str, removed: &[(Id, Id)], added: &[(Id, Id)]) -> Result<()> {
        self.add_predicates(&[key.to_owned()])?;
        let Writing { predicates, removals, additions, .. } = &mut self.writing;
        let predicate = predicates[key].id;
        removed.iter().try_for_each(|&(subject, object)| removals.push((predicate, subject, object)))?;
        added.iter().try_for_each(|&(subject, object)| additions.push((predicate, subject, object)))
    }

    fn clear(&mut self) -> Result<()> {
        (self.writing.removals, self.writing.additions) = Default::default();
        self.stored_in().facts().clear(&self.connection)?;
        let reset = "UPDATE predicate SET (facts, counted, subjects, objects) = (0, 0, 0, 0)";
        self.connection.execute(&format!("{reset} WHERE kb = {}", self.layout.kb()))?;
        self.writing.patched += self
            .writing
            .predicates
            .values_mut()
            .map(|predicate| std::mem::take(&mut predicate.facts) as usize)
            .sum::<usize>();
        Ok(())
    }

    fn set_tbox(&mut self, tbox: &str) -> Result<()> {
        let update = sqlx::query_as("UPDATE kb SET tbox = $2 WHERE id = $1 RETURNING id")
            .bind(self.layout.kb())
            .bind(text::escaped(tbox));
        self.connection.rows::<(i32,)>(update).map(drop)
    }

    fn flush(&mut self) -> Result<Option<Changes>> {
        self.writing.terms.flush(&self.connection, &self.layout)?;
        let [removals, additions] = [&mut self.writing.removals, &mut self.writing.additions].map(std::mem::take);
        let (mut gains, mut report) = (Gains::new(), Report::new());
        let (source, is_moving) = (self.stored_in(), std::mem::take(&mut self.writing.is_moving));
        self.writing.patched += if is_moving { 0 } else { removals.len() + additions.len() };
        removals.drain(|facts| {
            let removed = source.facts().remove(&self.connection, facts)?;
            predicates::note(&mut gains, &removed, -1);
            report.note_removed(removed.into_iter());
            Ok(())
        })?;
        if is_moving {
            self.finish_moving(additions, &mut gains)?;
        } else {
            additions.drain(|facts| self.add(facts, &mut gains, &mut report))?;
        }
        if let Some(shards) = self.layout.shards().filter(|_| self.writing.has_bare_shards) {
            shards.index_the_rest(&self.connection)?;
            self.writing.has_bare_shards = false;
        }
        if !gains.is_empty() {
            self.learn(predicates::update(&self.connection, &self.layout, gains)?);
        }
        self.paths = Default::default();
        let catalog = Arc::make_mut(&mut self.catalog);
        catalog.predicates =
            self.writing.predicates.values().filter(|predicate| predicate.facts > 0).cloned().collect();
        (catalog.terms, catalog.stamp) = (self.writing.terms.length as u64, new_stamp());
        Ok(if is_moving { None } else { report.finish() })
    }

    fn commit(self: Box<Self>, version: u64, note: &str) -> Result<()> {
        if self.writing.additions.len() + self.writing.removals.len() > 0 || self.writing.has_bare_shards {
            return Err(StoreError::Failed("a write was committed before it was flushed".into()));
        }
        let update = sqlx::query_as(
            "UPDATE kb SET version = $5, stamp = $2, last_term = $3, note = $4 WHERE id = $1 RETURNING id",
        );
        let update = update.bind(self.layout.kb()).bind(self.catalog.stamp as i64).bind(self.catalog.terms as i64);
        self.connection.rows::<(i32,)>(update.bind(text::escaped(note)).bind(version as i64))?;
        let may_have_orphans = self.layout.shards().map_or(Ok(false), |shards| shards.seal(&self.connection))?;
        self.connection.commit()?;
        if may_have_orphans && let Err(error) = drop_orphans(&self.connection) {
            tracing::warn!(%error, "the write is committed, but tables that are out of use are left for now");
        }
        if self.writing.patched > LARGE
            && let Err(error) = self.connection.execute(&self.layout.vacuum())
        {
            tracing::warn!(%error, "the write is committed, but its statistics are not fresh");
        }
        Ok(())
    }
}
