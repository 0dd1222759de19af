//! One order for all values, as bytes that sort in that order.

use std::cmp::Ordering;

use crate::{Exact, Moment, Space, Value};

/// The mean month of the Gregorian calendar.
const SECONDS_IN_A_MONTH: i128 = 2_629_746;
/// `oxsdatatypes` counts seconds in parts of this size.
const PARTS_OF_A_SECOND: i128 = 10_i128.pow(18);

impl Value {
    /// Bytes that put all values in one order, which agrees with [`Self::compare`]. Numbers of all datatypes sort
    /// together, with NaN last, and so do dates and date-times.
    pub fn sort_key(&self) -> Vec<u8> {
        let (space, rest) = match self {
            Self::Number(number) => (Space::Real, exact_key(number)),
            Self::Double(double) => (Space::Real, floating_key(*double, Ordering::Equal)),
            Self::Float(float) => (Space::Real, floating_key(f64::from(*float), Ordering::Equal)),
            Self::Text(text) | Self::Uri(text) | Self::Xml(text) => (self.space(), text.clone().into_bytes()),
            Self::TaggedText { text, language } => (self.space(), format!("{text}\0{language}").into_bytes()),
            Self::Boolean(truth) => (self.space(), vec![u8::from(*truth)]),
            Self::HexBinary(octets) | Self::Base64Binary(octets) => (self.space(), octets.clone()),
            Self::Moment(moment @ Moment::Date(_)) => (Space::DateTime, signed_key(moment.position())),
            Self::Moment(moment) => (self.space(), signed_key(moment.position())),
            Self::Duration(span) => {
                let months = i128::from(span.years()) * 12 + i128::from(span.months());
                let minutes =
                    (i128::from(span.days()) * 24 + i128::from(span.hours())) * 60 + i128::from(span.minutes());
                let parts = i128::from_be_bytes(span.seconds().to_be_bytes());
                let seconds = months * SECONDS_IN_A_MONTH + minutes * 60 + parts.div_euclid(PARTS_OF_A_SECOND);
                (self.space(), [seconds, parts.rem_euclid(PARTS_OF_A_SECOND)].map(signed_key).concat())
            }
        };
        [vec![space as u8], rest].concat()
    }
}

fn signed_key(number: i128) -> Vec<u8> {
    (number ^ i128::MIN).to_be_bytes().to_vec()
}

/// For a number whose nearest double is `double`, and which lies on this `side` of it.
fn floating_key(double: f64, side: Ordering) -> Vec<u8> {
    // Adding 0 makes -0 the same as 0.
    let bits = if double.is_nan() { u64::MAX >> 1 } else { (double + 0.0).to_bits() };
    let sorted = if bits >> 63 == 1 { !bits } else { bits | 1 << 63 };
    [&sorted.to_be_bytes()[..], &[(side as i8 + 1) as u8]].concat()
}

/// The nearest double settles most comparisons, and the continued fraction the rest.
fn exact_key(number: &Exact) -> Vec<u8> {
    let nearest = number.to_double();
    let beyond_doubles = if nearest > 0.0 { Ordering::Less } else { Ordering::Greater };
    let side = Exact::of_double(nearest).map_or(beyond_doubles, |nearest| number.cmp(&nearest));
    let mut key = floating_key(nearest, side);
    if side.is_eq() {
        return key;
    }
    let with_length = |term: Box<[u8]>| [&(term.len() as u32).to_be_bytes()[..], &term].concat();
    // A fraction that has ended goes on with an infinite term.
    let terms = number.continued_fraction().into_iter().map(with_length).chain([vec![u8::MAX; 4]]);
    for (place, term) in terms.enumerate() {
        // A larger term makes the number larger and smaller in turn.
        let is_reversed = (place % 2 == 1) != number.is_negative();
        key.extend(term.into_iter().map(|byte| if is_reversed { !byte } else { byte }));
    }
    key
}

#[cfg(test)]
mod tests {
    use crate::Datatype::{self, *};

    fn assert_sorted(literals: &[(Datatype, &str)]) {
        for pair in literals.windows(2) {
            let [less, greater] = [pair[0], pair[1]].map(|(datatype, text)| datatype.read(text).unwrap().sort_key());
            assert!(less < greater, "{pair:?}");
        }
    }

    #[test]
    fn numbers_sort_by_their_exact_values() {
        let (huge, tiny) = ("9".repeat(400), format!("0.{}1", "0".repeat(400)));
        assert_sorted(&[
            (Double, "-INF"),
            (Integer, &format!("-{huge}")),
            (Decimal, "-0.33333333333333333333333334"),
            (Rational, "-1/3"),
            (Decimal, "-0.33333333333333333333333333"),
            (Decimal, &format!("-{tiny}")),
            (Double, "-0"),
            (Decimal, &tiny),
            (Decimal, "0.1"),
            (Double, "0.1"),
            (Float, "0.1"),
            (Decimal, "0.33333333333333333333333333"),
            (Rational, "1/3"),
            (Decimal, "0.33333333333333333333333334"),
            (Integer, "9007199254740992"),
            (Integer, "9007199254740993"),
            (Decimal, "9007199254740993.00000000000001"),
            (Integer, &huge),
            (Float, "INF"),
            (Double, "NaN"),
        ]);
    }

    #[test]
    fn times_sort_by_when_and_durations_by_how_long() {
        assert_sorted(&[(Date, "1999-12-31"), (DateTime, "1999-12-31T08:00:00Z"), (Date, "2000-01-01Z")]);
        assert_sorted(&[
            (Duration, "-PT0.5S"),
            (Duration, "PT0S"),
            (Duration, "P27D"),
            (Duration, "P1M"),
            (Duration, "P32D"),
        ]);
    }
}
