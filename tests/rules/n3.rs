//! N3.

use std::collections::BTreeSet;

use super::{lines, program, refusal, sorted};
use crate::support::{Kb, embedded};

#[track_caller]
fn ask(text: &str, goal: &str) -> String {
    sorted(lines(&program("p.n3", &format!("@prefix : <urn:x#> . {text}")), goal)).join(" ")
}

#[test]
fn recursion_of_every_shape_gives_the_transitive_closure() {
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let edges = BTreeSet::from_iter((0..9).map(|_| (rng.u8(..7), rng.u8(..7))));
        let mut closure = edges.clone();
        for _ in 0..7 {
            let longer = closure.iter().flat_map(|a| edges.iter().filter(|b| a.1 == b.0).map(|b| (a.0, b.1)));
            closure.extend(Vec::from_iter(longer));
        }
        let facts: String = edges.iter().map(|(a, b)| format!("{a} :edge {b} . ")).collect();
        for body in ["?x :path ?y . ?y :edge ?z", "?x :edge ?y . ?y :path ?z", "?x :path ?y . ?y :path ?z"] {
            let text = format!("{facts} {{ {body} }} => {{ ?x :path ?z }} . {{ ?x :path ?y }} <= {{ ?x :edge ?y }} .");
            type Filter = fn(&&(u8, u8)) -> bool;
            let goals: [(_, Filter); 4] = [
                ("?a :path ?b", |_| true),
                ("0 :path ?b", |pair| pair.0 == 0),
                ("?a :path 0", |pair| pair.1 == 0),
                ("?a :path ?a", |pair| pair.0 == pair.1),
            ];
            for (goal, fits) in goals {
                let expected = Vec::from_iter(closure.iter().filter(fits).map(|(a, b)| format!("{a} :path {b} .")));
                assert_eq!(ask(&text, goal), expected.join(" "), "seed {seed}: {body}");
            }
        }
    }
}

#[test]
fn collections_and_graphs_have_variables_inside() {
    let data = ":a :has (1 (2 3) ()) ; :says { :b :likes :c . :c :likes :d } ; :thinks {} ; :knows [] .";
    for (goal, expected) in [
        (":a :has (?x (?y 3) ?z)", ":a :has (1 (2 3) ()) ."),
        (":a :has (?x ?y)", ""),
        ("{ :a :has ?l . ?l rdf:rest [ rdf:first ?x ] } => { ?x a :Second }", "(2 3) a :Second ."),
        ("{ :a :says { ?y :likes ?z . ?x :likes ?y } } => { ?x :to ?z }", ":b :to :d ."),
        ("{ :a :says { ?p :likes ?_q . ?_r :likes ?_s } } => { ?p a :Fan }", ":b a :Fan . :c a :Fan ."),
        (":a :says { :b :likes :c }", ""),
        (":a ?p {}", ":a :thinks true ."),
    ] {
        assert_eq!(ask(data, goal), expected, "{goal}");
    }
}

#[test]
fn any_place_of_a_triple_may_be_a_variable() {
    let text = "{ ?y ?p ?x } <= { ?p a :Symmetric . ?x ?p ?y } . :near a :Symmetric . :a :near :b ; a :Town .";
    assert_eq!(ask(text, ":b ?p ?o"), ":b :near :a .");
    assert_eq!(ask(text, ":a ?p ?o"), ":a :near :b . :a a :Town .");
    assert_eq!(ask("{ :a ?p :B } <= { ?p :is :usual } . rdf:type :is :usual .", "?x a :B"), ":a a :B .");
}

#[test]
fn a_bracketed_node_is_reached_from_outside() {
    let steps = |count: usize| {
        let data: String = (0..count).map(|k| format!("{k} a 0 ; <urn:p> [ <urn:q> [ <urn:r> {k} ] ] . ")).collect();
        let goal = "?x a 0 ; <urn:p> [ <urn:q> [ <urn:r> ?y ] ]";
        let found =
            super::ask_within(&Kb::empty(embedded()), &program("p.n3", &data), goal, Default::default()).unwrap();
        assert_eq!(found.solutions.len(), count);
        found.cost.steps
    };
    assert!(steps(500) < 11 * steps(50));
}

