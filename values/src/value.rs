//! Values: reading them, spelling them, and ordering them.

use std::cmp::Ordering;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use oxsdatatypes::{DayTimeDuration, Double, Duration, Float, YearMonthDuration};

use crate::exact::is_decimal_numeral;
use crate::{Datatype, Exact, Moment, Space, text, xml};

/// What a well-formed literal stands for.
#[derive(Clone, Debug)]
pub enum Value {
    /// Of `owl:rational`, `xsd:decimal` or an integer datatype.
    Number(Exact),
    /// Of `xsd:double`.
    Double(f64),
    /// Of `xsd:float`.
    Float(f32),
    /// Of `xsd:string` or a part of it.
    Text(String),
    /// Of `rdf:langString`.
    TaggedText {
        /// What it says.
        text: String,
        /// In lower case.
        language: String,
    },
    /// Of `xsd:boolean`.
    Boolean(bool),
    /// Of `xsd:anyURI`.
    Uri(String),
    /// Of `xsd:hexBinary`.
    HexBinary(Vec<u8>),
    /// Of `xsd:base64Binary`.
    Base64Binary(Vec<u8>),
    /// Of a date or time datatype.
    Moment(Moment),
    /// Of `xsd:duration` or a part of it.
    Duration(Duration),
    /// Of `rdf:XMLLiteral`, as exclusive canonical XML.
    Xml(String),
}

/// The one literal that stands for a value. Stores keep it, so a change to it is a change of their format.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spelling {
    /// The lexical form.
    pub text: String,
    /// The datatype.
    pub datatype: Datatype,
    /// The language tag of an `rdf:langString`.
    pub language: Option<String>,
}

/// A text is not a value of this datatype. So is a date, time or duration with over 18 places in its seconds, or
/// beyond 10¹² years, though XML Schema has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("is not a valid {0}")]
pub struct Malformed(pub Datatype);

/// Rust also reads `inf`, `infinity` and `nan` in any case, which XML Schema does not.
fn read_floating<T: FromStr>(text: &str) -> Option<T> {
    let (mantissa, _exponent) = text.split_once(['e', 'E']).unwrap_or((text, ""));
    if is_decimal_numeral(mantissa) || matches!(text, "INF" | "+INF" | "-INF" | "NaN") {
        text.parse().ok()
    } else {
        None
    }
}

/// `text@language`, where the language may be empty.
fn read_plain_literal(text: &str) -> Option<Value> {
    match text.rsplit_once('@')? {
        (content, "") => Some(Value::Text(content.to_owned())),
        (content, language) if text::is_language(language) => Some(Value::tagged(content, language)),
        _ => None,
    }
}

impl Datatype {
    /// The value of `text`. White space around it is ignored, except in strings and XML.
    pub fn read(self, text: &str) -> Result<Value, Malformed> {
        self.read_form(text).filter(|value| self.contains(value)).ok_or(Malformed(self))
    }

    fn read_form(self, text: &str) -> Option<Value> {
        let trimmed = text.trim_matches(text::is_space);
        match self {
            // These have values, but no text alone stands for one.
            Self::Real | Self::LangString => None,
            Self::Rational => Exact::read_rational(trimmed).map(Value::Number),
            Self::Decimal => Exact::read_decimal(trimmed).map(Value::Number),
            _ if self.is_integer() => Exact::read_integer(trimmed).map(Value::Number),
            Self::Double => read_floating(trimmed).map(Value::Double),
            Self::Float => read_floating(trimmed).map(Value::Float),
            Self::PlainLiteral => read_plain_literal(text),
            _ if self.is_string() => Some(Value::Text(text.to_owned())),
            Self::Boolean => match trimmed {
                "true" | "1" => Some(Value::Boolean(true)),
                "false" | "0" => Some(Value::Boolean(false)),
                _ => None,
            },
            Self::AnyUri => Some(Value::Uri(text.to_owned())),
            Self::HexBinary => hex::decode(trimmed).ok().map(Value::HexBinary),
            Self::Base64Binary => BASE64.decode(text.replace(text::is_space, "")).ok().map(Value::Base64Binary),
            Self::Duration => trimmed.parse().ok().map(Value::Duration),
            Self::YearMonthDuration => Some(Value::Duration(trimmed.parse::<YearMonthDuration>().ok()?.into())),
            Self::DayTimeDuration => Some(Value::Duration(trimmed.parse::<DayTimeDuration>().ok()?.into())),
            Self::XmlLiteral => xml::canonical(text).map(Value::Xml),
            _ => Moment::read(trimmed, self.space()).map(Value::Moment),
        }
    }
}

