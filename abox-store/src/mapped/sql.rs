//! Unions of blocks to SQL, and its rows to terms.
//!
//! PostgreSQL plans these statements, since it knows the tables. Values reach it only as parameters.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::block::{Block, Filter, Row, Variable};
use super::catalogue::{self, quoted};
use super::{Mapping, SourceTransaction};
use crate::algebra::sql::TableRow;
use crate::statement::{Parameter, Statement};
use crate::{Result, StoreError, Term};

/// Takes the terms of a head.
pub(super) type Visitor<'a> = dyn FnMut(&[Option<Term<'_>>]) -> Result<()> + 'a;

/// Fails if PostgreSQL would refuse the block.
pub(super) fn check(mapping: &Mapping, transaction: &SourceTransaction<'_>, block: &Block) -> Result<()> {
    catalogue::plan(transaction, &SelectBuilder::new(mapping).select(block, false)).map(drop)
}

/// Gives `visit` up to `limit` of the distinct rows of a union. It takes a statement for each list of shapes.
///
/// It `is_last` if the request is unlikely to read the tables again.
pub(super) fn run(
    mapping: &Mapping,
    transaction: &SourceTransaction<'_>,
    blocks: &[Block],
    limit: Option<usize>,
    is_last: bool,
    visit: &mut Visitor<'_>,
) -> Result<()> {
    let mut groups = IndexMap::<Vec<Option<usize>>, Vec<&Block>>::new();
    for block in blocks {
        groups
            .entry(block.head.iter().map(|term| term.as_ref().map(|term| term.shape)).collect())
            .or_default()
            .push(block);
    }
    let overlap = |left: &[Option<usize>], right: &[Option<usize>]| {
        left.iter().zip(right).all(|(own, its)| own.zip(*its).is_none_or(|(own, its)| mapping.may_overlap(own, its)))
    };
    let may_repeat = groups.keys().enumerate().any(|(place, shapes)| {
        shapes.iter().flatten().any(|&shape| !mapping.shapes[shape].is_injective())
            || groups.keys().take(place).any(|other| overlap(shapes, other))
    });
    let (mut seen, mut wanted) = (FxHashSet::default(), limit.unwrap_or(usize::MAX));
    let is_last = is_last && groups.len() == 1;
    for (shapes, blocks) in groups {
        if wanted == 0 {
            break;
        }
        let mut builder = SelectBuilder::new(mapping);
        let mut text =
            Vec::from_iter(blocks.iter().map(|block| builder.select(block, blocks.len() == 1))).join(" UNION ");
        if limit.is_some() && !may_repeat {
            text += &format!(" LIMIT {}", wanted.min(i64::MAX as usize));
        }
        let shapes: Vec<_> = shapes.iter().map(|shape| shape.map(|shape| &mapping.shapes[shape])).collect();
        let mut texts = vec![String::new(); shapes.len()];
        let statement = Statement { text, parameters: builder.parameters, is_kept: !builder.has_lists };
        let width = shapes.iter().flatten().map(|shape| shape.types.len()).sum();
        let outcome = transaction.stream(statement, width, is_last, |row| {
            let mut column = 0;
            for (shape, text) in shapes.iter().zip(&mut texts) {
                let Some(shape) = shape else { continue };
                shape.read(row, column, mapping.canonical, text)?;
                column += shape.types.len();
            }
            let terms =
                shapes.iter().zip(&texts).map(|(shape, text)| Some(Term { kind: (*shape)?.kind(), text: text.into() }));
            let terms: Vec<_> = terms.collect();
            let owned = || Vec::from_iter(terms.iter().flatten().cloned().map(Term::into_owned));
            if wanted > 0 && (!may_repeat || seen.insert(owned())) {
                wanted -= 1;
                visit(&terms)?;
            }
            Ok(())
        });
        outcome.map_err(|error| in_tables(error, mapping, &blocks))?;
    }
    Ok(())
}

fn in_tables(error: StoreError, mapping: &Mapping, blocks: &[&Block]) -> StoreError {
    let StoreError::Mapping(cause) = error else { return error };
    let tables = blocks.iter().flat_map(|block| &block.rows).map(|row| &mapping.catalogue.tables[row.table].sql);
    let tables: indexmap::IndexSet<_> =
        tables.map(|sql| sql.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    StoreError::Mapping(format!("cannot read the facts in {}: {cause}", Vec::from_iter(tables).join(", ")))
}

/// The parts of the `SELECT` for a block.
pub(super) struct Clauses {
    pub from: Vec<String>,
    pub conditions: Vec<String>,
    pub columns: Columns,
    /// Those that `from` has.
    pub rows: Vec<TableRow>,
    /// Whether two of its rows may have the same head.
    pub may_repeat: bool,
}

pub(super) struct SelectBuilder<'a> {
    mapping: &'a Mapping,
    pub parameters: Vec<Parameter>,
    /// Whether a filter has several keys. The best plan then depends on how many.
    has_lists: bool,
    /// For each alias, the columns that are used.
    aliases: Vec<Vec<usize>>,
    /// Tests for each column of the next block that has the variable.
    pub bounds: Vec<(Variable, String)>,
}

