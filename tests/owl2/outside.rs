//! What is outside OWL 2 DL is used soundly, and marks just the answers that it can reach.

use crate::support::{HOLDS, Kb, NO_ROWS, document, embedded, functional, turtle};

#[test]
fn counting_a_role_that_is_not_simple_names_the_axioms_that_make_it_so() {
    let kb = Kb::of(
        "TransitiveObjectProperty(:in) SubObjectPropertyOf(:in :near) SubClassOf(ObjectMinCardinality(2 :near) :Busy)
        ObjectPropertyAssertion(:in :a :b) ObjectPropertyAssertion(:in :b :c)",
    );
    for cause in ["not simple", "`Transitive: in`", "`in SubPropertyOf near`"] {
        assert_eq!(kb.rows_in_doubt("Busy(?x)", cause), NO_ROWS);
    }
}

#[test]
fn triples_that_make_no_axiom_are_reported_and_kept() {
    let kb = Kb::from_text(
        embedded(),
        turtle(":A rdfs:subClassOf [ a owl:Restriction ; owl:someValuesFrom :B ] . :A owl:subClassOf :C . :a a :A ."),
    );
    for kb in [&Kb::from_text(embedded(), kb.exported()), &kb] {
        assert_eq!(kb.rows_in_doubt("A(?x)", "someValuesFrom B"), ["a"]);
        assert_eq!(kb.rows_in_doubt("A(?x)", "A subClassOf C"), ["a"]);
    }
}

#[test]
fn annotations_can_be_queried_and_mean_nothing() {
    let text = turtle(
        r#":note a owl:AnnotationProperty ; rdfs:domain :Noted . :Cat a owl:Class ; rdfs:label "cat" ; :source :wiki . :tom a :Cat ; :note "hi" ."#,
    );
    let kb = Kb::from_text(embedded(), text);
    assert_eq!(kb.rows("rdfs:label(?x, ?l)"), ["Cat cat"]);
    assert_eq!(kb.rows(r#"note(tom, "hi")"#), HOLDS);
    assert_eq!(kb.rows("Noted(?x)"), NO_ROWS);
    assert_eq!(kb.rows("Thing(?x)"), ["tom"]);
    assert_eq!(kb.rows("Thing(?x), rdfs:label(?x, ?l)"), NO_ROWS);
}

#[test]
fn a_chain_that_is_not_regular_is_exact_until_a_link_can_be_implied() {
    let kb = Kb::of(
        "SubObjectPropertyOf(ObjectPropertyChain(:up :level :down) :level) SubClassOf(:Low ObjectSomeValuesFrom(:up owl:Thing))
        ObjectPropertyAssertion(:up :a :b) ObjectPropertyAssertion(:level :b :c) ObjectPropertyAssertion(:down :c :d)
        ClassAssertion(:Cat :tom)",
    );
    assert_eq!(kb.rows("level(a, ?y)"), ["d"]);
    kb.load(&document(functional("ClassAssertion(:Low :k)"))).unwrap();
    assert_eq!(kb.rows_in_doubt("level(a, ?y)", "up o level o down"), ["d"]);
    assert_eq!(kb.rows("Cat(?x)"), ["tom"]);
}

#[test]
fn misused_vocabulary_marks_nothing_that_it_cannot_reach() {
    for misuse in [
        ":edition a owl:DatatypeProperty, owl:AsymmetricProperty, owl:IrreflexiveProperty .",
        ":Gauge rdfs:subClassOf [ owl:onProperty :reads ; owl:minQualifiedCardinality 0 ; owl:someValuesFrom :Level ] .",
        ":kind rdfs:subPropertyOf rdf:type .",
    ] {
        assert_eq!(Kb::from_text(embedded(), turtle(&format!("{misuse} :tom a :Cat ."))).rows("Cat(?x)"), ["tom"]);
    }
    let typing = Kb::from_text(embedded(), turtle(":kind rdfs:subPropertyOf rdf:type . :Cat rdfs:subClassOf :Pet ."));
    assert!(typing.hierarchy().unwrap().complete);
    typing.load(&document(turtle(":tom :kind :Cat ."))).unwrap();
    assert_eq!(typing.rows_in_doubt("Pet(?x)", "kind SubPropertyOf type"), NO_ROWS);
}
