//! The columns of a table or query, as PostgreSQL describes them.

use sqlx::{Column as _, TypeInfo};

use super::Session;
use super::catalogue::Column;
use super::sql_type::SqlType;
use crate::{Result, StoreError};

/// The columns of a table, by its name in SQL.
pub(super) fn columns(session: &Session<'_>, table: &str) -> Result<Vec<Column>> {
    // sqlx cannot describe a multirange. To us a range is the same: a text that depends on the settings.
    let select = "SELECT coalesce(string_agg(format(CASE typtype WHEN 'm' THEN 'NULL::daterange AS %I' ELSE '%I' END, attname), \
            ', ' ORDER BY attnum), '') \
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped";
    let (list,) = session.0.rows::<(String,)>(sqlx::query_as(select).bind(table))?.pop().unwrap_or_default();
    described(session, &format!("SELECT {list} FROM {table}"))
}

pub(super) fn described(session: &Session<'_>, select: &str) -> Result<Vec<Column>> {
    let described = session.0.describe(select).map_err(|error| match error {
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
            declared =
                session.0.rows::<(String,)>(sqlx::query_as(select).bind(oid).bind(number))?.pop().map(|row| row.0);
        }
        Ok(Column {
            name: column.name().to_owned(),
            sql_type: SqlType::new(column.type_info(), declared.as_deref()),
            origin,
            condition: None,
        })
    };
    described.into_iter().map(column).collect()
}
