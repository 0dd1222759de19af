//! How many statements and rows a request takes. Times are for the benchmark.

use dlog_reasoner::{Answer, Mapping, Reasoner};
use serde_json::json;

use crate::mapping::{map, r2rml};
use crate::support::{
    Kb, NAMESPACE, document, embedded, in_repository, iocaste, options, postgres, rows, sql, stores, turtle,
};

fn ask(kb: &Kb, query: &str) -> Answer {
    kb.ask(query, options(json!({})))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|k| line(k) + "\n").collect()
}

fn implies(role: &str, filler: &str, class: &str) -> String {
    format!("[ owl:onProperty :{role} ; owl:someValuesFrom {filler} ] rdfs:subClassOf :{class} .")
}

#[test]
fn a_selective_query_fetches_the_same_few_rows_at_any_size() {
    let tbox = std::fs::read_to_string(in_repository("ontologies/university.ttl")).unwrap();
    // The larger gets tables of its own.
    let kbs = [100, 20_000].map(|students| {
        let data = lines(students, |k| {
            format!("u:s{k} a u:Person ; u:takes u:c{} ; u:memberOf u:d{} . u:c{0} a u:Course .", k / 5, k / 50)
        });
        Kb::from_text(postgres(), format!("@prefix u: <http://example.org/university#> . {tbox} {data}"))
    });
    for (query, expected) in
        [("Student(?x), takes(?x, c3)", 5), ("Student(s7)", 1), ("q(?c) :- memberOf(?x, d1), takes(?x, ?c)", 10)]
    {
        // Other tests may have pushed the catalog out of the cache.
        let least =
            |kb| (0..3).map(|_| ask(kb, query)).map(|a| (a.stats.statements, a.stats.rows_fetched, a.rows.len())).min();
        let [small, large] = kbs.each_ref().map(|kb| least(kb).unwrap());
        assert!(small == large && large.0 <= 6 && large.1 <= expected + 3, "{query}: {small:?} and {large:?}");
        assert_eq!(large.2 as u64, expected);
    }
}

