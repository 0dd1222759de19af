//! Rules: what the three notations share.

mod bousi;
mod felis;
mod n3;
mod ontology;

use dlog_reasoner::{Document, Error, KnowledgeBase};
use dlog_rules::{Answers, Limits, Program};
use serde_json::json;

use crate::support::process::{Server, dlog};
use crate::support::{Kb, database_url, embedded, fresh_name, in_repository};

/// The ending of `name` tells the notation.
fn program(name: &str, text: &str) -> Program {
    Program::read(&[Document::from_bytes(name, text)], None).unwrap()
}

fn ask_within(kb: &KnowledgeBase<'_>, program: &Program, goal: &str, limits: Limits) -> Result<Answers, Error> {
    Ok(program.ask(kb, &[Document::from_bytes("goal", goal)], limits)?.remove(0))
}

/// The lines of an answer that has to be complete, without any prefixes.
#[track_caller]
fn lines_in(kb: &KnowledgeBase<'_>, program: &Program, goal: &str) -> Vec<String> {
    let answers = ask_within(kb, program, goal, Limits::default()).unwrap_or_else(|error| panic!("{goal}: {error}"));
    assert!(answers.complete, "{:?}", answers.warnings);
    answers.text.lines().filter(|line| !line.is_empty() && !line.starts_with("@prefix")).map(str::to_owned).collect()
}

#[track_caller]
fn lines(program: &Program, goal: &str) -> Vec<String> {
    lines_in(&Kb::empty(embedded()), program, goal)
}

fn sorted(mut lines: Vec<String>) -> Vec<String> {
    lines.sort();
    lines
}

#[track_caller]
fn refusal(program: &Program, goal: &str) -> String {
    let mut limits = Limits::default();
    limits.steps = 500_000;
    ask_within(&Kb::empty(embedded()), program, goal, limits).unwrap_err().to_string()
}

