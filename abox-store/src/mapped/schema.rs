//! The tables of a schema, from which a first mapping can be written.

use super::SourceTransaction;
use super::catalogue::quoted;
use super::columns::columns;
use crate::Result;

/// A table that the user may read.
#[derive(Clone, Debug)]
pub struct SchemaTable {
    /// Its name, without quotes.
    pub name: String,
    /// Each with the local name of its datatype in XML Schema.
    pub columns: Vec<(String, &'static str)>,
    /// The primary key, or failing that a unique one without nulls. It may have none.
    pub key: Vec<String>,
    /// Those to tables of the same schema.
    pub foreign_keys: Vec<ForeignKey>,
}

/// Columns that refer to a row of another table.
#[derive(Clone, Debug)]
pub struct ForeignKey {
    /// The columns.
    pub columns: Vec<String>,
    /// The name of that table.
    pub table: String,
    /// Its columns, in the same order.
    pub targets: Vec<String>,
    /// Whether they always have the same text as their targets. A `citext` may differ in case, for one.
    pub is_spelled_alike: bool,
}

/// Whether each pair of columns of a foreign key has types whose equal values have one lexical form.
const SPELLED_ALIKE: &str = "(SELECT bool_and(NOT EXISTS (SELECT FROM pg_collation \
            WHERE oid IN (own.attcollation, its.attcollation) AND NOT collisdeterministic) \
        AND (pair <@ '{int2,int4,int8,numeric}' OR pair <@ '{text,varchar}' OR pair[1] = pair[2] \
            AND (pair <@ '{uuid,bool,date,time,timestamp,timestamptz,bytea}' OR own_type.typtype = 'e' \
                OR pair <@ '{bpchar}' AND own.atttypmod = its.atttypmod AND own.atttypmod > 0))) \
    FROM unnest(conkey, confkey) k (own_number, its_number) \
    JOIN pg_attribute own ON (own.attrelid, own.attnum) = (conrelid, own_number) \
    JOIN pg_attribute its ON (its.attrelid, its.attnum) = (confrelid, its_number) \
    JOIN pg_type own_type ON own_type.oid = own.atttypid JOIN pg_type its_type ON its_type.oid = its.atttypid, \
    LATERAL (SELECT ARRAY[coalesce(nullif(own_type.typbasetype, 0), own_type.oid), \
        coalesce(nullif(its_type.typbasetype, 0), its_type.oid)]::regtype[] AS pair) base)";

fn names(table: &str, numbers: &str) -> String {
    format!(
        "ARRAY(SELECT attname::text FROM unnest({numbers}) WITH ORDINALITY k (number, place) \
         JOIN pg_attribute ON attrelid = {table} AND attnum = number ORDER BY place)"
    )
}

impl SourceTransaction<'_> {
    /// The tables of `schema`, by name.
    pub fn tables(&self, schema: &str) -> Result<Vec<SchemaTable>> {
        use crate::postgres::connection::query;
        let select = format!(
            "SELECT t.oid::int8, relname::text, coalesce((SELECT {} FROM pg_constraint WHERE conrelid = t.oid AND contype IN ('p', 'u') \
                AND NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = t.oid AND attnum = ANY (conkey) AND NOT attnotnull) \
                ORDER BY contype, conname LIMIT 1), '{{}}') \
             FROM pg_class t JOIN pg_namespace n ON n.oid = relnamespace \
             WHERE nspname = $1 AND relkind IN ('r', 'p') AND NOT relispartition AND has_table_privilege(t.oid, 'SELECT') ORDER BY relname",
            names("conrelid", "conkey")
        );
        let references = format!(
            "SELECT {}, relname::text, {}, {SPELLED_ALIKE} FROM pg_constraint JOIN pg_class t ON t.oid = confrelid \
             WHERE conrelid = $1::oid AND contype = 'f' AND relnamespace = connamespace AND NOT relispartition ORDER BY conkey",
            names("conrelid", "conkey"),
            names("confrelid", "confkey")
        );
        let table = |(oid, name, key): (i64, String, Vec<String>)| {
            let columns = columns(self, &format!("{}.{}", quoted(schema), quoted(&name)))?;
            let foreign_keys = self.held()?.rows(query(references.clone()).bind(oid))?;
            Ok(SchemaTable {
                name,
                columns: columns.into_iter().map(|column| (column.name, column.sql_type.datatype())).collect(),
                key,
                foreign_keys: foreign_keys
                    .into_iter()
                    .map(|(columns, table, targets, is_spelled_alike)| ForeignKey {
                        columns,
                        table,
                        targets,
                        is_spelled_alike,
                    })
                    .collect(),
            })
        };
        self.held()?.rows(query(select).bind(schema))?.into_iter().map(table).collect()
    }
}
