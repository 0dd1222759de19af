//! Writing one knowledge base in PostgreSQL.
//!
//! Terms get their ids as they come. Facts wait in a [`Sorter`] until a flush, so memory does not
//! grow with a load, and they reach the database distinct and in the order of its first index.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::connection::{Connection, CopyRows, query};
use super::predicates::{self, Gains};
use super::schema::{self, Tables};
use super::sharded::Shards;
use super::snapshot::{GIVEN_FACTS, IS_GIVEN, PostgresSnapshot};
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
    snapshot.learn(predicates::all(&snapshot.connection, snapshot.tables.kb)?);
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
        let terms = writing.terms.ids(&self.connection, &self.tables, &rows.terms, is_added)?;
        let sorter = if is_added { &mut writing.additions } else { &mut writing.removals };
        rows.by_ids(&predicates, &terms).try_for_each(|fact| sorter.push(fact))
    }

    fn add_predicates(&mut self, keys: &[String]) -> Result<()> {
        let new: IndexSet<_> = keys.iter().filter(|&key| !self.writing.predicates.contains_key(key)).collect();
        if !new.is_empty() {
            self.learn(predicates::add(&self.connection, self.tables.kb, new.into_iter())?);
        }
        Ok(())
    }

    /// Where the facts are until the next flush.
    fn stored_in(&self) -> Tables {
        if self.writing.is_moving { Tables::new(self.tables.kb, false) } else { self.tables.clone() }
    }

    fn should_move(&self, coming: usize) -> bool {
        let stored = || self.catalog.predicates.iter().map(|predicate| predicate.facts).sum();
        !self.tables.are_own
            && self.writing.additions.len() + coming > LARGE
            && self.catalog.terms.max(stored()) <= MAX_MOVED
    }

    /// Removes the sorted `facts`, or else adds them, and notes those for which that is a change.
    fn patch(
        &self,
        tables: &Tables,
        facts: &[StoredFact],
        removes: bool,
        gains: &mut Gains,
    ) -> Result<Vec<StoredFact>> {
        let fact = &tables.fact;
        let changed = match &tables.shards {
            Some(shards) if removes => shards.remove(&self.connection, facts)?,
            Some(shards) => shards.insert(&self.connection, facts)?,
            None => {
                let change = if removes {
                    format!(
                        "DELETE FROM {fact} WHERE ctid = ANY (ARRAY(SELECT (SELECT ctid FROM {fact} WHERE {IS_GIVEN}) FROM {GIVEN_FACTS}))"
                    )
                } else {
                    format!("INSERT INTO {fact} SELECT * FROM {GIVEN_FACTS} ON CONFLICT DO NOTHING")
                };
                self.with_facts(change + " RETURNING predicate, subject, object", facts)?
            }
        };
        changed.iter().for_each(|fact| *gains.entry(fact.0).or_default() += if removes { -1 } else { 1 });
        Ok(changed)
    }

    /// Adds sorted `facts` that are not there; see [`Connection::copy`] for `frozen`.
    fn copy(&self, tables: &Tables, facts: &[StoredFact], frozen: bool, gains: &mut Gains) -> Result<()> {
        facts.chunk_by(|a, b| a.0 == b.0).for_each(|run| *gains.entry(run[0].0).or_default() += run.len() as i64);
        if let Some(shards) = &tables.shards {
            return shards.copy(&self.connection, facts);
        }
        let mut rows = CopyRows::default();
        for (predicate, subject, object) in facts {
            rows.push([&predicate.0.to_be_bytes(), &subject.0.to_be_bytes(), &object.0.to_be_bytes()]);
        }
        self.connection.copy(&tables.fact, &rows, frozen)
    }

    /// Adds the sorted `facts`. Those with a new term or relation cannot be there, and so can go by the quicker `COPY`.
    fn add(&self, tables: &Tables, facts: &[StoredFact], gains: &mut Gains, report: &mut Report) -> Result<()> {
        let old_predicates: FxHashSet<_> = self.catalog.predicates.iter().map(|predicate| predicate.id).collect();
        let is_new = |&(predicate, subject, object): &StoredFact| {
            subject.number().max(object.term_number()) > self.catalog.terms as usize
                || !old_predicates.contains(&predicate)
        };
        let is_copied = facts.len() > MAX_INSERTED || self.writing.has_bare_shards;
        let (new, others): (Vec<_>, Vec<_>) = facts.iter().partition(|fact| is_copied && is_new(fact));
        self.copy(tables, &new, false, gains)?;
        report.note_added(new.into_iter());
        if !others.is_empty() {
            report.note_added(self.patch(tables, &others, false, gains)?.into_iter());
        }
        Ok(())
    }

    /// Fills the own table of facts with those in the shared one and `additions`, and indexes it.
    fn finish_moving(&self, mut additions: Sorter, gains: &mut Gains) -> Result<()> {
        let take = format!("DELETE FROM fact WHERE {} RETURNING predicate, subject, object", self.tables.its_facts());
        for (predicate, subject, object) in self.connection.rows(query(take))? {
            *gains.entry(PredicateId(predicate)).or_default() -= 1;
            additions.push((PredicateId(predicate), Id(subject), Id(object)))?;
        }
        additions.drain(|facts| self.copy(&self.tables, facts, true, gains))?;
        self.connection.execute(&self.tables.index_the_rest())
    }
}

