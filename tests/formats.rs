//! Stores that earlier builds wrote. They are never rewritten: a new format gets a new one.

use std::collections::BTreeSet;

use dlog_reasoner::{Document, RdfFormat, Reasoner};
use dlog_rules::{Limits, Program};

use crate::support::{Kb, document, embedded, in_repository, rows, sql, turtle};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(in_repository("tests/formats").join(name)).unwrap()
}

/// The knowledge bases `names` have `contents.ofn` and a program, and `mapped` has a mapping.
fn opens_whole(reasoner: &Reasoner, names: &[&str]) {
    let triples = |kb: &dlog_reasoner::KnowledgeBase<'_>| {
        let mut text = Vec::new();
        kb.export(&mut text, RdfFormat::NTriples).unwrap();
        BTreeSet::from_iter(String::from_utf8(text).unwrap().lines().map(str::to_owned))
    };
    let fresh = Kb::from_text(embedded(), fixture("contents.ofn"));
    for kb in names.iter().map(|name| reasoner.kb(name)) {
        assert_eq!(triples(&kb), triples(&fresh));
        assert_eq!(rows(&kb.query("Pet(?x), owns(ann, ?x), age(?x, 3)").unwrap()), ["thomas", "tom"]);
        let program = Program::stored(&kb, "care").unwrap().unwrap();
        assert_eq!(
            program.ask(&kb, &[Document::from_bytes("goal", "fed(tom)")], Limits::default()).unwrap()[0].text,
            "true with 0.5\n"
        );
        assert_eq!(kb.load(&document(turtle(":tom a :Cat . :kit a :Cat ."))).unwrap().facts_added, 1);
        assert_eq!(
            kb.retract(&document(fixture("contents.ofn"))).unwrap().axioms_removed,
            fresh.describe().unwrap().axioms
        );
        assert_eq!(kb.describe().unwrap().facts, 1);
    }
    assert!(reasoner.kb("mapped").mapping().unwrap().unwrap().text().contains("SELECT 1"));
}

#[test]
fn an_embedded_store_in_format_1_opens_whole_and_a_newer_one_is_left_alone() {
    let (folder, mut bytes) = (tempfile::tempdir().unwrap(), fixture("embedded-1.sqlite"));
    let open = |name: &str, bytes: &[u8]| {
        let file = folder.path().join(name).join("dlog.sqlite");
        std::fs::create_dir(file.parent().unwrap()).and_then(|()| std::fs::write(&file, bytes)).unwrap();
        (Reasoner::embedded(file.parent().unwrap()), file)
    };
    opens_whole(&open("old", &bytes).0.unwrap(), &["small"]);
    // The last byte of SQLite's `user_version`.
    bytes[63] = 99;
    let (refusal, file) = open("new", &bytes);
    assert!(refusal.err().unwrap().to_string().contains("its format is 99"));
    assert!(std::fs::read(file).unwrap() == bytes);
}

#[test]
fn a_database_in_format_3_opens_whole_and_a_newer_one_is_left_alone() {
    let url = restored("format_3", "postgres-3.sql");
    // The second has tables of its own.
    opens_whole(&Reasoner::postgres(&url).unwrap(), &["small", "large"]);
    sql::execute(&url, "INSERT INTO dlog._sqlx_migrations VALUES (99, 'future', now(), true, '', 0)");
    let contents = || sql::text(&url, "SELECT schema_to_xml('dlog', true, false, '')::text");
    let before = contents();
    assert!(Reasoner::postgres(&url).err().unwrap().to_string().contains("format 99, which is newer"));
    assert_eq!(contents(), before);
}

fn embedded_copy(name: &str, folder: &std::path::Path) -> Reasoner {
    std::fs::write(folder.join("dlog.sqlite"), fixture(name)).unwrap();
    Reasoner::embedded(folder).unwrap()
}

fn restored(name: &str, file: &str) -> String {
    let url = sql::new_database(name);
    sql::execute(&url, &String::from_utf8(fixture(file)).unwrap());
    url
}

