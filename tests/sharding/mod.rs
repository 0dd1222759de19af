//! Sharded knowledge bases. `support::shards` says where they are kept.

mod allowed;
mod faults;
mod queries;

use dlog_abox_store::{Join, PostgresStore, Set, Store, Term, TermKind};
use dlog_reasoner::Reasoner;
use serde_json::json;

use crate::support::process::{Server, dlog, eventually};
use crate::support::shards::{SHARDS, sharded, sharded_url, unsharded};
use crate::support::{Kb, document, embedded, fresh_name, in_repository, rows, sql, turtle};

const PETS: &str = ":Cat rdfs:subClassOf :Pet . :owner a owl:ObjectProperty . :tom a :Cat ; :owner :ann ; :age 3 .";

fn id_of(name: &str) -> String {
    sql::text(sharded_url(), &format!("SELECT id::text FROM dlog.kb WHERE name = '{name}'"))
}

/// The tables of the knowledge base with this id, without that.
fn tables(id: &str) -> String {
    let select = format!(
        "SELECT coalesce(string_agg(replace(tablename, '_{id}', ''), ' ' ORDER BY tablename), '') FROM pg_tables \
         WHERE schemaname = 'dlog' AND tablename ~ '^[a-z_]+_{id}$'"
    );
    sql::text(sharded_url(), &select)
}

const SHARDED_TABLES: &str = "shard_fact shard_hash shard_mark shard_term";

