//! Each way to a result against another, on seeded random knowledge bases with all of OWL 2 DL.

use dlog_reasoner::Options;
use serde_json::json;

use crate::support::generator::{CLASSES, INDIVIDUALS, ROLES, RandomKb, answers, for_each_owl2_kb};
use crate::support::{document, embedded, functional, options, postgres};

#[test]
fn both_stores_give_the_same_rows_by_every_method() {
    let mut consistent = 0;
    for_each_owl2_kb(150, |random, rng| {
        let kb = random.load(embedded(), &random.body());
        let mut queries = random.queries.clone();
        queries.extend((0..4).map(|_| format!("({})(?x)", RandomKb::expression(rng))));
        let expected = answers(&kb, &queries, Options::default());
        for switch in ["bounds", "resolution", "pushdown", "presaturation"] {
            assert_eq!(answers(&kb, &queries, options(json!({switch: false}))), expected, "without {switch}");
        }
        if rng.u8(..5) == 0 {
            let stored = random.load(postgres(), &random.body());
            assert_eq!(answers(&stored, &queries, Options::default()), expected);
        }
        consistent += usize::from(expected.is_some());
    });
    assert!(consistent > 0);
}

#[test]
fn a_fact_is_an_answer_just_if_its_denial_is_a_contradiction() {
    let mut entailed = 0;
    for_each_owl2_kb(100, |random, rng| {
        let kb = random.load(embedded(), &random.body());
        if !kb.is_consistent() {
            return;
        }
        for _ in 0..4 {
            let [a, b] = [(); 2].map(|()| rng.choice(&INDIVIDUALS[..4]).unwrap());
            let (class, role) = (rng.choice(CLASSES).unwrap(), rng.choice(ROLES).unwrap());
            let mut denials = vec![
                (format!("{class}({a})"), format!("ClassAssertion(ObjectComplementOf(:{class}) :{a})")),
                (format!("{role}({a}, {b})"), format!("NegativeObjectPropertyAssertion(:{role} :{a} :{b})")),
            ];
            if a != b && !random.unique_names {
                denials.push((format!("owl:sameAs({a}, {b})"), format!("DifferentIndividuals(:{a} :{b})")));
                denials.push((format!("owl:differentFrom({a}, {b})"), format!("SameIndividual(:{a} :{b})")));
            }
            for (goal, denial) in denials {
                let denied = random.load(embedded(), &format!("{}\n{denial}", random.body()));
                let holds = !kb.rows(&goal).is_empty();
                assert_eq!(holds, !denied.is_consistent(), "{goal}");
                entailed += usize::from(holds);
            }
        }
    });
    assert!(entailed > 0);
}

#[test]
fn writes_and_assumptions_answer_as_a_knowledge_base_that_is_loaded_at_once() {
    for_each_owl2_kb(50, |random, rng| {
        let tbox = [&random.declarations[..], &random.axioms].concat().join("\n");
        let kb = random.load(if rng.u8(..12) == 0 { postgres() } else { embedded() }, &tbox);
        let mut present = Vec::<&str>::new();
        for _ in 0..14 {
            let fact = rng.choice(&random.facts).unwrap().as_str();
            let changed = document(functional(fact));
            let is_retraction = present.contains(&fact);
            let supposed = if is_retraction {
                present.retain(|&other| other != fact);
                kb.clone().without(changed.clone())
            } else {
                present.push(fact);
                kb.clone().assuming(changed.clone())
            };
            let state = format!("after {fact}, with {present:#?}");
            let rebuilt = random.load(embedded(), &format!("{tbox}\n{}", present.join("\n")));
            let expected = answers(&rebuilt, &random.queries, Options::default());
            assert_eq!(answers(&supposed, &random.queries, Options::default()), expected, "supposed, {state}");
            let report = if is_retraction { kb.retract(&changed) } else { kb.load(&changed) };
            assert_eq!(report.unwrap().consistent, Some(expected.is_some()), "{state}");
            assert_eq!(answers(&kb, &random.queries, Options::default()), expected, "{state}");
        }
    });
}

#[test]
fn an_explanation_suffices_alone() {
    let mut explained = 0;
    for_each_owl2_kb(80, |random, rng| {
        let kb = random.load(embedded(), &random.body());
        let mut goals = Vec::new();
        for (query, rows) in answers(&kb, &random.queries, Options::default()).unwrap_or_default() {
            let Some(predicate) = query.strip_suffix("(?x)").or(query.strip_suffix("(?x, ?y)")) else { continue };
            goals.extend(rows.iter().map(|row| format!("{predicate}({})", row.replace(' ', ", "))));
        }
        rng.shuffle(&mut goals);
        for goal in goals.iter().take(6) {
            let explanation = kb.explain(goal).unwrap_or_else(|error| panic!("{goal}: {error}"));
            assert!(explanation.entailed, "{goal}");
            let alone = random.load(embedded(), &random.declarations.join("\n"));
            alone.load(&document(explanation.document.clone())).unwrap();
            assert!(!alone.rows(goal).is_empty(), "{goal} does not follow from {explanation:#?}");
            explained += usize::from(!explanation.axioms.is_empty());
        }
    });
    assert!(explained > 0);
}

#[test]
fn an_export_gives_the_same_answers() {
    for_each_owl2_kb(80, |random, _| {
        let (original, copy) = (random.load(embedded(), &random.body()), random.load(embedded(), ""));
        copy.load(&document(original.exported())).unwrap();
        assert_eq!(
            answers(&copy, &random.queries, Options::default()),
            answers(&original, &random.queries, Options::default())
        );
    });
}

#[test]
fn axioms_that_nothing_reaches_change_no_answer() {
    // So many that a query with a class expression gets just a module of the TBox.
    let unreached = String::from_iter((0..2000).map(|place| format!("SubClassOf(:Unused{place} :A)\n")));
    let mut rows = 0;
    for_each_owl2_kb(60, |random, rng| {
        let facts = Vec::from_iter(random.facts.iter().filter(|_| rng.bool()).cloned());
        let body = [&random.declarations[..], &random.axioms, &facts].concat().join("\n");
        let queries = Vec::from_iter((0..5).map(|_| format!("({})(?x)", RandomKb::expression(rng))));
        let expected = answers(&random.load(embedded(), &body), &queries, Options::default());
        let large = random.load(embedded(), &format!("{body}\n{unreached}"));
        assert_eq!(answers(&large, &queries, Options::default()), expected, "with {facts:?}");
        rows += expected.iter().flatten().map(|(_, rows)| rows.len()).sum::<usize>();
    });
    assert!(rows > 0);
}
