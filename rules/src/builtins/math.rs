//! `math:`, and Prolog's arithmetic by the same functions.

use std::cmp::Ordering;

use dlog_reasoner::view::vocabulary::XSD;
use dlog_reasoner::{Error, Result, local_name};

use super::{Builtin, Outcome, compare, equals};
use crate::number::Number;
use crate::term::{Constant, Term};

pub const EVALUATES_TO: Builtin = Builtin::Function(|expression| Ok(evaluate(expression)?.map(Term::from)));

/// A string counts if it spells a number, as N3 has it.
pub fn number(term: &Term) -> Option<Number> {
    match term.constant()? {
        Constant::Number(number) => Some(*number),
        Constant::Text(text) => Number::parse(text),
        Constant::Literal(literal) if literal.datatype.strip_prefix(XSD) == Some("float") => {
            literal.value.parse().ok().map(Number::Double)
        }
        _ => None,
    }
}

/// `function`, by its name in N3 or in Prolog.
fn calculate(function: &str, arguments: &[Number]) -> Result<Option<Number>> {
    let (zero, one) = (Number::Integer(0), Number::Integer(1));
    let is_negative = |number: Number| number.compare(zero) == Some(Ordering::Less);
    let extreme = |wanted| {
        arguments.iter().copied().reduce(|best, next| if next.compare(best) == Some(wanted) { next } else { best })
    };
    Ok(Some(match (function, arguments) {
        ("sum" | "+", _) => arguments.iter().try_fold(zero, |sum, &next| sum.plus(next))?,
        ("product" | "*", _) => arguments.iter().try_fold(one, |product, &next| product.times(next))?,
        ("max", _) => return Ok(extreme(Ordering::Greater)),
        ("min", _) => return Ok(extreme(Ordering::Less)),
        ("difference" | "-", &[a, b]) => a.minus(b)?,
        ("exponentiation" | "**" | "^", &[a, b]) => a.power(b)?,
        (_, &[_, divisor]) if divisor.is_zero() => return Ok(None),
        ("quotient" | "/", &[a, b]) => a.over(b)?,
        ("integerQuotient" | "//", &[a, b]) => {
            calculate("rounded", &[a.minus(a.remainder(b)?)?.over(b)?])?.unwrap_or(zero)
        }
        ("remainder" | "rem", &[a, b]) => a.remainder(b)?,
        ("mod", &[a, b]) => match a.remainder(b)? {
            left if !left.is_zero() && is_negative(left) != is_negative(b) => left.plus(b)?,
            left => left,
        },
        ("negation" | "-", &[a]) => a.negated()?,
        ("absoluteValue" | "abs", &[a]) => {
            if is_negative(a) {
                a.negated()?
            } else {
                a
            }
        }
        ("floor", &[a]) => a.floor()?,
        ("ceiling", &[a]) => a.negated()?.floor()?.negated()?,
        ("truncate", &[a]) => return calculate(if is_negative(a) { "ceiling" } else { "floor" }, &[a]),
        // A half goes up in N3 and SWRL, and away from zero in Prolog.
        ("round", &[a]) if is_negative(a) => {
            return calculate("round", &[a.negated()?])?.map(Number::negated).transpose();
        }
        ("rounded" | "round", &[a @ Number::Integer(_)]) => a,
        ("rounded" | "round", &[a]) => a.plus(one.over(Number::Integer(2))?)?.floor()?,
        (_, &[a]) => {
            return Ok(real(function)
                .map(|real| real(a.as_double()))
                .filter(|value| !value.is_nan())
                .map(Number::Double));
        }
        _ => return Ok(None),
    }))
}

fn real(function: &str) -> Option<fn(f64) -> f64> {
    Some(match function {
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "log" => f64::ln,
        "degrees" => f64::to_degrees,
        _ => return None,
    })
}

fn evaluate(expression: &Term) -> Result<Option<Number>> {
    let Some((function, arguments @ [_, ..])) = expression.as_call() else { return operand(expression) };
    let Some(arguments) = arguments.iter().map(evaluate).collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
    // A word such as `max` may have been taken for a name of the ontology.
    calculate(if function.contains(':') { local_name(function) } else { function }, &arguments)
}

/// A literal that is a number, but not one that we can hold, must not pass for something else.
fn operand(term: &Term) -> Result<Option<Number>> {
    match term.constant() {
        Some(Constant::Literal(literal))
            if matches!(literal.datatype.strip_prefix(XSD), Some("integer" | "decimal"))
                && literal.value.parse::<f64>().is_ok() =>
        {
            Err(Error::TooHard(format!("the number {} has more digits than arithmetic can take", literal.value)))
        }
        _ => Ok(number(term)),
    }
}

fn apply(function: &str, arguments: Option<Vec<Term>>) -> Result<Option<Term>> {
    let arguments = arguments.map(|terms| terms.iter().map(operand).collect::<Result<Option<Vec<_>>>>()).transpose()?;
    Ok(arguments.flatten().map(|arguments| calculate(function, &arguments)).transpose()?.flatten().map(Term::from))
}

fn order(a: &Term, b: &Term) -> Result<Option<Ordering>> {
    Ok(match operand(a)?.zip(operand(b)?) {
        Some((a, b)) => a.compare(b),
        None => compare(a, b).filter(|_| !matches!(a.constant(), Some(Constant::Text(_)))),
    })
}

pub fn named(local: &str) -> Option<Builtin> {
    macro_rules! functions {
        ($arguments:expr; $($name:literal)*) => {
            match local {
                $($name => Some(Builtin::Function(|subject| apply($name, $arguments(subject)))),)*
                _ => None,
            }
        };
    }
    let of_lists = functions!(Term::members; "sum" "product" "max" "min" "difference" "quotient" "integerQuotient" "remainder" "exponentiation");
    let of_numbers = functions!(|subject: &Term| Some(vec![subject.clone()]);
        "absoluteValue" "rounded" "floor" "ceiling" "sin" "cos" "tan" "asin" "acos" "atan" "sinh" "cosh" "tanh" "degrees");
    Some(match local {
        "negation" => Builtin::Relation(|subject, object, _| {
            let (known, other) = if subject.is_ground() { (subject, object) } else { (object, subject) };
            let solved =
                apply("negation", Some(vec![known.clone()]))?.map_or(Outcome::WrongKind, |value| equals(&value, other));
            Ok(if known.is_ground() { solved } else { Outcome::NeedsMore })
        }),
        "equalTo" => Builtin::Test(|a, b| Ok(order(a, b)?.map(Ordering::is_eq))),
        "notEqualTo" => Builtin::Test(|a, b| Ok(order(a, b)?.map(Ordering::is_ne))),
        "lessThan" => Builtin::Test(|a, b| Ok(order(a, b)?.map(Ordering::is_lt))),
        "greaterThan" => Builtin::Test(|a, b| Ok(order(a, b)?.map(Ordering::is_gt))),
        "notLessThan" => Builtin::Test(|a, b| Ok(order(a, b)?.map(Ordering::is_ge))),
        "notGreaterThan" => Builtin::Test(|a, b| Ok(order(a, b)?.map(Ordering::is_le))),
        "memberCount" => return super::list::named("length"),
        _ => return of_lists.or(of_numbers),
    })
}
