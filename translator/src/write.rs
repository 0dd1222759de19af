//! Axioms and facts to RDF, after section 2 of "OWL 2 Mapping to RDF Graphs". See [`RdfWriter`].

use std::io::{self, Write};

use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Triple};
use oxttl::ntriples::WriterNTriplesSerializer;
use oxttl::turtle::WriterTurtleSerializer;
use oxttl::{NTriplesSerializer, TurtleSerializer};
use percent_encoding::utf8_percent_encode;

use crate::owl::rdf_terms::{ESCAPED_IN_RELATIVE_NAMES, RELATIVE_BASE};
use crate::owl::vocabulary::{DIFFERENT_FROM, OWL, PREFIXES, RDF, RDFS, SAME_AS, SWRL};
use crate::owl::{Argument, Axiom, EntityKind, Expression, Fact, Literal, Property, RuleAtom, RulePredicate, Term};

/// The syntax of an export.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RdfFormat {
    /// Turtle, with the knowledge base's prefixes.
    #[default]
    Turtle,
    /// N-Triples.
    NTriples,
}

/// Streams axioms and facts as RDF that reads back to the same statements.
pub struct RdfWriter<W: Write> {
    serializer: Serializer<W>,
    blank_nodes: u64,
    is_empty: bool,
}

enum Serializer<W: Write> {
    Turtle(Box<WriterTurtleSerializer<W>>),
    NTriples(WriterNTriplesSerializer<W>),
}

fn reserved(namespace: &str, local: &str) -> Term {
    Term::Named(format!("{namespace}{local}"))
}

fn owl(local: &str) -> Term {
    reserved(OWL, local)
}

fn named(name: &str) -> Term {
    Term::Named(name.to_owned())
}

fn is_data(expression: &Expression) -> bool {
    expression.is_data_range(&|_| false)
}

