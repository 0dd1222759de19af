use serde_json::Value;

use super::Desk;
use crate::support::functional;

const AXIOMS: &str = "SubClassOf(:A :B) SubClassOf(:B ObjectSomeValuesFrom(:r :C)) SubClassOf(:C :D) SubClassOf(:A :Other)
    EquivalentClasses(:E ObjectSomeValuesFrom(:s :D)) SubObjectPropertyOf(:r :s) SubObjectPropertyOf(:s :t)
    ObjectPropertyDomain(:t :F) DisjointClasses(:F :G) SubClassOf(:Bad :A) SubClassOf(:Bad :G) FunctionalObjectProperty(:t)
    InverseObjectProperties(:t :u) SubDataPropertyOf(:p :q) DataPropertyRange(:q xsd:int)";
const WITH_NOMINAL: &str =
    "SubClassOf(:Roman ObjectHasValue(:in :rome)) ClassAssertion(:Capital :rome) ClassAssertion(:Town :bonn)
    SubClassOf(ObjectSomeValuesFrom(:in :Capital) :Urban)";

#[test]
fn an_axiom_is_explained_by_just_the_statements_that_it_needs() {
    let desk = Desk::with(&[("a.ofn", &functional(AXIOMS)), ("b.ofn", &functional(WITH_NOMINAL))]);
    desk.out(&["load", "a.ofn", "b.ofn"]);
    let to_f = "A SubClassOf B; B SubClassOf r some C; r SubPropertyOf s; s SubPropertyOf t; t Domain F";
    for (query, needed) in [
        (
            "A SubClassOf E",
            "A SubClassOf B; B SubClassOf r some C; C SubClassOf D; E EquivalentTo s some D; r SubPropertyOf s",
        ),
        ("A subClassOf: (F and B)", to_f),
        (
            "Bad",
            "A SubClassOf B; B SubClassOf r some C; Bad SubClassOf A; Bad SubClassOf G; DisjointClasses: F, G; r SubPropertyOf s; s SubPropertyOf t; t Domain F",
        ),
        ("t some Thing DisjointWith G", "DisjointClasses: F, G; t Domain F"),
        ("r SubPropertyOf inverse u", "r SubPropertyOf s; s SubPropertyOf t; t InverseOf u"),
        ("Functional: s", "Functional: t; s SubPropertyOf t"),
        ("p Range xsd:integer", "p SubPropertyOf q; q Range xsd:int"),
        ("r min 2 SubClassOf r min 1", ""),
        (
            "Roman SubClassOf Urban",
            "Roman SubClassOf in value rome; in some Capital SubClassOf Urban; rome Type Capital",
        ),
        ("rome Type Capital", "rome Type Capital"),
    ] {
        for source in [&["a.ofn", "b.ofn"][..], &[]] {
            let reply: Value =
                serde_json::from_str(&desk.out(&[&["explain", "--format", "json", "-q", query], source].concat()))
                    .unwrap();
            let mut found = Vec::from_iter(
                ["axioms", "facts"]
                    .iter()
                    .flat_map(|key| reply[key].as_array().unwrap())
                    .map(|text| text.as_str().unwrap()),
            );
            found.sort();
            assert_eq!((found.join("; ").as_str(), &reply["minimal"]), (needed, &Value::Bool(true)), "{query}");
        }
    }
    let refuted = desk.run(&["explain", "a.ofn", "-q", "B SubClassOf A"]);
    assert_eq!((refuted.status, refuted.out.as_str(), refuted.err.as_str()), (1, "not entailed\n", ""));
}

#[test]
fn the_steps_go_through_what_has_no_name() {
    let desk = Desk::with(&[("a.ofn", &functional(AXIOMS))]);
    let steps = "A SubClassOf E  [by E EquivalentTo s some D]
  A SubClassOf s some D  [by A SubClassOf B]
    B SubClassOf s some D  [by B SubClassOf r some C]
      r some C SubClassOf s some D  [by r SubPropertyOf s]
        C SubClassOf D  [stated]\n";
    let explanation = desk.out(&["explain", "a.ofn", "-q", "A SubClassOf E"]);
    assert!(explanation.starts_with(steps), "{explanation}");

    desk.put("b.ofn", functional("SubClassOf(owl:Thing :Bad)"));
    let run = desk.run(&["explain", "a.ofn", "b.ofn", "-q", "A SubClassOf E"]);
    assert!(run.status == 1 && run.err.contains("inconsistent"), "{}", run.err);
}
