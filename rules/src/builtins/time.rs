//! `time:`. The subject is a date or date-time, or a string with the start of one, such as `"2002-06"`.

use std::sync::LazyLock;

use dlog_values::{Datatype, Exact, Moment, Value};
use regex::{Captures, Regex};

use super::string::text;
use super::{Builtin, Outcome, equals, math, one_of};
use crate::number::Number;
use crate::term::Term;

const SECONDS_IN_A_DAY: i128 = 86_400;
/// 1 January 1970 was a Thursday, and Sunday is 0.
const WEEKDAY_OF_EPOCH: i128 = 4;

/// A time as it is written.
struct Written<'a> {
    fields: Captures<'a>,
    /// Its start. Without a zone, it is taken to be in UTC.
    start: Moment,
    /// The start of its day, as if that were in UTC.
    day: Moment,
}

fn instant(text: &str) -> Option<Moment> {
    if let Value::Moment(moment) = Datatype::DateTime.read(text).ok()? { Some(moment) } else { None }
}

fn epoch() -> Option<Moment> {
    instant("1970-01-01T00:00:00Z")
}

impl<'a> Written<'a> {
    fn read(text: &'a str) -> Option<Self> {
        static FORM: LazyLock<Option<Regex>> = LazyLock::new(|| {
            let clock = r"T(?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d)(?:\.\d+)?)?";
            let zone = r"(?:Z|(?<timeZone>[+-]\d\d:\d\d))?";
            Regex::new(&format!(r"^(?<year>-?\d{{4,}})(?:-(?<month>\d\d)(?:-(?<day>\d\d)(?:{clock})?)?)?{zone}$")).ok()
        });
        let fields = FORM.as_ref()?.captures(text)?;
        let field = |name, default| fields.name(name).map_or(default, |found| found.as_str());
        let date = format!("{}-{}-{}", field("year", ""), field("month", "01"), field("day", "01"));
        let time = format!("{}:{}:{}", field("hour", "00"), field("minute", "00"), field("second", "00"));
        let (start, day) =
            (instant(&format!("{date}T{time}{}", field("timeZone", "Z")))?, instant(&format!("{date}T00:00:00Z"))?);
        Some(Self { fields, start, day })
    }
}

fn seconds_since_epoch(moment: Moment) -> Option<i128> {
    let span = moment.since(epoch()?)?;
    let seconds = Exact::read_decimal(&span.seconds().to_string())?.to_i128()?;
    Some(i128::from(span.days()) * SECONDS_IN_A_DAY + i128::from(span.hours() * 3600 + span.minutes() * 60) + seconds)
}

fn field(subject: &Term, name: &str) -> Option<Term> {
    let text = text(subject)?;
    let written = Written::read(&text)?;
    let number = match name {
        "timeZone" => return Some(Term::text(written.fields.name(name)?.as_str())),
        "inSeconds" => seconds_since_epoch(written.start)?,
        "dayOfWeek" => (seconds_since_epoch(written.day)? / SECONDS_IN_A_DAY + WEEKDAY_OF_EPOCH).rem_euclid(7),
        _ => written.fields.name(name)?.as_str().parse().ok()?,
    };
    Some(Number::integer(number).into())
}

fn from_seconds(seconds: &Term) -> Option<Term> {
    let seconds = math::number(seconds)?.as_integer()?;
    let span = format!("{}PT{}S", if seconds < 0 { "-" } else { "" }, seconds.unsigned_abs());
    Some(Term::text(epoch()?.plus(span.parse().ok()?)?.to_string()))
}

fn in_seconds(time: &Term, seconds: &Term) -> Outcome {
    if time.is_ground() {
        return field(time, "inSeconds").map_or(Outcome::WrongKind, |own| equals(&own, seconds));
    }
    // An instant has many spellings, so a goal that can still give the subject comes first.
    match from_seconds(seconds).map(|text| one_of(time, [text])) {
        Some(Outcome::Solved(solved)) => Outcome::LastResort(solved),
        _ if seconds.is_ground() => Outcome::WrongKind,
        _ => Outcome::NeedsMore,
    }
}

pub fn named(local: &str) -> Option<Builtin> {
    macro_rules! fields {
        ($($name:literal)*) => {
            match local {
                $($name => Some(Builtin::Function(|subject| Ok(field(subject, $name)))),)*
                "inSeconds" => Some(Builtin::Relation(|time, seconds, _| Ok(in_seconds(time, seconds)))),
                _ => None,
            }
        };
    }
    fields!("year" "month" "day" "hour" "minute" "second" "dayOfWeek" "timeZone")
}