#[test]
fn the_command_line_and_rest_make_and_move_knowledge_bases() {
    let (root, [loaded, made, moved]) = (in_repository(""), [(); 3].map(|()| fresh_name()));
    let store = ["--database-url", sharded_url(), "--kb", &loaded];
    assert_eq!(dlog(&root, &[&["load", "ontologies/iocaste.ofn", "--shards", "3"][..], &store].concat()).err, "");
    assert!(dlog(&root, &[&["query", "-q", "Ans(?x)"][..], &store].concat()).out.contains("iocaste"));

    let server = Server::start(&root, &store);
    let path = |name: &str| format!("/v1/kbs/{name}");
    let put = |name: &str, body: &str| {
        let reply = server.call("PUT", &path(name), body);
        (reply.status, reply.json()["shards"].clone(), reply.json()["version"].clone())
    };
    assert_eq!(put(&loaded, ""), (200, json!(3), json!(1)));
    assert_eq!(put(&made, r#"{"shards": 2}"#), (201, json!(2), json!(1)));
    assert_eq!(put(&made, r#"{"shards": 2}"#), (200, json!(2), json!(1)));
    assert_eq!(put(&moved, ""), (201, json!(null), json!(1)));
    assert_eq!(server.call("POST", &format!("{}/load", path(&moved)), turtle(PETS)).status, 200);
    assert_eq!(put(&moved, r#"{"shards": 2}"#), (200, json!(2), json!(3)));
    assert!(server.get(&format!("{}/instances?class=Pet", path(&moved))).text.contains("#tom"));

    let by_default = Server::start(&root, &[&store[..], &["--default-shards", "2"]].concat());
    for name in [loaded, made, moved] {
        let id = id_of(&name);
        assert_eq!((tables(&id).as_str(), server.call("DELETE", &path(&name), "").status), (SHARDED_TABLES, 204));
        eventually(|| tables(&id).is_empty());
        assert_eq!(by_default.call("PUT", &path(&name), "").json()["shards"], 2);
        assert_eq!(server.call("DELETE", &path(&name), "").status, 204);
    }
}

#[test]
fn what_cannot_be_sharded_is_refused_and_stays_as_it_was() {
    let without_citus = Box::leak(Box::new(Reasoner::postgres(&sql::new_database("no_citus")).unwrap()));
    for (reasoner, count, cause) in [
        (embedded(), 4, "shards need PostgreSQL with Citus"),
        (&*without_citus, 4, "shards need Citus"),
        (unsharded(), 0, "from 1 to 1024"),
        (unsharded(), 1025, "from 1 to 1024"),
        (sharded(), SHARDS + 1, "cannot change"),
    ] {
        let kb = Kb::from_text(reasoner, turtle(PETS));
        let error = kb.clone().with_shards(count).load(&document(turtle(":kit a :Cat ."))).unwrap_err();
        assert!(error.to_string().contains(cause) && error.code() == "bad_request", "{error}");
        assert_eq!((kb.rows("Pet(?x)"), kb.describe().unwrap().version), (vec!["tom".into()], 2));
    }
    assert!(without_citus.kb("new").with_shards(4).create().is_err());
    assert!(without_citus.list().unwrap().is_empty());
}

fn sorted_export(kb: &Kb) -> Vec<String> {
    let mut text = Vec::new();
    kb.export(&mut text, dlog_reasoner::RdfFormat::NTriples).unwrap();
    let mut lines: Vec<_> = String::from_utf8(text).unwrap().lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

#[test]
fn a_move_is_all_or_nothing_and_leaves_the_others_alone() {
    let other = Kb::from_text(unsharded(), turtle(PETS));
    // The larger has tables of its own.
    for cats in [10, 30_000] {
        let facts: String = (0..cats).map(|k| format!(":c{k} a :Cat ; :age {k} .\n")).collect();
        let kb = Kb::from_text(unsharded(), turtle(&format!("{PETS} {facts}")));
        let (id, before, moving) = (id_of(&kb.name), sorted_export(&kb), kb.clone().with_shards(SHARDS));
        let (old_tables, elsewhere) = (tables(&id), Reasoner::postgres(sharded_url()).unwrap());
        let ask_elsewhere = || rows(&elsewhere.kb(&kb.name).query("q(?x) :- Pet(?x), age(?x, 3)").unwrap());
        assert_eq!([ask_elsewhere(), ask_elsewhere()], [["c3", "tom"]; 2]);
        assert!(moving.load(&document(turtle(":kit a :Cat . :broken"))).is_err());
        assert_eq!((kb.describe().unwrap().shards, tables(&id)), (None, old_tables));

        // A request that has begun goes on in the tables that it began in.
        let mut count = 0;
        let reading = kb.sparql("SELECT ?x { ?x a :Pet FILTER EXISTS { ?x :age ?n } }", |_| {
            count += 1;
            if count == 1 {
                moving.load(&[]).unwrap();
            }
            Ok(())
        });
        assert_eq!((reading.unwrap().complete, count), (true, cats + 2));
        assert_eq!(kb.describe().unwrap().shards, Some(SHARDS));
        assert!(sorted_export(&kb) == before);
        assert_eq!(kb.rows("Pet(?x), age(?x, 3)"), ["c3", "tom"]);
        assert_eq!(kb.load(&document(turtle(":tom a :Cat . :kit a :Cat ."))).unwrap().facts_added, 1);
        eventually(|| kb.load(&[]).is_ok() && tables(&id) == SHARDED_TABLES);
        assert_eq!(ask_elsewhere(), ["c3", "tom"]);
        assert_eq!(sql::text(sharded_url(), &format!("SELECT count(*)::text FROM dlog.term WHERE kb = {id}")), "0");
    }
    assert_eq!((other.describe().unwrap().shards, other.rows("Pet(?x)")), (None, vec!["tom".into()]));
}

#[test]
fn a_reader_keeps_its_version_and_dead_rows_go_after_it() {
    let (kb, store) =
        (Kb::from_text(sharded(), turtle(":tom a :Cat .")), PostgresStore::connect(sharded_url(), &[]).unwrap());
    let dead = format!("SELECT count(*)::text FROM dlog.shard_fact_{} WHERE died < {}", id_of(&kb.name), i64::MAX);
    let old = store.read(&kb.name, 0, Default::default()).unwrap();
    for update in ["DELETE DATA { :tom a :Cat }", "INSERT DATA { :kit a :Cat }", "INSERT DATA { :rex a :Dog }"] {
        kb.sparql_update(update).unwrap();
    }
    assert_eq!((kb.rows("Cat(?x)"), sql::text(sharded_url(), &dead)), (vec!["kit".into()], "1".into()));

    let [tom, kit] = ["tom", "kit"]
        .map(|name| Term { kind: TermKind::Named, text: format!("{}{name}", crate::support::NAMESPACE).into() });
    let cats = old.catalog().predicates.iter().find(|predicate| predicate.key.contains("Cat")).unwrap();
    let members = old.select(&Join::members(Set::stored(cats))).unwrap().column(0);
    assert_eq!(old.ids(&[tom, kit]).unwrap(), [Some(members[0]), None]);
    assert_eq!(members.len(), 1);
    drop(old);
    eventually(|| kb.load(&[]).is_ok() && sql::text(sharded_url(), &dead) == "0");
}

#[test]
fn a_fact_can_come_and_go_within_one_write() {
    let kb = Kb::from_text(sharded(), turtle(PETS));
    let (out, back) = ("DELETE WHERE { ?x :owner :ann };", "INSERT DATA { :tom :owner :ann };");
    for (update, owners) in [([out, back, out, back].concat(), &["tom"][..]), ([out, back, out].concat(), &[])] {
        kb.sparql_update(&update).unwrap();
        assert_eq!([kb.rows("owner(?x, ann)"), kb.rows("q(?x) :- owner(?x, ?y)")], [owners; 2]);
    }
    kb.replace(&document(turtle(":kit a :Cat . :tom a :Cat ."))).unwrap();
    assert_eq!((kb.rows("Cat(?x)").len(), kb.describe().unwrap().facts), (2, 2));
}

#[test]
fn a_shard_that_is_behind_or_ahead_gives_an_error_and_no_answer() {
    let kb = Kb::from_text(sharded(), turtle(PETS));
    let shift = |by: i32| {
        let update =
            format!("UPDATE dlog.shard_mark_{} SET generation = generation + {by} WHERE key = 7", id_of(&kb.name));
        sql::execute(sharded_url(), &update);
    };
    let (restarted, more) = (Reasoner::postgres(sharded_url()).unwrap(), document(turtle(":kit a :Cat .")));
    let ask = || restarted.kb(&kb.name).query("Pet(?x)");
    shift(-1);
    assert_eq!([ask().unwrap_err().code(), kb.load(&more).unwrap_err().code()], ["unavailable"; 2]);
    shift(2);
    assert!(kb.load(&more).unwrap_err().to_string().contains("restore all machines to one point"));
    shift(-1);
    assert_eq!(rows(&ask().unwrap()), ["tom"]);
}

/// Citus cuts the range of hashes into equal parts, and the last takes the remainder.
#[test]
fn sixteen_marks_for_each_shard_reach_all_shards() {
    let missed = "WITH mark AS MATERIALIZED (SELECT key, hashint8(key) + 2147483648 AS place FROM generate_series(1, 16 * 1024) key)
        SELECT count(*)::text FROM generate_series(1, 1024) shards WHERE shards <> (SELECT count(*) FROM
            (SELECT DISTINCT least(place / (4294967296 / shards), shards - 1) FROM mark WHERE key <= 16 * shards) reached)";
    assert_eq!(sql::text(crate::support::database_url(), missed), "0");
}
