//! What SHIQ entails, on small knowledge bases whose answers were worked out on paper.

use serde_json::json;

use crate::support::{HOLDS, Kb, NO_ROWS, embedded, functional, iocaste, options, postgres, rows, stores, turtle};

/// On both stores, by resolution alone, by the solver alone, and with saturation on demand.
#[track_caller]
fn assert_rows(body: &str, expected: &[(&str, &[&str])]) {
    for kb in Kb::on_both_stores(body) {
        for setting in [
            json!({"sat_fallback": false}),
            json!({"resolution": false, "pushdown": false}),
            json!({"presaturation": false}),
        ] {
            for (query, wanted) in expected {
                let answer = kb.ask(query, options(setting.clone()));
                assert!(answer.complete, "{query}: {:?}", answer.warnings);
                assert_eq!(rows(&answer), *wanted, "{query} with {setting}");
            }
        }
    }
}

#[test]
fn what_is_not_known_is_not_false() {
    let body = "DisjointClasses(:Cat :Dog) ClassAssertion(:Cat :tom) Declaration(NamedIndividual(:rex))";
    assert_rows(
        body,
        &[
            ("not Dog(?x)", &["tom"]),
            ("not Cat(?x)", &[]),
            ("Thing(?x)", &["rex", "tom"]),
            ("(Dog or not Dog)(?x)", &["rex", "tom"]),
        ],
    );
}

#[test]
fn case_analysis_takes_ancestor_resolution() {
    for reasoner in stores() {
        let answer = Kb::from_text(reasoner, iocaste(5)).ask("Ans(?x)", options(json!({"sat_fallback": false})));
        assert_eq!(rows(&answer), ["i"]);
        assert!(answer.stats.ancestor_resolutions > 0 && answer.stats.sat_goals == 0);
    }
}

#[test]
fn a_proof_may_be_a_hundred_thousand_goals_deep() {
    assert_eq!(
        rows(&Kb::from_text(embedded(), iocaste(100_000)).ask("Ans(i)", options(json!({"sat_fallback": false})))),
        HOLDS
    );
}

#[test]
fn one_of_two_friends_is_sober() {
    let body = "SubClassOf(ObjectSomeValuesFrom(:friend :Drinks) ObjectComplementOf(:Drinks))
        SubClassOf(ObjectSomeValuesFrom(:parent ObjectComplementOf(:Drinks)) ObjectComplementOf(:Drinks))
        ObjectPropertyAssertion(:parent :kid :mum) ObjectPropertyAssertion(:parent :kid :dad) ObjectPropertyAssertion(:friend :mum :dad)
        ObjectPropertyAssertion(:parent :grandkid :kid) ObjectPropertyAssertion(:parent :cousin :mum)";
    assert_rows(body, &[("not Drinks(?x)", &["grandkid", "kid"]), ("Drinks(?x)", &[])]);
}

#[test]
fn recursion_on_a_dense_cycle_ends() {
    let edges: String =
        (0..40).flat_map(|a| (0..40).map(move |b| format!("ObjectPropertyAssertion(:met :p{a} :p{b})\n"))).collect();
    let kb = Kb::of(&format!(
        "SubClassOf(ObjectSomeValuesFrom(:met :Ill) :Ill) ClassAssertion(:Ill :zero) ObjectPropertyAssertion(:met :one :zero) {edges}"
    ));
    let by_tabling = kb.ask("Ill(?x)", options(json!({"sat_fallback": false, "pushdown": false})));
    assert_eq!(rows(&by_tabling), ["one", "zero"]);
    assert!(by_tabling.stats.loop_eliminations > 0);
    let by_solver = kb.ask("Ill(?x)", options(json!({"tabling": false, "pushdown": false})));
    assert_eq!(rows(&by_solver), ["one", "zero"]);
    assert!(by_solver.stats.sat_goals > 0);
}

#[test]
fn a_top_predicate_holds_of_everyone() {
    let body = "SubClassOf(:A :B) SubClassOf(ObjectComplementOf(:A) :B) Declaration(NamedIndividual(:lone)) DataPropertyAssertion(:age :old \"9\")";
    assert_rows(body, &[("B(?x)", &["lone", "old"]), ("B(stranger)", &HOLDS), ("A(stranger)", &[])]);
}

