//! Verdicts that rest on who counts as different, on which kind a property has, and on what is not loaded.

use crate::support::{Kb, NAMESPACE, document, embedded, functional, stores, turtle};

#[test]
fn the_stand_in_for_anyone_is_never_counted_beside_a_name() {
    let axioms = [
        "SubClassOf(owl:Thing ObjectHasValue(:in :world)) FunctionalObjectProperty(:in)",
        "SubClassOf(owl:Thing ObjectHasValue(ObjectInverseOf(:in) :ann)) InverseFunctionalObjectProperty(:in)",
    ];
    // The store plans its lookups by the sizes of the relations.
    for (axioms, count) in axioms.iter().flat_map(|axioms| [0, 5, 30, 300].map(|count| (axioms, count))) {
        let people: String = (0..count).map(|number| format!("ClassAssertion(:Person :p{number}) ")).collect();
        for kb in Kb::on_both_stores(&format!(
            "{axioms} Declaration(Class(:Person)) ObjectPropertyAssertion(:in :ann :world) {people}"
        )) {
            assert!(kb.is_consistent(), "{axioms} with {count}");
            assert_eq!(kb.query("Person(?x)").unwrap().rows.len(), count);
            assert!(kb.query("Person(nobody)").unwrap().rows.is_empty());
        }
    }
    let alone = "SubClassOf(owl:Thing ObjectHasValue(:in :world)) InverseFunctionalObjectProperty(:in)";
    assert!(Kb::on_both_stores(alone).iter().all(Kb::is_consistent));
}

#[test]
fn a_blank_node_under_a_bound_gives_a_negative_answer() {
    let kb = Kb::of(
        "SubClassOf(:A ObjectMaxCardinality(1 :r)) ObjectPropertyAssertion(:r :x _:b) ObjectPropertyAssertion(:r :x :c)
        ClassAssertion(:B _:b) ClassAssertion(ObjectComplementOf(:B) :c)",
    );
    assert_eq!(kb.rows("not A(?x)"), ["x"]);
    assert_eq!(kb.rows("B(?x)"), ["_"]);
}

#[test]
fn a_retraction_that_changes_the_kind_of_a_property_is_checked() {
    for reasoner in stores() {
        let kb = Kb::from_text(reasoner, turtle(r#":p a owl:FunctionalProperty . :a :p "1", "2" . :b :p :c ."#));
        let report = kb.retract(&document(turtle(":b :p :c ."))).unwrap();
        assert_eq!(report.consistent, Some(false));
        assert!(!Kb::from_text(embedded(), kb.exported()).is_consistent());
    }
}

#[test]
fn an_empty_property_is_found() {
    let data = "Declaration(DataProperty(:t)) Declaration(DataProperty(:r)) Declaration(DataProperty(:s))";
    let empty = [
        "DisjointObjectProperties(:r :s) SubObjectPropertyOf(:t :r) SubObjectPropertyOf(:t :s)".to_owned(),
        "AsymmetricObjectProperty(:r) SymmetricObjectProperty(:t) SubObjectPropertyOf(:t :r)".to_owned(),
        format!("{data} DisjointDataProperties(:r :s) SubDataPropertyOf(:t :r) SubDataPropertyOf(:t :s)"),
        format!(
            "{data} DataPropertyDomain(:t :A) DataPropertyDomain(:r :B) SubDataPropertyOf(:t :r) DisjointClasses(:A :B)"
        ),
    ];
    let ranges = format!("{data} DataPropertyRange(:t xsd:integer) DataPropertyRange(:r xsd:date)");
    for axioms in empty.into_iter().chain([format!("{ranges} SubDataPropertyOf(:t :r)")]) {
        assert_eq!(
            Kb::of(&axioms).hierarchy().unwrap().properties.unsatisfiable,
            [format!("{NAMESPACE}t")],
            "{axioms}"
        );
    }
    assert!(Kb::of(&ranges).hierarchy().unwrap().properties.unsatisfiable.is_empty());
    let there_and_back = Kb::of("SubObjectPropertyOf(ObjectPropertyChain(:r ObjectInverseOf(:r) :r) :t)");
    let properties = there_and_back.hierarchy().unwrap().properties;
    assert!(properties.subsumptions().iter().any(|pair| pair.0.ends_with("#r") && pair.1.ends_with("#t")));
}

#[test]
fn nothing_is_complete_while_an_import_is_missing() {
    let kb = Kb::from_text(embedded(), functional("<urn:zoo> Import(<urn:animals>) ClassAssertion(:Cat :tom)"));
    assert_eq!(kb.rows_in_doubt("Cat(?x)", "urn:animals"), ["tom"]);
    assert!(!kb.consistency().unwrap().complete && !kb.hierarchy().unwrap().complete);
    assert!(!kb.solutions("SELECT ?c { :Cat rdfs:subClassOf ?c }").1.complete);
    assert!(!kb.is_satisfiable("Cat").unwrap().complete);
    let program = dlog_rules::Program::read(&[dlog_reasoner::Document::from_bytes("p.bpl", "p(X) :- 'Cat'(X).")], None);
    assert!(!program.unwrap().ask(&kb, &document("p(X)"), Default::default()).unwrap()[0].complete);

    kb.load(&document(functional("<urn:animals> Import(<http://www.w3.org/2002/07/owl#>)"))).unwrap();
    assert_eq!(kb.rows("Cat(?x)"), ["tom"]);
    assert!(kb.consistency().unwrap().complete && kb.hierarchy().unwrap().complete);
}
