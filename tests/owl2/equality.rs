//! Which names are the same, with and without unique names.

use crate::support::{HOLDS, Kb, NAMESPACE, NO_ROWS, document, functional, stores};

const TWO_MOTHERS: &str = "FunctionalObjectProperty(:mother) ClassAssertion(:Doctor :bea)
    ObjectPropertyAssertion(:mother :ann :bea) ObjectPropertyAssertion(:mother :ann :beatrice)";

#[test]
fn a_functional_property_joins_names_and_a_retraction_parts_them() {
    for kb in Kb::without_unique_names(TWO_MOTHERS) {
        assert_eq!(kb.rows("Doctor(?x)"), ["bea", "beatrice"]);
        assert_eq!(kb.rows("owl:sameAs(bea, ?x)"), ["bea", "beatrice"]);
        let same = format!("SELECT ?x {{ <{NAMESPACE}bea> <http://www.w3.org/2002/07/owl#sameAs> ?x }}");
        assert_eq!(kb.select(&same), ["bea", "beatrice"]);
        let why = kb.explain("owl:sameAs(bea, beatrice)").unwrap();
        assert_eq!((why.axioms, why.facts.len()), (vec!["Functional: mother".to_owned()], 2));
        kb.retract(&document(functional("ObjectPropertyAssertion(:mother :ann :beatrice)"))).unwrap();
        assert_eq!(kb.rows("Doctor(?x)"), ["bea"]);
    }
}

#[test]
fn a_clash_that_rests_on_unique_names_names_the_flag_and_the_setting_is_kept() {
    let key = r#"HasKey(owl:Thing () (:id)) DataPropertyAssertion(:id :a "1") DataPropertyAssertion(:id :b "1")"#;
    let enumeration = "ClassAssertion(ObjectOneOf(:a) :b)";
    for body in [TWO_MOTHERS, key, enumeration] {
        for reasoner in stores() {
            let kb = Kb::from_text(reasoner, functional(body));
            let error = kb.query("Thing(?x)").unwrap_err().to_string();
            assert!(error.contains("--no-unique-names"), "{error}");
            kb.clone().with_unique_names(false).create().unwrap();
            assert!(kb.is_consistent() && !kb.describe().unwrap().unique_names, "{body}");
        }
    }
}

#[test]
fn only_names_that_are_known_to_differ_are_counted() {
    let body = "ObjectPropertyAssertion(:child :ann :bob) ObjectPropertyAssertion(:child :ann :cy) DisjointClasses(:Boy :Girl)";
    assert_eq!(Kb::of(body).rows("(child min 2)(?x)"), ["ann"]);
    for kb in Kb::without_unique_names(body) {
        assert_eq!(kb.rows("(child min 2)(?x)"), NO_ROWS);
        kb.load(&document(functional("ClassAssertion(:Boy :bob) ClassAssertion(:Girl :cy)"))).unwrap();
        assert_eq!(kb.rows("(child min 2)(?x)"), ["ann"]);
        assert_eq!(kb.rows("owl:differentFrom(bob, cy)"), HOLDS);
    }
}

#[test]
fn a_bound_leaves_open_which_names_are_the_same() {
    let body = "ClassAssertion(ObjectMaxCardinality(2 :child) :ann) DifferentIndividuals(:a :b)
        ObjectPropertyAssertion(:child :ann :a) ObjectPropertyAssertion(:child :ann :b) ObjectPropertyAssertion(:child :ann :c)
        ClassAssertion(:Tall :a) ClassAssertion(:Tall :b) ClassAssertion(:Shy :a)";
    for kb in Kb::without_unique_names(body) {
        assert_eq!(kb.rows("Tall(?x)"), ["a", "b", "c"]);
        assert_eq!(kb.rows("Shy(?x)"), ["a"]);
    }
}

#[test]
fn a_key_joins_just_named_instances_of_its_class() {
    let body = r#"HasKey(:Citizen () (:id)) ClassAssertion(:Citizen :a) ClassAssertion(:Citizen :b) ClassAssertion(:Rich :a)
        DataPropertyAssertion(:id :a "1"^^xsd:int) DataPropertyAssertion(:id :b "01"^^xsd:long) DataPropertyAssertion(:id :c "1"^^xsd:int)
        ClassAssertion(ObjectSomeValuesFrom(:knows ObjectIntersectionOf(:Citizen DataHasValue(:id "1"^^xsd:int))) :c)"#;
    for kb in Kb::without_unique_names(body) {
        assert_eq!(kb.rows("Rich(?x)"), ["a", "b"]);
        assert_eq!(kb.rows("knows(c, ?y)"), NO_ROWS);
    }
}

#[test]
fn a_blank_node_can_be_the_same_as_a_name_under_unique_names() {
    let body = "FunctionalObjectProperty(:mother) ObjectPropertyAssertion(:mother :ann :bea)
        ObjectPropertyAssertion(:mother :ann _:someone) ClassAssertion(:Doctor _:someone)";
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Doctor(bea)"), HOLDS);
    }
}
