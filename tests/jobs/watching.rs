use serde_json::json;

use super::Desk;
use crate::support::process::{Server, eventually};
use crate::support::turtle;

fn count(server: &Server) -> usize {
    server.get("/v1/kbs/default/instances?class=Pet").json()["rows"].as_array().unwrap().len()
}

#[test]
fn a_server_says_what_was_stored_before_or_serves_just_the_files() {
    let desk = Desk::with(&[("before.ttl", &turtle(":a a :Pet . :b a :Pet .")), ("after.ttl", &turtle(":a a :Pet ."))]);
    assert!(!Server::start(desk.path(), &["before.ttl"]).log().contains("already"));
    let server = Server::start(desk.path(), &["after.ttl"]);
    assert!(
        server.log().contains("default already had 0 axioms and 2 facts stored in dlog-data") && count(&server) == 2,
        "{}",
        server.log()
    );
    assert_eq!(count(&Server::start(desk.path(), &["after.ttl", "--watch"])), 1);
}

#[test]
fn changes_are_followed_and_an_error_leaves_the_last_good_version() {
    let main = |facts: &str| turtle(&format!("<urn:main> owl:imports <urn:more> . {facts}"));
    let more = |axioms: &str| turtle(&format!("<urn:more> a owl:Ontology . {axioms}"));
    let desk = Desk::with(&[("main.ttl", &main(":a a :Pet . :b a :Cat .")), ("more.ttl", &more(""))]);
    let server = Server::start(desk.path(), &["main.ttl", "--watch"]);
    let error = || server.get("/v1/kbs/default/files").json()["error"].take();
    desk.put("more.ttl", more(":Cat rdfs:subClassOf :Pet ."));
    eventually(|| count(&server) == 2);

    desk.put("main.ttl", main(":a a"));
    eventually(|| error().as_str().is_some_and(|error| error.starts_with("main.ttl:")));
    assert_eq!(count(&server), 2);

    desk.put("main.ttl", main(":c a :Cat ."));
    eventually(|| count(&server) == 1 && error() == json!(null));
    assert!(!desk.path().join("dlog-data").exists());
}
