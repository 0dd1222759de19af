//! The dictionary in PostgreSQL, and what a write keeps of it.

use rustc_hash::FxHashMap;
use sqlx::Row;
use sqlx::postgres::PgRow;

use super::connection::{Connection, CopyRows};
use super::layout::Layout;
use super::sharded::Shards;
use super::text::{self, TermHash};
use crate::statement::{Parameter, Statement};
use crate::{Id, Result, Term};

/// So many terms just fit in a table of 100 MiB.
const MAX_KNOWN: usize = 3_500_000;
/// Looking up one term costs as much as reading this many.
const LOOKUP_COST: usize = 10;
/// A write with no more never reads the whole dictionary.
const FEW_LOOKUPS: usize = 5000;
const MAX_UNSENT_BYTES: usize = 8 << 20;

/// A statement for the id of each term that has one, and its place from 1. The hash covers the knowledge base, whose
/// dictionary has `length` terms.
pub(super) fn ids_statement(layout: &Layout, length: u64, hashes: &[TermHash]) -> Statement {
    // Each hash goes as two numbers, since all parameters of a statement are arrays of those.
    let half = |place: usize| hashes.iter().map(|hash| i64::from_be_bytes(hash.as_chunks().0[place])).collect();
    let text = match layout {
        Layout::Sharded(shards) => shards.ids_query(length),
        Layout::Plain(tables) => format!(
            "SELECT * FROM (SELECT (SELECT id FROM {} term WHERE hash = int8send(high) || int8send(low) LIMIT 1), place \
             FROM unnest($1, $2) WITH ORDINALITY AS wanted (high, low, place) OFFSET 0) found WHERE id IS NOT NULL",
            tables.term
        ),
    };
    Statement {
        text,
        parameters: [half(0), half(1)].map(Parameter::Numbers).into(),
        is_kept: layout.shards().is_none(),
    }
}

/// A statement for the id and text of each of the distinct `ids`.
pub(super) fn texts_statement(layout: &Layout, ids: Vec<i64>) -> Statement {
    let text = match layout {
        Layout::Sharded(shards) => shards.texts_query("$2"),
        Layout::Plain(tables) => {
            format!("SELECT id, text FROM {} WHERE kb = ($1::int8[])[1]::int AND id = ANY ($2)", tables.term)
        }
    };
    Statement { text, parameters: [vec![layout.kb().into()], ids].map(Parameter::Numbers).into(), is_kept: true }
}

/// Puts a row of [`ids_statement`] in its place.
pub(super) fn take_id(row: &PgRow, ids: &mut [Option<Id>]) -> Result<()> {
    ids[row.try_get_unchecked::<i64, _>(1)? as usize - 1] = Some(Id(row.try_get_unchecked(0)?));
    Ok(())
}

fn ids_by_hash(
    connection: &Connection<'_>,
    layout: &Layout,
    length: u64,
    hashes: &[TermHash],
) -> Result<Vec<Option<Id>>> {
    let mut ids = vec![None; hashes.len()];
    if !hashes.is_empty() {
        connection.stream(ids_statement(layout, length, hashes), |row| take_id(row, &mut ids))?;
    }
    Ok(ids)
}

/// Gives out ids during a write. It asks the database only for terms that it may have missed.
#[derive(Default)]
pub(super) struct Interner {
    /// The size of the dictionary.
    pub length: usize,
    known: FxHashMap<TermHash, Id>,
    knows_all: bool,
    /// How many terms have been sought in the database.
    lookups: usize,
    unsent: CopyRows,
    /// Shards have a table for them.
    unsent_hashes: CopyRows,
    /// Whether the table is new, and its hashes have no index yet.
    lacks_index: bool,
}

impl Interner {
    pub fn new(length: usize) -> Self {
        Self { length, knows_all: length == 0, ..Self::default() }
    }

    /// Follows the dictionary into a table that has no index, by learning all of it.
    pub fn moved_to(&mut self, connection: &Connection<'_>, layout: &Layout) -> Result<()> {
        self.lacks_index = true;
        self.learn_all(connection, layout)
    }

    fn learn_all(&mut self, connection: &Connection<'_>, layout: &Layout) -> Result<()> {
        let text = match layout {
            Layout::Sharded(shards) => shards.hashes_query(),
            Layout::Plain(tables) => format!("SELECT hash, id FROM {} WHERE kb = {}", tables.term, tables.kb),
        };
        self.knows_all = true;
        connection.stream(Statement { text, parameters: Vec::new(), is_kept: false }, |row| {
            self.known.insert(row.try_get_unchecked(0)?, Id(row.try_get_unchecked(1)?));
            Ok(())
        })
    }

    /// The id of each term. One that is new gets an id if it `is_added`.
    pub fn ids(
        &mut self,
        connection: &Connection<'_>,
        layout: &Layout,
        terms: &[Term<'_>],
        is_added: bool,
    ) -> Result<Vec<Option<Id>>> {
        if self.known.len() + terms.len() > MAX_KNOWN {
            self.flush(connection, layout)?;
            self.known.clear();
            self.knows_all = false;
        }
        let hashes: Vec<_> = terms.iter().map(|term| text::hash(layout.kb(), term)).collect();
        let is_worth_reading = self.lookups > FEW_LOOKUPS && self.lookups * LOOKUP_COST > self.length;
        if !self.knows_all && is_worth_reading && 2 * self.length < MAX_KNOWN {
            self.learn_all(connection, layout)?;
        }
        if !self.knows_all {
            let missed: Vec<_> = hashes.iter().copied().filter(|hash| !self.known.contains_key(hash)).collect();
            self.lookups += missed.len();
            let found = ids_by_hash(connection, layout, self.length as u64, &missed)?.into_iter().zip(missed);
            self.known.extend(found.filter_map(|(id, hash)| Some((hash, id?))));
        }
        let id = |(term, hash): (&Term<'_>, TermHash)| {
            if is_added {
                Some(*self.known.entry(hash).or_insert_with(|| {
                    self.length += 1;
                    let id = Id::new(self.length, term.kind);
                    let text = text::escaped(&term.text);
                    if layout.shards().is_some() {
                        Shards::push_term(id, &hash, &text, &mut self.unsent, &mut self.unsent_hashes);
                    } else {
                        self.unsent.push([&layout.kb().to_be_bytes(), &id.0.to_be_bytes(), &hash, text.as_bytes()]);
                    }
                    id
                }))
            } else {
                self.known.get(&hash).copied()
            }
        };
        let ids = terms.iter().zip(hashes).map(id).collect();
        if self.unsent.bytes() > MAX_UNSENT_BYTES {
            self.send(connection, layout)?;
        }
        Ok(ids)
    }

    fn send(&mut self, connection: &Connection<'_>, layout: &Layout) -> Result<()> {
        let [terms, hashes] = [&mut self.unsent, &mut self.unsent_hashes].map(std::mem::take);
        match layout {
            Layout::Sharded(shards) => shards.copy_terms(connection, &terms, &hashes),
            Layout::Plain(tables) => connection.copy(&tables.term, &terms, self.lacks_index),
        }
    }

    /// Lets the database find every term.
    pub fn flush(&mut self, connection: &Connection<'_>, layout: &Layout) -> Result<()> {
        self.send(connection, layout)?;
        if std::mem::take(&mut self.lacks_index) { connection.execute(&layout.index_hashes()) } else { Ok(()) }
    }
}
