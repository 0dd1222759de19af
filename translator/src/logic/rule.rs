//! Clauses of any shape, about the individuals in the facts alone: SWRL rules and keys.

use dlog_values::Builtin;

use super::{Concept, Origin, Role};
use crate::owl::{Expression, Literal};

/// A variable of a [`Rule`], numbered from 0.
pub type Variable = usize;

/// `conditions → ⋁ conclusions`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// All have to hold.
    pub conditions: Vec<Condition>,
    /// One has to hold.
    pub conclusions: Vec<Conclusion>,
    /// The variables below this stand for individuals, and there is at least one.
    pub individuals: usize,
    /// How many variables there are. The others stand for values.
    pub variables: usize,
    /// Whether it is silent on individuals without a name.
    pub is_for_names: bool,
    /// Where it came from.
    pub origin: Origin,
}

/// An atom in the body of a [`Rule`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// `C(x)`
    Class(Concept, Variable),
    /// `R(x, y)`, where `y` may be a value.
    Edge(Role, Variable, Variable),
    /// The value is in a data range.
    InRange(Expression, Variable),
    /// A built-in. It may compute its first operand.
    Builtin(Builtin, Vec<Operand>),
}

/// An argument of a built-in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The value of a variable.
    Variable(Variable),
    /// A constant.
    Literal(Literal),
}

/// An atom in the head of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conclusion {
    /// `C(x)`
    Class(Concept, Variable),
    /// `R(x, y)`, where `y` may be a value.
    Edge(Role, Variable, Variable),
    /// `x = y`
    Same(Variable, Variable),
}

impl Rule {
    /// The roles in its conditions.
    pub fn required_roles(&self) -> impl Iterator<Item = Role> {
        self.conditions
            .iter()
            .filter_map(|condition| if let Condition::Edge(role, ..) = condition { Some(*role) } else { None })
    }

    /// The roles in its conclusions.
    pub fn concluded_roles(&self) -> impl Iterator<Item = Role> {
        self.conclusions
            .iter()
            .filter_map(|conclusion| if let Conclusion::Edge(role, ..) = conclusion { Some(*role) } else { None })
    }

    /// Its class literals, each with its variable.
    pub fn lits(&self) -> impl Iterator<Item = (super::Lit, Variable)> {
        let tested = self.conditions.iter().filter_map(|condition| match *condition {
            Condition::Class(concept, x) => Some((concept.lit(false), x)),
            _ => None,
        });
        tested.chain(self.conclusions.iter().filter_map(|conclusion| match *conclusion {
            Conclusion::Class(concept, x) => Some((concept.lit(true), x)),
            _ => None,
        }))
    }
}
