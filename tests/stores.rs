//! Writes, snapshots and stored formats, on both stores.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use dlog_reasoner::{Document, Error, Literal, Reasoner, Term};
use serde_json::json;

use crate::support::{
    Kb, NO_ROWS, database_url, document, fresh_name, functional, options, postgres, rows, sql, stores, turtle,
};

#[test]
fn a_failed_write_changes_nothing() {
    // Long enough that the good part has reached the store before the fault is met.
    let many: String = (0..210_000).map(|k| format!(":p{k} a :Cat .\n")).collect();
    for kb in Kb::on_both_stores("ClassAssertion(:Cat :tom)") {
        let (before, good) = (
            kb.exported(),
            Document::from_bytes("good.ttl", turtle(&format!(":tom a :Cat . :Cat rdfs:subClassOf :Pet . {many}"))),
        );
        let documents = [good, Document::from_bytes("bad.ttl", turtle(":a :b"))];
        for outcome in [kb.load(&documents), kb.retract(&documents), kb.replace_tbox(&documents)] {
            assert!(outcome.unwrap_err().to_string().starts_with("bad.ttl:"));
        }
        assert_eq!((kb.exported(), kb.describe().unwrap().version), (before, 2));
    }
    for reasoner in stores() {
        let name = fresh_name();
        assert!(reasoner.kb(&name).or_create().load(&document("nonsense")).is_err());
        assert!(!reasoner.list().unwrap().contains(&name));
    }
}

#[test]
fn writes_count_what_they_change() {
    for kb in Kb::on_both_stores("SubClassOf(:Cat :Pet) ClassAssertion(:Cat :tom)") {
        let loaded = kb
            .load(&document(turtle(":Cat rdfs:subClassOf :Pet, :Animal . :tom a :Cat . :kit a :Cat, :Cat .")))
            .unwrap();
        assert_eq!((loaded.axioms_added, loaded.facts_added), (1, 1));
        let retracted =
            kb.retract(&document(turtle(":Cat rdfs:subClassOf :Pet, :Fish . :tom a :Cat . :nobody a :Dog ."))).unwrap();
        assert_eq!((retracted.axioms_removed, retracted.facts_removed), (1, 1));
        assert_eq!((kb.rows("Animal(?x)"), kb.rows("Thing(?x)")), (vec!["kit".to_owned()], vec!["kit".to_owned()]));
        kb.replace_tbox(&document(functional("SubClassOf(:Cat :Hunter) Declaration(Class(:Animal))"))).unwrap();
        assert_eq!(kb.rows("Hunter(?x)"), ["kit"]);
        assert_eq!(kb.rows("Animal(?x)"), NO_ROWS);
    }
}

#[test]
fn any_text_survives_a_store() {
    let mut rng = fastrand::Rng::with_seed(1);
    let long: String = (0..20_000).map(|_| rng.alphanumeric()).collect();
    let text = turtle(&format!(
        r#"<urn:{long}> :says "{long}", "nul\u0000 \u00010 'quote' \\", "", "x y"^^<urn:odd>, "x"@en-GB ."#
    ));
    for reasoner in stores() {
        let mut answer = Kb::from_text(reasoner, text.clone()).query(&format!("says(<urn:{long}>, ?v)")).unwrap();
        let mut expected = [
            Literal::string(&long),
            Literal::string("nul\0 \u{1}0 'quote' \\"),
            Literal::string(""),
            Literal::typed("x y", "urn:odd"),
            Literal::tagged("x", "en-gb"),
        ];
        expected.sort();
        answer.rows.sort();
        assert_eq!(answer.rows, expected.map(|literal| [Term::Literal(literal)]));
    }
}

#[test]
fn a_query_sees_whole_writes_only() {
    for kb in Kb::on_both_stores(
        "SubClassOf(ObjectUnionOf(:Left :Right) :Side) ClassAssertion(:Left :l) ClassAssertion(:Right :r)",
    ) {
        let done = AtomicBool::new(false);
        std::thread::scope(|scope| {
            let kb = &kb;
            let writers = ["a", "b"].map(|writer| {
                scope.spawn(move || {
                    (0..25).for_each(|k| {
                        _ = kb
                            .load(&document(turtle(&format!(":{writer}l{k} a :Left . :{writer}r{k} a :Right ."))))
                            .unwrap()
                    })
                })
            });
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    assert_eq!(kb.ask("Side(?x)", options(json!({"pushdown": false}))).rows.len() % 2, 0);
                }
            });
            let outcomes = writers.map(|writer| writer.join());
            done.store(true, Ordering::Relaxed);
            assert!(outcomes.iter().all(Result::is_ok));
        });
        assert_eq!(kb.rows("Side(?x)").len(), 102);
    }
}

#[test]
fn another_server_sees_each_write_at_once() {
    let (kb, other) = (
        Kb::from_text(postgres(), functional("ClassAssertion(:Cat :tom) Declaration(Class(:Pet))")),
        Reasoner::postgres(database_url()).unwrap(),
    );
    assert_eq!(rows(&other.kb(&kb.name).query("Pet(?x)").unwrap()), NO_ROWS);
    kb.load(&document(functional("SubClassOf(:Cat :Pet)"))).unwrap();
    assert_eq!(rows(&other.kb(&kb.name).query("Pet(?x)").unwrap()), ["tom"]);
    other.kb(&kb.name).remove().unwrap();
    assert!(matches!(kb.query("Pet(?x)"), Err(Error::NotFound(_))));
}

