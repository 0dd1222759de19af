//! Writing one knowledge base in PostgreSQL.
//!
//! Rows are gathered in batches. For each batch the new terms are copied into `term`, and the facts
//! as ids into a temporary table. A flush moves them from there, so memory does not grow with a load.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::connection::Connection;
use super::session::{self, Session};
use super::{PostgresStore, text};
use crate::{
    Id, MAX_REPORTED_FACTS, Predicate, PredicateId, Result, Row, StoreError, StoredFact, Term, Transaction, new_stamp,
};

const BATCH_FACTS: usize = 200_000;
const BATCH_BYTES: usize = 32 << 20;
/// A write this large leaves fresh statistics behind, and a visibility map that lets the indexes answer alone.
const ANALYZE_FROM: usize = 100_000;

#[derive(Default)]
pub(super) struct Writer {
    predicates: IndexMap<String, Predicate, FxBuildHasher>,
    last_term: usize,
    batch: Batch,
    /// How many removals and additions wait in the temporary table.
    staged: [usize; 2],
    written: usize,
}

#[derive(Default)]
struct Batch {
    keys: IndexSet<String, FxBuildHasher>,
    /// By kind, the texts, each with whether an addition needs the term.
    terms: [IndexMap<String, bool, FxBuildHasher>; 3],
    /// Whether it is an addition, a place in `keys`, and two ids made of places in `terms`.
    facts: Vec<(bool, usize, Id, Id)>,
    bytes: usize,
}

impl Batch {
    fn local_id(&mut self, term: &Term<'_>, is_added: bool) -> Id {
        let terms = &mut self.terms[term.kind as usize - 1];
        let place = terms.get_index_of(&*term.text).unwrap_or_else(|| {
            self.bytes += term.text.len();
            terms.insert_full(term.text.to_string(), false).0
        });
        terms[place] |= is_added;
        Id::new(place, term.kind)
    }
}

pub(super) fn start(store: &PostgresStore, connection: Connection, name: &str) -> Result<Session<Writer>> {
    let mut session = Session::open(store, connection, name, true, Writer::default())?;
    let predicates = session::predicates(&session.connection, session.kb)?;
    session.writer.predicates = predicates.into_iter().map(|predicate| (predicate.key.clone(), predicate)).collect();
    let last: Vec<(i64,)> =
        session.connection.rows(sqlx::query_as("SELECT last_term FROM kb WHERE id = $1").bind(session.kb))?;
    session.writer.last_term = last.first().map_or(0, |last| last.0 as usize);
    Ok(session)
}

/// Appends a row in COPY's binary format.
fn copy_row<const N: usize>(buffer: &mut Vec<u8>, fields: [&[u8]; N]) {
    buffer.extend((N as i16).to_be_bytes());
    for field in fields {
        buffer.extend((field.len() as i32).to_be_bytes());
        buffer.extend(field);
    }
}

impl Session<Writer> {
    fn gather(&mut self, row: &Row<'_>, is_added: bool) -> Result<()> {
        let batch = &mut self.writer.batch;
        let key = batch
            .keys
            .get_index_of(row.predicate)
            .unwrap_or_else(|| batch.keys.insert_full(row.predicate.to_owned()).0);
        let (subject, object) = (
            batch.local_id(&row.subject, is_added),
            row.object.as_ref().map_or(Id::NONE, |object| batch.local_id(object, is_added)),
        );
        batch.facts.push((is_added, key, subject, object));
        if batch.facts.len() < BATCH_FACTS && batch.bytes < BATCH_BYTES { Ok(()) } else { self.stage() }
    }

