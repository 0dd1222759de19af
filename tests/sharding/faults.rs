//! Writes that move a fact between shards, with readers beside them, while processes are killed.
#![expect(clippy::print_stderr, reason = "the counts are reported")]

use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use crate::support::process::{Client, Reply, Server, eventually, shell};
use crate::support::shards::{sharded, sharded_url};
use crate::support::{Kb, setting, turtle};

/// So many more facts come with each move.
const PARTS: u64 = 12;

/// A token goes from `:p0` to `:p1` and so on. Each of those lies in a shard of its own, by and large.
#[derive(Default)]
struct Relay {
    url: RwLock<String>,
    is_over: AtomicBool,
    /// The last place that a write has been acknowledged for.
    acknowledged: AtomicU64,
    writes: AtomicU64,
    reads: AtomicU64,
    refusals: AtomicU64,
}

impl Relay {
    /// `None` if the server is gone, or says that it cannot serve now.
    fn send(&self, media_type: &str, text: &str) -> Option<Reply> {
        let (url, headers) = (self.url.read().unwrap().clone(), [("content-type", media_type), ("accept", "text/csv")]);
        let reply =
            Client::new(None).send("POST", &url, &headers, text.as_bytes()).ok().filter(|reply| reply.status != 503);
        match &reply {
            Some(reply) => assert!(reply.status < 300, "{}", reply.text),
            None => {
                self.refusals.fetch_add(1, SeqCst);
                std::thread::sleep(Duration::from_millis(20));
            }
        }
        reply
    }

    /// Where the token is. One request sees it there alone, by either end of the fact, and sees the parts of just so many moves.
    fn read(&self) -> Option<u64> {
        let acknowledged = self.acknowledged.load(SeqCst);
        let query = "SELECT ?by_object ?by_subject ?parts {
            { SELECT ?by_object { ?by_object :has :token } } { SELECT ?by_subject { ?by_subject :has ?any } }
            { SELECT (COUNT(*) AS ?parts) { ?part :of ?move } } }";
        let text = self.send("application/sparql-query", query)?.text;
        let [_, row] = text.lines().collect::<Vec<_>>()[..] else { panic!("both or neither: {text}") };
        let numbers: Vec<u64> = row.split(',').map(|cell| cell.rsplit("#p").next().unwrap().parse().unwrap()).collect();
        assert_eq!(numbers, [numbers[0], numbers[0], PARTS * numbers[0]], "a write is there in part");
        assert!(numbers[0] >= acknowledged, "the move to {acknowledged} is lost: {row}");
        self.reads.fetch_add(1, SeqCst);
        Some(numbers[0])
    }

    /// It does nothing if a write that seemed to fail has moved the token meanwhile.
    fn write(&self, from: u64) -> Option<u64> {
        let to = from + 1;
        let parts: String = (0..PARTS).map(|part| format!(":x{to}_{part} :of :move{to} .")).collect();
        let update =
            format!("DELETE {{ :p{from} :has ?t }} INSERT {{ :p{to} :has ?t . {parts} }} WHERE {{ :p{from} :has ?t }}");
        self.send("application/sparql-update", &update)?;
        self.acknowledged.store(to, SeqCst);
        self.writes.fetch_add(1, SeqCst);
        Some(to)
    }

    /// Repeats `work` until the test is over. Its failure ends the test.
    fn repeat(&self, mut work: impl FnMut()) {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            while !self.is_over.load(SeqCst) {
                work();
            }
        }));
        self.is_over.store(true, SeqCst);
        outcome.unwrap();
    }

    fn await_service(&self) {
        let [writes, reads] = [&self.writes, &self.reads].map(|count| count.load(SeqCst));
        eventually(|| {
            self.is_over.load(SeqCst) || self.writes.load(SeqCst) > writes + 5 && self.reads.load(SeqCst) > reads + 5
        });
    }
}

/// `DLOG_TEST_CITUS_CRASH` is a command that kills a node and starts it again. Two kills in three are then left to it.
#[test]
fn kills_lose_no_write_and_no_reader_sees_half_of_one() {
    let (kb, folder) = (Kb::from_text(sharded(), turtle(":p0 :has :token .")), tempfile::tempdir().unwrap());
    let (relay, crash) = (Relay::default(), std::env::var("DLOG_TEST_CITUS_CRASH").ok());
    let start = || {
        let server = Server::start(folder.path(), &["--database-url", sharded_url(), "--kb", &kb.name]);
        *relay.url.write().unwrap() = format!("{}/v1/kbs/{}/sparql", server.url, kb.name);
        server
    };
    let (mut server, mut kills) = (Some(start()), 0);
    std::thread::scope(|scope| {
        let mut place = None;
        let relay = &relay;
        scope.spawn(move || relay.repeat(|| place = place.map_or_else(|| relay.read(), |from| relay.write(from))));
        for _ in 0..2 {
            scope.spawn(|| relay.repeat(|| _ = relay.read()));
        }
        relay.repeat(|| {
            relay.await_service();
            if kills == setting("DLOG_TEST_KILLS", 6) {
                return relay.is_over.store(true, SeqCst);
            }
            std::thread::sleep(Duration::from_micros(fastrand::u64(..40_000)));
            match crash.as_ref().filter(|_| kills % 3 > 0) {
                Some(command) => assert!(shell(folder.path(), command).status().unwrap().success()),
                None => {
                    drop(server.take());
                    server = Some(start());
                }
            }
            kills += 1;
        });
    });
    let Relay { writes, reads, refusals, .. } = relay;
    eprintln!("{kills} kills: {writes:?} writes acknowledged, {reads:?} reads right, {refusals:?} requests refused");
}