/// By variable, a column that has it.
type Columns = Vec<Option<String>>;

/// A row in a `FROM`, with the number of its alias.
type Named<'r> = (usize, &'r Row);

impl<'a> SelectBuilder<'a> {
    fn new(mapping: &'a Mapping) -> Self {
        Self { mapping, parameters: Vec::new(), has_lists: false, aliases: Vec::new(), bounds: Vec::new() }
    }

    /// For a part of a statement, which has these `parameters` and so many `aliases` so far.
    pub fn within(mapping: &'a Mapping, parameters: Vec<Parameter>, aliases: usize) -> Self {
        Self { parameters, aliases: vec![Vec::new(); aliases], ..Self::new(mapping) }
    }

    pub fn alias_count(&self) -> usize {
        self.aliases.len()
    }

    /// `block` with no table of its own, if each of its rows has the key of one of `outer`, given the `known` variables.
    pub fn in_rows(&mut self, block: &Block, known: &[(Variable, String)], outer: &[TableRow]) -> Option<Clauses> {
        let (tables, mut columns) = (&self.mapping.catalogue.tables, vec![None; block.variables]);
        for (variable, column) in known {
            columns[*variable].get_or_insert_with(|| column.clone());
        }
        let same_row = |row: &Row, columns: &Columns| {
            let agrees = |other: &TableRow, column: &usize| {
                row.at(*column).is_some_and(|variable| {
                    columns[variable].is_some() && columns[variable].as_ref() == other.cells.get(column)
                })
            };
            // A row has a column for a condition only if it was picked by that.
            let has_conditions = |other: &TableRow| {
                row.cells.iter().all(|(column, _)| {
                    tables[row.table].columns[*column].condition.is_none() || other.cells.contains_key(column)
                })
            };
            let has_key = |other: &TableRow| {
                tables[row.table].keys.iter().any(|key| key.iter().all(|column| agrees(other, column)))
            };
            outer
                .iter()
                .find(|other| other.table == row.table && has_key(other) && has_conditions(other))
                .map(|other| other.alias)
        };
        let (mut rest, mut conditions) = (Vec::from_iter(&block.rows), Vec::new());
        while !rest.is_empty() {
            let (place, alias) =
                rest.iter().enumerate().find_map(|(place, row)| Some((place, same_row(row, &columns)?)))?;
            conditions.extend(self.cells(block, alias, rest.remove(place), &mut columns));
        }
        conditions.extend(self.scope(block, &[], &mut columns, &mut Vec::from_iter(&block.filters)).conditions);
        Some(Clauses { from: Vec::new(), conditions, columns, rows: Vec::new(), may_repeat: false })
    }

    /// The rows that the head determines, through keys. Joining those repeats no result.
    fn determined(&self, block: &Block) -> Vec<bool> {
        let constants = block.filters.iter().filter_map(|filter| match filter {
            Filter::Among(term, keys) if keys.len() == 1 => Some(term.variables.iter().copied()),
            _ => None,
        });
        let mut known: FxHashSet<_> = block.head_variables().chain(constants.flatten()).collect();
        let mut rows = vec![false; block.rows.len()];
        while let Some(place) = (0..rows.len()).find(|&place| {
            let is_known =
                |&column: &usize| block.rows[place].at(column).is_some_and(|variable| known.contains(&variable));
            !rows[place]
                && self.mapping.catalogue.tables[block.rows[place].table]
                    .keys
                    .iter()
                    .any(|key| key.iter().all(is_known))
        }) {
            rows[place] = true;
            known.extend(block.rows[place].variables());
        }
        rows
    }