    fn stage(&mut self) -> Result<()> {
        let batch = std::mem::take(&mut self.writer.batch);
        if batch.facts.is_empty() {
            return Ok(());
        }
        self.add_predicates(&batch)?;
        let predicates: Vec<_> =
            batch.keys.iter().map(|key| self.writer.predicates.get(key).map(|predicate| predicate.id.0)).collect();
        let ids = self.add_terms(&batch)?;
        let id =
            |local: Id| if local == Id::NONE { Some(local) } else { ids[local.kind() as usize - 1][local.number()] };
        self.connection.execute("CREATE TEMPORARY TABLE IF NOT EXISTS staged (is_added boolean, predicate integer, subject bigint, object bigint)".into())?;
        let mut rows = Vec::new();
        for &(is_added, key, subject, object) in &batch.facts {
            if let (Some(predicate), Some(Id(subject)), Some(Id(object))) = (predicates[key], id(subject), id(object)) {
                copy_row(
                    &mut rows,
                    [&[u8::from(is_added)], &predicate.to_be_bytes(), &subject.to_be_bytes(), &object.to_be_bytes()],
                );
                self.writer.staged[usize::from(is_added)] += 1;
            }
        }
        self.connection.copy("staged", &rows)
    }

    fn add_predicates(&mut self, batch: &Batch) -> Result<()> {
        let used: IndexSet<_, FxBuildHasher> = batch.facts.iter().filter(|fact| fact.0).map(|fact| fact.1).collect();
        let new: Vec<_> = used
            .iter()
            .map(|&key| &batch.keys[key])
            .filter(|&key| !self.writer.predicates.contains_key(key))
            .map(|key| text::escaped(key).into_owned())
            .collect();
        if !new.is_empty() {
            let insert = sqlx::query_as("INSERT INTO predicate (kb, key) SELECT $1, unnest($2) RETURNING id, key")
                .bind(self.kb)
                .bind(new);
            for (id, key) in self.connection.rows::<(i32, String)>(insert)? {
                let key = text::unescaped(key);
                self.writer.predicates.insert(key.clone(), Predicate { id: PredicateId(id), key, facts: 0 });
            }
        }
        Ok(())
    }

    /// The ids of the batch's terms, by kind. Only a term that is just being removed may have none.
    fn add_terms(&mut self, batch: &Batch) -> Result<Vec<Vec<Option<Id>>>> {
        let (mut rows, mut all, is_first) = (Vec::new(), Vec::new(), self.writer.last_term == 0);
        for (terms, kind) in batch.terms.iter().zip(1..) {
            let kind = Id(kind).kind();
            let hashes: Vec<_> =
                terms.keys().map(|text| text::hash(self.kb, &Term { kind, text: text.into() })).collect();
            let mut ids = if is_first { vec![None; hashes.len()] } else { self.ids_by_hash(&hashes)? };
            for ((id, hash), (text, _)) in
                ids.iter_mut().zip(&hashes).zip(terms).filter(|((id, _), (_, is_added))| id.is_none() && **is_added)
            {
                self.writer.last_term += 1;
                let new = id.insert(Id::new(self.writer.last_term, kind));
                copy_row(
                    &mut rows,
                    [&self.kb.to_be_bytes(), &new.0.to_be_bytes(), hash, text::escaped(text).as_bytes()],
                );
            }
            all.push(ids);
        }
        if !rows.is_empty() {
            self.connection.copy("term", &rows)?;
        }
        Ok(all)
    }

    /// Runs a statement that returns changed facts, and adjusts the counts of their predicates.
    fn apply(&mut self, change: &str, sign: i64, listed: bool) -> Result<Vec<StoredFact>> {
        let result = if listed {
            "SELECT predicate, subject, object, 1 FROM changed"
        } else {
            "SELECT predicate, 0, 0, count(*) FROM changed GROUP BY predicate"
        };
        let changed = self
            .connection
            .table(format!("WITH changed AS ({change} RETURNING predicate, subject, object) {result}"), 4)?;
        let mut counts = IndexMap::<i32, i64, FxBuildHasher>::default();
        changed.rows().for_each(|row| *counts.entry(row[0].0 as i32).or_default() += sign * row[3].0);
        for predicate in self.writer.predicates.values_mut() {
            predicate.facts = predicate.facts.saturating_add_signed(counts.get(&predicate.id.0).copied().unwrap_or(0));
        }
        let update = "UPDATE predicate SET facts = facts + change FROM unnest($2, $3) AS counts (id, change) WHERE kb = $1 AND predicate.id = counts.id RETURNING 0";
        let (ids, changes): (Vec<_>, Vec<_>) = counts.into_iter().unzip();
        self.connection.rows::<(i32,)>(sqlx::query_as(update).bind(self.kb).bind(ids).bind(changes))?;
        Ok(changed.rows().map(|row| (PredicateId(row[0].0 as i32), row[1], row[2])).collect())
    }
}