#[test]
fn implied_individuals_count() {
    let body = "SubClassOf(:Student ObjectSomeValuesFrom(:takes :Course)) SubClassOf(:Course ObjectSomeValuesFrom(:taughtBy :Teacher))
        SubClassOf(ObjectSomeValuesFrom(:takes ObjectSomeValuesFrom(:taughtBy :Teacher)) :Taught) ClassAssertion(:Student :sam)";
    assert_rows(
        body,
        &[
            ("Taught(?x)", &["sam"]),
            ("takes(?x, ?y)", &[]),
            ("Teacher(?x)", &[]),
            ("Teacher(_y)", &HOLDS),
            ("Teacher(_y), Student(_y)", &[]),
        ],
    );
}

#[test]
fn a_bound_merges_a_witness_with_a_named_neighbour() {
    let body = "SubClassOf(:Pupil ObjectSomeValuesFrom(:tutor :Teacher)) SubObjectPropertyOf(:tutor :mentor) FunctionalObjectProperty(:mentor)
        ClassAssertion(:Pupil :pia) ObjectPropertyAssertion(:mentor :pia :max) ObjectPropertyAssertion(:mentor :ben :eva)";
    assert_rows(body, &[("Teacher(?x)", &["max"]), ("tutor(?x, ?y)", &["pia max"])]);
}

#[test]
fn a_bound_of_two_gives_a_disjunction_of_edges() {
    let body = "SubClassOf(:Pupil ObjectSomeValuesFrom(:tutor owl:Thing)) SubObjectPropertyOf(:tutor :mentor) SubClassOf(:Pupil ObjectMaxCardinality(2 :mentor))
        SubClassOf(ObjectSomeValuesFrom(:tutor :Kind) :Lucky) ClassAssertion(:Pupil :pia)
        ObjectPropertyAssertion(:mentor :pia :max) ObjectPropertyAssertion(:mentor :pia :eva) ClassAssertion(:Kind :max) ClassAssertion(:Kind :eva)";
    assert_rows(body, &[("Lucky(?x)", &["pia"]), ("tutor(?x, ?y)", &[])]);
}

#[test]
fn transitivity_gives_edges_and_loops_through_implied_individuals() {
    let body = "TransitiveObjectProperty(:near) SymmetricObjectProperty(:near) SubClassOf(:Town ObjectSomeValuesFrom(:near owl:Thing)) ClassAssertion(:Town :ayr)
        TransitiveObjectProperty(:in) InverseObjectProperties(:in :has) SubClassOf(:Zone ObjectAllValuesFrom(:has :Taxed)) ClassAssertion(:Zone :c)
        ObjectPropertyAssertion(:in :a :b) ObjectPropertyAssertion(:has :c :b)";
    assert_rows(
        body,
        &[("near(?x, ?y)", &["ayr ayr"]), ("in(?x, ?y)", &["a b", "a c", "b c"]), ("Taxed(?x)", &["a", "b"])],
    );
}

#[test]
fn three_pigeons_share_two_holes() {
    let body = "SubClassOf(:Pigeon ObjectUnionOf(:Left :Right))
        SubClassOf(ObjectUnionOf(ObjectMinCardinality(2 :has :Left) ObjectMinCardinality(2 :has :Right)) :Crowded)
        ClassAssertion(:Pigeon :a) ClassAssertion(:Pigeon :b) ClassAssertion(:Pigeon :c)
        ObjectPropertyAssertion(:has :big :a) ObjectPropertyAssertion(:has :big :b) ObjectPropertyAssertion(:has :big :c)
        ObjectPropertyAssertion(:has :small :a) ObjectPropertyAssertion(:has :small :b)";
    assert_rows(body, &[("Crowded(?x)", &["big"])]);
}

