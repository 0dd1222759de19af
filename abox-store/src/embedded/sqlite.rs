//! The file behind the embedded store. Each write is one SQLite transaction.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use rusqlite::{Connection, params};

use super::relation::Relation;
use super::state::{Change, State};
use crate::{Catalog, Id, PredicateId, Result, StoreError, Term};

/// Kept in SQLite's `user_version`. Format 2 has the tables of format 1. It keeps out the releases that spell values
/// in another way.
const FORMAT: i64 = 2;

const SCHEMA: &str = "
    BEGIN;
    CREATE TABLE kb (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, version INTEGER NOT NULL, tbox TEXT NOT NULL, note TEXT NOT NULL);
    CREATE TABLE predicate (kb INTEGER, id INTEGER, key TEXT NOT NULL, PRIMARY KEY (kb, id)) WITHOUT ROWID;
    CREATE TABLE term (kb INTEGER, id INTEGER, text TEXT NOT NULL, PRIMARY KEY (kb, id)) WITHOUT ROWID;
    CREATE TABLE fact (kb INTEGER, predicate INTEGER, subject INTEGER, object INTEGER, PRIMARY KEY (kb, predicate, subject, object)) WITHOUT ROWID;
    PRAGMA user_version = 2;
    COMMIT;";

pub(super) struct File {
    connection: Connection,
    /// Held while the store is open. Two processes would each miss the other's writes.
    _lock: fs::File,
}

impl File {
    pub fn open(folder: &Path) -> Result<Self> {
        let failed = |error: &dyn std::fmt::Display| {
            StoreError::Failed(format!("cannot open the store in {}: {error}", folder.display()))
        };
        let lock = fs::create_dir_all(folder)
            .and_then(|()| fs::File::create(folder.join("dlog.lock")))
            .map_err(|error| failed(&error))?;
        lock.try_lock().map_err(|error| match error {
            fs::TryLockError::WouldBlock => {
                StoreError::Unavailable(format!("the store in {} is in use by another process", folder.display()))
            }
            fs::TryLockError::Error(error) => failed(&error),
        })?;
        let connection = Connection::open(folder.join("dlog.sqlite")).map_err(|error| failed(&error))?;
        match connection.pragma_query_value(None, "user_version", |row| row.get(0)).map_err(|error| failed(&error))? {
            0 => connection.execute_batch(SCHEMA)?,
            1 => connection.pragma_update(None, "user_version", FORMAT)?,
            FORMAT => {}
            newer => {
                return Err(failed(&format!("its format is {newer}, and this version of dlog reads up to {FORMAT}")));
            }
        }
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 4000000;",
        )?;
        Ok(Self { connection, _lock: lock })
    }

    pub fn names(&self) -> Result<Vec<String>> {
        Ok(self
            .connection
            .prepare("SELECT name FROM kb")?
            .query_map([], |row| row.get(0))?
            .collect::<Result<_, _>>()?)
    }

    pub fn load(&self, name: &str) -> Result<State> {
        let (kb, version, tbox, note): (i64, i64, String, String) =
            self.connection
                .query_row("SELECT id, version, tbox, note FROM kb WHERE name = ?", [name], |row| row.try_into())?;
        let mut state = State {
            catalog: Arc::new(Catalog { version: version as u64, note, ..Catalog::default() }),
            tbox: tbox.into(),
            ..State::default()
        };
        let mut terms = self.connection.prepare("SELECT id, text FROM term WHERE kb = ? ORDER BY id")?;
        for term in terms.query_map([kb], |row| row.try_into())? {
            let (id, text): (i64, String) = term?;
            if state.dictionary.intern(&Term { kind: Id(id).kind(), text: text.into() }) != Id(id) {
                return Err(StoreError::Failed(format!(
                    "the store is damaged: the terms of {name:?} have a gap before {id}"
                )));
            }
        }
        state.dictionary.seal();
        let mut predicates = self.connection.prepare("SELECT id, key FROM predicate WHERE kb = ? ORDER BY id")?;
        let mut facts = self.connection.prepare("SELECT subject, object FROM fact WHERE kb = ? AND predicate = ?")?;
        for predicate in predicates.query_map([kb], |row| row.try_into())? {
            let (id, key): (i64, String) = predicate?;
            let facts =
                facts.query_map([kb, id], |row| Ok((Id(row.get(0)?), Id(row.get(1)?))))?.collect::<Result<_, _>>()?;
            state.relations.insert(key.into(), Arc::new(Relation::new(facts)));
        }
        state.recount();
        Ok(state)
    }

    pub fn save(&mut self, name: &str, before: &State, after: &State, changes: &[(PredicateId, Change)]) -> Result<()> {
        let transaction = self.connection.transaction()?;
        let upsert = "INSERT INTO kb (name, version, tbox, note) VALUES (?1, ?2, '', ?3) ON CONFLICT (name) DO UPDATE SET version = ?2, note = ?3 RETURNING id";
        let kb: i64 =
            transaction
                .query_row(upsert, params![name, after.catalog.version as i64, after.catalog.note], |row| row.get(0))?;
        if !Arc::ptr_eq(&before.tbox, &after.tbox) {
            transaction.execute("UPDATE kb SET tbox = ? WHERE id = ?", params![&*after.tbox, kb])?;
        }
        for (key, id) in after.relations.keys().zip(0_i64..).skip(before.relations.len()) {
            transaction.prepare_cached("INSERT INTO predicate VALUES (?, ?, ?)")?.execute(params![kb, id, &**key])?;
        }
        {
            let mut insert_term = transaction.prepare("INSERT INTO term VALUES (?, ?, ?)")?;
            for (number, term) in
                (before.dictionary.len() + 1..).map_while(|number| Some((number, after.dictionary.term(number)?)))
            {
                insert_term.execute(params![kb, Id::new(number, term.kind).0, &*term.text])?;
            }
            let mut delete = transaction
                .prepare("DELETE FROM fact WHERE kb = ? AND predicate = ? AND subject = ? AND object = ?")?;
            let mut insert = transaction.prepare("INSERT INTO fact VALUES (?, ?, ?, ?)")?;
            for (predicate, change) in changes {
                for (statement, facts) in [(&mut delete, &change.removed), (&mut insert, &change.added)] {
                    facts.iter().try_for_each(|(subject, object)| {
                        statement.execute([kb, predicate.0.into(), subject.0, object.0]).map(drop)
                    })?;
                }
            }
        }
        Ok(transaction.commit()?)
    }

    pub fn remove(&mut self, name: &str) -> Result<()> {
        let transaction = self.connection.transaction()?;
        for table in ["fact", "term", "predicate"] {
            transaction
                .execute(&format!("DELETE FROM {table} WHERE kb = (SELECT id FROM kb WHERE name = ?)"), [name])?;
        }
        transaction.execute("DELETE FROM kb WHERE name = ?", [name])?;
        Ok(transaction.commit()?)
    }
}
