//! Statements that need no transaction around them, since each proves that what it was planned for still holds.

use std::cell::Cell;

use sqlx::postgres::PgRow;
use sqlx::{Row, ValueRef};

use super::connection::Connection;
use crate::statement::{Parameter, Statement};
use crate::{Result, StoreError};

/// What an optimistic read takes for granted.
pub(crate) struct Presumption {
    /// A condition in SQL, in which `$?` stands for the parameter.
    condition: String,
    parameter: Parameter,
    /// How many statements have proved it.
    proofs: Cell<usize>,
    /// Whether a transaction has begun, and proved it for good.
    is_held: Cell<bool>,
}

impl Presumption {
    pub fn new(connection: &Connection<'_>, condition: String, parameter: Parameter) -> Self {
        connection.meter.note_optimism(true);
        Self { condition, parameter, proofs: Cell::new(0), is_held: Cell::new(false) }
    }

    pub fn is_held(&self) -> bool {
        self.is_held.get()
    }

    pub fn proofs(&self) -> usize {
        self.proofs.get()
    }

    /// Runs `statement`, which has `width` columns and no null in the first. If the presumption is wrong, PostgreSQL
    /// sends a row of nulls in its place.
    pub fn stream(
        &self,
        connection: &Connection<'_>,
        mut statement: Statement,
        width: usize,
        mut visit: impl FnMut(&PgRow) -> Result<()>,
    ) -> Result<()> {
        statement.parameters.push(self.parameter.clone());
        let condition = self.condition.replace("$?", &format!("${}", statement.parameters.len()));
        let columns = if width == 0 { "1" } else { "*" };
        // With the `OFFSET` it is planned by itself, and so may run in parallel.
        statement.text = format!(
            "WITH presumed (holds) AS MATERIALIZED (SELECT {condition}) \
             SELECT {} WHERE (TABLE presumed) IS NOT TRUE UNION ALL \
             SELECT {columns} FROM (SELECT * FROM ({}) planned OFFSET 0) wanted WHERE (TABLE presumed)",
            vec!["NULL"; width.max(1)].join(", "),
            statement.text
        );
        let (before, mut is_wrong) = (self.proofs(), false);
        connection.stream(statement, |row| {
            is_wrong |= row.try_get_raw(0)?.is_null();
            if is_wrong {
                return Ok(());
            }
            self.proofs.set(before + 1);
            visit(row)
        })?;
        if is_wrong {
            return Err(StoreError::Outdated);
        }
        self.proofs.set(before + 1);
        Ok(())
    }

    /// Proves it, unless a statement has.
    pub fn confirm(&self, connection: &Connection<'_>) -> Result<()> {
        if self.proofs() > 0 { Ok(()) } else { self.prove(connection) }
    }

    fn prove(&self, connection: &Connection<'_>) -> Result<()> {
        let text = format!("SELECT WHERE ({}) IS NOT TRUE", self.condition.replace("$?", "$1"));
        let (statement, mut is_wrong) =
            (Statement { text, parameters: vec![self.parameter.clone()], is_kept: true }, false);
        connection.stream(statement, |_| {
            is_wrong = true;
            Ok(())
        })?;
        if is_wrong {
            return Err(StoreError::Outdated);
        }
        self.proofs.set(self.proofs() + 1);
        Ok(())
    }

    /// Starts a transaction by `begin`, and proves it there.
    pub fn hold(&self, connection: &Connection<'_>, begin: &str) -> Result<()> {
        if !self.is_held() {
            connection.begin_again(begin)?;
            self.prove(connection)?;
            self.is_held.set(true);
            connection.meter.note_optimism(false);
        }
        Ok(())
    }
}
