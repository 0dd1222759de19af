//! Axioms and facts to OWL functional syntax.

use std::io::{self, Write};

use crate::owl::vocabulary::{DIFFERENT_FROM, PREFIXES, SAME_AS, STRING};
use crate::owl::{
    Argument, Axiom, Characteristic, EntityKind, Expression, Fact, Literal, Name, Property, RuleAtom, RulePredicate,
    Term,
};
use crate::{PropertyKind, PropertyKinds};

/// Streams one ontology. Each keyword says which kind of property it takes, so all kinds have to be known.
pub struct FunctionalWriter<'a, W> {
    sink: W,
    kinds: &'a PropertyKinds,
    prefixes: Vec<(&'a str, &'a str)>,
}

fn call(keyword: &str, arguments: impl IntoIterator<Item = String>) -> String {
    format!("{keyword}({})", Vec::from_iter(arguments).join(" "))
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

impl<'a, W: Write> FunctionalWriter<'a, W> {
    /// Starts an ontology, perhaps with a `name`. Its imports have to come first, and its annotations next.
    pub fn new(
        sink: W,
        name: Option<&str>,
        prefixes: impl IntoIterator<Item = (&'a str, &'a str)>,
        kinds: &'a PropertyKinds,
    ) -> io::Result<Self> {
        let is_usable = |&(prefix, namespace): &(&str, &str)| {
            (prefix.is_empty() || is_word(prefix))
                && !PREFIXES.iter().any(|standard| standard.0 == prefix)
                && oxiri::Iri::parse(namespace).is_ok()
        };
        let prefixes = PREFIXES.into_iter().chain(prefixes.into_iter().filter(is_usable)).collect();
        let mut this = Self { sink, kinds, prefixes };
        for (prefix, namespace) in &this.prefixes {
            writeln!(this.sink, "Prefix({prefix}:=<{namespace}>)")?;
        }
        writeln!(this.sink, "\nOntology({}", name.map(full).unwrap_or_default())?;
        Ok(this)
    }

    /// Ends the ontology.
    pub fn finish(mut self) -> io::Result<()> {
        writeln!(self.sink, ")").and_then(|()| self.sink.flush())
    }

    /// Annotates the ontology.
    pub fn annotation(&mut self, property: &str, value: &Term) -> io::Result<()> {
        let text = call("Annotation", [self.name(property), self.term(value)]);
        writeln!(self.sink, "{text}")
    }

    /// Writes one axiom, and says whether this syntax has a form for it.
    pub fn axiom(&mut self, axiom: &Axiom) -> io::Result<bool> {
        self.axiom_text(axiom).map_or(Ok(false), |text| writeln!(self.sink, "{text}").map(|()| true))
    }

    /// Writes one fact.
    pub fn fact(&mut self, fact: &Fact) -> io::Result<()> {
        let text = match fact {
            Fact::Member(class, individual @ Term::Named(_)) if class.is_thing() => {
                call("Declaration", [call("NamedIndividual", [self.term(individual)])])
            }
            Fact::Member(class, individual) => call("ClassAssertion", [self.class(class), self.term(individual)]),
            Fact::Link(name, one, other) if name == SAME_AS || name == DIFFERENT_FROM => call(
                if name == SAME_AS { "SameIndividual" } else { "DifferentIndividuals" },
                [self.term(one), self.term(other)],
            ),
            Fact::Link(name, subject, object) | Fact::NoLink(name, subject, object) => {
                let sign = if matches!(fact, Fact::NoLink(..)) { "Negative" } else { "" };
                let keyword = match object {
                    _ if self.kinds.kind(name) == Some(PropertyKind::Annotation) => "AnnotationAssertion".to_owned(),
                    Term::Literal(_) => format!("{sign}DataPropertyAssertion"),
                    _ => format!("{sign}ObjectPropertyAssertion"),
                };
                call(&keyword, [self.name(name), self.term(subject), self.term(object)])
            }
        };
        writeln!(self.sink, "{text}")
    }

    fn name(&self, name: &str) -> String {
        let abbreviated = |(prefix, namespace): &(&str, &str)| {
            name.strip_prefix(namespace).filter(|local| is_word(local)).map(|local| format!("{prefix}:{local}"))
        };
        self.prefixes.iter().find_map(abbreviated).unwrap_or_else(|| full(name))
    }

    fn literal(&self, Literal { value, datatype, language }: &Literal) -> String {
        let text = format!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""));
        match language {
            Some(language) => format!("{text}@{language}"),
            None if datatype == STRING => text,
            None => format!("{text}^^{}", self.name(datatype)),
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Named(name) => self.name(name),
            Term::Blank(label) => format!("_:{label}"),
            Term::Literal(literal) => self.literal(literal),
        }
    }

    fn property(&self, property: &Property) -> String {
        let name = self.name(&property.name);
        if property.inverse { call("ObjectInverseOf", [name]) } else { name }
    }

    fn properties<'p>(&self, properties: impl IntoIterator<Item = &'p Property>) -> Vec<String> {
        properties.into_iter().map(|property| self.property(property)).collect()
    }

    /// The word that keywords have for the kind of `property`.
    fn kind(&self, property: &Property) -> &'static str {
        match self.kinds.kind(&property.name) {
            Some(PropertyKind::Data) => "Data",
            Some(PropertyKind::Annotation) => "Annotation",
            _ => "Object",
        }
    }

    fn class(&self, class: &Expression) -> String {
        self.expression(class, "Object")
    }

    fn classes<'c>(&self, classes: impl IntoIterator<Item = &'c Expression>) -> Vec<String> {
        classes.into_iter().map(|class| self.class(class)).collect()
    }

    /// A class, or a data range if `kind` says so.
    fn expression(&self, expression: &Expression, kind: &str) -> String {
        let operands = || expression.operands().iter().map(|operand| self.expression(operand, kind));
        let restriction = |word: &str, bound: Option<&u32>, property: &Property, filler: &Expression| {
            let kind = self.kind(property);
            let filler = (bound.is_none() || !filler.is_thing()).then(|| self.expression(filler, kind));
            let arguments = [bound.map(u32::to_string), Some(self.property(property)), filler];
            call(&format!("{kind}{word}"), arguments.into_iter().flatten())
        };
        match expression {
            _ if expression.is_thing() && kind == "Data" => "rdfs:Literal".to_owned(),
            Expression::Name(name) => self.name(name),
            Expression::Not(_) => call(&format!("{kind}ComplementOf"), operands()),
            Expression::And(_) => call(&format!("{kind}IntersectionOf"), operands()),
            Expression::Or(_) => call(&format!("{kind}UnionOf"), operands()),
            Expression::OneOf(terms) => call(&format!("{kind}OneOf"), terms.iter().map(|term| self.term(term))),
            Expression::Some(property, filler) => restriction("SomeValuesFrom", None, property, filler),
            Expression::All(property, filler) => restriction("AllValuesFrom", None, property, filler),
            Expression::AtLeast(n, property, filler) => restriction("MinCardinality", Some(n), property, filler),
            Expression::AtMost(n, property, filler) => restriction("MaxCardinality", Some(n), property, filler),
            Expression::Exactly(n, property, filler) => restriction("ExactCardinality", Some(n), property, filler),
            Expression::HasValue(property, value) => {
                let keyword = if matches!(value, Term::Literal(_)) { "DataHasValue" } else { "ObjectHasValue" };
                call(keyword, [self.property(property), self.term(value)])
            }
            Expression::HasSelf(property) => call("ObjectHasSelf", [self.property(property)]),
            Expression::Facets(datatype, facets) => {
                let facets = facets.iter().flat_map(|(facet, bound)| [self.name(facet), self.literal(bound)]);
                call("DatatypeRestriction", [self.name(datatype)].into_iter().chain(facets))
            }
        }
    }

    fn axiom_text(&self, axiom: &Axiom) -> Option<String> {
        let properties = axiom.properties();
        let (kind, all) = (properties.last().map_or("Object", |last| self.kind(last)), self.properties(properties));
        Some(match axiom {
            Axiom::Declaration(EntityKind::Ontology | EntityKind::Property, _) | Axiom::Unread(_) => return None,
            Axiom::Declaration(kind, name) => call("Declaration", [call(&format!("{kind:?}"), [self.name(name)])]),
            Axiom::Import(name) => call("Import", [full(name)]),
            Axiom::SubClass(sub, sup) => call("SubClassOf", self.classes([sub, sup])),
            Axiom::EquivalentClasses(left, right) if self.kinds.is_data_range(right) => {
                call("DatatypeDefinition", [left, right].map(|side| self.expression(side, "Data")))
            }
            Axiom::EquivalentClasses(left, right) => call("EquivalentClasses", self.classes([left, right])),
            Axiom::DisjointClasses(classes) => call("DisjointClasses", at_least_two(self.classes(classes))?),
            Axiom::DisjointUnion(name, parts) => {
                call("DisjointUnion", [self.name(name)].into_iter().chain(at_least_two(self.classes(parts))?))
            }
            Axiom::SubProperty(..) => call(&format!("Sub{kind}PropertyOf"), all),
            Axiom::Domain(_, class @ Expression::Name(_)) | Axiom::Range(_, class @ Expression::Name(_))
                if kind == "Annotation" =>
            {
                let end = if matches!(axiom, Axiom::Domain(..)) { "Domain" } else { "Range" };
                call(&format!("AnnotationProperty{end}"), all.into_iter().chain([self.class(class)]))
            }
            _ if kind == "Annotation" => return None,
            Axiom::Domain(_, class) => {
                call(&format!("{kind}PropertyDomain"), all.into_iter().chain([self.class(class)]))
            }
            Axiom::Range(_, range) => {
                call(&format!("{kind}PropertyRange"), all.into_iter().chain([self.expression(range, kind)]))
            }
            Axiom::EquivalentProperties(left, right) if left.inverse != right.inverse => {
                call("InverseObjectProperties", [self.name(&left.name), self.name(&right.name)])
            }
            Axiom::EquivalentProperties(..) => call(&format!("Equivalent{kind}Properties"), all),
            Axiom::DisjointProperties(_) => call(&format!("Disjoint{kind}Properties"), at_least_two(all)?),
            Axiom::Chain(links, sup) => call(
                "SubObjectPropertyOf",
                [call("ObjectPropertyChain", at_least_two(self.properties(links))?), self.property(sup)],
            ),
            Axiom::Characteristic(property, Characteristic::InverseFunctional) if kind == "Data" => {
                return self.axiom_text(&Axiom::HasKey(Expression::thing(), vec![property.clone()]));
            }
            Axiom::Characteristic(_, characteristic)
                if kind == "Data" && *characteristic != Characteristic::Functional =>
            {
                return None;
            }
            Axiom::Characteristic(_, characteristic) => call(&format!("{characteristic:?}{kind}Property"), all),
            Axiom::HasKey(class, key) => {
                let of_kind = |kind| call("", self.properties(key.iter().filter(|part| self.kind(part) == kind)));
                call("HasKey", [self.class(class), of_kind("Object"), of_kind("Data")])
            }
            Axiom::DifferentIndividuals(terms) => {
                call("DifferentIndividuals", at_least_two(terms.iter().map(|term| self.term(term)).collect())?)
            }
            Axiom::Rule(body, head) => {
                let atoms = |keyword, atoms: &[RuleAtom]| call(keyword, atoms.iter().map(|atom| self.atom(atom)));
                call("DLSafeRule", [atoms("Body", body), atoms("Head", head)])
            }
        })
    }

    fn atom(&self, atom: &RuleAtom) -> String {
        let (keyword, predicate) = match &atom.predicate {
            RulePredicate::Builtin(name) => ("BuiltInAtom".to_owned(), Some(self.name(name))),
            RulePredicate::Class(range) if self.kinds.is_data_range(range) => {
                ("DataRangeAtom".to_owned(), Some(self.expression(range, "Data")))
            }
            RulePredicate::Class(class) => ("ClassAtom".to_owned(), Some(self.class(class))),
            RulePredicate::Property(property) if property.name == SAME_AS => ("SameIndividualAtom".to_owned(), None),
            RulePredicate::Property(property) if property.name == DIFFERENT_FROM => {
                ("DifferentIndividualsAtom".to_owned(), None)
            }
            RulePredicate::Property(property) => {
                (format!("{}PropertyAtom", self.kind(property)), Some(self.property(property)))
            }
        };
        let arguments = atom.arguments.iter().map(|argument| match argument {
            Argument::Variable(name) => call("Variable", [self.name(name)]),
            Argument::Term(term) => self.term(term),
        });
        call(&keyword, predicate.into_iter().chain(arguments))
    }
}

fn at_least_two(items: Vec<String>) -> Option<Vec<String>> {
    (items.len() >= 2).then_some(items)
}

/// A name that is no IRI gets the base that the reader cuts off.
fn full(name: &str) -> String {
    oxrdf::Term::from(&Term::Named(Name::from(name))).to_string()
}
