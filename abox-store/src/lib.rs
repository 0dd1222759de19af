//! Facts: a term dictionary, unary and binary relations, and snapshots. It knows no logic.
//!
//! A [`Store`] holds named knowledge bases. Every read goes through one [`Snapshot`] and asks for a
//! whole [`Join`] at a time, or for all of a query in the [`algebra`]; every write is one [`Transaction`].
//!
//! This crate serves `dlog-reasoner`, which is the supported Rust API.

pub mod algebra;
mod aliases;
mod changes;
mod embedded;
mod error;
mod evaluate;
mod extension;
mod known_paths;
mod lock;
pub mod mapped;
mod merged;
mod meter;
mod overlay;
mod patch;
mod plan;
mod postgres;
mod statement;
mod term;
mod turns;

use std::sync::Arc;
use std::time::Duration;

pub use aliases::Aliases;
pub use changes::Changes;
pub use embedded::EmbeddedStore;
pub use error::{Result, StoreError};
pub use merged::Merged;
pub use meter::Meter;
pub use overlay::Overlay;
pub use patch::Patch;
pub use plan::{Atom, Equation, Join, Pairs, Set, Table};
pub use postgres::PostgresStore;
pub use term::{Id, Term, TermKind};

/// Looking up one key costs about as much as reading this many rows in order.
pub const ROWS_PER_LOOKUP: u64 = 4;

/// Identifies a relation within a knowledge base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(i32);

/// A stored relation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predicate {
    /// Its id.
    pub id: PredicateId,
    /// Its name, which means nothing to the store.
    pub key: String,
    /// How many facts it has.
    pub facts: u64,
    /// Roughly how many subjects they have.
    pub subjects: u64,
    /// Roughly how many objects.
    pub objects: u64,
}

/// What one state of a knowledge base holds.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// The number of writes so far.
    pub version: u64,
    /// Tells this state from every other, of any knowledge base. Caches are keyed by it.
    pub stamp: u64,
    /// What the last write committed with its changes.
    pub note: String,
    /// The size of the dictionary.
    pub terms: u64,
    /// The relations that have facts.
    pub predicates: Vec<Predicate>,
}

/// A fact by its ids. The object of a unary fact is [`Id::NONE`].
pub type StoredFact = (PredicateId, Id, Id);

/// Facts by their names, which they share.
#[derive(Clone, Debug)]
pub struct Rows<'a> {
    /// The keys of relations.
    pub predicates: Vec<String>,
    /// The arguments.
    pub terms: Vec<Term<'a>>,
    /// A place in `predicates`, and the places in `terms` of a subject and perhaps an object.
    pub facts: &'a [(u32, u32, Option<u32>)],
}

impl Rows<'_> {
    /// The facts for which all of `predicates` and `terms`, in the same places, have an id.
    fn by_ids(&self, predicates: &[Option<PredicateId>], terms: &[Option<Id>]) -> impl Iterator<Item = StoredFact> {
        self.facts.iter().filter_map(|&(predicate, subject, object)| {
            let object = object.map_or(Some(Id::NONE), |object| terms[object as usize]);
            Some((predicates[predicate as usize]?, terms[subject as usize]?, object?))
        })
    }
}

/// Takes a row of terms. Its failure is that of the call, and the end of the snapshot's use.
pub type Visitor<'a> = dyn FnMut(&[Term<'_>]) -> Result<()> + 'a;

/// A place for knowledge bases. Calls block, so keep them off async threads.
pub trait Store: Send + Sync {
    /// The names of the knowledge bases, sorted.
    fn list(&self) -> Result<Vec<String>>;

    /// Drops a knowledge base.
    fn remove(&self, name: &str) -> Result<()>;

    /// A committed state: the latest, or an earlier one that has `min_version` at least. Later writes do not show in it.
    fn read(&self, name: &str, min_version: u64, meter: Arc<Meter>) -> Result<Box<dyn Snapshot + '_>>;

    /// Starts a write, once earlier ones to that knowledge base have ended. With `create`, a
    /// missing knowledge base comes into being when the write commits.
    fn write(&self, name: &str, create: bool, meter: Arc<Meter>) -> Result<Box<dyn Transaction + '_>>;

    /// Notes that a knowledge base is in use now. It need not exist.
    fn touch(&self, name: &str) -> Result<()>;

    /// How long ago a knowledge base was last touched. If that is not known, it is touched now.
    fn idle_time(&self, name: &str) -> Result<Duration>;

    /// Whether the store can be reached.
    fn ping(&self) -> Result<()>;
}

/// One state of a knowledge base.
pub trait Snapshot {
    /// Its version and relations.
    fn catalog(&self) -> &Arc<Catalog>;

    /// Counts the work, and can stop it.
    fn meter(&self) -> &Arc<Meter>;

