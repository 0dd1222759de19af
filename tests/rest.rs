//! The REST routes, on a real server.

use serde_json::json;

use crate::support::process::{Reply, Server};
use crate::support::{NAMESPACE, database_url, fresh_name, turtle};

#[track_caller]
fn assert_problem(reply: &Reply, status: u16, code: &str) {
    assert_eq!(
        (reply.status, reply.media_type.as_str(), &reply.json()["code"]),
        (status, "application/problem+json", &json!(code)),
        "{}",
        reply.text
    );
}

#[test]
fn a_knowledge_base_goes_from_creation_through_a_kill_to_removal() {
    let folder = tempfile::tempdir().unwrap();
    for store in [["--data", "store"], ["--database-url", database_url()]] {
        let (name, tom) = (fresh_name(), format!("{NAMESPACE}tom"));
        let (kb, server) = (format!("/v1/kbs/{name}"), Server::start(folder.path(), &store));
        assert_eq!([server.get("/health").status, server.get("/ready").status], [200, 200]);
        assert_eq!([server.call("PUT", &kb, "").status, server.call("PUT", &kb, "").status], [201, 200]);
        let loaded = server.call(
            "POST",
            &format!("{kb}/load"),
            turtle(":Cat rdfs:subClassOf :Pet . :tom a :Cat ; :name 'Tom'@en . :kit a :Cat ."),
        );
        assert_eq!((&loaded.json()["facts_added"], &loaded.json()["consistent"]), (&json!(3), &json!(true)));
        assert_eq!(server.call("POST", &format!("{kb}/retract"), turtle(":kit a :Cat .")).json()["facts_removed"], 1);
        drop(server);

        let server = Server::start(folder.path(), &store);
        assert!(server.get("/v1/kbs").json()["kbs"].as_array().unwrap().contains(&json!(name)));
        assert_eq!(
            server.get(&kb).json(),
            json!({"name": name, "version": 3, "axioms": 1, "facts": 2, "mapped": false, "unique_names": true, "consistent": true, "warnings": []})
        );
        let mut answer = server
            .call(
                "POST",
                &format!("{kb}/query"),
                r#"{"query": "Pet(?x), name(?x, ?n)", "options": {"orphan": "general"}}"#,
            )
            .json();
        assert!(answer["stats"].take()["rows_fetched"].as_u64() > Some(0));
        let literal = json!({"value": "Tom", "datatype": "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString", "language": "en"});
        assert_eq!(
            answer,
            json!({"variables": ["x", "n"], "rows": [[tom, literal]], "complete": true, "truncated": false, "warnings": [], "stats": null})
        );
        assert_eq!(server.get(&format!("{kb}/instances?class=Pet%20and%20Cat")).json()["rows"], json!([[tom]]));
        assert_eq!(server.get(&format!("{kb}/instances?class=Pet&individual=tom")).json()["rows"], json!([[]]));
        assert_eq!(
            server.get(&format!("{kb}/consistency")).json(),
            json!({"consistent": true, "complete": true, "warnings": []})
        );
        assert_eq!(
            server.call("POST", &format!("{kb}/explain"), r#"{"query": "Pet(tom)"}"#).json()["axioms"],
            json!(["Cat SubClassOf Pet"])
        );
        assert_eq!(
            server.get(&format!("{kb}/hierarchy")).json()["classes"]["nodes"][0]["parents"],
            json!([format!("{NAMESPACE}Pet")])
        );
        assert_eq!(server.get(&format!("{kb}/satisfiable?class=Cat%20and%20not%20Pet")).json()["holds"], false);
        assert_eq!(server.get(&format!("{kb}/subsumption?sub=Cat&super=Pet")).json()["holds"], true);
        assert!(server.get(&format!("{kb}/program")).text.contains("Pet(A) :- Cat(A)."));

        assert_eq!(
            server.call("PUT", &format!("{kb}/tbox"), turtle(":Cat rdfs:subClassOf :Hunter .")).json()["axioms_removed"],
            1
        );
        let (tbox, whole) = (server.get(&format!("{kb}/tbox")), server.get(&format!("{kb}/export")));
        assert!(
            tbox.text.contains(":Hunter")
                && !tbox.text.contains(":tom")
                && whole.text.contains(":tom")
                && whole.media_type.starts_with("text/turtle")
        );
        assert_eq!(server.call("DELETE", &kb, "").status, 204);
        assert_problem(&server.get(&format!("{kb}/export")), 404, "kb_not_found");
    }
}

#[test]
fn errors_are_problems_with_a_code_and_a_position() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &[]);
    let post = |route: &str, body: &str| server.call("POST", &format!("/v1/kbs/default/{route}"), body);
    assert_eq!(post("load", &turtle(":Cat owl:disjointWith :Dog . :tom a :Cat .")).status, 200);

    for (reply, code, line) in [
        (post("load", &turtle(":a a :B .\n:c :d")), "bad_document", 4),
        (post("query", r#"{"query": "Cat(?x),\nDog("}"#), "bad_query", 2),
        (post("query", r#"{"query": "Cow(?x)"}"#), "unknown_name", 1),
        (post("query", r#"{"query": "Cat(?x)", "options": {"tablng": false}}"#), "bad_request", 1),
    ] {
        assert_problem(&reply, 400, code);
        assert_eq!(reply.json()["line"], line, "{}", reply.text);
    }
    assert_problem(&post("query", r#"{"query": "Cat(?x)", "assume": [":kit a :Cat ."]}"#), 400, "bad_document");
    assert_problem(&post("query", r#"{"query": "Cat(?x)", "timeout_ms": 0}"#), 504, "timeout");
    assert_problem(&server.get("/v1/kbs/default/instances"), 400, "bad_request");
    assert_problem(&server.get("/v1/kbs/default/query"), 405, "method_not_allowed");
    assert_problem(&server.get("/v2"), 404, "route_not_found");
    assert_problem(&server.call("PUT", "/v1/kbs/a%20b", ""), 400, "bad_request");
    assert_problem(&server.call("POST", "/v1/kbs/other/load", turtle(":a a :B .")), 404, "kb_not_found");

    let clashing = post("load", &turtle(":tom a :Dog ."));
    assert_eq!((clashing.status, &clashing.json()["consistent"]), (200, &json!(false)));
    let refused = post("query", r#"{"query": "Cat(?x)"}"#);
    assert_problem(&refused, 409, "inconsistent");
    assert_eq!(refused.json()["clashes"][0]["axioms"], json!(["DisjointClasses: Cat, Dog"]));
}

#[test]
fn a_large_body_goes_in_and_comes_out_whole() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &[]);
    let triples: String =
        (0..60_000).map(|k| format!("<{NAMESPACE}p{k}> <{NAMESPACE}knows> <{NAMESPACE}p{}> .\n", k + 1)).collect();
    assert_eq!(server.call("POST", "/v1/kbs/default/load", &triples).json()["facts_added"], 60_000);
    assert!(server.get("/v1/kbs/default/export?format=ntriples").text == triples);
    // The first is sent as it is found, and the second once it is whole.
    for request in [json!({"query": "knows(?x, ?y)"}), json!({"query": "knows(?x, ?y)", "timeout_ms": 600_000})] {
        let reply = server.call("POST", "/v1/kbs/default/query", request.to_string()).json();
        let rows: std::collections::HashSet<_> = reply["rows"].as_array().unwrap().iter().collect();
        assert!(rows.len() == 60_000 && reply["complete"] == true && reply["variables"] == json!(["x", "y"]));
        assert!(rows.contains(&json!([format!("{NAMESPACE}p59999"), format!("{NAMESPACE}p60000")])));
    }
}

#[test]
fn a_timeout_is_an_error_reply_even_after_many_rows() {
    let (folder, kb) = (tempfile::tempdir().unwrap(), fresh_name());
    let server = Server::start(folder.path(), &["--database-url", database_url(), "--kb", &kb]);
    let cats: String = (0..3000).map(|k| format!(":p{k} a :Cat .")).collect();
    server.call("POST", &format!("/v1/kbs/{kb}/load"), turtle(&cats));
    let endless = r#"{"query": "Cat(?x), Cat(?y), Cat(?z)", "timeout_ms": 500}"#;
    assert_problem(&server.call("POST", &format!("/v1/kbs/{kb}/query"), endless), 504, "timeout");
    assert_eq!(server.call("DELETE", &format!("/v1/kbs/{kb}"), "").status, 204);
}

#[test]
fn the_server_answers_while_it_reasons() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &[]);
    let edges: String = (0..900).map(|k| format!(":p{} :met :p{} .", k / 30, k % 30)).collect();
    server.call(
        "POST",
        "/v1/kbs/default/load",
        turtle(&format!(
            "[ owl:onProperty :met ; owl:someValuesFrom :Ill ] rdfs:subClassOf :Ill . :z a :Ill . {edges}"
        )),
    );
    // Without these three, every path through the clique is walked, which never ends.
    let endless = r#"{"query": "Ill(p0)", "timeout_ms": 4000, "options": {"tabling": false, "sat_fallback": false, "pushdown": false}}"#;
    std::thread::scope(|scope| {
        let busy: Vec<_> = (0..std::thread::available_parallelism().unwrap().get())
            .map(|_| scope.spawn(|| server.call("POST", "/v1/kbs/default/query", endless)))
            .collect();
        assert!(
            (0..20).all(|_| server.get("/health").status == 200) && busy.iter().all(|request| !request.is_finished())
        );
        busy.into_iter().for_each(|request| assert_problem(&request.join().unwrap(), 504, "timeout"));
    });
}
