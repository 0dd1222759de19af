//! The types of columns, and the lexical forms of their values (R2RML, section 10.2).

use std::borrow::Cow;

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
    Timestamp {
        has_zone: bool,
    },
    Float,
    Binary,
    /// Known only by its text.
    Other,
}

/// The value that has some lexical form.
pub(super) enum Sought<T> {
    Found(T),
    Impossible,
    /// Only reading all values would tell.
    Unknown,
}

impl SqlType {
    /// Text has no collation yet. `declared` is the type as the table states it, if that is known.
    pub fn new(name: &str, declared: Option<&str>) -> Self {
        let width = || declared?.strip_prefix("character(")?.strip_suffix(')')?.parse().ok();
        match name {
            "INT2" | "INT4" | "INT8" => Self::Integer,
            "TEXT" | "VARCHAR" => Self::Text(String::new()),
            "CHAR" => width().map_or(Self::Other, Self::Padded),
            "UUID" => Self::Uuid,
            "BOOL" => Self::Boolean,
            "NUMERIC" => Self::Numeric,
            "DATE" => Self::Date,
            "TIME" => Self::Time,
            "TIMESTAMP" | "TIMESTAMPTZ" => Self::Timestamp { has_zone: name.ends_with("TZ") },
            "FLOAT4" | "FLOAT8" => Self::Float,
            "BYTEA" => Self::Binary,
            _ => Self::Other,
        }
    }

    pub fn datatype(&self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Boolean => "boolean",
            Self::Numeric => "decimal",
            Self::Date => "date",
            Self::Time => "time",
            Self::Timestamp { .. } => "dateTime",
            Self::Float => "double",
            Self::Binary => "hexBinary",
            Self::Text(_) | Self::Padded(_) | Self::Uuid | Self::Other => "string",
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
            Self::Float | Self::Binary | Self::Other => return None,
        })
    }

    pub fn is_native(&self) -> bool {
        self.native().is_some()
    }

    /// The expression to fetch for `column`: an `int8` for integers, and else text. Each value has just one.
    pub fn fetched(&self, column: &str) -> String {
        match self {
            Self::Integer => format!("{column}::int8"),
            Self::Numeric => format!("trim_scale({column})::text"),
            Self::Binary => format!("upper(encode({column}, 'hex'))"),
            // A cast would cut off the padding.
            Self::Padded(_) | Self::Other => format!("concat({column}) COLLATE \"C\""),
            _ => format!("{column}::text"),
        }
    }

    pub fn lexical<'a>(&self, fetched: &'a str) -> Cow<'a, str> {
        match self {
            Self::Timestamp { .. } => fetched.replacen(' ', "T", 1).replace("+00", "Z").into(),
            Self::Float => match fetched.parse::<f64>() {
                Ok(number) if number.is_infinite() => if number > 0.0 { "INF" } else { "-INF" }.into(),
                Ok(number) if number.is_finite() => match format!("{number:E}") {
                    whole if !whole.contains('.') => whole.replace('E', ".0E").into(),
                    text => text.into(),
                },
                _ => fetched.into(),
            },
            _ => fetched.into(),
        }
    }

    /// Whether `lexical` is the form of a value. If so, PostgreSQL can read it as a parameter.
    pub fn seek(&self, lexical: &str) -> Sought<()> {
        // An infinite, very early or very late time has a form that is not worth checking.
        let time = |is_ordinary: bool| match () {
            () if is_ordinary => Sought::Found(()),
            () if lexical.contains("infinity") || lexical.contains("BC") || lexical.find('-') > Some(4) => {
                Sought::Unknown
            }
            () => Sought::Impossible,
        };
        let is_value = match self {
            _ if lexical.contains('\0') => false,
            Self::Integer => lexical.parse::<i64>().is_ok_and(|number| number.to_string() == lexical),
            Self::Text(_) | Self::Binary | Self::Other => true,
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
            Self::Float => return Sought::Unknown,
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
