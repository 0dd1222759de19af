//! `assume` and `without`.

use dlog_reasoner::{Error, Options};
use serde_json::json;

use crate::support::generator::{RandomKb, answers, for_each_kb};
use crate::support::process::{Server, dlog};
use crate::support::{
    HOLDS, Kb, NAMESPACE, NO_ROWS, document, embedded, functional, options, postgres, rows, stores, turtle,
};

#[test]
fn assuming_equals_really_loading_and_retracting() {
    let (mut verdicts, mut changes) = (std::collections::BTreeSet::new(), 0);
    for_each_kb(120, |random, rng| {
        let other = RandomKb::new(rng.u64(..) / 9 * 9 + 1);
        let mut some = |statements: &[String], one_in: u8| {
            let chosen = statements.iter().filter(|_| rng.u8(..one_in) == 0).cloned().collect::<Vec<_>>().join("\n");
            chosen.replace(":e)", if rng.bool() { ":e)" } else { ":new)" })
        };
        let hidden = functional(&[some(&random.facts, 4), some(&random.axioms, 8), some(&other.facts, 6)].join("\n"));
        let assumed = functional(&[some(&other.facts, 3), some(&other.axioms, 12), some(&random.facts, 6)].join("\n"));
        for kb in Kb::on_both_stores(&random.body()) {
            let before = answers(&kb, &random.queries, Options::default());
            let supposed = kb.clone().assuming(document(assumed.clone())).without(document(hidden.clone()));
            let found = answers(&supposed, &random.queries, Options::default());
            assert_eq!(answers(&kb, &random.queries, options(json!({}))), before, "the assumptions have leaked");
            for ((query, old), (_, new)) in before.iter().flatten().zip(found.iter().flatten()).step_by(4) {
                let mut difference = supposed.query_difference(query).unwrap();
                let only = |these: &[String], not: &[String]| {
                    Vec::from_iter(these.iter().filter(|row| !not.contains(row)).cloned())
                };
                assert_eq!(rows(&difference.gained), only(new, old), "{query}");
                difference.gained.rows = difference.lost;
                assert_eq!(rows(&difference.gained), only(old, new), "{query}");
                changes += usize::from(old != new);
            }
            kb.retract(&document(hidden.clone())).unwrap();
            kb.load(&document(assumed.clone())).unwrap();
            assert_eq!(found, answers(&kb, &random.queries, Options::default()), "assuming {assumed} without {hidden}");
            verdicts.insert(found.is_some());
        }
    });
    assert!(verdicts.len() == 2 && changes > 0);
}

const PETS: &str = ":Cat rdfs:subClassOf :Pet ; owl:disjointWith :Dog . :tom a :Cat ; :age 3 . :rex a :Dog, :Good .";

