use serde_json::json;

use super::Desk;
use crate::support::process::Server;
use crate::support::{NAMESPACE, functional, turtle};

#[test]
fn unsatisfiable_classes_come_after_their_causes() {
    let axioms =
        "SubClassOf(:Z ObjectIntersectionOf(:X :Y)) DisjointClasses(:X :Y) SubClassOf(:M ObjectSomeValuesFrom(:r :Z))
        SubClassOf(:A ObjectUnionOf(:M :Z)) ObjectPropertyDomain(:s :Z) EquivalentClasses(:N ObjectMinCardinality(1 :s))
        SubClassOf(:Fine ObjectUnionOf(:Z :X))";
    let desk = Desk::with(&[("a.ofn", &functional(axioms))]);
    let listed = "  Z\n  M, because of Z\n  N, because of Z\n  A, because of M, Z\n";
    assert!(desk.out(&["check", "a.ofn"]).ends_with(listed));
    let strict = desk.run(&["check", "--strict", "a.ofn"]);
    assert_eq!((strict.status, strict.err.as_str()), (1, "error: 4 classes are unsatisfiable\n"));
    let reply = Server::start(desk.path(), &["a.ofn"]).get("/v1/kbs/default/check").json();
    assert_eq!(
        reply["unsatisfiable"][1],
        json!({"name": format!("{NAMESPACE}M"), "causes": [format!("{NAMESPACE}Z")]})
    );
}

#[test]
fn a_strict_check_fails_on_each_kind_of_doubt() {
    for (body, problem) in [
        ("<urn:o> owl:imports <urn:missing> .", "the import <urn:missing> is not loaded"),
        (":a :age \"old\"^^xsd:integer .", "\"old\" is not a valid xsd:integer"),
        (":A rdfs:comment \"May\"^^xsd:date .", "\"May\" is not a valid xsd:date"),
        (":A rdfs:subClassOf [ owl:onProperty :age ; owl:hasValue \"x\"^^xsd:int ] .", "\"x\" is not a valid xsd:int"),
        (":A rdfs:subClassOf [ owl:onProperty :r ] . :a a :A .", "the check of consistency is incomplete"),
    ] {
        let desk = Desk::with(&[("a.ttl", &turtle(body))]);
        desk.out(&["load", "a.ttl"]);
        for source in [&["a.ttl"][..], &[]] {
            desk.out(&[&["check"], source].concat());
            let strict = desk.run(&[&["check", "--strict"], source].concat());
            let is_named = strict.err.lines().any(|line| line.starts_with("error: ") && line.contains(problem));
            assert!(strict.status == 1 && is_named, "{body}: {}", strict.err);
        }
    }
    assert_eq!(Desk::with(&[("a.ttl", &turtle(":a a :A ."))]).out(&["check", "--strict", "a.ttl"]), "consistent\n");
}
