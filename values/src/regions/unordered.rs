//! The sections of a single piece: lone values, and families that only datatypes tell apart.

use super::calendar;
use super::section::{ENDLESS, Section};
use crate::runs::Runs;
use crate::{DataRange, Datatype, Duration, Moment, Value};

/// A value is in the first section that takes it, so the narrower durations come before the wider.
pub(super) fn sections() -> impl Iterator<Item = Box<dyn Section>> {
    let endless = |is_date, is_future| Value::Moment(Moment::Endless { is_date, is_future });
    let lone = [
        Value::Boolean(false),
        Value::Boolean(true),
        Value::Float(f32::NAN),
        Value::Double(f64::NAN),
        Value::Duration(Duration::default()),
        endless(false, false),
        endless(false, true),
        endless(true, false),
        endless(true, true),
    ];
    let families = [
        Datatype::Time,
        Datatype::GYear,
        Datatype::GYearMonth,
        Datatype::GMonth,
        Datatype::GMonthDay,
        Datatype::GDay,
        Datatype::YearMonthDuration,
        Datatype::DayTimeDuration,
        Datatype::Duration,
        Datatype::XmlLiteral,
    ];
    let lone = lone.into_iter().map(|value| Box::new(Lone(value)) as Box<dyn Section>);
    let families = families.into_iter().map(Some).chain([None]);
    lone.chain(families.map(|datatype| Box::new(Family(datatype)) as Box<dyn Section>))
}

#[derive(Debug)]
struct Lone(Value);

impl Section for Lone {
    fn pieces(&self) -> usize {
        1
    }

    fn size(&self, _piece: usize) -> u128 {
        1
    }

    fn members(&self, _piece: usize, _count: usize) -> Vec<Value> {
        vec![self.0.clone()]
    }

    fn piece_of(&self, value: &Value) -> Option<usize> {
        let is_same = if self.0.is_nan() {
            value.is_nan() && value.space() == self.0.space()
        } else {
            self.0.compare(value).is_some_and(|order| order.is_eq())
        };
        is_same.then_some(0)
    }

    fn select(&self, condition: &DataRange) -> Option<Runs> {
        Some(self.all_if(condition.contains(&self.0)?))
    }
}

/// The values of a datatype that no earlier section has, or with `None` those of no datatype that we know.
#[derive(Debug)]
struct Family(Option<Datatype>);

/// A text for each `index`. No two are the same value, but some are not in the calendar.
fn numbered_text(datatype: Datatype, index: usize) -> String {
    let number = index + 1;
    match datatype {
        Datatype::Time => format!("00:00:00.{index}1"),
        Datatype::GYear => format!("{number:04}"),
        Datatype::GYearMonth => format!("{number:04}-01"),
        Datatype::GMonth => format!("--{number:02}"),
        Datatype::GMonthDay => format!("--{:02}-{:02}", index / 31 + 1, index % 31 + 1),
        Datatype::GDay => format!("---{number:02}"),
        Datatype::YearMonthDuration => format!("P{number}M"),
        Datatype::DayTimeDuration => format!("P{number}D"),
        Datatype::Duration => format!("P1M{number}D"),
        _ => number.to_string(),
    }
}

impl Section for Family {
    fn pieces(&self) -> usize {
        1
    }

    fn size(&self, _piece: usize) -> u128 {
        self.0.and_then(Datatype::size).unwrap_or(ENDLESS)
    }

    fn members(&self, _piece: usize, count: usize) -> Vec<Value> {
        let Some(datatype) = self.0 else { return Vec::new() };
        if datatype.size().is_none() {
            return (0..count).filter_map(|index| datatype.read(&numbered_text(datatype, index)).ok()).collect();
        }
        let in_all_zones = |index| {
            let local = numbered_text(datatype, index);
            let zones = [None].into_iter().chain(calendar::ZONES.map(Some));
            zones.map_while(move |zone| calendar::in_zone(datatype, &local, zone))
        };
        (0..12 * 31).flat_map(in_all_zones).take(count).collect()
    }

    fn piece_of(&self, value: &Value) -> Option<usize> {
        self.0?.contains(value).then_some(0)
    }

    fn select(&self, condition: &DataRange) -> Option<Runs> {
        match (self.0, condition) {
            (Some(own), DataRange::Datatype(datatype)) => Some(self.all_if(own.is_derived_from(*datatype))),
            (Some(own), DataRange::Facet(facet, bound)) if !facet.is_about_length() && bound.space() == own.space() => {
                None
            }
            _ => Some(Runs::default()),
        }
    }
}
