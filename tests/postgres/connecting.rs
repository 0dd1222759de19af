//! The parameters of a database URL mean what they do to libpq, or are refused by name.

use dlog_reasoner::Reasoner;

use super::{load, start_standby};
use crate::support::sql::{self, Postgres};

const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";

/// Restarts it on TCP as well, and returns its URL there, up to the parameters.
fn listen(database: &mut Postgres, rule: &str, options: &str) -> String {
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    database.run(&format!("echo '{rule}' >data/pg_hba.conf"));
    database.run(&format!(
        r#"pg_ctl -D data -l log -o "-k $PWD -p {port} -c listen_addresses=127.0.0.1 {options}" restart"#
    ));
    format!("postgres://dlog@127.0.0.1:{port}/postgres?")
}

/// Each has parameters, and a part of the refusal if there has to be one. `DIR` stands for the database's folder.
#[track_caller]
fn check(database: &Postgres, url: &str, cases: &[(&str, Option<&str>)]) {
    for (parameters, expected) in cases {
        let outcome = Reasoner::postgres(&[url, &parameters.replace("DIR", database.folder())].concat());
        match (outcome.and_then(|reasoner| load(&reasoner, "pets", ":tom a :Cat .")), expected) {
            (Ok(_), None) => {}
            (Err(refusal), Some(part)) if refusal.to_string().contains(part) => {}
            (outcome, _) => panic!("{parameters}: {outcome:?}"),
        }
    }
}

#[test]
fn a_certificate_is_checked_as_sslmode_says() {
    let mut database = Postgres::start().unwrap();
    let new = format!("openssl req -x509 {NEW_KEY} -days 2");
    let signed = "-addext basicConstraints=CA:FALSE -CA ca.crt -CAkey ca.key";
    database.run(&format!("{new} -subj /CN=authority -keyout ca.key -out ca.crt"));
    database.run(&format!("{new} -subj /CN=stranger -keyout other.key -out other.crt"));
    database.run(&format!("{new} -subj /CN=dlog {signed} -keyout client.key -out client.crt"));
    database.run(&format!(
        "{new} -subj /CN=database -addext subjectAltName=IP:127.0.0.1 {signed} -keyout data/server.key -out data/server.crt"
    ));
    let url = listen(&mut database, "hostssl all all 127.0.0.1/32 trust", "-c ssl=on");
    let cases = [
        ("", None),
        ("sslmode=allow", None),
        ("sslmode=require&ssl_max_protocol_version=TLSv1.2", None),
        ("sslmode=verify-full&sslrootcert=DIR/ca.crt", None),
        ("sslmode=verify-ca&sslrootcert=DIR/ca.crt&host=another.name&hostaddr=127.0.0.1", None),
        ("sslmode=verify-full&sslrootcert=DIR/ca.crt&host=another.name&hostaddr=127.0.0.1", Some("not valid for name")),
        ("sslmode=verify-full&sslrootcert=DIR/other.crt", Some("UnknownIssuer")),
        ("sslmode=require&sslrootcert=DIR/other.crt", Some("UnknownIssuer")),
        ("sslmode=verify-full&sslrootcert=DIR/missing.crt", Some("sslrootcert")),
        ("sslmode=require&sslrootcert=system", Some("sslrootcert")),
        ("sslmode=disable", Some("pg_hba.conf")),
    ];
    check(&database, &url, &cases);

    // The system's authorities count only if no file is named.
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cat.ofn"), "Ontology()").unwrap();
    for (root, is_accepted) in [("system".to_owned(), true), (format!("{}/other.crt", database.folder()), false)] {
        let mut command = crate::support::process::dlog_command(folder.path());
        command.args(["load", "cat.ofn", "--database-url", &format!("{url}sslmode=verify-full&sslrootcert={root}")]);
        let run = command.env("SSL_CERT_FILE", format!("{}/ca.crt", database.folder())).output().unwrap();
        assert_eq!(run.status.success(), is_accepted, "{root}: {run:?}");
    }

    let url = listen(&mut database, "hostssl all all 127.0.0.1/32 cert", "-c ssl=on -c ssl_ca_file=$PWD/ca.crt");
    check(&database, &url, &[("sslcert=DIR/client.crt&sslkey=DIR/client.key", None), ("", Some("client certificate"))]);
}

