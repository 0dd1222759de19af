use serde_json::json;

use super::Desk;
use crate::support::process::Server;
use crate::support::{NAMESPACE, database_url, fresh_name, postgres, turtle};

fn desk() -> Desk {
    let text = r#":C0001 rdfs:label "big cat"@en, "Großkatze"@de ; owl:disjointWith :C0003 .
        :C0002 rdfs:label "lion" ; rdfs:subClassOf :C0001, [ owl:onProperty :P0001 ; owl:someValuesFrom :C0003 ] .
        :C0003 rdfs:label "crinière"@fr . :Plain a owl:Class ; rdfs:label "simples"@pt .
        :C0004 a owl:Class ; rdfs:label "5' end" . :C0005 a owl:Class ; rdfs:label "twin" . :C0006 a owl:Class ; rdfs:label "twin" .
        :P0001 <http://www.w3.org/2004/02/skos/core#prefLabel> "has part" . :i0001 a :C0002 ; rdfs:label "Léo"@fr ."#;
    Desk::with(&[("cats.ttl", &turtle(text)), ("clash.ttl", &turtle(":i0001 a :C0003 ."))])
}

#[test]
fn labels_stand_for_names_in_queries_on_both_stores() {
    let (desk, name) = (desk(), fresh_name());
    let stored = ["--database-url", database_url(), "--kb", &name];
    desk.out(&[&["load", "cats.ttl"], &stored[..]].concat());
    for source in [&["cats.ttl"][..], &stored] {
        for query in [
            "'big cat'(?x)",
            "Großkatze(?x)",
            "'BIG CAT'(?x)",
            "('has part' some crinière)(?x)",
            "‘big cat’(?x), lion('Léo'), lion(Léo)",
        ] {
            assert_eq!(desk.rows(source, query), ["i0001"], "{query}");
        }
        assert!(desk.rows(source, r"'5\' end'(?x)").is_empty());
        let refusal = |query| desk.refusal(&[&["query", "-q", query], source].concat());
        assert!(refusal("'big cap'(?x)").ends_with("did you mean 'big cat'?"));
        assert!(refusal("twin(?x)").contains(&format!("<{NAMESPACE}C0005> or <{NAMESPACE}C0006>")));
        assert!(refusal("lion('Leon')").ends_with("nothing has the label 'Leon'"));
    }
    postgres().kb(&name).remove().unwrap();
}

#[test]
fn people_are_shown_labels_in_their_language_and_programs_names() {
    let desk = desk();
    let tree = desk.out(&["classify", "cats.ttl"]);
    assert!(
        tree.contains("  big cat (C0001)\n    lion (C0002)\n  crinière (C0003)\n") && tree.contains("  Plain\n"),
        "{tree}"
    );
    assert!(desk.out(&["classify", "cats.ttl", "--lang", "de-AT"]).contains("Großkatze (C0001)"));
    assert!(desk.out(&["classify", "cats.ttl", "--lang", "pt"]).contains("simples (Plain)"));
    assert!(desk.out(&["query", "cats.ttl", "-q", "lion(?x)"]).contains("Léo (i0001)"));
    assert!(
        desk.out(&["explain", "cats.ttl", "-q", "'big cat'(Léo)"])
            .starts_with("Léo Type 'big cat'  [by lion SubClassOf 'big cat']")
    );
    assert!(desk.run(&["check", "cats.ttl", "clash.ttl"]).out.contains("DisjointClasses: 'big cat', crinière"));
    for arguments in [
        &["classify", "--no-labels"][..],
        &["classify", "--format", "tsv"],
        &["explain", "-q", "C0001(i0001)", "--format", "json"],
    ] {
        let text = desk.out(&[arguments, &["cats.ttl"]].concat());
        assert!(text.contains("C0002") && !text.contains("lion"), "{text}");
    }

    let server = Server::start(desk.path(), &["cats.ttl"]);
    let explain = |headers: &[(&str, &str)]| {
        server
            .call_with(
                "POST",
                "/v1/kbs/default/explain",
                headers,
                json!({"query": "lion SubClassOf 'big cat'"}).to_string(),
            )
            .json()["axioms"]
            .take()
    };
    assert_eq!(
        [explain(&[]), explain(&[("Dlog-Labels", "de")])],
        [json!(["C0002 SubClassOf C0001"]), json!(["lion SubClassOf Großkatze"])]
    );
}

#[test]
fn manchester_syntax_has_the_labels_of_the_documents_around_it() {
    let desk = desk();
    let own = format!(
        "Prefix: : <{NAMESPACE}>\nClass: Cub Annotations: rdfs:label \"small one\"\n SubClassOf: 'has part' some 'crinière'\nIndividual: kit Types: 'small one'"
    );
    desk.put("more.omn", &own);
    assert_eq!(desk.rows(&["more.omn", "cats.ttl"], "(P0001 some C0003)(?x)"), ["i0001", "kit"]);
    assert!(desk.refusal(&["check", "more.omn"]).starts_with("more.omn:3:14: nothing has the label 'has part'"));
}
