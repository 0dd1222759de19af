//! What PostgreSQL says of the mapped tables: their columns and constraints.

use std::sync::Arc;

use indexmap::IndexMap;

use super::SourceTransaction;
use super::columns::{Column, columns, described};
use super::discriminator::{self, Cases};
use super::grammar::picking;
use super::sql_type::SqlType;
use crate::postgres::connection::query;
use crate::{Result, StoreError};

/// A table or view by its name in SQL, or a query.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the variants are R2RML's terms")]
pub enum LogicalTable {
    Name(String),
    Query(String),
}

#[derive(Default)]
pub(super) struct Table {
    /// What stands for it after `FROM`.
    pub sql: String,
    /// 0 for a query.
    oid: i64,
    pub columns: Vec<Column>,
    /// Sets of columns that no two rows agree on.
    pub keys: Vec<Vec<usize>>,
    pub references: Vec<Reference>,
    /// For each column that tells kinds of rows apart.
    pub kinds: Vec<Cases>,
    pub rows: u64,
    /// Whether every reader sees all rows of it, and only those that its constraints are about.
    is_plain: bool,
    /// Whether we may read all its columns.
    is_open: bool,
    /// For a query that only picks rows of a table: that table, and the column there that stands for its condition.
    pub picks: Option<(usize, usize)>,
}

/// A row that has values in the first columns shows that `table` has a row with those in the second.
pub(super) struct Reference {
    pub table: usize,
    pub columns: Vec<[usize; 2]>,
    /// Whether it holds for any of the columns, and not just for all at once.
    pub is_partial: bool,
}

#[derive(Default)]
pub(super) struct Catalogue {
    pub tables: Vec<Table>,
    places: IndexMap<LogicalTable, usize>,
    /// The unique indexes, the foreign keys and checks, and the `NOT NULL` columns that are relied on.
    indexes: Vec<i64>,
    constraints: Vec<i64>,
    never_null: Vec<(i64, i16)>,
    /// A statement whose result changes with any of those or with a table's definition, and that result.
    fingerprint: (String, String),
}

pub(super) fn quoted(identifier: &str) -> String {
    format!("\"{}\"", identifier.replace('"', "\"\""))
}

impl Catalogue {
    /// The place of `table`, which is described if it is new.
    pub fn table(&mut self, transaction: &SourceTransaction<'_>, table: &LogicalTable) -> Result<usize> {
        if let Some(&place) = self.places.get(table) {
            return Ok(place);
        }
        let place = match table {
            LogicalTable::Name(name) => {
                let found =
                    transaction.held()?.rows(sqlx::query_as("SELECT to_regclass($1)::oid::int8").bind(name))?.pop();
                let Some((Some(oid),)) = found else {
                    return Err(StoreError::Mapping("there is no such table or view".into()));
                };
                let place = self.stored_table(transaction, oid)?;
                plan(transaction, &format!("SELECT FROM {}", self.tables[place].sql))?;
                place
            }
            LogicalTable::Query(text) => self.query(transaction, text)?,
        };
        self.places.insert(table.clone(), place);
        Ok(place)
    }

    fn stored_table(&mut self, transaction: &SourceTransaction<'_>, oid: i64) -> Result<usize> {
        if let Some(place) = self.tables.iter().position(|table| table.oid == oid) {
            return Ok(place);
        }
        let select = "SELECT format('%I.%I', nspname, relname), greatest(reltuples, 100)::int8, \
                relkind IN ('r', 'p', 'm') AND NOT relrowsecurity AND NOT (relkind = 'r' AND relhassubclass), \
                has_table_privilege(c.oid, 'SELECT') \
            FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid = $1::oid";
        let found = transaction.held()?.rows::<(String, i64, bool, bool)>(sqlx::query_as(select).bind(oid))?.pop();
        let (sql, rows, is_plain, is_open) =
            found.ok_or_else(|| StoreError::Mapping("a table was dropped meanwhile".into()))?;
        let mut table = Table {
            columns: columns(transaction, &sql)?,
            sql,
            oid,
            rows: rows as u64,
            is_plain,
            is_open,
            ..Table::default()
        };
        let select = "SELECT indexrelid::int8, ARRAY(SELECT unnest(indkey) LIMIT indnkeyatts), indisprimary FROM pg_index \
            WHERE indrelid = $1::oid AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL AND $2";
        for (index, numbers, is_primary) in
            transaction.held()?.rows::<(i64, Vec<i16>, bool)>(sqlx::query_as(select).bind(oid).bind(is_plain))?
        {
            let key = table.places_of(oid, &numbers);
            for &place in key.iter().flatten().filter(|_| is_primary) {
                table.columns[place].is_never_null = true;
            }
            table.keys.extend(key);
            self.indexes.push(index);
        }
        self.tables.push(table);
        Ok(self.tables.len() - 1)
    }