    /// The number of shards that it is kept in, if it is [sharded](Transaction::shard).
    fn shards(&self) -> Option<u32> {
        None
    }

    /// Fails if it is [optimistic](Meter::allow_optimism), and was wrong from the start. Call it before any output.
    fn confirm(&self) -> Result<()> {
        Ok(())
    }

    /// Ends any optimism, so that no later call fails for it.
    fn hold(&self) -> Result<()> {
        Ok(())
    }

    /// The text last given to [`Transaction::set_tbox`].
    fn tbox(&self) -> Result<Arc<str>>;

    /// The id of each term, if it has one. Ids hold only within this knowledge base.
    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>>;

    /// The term for each id.
    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>>;

    /// The distinct solutions of `join`.
    fn select(&self, join: &Join) -> Result<Table>;

    /// Gives `visit` the same solutions as terms, without holding them all. Their ids must be stored ones.
    fn select_terms(&self, join: &Join, visit: &mut Visitor<'_>) -> Result<()> {
        visit_in_parts(self, &self.select(join)?, visit)
    }

    /// Whether it is worth trying to [`prepare`](Self::prepare) a query.
    fn runs_sql(&self) -> bool {
        false
    }

    /// One statement for all of `query`, if it can answer that exactly.
    fn prepare(&self, _query: &algebra::Query<'_>) -> Result<Option<algebra::Prepared>> {
        Ok(None)
    }

    /// Gives `visit` the solutions of a query that it has prepared, as they arrive.
    fn run(
        &self,
        _prepared: &algebra::Prepared,
        _visit: &mut algebra::SolutionVisitor<'_>,
    ) -> Result<algebra::Findings> {
        Err(StoreError::Failed("this store runs no SQL".into()))
    }

    /// The distinct solutions of `join` on this state as `patch` changes it.
    fn select_patched(&self, join: &Join, patch: &Patch) -> Result<Table> {
        patch.select(&evaluate::BySelect(|part: &Join| self.select(part)), self.meter(), join)
    }

    /// Those of the sorted `facts` that it has.
    fn holds(&self, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        let mut found = Vec::new();
        for run in facts.chunk_by(|a, b| a.0 == b.0) {
            let Some(predicate) = self.catalog().predicates.iter().find(|known| known.id == run[0].0) else { continue };
            let rows =
                self.select(&Join::pairs(Pairs::stored(predicate), Some(run.iter().map(|fact| fact.1).collect())))?;
            found.extend(
                rows.rows().map(|row| (predicate.id, row[0], row[1])).filter(|fact| run.binary_search(fact).is_ok()),
            );
        }
        Ok(found)
    }
}

/// A write. Dropping it undoes everything. As a [`Snapshot`] it shows the changes that have been flushed.
pub trait Transaction: Snapshot {
    /// Adds the facts that are not there.
    fn insert(&mut self, rows: &Rows<'_>) -> Result<()>;

    /// Removes the facts that are there. Within a flush, removals come first.
    fn delete(&mut self, rows: &Rows<'_>) -> Result<()>;

    /// The id of each term, which is added to the dictionary if it is new.
    fn intern(&mut self, terms: &[Term<'_>]) -> Result<Vec<Id>>;

    /// Removes some rows of the relation `key`, and adds others, by ids that it has given out.
    fn change(&mut self, key: &str, removed: &[(Id, Id)], added: &[(Id, Id)]) -> Result<()>;

    /// Removes every fact, also those that wait to be added.
    fn clear(&mut self) -> Result<()>;

    /// Keeps the knowledge base in `count` shards from now on, if it does not yet. That may flush, so call it first.
    fn shard(&mut self, _count: u32) -> Result<()> {
        Err(StoreError::Unsupported("shards need PostgreSQL with Citus, and this is the embedded store".into()))
    }

    /// Replaces the TBox.
    fn set_tbox(&mut self, tbox: &str) -> Result<()>;

    /// Applies the changes so far. Returns those that made a difference, unless there are many.
    fn flush(&mut self) -> Result<Option<Changes>>;

    /// Makes the flushed changes durable and visible, all at once, as `version` and under the catalog's stamp.
    fn commit(self: Box<Self>, version: u64, note: &str) -> Result<()>;
}

fn visit_in_parts(snapshot: &(impl Snapshot + ?Sized), table: &Table, visit: &mut Visitor<'_>) -> Result<()> {
    if table.has_several_parts() {
        snapshot.hold()?;
    }
    for part in table.parts() {
        snapshot.meter().check()?;
        let (terms, width) = (snapshot.terms(part.cells())?, part.cells().len() / part.len());
        (0..part.len()).try_for_each(|row| visit(&terms[row * width..][..width]))?;
    }
    Ok(())
}

fn new_stamp() -> u64 {
    use std::hash::BuildHasher;
    std::hash::RandomState::new().hash_one(std::time::SystemTime::now())
}
