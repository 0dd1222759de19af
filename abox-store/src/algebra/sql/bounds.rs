//! Carries a bound on a column to the columns that are equal to it. PostgreSQL does that only for `=`.
//!
//! ```text
//! a < c    a = b
//! ──────────────
//!     b < c
//! ```

use super::{Compiled, Compiler, Template};
use crate::Term;
use crate::algebra::{Comparison, Domain, Expression, Sort, Variable};

/// A comparison of a variable with a constant, which all solutions have to pass.
#[derive(Clone)]
pub(crate) struct Limit {
    pub variable: Variable,
    operator: &'static str,
    constant: Term<'static>,
}

/// The same for a column, in SQL.
#[derive(Clone)]
pub(crate) struct Bound {
    pub column: String,
    /// What follows the column.
    pub test: String,
}

impl Limit {
    pub(super) fn of(condition: &Expression) -> Option<Self> {
        let Expression::Compare(comparison, operands) = condition else { return None };
        let [forward, backward] = match comparison {
            Comparison::Less => ["<", ">"],
            Comparison::LessOrEqual => ["<=", ">="],
            Comparison::Equal => return None,
        };
        let (variable, operator, constant) = match &**operands {
            [Expression::Variable(variable), Expression::Constant(constant)] => (variable, forward, constant),
            [Expression::Constant(constant), Expression::Variable(variable)] => (variable, backward, constant),
            _ => return None,
        };
        Some(Self { variable: *variable, operator, constant: constant.clone() })
    }
}

impl Compiler<'_> {
    /// The [test](Bound::test) for the one column of `template`, if SQL's comparison is just that of SPARQL.
    pub fn test_for(&mut self, limit: &Limit, template: &dyn Template) -> Compiled<Option<String>> {
        let domain = template.sort().domain();
        let is_plain = matches!(domain, Some(Domain::Integer | Domain::Date | Domain::LocalTime | Domain::ZonedTime));
        if !is_plain || Sort::of(&limit.constant).domain() != domain {
            return Ok(None);
        }
        let constant = self.constant(limit.constant.clone());
        let Some(operand) = self.operands(&constant)?.pop() else { return Ok(None) };
        Ok(Some(format!("{} {}", limit.operator, operand.raw_value()?)))
    }
}