#[test]
fn an_embedded_store_in_format_2_and_a_database_in_format_4_open_whole() {
    let folder = tempfile::tempdir().unwrap();
    opens_whole(&embedded_copy("embedded-2.sqlite", folder.path()), &["small"]);
    opens_whole(&Reasoner::postgres(&restored("format_4", "postgres-4.sql")).unwrap(), &["small", "large"]);
}

#[test]
fn a_database_in_format_5_opens_whole() {
    // The second has the tables of shards.
    opens_whole(&Reasoner::postgres(&restored("format_5", "postgres-5.sql")).unwrap(), &["small", "large"]);
}

/// It has `values.ttl`, as an earlier release stored it.
fn has_todays_values(reasoner: &Reasoner) {
    let (kb, fresh) = (reasoner.kb("values"), Kb::from_text(embedded(), fixture("values.ttl")));
    for (query, expected) in [
        ("p(?x, 0.33333333333333333333)", &["long"][..]),
        ("p(?x, 0.5)", &["rational"]),
        (r#"p(?x, "0FB7"^^xsd:hexBinary)"#, &["binary"]),
        (r#"p(?x, "P1Y"^^xsd:duration)"#, &["duration"]),
        ("q(?x, 1.5)", &[]),
    ] {
        let answer = kb.query(query).unwrap();
        assert_eq!(rows(&answer), expected, "{query}");
        assert_eq!(answer.complete, !expected.is_empty(), "{query}");
    }
    assert_eq!(rows(&kb.query("p(?x, ?y)").unwrap()), fresh.rows("p(?x, ?y)"));
    assert_eq!(rows(&kb.query("(p some owl:real[> 0.3, < 0.4])(?x)").unwrap()), ["long"]);
    assert_eq!(kb.describe().unwrap().version, 1);
    assert!(!reasoner.kb("nan").consistency().unwrap().consistent);
}

#[test]
fn what_an_earlier_release_derived_is_derived_anew() {
    let folder = tempfile::tempdir().unwrap();
    has_todays_values(&embedded_copy("embedded-1-values.sqlite", folder.path()));
    has_todays_values(&Reasoner::embedded(folder.path()).unwrap());

    let url = restored("format_3_values", "postgres-3-values.sql");
    let role = crate::support::fresh_name().replace('-', "_");
    sql::execute(&url, &format!("CREATE ROLE {role} LOGIN IN ROLE pg_read_all_data"));
    let upgraded = || sql::text(&url, "SELECT count(*)::text FROM dlog.kb WHERE note LIKE '%derivation%'");
    // Who may not write gets the same answers, and changes nothing.
    let reader = Reasoner::postgres(&format!("{url}&user={role}")).unwrap();
    has_todays_values(&reader);
    assert!(
        reader
            .kb("values")
            .load(&document(turtle(":a :p 1 .")))
            .unwrap_err()
            .to_string()
            .contains("from format 3 to 5")
    );
    assert_eq!(upgraded(), "0");
    has_todays_values(&Reasoner::postgres(&url).unwrap());
    assert_eq!(upgraded(), "2");
    has_todays_values(&reader);
}

#[test]
fn a_database_in_format_1_opens_whole() {
    let url = sql::new_database("format_1");
    let [tables, data] = ["migrations/0001_knowledge_bases.sql", "tests/formats/postgres-1.sql"]
        .map(|file| std::fs::read_to_string(in_repository(file)).unwrap());
    sql::execute(&url, &format!("CREATE SCHEMA dlog; SET search_path = dlog; {tables} {data}"));
    let reasoner = Reasoner::postgres(&url).unwrap();
    let (pets, other) = (reasoner.kb("pets"), reasoner.kb("other"));
    assert_eq!(rows(&pets.query("Pet(?x), likes(?x, ?y), age(?x, 3)").unwrap()), ["tom kit", "tom rex"]);
    assert_eq!(pets.load(&document(turtle(":tom a :Cat . :rex :likes :tom ."))).unwrap().facts_added, 1);
    assert_eq!(rows(&pets.query("likes(?x, tom)").unwrap()), ["kit", "rex"]);
    assert_eq!(pets.describe().unwrap().facts, 7);
    pets.remove().unwrap();
    assert_eq!(other.query("<urn:b>(<urn:a>, <urn:c>)").unwrap().rows.len(), 1);
}