#[test]
fn large_writes_keep_what_was_there() {
    let many = |range: std::ops::Range<usize>| -> String {
        range.map(|k| format!(":p{k} :knows :p{}, :tom .\n", k / 2)).collect()
    };
    let outcomes = stores().map(|reasoner| {
        let kb = Kb::from_text(reasoner, turtle(":Cat rdfs:subClassOf :Pet . :tom a :Cat . :p1 :knows :tom, :ann ."));
        // The first of these gives it tables of its own, and also takes the names of the old TBox away.
        let reports = [
            kb.replace_tbox(&document(turtle(&format!(":Cat rdfs:subClassOf :Hunter . {}{0}", many(0..30_000))))),
            kb.load(&document(turtle(&many(20_000..50_000)))),
            kb.retract(&document(turtle(&many(10..40_000)))),
            kb.load(&document(turtle(":p20 :knows :tom ."))),
        ];
        let changes = reports.map(|report| report.map(|report| (report.facts_added, report.facts_removed)).unwrap());
        assert_eq!(changes, [(59_999, 0), (40_000, 0), (0, 79_980), (1, 0)]);
        assert_eq!(kb.rows("knows(p1, ?y)"), ["ann", "p0", "tom"]);
        assert_eq!(kb.rows("knows(?x, ?y), Hunter(?y)").len(), 10_011);
        let copy = Kb::from_text(reasoner, kb.exported());
        [&kb, &copy].map(|kb| kb.rows("knows(?x, ?y)"))
    });
    assert!(outcomes.iter().flatten().all(|rows| *rows == outcomes[0][0]));
}

#[test]
fn own_tables_go_with_their_knowledge_base() {
    let url = sql::new_database("own_tables");
    let reasoner = Reasoner::postgres(&url).unwrap();
    let cats: String = (0..60_000).map(|k| format!(":p{k} a :Cat .")).collect();
    for name in ["dropped", "kept"] {
        reasoner.kb(name).or_create().load(&document(turtle(&cats))).unwrap();
    }
    reasoner.kb("dropped").remove().unwrap();
    let tables =
        "SELECT string_agg(tablename, ' ' ORDER BY tablename) FROM pg_tables WHERE tablename ~ '^(term|fact)_'";
    assert_eq!(sql::text(&url, tables), "fact_2 term_2");
    assert_eq!(reasoner.kb("kept").query("Cat(p59999)").unwrap().rows.len(), 1);
}

#[test]
fn a_lost_connection_is_replaced() {
    let url = sql::new_database("lost_connection");
    let reasoner = Reasoner::postgres(&url).unwrap();
    reasoner.kb("pets").or_create().load(&document(turtle(":tom a :Cat ."))).unwrap();
    let others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()";
    sql::execute(&url, &format!("SELECT pg_terminate_backend(pid, 10000) {others}"));
    assert_eq!(rows(&reasoner.kb("pets").query("Cat(?x)").unwrap()), ["tom"]);
}

#[test]
fn a_timeout_stops_the_work_and_leaves_the_store_usable() {
    let many: String = (0..3000).map(|k| format!("ClassAssertion(:Cat :p{k})\n")).collect();
    for kb in Kb::on_both_stores(&many) {
        let impatient = (*kb).clone().with_timeout(Some(Duration::from_millis(50)));
        assert!(matches!(impatient.query("Cat(?x), Cat(?y), Cat(?z)"), Err(Error::Timeout)));
        assert_eq!(kb.rows("Cat(p1)").len(), 1);
    }
}

#[test]
fn the_embedded_store_survives_a_restart_and_admits_one_process() {
    let folder = tempfile::tempdir().unwrap();
    let reasoner = Reasoner::embedded(&folder).unwrap();
    for name in ["kept", "dropped"] {
        reasoner
            .kb(name)
            .or_create()
            .load(&document(turtle(":Cat rdfs:subClassOf :Pet . :tom a :Cat ; :age 3 . :kit a :Cat .")))
            .unwrap();
    }
    reasoner.kb("kept").retract(&document(turtle(":kit a :Cat ."))).unwrap();
    reasoner.kb("dropped").remove().unwrap();
    assert!(matches!(Reasoner::embedded(&folder), Err(Error::Unavailable(message)) if message.contains("in use")));
    drop(reasoner);

    for (new, expected) in
        [(":ed a :Cat ; :age 3 .", vec!["ed", "tom"]), (":al a :Pet ; :age 3 .", vec!["al", "ed", "tom"])]
    {
        let reasoner = Reasoner::embedded(&folder).unwrap();
        reasoner.kb("kept").load(&document(turtle(new))).unwrap();
        assert_eq!(
            (reasoner.list().unwrap(), rows(&reasoner.kb("kept").query("Pet(?x), age(?x, 3)").unwrap())),
            (vec!["kept".to_owned()], expected.into_iter().map(String::from).collect())
        );
    }
}
