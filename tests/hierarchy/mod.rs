//! Satisfiability, subsumption and the hierarchies.

mod random;

use std::sync::Arc;

use dlog_reasoner::{Document, Hierarchy, Progress, Taxonomy, local_name};
use serde_json::json;

use crate::support::{Kb, document, embedded, functional, turtle};

const ZOO: &str = "SubClassOf(:Cow ObjectIntersectionOf(:Animal ObjectAllValuesFrom(:eats :Plant))) DisjointClasses(:Animal :Plant)
    EquivalentClasses(:Grazer ObjectIntersectionOf(:Animal ObjectAllValuesFrom(:eats ObjectComplementOf(:Animal)))) EquivalentClasses(:Cow :Cattle)
    SubClassOf(:MadCow ObjectIntersectionOf(:Cow ObjectSomeValuesFrom(:gnaws :Animal))) SubObjectPropertyOf(:gnaws :eats)
    SubClassOf(ObjectComplementOf(:Plant) :Being) SubClassOf(:Plant :Being) SubDataPropertyOf(:tag :label) ClassAssertion(:Stray :s)";

fn edges(taxonomy: &Taxonomy) -> Vec<String> {
    let short = |names: &[String]| names.iter().map(|name| local_name(name)).collect::<Vec<_>>().join("=");
    taxonomy.nodes.iter().map(|node| format!("{} < {}", short(&node.names), short(&node.parents))).collect()
}

#[test]
fn classes_and_properties_are_grouped_under_their_nearest_parents() {
    for kb in Kb::on_both_stores(ZOO) {
        let hierarchy = kb.hierarchy().unwrap();
        assert!(hierarchy.complete);
        assert_eq!(
            edges(&hierarchy.classes),
            ["Animal < ", "Cattle=Cow < Grazer", "Grazer < Animal", "Plant < ", "Stray < "]
        );
        assert_eq!(hierarchy.classes.universal, ["http://example.org/kb#Being"]);
        assert_eq!(hierarchy.classes.unsatisfiable, ["http://example.org/kb#MadCow"]);
        assert_eq!(edges(&hierarchy.properties), ["eats < ", "gnaws < eats", "label < ", "tag < label"]);
    }
}

#[test]
fn a_bound_can_put_one_role_below_another() {
    let kb = Kb::of(
        "SubObjectPropertyOf(:s :r) FunctionalObjectProperty(:r) ObjectPropertyDomain(:r ObjectSomeValuesFrom(:s owl:Thing))",
    );
    assert_eq!(edges(&kb.hierarchy().unwrap().properties), ["r=s < "]);
}

#[test]
fn expressions_can_be_tested() {
    let kb = Kb::of(ZOO);
    assert!(kb.is_satisfiable("Cow and eats some Thing").unwrap().holds);
    assert!(!kb.is_satisfiable("Grazer and gnaws some Cow").unwrap().holds);
    assert!(!kb.is_satisfiable("Nothing").unwrap().holds);
    assert!(kb.is_subclass("Cow and gnaws min 2", "eats min 2 Plant").unwrap().holds);
    assert!(!kb.is_subclass("Grazer", "Cow").unwrap().holds);
}

#[test]
fn a_weakened_axiom_makes_the_hierarchy_incomplete() {
    let hierarchy =
                Kb::of("TransitiveObjectProperty(:in) EquivalentClasses(:Deep ObjectMinCardinality(2 :in)) SubClassOf(:Low ObjectSomeValuesFrom(:in :Low))")
            .hierarchy()
            .unwrap();
    assert!(!hierarchy.complete && hierarchy.warnings[0].contains("not simple"));
}

/// The hierarchy, and how many names had to be placed for it.
fn watched(kb: &Kb) -> (Hierarchy, u64) {
    let progress = Arc::new(Progress::default());
    let hierarchy = (**kb).clone().with_progress(Arc::clone(&progress)).hierarchy().unwrap();
    assert_eq!(progress.done(), progress.total());
    (hierarchy, progress.total())
}

#[test]
fn a_hierarchy_outlasts_writes_of_facts() {
    // The axioms are unlike those of any other test, whose hierarchy would serve.
    for kb in Kb::on_both_stores("SubClassOf(:Wren :Songbird) SubObjectPropertyOf(:nestsIn :livesIn)") {
        assert!(watched(&kb).1 > 0);
        kb.load(&document(functional("ClassAssertion(:Hedge :h) ObjectPropertyAssertion(:avoids :w :h)"))).unwrap();
        let (hierarchy, placed) = watched(&kb);
        assert_eq!(placed, 0);
        assert_eq!(edges(&hierarchy.classes), ["Hedge < ", "Songbird < ", "Wren < Songbird"]);
        assert_eq!(edges(&hierarchy.properties), ["avoids < ", "livesIn < ", "nestsIn < livesIn"]);
    }
}

#[test]
fn facts_about_nominals_change_the_hierarchy() {
    let kb = Kb::of(
        "SubClassOf(:Chianti ObjectHasValue(:from :tuscany)) SubClassOf(ObjectSomeValuesFrom(:from :Sunny) :Warm)",
    );
    let fact = document(functional("ClassAssertion(:Sunny :tuscany)"));
    assert!(edges(&watched(&kb).0.classes).contains(&"Chianti < ".to_owned()));
    kb.load(&fact).unwrap();
    assert!(edges(&watched(&kb).0.classes).contains(&"Chianti < Warm".to_owned()));
    kb.retract(&fact).unwrap();
    assert!(edges(&watched(&kb).0.classes).contains(&"Chianti < ".to_owned()));
}

