//! Chains, Self, the axioms on pairs, and the top and bottom properties.

use crate::support::{Kb, NO_ROWS, document, functional};

#[test]
fn chains_are_exact_on_stored_facts() {
    let body = "SubObjectPropertyOf(ObjectPropertyChain(:parent :brother) :uncle) SubObjectPropertyOf(ObjectPropertyChain(:line :parent) :line)
        ObjectPropertyRange(:uncle :Uncle) ObjectPropertyAssertion(:parent :a :b) ObjectPropertyAssertion(:parent :b :c) ObjectPropertyAssertion(:brother :b :u)
        ObjectPropertyAssertion(:line :z :a) SubClassOf(:Child ObjectSomeValuesFrom(:parent owl:Thing))";
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("uncle(?x, ?y)"), ["a u"]);
        assert_eq!(kb.rows("Uncle(?x)"), ["u"]);
        assert_eq!(kb.rows("line(z, ?y)"), ["a", "b", "c"]);
        // Now an implied parent could be a link of the chain.
        kb.load(&document(functional("ClassAssertion(:Child :k)"))).unwrap();
        assert_eq!(kb.rows("Uncle(?x)"), ["u"]);
    }
}

#[test]
fn conditions_on_pairs_are_checked_against_the_facts() {
    let facts = "SubObjectPropertyOf(:r :s) ObjectPropertyAssertion(:r :a :b) ObjectPropertyAssertion(:s :b :a) ObjectPropertyAssertion(:t :c :c)";
    for (axiom, consistent) in [
        ("AsymmetricObjectProperty(:r)", true),
        ("AsymmetricObjectProperty(:s)", false),
        ("IrreflexiveObjectProperty(:s)", true),
        ("IrreflexiveObjectProperty(:t)", false),
        ("DisjointObjectProperties(:r :t)", true),
        ("DisjointObjectProperties(:r :s)", false),
        ("NegativeObjectPropertyAssertion(:r :b :a)", true),
        ("NegativeObjectPropertyAssertion(:s :a :b)", false),
    ] {
        for kb in Kb::on_both_stores(&format!("{facts} {axiom}")) {
            let verdict = kb.consistency().unwrap();
            assert_eq!((verdict.consistent, verdict.complete), (consistent, true), "{axiom}");
        }
    }
}

#[test]
fn a_chain_leads_through_implied_individuals() {
    let body = "SubObjectPropertyOf(ObjectPropertyChain(:happensIn :partOf) :happensIn) ClassAssertion(:Mitosis :m)
        SubClassOf(:Mitosis ObjectSomeValuesFrom(:happensIn ObjectSomeValuesFrom(:partOf :Cell)))
        EquivalentClasses(:Cellular ObjectSomeValuesFrom(:happensIn :Cell))
        SubObjectPropertyOf(ObjectPropertyChain(:mother ObjectInverseOf(:mother)) :kin)
        ClassAssertion(ObjectSomeValuesFrom(:mother owl:Thing) :ann)";
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Cellular(?x)"), ["m"]);
        assert_eq!(kb.rows("kin(?x, ?y)"), ["ann ann"]);
        let subsumptions = kb.hierarchy().unwrap().classes.subsumptions().len();
        kb.retract(&document(functional("SubObjectPropertyOf(ObjectPropertyChain(:happensIn :partOf) :happensIn)")))
            .unwrap();
        assert_eq!(kb.rows("Cellular(?x)"), NO_ROWS);
        assert_eq!(kb.hierarchy().unwrap().classes.subsumptions().len(), subsumptions - 1);
    }
}

#[test]
fn self_is_a_condition_and_a_conclusion() {
    let body = "EquivalentClasses(:Vain ObjectHasSelf(:loves)) ObjectPropertyAssertion(:loves :tom :tom)
        ObjectPropertyAssertion(:loves :bob :tom) ClassAssertion(:Vain :ann) ReflexiveObjectProperty(:knows)
        ClassAssertion(ObjectAllValuesFrom(:knows :Known) :bob)";
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Vain(?x)"), ["ann", "tom"]);
        assert_eq!(kb.rows("loves(?x, ?x)"), ["ann", "tom"]);
        assert_eq!(kb.rows("Known(?x)"), ["bob"]);
    }
}

#[test]
fn conditions_on_pairs_hold_of_implied_links() {
    let body = "DisjointObjectProperties(:likes :hates) SubObjectPropertyOf(:envies :likes) SubObjectPropertyOf(:envies :hates)
        ClassAssertion(ObjectUnionOf(:Calm ObjectSomeValuesFrom(:envies owl:Thing)) :ann)
        AsymmetricObjectProperty(:above) ClassAssertion(ObjectUnionOf(:Calm ObjectHasSelf(:above)) :bob)";
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Calm(?x)"), ["ann", "bob"]);
    }
}

#[test]
fn the_top_property_links_all_and_the_bottom_property_none() {
    let body = "SubClassOf(ObjectSomeValuesFrom(owl:topObjectProperty :Fire) :Alarmed) ClassAssertion(:Cat :tom)
        ClassAssertion(ObjectSomeValuesFrom(:has :Fire) :house) SubObjectPropertyOf(:never owl:bottomObjectProperty)";
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Alarmed(?x)"), ["house", "tom"]);
        let link = document(functional("ObjectPropertyAssertion(:never :tom :house)"));
        assert_eq!(kb.load(&link).unwrap().consistent, Some(false));
    }
}
