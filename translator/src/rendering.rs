//! Axioms and facts to triples, after section 2 of "OWL 2 Mapping to RDF Graphs".

use sha2::{Digest, Sha256};

use crate::owl::vocabulary::{DIFFERENT_FROM, OWL, RDF, RDFS, SAME_AS, SWRL, TYPE};
use crate::owl::{
    Argument, Axiom, EntityKind, Expression, Fact, Literal, Name, Property, RuleAtom, RulePredicate, Term, Triple,
};

/// What is said of an axiom, a fact or another annotation.
#[derive(Debug)]
pub(crate) struct Annotation {
    pub property: Name,
    pub value: Term,
    pub annotations: Vec<Annotation>,
}

/// Triples in the making.
pub(crate) struct Rendering {
    /// What the labels of its blank nodes start with.
    prefix: String,
    blank_nodes: u64,
    pub triples: Vec<Triple>,
}

/// What an annotation of a statement is attached to.
pub(crate) enum Head {
    /// The triple that makes the statement.
    Triple(Triple),
    /// The blank node that stands for it.
    Node(Term),
}

fn word(namespace: &str, local: &str) -> Name {
    [namespace, local].concat()
}

fn reserved(namespace: &str, local: &str) -> Term {
    Term::Named(word(namespace, local))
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

impl Rendering {
    pub fn new(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned(), blank_nodes: 0, triples: Vec::new() }
    }

    /// Its blank nodes are the same whenever `statement` is rendered, and are those of no other.
    pub fn of(statement: &impl std::fmt::Debug) -> Self {
        let digest = Sha256::digest(format!("{statement:?}"));
        Self::new(&format!("a{}n", String::from_iter(digest[..10].iter().map(|byte| format!("{byte:02x}")))))
    }

    /// The triples that `work` makes.
    pub fn with<T>(mut self, work: impl FnOnce(&mut Self) -> T) -> Vec<Triple> {
        work(&mut self);
        self.triples
    }

    pub fn fact(&mut self, fact: &Fact) -> Head {
        match fact {
            Fact::Member(class, individual) => {
                let class = if class.is_thing() { owl("NamedIndividual") } else { self.expression(class) };
                self.head(individual.clone(), TYPE.into(), class)
            }
            Fact::Link(property, subject, object) => self.head(subject.clone(), property.clone(), object.clone()),
            Fact::NoLink(property, subject, object) => {
                let node = self.node(&owl("NegativePropertyAssertion"));
                let target = if matches!(object, Term::Literal(_)) { "targetValue" } else { "targetIndividual" };
                self.triple(&node, &word(OWL, "sourceIndividual"), subject);
                self.triple(&node, &word(OWL, "assertionProperty"), &named(property));
                self.triple(&node, &word(OWL, target), object);
                Head::Node(node)
            }
        }
    }

    pub fn axiom(&mut self, axiom: &Axiom) -> Head {
        let (rdfs, of_owl) = (|local| word(RDFS, local), |local| word(OWL, local));
        let (subject, predicate, object) = match axiom {
            Axiom::Declaration(kind, name) => {
                let class = match kind {
                    EntityKind::Datatype => reserved(RDFS, "Datatype"),
                    EntityKind::Property => reserved(RDF, "Property"),
                    EntityKind::DataProperty => owl("DatatypeProperty"),
                    other => owl(&format!("{other:?}")),
                };
                (named(name), TYPE.into(), class)
            }
            Axiom::Characteristic(property, characteristic) => {
                (self.property(property), TYPE.into(), owl(&format!("{characteristic:?}Property")))
            }
            Axiom::Import(name) => (self.ontology(), of_owl("imports"), named(name)),
            Axiom::SubClass(sub, sup) => (self.expression(sub), rdfs("subClassOf"), self.expression(sup)),
            Axiom::EquivalentClasses(left, right) => {
                (self.expression(left), of_owl("equivalentClass"), self.expression(right))
            }
            Axiom::DisjointClasses(classes) => match classes.as_slice() {
                [left, right] => (self.expression(left), of_owl("disjointWith"), self.expression(right)),
                _ => return self.group("AllDisjointClasses", classes, Self::expression),
            },
            Axiom::DisjointUnion(name, parts) => {
                (named(name), of_owl("disjointUnionOf"), self.list(parts, Self::expression))
            }
            Axiom::SubProperty(sub, sup) => (self.property(sub), rdfs("subPropertyOf"), self.property(sup)),
            Axiom::Chain(chain, sup) => {
                (self.property(sup), of_owl("propertyChainAxiom"), self.list(chain, Self::property))
            }
            Axiom::EquivalentProperties(left, right) => {
                let relation = if left.inverse == right.inverse { "equivalentProperty" } else { "inverseOf" };
                (named(&left.name), of_owl(relation), named(&right.name))
            }
            Axiom::DisjointProperties(properties) => match properties.as_slice() {
                [left, right] => (self.property(left), of_owl("propertyDisjointWith"), self.property(right)),
                _ => return self.group("AllDisjointProperties", properties, Self::property),
            },
            Axiom::Domain(property, class) => (self.property(property), rdfs("domain"), self.expression(class)),
            Axiom::Range(property, class) => (self.property(property), rdfs("range"), self.expression(class)),
            Axiom::HasKey(class, key) => (self.expression(class), of_owl("hasKey"), self.list(key, Self::property)),
            Axiom::DifferentIndividuals(terms) => return self.group("AllDifferent", terms, |_, term| term.clone()),
            Axiom::Rule(body, head) => {
                let rule = self.node(&reserved(SWRL, "Imp"));
                for (part, atoms) in [("body", body), ("head", head)] {
                    let atoms = self.list(atoms, Self::rule_atom);
                    self.triple(&rule, &word(SWRL, part), &atoms);
                }
                return Head::Node(rule);
            }
            Axiom::Unread(triples) => {
                triples.iter().for_each(|(subject, predicate, object)| self.triple(subject, predicate, object));
                return Head::Node(self.blank());
            }
        };
        self.head(subject, predicate, object)
    }

    /// A new ontology that has no name.
    pub fn ontology(&mut self) -> Term {
        self.node(&owl("Ontology"))
    }

    /// Attaches `annotations` to a statement.
    pub fn annotate(&mut self, head: Head, annotations: &[Annotation]) {
        self.attach(head, "Axiom", annotations);
    }

    /// Attaches `annotations` to the triple of an annotation.
    pub fn annotate_annotation(&mut self, triple: Triple, annotations: &[Annotation]) {
        self.attach(Head::Triple(triple), "Annotation", annotations);
    }

    fn attach(&mut self, head: Head, kind: &str, annotations: &[Annotation]) {
        let node = match head {
            _ if annotations.is_empty() => return,
            Head::Node(node) => node,
            Head::Triple(Triple { subject, predicate, object }) => {
                let node = self.node(&owl(kind));
                self.triple(&node, &word(OWL, "annotatedSource"), &subject);
                self.triple(&node, &word(OWL, "annotatedProperty"), &Term::Named(predicate));
                self.triple(&node, &word(OWL, "annotatedTarget"), &object);
                node
            }
        };
        for Annotation { property, value, annotations } in annotations {
            let triple = Triple { subject: node.clone(), predicate: property.clone(), object: value.clone() };
            self.triples.push(triple.clone());
            self.annotate_annotation(triple, annotations);
        }
    }

    fn head(&mut self, subject: Term, predicate: Name, object: Term) -> Head {
        let triple = Triple { subject, predicate, object };
        self.triples.push(triple.clone());
        Head::Triple(triple)
    }

    fn group<T>(&mut self, class: &str, members: &[T], write: impl Fn(&mut Self, &T) -> Term) -> Head {
        let (node, members) = (self.node(&owl(class)), self.list(members, write));
        self.triple(&node, &word(OWL, "members"), &members);
        Head::Node(node)
    }

    fn expression(&mut self, expression: &Expression) -> Term {
        let data = is_data(expression);
        let (constructor, object) = match expression {
            Expression::Name(name) => return named(name),
            Expression::Not(operand) => {
                (if data { "datatypeComplementOf" } else { "complementOf" }, self.expression(operand))
            }
            Expression::And(operands) => ("intersectionOf", self.list(operands, Self::expression)),
            Expression::Or(operands) => ("unionOf", self.list(operands, Self::expression)),
            Expression::OneOf(terms) => ("oneOf", self.list(terms, |_, term| term.clone())),
            Expression::Facets(_, facets) => {
                let facets = self.list(facets, |this, (facet, bound)| {
                    let node = this.blank();
                    this.triple(&node, facet, &Term::Literal(bound.clone()));
                    node
                });
                ("withRestrictions", facets)
            }
            Expression::Some(property, filler) | Expression::All(property, filler) => {
                let filler = self.expression(filler);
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
        let node = self.node(&if data { reserved(RDFS, "Datatype") } else { owl("Class") });
        if let Expression::Facets(datatype, _) = expression {
            self.triple(&node, &word(OWL, "onDatatype"), &named(datatype));
        }
        self.triple(&node, &word(OWL, constructor), &object);
        node
    }

    fn restriction(&mut self, property: &Property, constructor: &str, object: &Term) -> Term {
        let (property, node) = (self.property(property), self.node(&owl("Restriction")));
        self.triple(&node, &word(OWL, "onProperty"), &property);
        self.triple(&node, &word(OWL, constructor), object);
        node
    }

    fn cardinality(&mut self, [plain, qualified]: [&str; 2], n: u32, property: &Property, filler: &Expression) -> Term {
        let bound = Term::Literal(Literal::xsd(n.to_string(), "nonNegativeInteger"));
        if filler.is_thing() {
            return self.restriction(property, plain, &bound);
        }
        let (class, node) = (self.expression(filler), self.restriction(property, qualified, &bound));
        self.triple(&node, &word(OWL, if is_data(filler) { "onDataRange" } else { "onClass" }), &class);
        node
    }

    fn property(&mut self, property: &Property) -> Term {
        if !property.inverse {
            return named(&property.name);
        }
        let node = self.blank();
        self.triple(&node, &word(OWL, "inverseOf"), &named(&property.name));
        node
    }

    fn rule_atom(&mut self, atom: &RuleAtom) -> Term {
        let swrl = |local: &str| reserved(SWRL, local);
        let argument = |this: &mut Self, argument: &Argument| match argument {
            Argument::Variable(name) => {
                this.typing(&named(name), &swrl("Variable"));
                named(name)
            }
            Argument::Term(term) => term.clone(),
        };
        let (class, mut parts) = match &atom.predicate {
            RulePredicate::Class(range) if is_data(range) => {
                ("DataRangeAtom", vec![("dataRange", self.expression(range))])
            }
            RulePredicate::Class(class) => ("ClassAtom", vec![("classPredicate", self.expression(class))]),
            RulePredicate::Property(property) if property.name == SAME_AS => ("SameIndividualAtom", vec![]),
            RulePredicate::Property(property) if property.name == DIFFERENT_FROM => {
                ("DifferentIndividualsAtom", vec![])
            }
            RulePredicate::Property(property) => {
                ("IndividualPropertyAtom", vec![("propertyPredicate", self.property(property))])
            }
            RulePredicate::Builtin(name) => {
                ("BuiltinAtom", vec![("builtin", named(name)), ("arguments", self.list(&atom.arguments, argument))])
            }
        };
        if !matches!(atom.predicate, RulePredicate::Builtin(_)) {
            for (place, each) in ["argument1", "argument2"].into_iter().zip(&atom.arguments) {
                parts.push((place, argument(self, each)));
            }
        }
        let node = self.node(&swrl(class));
        for (predicate, object) in parts {
            self.triple(&node, &word(SWRL, predicate), &object);
        }
        node
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T) -> Term) -> Term {
        items.iter().rfold(reserved(RDF, "nil"), |rest, item| {
            let (first, cell) = (write(self, item), self.blank());
            self.triple(&cell, &word(RDF, "first"), &first);
            self.triple(&cell, &word(RDF, "rest"), &rest);
            cell
        })
    }

    fn blank(&mut self) -> Term {
        self.blank_nodes += 1;
        Term::Blank(format!("{}{}", self.prefix, self.blank_nodes))
    }

    /// A new blank node of `class`.
    fn node(&mut self, class: &Term) -> Term {
        let node = self.blank();
        self.typing(&node, class);
        node
    }

    fn typing(&mut self, subject: &Term, class: &Term) {
        self.triple(subject, TYPE, class);
    }

    fn triple(&mut self, subject: &Term, predicate: &str, object: &Term) {
        self.triples.push(Triple { subject: subject.clone(), predicate: predicate.to_owned(), object: object.clone() });
    }
}
