//! The columns of a table or query, as PostgreSQL describes them.

use sqlx::{Column as _, TypeInfo};

use super::SourceTransaction;
use super::sql_type::SqlType;
use crate::{Result, StoreError};

pub(super) struct Column {
    pub name: String,
    pub sql_type: SqlType,
    /// The table that it is, or is selected from, and its number there.
    pub origin: Option<(i64, i16)>,
    /// Whether a primary key shows that each row has a value there.
    pub is_never_null: bool,
    /// If it is no column, but has a value in the rows that meet a condition: that, and their number.
    pub condition: Option<(String, u64)>,
}

impl Column {
    pub fn is_same(&self, other: &Self) -> bool {
        self.origin.is_some() && self.origin == other.origin
    }
}

/// The columns of a table, by its name in SQL.
pub(super) fn columns(transaction: &SourceTransaction<'_>, table: &str) -> Result<Vec<Column>> {
    // sqlx cannot describe a multirange. To us a range is the same: a text that depends on the settings.
    let select = "SELECT coalesce(string_agg(format(CASE typtype WHEN 'm' THEN 'NULL::daterange AS %I' ELSE '%I' END, attname), \
            ', ' ORDER BY attnum), '') \
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped";
    let (list,) = transaction.held()?.rows::<(String,)>(sqlx::query_as(select).bind(table))?.pop().unwrap_or_default();
    described(transaction, &format!("SELECT {list} FROM {table}"))
}

pub(super) fn described(transaction: &SourceTransaction<'_>, select: &str) -> Result<Vec<Column>> {
    let described = transaction.held()?.describe(select).map_err(|error| match error {
        StoreError::Failed(cause) if cause.contains("typtype") => {
            StoreError::Mapping("a column is or holds a multirange; cast it to text".into())
        }
        other => other,
    })?;
    let column = |column: sqlx::postgres::PgColumn| {
        let origin = column.relation_id().map(|oid| i64::from(oid.0)).zip(column.relation_attribute_no());
        let (name, mut declared) = (column.type_info().name(), None);
        if let (Some((oid, number)), "CHAR") = (origin, name) {
            let select =
                "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = $1::oid AND attnum = $2";
            declared = transaction
                .held()?
                .rows::<(String,)>(sqlx::query_as(select).bind(oid).bind(number))?
                .pop()
                .map(|row| row.0);
        }
        Ok(Column {
            name: column.name().to_owned(),
            sql_type: SqlType::new(column.type_info(), declared.as_deref()),
            origin,
            is_never_null: false,
            condition: None,
        })
    };
    described.into_iter().map(column).collect()
}
