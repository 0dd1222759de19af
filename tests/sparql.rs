//! SPARQL queries and updates, and the protocol.

use dlog_reasoner::Error;

use crate::support::process::{Server, dlog};
use crate::support::{HOLDS, Kb, NO_ROWS, embedded, stores, turtle};

const ZOO: &str = r#"
    :Cat rdfs:subClassOf :Pet ; rdfs:label "cat" . :Dog rdfs:subClassOf :Pet ; owl:disjointWith :Cat .
    :chases rdfs:subPropertyOf :knows ; rdfs:domain :Dog . :age a owl:DatatypeProperty .
    :rex :chases :tom, :kit ; :age "07"^^xsd:int . :tom a :Cat ; :age 3 ; :knows :kit . :kit a :Cat ; :knows :ann ."#;

fn zoo() -> [Kb; 2] {
    stores().map(|reasoner| Kb::from_text(reasoner, turtle(ZOO)))
}

#[test]
fn the_algebra_sees_entailed_facts() {
    let cases: &[(&str, &[&str])] = &[
        ("SELECT ?x { ?x a :Pet }", &["kit", "rex", "tom"]),
        ("SELECT ?x { ?x :knows [ a :Cat ] }", &["rex", "rex", "tom"]),
        ("SELECT DISTINCT ?x ?none { ?x :knows ?y . ?y a :Cat }", &["rex -", "tom -"]),
        ("SELECT ?x ?n { ?x a :Pet OPTIONAL { ?x :age ?n } }", &["kit -", "rex 07", "tom 3"]),
        ("SELECT ?x { ?x :age ?n FILTER(?n > 5) }", &["rex"]),
        ("SELECT ?n { ?x :age ?n FILTER(?x = :tom) }", &["3"]),
        ("SELECT ?x { VALUES ?n { 7 9 } ?x :age ?n }", &["rex"]),
        ("SELECT ?x { VALUES ?x { :tom :nobody :Cat 3 } ?x a owl:Thing }", &["tom"]),
        ("SELECT ?x { { ?x a :Cat } UNION { ?x :age 3 } }", &["kit", "tom", "tom"]),
        ("SELECT ?x { ?x a :Pet MINUS { ?x a :Cat } }", &["rex"]),
        ("SELECT ?x { ?x a :Pet FILTER NOT EXISTS { ?x :knows ?y . ?y a :Pet } }", &["kit"]),
        ("SELECT ?x { ?x a :Cat FILTER EXISTS { :rex :chases :tom } }", &["kit", "tom"]),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x HAVING(COUNT(*) > 1)", &["rex 2"]),
        ("SELECT (COUNT(DISTINCT *) AS ?n) { { ?x a :Cat } UNION { ?x a :Pet } }", &["3"]),
        ("SELECT ?x { ?x a :Pet } ORDER BY DESC(?x) OFFSET 1 LIMIT 1", &["rex"]),
        ("SELECT ?y { :tom :knows+ ?y }", &["ann", "kit"]),
        ("SELECT ?x { ?x :chases [ :knows+ :kit ] }", &["rex"]),
        ("SELECT ?y { :kit ^:chases/:age|:knows* ?y }", &["07", "ann", "kit"]),
        ("ASK { :rex a :Pet }", &HOLDS),
        ("ASK { :rex a :Cat }", &NO_ROWS),
        ("CONSTRUCT { ?y :fears ?x } { ?x :chases ?y }", &["kit fears rex", "tom fears rex"]),
        ("DESCRIBE :kit", &["kit knows ann", "kit type Cat", "kit type Pet", "kit type Thing"]),
    ];
    for kb in zoo() {
        cases.iter().for_each(|(query, expected)| assert_eq!(kb.select(query), *expected, "{query}"));
        assert_eq!(kb.select("SELECT * { ?s ?p ?o } LIMIT 5").len(), 5);
    }
}

