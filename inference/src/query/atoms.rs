//! Conjunctive queries, with their names resolved.

use dlog_translator::owl::{Expression, Property, Term};

/// A conjunctive query.
#[derive(Clone, Debug)]
pub struct Query {
    /// The variables to return.
    pub head: Vec<String>,
    /// What has to hold of them.
    pub atoms: Vec<Atom>,
}

/// A condition in a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Atom {
    /// `C(x)`.
    Class(Expression, Argument),
    /// `r(x, y)`.
    Property(Property, Argument, Argument),
}

/// What an atom is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    /// `?x`, which ranges over the terms in the data.
    Variable(String),
    /// `_y`, which may be an implied individual.
    Existential(String),
    /// An individual or a literal.
    Constant(Term),
}

impl Atom {
    /// `property(x, y)`, turned round if it is an inverse.
    pub fn link(property: Property, x: Argument, y: Argument) -> Self {
        if property.inverse { Self::Property(property.inverted(), y, x) } else { Self::Property(property, x, y) }
    }

    /// The same atom, with other arguments.
    #[must_use]
    pub fn map(&self, mut change: impl FnMut(&Argument) -> Argument) -> Self {
        match self {
            Self::Class(class, x) => Self::Class(class.clone(), change(x)),
            Self::Property(property, x, y) => Self::Property(property.clone(), change(x), change(y)),
        }
    }

    /// Its one or two arguments.
    pub fn arguments(&self) -> Vec<&Argument> {
        match self {
            Self::Class(_, x) => vec![x],
            Self::Property(_, x, y) => vec![x, y],
        }
    }
}
