//! Reasoning over tables, through R2RML.

mod random;
mod reloading;
mod settings;
mod terms;
mod types;

use dlog_reasoner::{Error, KnowledgeBase, Mapping, Question, RdfFormat, Reasoner};
use serde_json::json;

use crate::support::process::{Server, dlog};
use crate::support::{HOLDS, Kb, NAMESPACE, NO_ROWS, document, functional, in_repository, route_to, rows, sql, turtle};

pub fn r2rml(body: &str) -> String {
    format!("@prefix rr: <http://www.w3.org/ns/r2rml#> . @base <{NAMESPACE}> .\n{}", turtle(body))
}

/// A triples map. `from` is a table or a query, and each statement is a predicate with the inside of its object map.
pub fn map(from: &str, subject: &str, statements: &[(&str, &str)]) -> String {
    let kind = if from.contains("SELECT") { "sqlQuery" } else { "tableName" };
    let statements = statements.iter().map(|(predicate, object)| {
        format!("; rr:predicateObjectMap [ rr:predicate {predicate} ; rr:objectMap [ {object} ] ]")
    });
    format!(
        "[] rr:logicalTable [ rr:{kind} {from:?} ] ; rr:subjectMap [ {subject} ] {} .\n",
        statements.collect::<String>()
    )
}

/// A database of its own, which is also the store.
pub struct Tables {
    pub url: String,
    reasoner: &'static Reasoner,
}

impl Tables {
    pub fn new(name: &str, statements: &str) -> Self {
        let url = sql::new_database(name);
        sql::execute(&url, statements);
        Self { reasoner: Box::leak(Box::new(Reasoner::postgres(&route_to(&url)).unwrap())), url }
    }

    fn try_map(&self, maps: &str) -> Result<Kb, Error> {
        let kb = Kb::empty(self.reasoner);
        kb.set_mapping(Some(&Mapping::new(&document(r2rml(maps))[0], Mapping::DEFAULT_SOURCE)?)).map(|_| kb)
    }

    pub fn map(&self, maps: &str, ontology: &str) -> Kb {
        let kb = self.try_map(maps).unwrap();
        kb.load(&document(turtle(ontology))).unwrap();
        kb
    }
}

fn triples(kb: &KnowledgeBase<'_>) -> Vec<String> {
    let mut text = Vec::new();
    kb.export(&mut text, RdfFormat::NTriples).unwrap();
    let text = String::from_utf8(text).unwrap().replace(NAMESPACE, "").replace("http://www.w3.org/2001/XMLSchema#", "");
    let mut lines: Vec<_> = text.lines().map(|line| line.trim_end_matches(" .").to_owned()).collect();
    lines.sort();
    lines
}

const STAFF: &str = "CREATE TABLE team (id int PRIMARY KEY, name text);
    CREATE TABLE person (id bigint PRIMARY KEY, name text, team int REFERENCES team, boss bigint REFERENCES person, kind text);
    INSERT INTO team VALUES (1, 'red'), (2, 'blue');
    INSERT INTO person VALUES (1, 'Ann', 1, NULL, 'Chief'), (2, 'Bob', 1, 1, 'Clerk'), (3, NULL, NULL, 2, NULL)";

