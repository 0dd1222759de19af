//! Every fast path against another way to the same rows, on seeded random knowledge bases.

use std::collections::BTreeSet;

use dlog_reasoner::Options;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::generator::{CLASSES, INDIVIDUALS, ROLES, RandomKb, answers, for_each_kb, seeds};
use crate::support::{Kb, document, embedded, functional, options, postgres, rows, stores, turtle};

/// Every switch, with its other value.
fn switches() -> Vec<(String, Value)> {
    let Value::Object(defaults) = serde_json::to_value(Options::default()).unwrap() else {
        panic!("options are an object")
    };
    let other = |(name, value): (String, Value)| match name.as_str() {
        "orphan" => (name, json!("general")),
        "contrapositives" => (name, json!("all")),
        _ => (name, json!(!value.as_bool().unwrap())),
    };
    defaults.into_iter().map(other).collect()
}

#[test]
fn both_stores_give_the_same_rows_under_every_option() {
    let (mut with_rows, mut ancestors, mut searches) = (0, 0, 0);
    for_each_kb(120, |random, rng| {
        let kbs = Kb::on_both_stores(&random.body());
        let expected = answers(&kbs[0], &random.queries, Options::default());
        assert_eq!(answers(&kbs[1], &random.queries, Options::default()), expected);
        let mut settings: Vec<Value> = switches().into_iter().map(|switch| [switch].into_iter().collect()).collect();
        // Without both tabling and the solver, resolution is exponential.
        settings.extend((0..4).map(|_| {
            switches().into_iter().filter(|(name, _)| name != "sat_fallback" && rng.bool()).collect::<Value>()
        }));
        let on_postgres = rng.usize(..settings.len());
        for (place, setting) in settings.into_iter().enumerate() {
            for kb in &kbs[..=usize::from(place == on_postgres)] {
                assert_eq!(answers(kb, &random.queries, options(setting.clone())), expected, "with {setting}");
            }
        }
        for query in random.queries.iter().filter(|_| expected.is_some()) {
            let answer = kbs[0].ask(query, options(json!({})));
            (with_rows, ancestors, searches) = (
                with_rows + answer.rows.len(),
                ancestors + answer.stats.ancestor_resolutions,
                searches + answer.stats.sat_goals,
            );
        }
    });
    assert!(with_rows > 0 && ancestors > 0 && searches > 0, "the knowledge bases are too easy to show anything");
}

#[test]
fn resolution_agrees_with_sat_and_the_two_saturations_agree() {
    for_each_kb(400, |random, _| {
        let kb = Kb::of(&random.body());
        let by_resolution = answers(&kb, &random.queries, options(json!({"sat_fallback": false})));
        assert_eq!(
            answers(&kb, &random.queries, options(json!({"resolution": false, "pushdown": false}))),
            by_resolution
        );
        assert_eq!(answers(&kb, &random.queries, options(json!({"presaturation": false}))), by_resolution);
    });
}

