//! The dictionary in shards. It has a table for each way to look a term up, so that either goes to one shard.

use super::{Shards, quoted};
use crate::postgres::connection::{Connection, CopyRows};
use crate::postgres::text::TermHash;
use crate::{Id, Result};

impl Shards {
    /// A query for the id and place of each of the first `terms` terms whose hash has its halves in `$1` and `$2`.
    /// Later generations have added the others.
    pub fn ids_query(&self, terms: u64) -> String {
        let lookup = quoted(&format!("SELECT high, low, id FROM {} WHERE high = ANY ($1)", self.hash));
        format!(
            "SELECT id, place FROM unnest($1, $2) WITH ORDINALITY AS wanted (high, low, place) \
             JOIN on_shards(NULL, {lookup}, ARRAY(SELECT DISTINCT unnest($1))) AS found (high bigint, low bigint, id bigint) \
             USING (high, low) WHERE id >> 2 <= {terms}"
        )
    }

    /// A query for each hash and its id.
    pub fn hashes_query(&self) -> String {
        format!("SELECT int8send(high) || int8send(low), id FROM {}", self.hash)
    }

    /// A query for the `id` and `text` of each of the distinct `ids`, an array.
    pub fn texts_query(&self, ids: &str) -> String {
        let lookup = quoted(&format!("SELECT id, text FROM {} WHERE id = ANY ($1)", self.term));
        format!("SELECT * FROM on_shards(NULL, {lookup}, {ids}) AS found (id bigint, text text)")
    }

    pub fn push_term(id: Id, hash: &TermHash, text: &str, terms: &mut CopyRows, hashes: &mut CopyRows) {
        let (id, (high, low)) = (id.0.to_be_bytes(), hash.split_at(8));
        terms.push([&id, text.as_bytes()]);
        hashes.push([high, low, &id]);
    }

    pub fn copy_terms(&self, connection: &Connection<'_>, terms: &CopyRows, hashes: &CopyRows) -> Result<()> {
        connection.copy(&self.term, terms, false)?;
        connection.copy(&self.hash, hashes, false)
    }
}
