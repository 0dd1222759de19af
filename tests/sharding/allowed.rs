//! That each statement on distributed tables keeps to what Citus allows, shown without Citus.

use std::collections::BTreeSet;

use dlog_reasoner::Reasoner;

use super::queries::{agrees_on_a_town, agrees_on_random_knowledge_bases};
use crate::support::shards::{SHARDS, citus_url, stand_in_for_citus};
use crate::support::sql::{self, Postgres};
use crate::support::{Kb, document, turtle};

/// The column by which `table` is distributed, if it is.
fn distribution_column(table: &str) -> Option<&'static str> {
    match table.trim_start_matches("dlog.").strip_prefix("shard_")?.split_once('_')?.0 {
        "fact" | "mark" => Some("key"),
        "term" => Some("id"),
        "hash" => Some("high"),
        _ => None,
    }
}

/// Why Citus may refuse `statement`. The rules are stricter than its own.
fn objection(statement: &str) -> Option<&'static str> {
    let spaced = statement.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
    let words: Vec<_> = spaced.split_whitespace().collect();
    let tables: Vec<_> = (0..words.len()).filter(|&place| distribution_column(words[place]).is_some()).collect();
    let &first = tables.first()?;
    let column = |place: usize| format!("{}.{}", words[place + 1], distribution_column(words[place]).unwrap());
    let depth =
        |place: usize| words[..place].iter().map(|&word| i32::from(word == "(") - i32::from(word == ")")).sum::<i32>();
    match words[0] {
        "COPY" => return statement.contains("FREEZE true").then_some("COPY cannot freeze"),
        "CREATE" | "ALTER" | "DROP" | "ANALYZE" | "VACUUM" | "COMMENT" => return None,
        "INSERT" => return (tables != [2]).then_some("an insertion reads a distributed table"),
        _ => {}
    }
    for (place, &word) in words.iter().enumerate() {
        match word {
            "WITH" | "RECURSIVE" | "LATERAL" | "OFFSET" | "UNION" | "EXCEPT" | "INTERSECT" | "JOIN" | "ctid" => {
                return Some("a form that cannot go to each shard as it is");
            }
            "FROM" | "USING" if !tables.contains(&(place + 1)) && words[place + 1] != "unnest" => {
                return Some("a table that is not distributed");
            }
            "," if tables.contains(&(place - 2)) && words[place + 1] != "unnest" => return Some("a join"),
            "LIMIT" if depth(place) > 0 => return Some("a limit in a subquery"),
            "GROUP" if depth(place) > 0 && !words[place + 2].ends_with(".key") => return Some("a group across shards"),
            "SET" if Some(words[place + 1]) == distribution_column(words[first]) => {
                return Some("a row changes its shard");
            }
            _ => {}
        }
    }
    let is_beside_first = |&place: &usize| {
        let own = words[place..].iter().enumerate().take_while(|&(offset, _)| depth(place + offset) >= depth(place));
        let own: Vec<_> =
            own.filter(|&(offset, _)| depth(place + offset) == depth(place)).map(|(_, &word)| word).collect();
        !own.contains(&"OR") && own.windows(3).any(|equation| equation == [&column(place), "=", &column(first)])
    };
    (!tables[1..].iter().all(is_beside_first)).then_some("a subquery may look in another shard")
}

/// Citus refuses each, given the name of a table of facts for `FACT`.
const REFUSED: [&str; 7] = [
    "SELECT f.key FROM FACT f WHERE EXISTS (SELECT FROM FACT g WHERE g.key = f.other)",
    "SELECT f.key FROM FACT f, LATERAL (SELECT g.other FROM FACT g WHERE g.key = f.other LIMIT 1) next",
    "SELECT f.key FROM FACT f WHERE EXISTS (SELECT FROM FACT g WHERE g.key = f.key OR g.other = f.key)",
    "SELECT f.key FROM FACT f, FACT g WHERE g.key = f.other",
    "WITH RECURSIVE r AS (SELECT key FROM FACT UNION SELECT f.other FROM FACT f, r WHERE f.key = r.key) TABLE r",
    "UPDATE FACT SET key = other",
    "DELETE FROM FACT WHERE ctid = ANY (ARRAY(SELECT ctid FROM FACT g WHERE g.other = 1))",
];

#[test]
fn the_check_objects_to_what_citus_refuses() {
    for statement in REFUSED {
        assert!(objection(&statement.replace("FACT", "shard_fact_1")).is_some(), "{statement}");
    }
    if let Some(url) = citus_url() {
        let kb = Kb::from_text(crate::support::shards::sharded(), turtle(":a :r :b ."));
        for statement in
            REFUSED.map(|text| text.replace("FACT", &format!("dlog.shard_fact_{}", super::id_of(&kb.name))))
        {
            assert!(std::panic::catch_unwind(|| sql::execute(&url, &statement)).is_err(), "{statement}");
        }
    }
}

#[test]
fn each_statement_keeps_to_what_citus_allows() {
    let server = Postgres::start().unwrap();
    let url = &server.url;
    let track = "ALTER DATABASE postgres SET pg_stat_statements.track = 'all'";
    sql::execute(url, &format!("CREATE EXTENSION pg_stat_statements SCHEMA public; {track}"));
    stand_in_for_citus(url);
    let open = || Reasoner::postgres(url).unwrap();
    let (plain, sharded) = (Box::leak(Box::new(open())), Box::leak(Box::new(open().with_default_shards(SHARDS))));
    let mut statements = BTreeSet::new();
    let mut gather = || {
        let all = sql::text(url, "SELECT string_agg(query, chr(30)) FROM public.pg_stat_statements");
        statements.extend(all.split('\u{1e}').map(str::to_owned));
        sql::execute(url, "SELECT public.pg_stat_statements_reset()");
    };
    agrees_on_random_knowledge_bases(sharded, 8);
    gather();
    agrees_on_a_town(sharded);
    let moved = Kb::from_text(plain, turtle(":a :r :b ."));
    moved.clone().with_shards(SHARDS).replace(&document(turtle(":b :r :a ."))).unwrap();
    moved.load(&[]).unwrap();
    gather();

    for statement in &statements {
        assert_eq!(objection(statement), None, "{statement}");
    }
    for part in ["COPY shard", "HAVING count", "BETWEEN", "NOT (EXISTS", "SET died", "DELETE FROM shard", "ON CONFLICT"]
    {
        assert!(
            statements.iter().any(|statement| statement.contains("shard_") && statement.contains(part)),
            "none has {part}"
        );
    }
    // Each unique index has to have the column that the stand-in has noted.
    let keys = "SELECT string_agg(DISTINCT regexp_replace(c.relname, '[0-9]+', '1') || ' ' || coalesce(a.attname, '?'), ',')
        FROM pg_index i JOIN pg_class c ON c.oid = i.indrelid LEFT JOIN pg_attribute a ON a.attrelid = c.oid
            AND a.attname = obj_description(c.oid, 'pg_class') AND a.attnum = ANY ((i.indkey::int2[])[0:i.indnkeyatts - 1])
        WHERE c.relname ~ '^shard_' AND i.indisunique";
    let keys = sql::text(url, keys);
    let keys: Vec<_> = keys.split(',').map(|key| key.split_once(' ').unwrap()).collect();
    assert!(
        keys.len() == 4 && keys.iter().all(|&(table, column)| distribution_column(table) == Some(column)),
        "{keys:?}"
    );
}
