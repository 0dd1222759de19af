//! Where SQL and SPARQL differ, SPARQL's meaning stays.

use super::{is_one_statement, solutions, sorted};
use crate::mapping::{Tables, map};
use crate::support::{Kb, document, embedded, postgres, rows, stores, turtle};

#[test]
fn stored_literals_join_and_group_by_value_and_come_back_as_spelled() {
    let kb = Kb::from_text(
        postgres(),
        turtle(r#":a :p "07"^^xsd:int . :b :p 7.0 . :c :p 8 . :d :q +7 . <rel%20ative> :s "x\u0000y" ."#),
    );
    for (query, expected) in [
        ("SELECT ?x ?v { ?x :p ?v FILTER(?v < 8) }", &[r#"<a> "07"^^<int>"#, r#"<b> "7.0"^^<decimal>"#][..]),
        ("SELECT ?x ?y { ?x :p ?v OPTIONAL { ?y :q ?v } }", &["<a> <d>", "<b> <d>", "<c> -"]),
        ("SELECT (COUNT(DISTINCT ?v) AS ?n) { ?x :p ?v }", &[r#""2"^^<integer>"#]),
        ("SELECT ?x { VALUES ?v { 7.00 } ?x :p ?v }", &["<a>", "<b>"]),
        ("SELECT (AVG(?v) AS ?n) { ?x :p ?v }", &[r#""7.333333333333333333"^^<decimal>"#]),
        (
            "SELECT (STR(?x) AS ?n) (STRLEN(?s) AS ?l) { ?x :s ?s FILTER(!CONTAINS(?s, '0')) }",
            &[r#""x-dlog-relative:/rel%20ative" "3"^^<integer>"#],
        ),
    ] {
        assert_eq!(sorted(solutions(&kb, query).0), expected, "{query}");
        assert!(is_one_statement(&kb, query), "{query}");
    }
}

#[test]
fn a_literal_that_sql_would_misread_is_compared_in_the_server_and_spoils_no_other_property() {
    let facts = r#":a :p 1, "x"^^xsd:integer, 9 . :b :q 1, 9 . :c :at "2020-01-01T24:00:00"^^xsd:dateTime, "2020-01-01T00:00:00"^^xsd:dateTime ."#;
    for kb in stores().map(|reasoner| Kb::from_text(reasoner, turtle(facts))) {
        let (rows, answer) = kb.solutions("SELECT ?v { ?x :p ?v FILTER(?v > 5) }");
        assert!(rows == ["9"] && !answer.complete, "{rows:?} {answer:?}");
        assert_eq!(kb.select("SELECT ?v { ?x :q ?v FILTER(?v > 5) }"), ["9"]);
        assert_eq!(
            kb.select(r#"SELECT ?v { ?x :at ?v FILTER(?v >= "2020-01-02T00:00:00"^^xsd:dateTime) }"#),
            ["2020-01-01T24:00:00"]
        );
    }
    assert!(is_one_statement(&Kb::from_text(postgres(), turtle(facts)), "SELECT ?v { ?x :q ?v FILTER(?v > 5) }"));
}

#[test]
fn a_statement_says_when_it_has_met_what_cannot_be_decided() {
    let tables = Tables::new(
        "pushdown_hazards",
        "CREATE TABLE t (id int PRIMARY KEY, price numeric, at timestamp, f float8);
        INSERT INTO t VALUES (1, 5, '2020-01-01', 'NaN'), (2, 'NaN', '2020-06-01', 1), (3, 1, '2021-01-01', 'Infinity')",
    );
    let columns = [
        (":id", r#"rr:column "id""#),
        (":price", r#"rr:column "price""#),
        (":at", r#"rr:column "at""#),
        (":f", r#"rr:column "f""#),
    ];
    let kb = tables.map(&map("t", r#"rr:template "t{id}""#, &columns), ":T a owl:Class .");
    for (pattern, expected, is_complete) in [
        ("?x :price ?v FILTER(?v > 2)", &["<t1>"][..], false),
        ("?x :price ?v FILTER(!(?v < 2))", &["<t1>"], false),
        ("?x :price ?v ; :id ?id FILTER(?id != 2) FILTER(?v > 2)", &["<t1>"], true),
        ("?x :at ?v FILTER(?v > '2020-06-01T01:00:00Z'^^xsd:dateTime)", &["<t3>"], false),
        ("?x :at ?v FILTER(?v > '2020-03-01T01:00:00Z'^^xsd:dateTime)", &["<t2>", "<t3>"], true),
        ("?x :f ?v FILTER(?v > 0)", &["<t2>", "<t3>"], true),
        ("?x :f ?v FILTER(?v != ?v)", &["<t1>"], true),
    ] {
        let query = format!("SELECT ?x {{ {pattern} }}");
        let (rows, answer) = solutions(&kb, &query);
        assert_eq!(
            (sorted(rows), answer.complete),
            (expected.iter().map(|&row| row.to_owned()).collect(), is_complete),
            "{query}"
        );
        assert!(is_one_statement(&kb, &query), "{query}");
    }
}

#[test]
fn a_statement_that_is_kept_sees_each_write() {
    let (kb, query) = (Kb::from_text(postgres(), turtle(":a :p 1 .")), "SELECT (SUM(?v) AS ?n) { ?x :p ?v }");
    assert_eq!([kb.select(query), kb.select(query)], [["1"], ["1"]]);
    kb.load(&document(turtle(":q rdfs:subPropertyOf :p . :b :q 0.5 ."))).unwrap();
    assert_eq!(kb.select(query), ["1.5"]);
}

#[test]
fn a_data_range_holds_just_its_values_up_to_its_ends() {
    let values =
        ["9007199254740992", "9007199254740993", "9007199254740994", "9007199254740993.5", "5", &"9".repeat(200)];
    let facts: String = values.iter().enumerate().map(|(k, value)| format!(":i{k} :p {value} .\n")).collect();
    for kb in stores().map(|reasoner| Kb::from_text(reasoner, turtle(&format!(":p a owl:DatatypeProperty . {facts}"))))
    {
        assert_eq!(kb.rows("(p some xsd:decimal[> 9007199254740993])(?x)"), ["i2", "i3", "i5"]);
        assert_eq!(kb.rows("(p some xsd:decimal[>= 5, <= 9007199254740993])(?x)"), ["i0", "i1", "i4"]);
        let supposed = (*kb).clone().assuming(document(turtle(":new :p 6 . :again :p 5 .")));
        assert_eq!(rows(&supposed.query("(p some xsd:decimal[> 4, < 7])(?x)").unwrap()), ["again", "i4", "new"]);
    }
}

#[test]
fn a_path_of_no_steps_reaches_its_constant() {
    for reasoner in [embedded(), postgres()] {
        let kb = Kb::from_text(reasoner, turtle(":a :p :b . :b :p :a, :c ."));
        assert_eq!(kb.select("SELECT ?x { :a :p* ?x }"), ["a", "b", "c"]);
        assert_eq!(kb.select("SELECT ?x { ?x :p* :nobody }"), ["nobody"]);
    }
}

#[test]
fn a_path_gives_a_solution_for_each_alternative_that_matches() {
    for store in stores() {
        let kb = Kb::from_text(store, turtle(":a :p :b ; :q :b , :c . :b :p :d . :c :p :d ."));
        for (pattern, expected) in [
            (":a :p|:q ?y", &["<b>", "<b>", "<c>"][..]),
            (":a :p|:q/:p ?y", &["<b>", "<d>", "<d>"]),
            (":a (:p|:q)/:p ?y", &["<d>", "<d>", "<d>"]),
            (":a (:p|:q)+ ?y", &["<b>", "<c>", "<d>"]),
        ] {
            assert_eq!(sorted(solutions(&kb, &format!("SELECT ?y {{ {pattern} }}")).0), expected, "{pattern}");
        }
    }
}

#[test]
fn statements_with_one_text_and_other_parameters_are_prepared_apart() {
    let kb = Kb::from_text(postgres(), turtle(":a :p 1 ."));
    for unused in ["1", "CONCAT('x', 'y')", "CONCAT('x', 'y', 'z')", "1 + 2"] {
        assert_eq!(kb.select(&format!("SELECT ?x {{ ?x :p ?n BIND({unused} AS ?unused) }}")), ["a"]);
    }
}

#[test]
fn a_variable_that_one_side_may_leave_unbound_joins_each_solution_once() {
    let facts: String = (0..400).map(|k| format!(":a{k} :p :b{k} . :c{k} :q :d{k} .")).collect();
    let kb = Kb::from_text(postgres(), turtle(&format!("{facts} :a1 :r 'x' . :a2 :r 'y' .")));
    let query = "SELECT (COUNT(*) AS ?n) { { ?a :r ?t FILTER(UCASE(?t) != '') } { ?a :p ?b } UNION { ?c :q ?d } }";
    assert_eq!(kb.select(query), ["802"]);
}

#[test]
fn a_bound_that_is_no_number_or_time_keeps_the_values_within_it() {
    let facts = ":a :name 'Ann' ; :label 'a'@en ; :is false ; :lasts 'PT1H'^^xsd:duration .
        :z :name 'Zoe' ; :label 'z'@en ; :is true ; :lasts 'PT3H'^^xsd:duration .";
    for kb in stores().map(|store| Kb::from_text(store, turtle(facts))) {
        for (property, bound) in
            [("name", "'M'"), ("label", "'m'@en"), ("is", "true"), ("lasts", "'PT2H'^^xsd:duration")]
        {
            assert_eq!(
                kb.select(&format!("SELECT ?x {{ ?x :{property} ?v FILTER(?v < {bound}) }}")),
                ["a"],
                "{property}"
            );
            assert_eq!(
                kb.select(&format!("SELECT ?x {{ ?x :{property} ?v FILTER(?v >= {bound}) }}")),
                ["z"],
                "{property}"
            );
        }
    }
}
