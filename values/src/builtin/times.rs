//! The built-ins that add and subtract dates, times and durations.

use super::{Definition, Failure, MANY, Operand, Outcome, function};
use crate::Datatype::{Date, DateTime, DayTimeDuration, Time, YearMonthDuration};
use crate::{Datatype, Duration, Moment, Value};

pub(super) static DEFINITIONS: &[Definition] = &[
    function("addYearMonthDurations", 2..=MANY, |all| sum(all, YearMonthDuration)),
    function("addDayTimeDurations", 2..=MANY, |all| sum(all, DayTimeDuration)),
    function("subtractYearMonthDurations", 3..=3, |all| difference(all, YearMonthDuration)),
    function("subtractDayTimeDurations", 3..=3, |all| difference(all, DayTimeDuration)),
    function("subtractDates", 3..=3, |all| between(all, Date)),
    function("subtractTimes", 3..=3, |all| between(all, Time)),
    function("subtractDateTimesYieldingDayTimeDuration", 3..=3, |all| between(all, DateTime)),
    function("addYearMonthDurationToDateTime", 3..=3, |all| later(all, DateTime, YearMonthDuration)),
    function("addDayTimeDurationToDateTime", 3..=3, |all| later(all, DateTime, DayTimeDuration)),
    function("addYearMonthDurationToDate", 3..=3, |all| later(all, Date, YearMonthDuration)),
    function("addDayTimeDurationToDate", 3..=3, |all| later(all, Date, DayTimeDuration)),
    function("addDayTimeDurationToTime", 3..=3, |all| later(all, Time, DayTimeDuration)),
    function("subtractYearMonthDurationFromDateTime", 3..=3, |all| earlier(all, DateTime, YearMonthDuration)),
    function("subtractDayTimeDurationFromDateTime", 3..=3, |all| earlier(all, DateTime, DayTimeDuration)),
    function("subtractYearMonthDurationFromDate", 3..=3, |all| earlier(all, Date, YearMonthDuration)),
    function("subtractDayTimeDurationFromDate", 3..=3, |all| earlier(all, Date, DayTimeDuration)),
    function("subtractDayTimeDurationFromTime", 3..=3, |all| earlier(all, Time, DayTimeDuration)),
];

fn moment(operand: &Operand, datatype: Datatype) -> Outcome<Moment> {
    match operand.value {
        Value::Moment(moment) if datatype.contains(&operand.value) => Ok(moment),
        _ => Err(Failure::Undefined),
    }
}

fn span(operand: &Operand, datatype: Datatype) -> Outcome<Duration> {
    match operand.value {
        Value::Duration(span) if datatype.contains(&operand.value) => Ok(span),
        _ => Err(Failure::Undefined),
    }
}

fn sum(all: &[Operand], kind: Datatype) -> Outcome<Value> {
    let add = |sum: Duration, next| sum.checked_add(span(next, kind)?).ok_or(Failure::Undecided);
    all.iter().try_fold(Duration::default(), add).map(Value::Duration)
}

fn difference(pair: &[Operand], kind: Datatype) -> Outcome<Value> {
    span(&pair[0], kind)?.checked_sub(span(&pair[1], kind)?).map(Value::Duration).ok_or(Failure::Undecided)
}

fn between(pair: &[Operand], datatype: Datatype) -> Outcome<Value> {
    let (end, start) = (moment(&pair[0], datatype)?, moment(&pair[1], datatype)?);
    // The missing zone would decide.
    if end.timezone().is_some() != start.timezone().is_some() {
        return Err(Failure::Undecided);
    }
    end.since(start).map(Value::Duration).ok_or(Failure::Undecided)
}

fn later(pair: &[Operand], datatype: Datatype, kind: Datatype) -> Outcome<Value> {
    moment(&pair[0], datatype)?.plus(span(&pair[1], kind)?).map(Value::Moment).ok_or(Failure::Undecided)
}

fn earlier(pair: &[Operand], datatype: Datatype, kind: Datatype) -> Outcome<Value> {
    let (end, span) = (moment(&pair[0], datatype)?, span(&pair[1], kind)?);
    span.checked_neg().and_then(|back| end.plus(back)).map(Value::Moment).ok_or(Failure::Undecided)
}