    /// The values of a column that is selected as it is are also in its table. If the query only filters
    /// one table, so are its rows, and it has the keys of that table.
    fn query(&mut self, transaction: &SourceTransaction<'_>, text: &str) -> Result<usize> {
        let sql = format!("({}\n)", text.trim().trim_end_matches([';', ' ', '\t', '\r', '\n']));
        let mut table =
            Table { columns: described(transaction, &format!("SELECT * FROM {sql} t"))?, ..Table::default() };
        let mut names = indexmap::IndexSet::new();
        if let Some(twice) = table.columns.iter().find(|column| !names.insert(&column.name)) {
            return Err(StoreError::Mapping(format!("it returns two columns named {}", quoted(&twice.name))));
        }
        let lines = plan(transaction, &format!("SELECT * FROM {sql} t"))?;
        let rows = lines.first().and_then(|line| line.split_once(" rows=")?.1.split(' ').next()?.parse().ok());
        let nodes =
            || lines.iter().filter(|line| line.contains("(cost=")).map(|line| line.trim_start_matches([' ', '-', '>']));
        let is_scan = |node: &&str| {
            let node = node.trim_start_matches("Parallel ");
            ["Seq Scan ", "Index Scan ", "Index Only Scan ", "Bitmap Heap Scan "]
                .iter()
                .any(|scan| node.starts_with(scan))
        };
        let is_filter = nodes().filter(is_scan).count() == 1
            && nodes().all(|node| is_scan(&node) || node.starts_with("Bitmap") || node.starts_with("Gather  "));
        let rows = rows.unwrap_or(1000).max(1);
        let origins: indexmap::IndexSet<_> = table.columns.iter().filter_map(|column| Some(column.origin?.0)).collect();
        for oid in origins {
            let place = self.stored_table(transaction, oid)?;
            let source = &self.tables[place];
            let pairs =
                table.columns.iter().enumerate().filter_map(|(own, column)| {
                    Some([own, source.columns.iter().position(|its| its.is_same(column))?])
                });
            let pairs: Vec<_> = pairs.filter(|_| source.is_plain).collect();
            if is_filter {
                let own = |its: &usize| pairs.iter().find(|pair| pair[1] == *its).map(|pair| pair[0]);
                table.keys.extend(source.keys.iter().filter_map(|key| key.iter().map(own).collect::<Option<Vec<_>>>()));
            }
            // An outer join that needs no scan makes nulls all the same.
            if is_filter && !text.to_ascii_lowercase().contains("join") {
                pairs
                    .iter()
                    .for_each(|&[own, its]| table.columns[own].is_never_null = source.columns[its].is_never_null);
            }
            let parts = pairs.chunks(if is_filter { pairs.len().max(1) } else { 1 });
            table.references.extend(parts.map(|columns| Reference {
                table: place,
                columns: columns.to_vec(),
                is_partial: true,
            }));
            if is_filter && pairs.len() == table.columns.len() && source.is_open {
                table.picks = picking(text, &source.sql)
                    .map(|condition| (place, self.tables[place].add_condition(condition, rows)));
            }
        }
        self.tables.push(Table { sql, rows, ..table });
        Ok(self.tables.len() - 1)
    }

