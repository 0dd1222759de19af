//! The hierarchies against a plain test of each pair, on seeded random ontologies with all of OWL 2 DL.

use dlog_reasoner::{Error, Taxonomy, local_name};
use serde_json::json;

use crate::support::generator::{MORE_CLASSES, ROLES, RandomKb, for_each_ontology};
use crate::support::{Kb, NAMESPACE, document, embedded, functional};

/// Whether nothing can be in `example`, by a check of consistency, which uses nothing of the classifier.
fn is_impossible(random: &RandomKb, more: &str, example: &str) -> bool {
    // The example is implied, since keys and rules would apply to one with a name.
    let body = format!("{}\n{more} ClassAssertion(ObjectSomeValuesFrom(:leadsTo {example}) :a)", random.body());
    !random.load(embedded(), &body).is_consistent()
}

/// Holds each pair of `names` against `holds`. Returns how many do.
fn compare(taxonomy: &Taxonomy, names: &[&str], holds: impl Fn(&str, &str) -> bool) -> usize {
    let found =
        Vec::from_iter(taxonomy.subsumptions().into_iter().map(|(sub, sup)| (local_name(sub), local_name(sup))));
    let pairs = names.iter().flat_map(|&sub| names.iter().map(move |&sup| (sub, sup))).filter(|(sub, sup)| sub != sup);
    let is_found = |&(sub, sup): &(&str, &str)| {
        assert_eq!(found.contains(&(sub, sup)), holds(sub, sup), "{sub} below {sup}");
        found.contains(&(sub, sup))
    };
    pairs.filter(is_found).count()
}

#[test]
fn a_subsumption_holds_just_if_a_counterexample_is_a_contradiction() {
    let mut subsumptions = 0;
    for_each_ontology(80, |random, _| {
        let kb = random.load(embedded(), &random.body());
        let from_document = kb
            .clone()
            .with_unique_names(random.unique_names)
            .skimming(&document(functional(&random.body())))
            .unwrap()
            .hierarchy();
        if !kb.is_consistent() {
            return assert!(matches!(from_document, Err(Error::Inconsistent(clashes)) if !clashes.is_empty()));
        }
        let hierarchy = kb.hierarchy().unwrap();
        assert_eq!(json!(from_document.unwrap()), json!(hierarchy));
        assert!(hierarchy.complete, "{:?}", hierarchy.warnings);

        subsumptions += compare(&hierarchy.classes, &MORE_CLASSES, |sub, sup| {
            is_impossible(random, "", &format!("ObjectIntersectionOf(:{sub} ObjectComplementOf(:{sup}))"))
        });
        compare(&hierarchy.properties, &ROLES, |sub, sup| {
            let unmarked = format!("ObjectAllValuesFrom(:{sup} ObjectComplementOf(:Mark))");
            is_impossible(random, "", &format!("ObjectIntersectionOf(ObjectSomeValuesFrom(:{sub} :Mark) {unmarked})"))
        });
        compare(&hierarchy.properties, &["p", "q"], |sub, sup| {
            let rest = format!("SubDataPropertyOf(:rest :{sub}) DisjointDataProperties(:rest :{sup})");
            is_impossible(random, &rest, "DataSomeValuesFrom(:rest rdfs:Literal)")
        });
    });
    assert!(subsumptions > 0);
}

#[test]
fn an_expression_is_satisfiable_just_if_an_instance_is_no_contradiction() {
    let mut verdicts = [0, 0];
    for_each_ontology(100, |random, rng| {
        let kb = random.load(embedded(), &random.body());
        for _ in 0..if kb.is_consistent() { 4 } else { 0 } {
            let class = format!("({}) and ({})", RandomKb::expression(rng), RandomKb::expression(rng));
            let example = format!(
                "Prefix: : <{NAMESPACE}> Ontology: ObjectProperty: leadsTo Individual: a Types: leadsTo some ({class})"
            );
            let is_possible = kb.clone().assuming(document(example)).consistency().unwrap().consistent;
            let verdict = kb.is_satisfiable(&class).unwrap();
            assert_eq!((verdict.holds, verdict.complete), (is_possible, true), "{class}");
            verdicts[usize::from(is_possible)] += 1;
        }
    });
    assert!(!verdicts.contains(&0));
}

#[test]
fn an_expression_is_placed_as_a_class_that_it_defines() {
    let mut relatives = 0;
    for_each_ontology(60, |random, rng| {
        let [one, other] = [(); 2].map(|()| rng.choice(MORE_CLASSES).unwrap());
        let (kb, atom) =
            (random.load(embedded(), &random.body()), |name: &str| format!(r#"<catom name="{NAMESPACE}{name}"/>"#));
        let expression = format!(r#"<or>{}<all><ratom name="{NAMESPACE}r"/>{}</all></or>"#, atom(one), atom(other));
        let definition = format!("EquivalentClasses(:Defined ObjectUnionOf(:{one} ObjectAllValuesFrom(:r :{other})))");
        let defining = random.load(embedded(), &format!("{}\n{definition}", random.body()));
        for ask in ["ancestors", "descendants", "equivalents"].into_iter().filter(|_| kb.is_consistent()) {
            let found = |kb: &Kb, class: &str| {
                let reply = kb.ask_dig(&document(format!(r#"<asks><{ask} id="1">{class}</{ask}></asks>"#))[0]).unwrap();
                Vec::from_iter(MORE_CLASSES.into_iter().filter(|name| reply.xml.contains(&atom(name))))
            };
            let expected = found(&defining, &atom("Defined"));
            assert_eq!(found(&kb, &expression), expected, "{ask} of {expression}");
            relatives += expected.len();
        }
    });
    assert!(relatives > 0);
}
