//! The rows and statements that everyday shapes of query take, on stored facts and on mapped tables.

use dlog_reasoner::Question;

use super::{is_one_statement, solutions};
use crate::mapping::{Tables, map};
use crate::support::{Kb, document, embedded, postgres, turtle};

const TABLES: &str = "
    CREATE TABLE shop AS SELECT id, 'shop ' || id AS name, nullif(id / 2, 0) AS parent FROM generate_series(1, 500) id;
    CREATE TABLE sale AS SELECT id, 1 + id % 500 AS shop, CASE WHEN id % 3 > 0 THEN id % 10 END AS stars, 'sale ' || id AS note,
        timestamp '2020-01-01' + id * interval '1 minute' AS at, (id * 0.25)::numeric AS price FROM generate_series(1, 6000) id;
    ALTER TABLE shop ADD PRIMARY KEY (id); ALTER TABLE sale ADD PRIMARY KEY (id); CREATE INDEX ON sale (shop); ANALYZE";
const ONTOLOGY: &str = ":Sale rdfs:subClassOf :Event . :price a owl:DatatypeProperty .";

/// Each with its number of solutions.
const SHAPES: [(&str, usize); 19] = [
    ("SELECT (COUNT(*) AS ?n) { ?s a :Event }", 1),
    ("SELECT DISTINCT ?v { ?s :stars ?v }", 10),
    ("SELECT ?v (COUNT(*) AS ?n) (AVG(?p) AS ?mean) { ?s :stars ?v ; :price ?p } GROUP BY ?v HAVING(COUNT(*) > 1)", 10),
    ("SELECT ?s { ?s a :Sale ; :note ?t FILTER(?t = 'sale 77') }", 1),
    ("SELECT ?s { ?s :note ?t FILTER(STRENDS(?t, '777')) }", 6),
    ("SELECT ?s ?t { ?s :in ?x ; :note ?t FILTER(?x = :shop7) }", 12),
    ("SELECT ?s { ?s :price ?p FILTER(?p * 2 < 5) }", 9),
    ("SELECT ?s ?v { ?s :stars ?v FILTER(?v > 5) } LIMIT 10", 10),
    ("SELECT ?s ?d { ?s :at ?d FILTER(?d < '2020-01-01T00:05:00'^^xsd:dateTime) }", 4),
    ("SELECT ?s ?d { ?s :at ?d } ORDER BY DESC(?d) LIMIT 10", 10),
    ("SELECT ?s ?v { ?s :in :shop7 OPTIONAL { ?s :stars ?v } }", 12),
    ("SELECT ?s ?v { ?s a :Sale OPTIONAL { ?s :stars ?v } } LIMIT 10", 10),
    ("SELECT ?x ?s { ?x :name 'shop 7' OPTIONAL { ?s :in ?x ; :stars ?v FILTER(?v > 5) } }", 8),
    ("SELECT ?s { ?s :in :shop7 MINUS { ?s :stars [] } }", 4),
    ("SELECT ?x { ?x :name ?n FILTER NOT EXISTS { ?y :parent ?x } } ORDER BY ?n LIMIT 3", 3),
    ("SELECT ?s ?t { VALUES ?x { :shop7 :shop8 } ?s :in ?x ; :note ?t }", 24),
    ("SELECT ?t { { :sale7 :note ?t } UNION { :shop7 :name ?t } }", 2),
    ("SELECT ?x ?best { ?x :parent :shop7 { SELECT ?x (MAX(?p) AS ?best) { ?s :in ?x ; :price ?p } GROUP BY ?x } }", 2),
    ("ASK { ?s :price ?p FILTER(?p > 1000) }", 1),
];