impl Transaction for PostgresSnapshot<'_, Writing<'_>> {
    fn shard(&mut self, count: u32) -> Result<()> {
        match &self.tables.shards {
            Some(shards) if shards.count == count => return Ok(()),
            Some(shards) => {
                return Err(StoreError::Unsupported(format!(
                    "the knowledge base has {} shards, and that number cannot change; export it into a new one",
                    shards.count
                )));
            }
            None => {}
        }
        self.flush()?;
        let shards = Shards::create(&self.connection, self.tables.kb, count)?;
        shards.take_from(&self.connection, &self.tables)?;
        self.tables = Tables::sharded(self.tables.kb, shards.clone());
        if self.catalog.terms == 0 {
            self.writing.has_bare_shards = true;
            return self.writing.terms.moved_to(&self.connection, &self.tables);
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
            (self.tables, self.writing.is_moving) = (Tables::new(self.tables.kb, true), true);
            self.connection.execute(&self.tables.create())?;
            self.writing.terms.moved_to(&self.connection, &self.tables)?;
        }
        self.add_predicates(&rows.predicates)?;
        self.gather(rows, true)
    }

    fn delete(&mut self, rows: &Rows<'_>) -> Result<()> {
        self.gather(rows, false)
    }

    fn intern(&mut self, terms: &[Term<'_>]) -> Result<Vec<Id>> {
        Ok(self.writing.terms.ids(&self.connection, &self.tables, terms, true)?.into_iter().flatten().collect())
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
        let (Tables { kb, fact, shards, .. }, facts) = (self.stored_in(), self.tables.its_facts());
        match shards {
            Some(shards) => shards.clear(&self.connection)?,
            None => self.connection.execute(&format!("DELETE FROM {fact} WHERE {facts}"))?,
        }
        let reset = "UPDATE predicate SET (facts, counted, subjects, objects) = (0, 0, 0, 0)";
        self.connection.execute(&format!("{reset} WHERE kb = {kb}"))?;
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
            .bind(self.tables.kb)
            .bind(text::escaped(tbox));
        self.connection.rows::<(i32,)>(update).map(drop)
    }

    fn flush(&mut self) -> Result<Option<Changes>> {
        self.writing.terms.flush(&self.connection, &self.tables)?;
        let [removals, additions] = [&mut self.writing.removals, &mut self.writing.additions].map(std::mem::take);
        let (mut gains, mut report) = (Gains::new(), Report::new());
        let (source, is_moving) = (self.stored_in(), std::mem::take(&mut self.writing.is_moving));
        self.writing.patched += if is_moving { 0 } else { removals.len() + additions.len() };
        removals.drain(|facts| {
            report.note_removed(self.patch(&source, facts, true, &mut gains)?.into_iter());
            Ok(())
        })?;
        if is_moving {
            self.finish_moving(additions, &mut gains)?;
        } else {
            additions.drain(|facts| self.add(&source, facts, &mut gains, &mut report))?;
        }
        if let Some(shards) = self.tables.shards.as_ref().filter(|_| self.writing.has_bare_shards) {
            shards.index_the_rest(&self.connection)?;
            self.writing.has_bare_shards = false;
        }
        if !gains.is_empty() {
            self.learn(predicates::update(&self.connection, &self.tables, gains)?);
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
        let update = update.bind(self.tables.kb).bind(self.catalog.stamp as i64).bind(self.catalog.terms as i64);
        self.connection.rows::<(i32,)>(update.bind(text::escaped(note)).bind(version as i64))?;
        let may_have_orphans = self.tables.shards.as_ref().map_or(Ok(false), |shards| shards.seal(&self.connection))?;
        self.connection.commit()?;
        if may_have_orphans && let Err(error) = schema::drop_orphans(&self.connection) {
            tracing::warn!(%error, "the write is committed, but tables that are out of use are left for now");
        }
        if self.writing.patched > LARGE
            && let Err(error) = self.connection.execute(&self.tables.vacuum())
        {
            tracing::warn!(%error, "the write is committed, but its statistics are not fresh");
        }
        Ok(())
    }
}
