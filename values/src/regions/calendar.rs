//! Numbers for dates, and the dates and times that have given numbers. An instant is a [`Moment::position`].
//!
//! Dates with a zone are numbered by the instant at which they start. Zones span 28 hours, so in the minutes from
//! 10:00 to 14:00 UTC two dates start: today in the west, and then tomorrow in the east.

use std::ops::RangeInclusive;

use oxsdatatypes::{Date, DateTime};

use crate::moment::MINUTE;
use crate::{Datatype, Moment, Value};

/// In minutes east of UTC.
pub(super) const ZONES: RangeInclusive<i128> = -840..=840;
pub(super) const ZONE_COUNT: i128 = 1681;
const MINUTES_IN_A_DAY: i128 = 1440;
/// The first minute of the day in which two dates start, and how many such minutes there are.
const FIRST_SHARED: i128 = 600;
const SHARED: i128 = ZONE_COUNT - MINUTES_IN_A_DAY;

fn rounded_up(instant: i128, unit: i128) -> i128 {
    instant.div_euclid(unit) + i128::from(instant.rem_euclid(unit) != 0)
}

/// The number of the first date without a zone that starts at `instant` or later.
pub(super) fn first_date_from(instant: i128) -> i128 {
    rounded_up(instant, MINUTES_IN_A_DAY * MINUTE)
}

/// The same among the dates with a zone.
pub(super) fn first_zoned_date_from(instant: i128) -> i128 {
    let minutes = rounded_up(instant, MINUTE);
    let (day, minute) = (minutes.div_euclid(MINUTES_IN_A_DAY), minutes.rem_euclid(MINUTES_IN_A_DAY));
    day * ZONE_COUNT + minute + (minute - FIRST_SHARED).clamp(0, SHARED)
}

/// The date with a zone that has this number.
pub(super) fn zoned_date(number: i128) -> Option<Value> {
    let (day, place) = (number.div_euclid(ZONE_COUNT), number.rem_euclid(ZONE_COUNT));
    let shared = place - FIRST_SHARED;
    let (minute, is_tomorrow) = match shared {
        ..0 => (place, false),
        _ if shared < 2 * SHARED => (FIRST_SHARED + shared / 2, shared % 2 == 1),
        _ => (place - SHARED, true),
    };
    if is_tomorrow { date(day + 1, Some(MINUTES_IN_A_DAY - minute)) } else { date(day, Some(-minute)) }
}

pub(super) fn date(day: i128, zone: Option<i128>) -> Option<Value> {
    let local = Date::from_be_bytes(without_zone(day.checked_mul(MINUTES_IN_A_DAY * MINUTE)?));
    in_zone(Datatype::Date, &Moment::Date(local).to_string(), zone)
}

pub(super) fn time(instant: i128, zone: Option<i128>) -> Option<Value> {
    let local = DateTime::from_be_bytes(without_zone(instant.checked_add(zone.unwrap_or(0) * MINUTE)?));
    in_zone(Datatype::DateTime, &Moment::DateTime(local).to_string(), zone)
}

/// As `oxsdatatypes` keeps a moment. These bytes also stand for the zone -00:01, so zones go by text.
fn without_zone(instant: i128) -> [u8; 18] {
    let mut bytes = [u8::MAX; 18];
    bytes[..16].copy_from_slice(&instant.to_be_bytes());
    bytes
}

pub(super) fn in_zone(datatype: Datatype, local: &str, zone: Option<i128>) -> Option<Value> {
    let Some(zone) = zone else { return datatype.read(local).ok() };
    let sign = if zone < 0 { '-' } else { '+' };
    datatype.read(&format!("{local}{sign}{:02}:{:02}", zone.abs() / 60, zone.abs() % 60)).ok()
}