#[test]
fn a_blank_node_in_a_head_is_new_for_each_binding() {
    let text = "{ ?x :mother [ a :Woman ] } <= { ?x a :Person } . :a a :Person . :b a :Person .";
    let siblings = "{ ?x :mother ?m . ?y :mother ?m . ?m a :Woman } => { ?x :sibling ?y }";
    assert_eq!(ask(text, siblings), ":a :sibling :a . :b :sibling :b .");
    assert_eq!(ask(text, ":a :mother :a"), "");
}

#[test]
fn triples_of_a_goal_are_joined_only_through_their_variables() {
    let data = ":a :p :b . :b :p :c . :c :q 1 .";
    assert_eq!(ask(data, "?x :p ?y . :a :q 2 . ?y :q _:n ."), ":b :p :c . :c :q 1 .");
    assert_eq!(ask(data, "{ ?x :p ?y . :a :q 2 } => { ?x :p ?y }"), "");
}

#[test]
fn built_ins_have_their_specified_values() {
    for (body, expected) in [
        ("(1 2.5 '3') math:sum ?x", "6.5"),
        ("(7 2) math:quotient ?x", "3.5"),
        ("(7 0) math:quotient ?x", ""),
        ("(7 -2) math:remainder ?x", "-1"),
        ("(2 100) math:exponentiation ?x", "1267650600228229401496703205376"),
        ("(1e0 2) math:product ?x", "2e0"),
        ("?x math:negation 4", "-4"),
        ("-2.5 math:rounded ?x", "-2"),
        ("?x math:greaterThan 1 . ?x list:in (1 2 :three)", "2"),
        ("?x list:in ('2020-01-01'^^xsd:date) . ?x math:lessThan '2021-01-01'^^xsd:date . ?x math:equalTo 1", ""),
        ("(?a ?b) list:append (1 2) . ?a list:length ?x", "0 1 2"),
        ("((1) ?x (3)) list:append (1 2 3)", "(2)"),
        ("(:a :b :a) list:iterate (?x :a)", "0 2"),
        ("((:a :b) 1) list:memberAt ?x", ":b"),
        ("((1 2 1) 1) list:remove ?x", "(2)"),
        ("(3 1 2) list:sort ?s . ?s list:last ?x", "3"),
        ("('a' 1 'é') string:concatenation ?s . ?s string:length ?x", "3"),
        ("('a-b' '(.)-(.)' '$2$1') string:replace ?x", "\"ba\""),
        ("('id 42' '([0-9]+)') string:scrape ?x", "\"42\""),
        ("('%s%% of %s' 5 'it') string:format ?x", "\"5% of it\""),
        ("?x list:in ('Ab' 'cd' 'ax') . ?x string:containsIgnoringCase 'a' ; string:notMatches 'x$'", "\"Ab\""),
    ] {
        let found = ask("", &format!("{{ {body} }} => {{ :it :is ?x }}"));
        assert_eq!(found.replace(":it :is ", "").replace(" .", ""), expected, "{body}");
    }
    assert!(refusal(&program("p.n3", ""), "(?a 1) math:sum 3").contains("math:sum is left with an argument"));
}

#[track_caller]
fn concluded(rules: &str, goal: &str) -> Vec<String> {
    super::sorted(lines(&program("p.n3", rules), goal))
}

