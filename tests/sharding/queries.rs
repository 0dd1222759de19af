//! Shards give the rows that other stores do.

use dlog_reasoner::{Options, Reasoner};
use fastrand::Rng;
use serde_json::json;

use crate::support::generator::{RandomKb, answers, for_each_kb, for_each_owl2_kb};
use crate::support::shards::{sharded, unsharded};
use crate::support::{Kb, document, embedded, functional, in_repository, options, turtle};

/// Loads, asks and retracts, in `reasoner` and in memory.
fn agrees_on(reasoner: &'static Reasoner, random: &RandomKb, rng: &mut Rng) {
    let kbs = [embedded(), reasoner].map(|reasoner| random.load(reasoner, &random.body()));
    let gone = document(functional(&rng.choose_multiple(random.facts.iter().cloned(), 3).join("\n")));
    for options in [Options::default(), options(json!({"presaturation": false}))] {
        let [expected, found] = kbs.each_ref().map(|kb| answers(kb, &random.queries, options));
        assert_eq!(found, expected);
        let [expected, found] = kbs.each_ref().map(|kb| kb.retract(&gone).unwrap());
        assert_eq!((found.facts_removed, found.consistent), (expected.facts_removed, expected.consistent));
    }
}

pub fn agrees_on_random_knowledge_bases(reasoner: &'static Reasoner, count: u64) {
    for_each_kb(count, |random, rng| agrees_on(reasoner, random, rng));
    for_each_owl2_kb(count, |random, rng| agrees_on(reasoner, random, rng));
}

const TOWN_AXIOMS: &str = ":within a owl:TransitiveProperty . :knows a owl:SymmetricProperty . :owns owl:inverseOf :ownedBy .
    :near owl:propertyChainAxiom ( :lives :within ) . :works rdfs:subPropertyOf :visits . :lives rdfs:subPropertyOf :visits .
    :owns rdfs:domain :Owner . :Owner rdfs:subClassOf :Person . :Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet .
    [ owl:onProperty :owns ; owl:someValuesFrom :Cat ] rdfs:subClassOf :CatOwner .
    [ owl:onProperty :mother ; owl:someValuesFrom :Noble ] rdfs:subClassOf :Noble . :p0 a :Noble .";

const TOWN_QUERIES: [&str; 16] = [
    "Person(?x)",
    "CatOwner(?x), lives(?x, s7)",
    "Noble(?x)",
    "Noble(?x), owns(?x, ?y), Dog(?y)",
    "within(?x, s1)",
    "within(?x, ?y)",
    "near(p30, ?y)",
    "q(?x) :- near(?x, s2), Owner(?x)",
    "knows(?x, ?y), lives(?x, ?s), works(?y, ?s)",
    "Pet(?y), ownedBy(?y, ?x), visits(?x, ?s)",
    "(visits min 2)(?x)",
    "(owns min 2 Pet)(?x)",
    "(age some xsd:integer[> 70, < 74])(?x)",
    "lives(?x, s9), (age some xsd:integer[> 40])(?x)",
    "knows(?x, ?x)",
    "Cat(_x), Dog(_y)",
];

