//! Tracks: values that lie in one order, each at a position that is a number.
//!
//! A value space has as many tracks as it takes for every datatype and bound to be one stretch of each.

use super::calendar;
use crate::moment::MAX_ZONE;
use crate::{DataRange, Datatype, Exact, Facet, Moment, Space, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Track {
    Integers,
    /// Those that are not whole.
    Decimals,
    /// The rationals that are no decimals.
    Fractions,
    Irrationals,
    /// All but NaN, numbered in order, with -0 at -1 and 0 at 0.
    Floats,
    /// The same.
    Doubles,
    /// At their [`Moment::position`]. XML Schema has more between any two, though we cannot spell them.
    LocalTimes,
    /// The same, so a position has one for each zone.
    ZonedTimes,
    /// Numbered in order.
    LocalDates,
    /// The same.
    ZonedDates,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Before,
    After,
}

/// A gap next to a position.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cut {
    pub(super) at: Exact,
    pub(super) side: Side,
}

impl Cut {
    fn new(at: i128, side: Side) -> Self {
        Self { at: at.into(), side }
    }

    /// The first whole position after it.
    pub(super) fn next_whole(&self) -> Exact {
        match self.side {
            Side::Before => self.at.ceiling(),
            Side::After => &self.at.floor() + &Exact::from(1),
        }
    }
}

/// What lies between two cuts. `None` is no limit.
#[derive(Default)]
pub(super) struct Stretch {
    pub(super) from: Option<Cut>,
    pub(super) to: Option<Cut>,
}

impl Stretch {
    fn inclusive(least: Option<i128>, greatest: Option<i128>) -> Self {
        Self { from: least.map(|at| Cut::new(at, Side::Before)), to: greatest.map(|at| Cut::new(at, Side::After)) }
    }
}

/// The position of a float or double that is not NaN.
fn floating_position(value: &Value) -> Option<i128> {
    let (is_negative, magnitude) = match value {
        _ if value.is_nan() => return None,
        Value::Float(float) => (float.is_sign_negative(), i128::from(float.abs().to_bits())),
        Value::Double(double) => (double.is_sign_negative(), i128::from(double.abs().to_bits())),
        _ => return None,
    };
    Some(if is_negative { -1 - magnitude } else { magnitude })
}

impl Track {
    pub(super) const ALL: [Self; 10] = [
        Self::Integers,
        Self::Decimals,
        Self::Fractions,
        Self::Irrationals,
        Self::Floats,
        Self::Doubles,
        Self::LocalTimes,
        Self::ZonedTimes,
        Self::LocalDates,
        Self::ZonedDates,
    ];

    /// The narrowest datatype that has all of its values.
    fn datatype(self) -> Datatype {
        match self {
            Self::Integers => Datatype::Integer,
            Self::Decimals => Datatype::Decimal,
            Self::Fractions => Datatype::Rational,
            Self::Irrationals => Datatype::Real,
            Self::Floats => Datatype::Float,
            Self::Doubles => Datatype::Double,
            Self::LocalTimes => Datatype::DateTime,
            Self::ZonedTimes => Datatype::DateTimeStamp,
            Self::LocalDates | Self::ZonedDates => Datatype::Date,
        }
    }

    fn is_zoned(self) -> bool {
        matches!(self, Self::ZonedTimes | Self::ZonedDates)
    }

    /// Whether it has one value at each whole position, and no other.
    pub(super) fn is_discrete(self) -> bool {
        matches!(self, Self::Integers | Self::Floats | Self::Doubles | Self::LocalDates | Self::ZonedDates)
    }

    pub(super) fn extent(self) -> Stretch {
        let infinity = match self {
            Self::Floats => i128::from(f32::INFINITY.to_bits()),
            Self::Doubles => i128::from(f64::INFINITY.to_bits()),
            _ => return Stretch::default(),
        };
        Stretch::inclusive(Some(-1 - infinity), Some(infinity))
    }

    fn of_number(number: &Exact) -> Self {
        match number {
            _ if number.is_whole() => Self::Integers,
            _ if number.is_decimal() => Self::Decimals,
            _ => Self::Fractions,
        }
    }

