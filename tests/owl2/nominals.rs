//! Enumerations and `hasValue`.

use crate::support::{Kb, NO_ROWS, document, functional};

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
        assert_eq!(kb.rows("from(?x, ?y)"), ["leo italy"]);
        assert_eq!(kb.rows("Tanned(?x)"), ["leo"]);
        assert_eq!(kb.rows("Person(?x)"), ["leo"]);
    }
}

#[test]
fn an_instance_of_an_enumeration_is_one_of_its_members() {
    let body = "SubClassOf(:Weekend ObjectOneOf(:sat :sun)) ClassAssertion(:Free :sat) ClassAssertion(:Free :sun)
        ClassAssertion(ObjectSomeValuesFrom(:on :Weekend) :party) ClassAssertion(:Weekend :today)";
    for kb in Kb::without_unique_names(body) {
        assert_eq!(kb.rows("Free(?x)"), ["sat", "sun", "today"]);
        assert_eq!(kb.rows("(on some Free)(?x)"), ["party"]);
        assert_eq!(kb.rows("on(party, ?day)"), NO_ROWS);
        kb.load(&document(functional("NegativeObjectPropertyAssertion(:on :party :sun)"))).unwrap();
        assert_eq!(kb.rows("on(party, ?day)"), ["sat"]);
    }
    assert!(!Kb::of(body).is_consistent());
}

#[test]
fn a_nominal_counts_the_implied_individuals_that_point_to_it() {
    let with_followers = |count: u8| {
        Kb::of(&format!(
            "SubClassOf(:Fan ObjectHasValue(:follows :star)) ClassAssertion(ObjectMaxCardinality(2 ObjectInverseOf(:follows)) :star)
            ClassAssertion(ObjectSomeValuesFrom(:knows ObjectMinCardinality({count} :knows :Fan)) :ann)"
        ))
    };
    assert!(with_followers(2).is_consistent());
    assert!(!with_followers(3).is_consistent());
    let kb = with_followers(2);
    kb.load(&document(functional("ReflexiveObjectProperty(:is) SubClassOf(owl:Thing :Being)"))).unwrap();
    assert_eq!(kb.rows("is(?x, ?y)"), ["ann ann", "star star"]);
    assert_eq!(kb.rows("Being(?x)"), ["ann", "star"]);
}

#[test]
fn an_implied_individual_is_a_neighbour_of_the_nominal_that_it_points_to() {
    let body = "SubClassOf(:Fan ObjectHasValue(:follows :star)) ClassAssertion(ObjectSomeValuesFrom(:knows :Fan) :ann)";
    for kb in Kb::on_both_stores(body) {
        assert_eq!(kb.rows("follows(_y, ?x), Fan(_y)"), ["star"]);
    }
}

#[test]
fn facts_about_a_nominal_shape_the_hierarchy() {
    let body = "EquivalentClasses(:ChessFan ObjectHasValue(:likes :chess)) EquivalentClasses(:Gamer ObjectSomeValuesFrom(:likes :Game))";
    for kb in Kb::on_both_stores(body) {
        let is_below = || {
            let classes = kb.hierarchy().unwrap().classes;
            classes.subsumptions().iter().any(|pair| pair.0.ends_with("ChessFan") && pair.1.ends_with("Gamer"))
        };
        assert!(!is_below());
        kb.load(&document(functional("ClassAssertion(:Game :chess)"))).unwrap();
        assert!(is_below());
    }
}
