//! Class expressions and data ranges.

use serde::{Deserialize, Serialize};

use super::vocabulary::{NOTHING, THING, is_builtin_datatype};
use super::{Literal, Name, Term};

/// A property, or the inverse of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Property {
    /// The property's name.
    pub name: Name,
    /// Whether it is read from object to subject.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inverse: bool,
}

impl Property {
    /// The property with this name, read from subject to object.
    pub fn named(name: impl Into<Name>) -> Self {
        Self { name: name.into(), inverse: false }
    }

    /// The same property, read the other way.
    #[must_use]
    pub fn inverted(self) -> Self {
        Self { inverse: !self.inverse, ..self }
    }
}

/// A class expression or a data range.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Expression {
    /// A class or a datatype.
    Name(Name),
    /// The complement.
    Not(Box<Expression>),
    /// The intersection. Build it with [`Expression::and`].
    And(Vec<Expression>),
    /// The union. Build it with [`Expression::or`].
    Or(Vec<Expression>),
    /// An enumeration.
    OneOf(Vec<Term>),
    /// `∃P.C`
    Some(Property, Box<Expression>),
    /// `∀P.C`
    All(Property, Box<Expression>),
    /// `∃P.{v}`
    HasValue(Property, Term),
    /// `∃P.Self`
    HasSelf(Property),
    /// `≥n P.C`; unqualified with `owl:Thing` as the filler.
    AtLeast(u32, Property, Box<Expression>),
    /// `≤n P.C`
    AtMost(u32, Property, Box<Expression>),
    /// `=n P.C`
    Exactly(u32, Property, Box<Expression>),
    /// A datatype narrowed by facets, such as `xsd:minInclusive`.
    Facets(Name, Vec<(Name, Literal)>),
}

/// A use of a name in an axiom or expression.
#[derive(Clone, Copy, Debug)]
pub enum Mention<'a> {
    /// A class or a datatype.
    Class(&'a str),
    /// A property of any kind.
    Property(&'a str),
    /// An individual or a literal.
    Term(&'a Term),
}

impl<'a> Mention<'a> {
    /// The name, if it is that of a class, a datatype or a property.
    pub fn predicate(self) -> Option<&'a str> {
        if let Self::Class(name) | Self::Property(name) = self { Some(name) } else { None }
    }

    /// The name, unless it is a blank node or a literal.
    pub fn name(self) -> Option<&'a str> {
        if let Self::Term(Term::Named(name)) = self { Some(name) } else { self.predicate() }
    }
}

impl Expression {
    /// `owl:Thing`
    pub fn thing() -> Self {
        Self::Name(THING.into())
    }

    /// `owl:Nothing`
    pub fn nothing() -> Self {
        Self::Name(NOTHING.into())
    }

    /// Whether this is `owl:Thing`.
    pub fn is_thing(&self) -> bool {
        matches!(self, Self::Name(name) if name == THING)
    }

    /// Whether this is a name, other than `owl:Thing` and those that stand for a blank node.
    pub fn is_own_name(&self) -> bool {
        matches!(self, Self::Name(name) if !name.starts_with("_:")) && !self.is_thing()
    }

    /// The intersection of `operands`, in a form that does not depend on their order.
    pub fn and(operands: Vec<Self>) -> Self {
        Self::junction(operands, Self::thing, Self::And)
    }

    /// The union of `operands`, in a form that does not depend on their order.
    pub fn or(operands: Vec<Self>) -> Self {
        Self::junction(operands, Self::nothing, Self::Or)
    }

    /// The enumeration of `terms`, in a form that does not depend on their order.
    pub fn one_of(terms: Vec<Term>) -> Self {
        if terms.is_empty() { Self::nothing() } else { Self::OneOf(sorted_set(terms)) }
    }

    fn junction(operands: Vec<Self>, empty: fn() -> Self, many: fn(Vec<Self>) -> Self) -> Self {
        let mut operands = sorted_set(operands);
        if operands.len() > 1 { many(operands) } else { operands.pop().unwrap_or_else(empty) }
    }

    /// The property and filler of a restriction that has both.
    pub fn restriction(&self) -> Option<(&Property, &Self)> {
        match self {
            Self::Some(property, filler)
            | Self::All(property, filler)
            | Self::AtLeast(_, property, filler)
            | Self::AtMost(_, property, filler)
            | Self::Exactly(_, property, filler) => Some((property, filler)),
            _ => None,
        }
    }

    /// The expressions directly inside this one.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::And(operands) | Self::Or(operands) => operands,
            Self::Not(operand) => std::slice::from_ref(operand),
            _ => self.restriction().map_or(&[], |(_, filler)| std::slice::from_ref(filler)),
        }
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for operand in self.operands() {
            operand.walk(visit);
        }
    }

    /// Calls `visit` on every name and term in the expression.
    pub fn mentions<'a>(&'a self, visit: &mut impl FnMut(Mention<'a>)) {
        self.walk(&mut |part| match part {
            Self::Name(name) | Self::Facets(name, _) => visit(Mention::Class(name)),
            Self::OneOf(terms) => terms.iter().for_each(|term| visit(Mention::Term(term))),
            Self::HasValue(property, term) => {
                visit(Mention::Property(&property.name));
                visit(Mention::Term(term));
            }
            Self::HasSelf(property) => visit(Mention::Property(&property.name)),
            _ => {
                if let Some((property, _)) = part.restriction() {
                    visit(Mention::Property(&property.name));
                }
            }
        });
    }

    /// Whether this is a data range, given which names are declared as datatypes.
    pub fn is_data_range(&self, declared: &impl Fn(&str) -> bool) -> bool {
        match self {
            Self::Name(name) => is_builtin_datatype(name) || declared(name),
            Self::Facets(..) => true,
            Self::OneOf(terms) => terms.iter().any(|term| matches!(term, Term::Literal(_))),
            Self::Not(_) | Self::And(_) | Self::Or(_) => {
                self.operands().iter().any(|part| part.is_data_range(declared))
            }
            _ => false,
        }
    }
}

impl std::ops::Not for Expression {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

pub(super) fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items.dedup();
    items
}
