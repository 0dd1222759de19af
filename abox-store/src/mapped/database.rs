//! A database that mappings read.

use std::cell::Cell;
use std::sync::Arc;

use sqlx::postgres::PgRow;

use super::Mapping;
use super::locks::{LOCK_TIMEOUT, WAIT_FOR_LOCKS};
use crate::postgres::BEGIN_READING;
use crate::postgres::connection::{Connection, Subject};
use crate::postgres::optimism::Presumption;
use crate::postgres::pool::Pool;
use crate::statement::{Parameter, Statement};
use crate::{Meter, Result, StoreError};

/// The planner keeps its own settings, since it knows these tables. The last two are for optimistic statements, which
/// must take their snapshot only once they have their locks; see `locks`.
const SETTINGS: [(&str, &str); 3] = [
    ("default_transaction_read_only", "on"),
    ("default_transaction_isolation", "read committed"),
    ("lock_timeout", LOCK_TIMEOUT),
];

/// It connects when it is first used.
pub struct Database(Pool);

/// One snapshot of a database, in a transaction that cannot write. While it is optimistic, that is one statement.
pub struct SourceTransaction<'a> {
    connection: Connection<'a>,
    optimism: Option<Optimism>,
    has_read_rows: Cell<bool>,
}

struct Optimism {
    /// That the tables are defined as they were.
    presumption: Presumption,
    /// What starts a transaction, should one be needed.
    begin: String,
}

impl<'a> SourceTransaction<'a> {
    fn new(connection: Connection<'a>) -> Self {
        Self { connection, optimism: None, has_read_rows: Cell::new(false) }
    }

    /// The connection, in a transaction.
    pub(super) fn held(&self) -> Result<&Connection<'a>> {
        if let Some(Optimism { presumption, begin }) = self.unheld() {
            // No stamp shows whether the rows are still those that an earlier statement saw.
            if presumption.proofs() > 0 {
                return Err(StoreError::Outdated);
            }
            presumption.hold(&self.connection, begin)?;
        }
        Ok(&self.connection)
    }

    fn unheld(&self) -> Option<&Optimism> {
        self.optimism.as_ref().filter(|optimism| !optimism.presumption.is_held())
    }

    pub(super) fn has_read_rows(&self) -> bool {
        self.has_read_rows.get()
    }

    pub(super) fn is_utf8(&self) -> bool {
        self.connection.is_utf8()
    }

    pub(super) fn confirm(&self) -> Result<()> {
        self.unheld().map_or(Ok(()), |optimism| optimism.presumption.confirm(&self.connection))
    }

    /// Runs a statement with `width` columns. If it `is_last`, it needs no transaction.
    pub(super) fn stream(
        &self,
        statement: Statement,
        width: usize,
        is_last: bool,
        visit: impl FnMut(&PgRow) -> Result<()>,
    ) -> Result<()> {
        self.has_read_rows.set(true);
        self.connection.meter.log(|| Some(statement.text.clone()));
        match self.unheld().map(|optimism| &optimism.presumption) {
            Some(presumption) if is_last && presumption.proofs() == 0 => {
                presumption.stream(&self.connection, statement, width, visit)
            }
            _ => self.held()?.stream(statement, visit),
        }
    }
}

impl Database {
    /// The database at `url`.
    pub fn new(url: &str) -> Result<Self> {
        Pool::new(url, &SETTINGS).map(Self)
    }

    /// Starts to read it as `mapping` last found it, if reads may be optimistic.
    pub fn begin_optimistic(&self, mapping: &Mapping, meter: &Arc<Meter>) -> Result<Option<SourceTransaction<'_>>> {
        if !mapping.locks.are_all_early() {
            return Ok(None);
        }
        let Some(connection) = Connection::if_optimistic(&self.0, Subject::MappedTables, meter)? else {
            return Ok(None);
        };
        let (select, found) = mapping.catalogue.fingerprint();
        let presumption = Presumption::new(
            &connection,
            format!("({select}) = ($?::text[])[1]"),
            Parameter::texts([found.to_owned()]),
        );
        Ok(Some(SourceTransaction {
            optimism: Some(Optimism { presumption, begin: begin_locked(mapping) }),
            ..SourceTransaction::new(connection)
        }))
    }

    /// Starts to read it, once the tables of `mapping` are locked against being emptied.
    ///
    /// `None` if they are not there to lock any more.
    pub fn begin_locked(&self, mapping: &Mapping, meter: &Arc<Meter>) -> Result<Option<SourceTransaction<'_>>> {
        let begin = begin_locked(mapping);
        loop {
            match Connection::begin(&self.0, &begin, Subject::MappedTables, Arc::clone(meter)) {
                Ok(connection) => return Ok(Some(SourceTransaction::new(connection))),
                Err(StoreError::Locked(_)) => meter.check()?,
                Err(StoreError::Mapping(_)) => return Ok(None),
                Err(error) => return Err(error),
            }
        }
    }

    /// Starts to read it.
    pub fn begin(&self, meter: Arc<Meter>) -> Result<SourceTransaction<'_>> {
        let begin = format!("{BEGIN_READING}; {WAIT_FOR_LOCKS}");
        Connection::begin(&self.0, &begin, Subject::MappedTables, meter).map(SourceTransaction::new)
    }
}

fn begin_locked(mapping: &Mapping) -> String {
    format!("{BEGIN_READING}; {}", mapping.locks.statements())
}
