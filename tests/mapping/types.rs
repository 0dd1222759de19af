//! Columns whose types say more or less than their text.

use dlog_reasoner::{Document, Mapping};

use super::{Tables, map};
use crate::support::{Kb, NO_ROWS};

/// With the mapping and ontology that `dlog mapping init` writes.
fn started(tables: &Tables) -> Kb {
    let (starter, kb) =
        (tables.reasoner.starter("default", "public", "http://e/").unwrap(), Kb::empty(tables.reasoner));
    let mapping = Mapping::new(&Document::from_bytes("mapping", starter.mapping), "default").unwrap();
    kb.load_with_mapping(&[Document::from_bytes("ontology", starter.ontology)], &mapping).unwrap();
    kb
}

#[test]
fn a_key_that_is_spelled_in_two_ways_is_one_individual() {
    // The extension's `=` is off the search path.
    let kb = started(&Tables::new(
        "citext_keys",
        "CREATE SCHEMA extensions; CREATE EXTENSION citext SCHEMA extensions;
        CREATE TABLE member (email extensions.citext PRIMARY KEY, name text); CREATE TABLE tag (code varchar PRIMARY KEY);
        CREATE TABLE post (id int PRIMARY KEY, author extensions.citext REFERENCES member, topic char(4) REFERENCES tag);
        CREATE TABLE likes (who extensions.citext REFERENCES member, what int REFERENCES post, PRIMARY KEY (who, what));
        INSERT INTO member VALUES ('Ann@X', 'Ann'); INSERT INTO tag VALUES ('db');
        INSERT INTO post VALUES (1, 'ann@x', 'db'); INSERT INTO likes VALUES ('ANN@X', 1)",
    ));
    assert_eq!([kb.rows("Member(?x)").len(), kb.rows("Tag(?x)").len()], [1, 1]);
    assert_eq!(kb.rows("q(?n, ?c) :- author(?x, ?y), name(?y, ?n), topic(?x, ?t), code(?t, ?c)"), ["Ann db"]);
    assert_eq!(kb.rows("q(?n) :- who(?x, ?y), name(?y, ?n)"), ["Ann"]);
}

#[test]
fn unusual_values_are_kept_and_compare_as_in_sql() {
    let kb = started(&Tables::new(
        "unusual_values",
        "CREATE TYPE pair AS (a int, b int);
        CREATE TABLE post (id int PRIMARY KEY, share numeric, until date, since timestamptz, opens timetz, pair pair, open datemultirange);
        INSERT INTO post VALUES (1, 1 / 3.0, 'infinity', '-infinity', '10:00+02', ROW(1, NULL), '{[2020-01-01,)}'),
            (2, 0.1, '2020-01-01', '2020-01-01 00:00Z', '09:00+00', NULL, NULL)",
    ));
    for query in [
        "(share some xsd:decimal[> 0.1])(?x)",
        r#"(until some xsd:date[> "2026-01-01"^^xsd:date])(?x)"#,
        r#"(since some xsd:dateTime[< "1900-01-01T00:00:00Z"^^xsd:dateTime])(?x)"#,
        r#"(opens some xsd:time[< "08:30:00Z"^^xsd:time])(?x)"#,
        r#"pair(?x, "(1,)")"#,
        r#"open(?x, "{[2020-01-01,)}")"#,
    ] {
        assert_eq!(kb.rows(query), ["1"], "{query}");
    }
    assert_eq!(kb.select(r#"SELECT ?d { ?x :until ?d FILTER(?d > "2026-01-01"^^xsd:date) }"#), ["infinity"]);
    assert!(kb.consistency().is_ok_and(|verdict| verdict.consistent && verdict.complete));
}

#[test]
fn a_malformed_value_in_a_table_marks_the_answers_that_it_can_affect() {
    let tables = Tables::new(
        "malformed_cells",
        "CREATE TABLE person (id int, born text, weight numeric); INSERT INTO person VALUES (1, '1815-12-10', 60), (2, '10.12.1815', 'NaN')",
    );
    let statements = [(":born", r#"rr:column "born" ; rr:datatype xsd:date"#), (":weight", r#"rr:column "weight""#)];
    let kb = tables.map(&map("person", r#"rr:template "p{id}""#, &statements), ":born rdfs:range xsd:date .");
    assert_eq!(kb.rows("born(?x, ?y)").len(), 2);
    assert_eq!(kb.rows_in_doubt(r#"born(?x, "1815-12-10"^^xsd:date)"#, "10.12.1815"), ["p1"]);
    assert_eq!(kb.rows_in_doubt(r#"(born some xsd:date[> "1900-01-01"^^xsd:date])(?x)"#, "10.12.1815"), NO_ROWS);
    assert_eq!(kb.rows_in_doubt("(weight some xsd:decimal[> 50])(?x)", "NaN"), ["p1"]);
    assert!(!kb.consistency().unwrap().complete);
    crate::support::sql::execute(&tables.url, "DELETE FROM person WHERE id = 2");
    assert_eq!(kb.rows(r#"born(?x, "1815-12-10"^^xsd:date), (weight some xsd:decimal[> 50])(?x)"#), ["p1"]);
}