#[test]
fn a_self_signed_certificate_of_version_1_will_do_where_none_is_checked() {
    let mut database = Postgres::start().unwrap();
    // A newer OpenSSL makes version 3 unless it is told not to.
    let request = format!("openssl req {NEW_KEY} -subj /CN=database -keyout data/server.key");
    database.run(&format!(
        "{request} -x509v1 -config /dev/null -out data/server.crt || {{ {request} | openssl x509 -req -signkey data/server.key -out data/server.crt; }}"
    ));
    database.run("openssl x509 -in data/server.crt -text | grep -q 'Version: 1'");
    let url = listen(&mut database, "hostssl all all 127.0.0.1/32 trust", "-c ssl=on");
    check(
        &database,
        &url,
        &[("", None), ("sslmode=require", None), ("sslmode=require&ssl_max_protocol_version=TLSv1.2", None)],
    );
}

#[test]
fn a_parameter_is_heeded_or_refused_by_name() {
    let mut database = Postgres::start().unwrap();
    sql::execute(&database.url, "ALTER ROLE dlog PASSWORD 'p+w&'");
    let url = listen(&mut database, "host all all 127.0.0.1/32 scram-sha-256", "") + "password=p+w%26&";
    let cases = [
        ("keepalives_idle=30&connect_timeout=0&application_name=mine&channel_binding=prefer", None),
        ("password=wrong", Some("password authentication failed")),
        ("sslmode=require", Some("does not support TLS")),
        ("ssl=true", Some("does not support TLS")),
        ("sslmod=verify-full", Some("sslmod is misspelt")),
        ("sslmode=verify", Some("sslmode cannot be")),
        ("channel_binding=require", Some("channel_binding")),
        ("gssencmode=require", Some("gssencmode")),
        ("require_auth=md5", Some("require_auth")),
        ("connect_timeout=soon", Some("connect_timeout")),
        ("options=-c%20default_transaction_read_only%3Don", Some("read-only")),
    ];
    check(&database, &url, &cases);
}

#[test]
fn of_several_hosts_the_first_of_the_right_sort_is_taken() {
    let mut database = Postgres::start().unwrap();
    load(&Reasoner::postgres(&database.url).unwrap(), "pets", ":tom a :Cat .").unwrap();
    start_standby(&mut database);
    // Nothing listens on the first.
    let cases = [
        ("host=DIR,DIR,DIR&port=5431,5433,5432&target_session_attrs=read-write", None),
        ("host=DIR,DIR&port=5433,5432&target_session_attrs=primary", None),
        ("host=DIR&target_session_attrs=prefer-standby", None),
        ("host=DIR,DIR&port=5432,5433&target_session_attrs=prefer-standby", Some("not available for writes")),
        ("host=DIR&target_session_attrs=standby", Some("target_session_attrs")),
    ];
    check(&database, "postgres://dlog@/postgres?", &cases);
}

#[test]
fn an_older_postgresql_is_refused_by_its_version() {
    // CI also tries a real one. This database only says that it is.
    let url = sql::new_database("old_version");
    sql::execute(
        &url,
        "CREATE FUNCTION public.current_setting(name text) RETURNS text LANGUAGE sql RETURN CASE name
            WHEN 'server_version_num' THEN '130021' WHEN 'server_version' THEN '13.21' ELSE pg_catalog.current_setting(name) END;
        ALTER DATABASE dlog_test_old_version SET search_path = public, pg_catalog",
    );
    assert_eq!(
        Reasoner::postgres(&url).err().unwrap().to_string(),
        "this is PostgreSQL 13.21, and dlog needs 14 or later"
    );
}