#[test]
fn an_updated_knowledge_base_equals_a_rebuilt_one() {
    let mut verdicts = BTreeSet::new();
    for_each_kb(100, |random, rng| {
        let updated = Kb::from_text(
            if rng.u8(..4) == 0 { postgres() } else { embedded() },
            functional(&random.declarations.join("\n")),
        );
        let mut present = BTreeSet::new();
        let more = RandomKb::new(rng.u64(..) / 9 * 9).facts;
        for (step, statement) in random.axioms.iter().chain(&random.facts).chain(&more).enumerate() {
            present.insert(statement);
            let mut report = updated.load(&document(functional(statement))).unwrap();
            if rng.u8(..if report.consistent == Some(true) { 8 } else { 2 }) == 0 {
                let gone = *present.iter().nth(rng.usize(..present.len())).unwrap();
                report = updated.retract(&document(functional(gone))).unwrap();
                present.remove(gone);
                // Another spelling of the same statement may have gone with it.
                if report.axioms_removed + report.facts_removed > 0 && !present.is_empty() {
                    let again = updated
                        .load(&document(functional(&present.iter().copied().cloned().collect::<Vec<_>>().join("\n"))))
                        .unwrap();
                    report = if again.axioms_added + again.facts_added > 0 { again } else { report };
                }
            }
            let rebuilt = Kb::of(
                &random.declarations.iter().chain(present.iter().copied()).cloned().collect::<Vec<_>>().join("\n"),
            );
            assert_eq!(report.consistent, Some(rebuilt.is_consistent()), "after {statement}, with {present:#?}");
            verdicts.insert(report.consistent);
            if step % 4 == 3 {
                assert_eq!(
                    answers(&updated, &random.queries[..11], Options::default()),
                    answers(&rebuilt, &random.queries[..11], Options::default()),
                    "with {present:#?}"
                );
            }
        }
    });
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn names_and_order_do_not_matter() {
    for_each_kb(150, |random, rng| {
        let mut renaming = Vec::new();
        for names in [&CLASSES[..], &ROLES, &INDIVIDUALS] {
            let mut shuffled = names.to_vec();
            rng.shuffle(&mut shuffled);
            renaming.extend(names.iter().copied().zip(shuffled));
        }
        let rename = |text: &str| {
            let words = text.split_inclusive(|c: char| !c.is_alphanumeric()).map(|piece| {
                let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
                renaming
                    .iter()
                    .find(|(old, _)| *old == word)
                    .map_or(piece.to_owned(), |(_, new)| piece.replacen(word, new, 1))
            });
            words.collect::<String>()
        };
        let mut lines: Vec<_> = random.body().lines().map(rename).collect();
        rng.shuffle(&mut lines);
        let mut expected = answers(&Kb::of(&random.body()), &random.queries, Options::default());
        for (query, rows) in expected.iter_mut().flatten() {
            (*query, *rows) = (rename(query), rows.iter().map(|row| rename(row)).collect());
            rows.sort();
        }
        assert_eq!(
            answers(
                &Kb::of(&lines.join("\n")),
                &random.queries.iter().map(|query| rename(query)).collect::<Vec<_>>(),
                Options::default()
            ),
            expected
        );
    });
}

#[test]
fn an_export_gives_the_same_answers_and_retracts_the_original() {
    for_each_kb(100, |random, _| {
        let original = Kb::of(&random.body());
        let exported = original.exported();
        let copy = Kb::from_text(embedded(), exported.clone());
        assert_eq!(
            answers(&copy, &random.queries, Options::default()),
            answers(&original, &random.queries, Options::default())
        );
        original.retract(&document(exported)).unwrap();
        let left = original.describe().unwrap();
        assert_eq!((left.axioms, left.facts), (0, 0));
    });
}

#[test]
fn the_hierarchy_is_what_a_lone_instance_is_entailed_to_be() {
    for_each_kb(100, |random, _| {
        let tbox = [&random.declarations[..], &random.axioms].concat().join("\n");
        let Ok(hierarchy) = Kb::of(&tbox).hierarchy() else { return assert!(!Kb::of(&tbox).is_consistent()) };
        let has = |taxonomy: &dlog_reasoner::Taxonomy, sub: &str, sup: &str| {
            taxonomy.subsumptions().iter().any(|pair| pair.0.ends_with(sub) && pair.1.ends_with(sup))
        };
        for (taxonomy, names, fact, arguments) in [
            (&hierarchy.classes, &CLASSES[..], "ClassAssertion(:? :a)", "(a)"),
            (&hierarchy.properties, &ROLES, "ObjectPropertyAssertion(:? :a :b)", "(a, b)"),
        ] {
            for sub in names {
                let kb = Kb::of(&format!("{tbox}\n{}", fact.replace('?', sub)));
                for sup in names.iter().filter(|&sup| sup != sub) {
                    assert_eq!(
                        has(taxonomy, sub, sup),
                        !kb.is_consistent() || !kb.rows(&format!("{sup}{arguments}")).is_empty(),
                        "{sub} below {sup}"
                    );
                }
            }
        }
    });
}

/// The axioms and facts of a document that `dlog` wrote, each as N-Triples of its own.
fn statements(turtle: &str) -> Vec<String> {
    let mut triples = Vec::new();
    Kb::from_text(embedded(), turtle).export(&mut triples, dlog_reasoner::RdfFormat::NTriples).unwrap();
    let (mut statements, mut pending) = (Vec::new(), String::new());
    for line in String::from_utf8(triples).unwrap().lines() {
        pending += &format!("{line}\n");
        // A statement is written after the blank nodes that it uses.
        let predicate = line.split(' ').nth(1).unwrap();
        if !line.starts_with("_:")
            || line.contains("Property> .")
            || ["#subClassOf>", "#equivalentClass>", "#subPropertyOf>"].iter().any(|end| predicate.ends_with(end))
        {
            statements.push(std::mem::take(&mut pending));
        }
    }
    statements
}

#[test]
fn an_explanation_suffices_alone_and_has_nothing_to_spare() {
    let mut explained = 0;
    for_each_kb(80, |random, rng| {
        let kb = Kb::of(&random.body());
        let mut goals = Vec::new();
        for (query, rows) in answers(&kb, &random.queries[..11], Options::default()).unwrap_or_default() {
            let name = |row: &String| {
                row.split(' ')
                    .map(|name| format!("<{}{name}>", crate::support::NAMESPACE))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            goals.extend(rows.iter().map(|row| format!("{}({})", query.split('(').next().unwrap(), name(row))));
        }
        rng.shuffle(&mut goals);
        for goal in goals.iter().take(6) {
            let explanation = kb.explain(goal).unwrap();
            assert!(explanation.entailed && explanation.minimal && !explanation.proof.is_empty(), "{goal}");
            let entails = |statements: &[String]| {
                let small = Kb::of(&random.declarations[..CLASSES.len() + ROLES.len()].join("\n"));
                statements.iter().for_each(|statement| _ = small.load(&document(statement.clone())).unwrap());
                !small.rows(goal).is_empty()
            };
            let statements = statements(&explanation.document);
            assert_eq!(statements.len(), explanation.axioms.len() + explanation.facts.len(), "{goal}");
            assert!(entails(&statements), "{goal} does not follow from {explanation:#?}");
            for place in 0..statements.len() {
                assert!(
                    !entails(&[&statements[..place], &statements[place + 1..]].concat()),
                    "{goal} does not need {}",
                    statements[place]
                );
            }
            explained += usize::from(!explanation.axioms.is_empty());
        }
    });
    assert!(explained > 0);
}

/// Recursion needs larger graphs than the other knowledge bases have, before an early failure is met again.
#[test]
fn horn_recursion_gives_the_least_fixpoint() {
    let some = |role: &str, class: &str| format!("ObjectSomeValuesFrom(:{role} :{class})");
    let axioms = [
        format!("SubClassOf(ObjectIntersectionOf({} {}) :A)", some("r", "A"), some("s", "B")),
        format!("SubClassOf({} :B) SubClassOf(ObjectMinCardinality(2 :r :B) :A)", some("s", "A")),
        format!("SubClassOf(ObjectIntersectionOf(:A {}) :B)", some("r", "B")),
    ];
    let mut partial = 0;
    for seed in seeds(200) {
        let (mut rng, size) = (Rng::with_seed(seed), 30);
        let mut graph =
            || Vec::from_iter((0..size).map(|_| BTreeSet::from_iter((0..rng.usize(..5)).map(|_| rng.usize(..size)))));
        let (r, s) = (graph(), graph());
        let (mut a, mut b) = (BTreeSet::from([0, 1]), BTreeSet::from([2]));
        for x in (0..2 * size).flat_map(|_| 0..size) {
            a.extend(
                (!r[x].is_disjoint(&a) && !s[x].is_disjoint(&b) || r[x].intersection(&b).count() >= 2).then_some(x),
            );
            b.extend((!s[x].is_disjoint(&a) || a.contains(&x) && !r[x].is_disjoint(&b)).then_some(x));
        }
        partial += usize::from((5..size - 5).contains(&a.len()));
        let facts = [("r", r), ("s", s)].into_iter().flat_map(|(role, graph)| {
            let edges = graph.into_iter().enumerate().flat_map(|(x, ends)| ends.into_iter().map(move |y| (x, y)));
            edges.map(move |(x, y)| format!("ObjectPropertyAssertion(:{role} :n{x:02} :n{y:02})"))
        });
        let given = "ClassAssertion(:A :n00) ClassAssertion(:A :n01) ClassAssertion(:B :n02)".to_owned();
        let kb = Kb::of(&axioms.iter().cloned().chain(facts).chain([given]).collect::<Vec<_>>().join("\n"));
        for switch in ["cache", "hashing", "ground_optim", "classification"] {
            for (query, expected) in [("A(?x)", &a), ("B(?x)", &b)] {
                let answer = kb.ask(query, options(json!({"sat_fallback": false, switch: false})));
                assert_eq!(
                    rows(&answer),
                    Vec::from_iter(expected.iter().map(|x| format!("n{x:02}"))),
                    "seed {seed}, {switch}"
                );
            }
        }
    }
    assert!(partial > 0, "the graphs are too dense or too sparse to show anything");
}

/// Trials, merge joins and the pruning of unions start only at some size.
#[test]
fn both_stores_agree_on_joins_over_large_relations() {
    let (mut rng, size) = (Rng::with_seed(0), 20_000);
    let mut text = ":A rdfs:subClassOf :B . :s rdfs:subPropertyOf :r ; rdfs:domain :B . :t a owl:TransitiveProperty .
        [ owl:onProperty :r ; owl:someValuesFrom :A ] rdfs:subClassOf :C .
        [ owl:onProperty :t ; owl:someValuesFrom :D ] rdfs:subClassOf :D ."
        .to_owned();
    for k in 0..size {
        text += &format!(":n{k} :r :n{} ; a :{} .\n", rng.usize(..size), rng.choice(["A", "C", "C"]).unwrap());
        text += &match k % 100 {
            0 => format!(":n{k} a :D .\n"),
            1..50 => format!(":n{k} :s :n{} .\n", k / 8 * 8),
            50..80 => format!(":n{k} :t :n{} .\n", (k / 10 - 5) * 10),
            _ => String::new(),
        };
    }
    let (kbs, mut with_rows) = (stores().map(|reasoner| Kb::from_text(reasoner, turtle(&text))), 0);
    for seed in seeds(24) {
        let mut rng = Rng::with_seed(seed);
        let (length, mut atoms) = (rng.usize(1..4), Vec::new());
        for new in 1..=length {
            let mut ends = [rng.usize(..new), new];
            rng.shuffle(&mut ends);
            atoms.push(format!("{}(?x{}, ?x{})", rng.choice(ROLES).unwrap(), ends[0], ends[1]));
        }
        atoms.extend(
            (0..rng.usize(..3)).map(|_| format!("{}(?x{})", rng.choice(CLASSES).unwrap(), rng.usize(..=length))),
        );
        atoms.extend((seed % 4 == 0).then(|| format!("r(?x0, ?x{length})")));
        let query = format!("q({}) :- {}", if rng.bool() { "?x0" } else { "?x1, ?x0" }, atoms.join(", "));
        let expected = rows(&kbs[0].ask(&query, options(json!({"pushdown": false}))));
        with_rows += usize::from(!expected.is_empty());
        for kb in &kbs {
            assert!(kb.rows(&query) == expected, "seed {seed}: {query}");
            let some = rows(&(**kb).clone().with_limit(Some(5)).query(&query).unwrap());
            assert!(some.len() == expected.len().min(5) && some.iter().all(|row| expected.contains(row)), "{query}");
        }
    }
    assert!(with_rows > 0, "no query has an answer");
}