    /// `None` for a value of another track. Two dates that start at one instant, which no bound can part, both get the
    /// position of the first.
    pub(super) fn position(self, value: &Value) -> Option<Exact> {
        match value {
            _ if value.space() != self.datatype().space() => None,
            Value::Number(number) => (Self::of_number(number) == self).then(|| number.clone()),
            Value::Moment(Moment::Endless { .. }) => None,
            Value::Moment(moment) if moment.timezone().is_some() != self.is_zoned() => None,
            Value::Moment(moment) => Some(self.cut_in_time(moment.position(), Side::Before).at),
            _ => floating_position(value).map(Exact::from),
        }
    }

    /// How many values a track that is not discrete has at a position.
    pub(super) fn count_at(self, position: &Exact) -> u128 {
        match self {
            Self::LocalTimes => 1,
            Self::ZonedTimes => calendar::ZONE_COUNT.unsigned_abs(),
            _ => u128::from(Self::of_number(position) == self),
        }
    }

    /// The values at a position that have a spelling.
    pub(super) fn values_at(self, position: &Exact) -> Vec<Value> {
        if self.datatype().space() == Space::Real {
            return if Self::of_number(position) == self { vec![Value::Number(position.clone())] } else { Vec::new() };
        }
        let Some(whole) = position.to_i128() else { return Vec::new() };
        let (sign, magnitude) = if whole < 0 { (-1_i8, -1 - whole) } else { (1, whole) };
        match self {
            Self::Floats => vec![Value::Float(f32::from_bits(magnitude as u32).copysign(sign.into()))],
            Self::Doubles => vec![Value::Double(f64::from_bits(magnitude as u64).copysign(sign.into()))],
            Self::LocalTimes => calendar::time(whole, None).into_iter().collect(),
            Self::ZonedTimes => calendar::ZONES.filter_map(|zone| calendar::time(whole, Some(zone))).collect(),
            Self::LocalDates => calendar::date(whole, None).into_iter().collect(),
            _ => calendar::zoned_date(whole).into_iter().collect(),
        }
    }

    /// The values that meet a condition; `None` if none do.
    pub(super) fn stretch(self, condition: &DataRange) -> Option<Stretch> {
        match condition {
            DataRange::Datatype(datatype) => match datatype.bounds() {
                Some(bounds) => (self == Self::Integers).then(|| Stretch::inclusive(bounds.least, bounds.greatest)),
                None => self.datatype().is_derived_from(*datatype).then(Stretch::default),
            },
            DataRange::Facet(facet, bound) if !facet.is_about_length() && bound.space() == self.datatype().space() => {
                self.bounded(*facet, bound)
            }
            _ => None,
        }
    }

    fn bounded(self, facet: Facet, bound: &Value) -> Option<Stretch> {
        let is_lower = matches!(facet, Facet::MinInclusive | Facet::MinExclusive);
        let side = if matches!(facet, Facet::MinInclusive | Facet::MaxExclusive) { Side::Before } else { Side::After };
        let cut = match bound {
            Value::Number(number) => Cut { at: number.clone(), side },
            Value::Moment(Moment::Endless { is_future, .. }) => return (is_lower != *is_future).then(Stretch::default),
            Value::Moment(moment) if moment.timezone().is_some() == self.is_zoned() => {
                self.cut_in_time(moment.position(), side)
            }
            // Only what is beyond the bound in whichever zone meets it.
            Value::Moment(moment) if is_lower => {
                self.cut_in_time(moment.position().saturating_add(MAX_ZONE), Side::After)
            }
            Value::Moment(moment) => self.cut_in_time(moment.position().saturating_sub(MAX_ZONE), Side::Before),
            // Both zeros meet the same bounds.
            _ => match (floating_position(bound)?, side) {
                (-1 | 0, Side::Before) => Cut::new(-1, side),
                (-1 | 0, Side::After) => Cut::new(0, side),
                (position, _) => Cut::new(position, side),
            },
        };
        Some(if is_lower { Stretch { from: Some(cut), to: None } } else { Stretch { from: None, to: Some(cut) } })
    }

    /// The cut next to an instant, which is a [`Moment::position`].
    fn cut_in_time(self, instant: i128, side: Side) -> Cut {
        let first_after = instant.saturating_add(i128::from(side == Side::After));
        match self {
            Self::LocalDates => Cut::new(calendar::first_date_from(first_after), Side::Before),
            Self::ZonedDates => Cut::new(calendar::first_zoned_date_from(first_after), Side::Before),
            _ => Cut::new(instant, side),
        }
    }
}
