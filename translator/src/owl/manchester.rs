//! Axioms and facts in Manchester syntax. `Display` has local names, and a [`Wording`] can have others.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use super::vocabulary::{NOTHING, STRING, THING, XSD};
use super::{Argument, Axiom, Expression, Fact, Literal, Name, Property, RuleAtom, RulePredicate, Term};

/// A label that is one of these has to be quoted.
const KEYWORDS: [&str; 12] =
    ["and", "or", "not", "that", "some", "only", "value", "min", "max", "exactly", "inverse", "Self"];

/// What follows the namespace of an IRI, or all of a name that has none.
pub fn local_name(name: &str) -> &str {
    match name.rsplit(['#', '/']).next() {
        Some(local) if !local.is_empty() && !name.ends_with(&format!("//{local}")) => local,
        _ => name,
    }
}

/// How names are written. By default they are cut to their local names.
#[derive(Clone, Debug, Default)]
pub struct Wording {
    labels: FxHashMap<Name, String>,
    is_exact: bool,
}

fn joined<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    Vec::from_iter(items.iter().map(text)).join(separator)
}

fn quoted(label: &str) -> String {
    let is_word =
        label.starts_with(char::is_alphabetic) && label.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    if is_word && !KEYWORDS.contains(&label) {
        return label.to_owned();
    }
    format!("'{}'", label.replace('\\', "\\\\").replace('\'', "\\'").replace(char::is_control, " "))
}

impl Wording {
    /// Names go by these labels, but for those that share one.
    pub fn with_labels(labels: impl IntoIterator<Item = (Name, String)>) -> Self {
        let mut bearers = FxHashMap::<String, Vec<Name>>::default();
        labels.into_iter().for_each(|(name, label)| bearers.entry(label).or_default().push(name));
        let unshared = bearers.into_iter().filter(|(_, names)| names.len() == 1);
        Self { labels: unshared.map(|(label, mut names)| (names.remove(0), quoted(&label))).collect(), is_exact: false }
    }

    /// Names are in full, so that a query can have the text.
    pub fn exact() -> Self {
        Self { is_exact: true, ..Self::default() }
    }

    /// The name of anything.
    pub fn name(&self, name: &str) -> String {
        match self.labels.get(name) {
            _ if name.starts_with(XSD) => format!("xsd:{}", local_name(name)),
            _ if name == THING || name == NOTHING => {
                format!("{}{}", if self.is_exact { "owl:" } else { "" }, local_name(name))
            }
            _ if self.is_exact => format!("<{name}>"),
            Some(label) => label.clone(),
            None => local_name(name).to_owned(),
        }
    }

    fn literal(&self, Literal { value, datatype, language }: &Literal) -> String {
        let text = if self.is_exact { json_string(value) } else { format!("{value:?}") };
        match (language, datatype.strip_prefix(XSD)) {
            (Some(language), _) => format!("{text}@{language}"),
            _ if datatype == STRING => text,
            (_, Some("integer" | "boolean")) if !self.is_exact => value.clone(),
            _ => format!("{text}^^{}", self.name(datatype)),
        }
    }

    /// An individual or a literal.
    pub fn term(&self, term: &Term) -> String {
        match term {
            Term::Named(name) => self.name(name),
            Term::Blank(label) => format!("_:{label}"),
            Term::Literal(literal) => self.literal(literal),
        }
    }

    fn property(&self, property: &Property) -> String {
        format!("{}{}", if property.inverse { "inverse " } else { "" }, self.name(&property.name))
    }

    fn properties(&self, properties: &[Property], separator: &str) -> String {
        joined(properties, separator, |property| self.property(property))
    }

    /// An expression inside another, in brackets unless it reads as one word.
    pub fn nested(&self, class: &Expression) -> String {
        match class {
            Expression::Name(_) | Expression::OneOf(_) | Expression::Facets(..) => self.class(class),
            _ => format!("({})", self.class(class)),
        }
    }

    /// A class expression or a data range.
    pub fn class(&self, class: &Expression) -> String {
        let counting = |property: &Property, word: &str, n: &u32, filler: &Expression| {
            let filler = if filler.is_thing() { String::new() } else { format!(" {}", self.nested(filler)) };
            format!("{} {word} {n}{filler}", self.property(property))
        };
        match class {
            Expression::AtLeast(n, property, filler) => counting(property, "min", n, filler),
            Expression::AtMost(n, property, filler) => counting(property, "max", n, filler),
            Expression::Exactly(n, property, filler) => counting(property, "exactly", n, filler),
            Expression::Name(name) => self.name(name),
            Expression::Not(operand) => format!("not {}", self.nested(operand)),
            Expression::And(operands) => joined(operands, " and ", |operand| self.nested(operand)),
            Expression::Or(operands) => joined(operands, " or ", |operand| self.nested(operand)),
            Expression::OneOf(terms) => format!("{{{}}}", joined(terms, ", ", |term| self.term(term))),
            Expression::Some(property, filler) => format!("{} some {}", self.property(property), self.nested(filler)),
            Expression::All(property, filler) => format!("{} only {}", self.property(property), self.nested(filler)),
            Expression::HasValue(property, term) => format!("{} value {}", self.property(property), self.term(term)),
            Expression::HasSelf(property) => format!("{} Self", self.property(property)),
            Expression::Facets(datatype, facets) => {
                let facet =
                    |(facet, bound): &(Name, Literal)| format!("{} {}", facet_symbol(facet), self.literal(bound));
                format!("{}[{}]", self.name(datatype), joined(facets, ", ", facet))
            }
        }
    }