#[test]
fn variables_range_over_classes_and_properties_too() {
    let chaser = "[ owl:onProperty :chases ; owl:someValuesFrom :Cat ]";
    let cases: &[(&str, &[&str])] = &[
        ("SELECT ?c { :rex a ?c }", &["Dog", "Pet", "Thing"]),
        ("SELECT ?p { :rex ?p :tom }", &["chases", "knows"]),
        ("SELECT ?c { ?c rdfs:subClassOf :Pet }", &["Cat", "Dog", "Nothing", "Pet"]),
        ("SELECT ?x ?l { ?x a ?c . ?c rdfs:subClassOf :Pet ; rdfs:label ?l }", &["kit cat", "tom cat"]),
        ("SELECT ?c { :tom rdfs:subClassOf ?c }", &NO_ROWS),
        ("SELECT ?c { :Cat owl:disjointWith ?c }", &["Dog", "Nothing"]),
        ("SELECT ?p { :chases rdfs:subPropertyOf ?p }", &["chases", "knows"]),
        ("SELECT ?c { :chases rdfs:domain ?c }", &["Dog", "Pet", "Thing"]),
        ("SELECT ?x ?v { ?p a owl:DatatypeProperty . ?x ?p ?v }", &["rex 07", "tom 3"]),
        (&format!("SELECT ?x {{ ?x a {chaser} }}"), &["rex"]),
        (&format!("SELECT ?c {{ {chaser} rdfs:subClassOf ?c }}"), &["Dog", "Pet", "Thing"]),
        ("SELECT ?x { ?x a [ owl:complementOf :Cat ] }", &["rex"]),
    ];
    for kb in zoo() {
        cases.iter().for_each(|(query, expected)| assert_eq!(kb.select(query), *expected, "{query}"));
    }
}

#[test]
fn many_values_from_outside_a_pattern_find_the_same_as_few() {
    let facts: String =
        (0..2500).map(|k| format!(":p{k} a :Cat ; :age \"0{k}\"^^xsd:int . :q{k} :count {} .", 2 * k)).collect();
    let kb = Kb::from_text(embedded(), turtle(&facts));
    let query = "SELECT (COUNT(?n) AS ?all) (COUNT(?q) AS ?even) { ?x a :Cat OPTIONAL { ?x :age ?n } FILTER EXISTS { ?y :count ?n } OPTIONAL { ?q :count 0 } }";
    assert_eq!(kb.select(query), ["1250 1250"]);
}

#[test]
fn what_is_not_supported_is_named() {
    let kb = Kb::from_text(embedded(), turtle(ZOO));
    let failure = |query: &str| kb.sparql(query, |_| Ok(())).unwrap_err();
    for (query, word) in [
        ("SELECT * { SERVICE SILENT <urn:elsewhere> { ?s ?p ?o } }", "SERVICE"),
        ("SELECT * { ?x a :Cat FILTER EXISTS { GRAPH ?g { ?x ?p ?o } } }", "GRAPH"),
        ("SELECT * FROM <urn:g> { ?s ?p ?o }", "FROM"),
        ("SELECT * { ?x a [ owl:onProperty ?p ; owl:someValuesFrom :Cat ] }", "variable within"),
        ("SELECT * { ?x a :Cat FILTER(<urn:f>(?x)) }", "urn:f"),
    ] {
        assert!(matches!(failure(query), Error::Unsupported(message) if message.contains(word)), "{query}");
    }
    assert!(matches!(failure("SELECT *\n{ ?x a }"), Error::Query(error) if error.line == 2));
    for endless in [format!("ASK {}", "{".repeat(100_000)), format!("ASK {{ FILTER(1{}) }}", "+1".repeat(100_000))] {
        assert!(matches!(failure(&endless), Error::Invalid(_)));
    }
    for (update, word) in [("LOAD <urn:doc>", "LOAD"), ("INSERT DATA { GRAPH <urn:g> { :a :b :c } }", "named graphs")] {
        assert!(matches!(kb.sparql_update(update), Err(Error::Unsupported(message)) if message.contains(word)));
    }
}

