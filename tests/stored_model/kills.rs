//! A server that is killed during writes leaves a model of just the facts that it leaves.

use std::time::Duration;

use dlog_reasoner::{RdfFormat, Reasoner};
use fastrand::Rng;

use super::clubs::{facts, tbox};
use crate::support::generator::{answers, seeds};
use crate::support::process::{Client, Server};
use crate::support::{Kb, embedded, options, sql, turtle};

const KB: &str = "/v1/kbs/default";

/// None of them can contradict.
fn random_facts(rng: &mut Rng) -> String {
    let fact = |_| {
        let (person, hobby) = (rng.usize(..30), rng.choice(["chess", "golf", "darts"]).unwrap());
        match rng.u8(..8) {
            0 => format!(":{hobby} a :Sport{} .", rng.u8(..2)),
            1 => format!(":p{person} owl:sameAs :p{} .", (person + 10) % 30),
            2 => format!(":p{person} a :Fan{} .", rng.u8(..2)),
            _ => format!(":p{person} :likes :{hobby} ."),
        }
    };
    turtle(&(0..4).map(fact).collect::<String>())
}

/// `open` opens the store that a server with these `arguments` has in a folder.
fn survives_kills(arguments: &[&str], open: impl Fn(&std::path::Path) -> Reasoner) {
    let folder = tempfile::tempdir().unwrap();
    let queries =
        ["Fan(?x)", "Fan0(?x)", "Fan1(?x)", "Busy(?x)", "Person(?x)", "Woman(?x)", "Sport(?x)"].map(String::from);
    for seed in seeds(5) {
        let (server, mut rng) = (Server::start(folder.path(), arguments), Rng::with_seed(seed));
        for text in [tbox(), facts(3)] {
            assert_eq!(server.call("POST", &format!("{KB}/load"), text).status, 200);
        }
        let (url, delay) = (format!("{}{KB}", server.url), Duration::from_micros(rng.u64(..40_000)));
        let (wrote, has_written) = std::sync::mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut write = || {
                    let url = format!("{url}/{}", if rng.bool() { "load" } else { "retract" });
                    Client::new(None).send("POST", &url, &[], random_facts(&mut rng).as_bytes())
                };
                while let Ok(reply) = write() {
                    assert_eq!(reply.json()["consistent"], true, "{}", reply.text);
                    _ = wrote.send(());
                }
            });
            assert_eq!(has_written.iter().take(8).count(), 8);
            std::thread::sleep(delay);
            drop(server);
        });
        let (reasoner, mut text) = (open(folder.path()), Vec::new());
        reasoner.kb("default").export(&mut text, RdfFormat::Turtle).unwrap();
        // Without presaturation, the stored model is not used.
        let expected =
            answers(&Kb::from_text(embedded(), text), &queries, options(serde_json::json!({"presaturation": false})));
        assert!(expected.is_some());
        assert_eq!(answers(&reasoner.kb("default"), &queries, Default::default()), expected, "seed {seed}");
    }
}

#[test]
fn in_the_embedded_store() {
    survives_kills(&["--data", "store"], |folder| Reasoner::embedded(folder.join("store")).unwrap());
}

#[test]
fn in_postgres() {
    let url = sql::new_database("model_kills");
    survives_kills(&["--database-url", &url], |_| Reasoner::postgres(&url).unwrap());
}