#[test]
fn a_warm_query_is_one_statement_and_never_misses_a_write() {
    let url = sql::new_database("one_statement");
    sql::execute(&url, "CREATE TABLE pet (id int PRIMARY KEY, owner int); INSERT INTO pet VALUES (1, 1), (2, 2)");
    let (reader, writer) = (Reasoner::postgres(&url).unwrap(), Reasoner::postgres(&url).unwrap());
    let load = |name: &str, text: &str| writer.kb(name).or_create().load(&document(turtle(text))).unwrap();
    let ask = |name: &str, query: &str, is_cached: bool| {
        let mut options = options(json!({}));
        options.cache = is_cached;
        let answer = reader.kb(name).with_options(options).query(query).unwrap();
        (rows(&answer).join(" "), answer.stats.statements)
    };
    let warm = |name: &str, query: &str| [(); 2].map(|()| ask(name, query, false))[1].clone();

    load("stored", ":Cat rdfs:subClassOf :Pet . :tom a :Cat ; :owner :ann . :Dog a owl:Class .");
    assert_eq!(warm("stored", "Pet(?x), owner(?x, ann)"), ("tom".into(), 1));
    load("stored", ":kit a :Cat ; :owner :ann .");
    assert_eq!(ask("stored", "Pet(?x), owner(?x, ann)", true).0, "kit tom");
    // None of these would need a statement, but for the write before it.
    load("stored", ":kit :owner :bob . :pip a :Cat ; :owner :ann .");
    assert_eq!(ask("stored", "Pet(?x), owner(?x, ann)", true).0, "kit pip tom");
    load("stored", ":rex a :Dog .");
    assert_eq!(ask("stored", "Dog(?x)", false).0, "rex");
    load("stored", ":nemo a :Fish .");
    assert_eq!(ask("stored", "Fish(?x)", false).0, "nemo");
    writer.kb("stored").remove().unwrap();
    assert_eq!(reader.kb("stored").query("Fish(?x)").unwrap_err().code(), "kb_not_found");

    load("mapped", ":Cat rdfs:subClassOf :Pet .");
    let maps = map("pet", r#"rr:template "p{id}" ; rr:class :Cat"#, &[(":owner", r#"rr:template "o{owner}""#)]);
    let mapping = Mapping::new(&document(r2rml(&maps))[0], Mapping::DEFAULT_SOURCE).unwrap();
    writer.kb("mapped").set_mapping(Some(&mapping)).unwrap();
    let query = format!("Pet(?x), owner(?x, <{NAMESPACE}o1>)");
    assert_eq!(warm("mapped", &query), ("p1".into(), 2));
    // Without its key, the table can give a row twice.
    sql::execute(&url, "ALTER TABLE pet DROP CONSTRAINT pet_pkey; INSERT INTO pet VALUES (1, 1), (3, 1)");
    assert_eq!(ask("mapped", &query, false).0, "p1 p3");
}

#[test]
fn joined_names_leave_joins_in_the_store() {
    let facts = lines(5000, |k| format!(":s{k} a :Student ; :takes :c{} .", k / 5));
    let joined = lines(200, |k| format!(":s{} owl:sameAs :other{k} . :other{k} :takes :extra .", 25 * k));
    for reasoner in stores() {
        let kb = Kb::from_text(reasoner, turtle(&format!("{facts} {joined} :course0 owl:sameAs :c0 .")));
        let query = "Student(?x), takes(?x, course0), takes(?x, extra)";
        let answer = (0..3).map(|_| ask(&kb, query)).min_by_key(|answer| answer.stats.rows_fetched).unwrap();
        assert_eq!(rows(&answer), ["other0", "s0"]);
        assert!(answer.stats.rows_fetched <= 8, "{:?}", answer.stats);
        assert_eq!(kb.rows("(takes min 2)(?x)").len(), 400);
    }
}

#[test]
fn case_analysis_reads_only_what_it_needs_and_in_batches() {
    let noise = lines(30_000, |k| format!(":p{k} :hasChild :c{k} . :c{k} a :Patricide ."));
    let answer = ask(&Kb::from_text(postgres(), iocaste(1000) + &noise), "Ans(i)");
    let stats = answer.stats;
    assert!(answer.rows.len() == 1 && stats.statements <= 30 && stats.rows_fetched <= 5000, "{stats:?}");
}

#[test]
fn a_deep_chain_is_fetched_further_ahead_each_time() {
    let tbox = implies("mother", ":Noble", "Noble") + &implies("father", ":Noble", "Noble");
    let chain = lines(5000, |k| format!(":p{k} :{} :p{} .", ["mother", "father"][k % 2], k + 1));
    let noise = lines(30_000, |k| format!(":q{k} :mother :m{k} ; :father :f{k} ."));
    for reasoner in stores() {
        let answer =
            ask(&Kb::from_text(reasoner, turtle(&format!("{tbox} {chain} {noise} :p5000 a :Noble ."))), "Noble(p0)");
        let stats = answer.stats;
        assert!(answer.rows.len() == 1 && stats.statements <= 100 && stats.rows_fetched <= 12_000, "{stats:?}");
    }
}

#[test]
fn linear_recursion_is_listed_by_one_statement() {
    let through_carrier = "[ owl:intersectionOf ( :Carrier [ owl:onProperty :met ; owl:someValuesFrom :Ill ] ) ]";
    let tbox = implies("met", ":Ill", "Exposed")
        + &implies("nursed", through_carrier, "Ill")
        + "[ owl:intersectionOf ( :Exposed :Frail ) ] rdfs:subClassOf :Ill .";
    let facts = lines(1500, |k| {
        let (next, is_gap) = (k + 1, k == 1000);
        match k % 2 {
            0 => format!(":p{next} :met :p{k} . :p{} a :Frail .", if is_gap { 0 } else { next }),
            _ => format!(":p{next} :nursed :c{k} . :c{k} a :Carrier ; :met :p{k} ."),
        }
    });
    for reasoner in stores() {
        let kb = Kb::from_text(reasoner, turtle(&format!("{tbox} {facts} :p0 a :Ill .")));
        let answer = ask(&kb, "Ill(?x)");
        assert!(answer.stats.statements <= 6 && answer.stats.rows_fetched <= 1020, "{:?}", answer.stats);
        assert_eq!(answer.rows.len(), 1001);
        assert_eq!(rows(&answer), rows(&kb.ask("Ill(?x)", options(json!({"pushdown": false})))));
    }
}

/// The statistics promise many rows from `likes`, and that is true only for a `Crowd`.
#[test]
fn a_join_is_right_whether_or_not_its_guesses_are() {
    let facts = lines(12_000, |k| format!(":p{k} :likes :t{} ; :owns :o{}, :o{} .", k % 4, k / 2, k % 7));
    let text = turtle(&format!("{facts} :t0 a :Crowd . :t1 a :Crowd . :u0 a :Niche . :u1 a :Niche . :p9 :likes :u0 ."));
    for reasoner in stores() {
        let kb = Kb::from_text(reasoner, text.clone());
        assert_eq!(kb.rows("q(?o) :- Niche(?t), likes(?p, ?t), owns(?p, ?o)"), ["o2", "o4"]);
        assert_eq!(kb.rows("q(?o) :- Crowd(?t), likes(?p, ?t), owns(?p, ?o)").len(), 3003);
        let limited = (*kb).clone().with_limit(Some(3)).query("likes(?p, ?t), owns(?p, ?o)").unwrap();
        assert!(limited.truncated && rows(&limited).len() == 3);
    }
}

#[test]
fn what_the_store_can_prove_is_not_fetched() {
    let tbox =
        ":Shop owl:equivalentClass [ owl:onProperty :sells ; owl:onClass :Book ; owl:minQualifiedCardinality 5 ] .";
    let facts = lines(3000, |k| format!(":hub :sells :b{k} . :b{k} a :Book ."));
    for reasoner in stores() {
        let answer = ask(&Kb::from_text(reasoner, turtle(&format!("{tbox} {facts}"))), "Shop(hub)");
        assert!(answer.rows.len() == 1 && answer.stats.rows_fetched < 20, "{:?}", answer.stats);
    }
}

#[test]
fn a_limit_gives_that_many_rows_wherever_they_are() {
    // Only the last few tags are of the kind that is asked for, so the first rows that are tried hold none.
    let facts = lines(60_000, |k| format!(":p{k} a :{} ; :tag :t{k} . :t{k} a :Tag .", ["Cat", "Dog"][k % 2]));
    let last = lines(20_000, |k| format!(":t{} :kind :rare .", 59_990 + k));
    let text = turtle(&format!(":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet . {facts} {last}"));
    for reasoner in stores() {
        let kb = Kb::from_text(reasoner, text.clone());
        for (query, all) in [("Pet(?x)", 60_000), ("Pet(?x), tag(?x, ?t)", 60_000), ("tag(?x, ?t), kind(?t, ?k)", 10)] {
            for limit in [0, 3, 10] {
                let answer = (*kb).clone().with_limit(Some(limit)).query(query).unwrap();
                assert_eq!((rows(&answer).len(), answer.truncated), (limit, limit < all), "{query}");
            }
        }
    }
}

#[test]
fn recursion_through_two_goals_meets_each_loop_only_a_few_times() {
    let both = ["r", "s"].map(|role| format!("[ owl:onProperty :{role} ; owl:someValuesFrom :A ]")).join(" ");
    let (size, random) = (4000, |k: usize, salt: u64| fastrand::Rng::with_seed(k as u64 * 3 + salt).usize(..4000));
    let facts = lines(size, |k| {
        let lower = if k < size / 2 { k.saturating_sub(1) } else { k };
        format!(":n{k} :r :n{}, :n{}, :n{lower} ; :s :n{}, :n{} .", random(k, 0), random(k, 1), random(k, 2), k / 2)
    });
    let kb = Kb::from_text(
        embedded(),
        turtle(&format!("[ owl:intersectionOf ({both}) ] rdfs:subClassOf :A . :n0 a :A . {facts}")),
    );
    let answer = ask(&kb, "A(?x)");
    let stats = answer.stats;
    assert!(
        answer.rows.len() >= size / 2 && stats.sat_goals == 0 && stats.loop_eliminations < 10 * size as u64,
        "{stats:?}"
    );
}
