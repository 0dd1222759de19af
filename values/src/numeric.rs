//! Arithmetic as XPath defines it. An operation takes the wider type of its operands, in the order integer,
//! decimal, float, double.

use std::cmp::Ordering;

use crate::{Datatype, Exact, Spelling, Value};

/// A number with the type that arithmetic gives it.
#[derive(Clone, Debug)]
pub enum Numeric {
    /// Always whole.
    Integer(Exact),
    /// An `xsd:decimal`, or an `owl:rational` if it has no last decimal place.
    Decimal(Exact),
    /// An `xsd:float`.
    Float(f32),
    /// An `xsd:double`.
    Double(f64),
}

/// Two operands, in the wider of their types.
enum Operands<'a> {
    Integers(&'a Exact, &'a Exact),
    Decimals(&'a Exact, &'a Exact),
    Floats(f32, f32),
    Doubles(f64, f64),
}

impl Numeric {
    /// About 300,000 digits. A few more products of such a number would take minutes.
    pub const MAX_BITS: usize = 1_000_000;

    /// The number that `value` is, given the datatype that it was written with.
    pub fn of(value: Value, datatype: Datatype) -> Option<Self> {
        match value {
            Value::Number(number) if datatype.is_integer() => Some(Self::Integer(number)),
            Value::Number(number) => Some(Self::Decimal(number)),
            Value::Float(float) => Some(Self::Float(float)),
            Value::Double(double) => Some(Self::Double(double)),
            _ => None,
        }
    }

    /// Its shortest literal that keeps its type.
    pub fn spelling(&self) -> Spelling {
        match self {
            Self::Decimal(number) if number.is_whole() => {
                Spelling { text: number.to_string(), datatype: Datatype::Decimal, language: None }
            }
            Self::Integer(number) | Self::Decimal(number) => Value::Number(number.clone()).spelling(),
            Self::Float(float) => Value::Float(*float).spelling(),
            Self::Double(double) => Value::Double(*double).spelling(),
        }
    }

    /// The number to the last bit; `None` for NaN and the infinities.
    pub fn to_exact(&self) -> Option<Exact> {
        match self {
            Self::Integer(number) | Self::Decimal(number) => Some(number.clone()),
            Self::Float(_) | Self::Double(_) => Exact::of_double(self.to_double()),
        }
    }

    /// The nearest `xsd:double`.
    pub fn to_double(&self) -> f64 {
        match self {
            Self::Integer(number) | Self::Decimal(number) => number.to_double(),
            Self::Float(float) => f64::from(*float),
            Self::Double(double) => *double,
        }
    }

    /// The nearest `xsd:float`.
    pub fn to_float(&self) -> f32 {
        match self {
            Self::Integer(number) | Self::Decimal(number) => number.to_float(),
            Self::Float(float) => *float,
            Self::Double(double) => *double as f32,
        }
    }

    /// Whether it has outgrown [`Self::MAX_BITS`].
    pub fn is_too_long(&self) -> bool {
        matches!(self, Self::Integer(number) | Self::Decimal(number) if number.bits() > Self::MAX_BITS)
    }

    /// Whether it counts as true: it is neither 0 nor NaN.
    pub fn is_true(&self) -> bool {
        self.compare(&Self::Integer(0.into())).is_some_and(Ordering::is_ne)
    }

