//! Data values in SPARQL's expressions and updates.

use super::on_both_stores;
use crate::support::{Kb, NO_ROWS, embedded, turtle};

const BORN: &str = r#":a :born "2001-05-01"^^xsd:date . :b :born "1990-01-01"^^xsd:date ."#;
const DELETE_THE_OLD: &str = r#"DELETE { ?x :born ?d }
    WHERE { ?x :born ?d FILTER NOT EXISTS { ?x :born ?e FILTER(?e > "2000-01-01"^^xsd:date) } }"#;

#[test]
fn dates_compare_in_queries_and_in_updates() {
    for kb in on_both_stores(BORN) {
        assert_eq!(
            kb.select(r#"SELECT ?x (YEAR(?d) AS ?y) { ?x :born ?d FILTER(?d > "2000-01-01"^^xsd:date) }"#),
            ["a 2001"]
        );
        let (rows, answer) = kb.solutions(r#"SELECT ?x { ?x :born ?d FILTER(?d > "2000-01-01") }"#);
        assert!(rows.is_empty() && answer.complete && answer.warnings.concat().contains("cast one to the other"));
        assert_eq!(kb.sparql_update(DELETE_THE_OLD).unwrap().facts_removed, 1);
        assert_eq!(kb.rows("born(?x, ?d)"), ["a 2001-05-01"]);
    }
}

#[test]
fn each_expression_has_the_value_that_xpath_gives_it() {
    let facts = r#":k :long 100000000000000000000.5 ; :int "041"^^xsd:int ; :day "2020-02-28+01:00"^^xsd:date ;
        :at "2020-03-01T10:20:30.5Z"^^xsd:dateTimeStamp ; :span "P1DT12H"^^xsd:dayTimeDuration ; :zero 0.000000000000000000000 ."#;
    let kb = Kb::from_text(embedded(), turtle(facts));
    for (expression, expected) in [
        ("?long * 2 + 1", "200000000000000000002"),
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("ROUND(-?long)", "-100000000000000000000"),
        ("xsd:integer(?long)", "100000000000000000000"),
        ("xsd:decimal(1e-1)", "0.1"),
        ("xsd:byte(300)", "-"),
        ("1 / 3", "0.333333333333333333"),
        ("1 / 0", "-"),
        (r#""1/2"^^owl:rational = 0.5"#, "true"),
        ("isNumeric(?long) && ?long && !?zero", "true"),
        ("?int IN (1, 41.0)", "true"),
        ("?int NOT IN (1, ?unbound)", "-"),
        ("CONCAT(STR(?int), ' ', STRAFTER(STR(DATATYPE(?int)), '#'), ' ', STR(1.50))", "041 int 1.50"),
        ("SUBSTR('abcdef', ?int - 39, 2)", "bc"),
        (r#""NaN"^^xsd:double = "NaN"^^xsd:double || "NaN"^^xsd:double >= 0"#, "false"),
        ("?day + ?span", "2020-02-29+01:00"),
        ("?at - xsd:dateTime(?day)", "P2DT11H20M30.5S"),
        ("CONCAT(STR(MONTH(?day)), TZ(?day), ' ', STR(SECONDS(?at)))", "2+01:00 30.5"),
        ("xsd:date(?at)", "2020-03-01Z"),
        (r#"ADJUST(?at, "-PT5H"^^xsd:dayTimeDuration)"#, "2020-03-01T05:20:30.5-05:00"),
        (r#"?span > "PT35H"^^xsd:duration && ?span = "PT36H"^^xsd:duration"#, "true"),
        (r#"HOURS("23:00:00"^^xsd:time + ?span)"#, "11"),
        (r#""1999"^^xsd:gYear < "2000"^^xsd:gYear"#, "true"),
    ] {
        let pattern = ":k :long ?long ; :int ?int ; :day ?day ; :at ?at ; :span ?span ; :zero ?zero";
        assert_eq!(kb.select(&format!("SELECT ({expression} AS ?result) {{ {pattern} }}")), [expected], "{expression}");
    }
}

#[test]
fn aggregates_and_order_go_by_value() {
    let kb = Kb::from_text(
        embedded(),
        turtle(
            r#":a :n 9, 10.0, 100000000000000000000 . :b :n 9.0 ; :d "2001-01-01"^^xsd:date, "10000-01-01"^^xsd:date ."#,
        ),
    );
    assert_eq!(
        kb.select("SELECT (SUM(?n) AS ?s) (SUM(DISTINCT ?n) AS ?t) (AVG(?n) AS ?a) (MAX(?n) AS ?m) { ?x :n ?n }"),
        ["100000000000000000028 100000000000000000019 25000000000000000007 100000000000000000000"]
    );
    assert_eq!(kb.select("SELECT (MAX(?d) AS ?m) (SUM(?d) AS ?s) { ?x :d ?d }"), ["10000-01-01 -"]);
    assert_eq!(kb.select("SELECT (SUM(?n) AS ?s) (MIN(?n) AS ?m) { :nobody :n ?n }"), ["0 -"]);
    let mixed = r#"SELECT ?v { VALUES ?v { "b" 10 :x UNDEF "a"@en 9.5 "NaN"^^xsd:double 1e0 } } ORDER BY DESC(?v)"#;
    assert_eq!(kb.solutions(mixed).0, ["b", "a", "NaN", "10", "9.5", "1e0", "x", "-"]);
}

#[test]
fn what_cannot_be_decided_marks_the_answer_and_stops_a_delete() {
    let kb =
        Kb::from_text(embedded(), turtle(&format!(r#"{BORN} :c :born "1.5.2001"^^xsd:date ; :weighs "5"^^:kg ."#)));
    for (query, reason) in [
        (r#"{ ?x :born ?d FILTER(?d < "1900-01-01"^^xsd:date) }"#, "1.5.2001"),
        ("{ ?x :born ?d FILTER(YEAR(?d) = 1900) }", "1.5.2001"),
        (r#"{ :a :born ?d FILTER(?d = "2001-05-01Z"^^xsd:date) }"#, "cannot be decided"),
        (r#"{ ?x :weighs ?w FILTER(?w < "6"^^:kg) }"#, "cannot be decided"),
        (r#"{ FILTER("P1M"^^xsd:duration > "P30D"^^xsd:duration) }"#, "cannot be decided"),
    ] {
        let (rows, answer) = kb.solutions(&format!("SELECT * {query}"));
        assert!(rows.is_empty() && !answer.complete && answer.warnings.concat().contains(reason), "{query}");
    }
    assert!(kb.sparql_update(DELETE_THE_OLD).unwrap_err().to_string().contains("1.5.2001"));
    assert_eq!(kb.select("SELECT ?x { ?x :born ?d }"), ["a", "b", "c"]);
}

#[test]
fn a_delete_removes_the_spelling_that_its_where_matched() {
    for update in [
        "DELETE { ?s :price ?v } WHERE { ?s :price ?v . :b :limit ?v }",
        "DELETE { ?s :price ?v } WHERE { VALUES ?v { 1.5 } ?s :price ?v }",
        "DELETE WHERE { ?s :price 1.500 }",
    ] {
        for kb in on_both_stores(":a :price 1.50, 01.5 . :b :limit 1.50 .") {
            assert_eq!(kb.sparql_update(update).unwrap().facts_removed, 2, "{update}");
            assert_eq!(kb.select("SELECT ?v { ?s :price ?v }"), NO_ROWS);
        }
    }
    for kb in on_both_stores(r#":a :size 1, "1"^^xsd:int ."#) {
        kb.sparql_update("DELETE { ?s :size ?v } WHERE { ?s :size ?v FILTER(DATATYPE(?v) = xsd:int) }").unwrap();
        assert_eq!(kb.select("SELECT (DATATYPE(?v) AS ?t) { ?s :size ?v }"), ["integer"]);
    }
}
