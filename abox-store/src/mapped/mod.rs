//! Facts that are read in place from the user's own tables.
//!
//! A [`Mapping`] has the tables as `catalogue` found them, and the `shape` of each term: how it is
//! spelled from columns. An [`Assertion`] is a select-project-join `block` that yields terms.
//! `unfold` turns a join into a union of such blocks, which `containment` keeps small, and `sql`
//! writes it out. What cannot be one statement, [`Mapped`] solves a part at a time.

mod block;
mod catalogue;
mod columns;
mod containment;
mod database;
mod discriminator;
mod grammar;
mod lexical;
mod locks;
mod schema;
mod shape;
mod snapshot;
mod sql;
mod sql_type;
mod template;

use std::sync::{Arc, Mutex};

use indexmap::IndexSet;

pub use catalogue::LogicalTable;
pub use database::{Database, SourceTransaction};
pub use schema::{ForeignKey, SchemaTable};
pub use shape::{Finish, Spelling};
pub use snapshot::Mapped;

use crate::{Result, StoreError, Term};
use block::{Block, Filter, TermExpression};
use catalogue::Catalogue;
use locks::Locks;
use shape::Shape;

/// A column of the first table of an assertion (0), or of the second (1), by its name in SQL.
pub type ColumnName = (usize, String);

/// How a row makes a term.
#[derive(Clone, Debug)]
pub struct TermMap {
    /// The text around the columns.
    pub spelling: Spelling,
    /// One fewer than the spelling has texts.
    pub columns: Vec<ColumnName>,
}

/// Rows of terms that come from one table, or from a join of two.
#[derive(Clone, Debug)]
pub struct Assertion(Block);

impl Assertion {
    /// The same rows, with just the terms at `places`. A row that lacks any of its terms still makes none.
    #[must_use]
    pub fn project(&self, places: &[usize]) -> Self {
        Self(self.0.clone().project(places))
    }
}

/// Tables, and the shapes of the terms that are made from them.
pub struct Mapping {
    catalogue: Catalogue,
    locks: Locks,
    shapes: IndexSet<Shape>,
    /// For each shape, those up to it that may spell one of its terms.
    overlaps: Vec<Vec<bool>>,
    /// Gives a term its canonical spelling.
    canonical: fn(&Term<'_>) -> Term<'static>,
    stored_terms: Mutex<Option<Arc<snapshot::StoredTerms>>>,
    unfolded: snapshot::Unfolded,
}

impl Mapping {
    /// A mapping with no tables yet. `canonical` is for [`Finish::Canonical`].
    pub fn new(canonical: fn(&Term<'_>) -> Term<'static>) -> Self {
        let (catalogue, locks, shapes, overlaps, stored_terms, unfolded) = Default::default();
        Self { catalogue, locks, shapes, overlaps, canonical, stored_terms, unfolded }
    }

    /// The local name of the XML Schema datatype that a column's values have by nature.
    pub fn datatype(
        &mut self,
        transaction: &SourceTransaction<'_>,
        table: &LogicalTable,
        column: &str,
    ) -> Result<&'static str> {
        let table = self.catalogue.table(transaction, table)?;
        let column = self.catalogue.column(transaction, table, column)?;
        Ok(self.catalogue.tables[table].columns[column].sql_type.datatype())
    }

    /// Fails unless `table` can be read.
    pub fn check(&mut self, transaction: &SourceTransaction<'_>, table: &LogicalTable) -> Result<()> {
        self.catalogue.table(transaction, table).map(drop)
    }

