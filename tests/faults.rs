//! Kills, outages, and many clients at once. `--nocapture` shows what each test saw.
#![expect(clippy::print_stderr, reason = "times are reported, and not asserted")]

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::process::{Client, Server, eventually};
use crate::support::proxy::Proxy;
use crate::support::sql::{self, Postgres};
use crate::support::{NAMESPACE, setting, turtle};

const KB: &str = "/v1/kbs/default";

fn rows(server: &Server, query: &str) -> Vec<Value> {
    let reply = server.call("POST", &format!("{KB}/query"), json!({"query": query}).to_string());
    reply.json()["rows"].as_array().unwrap_or_else(|| panic!("{}", reply.text)).clone()
}

/// How often each number stands first in a row.
fn tally(rows: &[Value]) -> BTreeMap<u64, u64> {
    let mut counts = BTreeMap::new();
    rows.iter().for_each(|row| *counts.entry(row[0]["value"].as_str().unwrap().parse().unwrap()).or_default() += 1);
    counts
}

/// Each write has an axiom and some facts, and the query finds a fact only with its axiom.
fn survives_kills(store: &[&str]) {
    let (folder, mut acknowledged, mut next) = (tempfile::tempdir().unwrap(), BTreeSet::new(), 0);
    let (size, kills, mut unacknowledged) =
        (|batch: u64| if batch.is_multiple_of(20) { 400 } else { 10 }, setting("DLOG_TEST_KILLS", 8), 0);
    for round in 0..=kills {
        let server = Server::start(folder.path(), store);
        if round > 0 {
            let found = tally(&rows(&server, "q(?n, ?x) :- Written(?x), batch(?x, ?n)"));
            assert!(found.iter().all(|(&batch, &count)| count == size(batch)), "a write is there in part: {found:?}");
            assert!(acknowledged.iter().all(|batch| found.contains_key(batch)), "an acknowledged write is lost");
            let described = server.get(KB).json();
            assert_eq!(
                described["facts"].as_u64().unwrap(),
                2 * found
                    .keys()
                    .take(described["axioms"].as_u64().unwrap() as usize)
                    .map(|&batch| size(batch))
                    .sum::<u64>()
            );
            unacknowledged = found.len() - acknowledged.len();
        }
        let (url, (started, has_started)) = (format!("{}{KB}/load", server.url), std::sync::mpsc::channel());
        std::thread::scope(|scope| {
            scope.spawn(|| {
                loop {
                    next += 1;
                    let facts: String =
                        (0..size(next)).map(|k| format!(":x{next}_{k} a :C{next} ; :batch {next} .")).collect();
                    let document = turtle(&format!(":C{next} rdfs:subClassOf :Written . {facts}"));
                    let Ok(reply) = Client::new(None).send("POST", &url, &[], document.as_bytes()) else { break };
                    assert_eq!(reply.status, 200, "{}", reply.text);
                    acknowledged.insert(next);
                    _ = started.send(());
                }
            });
            has_started.recv_timeout(Duration::from_secs(120)).unwrap();
            std::thread::sleep(Duration::from_micros(fastrand::u64(..40_000)));
            drop(server);
        });
    }
    eprintln!("{kills} kills: {} writes acknowledged and kept; {unacknowledged} more kept whole", acknowledged.len());
}

#[test]
fn kills_lose_no_write_of_the_embedded_store() {
    survives_kills(&[]);
}

#[test]
fn kills_lose_no_write_to_postgres() {
    survives_kills(&["--database-url", &sql::new_database("kills")]);
}

