//! Seeded random queries, stored and mapped, against spareval on the exported triples.

use std::panic::{AssertUnwindSafe, catch_unwind};

use dlog_reasoner::RdfFormat;
use fastrand::Rng;
use spareval::{QueryEvaluator, QueryResults};

use super::generator::{Generator, TAME_CONSTANTS, WILD_CONSTANTS};
use super::{is_one_statement, row, solutions, sorted};
use crate::mapping::{Tables, map};
use crate::support::generator::seeds;
use crate::support::{Kb, NAMESPACE, embedded, postgres};

const TABLES: &str = "
    CREATE TABLE item (id int PRIMARY KEY, n int, d numeric, f float8, s text, day date, at timestamp, zoned timestamptz, b bool, next int);
    CREATE TABLE other (id int PRIMARY KEY, n bigint, s varchar(9), whole numeric);
    CREATE TABLE link (a int, b int);
    INSERT INTO item VALUES
        (1, 1, 2.5, 1, 'a', '2020-01-01', '2020-01-02 12:00', '2020-01-02 20:00Z', true, 2),
        (2, 2, -0.5, 2.5, 'B', '2020-01-02', '2019-12-31 23:59:59.5', '2021-05-05 00:00Z', false, 3),
        (3, 2, NULL, -1e300, 'ab', NULL, '2020-01-05', NULL, NULL, 1),
        (4, -3, 0.25, NULL, 'é', '1999-12-31', NULL, NULL, true, 1),
        (5, NULL, 2.5, 0, '', NULL, NULL, NULL, NULL, NULL),
        (6, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 6);
    INSERT INTO other VALUES (1, 2, 'a', 2), (2, 10, 'ba', 7), (3, NULL, 'Z', NULL);
    INSERT INTO link VALUES (1, 2), (1, 2), (1, 3), (2, 4), (4, 1), (5, 5), (6, NULL)";

struct Copies {
    mapped: Kb,
    stored: Kb,
    embedded: Kb,
    triples: oxrdf::Dataset,
}