    fn with<'a>(&'a self, other: &'a Self) -> Operands<'a> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Operands::Integers(a, b),
            (Self::Integer(a) | Self::Decimal(a), Self::Integer(b) | Self::Decimal(b)) => Operands::Decimals(a, b),
            (Self::Double(_), _) | (_, Self::Double(_)) => Operands::Doubles(self.to_double(), other.to_double()),
            (Self::Float(_), _) | (_, Self::Float(_)) => Operands::Floats(self.to_float(), other.to_float()),
        }
    }

    /// Which is less; `None` if one is NaN.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match self.with(other) {
            Operands::Integers(a, b) | Operands::Decimals(a, b) => Some(a.cmp(b)),
            Operands::Floats(a, b) => a.partial_cmp(&b),
            Operands::Doubles(a, b) => a.partial_cmp(&b),
        }
    }

    /// The sum.
    pub fn plus(&self, other: &Self) -> Self {
        match self.with(other) {
            Operands::Integers(a, b) => Self::Integer(a + b),
            Operands::Decimals(a, b) => Self::Decimal(a + b),
            Operands::Floats(a, b) => Self::Float(a + b),
            Operands::Doubles(a, b) => Self::Double(a + b),
        }
    }

    /// The difference.
    pub fn minus(&self, other: &Self) -> Self {
        match self.with(other) {
            Operands::Integers(a, b) => Self::Integer(a - b),
            Operands::Decimals(a, b) => Self::Decimal(a - b),
            Operands::Floats(a, b) => Self::Float(a - b),
            Operands::Doubles(a, b) => Self::Double(a - b),
        }
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Self {
        match self.with(other) {
            Operands::Integers(a, b) => Self::Integer(a * b),
            Operands::Decimals(a, b) => Self::Decimal(a * b),
            Operands::Floats(a, b) => Self::Float(a * b),
            Operands::Doubles(a, b) => Self::Double(a * b),
        }
    }

    /// The quotient, cut off as [`Exact::to_decimal`] says; `None` if an exact number is divided by 0.
    pub fn divided_by(&self, other: &Self) -> Option<Self> {
        Some(match self.with(other) {
            Operands::Integers(a, b) | Operands::Decimals(a, b) => Self::Decimal(a.divided_by(b)?.to_decimal()),
            Operands::Floats(a, b) => Self::Float(a / b),
            Operands::Doubles(a, b) => Self::Double(a / b),
        })
    }

    /// What a division to a whole number leaves, with the sign of `self`; `None` if an exact number is divided by 0.
    pub fn remainder(&self, other: &Self) -> Option<Self> {
        let exact = |a: &Exact, b: &Exact| Some(a - &(b * &a.divided_by(b)?.truncate()));
        Some(match self.with(other) {
            Operands::Integers(a, b) => Self::Integer(exact(a, b)?),
            Operands::Decimals(a, b) => Self::Decimal(exact(a, b)?),
            Operands::Floats(a, b) => Self::Float(a % b),
            Operands::Doubles(a, b) => Self::Double(a % b),
        })
    }

    /// A float goes through `floating` as a double, which loses nothing for the functions below.
    fn map(&self, exact: impl Fn(&Exact) -> Exact, floating: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Integer(number) => Self::Integer(exact(number)),
            Self::Decimal(number) => Self::Decimal(exact(number)),
            Self::Float(float) => Self::Float(floating(f64::from(*float)) as f32),
            Self::Double(double) => Self::Double(floating(*double)),
        }
    }

    /// It with the other sign.
    pub fn negated(&self) -> Self {
        self.map(|number| -number, |double| -double)
    }

    /// It without its sign.
    pub fn absolute(&self) -> Self {
        self.map(|number| if number.is_negative() { -number } else { number.clone() }, f64::abs)
    }

    /// The greatest whole number that is not above it.
    pub fn floor(&self) -> Self {
        self.map(Exact::floor, f64::floor)
    }

    /// The least whole number that is not below it.
    pub fn ceiling(&self) -> Self {
        self.map(Exact::ceiling, f64::ceil)
    }

    /// The nearest whole number. A half goes up.
    pub fn round(&self) -> Self {
        self.map(Exact::round, |double| if double - double.floor() == 0.5 { double.ceil() } else { double.round() })
    }
}

#[cfg(test)]
mod tests {
    use super::Datatype::{Decimal, Double, Float, Integer, Rational};
    use super::*;

    fn number(datatype: Datatype, text: &str) -> Numeric {
        Numeric::of(datatype.read(text).unwrap(), datatype).unwrap()
    }

    fn shown(number: Numeric) -> String {
        let spelling = number.spelling();
        format!("{} {}", spelling.text, spelling.datatype)
    }

    #[test]
    fn a_result_has_the_wider_type() {
        let large = number(Integer, "9223372036854775807");
        assert_eq!(shown(large.times(&large)), "85070591730234615847396907784232501249 xsd:integer");
        assert_eq!(shown(number(Decimal, "0.5").plus(&number(Rational, "1/2"))), "1 xsd:decimal");
        assert_eq!(shown(number(Integer, "1").minus(&number(Rational, "1/3"))), "2/3 owl:rational");
        assert_eq!(shown(number(Integer, "1").plus(&number(Float, "0.5"))), "1.5 xsd:float");
        assert_eq!(shown(number(Double, "1").plus(&number(Float, "0.5"))), "1.5 xsd:double");
    }

    #[test]
    fn only_floating_numbers_can_be_divided_by_zero() {
        let zero = number(Integer, "0");
        assert!(number(Decimal, "1").divided_by(&zero).is_none());
        assert_eq!(shown(number(Double, "1").divided_by(&zero).unwrap()), "INF xsd:double");
        assert_eq!(shown(number(Integer, "-7").remainder(&number(Integer, "2")).unwrap()), "-1 xsd:integer");
    }

    #[test]
    fn a_half_rounds_up() {
        assert_eq!(shown(number(Double, "-2.5").round()), "-2 xsd:double");
        assert_eq!(shown(number(Double, "0.49999999999999994").round()), "0 xsd:double");
    }
}