impl Value {
    /// A string with a language tag.
    pub fn tagged(text: &str, language: &str) -> Self {
        Self::TaggedText { text: text.to_owned(), language: language.to_ascii_lowercase() }
    }

    /// The value space that it is in.
    pub fn space(&self) -> Space {
        match self {
            Self::Number(_) => Space::Real,
            Self::Double(_) => Space::Double,
            Self::Float(_) => Space::Float,
            Self::Text(_) | Self::TaggedText { .. } => Space::PlainLiteral,
            Self::Boolean(_) => Space::Boolean,
            Self::Uri(_) => Space::AnyUri,
            Self::HexBinary(_) => Space::HexBinary,
            Self::Base64Binary(_) => Space::Base64Binary,
            Self::Moment(moment) => moment.datatype().space(),
            Self::Duration(_) => Space::Duration,
            Self::Xml(_) => Space::XmlLiteral,
        }
    }

    /// The spelling that all literals with this value share. As in OWL 2, `0e0` and `-0e0` are two values, and so
    /// are the same instant in two time zones, though [`Self::compare`] finds them equal.
    pub fn spelling(&self) -> Spelling {
        let typed = |text: String, datatype| Spelling { text, datatype, language: None };
        match self {
            Self::Number(number) if number.is_whole() => typed(number.to_string(), Datatype::Integer),
            Self::Number(number) if number.is_decimal() => typed(number.to_string(), Datatype::Decimal),
            Self::Number(number) => typed(number.to_string(), Datatype::Rational),
            Self::Double(double) => typed(Double::from(*double).to_string(), Datatype::Double),
            Self::Float(float) => typed(Float::from(*float).to_string(), Datatype::Float),
            Self::Text(text) => typed(text.clone(), Datatype::String),
            Self::TaggedText { text, language } => {
                Spelling { text: text.clone(), datatype: Datatype::LangString, language: Some(language.clone()) }
            }
            Self::Boolean(truth) => typed(truth.to_string(), Datatype::Boolean),
            Self::Uri(uri) => typed(uri.clone(), Datatype::AnyUri),
            Self::HexBinary(octets) => typed(hex::encode_upper(octets), Datatype::HexBinary),
            Self::Base64Binary(octets) => typed(BASE64.encode(octets), Datatype::Base64Binary),
            Self::Moment(moment) => typed(moment.to_string(), moment.datatype()),
            Self::Duration(span) => typed(span.to_string(), Datatype::Duration),
            Self::Xml(content) => typed(content.clone(), Datatype::XmlLiteral),
        }
    }

    /// XML Schema's order, with strings by code point. `None` says that neither is less, equal or greater: so for
    /// values of two spaces, for NaN, for a month against 30 days, and as [`Moment::compare`] describes.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(a.cmp(b)),
            (Self::Double(a), Self::Double(b)) => a.partial_cmp(b),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(b),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Boolean(a), Self::Boolean(b)) => Some(a.cmp(b)),
            (Self::Moment(a), Self::Moment(b)) => a.compare(*b),
            (Self::Duration(a), Self::Duration(b)) if a == b => Some(Ordering::Equal),
            (Self::Duration(a), Self::Duration(b)) => a.partial_cmp(b).filter(|order| order.is_ne()),
            _ => None,
        }
    }

    /// Whether it is the NaN of `xsd:double` or `xsd:float`.
    pub fn is_nan(&self) -> bool {
        match self {
            Self::Double(double) => double.is_nan(),
            Self::Float(float) => float.is_nan(),
            _ => false,
        }
    }

    /// The characters of a string or URI, or the octets of a binary.
    pub fn length(&self) -> Option<usize> {
        match self {
            Self::Text(text) | Self::TaggedText { text, .. } | Self::Uri(text) => Some(text.chars().count()),
            Self::HexBinary(octets) | Self::Base64Binary(octets) => Some(octets.len()),
            _ => None,
        }
    }
}

