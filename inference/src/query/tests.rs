//! Which method the planner picks for an atom.

use dlog_translator::owl::{Expression, Property, Term};

use super::plan::Planner;
use super::{Argument, Atom, Query, Scope};
use crate::tests::with_engine;
use crate::{Effort, Engine, Strategy};

const CASES: &str =
    "SubClassOf(ObjectSomeValuesFrom(:r ObjectIntersectionOf(:K ObjectSomeValuesFrom(:r ObjectComplementOf(:K)))) :A)
    ObjectPropertyAssertion(:r :a :b) ObjectPropertyAssertion(:r :a :c) ObjectPropertyAssertion(:r :b :c)
    ObjectPropertyAssertion(:r :c :d) ClassAssertion(:K :b) ClassAssertion(ObjectComplementOf(:K) :d)";

fn instances_of_a() -> Query {
    let atom = Atom::Class(Expression::Name("urn:t#A".into()), Argument::Variable("x".into()));
    Query { head: vec!["x".into()], atoms: vec![atom] }
}

/// How many atoms are left to prove for each row that the store returns.
fn checks(engine: Engine<'_>) -> usize {
    let planner = Planner::new(engine, &instances_of_a(), &Scope::default()).unwrap();
    planner.plan(usize::MAX).unwrap().checks.len()
}

fn effort(strategy: Strategy) -> Effort {
    let scope = Scope { strategy, ..Scope::default() };
    let (rows, findings) = with_engine(CASES, |engine| engine.rows(&instances_of_a(), &scope).unwrap());
    assert_eq!(rows, [[Term::Named("urn:t#a".into())]]);
    findings.effort
}

#[test]
fn the_store_answers_horn_classes_and_linear_recursion_by_itself() {
    let facts = "ObjectPropertyAssertion(:r :a :b) ClassAssertion(:B :b)";
    assert_eq!(with_engine(&format!("SubClassOf(ObjectSomeValuesFrom(:r :B) :A) {facts}"), checks), 0);
    let recursive = format!("SubClassOf(ObjectSomeValuesFrom(:r :A) :A) SubClassOf(:B :A) {facts}");
    assert_eq!(with_engine(&recursive, checks), 0);
}

#[test]
fn a_class_that_takes_cases_is_checked_by_resolution_or_else_by_the_search() {
    assert_eq!(with_engine(CASES, checks), 1);
    let by_resolution = effort(Strategy::default());
    assert!(by_resolution.ancestor_resolutions > 0 && by_resolution.sat_goals == 0, "{by_resolution:?}");
    let by_search = effort(Strategy { resolution: false, ..Strategy::default() });
    assert!(by_search.ancestor_resolutions == 0 && by_search.sat_goals > 0, "{by_search:?}");
}

#[test]
fn a_tree_of_existentials_is_rolled_up_and_a_cycle_is_doubted() {
    let (x, y) = (Argument::Variable("x".into()), Argument::Existential("y".into()));
    let link = |from: &Argument, to: &Argument| Atom::link(Property::named("urn:t#r"), from.clone(), to.clone());
    with_engine(CASES, |engine| {
        let tree = engine.roll_up(&[link(&x, &y)]).unwrap();
        assert!(matches!(tree.atoms[..], [Atom::Class(Expression::Some(..), _)]) && tree.doubts.is_empty());
        let cycle = engine.roll_up(&[link(&x, &y), link(&y, &y)]).unwrap();
        assert_eq!((cycle.atoms.len(), cycle.doubts.len()), (2, 1));
    });
}
