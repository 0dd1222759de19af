//! Graph nodes to expressions, after section 3.2.4 of "OWL 2 Mapping to RDF Graphs".

use super::graph::{Graph, expanded};
use crate::owl::vocabulary::{DIFFERENT_FROM, LITERAL, SAME_AS};
use crate::owl::{Argument, Expression, Name, Property, RuleAtom, RulePredicate, Term};
use crate::read::error::{Fault, cardinality};
use crate::read::{Document, MAX_NESTING};

pub(super) enum Misread {
    /// The triples make up nothing that OWL knows. They are kept and reported.
    Malformed,
    /// The document is refused.
    Fault(Fault),
}

impl From<Fault> for Misread {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub(super) type Reading<T> = Result<T, Misread>;

/// The predicates that each say what kind of expression their subject is.
pub(super) const CONSTRUCTORS: [&str; 16] = [
    "owl:intersectionOf",
    "owl:unionOf",
    "owl:complementOf",
    "owl:datatypeComplementOf",
    "owl:oneOf",
    "owl:onDatatype",
    "owl:someValuesFrom",
    "owl:allValuesFrom",
    "owl:hasValue",
    "owl:hasSelf",
    "owl:minCardinality",
    "owl:maxCardinality",
    "owl:cardinality",
    "owl:minQualifiedCardinality",
    "owl:maxQualifiedCardinality",
    "owl:qualifiedCardinality",
];

pub(super) struct Expressions<'a> {
    graph: &'a Graph,
    document: &'a Document,
    /// The blank nodes being read, outermost first.
    path: Vec<&'a Term>,
    /// Shared blank nodes are read once for each use, which could take exponential space.
    nodes_left: usize,
}

impl<'a> Expressions<'a> {
    pub fn new(graph: &'a Graph, document: &'a Document) -> Self {
        Self { graph, document, path: Vec::new(), nodes_left: 100_000 + 20 * graph.size() }
    }

