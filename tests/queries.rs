//! The query language.

use dlog_reasoner::{Error, Options, QueryErrorKind};

use crate::support::{HOLDS, Kb, NO_ROWS, document, embedded, functional, rows, turtle};

const FAMILY: &str = "SubClassOf(:Parent ObjectSomeValuesFrom(:hasChild :Person)) ClassAssertion(:Parent :pat) ClassAssertion(:Person :bob)
    ObjectPropertyAssertion(:hasChild :ann :bob) ObjectPropertyAssertion(:hasChild :ann :cy) ObjectPropertyAssertion(:likes :cy :cy)";

fn fault(kb: &Kb, query: &str) -> dlog_reasoner::QueryError {
    match kb.query(query) {
        Err(Error::Query(error)) => error,
        other => panic!("{query}: {other:?}"),
    }
}

#[test]
fn heads_choose_and_order_the_columns() {
    for kb in Kb::on_both_stores(FAMILY) {
        assert_eq!(kb.query("hasChild(?p, ?c), Person(?c)").unwrap().variables, ["p", "c"]);
        assert_eq!(kb.rows("q(?c, ?p, ?c) :- hasChild(?p, ?c), Person(?c)"), ["bob ann bob"]);
        assert_eq!(kb.rows("q(?p) :- hasChild(?p, ?c)."), ["ann"]);
        assert_eq!(kb.rows("q() :- hasChild(?p, ?c)"), HOLDS);
        assert_eq!(kb.rows("likes(?x, ?x)"), ["cy"]);
        assert_eq!(kb.rows("hasChild(?x, ?x)"), NO_ROWS);
        assert_eq!(kb.rows("inverse hasChild(?c, ann)"), ["bob", "cy"]);
        assert_eq!(kb.rows("Parent(?x), Person(?y)"), ["pat bob"]);
    }
}

#[test]
fn class_expressions_and_underscores_reach_implied_individuals() {
    for kb in Kb::on_both_stores(FAMILY) {
        let before = kb.exported();
        assert_eq!(kb.rows("hasChild(?x, _y), Person(_y)"), ["ann", "pat"]);
        assert_eq!(kb.rows("hasChild(?x, _y), likes(_y, cy)"), ["ann"]);
        assert_eq!(kb.rows("hasChild(_y, ?x), hasChild(_y, _z), Person(_z)"), ["bob", "cy"]);
        assert_eq!(kb.rows("(hasChild min 2)(?x)"), ["ann"]);
        assert_eq!(kb.rows("(inverse hasChild some {ann} and not Nothing)(?x)"), ["bob", "cy"]);
        assert_eq!(rows(&kb.instances("hasChild some Person", Some("pat")).unwrap()), HOLDS);
        assert_eq!(kb.rows("{ann, stranger}(?x)"), ["ann"]);
        assert_eq!(kb.exported(), before);
    }
}

#[test]
fn underscores_that_make_no_tree_match_names_and_say_so() {
    let kb = Kb::of(FAMILY);
    for (query, expected) in
        [("hasChild(?x, _y), hasChild(?z, _y)", "ann ann"), ("hasChild(?x, _y), likes(_y, _y)", "ann")]
    {
        let answer = kb.ask(query, Options::default());
        assert_eq!(rows(&answer), [expected]);
        assert!(!answer.complete && answer.warnings[0].contains("_y matches named individuals only"));
    }
}

#[test]
fn a_limit_says_whether_it_cut() {
    for kb in Kb::on_both_stores(FAMILY) {
        for (limit, length, truncated) in [(0, 0, true), (1, 1, true), (2, 2, false), (3, 2, false)] {
            let answer = (*kb).clone().with_limit(Some(limit)).query("hasChild(ann, ?c)").unwrap();
            assert_eq!((answer.rows.len(), answer.truncated), (length, truncated));
        }
    }
}

#[test]
fn names_may_be_bare_prefixed_or_whole() {
    let kb = Kb::from_text(
        embedded(),
        turtle("@prefix o: <http://other.org/> . :tom a :Cat . o:tom a o:Cat, o:Tiger . o:rex a :Dog ."),
    );
    assert_eq!(kb.rows("o:Cat(o:tom), :Cat(<http://example.org/kb#tom>), Dog(rex)"), HOLDS);
    for query in ["Cat(?x)", "Tiger(tom)"] {
        let error = fault(&kb, query);
        assert_eq!(error.kind, QueryErrorKind::AmbiguousName);
        assert!(
            error.message.contains("<http://example.org/kb#") && error.message.contains("<http://other.org/"),
            "{error}"
        );
    }
    let unknown = kb.query("Dog(nobody)").unwrap();
    assert!(unknown.rows.is_empty() && unknown.complete && unknown.warnings[0].contains("nobody"));
}

#[test]
fn a_fault_has_its_place_and_cause() {
    let kb = Kb::of(FAMILY);
    for (query, expected) in [
        ("Person(?x),\n  hasChlid(?x, ?y)", "query:2:3: there is no property hasChlid; did you mean hasChild?"),
        ("hasChild(?x)", "query:1:1: there is no class hasChild; it is a property, which takes two arguments"),
        ("Person(?x", "query:1:10: expected \")\", found the end"),
        ("", "query:1:1: expected a class or a property, found the end"),
        ("q(?z) :- Person(?x)", "query:1:3: ?z is in the head but in no atom"),
        ("Person(<oops)", "query:1:8: this < has no closing >"),
        ("(hasChild some xsd:int)(?x)", "query:1:16: hasChild takes individuals, not literals"),
        ("(hasChild min 99999999999)(?x)", "query:1:15: expected a number from 0 to 2147483647, found \"99999999999\""),
    ] {
        assert_eq!(fault(&kb, query).to_string(), expected);
    }
}

#[test]
fn no_mangled_query_panics() {
    let kb = Kb::of(&format!("{FAMILY} DataPropertyAssertion(:age :ann \"3\"^^xsd:int)"));
    let pieces = "q|(|)|,|:-|?x|?y|_z|_|ann|Person|hasChild|age|not|some|min|value|inverse|{|}|[|]|<|>=|\"a\"|^^|xsd:int|@en|2|é|.|\"".split('|').collect::<Vec<_>>();
    let (mut rng, mut answered) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..5000 {
        let mut words: Vec<_> = "q ( ?x ) :- ( hasChild min 2 Person ) ( ?x ) , age ( ?x , ?y ) , hasChild ( ?x , _z )"
            .split(' ')
            .collect();
        for _ in 0..rng.usize(1..4) {
            let place = rng.usize(..words.len());
            words.splice(place..place + rng.usize(..2), rng.bool().then(|| pieces[rng.usize(..pieces.len())]));
        }
        match kb.query(&words.join(" ")) {
            Ok(_) => answered += 1,
            Err(error) => assert!(matches!(error, Error::Query(_)), "{error}"),
        }
    }
    assert!(answered > 0);
}

#[test]
fn a_cached_answer_does_not_outlive_its_version() {
    for kb in Kb::on_both_stores("SubClassOf(ObjectUnionOf(:Cat :Dog) :Pet) ClassAssertion(:Cat :tom)") {
        assert_eq!(kb.rows("Pet(?x)"), ["tom"]);
        // The first fact about Dog also brings back a rule that filtering had removed.
        kb.load(&document(functional("ClassAssertion(:Dog :rex)"))).unwrap();
        assert_eq!(kb.rows("Pet(?x)"), ["rex", "tom"]);
    }
}
