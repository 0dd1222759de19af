//! Tables that are being reloaded while they are read.

use std::thread::scope;

use super::{Tables, map};
use crate::support::process::eventually;
use crate::support::sql::{self, Transaction};
use crate::support::{Kb, database_url};

const PARTS: &str = "CREATE TABLE part (id int PRIMARY KEY); INSERT INTO part VALUES (1), (2)";
const RELOAD: &str = "TRUNCATE part; INSERT INTO part VALUES (3)";

fn parts_from(tables: &Tables, from: &str) -> Kb {
    tables.map(&map(from, r#"rr:template "p{id}" ; rr:class :Part"#, &[]), ":Part a owl:Class .")
}

/// The parts for a query that begins during `change`, which is committed once the query waits for it.
fn parts_during(url: &str, kb: &Kb, change: &str) -> Vec<String> {
    let job = Transaction::begin(url, change);
    scope(|threads| {
        let query = threads.spawn(|| kb.rows("Part(?x)"));
        eventually(|| sql::waiting_for_locks(url) > 0);
        job.commit();
        query.join().unwrap()
    })
}

#[test]
fn a_table_that_is_emptied_or_rewritten_never_reads_as_empty() {
    let tables = Tables::new("reloading", &format!("{PARTS}; CREATE VIEW seen AS SELECT id FROM part"));
    for from in ["part", "seen", "SELECT max(id) AS id FROM seen GROUP BY id"] {
        let kb = parts_from(&tables, from);
        // The first query compiles the mapping, and the second finds it compiled.
        for _ in 0..2 {
            assert_eq!(parts_during(&tables.url, &kb, RELOAD), ["p3"], "{from}");
        }
        let rewrite = "ALTER TABLE part ADD noise float8 DEFAULT random(); ALTER TABLE part DROP noise";
        assert_eq!(parts_during(&tables.url, &kb, rewrite), ["p3"], "{from}");
    }
}

#[test]
fn a_table_that_is_swapped_for_another_gives_the_new_rows() {
    let tables = Tables::new("swapping", PARTS);
    let kb = parts_from(&tables, "part");
    assert_eq!(kb.rows("Part(?x)"), ["p1", "p2"]);
    let swap = "CREATE TABLE next AS SELECT 4 AS id; DROP TABLE part; ALTER TABLE next RENAME TO part";
    assert_eq!(parts_during(&tables.url, &kb, swap), ["p4"]);
}

#[test]
fn a_job_that_takes_its_tables_in_another_order_is_not_ended() {
    let tables = Tables::new("lock_order", &format!("{PARTS}; CREATE TABLE spare (id int)"));
    let kb = parts_from(&tables, "SELECT id FROM part UNION SELECT id FROM spare");
    assert_eq!(kb.rows("Part(?x)"), ["p1", "p2"]);
    let mut job = Transaction::begin(&tables.url, "TRUNCATE spare");
    scope(|threads| {
        let query = threads.spawn(|| kb.rows("Part(?x)"));
        eventually(|| sql::waiting_for_locks(&tables.url) > 0);
        job.execute(RELOAD);
        job.commit();
        assert_eq!(query.join().unwrap(), ["p3"]);
    });
}

#[test]
fn a_role_that_may_read_just_some_columns_gets_the_new_rows_too() {
    let role = crate::support::fresh_name().replace('-', "_");
    sql::execute(database_url(), &format!("CREATE ROLE {role} LOGIN"));
    let url = Tables::new(
        "some_columns",
        &format!("{PARTS}; ALTER TABLE part ADD cost int; GRANT SELECT (id) ON part TO {role}"),
    )
    .url;
    let reasoner = dlog_reasoner::Reasoner::in_memory().with_source("default", &format!("{url}&user={role}")).unwrap();
    let tables = Tables { url, reasoner: Box::leak(reasoner.into()) };
    let kb = parts_from(&tables, "SELECT id FROM part");
    assert_eq!(kb.rows("Part(?x)"), ["p1", "p2"]);
    assert_eq!(parts_during(&tables.url, &kb, RELOAD), ["p3"]);
}
