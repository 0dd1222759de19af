//! Data values and ranges.

use crate::support::{Kb, NO_ROWS, document, embedded, functional, turtle};

#[test]
fn data_properties_have_domains_and_subproperties() {
    let body = r#"SubDataPropertyOf(:nickname :name) DataPropertyDomain(:name :Named)
        DataPropertyAssertion(:nickname :bob "Bobby") DataPropertyAssertion(:name :ann "Ann"@en)"#;
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("name(?x, ?n)"), ["ann Ann", "bob Bobby"]);
        assert_eq!(kb.rows("Named(?x)"), ["ann", "bob"]);
        assert_eq!(kb.rows(r#"name(?x, "Ann"@EN)"#), ["ann"]);
        assert_eq!(kb.rows(r#"name(?x, "Ann")"#), NO_ROWS);
        assert_eq!(kb.rows("nickname(?x, _n)"), ["bob"]);
        assert_eq!(kb.rows("name(?x, ?n), Thing(?n)"), NO_ROWS);
    }
}

#[test]
fn a_domain_applies_whatever_the_property_is_given() {
    let text = turtle(
        ":site a owl:DatatypeProperty ; rdfs:domain :Online . :boss a owl:ObjectProperty ; rdfs:domain :Worker . :a :site :web ; :boss 'Bo' .",
    );
    assert_eq!(Kb::from_text(embedded(), text).rows("Online(?x), Worker(?x)"), ["a"]);
}

#[test]
fn literals_match_by_value_and_keep_their_spelling() {
    let body = r#"FunctionalDataProperty(:age) DataPropertyAssertion(:age :ann "041"^^xsd:int) DataPropertyAssertion(:age :ann "41"^^xsd:integer)
        DataPropertyAssertion(:shoe :bob "41.0"^^xsd:decimal) DataPropertyAssertion(:shoe :cy "41")"#;
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("shoe(?x, 41)"), ["bob"]);
        assert_eq!(kb.rows("q(?x, ?y) :- age(?x, ?v), shoe(?y, ?v)"), ["ann bob"]);
        assert_eq!(kb.rows("shoe(bob, ?v)"), ["41.0"]);
        assert_eq!(
            kb.load(&document(functional(r#"DataPropertyAssertion(:age :ann "42"^^xsd:int)"#))).unwrap().consistent,
            Some(false)
        );
    }
}

#[test]
fn data_restrictions_classify_by_stored_values() {
    let body = r#"SubClassOf(DataSomeValuesFrom(:age DatatypeRestriction(xsd:integer xsd:minInclusive "18"^^xsd:integer)) :Adult)
        EquivalentClasses(:Twenty DataHasValue(:age "20"^^xsd:integer)) DataPropertyDomain(:age :Aged) ClassAssertion(:Twenty :cy)
        DataPropertyAssertion(:age :ann "18"^^xsd:byte) DataPropertyAssertion(:age :bob "17"^^xsd:integer) DataPropertyAssertion(:age :di "20"^^xsd:int)"#;
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Adult(?x)"), ["ann", "cy", "di"]);
        assert_eq!(kb.rows("Twenty(?x)"), ["cy", "di"]);
        assert_eq!(kb.rows("Aged(?x)"), ["ann", "bob", "cy", "di"]);
        assert_eq!(kb.rows("age(?x, 20)"), ["cy", "di"]);
        assert_eq!(kb.rows("(age some xsd:integer[< 18])(?x)"), ["bob"]);
    }
}

#[test]
fn a_value_outside_its_range_is_a_clash() {
    let with_value = |value: &str| {
        Kb::of(&format!("DataPropertyRange(:age xsd:nonNegativeInteger) DataPropertyAssertion(:age :ann {value})"))
            .consistency()
            .unwrap()
    };
    assert!(with_value(r#""3"^^xsd:int"#).consistent && with_value(r#""3"^^xsd:int"#).complete);
    assert!(!with_value(r#""-3"^^xsd:int"#).consistent);
    assert!(!with_value(r#""three""#).consistent);
}

#[test]
fn a_literal_of_an_unknown_datatype_is_some_value_in_its_ranges() {
    let is_complete = |more: &str| {
        let base = r#"DataPropertyRange(:age xsd:integer) DataPropertyAssertion(:age :ann "III"^^:roman)"#;
        let verdict = Kb::of(&format!("{base} {more}")).consistency().unwrap();
        assert!(verdict.consistent, "{more}");
        verdict.complete
    };
    assert!(is_complete(""));
    assert!(is_complete("ClassAssertion(DataExactCardinality(1 :age) :ann)"));
    for may_contradict in [
        r#"DataPropertyRange(:name xsd:string) DataPropertyAssertion(:name :bob "III"^^:roman)"#,
        r#"FunctionalDataProperty(:age) DataPropertyAssertion(:age :ann "IV"^^:roman)"#,
        r#"FunctionalDataProperty(:age) DataPropertyAssertion(:age :ann "4"^^xsd:int)"#,
        r#"FunctionalDataProperty(:age) ClassAssertion(DataHasValue(:age "4"^^xsd:int) :ann)"#,
        r#"ClassAssertion(DataAllValuesFrom(:age xsd:negativeInteger) :ann)"#,
    ] {
        assert!(!is_complete(may_contradict), "{may_contradict}");
    }
}

#[test]
fn a_datatype_outside_owl_may_hold_the_values_of_others() {
    let with_month = |datatype: &str| {
        let body = format!(
            r#"SubClassOf(:January DataHasValue(:month "--01")) SubClassOf(:January DataAllValuesFrom(:month {datatype}))
            ClassAssertion(:January :now)"#
        );
        Kb::of(&body).is_consistent()
    };
    assert!(with_month("xsd:gMonth"));
    assert!(!with_month("xsd:dateTime"));
}

#[test]
fn implied_values_are_split_into_cases_and_counted() {
    let body = r#"SubClassOf(:Aged DataSomeValuesFrom(:age xsd:integer)) ClassAssertion(:Aged :ann)
        SubClassOf(DataSomeValuesFrom(:age DatatypeRestriction(xsd:integer xsd:minInclusive "18"^^xsd:int)) :Insured)
        SubClassOf(DataSomeValuesFrom(:age DatatypeRestriction(xsd:decimal xsd:maxInclusive "17.5"^^xsd:decimal)) :Insured)
        ClassAssertion(DataMinCardinality(2 :flag xsd:boolean) :both)"#;
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Insured(?x)"), ["ann"]);
        assert_eq!(kb.rows("flag(?x, ?v)"), ["both false", "both true"]);
        let third = document(functional("ClassAssertion(DataMinCardinality(3 :flag xsd:boolean) :bob)"));
        assert_eq!(kb.load(&third).unwrap().consistent, Some(false));
    }
}

#[test]
fn patterns_hold_as_conditions_and_as_conclusions() {
    let body = r#"EquivalentClasses(:Coded DataSomeValuesFrom(:code DatatypeRestriction(xsd:string xsd:pattern "[A-Z]{2}[0-9]+")))
        EquivalentClasses(:Long DataSomeValuesFrom(:code DatatypeRestriction(xsd:string xsd:minLength "3"^^xsd:int)))
        DataPropertyAssertion(:code :a "AB1") DataPropertyAssertion(:code :b "A1") ClassAssertion(:Coded :c)"#;
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("Coded(?x)"), ["a", "c"]);
        assert_eq!(kb.rows("Long(?x)"), ["a", "c"]);
    }
}

#[test]
fn disjoint_data_properties_share_no_value() {
    let with = |fact: &str| {
        Kb::of(&format!(r#"DisjointDataProperties(:p :q) DataPropertyAssertion(:p :a "1"^^xsd:int) {fact}"#))
    };
    assert!(with(r#"DataPropertyAssertion(:q :a "2"^^xsd:int)"#).is_consistent());
    assert!(!with(r#"DataPropertyAssertion(:q :a "1.0"^^xsd:decimal)"#).is_consistent());
    assert!(!with(r#"ClassAssertion(DataHasValue(:q "1"^^xsd:byte) :a)"#).is_consistent());
}
