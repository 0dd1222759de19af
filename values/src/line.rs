//! Places on a line, by which an index finds numbers and times by range and in order.
//!
//! Stores keep them, so a change here is a change of their format.

use std::ops::RangeInclusive;

use crate::{Moment, Value};

const MICROSECOND: i128 = 10_i128.pow(12);
/// A missing time zone may put a time this many microseconds either way.
const MAX_ZONE: u64 = 14 * 3600 * 1_000_000;
/// A longer number is not worth a database's arithmetic.
const MAX_DIGITS: usize = 100;
/// The canonical spelling of a double has no exponent.
const MAX_FLOATING_LENGTH: usize = 400;

/// Values that are in one order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Line {
    /// Of all datatypes.
    Numbers,
    /// Of `xsd:date`.
    Dates,
    /// Of `xsd:dateTime`, without a time zone.
    LocalTimes,
    /// Of `xsd:dateTime`, with one.
    ZonedTimes,
}

/// Where a value lies. A greater value on the same line has no smaller number, but may have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The line.
    pub line: Line,
    /// One of [`Place::NUMBERS`].
    pub number: u64,
}

impl Place {
    /// The numbers of all places.
    pub const NUMBERS: RangeInclusive<u64> = 1..=(1 << 60) - 1;
}

fn clamped(number: i128) -> u64 {
    number.clamp((*Place::NUMBERS.start()).into(), (*Place::NUMBERS.end()).into()) as u64
}

fn of_double(double: f64) -> u64 {
    // Adding 0 makes -0 the same as 0.
    let bits = (double + 0.0).to_bits();
    clamped((if bits >> 63 == 1 { !bits } else { bits | 1 << 63 } >> 4).into())
}

/// In `form`, `9` is any digit.
fn starts_like(text: &str, form: &str) -> bool {
    let fits = |(byte, wanted): (u8, u8)| if wanted == b'9' { byte.is_ascii_digit() } else { byte == wanted };
    text.len() >= form.len() && text.bytes().zip(form.bytes()).all(fits)
}

impl Value {
    fn as_double(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.to_double()),
            Self::Double(double) => Some(*double),
            Self::Float(float) => Some(f64::from(*float)),
            _ => None,
        }
    }

    /// `None` for NaN, and for a value that is no number, date or date-time.
    pub fn place(&self) -> Option<Place> {
        let Self::Moment(moment) = self else {
            let double = self.as_double().filter(|double| !double.is_nan())?;
            return Some(Place { line: Line::Numbers, number: of_double(double) });
        };
        let line = match moment {
            Moment::Date(_) => Line::Dates,
            Moment::DateTime(_) if moment.timezone().is_none() => Line::LocalTimes,
            Moment::DateTime(_) => Line::ZonedTimes,
            _ => return None,
        };
        Some(Place { line, number: clamped(moment.position().div_euclid(MICROSECOND) + (1 << 59)) })
    }

    /// The places on `line` that have all values which are not plainly less or greater than this one, however the two are
    /// promoted. `None` if they are not in one order with it.
    pub fn vicinity(&self, line: Line) -> Option<RangeInclusive<u64>> {
        let Place { line: own, number } = self.place()?;
        let margin = match (own, line, self) {
            (Line::Numbers, Line::Numbers, _) => {
                let float = self.as_double()? as f32;
                return Some(of_double(float.next_down().into())..=of_double(float.next_up().into()));
            }
            (Line::Dates, Line::Dates, Self::Moment(date)) if date.timezone().is_some() => MAX_ZONE,
            _ if own == line => 0,
            (Line::LocalTimes, Line::ZonedTimes, _) | (Line::ZonedTimes, Line::LocalTimes, _) => MAX_ZONE,
            _ => return None,
        };
        Some(clamped(i128::from(number) - i128::from(margin))..=clamped(i128::from(number) + i128::from(margin)))
    }

    /// Whether PostgreSQL reads `text`, which is a spelling of it, as this very number, boolean, date or date-time.
    pub fn is_plainly_spelled(&self, text: &str) -> bool {
        let is_ordinary_year = !text.starts_with("0000");
        let is_floating = |is_normal: bool| {
            let is_zero = !text.split(['e', 'E']).next().unwrap_or_default().contains(|c| matches!(c, '1'..='9' | 'N'));
            text.len() <= MAX_FLOATING_LENGTH && (is_normal || is_zero || text.ends_with("INF"))
        };
        text.trim() == text
            && match self {
                Self::Number(_) => text.len() <= MAX_DIGITS && !text.contains('/'),
                Self::Double(double) => is_floating(double.is_normal()),
                Self::Float(float) => is_floating(float.is_normal()),
                Self::Boolean(_) => true,
                Self::Moment(Moment::Date(_)) => {
                    is_ordinary_year && text.len() == 10 && starts_like(text, "9999-99-99")
                }
                Self::Moment(Moment::DateTime(_)) => {
                    let is_too_fine = starts_like(text, "9999-99-99T99:99:99.9999999");
                    is_ordinary_year
                        && starts_like(text, "9999-99-99T99:99:99")
                        && !text.contains("T24")
                        && !is_too_fine
                }
                _ => false,
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Datatype::{self, *};

    fn value(datatype: Datatype, text: &str) -> Value {
        datatype.read(text).unwrap()
    }

    #[test]
    fn places_follow_the_values_and_keep_their_stored_numbers() {
        let numbers =
            [(Double, "-INF"), (Integer, "-7"), (Decimal, "-0.1"), (Int, "0"), (Float, "0.5"), (Double, "INF")];
        let places = numbers.map(|(datatype, text)| value(datatype, text).place().unwrap().number);
        assert!(places.is_sorted_by(|a, b| a < b), "{places:?}");
        assert_eq!(places[3], 1 << 59);
        assert_eq!(
            value(Date, "0001-01-02").place(),
            Some(Place { line: Line::Dates, number: (1 << 59) + 86_400_000_000 })
        );
        assert_eq!(value(Double, "NaN").place(), None);
    }

    #[test]
    fn a_vicinity_has_what_promotion_or_a_missing_zone_may_make_equal() {
        let is_near = |own: Value, other: Value| {
            let place = other.place().unwrap();
            own.vicinity(place.line).unwrap().contains(&place.number)
        };
        assert!(is_near(value(Decimal, "0.1"), value(Float, "0.1")));
        assert!(!is_near(value(Decimal, "0.1"), value(Decimal, "0.1001")));
        assert!(is_near(value(DateTime, "2000-01-01T00:00:00Z"), value(DateTime, "2000-01-01T14:00:00")));
        assert!(!is_near(value(DateTime, "2000-01-01T00:00:00Z"), value(DateTime, "2000-01-01T00:00:01Z")));
    }

    #[test]
    fn what_postgresql_would_round_or_refuse_is_not_plainly_spelled() {
        for (datatype, text, is_plain) in [
            (Double, "-0.0e5", true),
            (Double, "-INF", true),
            (Double, "NaN", false),
            (Double, "1e-999", false),
            (Float, "1e39", false),
            (Date, "2020-01-01Z", false),
            (DateTime, "2020-01-01T00:00:00.123456+14:00", true),
            (DateTime, "2020-01-01T00:00:00.1234567", false),
            (DateTime, "2020-01-01T24:00:00", false),
        ] {
            assert_eq!(value(datatype, text).is_plainly_spelled(text), is_plain, "{text}");
        }
    }
}
