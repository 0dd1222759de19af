//! What each pass does to a small program.

use super::{Access, Class, CompileOptions, Goal, Pred, Program, Projection, compile};
use crate::logic::{ConceptKind, Signature, Theory};
use crate::owl::Property;
use crate::tests::theory;

const IOCASTE: &str = "SubClassOf(ObjectSomeValuesFrom(:child ObjectIntersectionOf(:Killer \
    ObjectSomeValuesFrom(:child ObjectComplementOf(:Killer)))) :Answer)";

struct Compiled {
    theory: Theory,
    program: Program,
}

impl Compiled {
    /// Every role has facts, and so do `classes`, with these numbers. A `-` marks a complement.
    fn with(axioms: &str, classes: &[(&str, u64)], options: CompileOptions) -> Self {
        let theory = theory(axioms);
        let mut signature = Signature {
            lits: vec![0; 2 * theory.symbols.concepts().len()],
            roles: vec![8; theory.symbols.roles().len()],
        };
        for &(class, facts) in classes {
            signature.lits[lit(&theory, class).index()] = facts;
        }
        Self { program: compile(&theory, &signature, options), theory }
    }

    fn new(axioms: &str, classes: &[(&str, u64)]) -> Self {
        Self::with(axioms, classes, CompileOptions::default())
    }

    fn pred(&self, class: &str) -> Pred {
        lit(&self.theory, class).into()
    }

    /// The predicates that each rule of `class` calls, in order.
    fn calls(&self, class: &str) -> Vec<Vec<Pred>> {
        self.program[self.pred(class)].rules.iter().map(|rule| rule.calls().map(|(pred, _)| pred).collect()).collect()
    }

    fn body(&self, class: &str) -> &[Goal] {
        &self.program[self.pred(class)].rules[0].body
    }
}

fn lit(theory: &Theory, class: &str) -> crate::logic::Lit {
    let name = format!("urn:t#{}", class.trim_start_matches('-'));
    theory.symbols.concept(&ConceptKind::Named(name)).unwrap().lit(!class.starts_with('-'))
}

#[test]
fn a_clause_gives_a_contrapositive_for_each_class_in_it() {
    let compiled = Compiled::new("SubClassOf(:A :B)", &[("A", 1), ("-B", 1)]);
    assert_eq!(compiled.calls("B"), [[compiled.pred("A")]]);
    assert_eq!(compiled.calls("-A"), [[compiled.pred("-B")]]);
}

#[test]
fn filtering_removes_a_rule_that_calls_what_nothing_can_prove() {
    let axioms = "SubClassOf(:A :C) SubClassOf(:B :C)";
    let compiled = Compiled::new(axioms, &[("A", 1)]);
    assert_eq!(compiled.calls("C"), [[compiled.pred("A")]]);
    let unfiltered = Compiled::with(axioms, &[("A", 1)], CompileOptions { filtering: false, ..Default::default() });
    assert_eq!(unfiltered.calls("C").len(), 2);
}

#[test]
fn classification_finds_recursion_and_orphans() {
    let Compiled { theory, program } = Compiled::new(IOCASTE, &[("Killer", 1), ("-Killer", 1)]);
    let predicate = |class| &program[Pred::from(lit(&theory, class))];
    assert!(predicate("Killer").recursive && !predicate("Answer").recursive);
    assert!(predicate("-Answer").class == Class::Orphan);
}

#[test]
fn ordering_tests_the_smaller_class_first() {
    for (sizes, order) in [([("A", 1), ("B", 512)], ["A", "B"]), ([("A", 512), ("B", 1)], ["B", "A"])] {
        let compiled = Compiled::new("SubClassOf(ObjectIntersectionOf(:A :B) :C)", &sizes);
        assert_eq!(compiled.calls("C"), [order.map(|class| compiled.pred(class))]);
    }
}

#[test]
fn decomposition_solves_an_independent_branch_once() {
    let axioms = "SubClassOf(ObjectIntersectionOf(ObjectSomeValuesFrom(:r :A) ObjectSomeValuesFrom(:s :A)) :C)";
    for decompose in [true, false] {
        let compiled = Compiled::with(axioms, &[("A", 1)], CompileOptions { decompose, ..Default::default() });
        assert_eq!(compiled.body("C").iter().any(|goal| matches!(goal, Goal::First(_))), decompose);
    }
}

#[test]
fn a_role_is_scanned_for_its_object_only_without_indexing() {
    let axioms = "SubClassOf(:A ObjectAllValuesFrom(:r :B))";
    for indexing in [true, false] {
        let compiled = Compiled::with(axioms, &[("A", 1)], CompileOptions { indexing, ..Default::default() });
        assert_eq!(matches!(compiled.body("B")[0], Goal::Call(_, _, Access::Scan)), !indexing);
        assert_eq!(matches!(compiled.body("B")[0], Goal::Call(_, _, Access::Backward)), indexing);
    }
}

#[test]
fn a_ground_goal_ends_at_its_first_proof() {
    for ground_optim in [true, false] {
        let options = CompileOptions { ground_optim, ..Default::default() };
        let compiled = Compiled::with(IOCASTE, &[("Killer", 1), ("-Killer", 1)], options);
        assert_eq!(compiled.program[compiled.pred("Killer")].cuts, ground_optim);
    }
}

#[test]
fn the_superset_of_the_iocaste_rule_is_those_with_a_child() {
    let compiled = Compiled::new(IOCASTE, &[("Killer", 1), ("-Killer", 1)]);
    let child = compiled.theory.symbols.role(&Property::named("urn:t#child")).unwrap();
    let superset = compiled.program.superset(compiled.pred("Answer")).unwrap();
    assert!(matches!(superset.concat()[..], [Projection::Subjects(role)] if role == child));
}

#[test]
fn unfolding_leaves_one_rule_of_four_goals_for_a_nested_expression() {
    let classes = [("Killer", 1), ("-Killer", 1)];
    assert_eq!(Compiled::new(IOCASTE, &classes).calls("Answer")[0].len(), 4);
    let folded = Compiled::with(IOCASTE, &classes, CompileOptions { unfolding: false, ..Default::default() });
    assert!(folded.calls("Answer")[0].len() < 4);
}

#[test]
fn inverse_roles_share_a_representative() {
    let Compiled { theory, program } = Compiled::new("InverseObjectProperties(:r :s)", &[]);
    let [r, s] = ["urn:t#r", "urn:t#s"].map(|name| theory.symbols.role(&Property::named(name)).unwrap());
    assert_eq!(program.role_call(r, "x", "y"), program.role_call(s, "y", "x"));
}
