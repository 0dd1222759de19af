//! Reading one knowledge base in PostgreSQL.

use std::sync::{Arc, PoisonError};

use rustc_hash::FxHashMap;
use sqlx::Row;

use super::connection::{Connection, query};
use super::schema::Tables;
use super::{PostgresStore, sql, terms, text};
use crate::evaluate::{self, BySelect, KnownPaths};
use crate::{
    Catalog, Id, Join, Meter, Predicate, PredicateId, Result, Snapshot, StoreError, Table, Term, Visitor,
    visit_in_parts,
};

const CACHED_CATALOGS: usize = 64;
const PAGE: usize = 10_000;
/// Planning a larger join would take PostgreSQL longer than solving it in parts takes us.
const MAX_STATEMENT_SIZE: u64 = 400;
/// PostgreSQL would find the inner paths again for each row of the outer ones.
const MAX_PATH_DEPTH: u32 = 1;

/// A knowledge base in use by one request. `W` is what a writer needs besides.
pub(super) struct Session<W> {
    pub connection: Connection,
    pub tables: Tables,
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
            "SELECT id, version, stamp, last_term, has_own_tables FROM kb WHERE name = $1 FOR UPDATE"
        } else {
            "SELECT id, version, stamp, last_term, has_own_tables FROM kb WHERE name = $1"
        };
        let found: Vec<(i32, i64, i64, i64, bool)> = connection.rows(sqlx::query_as(select).bind(name))?;
        let &(kb, version, stamp, terms, are_own) =
            found.first().ok_or_else(|| StoreError::NotFound(name.to_owned()))?;
        let catalogs = || store.catalogs.lock().unwrap_or_else(PoisonError::into_inner);
        let known = catalogs().get(&(stamp as u64)).cloned();
        let catalog = match known {
            Some(catalog) => catalog,
            None => {
                let note = text_column(&connection, "SELECT note FROM kb WHERE id = $1", kb)?;
                let predicates =
                    predicates(&connection, kb)?.into_iter().filter(|predicate| predicate.facts > 0).collect();
                let catalog = Arc::new(Catalog {
                    version: version as u64,
                    stamp: stamp as u64,
                    terms: terms as u64,
                    note,
                    predicates,
                });
                let mut catalogs = catalogs();
                if catalogs.len() >= CACHED_CATALOGS {
                    catalogs.shift_remove_index(0);
                }
                catalogs.insert(catalog.stamp, Arc::clone(&catalog));
                catalog
            }
        };
        Ok(Self { connection, tables: Tables::new(kb, are_own), catalog, paths: KnownPaths::default(), writer })
    }
}

fn is_one_statement(join: &Join) -> bool {
    !join.is_empty() && join.size() <= MAX_STATEMENT_SIZE && join.path_depth() <= MAX_PATH_DEPTH
}

fn missing_term() -> StoreError {
    StoreError::Failed("an id is missing from the dictionary".into())
}

fn text_column(connection: &Connection, select: &'static str, kb: i32) -> Result<String> {
    Ok(connection
        .rows::<(String,)>(sqlx::query_as(select).bind(kb))?
        .pop()
        .map(|(text,)| text::unescaped(text).into_owned())
        .unwrap_or_default())
}

pub(super) const PREDICATE_COLUMNS: &str = "id, key, facts, counted, subjects, objects";

pub(super) fn predicate((id, key, facts, counted, subjects, objects): (i32, String, i64, i64, i64, i64)) -> Predicate {
    let scaled = |count: i64| (count as f64 * facts as f64 / counted.max(1) as f64).ceil() as u64;
    let (id, key) = (PredicateId(id), text::unescaped(key).into_owned());
    Predicate { id, key, facts: facts as u64, subjects: scaled(subjects), objects: scaled(objects) }
}

/// Also those with no facts left.
pub(super) fn predicates(connection: &Connection, kb: i32) -> Result<Vec<Predicate>> {
    let select = query(format!("SELECT {PREDICATE_COLUMNS} FROM predicate WHERE kb = $1 ORDER BY id"));
    Ok(connection.rows(select.bind(kb))?.into_iter().map(predicate).collect())
}

impl<W> Snapshot for Session<W> {
    fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    fn meter(&self) -> &Arc<Meter> {
        &self.connection.meter
    }

    fn tbox(&self) -> Result<Arc<str>> {
        text_column(&self.connection, "SELECT tbox FROM kb WHERE id = $1", self.tables.kb).map(Arc::from)
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        let hashes: Vec<_> = terms.iter().map(|term| text::hash(self.tables.kb, term)).collect();
        terms::ids_by_hash(&self.connection, &self.tables, &hashes)
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let Tables { kb, term, .. } = &self.tables;
        let select = format!("SELECT a, (SELECT text FROM {term} WHERE kb = $1 AND id = a) FROM unnest($2) a");
        let wanted = crate::plan::sorted_set(ids.iter().map(|id| id.0).collect());
        let texts: FxHashMap<i64, Option<String>> =
            self.connection.rows(query(select).bind(kb).bind(wanted))?.into_iter().collect();
        let term = |id: &Id| Some(Term { kind: id.kind(), text: text::unescaped(texts.get(&id.0)?.clone()?) });
        ids.iter().map(term).collect::<Option<_>>().ok_or_else(missing_term)
    }

    fn select(&self, join: &Join) -> Result<Table> {
        if !is_one_statement(join) {
            return evaluate::select(&BySelect(|part: &Join| self.select(part)), self.meter(), &self.paths, join);
        }
        let (mut table, mut cells) = (Table::new(join.output.len()), Vec::new());
        self.connection.stream(sql::ids(&self.tables, join), |row| {
            (0..join.output.len()).try_for_each(|place| row.try_get_unchecked(place).map(|id| cells.push(Id(id))))?;
            table.push(cells.drain(..));
            Ok(())
        })?;
        Ok(table)
    }

    fn select_terms(&self, join: &Join, visit: &mut Visitor<'_>) -> Result<()> {
        if !is_one_statement(join) {
            return visit_in_parts(self, join, visit);
        }
        self.connection.stream(sql::terms(&self.tables, self.catalog.terms, join), |row| {
            let term = |place: usize| {
                let text = row.try_get_unchecked::<Option<&str>, _>(2 * place + 1)?.ok_or_else(missing_term)?;
                Ok(Term { kind: Id(row.try_get_unchecked(2 * place)?).kind(), text: text::unescaped(text) })
            };
            visit(&(0..join.output.len()).map(term).collect::<Result<Vec<_>>>()?)
        })
    }

    fn page(&self, predicate: PredicateId, last: Option<(Id, Id)>) -> Result<Vec<(Id, Id)>> {
        let select = format!(
            "SELECT subject, object FROM {} WHERE predicate = $1 AND subject > 0 AND subject >= $2 AND (subject, object) > ($2, $3) \
             ORDER BY subject, object LIMIT {PAGE}",
            self.tables.fact
        );
        let (Id(subject), Id(object)) = last.unwrap_or_default();
        let rows = self.connection.rows(query(select).bind(predicate.0).bind(subject).bind(object))?;
        Ok(rows.into_iter().map(|(subject, object)| (Id(subject), Id(object))).collect())
    }
}
