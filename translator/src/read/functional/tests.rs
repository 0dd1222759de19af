use std::collections::BTreeSet;
use std::convert::Infallible;

use horned_owl::io::{ParserConfiguration, ofn};
use horned_owl::model::{AnnotatedComponent, Build, RcStr};
use horned_owl::ontology::set::SetOntology;

use super::{Position, take_common};

type Statements = BTreeSet<AnnotatedComponent<RcStr>>;

const DOCUMENT: &str = r#"Prefix(:=<http://example.org/a#>) Prefix(b-1:=<urn:b:>) # Prefix(:=<urn:no:>)
Prefix(xsd:=<http://www.w3.org/2001/XMLSchema#>) Prefix(owl:=<http://www.w3.org/2002/07/owl#>)
Prefix(rdf:=<urn:rdf:>) Prefix(rdfs:=<urn:rdfs:>) Prefix(xml:=<urn:xml:>)
Ontology(<urn:o> Import(<urn:i>) Annotation(:note "SubClassOf(:In :Text)")
Declaration(Class(:A)) Declaration(Annotation(:p :v) ObjectProperty(b-1:r)) Declaration(NamedIndividual(<urn:x#i>))
Declaration(DataProperty(:d)) Declaration(AnnotationProperty(:p)) Declaration(Datatype(:T))
SubClassOf(Annotation(:p "b"@en-GB) Annotation(:p "a \" \\ \n )"^^xsd:string) :A ObjectSomeValuesFrom(:r :B)) # SubClassOf(:In :Comment)
EquivalentClasses(:A ObjectIntersectionOf(:C ObjectUnionOf(:D ObjectComplementOf(:E))) ObjectAllValuesFrom(ObjectInverseOf(:r) :F))
DisjointClasses(ObjectMinCardinality(2 :r) ObjectMaxCardinality(1 :r :A) ObjectExactCardinality(03 :r) ObjectHasValue(:r :i))
SubClassOf(:A DataSomeValuesFrom(:d xsd:int)) SubClassOf(:a.b <urn:c(d>) SubObjectPropertyOf(:r :s) ObjectPropertyDomain(:r :A)
SubObjectPropertyOf(ObjectPropertyChain(:r :s) :t) ObjectPropertyRange(:r :A) DataPropertyDomain(:d :A) DataPropertyRange(:d xsd:int)
ClassAssertion(:A _:x) ClassAssertion(:A :i) ObjectPropertyAssertion(ObjectInverseOf(:r) :i :j) DataPropertyAssertion(:d :i "é")
AnnotationAssertion(Annotation(Annotation(:p "x") :p "y") :p :A "z") AnnotationAssertion(:p :A <urn:v>) AnnotationAssertion(:p :A "n"@de))"#;

fn by_horned_owl(text: &str) -> Option<Statements> {
    let read = || {
        let parsed: Result<(SetOntology<RcStr>, _), _> =
            ofn::reader::read(&mut text.as_bytes(), ParserConfiguration::new(Build::new()));
        parsed.ok().map(|(ontology, _)| ontology.into_iter().collect())
    };
    std::panic::catch_unwind(read).ok().flatten()
}

/// All statements, and how many of them the quick path has read.
fn by_both(text: &str) -> (Option<Statements>, usize) {
    let mut taken = Vec::new();
    let Ok(rest) = take_common::<Infallible>(text, Position::Start, |component| {
        taken.push(component);
        Ok(())
    });
    let count = taken.len();
    (by_horned_owl(&rest.text).map(|others| others.into_iter().chain(taken).collect()), count)
}

#[test]
fn it_reads_what_horned_owl_does() {
    let (statements, taken) = by_both(DOCUMENT);
    assert_eq!(statements.unwrap(), by_horned_owl(DOCUMENT).unwrap());
    assert_eq!(taken, 17);
}

#[test]
fn it_agrees_with_horned_owl_on_damaged_documents() {
    let (mut rng, characters) = (fastrand::Rng::with_seed(1), Vec::from_iter(DOCUMENT.chars()));
    let body = DOCUMENT.find("Ontology(").unwrap();
    for _ in 0..1500 {
        let mut damaged = characters.clone();
        let place = rng.usize(body..damaged.len());
        let other = rng.choice(" ()<>\"\\#:_-.@^0aé\n".chars().collect::<Vec<_>>()).unwrap();
        match rng.u8(..3) {
            0 => _ = damaged.remove(place),
            1 => damaged.insert(place, other),
            _ => damaged[place] = other,
        }
        let text = String::from_iter(damaged);
        assert_eq!(by_both(&text).0, by_horned_owl(&text), "{text}");
    }
}
