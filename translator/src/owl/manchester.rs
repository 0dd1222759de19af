//! Axioms and facts in Manchester syntax with short names, for messages.

use std::fmt::{Display, Formatter, Result};

use super::vocabulary::{STRING, XSD};
use super::{Argument, Axiom, Expression, Fact, Literal, Property, RuleAtom, RulePredicate, Term};

/// What follows the namespace of an IRI, or all of a name that has none.
pub fn local_name(name: &str) -> &str {
    match name.rsplit(['#', '/']).next() {
        Some(local) if !local.is_empty() && !name.ends_with(&format!("//{local}")) => local,
        _ => name,
    }
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match (&self.language, self.datatype.strip_prefix(XSD)) {
            (Some(language), _) => write!(f, "{:?}@{language}", self.value),
            _ if self.datatype == STRING => write!(f, "{:?}", self.value),
            (_, Some("integer" | "boolean")) => f.write_str(&self.value),
            _ => write!(f, "{:?}^^{}", self.value, Expression::Name(self.datatype.clone())),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Named(name) => f.write_str(local_name(name)),
            Self::Blank(label) => write!(f, "_:{label}"),
            Self::Literal(literal) => literal.fmt(f),
        }
    }
}

impl Display for Property {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{}{}", if self.inverse { "inverse " } else { "" }, local_name(&self.name))
    }
}

/// An expression inside another, in brackets unless it reads as one word.
struct Nested<'a>(&'a Expression);

impl Display for Nested<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self.0 {
            Expression::Name(_) | Expression::OneOf(_) | Expression::Facets(..) => self.0.fmt(f),
            other => write!(f, "({other})"),
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let mut counting = |property: &Property, word: &str, n: &u32, filler: &Self| {
            if filler.is_thing() {
                write!(f, "{property} {word} {n}")
            } else {
                write!(f, "{property} {word} {n} {}", Nested(filler))
            }
        };
        match self {
            Self::AtLeast(n, property, filler) => counting(property, "min", n, filler),
            Self::AtMost(n, property, filler) => counting(property, "max", n, filler),
            Self::Exactly(n, property, filler) => counting(property, "exactly", n, filler),
            Self::Name(name) if name.starts_with(XSD) => write!(f, "xsd:{}", local_name(name)),
            Self::Name(name) => f.write_str(local_name(name)),
            Self::Not(operand) => write!(f, "not {}", Nested(operand)),
            Self::And(operands) => f.write_str(&joined(operands.iter().map(Nested), " and ")),
            Self::Or(operands) => f.write_str(&joined(operands.iter().map(Nested), " or ")),
            Self::OneOf(terms) => write!(f, "{{{}}}", joined(terms, ", ")),
            Self::Some(property, filler) => write!(f, "{property} some {}", Nested(filler)),
            Self::All(property, filler) => write!(f, "{property} only {}", Nested(filler)),
            Self::HasValue(property, term) => write!(f, "{property} value {term}"),
            Self::HasSelf(property) => write!(f, "{property} Self"),
            Self::Facets(datatype, facets) => {
                let facets = facets.iter().map(|(facet, bound)| format!("{} {bound}", facet_symbol(facet)));
                write!(f, "{}[{}]", Self::Name(datatype.clone()), joined(facets, ", "))
            }
        }
    }
}

fn facet_symbol(facet: &str) -> &str {
    match local_name(facet) {
        "minInclusive" => ">=",
        "minExclusive" => ">",
        "maxInclusive" => "<=",
        "maxExclusive" => "<",
        other => other,
    }
}

impl Display for RuleAtom {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.predicate {
            RulePredicate::Class(class) => Nested(class).fmt(f)?,
            RulePredicate::Property(property) => property.fmt(f)?,
            RulePredicate::Builtin(name) => f.write_str(local_name(name))?,
        }
        let arguments = self.arguments.iter().map(|argument| match argument {
            Argument::Variable(name) => format!("?{}", local_name(name)),
            Argument::Term(term) => term.to_string(),
        });
        write!(f, "({})", joined(arguments, ", "))
    }
}

impl Display for Axiom {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Declaration(kind, name) => write!(f, "{kind:?}: {}", local_name(name)),
            Self::Import(name) => write!(f, "Import: <{name}>"),
            Self::SubClass(sub, sup) => write!(f, "{sub} SubClassOf {sup}"),
            Self::EquivalentClasses(left, right) => write!(f, "{left} EquivalentTo {right}"),
            Self::DisjointClasses(classes) => write!(f, "DisjointClasses: {}", joined(classes, ", ")),
            Self::DisjointUnion(name, parts) => {
                write!(f, "{} DisjointUnionOf {}", local_name(name), joined(parts, ", "))
            }
            Self::SubProperty(sub, sup) => write!(f, "{sub} SubPropertyOf {sup}"),
            Self::Chain(chain, sup) => write!(f, "{} SubPropertyOf {sup}", joined(chain, " o ")),
            Self::EquivalentProperties(left, right) if right.inverse && !left.inverse => {
                write!(f, "{left} InverseOf {}", local_name(&right.name))
            }
            Self::EquivalentProperties(left, right) => write!(f, "{left} EquivalentTo {right}"),
            Self::DisjointProperties(properties) => write!(f, "DisjointProperties: {}", joined(properties, ", ")),
            Self::Domain(property, class) => write!(f, "{property} Domain {class}"),
            Self::Range(property, class) => write!(f, "{property} Range {class}"),
            Self::Characteristic(property, characteristic) => write!(f, "{characteristic:?}: {property}"),
            Self::HasKey(class, key) => write!(f, "{class} HasKey {}", joined(key, ", ")),
            Self::DifferentIndividuals(terms) => write!(f, "DifferentIndividuals: {}", joined(terms, ", ")),
            Self::Rule(body, head) => write!(f, "Rule: {} -> {}", joined(body, ", "), joined(head, ", ")),
            Self::Unread(triples) => {
                let node =
                    |term: &Term| if matches!(term, Term::Blank(_)) { "[]".to_owned() } else { term.to_string() };
                let triples = triples.iter().map(|(s, p, o)| format!("{} {} {}", node(s), local_name(p), node(o)));
                f.write_str(&joined(triples, " . "))
            }
        }
    }
}

impl Display for Fact {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Member(class, individual) => write!(f, "{individual} Type {class}"),
            Self::Link(property, subject, object) => write!(f, "{subject} {} {object}", local_name(property)),
            Self::NoLink(property, subject, object) => write!(f, "not ({subject} {} {object})", local_name(property)),
        }
    }
}