#[test]
fn what_would_overwhelm_the_parser_is_refused() {
    let kb = Kb::from_text(embedded(), turtle(ZOO));
    let many = |part: &str| part.repeat(50_000);
    let nested = |open: &str, close: &str| format!("ASK {{ FILTER({}1{}) }}", open.repeat(40), close.repeat(40));
    for (query, cause) in [
        (format!("ASK {{ FILTER(1{}) }}", many("&&?a<1")), "operators"),
        (format!("ASK {{ FILTER(:{}) }}", many("-1")), "operators"),
        (format!("ASK {{ FILTER(?a<1{}&&?a>1) }}", many("+1")), "operators"),
        (format!("ASK {{ ?a :knows? ?b{} }}", many(",?b")), "operators"),
        (format!("ASK {{ {} }}", many("?a :knows? ?b.")), "operators"),
        (format!("ASK {{ {} }}", many("FILTER <urn:f>(1)")), "operators"),
        (format!("ASK {{ {} }}", many("<<")), "operators"),
        (format!("SELECT ?data {{ {} }}", many("{}")), "operators"),
        (format!("SELECT ?a {{}} GROUP BY ?a HAVING {}", many("(1)")), "operators"),
        (format!("DESCRIBE {}", many("<a>")), "operators"),
        (format!("SELECT * {{}} ORDER BY {}", many("?a")), "terms"),
        (format!("ASK {{ FILTER(?a<'x '&&{}", many("(")), "100 deep"),
        (format!("ASK {{ ?a :knows (''' ' {} \\uD800'''", many("(")), "100 deep"),
        (format!("ASK {{ FILTER(?a<'x>'&&{}", many("(")), "ambiguous"),
        (format!("ASK {{ <urn:a#b> :it\\'s {}", many("(")), "100 deep"),
        (format!("PREFIX a: <urn:{}> ASK {{ VALUES ?a {{ {} }} }}", many("a"), many("a:a ")), "so long a name"),
        (nested("REGEX(", ", 'a')"), "BIND"),
        (nested("!(", ")"), "BIND"),
        (nested("(", " IN (1, 2))"), "BIND"),
    ] {
        let refusal = kb.sparql(&query, |_| Ok(())).unwrap_err();
        assert!(matches!(&refusal, Error::Invalid(message) if message.contains(cause)), "{query:.60}: {refusal:.200}");
    }
}

#[test]
fn long_lists_of_values_are_within_the_limits() {
    let kb = Kb::from_text(embedded(), turtle(ZOO));
    let list = |count: usize, item: &str| (0..count).map(|k| item.replace('%', &k.to_string())).collect::<String>();
    kb.sparql_update(&format!("INSERT DATA {{ {} }}", list(4000, ":cat-% :age -%, 1e+% . "))).unwrap();
    for pattern in [
        format!("VALUES (?x ?y) {{ {} (:tom 1) }}", list(6000, "(:no-% <urn:a#%>)")),
        format!("FILTER(?x IN ({} :tom))", list(3000, "<urn:a#%>, ")),
        format!("FILTER({} ?x = :tom)", list(150, "?x = <http://example.org/a/b/c/d/e/f/g#%> || ")),
        format!("FILTER(REGEX({}STR(?x){}, 'tom$'))", "REPLACE(".repeat(8), list(8, ", '%', '')")),
        "?x (<urn:a#p>/<urn:a#q>|^<urn:a#r>)? :tom FILTER(?x != <urn:a#b>)".to_owned(),
        "?x :age ?n FILTER(?n<4&&?n>2&&'a'<'b')".to_owned(),
    ] {
        assert_eq!(kb.select(&format!("SELECT ?x {{ ?x a :Cat . {pattern} }}")), ["tom"], "{pattern:.60}");
    }
}

#[test]
fn an_update_is_one_transaction_whose_operations_see_each_other() {
    for kb in zoo() {
        let failing = "DELETE DATA { :tom a :Cat } ; INSERT { ?x a :Seen } WHERE { ?x a :Cat } ; LOAD <urn:doc>";
        assert!(kb.sparql_update(failing).is_err());
        assert_eq!(kb.select("SELECT ?x { ?x a :Cat }"), ["kit", "tom"]);

        let update = "INSERT DATA { :Lynx rdfs:subClassOf :Cat . [] a :Lynx ; :age 1 } ;
            DELETE { ?x :age ?n } INSERT { ?x :age ?m } WHERE { ?x a :Cat ; :age ?n BIND(?n + 1 AS ?m) } ;
            DELETE DATA { :rex :chases :kit }";
        let report = kb.sparql_update(update).unwrap();
        assert_eq!((report.version, report.axioms_added, report.facts_added, report.facts_removed), (3, 1, 4, 3));
        assert_eq!(kb.select("SELECT ?x ?n { ?x a :Cat ; :age ?n }"), ["_ 2", "tom 4"]);

        assert_eq!(kb.sparql_update("INSERT DATA { :tom :chases :kit }").unwrap().consistent, Some(false));
        assert_eq!(kb.sparql_update("DELETE DATA { :tom :chases :kit }").unwrap().consistent, Some(true));
        kb.sparql_update("DELETE WHERE { ?s ?p ?o }").unwrap();
        assert_eq!(kb.describe().unwrap().facts, 0);
    }
}

