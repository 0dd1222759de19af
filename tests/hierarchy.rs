//! Satisfiability, subsumption and the hierarchies.

use dlog_reasoner::{Taxonomy, local_name};

use crate::support::Kb;

const ZOO: &str = "SubClassOf(:Cow ObjectIntersectionOf(:Animal ObjectAllValuesFrom(:eats :Plant))) DisjointClasses(:Animal :Plant)
    EquivalentClasses(:Grazer ObjectIntersectionOf(:Animal ObjectAllValuesFrom(:eats ObjectComplementOf(:Animal)))) EquivalentClasses(:Cow :Cattle)
    SubClassOf(:MadCow ObjectIntersectionOf(:Cow ObjectSomeValuesFrom(:gnaws :Animal))) SubObjectPropertyOf(:gnaws :eats)
    SubClassOf(ObjectComplementOf(:Plant) :Being) SubClassOf(:Plant :Being) SubDataPropertyOf(:tag :label) ClassAssertion(:Stray :s)";

fn edges(taxonomy: &Taxonomy) -> Vec<String> {
    let short = |names: &[String]| names.iter().map(|name| local_name(name)).collect::<Vec<_>>().join("=");
    taxonomy.nodes.iter().map(|node| format!("{} < {}", short(&node.names), short(&node.parents))).collect()
}

#[test]
fn classes_and_properties_are_grouped_under_their_nearest_parents() {
    for kb in Kb::on_both_stores(ZOO) {
        let hierarchy = kb.hierarchy().unwrap();
        assert!(hierarchy.complete);
        assert_eq!(
            edges(&hierarchy.classes),
            ["Animal < ", "Cattle=Cow < Grazer", "Grazer < Animal", "Plant < ", "Stray < "]
        );
        assert_eq!(hierarchy.classes.universal, ["http://example.org/kb#Being"]);
        assert_eq!(hierarchy.classes.unsatisfiable, ["http://example.org/kb#MadCow"]);
        assert_eq!(edges(&hierarchy.properties), ["eats < ", "gnaws < eats", "label < ", "tag < label"]);
    }
}

#[test]
fn a_bound_can_put_one_role_below_another() {
    let kb = Kb::of(
        "SubObjectPropertyOf(:s :r) FunctionalObjectProperty(:r) ObjectPropertyDomain(:r ObjectSomeValuesFrom(:s owl:Thing))",
    );
    assert_eq!(edges(&kb.hierarchy().unwrap().properties), ["r=s < "]);
}

#[test]
fn expressions_can_be_tested() {
    let kb = Kb::of(ZOO);
    assert!(kb.is_satisfiable("Cow and eats some Thing").unwrap().holds);
    assert!(!kb.is_satisfiable("Grazer and gnaws some Cow").unwrap().holds);
    assert!(!kb.is_satisfiable("Nothing").unwrap().holds);
    assert!(kb.is_subclass("Cow and gnaws min 2", "eats min 2 Plant").unwrap().holds);
    assert!(!kb.is_subclass("Grazer", "Cow").unwrap().holds);
}

#[test]
fn a_weakened_axiom_makes_the_hierarchy_incomplete() {
    let hierarchy =
                Kb::of("TransitiveObjectProperty(:in) EquivalentClasses(:Deep ObjectMinCardinality(2 :in)) SubClassOf(:Low ObjectSomeValuesFrom(:in :Low))")
            .hierarchy()
            .unwrap();
    assert!(!hierarchy.complete && hierarchy.warnings[0].contains("not simple"));
}
