//! The types of columns, and the lexical forms of their values (R2RML, section 10.2).

use std::borrow::Cow;

use sqlx::postgres::{PgRow, PgTypeInfo, PgTypeKind};
use sqlx::{Row, TypeInfo};

use super::lexical;
use crate::{Result, StoreError};

/// The settings that change the text of a value, and those with which we read it.
const PLAIN_STYLE: [(&str, &str); 5] = [
    ("DateStyle", "ISO"),
    ("TimeZone", "UTC"),
    ("IntervalStyle", "postgres"),
    ("bytea_output", "hex"),
    ("extra_float_digits", "1"),
];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum SqlType {
    Integer,
    /// With its collation, since columns of two cannot be compared.
    Text(String),
    /// `character(n)`, whose padding is part of its value.
    Padded(usize),
    Uuid,
    Boolean,
    Numeric,
    Date,
    Time,
    ZonedTime,
    Timestamp {
        has_zone: bool,
    },
    Interval,
    Float {
        is_double: bool,
    },
    Binary,
    /// Known only by its text.
    Other {
        /// Whether that text depends on settings such as `DateStyle`.
        is_styled: bool,
    },
}

/// Whether the text of such a value may hold a time, a float or bytes.
fn is_styled(its_type: &PgTypeInfo) -> bool {
    match its_type.kind() {
        PgTypeKind::Array(inner) | PgTypeKind::Range(inner) | PgTypeKind::Domain(inner) => is_styled(inner),
        PgTypeKind::Composite(fields) => fields.iter().any(|(_, inner)| is_styled(inner)),
        PgTypeKind::Enum(_) => false,
        PgTypeKind::Simple | PgTypeKind::Pseudo => {
            let name = its_type.name().to_ascii_uppercase();
            let times = ["DATE", "TIMESTAMP", "TIMESTAMPTZ", "INTERVAL"];
            let floats = ["FLOAT4", "FLOAT8", "POINT", "LINE", "LSEG", "BOX", "PATH", "POLYGON", "CIRCLE", "CUBE"];
            [&times[..], &floats, &["BYTEA", "RECORD"]].concat().contains(&name.as_str())
                || name.ends_with("MULTIRANGE")
        }
    }
}

/// The text of `column` in the [`PLAIN_STYLE`]. The session keeps its own, which the user's views may depend on, so
/// the settings are changed just around each value.
fn in_plain_style(column: &str) -> String {
    let set = PLAIN_STYLE.map(|(name, value)| format!("set_config('{name}', '{value}', true), ")).concat();
    let reset = PLAIN_STYLE.map(|(name, _)| format!(", set_config('{name}', NULL, true)")).concat();
    let place = PLAIN_STYLE.len() + 1;
    format!("(SELECT (ARRAY[{set}concat(v){reset}])[{place}] FROM (SELECT {column} AS v OFFSET 0) v) COLLATE \"C\"")
}

/// What SQL is to look for, such as the value that has some lexical form.
pub(super) enum Sought<T> {
    Found(T),
    Impossible,
    /// Only reading all values would tell.
    Unknown,
}

impl SqlType {
    /// Text has no collation yet. `declared` is the type as the table states it, if that is known.
    pub fn new(its_type: &PgTypeInfo, declared: Option<&str>) -> Self {
        let other = Self::Other { is_styled: is_styled(its_type) };
        // A type of the user's may have any name.
        let name = if matches!(its_type.kind(), PgTypeKind::Simple) { its_type.name() } else { "" };
        let width = || declared?.strip_prefix("character(")?.strip_suffix(')')?.parse().ok();
        match name {
            "INT2" | "INT4" | "INT8" => Self::Integer,
            "TEXT" | "VARCHAR" => Self::Text(String::new()),
            "CHAR" => width().map_or(other, Self::Padded),
            "UUID" => Self::Uuid,
            "BOOL" => Self::Boolean,
            "NUMERIC" => Self::Numeric,
            "DATE" => Self::Date,
            "TIME" => Self::Time,
            "TIMESTAMP" | "TIMESTAMPTZ" => Self::Timestamp { has_zone: name.ends_with("TZ") },
            "TIMETZ" => Self::ZonedTime,
            "INTERVAL" => Self::Interval,
            "FLOAT4" | "FLOAT8" => Self::Float { is_double: name == "FLOAT8" },
            "BYTEA" => Self::Binary,
            _ => other,
        }
    }

