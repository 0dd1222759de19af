//! PostgreSQL as people have it: behind a pooler, with standbys, with narrow roles, and in other encodings.

mod connecting;
mod plans;

use std::thread::scope;

use dlog_reasoner::{Error, Reasoner};

use crate::support::process::{Server, eventually};
use crate::support::sql::{self, Postgres, Transaction};
use crate::support::{HOLDS, NO_ROWS, document, rows, turtle};

fn load(reasoner: &Reasoner, name: &str, body: &str) -> Result<u64, Error> {
    reasoner.kb(name).or_create().load(&document(turtle(body))).map(|report| report.version)
}

fn cats(reasoner: &Reasoner, name: &str) -> Vec<String> {
    rows(&reasoner.kb(name).query("Cat(?x)").unwrap())
}

/// The URL of a standby that has all that `database` has now.
fn start_standby(database: &mut Postgres) -> String {
    database.run(r#"pg_basebackup -h "$PWD" -U dlog -D standby -R -c fast --no-sync"#);
    database.run(
        r#"pg_ctl -D standby -l standby.log -o "-k $PWD -p 5433 -c listen_addresses= -c max_connections=200" start"#,
    );
    format!("{}&port=5433", database.url)
}

#[test]
fn pgbouncer_works_in_both_modes_and_keeps_nothing_of_ours() {
    let mut database = Postgres::start().unwrap();
    for (mode, port) in [("transaction", 6001), ("session", 6002)] {
        let url = database.start_pgbouncer(mode, port).unwrap();
        scope(|threads| {
            for number in 0..4 {
                let url = &url;
                threads.spawn(move || {
                    let (reasoner, name) = (Reasoner::postgres(url).unwrap(), format!("{mode}{number}"));
                    for count in 1..10 {
                        load(&reasoner, &name, &format!(":c{count} a :Cat .")).unwrap();
                        assert_eq!(cats(&reasoner, &name).len(), count);
                    }
                    // This many facts get tables of their own, which a drop has to remove.
                    let many: String = (0..60_000).map(|count| format!(":d{count} a :Dog .")).collect();
                    load(&reasoner, &name, if number == 0 { &many } else { ":rex a :Dog ." }).unwrap();
                    reasoner.kb(&name).remove().unwrap();
                });
            }
        });
        let left = "SELECT concat_ws(' ', current_setting('enable_seqscan'), (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'),
            (SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_tables WHERE tablename ~ '^fact_'))";
        let psql = format!("psql -h \"$PWD\" -p {port} -U dlog postgres -Atc \"{}\"", left.replace('\n', " "));
        database.run(&format!("test \"$({psql})\" = 'on 0 0 0'"));
    }
}

#[test]
fn a_role_that_can_only_read_can_query_and_so_can_a_standby() {
    let mut database = Postgres::start().unwrap();
    sql::execute(&database.url, "CREATE ROLE reader LOGIN IN ROLE pg_read_all_data; CREATE ROLE writer LOGIN");
    let as_role = |role: &str| format!("{}&user={role}", database.url);
    let (reader, writer) = (as_role("reader"), as_role("writer"));
    assert!(Reasoner::postgres(&reader).err().unwrap().to_string().contains("no tables of dlog yet"));
    load(&Reasoner::postgres(&database.url).unwrap(), "pets", ":tom a :Cat .").unwrap();
    sql::execute(
        &database.url,
        "GRANT USAGE ON SCHEMA dlog TO writer; GRANT ALL ON ALL TABLES IN SCHEMA dlog TO writer",
    );
    load(&Reasoner::postgres(&writer).unwrap(), "pets", ":kit a :Cat .").unwrap();

    let standby = start_standby(&mut database);
    for (url, status) in [(reader, 403), (standby, 503)] {
        let folder = tempfile::tempdir().unwrap();
        let server = Server::start(folder.path(), &["--database-url", &url]);
        assert_eq!(server.get("/v1/kbs/pets/instances?class=Cat").json()["rows"].as_array().unwrap().len(), 2);
        assert_eq!(server.call("POST", "/v1/kbs/pets/load", turtle(":rex a :Cat .")).status, status);
    }
}

