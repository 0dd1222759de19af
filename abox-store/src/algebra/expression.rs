//! The expressions that a store can evaluate.

use std::collections::BTreeSet;

use super::{Algebra, Variable};
use crate::Term;

/// As in section 17 of the SPARQL 1.1 Query Language.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the variants are SPARQL's terms")]
pub enum Expression {
    Variable(Variable),
    Constant(Term<'static>),
    Exists(Box<Algebra>),
    Compare(Comparison, Box<[Self; 2]>),
    Call(Function, Vec<Self>),
}

/// How two values may lie to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
}

/// An operator or function. `And`, `Or`, `Coalesce` and `Concat` take any number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants are SPARQL's terms")]
pub enum Function {
    And,
    Or,
    Not,
    Bound,
    SameTerm,
    If,
    Coalesce,
    IsIri,
    IsBlank,
    IsLiteral,
    IsNumeric,
    Str,
    Lang,
    Datatype,
    LangMatches,
    Contains,
    StrStarts,
    StrEnds,
    StrLen,
    Concat,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Ceil,
    Floor,
    Round,
    Year,
    Month,
    Day,
}

impl Expression {
    /// Calls `visit` on it and on each expression in it, but for those within `EXISTS`.
    pub(super) fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Compare(_, operands) => operands.iter().for_each(|operand| operand.walk(visit)),
            Self::Call(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
            Self::Variable(_) | Self::Constant(_) | Self::Exists(_) => {}
        }
    }

    /// Every variable in it.
    pub(super) fn variables(&self) -> BTreeSet<Variable> {
        let mut variables = BTreeSet::new();
        self.walk(&mut |part| match part {
            Self::Variable(variable) => _ = variables.insert(*variable),
            Self::Exists(inner) => variables.extend(inner.variables()),
            _ => {}
        });
        variables
    }
}
