//! Dates and times, whole or in part. `oxsdatatypes` keeps the calendar.

use std::cmp::Ordering;
use std::fmt;

use oxsdatatypes::{Date, DateTime, Duration, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};

use crate::{Datatype, Space};

/// A minute, in the units of [`Moment::position`].
pub(crate) const MINUTE: i128 = 60 * 10_i128.pow(18);
/// How far a time zone can be from UTC, in the same units.
pub(crate) const MAX_ZONE: i128 = 14 * 60 * MINUTE;

/// A value of one of the date and time datatypes, with its time zone if it has one.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "each is named for its datatype")]
pub enum Moment {
    DateTime(DateTime),
    Date(Date),
    Time(Time),
    GYear(GYear),
    GYearMonth(GYearMonth),
    GMonth(GMonth),
    GMonthDay(GMonthDay),
    GDay(GDay),
    /// PostgreSQL's `infinity` or `-infinity`, which XML Schema lacks: a date or date-time after or before all others.
    Endless {
        is_date: bool,
        is_future: bool,
    },
}

/// The calendar's types have the same methods, but share no trait.
macro_rules! on_any {
    ($moment:expr, $inner:ident => $body:expr, $endless:expr) => {
        match $moment {
            Moment::DateTime($inner) => $body,
            Moment::Date($inner) => $body,
            Moment::Time($inner) => $body,
            Moment::GYear($inner) => $body,
            Moment::GYearMonth($inner) => $body,
            Moment::GMonth($inner) => $body,
            Moment::GMonthDay($inner) => $body,
            Moment::GDay($inner) => $body,
            Moment::Endless { .. } => $endless,
        }
    };
}

impl Moment {
    pub(crate) fn read(text: &str, space: Space) -> Option<Self> {
        Some(match space {
            Space::DateTime | Space::Date if matches!(text, "infinity" | "-infinity") => {
                Self::Endless { is_date: space == Space::Date, is_future: text == "infinity" }
            }
            Space::DateTime => Self::DateTime(text.parse().ok()?),
            Space::Date => Self::Date(text.parse().ok()?),
            Space::Time => Self::Time(text.parse().ok()?),
            Space::GYear => Self::GYear(text.parse().ok()?),
            Space::GYearMonth => Self::GYearMonth(text.parse().ok()?),
            Space::GMonth => Self::GMonth(text.parse().ok()?),
            Space::GMonthDay => Self::GMonthDay(text.parse().ok()?),
            Space::GDay => Self::GDay(text.parse().ok()?),
            _ => return None,
        })
    }

    /// The widest datatype that holds it.
    pub fn datatype(self) -> Datatype {
        match self {
            Self::DateTime(_) | Self::Endless { is_date: false, .. } => Datatype::DateTime,
            Self::Date(_) | Self::Endless { is_date: true, .. } => Datatype::Date,
            Self::Time(_) => Datatype::Time,
            Self::GYear(_) => Datatype::GYear,
            Self::GYearMonth(_) => Datatype::GYearMonth,
            Self::GMonth(_) => Datatype::GMonth,
            Self::GMonthDay(_) => Datatype::GMonthDay,
            Self::GDay(_) => Datatype::GDay,
        }
    }

    /// How far its time zone is from UTC.
    pub fn timezone(self) -> Option<Duration> {
        on_any!(self, moment => moment.timezone().map(Duration::from), None)
    }

    /// Which comes first. Moments of different datatypes have no order. Nor have one with a time zone and one
    /// without, if they are within 14 hours of each other: the missing zone would decide.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::DateTime(a), Self::DateTime(b)) => a.partial_cmp(&b),
            (Self::Date(a), Self::Date(b)) => a.partial_cmp(&b),
            (Self::Time(a), Self::Time(b)) => a.partial_cmp(&b),
            (Self::GYear(a), Self::GYear(b)) => a.partial_cmp(&b),
            (Self::GYearMonth(a), Self::GYearMonth(b)) => a.partial_cmp(&b),
            (Self::GMonth(a), Self::GMonth(b)) => a.partial_cmp(&b),
            (Self::GMonthDay(a), Self::GMonthDay(b)) => a.partial_cmp(&b),
            (Self::GDay(a), Self::GDay(b)) => a.partial_cmp(&b),
            // One of the two is endless.
            _ if self.datatype() == other.datatype() => Some(self.position().cmp(&other.position())),
            _ => None,
        }
    }

    /// Its place on the time line, in units of 10⁻¹⁸ seconds. With no time zone, it is taken to be in UTC.
    /// This orders all moments of one datatype, and agrees with [`Self::compare`] wherever that gives an order.
    pub(crate) fn position(self) -> i128 {
        let end = if matches!(self, Self::Endless { is_future: true, .. }) { i128::MAX } else { i128::MIN };
        let [seconds @ .., _zone_high, _zone_low] = on_any!(self, moment => moment.to_be_bytes(), return end);
        i128::from_be_bytes(seconds)
    }

    /// The moment that is `span` later, for a date, a time, or both.
    pub fn plus(self, span: Duration) -> Option<Self> {
        match self {
            Self::DateTime(moment) => moment.checked_add_duration(span).map(Self::DateTime),
            Self::Date(moment) => moment.checked_add_duration(span).map(Self::Date),
            Self::Time(moment) => moment.checked_add_duration(span).map(Self::Time),
            Self::Endless { .. } => Some(self),
            _ => None,
        }
    }

    /// The time that has passed since `earlier`, which has the same datatype.
    pub fn since(self, earlier: Self) -> Option<Duration> {
        let span = match (self, earlier) {
            (Self::DateTime(a), Self::DateTime(b)) => a.checked_sub(b),
            (Self::Date(a), Self::Date(b)) => a.checked_sub(b),
            (Self::Time(a), Self::Time(b)) => a.checked_sub(b),
            _ => None,
        };
        span.map(Duration::from)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = if matches!(self, Self::Endless { is_future: true, .. }) { "infinity" } else { "-infinity" };
        on_any!(self, moment => moment.fmt(f), f.write_str(end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn instant(text: &str) -> Moment {
        Moment::read(text, Space::DateTime).unwrap()
    }

    #[test]
    fn a_missing_time_zone_leaves_near_moments_unordered() {
        let local = instant("2000-01-01T12:00:00");
        assert_eq!(local.compare(instant("2000-01-01T20:00:00Z")), None);
        assert_eq!(local.compare(instant("2000-01-02T03:00:00Z")), Some(Ordering::Less));
    }

    #[test]
    fn positions_follow_the_time_line() {
        let texts = [
            "-infinity",
            "-0044-03-15T12:00:00",
            "2000-01-01T12:00:00+02:00",
            "2000-01-01T11:00:00",
            "2000-01-01T11:30:00Z",
            "infinity",
        ];
        assert!(texts.map(|text| instant(text).position()).is_sorted_by(|a, b| a < b));
    }
}