fn copies(name: &str) -> Copies {
    let columns = ["n", "d", "f", "s", "day", "at", "zoned", "b", "whole"]
        .map(|name| (format!(":{name}"), format!(r#"rr:column "{name}""#)));
    let columns = Vec::from_iter(columns.iter().map(|(property, map)| (property.as_str(), map.as_str())));
    let (next, text) = (r#"rr:template "i{next}""#, r#"rr:column "s""#);
    let of_item =
        [(":next", next), (":label", r#"rr:column "s" ; rr:language "en""#), (":mix", next), (":mix", columns[0].1)];
    let maps = map("item", r#"rr:template "i{id}" ; rr:class :Item"#, &[&columns[..8], &of_item].concat())
        + &map(
            "other",
            r#"rr:template "o{id}""#,
            &[columns[0], columns[3], columns[8], (":label", text), (":mix", text)],
        )
        + &map("link", r#"rr:template "i{a}""#, &[(":link", r#"rr:template "i{b}""#)]);
    let mapped = Tables::new(name, TABLES).map(&maps, ":Item a owl:Class .");
    let mut exported = Vec::new();
    mapped.export(&mut exported, RdfFormat::NTriples).unwrap();
    let triples = oxttl::NTriplesParser::new()
        .for_slice(&exported)
        .map(|triple| triple.unwrap().in_graph(oxrdf::GraphName::DefaultGraph));
    Copies {
        triples: triples.collect(),
        stored: Kb::from_text(postgres(), exported.clone()),
        embedded: Kb::from_text(embedded(), exported),
        mapped,
    }
}

/// Each query with its seed.
fn queries(count: u64, is_wild: bool) -> impl Iterator<Item = String> {
    seeds(count).map(move |seed| {
        let query = Generator { rng: &mut Rng::with_seed(seed), is_wild, bound: 0 }.query();
        format!("PREFIX : <{NAMESPACE}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> # seed {seed}\n{query}")
    })
}

fn by_spareval(triples: &oxrdf::Dataset, query: &str) -> Vec<String> {
    let query = spargebra::SparqlParser::new().parse_query(query).unwrap();
    match QueryEvaluator::new().without_optimizations().prepare(&query).execute(triples).unwrap() {
        QueryResults::Solutions(solutions) => {
            solutions.map(|solution| row(solution.unwrap().values().iter().cloned())).collect()
        }
        QueryResults::Boolean(holds) => vec![String::new(); holds.into()],
        QueryResults::Graph(_) => panic!("no query gives a graph"),
    }
}

/// Of several spellings of one number, any may be shown.
fn by_value(rows: Vec<String>) -> Vec<String> {
    let term = |text: &str| match text.strip_prefix('"').and_then(|text| text.split_once("\"^^")) {
        Some((number, "<decimal>")) if let Ok(whole) = number.strip_suffix(".0").unwrap_or(number).parse::<i128>() => {
            format!("\"{whole}\"^^<integer>")
        }
        Some((number, "<double>")) if let Ok(double) = number.parse::<f64>() => format!("\"{double:e}\"^^<double>"),
        _ => text.to_owned(),
    };
    rows.iter().map(|row| Vec::from_iter(row.split(' ').map(term)).join(" ")).collect()
}

/// Runs `check` on each query, so that one run shows all that fail.
fn check_all(queries: impl Iterator<Item = String>, mut check: impl FnMut(&str)) {
    let failures = queries.filter(|query| catch_unwind(AssertUnwindSafe(|| check(query))).is_err());
    assert_eq!(failures.count(), 0);
}

#[test]
fn standard_queries_give_what_spareval_does_on_the_exported_triples() {
    let (copies, mut whole, mut count) = (copies("pushdown_standard"), 0, 0);
    check_all(queries(250, false), |query| {
        let expected = sorted(by_value(by_spareval(&copies.triples, query)));
        for (name, kb) in [("embedded", &copies.embedded), ("stored", &copies.stored), ("mapped", &copies.mapped)] {
            let (rows, answer) = solutions(kb, query);
            assert_eq!(sorted(by_value(rows)), expected, "{name}: {query}");
            assert_eq!(sorted(by_value(solutions(&kb.just_stated(), query).0)), expected, "{name}, stated: {query}");
            assert!(answer.complete, "{name}: {query}: {:?}", answer.warnings);
        }
        whole += [&copies.stored, &copies.mapped].into_iter().filter(|kb| is_one_statement(kb, query)).count();
        count += 2;
    });
    assert!(2 * whole > count, "{whole} of {count}");
}

#[test]
fn so_do_floats_times_and_orders_with_our_operators_in_it() {
    let copies = copies("pushdown_wild");
    check_all(queries(400, true), |query| {
        let expected = by_value(solutions(&copies.embedded, query).0);
        for (name, kb) in [("stored", &copies.stored), ("mapped", &copies.mapped)] {
            let rows = by_value(solutions(kb, query).0);
            if query.contains("ORDER BY") {
                assert_eq!(rows, expected, "{name}: {query}");
            } else {
                assert_eq!(sorted(rows), sorted(expected.clone()), "{name}: {query}");
            }
        }
    });
}

/// A bare comparison narrows what is read, by an index or a bound. One within `COALESCE` does not.
#[test]
fn each_comparison_of_a_property_with_a_constant_narrows_to_the_right_rows() {
    let (copies, mut with_rows) = (copies("pushdown_comparisons"), 0);
    for property in ["n", "d", "f", "s", "day", "at", "zoned", "b", "whole", "label", "mix"] {
        for constant in TAME_CONSTANTS.iter().chain(&WILD_CONSTANTS) {
            for operator in ["<", ">=", "="] {
                let query = |value: &str| {
                    format!(
                        "PREFIX : <{NAMESPACE}> SELECT ?x {{ ?x :{property} ?v FILTER({value} {operator} {constant}) }}"
                    )
                };
                let expected = copies.embedded.solutions(&query("COALESCE(?v)")).0;
                for kb in [&copies.embedded, &copies.stored, &copies.mapped, &copies.stored.just_stated()] {
                    assert_eq!(sorted(kb.solutions(&query("?v")).0), sorted(expected.clone()), "{}", query("?v"));
                }
                with_rows += usize::from(!expected.is_empty());
            }
        }
    }
    assert!(with_rows > 100, "{with_rows}");
}
