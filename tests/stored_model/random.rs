//! The stored model against resolution, which has none, on seeded random knowledge bases.

use std::collections::BTreeSet;

use dlog_reasoner::{KnowledgeBase, Options, Settled};
use fastrand::Rng;
use serde_json::json;

use super::opening_axioms;
use crate::support::generator::{CLASSES, INDIVIDUALS, ROLES, RandomKb, answers, for_each_kb};
use crate::support::{Kb, document, embedded, functional, options, postgres, rows};

fn with_model(rng: &mut Rng, body: &str) -> Kb {
    let reasoner = if rng.u8(..8) == 0 { postgres() } else { embedded() };
    Kb::from_text(reasoner, functional(&format!("{}{body}", opening_axioms())))
}

/// A row that is missing shows an upper bound that is too small, and one too many a lower bound that is too large.
#[test]
fn the_bounds_lie_around_the_exact_answer() {
    let mut settled = Settled::default();
    for_each_kb(250, |random, rng| {
        let mut queries = random.queries.clone();
        queries.extend((0..4).map(|_| format!("({})(?x)", RandomKb::expression(rng))));
        queries.push(format!("({})({})", RandomKb::expression(rng), rng.choice(["a", "<urn:nobody>"]).unwrap()));
        let kb = with_model(rng, &random.body());
        let expected = answers(&Kb::of(&random.body()), &queries, options(json!({"bounds": false})));
        assert_eq!(answers(&kb, &queries, Options::default()), expected);
        assert_eq!(answers(&kb, &queries, options(json!({"bounds": false}))), expected);
        for query in queries.iter().filter(|_| expected.is_some()) {
            settled = settled + kb.ask(query, options(json!({}))).stats.settled;
        }
    });
    assert!(settled.store > 0 && settled.lower_bound > 0 && settled.search > 0, "{settled:?}");
}

/// The rows of each query, complete or not; `None` if the knowledge base is inconsistent.
fn found(kb: &KnowledgeBase<'_>, queries: &[String]) -> Option<Vec<(String, Vec<String>)>> {
    let answer = |query: &String| (query.clone(), rows(&kb.query(query).unwrap()));
    kb.consistency().unwrap().consistent.then(|| queries.iter().map(answer).collect())
}

/// Adds and retracts `facts` at random, and holds each state against one that is loaded at once.
fn write_at_random(tbox: &str, facts: &[String], queries: &[String], rng: &mut Rng) -> usize {
    let (kb, mut present, mut retractions) = (with_model(rng, tbox), BTreeSet::new(), 0);
    let text = |facts: &BTreeSet<&String>| Vec::from_iter(facts.iter().map(|fact| fact.as_str())).join("\n");
    for _ in 0..16 {
        let chosen = BTreeSet::from_iter((0..rng.usize(1..4)).map(|_| rng.choice(facts).unwrap()));
        let changed = document(functional(&text(&chosen)));
        let is_retraction = !chosen.is_disjoint(&present);
        let (supposed, report) = if is_retraction {
            present.retain(|fact| !chosen.contains(fact));
            (found(&(*kb).clone().without(changed.clone()), queries), kb.retract(&changed).unwrap())
        } else {
            present.extend(&chosen);
            (found(&(*kb).clone().assuming(changed.clone()), queries), kb.load(&changed).unwrap())
        };
        let expected = found(&Kb::of(&format!("{}{tbox}\n{}", opening_axioms(), text(&present))), queries);
        let state = format!("after {chosen:?}, with\n{tbox}\n{}", text(&present));
        assert_eq!(report.consistent, Some(expected.is_some()), "{state}");
        assert_eq!(found(&kb, queries), expected, "{state}");
        assert_eq!(supposed, expected, "supposed, {state}");
        retractions += usize::from(is_retraction && expected.is_some());
        if expected.is_none() && !is_retraction {
            kb.retract(&changed).unwrap();
            present.retain(|fact| !chosen.contains(fact));
        }
    }
    retractions
}

/// Facts with no class expression in them. One of those would change the theory, and so have the model built anew.
fn plain_facts(random: &RandomKb) -> Vec<String> {
    let is_plain =
        |fact: &&String| fact.matches('(').count() == 1 + fact.matches("ObjectComplementOf(:").count().min(1);
    random.facts.iter().filter(is_plain).cloned().collect()
}

fn tbox(random: &RandomKb) -> String {
    [&random.declarations[..CLASSES.len() + ROLES.len()], &random.axioms].concat().join("\n")
}

#[test]
fn a_model_that_writes_have_repaired_answers_as_one_built_anew() {
    let mut retractions = 0;
    for_each_kb(100, |random, rng| {
        retractions += write_at_random(&tbox(random), &plain_facts(random), &random.queries[..11], rng);
    });
    assert!(retractions > 0);
}

#[test]
fn so_does_one_with_chains_values_and_joined_names() {
    for_each_kb(100, |random, rng| {
        let mut class = || rng.choice(CLASSES).unwrap();
        let beyond = [
            "SubObjectPropertyOf(ObjectPropertyChain(:r :s) :t)".to_owned(),
            format!("SubClassOf(ObjectSomeValuesFrom(:t :{}) :{})", class(), class()),
            format!("EquivalentClasses(:{} ObjectHasValue(:r :e))", class()),
            format!("SubClassOf(DataMinCardinality(2 :age) :{})", class()),
            format!("SubClassOf(DataHasValue(:age \"1\"^^xsd:integer) :{})", class()),
        ];
        let beyond = Vec::from_iter(beyond.into_iter().filter(|_| rng.bool())).join("\n");
        let mut facts = plain_facts(random);
        for age in [1, 1, 2] {
            let [a, b] = [(); 2].map(|()| rng.choice(INDIVIDUALS).unwrap());
            facts.push(format!("DataPropertyAssertion(:age :{a} \"{age}\"^^xsd:integer)"));
            facts.extend((a < b).then(|| format!("SameIndividual(:{a} :{b})")));
        }
        let tbox = format!("Declaration(DataProperty(:age))\n{}\n{beyond}", tbox(random));
        write_at_random(&tbox, &facts, &random.queries[..11], rng);
    });
}