    /// The `terms` of the rows of `tables`, where each pair of columns in `joins` is equal.
    pub fn assertion(
        &mut self,
        transaction: &SourceTransaction<'_>,
        tables: &[&LogicalTable],
        joins: &[[ColumnName; 2]],
        terms: &[TermMap],
    ) -> Result<Assertion> {
        let tables = tables.iter().map(|table| self.catalogue.table(transaction, table)).collect::<Result<Vec<_>>>()?;
        let mut block = Block::of_tables(&tables);
        let mut variable = |catalogue: &mut Catalogue, (atom, name): &ColumnName| {
            let column = catalogue.column(transaction, tables[*atom], name)?;
            Ok::<_, StoreError>((
                block.variable(*atom, column),
                catalogue.tables[tables[*atom]].columns[column].sql_type.clone(),
            ))
        };
        let (mut head, mut equations) = (Vec::new(), Vec::new());
        for TermMap { spelling, columns } in terms {
            let columns = columns.iter().map(|column| variable(&mut self.catalogue, column));
            let (variables, types) = columns.collect::<Result<_>>()?;
            let shape = Shape::new(spelling.clone(), types);
            if !self.shapes.contains(&shape) {
                self.overlaps.push(self.shapes.iter().map(|known| known.may_overlap(&shape)).chain([true]).collect());
            }
            head.push(Some(TermExpression { shape: self.shapes.insert_full(shape).0, variables }));
        }
        for [child, parent] in joins {
            let [own, its] =
                [child, parent].map(|(atom, name)| self.catalogue.equality(transaction, tables[*atom], name));
            let schema = own?.filter(|own| its.as_ref().is_ok_and(|its| its.as_ref() == Some(own)));
            equations.push(([variable(&mut self.catalogue, child)?, variable(&mut self.catalogue, parent)?], schema));
        }
        block.head = head;
        let (alike, unlike): (Vec<_>, Vec<_>) =
            equations.into_iter().partition(|([child, parent], _)| child.1 == parent.1 && child.1.is_native());
        block
            .filters
            .extend(unlike.iter().map(|([child, parent], schema)| Filter::Equal([child.0, parent.0], schema.clone())));
        block.unify(alike.iter().map(|([child, parent], _)| [child.0, parent.0]).collect());
        if !unlike.is_empty() {
            sql::check(self, transaction, &block)?;
        }
        Ok(Assertion(block.on_tables(&self.catalogue).minimised(&self.catalogue)))
    }

    /// Ends the making of assertions.
    pub fn finish(&mut self, transaction: &SourceTransaction<'_>) -> Result<()> {
        self.catalogue.finish(transaction)?;
        self.locks = Locks::held_by(transaction.held()?)?;
        Ok(())
    }

    /// Whether the tables and the constraints that it relies on are still as they were.
    pub fn is_current(&self, transaction: &SourceTransaction<'_>) -> Result<bool> {
        self.catalogue.is_current(transaction)
    }

    /// Whether the snapshot of `session` has the rows of every table. That is in doubt for those that were locked
    /// only after it was taken: all, if this mapping `is_new` in that session.
    pub fn is_visible(&self, transaction: &SourceTransaction<'_>, is_new: bool) -> Result<bool> {
        Ok(!is_new && self.locks.are_all_early() || !self.locks.any_rewritten(transaction.held()?)?)
    }

    /// Up to `limit` of the distinct terms at `place`, each with the rows that have it there.
    pub fn split(
        &self,
        transaction: &SourceTransaction<'_>,
        assertion: &Assertion,
        place: usize,
        limit: usize,
    ) -> Result<Vec<(Term<'static>, Assertion)>> {
        let mut terms = Vec::new();
        sql::run(self, transaction, &[assertion.project(&[place]).0], Some(limit), false, &mut |row| {
            terms.extend(row.iter().flatten().cloned().map(Term::into_owned));
            Ok(())
        })?;
        let with_rows =
            |term: Term<'static>| match block::restrict(self, vec![assertion.0.clone()], place, &[&term], false)
                .and_then(|mut blocks| blocks.pop())
            {
                Some(block) => Ok((term, Assertion(block))),
                None => {
                    Err(StoreError::Mapping(format!("the rows for <{}> cannot be told from its template", term.text)))
                }
            };
        terms.into_iter().map(with_rows).collect()
    }

    fn may_overlap(&self, left: usize, right: usize) -> bool {
        self.overlaps[left.max(right)][left.min(right)]
    }
}
