//! Logs, metrics, shutdown, and what else an operator relies on.

use serde_json::Value;

use crate::limits::{ENDLESS, cats};
use crate::support::process::{Client, Server, dlog, eventually};
use crate::support::{database_url, fresh_name, turtle};

const KB: &str = "/v1/kbs/default";

#[test]
fn logs_are_json_with_request_ids_and_without_secrets() {
    let (folder, url) = (tempfile::tempdir().unwrap(), database_url());
    let url = format!("{url}{}sslpassword=secret", if url.contains('?') { '&' } else { '?' });
    let arguments =
        ["--log-format", "json", "--database-url", &url, "--kb", &fresh_name(), "--read-token", "secret-token"];
    let server = Server::start(folder.path(), &arguments);
    let headers = [("authorization", "Bearer secret-token"), ("x-request-id", "mine-1")];
    assert_eq!(server.call_with("GET", "/v1/kbs?token=secret", &headers, "").headers["x-request-id"], "mine-1");
    let refused =
        server.call_with("GET", "/v1/kbs", &[("authorization", "Bearer secret-guess"), ("x-request-id", "no\"id")], "");
    let id = refused.headers["x-request-id"].to_str().unwrap();
    eventually(|| server.log().contains(id));
    let lines: Vec<Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let status = |id: &str| lines.iter().find(|line| line["span"]["id"] == id).map(|line| line["status"].to_string());
    assert_eq!([status("mine-1"), status(id)], ["200", "401"].map(|status| Some(status.to_owned())));
    assert!(!server.log().contains("secret") && !refused.text.contains("secret"), "{}", server.log());
    for bad in ["postgres://me:secret@/nowhere:x", "mysql://me:secret@localhost/db"] {
        for flag in ["--database-url", "--source"] {
            let run = dlog(folder.path(), &["mapping", "init", flag, bad]);
            assert!(run.status > 0 && !run.err.contains("secret"), "{}", run.err);
        }
    }
}

#[test]
fn metrics_count_requests_by_route() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &[]);
    ["/v1/kbs/a", "/v1/kbs/b", KB, "/nowhere"].into_iter().for_each(|path| _ = server.get(path));
    let count = |route: &str, status: u16| {
        server.metric(&format!(r#"dlog_requests_total{{route="{route}",method="GET",status="{status}"}}"#))
    };
    assert_eq!(
        [count("/v1/kbs/{kb}", 404), count("/v1/kbs/{kb}", 200), count("other", 404)],
        [2.0, 1.0, 1.0].map(Some)
    );
    assert_eq!(server.metric(r#"dlog_request_duration_seconds_count{route="/v1/kbs/{kb}"}"#), Some(3.0));
}

#[test]
fn a_server_that_is_told_to_stop_finishes_what_it_can() {
    for (shutdown_time, timeout_ms, expected) in [("600", 3000, Some(504)), ("1", 600_000, None)] {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Server::start(folder.path(), &["--shutdown-time", shutdown_time]);
        server.call("POST", &format!("{KB}/load"), cats(3000));
        let url = format!("{}{KB}/sparql?timeout_ms={timeout_ms}", server.url);
        let running = std::thread::spawn(move || {
            Client::new(None).send("POST", &url, &[], ENDLESS.as_bytes()).ok().map(|reply| reply.status)
        });
        eventually(|| server.metric("dlog_requests_at_work") == Some(1.0));
        server.tell_to_stop();
        assert_eq!((running.join().unwrap(), server.exit_status()), (expected, Some(0)));
    }
}

#[test]
fn csv_runs_no_formula_unless_it_is_raw() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cells.ttl"), turtle(":a :says '=1+1', ' @x', '-2+3', -5, 'a=b' .")).unwrap();
    let cells = |format| dlog(folder.path(), &["query", "cells.ttl", "-q", "says(a, ?v)", "--format", format]).out;
    assert_eq!([cells("csv"), cells("raw-csv")], ["v\n' @x\n'-2+3\n-5\n'=1+1\na=b\n", "v\n @x\n-2+3\n-5\n=1+1\na=b\n"]);
    let server = Server::start(folder.path(), &["cells.ttl"]);
    let sparql = |more: &str| {
        server
            .call_with(
                "POST",
                &format!("{KB}/sparql"),
                &[("accept", "text/csv")],
                format!("query=SELECT*{{:a :says ?v}}{more}"),
            )
            .text
    };
    assert!(sparql("").contains("\n'=1+1\r") && sparql("&raw=true").contains("\n=1+1\r"));
}

#[test]
fn shells_get_completions() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(dlog(&std::env::temp_dir(), &["completions", shell]).out.contains("mapping-source"), "{shell}");
    }
}
