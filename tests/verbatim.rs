//! Every triple comes back as it was loaded, and goes with what it states.

use std::collections::BTreeSet;

use dlog_reasoner::RdfFormat;
use oxrdf::Graph;
use oxrdf::graph::CanonicalizationAlgorithm;
use oxttl::TurtleParser;

use crate::support::generator::for_each_kb;
use crate::support::{HOLDS, Kb, NO_ROWS, document, embedded, functional, stores, turtle};

const ONTOLOGY: &str = r#"
    <urn:zoo> a owl:Ontology ; owl:versionIRI <urn:zoo:1> ; rdfs:comment "a zoo" .
    :Cat a rdfs:Class, owl:Class, owl:DeprecatedClass ; rdfs:subClassOf rdfs:Resource, _:hunts .
    _:hunts a owl:Restriction ; owl:onProperty :hunts ; owl:minCardinality "01"^^xsd:int .
    [] a owl:Axiom, :Claim ; owl:annotatedSource :Cat ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget _:hunts ; :since 1758 .
    :Pet owl:equivalentClass [ owl:unionOf ( :Dog :Cat ) ] . :hunts owl:inverseOf :fears . :fears owl:inverseOf :hunts .
    [] a owl:AllDifferent ; owl:distinctMembers ( :tom :rex ) .
    :tom a :Cat, owl:Thing ; :knows :rex ; :weight 4.50 . :rex a owl:NamedIndividual, [ owl:complementOf :Cat ] .
    [] a owl:Axiom ; owl:annotatedSource :tom ; owl:annotatedProperty :knows ; owl:annotatedTarget :rex ; :since 2001 .
    [] a owl:NegativePropertyAssertion ; owl:sourceIndividual :rex ; owl:assertionProperty :knows ; owl:targetIndividual :tom .
    :paper :authors ( :ann :bob ) . ( 1 2 ) :sum 3 ."#;
const UNREAD: &str = ":odd owl:onProperty 'nothing' ; owl:noSuchWord :odd ; rdfs:subClassOf [ owl:unionOf :odd ] .";

fn graph(text: &[u8]) -> BTreeSet<String> {
    let mut graph: Graph = TurtleParser::new().for_slice(text).map(Result::unwrap).collect();
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph.iter().map(|triple| triple.to_string()).collect()
}

/// Holds both the export and `?s ?p ?o` on the stated triples against the Turtle in `body`.
#[track_caller]
fn assert_has(kb: &Kb, body: &str) {
    let (mut exported, expected) = (Vec::new(), graph(turtle(body).as_bytes()));
    kb.export(&mut exported, RdfFormat::NTriples).unwrap();
    assert_eq!(graph(&exported), expected);
    assert_eq!(kb.just_stated().select("SELECT * { ?s ?p ?o }").len(), expected.len());
}

fn on_both_stores(body: &str) -> [Kb; 2] {
    stores().map(|store| Kb::from_text(store, turtle(body)))
}

#[test]
fn every_triple_comes_back_and_goes_with_its_document() {
    let body = &format!("{ONTOLOGY} {UNREAD}");
    for kb in on_both_stores(body) {
        assert_has(&kb, body);
        assert_has(&Kb::from_text(embedded(), kb.exported()), body);
        kb.load(&document(turtle(body))).unwrap();
        assert_has(&kb, body);
        kb.retract(&document(turtle(body))).unwrap();
        assert_has(&kb, "");
    }
}

#[test]
fn an_axiom_is_no_individual_and_a_list_in_the_data_can_be_read() {
    for kb in on_both_stores(&format!("{ONTOLOGY} :since rdfs:domain :Dog . :Claim rdfs:subClassOf :Dog .")) {
        assert_eq!(kb.rows("Dog(?x)"), NO_ROWS);
        assert_eq!(kb.select("SELECT ?year { ?axiom :since ?year }"), ["1758", "2001"]);
        assert_eq!(kb.select("SELECT ?year { ?axiom a :Claim ; :since ?year }"), ["1758"]);
        assert_eq!(kb.select("SELECT ?who { [ owl:annotatedSource ?who ; :since 2001 ] . ?who a :Pet }"), ["tom"]);
        assert_eq!(kb.select("SELECT ?who { :paper :authors/rdf:rest*/rdf:first ?who }"), ["ann", "bob"]);
        assert_eq!(kb.select("SELECT ?b ?sum { ( 1 ?b ) :sum ?sum }"), ["2 3"]);
    }
}

