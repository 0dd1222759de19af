//! FELIS. Examples A to F are those of Sfiris, "FELIS Programming Language for Rule Systems".

use std::collections::BTreeSet;

use dlog_rules::{Limits, Run};

use super::{lines, program};
use crate::support::{Kb, NO_ROWS, embedded};

#[track_caller]
fn run(text: &str) -> Run {
    program("p.felis", text).run(&Kb::empty(embedded()), Limits::default()).unwrap()
}

#[test]
fn the_papers_examples_give_their_output() {
    let a = "(Aristotle was a (famous Greek natural philosopher)) (Asclepius was a (doctor of medicine))
        (Socrates was a philosopher) (Parmenion was a (Macedonian general)) (Aristotle was willing to teach)
        (Asclepius was willing to teach) (Socrates was willing to teach) (Alcibiades was willing to teach)
        if (?X was a ?Y) and (?X was willing to teach) then (?X has been a good teacher because he was ?Y)";
    let teachers = [
        ("Aristotle", "(famous Greek natural philosopher)"),
        ("Asclepius", "(doctor of medicine)"),
        ("Socrates", "philosopher"),
    ];
    assert_eq!(
        run(a).asserted,
        teachers.map(|(who, what)| format!("({who} has been a good teacher because he was {what})"))
    );

    let b = "(Aristotle was a (Greek philosopher)) (Spinoza was a (Dutch philosopher)) (Asclepius was a (Greek doctor))
        if (?X was a (?Y ?Z)) and (?Y = Greek) then (?X lived in Greece)";
    assert_eq!(run(b).asserted, ["(Aristotle lived in Greece)", "(Asclepius lived in Greece)"]);

    // C and D are facts alone, and have no output.
    let c = "(The book (“Dr No” of 210 pages) is written by (author (Fleming British journalist)))
        (The book (“Moby Dick” of 600 pages) is written by (author (Melville American novelist)))";
    let long = "(The book (?title of ?n pages) is written by (author (?who ? ?))) and (?n > 300)";
    assert_eq!(lines(&program("c.felis", c), long), [r#"?title = "Moby Dick", ?n = 600, ?who = Melville"#]);
    let d = "(“Bob Dylan” plays (the guitar)) (“Bob Dylan” plays (the red guitar)) (“Bob Dylan” plays (the red guitar made in 1969))";
    assert_eq!(lines(&program("d.felis", d), r#"("Bob Dylan" plays (the ?colour guitar))"#), ["?colour = red"]);
    assert_eq!([run(c).asserted, run(d).asserted], [NO_ROWS; 2]);

    // The print has lost the `<` of E. Without it, that is a pattern, which no fact matches.
    let e = "(“Da Vinci” painted (the portrait of “Mona Lisa”) in 1506) (Picasso painted (the Guernica) in 1937)
        (“Van Gogh” painted (the self portrait) in 1888)
        IF (?anypainter painted ?anything in ?anyyear) and (?anyyear < 1900) THEN (?anything of ?anypainter has historical value)";
    let works = [r#"(the portrait of "Mona Lisa") of "Da Vinci""#, r#"(the self portrait) of "Van Gogh""#];
    assert_eq!(run(e).asserted, works.map(|work| format!("({work} has historical value)")));
    assert_eq!(run(&e.replace('<', "")).asserted, NO_ROWS);

    // The paper prints (Socrates (was wise)) for F, which is what (?A (?Z ?B)) gives. Its rule has (?Z (?A ?B)).
    let f = "(Socrates was wise) (Socrates had (great fame)) (Plato wrote dialogues) (Socrates respected law)
        if (?A ?Z ?B) and (?Z <> respected) then";
    assert_eq!(
        run(&format!("{f} (?Z ( ?A ?B ))")).asserted,
        ["(was (Socrates wise))", "(had (Socrates (great fame)))", "(wrote (Plato dialogues))"]
    );
    assert_eq!(
        run(&format!("{f} (?A (?Z ?B))")).asserted,
        ["(Socrates (was wise))", "(Socrates (had (great fame)))", "(Plato (wrote dialogues))"]
    );
}

#[test]
fn the_first_rule_fires_first_on_its_oldest_instance() {
    let done = run(r#"(job a) (job b) (job c) (job d)
        if (urgent ?x) and (job ?x) then retract (job ?x) execute (print "now" ?x) end
        if (job ?x) then retract (job ?x) (urgent c) execute (print ?x (math:sum 1 (2 * 3))) end
        if not (job ?) then execute (halt) and (idle)
        if (idle) then (never)"#);
    assert_eq!(done.printed, ["a 7", "now c", "b 7", "d 7"]);
    assert_eq!((done.asserted, done.retracted.len(), done.firings), (vec!["(urgent c)".into(), "(idle)".into()], 4, 5));
}

#[test]
fn a_cycle_costs_no_more_as_the_working_memory_grows() {
    let steps = |n: u64| {
        let links: String = (0..n).map(|k| format!("({k} before {})", k + 1)).collect();
        let done = run(&format!(
            "{links} (at 0) if (?x before ?y) and not (blocked ?y) and (at ?x) then retract (at ?x) assert (at ?y)"
        ));
        assert_eq!(done.asserted, [format!("(at {n})")]);
        done.cost.steps
    };
    assert!(steps(2000) < 11 * steps(200));
}

/// Conditions over facts `(p N)`, `(q N)` and `(r N M)`, with the variables `?x` and `?y`.
type Memory = BTreeSet<String>;
type Holds = fn(&dyn Fn(String) -> bool, u8, u8) -> bool;
const CONDITIONS: [(&str, Holds); 5] = [
    ("(p ?x) and (r ?x ?y)", |has, x, y| has(format!("(p {x})")) && has(format!("(r {x} {y})"))),
    ("not (q ?y) and (r ?x ?y)", |has, x, y| !has(format!("(q {y})")) && has(format!("(r {x} {y})"))),
    ("((p ?x) or (q ?x)) and (q ?y) and (?x <> ?y)", |has, x, y| {
        (has(format!("(p {x})")) || has(format!("(q {x})"))) && has(format!("(q {y})")) && x != y
    }),
    ("(p ?x) and (?y = ?x) and not ((r ?x ?z) and not (q ?z))", |has, x, y| {
        has(format!("(p {x})")) && x == y && (0..3).all(|z| !has(format!("(r {x} {z})")) || has(format!("(q {z})")))
    }),
    ("(r ?x ?y) and (not (r ?y ?x) or (?x < ?y))", |has, x, y| {
        has(format!("(r {x} {y})")) && (!has(format!("(r {y} {x})")) || x < y)
    }),
];

/// A script changes the memory step by step. After each step, the instances that have come to hold print themselves.
#[test]
fn incremental_matching_equals_matching_afresh() {
    for seed in 0..60 {
        let (mut rng, (condition, holds)) =
            (fastrand::Rng::with_seed(seed), CONDITIONS[seed as usize % CONDITIONS.len()]);
        let mut text = format!("(step 0) if {condition} then execute (print ?x ?y)\n");
        let (mut memory, mut before, mut expected) = (Memory::new(), BTreeSet::new(), Vec::new());
        for step in 0..30 {
            text +=
                &format!("if (step {step}) then retract (step {step}) assert (step {}) execute (print step)", step + 1);
            for _ in 0..rng.u8(1..4) {
                let fact = [
                    format!("(p {})", rng.u8(..3)),
                    format!("(q {})", rng.u8(..3)),
                    format!("(r {} {})", rng.u8(..3), rng.u8(..3)),
                ];
                let (fact, is_added) = (rng.choice(fact).unwrap(), rng.bool());
                text += &format!(" {} {fact}\n", if is_added { "assert" } else { "retract" });
                _ = if is_added { memory.insert(fact) } else { memory.remove(&fact) };
            }
            let now = (0..9).filter(|k| holds(&|fact| memory.contains(&fact), k / 3, k % 3));
            let now = BTreeSet::from_iter(now.map(|k| format!("{} {}", k / 3, k % 3)));
            expected.push(Vec::from_iter(now.difference(&before).cloned()));
            before = now;
        }
        let printed = run(&text).printed;
        let found = printed.split(|line| line == "step").skip(1).map(|lines| super::sorted(lines.to_vec()));
        assert_eq!(Vec::from_iter(found), expected, "seed {seed}: {text}");
    }
}
