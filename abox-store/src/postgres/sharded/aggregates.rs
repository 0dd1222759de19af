//! The part of SPARQL's algebra that is one statement on shards: aggregates of one pattern that need no term's text.
//!
//! The SQL of other operators looks rows up one by one, and each lookup would be a round trip to a worker. The server
//! does those by batches of keys.

use std::borrow::Cow;

use super::expressions::{Builder, Keys};
use super::{ShardedPlan, Shards};
use crate::algebra::sql::{Around, Compiled, Compiler, Dictionary, Select, Source, refuse};
use crate::algebra::{self, Algebra, Pattern, Prepared, Query};
use crate::postgres::patterns::solutions;
use crate::postgres::sql::is_one_statement;
use crate::postgres::text;
use crate::{Id, Meter, Result, Snapshot, Term};

pub(in crate::postgres) struct ShardedFacts<'a> {
    pub snapshot: &'a dyn Snapshot,
    pub shards: &'a Shards,
    pub is_utf8: bool,
}

/// Whether it reads one pattern, and has a group over that unless it `is_grouped` from above.
fn is_aggregate(algebra: &Algebra, is_grouped: bool) -> bool {
    match algebra {
        Algebra::Pattern(_) => is_grouped,
        Algebra::Group { inner, .. } => is_aggregate(inner, true),
        Algebra::Project { inner, .. } | Algebra::Extend { inner, .. } | Algebra::Distinct(inner) => {
            is_aggregate(inner, is_grouped)
        }
        Algebra::Slice { inner, .. } => !is_grouped && is_aggregate(inner, false),
        _ => false,
    }
}

impl ShardedFacts<'_> {
    pub fn prepare(&self, query: &Query<'_>) -> Result<Option<Prepared>> {
        if is_aggregate(query.algebra, false) { algebra::sql::prepare(self, query) } else { Ok(None) }
    }
}

impl Source for ShardedFacts<'_> {
    fn pattern(&self, pattern: &Pattern, around: &Around, compiler: &mut Compiler<'_>) -> Compiled<Select> {
        let join = pattern.join.with_listings();
        if !is_one_statement(&join) || !around.ids.is_empty() || !around.bindings.is_empty() {
            return refuse("too large a pattern, or one that depends on other rows");
        }
        let builder = Builder::within(self.shards, std::mem::take(&mut compiler.parameters));
        Ok(solutions(pattern, ShardedPlan::new(self.shards, &join).ids_by(builder, Keys::All), compiler))
    }

    fn dictionary(&self) -> Option<&dyn Dictionary> {
        Some(self)
    }

    fn is_utf8(&self) -> bool {
        self.is_utf8
    }

    fn meter(&self) -> &Meter {
        self.snapshot.meter()
    }
}

impl Dictionary for ShardedFacts<'_> {
    fn row_of(&self, _id: &str) -> Compiled<String> {
        refuse("a term in a shard")
    }

    fn facts(&self) -> Compiled<&str> {
        refuse("a fact in a shard")
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        self.snapshot.ids(terms)
    }

    fn unescape(&self) -> fn(&str) -> Cow<'_, str> {
        |text| text::unescaped(text)
    }
}