impl Transaction for Session<Writer> {
    fn insert(&mut self, row: &Row<'_>) -> Result<()> {
        self.gather(row, true)
    }

    fn delete(&mut self, row: &Row<'_>) -> Result<()> {
        self.gather(row, false)
    }

    fn set_tbox(&mut self, tbox: &str) -> Result<()> {
        let update = sqlx::query_as("UPDATE kb SET tbox = $2 WHERE id = $1 RETURNING id")
            .bind(self.kb)
            .bind(text::escaped(tbox));
        self.connection.rows::<(i32,)>(update).map(drop)
    }

    fn flush(&mut self) -> Result<Option<Vec<StoredFact>>> {
        self.stage()?;
        let (kb, [removals, additions]) = (self.kb, std::mem::take(&mut self.writer.staged));
        let stored = format!(
            "FROM fact WHERE kb = {kb} AND subject = s.subject AND predicate = s.predicate AND object = s.object OFFSET 0"
        );
        if removals > 0 {
            let rows =
                format!("SELECT found.ctid FROM staged s, LATERAL (SELECT ctid {stored}) found WHERE NOT is_added");
            self.apply(&format!("DELETE FROM fact WHERE ctid = ANY (ARRAY({rows}))"), -1, false)?;
        }
        let (listed, mut new) = (additions <= MAX_REPORTED_FACTS, Vec::new());
        if additions > 0 {
            let is_new = if self.catalog.predicates.is_empty() {
                String::new()
            } else {
                format!("AND NOT EXISTS (SELECT {stored})")
            };
            let rows = format!(
                "SELECT DISTINCT {kb}, subject, predicate, object FROM staged s WHERE is_added {is_new} ORDER BY subject, predicate, object"
            );
            new = self.apply(&format!("INSERT INTO fact (kb, subject, predicate, object) {rows}"), 1, listed)?;
        }
        if removals + additions > 0 {
            self.connection.execute("TRUNCATE staged".into())?;
        }
        self.writer.written += removals + additions;
        self.paths = Default::default();
        let catalog = Arc::make_mut(&mut self.catalog);
        (catalog.predicates, catalog.stamp) =
            (self.writer.predicates.values().filter(|predicate| predicate.facts > 0).cloned().collect(), new_stamp());
        Ok(listed.then_some(new))
    }

    fn commit(self: Box<Self>, note: &str) -> Result<()> {
        if self.writer.staged != [0, 0] {
            return Err(StoreError::Failed("a write was committed before it was flushed".into()));
        }
        let update = sqlx::query_as(
            "UPDATE kb SET version = version + 1, stamp = $2, last_term = $3, note = $4 WHERE id = $1 RETURNING id",
        );
        self.connection.rows::<(i32,)>(
            update
                .bind(self.kb)
                .bind(self.catalog.stamp as i64)
                .bind(self.writer.last_term as i64)
                .bind(text::escaped(note)),
        )?;
        self.connection.commit()?;
        if self.writer.written >= ANALYZE_FROM
            && let Err(error) = self.connection.execute("VACUUM (ANALYZE, SKIP_LOCKED, INDEX_CLEANUP off) fact".into())
        {
            tracing::warn!(%error, "the write is committed, but its statistics are not fresh");
        }
        Ok(())
    }
}
