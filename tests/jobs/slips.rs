use super::Desk;
use crate::support::{functional, turtle};

const DATA: &str =
    r#":ada a :Student ; :born "1815-12-10"^^xsd:date ; :age 36 ; rdfs:label "Ada"@en . :bob :born "1990-05-01" ."#;

#[test]
fn a_misspelt_word_gets_a_suggestion() {
    let desk = Desk::with(&[
        ("a.ttl", &turtle(":A rdfs:subclassOf :B .\n:r a owl:Transitiveproperty .\n:x :v \"1\"^^xsd:Integer .")),
        ("b.ttl", &turtle(DATA)),
    ]);
    let warnings = desk.run(&["check", "a.ttl"]).err;
    for (line, meant) in [(2, "rdfs:subClassOf?"), (3, "owl:TransitiveProperty?"), (4, "xsd:integer?")] {
        assert!(
            warnings.lines().any(|own| own.starts_with(&format!("warning: a.ttl:{line}: ")) && own.ends_with(meant)),
            "{warnings}"
        );
    }
    desk.put("q.rq", "SELECT ?x { ?x a :Studnet ; rdfs:lable ?l ; :unheardOf ?y }");
    let warnings = desk.run(&["query", "b.ttl", "--sparql", "q.rq"]).err;
    assert_eq!(
        Vec::from_iter(warnings.lines().map(|line| line.split("mean ").last().unwrap())),
        ["<http://example.org/kb#Student>?", "rdfs:label?"]
    );
}

#[test]
fn a_literal_that_misses_by_its_datatype_or_language_gets_a_warning() {
    let desk = Desk::with(&[("a.ttl", &turtle(DATA))]);
    for (property, literal, warning) in [
        (":born", "\"1815-12-10\"", "does not match \"1815-12-10\"^^xsd:date, a value of born with another datatype"),
        (":age", "\"40\"", "matches no value of age, as those have the datatype xsd:integer"),
        ("rdfs:label", "\"Ada\"", "does not match \"Ada\"@en, a value of label with another language"),
        ("rdfs:label", "\"Ada\"@de", "does not match \"Ada\"@en"),
        ("rdfs:label", "\"Eve\"@en", ""),
        (":age", "36.5", ""),
        (":born", "\"2000-01-01\"", ""),
    ] {
        desk.put("q.rq", format!("ASK {{ ?x {property} {literal} }}"));
        for query in [["-q", &format!("{property}(?x, {literal})")], ["--sparql", "q.rq"]] {
            let said = desk.run(&[&["query", "a.ttl"], &query[..]].concat()).err;
            assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{query:?}: {said}");
        }
    }
}

#[test]
fn a_syntax_error_is_one_sentence_with_its_file_line_and_cause() {
    let desk = Desk::with(&[("a.ttl", &turtle(DATA))]);
    for (query, sentence) in [
        ("SELECT ?x\n{ ?x a :Student };\n", "2:18: a query has no ; at its end"),
        ("SELECT ?x {\n ?x a foaf:Person }", "2:7: the prefix foaf: is not declared; start with PREFIX foaf: <…>"),
        ("SELECT ?x\nWHERE { ?x a :Student\n", "2:7: this { is not closed"),
        ("SELECT ?x { ?x :age \"3 }", "1:21: this string has no closing quote"),
        ("SELECT ?x {\n?x a :Student\n?x :age 3 }", "3:1: SPARQL allows no ?x here, or not what follows it"),
        ("INSERT DATA { :a :b :c }", "1:1: this is an update, where a query is expected"),
        ("SELECT ?x", "1:10: the request ends too early"),
    ] {
        desk.put("q.rq", query);
        assert_eq!(desk.refusal(&["query", "a.ttl", "--sparql", "q.rq"]), format!("q.rq:{sentence}"));
    }
    for (text, sentence) in [
        (functional("SubClasOf(:A :B)"), "3:1: found \"SubClasOf\"; did you mean \"SubClassOf\"?"),
        (functional("SubClassOf(:A)"), "3:14: found \")\", but expected a class expression"),
        (functional("SubClassOf(:A x:B)"), "3:15: the prefix x: is not declared"),
        ("Prefix: : <urn:a#>\nClass: A SubClassOf: r som B".into(), "2:24: found \"som\"; did you mean \"some\"?"),
    ] {
        desk.put("b", text);
        assert_eq!(desk.refusal(&["check", "b"]), format!("b:{sentence}"));
    }
}
