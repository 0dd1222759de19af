//! Expressions in the store's algebra.

use dlog_abox_store::algebra::{Comparison, Expression as To, Function};
use dlog_translator::owl::{Literal, Term};
use spargebra::algebra::Expression;

use super::{Pushdown, Stop, Translated, stored_term};
use crate::sparql::expressions::{StoreCall, store_function};

fn constant(term: impl Into<oxrdf::Term>) -> To {
    To::Constant(stored_term(&term.into().into()))
}

impl Pushdown<'_, '_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Translated<To> {
        use Expression as E;
        let (function, arguments): (_, Vec<&Expression>) = match expression {
            E::NamedNode(name) => return Ok(constant(name.clone())),
            E::Literal(literal) => return Ok(constant(literal.clone())),
            E::Variable(variable) => return Ok(To::Variable(self.number(variable))),
            E::Bound(variable) => return Ok(To::Call(Function::Bound, vec![To::Variable(self.number(variable))])),
            E::Exists(pattern) => return Ok(To::Exists(self.boxed(pattern)?)),
            E::Equal(a, b) => return self.comparison(Comparison::Equal, a, b),
            E::Less(a, b) | E::Greater(b, a) => return self.comparison(Comparison::Less, a, b),
            E::LessOrEqual(a, b) | E::GreaterOrEqual(b, a) => return self.comparison(Comparison::LessOrEqual, a, b),
            E::In(a, list) => {
                let tests = list.iter().map(|member| self.comparison(Comparison::Equal, a, member));
                return Ok(To::Call(Function::Or, tests.collect::<Translated<_>>()?));
            }
            E::UnaryPlus(a) => {
                return Ok(To::Call(Function::Add, vec![self.expression(a)?, constant(oxrdf::Literal::from(0))]));
            }
            E::FunctionCall(function, arguments) => match store_function(function, arguments).ok_or(Stop::Unfit)? {
                StoreCall { function, sought: Some(text) } => {
                    let sought = To::Constant(stored_term(&Term::Literal(Literal::string(text))));
                    return Ok(To::Call(function, vec![self.expression(&arguments[0])?, sought]));
                }
                StoreCall { function, sought: None } => (function, arguments.iter().collect()),
            },
            E::And(a, b) => (Function::And, vec![a, b]),
            E::Or(a, b) => (Function::Or, vec![a, b]),
            E::Not(a) => (Function::Not, vec![a]),
            E::SameTerm(a, b) => (Function::SameTerm, vec![a, b]),
            E::Add(a, b) => (Function::Add, vec![a, b]),
            E::Subtract(a, b) => (Function::Subtract, vec![a, b]),
            E::Multiply(a, b) => (Function::Multiply, vec![a, b]),
            E::Divide(a, b) => (Function::Divide, vec![a, b]),
            E::UnaryMinus(a) => (Function::Negate, vec![a]),
            E::If(a, b, c) => (Function::If, vec![a, b, c]),
            E::Coalesce(list) => (Function::Coalesce, list.iter().collect()),
        };
        Ok(To::Call(
            function,
            arguments.into_iter().map(|argument| self.expression(argument)).collect::<Translated<_>>()?,
        ))
    }

    fn comparison(&mut self, comparison: Comparison, a: &Expression, b: &Expression) -> Translated<To> {
        Ok(To::Compare(comparison, Box::new([self.expression(a)?, self.expression(b)?])))
    }
}
