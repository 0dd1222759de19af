//! Data values, and what becomes of axioms outside SHIQ.

use dlog_reasoner::Options;

use crate::support::{HOLDS, Kb, NO_ROWS, document, embedded, functional, rows, turtle};

/// The rows of an answer that has to be marked incomplete, for a reason with `cause` in it.
#[track_caller]
fn incomplete_rows(kb: &Kb, query: &str, cause: &str) -> Vec<String> {
    let answer = kb.ask(query, Options::default());
    assert!(
        !answer.complete && answer.warnings.iter().any(|warning| warning.contains(cause)),
        "{query}: {:?}",
        answer.warnings
    );
    rows(&answer)
}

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
    assert!(with_value(r#""3"^^:roman"#).consistent && !with_value(r#""3"^^:roman"#).complete);
}

#[test]
fn has_value_is_exact_as_a_condition_and_gives_edges_as_a_conclusion() {
    let tested = "SubClassOf(ObjectHasValue(:from :italy) :Italian) ObjectPropertyAssertion(:from :gia :italy) ObjectPropertyAssertion(:from :jan :poland)";
    for kb in Kb::on_both_stores(tested) {
        assert_eq!(kb.rows("Italian(?x)"), ["gia"]);
        assert_eq!(kb.rows("(from value poland)(?x)"), ["jan"]);
    }
    let concluded =
        "SubClassOf(:Roman ObjectHasValue(:from :italy)) SubClassOf(ObjectSomeValuesFrom(:from :Warm) :Tanned)
        ClassAssertion(:Roman :leo) ClassAssertion(:Warm :italy) SubClassOf(:Roman :Person)";
    for kb in Kb::on_both_stores(concluded) {
        assert_eq!(rows(&kb.ask("from(?x, ?y)", Options::default())), ["leo italy"]);
        assert_eq!(rows(&kb.ask("Tanned(?x)", Options::default())), ["leo"]);
        assert_eq!(kb.rows("Person(?x)"), ["leo"]);
    }
}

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
        assert_eq!(incomplete_rows(&kb, "Uncle(?x)", "parent o brother"), ["u"]);
    }
}

#[test]
fn an_unused_axiom_is_reported_and_spoils_only_what_it_can_affect() {
    let kb = Kb::of("SubClassOf(:Cat :Pet) ClassAssertion(:Cat :tom) SubClassOf(:Weekend ObjectOneOf(:sat :sun))");
    let report = kb
        .load(&document(functional(
            "SubClassOf(ObjectHasSelf(:loves) :Vain) ObjectPropertyAssertion(:loves :tom :tom)",
        )))
        .unwrap();
    assert!(
        report.warnings.iter().any(|warning| warning.contains("loves Self SubClassOf Vain")),
        "{:?}",
        report.warnings
    );
    assert_eq!(incomplete_rows(&kb, "Vain(?x)", "loves Self"), NO_ROWS);
    assert_eq!(kb.rows("Pet(?x)"), ["tom"]);
    // Once the enumeration has an instance, tom may be Saturday.
    kb.load(&document(functional("ClassAssertion(:Weekend :tom)"))).unwrap();
    assert_eq!(incomplete_rows(&kb, "Pet(?x)", "{sat, sun}"), ["tom"]);
}

#[test]
fn counting_a_role_that_is_not_simple_names_the_axioms_that_make_it_so() {
    let kb = Kb::of(
        "TransitiveObjectProperty(:in) SubObjectPropertyOf(:in :near) SubClassOf(ObjectMinCardinality(2 :near) :Busy)
        ObjectPropertyAssertion(:in :a :b) ObjectPropertyAssertion(:in :b :c)",
    );
    for cause in ["not simple", "`Transitive: in`", "`in SubPropertyOf near`"] {
        assert_eq!(incomplete_rows(&kb, "Busy(?x)", cause), NO_ROWS);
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
fn triples_that_make_no_axiom_are_reported_and_kept() {
    let kb = Kb::from_text(
        embedded(),
        turtle(":A rdfs:subClassOf [ a owl:Restriction ; owl:someValuesFrom :B ] . :A owl:subClassOf :C . :a a :A ."),
    );
    for kb in [&Kb::from_text(embedded(), kb.exported()), &kb] {
        assert_eq!(incomplete_rows(kb, "A(?x)", "someValuesFrom B"), ["a"]);
        assert_eq!(incomplete_rows(kb, "A(?x)", "A subClassOf C"), ["a"]);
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