/// It is large enough for listings, limits and lookups of many keys.
pub fn agrees_on_a_town(reasoner: &'static Reasoner) {
    let mut rng = Rng::with_seed(1);
    let mut person = |k: usize| {
        let (lives, works, knows, pet) = (rng.usize(..200), rng.usize(..200), rng.usize(..6000), rng.usize(..4000));
        let owns = if k.is_multiple_of(3) { format!(":p{k} :owns :a{pet}, :a{} .", pet / 2) } else { String::new() };
        let mother = if k % 7 < 5 { format!(":p{k} :mother :p{} .", k / 2) } else { String::new() };
        format!(
            ":p{k} a :Person ; :lives :s{lives} ; :works :s{works} ; :knows :p{knows} ; :age {} . {owns} {mother}\n",
            k % 90
        )
    };
    let mut facts: Vec<_> = (0..6000).map(&mut person).collect();
    facts.extend((0..4000).map(|k| format!(":a{k} a :{} .\n", ["Cat", "Dog"][k % 2])));
    facts.extend((1..200).map(|k| format!(":s{k} :within :s{} .\n", k / 2)));
    let kbs = [embedded(), reasoner]
        .map(|reasoner| Kb::from_text(reasoner, turtle(&(TOWN_AXIOMS.to_owned() + &facts.concat()))));
    let (queries, some) = (TOWN_QUERIES.map(String::from), document(turtle(&facts[3000..5000].concat())));
    for change in ["retract", "load"] {
        let [expected, found] = kbs.each_ref().map(|kb| {
            let report = if change == "load" { kb.load(&some) } else { kb.retract(&some) }.unwrap();
            (report.facts_added, report.facts_removed, answers(kb, &queries, Options::default()).unwrap())
        });
        assert_eq!((found.0, found.1), (expected.0, expected.1));
        found.2.iter().zip(&expected.2).for_each(|(found, expected)| assert!(found == expected, "{}", expected.0));
    }
    for query in TOWN_QUERIES {
        let (all, some) = (kbs[0].rows(query), kbs[1].clone().with_limit(Some(3)).query(query).unwrap());
        assert_eq!(some.rows.len(), all.len().min(3), "{query}");
        assert!(crate::support::rows(&some).iter().all(|row| all.contains(row)), "{query}");
    }
    for query in [
        "SELECT ?s (COUNT(*) AS ?n) (MAX(?age) AS ?oldest) { ?x :lives ?s ; :age ?age FILTER (?age > 60) } GROUP BY ?s",
        "SELECT * { ?x :lives :s3 OPTIONAL { ?x :owns ?pet } FILTER NOT EXISTS { ?x a :Noble } }",
        "SELECT ?y { :p4000 :mother+ ?y }",
        "SELECT * { :p9 ?p ?o }",
        "SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?s) AS ?streets) { ?x a :Noble ; :lives ?s }",
    ] {
        assert_eq!(kbs[1].select(query), kbs[0].select(query), "{query}");
    }
    let supposed =
        |kb: &Kb| (**kb).clone().assuming(document(turtle(":p5 a :Noble ."))).without(document(turtle(&facts[10])));
    let [expected, found] = kbs.each_ref().map(|kb| answers(&supposed(kb), &queries[..4], Options::default()));
    assert!(found == expected);
}

#[test]
fn random_knowledge_bases_give_the_same_rows() {
    agrees_on_random_knowledge_bases(sharded(), 25);
}

#[test]
fn a_large_knowledge_base_gives_the_same_rows() {
    agrees_on_a_town(sharded());
}

#[test]
fn a_selective_query_fetches_few_rows_at_any_size() {
    let tbox = std::fs::read_to_string(in_repository("ontologies/university.ttl")).unwrap();
    let university = |reasoner, students: usize| {
        let student = |k: usize| {
            format!("u:s{k} a u:Person ; u:takes u:c{} ; u:memberOf u:d{} . u:c{0} a u:Course .\n", k / 5, k / 50)
        };
        let data: String = (0..students).map(student).collect();
        Kb::from_text(reasoner, format!("@prefix u: <http://example.org/university#> . {tbox} {data}"))
    };
    let kbs = [university(unsharded(), 2000), university(sharded(), 2000), university(sharded(), 20_000)];
    for (select, row) in [("SELECT (COUNT(*) AS ?n)", "20000"), ("ASK", "")] {
        let (rows, answer) = kbs[2].solutions(&format!("{select} {{ ?x a :Student ; :memberOf ?d }}"));
        assert!(rows == [row] && answer.stats.rows_fetched < 50, "{rows:?}, {:?}", answer.stats);
    }
    for query in ["Student(?x), takes(?x, c3)", "Student(s7)", "q(?c) :- memberOf(?x, d1), takes(?x, ?c)"] {
        // Other tests may have pushed the catalog out of the cache.
        let least = |kb: &Kb| (0..3).map(|_| kb.ask(query, options(json!({}))).stats.rows_fetched).min().unwrap();
        let [plain, small, large] = kbs.each_ref().map(least);
        assert!(small <= 3 * plain && large == small, "{query}: {plain}, {small} and {large}");
    }
}

#[test]
fn a_join_that_may_be_small_is_tried_by_lookups_and_is_right_either_way() {
    let members: String =
        (0..20_000).map(|k| format!(":p{k} :in :c{} ; :likes :h{} .\n", k / 2000, k % 10_000)).collect();
    let kb = Kb::from_text(sharded(), turtle(&format!("{members} :c0 a :Large . :c10 a :Small . :p7 :in :c10 .")));
    let statements = |query: &str| (0..3).map(|_| kb.ask(query, options(json!({}))).stats.statements).min().unwrap();
    for (class, rows) in [("Small", 1), ("Large", 2000)] {
        let query = format!("{class}(?c), in(?x, ?c), likes(?x, ?h)");
        // After the trial comes a statement for the terms, or else one for all solutions.
        assert_eq!((kb.rows(&query).len(), statements(&query)), (rows, statements("Small(?c)") + 1));
        assert_eq!(kb.clone().with_limit(Some(5)).query(&query).unwrap().rows.len(), rows.min(5));
    }
}