#[test]
fn an_outage_gives_503_and_then_passes() {
    let (mut database, folder) = (Postgres::start().unwrap(), tempfile::tempdir().unwrap());
    let network = Proxy::to(&database);
    let [server, other] =
        [&network.url, &database.url].map(|url| Server::start(folder.path(), &["--database-url", url]));
    let load = |server: &Server, body: &str| server.call("POST", &format!("{KB}/load"), turtle(body)).status;
    let is_refused = |what: &str| {
        for path in [&format!("{KB}/instances?class=Pet"), "/ready", KB] {
            let (started, reply) = (Instant::now(), server.get(path));
            assert_eq!((reply.status, &reply.json()["code"]), (503, &json!("unavailable")), "{what}: {}", reply.text);
            eprintln!("{what}: 503 for {path} after {:?}", started.elapsed());
        }
        assert_eq!((load(&server, ":never a :Cat ."), server.get("/health").status), (503, 200));
    };
    let pets = || {
        eventually(|| server.get("/ready").status == 200);
        rows(&server, "Pet(?x)").len()
    };
    assert_eq!((load(&server, ":Cat rdfs:subClassOf :Pet . :tom a :Cat . :rex a :Dog ."), pets()), (200, 1));

    database.run("pg_ctl -D data -m immediate stop");
    is_refused("stopped");
    database.run("pg_ctl -D data -l log restart");
    assert_eq!(pets(), 1);

    network.is_cut.store(true, Ordering::Relaxed);
    assert_eq!(load(&other, ":Dog rdfs:subClassOf :Pet ."), 200);
    is_refused("cut off");
    network.is_cut.store(false, Ordering::Relaxed);
    assert_eq!(pets(), 2);

    // A write that waits for a lock is slow, and not cut off; until it is.
    let sleepers = "SELECT count(*)::text FROM pg_stat_activity WHERE wait_event = ";
    std::thread::scope(|scope| {
        scope.spawn(|| sql::execute(&database.url, "DO $$ BEGIN PERFORM FROM dlog.kb FOR UPDATE; PERFORM pg_sleep(600); EXCEPTION WHEN query_canceled THEN END $$"));
        eventually(|| sql::text(&database.url, &format!("{sleepers}'PgSleep'")) == "1");
        let waiting = scope.spawn(|| load(&server, ":never a :Cat ."));
        eventually(|| {
            sql::text(&database.url, &format!("{sleepers}'transactionid' AND now() - query_start > '2.5 s'")) == "1"
        });
        network.is_cut.store(true, Ordering::Relaxed);
        let status = waiting.join();
        sql::execute(&database.url, "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
        assert_eq!(status.unwrap(), 503);
    });
    network.is_cut.store(false, Ordering::Relaxed);
    assert_eq!(pets(), 2);
}

/// Each client loads and retracts a batch of its own in turn, so the versions tell every committed state.
#[test]
fn many_clients_of_two_servers_see_committed_versions_only() {
    const CLIENTS: u64 = 64;
    let (url, folder, seconds) =
        (sql::new_database("clients"), tempfile::tempdir().unwrap(), setting("DLOG_TEST_SECONDS", 3));
    let servers = [(); 2].map(|()| Server::start(folder.path(), &["--database-url", &url]));
    let schema = turtle(
        "[ owl:onProperty :has ; owl:someValuesFrom :Part ] rdfs:subClassOf :Whole . :w :has :p ; :owner 99 . :p a :Part .",
    );
    let first = servers[0].call("POST", &format!("{KB}/load"), schema).json()["version"].as_u64().unwrap();
    let (writes, answers, newest) = (Mutex::new(BTreeMap::new()), Mutex::new(Vec::new()), AtomicU64::new(first));
    let (overloads, end) = (AtomicU64::new(0), Instant::now() + Duration::from_secs(seconds));
    let work = |own: u64| {
        let (client, mut is_loaded) = (Client::new(None), false);
        let batch = turtle(
            &(0..3)
                .map(|k| format!(":w{own}_{k} :has :p{own}_{k} ; :owner {own} . :p{own}_{k} a :Part ."))
                .collect::<String>(),
        );
        let query = json!({"query": "q(?n, ?x) :- Whole(?x), owner(?x, ?n)", "options": {"cache": false}}).to_string();
        while Instant::now() < end {
            let (is_write, floor, started) = (fastrand::u8(..10) == 0, newest.load(Ordering::SeqCst), Instant::now());
            let (route, body) = if !is_write {
                ("query", &query)
            } else if is_loaded {
                ("retract", &batch)
            } else {
                ("load", &batch)
            };
            let reply = client
                .send("POST", &format!("{}{KB}/{route}", servers[fastrand::usize(..2)].url), &[], body.as_bytes())
                .unwrap();
            let (elapsed, body) = (started.elapsed(), reply.json());
            match body["version"].as_u64() {
                _ if body["code"] == "overloaded" => _ = overloads.fetch_add(1, Ordering::Relaxed),
                _ if reply.status != 200 => panic!("{}", reply.text),
                Some(version) => {
                    is_loaded = !is_loaded;
                    assert_eq!(writes.lock().unwrap().insert(version, own), None);
                    newest.fetch_max(version, Ordering::SeqCst);
                }
                None => {
                    let mut owners = tally(body["rows"].as_array().unwrap());
                    assert!(owners.remove(&99) == Some(1) && owners.values().all(|&count| count == 3), "{owners:?}");
                    answers.lock().unwrap().push((
                        elapsed,
                        floor,
                        owners.keys().fold(0_u64, |set, owner| set | 1 << owner),
                    ));
                }
            }
        }
    };
    let mut memory = Vec::new();
    std::thread::scope(|scope| {
        (0..CLIENTS).for_each(|own| _ = scope.spawn(move || work(own)));
        for _ in 0..4 {
            std::thread::sleep(Duration::from_secs(seconds) / 4);
            memory.push(
                servers.iter().filter_map(|server| server.metric("process_resident_memory_bytes")).sum::<f64>() as u64
                    >> 20,
            );
        }
    });
    let (writes, mut answers) = (writes.into_inner().unwrap(), answers.into_inner().unwrap());
    assert!(
        writes.keys().copied().eq(first + 1..=first + writes.len() as u64) && !writes.is_empty() && !answers.is_empty()
    );
    let (mut state, mut last_version_with) = (0, BTreeMap::from([(0, first)]));
    for (&version, owner) in &writes {
        state ^= 1 << owner;
        last_version_with.insert(state, version);
    }
    assert!(
        answers.iter().all(|(_, floor, state)| last_version_with.get(state) >= Some(floor)),
        "an answer is stale, or of no version"
    );
    // The caches and the pools have filled by half time, if the run is long.
    assert!(seconds < 60 || memory[3] <= memory[1] + memory[1] / 5, "{memory:?}");
    answers.sort();
    eprintln!(
        "{} queries and {} writes a second; p99 of queries {:?}; {overloads:?} overloads; MiB of both servers by quarter {memory:?}",
        answers.len() as u64 / seconds,
        writes.len() as u64 / seconds,
        answers[answers.len() * 99 / 100].0
    );
}

#[test]
fn servers_that_start_together_migrate_once() {
    let (url, folder) = (sql::new_database("together"), tempfile::tempdir().unwrap());
    let servers = std::thread::scope(|scope| {
        [(); 4]
            .map(|()| scope.spawn(|| Server::start(folder.path(), &["--database-url", &url])))
            .map(|start| start.join().unwrap())
    });
    assert!(servers.iter().all(|server| server.get("/v1/kbs").json()["kbs"] == json!(["default"])));
    assert_eq!(sql::text(&url, "SELECT count(*)::text FROM pg_tables WHERE schemaname = 'public'"), "0");
}

#[test]
fn a_standby_serves_reads_unless_it_lags_behind_what_is_asked() {
    let (mut database, folder) = (Postgres::start().unwrap(), tempfile::tempdir().unwrap());
    let standby = database.start_standby();
    let server = Server::start(folder.path(), &["--database-url", &database.url, "--standby-url", &standby]);
    let load = |name: &str| {
        server.call("POST", &format!("{KB}/load"), turtle(&format!(":{name} a :Cat ."))).json()["version"].to_string()
    };
    let cats = |version: &str| {
        server.call_with("GET", &format!("{KB}/instances?class=Cat"), &[("dlog-min-version", version)], "").json()
    };
    let version = load("tom");
    let replayed = format!(
        "SELECT (pg_last_wal_replay_lsn() >= '{}')::text",
        sql::text(&database.url, "SELECT pg_current_wal_lsn()::text")
    );
    eventually(|| sql::text(&standby, &replayed) == "true");
    sql::execute(&standby, "SELECT pg_wal_replay_pause()");
    eventually(|| sql::text(&standby, "SELECT pg_get_wal_replay_pause_state()") == "paused");
    let next = load("kit");
    assert_eq!(cats(&version)["rows"], json!([[format!("{NAMESPACE}tom")]]));
    let count = |version: &str| cats(version)["rows"].as_array().unwrap().len();
    assert_eq!((count(&next), count("latest"), &cats("99")["status"]), (2, 2, &json!(400)));
    database.run("pg_ctl -D standby -m immediate stop");
    assert_eq!(count("0"), 2);
}