fn mapped(name: &str) -> Kb {
    let columns = ["stars", "note", "at", "price"].map(|name| (format!(":{name}"), format!(r#"rr:column "{name}""#)));
    let columns = columns.iter().map(|(property, map)| (property.as_str(), map.as_str()));
    let of_sale = Vec::from_iter(columns.chain([(":in", r#"rr:template "shop{shop}""#)]));
    let maps = map("sale", r#"rr:template "sale{id}" ; rr:class :Sale"#, &of_sale)
        + &map(
            "shop",
            r#"rr:template "shop{id}""#,
            &[(":name", r#"rr:column "name""#), (":parent", r#"rr:template "shop{parent}""#)],
        );
    let declared = [":in", ":parent"].map(|name| format!("{name} a owl:ObjectProperty . ")).concat()
        + &[":stars", ":note", ":at", ":name"].map(|name| format!("{name} a owl:DatatypeProperty . ")).concat();
    Tables::new(name, TABLES).map(&maps, &(declared + ONTOLOGY))
}

/// The number of solutions, and the rows and statements of a request that is not the first.
fn cost(kb: &Kb, query: &str) -> [u64; 3] {
    kb.solutions(query);
    let (rows, answer) = kb.solutions(query);
    assert!(answer.complete, "{query}: {:?}", answer.warnings);
    [rows.len() as u64, answer.stats.rows_fetched, answer.stats.statements]
}

#[test]
fn each_shape_is_one_statement_that_fetches_just_its_solutions() {
    let mapped = mapped("pushdown_shapes");
    let stored = Kb::from_text(postgres(), mapped.exported());
    for (query, expected) in SHAPES {
        for kb in [&mapped, &stored] {
            let [rows, fetched, statements] = cost(kb, query);
            assert!(is_one_statement(kb, query), "{query}: {:?}", kb.sql(Question::Sparql(query)));
            // Behind a pooler, each database takes a transaction and a look at its version.
            assert!(
                rows == expected as u64 && fetched <= rows + 2 && statements <= 7,
                "{query}: {rows} {fetched} {statements}"
            );
        }
    }
    for kb in [&mapped, &stored] {
        let [rows, fetched, statements] = cost(kb, "SELECT * { ?s ?p ?o } LIMIT 10");
        assert!(rows == 10 && fetched <= 13 && statements <= 7, "{rows} {fetched} {statements}");
        let [rows, fetched, statements] = cost(kb, "SELECT * { :sale7 ?p ?o }");
        assert!(rows == 8 && fetched <= 10 && statements <= 7, "{rows} {fetched} {statements}");
    }
    let first = stored.solutions("SELECT ?s { ?s :price ?p } ORDER BY DESC(?p) OFFSET 1 LIMIT 2").0;
    assert_eq!(first, ["sale5999", "sale5998"]);
    assert_eq!(stored.select("SELECT (COUNT(*) AS ?n) { ?x :parent+ :shop100 }"), ["6"]);
    assert!(is_one_statement(&stored, "SELECT (COUNT(*) AS ?n) { ?x :parent+ :shop100 }"));
    let answer = stored.query("(price some xsd:decimal[> 1499])(?x)").unwrap();
    assert!(answer.rows.len() == 4 && answer.stats.rows_fetched < 10, "{:?}", answer.stats);
}

#[test]
fn a_bound_on_a_key_reaches_the_tables_that_are_joined_on_it() {
    let maps = map("shop", r#"rr:template "shop{id}""#, &[(":number", r#"rr:column "id""#)])
        + &map("sale", r#"rr:template "sale{id}""#, &[(":in", r#"rr:template "shop{shop}""#)]);
    let kb = Tables::new("pushdown_bounds", TABLES)
        .map(&maps, ":number a owl:DatatypeProperty . :in a owl:ObjectProperty .");
    for (rest, expected) in [("?s :in ?x", 24), ("OPTIONAL { ?s :in ?x }", 24), ("MINUS { ?s :in ?x }", 0)] {
        let query = format!("SELECT * {{ ?x :number ?n FILTER(3 > ?n) {rest} }}");
        assert_eq!(kb.select(&query).len(), expected, "{query}");
        assert!(kb.sql(Question::Sparql(&query)).unwrap().concat().contains(r#"."shop" < "#), "{query}");
    }
}

#[test]
fn unions_too_many_to_multiply_out_are_joined_in_one_statement() {
    let (mut tables, mut maps) = (String::new(), String::new());
    for year in 0..4 {
        tables += &format!(
            "CREATE TABLE y{year} AS SELECT n AS id, n % 7 AS a, n % (2 + {year}) AS b, {year} AS c FROM generate_series({year} * 10, {year} * 10 + 14) n;"
        );
        let columns = [(":a", r#"rr:column "a""#), (":b", r#"rr:column "b""#), (":c", r#"rr:column "c""#)];
        maps += &map(&format!("y{year}"), r#"rr:template "item{id}" ; rr:class :Item"#, &columns);
    }
    let declared = [":a", ":b", ":c"].map(|name| format!("{name} a owl:DatatypeProperty . ")).concat();
    let mapped = Tables::new("pushdown_unions", &tables).map(&maps, &declared);
    let query = "SELECT * { ?x a :Item ; :a ?a ; :b ?b ; :c ?c FILTER(?a > 2) }";
    assert!(is_one_statement(&mapped, query));
    assert_eq!(mapped.select(query), Kb::from_text(embedded(), mapped.exported()).select(query));
}

#[test]
fn an_ontology_is_browsed_without_a_product_of_its_lists_or_its_names() {
    let class = |k| format!(":C{k} :note{} 'n' ; owl:equivalentClass [ owl:unionOf ( :D{k} :E{k} ) ] . ", k % 20);
    let kb = Kb::from_text(postgres(), turtle(&(0..200).map(class).collect::<String>()));
    for (kb, query, expected) in [
        (kb.just_stated(), "SELECT * { ?c owl:equivalentClass/owl:unionOf/rdf:rest*/rdf:first ?m }", 400),
        (kb.just_stated(), "SELECT * { :C7 ?p ?a . ?a ?q ?b . ?b ?r ?c }", 2),
        (kb.just_stated(), "DESCRIBE :C7", 7),
    ] {
        let [rows, fetched, statements] = cost(&kb, query);
        assert!(rows == expected && fetched <= 2000 && statements <= 300, "{query}: {rows} {fetched} {statements}");
    }
    let [rows, _, statements] = cost(&kb, "DESCRIBE :C7");
    assert!(rows > 7 && statements <= 400, "{rows} {statements}");
}

#[test]
fn classes_that_the_hierarchy_gives_are_looked_up_together() {
    let body: String = (0..300).map(|k| format!(":C{k} rdfs:subClassOf :Top ; rdfs:label 'c{k}' . ")).collect();
    let kb = Kb::from_text(postgres(), turtle(&body));
    for query in [
        "SELECT * { ?c rdfs:subClassOf :Top ; rdfs:label ?l }",
        "SELECT (COUNT(*) AS ?n) { ?c a owl:Class ; rdfs:label ?l }",
    ] {
        let [rows, _, statements] = cost(&kb, query);
        assert!([1, 300].contains(&rows) && statements <= 10, "{query}: {rows} {statements}");
    }
}

#[test]
fn what_is_left_to_the_server_is_joined_in_batches_from_the_cheaper_side() {
    let mapped = mapped("pushdown_batches");
    let stored = Kb::from_text(postgres(), mapped.exported());
    for kb in [&mapped, &stored] {
        // That makes each proof of `:Good` take cases.
        kb.load(&document(turtle(
            ":Sale rdfs:subClassOf [ owl:unionOf (:Cash :Card) ] . :Cash rdfs:subClassOf :Good . :Card rdfs:subClassOf :Good .",
        )))
        .unwrap();
        for (query, expected) in [
            ("SELECT * { ?s :in ?x . ?x :parent :shop7 OPTIONAL { ?s :note ?t FILTER(UCASE(?t) != '') } }", 24),
            ("SELECT * { { ?s :note ?t FILTER(REGEX(?t, 's.le')) } ?s :in :shop7 }", 12),
            ("SELECT * { ?s :in :shop7 OPTIONAL { ?s a :Good } }", 12),
            ("SELECT * { ?s :in :shop7 MINUS { ?s a :Good } }", 0),
            ("SELECT * { ?s :in :shop7 FILTER EXISTS { ?s a :Good } }", 12),
            ("SELECT * { VALUES ?s { :sale1 :sale2 :sale3 } ?s a :Good }", 3),
            ("SELECT * { ?x :parent+ :shop100 BIND(UCASE(STR(?x)) AS ?loud) }", 6),
        ] {
            let [rows, fetched, statements] = cost(kb, query);
            assert!(rows == expected && fetched <= 200 && statements <= 30, "{query}: {rows} {fetched} {statements}");
        }
    }
}

#[test]
fn a_filter_in_the_server_takes_its_rows_in_parts_and_stops_at_a_limit() {
    let kb = mapped("pushdown_parts");
    let query = "SELECT ?s { ?s :note ?t FILTER(REGEX(?t, '^SALE [0-9]*0$', 'i')) }";
    assert_eq!(solutions(&kb, query).0.len(), 600);
    assert_eq!(solutions(&kb, &format!("{query} OFFSET 590")).0.len(), 10);
    assert_eq!(solutions(&kb, &format!("{query} OFFSET 3 LIMIT 5")).0.len(), 5);
    assert_eq!(kb.select("ASK { :sale1 a :Event }").len(), 1);
}