#[test]
fn a_fault_in_a_text_has_its_line_and_column() {
    for (name, text, goal, expected) in [
        ("p.n3", "<urn:a> <urn:b> <urn:c> .\n  { ?x a } .", "1 a 1", "p.n3:2:10: "),
        (
            "p.n3",
            "{ 1 a 1 } <= {\n 1 math:nonsense 1 } .",
            "1 a 1",
            "p.n3:2:8: the built-in math:nonsense is not supported",
        ),
        ("p.n3", "", "?x no:such ?y", "goal:1:4: "),
        ("p.bpl", "p.\nq :- é(a b).", "p", "p.bpl:2:10: expected "),
        ("p.bpl", "p.\n q :- p, !.", "p", "p.bpl:2:2: there is no cut"),
        ("p.bpl", "p :- a, b => c.", "p", "p.bpl:1:11: expected an operator or brackets, as in a, (b => c)"),
        ("p.bpl", "a ~ b = 1.5.", "p", "p.bpl:1:1: the degree 1.5 is not from 0 to 1"),
        ("p.bpl", "X = X.", "p", "p.bpl:1:1: = is built in"),
        ("p.bpl", "p.", "p('a)", "goal:1:6: expected a closing quote"),
        ("p.felis", "(a)\nif (a) (b)", "(a)", "p.felis:2:8: expected `and` or `or` or `then`"),
        ("p.felis", "\nif (a ?x) or (b) then (c ?x)", "(a)", "p.felis:2:1: ?x is used where no pattern"),
        ("p.felis", "if (a) then execute (rm -rf x)", "(a)", "p.felis:1:1: execute takes (print …) or (halt)"),
    ] {
        let found = refusal(&program(name, text), goal);
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn a_comment_ends_at_any_line_break() {
    for end in ["\n", "\r\n", "\r"] {
        for (name, text, goal) in
            [("p.n3", "# x\n1 a {} .", "1 a true"), ("p.bpl", "% x\np.", "p"), ("p.felis", "# x\n(p)", "(p)")]
        {
            assert!(lines(&program(name, &text.replace('\n', end)), goal).concat().contains("true"), "{name}");
        }
    }
}

#[test]
fn a_program_that_does_not_end_is_told_which_limit_it_met() {
    for (name, text, goal, expected) in [
        ("p.bpl", "p :- p.", "p", "500000 steps"),
        ("p.bpl", "p :- p, p.", "p", "500000 steps"),
        ("p.bpl", "p :- a => p.", "p", "500000 steps"),
        ("p.bpl", "p(X) :- p(s(X)).", "p(0)", "terms nest beyond the depth limit of 10000"),
        ("p.bpl", "p(X) :- p(s(X, a)).", "p(0)", "depth limit"),
        ("p.bpl", "p(X) :- p([a|X]).", "p([])", "500000 steps"),
        ("p.bpl", "p(X) :- p(f(X, X)).", "p(0)", "size limit"),
        ("p.bpl", "p :- \\+ p.", "p", "negations nest"),
        ("p.bpl", "p(X) :- Y is X * X, p(Y).", "p(2)", "300,000 digits"),
        ("p.bpl", "p(X) :- Y is X * 2, p(Y).", "p(1)", "500000 steps"),
        ("p.n3", "{ _:s log:notIncludes { 1 a 2 } } => { 1 a 2 } .", "1 a 2", "negations nest"),
        ("p.bpl", "", "between(1, 99999999999999999999, X)", "500000 steps"),
        ("p.n3", "1 a 0 . { 1 a ?m } <= { 1 a ?n . (?n 1) math:sum ?m } .", "1 a ?n", "500000 steps"),
        ("p.n3", "'x' a 1 . { ?b a 1 } <= { ?a a 1 . (?a ?a) string:concatenation ?b } .", "?n a 1", "500000 steps"),
        (
            "p.felis",
            "(on) if (on) then retract (on) assert (off) if (off) then retract (off) assert (on)",
            "(on)",
            "500000 steps",
        ),
        ("p.felis", "(n 0) if (n ?x) then (n (s ?x))", "(n 0)", "depth limit"),
    ] {
        let found = refusal(&program(name, text), goal);
        assert!(found.contains(expected), "{text}: {found}");
    }
    let (kb, mut limits) = (Kb::empty(embedded()), Limits::default());
    limits.steps = u64::MAX;
    let hurried = kb.clone().with_timeout(Some(std::time::Duration::from_millis(200)));
    assert!(matches!(ask_within(&hurried, &program("p.bpl", "p :- p."), "p", limits), Err(Error::Timeout)));
    limits.answers = Some(2);
    let first = ask_within(&kb, &program("p.bpl", "n(0). n(s(X)) :- n(X)."), "n(X)", limits).unwrap();
    assert_eq!((first.text.as_str(), first.truncated), ("X = 0\nX = s(0)\n", true));
}

#[test]
fn each_notation_uses_a_fact_that_takes_case_analysis() {
    let run = |arguments: &[&str]| {
        let run = dlog(&in_repository("ontologies/claims"), &[&["rules", "claims.ofn"], arguments].concat());
        assert_eq!((run.status, run.err.as_str()), (0, ""));
        run.out
    };
    let held_back = run(&["holdback.n3", "--goal", "?firm :heldBack ?amount"]);
    assert_eq!(held_back, "@prefix : <http://example.org/claims#> .\n\n:acme :heldBack 1800 .\n");
    assert_eq!(
        run(&["risk.bpl", "--goal", "risky(Firm)"]),
        "Firm = acme with 0.9  % 3 proofs\nFirm = zeta with 0.45\n"
    );
    assert_eq!(run(&["audit.felis"]), "retract (2 auditors are free)\n(acme a Audited)\n(1 auditors are free)\n");
    assert_eq!(run(&["-g", "Flagged(?x)", "--format", "tsv"]), "x\tdegree\nhttp://example.org/claims#acme\t1\n");
}

#[test]
fn a_stored_program_is_asked_run_and_committed() {
    let (folder, example) = (tempfile::tempdir().unwrap(), |name: &str| in_repository("ontologies/claims").join(name));
    for store in [["--data", "store"], ["--database-url", database_url()]] {
        let (name, claims) = (fresh_name(), example("claims.ofn"));
        let flags = [&store[..], &["--kb", &name]].concat();
        let tokens = ["--read-token", "reader", "--allow-anonymous=write", claims.to_str().unwrap()];
        let server = Server::start(folder.path(), &[&flags[..], &tokens].concat());
        let call = |method, route: &str, body: &str| server.call(method, &format!("/v1/kbs/{name}/{route}"), body);
        for (program, file, notation) in
            [("a", "holdback.n3", "n3"), ("b", "risk.bpl", "bousi"), ("c", "audit.felis", "felis")]
        {
            let (text, route) = (std::fs::read_to_string(example(file)).unwrap(), format!("rules/{program}"));
            assert_eq!(call("PUT", &route, &text).status, 200);
            let stored = call("GET", &route, "");
            assert_eq!((stored.text, stored.headers["dlog-notation"].to_str().unwrap()), (text, notation));
        }
        let fault = call("PUT", "rules/d", "p :- q.\nq :- .").json();
        assert_eq!([&fault["status"], &fault["line"], &fault["column"]], [400, 2, 6]);
        assert_eq!(call("GET", "rules", "").json(), json!({"rules": ["a", "b", "c"]}));
        let risky = call("POST", "rules/b/query", r#"{"goal": "risky(Firm), X = [Y], Y = Y", "limit": 1}"#).json();
        assert_eq!(risky["rows"], json!([["http://example.org/claims#acme", {"structure": "[_0]"}, null]]));
        assert_eq!((&risky["degrees"], &risky["truncated"]), (&json!([0.9]), &json!(true)));
        let audited = || call("GET", "instances?class=Audited", "").json()["rows"].as_array().unwrap().len();
        assert_eq!(call("POST", "rules/c/run", "").json()["asserted"][0], "(acme a Audited)");
        assert_eq!((call("POST", "rules/c/run", r#"{"commit": true, "max_steps": 120}"#).status, audited()), (422, 0));
        assert_eq!(
            (&call("POST", "rules/c/run", r#"{"commit": true}"#).json()["committed"]["facts_added"], audited()),
            (&json!(1), 1)
        );
        assert_eq!([call("DELETE", "rules/a", "").status, call("DELETE", "rules/a", "").status], [200, 404]);
        assert!(!call("GET", "export", "").text.contains("auditors"));
        drop(server);

        let server = Server::start(folder.path(), &[&flags[..], &["--read-token", "reader"]].concat());
        let as_reader = |body| {
            server.call_with(
                "POST",
                &format!("/v1/kbs/{name}/rules/c/run"),
                &[("authorization", "Bearer reader")],
                body,
            )
        };
        assert_eq!((&as_reader("{}").json()["firings"], as_reader(r#"{"commit": true}"#).status), (&json!(0), 403));
        drop(server);
        let run = dlog(folder.path(), &[&["rules", "--program", "b", "-g", "Audited(X)"], &flags[..]].concat());
        assert_eq!(run.out, "X = acme\n", "{}", run.err);
    }
}
