//! A database that mappings read.

use std::sync::Arc;

use crate::postgres::connection::{Connection, Subject};
use crate::postgres::pool::{self, Pool};
use crate::{Meter, Result};

/// The planner keeps its own settings, since it knows these tables. Compiling would take longer than most statements.
const SETTINGS: [(&str, &str); 4] = [
    ("default_transaction_read_only", "on"),
    ("jit", "off"),
    ("client_min_messages", "warning"),
    ("client_connection_check_interval", "200"),
];

/// It connects when it is first used.
pub struct Database(Pool);

/// One snapshot of a database, in a transaction that cannot write.
pub struct Session<'a>(pub(super) Connection<'a>);

impl Database {
    /// The database at `url`.
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self(Pool::new(pool::options(url)?.options(SETTINGS))))
    }

    /// Starts to read it.
    pub fn begin(&self, meter: Arc<Meter>) -> Result<Session<'_>> {
        Connection::begin(&self.0, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", Subject::MappedTables, meter)
            .map(Session)
    }
}
