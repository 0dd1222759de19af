//! Numbers, as in XML Schema. Whole numbers are exact or an error; a decimal that outgrows 18 places becomes a double.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use dlog_reasoner::view::vocabulary::XSD;
use dlog_reasoner::{Error, Literal, Result};
use oxsdatatypes::{Decimal, Double};

/// A [`Decimal`] is a count of these parts of one.
const DECIMAL_UNIT: i128 = 10_i128.pow(18);

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Integer(i128),
    /// Never a whole one.
    Decimal(Decimal),
    Double(f64),
}

fn overflow() -> Error {
    Error::TooHard("a whole number has grown beyond the limit of 128 bits".into())
}

impl Number {
    /// From the syntax that Turtle has for numbers.
    pub fn parse(text: &str) -> Option<Self> {
        match text {
            _ if !text.bytes().any(|byte| byte.is_ascii_digit()) => None,
            _ if text.contains(['e', 'E']) => text.parse().ok().map(Self::Double),
            _ if text.contains('.') => text.parse().map(Self::decimal).or_else(|_| text.parse().map(Self::Double)).ok(),
            _ => text.parse().ok().map(Self::Integer),
        }
    }

    /// From a literal in its canonical spelling.
    pub fn of_literal(literal: &Literal) -> Option<Self> {
        match literal.datatype.strip_prefix(XSD)? {
            "integer" | "decimal" => Self::parse(&literal.value),
            "double" => literal.value.parse().ok().map(Self::Double),
            _ => None,
        }
    }

    pub fn to_literal(self) -> Literal {
        match self {
            Self::Integer(whole) => Literal::xsd(whole.to_string(), "integer"),
            Self::Decimal(decimal) => Literal::xsd(decimal.to_string(), "decimal"),
            Self::Double(double) => Literal::xsd(Double::from(double).to_string(), "double"),
        }
    }

    fn decimal(decimal: Decimal) -> Self {
        let units = i128::from_be_bytes(decimal.to_be_bytes());
        if units % DECIMAL_UNIT == 0 { Self::Integer(units / DECIMAL_UNIT) } else { Self::Decimal(decimal) }
    }

    fn as_decimal(self) -> Option<Decimal> {
        match self {
            Self::Integer(whole) => Decimal::try_from(whole).ok(),
            Self::Decimal(decimal) => Some(decimal),
            Self::Double(_) => None,
        }
    }

    pub fn as_double(self) -> f64 {
        match self {
            Self::Integer(whole) => whole as f64,
            Self::Decimal(decimal) => decimal.to_string().parse().unwrap_or(f64::NAN),
            Self::Double(double) => double,
        }
    }

    pub fn as_integer(self) -> Option<i128> {
        if let Self::Integer(whole) = self { Some(whole) } else { None }
    }

    pub fn is_zero(self) -> bool {
        self.compare(Self::Integer(0)) == Some(Ordering::Equal)
    }

    fn inexact(
        self,
        other: Self,
        decimal: fn(Decimal, Decimal) -> Option<Decimal>,
        double: fn(f64, f64) -> f64,
    ) -> Self {
        let exact = self.as_decimal().zip(other.as_decimal()).and_then(|(a, b)| decimal(a, b));
        exact.map_or_else(|| Self::Double(double(self.as_double(), other.as_double())), Self::decimal)
    }

    fn combine(
        self,
        other: Self,
        whole: fn(i128, i128) -> Option<i128>,
        decimal: fn(Decimal, Decimal) -> Option<Decimal>,
        double: fn(f64, f64) -> f64,
    ) -> Result<Self> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => whole(a, b).map(Self::Integer).ok_or_else(overflow),
            _ => Ok(self.inexact(other, decimal, double)),
        }
    }

    pub fn plus(self, other: Self) -> Result<Self> {
        self.combine(other, i128::checked_add, Decimal::checked_add, |a, b| a + b)
    }

    pub fn minus(self, other: Self) -> Result<Self> {
        self.combine(other, i128::checked_sub, Decimal::checked_sub, |a, b| a - b)
    }

    pub fn times(self, other: Self) -> Result<Self> {
        self.combine(other, i128::checked_mul, Decimal::checked_mul, |a, b| a * b)
    }

    /// It has the sign of `self`.
    pub fn remainder(self, other: Self) -> Result<Self> {
        self.combine(other, i128::checked_rem, Decimal::checked_rem, |a, b| a % b)
    }

    pub fn over(self, other: Self) -> Result<Self> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) if a.checked_rem(b).is_none_or(|left| left == 0) => {
                a.checked_div(b).map(Self::Integer).ok_or_else(overflow)
            }
            _ => {
                // Division of decimals drops digits to stay in range, so it counts only if it is exact.
                let exact =
                    |a: Decimal, b: Decimal| a.checked_div(b).filter(|quotient| quotient.checked_mul(b) == Some(a));
                Ok(self.inexact(other, exact, |a, b| a / b))
            }
        }
    }

    pub fn power(self, exponent: Self) -> Result<Self> {
        match (self, exponent.as_integer().and_then(|whole| u32::try_from(whole).ok())) {
            (Self::Integer(base), Some(exponent)) => base.checked_pow(exponent).map(Self::Integer).ok_or_else(overflow),
            (Self::Decimal(_), Some(exponent @ ..=18)) => {
                (0..exponent).try_fold(Self::Integer(1), |product, _| product.times(self))
            }
            _ => Ok(Self::Double(self.as_double().powf(exponent.as_double()))),
        }
    }

    pub fn negated(self) -> Result<Self> {
        Self::Integer(0).minus(self)
    }

    pub fn floor(self) -> Result<Self> {
        match self {
            Self::Integer(_) => Ok(self),
            Self::Decimal(decimal) => {
                Ok(Self::Integer(i128::from_be_bytes(decimal.to_be_bytes()).div_euclid(DECIMAL_UNIT)))
            }
            Self::Double(double) if double.abs() < i128::MAX as f64 => Ok(Self::Integer(double.floor() as i128)),
            Self::Double(_) => Err(overflow()),
        }
    }

    /// By value, so that `1` equals `1e0`.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(&b)),
            _ if let Some((a, b)) = self.as_decimal().zip(other.as_decimal()) => Some(a.cmp(&b)),
            _ => self.as_double().partial_cmp(&other.as_double()),
        }
    }

    fn identity(self) -> (u8, i128) {
        match self {
            Self::Integer(whole) => (0, whole),
            Self::Decimal(decimal) => (1, i128::from_be_bytes(decimal.to_be_bytes())),
            Self::Double(double) => (2, double.to_bits().into()),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(whole) => write!(f, "{whole}"),
            Self::Decimal(decimal) => write!(f, "{decimal}"),
            Self::Double(double) => write!(f, "{double:e}"),
        }
    }
}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Number {}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_double().total_cmp(&other.as_double()).then_with(|| self.identity().cmp(&other.identity()))
    }
}
