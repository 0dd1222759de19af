//! Schema triples to axioms, after section 3.2.5 of "OWL 2 Mapping to RDF Graphs".

use super::expressions::{CONSTRUCTORS, Expressions, Misread, Reading, individual, name};
use super::graph::{Graph, abbreviated, expanded};
use crate::owl::{Axiom, Characteristic, EntityKind, Expression, Fact, Term, Triple};
use crate::read::error::Fault;
use crate::read::{Document, Statement};

/// Predicates that are read with the triple that starts their axiom, or that only annotate one.
const PARTS: [&str; 13] = [
    "owl:onProperty",
    "owl:onClass",
    "owl:onDataRange",
    "owl:withRestrictions",
    "owl:members",
    "owl:distinctMembers",
    "owl:sourceIndividual",
    "owl:assertionProperty",
    "owl:targetIndividual",
    "owl:targetValue",
    "owl:annotatedSource",
    "owl:annotatedProperty",
    "owl:annotatedTarget",
];

/// Types that say nothing beyond the triples around them.
const SILENT_TYPES: [&str; 7] = [
    "owl:Restriction",
    "owl:Axiom",
    "owl:Annotation",
    "owl:DeprecatedClass",
    "owl:DeprecatedProperty",
    "owl:OntologyProperty",
    "rdf:List",
];

/// Gives `take` each statement that `graph` makes, with the triple that starts it.
pub(super) fn read(
    graph: &Graph,
    document: &Document,
    take: &mut dyn FnMut(Triple, Statement) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut reader = Reader::new(graph, document);
    for subject in graph.subjects() {
        for (predicate, object) in graph.about(subject) {
            if let Some(statement) = reader.statement(subject, predicate, object)? {
                let head = Triple { subject: subject.clone(), predicate: expanded(predicate), object: object.clone() };
                take(head, statement)?;
            }
        }
    }
    Ok(())
}

/// A triple, with all that describes its blank nodes.
fn unread(graph: &Graph, subject: &Term, predicate: &str, object: &Term) -> Axiom {
    let mut triples = indexmap::IndexSet::from([(subject, predicate, object)]);
    for node in graph.blanks_below([subject, object]).into_iter().take(1000) {
        triples.extend(graph.about(node).map(|(predicate, object)| (node, predicate, object)));
    }
    Axiom::Unread(triples.into_iter().map(|(s, p, o)| (s.clone(), expanded(p), o.clone())).collect())
}

