//! The two ways to keep a knowledge base.

use super::facts::FactTable;
use super::schema::Tables;
use super::sharded::Shards;

#[derive(Clone, Debug)]
pub(super) enum Layout {
    Plain(Tables),
    Sharded(Shards),
}

impl Layout {
    pub fn kb(&self) -> i32 {
        match self {
            Self::Plain(tables) => tables.kb,
            Self::Sharded(shards) => shards.kb,
        }
    }

    pub fn shards(&self) -> Option<&Shards> {
        if let Self::Sharded(shards) = self { Some(shards) } else { None }
    }

    pub fn facts(&self) -> &dyn FactTable {
        match self {
            Self::Plain(tables) => tables,
            Self::Sharded(shards) => shards,
        }
    }

    pub fn index_hashes(&self) -> String {
        match self {
            Self::Plain(tables) => tables.index_hashes(),
            Self::Sharded(shards) => shards.index_hashes(),
        }
    }

    /// Leaves fresh statistics, and a visibility map that lets the indexes answer alone.
    pub fn vacuum(&self) -> String {
        match self {
            Self::Plain(tables) => tables.vacuum(),
            Self::Sharded(shards) => shards.vacuum(),
        }
    }
}