    /// The place of a column. A name without quotes is folded, as PostgreSQL or the standard does; for a query it may
    /// also be as written.
    pub fn column(&mut self, transaction: &SourceTransaction<'_>, table: usize, name: &str) -> Result<usize> {
        let table = &mut self.tables[table];
        let spellings = match name.strip_prefix('"').and_then(|name| name.strip_suffix('"')) {
            Some(exact) => vec![exact.replace("\"\"", "\"")],
            None if table.oid == 0 => vec![name.to_owned(), name.to_lowercase(), name.to_uppercase()],
            None => vec![name.to_lowercase(), name.to_uppercase()],
        };
        let found = spellings.iter().find_map(|name| table.real_columns().position(|column| column.name == *name));
        let place = found.ok_or_else(|| {
            let known: Vec<_> = table.real_columns().map(|column| quoted(&column.name)).collect();
            StoreError::Mapping(format!("there is no column {name}; it has {}", known.join(", ")))
        })?;
        let Column { name, sql_type, .. } = &mut table.columns[place];
        if matches!(sql_type, SqlType::Text(collation) if collation.is_empty())
            || matches!(sql_type, SqlType::Padded(_))
        {
            let select = format!(
                "SELECT oid::int8, collisdeterministic, \
                    collname = 'default' AND current_setting('server_encoding') <> 'SQL_ASCII' FROM pg_collation \
                 WHERE oid = to_regcollation(pg_collation_for((SELECT t.{} FROM {} t LIMIT 0)))",
                quoted(name),
                table.sql
            );
            // In SQL_ASCII, padding counts bytes.
            *sql_type = match (
                transaction.held()?.rows::<(i64, bool, bool)>(query(select).persistent(false))?.pop(),
                &sql_type,
            ) {
                (Some((collation, true, _)), SqlType::Text(_)) => SqlType::Text(collation.to_string()),
                (Some((_, _, true)), padded) => (*padded).clone(),
                _ => SqlType::Other { is_styled: false },
            };
        }
        Ok(place)
    }

    /// The schema that has the `=` for a column, if its type is from an extension. Off the search path, SQL would
    /// compare a `citext` as `text`.
    pub fn equality(
        &mut self,
        transaction: &SourceTransaction<'_>,
        table: usize,
        name: &str,
    ) -> Result<Option<Arc<str>>> {
        let column = self.column(transaction, table, name)?;
        let (table, column) = (&self.tables[table], &self.tables[table].columns[column]);
        if column.sql_type.is_native() {
            return Ok(None);
        }
        let select = format!(
            "SELECT oprnamespace::regnamespace::text FROM pg_operator JOIN pg_type t ON oprleft IN (t.oid, typbasetype) \
             WHERE oprname = '=' AND oprright = oprleft AND t.oid = pg_typeof((SELECT t.{} FROM {} t LIMIT 0))",
            quoted(&column.name),
            table.sql
        );
        Ok(transaction.held()?.rows::<(String,)>(query(select).persistent(false))?.pop().map(|(schema,)| schema.into()))
    }

    /// Finds the constraints among the tables, and takes their fingerprint.
    pub fn finish(&mut self, transaction: &SourceTransaction<'_>) -> Result<()> {
        let plain: Vec<_> = self.tables.iter().filter(|table| table.is_plain).map(|table| table.oid).collect();
        self.find_references(transaction, &plain)?;
        self.find_kinds(transaction, &plain)?;
        let list = |oids: &mut dyn Iterator<Item = i64>| oids.map(|oid| oid.to_string()).collect::<Vec<_>>().join(",");
        let definition = |(table, number): &(i64, i16)| {
            format!(", (SELECT xmin FROM pg_attribute WHERE attrelid = {table}::oid AND attnum = {number})")
        };
        self.fingerprint.0 = format!(
            "SELECT concat_ws(' ', (SELECT sum(xmin::text::int8) FROM pg_class WHERE oid = ANY ('{{{}}}')), \
             (SELECT count(*) FROM pg_index WHERE indexrelid = ANY ('{{{}}}') AND indisvalid), \
             (SELECT count(*) FROM pg_constraint WHERE oid = ANY ('{{{}}}')), ARRAY[NULL::xid{}])",
            list(&mut self.tables.iter().map(|table| table.oid)),
            list(&mut self.indexes.iter().copied()),
            list(&mut self.constraints.iter().copied()),
            self.never_null.iter().map(definition).collect::<String>()
        );
        self.fingerprint.1 = self.take_fingerprint(transaction)?;
        Ok(())
    }

    fn find_references(&mut self, transaction: &SourceTransaction<'_>, plain: &[i64]) -> Result<()> {
        // A constraint whose triggers are switched off is not kept up.
        let select = "SELECT oid::int8, conrelid::int8, conkey, confrelid::int8, confkey FROM pg_constraint c \
            WHERE contype = 'f' AND convalidated AND conrelid::int8 = ANY ($1) AND confrelid::int8 = ANY ($1) \
            AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgconstraint = c.oid AND tgenabled = 'D')";
        for (constraint, child, own, parent, its) in
            transaction.held()?.rows::<(i64, i64, Vec<i16>, i64, Vec<i16>)>(sqlx::query_as(select).bind(plain))?
        {
            let [from, to] = [(child, own), (parent, its)].map(|(oid, numbers)| {
                let place = self.tables.iter().position(|table| table.oid == oid)?;
                Some((place, self.tables[place].places_of(oid, &numbers)?))
            });
            let Some(((child, own), (table, its))) = from.zip(to) else { continue };
            if own.iter().all(|&column| self.tables[child].columns[column].sql_type.is_native()) {
                let columns = own.into_iter().zip(its).map(Into::into).collect();
                self.tables[child].references.push(Reference { table, columns, is_partial: false });
                self.constraints.push(constraint);
            }
        }
        Ok(())
    }