    pub fn object(&self, subject: &Term, predicate: &str) -> Reading<&'a Term> {
        self.graph.object(subject, predicate).ok_or(Misread::Malformed)
    }

    pub fn list<T>(
        &mut self,
        list: &'a Term,
        mut read: impl FnMut(&mut Self, &'a Term) -> Reading<T>,
    ) -> Reading<Vec<T>> {
        self.graph.list(list).ok_or(Misread::Malformed)?.into_iter().map(|member| read(self, member)).collect()
    }

    pub fn property(&mut self, node: &Term) -> Reading<Property> {
        match node {
            Term::Blank(_) => Ok(Property::named(name(self.object(node, "owl:inverseOf")?)?).inverted()),
            _ => name(node).map(Property::named),
        }
    }

    pub fn expression(&mut self, node: &'a Term) -> Reading<Expression> {
        self.nodes_left = self
            .nodes_left
            .checked_sub(1)
            .ok_or_else(|| Fault::new("blank nodes are shared so often that the axioms grow beyond reason"))?;
        let Term::Blank(label) = node else {
            let name = name(node)?;
            return Ok(if name == expanded("rdfs:Resource") { Expression::thing() } else { Expression::Name(name) });
        };
        if self.path.contains(&node) {
            return Err(Misread::Malformed);
        }
        if self.path.len() > MAX_NESTING {
            return Err(Fault::too_deep().into());
        }
        self.path.push(node);
        let constructors = self.graph.about(node).filter(|(predicate, _)| CONSTRUCTORS.contains(predicate));
        let parts: Reading<Vec<_>> =
            constructors.map(|(predicate, object)| self.construct(node, predicate, object)).collect();
        self.path.pop();
        match parts? {
            parts if !parts.is_empty() => Ok(Expression::and(parts)),
            _ if self.graph.has_type(node, "owl:Class") && self.graph.object(node, "owl:onProperty").is_none() => {
                Ok(Expression::Name(format!("_:{label}")))
            }
            _ => Err(Misread::Malformed),
        }
    }

    /// The expression that one of the [`CONSTRUCTORS`] makes of `node`.
    pub fn construct(&mut self, node: &'a Term, constructor: &str, object: &'a Term) -> Reading<Expression> {
        Ok(match constructor {
            "owl:intersectionOf" => Expression::and(self.list(object, Self::expression)?),
            "owl:unionOf" => Expression::or(self.list(object, Self::expression)?),
            "owl:complementOf" | "owl:datatypeComplementOf" => !self.expression(object)?,
            "owl:oneOf" => Expression::one_of(self.list(object, |_, member| Ok(member.clone()))?),
            "owl:onDatatype" => {
                let facets = self.list(self.object(node, "owl:withRestrictions")?, |this, facet| {
                    match this.graph.about(facet).find(|&(predicate, _)| predicate != "rdf:type") {
                        Some((facet, Term::Literal(bound))) => Ok((expanded(facet), bound.clone())),
                        _ => Err(Misread::Malformed),
                    }
                });
                Expression::Facets(name(object)?, facets?)
            }
            _ => {
                let property = self.property(self.object(node, "owl:onProperty")?)?;
                self.restriction(node, property, constructor, object)?
            }
        })
    }

    fn restriction(
        &mut self,
        node: &'a Term,
        property: Property,
        constructor: &str,
        object: &'a Term,
    ) -> Reading<Expression> {
        let bound = match (constructor, object) {
            ("owl:someValuesFrom", _) => return Ok(Expression::Some(property, self.expression(object)?.into())),
            ("owl:allValuesFrom", _) => return Ok(Expression::All(property, self.expression(object)?.into())),
            ("owl:hasValue", _) => return Ok(Expression::HasValue(property, object.clone())),
            ("owl:hasSelf", Term::Literal(flag)) if matches!(flag.value.trim(), "true" | "1") => {
                return Ok(Expression::HasSelf(property));
            }
            (_, Term::Literal(bound)) if constructor != "owl:hasSelf" => {
                cardinality(&bound.value).map_err(|fault| {
                    let spellings = [format!("\"{}\"", bound.value), format!(">{}<", bound.value), bound.value.clone()];
                    fault.at(spellings.iter().find_map(|spelling| self.document.find(spelling)))
                })?
            }
            _ => return Err(Misread::Malformed),
        };
        let filler =
            Box::new(match self.object(node, "owl:onClass").or_else(|_| self.object(node, "owl:onDataRange")) {
                Ok(Term::Named(name)) if name == LITERAL => Expression::thing(),
                Ok(filler) => self.expression(filler)?,
                Err(missing) if constructor.contains("ualified") => return Err(missing),
                Err(_) => Expression::thing(),
            });
        Ok(match constructor {
            "owl:minCardinality" | "owl:minQualifiedCardinality" => Expression::AtLeast(bound, property, filler),
            "owl:maxCardinality" | "owl:maxQualifiedCardinality" => Expression::AtMost(bound, property, filler),
            _ => Expression::Exactly(bound, property, filler),
        })
    }

    pub fn rule_atom(&mut self, node: &'a Term) -> Reading<RuleAtom> {
        let graph = self.graph;
        let predicate = if let Ok(class) =
            self.object(node, "swrl:classPredicate").or_else(|_| self.object(node, "swrl:dataRange"))
        {
            RulePredicate::Class(self.expression(class)?)
        } else if let Ok(builtin) = self.object(node, "swrl:builtin") {
            RulePredicate::Builtin(name(builtin)?)
        } else if graph.has_type(node, "swrl:SameIndividualAtom") {
            RulePredicate::Property(Property::named(SAME_AS))
        } else if graph.has_type(node, "swrl:DifferentIndividualsAtom") {
            RulePredicate::Property(Property::named(DIFFERENT_FROM))
        } else {
            RulePredicate::Property(self.property(self.object(node, "swrl:propertyPredicate")?)?)
        };
        let nodes = match predicate {
            RulePredicate::Class(_) => vec![self.object(node, "swrl:argument1")?],
            RulePredicate::Property(_) => {
                vec![self.object(node, "swrl:argument1")?, self.object(node, "swrl:argument2")?]
            }
            RulePredicate::Builtin(_) => self.list(self.object(node, "swrl:arguments")?, |_, member| Ok(member))?,
        };
        let arguments = nodes.into_iter().map(|node| match node {
            Term::Named(name) if graph.has_type(node, "swrl:Variable") => Argument::Variable(name.clone()),
            constant => Argument::Term(constant.clone()),
        });
        Ok(RuleAtom { predicate, arguments: arguments.collect() })
    }
}

pub(super) fn name(node: &Term) -> Reading<Name> {
    match node {
        Term::Named(name) => Ok(name.clone()),
        _ => Err(Misread::Malformed),
    }
}

pub(super) fn individual(node: &Term) -> Reading<Term> {
    if matches!(node, Term::Literal(_)) { Err(Misread::Malformed) } else { Ok(node.clone()) }
}
