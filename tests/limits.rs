//! What a request may take, and how it is refused. `--nocapture` shows how soon.
#![expect(clippy::print_stderr, reason = "times are reported, and not asserted")]

use std::time::{Duration, Instant};

use serde_json::json;

use crate::reading::{gzipped, nested};
use crate::support::process::{Client, Server, eventually};
use crate::support::{functional, sql, turtle};

const KB: &str = "/v1/kbs/default";

/// A query on it never ends, and takes little memory.
pub const ENDLESS: &str =
    "query=SELECT (COUNT(*) AS ?n) { ?a a :Cat . {?b a :Cat} UNION {} {?c a :Cat} UNION {} {?d a :Cat} UNION {} }";

pub fn cats(count: usize) -> String {
    turtle(&(0..count).map(|k| format!(":c{k} a :Cat .")).collect::<String>())
}

#[test]
fn bombs_are_refused_within_a_gigabyte() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start_within(1 << 20, folder.path());
    server.call("POST", &format!("{KB}/load"), turtle(":tom a :Cat ; :knows :kit ."));
    let deep = |open: &str, inner: &str, close: &str| [&open.repeat(100_000), inner, &close.repeat(100_000)].concat();
    let query = |text: String| json!({"query": text}).to_string().into_bytes();
    let goal = |text: String| json!({"goal": text}).to_string().into_bytes();
    let entities: String =
        (1..10).map(|k| format!("<!ENTITY e{k} \"{}\">", format!("&e{};", k - 1).repeat(10))).collect();
    let rdf = "xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'";
    let entity_bomb = format!(
        "<!DOCTYPE r [<!ENTITY e0 \"boom\">{entities}]><rdf:RDF {rdf}><rdf:Description rdf:about='&e9;'/></rdf:RDF>"
    );
    let owl = "xmlns:owl='http://www.w3.org/2002/07/owl#'";
    let rdf_xml = format!(
        "<rdf:RDF {rdf} {owl}>{}</rdf:RDF>",
        deep("<owl:Class><owl:complementOf>", "<owl:Class rdf:about='urn:a'/>", "</owl:complementOf></owl:Class>")
    );
    let mut bombs: Vec<(&str, Vec<u8>, &str)> =
        nested(100_000).into_iter().chain([rdf_xml]).map(|text| ("load", text.into_bytes(), "nested")).collect();
    bombs.extend([
        ("load", entity_bomb.into_bytes(), "entities"),
        ("load", gzipped(&[b' '; 1 << 20]).repeat(2000), "unzips"),
        ("load", gzipped("<urn:a> <urn:p> <urn:b> .\n".repeat(40_000).as_bytes()).repeat(1000), "unzips"),
        ("load", functional("SubClassOf(:A ObjectMinCardinality(99999999999 :r))").into_bytes(), "cardinality"),
        (
            "load",
            turtle(":A rdfs:subClassOf [ owl:onProperty :r ; owl:minCardinality 99999999999 ] .").into_bytes(),
            "cardinality",
        ),
        ("query", query(deep("(not ", "Cat", ")") + "(?x)"), "nested"),
        ("query", query("(knows min 99999999999 Cat)(?x)".into()), "99999999999"),
        ("query", format!("{{\"query\": {}}}", deep("[", "", "]")).into_bytes(), "JSON"),
        ("sparql", format!("query=ASK{}", deep("{", "", "}")).into_bytes(), "nest"),
        ("rules/n3/query", goal(deep("(", "1", ")") + " a 1"), "nest"),
        ("rules/n3/query", goal(deep("{ 1 1 ", "1", "}") + " a 1"), "nest"),
        ("rules/bousi/query", goal(deep("f(", "1", ")")), "nest"),
        ("rules/bousi/query", goal(deep("\\+ ", "p", "")), "nest"),
        ("rules/bousi/query", goal(deep("", "X is 1", "+1")), "deep"),
        ("rules/felis/query", goal(deep("(", "a", ")")), "nest"),
    ]);
    for notation in ["n3", "bousi", "felis"] {
        server.call("PUT", &format!("{KB}/rules/{notation}?notation={notation}"), "");
    }
    for (route, body, word) in bombs {
        let (started, reply) = (Instant::now(), server.call("POST", &format!("{KB}/{route}"), &body));
        assert!(reply.status == 400 && reply.text.contains(word), "{word}: {:.300}", reply.text);
        eprintln!("{:?} for {} bytes: {:.90}", started.elapsed(), body.len(), reply.json()["detail"].as_str().unwrap());
    }
    assert_eq!(server.get(KB).json()["facts"], 2);
}

