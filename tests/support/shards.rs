//! Sharded knowledge bases: on the Citus cluster of `DLOG_TEST_CITUS_URL`, or else in the same tables on plain PostgreSQL.

use std::io::Write;
use std::sync::LazyLock;

use dlog_reasoner::{Mapping, Reasoner};

use super::{database_url, sql};

pub const SHARDS: u32 = 4;

/// It takes the place of Citus's function, and only notes the column.
const STAND_IN: &str =
    "CREATE FUNCTION dlog.create_distributed_table(name regclass, key text, colocate_with text, shard_count int = 0)
    RETURNS void LANGUAGE plpgsql AS $$ BEGIN EXECUTE format('COMMENT ON TABLE %s IS %L', name, key); END $$";

pub fn citus_url() -> Option<String> {
    std::env::var("DLOG_TEST_CITUS_URL").ok()
}

/// Lets the plain database at `url` take sharded knowledge bases.
pub fn stand_in_for_citus(url: &str) {
    Reasoner::postgres(url).unwrap();
    sql::execute(url, STAND_IN);
}

/// A database that takes sharded knowledge bases.
pub fn sharded_url() -> &'static str {
    static URL: LazyLock<String> = LazyLock::new(|| {
        citus_url().unwrap_or_else(|| {
            // The harness would hide what `eprintln!` prints.
            let notice = b"DLOG_TEST_CITUS_URL is not set, so the tables of shards are tested on plain PostgreSQL.\n";
            std::io::stderr().write_all(notice).unwrap();
            let url = sql::new_database("shards");
            stand_in_for_citus(&url);
            url
        })
    });
    &URL
}

/// Its new knowledge bases are sharded, and its mappings read the shared database.
pub fn sharded() -> &'static Reasoner {
    static REASONER: LazyLock<Reasoner> = LazyLock::new(|| {
        let reasoner = Reasoner::postgres(sharded_url()).unwrap().with_default_shards(SHARDS);
        reasoner.with_source(Mapping::DEFAULT_SOURCE, database_url()).unwrap()
    });
    &REASONER
}

/// On the same database, but its new knowledge bases are not sharded.
pub fn unsharded() -> &'static Reasoner {
    static REASONER: LazyLock<Reasoner> = LazyLock::new(|| Reasoner::postgres(sharded_url()).unwrap());
    &REASONER
}