    fn find_kinds(&mut self, transaction: &SourceTransaction<'_>, plain: &[i64]) -> Result<()> {
        // A null passes a check. From PostgreSQL 18 on, `NOT NULL` too can be declared without being validated.
        let select = "SELECT c.oid::int8, conrelid::int8, attnum, pg_get_expr(conbin, conrelid) FROM pg_constraint c \
            JOIN pg_attribute ON attrelid = conrelid AND conkey = ARRAY[attnum] \
            WHERE contype = 'c' AND convalidated AND NOT connoinherit AND conrelid::int8 = ANY ($1) AND attnotnull \
            AND atttypid = ANY ('{text,varchar,int2,int4,int8}'::regtype[]) \
            AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = attrelid AND contype = 'n' AND NOT convalidated)";
        for (constraint, oid, number, check) in
            transaction.held()?.rows::<(i64, i64, i16, Option<String>)>(sqlx::query_as(select).bind(plain))?
        {
            let Some((table, check)) = self.tables.iter_mut().find(|table| table.oid == oid).zip(check) else {
                continue;
            };
            let columns = table.columns.iter().enumerate();
            let conditions = columns.filter_map(|(place, column)| Some((place, column.condition.as_ref()?.0.as_str())));
            if let Some(cases) = discriminator::cases(&check, conditions) {
                table.kinds.push(cases);
                self.constraints.push(constraint);
                self.never_null.push((oid, number));
            }
        }
        Ok(())
    }

    fn take_fingerprint(&self, transaction: &SourceTransaction<'_>) -> Result<String> {
        Ok(transaction.held()?.rows::<(String,)>(query(self.fingerprint.0.clone()))?.pop().unwrap_or_default().0)
    }

    /// A query whose result changes with the tables' definitions, and the result that it had.
    pub fn fingerprint(&self) -> (&str, &str) {
        (&self.fingerprint.0, &self.fingerprint.1)
    }

    pub fn is_current(&self, transaction: &SourceTransaction<'_>) -> Result<bool> {
        Ok(self.take_fingerprint(transaction)? == self.fingerprint.1)
    }
}

impl Table {
    fn real_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().take_while(|column| column.condition.is_none())
    }

    fn add_condition(&mut self, condition: &str, rows: u64) -> usize {
        let known =
            self.columns.iter().position(|column| column.condition.as_ref().is_some_and(|known| known.0 == condition));
        known.unwrap_or_else(|| {
            let (name, condition) =
                (format!("dlog condition {}", self.columns.len()), Some((condition.to_owned(), rows)));
            self.columns.push(Column {
                name,
                sql_type: SqlType::Other { is_styled: false },
                origin: None,
                is_never_null: false,
                condition,
            });
            self.columns.len() - 1
        })
    }

    /// What stands for it after `FROM`, with a column for each condition that is `wanted`.
    pub fn with_conditions(&self, wanted: impl Fn(usize) -> bool) -> String {
        let columns = self.columns.iter().enumerate().filter(|(place, _)| wanted(*place));
        let column =
            |column: &Column| Some(format!(", ({}\n) AS {}", column.condition.as_ref()?.0, quoted(&column.name)));
        let added: String = columns.filter_map(|(_, each)| column(each)).collect();
        if added.is_empty() { self.sql.clone() } else { format!("(SELECT *{added} FROM {})", self.sql) }
    }

    fn places_of(&self, oid: i64, numbers: &[i16]) -> Option<Vec<usize>> {
        numbers
            .iter()
            .map(|&number| self.columns.iter().position(|column| column.origin == Some((oid, number))))
            .collect()
    }
}

/// The lines of the plan for `select`. Asking for them also checks the right to run it.
pub(super) fn plan(transaction: &SourceTransaction<'_>, select: &str) -> Result<Vec<String>> {
    let lines = transaction.held()?.rows::<(String,)>(query(format!("EXPLAIN {select}")).persistent(false))?;
    Ok(lines.into_iter().map(|(line,)| line).collect())
}
