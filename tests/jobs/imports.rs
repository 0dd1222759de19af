use super::Desk;
use crate::support::process::Server;
use crate::support::turtle;

fn desk() -> Desk {
    let catalog = r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><group>
        <uri name="http://example.org/animals" uri="far%20away/a.ttl"/><uri name="urn:gone" uri="gone.ttl"/></group></catalog>"#;
    Desk::with(&[
        (
            "zoo/zoo.ttl",
            &turtle("<urn:zoo> a owl:Ontology ; owl:imports <http://example.org/animals> . :leo a :Lion ."),
        ),
        ("zoo/catalog-v001.xml", catalog),
        (
            "zoo/far away/a.ttl",
            &turtle(
                "<urn:renamed> a owl:Ontology ; owl:imports <urn:upper:2>, <urn:zoo> . :Lion rdfs:subClassOf :Animal .",
            ),
        ),
        (
            "zoo/imports/any.ofn",
            "Prefix(:=<http://example.org/kb#>) Ontology(<urn:upper> <urn:upper:2> SubClassOf(:Animal :Being))",
        ),
        ("zoo/upper.ttl", &turtle("<urn:other> a owl:Ontology . :Animal rdfs:subClassOf owl:Nothing .")),
        ("zoo/broken.ttl", "@prefix"),
    ])
}

#[test]
fn the_command_line_follows_the_catalog_and_the_files_nearby() {
    let desk = desk();
    assert_eq!(desk.rows(&["zoo/zoo.ttl"], "Being(?x)"), ["leo"]);
    assert_eq!(desk.run(&["check", "--strict", "zoo/zoo.ttl"]).status, 0);

    desk.out(&["load", "zoo/zoo.ttl"]);
    desk.out(&["retract", "zoo/zoo.ttl"]);
    assert!(desk.out(&["classify", "--format", "tsv"]).contains("#Lion\thttp://example.org/kb#Being"));

    desk.put("zoo/more.ttl", turtle("<urn:more> owl:imports <urn:gone> . :tom a :Cat ."));
    let run = desk.run(&["query", "zoo/more.ttl", "-q", "Cat(?x)"]);
    assert!(
        run.err.contains("gone.ttl for <urn:gone>, but there is no such file") && run.err.contains("incomplete"),
        "{}",
        run.err
    );
    desk.put("zoo/far away/a.ttl", "<urn:a> <urn:b>");
    assert!(desk.refusal(&["check", "zoo/zoo.ttl"]).starts_with("zoo/far away/a.ttl:1:"));
}

#[test]
fn a_document_that_is_sent_makes_the_server_read_no_file() {
    let desk = desk();
    let server = Server::start(&desk.path().join("zoo"), &[]);
    let file = desk.path().join("zoo/upper.ttl");
    let small = turtle(&format!(
        "<urn:zoo> owl:imports <http://example.org/animals>, <upper.ttl>, <file://{}> .",
        file.display()
    ));
    // A large body is kept in a file.
    for body in [small.clone(), small + &"# filler\n".repeat(600_000)] {
        let report = server.call("POST", "/v1/kbs/default/load", body).json();
        assert_eq!(report["warnings"].as_array().unwrap().len(), 3, "{report}");
    }
    assert_eq!(server.get("/v1/kbs/default/names").json()["classes"], serde_json::json!([]));
}
