//! Numbers of any length, with no rounding: the values of `owl:rational`, `xsd:decimal` and the integers.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// A fraction in lowest terms. It is written as `-12`, as `0.25`, or as `1/3` if it has no last decimal place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Exact(RBig);

fn ten_to_the(exponent: usize) -> UBig {
    UBig::from(10_u8).pow(exponent)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_sign(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn read_whole(text: &str) -> Option<IBig> {
    let digits = without_sign(text);
    if digits.is_empty() || !is_digits(digits) {
        return None;
    }
    text.parse().ok()
}

/// Whether `text` has the form of an `xsd:decimal`.
pub(crate) fn is_decimal_numeral(text: &str) -> bool {
    let unsigned = without_sign(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    is_digits(whole) && is_digits(fraction) && !(whole.is_empty() && fraction.is_empty())
}

impl Exact {
    /// From the form of `xsd:integer`, such as `-012`.
    pub fn read_integer(text: &str) -> Option<Self> {
        read_whole(text).map(|whole| Self(whole.into()))
    }

    /// From the form of `xsd:decimal`, such as `+.50`.
    pub fn read_decimal(text: &str) -> Option<Self> {
        if !is_decimal_numeral(text) {
            return None;
        }
        let Some((whole, fraction)) = text.split_once('.') else { return Self::read_integer(text) };
        let digits = read_whole(&format!("{whole}{fraction}"))?;
        Some(Self(RBig::from_parts(digits, ten_to_the(fraction.len()))))
    }

    /// From the form of `owl:rational`, such as `-2/6`.
    pub fn read_rational(text: &str) -> Option<Self> {
        let (numerator, denominator) = text.split_once('/')?;
        if !is_digits(denominator) {
            return None;
        }
        Self::read_integer(numerator)?.divided_by(&Self::read_integer(denominator)?)
    }

    /// The number that a float stands for, to the last bit; `None` for NaN and the infinities.
    pub fn of_double(double: f64) -> Option<Self> {
        RBig::try_from(double).ok().map(Self)
    }

    /// The nearest `xsd:double`.
    pub fn to_double(&self) -> f64 {
        self.0.to_f64().value()
    }

    /// The nearest `xsd:float`.
    pub fn to_float(&self) -> f32 {
        self.0.to_f32().value()
    }

    /// The number itself, if it is whole and fits.
    pub fn to_i128(&self) -> Option<i128> {
        if self.is_whole() { self.0.numerator().try_into().ok() } else { None }
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Whether it is below 0.
    pub fn is_negative(&self) -> bool {
        *self.0.numerator() < IBig::ZERO
    }

    /// Whether it is an integer.
    pub fn is_whole(&self) -> bool {
        self.0.denominator().is_one()
    }

    /// Whether it has a last decimal place.
    pub fn is_decimal(&self) -> bool {
        self.decimal_places().is_some()
    }

    /// The bits that its numerator and denominator take together.
    pub fn bits(&self) -> usize {
        self.0.numerator().bit_len() + self.0.denominator().bit_len()
    }

    /// A fraction ends if its denominator is 2ᵃ·5ᵇ, and then it ends after max(a, b) places.
    fn decimal_places(&self) -> Option<usize> {
        let twos = self.0.denominator().trailing_zeros()?;
        let mut rest = self.0.denominator() >> twos;
        let fives = rest.remove(&UBig::from(5_u8))?;
        rest.is_one().then_some(twos.max(fives))
    }

    /// The terms a₀, a₁, … of a₀ + 1/(a₁ + 1/…) for its absolute value, each in big-endian bytes.
    pub(crate) fn continued_fraction(&self) -> Vec<Box<[u8]>> {
        let (mut numerator, mut denominator) = (self.0.numerator().unsigned_abs(), self.0.denominator().clone());
        let mut terms = Vec::new();
        while !denominator.is_zero() {
            let (term, rest) = numerator.div_rem(&denominator);
            terms.push(term.to_be_bytes());
            (numerator, denominator) = (denominator, rest);
        }
        terms
    }

    /// The quotient; `None` for a divisor of 0.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() { None } else { Some(Self(&self.0 / &divisor.0)) }
    }

    /// It, multiplied by itself `exponent` times over.
    pub fn power(&self, exponent: usize) -> Self {
        Self(RBig::from_parts(self.0.numerator().pow(exponent), self.0.denominator().pow(exponent)))
    }

    /// The greatest integer that is not above it.
    pub fn floor(&self) -> Self {
        Self(self.0.floor().into())
    }

    /// The least integer that is not below it.
    pub fn ceiling(&self) -> Self {
        Self(self.0.ceil().into())
    }

    /// The nearest integer. A half goes up, as in XPath.
    pub fn round(&self) -> Self {
        Self(&self.0 + RBig::from_parts(IBig::ONE, UBig::from(2_u8))).floor()
    }

    /// It without its fraction.
    pub fn truncate(&self) -> Self {
        Self(self.0.trunc().into())
    }

    /// The number itself if it is a decimal. Any other is cut off after 18 places, or later if that would leave
    /// fewer than about 12 digits that are not leading zeros.
    pub fn to_decimal(&self) -> Self {
        if self.is_decimal() {
            return self.clone();
        }
        let leading_zero_bits = self.0.denominator().bit_len().saturating_sub(self.0.numerator().bit_len());
        let leading_zeros = leading_zero_bits * 302 / 1000;
        let unit = ten_to_the(18.max(leading_zeros + 12));
        Self(RBig::from_parts((&self.0 * RBig::from(unit.clone())).trunc(), unit))
    }
}

impl From<i128> for Exact {
    fn from(whole: i128) -> Self {
        Self(whole.into())
    }
}

impl Add for &Exact {
    type Output = Exact;

    fn add(self, other: Self) -> Exact {
        Exact(&self.0 + &other.0)
    }
}

impl Sub for &Exact {
    type Output = Exact;

    fn sub(self, other: Self) -> Exact {
        Exact(&self.0 - &other.0)
    }
}

impl Mul for &Exact {
    type Output = Exact;

    fn mul(self, other: Self) -> Exact {
        Exact(&self.0 * &other.0)
    }
}

impl Neg for &Exact {
    type Output = Exact;

    fn neg(self) -> Exact {
        Exact(-&self.0)
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (numerator, denominator) = (self.0.numerator(), self.0.denominator());
        if self.is_whole() {
            return write!(f, "{numerator}");
        }
        let Some(places) = self.decimal_places() else { return write!(f, "{numerator}/{denominator}") };
        let digits = (numerator.unsigned_abs() * ten_to_the(places) / denominator).to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if self.is_negative() { "-" } else { "" };
        write!(f, "{sign}{whole}.{fraction}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(text: &str) -> Exact {
        Exact::read_decimal(text).unwrap()
    }

    #[test]
    fn a_number_is_written_in_its_shortest_form() {
        for (text, shortest) in [("+.50", "0.5"), ("-0.0", "0"), ("007.", "7"), ("-.00120", "-0.0012"), ("10", "10")] {
            assert_eq!(decimal(text).to_string(), shortest);
        }
        assert_eq!(Exact::read_rational("-2/6").unwrap().to_string(), "-1/3");
        assert_eq!(Exact::read_rational("3/40").unwrap().to_string(), "0.075");
        let long = format!("0.{}1", "0".repeat(100_000));
        assert_eq!(decimal(&long).to_string(), long);
    }

    #[test]
    fn other_forms_are_no_numbers() {
        for text in ["", ".", "-", "1e3", "1_000", "0x10", "1.2.3", "--1", "1.-2", "١"] {
            assert_eq!(Exact::read_decimal(text), None, "{text}");
        }
        for text in ["1/0", "1/-2", "1/+2", "1", "1.5/2", "/2", "1/"] {
            assert_eq!(Exact::read_rational(text), None, "{text}");
        }
    }

    #[test]
    fn a_half_rounds_up() {
        assert_eq!(decimal("2.5").round(), decimal("3"));
        assert_eq!(decimal("-2.5").round(), decimal("-2"));
    }

    #[test]
    fn a_small_quotient_keeps_its_digits() {
        let third = |text| decimal(text).divided_by(&Exact::from(3)).unwrap().to_decimal().to_string();
        assert_eq!(third("2"), "0.666666666666666666");
        assert!(third(&format!("0.{}1", "0".repeat(40))).ends_with("33333333333"));
    }
}
