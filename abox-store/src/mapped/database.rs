//! A database that mappings read.

use std::sync::Arc;

use crate::postgres::connection::{Connection, Subject};
use crate::postgres::pool::Pool;
use crate::{Meter, Result};

/// The planner keeps its own settings, since it knows these tables.
const SETTINGS: [(&str, &str); 1] = [("default_transaction_read_only", "on")];

/// It connects when it is first used.
pub struct Database(Pool);

/// One snapshot of a database, in a transaction that cannot write.
pub struct Session<'a>(pub(super) Connection<'a>);

impl Database {
    /// The database at `url`.
    pub fn new(url: &str) -> Result<Self> {
        Pool::new(url, &SETTINGS).map(Self)
    }

    /// Starts to read it.
    pub fn begin(&self, meter: Arc<Meter>) -> Result<Session<'_>> {
        Connection::begin(&self.0, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", Subject::MappedTables, meter)
            .map(Session)
    }
}
