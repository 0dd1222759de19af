//! `math:`, and Prolog's arithmetic by the same functions.

use std::cmp::Ordering;

use dlog_reasoner::view::vocabulary::XSD;
use dlog_reasoner::{Result, local_name};
use dlog_values::Exact;

use super::{Builtin, Outcome, Solved, compare, equals};
use crate::number::Number;
use crate::term::{Constant, Term};

/// The remainder with the sign of the dividend, as XPath and so SWRL have it.
pub const TRUNCATED_REMAINDER: Builtin = Builtin::Function(|operands| apply("rem", operands.members()));
pub const EVALUATES_TO: Builtin = Builtin::Function(|expression| Ok(evaluate(expression)?.map(Term::from)));

/// A string counts if it spells a number, as N3 has it.
pub fn number(term: &Term) -> Option<Number> {
    match term.constant()? {
        Constant::Number(number) => Some(number.clone()),
        Constant::Text(text) => Number::parse(text),
        Constant::Literal(literal) if literal.datatype.strip_prefix(XSD) == Some("float") => {
            literal.canonical()?.value.parse().ok().map(Number::double)
        }
        _ => None,
    }
}

/// `function`, by its name in N3 or in Prolog.
fn calculate(function: &str, arguments: &[Number]) -> Result<Option<Number>> {
    let extreme = |wanted| {
        arguments.iter().reduce(|best, next| if next.compare(best) == Some(wanted) { next } else { best }).cloned()
    };
    Ok(match (function, arguments) {
        ("sum" | "+", _) => Some(arguments.iter().try_fold(Number::integer(0), |sum, next| sum.plus(next))?),
        ("product" | "*", _) => {
            Some(arguments.iter().try_fold(Number::integer(1), |product, next| product.times(next))?)
        }
        ("max", _) => extreme(Ordering::Greater),
        ("min", _) => extreme(Ordering::Less),
        ("difference" | "-", [a, b]) => Some(a.minus(b)?),
        ("exponentiation" | "**" | "^", [a, b]) => Some(a.power(b)?),
        // In N3 a double can be divided by 0, and in Prolog nothing can.
        ("quotient", [a, b]) => a.over(b)?,
        (_, [_, divisor]) if divisor.is_zero() => None,
        ("/", [a, b]) => a.over(b)?,
        ("integerQuotient" | "//", [a, b]) => {
            let Some(remainder) = a.remainder(b)? else { return Ok(None) };
            a.minus(&remainder)?.over(b)?.and_then(|quotient| quotient.to_whole(Exact::round))
        }
        ("remainder", _) if !arguments.iter().all(Number::is_of_integer_type) => None,
        ("remainder" | "mod", [a, b]) => match a.remainder(b)? {
            Some(left) if !left.is_zero() && left.is_negative() != b.is_negative() => Some(left.plus(b)?),
            left => left,
        },
        ("rem", [a, b]) => a.remainder(b)?,
        ("negation" | "-", [a]) => Some(a.negated()),
        ("absoluteValue" | "abs", [a]) => Some(a.absolute()),
        ("floor", [a]) => a.to_whole(Exact::floor),
        ("ceiling", [a]) => a.to_whole(Exact::ceiling),
        ("truncate", [a]) => a.to_whole(Exact::truncate),
        // A half goes up in N3 and SWRL, and away from zero in Prolog.
        ("round", [a]) if a.is_negative() => a.negated().to_whole(Exact::round).map(|whole| whole.negated()),
        ("rounded" | "round", [a]) => a.to_whole(Exact::round),
        (_, [a]) => real(function).map(|real| real(a.as_double())).filter(|value| !value.is_nan()).map(Number::double),
        _ => None,
    })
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
        "asinh" => f64::asinh,
        "acosh" => f64::acosh,
        "atanh" => f64::atanh,
        "radians" => f64::to_radians,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "log" => f64::ln,
        "degrees" => f64::to_degrees,
        _ => return None,
    })
}