#[test]
fn the_protocol_takes_three_forms_and_gives_each_format() {
    let folder = tempfile::tempdir().unwrap();
    let (server, path) = (Server::start(folder.path(), &[]), "/v1/kbs/default/sparql");
    server.call("POST", "/v1/kbs/default/load", turtle(ZOO));
    let by_get = server.get(&format!("{path}?query=ASK%7B%3Arex+a+%3APet%7D&format=json"));
    assert_eq!(
        (by_get.media_type.as_str(), &by_get.json()["boolean"]),
        ("application/sparql-results+json", &true.into())
    );
    assert_eq!(server.call("POST", path, "update=INSERT+DATA%7B%3Abo+a+%3ADog%7D").json()["facts_added"], 1);
    assert_eq!(server.get(&format!("{path}?update=INSERT+DATA%7B%7D")).status, 405);
    assert_eq!(server.get(&format!("{path}?query=ASK%7B%7D&default-graph-uri=urn:g")).status, 501);
    assert_eq!(server.call("POST", path, "").status, 400);
    let description = server.get(path);
    assert!(
        description.media_type == "text/turtle" && description.text.contains(&format!("{path}>")),
        "{}",
        description.text
    );
    assert_eq!(server.get("/v1/kbs/missing/sparql").status, 404);
    assert_eq!(server.get(&format!("{path}?query=ASK%7B%3Arex+a+%3APet%7D&infer=false")).json()["boolean"], false);
    assert_eq!(server.get(&format!("{path}?query=ASK%7B%7D&infer=no")).status, 400);
    for pattern in ["%3Fx+a+%3APet", "%3Fx+a+%3APet+FILTER(true)"] {
        for (limit, truncated) in [(3, "true"), (4, "false")] {
            let reply = server.get(&format!("{path}?query=SELECT*%7B{pattern}%7D&limit={limit}"));
            assert_eq!(reply.json()["results"]["bindings"].as_array().unwrap().len(), limit);
            assert_eq!(reply.headers["dlog-truncated"], truncated);
        }
    }

    let post = |accept, query| {
        server.call_with("POST", path, &[("content-type", "application/sparql-query"), ("accept", accept)], query)
    };
    let (select, construct) = ("SELECT ?n { :tom :age ?n }", "CONSTRUCT WHERE { :tom :age ?n }");
    for (accept, query, media_type, text) in [
        ("text/html, */*;q=0.1", select, "application/sparql-results+json", r#""value":"3""#),
        ("text/csv;q=0.5, application/sparql-results+xml", select, "application/sparql-results+xml", ">3</literal>"),
        ("text/csv", select, "text/csv", "n\r\n3\r\n"),
        ("text/tab-separated-values", select, "text/tab-separated-values", "?n\n3\n"),
        ("*/*", construct, "text/turtle", "#age> 3 ."),
        ("application/n-triples", construct, "application/n-triples", "#integer> .\n"),
        ("application/rdf+xml", construct, "application/rdf+xml", ">3</age>"),
    ] {
        let reply = post(accept, query);
        assert!(reply.media_type.starts_with(media_type) && reply.text.contains(text), "{accept}: {}", reply.text);
        assert_eq!(reply.headers["dlog-complete"], "true");
    }
    server.call("POST", "/v1/kbs/default/load", turtle("<urn:pets> owl:imports <urn:missing> ."));
    let doubtful = post("*/*", "SELECT ?x { ?x a :Pet }").headers;
    assert!(doubtful["dlog-complete"] == "false" && doubtful.contains_key("dlog-warning"));
}

#[test]
fn the_graph_store_reads_and_writes_the_default_graph_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let (server, path) = (Server::start(folder.path(), &[]), "/v1/kbs/default/data?default");
    let triples = || server.call_with("GET", path, &[("accept", "application/n-triples")], "").text;
    assert_eq!(server.call("PUT", path, turtle(ZOO)).json()["axioms_added"], 6);
    let report = server.call("PUT", path, "<urn:a> <urn:p> 1 .").json();
    assert_eq!([&report["axioms_removed"], &report["facts_removed"], &report["facts_added"]], [6, 9, 1]);
    assert_eq!(server.call("PUT", path, "<urn:a> <urn:p>").status, 400);
    server.call("POST", path, "<urn:a> <urn:p> <urn:b> .");
    assert_eq!(triples().lines().count(), 2);
    assert_eq!(server.call_with("GET", path, &[("accept", "application/ld+json")], "").status, 406);
    for other in ["data?graph=urn:g", "data", "data/g"] {
        assert_eq!(server.call("DELETE", &format!("/v1/kbs/default/{other}"), "").status, 501);
    }
    assert_eq!(server.call("DELETE", path, "").json()["facts_removed"], 2);
    assert_eq!(triples(), "");
    assert!(!server.get(path).text.contains("Ontology"));
}

