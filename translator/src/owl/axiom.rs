//! Axioms, which are compiled, and facts, which are stored.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Expression, Mention, Name, Property, Term};

/// A statement about individuals.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Fact {
    /// `C(a)`. A declared individual is a member of `owl:Thing`.
    Member(Expression, Term),
    /// `P(a, b)`, for a property of any kind, `owl:sameAs` and `owl:differentFrom` included.
    Link(Name, Term, Term),
    /// `¬P(a, b)`
    NoLink(Name, Term, Term),
}

impl Fact {
    /// Whether just one triple states it, which has no blank node of its own.
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Member(class, _) => class.is_own_name(),
            Self::Link(..) => true,
            Self::NoLink(..) => false,
        }
    }

    /// Calls `visit` on every class, property and term in it.
    pub fn mentions<'a>(&'a self, visit: &mut impl FnMut(Mention<'a>)) {
        match self {
            Self::Member(class, individual) => {
                visit(Mention::Term(individual));
                class.mentions(visit);
            }
            Self::Link(property, subject, object) | Self::NoLink(property, subject, object) => {
                [Mention::Term(subject), Mention::Property(property), Mention::Term(object)].into_iter().for_each(visit)
            }
        }
    }

    /// `P(a, b)` or its negation, turned round when `P` is an inverse.
    pub(crate) fn link(holds: bool, property: Property, from: Term, to: Term) -> Self {
        let (subject, object) = if property.inverse { (to, from) } else { (from, to) };
        if holds { Self::Link(property.name, subject, object) } else { Self::NoLink(property.name, subject, object) }
    }
}

/// What a declaration says a name is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the variants are OWL's terms")]
pub enum EntityKind {
    Ontology,
    Class,
    Datatype,
    ObjectProperty,
    DataProperty,
    AnnotationProperty,
    /// An `rdf:Property`, which may turn out to be of any kind.
    Property,
}

/// A property characteristic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the variants are OWL's terms")]
pub enum Characteristic {
    Functional,
    InverseFunctional,
    Transitive,
    Symmetric,
    Asymmetric,
    Reflexive,
    Irreflexive,
}

/// A statement about classes and properties. Every OWL 2 axiom has a form here, also those that
/// reasoning cannot use, so that an export loses none.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Axiom {
    /// Gives a name its kind.
    Declaration(EntityKind, Name),
    /// `owl:imports`
    Import(Name),
    /// `C ⊑ D`
    SubClass(Expression, Expression),
    /// `C ≡ D`, or a datatype definition.
    EquivalentClasses(Expression, Expression),
    /// Pairwise disjoint classes.
    DisjointClasses(Vec<Expression>),
    /// A class and the disjoint parts that cover it.
    DisjointUnion(Name, Vec<Expression>),
    /// `P ⊑ Q`
    SubProperty(Property, Property),
    /// `P1 ∘ … ∘ Pn ⊑ Q`
    Chain(Vec<Property>, Property),
    /// `P ≡ Q`; with an inverse on the right it is `owl:inverseOf`.
    EquivalentProperties(Property, Property),
    /// Pairwise disjoint properties.
    DisjointProperties(Vec<Property>),
    /// `∃P.⊤ ⊑ C`
    Domain(Property, Expression),
    /// `⊤ ⊑ ∀P.C`
    Range(Property, Expression),
    /// A characteristic of a property.
    Characteristic(Property, Characteristic),
    /// `owl:hasKey`
    HasKey(Expression, Vec<Property>),
    /// Pairwise different individuals. Two are a fact instead, unless an `owl:AllDifferent` lists them.
    DifferentIndividuals(Vec<Term>),
    /// A SWRL rule: body, then head.
    Rule(Vec<RuleAtom>, Vec<RuleAtom>),
    /// A triple in the OWL vocabulary that makes no axiom, and those that describe its blank nodes.
    Unread(Vec<(Term, Name, Term)>),
}

/// An atom of a SWRL rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RuleAtom {
    /// What is said of the arguments.
    pub predicate: RulePredicate,
    /// The arguments.
    pub arguments: Vec<Argument>,
}

