//! What normalising and saturating make of a few axioms.

use crate::logic::{Clause, ConceptKind, Lit, Theory};
use crate::{Document, Hints, Saturation, read, translate};

/// The theory of some axioms in functional syntax, in which `:A` is `urn:t#A`.
pub(crate) fn theory(axioms: &str) -> Theory {
    translated(axioms, Saturation::AheadOfTime)
}

fn translated(axioms: &str, saturation: Saturation) -> Theory {
    let document = [Document::from_bytes("axioms", format!("Prefix(:=<urn:t#>) Ontology({axioms})"))];
    let axioms: Vec<_> = read(&document).flat_map(|batch| batch.unwrap().axioms).collect();
    translate(&axioms, &Hints::default(), saturation)
}

fn named(theory: &Theory, name: &str, positive: bool) -> Lit {
    theory.symbols.concept(&ConceptKind::Named(format!("urn:t#{name}"))).unwrap().lit(positive)
}

#[test]
fn a_horn_axiom_gives_horn_clauses() {
    let theory = theory(
        "SubClassOf(ObjectSomeValuesFrom(:r ObjectUnionOf(:A ObjectSomeValuesFrom(:s :B))) \
         ObjectAllValuesFrom(:r ObjectIntersectionOf(:C ObjectAllValuesFrom(:s :D))))",
    );
    let conclusions = |clause: &Clause| clause.lits().filter(|lit| lit.is_positive()).count();
    assert_eq!(theory.clauses.iter().map(conclusions).max(), Some(1));
}

#[test]
fn nested_exact_cardinalities_do_not_double_at_each_level() {
    let class = (0..40).fold(":B".to_owned(), |filler, _| format!("ObjectExactCardinality(1 :r {filler})"));
    let theory = translated(&format!("SubClassOf(:A {class})"), Saturation::OnDemand);
    assert!((40..400).contains(&theory.at_most.len()), "{}", theory.at_most.len());
}

#[test]
fn saturation_states_what_a_witness_means_for_its_parent() {
    let theory = theory("SubClassOf(:A ObjectSomeValuesFrom(:r :B)) ObjectPropertyDomain(:r :C)");
    assert!(theory.groups.iter().all(|group| !group.open));
    let conclusion = named(&theory, "C", true);
    assert!(theory.clauses.iter().any(|clause| clause.spokes.is_empty() && clause.centre.contains(&conclusion)));
}

#[test]
fn only_an_axiom_outside_owl_2_dl_leaves_a_gap() {
    assert!(theory("SubClassOf(:A ObjectMaxCardinality(2 ObjectInverseOf(:r) :B))").gaps.is_empty());
    assert!(theory("SubClassOf(:A ObjectOneOf(:a :b))").gaps.is_empty());
    assert!(!theory("TransitiveObjectProperty(:r) FunctionalObjectProperty(:r)").gaps.is_empty());
}
