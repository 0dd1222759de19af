//! The built-ins of SWRL, with the meaning that `dlog rules` gives them. The entry point is [`Builtin`].

mod math;
mod strings;
#[cfg(test)]
mod tests;
mod times;

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use crate::{Datatype, Spelling, Value};

const SWRLB: &str = "http://www.w3.org/2003/11/swrlb#";
/// Ends the range of how many arguments a built-in takes, if there is no limit.
const MANY: usize = usize::MAX;

/// An argument of a built-in.
#[derive(Clone, Debug)]
pub struct Operand {
    /// What it stands for.
    pub value: Value,
    /// What it was written with.
    pub datatype: Datatype,
}

/// A built-in is neither true nor false of its arguments, as far as we can tell: two times have no order, a result is
/// too long, or a regular expression cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot be decided")]
pub struct Undecided;

/// Why there is no result.
enum Failure {
    /// There is none: an argument has the wrong type, or a divisor is 0.
    Undefined,
    Undecided,
}

type Outcome<T> = Result<T, Failure>;

/// How to evaluate a built-in.
#[derive(Clone, Copy)]
enum Evaluation {
    /// From all arguments.
    Test(fn(&[Operand]) -> Outcome<bool>),
    /// The first argument, from the others.
    Function(fn(&[Operand]) -> Outcome<Value>),
}

/// Its evaluation is only called with a number of arguments that it takes.
struct Definition {
    name: &'static str,
    /// The result of a function counts as one.
    arguments: RangeInclusive<usize>,
    evaluation: Evaluation,
}

const fn test(
    name: &'static str,
    arguments: RangeInclusive<usize>,
    test: fn(&[Operand]) -> Outcome<bool>,
) -> Definition {
    Definition { name, arguments, evaluation: Evaluation::Test(test) }
}

const fn function(
    name: &'static str,
    arguments: RangeInclusive<usize>,
    function: fn(&[Operand]) -> Outcome<Value>,
) -> Definition {
    Definition { name, arguments, evaluation: Evaluation::Function(function) }
}

static GENERAL: &[Definition] = &[
    function("equal", 2..=2, |all| Ok(all[0].value.clone())),
    test("notEqual", 2..=2, |all| Ok(!are_equal(&all[0].value, &all[1].value)?)),
    test("lessThan", 2..=2, |all| is_ordered(all, Ordering::is_lt)),
    test("lessThanOrEqual", 2..=2, |all| is_ordered(all, Ordering::is_le)),
    test("greaterThan", 2..=2, |all| is_ordered(all, Ordering::is_gt)),
    test("greaterThanOrEqual", 2..=2, |all| is_ordered(all, Ordering::is_ge)),
    function("booleanNot", 2..=2, |all| match all[0].value {
        Value::Boolean(truth) => Ok(Value::Boolean(!truth)),
        _ => Err(Failure::Undefined),
    }),
];

static FAMILIES: [&[Definition]; 4] = [GENERAL, math::DEFINITIONS, strings::DEFINITIONS, times::DEFINITIONS];

/// The order of two numbers, strings, times or durations.
fn order(a: &Value, b: &Value) -> Outcome<Option<Ordering>> {
    match (a, b) {
        (Value::Text(_), _) | (_, Value::Text(_)) => Ok(a.compare(b)),
        (Value::Moment(_) | Value::Duration(_), _) if a.space() == b.space() => {
            a.compare(b).map(Some).ok_or(Failure::Undecided)
        }
        _ => Ok(math::number(a).zip(math::number(b)).and_then(|(a, b)| a.compare(&b))),
    }
}

fn is_ordered(pair: &[Operand], is_wanted: fn(Ordering) -> bool) -> Outcome<bool> {
    Ok(order(&pair[0].value, &pair[1].value)?.is_some_and(is_wanted))
}

/// Values that have no order are equal if they are the same.
fn are_equal(a: &Value, b: &Value) -> Outcome<bool> {
    Ok(order(a, b)?.map_or_else(|| a.spelling() == b.spelling(), Ordering::is_eq))
}

fn defined<T>(outcome: Outcome<T>) -> Result<Option<T>, Undecided> {
    match outcome {
        Ok(result) => Ok(Some(result)),
        Err(Failure::Undefined) => Ok(None),
        Err(Failure::Undecided) => Err(Undecided),
    }
}

/// A built-in of SWRL.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Builtin {
    family: usize,
    index: usize,
}

impl Builtin {
    /// The built-in that has this IRI, if we know it.
    pub fn named(iri: &str) -> Option<Self> {
        let name = iri.strip_prefix(SWRLB)?;
        FAMILIES.iter().enumerate().find_map(|(family, definitions)| {
            Some(Self { family, index: definitions.iter().position(|definition| definition.name == name)? })
        })
    }

    fn definition(self) -> &'static Definition {
        &FAMILIES[self.family][self.index]
    }

    /// Whether it can have this many arguments, the result of a function among them.
    pub fn takes(self, arguments: usize) -> bool {
        self.definition().arguments.contains(&arguments)
    }

    /// Whether its first argument can be computed from the others.
    pub fn is_function(self) -> bool {
        matches!(self.definition().evaluation, Evaluation::Function(_))
    }

    /// Whether it is known to hold. [`Self::try_holds`] tells false from undecided.
    pub fn holds(self, arguments: &[Operand]) -> bool {
        self.try_holds(arguments) == Ok(true)
    }

    /// The first argument, if it is known. [`Self::try_compute`] tells why not.
    pub fn compute(self, others: &[Operand]) -> Option<Spelling> {
        self.try_compute(others).ok().flatten()
    }

    /// Whether it holds, which it does not of arguments of the wrong type or number.
    pub fn try_holds(self, arguments: &[Operand]) -> Result<bool, Undecided> {
        if !self.takes(arguments.len()) {
            return Ok(false);
        }
        let outcome = match self.definition().evaluation {
            Evaluation::Test(test) => test(arguments),
            Evaluation::Function(function) => {
                function(&arguments[1..]).and_then(|result| are_equal(&arguments[0].value, &result))
            }
        };
        Ok(defined(outcome)? == Some(true))
    }

    /// The first argument of a function; `None` if it has no result for the others, or is no function.
    pub fn try_compute(self, others: &[Operand]) -> Result<Option<Spelling>, Undecided> {
        match self.definition().evaluation {
            Evaluation::Function(function) if self.takes(others.len() + 1) => {
                defined(function(others).map(|result| result.spelling()))
            }
            _ => Ok(None),
        }
    }
}

impl std::fmt::Debug for Builtin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "swrlb:{}", self.definition().name)
    }
}
