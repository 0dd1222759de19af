//! How rows spell terms, and how terms find their rows.

use dlog_reasoner::Error;

use super::{Tables, map, triples};
use crate::support::{HOLDS, NAMESPACE, NO_ROWS, document, turtle};

#[test]
fn each_type_has_its_natural_literal_and_is_found_by_it() {
    let uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";
    let cases = [
        ("smallint", "-7", r#""-7"^^<integer>"#),
        ("numeric(6,3)", "2.500", r#""2.5"^^<decimal>"#),
        ("real", "70.22", r#""7.022E1"^^<double>"#),
        ("float8", "1", r#""1.0E0"^^<double>"#),
        ("float8", "-Infinity", r#""-INF"^^<double>"#),
        ("boolean", "t", r#""true"^^<boolean>"#),
        ("date", "2020-02-29", r#""2020-02-29"^^<date>"#),
        ("time", "01:02:03.50", r#""01:02:03.5"^^<time>"#),
        ("timestamp", "2009-10-10 12:12:22", r#""2009-10-10T12:12:22"^^<dateTime>"#),
        ("timestamptz", "2009-10-10 12:12:22+02", r#""2009-10-10T10:12:22Z"^^<dateTime>"#),
        ("bytea", "\\x0aff", r#""0AFF"^^<hexBinary>"#),
        ("char(4)", "ab", r#""ab  ""#),
        ("varchar(9) COLLATE \"C\"", "é/ 1", r#""é/ 1""#),
        ("uuid", uuid, &format!("{uuid:?}")),
        ("mood", "glad", r#""glad""#),
        ("json", "[1]", r#""[1]""#),
    ];
    let tables = Tables::new("types", "CREATE TYPE mood AS ENUM ('glad')");
    for (place, (sql_type, value, literal)) in cases.iter().enumerate() {
        let table = format!("t{place}");
        crate::support::sql::execute(
            &tables.url,
            &format!(
                "CREATE TABLE {table} (v {sql_type}); INSERT INTO {table} VALUES ('{value}'), ('{value}'), (NULL)"
            ),
        );
        let maps = map(&table, "rr:constant :s", &[(":value", r#"rr:column "v""#)])
            + &map(&table, r#"rr:template "k/{v}""#, &[(":of", r#"rr:column "V""#)]);
        let kb = tables.try_map(&maps).unwrap();
        let found = triples(&kb);
        assert!(found.len() == 2 && found[1] == format!("<s> <value> {literal}"), "{found:?}");
        let (key, literal) = (
            found[0].split(' ').next().unwrap().replace('<', &format!("<{NAMESPACE}")),
            literal.replace("^^<", "^^xsd:").replace('>', ""),
        );
        for query in [
            format!("value(s, {literal})"),
            format!("of({key}, {literal})"),
            format!("q() :- of({key}, ?v), value(s, ?v)"),
        ] {
            assert_eq!(kb.rows(&query), HOLDS, "{query}");
        }
        for other in ["2021-02-29", "2009-10-10T25%3A00%3A00", "2.50", "x"] {
            assert_eq!(kb.rows(&format!("of(<{NAMESPACE}k/{other}>, ?v)")), NO_ROWS, "{sql_type}");
        }
    }
}

#[test]
fn literals_compare_by_value_across_columns_and_the_store() {
    let tables = Tables::new(
        "values",
        "CREATE TABLE t (id int PRIMARY KEY, n int, d numeric, s text);
        INSERT INTO t VALUES (1, 7, 2.5, '007'), (2, 8, 7.0, '9'), (3, NULL, 30, NULL)",
    );
    let statements =
        [(":n", r#"rr:column "n""#), (":d", r#"rr:column "d""#), (":s", r#"rr:column "s" ; rr:datatype xsd:int"#)];
    let axioms = r#":z :n "07"^^xsd:byte . :d a owl:DatatypeProperty . [ owl:onProperty :d ; owl:someValuesFrom [ a rdfs:Datatype ;
        owl:onDatatype xsd:decimal ; owl:withRestrictions ( [ xsd:minInclusive 7 ] ) ] ] rdfs:subClassOf :Dear ."#;
    let kb = tables.map(&map("t", r#"rr:template "r{id}""#, &statements), axioms);
    assert_eq!(kb.rows("d(?x, 7)"), ["r2"]);
    assert_eq!(kb.rows("d(?x, 2.50)"), ["r1"]);
    assert_eq!(kb.rows("s(?x, 7)"), ["r1"]);
    assert_eq!(kb.rows("q(?x, ?y) :- n(?x, ?v), d(?y, ?v)"), ["r1 r2", "z r2"]);
    assert_eq!(kb.rows("q(?x, ?y) :- s(?x, ?v), d(?y, ?v)"), ["r1 r2"]);
    assert_eq!(kb.rows("Dear(?x)"), ["r2", "r3"]);
}

#[test]
fn templates_may_collide_and_rows_may_name_classes() {
    let tables = Tables::new(
        "collisions",
        "CREATE TABLE t (a text, b text, kind text, link text);
        INSERT INTO t VALUES ('x-y', 'z', 'Cat', 'knows'), ('x', 'y-z', 'Dog', 'likes'), ('u', 'v', 'Cat', NULL);
        CREATE TABLE bad (iri text); INSERT INTO bad VALUES ('Emily Smith')",
    );
    let subject = r#"rr:template "{a}-{b}""#;
    let blank = r#"rr:template "{a} {b}" ; rr:termType rr:BlankNode"#;
    let maps = map(
        "t",
        subject,
        &[("rdf:type", r#"rr:template "{kind}""#), (":a", r#"rr:column "a" ; rr:language "en-GB""#), (":box", blank)],
    ) + &format!(
        r#"[] rr:logicalTable [ rr:tableName "t" ] ; rr:subjectMap [ {subject} ] ;
            rr:predicateObjectMap [ rr:predicateMap [ rr:column "link" ] ; rr:objectMap [ rr:column "b" ; rr:termType rr:IRI ] ] ."#
    );
    let kb = tables.map(&maps, ":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet .");
    assert_eq!(kb.rows("Cat(?x), Dog(?x)"), ["x-y-z"]);
    assert_eq!(kb.rows("Pet(?x)"), ["u-v", "x-y-z"]);
    assert_eq!(kb.rows(&format!("a(<{NAMESPACE}x-y-z>, ?v)")), ["x", "x-y"]);
    assert_eq!(kb.rows("knows(?x, ?y), likes(?x, ?z)"), ["x-y-z z y-z"]);
    assert!(
        triples(&kb).contains(&"<u-v> <box> _:mu_20v".to_owned())
            && triples(&kb).contains(&r#"<u-v> <a> "u"@en-gb"#.to_owned())
    );
    crate::support::sql::execute(&tables.url, "UPDATE t SET kind = 'Eel' WHERE a = 'u'");
    kb.load(&document(turtle(":z owl:sameAs :u-v ."))).unwrap();
    assert_eq!(kb.rows("knows(?x, ?y), Eel(?y)"), ["x-y-z u-v", "x-y-z z"]);

    let bad = tables.try_map(&map("bad", r#"rr:column "iri" ; rr:class :C"#, &[])).unwrap();
    assert!(
        matches!(bad.query("C(?x)"), Err(Error::Mapping(message)) if message.contains("public.bad") && message.contains("Emily Smith"))
    );
}
