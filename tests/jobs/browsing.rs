use serde_json::Value;

use super::Desk;
use crate::support::{database_url, fresh_name, postgres, turtle};

const PETS: &str = r#":Cat rdfs:label "house cat" ; rdfs:subClassOf [ owl:onProperty :owner ; owl:someValuesFrom owl:Thing ] .
    :owner rdfs:domain :Pet ; owl:inverseOf :owns ; rdfs:subPropertyOf :knows . :nick rdfs:subPropertyOf :name . :name a owl:DatatypeProperty .
    :tom a :Cat ; rdfs:label "Tom the cat" ; :nick "T \"1\"" . :ann :owns :tom ."#;

#[test]
fn a_page_tells_stated_from_inferred_and_each_inference_can_be_explained() {
    let (desk, name) = (Desk::with(&[("pets.ttl", &turtle(PETS))]), fresh_name());
    let stored = ["--database-url", database_url(), "--kb", &name];
    desk.out(&[&["load", "pets.ttl"], &stored[..]].concat());
    for source in [&["pets.ttl"][..], &stored] {
        let run = |arguments: &[&str]| desk.out(&[arguments, source].concat());
        assert!(run(&["show", "-q", "house cat"]).contains(
            "Superclasses:\n  'house cat' SubClassOf owner some Thing\n  'house cat' SubClassOf Pet  [inferred]\n"
        ));
        assert!(run(&["show", "-q", "owner"]).contains("Pairs:\n  'Tom the cat' owner ann  [inferred]\n"));
        assert!(run(&["show", "-q", "tom"]).ends_with("Links to it:\n  ann owns 'Tom the cat'\n"));
        let page: Value = serde_json::from_str(&run(&["show", "-q", "tom", "--format", "json"])).unwrap();
        let entries =
            page["sections"].as_array().unwrap().iter().flat_map(|section| section["entries"].as_array().unwrap());
        let inferred = Vec::from_iter(entries.filter(|entry| entry["stated"] == false));
        assert_eq!(inferred.len(), 4, "{page}");
        inferred.iter().for_each(|entry| _ = run(&["explain", "-q", entry["exact"].as_str().unwrap()]));

        for shown in ["'Tom the cat' knows ann", r#"tom name "T \"1\"""#] {
            assert!(run(&["explain", "-q", shown]).contains("SubPropertyOf"), "{shown}");
        }

        let found = run(&["find", "-q", "CAT"]);
        assert_eq!(
            Vec::from_iter(found.lines().map(|line| line.split('<').next().unwrap().trim())),
            ["class       house cat", "individual  Tom the cat", "(2 names)"]
        );
        assert!(desk.refusal(&[&["show", "-q", "'house cap'"], source].concat()).contains("house cap"));
    }
    postgres().kb(&name).remove().unwrap();
}
