//! What PostgreSQL makes of our statements, as its own log tells.

use dlog_reasoner::Reasoner;

use super::load;
use crate::support::sql::{self, Postgres};

const DEPARTMENTS: usize = 150;
const MEMBERS: usize = 20_000;

/// How many pairs of rows the joins in the logged plans compared in vain.
fn vain_comparisons(database: &Postgres) -> u64 {
    let log = std::fs::read_to_string(format!("{}/log", database.folder())).unwrap();
    assert!(log.contains("Merge"), "{log}");
    let counts = log.lines().filter_map(|line| line.trim().strip_prefix("Rows Removed by Join Filter: "));
    counts.map(|count| count.parse::<u64>().unwrap()).sum()
}

#[test]
fn a_join_after_recursive_lookups_does_not_compare_every_pair() {
    let database = Postgres::start().unwrap();
    let mut facts = String::from(":partOf a owl:TransitiveProperty . :worksFor rdfs:subPropertyOf :memberOf .");
    for k in 0..DEPARTMENTS {
        facts += &format!(":d{k} a :Department ; :partOf :u{} . :boss{k} :worksFor :d{k} .", k % 10);
    }
    // With these, the plan starts from the departments, and looks up what each is part of.
    for k in 0..10 * DEPARTMENTS {
        facts += &format!(":group{k} :partOf :d{} .", k % DEPARTMENTS);
    }
    for k in 0..MEMBERS {
        facts += &format!(":p{k} :memberOf :d{} ; :degreeFrom :u{} .", k % DEPARTMENTS, k % 999);
    }
    load(&Reasoner::postgres(&database.url).unwrap(), "alumni", &facts).unwrap();
    let settings = [
        "session_preload_libraries = auto_explain",
        "auto_explain.log_min_duration = 0",
        "auto_explain.log_analyze = on",
    ];
    for setting in settings {
        sql::execute(&database.url, &format!("ALTER ROLE dlog SET {setting}"));
    }

    let reasoner = Reasoner::postgres(&database.url).unwrap();
    let query = "q(?x, ?y) :- Department(?z), memberOf(?x, ?z), partOf(?z, ?y), degreeFrom(?x, ?y)";
    let stayed = (0..MEMBERS).filter(|k| k % DEPARTMENTS % 10 == k % 999).count();
    assert_eq!(reasoner.kb("alumni").query(query).unwrap().rows.len(), stayed);
    assert!(vain_comparisons(&database) < MEMBERS as u64);
}
