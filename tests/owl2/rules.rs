//! SWRL rules in queries.

use crate::support::{Kb, NO_ROWS, document, functional};

/// `text`, with `?x`, `?y` and `?z` as variables of a rule.
fn with_variables(text: &str) -> String {
    ["x", "y", "z"]
        .iter()
        .fold(text.to_owned(), |text, name| text.replace(&format!("?{name}"), &format!("Variable(<urn:v#{name}>)")))
}

#[test]
fn rules_and_axioms_see_the_conclusions_of_each_other() {
    let body = with_variables(
        "DLSafeRule(Body(ObjectPropertyAtom(:worksAt ?x ?y) ObjectPropertyAtom(:livesAt ?x ?y)) Head(ClassAtom(:HomeWorker ?x)))
        SubObjectPropertyOf(:runs :worksAt) SubClassOf(:HomeWorker ObjectAllValuesFrom(:livesAt :Office))
        ObjectPropertyAssertion(:runs :ann :farm) ObjectPropertyAssertion(:livesAt :ann :farm)
        ObjectPropertyAssertion(:runs :bob :mill) ObjectPropertyAssertion(:livesAt :bob :hut)",
    );
    for kb in Kb::on_both_stores(&body) {
        assert_eq!(kb.rows("Office(?x)"), ["farm"]);
        kb.retract(&document(functional("ObjectPropertyAssertion(:runs :ann :farm)"))).unwrap();
        assert_eq!(kb.rows("Office(?x)"), NO_ROWS);
    }
}

#[test]
fn a_rule_holds_in_each_case_and_of_named_individuals_alone() {
    let body = with_variables(
        "DLSafeRule(Body(ClassAtom(:Cat ?x)) Head(ClassAtom(:Pet ?x))) SubClassOf(:Dog :Pet)
        ClassAssertion(ObjectUnionOf(:Cat :Dog) :tom) ClassAssertion(ObjectSomeValuesFrom(:owns :Cat) :ann)",
    );
    for kb in Kb::on_both_stores(&body) {
        assert_eq!(kb.rows("Pet(?x)"), ["tom"]);
        assert_eq!(kb.rows("(owns some Pet)(?x)"), NO_ROWS);
    }
}

#[test]
fn built_ins_test_and_compute_values() {
    let body = with_variables(
        r#"DLSafeRule(Body(DataPropertyAtom(:age ?x ?y) BuiltInAtom(<http://www.w3.org/2003/11/swrlb#multiply> ?z ?y "12"^^xsd:integer))
            Head(DataPropertyAtom(:months ?x ?z)))
        EquivalentClasses(:Toddler DataSomeValuesFrom(:months DatatypeRestriction(xsd:integer xsd:maxExclusive "36"^^xsd:integer)))
        DataPropertyAssertion(:age :ann "2"^^xsd:integer) DataPropertyAssertion(:age :bob "3"^^xsd:integer)"#,
    );
    for kb in Kb::on_both_stores(&body) {
        assert_eq!(kb.rows("Toddler(?x)"), ["ann"]);
        assert_eq!(kb.rows("months(?x, ?m)"), ["ann 24", "bob 36"]);
    }
}