fn staff_maps() -> String {
    let (name, team, boss) = (r#"rr:column "name""#, r#"rr:template "t{team}""#, r#"rr:template "p{boss}""#);
    map("person", r#"rr:template "p{id}" ; rr:class :Person"#, &[(":name", name), (":team", team), (":boss", boss)])
        + &map("team", r#"rr:template "t{id}" ; rr:class :Team"#, &[(":name", name)])
        + &map("SELECT id FROM person WHERE kind = 'Chief'", r#"rr:template "p{id}" ; rr:class :Chief"#, &[])
}

const STAFF_AXIOMS: &str =
    ":boss a owl:TransitiveProperty ; rdfs:range :Person . :team rdfs:range :Team . :name a owl:DatatypeProperty .
    :Chief rdfs:subClassOf :Person ; owl:disjointWith :Temp .";

#[test]
fn answers_follow_the_tables_and_take_in_stored_facts() {
    let tables = Tables::new("live", STAFF);
    let kb = tables.map(&staff_maps(), STAFF_AXIOMS);
    assert_eq!(kb.rows("boss(?x, p1), name(?x, ?n)"), ["p2 Bob"]);
    assert_eq!(kb.rows("boss(p3, ?y)"), ["p1", "p2"]);
    assert!(kb.query("Chief(?x)").unwrap().warnings[0].contains("consistency is assumed"));
    assert_eq!(kb.explain("boss(p3, p1)").unwrap().facts.len(), 2);

    sql::execute(&tables.url, "UPDATE person SET name = 'Cy', kind = 'Chief' WHERE id = 3");
    assert_eq!(kb.rows("boss(?x, p1), name(?x, ?n)"), ["p2 Bob", "p3 Cy"]);
    let report = kb.load(&document(turtle(":zed :boss :p3 ; :name 'Zed' . :p2 a :Temp ."))).unwrap();
    assert_eq!((report.consistent, kb.describe().unwrap().mapped), (None, true));
    assert_eq!(kb.rows("q(?n) :- boss(?x, ?y), Temp(?y), name(?x, ?n)"), ["Cy", "Zed"]);
    let supposed =
        kb.clone().assuming(document(turtle(":p9 :boss :p1 ."))).without(document(turtle(":p3 :boss :p2 .")));
    assert_eq!(rows(&supposed.query("boss(?x, p1)").unwrap()), ["p2", "p9"]);

    assert!(kb.is_consistent());
    sql::execute(&tables.url, "UPDATE person SET kind = 'Chief' WHERE id = 2");
    assert_eq!(kb.consistency().unwrap().clashes[0].individuals, [format!("{NAMESPACE}p2")]);
    sql::execute(&tables.url, "UPDATE person SET kind = NULL WHERE id = 2");
    assert!(kb.is_consistent());

    kb.sparql_update("INSERT { ?x a :Seen } WHERE { ?x a :Team }").unwrap();
    kb.set_mapping(None).unwrap();
    assert_eq!((kb.rows("Chief(?x)"), kb.rows("Seen(?x)")), (vec![], vec!["t1".to_owned(), "t2".to_owned()]));
}

#[test]
fn joins_and_constants_reach_the_key_columns() {
    let tables = Tables::new("pushdown", STAFF);
    let kb = tables.map(&staff_maps(), STAFF_AXIOMS);
    // The first request also reads the mapping from the store.
    assert_eq!(kb.rows("Person(?x)"), ["p1", "p2", "p3"]);
    let sql = |query| kb.sql(Question::Conjunctive(query)).unwrap();
    // The foreign key makes the range idle, and the primary key the self-joins and the DISTINCT.
    assert_eq!(sql("Person(?x)"), [r#"SELECT t0."id"::int8 FROM public.person t0"#]);
    let [joined] = &sql("Person(?x), name(?x, ?n), team(?x, t1), Team(t1)")[..] else { panic!("not one statement") };
    assert!(joined.matches(" FROM ").count() <= 2 && joined.contains(r#"(t0."team") = ((SELECT $1"#), "{joined}");
    let subjects = ["t1", "p01", "p99999999999999999999"].map(|name| format!("team(<{NAMESPACE}{name}>, ?y)"));
    for impossible in subjects.iter().map(String::as_str).chain(["team(?x, ?y), Chief(?y)"]) {
        assert_eq!(
            (kb.rows(impossible), kb.sql(Question::Conjunctive(impossible)).unwrap()),
            (vec![], vec![]),
            "{impossible}"
        );
    }
    assert!(kb.clone().with_limit(Some(1)).query("name(?x, ?n)").unwrap().truncated);

    // Without those constraints, the next query has to do more.
    sql::execute(
        &tables.url,
        "ALTER TABLE person DROP CONSTRAINT person_pkey CASCADE; INSERT INTO person VALUES (2, 'Rob', 2, 7)",
    );
    assert_eq!(kb.rows("Person(?x)"), ["p1", "p2", "p3", "p7"]);
    assert_eq!(kb.rows("q(?n) :- name(?x, ?n), team(?x, t2)"), ["Bob", "Rob"]);
    sql::execute(&tables.url, "ALTER TABLE team RENAME TO squad");
    assert!(matches!(kb.query("Team(?x)"), Err(Error::Mapping(message)) if message.contains("the table team")));
    kb.set_mapping(None).unwrap();
}

#[test]
fn kinds_that_cover_a_table_are_that_table() {
    let tables = Tables::new("kinds", "CREATE TABLE pet ()");
    let pets = |column: &str, rows: &str, [cat, dog]: [&str; 2]| {
        let table =
            format!("DROP TABLE pet; CREATE TABLE public.pet (id int PRIMARY KEY, other text DEFAULT 'x', {column})");
        sql::execute(&tables.url, &format!("{table}; INSERT INTO pet (id, kind) VALUES {rows}"));
        let of_kind = |(condition, class)| {
            let subject = format!("rr:template 'p{{id}}' ; rr:class :{class}");
            map(&format!("SELECT id FROM pet WHERE {condition}"), &subject, &[])
        };
        let axioms = ":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet .";
        tables.map(&[(cat, "Cat"), (dog, "Dog")].map(of_kind).concat(), axioms)
    };
    let (words, by_word) = ("(1, 'c'), (2, 'd')", ["kind = 'c'", "kind = 'd'"]);
    let checked = "kind text NOT NULL CHECK (kind IN ('c', 'd'))";
    for (column, rows, conditions) in [
        (checked, words, by_word),
        ("kind varchar(3) NOT NULL CHECK (kind IN ('c', 'd', 'e'))", words, ["KIND='c'", "\"kind\" in ('d','e')"]),
        ("kind bigint NOT NULL CHECK (kind IN (7, 8))", "(1, 7), (2, 8)", ["(kind = 7)", "kind IN (8, 9)"]),
    ] {
        let kb = pets(column, rows, conditions);
        assert_eq!((kb.rows("Pet(?x)").join(" "), kb.rows("Dog(?x)").join(" ")), ("p1 p2".into(), "p2".into()));
        let sql = kb.sql(Question::Conjunctive("Pet(?x)")).unwrap();
        assert_eq!(sql, [r#"SELECT t0."id"::int8 FROM public.pet t0"#], "{column}");
    }
    // In each, the third row is neither.
    let three = "kind text NOT NULL CHECK (kind IN ('c', 'd', 'e'))";
    for (column, third, dog) in [
        ("kind text CHECK (kind IN ('c', 'd'))", "NULL", "kind = 'd'"),
        ("kind text NOT NULL CHECK (kind IN ('c', 'd') OR kind > 'd')", "'e'", "kind = 'd'"),
        ("kind text NOT NULL CHECK (lower(kind) IN ('c', 'd'))", "'D'", "kind = 'd'"),
        ("kind text NOT NULL CHECK (kind NOT IN ('e', 'f'))", "'g'", "kind IN ('d', 'e', 'f')"),
        (three, "'e'", "kind IN ('d', 'E')"),
        (three, "'e'", "kind IN ('d', 'e') AND id < 3"),
        (three, "'e'", "kind = 'd' OR other = 'e'"),
        (three, "'e'", "kind IN ('d', 'e'\n'f')"),
    ] {
        let kb = pets(column, &format!("{words}, (3, {third})"), ["kind = 'c'", dog]);
        assert_eq!(kb.rows("Pet(?x)"), ["p1", "p2"], "{column}, {dog}");
    }
    assert_eq!(pets(checked, words, ["kind = 'c'", "other = 'd'"]).rows("Pet(?x)"), ["p1"]);
    let uncheck = "DROP CONSTRAINT pet_kind_check; INSERT INTO pet VALUES (3, 'x', 'e')";
    for change in [
        uncheck,
        &format!("{uncheck}; ALTER TABLE pet ADD CHECK (kind IN ('c', 'd')) NOT VALID"),
        "ALTER kind DROP NOT NULL; INSERT INTO pet VALUES (3)",
    ] {
        let kb = pets(checked, words, by_word);
        assert_eq!(kb.rows("Pet(?x)"), ["p1", "p2"]);
        sql::execute(&tables.url, &format!("ALTER TABLE pet {change}"));
        assert_eq!(kb.rows("Pet(?x)"), ["p1", "p2"], "{change}");
    }
}

#[test]
fn a_query_sees_one_snapshot_and_cannot_write() {
    let tables = Tables::new("snapshot", &format!("{STAFF}; CREATE SEQUENCE counter"));
    let (kb, mut seen) = (tables.map(&staff_maps(), STAFF_AXIOMS), 0);
    // Persons and teams take a statement each, and the rows of the second are deleted during the first.
    let answer = kb.stream_query("name(?x, ?n)", |_, _| {
        seen += 1;
        sql::execute(&tables.url, "DELETE FROM person; DELETE FROM team");
        Ok(())
    });
    assert_eq!((answer.unwrap().complete, seen, kb.rows("name(?x, ?n)").len()), (true, 4, 0));
    let counting =
        tables.try_map(&map("SELECT nextval('counter') AS n", r#"rr:template "n{n}" ; rr:class :N"#, &[])).unwrap();
    assert!(matches!(counting.query("N(?x)"), Err(Error::Mapping(message)) if message.contains("read-only")));
}

#[test]
fn what_is_compiled_for_one_request_holds_no_row_for_the_next() {
    let tables = Tables::new(
        "again",
        "CREATE TABLE pet (id int PRIMARY KEY, age int, kind text); INSERT INTO pet VALUES (1, 1, 'cat'), (2, 9, NULL)",
    );
    let of_kind = |condition: &str, class: &str| {
        map(
            &format!("SELECT id FROM pet WHERE {condition}"),
            &format!("rr:template 'p{{id}}' ; rr:class :{class}"),
            &[],
        )
    };
    let ages = map("pet", "rr:template 'p{id}'", &[(":age", "rr:column 'age'")]);
    let maps =
        [of_kind("kind = 'cat' -- or a lion\n", "Cat"), of_kind("kind <> 'cat' OR age > 50", "Dog"), ages].concat();
    let young = "SubClassOf(DataSomeValuesFrom(:age DatatypeRestriction(xsd:integer xsd:maxInclusive \"2\"^^xsd:integer)) :Pet)";
    for axiom in ["", young] {
        let kb = tables.try_map(&maps).unwrap();
        kb.load(&document(functional(&format!("Declaration(DataProperty(:age)) SubClassOf(ObjectUnionOf(:Cat :Dog) :Pet) DisjointClasses(:Cat :Dog) {axiom}")))).unwrap();
        let after = |change: &str| {
            sql::execute(&tables.url, &format!("UPDATE pet SET {change}"));
            kb.is_consistent().then(|| kb.rows("Pet(?x)").join(" "))
        };
        assert_eq!(after("age = 9").unwrap(), "p1");
        assert_eq!(after("age = 2").unwrap(), if axiom.is_empty() { "p1" } else { "p1 p2" });
        assert_eq!(after("age = 60"), None);
        assert_eq!(after("age = 30 * id").unwrap(), "p1 p2");
    }
}

#[test]
fn hostile_names_are_just_names() {
    let name = "x'); drop table t;--";
    let table = r#""t""; drop table t;--""#;
    let tables = Tables::new(
        "hostile",
        &format!(r#"CREATE TABLE t (); CREATE TABLE {table} ("a""b" text); INSERT INTO {table} VALUES ($${name}$$)"#),
    );
    let (subject, value) = (r#"rr:template "{\"a\"\"b\"}" ; rr:class :C"#, r#"rr:column "\"a\"\"b\"""#);
    let kb = tables.map(&map(table, subject, &[(":says", value)]), ":C a owl:Class .");
    let encoded = "x%27%29%3B%20drop%20table%20t%3B--";
    assert_eq!(kb.rows(&format!("says(?x, \"{name}\")")), [encoded]);
    assert_eq!(kb.rows(&format!("C(<{NAMESPACE}{encoded}>)")), HOLDS);
    assert_eq!(kb.rows(&format!("C(<{NAMESPACE}{name}>)")), NO_ROWS);
    assert_eq!(kb.rows(&format!("C(<{NAMESPACE}%00>)")), NO_ROWS);
    assert_eq!(sql::text(&tables.url, "SELECT count(*)::text FROM t"), "0");
}

#[test]
fn a_fault_names_its_map_table_and_column() {
    let tables = Tables::new("faults", STAFF);
    let (id, name) = (r#"rr:template "p{id}""#, r#"rr:column "name""#);
    let join = r#"rr:parentTriplesMap <#Good> ; rr:joinCondition [ rr:child "name" ; rr:parent "id" ]"#;
    for (faulty, words) in [
        (map("people", id, &[]), "on the table people: there is no such table"),
        (
            map("person", id, &[(":p", r#"rr:column "nmae""#)]),
            r#"on the table person: there is no column nmae; it has "id", "name""#,
        ),
        (map("person", r#"rr:template "p{\"ID\"}""#, &[]), r#"no column "ID""#),
        (map("SELECT id FROM person WHERE", id, &[]), "on its rr:sqlQuery: syntax error"),
        (map("SELECT id, id FROM person", id, &[]), r#"two columns named "id""#),
        (map("SELECT 1 AS id) t; DROP TABLE team; SELECT * FROM (SELECT 1", id, &[]), "multiple commands"),
        (map("person", id, &[(":p", join)]), "operator does not exist: text = integer"),
        (map("person", id, &[(":p", "rr:parentTriplesMap <#Good>")]), "needs an rr:joinCondition"),
        (map("person", id, &[("rdfs:subClassOf", id)]), "would state an axiom"),
        (map("person", r#"rr:template "p {id}""#, &[]), "gives no IRI"),
        (map("person", r#"rr:template "p{id""#, &[]), "a brace"),
        (map("person", &format!("{name} ; rr:termType rr:Literal"), &[]), "only an object an rr:Literal"),
        (map("person", id, &[(":p", &format!("{name} ; rr:language 'english'"))]), "no language tag"),
        (map("person", &format!("{id} ; {name}"), &[]), "exactly one of"),
    ] {
        let maps = map("team", id, &[]).replacen("[]", "<#Good>", 1) + &faulty.replacen("[]", "<#Bad>", 1);
        let message = tables.try_map(&maps).err().unwrap_or_else(|| panic!("{faulty}")).to_string();
        assert!(message.contains("#Bad>") && message.contains(words), "{message}");
    }
    assert!(
        tables
            .try_map(&map("person", &format!("{id} ; rr:clas :C"), &[]))
            .is_err_and(|error| error.to_string().contains("rr:clas"))
    );
}

#[test]
fn the_example_shows_transitivity_counting_and_cases() {
    let folder = in_repository("ontologies/factory");
    let url = sql::new_database("factory");
    sql::execute(&url, &std::fs::read_to_string(folder.join("tables.sql")).unwrap());
    for (class, names) in [("Affected", "bicycle\nwheel"), ("DualSourced", "saddle"), ("Exported", "frame")] {
        let query = format!("q(?n) :- {class}(?x), name(?x, ?n)");
        let run = dlog(
            &folder,
            &["query", "ontology.omn", "--mapping", "mapping.ttl", "--source", &url, "-q", &query, "--format", "tsv"],
        );
        assert_eq!(run.out, format!("n\n{names}\n"), "{}", run.err);
        assert!(!run.err.contains("incomplete"), "{}", run.err);
    }
    assert_eq!(sql::text(&url, "SELECT (to_regnamespace('dlog') IS NULL)::text"), "true");
}

#[test]
fn a_starter_maps_keys_links_and_subtables() {
    let url = sql::new_database("starter");
    sql::execute(
        &url,
        &format!(
            r#"{STAFF}; CREATE TABLE "Big Boss" (person bigint PRIMARY KEY REFERENCES person, "Bonus {{x}}" numeric);
        CREATE TABLE visits (who bigint REFERENCES person, team int REFERENCES team); CREATE TABLE log (line text);
        ALTER TABLE team ADD UNIQUE (name); CREATE TABLE flag (day date, n int, team_name text REFERENCES team (name), PRIMARY KEY (day, n));
        INSERT INTO "Big Boss" VALUES (1, 2.50); INSERT INTO visits VALUES (1, 2); INSERT INTO flag VALUES ('2020-02-29', 1, 'blue')"#
        ),
    );
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| dlog(folder.path(), &[arguments, &["--source", &url]].concat());
    assert!(run(&["mapping", "init"]).err.contains("the table log is left out"));
    assert_eq!(run(&["mapping", "init"]).status, 2);
    assert_eq!(run(&["load", "ontology.ttl", "--mapping", "mapping.ttl"]).status, 0);
    let query = "q(?n, ?b, ?t, ?d) :- BigBoss(?x), Person(?x), personName(?x, ?n), bonusX(?x, ?b), visits(?x, ?y), teamName(?y, ?t), \
        flagTeam(?f, ?y), day(?f, ?d)";
    let starter = std::fs::read_to_string(folder.path().join("mapping.ttl")).unwrap();
    let answer = run(&["query", "-q", query, "--format", "csv"]);
    assert_eq!(answer.out, "n,b,t,d\nAnn,2.5,blue,2020-02-29\n", "{}\n{starter}", answer.err);
    assert!(!answer.err.contains("incomplete") && run(&["check"]).out == "consistent\n", "{}", answer.err);
    assert_eq!(run(&["mapping", "show"]).out, starter);
    assert_eq!(run(&["mapping", "drop"]).status + run(&["query", "-q", "Person(?x)"]).status, 0);
}

#[test]
fn only_an_administrator_sets_a_mapping_onto_a_configured_database() {
    let (url, folder) = (sql::new_database("routes"), tempfile::tempdir().unwrap());
    sql::execute(&url, STAFF);
    let server = Server::start(
        folder.path(),
        &["--source", &format!("staff={url}"), "--admin-token", "a", "--write-token", "w"],
    );
    let call = |method, route: &str, token: &str, body: &str| {
        server.call_with(
            method,
            &format!("/v1/kbs/default/{route}"),
            &[("authorization", &format!("Bearer {token}"))],
            body,
        )
    };
    let mapping = r2rml(&staff_maps());
    assert_eq!(call("PUT", "mapping?source=staff", "w", &mapping).status, 403);
    for source in ["default", "postgres://dlog@127.0.0.1/postgres"] {
        let refused = call("PUT", &format!("mapping?source={source}"), "a", &mapping);
        assert_eq!((refused.status, &refused.json()["code"]), (400, &json!("bad_mapping")));
    }
    assert_eq!(call("GET", "mapping", "w", "").status, 404);
    assert_eq!(call("PUT", "mapping?source=staff", "a", &mapping).status, 200);
    assert_eq!(call("GET", "mapping", "w", "").text, mapping);
    assert_eq!(call("GET", "instances?class=Chief", "w", "").json()["rows"], json!([[format!("{NAMESPACE}p1")]]));
    assert_eq!((call("DELETE", "mapping", "w", "").status, call("DELETE", "mapping", "a", "").status), (403, 200));
}
