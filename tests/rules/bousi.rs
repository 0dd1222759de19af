//! Hypothetical Bousi~Prolog. The examples are those of Julián-Iranzo and Sáenz-Pérez (2021).

use super::{lines, program, refusal};

#[track_caller]
fn ask(text: &str, goal: &str) -> String {
    lines(&program("p.bpl", text), goal).join("; ")
}

#[test]
fn the_papers_examples_behave_as_it_says() {
    assert_eq!(ask("a :- (d => b), e. b :- c. c :- d. e.", "a"), "true", "example 1");
    assert_eq!(ask("p :- q => q.", "p"), "true", "examples 2 and 4");
    assert_eq!(ask("p :- (q :- r) => q. r. r.", "p"), "true  % 2 proofs", "no alternative is lost");
    assert_eq!(ask("p :- (q => q), q.", "p"), "false", "a hypothesis ends with its implication");
    assert_eq!(ask("p :- q => q => q.", "p"), "true  % 2 proofs", "example 5");
    let shared = |argument| ask(&format!("p(X) :- g(X), (q(X) => r). g(1). r :- q({argument})."), "p(X)");
    assert_eq!([shared(2), shared(1)], ["false", "X = 1"], "examples 3, 6 and 8");
    let aliased = |arguments| ask(&format!("p :- g(X, Y), (q(X, Y) => q({arguments})). g(X, X)."), "p");
    assert_eq!([aliased("1, 2"), aliased("2, 2")], ["false", "true"], "example 7");
    assert_eq!(ask("p :- q(1), q(2). q(X).", "p"), "true", "appendix A");
    // As printed, example 9 has no answer, for the reason of example 6. With q(1) it shows the degrees.
    let graded = |argument, more, goal| {
        let rules = format!("p(X) :- g(X), (q(X) => r) with 0.8. g(1) with 0.7. r :- q({argument}) with 0.9.");
        ask(&format!(":- lambda_cut(0.5). {more} p ~ s = 0.6. {rules}"), goal)
    };
    assert_eq!([graded(2, "", "p(X)"), graded(2, "", "s(X)")], ["false", "false"]);
    assert_eq!([graded(1, "", "p(X)"), graded(1, "", "s(X)")], ["X = 1 with 0.7", "X = 1 with 0.6"]);
    assert_eq!(["p(X)", "s(X)"].map(|goal| graded(1, ":- t_norm(product).", goal)), ["X = 1 with 0.504", "false"]);
}

#[test]
fn the_papers_stress_tests_run_at_its_sizes() {
    let letters = Vec::from_iter((1..=2000).map(|k| format!("a{k}")));
    assert_eq!(ask(&format!("p :- {} => {}.", letters.join(" => "), letters.join(", ")), "p"), "true");
    assert_eq!(ask("p(0) :- a. p(N) :- N > 0, M is N - 1, (a => p(M)).", "p(3000)"), "true  % 3000 proofs");
    assert_eq!(ask(&format!("p :- {}a.", "a => ".repeat(3000)), "p"), "true  % 3000 proofs");
}

#[test]
fn hypotheses_are_rules_with_their_own_scope() {
    assert_eq!(ask("", "(double(X, Y) :- Y is 2 * X) => double(1, A), double(A, B)"), "X = _0, Y = _1, A = 2, B = 4");
    assert_eq!(ask("", "(a, (b with 0.5)) => (a, b)"), "true with 0.5");
    assert_eq!(ask("p :- \\+ a.", "p, \\+ (a => p)"), "true");
    let reach = ":- table reach/2. reach(X, Y) :- reach(X, Z), edge(Z, Y). reach(X, X). edge(a, b). edge(b, a).";
    assert_eq!(ask(reach, "(edge(b, c) => reach(a, X)), \\+ reach(a, X)"), "X = c");
}

#[test]
fn answers_are_ranked_by_their_best_degrees() {
    let films = "thriller ~ horror = 0.6. horror ~ gothic = 0.8. kind(a, gothic). kind(b, horror). kind(c, thriller).";
    assert_eq!(ask(films, "kind(X, thriller)"), "X = c; X = b with 0.6");
    assert_eq!(
        ask(&format!(":- transitivity(yes). :- t_norm(luka). {films}"), "kind(X, thriller)"),
        "X = c; X = b with 0.6; X = a with 0.4"
    );
    assert_eq!(ask(&format!(":- lambda_cut(0.7). {films}"), "kind(X, horror)"), "X = b; X = a with 0.8");
    assert_eq!([ask(films, "f([horror]) ~ f([gothic])"), ask(films, "horror = gothic")], ["true with 0.8", "false"]);
    let roads = "road(a, b) with 0.2. road(a, c) with 0.9. road(c, b) with 0.8. road(b, a). road(b, d).";
    let paths = format!(":- table path/2. path(X, Y) :- road(X, Y). path(X, Y) :- path(X, Z), road(Z, Y). {roads}");
    assert!(ask(&paths, "path(a, d)").starts_with("true with 0.8"));
}

#[test]
fn plain_prolog_has_its_usual_answers_in_their_usual_order() {
    let library = "
        app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R).
        count(0, []). count(N, [N|T]) :- N > 0, M is N - 1, count(M, T).
        fact(N, F) :- ( N =:= 0 -> F = 1 ; M is N - 1, fact(M, G), F is N * G ).
        pick(X, [X|T], T). pick(X, [H|T], [H|R]) :- pick(X, T, R).
        queens([], Qs, Qs).
        queens(Free, Put, Qs) :- pick(Q, Free, Rest), \\+ (nth0(I, Put, P), abs(P - Q) =:= I + 1), queens(Rest, [Q|Put], Qs).";
    for (goal, expected) in [
        ("app(X, Y, [1, 2])", "X = [], Y = [1, 2]; X = [1], Y = [2]; X = [1, 2], Y = []"),
        ("fact(25, F)", "F = 15511210043330985984000000"),
        ("count(30000, _L), length(_L, N), count(30000, _K), _L == _K", "N = 30000"),
        ("queens([1, 2, 3, 4], [], Qs)", "Qs = [3, 1, 4, 2]; Qs = [2, 4, 1, 3]"),
        ("findall(_X - _Y, (member(_X, [c, a]), between(1, 2, _Y)), L)", "L = [c - 1, c - 2, a - 1, a - 2]"),
        ("( member(X, [1, 2, 3]), \\+ X = 1 -> true ; X = none )", "X = 2"),
        ("sort([b, 2, a, b, 1.5], L), forall(member(_X, L), atomic(_X))", "L = [1.5, 2, a, b]"),
        (
            "A is -7 // 2, B is -7 mod 2, C is 7 / 2, D is 0.1 + 0.2, E is 2 ** 10, F is round(-2.5)",
            "A = -3, B = 1, C = 3.5, D = 0.3, E = 1024, F = -3",
        ),
        ("string:concatenation([\"a\", 'B c', 1], S), X = 'B c'", "S = \"aB c1\", X = 'B c'"),
        ("X = f(X)", "false"),
    ] {
        assert_eq!(ask(library, goal), expected, "{goal}");
    }
    assert_eq!(ask("member(mine, _).", "member(X, [a])"), "X = mine");
    assert!(refusal(&program("p.bpl", ""), "X is foo + 1").contains("is not defined for foo + 1"));
    assert!(refusal(&program("p.bpl", ""), "X > 1").contains("> is left with an argument that has no value"));
}
