use super::Desk;
use crate::support::process::Server;
use crate::support::{functional, in_repository, turtle};

const ONTOLOGY: &str = r#"SubClassOf(:Cat :Pet) SubClassOf(:Pet :Animal) SubClassOf(:Cat :Animal)
    EquivalentClasses(:Owned ObjectSomeValuesFrom(:owner owl:Thing)) SubClassOf(:Pet :Owned) SubClassOf(:Owned :Pet)
    InverseObjectProperties(:owner :owns) ObjectPropertyAssertion(:owns :ann :tom) AnnotationAssertion(rdfs:label :Cat "cat")"#;

/// What `file` states, as far as `pattern` matches it.
fn stated(desk: &Desk, file: &str, pattern: &str) -> String {
    desk.put("q.rq", format!("PREFIX : <http://example.org/kb#> SELECT * {{ {pattern} }} ORDER BY ?x ?y"));
    let table = desk.out(&["query", file, "--stated", "--sparql", "q.rq", "--format", "tsv"]);
    let row = |line: &str| Vec::from_iter(line.split('\t').map(dlog_reasoner::local_name)).join(" ");
    Vec::from_iter(table.lines().skip(1).map(row)).join(", ")
}

#[test]
fn the_inferred_ontology_has_what_is_chosen_in_each_syntax() {
    let desk = Desk::with(&[("pets.ofn", &functional(ONTOLOGY))]);
    for file in ["out.ttl", "out.owl", "out.ofn", "out.nt"] {
        desk.out(&["reason", "pets.ofn", "-o", file]);
        assert_eq!(
            stated(&desk, file, "?x rdfs:subClassOf ?y"),
            "Animal Thing, Cat Owned, Cat Pet, Owned Animal, Pet Animal",
            "{file}"
        );
        assert_eq!(stated(&desk, file, "?x owl:equivalentClass ?y FILTER(isIRI(?x) && isIRI(?y))"), "Owned Pet");
        assert_eq!(stated(&desk, file, "{ :tom a ?x } UNION { :tom :owner ?x } "), "Owned, Pet");
        assert_eq!(desk.out(&["diff", "pets.ofn", file]), "(0 gained, 0 lost)\n");

        desk.out(&["reason", "pets.ofn", "-o", file, "--include", "values", "--inferred-only"]);
        assert_eq!(stated(&desk, file, "?x ?p ?y FILTER(?p != rdf:type)"), "owns ann tom, owner tom ann");
    }
}

#[test]
fn a_redundant_axiom_stays_if_it_has_annotations() {
    let body =
        r#"SubClassOf(:Cat :Pet) SubClassOf(:Pet :Animal) SubClassOf(Annotation(rdfs:comment "old") :Cat :Animal)"#;
    let desk = Desk::with(&[("pets.ofn", &functional(body))]);
    for file in ["out.ttl", "out.ofn"] {
        desk.out(&["reason", "pets.ofn", "-o", file]);
        assert_eq!(stated(&desk, file, ":Cat rdfs:subClassOf ?x"), "Animal, Pet", "{file}");
    }
    assert_eq!(stated(&desk, "out.ttl", "[ owl:annotatedTarget ?x ] rdfs:comment 'old'"), "Animal");
}

#[test]
fn every_construct_comes_back_from_each_syntax() {
    let (desk, all) = (Desk::with(&[]), std::fs::read(in_repository("tests/syntaxes/all-constructs.ofn")).unwrap());
    desk.put("all.ofn", all);

    desk.out(&["load", "all.ofn", "--no-unique-names"]);
    for file in ["out.ofn", "out.owl"] {
        desk.out(&["reason", "-o", file, "--include", "types"]);
        desk.out(&["load", file, "--kb", file]);
        assert!(desk.out(&["load", "all.ofn", "--kb", file]).starts_with("changed 0 axioms"), "{file}");
    }
}

#[test]
fn an_incomplete_result_says_so_and_a_failure_leaves_the_file() {
    let desk = Desk::with(&[
        ("a.ttl", &turtle("<urn:a> a owl:Ontology ; owl:imports <urn:b>, <urn:missing> . :A rdfs:subClassOf :B .")),
        ("b.ttl", &turtle("<urn:b> a owl:Ontology .")),
    ]);
    let run = desk.run(&["reason", "a.ttl", "-o", "out/../out.ofn"]);
    assert!(run.status == 2 && run.err.contains("out/../out.ofn"), "{}", run.err);
    assert!(desk.run(&["reason", "a.ttl", "-o", "out.ofn"]).err.contains("the inferred ontology may be incomplete"));
    let written = desk.read("out.ofn");
    assert!(
        written.contains("Ontology(<urn:a>\nImport(<urn:missing>)\nAnnotation(rdfs:comment \"This ontology may lack"),
        "{written}"
    );

    desk.put("clash.ttl", turtle(":a a owl:Nothing ."));
    assert_eq!((desk.run(&["reason", "clash.ttl", "-o", "out.ofn"]).status, desk.read("out.ofn")), (1, written));
    let reply = Server::start(desk.path(), &["a.ttl"]).get("/v1/kbs/default/reason?format=rdfxml&include=subclasses");
    assert_eq!(
        (reply.media_type.as_str(), reply.headers["dlog-complete"].to_str().unwrap()),
        ("application/rdf+xml", "false")
    );
}