    fn classes(&self, classes: &[Expression]) -> String {
        joined(classes, ", ", |class| self.class(class))
    }

    fn atom(&self, atom: &RuleAtom) -> String {
        let predicate = match &atom.predicate {
            RulePredicate::Class(class) => self.nested(class),
            RulePredicate::Property(property) => self.property(property),
            RulePredicate::Builtin(name) => local_name(name).to_owned(),
        };
        let argument = |argument: &Argument| match argument {
            Argument::Variable(name) => format!("?{}", local_name(name)),
            Argument::Term(term) => self.term(term),
        };
        format!("{predicate}({})", joined(&atom.arguments, ", ", argument))
    }

    /// An axiom.
    pub fn axiom(&self, axiom: &Axiom) -> String {
        let (class, property) = (|class| self.class(class), |property| self.property(property));
        let atoms = |atoms| joined(atoms, ", ", |atom| self.atom(atom));
        match axiom {
            Axiom::Declaration(kind, name) => format!("{kind:?}: {}", self.name(name)),
            Axiom::Import(name) => format!("Import: <{name}>"),
            Axiom::SubClass(sub, sup) => format!("{} SubClassOf {}", class(sub), class(sup)),
            Axiom::EquivalentClasses(left, right) => format!("{} EquivalentTo {}", class(left), class(right)),
            Axiom::DisjointClasses(classes) => format!("DisjointClasses: {}", self.classes(classes)),
            Axiom::DisjointUnion(name, parts) => format!("{} DisjointUnionOf {}", self.name(name), self.classes(parts)),
            Axiom::SubProperty(sub, sup) => format!("{} SubPropertyOf {}", property(sub), property(sup)),
            Axiom::Chain(chain, sup) => format!("{} SubPropertyOf {}", self.properties(chain, " o "), property(sup)),
            Axiom::EquivalentProperties(left, right) if right.inverse && !left.inverse => {
                format!("{} InverseOf {}", property(left), self.name(&right.name))
            }
            Axiom::EquivalentProperties(left, right) => format!("{} EquivalentTo {}", property(left), property(right)),
            Axiom::DisjointProperties(properties) => {
                format!("DisjointProperties: {}", self.properties(properties, ", "))
            }
            Axiom::Domain(own, domain) => format!("{} Domain {}", property(own), class(domain)),
            Axiom::Range(own, range) => format!("{} Range {}", property(own), class(range)),
            Axiom::Characteristic(own, characteristic) => format!("{characteristic:?}: {}", property(own)),
            Axiom::HasKey(own, key) => format!("{} HasKey {}", class(own), self.properties(key, ", ")),
            Axiom::DifferentIndividuals(terms) => {
                format!("DifferentIndividuals: {}", joined(terms, ", ", |term| self.term(term)))
            }
            Axiom::Rule(body, head) => format!("Rule: {} -> {}", atoms(body), atoms(head)),
            Axiom::Unread(triples) => {
                let node = |term: &Term| if matches!(term, Term::Blank(_)) { "[]".to_owned() } else { self.term(term) };
                joined(triples, " . ", |(s, p, o)| format!("{} {} {}", node(s), self.name(p), node(o)))
            }
        }
    }

    /// A fact.
    pub fn fact(&self, fact: &Fact) -> String {
        let link = |property: &str, subject, object| {
            format!("{} {} {}", self.term(subject), self.name(property), self.term(object))
        };
        match fact {
            Fact::Member(class, individual) => format!("{} Type {}", self.term(individual), self.class(class)),
            Fact::Link(property, subject, object) => link(property, subject, object),
            Fact::NoLink(property, subject, object) => format!("not ({})", link(property, subject, object)),
        }
    }
}

fn json_string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        ..' ' => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", String::from_iter(escaped))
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

macro_rules! display {
    ($($shown:ty => $method:ident),*) => {$(
        impl Display for $shown {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                f.write_str(&Wording::default().$method(self))
            }
        }
    )*};
}
display!(Literal => literal, Term => term, Property => property, Expression => class, RuleAtom => atom, Axiom => axiom, Fact => fact);
