//! The rows that requests fetch where open groups bear on them, at two sizes. Times are for the benchmark.

use dlog_reasoner::{Answer, KnowledgeBase, Reasoner};
use serde_json::json;

use super::clubs::{facts, tbox};
use crate::mapping::{Tables, map};
use crate::support::sql::Postgres;
use crate::support::{Kb, NAMESPACE, document, options, rows, sql, turtle};

const QUERIES: [(&str, usize); 7] = [
    ("Fan(?x), in(?x, c0)", 5),
    ("Busy(?x), in(?x, c0)", 1),
    ("Woman(?x), in(?x, c0)", 4),
    ("(not Man)(?x), in(?x, c0)", 4),
    ("(Man or Woman)(?x), in(?x, c0)", 10),
    ("(likes min 2)(?x), in(?x, c0)", 2),
    ("(Fan and (likes only Sport))(?x), in(?x, c0)", 0),
];

fn ask(kb: &KnowledgeBase<'_>, query: &str) -> Answer {
    kb.clone().with_options(options(json!({}))).query(query).unwrap()
}

/// A database with the knowledge bases `small` and `large`.
fn database(name: &str) -> String {
    let url = sql::new_database(name);
    fill(&url);
    url
}

fn fill(url: &str) {
    let reasoner = Reasoner::postgres(url).unwrap();
    for (name, clubs) in [("small", 200), ("large", 2000)] {
        let documents = [document(tbox()), document(facts(clubs))].concat();
        assert_eq!(reasoner.kb(name).or_create().load(&documents).unwrap().consistent, Some(true));
    }
}

/// The rows fetched for all the queries, at each size.
fn fetched(reasoner: &Reasoner) -> [u64; 2] {
    ["small", "large"].map(|name| {
        let cost = |(query, expected)| {
            let answer = ask(&reasoner.kb(name), query);
            assert!(answer.complete && answer.rows.len() == expected, "{query}: {:?}", rows(&answer));
            answer.stats.rows_fetched
        };
        QUERIES.into_iter().map(cost).sum()
    })
}

#[track_caller]
fn assert_alike([small, large]: [u64; 2]) {
    assert!(large <= small + small / 10 && large < 400, "{small} and {large}");
}

#[test]
fn a_new_server_and_one_that_sees_a_write_fetch_the_same_few_rows_at_any_size() {
    let url = database("model_queries");
    let (reader, writer) = (Reasoner::postgres(&url).unwrap(), Reasoner::postgres(&url).unwrap());
    assert_alike(fetched(&reader));
    for name in ["small", "large"] {
        writer.kb(name).load(&document(turtle(":p17 :likes :chess, :darts ."))).unwrap();
        assert_eq!(rows(&ask(&reader.kb(name), "Busy(?x), in(?x, c1)")), ["p12", "p17"]);
    }
    assert_alike(fetched(&reader));
    let settled = ask(&reader.kb("large"), "Busy(?x), in(?x, c0)").stats.settled;
    assert_eq!((settled.lower_bound, settled.search), (1, 1));
}

#[test]
fn so_does_a_standby() {
    let mut database = Postgres::start().unwrap();
    fill(&database.url);
    assert_alike(fetched(&Reasoner::postgres(&database.start_standby()).unwrap()));
}

#[test]
fn a_change_next_to_a_hub_fetches_the_same_few_rows_at_any_size() {
    let reasoner = Reasoner::postgres(&database("model_changes")).unwrap();
    fetched(&reasoner);
    // A what-if takes the same steps as a write, and counts them.
    let costs = |is_removed: bool, fact: &str, query: &str, expected: &[&str]| {
        assert_alike(["small", "large"].map(|name| {
            let (kb, fact) = (reasoner.kb(name), document(turtle(fact)));
            let answer = ask(&if is_removed { kb.without(fact) } else { kb.assuming(fact) }, query);
            assert_eq!(rows(&answer), expected);
            answer.stats.rows_fetched
        }))
    };
    costs(true, ":p2 :likes :golf .", "Busy(?x), in(?x, c0)", &[]);
    costs(true, ":p7 :likes :golf .", "Fan0(?x), in(?x, c0)", &["p2", "p8", "p9"]);
    costs(false, ":p0 :likes :golf, :darts .", "Busy(?x), in(?x, c0)", &["p0", "p2"]);
    costs(false, ":p3 owl:sameAs :p7 .", "Busy(?x), in(?x, c0)", &["p2", "p3", "p7"]);
}

