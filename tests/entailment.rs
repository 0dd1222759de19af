//! Whether a document follows.

use crate::support::generator::{CLASSES, INDIVIDUALS, ROLES, for_each_kb};
use crate::support::{Kb, document, functional};

const FAMILY: &str = "
    SubClassOf(:Mother ObjectSomeValuesFrom(:hasChild :Person)) ObjectPropertyDomain(:hasChild :Parent)
    SubObjectPropertyOf(:hasSon :hasChild) SubObjectPropertyOf(:hasChild :above) TransitiveObjectProperty(:above)
    InverseObjectProperties(:above :below) DisjointClasses(:Rock :Parent) SubObjectPropertyOf(:wife :spouse)
    FunctionalObjectProperty(:spouse) SymmetricObjectProperty(:spouse) ObjectPropertyRange(:mines :Rock) ObjectPropertyRange(:admires :Parent)
    Declaration(DataProperty(:age)) Declaration(DataProperty(:size)) SubDataPropertyOf(:age :number) SubDataPropertyOf(:number :fact)
    DataPropertyDomain(:number :Person)
    ClassAssertion(:Mother :ann) ClassAssertion(:Rock :uluru) ObjectPropertyAssertion(:hasSon :bea :cy) SameIndividual(:cy :cyril)
    DataPropertyAssertion(:age :cy \"07\"^^xsd:int)";

/// Each follows, and its twin plainly does not.
const TWINS: [[&str; 2]; 19] = [
    ["SubClassOf(:Mother :Parent)", "SubClassOf(:Parent :Mother)"],
    ["DisjointClasses(:Mother :Rock)", "DisjointClasses(:Mother :Rock :Parent)"],
    ["EquivalentClasses(:Mother ObjectIntersectionOf(:Mother :Parent))", "EquivalentClasses(:Mother :Parent)"],
    ["SubObjectPropertyOf(:hasSon ObjectInverseOf(:below))", "SubObjectPropertyOf(:hasSon :below)"],
    [
        "SubObjectPropertyOf(ObjectPropertyChain(:hasSon :hasChild) :above)",
        "SubObjectPropertyOf(ObjectPropertyChain(:hasSon :hasChild) :hasChild)",
    ],
    ["TransitiveObjectProperty(:below)", "TransitiveObjectProperty(:hasChild)"],
    ["SymmetricObjectProperty(ObjectInverseOf(:spouse))", "SymmetricObjectProperty(:above)"],
    ["InverseFunctionalObjectProperty(:wife)", "FunctionalObjectProperty(:hasSon)"],
    ["ObjectPropertyDomain(:hasSon :Parent)", "ObjectPropertyRange(:hasSon :Parent)"],
    ["DisjointObjectProperties(:mines :admires)", "DisjointObjectProperties(:mines :hasSon)"],
    ["SubDataPropertyOf(:age :fact)", "SubDataPropertyOf(:size :age)"],
    ["DataPropertyDomain(:age :Person)", "DataPropertyDomain(:size :Person)"],
    ["ClassAssertion(ObjectComplementOf(:Rock) :ann)", "ClassAssertion(:Person :ann)"],
    ["ObjectPropertyAssertion(:below :cyril :bea)", "ObjectPropertyAssertion(:below :bea :cy)"],
    ["DataPropertyAssertion(:number :cy \"7\"^^xsd:integer)", "DataPropertyAssertion(:number :cy \"8\"^^xsd:integer)"],
    ["NegativeObjectPropertyAssertion(:hasSon :uluru :cy)", "NegativeObjectPropertyAssertion(:hasSon :ann :cy)"],
    ["SameIndividual(:cyril :cy)", "SameIndividual(:ann :bea)"],
    ["DifferentIndividuals(:ann :bea :cy)", "DifferentIndividuals(:cy :cyril)"],
    [
        "ObjectPropertyAssertion(:above :ann _:x) ClassAssertion(:Person _:x)",
        "ObjectPropertyAssertion(:above :ann _:x) ClassAssertion(:Rock _:x)",
    ],
];

#[test]
fn each_kind_of_statement_follows_or_plainly_does_not() {
    for kb in Kb::on_both_stores(FAMILY) {
        let entails = |body: &str| kb.entails(&document(functional(body))).unwrap();
        for [follows, does_not] in TWINS {
            assert!(entails(follows).holds, "{follows}: {:?}", entails(follows));
            let refused = entails(does_not);
            assert!(!refused.holds && refused.missing.len() == 1, "{does_not}: {refused:?}");
            // A blank node might be counted by the functional property, or be the end of an implied link.
            assert!(refused.complete || does_not.starts_with("DisjointObj"), "{does_not}: {refused:?}");
        }
        let all = TWINS.map(|[follows, _]| follows).join("\n");
        assert!(entails(&format!("{all} Declaration(Class(:New)) AnnotationAssertion(rdfs:label :ann \"Ann\")")).holds);
        assert_eq!(entails(&format!("{all} SubClassOf(:Rock :Mother)")).missing, ["Rock SubClassOf Mother"]);
    }
}

#[test]
fn what_cannot_be_decided_is_marked_unless_another_statement_plainly_fails() {
    let key = "HasKey(:Person () (:number))";
    let kb = Kb::of("SubClassOf(:A :B) Declaration(DataProperty(:number))");
    let verdict =
        |body: &str| kb.entails(&document(functional(body))).map(|found| (found.holds, found.complete)).unwrap();
    assert_eq!(verdict(key), (false, false));
    assert_eq!(verdict(&format!("{key} SubClassOf(:B :A)")), (false, true));
    assert!(Kb::of(key).entails(&document(functional(key))).unwrap().holds);
}

#[test]
fn a_random_statement_follows_just_if_its_opposite_contradicts() {
    let mut counts = [0, 0];
    for_each_kb(60, |random, rng| {
        let kb = Kb::of(&random.body());
        if !kb.is_consistent() {
            return;
        }
        for _ in 0..4 {
            let mut pick = |names: &[&'static str]| names[rng.usize(..names.len())];
            let [a, b, r, s, x] = [&CLASSES[..], &CLASSES, &ROLES, &ROLES, &INDIVIDUALS].map(&mut pick);
            for (statement, opposite) in [
                (
                    format!("SubClassOf(:{a} :{b})"),
                    format!("ClassAssertion(:{a} :new) ClassAssertion(ObjectComplementOf(:{b}) :new)"),
                ),
                (format!("ClassAssertion(:{a} :{x})"), format!("ClassAssertion(ObjectComplementOf(:{a}) :{x})")),
                (
                    format!("SubObjectPropertyOf(:{r} :{s})"),
                    format!(
                        "ObjectPropertyAssertion(:{r} :new :other) ClassAssertion(:Other :other) ClassAssertion(ObjectAllValuesFrom(:{s} ObjectComplementOf(:Other)) :new)"
                    ),
                ),
            ] {
                let found = kb.entails(&document(functional(&statement))).unwrap();
                let contradicts = !Kb::of(&format!("{} {opposite}", random.body())).is_consistent();
                assert_eq!((found.holds, found.complete), (contradicts, true), "{statement}");
                counts[usize::from(found.holds)] += 1;
            }
        }
    });
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}