    /// Rows that only have to exist become semi-joins.
    pub fn clauses(&mut self, block: &Block) -> Clauses {
        let (mut is_joined, mut may_repeat) = (self.determined(block), false);
        for variable in block.head_variables() {
            let holders =
                || (0..block.rows.len()).filter(|&place| block.rows[place].variables().any(|own| own == variable));
            if let (false, Some(holder)) = (holders().any(|place| is_joined[place]), holders().next()) {
                (is_joined[holder], may_repeat) = (true, true);
            }
        }
        let (joined, mut rest): (Vec<_>, Vec<_>) =
            block.rows.iter().enumerate().partition(|&(place, _)| is_joined[place]);
        let (mut columns, mut filters) = (vec![None; block.variables], Vec::from_iter(&block.filters));
        let first_alias = self.aliases.len();
        let Scope { from, mut conditions } = self.scope(block, &joined, &mut columns, &mut filters);
        let table_row = |(alias, (_, row)): (usize, &(usize, &Row))| {
            let cells = row.cells.iter().filter_map(|&(column, variable)| Some((column, columns[variable].clone()?)));
            TableRow { table: row.table, alias, cells: cells.collect() }
        };
        let rows = (first_alias..).zip(&joined).map(table_row).collect();
        while let Some(first) = rest.pop() {
            let (mut part, mut next) = (vec![first], 0);
            while let Some(&(_, row)) = part.get(next) {
                let open: Vec<_> = row.variables().filter(|&variable| columns[variable].is_none()).collect();
                let is_tied = |variable: Variable| {
                    let compares = |filter: &&Filter| {
                        filter.variables().contains(&variable)
                            && filter.variables().iter().any(|other| open.contains(other))
                    };
                    open.contains(&variable) || filters.iter().any(compares)
                };
                part.extend(rest.extract_if(.., |(_, other)| other.variables().any(is_tied)));
                next += 1;
            }
            conditions.push(self.scope(block, &part, &mut columns.clone(), &mut filters).exists());
        }
        Clauses { from, conditions, columns, rows, may_repeat }
    }

    fn select(&mut self, block: &Block, must_be_distinct: bool) -> String {
        let Clauses { from, conditions, columns, may_repeat, .. } = self.clauses(block);
        let values = block
            .head
            .iter()
            .flatten()
            .flat_map(|term| term.variables.iter().zip(&self.mapping.shapes[term.shape].types));
        let values: Vec<_> =
            values.filter_map(|(&variable, sql_type)| Some(sql_type.fetched(columns[variable].as_ref()?))).collect();
        let distinct = if must_be_distinct && may_repeat { " DISTINCT" } else { "" };
        let values = if values.is_empty() { " 1".to_owned() } else { clause(" ", &values, ", ") };
        format!("SELECT{distinct}{values}{}", Scope { from, conditions }.text())
    }

