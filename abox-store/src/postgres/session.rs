//! Reading one knowledge base in PostgreSQL.

use std::sync::{Arc, PoisonError};

use rustc_hash::FxHashMap;

use super::connection::Connection;
use super::text::{self, TermHash};
use super::{PostgresStore, sql};
use crate::evaluate::{self, BySelect, KnownPaths};
use crate::{Catalog, Id, Join, Meter, Predicate, PredicateId, Result, Snapshot, StoreError, Table, Term};

const CACHED_CATALOGS: usize = 64;
const PAGE: usize = 10_000;
/// Planning a larger join would take PostgreSQL longer than solving it in parts takes us.
const MAX_STATEMENT_SIZE: u64 = 400;
/// PostgreSQL would find the inner paths again for each row of the outer ones.
const MAX_PATH_DEPTH: u32 = 1;

/// A knowledge base in use by one request. `W` is what a writer needs besides.
pub(super) struct Session<W> {
    pub connection: Connection,
    pub kb: i32,
    pub catalog: Arc<Catalog>,
    pub paths: KnownPaths,
    pub writer: W,
}

impl<W> Session<W> {
    pub fn open(
        store: &PostgresStore,
        connection: Connection,
        name: &str,
        for_update: bool,
        writer: W,
    ) -> Result<Self> {
        let select = if for_update {
            "SELECT id, version, stamp FROM kb WHERE name = $1 FOR UPDATE"
        } else {
            "SELECT id, version, stamp FROM kb WHERE name = $1"
        };
        let found: Vec<(i32, i64, i64)> = connection.rows(sqlx::query_as(select).bind(name))?;
        let &(kb, version, stamp) = found.first().ok_or_else(|| StoreError::NotFound(name.to_owned()))?;
        let catalogs = || store.catalogs.lock().unwrap_or_else(PoisonError::into_inner);
        let known = catalogs().get(&(stamp as u64)).cloned();
        let catalog = match known {
            Some(catalog) => catalog,
            None => {
                let note = text_column(&connection, "SELECT note FROM kb WHERE id = $1", kb)?;
                let predicates =
                    predicates(&connection, kb)?.into_iter().filter(|predicate| predicate.facts > 0).collect();
                let catalog = Arc::new(Catalog { version: version as u64, stamp: stamp as u64, note, predicates });
                let mut catalogs = catalogs();
                if catalogs.len() >= CACHED_CATALOGS {
                    catalogs.shift_remove_index(0);
                }
                catalogs.insert(catalog.stamp, Arc::clone(&catalog));
                catalog
            }
        };
        Ok(Self { connection, kb, catalog, paths: KnownPaths::default(), writer })
    }

    pub fn ids_by_hash(&self, hashes: &[TermHash]) -> Result<Vec<Option<Id>>> {
        // The hash covers the knowledge base.
        let select = "SELECT place, id FROM unnest($1) WITH ORDINALITY AS wanted (hash, place), \
            LATERAL (SELECT id FROM term WHERE term.hash = wanted.hash LIMIT 1) found";
        let mut ids = vec![None; hashes.len()];
        if !hashes.is_empty() {
            for (place, id) in self.connection.rows::<(i64, i64)>(sqlx::query_as(select).bind(hashes))? {
                ids[place as usize - 1] = Some(Id(id));
            }
        }
        Ok(ids)
    }
}

fn text_column(connection: &Connection, select: &'static str, kb: i32) -> Result<String> {
    Ok(connection
        .rows::<(String,)>(sqlx::query_as(select).bind(kb))?
        .pop()
        .map(|(text,)| text::unescaped(text))
        .unwrap_or_default())
}

/// Also those with no facts left.
pub(super) fn predicates(connection: &Connection, kb: i32) -> Result<Vec<Predicate>> {
    let rows: Vec<(i32, String, i64)> =
        connection.rows(sqlx::query_as("SELECT id, key, facts FROM predicate WHERE kb = $1 ORDER BY id").bind(kb))?;
    Ok(rows
        .into_iter()
        .map(|(id, key, facts)| Predicate { id: PredicateId(id), key: text::unescaped(key), facts: facts as u64 })
        .collect())
}

impl<W> Snapshot for Session<W> {
    fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    fn meter(&self) -> &Arc<Meter> {
        &self.connection.meter
    }

    fn tbox(&self) -> Result<Arc<str>> {
        text_column(&self.connection, "SELECT tbox FROM kb WHERE id = $1", self.kb).map(Arc::from)
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        self.ids_by_hash(&terms.iter().map(|term| text::hash(self.kb, term)).collect::<Vec<_>>())
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let select = "SELECT id, text FROM term WHERE kb = $1 AND id = ANY ($2)";
        let wanted = crate::plan::sorted_set(ids.iter().map(|id| id.0).collect());
        let texts: FxHashMap<i64, String> =
            self.connection.rows(sqlx::query_as(select).bind(self.kb).bind(wanted))?.into_iter().collect();
        let term = |id: &Id| Some(Term { kind: id.kind(), text: text::unescaped(texts.get(&id.0)?.clone()).into() });
        ids.iter()
            .map(term)
            .collect::<Option<_>>()
            .ok_or_else(|| StoreError::Failed("an id is missing from the dictionary".into()))
    }

    fn select(&self, join: &Join) -> Result<Table> {
        match () {
            () if join.is_empty() => Ok(Table::new(join.output.len())),
            () if join.size() > MAX_STATEMENT_SIZE || join.path_depth() > MAX_PATH_DEPTH => {
                evaluate::select(&BySelect(|part: &Join| self.select(part)), self.meter(), &self.paths, join)
            }
            () => self.connection.table(sql::statement(self.kb, join), join.output.len()),
        }
    }

    fn page(&self, predicate: PredicateId, last: Option<(Id, Id)>) -> Result<Vec<(Id, Id)>> {
        let (predicate, (Id(subject), Id(object))) = (predicate.0, last.unwrap_or_default());
        let select = format!(
            "SELECT subject, object FROM fact WHERE predicate = {predicate} AND subject > 0 AND (object, subject) > ({object}, {subject}) ORDER BY object, subject LIMIT {PAGE}"
        );
        Ok(self.connection.table(select, 2)?.rows().map(|row| (row[0], row[1])).collect())
    }
}