#[test]
fn a_variable_predicate_shows_each_stated_triple_once_among_the_entailed_ones() {
    for kb in on_both_stores(ONTOLOGY) {
        let query = "SELECT (STR(?s) AS ?a) ?p (STR(?o) AS ?b) ?s ?o { ?s ?p ?o }";
        let (mut entailed, stated) = (kb.solutions(query).0, kb.just_stated().select(query));
        for triple in &stated {
            let place = entailed.iter().position(|other| other == triple);
            entailed.remove(place.unwrap_or_else(|| panic!("{triple} is missing")));
        }
        let counts =
            ["*", "DISTINCT *"].map(|what| kb.solutions(&format!("SELECT (COUNT({what}) AS ?n) {{ ?s ?p ?o }}")).0);
        assert_eq!(counts[0], counts[1]);
    }
}

#[test]
fn expressions_show_where_a_query_asks_for_their_parts() {
    for kb in on_both_stores(ONTOLOGY) {
        assert_eq!(kb.select("SELECT ?c { :Cat rdfs:subClassOf ?c }"), ["Cat", "Pet", "Thing"]);
        for query in [
            "SELECT ?c ?p { ?c rdfs:subClassOf [ owl:onProperty ?p ] }",
            "SELECT ?c ?p { ?c rdfs:subClassOf ?r OPTIONAL { ?r owl:onProperty ?p } FILTER(BOUND(?p)) }",
        ] {
            let (rows, answer) = kb.solutions(query);
            assert_eq!(rows, ["Cat hunts"]);
            assert!(!answer.complete && answer.warnings.concat().contains("only where that is stated"));
            assert_eq!(kb.just_stated().select(query), ["Cat hunts"]);
        }
        let members = "SELECT ?c { :Pet owl:equivalentClass/owl:unionOf/rdf:rest*/rdf:first ?c }";
        assert_eq!(kb.solutions(members).0.len(), 2);
    }
}

#[test]
fn a_retraction_in_another_syntax_takes_the_triples_and_annotations_of_its_statements() {
    let kept = ":Dog rdfs:subClassOf _:r . _:r a owl:Restriction ; owl:onProperty :hunts ; owl:someValuesFrom :Mouse .";
    let body = format!(
        "{kept} :Cat rdfs:subClassOf _:r . :Pet owl:equivalentClass [ owl:unionOf ( :Dog :Cat ) ], [ owl:unionOf ( :Cat :Dog ) ] .
        _:a a owl:Axiom ; owl:annotatedSource :Cat ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget _:r ; :by :ann .
        [] a owl:Annotation ; owl:annotatedSource _:a ; owl:annotatedProperty :by ; owl:annotatedTarget :ann ; :since 1 .
        :rex a owl:Thing, [ owl:complementOf :Cat ] . [] a owl:AllDifferent ; owl:members ( :tom :rex ) ."
    );
    for kb in on_both_stores(&body) {
        let retracted = "SubClassOf(:Cat ObjectSomeValuesFrom(:hunts :Mouse)) EquivalentClasses(ObjectUnionOf(:Cat :Dog) :Pet)
            ClassAssertion(ObjectComplementOf(:Cat) :rex) Declaration(NamedIndividual(:rex)) DifferentIndividuals(:rex :tom)";
        let report = kb.retract(&document(functional(retracted))).unwrap();
        assert_eq!((report.axioms_removed, report.facts_removed), (3, 2));
        assert_has(&kb, kept);
    }
}