    pub fn datatype(&self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Boolean => "boolean",
            Self::Numeric => "decimal",
            Self::Date => "date",
            Self::Time | Self::ZonedTime => "time",
            Self::Timestamp { .. } => "dateTime",
            Self::Interval => "duration",
            Self::Float { .. } => "double",
            Self::Binary => "hexBinary",
            Self::Text(_) | Self::Padded(_) | Self::Uuid | Self::Other { .. } => "string",
        }
    }

    /// The type for a parameter, if SQL's `=` holds exactly when the lexical forms are equal.
    pub fn native(&self) -> Option<&'static str> {
        Some(match self {
            Self::Integer => "int8",
            Self::Text(_) => "text",
            Self::Padded(_) => "bpchar",
            Self::Uuid => "uuid",
            Self::Boolean => "bool",
            Self::Numeric => "numeric",
            Self::Date => "date",
            Self::Time => "time",
            Self::Timestamp { has_zone: false } => "timestamp",
            Self::Timestamp { has_zone: true } => "timestamptz",
            Self::ZonedTime | Self::Interval | Self::Float { .. } | Self::Binary | Self::Other { .. } => return None,
        })
    }

    pub fn is_native(&self) -> bool {
        self.native().is_some()
    }

    /// The condition that `column` has a value. `IS NOT NULL` asks that of each field of a composite.
    pub fn has_value(&self, column: &str) -> String {
        match self {
            Self::Other { .. } => format!("{column} IS DISTINCT FROM NULL"),
            _ => format!("{column} IS NOT NULL"),
        }
    }

    /// The expression to fetch for `column`. Each value has just one, whatever the session's settings.
    pub fn fetched(&self, column: &str) -> String {
        match self {
            Self::Integer => format!("{column}::int8"),
            Self::Date | Self::Timestamp { .. } => column.to_owned(),
            Self::Numeric => format!("trim_scale({column})::text"),
            // By their bytes, since SQL takes 0 for -0, and a month for 30 days.
            Self::Interval => format!("interval_send({column})"),
            Self::Float { is_double } => {
                let send = if *is_double { "float8send" } else { "float4send" };
                format!("{send}(CASE WHEN {column} = 'NaN' THEN 'NaN' ELSE {column} END)")
            }
            Self::Binary => format!("upper(encode({column}, 'hex'))"),
            Self::Other { is_styled: true } => in_plain_style(column),
            // A cast would cut off the padding.
            Self::Padded(_) | Self::Other { .. } => format!("concat({column}) COLLATE \"C\""),
            _ => format!("{column}::text"),
        }
    }

    /// The lexical form of what was [fetched](Self::fetched) into a column of `row`. Integers are quicker without it.
    pub fn lexical<'a>(&self, row: &'a PgRow, column: usize) -> Result<Cow<'a, str>> {
        fn bytes<const N: usize>(row: &PgRow, column: usize) -> Result<[u8; N]> {
            let bytes = row.try_get_unchecked::<&[u8], _>(column)?.try_into();
            bytes.map_err(|_| StoreError::Mapping("a column has changed its type".into()))
        }
        Ok(Cow::Owned(match self {
            Self::Integer => i64::from_be_bytes(bytes(row, column)?).to_string(),
            Self::Date => lexical::date(i32::from_be_bytes(bytes(row, column)?)),
            Self::Timestamp { has_zone } => lexical::timestamp(i64::from_be_bytes(bytes(row, column)?), *has_zone),
            Self::ZonedTime => lexical::zoned_time(row.try_get_unchecked(column)?),
            Self::Interval => lexical::interval(u128::from_be_bytes(bytes(row, column)?)),
            Self::Float { is_double: true } => lexical::float(format!("{:E}", f64::from_be_bytes(bytes(row, column)?))),
            Self::Float { is_double: false } => {
                lexical::float(format!("{:E}", f32::from_be_bytes(bytes(row, column)?)))
            }
            _ => return Ok(Cow::Borrowed(row.try_get_unchecked(column)?)),
        }))
    }

    /// Whether `lexical` is the form of a value. If so, PostgreSQL can read it as a parameter.
    pub fn seek(&self, lexical: &str) -> Sought<()> {
        // An infinite, very early or very late time has a form that is not worth checking.
        let is_extreme = lexical == "infinity"
            || lexical.starts_with('-')
            || lexical.starts_with("0000")
            || lexical.find('-') > Some(4);
        let time = |is_ordinary: bool| {
            if is_ordinary {
                Sought::Found(())
            } else if is_extreme {
                Sought::Unknown
            } else {
                Sought::Impossible
            }
        };
        let is_value = match self {
            _ if lexical.contains('\0') => false,
            Self::Integer => lexical.parse::<i64>().is_ok_and(|number| number.to_string() == lexical),
            Self::Text(_) | Self::Binary | Self::Other { .. } => true,
            Self::Padded(width) => lexical.chars().count() == *width,
            Self::Uuid => has_form(lexical, "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"),
            Self::Boolean => matches!(lexical, "true" | "false"),
            Self::Numeric if lexical.len() > 1000 => return Sought::Unknown,
            Self::Numeric => is_decimal(lexical) || matches!(lexical, "NaN" | "Infinity" | "-Infinity"),
            Self::Time => is_time(lexical) || lexical == "24:00:00",
            Self::Date => return time(is_date(lexical)),
            Self::Timestamp { has_zone } => {
                let local = if *has_zone { lexical.strip_suffix('Z') } else { Some(lexical) };
                let parts = local.and_then(|local| local.split_once('T'));
                return time(parts.is_some_and(|(date, time)| is_date(date) && is_time(time)));
            }
            Self::ZonedTime | Self::Interval | Self::Float { .. } => return Sought::Unknown,
        };
        if is_value { Sought::Found(()) } else { Sought::Impossible }
    }
}

/// In `form`, `9` is any digit and `x` any lower-case hexadecimal one.
fn has_form(text: &str, form: &str) -> bool {
    text.len() == form.len()
        && text.bytes().zip(form.bytes()).all(|(byte, wanted)| match wanted {
            b'9' => byte.is_ascii_digit(),
            b'x' => matches!(byte, b'0'..=b'9' | b'a'..=b'f'),
            _ => byte == wanted,
        })
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_fraction(text: &str) -> bool {
    is_digits(text) && !text.ends_with('0')
}

fn is_decimal(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "1"));
    is_digits(whole) && (whole == "0" || !whole.starts_with('0')) && is_fraction(fraction) && text != "-0"
}

fn is_date(text: &str) -> bool {
    let numbers: Vec<u32> = text.split('-').filter_map(|part| part.parse().ok()).collect();
    let (&[year @ 1..=9999, month @ 1..=12, day @ 1..=31], true) = (numbers.as_slice(), has_form(text, "9999-99-99"))
    else {
        return false;
    };
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    day <= match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn is_time(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "1"));
    let is_in_range = whole.split(':').zip(["24", "60", "60"]).all(|(part, end)| part < end);
    has_form(whole, "99:99:99") && is_in_range && is_fraction(fraction) && fraction.len() <= 6
}