pub(super) struct Reader<'a> {
    graph: &'a Graph,
    expressions: Expressions<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(graph: &'a Graph, document: &'a Document) -> Self {
        Self { graph, expressions: Expressions::new(graph, document) }
    }

    /// The statement that a triple starts, if it does. Its `predicate` is [abbreviated].
    pub fn statement(
        &mut self,
        subject: &'a Term,
        predicate: &str,
        object: &'a Term,
    ) -> Result<Option<Statement>, Fault> {
        match self.triple(subject, predicate, object) {
            Ok(statement) => Ok(statement),
            Err(Misread::Malformed) => Ok(Some(Statement::Axiom(unread(self.graph, subject, predicate, object)))),
            Err(Misread::Fault(fault)) => Err(fault),
        }
    }

    fn triple(&mut self, subject: &'a Term, predicate: &str, object: &'a Term) -> Reading<Option<Statement>> {
        let read = &mut self.expressions;
        let is_blank = matches!(subject, Term::Blank(_));
        let axiom = match predicate {
            "rdf:type" => return self.typing(subject, object),
            "rdfs:subClassOf" => Axiom::SubClass(read.expression(subject)?, read.expression(object)?),
            "owl:equivalentClass" => Axiom::EquivalentClasses(read.expression(subject)?, read.expression(object)?),
            "owl:disjointWith" => Axiom::DisjointClasses(vec![read.expression(subject)?, read.expression(object)?]),
            "owl:disjointUnionOf" => Axiom::DisjointUnion(name(subject)?, read.list(object, Expressions::expression)?),
            "owl:hasKey" => Axiom::HasKey(read.expression(subject)?, read.list(object, Expressions::property)?),
            "rdfs:subPropertyOf" => Axiom::SubProperty(read.property(subject)?, read.property(object)?),
            "owl:equivalentProperty" => Axiom::EquivalentProperties(read.property(subject)?, read.property(object)?),
            "owl:inverseOf" if is_blank => return Ok(None),
            "owl:inverseOf" => Axiom::EquivalentProperties(read.property(subject)?, read.property(object)?.inverted()),
            "owl:propertyDisjointWith" => {
                Axiom::DisjointProperties(vec![read.property(subject)?, read.property(object)?])
            }
            "owl:propertyChainAxiom" => match read.list(object, Expressions::property)? {
                chain if chain.is_empty() => return Err(Misread::Malformed),
                chain => Axiom::Chain(chain, read.property(subject)?),
            },
            "rdfs:domain" => Axiom::Domain(read.property(subject)?, read.expression(object)?),
            "rdfs:range" => Axiom::Range(read.property(subject)?, read.expression(object)?),
            "owl:imports" => Axiom::Import(name(object)?),
            "owl:versionIRI" => Axiom::Declaration(EntityKind::Ontology, name(object)?),
            _ if CONSTRUCTORS.contains(&predicate) && is_blank => return Ok(None),
            // OWL 1 defines a named class by putting the constructor on it.
            _ if CONSTRUCTORS.contains(&predicate) => {
                Axiom::EquivalentClasses(Expression::Name(name(subject)?), read.construct(subject, predicate, object)?)
            }
            _ if PARTS.contains(&predicate) || !predicate.starts_with("owl:") => return Ok(None),
            _ => return Err(Misread::Malformed),
        };
        Ok(Some(Statement::Axiom(axiom.canonical())))
    }

    fn typing(&mut self, subject: &'a Term, class: &'a Term) -> Reading<Option<Statement>> {
        let read = &mut self.expressions;
        let Term::Named(class_name) = class else {
            return Ok(Some(Statement::Fact(Fact::Member(read.expression(class)?, subject.clone()))));
        };
        let class = abbreviated(class_name).unwrap_or_default();
        if let Some(kind) = declared_kind(&class) {
            return match subject {
                Term::Named(name) if !name.is_empty() => {
                    Ok(Some(Statement::Axiom(Axiom::Declaration(kind, name.clone()))))
                }
                _ => Ok(None),
            };
        }
        let members = || {
            self.graph
                .object(subject, "owl:members")
                .or(self.graph.object(subject, "owl:distinctMembers"))
                .ok_or(Misread::Malformed)
        };
        let axiom = match class.as_str() {
            _ if let Some(characteristic) = characteristic(&class) => {
                Axiom::Characteristic(read.property(subject)?, characteristic)
            }
            "owl:AllDisjointClasses" => Axiom::DisjointClasses(read.list(members()?, Expressions::expression)?),
            "owl:AllDisjointProperties" => Axiom::DisjointProperties(read.list(members()?, Expressions::property)?),
            "owl:AllDifferent" => Axiom::DifferentIndividuals(read.list(members()?, |_, member| individual(member))?),
            "owl:NegativePropertyAssertion" => {
                let property = read.property(read.object(subject, "owl:assertionProperty")?)?;
                let source = individual(read.object(subject, "owl:sourceIndividual")?)?;
                let target = read
                    .object(subject, "owl:targetIndividual")
                    .or_else(|_| read.object(subject, "owl:targetValue"))?;
                return Ok(Some(Statement::Fact(Fact::link(false, property, source, target.clone()))));
            }
            "swrl:Imp" => {
                let (body, head) = (read.object(subject, "swrl:body")?, read.object(subject, "swrl:head")?);
                Axiom::Rule(read.list(body, Expressions::rule_atom)?, read.list(head, Expressions::rule_atom)?)
            }
            other if SILENT_TYPES.contains(&other) || other.starts_with("swrl:") => return Ok(None),
            _ => return Err(Misread::Malformed),
        };
        Ok(Some(Statement::Axiom(axiom.canonical())))
    }
}

fn declared_kind(class: &str) -> Option<EntityKind> {
    Some(match class {
        "owl:Ontology" => EntityKind::Ontology,
        "owl:Class" | "rdfs:Class" => EntityKind::Class,
        // `owl:Datatype` is no OWL term, but KAON2 writes it.
        "rdfs:Datatype" | "owl:DataRange" | "owl:Datatype" => EntityKind::Datatype,
        "owl:ObjectProperty" => EntityKind::ObjectProperty,
        "owl:DatatypeProperty" => EntityKind::DataProperty,
        "owl:AnnotationProperty" => EntityKind::AnnotationProperty,
        "rdf:Property" => EntityKind::Property,
        _ => return None,
    })
}

fn characteristic(class: &str) -> Option<Characteristic> {
    use Characteristic::*;
    let word = class.strip_prefix("owl:")?.strip_suffix("Property")?;
    let all = [Functional, InverseFunctional, Transitive, Symmetric, Asymmetric, Reflexive, Irreflexive];
    all.into_iter().find(|characteristic| format!("{characteristic:?}") == word)
}
