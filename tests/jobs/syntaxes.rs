use super::Desk;

const OBO: &str = r#"format-version: 1.4
ontology: t
idspace: EX http://example.org/kb#
owl-axioms: Ontology(SubClassOf(<http://example.org/kb#Tail> <http://example.org/kb#Part>))

[Term]
id: EX:Cat
name: cat {with} braces
xref: Wikipedia:Cat and more
is_a: EX:Pet {source="x"} ! pet
relationship: has_part EX:Tail {cardinality="1"}
relationship: has_part EX:Wing {cardinality="0"}
relationship: see EX:Pet

[Instance]
id: EX:tom
instance_of: EX:Cat

[Typedef]
id: has_part
xref: EX:hasPart

[Typedef]
id: EX:keeps
holds_over_chain: EX:owns has_part

[Typedef]
id: see
is_metadata_tag: true
"#;

const FUNCTIONAL: &str = "Prefix(:=<http://example.org/kb#>) Ontology(SubClassOf(:Tail :Part) SubClassOf(:Cat :Pet)
    SubClassOf(:Cat ObjectExactCardinality(1 :hasPart :Tail)) SubClassOf(:Cat ObjectAllValuesFrom(:hasPart ObjectComplementOf(:Wing)))
    SubObjectPropertyOf(ObjectPropertyChain(:owns :hasPart) :keeps) ClassAssertion(:Cat :tom))";

/// As it is, and as Windows and old Macs save it.
fn forms(text: &str) -> [Vec<u8>; 4] {
    let crlf = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        text.into(),
        crlf.clone().into(),
        crlf.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.replace('\n', "\r").into(),
    ]
}

#[test]
fn obo_has_the_axioms_that_owl_has() {
    let desk = Desk::with(&[("same.ofn", FUNCTIONAL)]);
    for form in forms(OBO) {
        desk.put("cats", form);
        assert_eq!(desk.out(&["entails", "cats", "--conclusion", "same.ofn"]), "entailed\n");
        assert_eq!(desk.out(&["entails", "same.ofn", "--conclusion", "cats"]), "entailed\n");
        assert_eq!(
            desk.rows(&["cats"], "label(?x, ?l), hasDbXref(?x, ?r), see(?x, ?y)"),
            ["Cat cat {with} braces Wikipedia:Cat and more Pet"]
        );
    }
    for (line, fault) in [
        ("is_a:", "takes one id"),
        ("relationship: EX:Pet", "takes two ids"),
        ("Pet", "expected [Term]"),
        ("id: EX:Dog", "needs a line"),
    ] {
        desk.put("cats", format!("[Term]\nid: EX:Cat\n{line}\n"));
        let refusal = desk.refusal(&["check", "cats"]);
        assert!(refusal.starts_with("cats:3:1: ") && refusal.contains(fault), "{refusal}");
    }
}

#[test]
fn graphs_are_merged_with_a_warning() {
    let (rdfs, typed) = (
        "http://www.w3.org/2000/01/rdf-schema#",
        "<urn:tom> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:Cat>",
    );
    let below = format!("<urn:Cat> <{rdfs}subClassOf> <urn:Pet>");
    let json = format!(
        r#"{{"@context": {{"below": {{"@id": "{rdfs}subClassOf", "@type": "@id"}}}}, "@id": "urn:g",
        "@graph": [{{"@id": "urn:Cat", "below": "urn:Pet"}}, {{"@id": "urn:tom", "@type": "urn:Cat"}}]}}"#
    );
    let desk = Desk::with(&[]);
    for text in [
        format!("{{ {typed} }}\n<urn:g> {{ {below} }}"),
        format!("{typed} .\n{below} <urn:g> .\n"),
        format!("{typed} _:g .\n{below} .\n"),
        json,
    ] {
        for form in forms(&text) {
            desk.put("pets", form);
            let run = desk.run(&["query", "pets", "-q", "Pet(tom)"]);
            assert_eq!(
                [run.out.as_str(), &run.err],
                ["entailed\n", "warning: pets: its named graphs are merged, as a knowledge base is one graph\n"],
                "{text}"
            );
        }
    }
}

#[test]
fn json_is_held_to_the_limits_and_fetches_nothing() {
    let deep = format!("{}1{}", r#"{"urn:p": "#.repeat(20_000), "}".repeat(20_000));
    for (text, fault) in [
        ("{\n\"@context\": \"http://example.org/context\", \"name\": \"x\"}", "data:2:1: this @context is a link"),
        (r#"{"name": "x"}"#, "data:1:1: the document holds no triple; JSON needs a @context"),
        ("{\"@id\": \"urn:a\",\n\"urn:p\": 1", "data:2:"),
        (&deep, "data:1:100001: expressions are nested"),
    ] {
        let refusal = Desk::with(&[("data", text)]).refusal(&["check", "data"]);
        assert!(refusal.starts_with(fault), "{refusal}");
    }
}

#[test]
fn what_editors_and_the_owl_api_write_is_read() {
    let unnamed = "<urn:unnamed:ontology#ont1#>";
    for text in [
        format!(
            "Prefix(:={unnamed})\nOntology(SubClassOf(:Café\u{a0}:Shop) ClassAssertion(:Café :x) TransitiveObjectProperty(:r))"
        ),
        format!(
            "Prefix: : {unnamed}\nClass: Café SubClassOf:\u{a0}Shop\u{a0}and\u{a0}Place\nIndividual: x Types: Café"
        ),
        format!("@prefix : {unnamed} .\n:x a :Café . :Café <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Shop ."),
    ] {
        let desk = Desk::with(&[("shops", &text)]);
        let query = "SELECT ?x { ?x a ?c FILTER(STRENDS(STR(?c), 'é')) }";
        let latin1 = Vec::from_iter(query.chars().map(|c| c as u8));
        for form in forms(query).into_iter().chain([latin1]) {
            desk.put("q.rq", form);
            assert_eq!(
                desk.out(&["query", "shops", "--sparql", "q.rq", "--format", "tsv"]),
                "x\nurn:unnamed:ontology#ont1#x\n",
                "{text}"
            );
        }
        assert_eq!(desk.rows(&["shops"], "Shop(?x)"), ["x"]);
    }
}