/// The predicate of a SWRL atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RulePredicate {
    /// A class or data range.
    Class(Expression),
    /// A property, `owl:sameAs` or `owl:differentFrom`.
    Property(Property),
    /// A built-in.
    Builtin(Name),
}

/// An argument of a SWRL atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Argument {
    /// A variable, which SWRL names by an IRI.
    Variable(Name),
    /// A constant.
    Term(Term),
}

impl Axiom {
    /// One form for the many ways of writing an axiom, so that a retraction finds what a load
    /// stored from another syntax.
    #[must_use]
    pub(crate) fn canonical(mut self) -> Self {
        match &mut self {
            Self::EquivalentClasses(left, right) if *left > *right => std::mem::swap(left, right),
            Self::EquivalentProperties(left, right) => {
                if left.name > right.name {
                    std::mem::swap(left, right);
                }
                right.inverse ^= std::mem::take(&mut left.inverse);
            }
            // A class that is listed twice is disjoint from itself, so repeats stay.
            Self::DisjointClasses(classes) | Self::DisjointUnion(_, classes) => classes.sort(),
            Self::DisjointProperties(properties) | Self::HasKey(_, properties) => properties.sort(),
            Self::DifferentIndividuals(individuals) => individuals.sort(),
            Self::Chain(chain, sup) if chain.len() == 1 => return Self::SubProperty(chain.remove(0), sup.clone()),
            _ => {}
        }
        self
    }

    /// What tells it from other axioms. For one that is unread, that is its first triple.
    pub fn abridged(&self) -> Cow<'_, Self> {
        match self {
            Self::Unread(triples) if triples.len() > 1 => Cow::Owned(Self::Unread(triples[..1].to_vec())),
            _ => Cow::Borrowed(self),
        }
    }

    /// The outermost class expressions and data ranges of the axiom.
    pub fn expressions(&self) -> Vec<&Expression> {
        match self {
            Self::SubClass(left, right) | Self::EquivalentClasses(left, right) => vec![left, right],
            Self::DisjointClasses(classes) | Self::DisjointUnion(_, classes) => classes.iter().collect(),
            Self::Domain(_, class) | Self::Range(_, class) | Self::HasKey(class, _) => vec![class],
            Self::Rule(body, head) => (body.iter().chain(head))
                .filter_map(|atom| match &atom.predicate {
                    RulePredicate::Class(class) => Some(class),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The properties that the axiom names outside any class expression.
    pub fn properties(&self) -> Vec<&Property> {
        match self {
            Self::SubProperty(left, right) | Self::EquivalentProperties(left, right) => vec![left, right],
            Self::Chain(chain, sup) => chain.iter().chain([sup]).collect(),
            Self::DisjointProperties(properties) | Self::HasKey(_, properties) => properties.iter().collect(),
            Self::Domain(property, _) | Self::Range(property, _) | Self::Characteristic(property, _) => vec![property],
            Self::Rule(body, head) => (body.iter().chain(head))
                .filter_map(|atom| match &atom.predicate {
                    RulePredicate::Property(property) => Some(property),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on every class, property and term in the axiom.
    pub fn mentions<'a>(&'a self, visit: &mut impl FnMut(Mention<'a>)) {
        match self {
            Self::Declaration(EntityKind::Ontology, _) => {}
            Self::Declaration(EntityKind::Class | EntityKind::Datatype, name) | Self::DisjointUnion(name, _) => {
                visit(Mention::Class(name))
            }
            Self::Declaration(_, name) => visit(Mention::Property(name)),
            Self::DifferentIndividuals(terms) => terms.iter().for_each(|term| visit(Mention::Term(term))),
            Self::Rule(body, head) => {
                for argument in body.iter().chain(head).flat_map(|atom| &atom.arguments) {
                    if let Argument::Term(term) = argument {
                        visit(Mention::Term(term));
                    }
                }
            }
            _ => {}
        }
        for property in self.properties() {
            visit(Mention::Property(&property.name));
        }
        for expression in self.expressions() {
            expression.mentions(visit);
        }
    }
}