#[test]
fn each_limit_can_be_set() {
    let folder = tempfile::tempdir().unwrap();
    let limits = "--max-body 1 --max-query 1 --max-nesting 3 --max-entity-ratio 0 --max-gzip-ratio 100000 --max-time 2 --max-memory 64";
    let server = Server::start(folder.path(), &Vec::from_iter(limits.split(' ')));
    let post = |route: &str, body: Vec<u8>| {
        let reply = server.call("POST", &format!("{KB}/{route}"), body);
        (reply.status, reply.json()["detail"].as_str().unwrap_or_default().to_owned())
    };
    assert_eq!(post("load", cats(3000).into()).0, 200);
    let padded = |length: usize| (cats(1) + &" ".repeat(length)).into_bytes();
    let entities = format!("<!DOCTYPE r [<!ENTITY e \"{}\">]><tells>{}</tells>", " ".repeat(100_000), "&e;".repeat(11));
    for (route, body, status, words) in [
        ("load", padded(16 << 20), 413, "1048576 bytes"),
        ("load", gzipped(&padded(1 << 20)), 400, "1048576 bytes"),
        ("load", nested(5)[0].clone().into(), 400, "more than 3 deep"),
        ("load", entities.into(), 400, "entities"),
        ("query", padded(1024), 413, "limit"),
        ("sparql", ENDLESS.into(), 504, "time limit"),
        (
            "sparql",
            format!("query=SELECT (COUNT(*) AS ?n) {{ {} }}", "{} UNION {} ".repeat(60)).into(),
            504,
            "time limit",
        ),
        ("query", br#"{"query": "Cat(?x), Cat(?y), Cat(?z)"}"#.into(), 422, "64 MiB"),
    ] {
        let refusal = post(route, body);
        assert!(refusal.0 == status && refusal.1.contains(words), "{words}: {refusal:?}");
    }
    assert_eq!(post("query", br#"{"query": "Cat(?x)"}"#.into()).0, 200);
}

#[test]
fn a_client_that_goes_away_frees_its_place_and_ends_its_statement() {
    let (url, folder) = (sql::new_database("gone"), tempfile::tempdir().unwrap());
    let server = Server::start(folder.path(), &["--database-url", &url, "--max-requests", "1"]);
    let mapping = "@prefix rr: <http://www.w3.org/ns/r2rml#> . [] rr:logicalTable [ rr:sqlQuery 'SELECT 1 AS n FROM pg_sleep(600)' ] ;
        rr:subjectMap [ rr:template 'urn:{n}' ; rr:class <urn:Slow> ] .";
    assert_eq!(server.call("PUT", &format!("{KB}/mapping"), mapping).status, 200);
    let sleepers = || {
        sql::text(
            &url,
            "SELECT count(*)::text FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()",
        )
    };
    let path = format!("{KB}/instances?class=Slow");
    let mut client = std::net::TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    std::io::Write::write_all(&mut client, format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n").as_bytes())
        .unwrap();
    eventually(|| sleepers() == "1");
    let refused = server.get(KB);
    assert_eq!(
        (refused.status, &refused.json()["code"], server.get("/ready").status),
        (503, &json!("overloaded"), 200)
    );
    assert!(refused.headers.contains_key("retry-after"));
    drop(client);
    eventually(|| sleepers() == "0" && server.get(KB).status == 200);

    let late = Client::new(Some(Duration::from_secs(120))).send(
        "GET",
        &format!("{}{path}&timeout_ms=500", server.url),
        &[],
        b"",
    );
    assert_eq!(late.unwrap().status, 504);
    eventually(|| sleepers() == "0");
}

#[test]
fn a_query_whose_body_stalls_gives_up_its_place() {
    use std::io::{BufRead, BufReader, Write};
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &["--max-requests", "1", "--max-time", "1"]);
    for route in ["query", "sparql", "explain"] {
        let mut client = std::net::TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
        write!(client, "POST /v1/kbs/default/{route} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{{")
            .unwrap();
        let status = BufReader::new(&client).lines().next().unwrap().unwrap();
        assert!(status.contains("408"), "{route}: {status}");
        assert_eq!(server.get("/v1/kbs/default").status, 200);
    }
}
