//! Rules over an ontology.

use dlog_reasoner::{Error, Options};
use dlog_rules::{Limits, Value};

use super::{ask_within, lines_in, program, sorted};
use crate::support::generator::for_each_kb;
use crate::support::{Kb, NO_ROWS, stores, turtle};

const PETS: &str = r#":Cat rdfs:subClassOf :Pet ; owl:disjointWith :Dog . :Stray a owl:Class . :owner owl:inverseOf :owns .
    :tom a :Cat ; :age "03"^^xsd:int ; :owner :ann . :kit a :Cat . :rex a :Dog ."#;

#[test]
fn rules_see_the_answers_of_queries() {
    for_each_kb(40, |random, _| {
        let kb = Kb::of(&random.body());
        if !kb.is_consistent() {
            return;
        }
        let names = kb.vocabulary().unwrap();
        let local = |name: &String| dlog_reasoner::local_name(name).to_owned();
        for (class, property) in names.classes.iter().map(local).zip(names.properties.iter().map(local).cycle()) {
            for body in [
                format!("{class}(?x), {property}(?x, ?y), {class}(?y)"),
                format!("{property}(?x, ?y), {property}(?y, ?x)"),
                format!("{class}(?x), {property}(?y, ?x)"),
            ] {
                let mut expected = kb.ask(&body, Options::default()).rows;
                let found = ask_within(&kb, &program("p.bpl", ""), &body, Limits::default()).unwrap().solutions;
                let term = |value| if let Value::Term(term) = value { term } else { panic!("{value:?}") };
                let mut found =
                    Vec::from_iter(found.into_iter().map(|one| Vec::from_iter(one.values.into_iter().map(term))));
                [&mut found, &mut expected].into_iter().for_each(|rows| rows.sort());
                assert_eq!(found, expected, "{body}");
            }
        }
    });
}

#[test]
fn the_reasoner_is_asked_once_for_each_atom_however_many_rows_reach_it() {
    let facts: String = (0..300).map(|k| format!(":c{k} a :Cat ; :owner :p{k} . :p{} a :Rich .", 2 * k)).collect();
    for kb in stores().map(|reasoner| Kb::from_text(reasoner, turtle(&format!("{PETS} {facts}")))) {
        for (name, text, goal) in [
            ("p.bpl", "poor(P) :- \\+ Rich(P).", "Pet(X), owner(X, P), poor(P), P \\= ann"),
            ("p.n3", "{ ?x :keeper ?p } <= { ?p :owns ?x ; a :Rich } .", "?x a :Pet ; :keeper ?p"),
            ("p.felis", "", "(?x a Pet) and (?p owns ?x) and (?p a Rich)"),
        ] {
            let found = ask_within(&kb, &program(name, text), goal, Limits::default()).unwrap();
            assert_eq!((found.solutions.len(), found.cost.queries), (150, 3), "{name}");
        }
    }
}

#[test]
fn assumed_facts_reach_the_axioms_and_conclusions_do_not() {
    for kb in stores().map(|reasoner| Kb::from_text(reasoner, turtle(PETS))) {
        let rules = program("p.bpl", "Cat(felix). likes(':tom', fish). tom ~ rex = 0.5. hound ~ Dog = 0.8.");
        let ask = |goal| sorted(lines_in(&kb, &rules, goal));
        assert_eq!(ask("Cat(X), \\+ Pet(X)"), ["X = felix"]);
        assert_eq!(ask("(Cat(new) => owner(new, bob) => Pet(X), owns(bob, X)), \\+ Pet(X)"), ["X = new"]);
        assert_eq!(ask("age(X, 3), likes(X, What)"), ["X = tom, What = fish"]);
        assert_eq!([ask("hound(X)"), ask("Pet(rex)")], [["X = rex with 0.8"], ["true with 0.5"]]);
        assert!(matches!(ask_within(&kb, &rules, "Dog(tom) => true", Limits::default()), Err(Error::Inconsistent(_))));
        assert!(
            ask_within(&kb, &rules, "cat(X)", Limits::default()).unwrap().warnings[0]
                .starts_with("cat/1 is no predicate")
        );

        let n3 = program("p.n3", "");
        assert_eq!(
            sorted(lines_in(&kb, &n3, ":tom ?p ?o")),
            [":tom :age 3 .", ":tom :owner :ann .", ":tom a :Cat .", ":tom a :Pet ."]
        );
        assert!(!ask_within(&kb, &n3, "?c rdfs:subClassOf :Pet", Limits::default()).unwrap().complete);
    }
}