#[test]
fn each_operand_of_a_join_keeps_its_own_meaning() {
    let cases: &[(&str, &[&str])] = &[
        ("SELECT ?x { :tom :knows ?x { ?y a :Dog FILTER(!BOUND(?x)) } }", &["kit"]),
        ("SELECT ?x ?n { VALUES ?n { 3 } { ?x a :Pet OPTIONAL { ?x :age ?n } } }", &["kit 3", "tom 3"]),
        ("SELECT ?x { VALUES ?n { 4 } { ?x :age ?m BIND(?m + 1 AS ?n) } }", &["tom"]),
        ("SELECT ?x { VALUES ?x { :tom } { SELECT ?x { ?x a :Cat } ORDER BY ?x LIMIT 1 } }", &NO_ROWS),
        ("SELECT ?x ?n { ?x a :Cat VALUES (?x ?n) { (UNDEF 1) (:tom 2) (:rex 3) } }", &["kit 1", "tom 1", "tom 2"]),
        ("SELECT ?y { :nobody :knows? ?y }", &["nobody"]),
        ("ASK { :nobody :knows* :nobody }", &HOLDS),
        (
            "SELECT (COUNT(DISTINCT ?a) AS ?n) { ?x a :Cat BIND(BNODE('a') AS ?a) BIND(BNODE('a') AS ?b) FILTER(?a = ?b) }",
            &["2"],
        ),
        ("SELECT (LANG(GROUP_CONCAT(?t)) AS ?l) { VALUES ?t { 'a'@en 'b'@en } }", &[""]),
    ];
    for kb in zoo() {
        cases.iter().for_each(|(query, expected)| assert_eq!(kb.select(query), *expected, "{query}"));
    }
}

/// Comparing each pair of solutions would take 900 million steps.
#[test]
fn a_filtered_operand_is_looked_up_by_whichever_variable_it_shares() {
    let facts: String = (0..30_000).map(|k| format!(":a{k} :p :b{k} . :c{k} :q :b{k} .")).collect();
    let kb = Kb::from_text(embedded(), turtle(&facts));
    for right in ["?c :q ?b FILTER(UCASE(STR(?c)) != '')", "SELECT DISTINCT ?b { ?c :q ?b }"] {
        let query = format!("SELECT (COUNT(*) AS ?n) {{ {{ ?a :p ?b FILTER(UCASE(STR(?a)) != '') }} {{ {right} }} }}");
        assert_eq!(kb.select(&query), ["30000"]);
    }
}

#[test]
fn the_command_line_takes_a_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("zoo.ttl"), turtle(ZOO)).unwrap();
    std::fs::write(folder.path().join("q.rq"), "SELECT * { ?x a :Cat OPTIONAL { ?x :age ?n } } ORDER BY DESC(?x)")
        .unwrap();
    let run = dlog(folder.path(), &["query", "zoo.ttl", "--sparql", "q.rq", "--format", "tsv"]);
    assert_eq!(run.out, "n\tx\n3\thttp://example.org/kb#tom\n\thttp://example.org/kb#kit\n");
    std::fs::write(folder.path().join("q.rq"), "SELECT ?c { :tom a ?c }").unwrap();
    let run = dlog(folder.path(), &["query", "zoo.ttl", "--sparql", "q.rq", "--stated", "--format", "tsv"]);
    assert_eq!(run.out, "c\nhttp://example.org/kb#Cat\n");
}