#[test]
fn assumptions_reach_values_proofs_and_clashes() {
    for kb in stores().map(|reasoner| Kb::from_text(reasoner, turtle(PETS))) {
        let assuming = |body: &str| kb.clone().assuming(document(turtle(body)));
        let aged = assuming(r#":kit a :Cat ; :age "03"^^xsd:int ; owl:sameAs :kitty ."#);
        assert_eq!(rows(&aged.query("Pet(?x), age(?x, 3)").unwrap()), ["kit", "kitty", "tom"]);
        assert_eq!(aged.explain("Pet(kit)").unwrap().facts, ["kit Type Cat"]);
        let Err(Error::Inconsistent(clashes)) = assuming(":rex a :Cat .").query("Pet(?x)") else { panic!("no clash") };
        assert_eq!(clashes[0].individuals, [format!("{NAMESPACE}rex")]);
        assert!(assuming(":rex a :Cat .").without(document(turtle(":rex a :Dog ."))).consistency().unwrap().consistent);
        assert!(matches!(aged.load(&document(turtle(":a a :Cat ."))), Err(Error::Invalid(_))));

        // A class stays known when its last fact is left out, and what is only entailed cannot be.
        assert_eq!(rows(&kb.clone().without(document(turtle(":rex a :Good ."))).query("Good(?x)").unwrap()), NO_ROWS);
        let idle = kb.clone().without(document(turtle(":tom a :Pet ."))).query("Pet(tom)").unwrap();
        assert!(rows(&idle) == HOLDS && idle.warnings[0].contains("nothing was left out"));
        assert_eq!(kb.describe().unwrap().version, 2);
    }
}

#[test]
fn an_overlay_reads_no_more_as_the_data_grows_and_may_itself_be_large() {
    let cats = |range: std::ops::Range<u32>| {
        turtle(&range.map(|k| format!(":c{k} a :Cat ; :owner :o{} .", k / 2)).collect::<String>())
    };
    let kb = Kb::from_text(postgres(), turtle(PETS) + &cats(0..3000));
    let few = kb.clone().assuming(document(turtle(":new a :Cat ; :owner :o1 ."))).without(document(cats(2..3)));
    let answer = few.query("Pet(?x), owner(?x, o1)").unwrap();
    assert_eq!(rows(&answer), ["c3", "new"]);
    assert!(answer.stats.rows_fetched < 100, "{:?}", answer.stats);
    let many = kb.clone().assuming(document(cats(2500..5000))).without(document(cats(0..1200)));
    assert_eq!(many.query("Pet(?x), owner(?x, ?y)").unwrap().rows.len(), 3800);
}

#[test]
fn a_name_whose_facts_are_gone_is_still_a_thing() {
    let kb = Kb::from_text(
        embedded(),
        functional(
            "SubClassOf(owl:Thing ObjectSomeValuesFrom(:r :B)) ObjectPropertyDomain(:r :A)
        ClassAssertion(:B :gone) ClassAssertion(:B :stays) SubClassOf(:B ObjectMaxCardinality(1 :r))",
        ),
    );
    kb.retract(&document(functional("ClassAssertion(:B :gone)"))).unwrap();
    for name in ["gone", "never"] {
        assert_eq!(rows(&kb.ask(&format!("A({name})"), options(json!({"presaturation": false})))), HOLDS, "{name}");
    }
}

#[test]
fn the_routes_and_the_command_line_take_assumptions() {
    let folder = tempfile::tempdir().unwrap();
    for (name, body) in [("pets", PETS), ("kit", ":kit a :Cat ."), ("tom", ":tom a :Cat ."), ("rex", ":rex a :Cat .")] {
        std::fs::write(folder.path().join(name), turtle(body)).unwrap();
    }
    let ask = ["query", "-q", "Pet(?x)", "--assume", "kit", "--without", "tom", "--diff", "--format", "csv"];
    let expected = format!("change,x\ngained,{NAMESPACE}kit\nlost,{NAMESPACE}tom\n");
    assert_eq!(dlog(folder.path(), &[&ask[..], &["pets"]].concat()).out, expected);
    assert_eq!(dlog(folder.path(), &["check", "pets", "--assume", "rex"]).status, 1);

    let server = Server::start(folder.path(), &["pets"]);
    let post = |route: &str, body: serde_json::Value| {
        server.call("POST", &format!("/v1/kbs/default/{route}"), body.to_string())
    };
    let (kit, rex) = (turtle(":kit a :Cat ."), turtle(":rex a :Cat ."));
    assert_eq!(post("query", json!({"query": "Pet(kit)", "assume": [kit]})).json()["rows"], json!([[]]));
    assert_eq!(post("query", json!({"query": "Pet(kit)"})).json()["rows"], json!([]));
    assert_eq!(post("explain", json!({"query": "Pet(kit)", "assume": [kit]})).json()["entailed"], true);
    assert_eq!(post("query", json!({"query": "Pet(?x)", "assume": [kit, rex]})).status, 409);
    assert!(post("query", json!({"query": "Pet(?x)", "assume": [kit, "@prefix"]})).text.contains("assume[1]:1:"));
    let get = |route: &str, parameters: &[(&str, &str)]| {
        server.get(&format!("/v1/kbs/default/{route}?{}", serde_urlencoded::to_string(parameters).unwrap())).json()
    };
    assert_eq!(get("consistency", &[("assume", &kit), ("assume", &rex)])["consistent"], false);
    let changed = get("instances", &[("class", "Pet"), ("assume", &kit), ("diff", "true")]);
    assert_eq!((&changed["gained"], &changed["lost"]), (&json!([[format!("{NAMESPACE}kit")]]), &json!([])));
    assert_eq!(get("sparql", &[("query", "ASK { :kit a :Pet }"), ("assume", &kit)])["boolean"], true);
}
