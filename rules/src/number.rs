//! Numbers as rules have them: `dlog-values` does the arithmetic, and exact numbers of one value are one term.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use dlog_reasoner::{Error, Literal, Result};
use dlog_values::{Datatype, Exact, Numeric, Value};

/// Never a [`Numeric::Float`]. A whole decimal is kept as one only where a document wrote it so.
#[derive(Clone, Debug)]
pub struct Number(Numeric);

fn too_long() -> Error {
    Error::TooHard("a number has grown beyond the limit of 300,000 digits".into())
}

impl Number {
    pub fn integer(whole: i128) -> Self {
        Self(Numeric::Integer(whole.into()))
    }

    pub fn double(double: f64) -> Self {
        Self(Numeric::Double(double))
    }

    /// From the syntax that Turtle has for numbers.
    pub fn parse(text: &str) -> Option<Self> {
        let datatype = if text.contains(['e', 'E']) {
            Datatype::Double
        } else if text.contains('.') {
            Datatype::Decimal
        } else {
            Datatype::Integer
        };
        Self::of(datatype.read(text).ok().filter(|_| text.trim() == text)?, datatype)
    }

    /// `None` for an `xsd:float` too, which stays a literal.
    pub fn of(value: Value, datatype: Datatype) -> Option<Self> {
        Numeric::of(value, datatype).filter(|number| !matches!(number, Numeric::Float(_))).map(Self)
    }

    fn computed(result: Numeric) -> Result<Self> {
        match result {
            _ if result.is_too_long() => Err(too_long()),
            Numeric::Decimal(exact) if exact.is_whole() => Ok(Self(Numeric::Integer(exact))),
            other => Ok(Self(other)),
        }
    }

    fn as_exact(&self) -> Option<&Exact> {
        if let Numeric::Integer(exact) | Numeric::Decimal(exact) = &self.0 { Some(exact) } else { None }
    }

    pub fn to_literal(&self) -> Literal {
        self.as_exact().map_or_else(|| self.0.spelling(), |exact| Value::Number(exact.clone()).spelling()).into()
    }

    pub fn as_double(&self) -> f64 {
        self.0.to_double()
    }

    /// If it is whole, and small enough to count with.
    pub fn as_integer(&self) -> Option<i128> {
        self.as_exact()?.to_i128()
    }

    pub fn is_whole(&self) -> bool {
        self.as_exact().is_some_and(Exact::is_whole)
    }

    /// Unlike [`Self::is_whole`], it does not hold of `2.0`.
    pub fn is_of_integer_type(&self) -> bool {
        matches!(self.0, Numeric::Integer(_))
    }

    pub fn is_double(&self) -> bool {
        self.as_exact().is_none()
    }

    /// Whether Turtle can write it without a datatype.
    pub fn has_numeral(&self) -> bool {
        self.as_exact().map_or_else(|| self.as_double().is_finite(), Exact::is_decimal)
    }

    pub fn is_zero(&self) -> bool {
        self.compare(&Self::integer(0)) == Some(Ordering::Equal)
    }

    pub fn is_negative(&self) -> bool {
        self.compare(&Self::integer(0)) == Some(Ordering::Less)
    }

    /// The memory that it takes, beyond that of a small one.
    pub fn bytes(&self) -> usize {
        self.as_exact().map_or(0, |exact| exact.bits().saturating_sub(128) / 8)
    }

    pub fn plus(&self, other: &Self) -> Result<Self> {
        Self::computed(self.0.plus(&other.0))
    }

    pub fn minus(&self, other: &Self) -> Result<Self> {
        Self::computed(self.0.minus(&other.0))
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        Self::computed(self.0.times(&other.0))
    }

    /// It has the sign of `self`. `None` if an exact number is divided by 0, here and below.
    pub fn remainder(&self, other: &Self) -> Result<Option<Self>> {
        self.0.remainder(&other.0).map(Self::computed).transpose()
    }

    /// A quotient that has no last decimal place is a double.
    pub fn over(&self, other: &Self) -> Result<Option<Self>> {
        let Some((a, b)) = self.as_exact().zip(other.as_exact()) else {
            return Ok(self.0.divided_by(&other.0).map(Self));
        };
        match a.divided_by(b) {
            Some(quotient) if quotient.is_decimal() => Self::computed(Numeric::Decimal(quotient)).map(Some),
            quotient => Ok(quotient.map(|quotient| Self::double(quotient.to_double()))),
        }
    }

    /// It is exact for an exact number to a whole power that is not negative.
    pub fn power(&self, exponent: &Self) -> Result<Self> {
        let Some((base, times)) =
            self.as_exact().zip(exponent.as_integer().and_then(|whole| usize::try_from(whole).ok()))
        else {
            return Ok(Self::double(self.as_double().powf(exponent.as_double())));
        };
        // The two bits of 1/1 do not grow.
        if base.bits().saturating_sub(2).saturating_mul(times) <= Numeric::MAX_BITS {
            Self::computed(Numeric::Decimal(base.power(times)))
        } else if base.is_whole() {
            Err(too_long())
        } else {
            Ok(Self::double(self.as_double().powf(exponent.as_double())))
        }
    }

    pub fn negated(&self) -> Self {
        Self(self.0.negated())
    }

    pub fn absolute(&self) -> Self {
        Self(self.0.absolute())
    }

    /// The integer that `round` makes of it; `None` for NaN and the infinities.
    pub fn to_whole(&self, round: fn(&Exact) -> Exact) -> Option<Self> {
        Some(Self(Numeric::Integer(round(&self.0.to_exact()?))))
    }

    /// By value, so that `1` equals `1e0`.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        self.0.compare(&other.0)
    }

    /// The bits of a double, which are the same for every NaN.
    fn bits(&self) -> u64 {
        if self.as_double().is_nan() { f64::NAN.to_bits() } else { self.as_double().to_bits() }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_exact() {
            Some(exact) => write!(f, "{exact}"),
            None => write!(f, "{:e}", self.as_double()),
        }
    }
}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.as_exact() {
            Some(exact) => exact.hash(state),
            None => self.bits().hash(state),
        }
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// By value, and an exact number before the double that is nearest to it.
impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        if let Some((a, b)) = self.as_exact().zip(other.as_exact()) {
            return a.cmp(b);
        }
        let by_value = f64::from_bits(self.bits()).total_cmp(&f64::from_bits(other.bits()));
        by_value.then(self.is_double().cmp(&other.is_double()))
    }
}
