//! The built-ins on numbers.

use super::{Definition, Failure, MANY, Operand, Outcome, function};
use crate::{Datatype, Exact, Numeric, Value};

pub(super) static DEFINITIONS: &[Definition] = &[
    function("add", 2..=MANY, |all| fold(all, 0, Numeric::plus)),
    function("multiply", 2..=MANY, |all| fold(all, 1, Numeric::times)),
    function("subtract", 3..=3, |all| binary(all, |a, b| Some(a.minus(b)))),
    function("divide", 3..=3, |all| binary(all, quotient)),
    function("integerDivide", 3..=3, |all| binary(all, whole_quotient)),
    function("mod", 3..=3, |all| binary(all, |a, b| if is_zero(b) { None } else { a.remainder(b) })),
    function("pow", 3..=3, |all| power(&operand(&all[0])?, &operand(&all[1])?)),
    function("unaryPlus", 2..=2, |all| value(operand(&all[0])?)),
    function("unaryMinus", 2..=2, |all| value(operand(&all[0])?.negated())),
    function("abs", 2..=2, |all| value(operand(&all[0])?.absolute())),
    function("ceiling", 2..=2, |all| Ok(Value::Number(exact(&all[0])?.ceiling()))),
    function("floor", 2..=2, |all| Ok(Value::Number(exact(&all[0])?.floor()))),
    function("round", 2..=2, |all| Ok(Value::Number(exact(&all[0])?.round()))),
    function("roundHalfToEven", 2..=3, round_half_to_even),
    function("sin", 2..=2, |all| real(&all[0], f64::sin)),
    function("cos", 2..=2, |all| real(&all[0], f64::cos)),
    function("tan", 2..=2, |all| real(&all[0], f64::tan)),
];

/// As in `dlog rules`, a float counts as the double that is spelled like it, and a string as the number that it spells.
pub(super) fn number(value: &Value) -> Option<Numeric> {
    match value {
        Value::Number(number) => Some(Numeric::Decimal(number.clone())),
        Value::Double(double) => Some(Numeric::Double(*double)),
        Value::Float(_) => number(&Datatype::Double.read(&value.spelling().text).ok()?),
        Value::Text(text) if text.trim() == text => {
            let datatype = if text.contains(['e', 'E']) { Datatype::Double } else { Datatype::Decimal };
            number(&datatype.read(text).ok()?)
        }
        _ => None,
    }
}

fn operand(operand: &Operand) -> Outcome<Numeric> {
    number(&operand.value).ok_or(Failure::Undefined)
}

fn exact(number: &Operand) -> Outcome<Exact> {
    operand(number)?.to_exact().ok_or(Failure::Undefined)
}

/// An argument that counts something.
pub(super) fn whole(operand: &Operand) -> Outcome<i128> {
    match &operand.value {
        Value::Number(number) if number.is_whole() => number.to_i128().ok_or(Failure::Undecided),
        _ => Err(Failure::Undefined),
    }
}

fn value(number: Numeric) -> Outcome<Value> {
    match number {
        _ if number.is_too_long() => Err(Failure::Undecided),
        Numeric::Integer(exact) | Numeric::Decimal(exact) => Ok(Value::Number(exact)),
        Numeric::Float(float) => Ok(Value::Float(float)),
        Numeric::Double(double) => Ok(Value::Double(double)),
    }
}

fn is_zero(number: &Numeric) -> bool {
    number.to_exact().is_some_and(|exact| exact.is_zero())
}

fn fold(all: &[Operand], neutral: i128, combine: fn(&Numeric, &Numeric) -> Numeric) -> Outcome<Value> {
    let mut result = Numeric::Integer(neutral.into());
    for next in all {
        result = combine(&result, &operand(next)?);
        if result.is_too_long() {
            return Err(Failure::Undecided);
        }
    }
    value(result)
}

fn binary(pair: &[Operand], combine: fn(&Numeric, &Numeric) -> Option<Numeric>) -> Outcome<Value> {
    value(combine(&operand(&pair[0])?, &operand(&pair[1])?).ok_or(Failure::Undefined)?)
}

fn real(argument: &Operand, function: fn(f64) -> f64) -> Outcome<Value> {
    let result = function(operand(argument)?.to_double());
    if result.is_nan() { Err(Failure::Undefined) } else { Ok(Value::Double(result)) }
}

/// A quotient that has no last decimal place is a double.
fn quotient(a: &Numeric, b: &Numeric) -> Option<Numeric> {
    let (Numeric::Decimal(a), Numeric::Decimal(b)) = (a, b) else { return a.divided_by(b) };
    let exact = a.divided_by(b)?;
    Some(if exact.is_decimal() { Numeric::Decimal(exact) } else { Numeric::Double(exact.to_double()) })
}

fn whole_quotient(a: &Numeric, b: &Numeric) -> Option<Numeric> {
    Some(Numeric::Integer(quotient(&a.minus(&a.remainder(b)?), b)?.to_exact()?.round()))
}

/// It is exact for an exact number to a whole power that is not negative.
fn power(base: &Numeric, exponent: &Numeric) -> Outcome<Value> {
    if let (Numeric::Decimal(base), Numeric::Decimal(exponent)) = (base, exponent)
        && let Some(times) = exponent.to_i128().and_then(|whole| usize::try_from(whole).ok())
    {
        // The two bits of 1/1 do not grow.
        if base.bits().saturating_sub(2).saturating_mul(times) <= Numeric::MAX_BITS {
            return value(Numeric::Decimal(base.power(times)));
        } else if base.is_whole() {
            return Err(Failure::Undecided);
        }
    }
    Ok(Value::Double(base.to_double().powf(exponent.to_double())))
}

/// The second argument says to how many places. Like the other roundings, it gives an exact number.
fn round_half_to_even(all: &[Operand]) -> Outcome<Value> {
    let places = all.get(1).map_or(Ok(0), whole)?;
    if places.unsigned_abs() > Numeric::MAX_BITS as u128 / 4 {
        return Err(Failure::Undecided);
    }
    let over = |a: &Exact, b: &Exact| a.divided_by(b).ok_or(Failure::Undefined);
    let (one, two) = (Exact::from(1), Exact::from(2));
    let power = Exact::from(10).power(places.unsigned_abs() as usize);
    let unit = if places < 0 { power } else { over(&one, &power)? };
    let units = over(&exact(&all[0])?, &unit)?;
    let is_tie = !units.is_whole() && (&units * &two).is_whole();
    let rounded = if is_tie { &over(&units, &two)?.round() * &two } else { units.round() };
    value(Numeric::Decimal(&rounded * &unit))
}