#[test]
fn new_axioms_replace_the_triples_of_the_old_and_leave_those_of_facts() {
    let facts = ":rex a owl:NamedIndividual, [ owl:complementOf :Cat ] ; :knows :tom .
        [] a owl:Axiom ; owl:annotatedSource :rex ; owl:annotatedProperty :knows ; owl:annotatedTarget :tom ; :since 2001 .";
    let old = "[] a owl:Ontology ; rdfs:label 'old' . :Cat a owl:Class ; rdfs:subClassOf :Pet, [ owl:complementOf :Dog ] .
        [] a owl:Axiom ; owl:annotatedSource :Cat ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :Pet ; :since 1 .";
    let new = ":Cat a owl:Class ; rdfs:subClassOf [ owl:complementOf :Dog ] .";
    for kb in on_both_stores(&format!("{facts} {old}")) {
        kb.replace_tbox(&document(turtle(new))).unwrap();
        assert_has(&kb, &format!("{facts} {new}"));
    }
}

#[test]
fn annotations_in_the_other_syntaxes_become_triples() {
    let body = r#"Annotation(rdfs:label "zoo")
        SubClassOf(Annotation(Annotation(:by :ann) :since "1758") :Cat :Pet) ObjectPropertyAssertion(Annotation(:by :bob) :knows :tom :rex)
        DisjointClasses(Annotation(:by :ann) :A :B :C)"#;
    for kb in Kb::on_both_stores(body) {
        let expected = r#"[] a owl:Ontology ; rdfs:label "zoo" . :Cat rdfs:subClassOf :Pet . :tom :knows :rex .
            _:a a owl:Axiom ; owl:annotatedSource :Cat ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :Pet ; :since "1758" .
            [] a owl:Annotation ; owl:annotatedSource _:a ; owl:annotatedProperty :since ; owl:annotatedTarget "1758" ; :by :ann .
            [] a owl:Axiom ; owl:annotatedSource :tom ; owl:annotatedProperty :knows ; owl:annotatedTarget :rex ; :by :bob .
            [] a owl:AllDisjointClasses ; owl:members ( :A :B :C ) ; :by :ann ."#;
        assert_has(&kb, expected);
        kb.retract(&document(functional(body))).unwrap();
        assert_has(&kb, "");
    }
}

#[test]
fn an_update_changes_an_axiom_with_its_triples() {
    let body = ":Hunter owl:equivalentClass [ owl:onProperty :hunts ; owl:someValuesFrom :Mouse ] .
        :hunts owl:inverseOf :fears . :fears owl:inverseOf :hunts . :rex :hunts :tom . :tom a :Cat, owl:Thing, owl:NamedIndividual .";
    for kb in on_both_stores(body) {
        let update = |text: &str| kb.sparql_update(text).unwrap();
        update(
            "DELETE { ?r owl:someValuesFrom :Mouse } INSERT { ?r owl:someValuesFrom :Cat } WHERE { ?r owl:onProperty :hunts }",
        );
        assert_eq!(kb.rows("Hunter(?x)"), ["rex"]);
        update("DELETE DATA { :hunts owl:inverseOf :fears . :tom a owl:Thing }");
        assert_eq!(kb.rows("fears(tom, rex)"), HOLDS);
        // It was stated the other way round.
        assert_eq!(update("DELETE DATA { :hunts owl:inverseOf :fears }").axioms_removed, 1);
        let rest = ":rex :hunts :tom . :tom a :Cat, owl:NamedIndividual .";
        assert_has(
            &kb,
            &format!("{rest} :Hunter owl:equivalentClass [ owl:onProperty :hunts ; owl:someValuesFrom :Cat ] ."),
        );
        kb.just_stated().sparql_update("DELETE WHERE { ?s ?p ?o }").unwrap();
        assert_has(&kb, "");
        assert_eq!(kb.describe().unwrap().axioms, 0);
    }
}

#[test]
fn stated_triples_match_by_spelling_and_need_no_consistency() {
    let body = ":Cat rdfs:subClassOf :Pet ; owl:disjointWith :Dog . :tom a :Cat, :Dog ; :age 07 ; owl:sameAs :thomas . :rex :age 7 .";
    for kb in on_both_stores(body) {
        let kb = kb.just_stated();
        assert_eq!(kb.select("SELECT ?x ?c { ?x a ?c }"), ["tom Cat", "tom Dog"]);
        assert_eq!(kb.select("SELECT ?x { ?x :age 07 }"), ["tom"]);
        assert_eq!(kb.select("SELECT ?x { ?x :age ?n FILTER(?n = 7) }"), ["rex", "tom"]);
        assert_eq!(kb.select("SELECT DISTINCT ?n { ?x :age ?n }"), ["07", "7"]);
        assert_eq!(kb.select("SELECT ?x ?y { ?x :age ?n OPTIONAL { ?y :age ?n } }"), ["rex rex", "tom tom"]);
        assert!(kb.query("Cat(?x)").unwrap_err().to_string().contains("only SPARQL"));
    }
}

