//! A database that mappings read.

use std::sync::Arc;

use super::Mapping;
use crate::postgres::BEGIN_READING;
use crate::postgres::connection::{Connection, Subject};
use crate::postgres::pool::Pool;
use crate::{Meter, Result, StoreError};

/// The planner keeps its own settings, since it knows these tables.
const SETTINGS: [(&str, &str); 1] = [("default_transaction_read_only", "on")];

/// It connects when it is first used.
pub struct Database(Pool);

/// One snapshot of a database, in a transaction that cannot write.
pub struct SourceTransaction<'a>(pub(super) Connection<'a>);

impl Database {
    /// The database at `url`.
    pub fn new(url: &str) -> Result<Self> {
        Pool::new(url, &SETTINGS).map(Self)
    }

    /// Starts to read it, once the tables of `mapping` are locked against being emptied.
    ///
    /// `None` if they are not there to lock any more.
    pub fn begin_locked(&self, mapping: &Mapping, meter: &Arc<Meter>) -> Result<Option<SourceTransaction<'_>>> {
        let begin = format!("{BEGIN_READING}; {}", mapping.locks.statements());
        loop {
            match Connection::begin(&self.0, &begin, Subject::MappedTables, Arc::clone(meter)) {
                Ok(connection) => return Ok(Some(SourceTransaction(connection))),
                Err(StoreError::Locked(_)) => meter.check()?,
                Err(StoreError::Mapping(_)) => return Ok(None),
                Err(error) => return Err(error),
            }
        }
    }

    /// Starts to read it.
    pub fn begin(&self, meter: Arc<Meter>) -> Result<SourceTransaction<'_>> {
        Connection::begin(&self.0, BEGIN_READING, Subject::MappedTables, meter).map(SourceTransaction)
    }
}