#[test]
fn a_standby_cannot_pass_off_a_dropped_knowledge_base_as_the_new_one() {
    let mut database = Postgres::start().unwrap();
    load(&Reasoner::postgres(&database.url).unwrap(), "pets", ":old a :Cat .").unwrap();
    let standby = start_standby(&mut database);
    sql::execute(&standby, "SELECT pg_wal_replay_pause()");
    eventually(|| sql::text(&standby, "SELECT pg_get_wal_replay_pause_state()") == "paused");
    let reasoner = Reasoner::postgres_with_standbys(&database.url, &[&standby]).unwrap();
    reasoner.kb("pets").remove().unwrap();
    let version = load(&reasoner, "pets", ":new a :Cat .").unwrap();
    assert_eq!(cats(&reasoner, "pets"), ["old"]);
    assert_eq!(rows(&reasoner.kb("pets").with_min_version(version).query("Cat(?x)").unwrap()), ["new"]);
    reasoner.kb("pets").remove().unwrap();
    assert_eq!([reasoner.kb("pets").create().unwrap(), reasoner.kb("pets").create().unwrap()], [true, false]);
}

#[test]
fn readers_do_not_wait_for_writers() {
    let url = sql::new_database("queued_writers");
    let reasoner = Reasoner::postgres(&url).unwrap();
    let names = Vec::from_iter((0..25).map(|number| format!("kb{number}")));
    names.iter().for_each(|name| _ = load(&reasoner, name, ":tom a :Cat .").unwrap());
    // It stands for another server's long write to each.
    let other = Transaction::begin(&url, "SELECT FROM dlog.kb FOR UPDATE");
    scope(|threads| {
        for name in names.iter().chain([&names[0]; 25]) {
            threads.spawn(|| load(&reasoner, name, ":kit a :Cat .").unwrap());
        }
        eventually(|| sql::waiting_for_locks(&url) >= 8);
        for name in &names {
            reasoner.ping().unwrap();
            assert_eq!(cats(&reasoner, name), ["tom"]);
        }
        assert_eq!(sql::waiting_for_locks(&url), 8);
        other.commit();
    });
    assert_eq!(reasoner.kb(&names[0]).describe().unwrap().version, 27);
}

#[test]
fn an_encoding_that_cannot_hold_the_data_is_named() {
    let is_new = sql::text(crate::support::database_url(), "SHOW server_version_num").as_str() >= "150000";
    let options = format!("TEMPLATE template0 LOCALE 'C' {}", if is_new { "LOCALE_PROVIDER libc" } else { "" });
    let open = |encoding: &str| {
        let url = sql::new_database_with(&encoding.to_lowercase(), &format!("{options} ENCODING {encoding}"));
        Reasoner::postgres(&url).unwrap()
    };
    let (latin, bytes) = (open("LATIN1"), open("SQL_ASCII"));
    load(&latin, "pets", r#":tom a :Cat ; :name "Émile" ."#).unwrap();
    for body in [r#":kit a :Cat ; :name "猫" ."#, ":猫 rdfs:subClassOf :Cat ."] {
        let refusal = load(&latin, "pets", body).unwrap_err();
        assert!(matches!(&refusal, Error::Invalid(message) if message.contains("LATIN1")), "{refusal}");
        load(&bytes, "pets", body).unwrap();
    }
    assert_eq!(rows(&latin.kb("pets").query("Cat(?x), name(?x, ?y)").unwrap()), ["tom Émile"]);
    assert_eq!(rows(&latin.kb("pets").query(r#"name(?x, "猫")"#).unwrap()), NO_ROWS);
    assert_eq!(rows(&bytes.kb("pets").query(r#"name(kit, "猫")"#).unwrap()), HOLDS);
}