#[test]
fn a_commit_is_whole_and_consistent_or_is_not_made() {
    for kb in stores().map(|reasoner| Kb::from_text(reasoner, turtle(PETS))) {
        let commit = |text| program("p.felis", text).commit(&kb, Limits::default());
        let birthday =
            commit("if (?x age ?n) and not (?x is older) then retract (?x age ?n) (?x age (?n + 1)) (?x is older) end")
                .unwrap();
        assert_eq!(
            (birthday.retracted, birthday.asserted),
            (vec!["(tom age 3)".into()], vec!["(tom age 4)".into(), "(tom is older)".into()])
        );
        assert_eq!(kb.rows("age(tom, ?n)"), ["4"]);
        assert!(matches!(commit("if (?x a Pet) then (?x a Stray) and (?x a Dog)"), Err(Error::Inconsistent(_))));
        assert!(matches!(commit("if (?x a Pet) then (?x a Stray) and (?x age (very old))"), Err(Error::Invalid(_))));
        assert_eq!(kb.rows("Stray(?x)"), NO_ROWS);
        let in_vain = commit("if (?x a Pet) and not (?x owner ?) then retract (?x a Pet) assert (?x a Stray)").unwrap();
        assert!(in_vain.warnings[0].starts_with("1 of the retracted facts still hold"));
        assert_eq!(kb.rows("Stray(?x), Pet(?x)"), ["kit"]);
    }
}

#[test]
fn swrl_rules_run_on_entailed_facts() {
    let rule = |body: &str, head: &str| {
        let text =
            format!("DLSafeRule(Body({body}) Head({head}))").replace("swrlb:", "<http://www.w3.org/2003/11/swrlb#");
        ["x", "y", "z"].iter().fold(text, |text, name| text.replace(&format!("?{name}"), &format!("Variable(:{name})")))
    };
    let kb = Kb::of(&[
        r#"Declaration(DataProperty(:age)) Declaration(DataProperty(:months)) SubObjectPropertyOf(:mother :parent)
        ObjectPropertyAssertion(:mother :a :b) ObjectPropertyAssertion(:parent :b :c) ObjectPropertyAssertion(:parent :d :b)
        DataPropertyAssertion(:age :a "3"^^xsd:int) DataPropertyAssertion(:age :b "30"^^xsd:int)"#.into(),
        rule("ObjectPropertyAtom(:parent ?x ?y)", "ObjectPropertyAtom(:above ?y ?x)"),
        rule("ObjectPropertyAtom(:above ?x ?y) ObjectPropertyAtom(:above ?y ?z)", "ObjectPropertyAtom(:above ?x ?z)"),
        rule("DifferentIndividualsAtom(?x ?y) ObjectPropertyAtom(:parent ?x ?z) ObjectPropertyAtom(:parent ?y ?z)", "ObjectPropertyAtom(:sibling ?x ?y)"),
        rule(
            r#"BuiltInAtom(swrlb:multiply> ?z ?y "12"^^xsd:integer) BuiltInAtom(swrlb:lessThan> ?y "18"^^xsd:integer)
            ClassAtom(ObjectSomeValuesFrom(:parent owl:Thing) ?x) DataPropertyAtom(:age ?x ?y) DataRangeAtom(xsd:integer ?y)"#,
            "ClassAtom(:Child ?x) DataPropertyAtom(:months ?x ?z)",
        ),
        rule("DataPropertyAtom(:age ?x ?y) BuiltInAtom(swrlb:tokenize> ?z ?y)", "ClassAtom(:Odd ?x)"),
    ]
    .join("\n"));
    let ask = |name, goal| ask_within(&kb, &program(name, ""), goal, Limits::default());
    assert_eq!(
        sorted(ask("p.bpl", "above(c, X)").unwrap().text.lines().map(Into::into).collect()),
        ["X = a", "X = b", "X = d"]
    );
    assert_eq!(ask("p.felis", "(a sibling ?x)").unwrap().text, "?x = d\n");
    let child = ask("p.n3", "?x a :Child ; :months ?n").unwrap();
    assert!(child.text.ends_with("\n:a a :Child .\n:a :months 36 .\n"), "{}", child.text);
    assert!(child.complete, "{:?}", child.warnings);
    assert!(child.warnings.iter().any(|warning| warning.contains("tokenize> is not supported")));
    assert!(ask("p.bpl", "\\+ Odd(a)").unwrap_err().to_string().contains("may be incomplete"));
}