#[test]
fn a_model_that_does_not_fit_is_built_anew_and_who_may_not_write_still_gets_answers() {
    let url = database("model_unfit");
    let role = crate::support::fresh_name().replace('-', "_");
    sql::execute(&url, &format!("CREATE ROLE {role} LOGIN IN ROLE pg_read_all_data"));
    // As if another release had made it, with other numbers for its concepts.
    sql::execute(
        &url,
        r#"UPDATE dlog.kb SET stamp = stamp + 1, note = regexp_replace(note, '"digest":\d+', '"digest":1');
        DELETE FROM dlog.fact WHERE predicate IN (SELECT id FROM dlog.predicate WHERE key LIKE '%CertainConcept%')"#,
    );
    let unfit = || sql::text(&url, r#"SELECT count(*)::text FROM dlog.kb WHERE note LIKE '%"digest":1,%'"#);
    let reader = Reasoner::postgres(&format!("{url}&user={role}")).unwrap();
    assert_eq!(rows(&ask(&reader.kb("small"), "Busy(?x), in(?x, c0)")), ["p2"]);
    assert_eq!(unfit(), "2");
    fetched(&Reasoner::postgres(&url).unwrap());
    assert_eq!(unfit(), "0");
    assert_alike(fetched(&reader));
}

#[test]
fn on_mapped_tables_a_candidate_is_settled_in_its_neighbourhood() {
    let tables = Tables::new(
        "model_mapped",
        "CREATE TABLE person AS SELECT id, id / 10 AS club, CASE WHEN id % 10 < 3 THEN 1 END AS fee
            FROM generate_series(0, 99999) id;
        CREATE TABLE liking AS SELECT id, hobby FROM person, generate_series(0, 2) hobby WHERE id % 10 >= 7 + hobby;
        CREATE INDEX ON person (id); CREATE INDEX ON person (club); CREATE INDEX ON liking (id); ANALYZE",
    );
    let links = [(":in", r#"rr:template "c{club}""#), (":paid", r#"rr:template "f{fee}""#)];
    let maps = map("person", r#"rr:template "p{id}" ; rr:class :Person"#, &links)
        + &map("liking", r#"rr:template "p{id}""#, &[(":likes", r#"rr:template "h{hobby}""#)]);
    let kb: Kb = tables.map(&maps, ":Club a owl:Class .");
    kb.load(&document(tbox())).unwrap();
    // The first request also reads the definitions of the tables.
    assert_eq!(rows(&ask(&kb, &format!("in(<{NAMESPACE}p0>, ?c)"))), ["c0"]);
    for (class, expected) in [("Member", &["p0", "p1", "p2", "p9"][..]), ("Woman", &[]), ("not Man", &[])] {
        let answer = ask(&kb, &format!("({class})(?x), in(?x, <{NAMESPACE}c0>)"));
        assert_eq!(rows(&answer), expected);
        assert!(answer.stats.rows_fetched < 300, "{class}: {:?}", answer.stats);
    }
}

#[test]
fn a_store_from_before_models_and_joined_names_gains_both() {
    let url = database("model_upgrade");
    for name in ["small", "large"] {
        Reasoner::postgres(&url).unwrap().kb(name).load(&document(turtle(":p13 owl:sameAs :p17 ."))).unwrap();
    }
    // What is left is just what the first release stores for these documents.
    sql::execute(
        &url,
        r#"WITH gone AS (DELETE FROM dlog.predicate WHERE key ~ '^(\{"Model|\{"Renamed|"Representative)' RETURNING id)
            DELETE FROM dlog.fact WHERE predicate IN (TABLE gone);
        UPDATE dlog.kb SET stamp = stamp + 1, note = (note::jsonb - 'model' - 'derivation')::text"#,
    );
    let upgrading = Reasoner::postgres(&url).unwrap();
    for name in ["small", "large"] {
        assert_eq!(rows(&ask(&upgrading.kb(name), "Busy(?x), in(?x, c1)")), ["p12", "p13", "p17"]);
        assert_eq!(upgrading.kb(name).describe().unwrap().version, 2);
    }
    assert_alike(fetched(&Reasoner::postgres(&url).unwrap()));
}
