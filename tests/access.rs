//! Tokens, and pages of other origins.

use crate::support::process::{Server, dlog};
use crate::support::turtle;

const KB: &str = "/v1/kbs/default";

#[test]
fn each_token_opens_its_own_routes() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &["--read-token", "r", "--write-token", "w", "--admin-token", "a"]);
    let facts = turtle(":tom a :Cat .");
    let tell = "<tells><instanceof><individual name='a'/><catom name='A'/></instanceof></tells>";
    // Each with the place of the first token that opens it.
    let requests = [
        ("GET", "/health".to_owned(), "", 0),
        ("GET", "/ready".to_owned(), "", 0),
        ("GET", "/".to_owned(), "", 0),
        ("GET", "/v1/kbs".to_owned(), "", 1),
        ("GET", format!("{KB}/export"), "", 1),
        ("POST", format!("{KB}/query"), r#"{"query": "Thing(?x)"}"#, 1),
        ("POST", format!("{KB}/sparql"), "query=ASK{}", 1),
        ("POST", "/".to_owned(), "<asks><allIndividuals id='q'/></asks>", 1),
        ("POST", format!("{KB}/load"), &facts, 2),
        ("POST", format!("{KB}/retract"), &facts, 2),
        ("POST", format!("{KB}/data?default"), &facts, 2),
        ("PUT", format!("{KB}/tbox"), &facts, 2),
        ("POST", format!("{KB}/sparql"), "update=INSERT DATA{}", 2),
        ("POST", "/dig".to_owned(), tell, 2),
        ("POST", "/".to_owned(), "<newKB/>", 2),
        ("POST", "/".to_owned(), "<clearKB/>", 2),
        ("DELETE", format!("{KB}/mapping"), "", 3),
    ];
    for (method, path, body, least) in requests {
        for (place, credentials) in
            [None, Some("Bearer r"), Some("Basic eDp3"), Some("bearer a")].into_iter().enumerate()
        {
            let headers = Vec::from_iter(credentials.map(|value| ("authorization", value)));
            let expected = if place >= least {
                200
            } else if place == 0 {
                401
            } else {
                403
            };
            assert_eq!(
                server.call_with(method, &path, &headers, body).status,
                expected,
                "{method} {path} {body} {credentials:?}"
            );
        }
    }
    let refused = server.call_with("GET", "/v1/kbs", &[("authorization", "Bearer rr")], "");
    assert_eq!((refused.status, refused.headers.get_all("www-authenticate").iter().count()), (401, 2));
    for (path, item) in server.get("/openapi.json").json()["paths"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(path, _)| !["/health", "/ready"].contains(&path.as_str()))
    {
        for method in item.as_object().unwrap().keys().filter(|key| *key != "parameters") {
            assert_eq!(
                server.call(&method.to_uppercase(), &path.replace(['{', '}'], ""), "").status,
                401,
                "{method} {path}"
            );
        }
    }
}

#[test]
fn a_page_of_another_origin_has_to_be_allowed_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(
        folder.path(),
        &["--allow-origin", "https://app.example.org", "--allow-host", "dlog.example.org"],
    );
    let load =
        |headers: &[(&str, &str)]| server.call_with("POST", &format!("{KB}/load"), headers, turtle(":tom a :Cat ."));
    for headers in [[("origin", "https://other.example.org")], [("origin", "null")], [("sec-fetch-site", "same-site")]]
    {
        assert_eq!(
            (load(&headers).status, server.call_with("GET", KB, &headers, "").status),
            (403, 403),
            "{headers:?}"
        );
    }
    // A name that was made to lead here.
    assert_eq!(load(&[("host", "other.example.org"), ("origin", "http://other.example.org")]).status, 401);
    assert_eq!(server.get(KB).json()["facts"], 0);
    assert_eq!((load(&[("origin", &server.url)]).status, load(&[("host", "dlog.example.org:80")]).status), (200, 200));
    let allowed = [("origin", "https://app.example.org"), ("sec-fetch-site", "cross-site")];
    assert_eq!(load(&allowed).headers["access-control-allow-origin"], allowed[0].1);
    assert_eq!(server.call_with("OPTIONS", KB, &allowed, "").status, 204);
}

#[test]
fn serving_a_network_without_a_token_has_to_be_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let run = dlog(folder.path(), &["serve", "--listen", "0.0.0.0:0"]);
    assert!(run.status == 2 && run.err.contains("--allow-anonymous"), "{}", run.err);
    let server = Server::start(folder.path(), &["--allow-anonymous=read", "--write-token", "w"]);
    assert_eq!((server.get(KB).status, server.call("DELETE", KB, "").status), (200, 401));
    drop(server);
    let server = Server::start(folder.path(), &["--allow-anonymous"]);
    assert_eq!(
        (server.call("DELETE", &format!("{KB}/mapping"), "").status, server.call("DELETE", KB, "").status),
        (401, 204)
    );
}

#[test]
fn a_host_that_does_not_parse_is_not_taken_for_our_own() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &[]);
    let status = |host: &str| server.call_with("GET", "/v1/kbs", &[("host", host)], "").status;
    assert_eq!(["localhost:1", "[::1]:1", "127.0.0.1"].map(status), [200; 3]);
    assert_eq!(
        ["a.example", "a{b.example:1", "a`b.example", "a\"b.example", "a.example@localhost"].map(status),
        [401; 5]
    );
}