#[test]
fn a_formula_can_be_looked_into() {
    let said = ":ann :says { :sky :is :blue, :wide . :sea :is :blue } . :bob :says { :sky :is :grey } . :eve :says 3 .";
    for (body, expected) in [
        ("?x :says ?f . ?f log:includes { ?a :is :blue, :wide }", ":ann"),
        ("?f log:notIncludes { [] :is :blue } . ?x :says ?f", ":bob"),
        ("?x :says ?f . ({ ?a :is ?b } { ?a :is :blue }) log:forAllIn ?f", ":ann"),
        ("?x :says ?f . (?a { ?a :is :blue } ?all) log:collectAllIn ?f . ?all list:length 2", ":ann"),
        ("?x :says ?f . :bob :says ?g . ?f log:includes ?g", ":bob"),
        (
            "?x :says ?f . (?f { { ?a :is :grey } => { ?a :is :dull } }) log:conjunction [ log:supports { :sky :is :dull } ]",
            ":bob",
        ),
    ] {
        assert_eq!(
            concluded(&format!("{said} {{ {body} }} => {{ ?x a :Found }} ."), "?x a :Found"),
            [format!("{expected} a :Found .")],
            "{body}"
        );
    }
}

#[test]
fn a_scope_that_is_no_formula_is_all_that_follows() {
    let family = ":ann :child :bob, :eve . :bob :child :kit . :bob :age 40 . :eve :age 9 . :kit :age 20 .
        { ?x :child ?y } => { ?x :heir ?y . ?y a :Child } . { ?x :heir ?y . ?y :child ?z } => { ?x :heir ?z } .";
    let found =
        |body: &str| concluded(&format!("{family} {{ {body} }} => {{ ?x a :Found }} ."), "?x a :Found").concat();
    assert_eq!(found("_:s log:notIncludes { ?x :heir [] } . ?x a :Child"), ":eve a :Found .:kit a :Found .");
    assert_eq!(
        found("?all list:length 3 . (?y { ?x :heir ?y } ?all) log:collectAllIn ?scope . ?x :child []"),
        ":ann a :Found ."
    );
    assert_eq!(
        found("?x :child [] . ({ ?x :heir ?y } { ?y :age [ math:greaterThan 17 ] }) log:forAllIn _:s"),
        ":bob a :Found ."
    );
    assert_eq!(found("(?a { ?y :age ?a } ?all) log:collectAllIn _:s . ?all math:sum ?x"), "69 a :Found .");
}

#[test]
fn built_ins_go_by_the_values_of_literals() {
    for (body, expected) in [
        (
            "(2 200) math:exponentiation [ math:notEqualTo 0 ] . (0.00000000000000000001 1) math:sum ?x",
            "1.00000000000000000001",
        ),
        ("(-2 4) math:remainder ?x", "2"),
        ("(-1 0e0) math:quotient ?y . ?y math:lessThan -1e308 . (1 1) math:sum ?x", "2"),
        (
            r#""P1D"^^xsd:duration math:greaterThan "PT23H"^^xsd:dayTimeDuration . "2024-02-29"^^xsd:date time:dayOfWeek ?x"#,
            "4",
        ),
        ("?x time:inSeconds -1", r#""1969-12-31T23:59:59Z""#),
        ("?x math:sin 0 . (0 7) list:member ?x", "0"),
        ("(7 8) rdf:first ?x", "7"),
    ] {
        assert_eq!(
            concluded(&format!("{{ {body} }} => {{ :it :is ?x }} ."), ":it :is ?x"),
            [format!(":it :is {expected} .")],
            "{body}"
        );
    }
}

#[test]
fn a_comparison_that_cannot_be_decided_is_not_false() {
    let data = r#":a :born "1.5.2001"^^xsd:date ."#;
    let is_young = r#"?x :born [ math:greaterThan "2000-01-01"^^xsd:date ]"#;
    let rules = program(
        "p.n3",
        &format!(
            "{data} {{ {is_young} }} => {{ ?x a :Young }} . {{ ?x :born [] . _:s log:notIncludes {{ ?x a :Young }} }} => {{ ?x a :Old }} ."
        ),
    );
    let kb = crate::support::Kb::empty(crate::support::embedded());
    let answers = super::ask_within(&kb, &rules, "?x a :Young", Default::default()).unwrap();
    assert!(answers.solutions.is_empty() && !answers.complete && answers.warnings.concat().contains("1.5.2001"));
    assert!(super::refusal(&rules, "?x a :Old").contains("1.5.2001"));
}