#[test]
fn a_literal_keeps_its_spelling_beside_one_that_is_implied() {
    let body = ":T rdfs:subClassOf [ owl:onProperty :v ; owl:hasValue 41 ] . :a a :T ; :v '041'^^xsd:int . :b a :T . :c :v 1.50 .";
    for kb in on_both_stores(body) {
        assert_eq!(kb.rows("v(?x, ?v)"), ["a 041", "b 41", "c 1.50"]);
    }
}

#[test]
fn clearing_the_graph_leaves_the_prefixes_and_the_rules() {
    for kb in on_both_stores(ONTOLOGY) {
        kb.set_rules("r", Some("{ ?x a <urn:a> } => { ?x a <urn:b> } .")).unwrap();
        assert!(kb.sparql_update("CLEAR DEFAULT ; DROP GRAPH <urn:g>").is_err());
        assert_has(&kb, ONTOLOGY);
        kb.sparql_update("INSERT DATA { :a :b :c } ; DROP ALL ; INSERT DATA { :Cat rdfs:subClassOf :Pet . :kit a :Cat } ; CLEAR NAMED").unwrap();
        assert_has(&kb, ":Cat rdfs:subClassOf :Pet . :kit a :Cat .");
        assert_eq!(kb.rows("Pet(?x)"), ["kit"]);
        assert_eq!(kb.stored_rules().unwrap(), ["r"]);
    }
}

/// Its triples, those of its axioms as they are understood, and its number of facts.
fn contents(kb: &Kb) -> (BTreeSet<String>, BTreeSet<String>, u64) {
    let (mut all, mut axioms) = (Vec::new(), Vec::new());
    kb.export(&mut all, RdfFormat::NTriples).unwrap();
    kb.export_tbox(&mut axioms, RdfFormat::NTriples).unwrap();
    (graph(&all), graph(&axioms), kb.describe().unwrap().facts)
}

#[test]
fn a_random_retraction_leaves_the_triples_of_the_rest() {
    for_each_kb(40, |random, rng| {
        let mut statements = [&random.declarations[..], &random.axioms, &random.facts].concat();
        rng.shuffle(&mut statements);
        let retracted = document(functional(&statements[..rng.usize(1..statements.len())].join("\n")));
        let original = Kb::of(&random.body());
        // Its blank nodes have other labels.
        let copy = Kb::from_text(stores()[rng.usize(..2)], original.exported());
        [&original, &copy].iter().for_each(|kb| _ = kb.retract(&retracted).unwrap());
        assert_eq!(contents(&copy), contents(&original));
        assert_eq!(contents(&Kb::from_text(embedded(), copy.exported())), contents(&copy));
    });
}

#[test]
fn deleting_random_triples_gives_what_a_load_of_the_others_does() {
    for_each_kb(40, |random, rng| {
        let kb = Kb::from_text(stores()[rng.usize(..2)], functional(&random.body()));
        let predicate =
            rng.choice(["rdfs:subClassOf", "owl:equivalentClass", "rdf:type", "rdfs:subPropertyOf"]).unwrap();
        let subject = rng.choice(["isBlank(?s)", "isIRI(?s)"]).unwrap();
        kb.just_stated()
            .sparql_update(&format!("DELETE {{ ?s {predicate} ?o }} WHERE {{ ?s {predicate} ?o FILTER({subject}) }}"))
            .unwrap();
        assert_eq!(contents(&kb), contents(&Kb::from_text(embedded(), kb.exported())));
        kb.just_stated().sparql_update("DELETE WHERE { ?s owl:onProperty :r }").unwrap();
        let (own, loaded) = (kb.describe().unwrap(), Kb::from_text(embedded(), kb.exported()).describe().unwrap());
        assert_eq!((own.axioms, own.facts), (loaded.axioms, loaded.facts));
    });
}