    /// The `FROM` and the conditions for `rows`, with those of `filters` that they give all the columns for.
    fn scope(
        &mut self,
        block: &Block,
        rows: &[(usize, &Row)],
        columns: &mut Columns,
        filters: &mut Vec<&Filter>,
    ) -> Scope {
        let named = Vec::from_iter((self.aliases.len()..).zip(rows.iter().map(|(_, row)| *row)));
        self.aliases.resize(self.aliases.len() + rows.len(), Vec::new());
        let mut conditions: Vec<_> =
            named.iter().flat_map(|&(alias, row)| self.cells(block, alias, row, columns)).collect();
        filters.retain(|filter| {
            let known: Option<Vec<_>> =
                filter.variables().iter().map(|&variable| columns[variable].as_deref()).collect();
            let condition = known.map(|known| match filter {
                Filter::Any(_, blocks) => self.any(blocks, &known, &named, columns),
                _ => self.condition(filter, &known),
            });
            condition.map(|condition| conditions.push(condition)).is_none()
        });
        let table = |&(alias, row): &Named<'_>| {
            let table = &self.mapping.catalogue.tables[row.table];
            format!("{} t{alias}", table.with_conditions(|column| self.aliases[alias].contains(&column)))
        };
        Scope { from: named.iter().map(table).collect(), conditions }
    }

    /// What has to hold of the columns of a row.
    fn cells(&mut self, block: &Block, alias: usize, row: &Row, columns: &mut Columns) -> Vec<String> {
        self.aliases[alias].extend(row.cells.iter().map(|cell| cell.0));
        let condition = |&(column, variable): &(usize, Variable)| {
            let column = &self.mapping.catalogue.tables[row.table].columns[column];
            let own = format!("t{alias}.{}", quoted(&column.name));
            let will_be_joined = columns[variable].is_none()
                && block.rows.iter().flat_map(Row::variables).filter(|&other| other == variable).count() > 1;
            match columns[variable].get_or_insert_with(|| own.clone()) {
                _ if column.condition.is_some() => Some(own),
                // A join excludes nulls, and the planner would count a test for them a second time.
                first if *first == own => {
                    (!will_be_joined && !column.is_never_null).then(|| column.sql_type.has_value(&own))
                }
                first => Some(format!("{own} = {first}")),
            }
        };
        let mut conditions = Vec::from_iter(row.cells.iter().filter_map(condition));
        for &(column, variable) in &row.cells {
            let name = quoted(&self.mapping.catalogue.tables[row.table].columns[column].name);
            let tests = self.bounds.iter().filter(|(its, _)| *its == variable);
            conditions.extend(tests.map(|(_, test)| format!("t{alias}.{name} {test}")));
        }
        conditions
    }

    /// Whether one of `blocks` yields the term in the columns `term`. A row that has the key of one of `outer` is that row.
    fn any(&mut self, blocks: &[Block], term: &[&str], outer: &[Named<'_>], outer_columns: &Columns) -> String {
        let (tables, mut tests) = (&self.mapping.catalogue.tables, Vec::new());
        let same_row = |row: &Row, columns: &Columns| {
            let agrees = |other: &Row, &column: &usize| {
                row.at(column).zip(other.at(column)).is_some_and(|(own, its)| columns[own] == outer_columns[its])
            };
            let has_key =
                |other: &Row| tables[row.table].keys.iter().any(|key| key.iter().all(|column| agrees(other, column)));
            outer.iter().find(|(_, other)| other.table == row.table && has_key(other)).map(|&(alias, _)| alias)
        };
        // They are about the variables of the outer block.
        let bounds = std::mem::take(&mut self.bounds);
        for block in blocks {
            let (mut columns, mut conditions) = (vec![None; block.variables], Vec::new());
            for (variable, own) in block.head_variables().zip(term) {
                let first: &mut String = columns[variable].get_or_insert_with(|| (*own).to_owned());
                if first != own {
                    conditions.push(format!("{own} = {first}"));
                }
            }
            let (mut rest, mut filters) =
                (Vec::from_iter(block.rows.iter().enumerate()), Vec::from_iter(&block.filters));
            while let Some((place, alias)) =
                rest.iter().enumerate().find_map(|(place, (_, row))| Some((place, same_row(row, &columns)?)))
            {
                conditions.extend(self.cells(block, alias, rest.remove(place).1, &mut columns));
            }
            let scope = self.scope(block, &rest, &mut columns, &mut filters);
            if rest.is_empty() {
                conditions.extend(scope.conditions);
            } else {
                conditions.push(scope.exists());
            }
            tests.push((rest.len(), if conditions.is_empty() { "true".into() } else { conditions.join(" AND ") }));
        }
        self.bounds = bounds;
        // PostgreSQL tries them in this order.
        tests.sort_by_key(|test| test.0);
        format!("({})", Vec::from_iter(tests.into_iter().map(|test| test.1)).join(" OR "))
    }

    fn condition(&mut self, filter: &Filter, columns: &[&str]) -> String {
        let (term, keys) = match filter {
            Filter::Among(term, keys) => (term, keys),
            Filter::Equal(_, Some(schema)) => return columns.join(&format!(" OPERATOR({schema}.=) ")),
            _ => return columns.join(" = "),
        };
        let (mut own, mut given) = (Vec::new(), Vec::new());
        for (place, (column, sql_type)) in columns.iter().zip(&self.mapping.shapes[term.shape].types).enumerate() {
            self.parameters.push(Parameter::texts(keys.iter().map(|key| key[place].clone())));
            let (array, cast) = (format!("${}", self.parameters.len()), sql_type.native().unwrap_or("text"));
            own.push(if sql_type.is_native() { (*column).to_owned() } else { sql_type.fetched(column) });
            // A subquery is evaluated once, also where the column has no index.
            given.push(if keys.len() == 1 {
                format!("(SELECT {array}[1]::{cast})")
            } else {
                format!("unnest({array})::{cast}")
            });
        }
        self.has_lists |= keys.len() > 1;
        let (own, given) = (own.join(", "), given.join(", "));
        if keys.len() == 1 { format!("({own}) = ({given})") } else { format!("({own}) IN (SELECT {given})") }
    }
}

/// Some tables, and what has to hold of their rows.
struct Scope {
    from: Vec<String>,
    conditions: Vec<String>,
}

impl Scope {
    fn text(&self) -> String {
        clause(" FROM ", &self.from, ", ") + &clause(" WHERE ", &self.conditions, " AND ")
    }

    fn exists(&self) -> String {
        format!("EXISTS (SELECT{})", self.text())
    }
}

fn clause(keyword: &str, parts: &[String], separator: &str) -> String {
    if parts.is_empty() { String::new() } else { [keyword, &parts.join(separator)].concat() }
}