#[test]
fn a_fact_that_speaks_of_everyone_changes_the_hierarchy() {
    let kb = Kb::of("Declaration(Class(:Mortal)) Declaration(Class(:Greek))");
    assert!(watched(&kb).0.classes.universal.is_empty());
    kb.load(&document(functional("ClassAssertion(ObjectAllValuesFrom(owl:topObjectProperty :Mortal) :a)"))).unwrap();
    assert_eq!(watched(&kb).0.classes.universal, ["http://example.org/kb#Mortal"]);
}

#[test]
fn a_witness_can_have_to_be_its_parent() {
    let kb = Kb::of(
        "FunctionalObjectProperty(:partOf) SubObjectPropertyOf(:coreOf :partOf) SubClassOf(:Apple ObjectSomeValuesFrom(ObjectInverseOf(:partOf) :Core))
        SubClassOf(:Core ObjectSomeValuesFrom(:coreOf :Fruit)) EquivalentClasses(:Cored ObjectSomeValuesFrom(ObjectInverseOf(:coreOf) :Core))",
    );
    assert_eq!(edges(&watched(&kb).0.classes), ["Apple < Cored", "Core < ", "Cored < Fruit", "Fruit < "]);
}

#[test]
fn large_numbers_are_counted() {
    let kb = Kb::of(
        "SubClassOf(:Centipede ObjectMinCardinality(30 :has :Leg)) EquivalentClasses(:Leggy ObjectMinCardinality(20 :has))
        EquivalentClasses(:Millipede ObjectMinCardinality(40 :has :Leg))",
    );
    assert_eq!(edges(&watched(&kb).0.classes), ["Centipede < Leggy", "Leg < ", "Leggy < ", "Millipede < Leggy"]);
}

#[test]
fn restrictions_that_all_have_names_are_classified() {
    let count = 60;
    let pizza = |place: usize| {
        let [one, other] = [place, (place + 1) % count].map(|topping| format!(":T{topping}"));
        format!(
            "EquivalentClasses(:Either{place} ObjectUnionOf({one} {other})) EquivalentClasses(:Only{place} ObjectAllValuesFrom(:has :Either{place}))
            EquivalentClasses(:Just{place} ObjectAllValuesFrom(:has {one})) SubClassOf(:Pizza{place} :Just{place})"
        )
    };
    let found = edges(&watched(&Kb::of(&String::from_iter((0..count).map(pizza)))).0.classes);
    assert!(
        found.contains(&"Just7 < Only6=Only7".to_owned()) && found.contains(&"Pizza7 < Just7".to_owned()),
        "{found:?}"
    );
}

#[test]
fn documents_are_classified_as_if_they_were_loaded() {
    let annotated = r#"Declaration(AnnotationProperty(:note)) AnnotationAssertion(:note :A "a") AnnotationAssertion(:other :A :B)
        SubClassOf(Annotation(rdfs:comment "c") :A :B) DataPropertyAssertion(:age :x "old"^^xsd:int)"#;
    // Its values put the nominal in a class, so they are no mere annotations.
    let punned =
        "Declaration(DataProperty(:note)) DataPropertyDomain(:note :Noted) SubClassOf(:Single ObjectOneOf(:A))";
    let listed =
        turtle(":A rdfs:label \"a\" ; :members (:x :y) . :C owl:unionOf (:A :B) . <urn:o> owl:imports <urn:missing> .");
    for texts in [vec![functional(annotated)], vec![functional(annotated), functional(punned)], vec![listed]] {
        let documents = Vec::from_iter(texts.into_iter().map(|text| Document::from_bytes("test", text)));
        let kb = Kb::empty(embedded());
        let skimmed = kb.skimming(&documents).unwrap();
        let hierarchy = skimmed.hierarchy().unwrap();
        assert_eq!(kb.describe().unwrap().axioms, 0);
        assert_eq!(skimmed.skimmed_warnings().unwrap(), kb.load(&documents).unwrap().warnings);
        assert_eq!(json!(hierarchy), json!(kb.hierarchy().unwrap()));
    }
}

#[test]
fn a_large_document_is_classified_wherever_its_lines_break() {
    let filler = "x".repeat(600);
    let plain = |place: usize| {
        format!("AnnotationAssertion(rdfs:comment :C{place} \"{filler}\")\nSubClassOf(:C{place} :C{})\n", place / 2)
    };
    let quoting = |place: usize| plain(place).replace(&filler, &"\nSubClassOf(:C0 :Quoted)".repeat(25));
    for statement in [&plain as &dyn Fn(usize) -> String, &quoting] {
        let body = String::from_iter((1..4000).map(statement)) + "TransitiveObjectProperty(:r)";
        let hierarchy = embedded().kb("none").skimming(&document(functional(&body))).unwrap().hierarchy().unwrap();
        let mut expected = Vec::from_iter((1..4000).map(|place| format!("C{place} < C{}", place / 2)));
        expected.push("C0 < ".into());
        expected.sort();
        assert_eq!((edges(&hierarchy.classes), edges(&hierarchy.properties)), (expected, vec!["r < ".to_owned()]));

        let faulty = functional(&format!("{body}\nSubClassOf(:A)"));
        let [classified, loaded] = [
            embedded().kb("none").skimming(&document(faulty.clone())).err().unwrap(),
            Kb::empty(embedded()).load(&document(faulty)).unwrap_err(),
        ];
        assert_eq!(classified.to_string(), loaded.to_string());
    }
}