impl Datatype {
    /// Whether `value` is one of its values, whichever datatype it was written with.
    pub fn contains(self, value: &Value) -> bool {
        if self.space() != value.space() {
            return false;
        }
        match (self, value) {
            (Self::Decimal, Value::Number(number)) => number.is_decimal(),
            (_, Value::Number(number)) => self.bounds().is_none_or(|bounds| bounds.contains(number)),
            (Self::LangString, Value::Text(_)) => false,
            (_, Value::Text(content)) => text::fits(content, self),
            (_, Value::TaggedText { .. }) => !self.is_string(),
            (Self::DateTimeStamp, Value::Moment(moment)) => moment.timezone().is_some(),
            (Self::YearMonthDuration, Value::Duration(span)) => {
                oxsdatatypes::YearMonthDuration::try_from(*span).is_ok_and(|months| months == *span)
            }
            (Self::DayTimeDuration, Value::Duration(span)) => span.years() == 0 && span.months() == 0,
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Datatype::*;
    use super::{Datatype, Malformed};

    #[test]
    fn literals_with_one_value_have_one_spelling() {
        let spelling = |datatype: Datatype, text| datatype.read(text).unwrap().spelling();
        assert_eq!(spelling(Int, " 041 "), spelling(Rational, "82/2"));
        assert_eq!(spelling(Decimal, "0.333333333333333333330"), spelling(Decimal, ".33333333333333333333"));
        assert_eq!(spelling(HexBinary, "0fb7"), spelling(HexBinary, "0FB7"));
        assert_eq!(spelling(Base64Binary, "YW Jj\nZA=="), spelling(Base64Binary, "YWJjZA=="));
        assert_eq!(spelling(YearMonthDuration, "P1Y"), spelling(Duration, "P12M"));
        assert_eq!(spelling(Time, "24:00:00"), spelling(Time, "00:00:00.0"));
        assert_eq!(spelling(DateTimeStamp, "2000-01-01T00:00:00+00:00"), spelling(DateTime, "2000-01-01T00:00:00Z"));
        assert_eq!(spelling(Double, "+INF"), spelling(Double, "1e999"));
        assert_ne!(spelling(Double, "0"), spelling(Double, "-0"));
        assert_ne!(spelling(Double, "1"), spelling(Float, "1"));
        assert_ne!(spelling(Time, "12:00:00Z"), spelling(Time, "13:00:00+01:00"));
    }

    #[test]
    fn a_text_outside_the_lexical_space_is_malformed() {
        let cases = [
            (Integer, "1.0"),
            (Byte, "128"),
            (Decimal, "1e3"),
            (Decimal, "NaN"),
            (Double, "inf"),
            (Double, "Infinity"),
            (Float, "1e"),
            (Boolean, "TRUE"),
            (HexBinary, "ABC"),
            (Base64Binary, "YQ"),
            (Date, "2023-02-29"),
            (Date, "2020-1-1"),
            (DateTime, "1900-01-01 10:00:00"),
            (DateTime, "1900-01-01"),
            (DateTimeStamp, "1900-01-01T10:00:00"),
            (Time, "25:00:00"),
            (DayTimeDuration, "P1M"),
            (Duration, "P"),
            (Token, "two  spaces"),
            (PlainLiteral, "no at sign"),
            (Real, "1"),
        ];
        for (datatype, text) in cases {
            assert_eq!(datatype.read(text).err(), Some(Malformed(datatype)), "{text}");
        }
    }
}