impl<W: Write> RdfWriter<W> {
    /// Starts a document on `sink`.
    pub fn new<'a>(sink: W, format: RdfFormat, prefixes: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let serializer = match format {
            RdfFormat::NTriples => Serializer::NTriples(NTriplesSerializer::new().for_writer(sink)),
            RdfFormat::Turtle => {
                // XML allows prefixes that Turtle does not.
                let is_valid = |prefix: &str| {
                    !prefix.starts_with(['_', '-'])
                        && prefix.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
                };
                let mut turtle = TurtleSerializer::new();
                for (prefix, namespace) in prefixes.into_iter().chain(PREFIXES).filter(|(prefix, _)| is_valid(prefix)) {
                    turtle = turtle.clone().with_prefix(prefix, namespace).unwrap_or(turtle);
                }
                Serializer::Turtle(Box::new(turtle.for_writer(sink)))
            }
        };
        Self { serializer, blank_nodes: 0, is_empty: true }
    }

    /// Ends the document.
    pub fn finish(mut self) -> io::Result<()> {
        // A document with no triple would be refused as cut off.
        if self.is_empty && matches!(self.serializer, Serializer::Turtle(_)) {
            self.node(&owl("Ontology"))?;
        }
        match self.serializer {
            Serializer::Turtle(turtle) => turtle.finish()?.flush(),
            Serializer::NTriples(triples) => triples.finish().flush(),
        }
    }

    /// Writes one fact.
    pub fn fact(&mut self, fact: &Fact) -> io::Result<()> {
        match fact {
            Fact::Member(class, individual) if class.is_thing() => self.typing(individual, &owl("NamedIndividual")),
            Fact::Member(class, individual) => {
                let class = self.expression(class)?;
                self.typing(individual, &class)
            }
            Fact::Link(property, subject, object) => self.triple(subject, &named(property), object),
            Fact::NoLink(property, subject, object) => {
                let node = self.node(&owl("NegativePropertyAssertion"))?;
                self.triple(&node, &owl("sourceIndividual"), subject)?;
                self.triple(&node, &owl("assertionProperty"), &named(property))?;
                self.triple(
                    &node,
                    &owl(if matches!(object, Term::Literal(_)) { "targetValue" } else { "targetIndividual" }),
                    object,
                )
            }
        }
    }

    /// Writes one axiom.
    pub fn axiom(&mut self, axiom: &Axiom) -> io::Result<()> {
        let rdfs = |local| reserved(RDFS, local);
        let (subject, predicate, object) = match axiom {
            Axiom::Declaration(kind, name) => {
                let class = match kind {
                    EntityKind::Datatype => rdfs("Datatype"),
                    EntityKind::Property => reserved(RDF, "Property"),
                    EntityKind::DataProperty => owl("DatatypeProperty"),
                    other => owl(&format!("{other:?}")),
                };
                return self.typing(&named(name), &class);
            }
            Axiom::Characteristic(property, characteristic) => {
                let property = self.property(property)?;
                return self.typing(&property, &owl(&format!("{characteristic:?}Property")));
            }
            Axiom::Import(name) => (self.node(&owl("Ontology"))?, owl("imports"), named(name)),
            Axiom::SubClass(sub, sup) => (self.expression(sub)?, rdfs("subClassOf"), self.expression(sup)?),
            Axiom::EquivalentClasses(left, right) => {
                (self.expression(left)?, owl("equivalentClass"), self.expression(right)?)
            }
            Axiom::DisjointClasses(classes) => match classes.as_slice() {
                [left, right] => (self.expression(left)?, owl("disjointWith"), self.expression(right)?),
                _ => (self.node(&owl("AllDisjointClasses"))?, owl("members"), self.list(classes, Self::expression)?),
            },
            Axiom::DisjointUnion(name, parts) => {
                (named(name), owl("disjointUnionOf"), self.list(parts, Self::expression)?)
            }
            Axiom::SubProperty(sub, sup) => (self.property(sub)?, rdfs("subPropertyOf"), self.property(sup)?),
            Axiom::Chain(chain, sup) => {
                (self.property(sup)?, owl("propertyChainAxiom"), self.list(chain, Self::property)?)
            }
            Axiom::EquivalentProperties(left, right) => (
                named(&left.name),
                owl(if left.inverse == right.inverse { "equivalentProperty" } else { "inverseOf" }),
                named(&right.name),
            ),
            Axiom::DisjointProperties(properties) => match properties.as_slice() {
                [left, right] => (self.property(left)?, owl("propertyDisjointWith"), self.property(right)?),
                _ => {
                    (self.node(&owl("AllDisjointProperties"))?, owl("members"), self.list(properties, Self::property)?)
                }
            },
            Axiom::Domain(property, class) => (self.property(property)?, rdfs("domain"), self.expression(class)?),
            Axiom::Range(property, class) => (self.property(property)?, rdfs("range"), self.expression(class)?),
            Axiom::HasKey(class, key) => (self.expression(class)?, owl("hasKey"), self.list(key, Self::property)?),
            Axiom::DifferentIndividuals(terms) => {
                (self.node(&owl("AllDifferent"))?, owl("members"), self.list(terms, |_, term| Ok(term.clone()))?)
            }
            Axiom::Rule(body, head) => {
                let (body, rule) = (self.list(body, Self::rule_atom)?, self.node(&reserved(SWRL, "Imp"))?);
                self.triple(&rule, &reserved(SWRL, "body"), &body)?;
                (rule, reserved(SWRL, "head"), self.list(head, Self::rule_atom)?)
            }
            Axiom::Unread(triples) => return triples.iter().try_for_each(|(s, p, o)| self.triple(s, &named(p), o)),
        };
        self.triple(&subject, &predicate, &object)
    }

    fn expression(&mut self, expression: &Expression) -> io::Result<Term> {
        let data = is_data(expression);
        let (constructor, object) = match expression {
            Expression::Name(name) => return Ok(named(name)),
            Expression::Not(operand) => {
                (if data { "datatypeComplementOf" } else { "complementOf" }, self.expression(operand)?)
            }
            Expression::And(operands) => ("intersectionOf", self.list(operands, Self::expression)?),
            Expression::Or(operands) => ("unionOf", self.list(operands, Self::expression)?),
            Expression::OneOf(terms) => ("oneOf", self.list(terms, |_, term| Ok(term.clone()))?),
            Expression::Facets(_, facets) => {
                let facets = self.list(facets, |this, (facet, bound)| {
                    let node = this.blank();
                    this.triple(&node, &named(facet), &Term::Literal(bound.clone())).map(|()| node)
                });
                ("withRestrictions", facets?)
            }
            Expression::Some(property, filler) | Expression::All(property, filler) => {
                let filler = self.expression(filler)?;
                return self.restriction(
                    property,
                    if matches!(expression, Expression::All(..)) { "allValuesFrom" } else { "someValuesFrom" },
                    &filler,
                );
            }
            Expression::HasValue(property, value) => return self.restriction(property, "hasValue", value),
            Expression::HasSelf(property) => {
                return self.restriction(property, "hasSelf", &Term::Literal(Literal::xsd("true", "boolean")));
            }
            Expression::AtLeast(n, property, filler) => {
                return self.cardinality(["minCardinality", "minQualifiedCardinality"], *n, property, filler);
            }
            Expression::AtMost(n, property, filler) => {
                return self.cardinality(["maxCardinality", "maxQualifiedCardinality"], *n, property, filler);
            }
            Expression::Exactly(n, property, filler) => {
                return self.cardinality(["cardinality", "qualifiedCardinality"], *n, property, filler);
            }
        };
        let node = self.node(&if data { reserved(RDFS, "Datatype") } else { owl("Class") })?;
        if let Expression::Facets(datatype, _) = expression {
            self.triple(&node, &owl("onDatatype"), &named(datatype))?;
        }
        self.triple(&node, &owl(constructor), &object).map(|()| node)
    }

    fn restriction(&mut self, property: &Property, constructor: &str, object: &Term) -> io::Result<Term> {
        let (property, node) = (self.property(property)?, self.node(&owl("Restriction"))?);
        self.triple(&node, &owl("onProperty"), &property)?;
        self.triple(&node, &owl(constructor), object).map(|()| node)
    }

    fn cardinality(
        &mut self,
        [plain, qualified]: [&str; 2],
        n: u32,
        property: &Property,
        filler: &Expression,
    ) -> io::Result<Term> {
        let bound = Term::Literal(Literal::xsd(n.to_string(), "nonNegativeInteger"));
        if filler.is_thing() {
            return self.restriction(property, plain, &bound);
        }
        let (class, node) = (self.expression(filler)?, self.restriction(property, qualified, &bound)?);
        self.triple(&node, &owl(if is_data(filler) { "onDataRange" } else { "onClass" }), &class).map(|()| node)
    }

    fn property(&mut self, property: &Property) -> io::Result<Term> {
        if !property.inverse {
            return Ok(named(&property.name));
        }
        let node = self.blank();
        self.triple(&node, &owl("inverseOf"), &named(&property.name)).map(|()| node)
    }

    fn rule_atom(&mut self, atom: &RuleAtom) -> io::Result<Term> {
        let swrl = |local: &str| reserved(SWRL, local);
        let argument = |this: &mut Self, argument: &Argument| match argument {
            Argument::Variable(name) => this.typing(&named(name), &swrl("Variable")).map(|()| named(name)),
            Argument::Term(term) => Ok(term.clone()),
        };
        let (class, mut parts) = match &atom.predicate {
            RulePredicate::Class(range) if is_data(range) => {
                ("DataRangeAtom", vec![("dataRange", self.expression(range)?)])
            }
            RulePredicate::Class(class) => ("ClassAtom", vec![("classPredicate", self.expression(class)?)]),
            RulePredicate::Property(property) if property.name == SAME_AS => ("SameIndividualAtom", vec![]),
            RulePredicate::Property(property) if property.name == DIFFERENT_FROM => {
                ("DifferentIndividualsAtom", vec![])
            }
            RulePredicate::Property(property) => {
                ("IndividualPropertyAtom", vec![("propertyPredicate", self.property(property)?)])
            }
            RulePredicate::Builtin(name) => {
                ("BuiltinAtom", vec![("builtin", named(name)), ("arguments", self.list(&atom.arguments, argument)?)])
            }
        };
        if !matches!(atom.predicate, RulePredicate::Builtin(_)) {
            for (place, each) in ["argument1", "argument2"].into_iter().zip(&atom.arguments) {
                parts.push((place, argument(self, each)?));
            }
        }
        let node = self.node(&swrl(class))?;
        parts.iter().try_for_each(|(predicate, object)| self.triple(&node, &swrl(predicate), object)).map(|()| node)
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T) -> io::Result<Term>) -> io::Result<Term> {
        items.iter().try_rfold(reserved(RDF, "nil"), |rest, item| {
            let (first, cell) = (write(self, item)?, self.blank());
            self.triple(&cell, &reserved(RDF, "first"), &first)?;
            self.triple(&cell, &reserved(RDF, "rest"), &rest).map(|()| cell)
        })
    }

    fn blank(&mut self) -> Term {
        self.blank_nodes += 1;
        Term::Blank(format!("x{}", self.blank_nodes))
    }

    /// A new blank node of `class`.
    fn node(&mut self, class: &Term) -> io::Result<Term> {
        let node = self.blank();
        self.typing(&node, class).map(|()| node)
    }

    fn typing(&mut self, subject: &Term, class: &Term) -> io::Result<()> {
        self.triple(subject, &reserved(RDF, "type"), class)
    }

    fn triple(&mut self, subject: &Term, predicate: &Term, object: &Term) -> io::Result<()> {
        let subject = NamedOrBlankNode::try_from(self.term(subject)).map_err(io::Error::other)?;
        let predicate = NamedNode::try_from(self.term(predicate)).map_err(io::Error::other)?;
        let triple = Triple::new(subject, predicate, self.term(object));
        self.is_empty = false;
        match &mut self.serializer {
            Serializer::Turtle(turtle) => turtle.serialize_triple(&triple),
            Serializer::NTriples(triples) => triples.serialize_triple(&triple),
        }
    }

    fn term(&self, term: &Term) -> oxrdf::Term {
        match term {
            Term::Named(name) => self.iri(name).into(),
            Term::Blank(label) => BlankNode::new(label)
                .unwrap_or_else(|_| {
                    BlankNode::new_unchecked(label.bytes().map(|byte| format!("h{byte:x}")).collect::<String>())
                })
                .into(),
            Term::Literal(Literal { value, language: Some(language), .. }) => {
                oxrdf::Literal::new_language_tagged_literal_unchecked(value, language).into()
            }
            Term::Literal(Literal { value, datatype, .. }) => {
                oxrdf::Literal::new_typed_literal(value, self.iri(datatype)).into()
            }
        }
    }

    /// A name that is no IRI is escaped and written as a relative one. N-Triples has none, so
    /// there it keeps the base that the reader cuts off.
    fn iri(&self, name: &str) -> NamedNode {
        NamedNode::new(name).unwrap_or_else(|_| {
            let base = if matches!(self.serializer, Serializer::Turtle(_)) { "" } else { RELATIVE_BASE };
            NamedNode::new_unchecked(format!("{base}{}", utf8_percent_encode(name, ESCAPED_IN_RELATIVE_NAMES)))
        })
    }
}