fn evaluate(expression: &Term) -> Result<Option<Number>> {
    let Some((function, arguments @ [_, ..])) = expression.as_call() else { return Ok(number(expression)) };
    let Some(arguments) = arguments.iter().map(evaluate).collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
    // A word such as `max` may have been taken for a name of the ontology.
    calculate(if function.contains(':') { local_name(function) } else { function }, &arguments)
}

fn apply(function: &str, arguments: Option<Vec<Term>>) -> Result<Option<Term>> {
    let Some(arguments) = arguments.and_then(|terms| terms.iter().map(number).collect::<Option<Vec<_>>>()) else {
        return Ok(None);
    };
    Ok(calculate(function, &arguments)?.map(Term::from))
}

/// `function` of the subject, or if only the object is known, `inverse` of that.
fn either_way(function: &str, inverse: &str, subject: &Term, object: &Term) -> Result<Outcome> {
    let (function, known, other) =
        if subject.is_ground() { (function, subject, object) } else { (inverse, object, subject) };
    if !known.is_ground() {
        return Ok(Outcome::NeedsMore);
    }
    let Some(value) = apply(function, Some(vec![known.clone()]))? else { return Ok(Outcome::WrongKind) };
    // Many angles have one sine, so a goal that can still give the subject comes first.
    let is_one_of_many = !subject.is_ground() && matches!(function, "asin" | "acos" | "atan" | "acosh");
    Ok(if is_one_of_many {
        Outcome::LastResort(Solved::OneOf(other.clone(), vec![value]))
    } else {
        equals(&value, other)
    })
}

/// Whether the order of two values passes `test`. NaN has no order against any number, and then `test` gets `None`.
fn is_ordered(a: &Term, b: &Term, test: fn(Option<Ordering>) -> bool) -> Result<Option<bool>> {
    Ok(match number(a).zip(number(b)) {
        Some((a, b)) => Some(test(a.compare(&b))),
        None => {
            compare(a, b).filter(|_| !matches!(a.constant(), Some(Constant::Text(_)))).map(|order| test(Some(order)))
        }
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
    macro_rules! reversible {
        ($function:literal, $inverse:literal) => {
            Builtin::Relation(|subject, object, _| either_way($function, $inverse, subject, object))
        };
    }
    let of_lists = functions!(Term::members;
        "sum" "product" "max" "min" "difference" "quotient" "integerQuotient" "remainder" "exponentiation");
    let of_numbers = functions!(|subject: &Term| Some(vec![subject.clone()]);
        "absoluteValue" "rounded" "floor" "ceiling" "asin" "acos" "atan");
    Some(match local {
        "negation" => reversible!("negation", "negation"),
        "sin" => reversible!("sin", "asin"),
        "cos" => reversible!("cos", "acos"),
        "tan" => reversible!("tan", "atan"),
        "sinh" => reversible!("sinh", "asinh"),
        "cosh" => reversible!("cosh", "acosh"),
        "tanh" => reversible!("tanh", "atanh"),
        "degrees" => reversible!("degrees", "radians"),
        "equalTo" => Builtin::Test(|a, b| is_ordered(a, b, |order| order == Some(Ordering::Equal))),
        "notEqualTo" => Builtin::Test(|a, b| is_ordered(a, b, |order| order != Some(Ordering::Equal))),
        "lessThan" => Builtin::Test(|a, b| is_ordered(a, b, |order| order == Some(Ordering::Less))),
        "greaterThan" => Builtin::Test(|a, b| is_ordered(a, b, |order| order == Some(Ordering::Greater))),
        "notLessThan" => Builtin::Test(|a, b| is_ordered(a, b, |order| order.is_some_and(Ordering::is_ge))),
        "notGreaterThan" => Builtin::Test(|a, b| is_ordered(a, b, |order| order.is_some_and(Ordering::is_le))),
        "memberCount" => return super::list::named("length"),
        _ => return of_lists.or(of_numbers),
    })
}