#[test]
fn hubs_and_large_bounds_are_counted() {
    let at_least = |n, class| {
        format!(
            "[ a owl:Restriction ; owl:onProperty :cites ; owl:onClass :{class} ; owl:minQualifiedCardinality {n} ]"
        )
    };
    let papers: String = (0..100_000)
        .map(|k| format!(":hub :cites :p{k} . :p{k} a :{} .\n", if k < 50 { "Retracted, :Paper" } else { "Paper" }))
        .collect();
    let tbox = format!(
        ":Survey owl:equivalentClass {} . :Dubious owl:equivalentClass {} . :hub a [ owl:complementOf :Dubious ] .",
        at_least(5, "Paper"),
        at_least(51, "Retracted")
    );
    let kb = Kb::from_text(embedded(), turtle(&(tbox + &papers)));
    assert_eq!(kb.rows("Survey(?x)"), ["hub"]);
    assert_eq!(kb.rows("Dubious(?x)"), NO_ROWS);
    assert_eq!(kb.rows("not Retracted(?x)").len(), 100_000 - 50);
}

#[test]
fn large_bounds_meet_their_witnesses() {
    let with_bound = |bound| {
        format!(
            "SubClassOf(:Team ObjectIntersectionOf(ObjectMinCardinality(20 :has :Back) ObjectMinCardinality(30 :has :Forward) ObjectMaxCardinality({bound} :has)))
            DisjointClasses(:Back :Forward) ClassAssertion(:Team :t) ObjectPropertyAssertion(:has :t :p) ClassAssertion(ObjectComplementOf(:Back) :p)"
        )
    };
    assert!(!Kb::of(&with_bound(49)).is_consistent());
    assert_eq!(Kb::of(&with_bound(50)).rows("Forward(?x)"), ["p"]);
    assert_eq!(Kb::of(&with_bound(51)).rows("Forward(?x)"), NO_ROWS);
}

#[test]
fn a_tbox_can_be_inconsistent_with_no_individual() {
    for kb in Kb::on_both_stores("SubClassOf(owl:Thing ObjectSomeValuesFrom(:r :A)) SubClassOf(:A owl:Nothing)") {
        assert!(!kb.is_consistent());
    }
}

#[test]
fn same_individual_joins_names() {
    let body = "FunctionalObjectProperty(:mother) SubClassOf(ObjectMinCardinality(2 :knows) :Social) SameIndividual(:liz :beth)
        ObjectPropertyAssertion(:mother :sam :liz) ObjectPropertyAssertion(:mother :sam :beth) ClassAssertion(:Queen :liz)
        ObjectPropertyAssertion(:knows :sam :liz) ObjectPropertyAssertion(:knows :sam :beth)";
    assert_rows(
        body,
        &[
            ("Queen(?x)", &["beth", "liz"]),
            ("Queen(beth)", &HOLDS),
            ("Social(?x)", &[]),
            ("owl:sameAs(liz, ?y)", &["beth", "liz"]),
        ],
    );
    let kb = Kb::from_text(postgres(), functional(body));
    assert_eq!(
        kb.retract(&crate::support::document(functional("SameIndividual(:liz :beth)"))).unwrap().consistent,
        Some(false)
    );
    assert!(!Kb::of("SameIndividual(:a :b) SameIndividual(:b :c) DifferentIndividuals(:a :c :d)").is_consistent());
    assert!(!Kb::of("SameIndividual(:a :b) DifferentIndividuals(:a :b)").is_consistent());
}

#[test]
fn a_blank_node_is_never_assumed_different() {
    let axioms = "FunctionalObjectProperty(:mother) SubClassOf(ObjectMinCardinality(2 :mother) :Odd) ClassAssertion(:Tall _:m) ObjectPropertyAssertion(:mother :sam _:m)";
    for kb in Kb::on_both_stores(&format!("{axioms} ObjectPropertyAssertion(:mother :sam :liz)")) {
        assert_eq!(kb.rows("Odd(?x)"), NO_ROWS);
        assert_eq!(kb.rows("Tall(?x)"), ["_", "liz"]);
    }
    assert_eq!(Kb::of(axioms).rows("Tall(?x)"), ["_"]);
}
