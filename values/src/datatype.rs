//! The datatypes that we know, and which values each holds.

use std::fmt;

use crate::Exact;

macro_rules! xsd {
    ($name:literal) => {
        concat!("http://www.w3.org/2001/XMLSchema#", $name)
    };
}

macro_rules! owl {
    ($name:literal) => {
        concat!("http://www.w3.org/2002/07/owl#", $name)
    };
}

macro_rules! rdf {
    ($name:literal) => {
        concat!("http://www.w3.org/1999/02/22-rdf-syntax-ns#", $name)
    };
}

macro_rules! datatypes {
    ($($variant:ident = $iri:expr,)*) => {
        /// A datatype whose values we know.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Datatype {
            $(#[doc = concat!("<", $iri, ">")] $variant,)*
        }

        impl Datatype {
            /// The datatype that has this IRI, if we know it.
            pub fn named(iri: &str) -> Option<Self> {
                match iri {
                    $($iri => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its IRI.
            pub fn iri(self) -> &'static str {
                match self {
                    $(Self::$variant => $iri,)*
                }
            }
        }
    };
}

datatypes! {
    Real = owl!("real"),
    Rational = owl!("rational"),
    Decimal = xsd!("decimal"),
    Integer = xsd!("integer"),
    NonNegativeInteger = xsd!("nonNegativeInteger"),
    PositiveInteger = xsd!("positiveInteger"),
    NonPositiveInteger = xsd!("nonPositiveInteger"),
    NegativeInteger = xsd!("negativeInteger"),
    Long = xsd!("long"),
    Int = xsd!("int"),
    Short = xsd!("short"),
    Byte = xsd!("byte"),
    UnsignedLong = xsd!("unsignedLong"),
    UnsignedInt = xsd!("unsignedInt"),
    UnsignedShort = xsd!("unsignedShort"),
    UnsignedByte = xsd!("unsignedByte"),
    Double = xsd!("double"),
    Float = xsd!("float"),
    PlainLiteral = rdf!("PlainLiteral"),
    LangString = rdf!("langString"),
    String = xsd!("string"),
    NormalizedString = xsd!("normalizedString"),
    Token = xsd!("token"),
    Language = xsd!("language"),
    NmToken = xsd!("NMTOKEN"),
    Name = xsd!("Name"),
    NcName = xsd!("NCName"),
    Boolean = xsd!("boolean"),
    AnyUri = xsd!("anyURI"),
    HexBinary = xsd!("hexBinary"),
    Base64Binary = xsd!("base64Binary"),
    DateTime = xsd!("dateTime"),
    DateTimeStamp = xsd!("dateTimeStamp"),
    Date = xsd!("date"),
    Time = xsd!("time"),
    GYear = xsd!("gYear"),
    GYearMonth = xsd!("gYearMonth"),
    GMonth = xsd!("gMonth"),
    GMonthDay = xsd!("gMonthDay"),
    GDay = xsd!("gDay"),
    Duration = xsd!("duration"),
    YearMonthDuration = xsd!("yearMonthDuration"),
    DayTimeDuration = xsd!("dayTimeDuration"),
    XmlLiteral = rdf!("XMLLiteral"),
}

/// A value space. No value is in two of them, so `1` and `1e0` are different values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[expect(missing_docs, reason = "each is named for its widest datatype")]
pub enum Space {
    Real,
    Double,
    Float,
    PlainLiteral,
    Boolean,
    AnyUri,
    HexBinary,
    Base64Binary,
    DateTime,
    Date,
    Time,
    GYear,
    GYearMonth,
    GMonth,
    GMonthDay,
    GDay,
    Duration,
    XmlLiteral,
}

/// A warning for a query that compares values of two datatypes which have no order.
pub fn mismatch(a: Datatype, b: Datatype) -> String {
    format!("values of {a} and {b} are never equal, less or greater; cast one to the other")
}

/// How many of one datatype's values another holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    /// Every one.
    All,
    /// Some, and not others.
    Part,
    /// Not one.
    Nothing,
}

/// The least and greatest member of an integer datatype. `None` is no limit.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) least: Option<i128>,
    pub(crate) greatest: Option<i128>,
}

impl Bounds {
    pub(crate) fn contains(self, number: &Exact) -> bool {
        number.is_whole()
            && self.least.is_none_or(|least| *number >= Exact::from(least))
            && self.greatest.is_none_or(|greatest| *number <= Exact::from(greatest))
    }

    fn overlap(self, inner: Self) -> Overlap {
        // No limit that a datatype has comes near the ends of `i128`.
        let span = |bounds: Self| bounds.least.unwrap_or(i128::MIN)..=bounds.greatest.unwrap_or(i128::MAX);
        let (outer, inner) = (span(self), span(inner));
        if outer.contains(inner.start()) && outer.contains(inner.end()) {
            Overlap::All
        } else if outer.end() < inner.start() || inner.end() < outer.start() {
            Overlap::Nothing
        } else {
            Overlap::Part
        }
    }
}

impl Datatype {
    /// The next wider datatype. For the bounded integers that is `xsd:integer`: their bounds say the rest.
    fn parent(self) -> Option<Self> {
        match self {
            Self::Rational => Some(Self::Real),
            Self::Decimal => Some(Self::Rational),
            Self::Integer => Some(Self::Decimal),
            _ if self.is_integer() => Some(Self::Integer),
            Self::String | Self::LangString => Some(Self::PlainLiteral),
            Self::NormalizedString => Some(Self::String),
            Self::Token => Some(Self::NormalizedString),
            Self::NmToken => Some(Self::Token),
            Self::Name => Some(Self::NmToken),
            Self::NcName => Some(Self::Name),
            Self::Language => Some(Self::NcName),
            Self::DateTimeStamp => Some(Self::DateTime),
            Self::YearMonthDuration | Self::DayTimeDuration => Some(Self::Duration),
            _ => None,
        }
    }

    pub(crate) fn is_derived_from(self, other: Self) -> bool {
        self == other || self.parent().is_some_and(|parent| parent.is_derived_from(other))
    }

    pub(crate) fn bounds(self) -> Option<Bounds> {
        let signed = |bits: u32| Bounds { least: Some(-(1 << (bits - 1))), greatest: Some((1 << (bits - 1)) - 1) };
        let unsigned = |bits: u32| Bounds { least: Some(0), greatest: Some((1 << bits) - 1) };
        Some(match self {
            Self::Integer => Bounds { least: None, greatest: None },
            Self::NonNegativeInteger => Bounds { least: Some(0), greatest: None },
            Self::PositiveInteger => Bounds { least: Some(1), greatest: None },
            Self::NonPositiveInteger => Bounds { least: None, greatest: Some(0) },
            Self::NegativeInteger => Bounds { least: None, greatest: Some(-1) },
            Self::Long => signed(64),
            Self::Int => signed(32),
            Self::Short => signed(16),
            Self::Byte => signed(8),
            Self::UnsignedLong => unsigned(64),
            Self::UnsignedInt => unsigned(32),
            Self::UnsignedShort => unsigned(16),
            Self::UnsignedByte => unsigned(8),
            _ => return None,
        })
    }

    /// Whether this is `xsd:integer` or a part of it.
    pub fn is_integer(self) -> bool {
        self.bounds().is_some()
    }

    /// Whether this is `xsd:string` or a part of it.
    pub fn is_string(self) -> bool {
        self.is_derived_from(Self::String)
    }

    /// Whether it is in the datatype map of OWL 2, or is `xsd:date`, which other reasoners add to that.
    pub fn is_standard(self) -> bool {
        use Space::{Duration, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};
        !matches!(self.space(), Time | GYear | GYearMonth | GMonth | GMonthDay | GDay | Duration)
    }

    /// The value space that it draws on.
    pub fn space(self) -> Space {
        match self {
            Self::Double => Space::Double,
            Self::Float => Space::Float,
            Self::Boolean => Space::Boolean,
            Self::AnyUri => Space::AnyUri,
            Self::HexBinary => Space::HexBinary,
            Self::Base64Binary => Space::Base64Binary,
            Self::DateTime | Self::DateTimeStamp => Space::DateTime,
            Self::Date => Space::Date,
            Self::Time => Space::Time,
            Self::GYear => Space::GYear,
            Self::GYearMonth => Space::GYearMonth,
            Self::GMonth => Space::GMonth,
            Self::GMonthDay => Space::GMonthDay,
            Self::GDay => Space::GDay,
            Self::Duration | Self::YearMonthDuration | Self::DayTimeDuration => Space::Duration,
            Self::XmlLiteral => Space::XmlLiteral,
            _ if self.is_derived_from(Self::PlainLiteral) => Space::PlainLiteral,
            _ => Space::Real,
        }
    }

    /// How many of the values of `inner` it holds.
    pub fn overlap(self, inner: Self) -> Overlap {
        let is_tagged_and_plain = |a: Self, b: Self| a == Self::LangString && b.is_string();
        if inner.is_derived_from(self) {
            Overlap::All
        } else if self.space() != inner.space() || is_tagged_and_plain(self, inner) || is_tagged_and_plain(inner, self)
        {
            Overlap::Nothing
        } else if let (Some(outer), Some(inner)) = (self.bounds(), inner.bounds()) {
            outer.overlap(inner)
        } else {
            Overlap::Part
        }
    }

    /// How many values it has; `None` if there is no end to them.
    pub fn size(self) -> Option<u128> {
        /// No zone, or a whole number of minutes within 14 hours of UTC.
        const ZONES: u128 = 1 + 2 * 14 * 60 + 1;
        match self {
            Self::Boolean => Some(2),
            // All bit patterns, but those for NaN count as one.
            Self::Float => Some((1 << 32) - (1 << 24) + 3),
            Self::Double => Some((1 << 64) - (1 << 53) + 3),
            Self::GMonth => Some(12 * ZONES),
            Self::GMonthDay => Some(366 * ZONES),
            Self::GDay => Some(31 * ZONES),
            _ => {
                let bounds = self.bounds()?;
                Some(bounds.greatest?.abs_diff(bounds.least?) + 1)
            }
        }
    }
}

impl fmt::Display for Datatype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = match self {
            Self::Real | Self::Rational => "owl",
            Self::PlainLiteral | Self::LangString | Self::XmlLiteral => "rdf",
            _ => "xsd",
        };
        write!(f, "{prefix}:{}", self.iri().rsplit('#').next().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::Datatype::*;
    use super::*;

    #[test]
    fn a_value_is_in_every_datatype_that_holds_it() {
        let holds = |range: Datatype, datatype: Datatype, text| range.contains(&datatype.read(text).unwrap());
        assert!(holds(Byte, Rational, "254/2"));
        assert!(!holds(Byte, Decimal, "128.0"));
        assert!(holds(Decimal, Rational, "1/8"));
        assert!(!holds(Decimal, Rational, "1/3"));
        assert!(holds(Real, Rational, "1/3"));
        assert!(!holds(Real, Double, "1"));
        assert!(holds(PositiveInteger, Integer, "170141183460469231731687303715884105728000"));
        assert!(holds(Language, String, "en-GB"));
        assert!(!holds(NcName, String, "a:b"));
        assert!(!holds(String, PlainLiteral, "chat@fr"));
        assert!(holds(String, PlainLiteral, "chat@"));
        assert!(!holds(DateTimeStamp, DateTime, "2000-01-01T00:00:00"));
        assert!(holds(DayTimeDuration, YearMonthDuration, "P0M"));
        assert!(!holds(YearMonthDuration, Duration, "P1M1D"));
        assert!(!holds(DayTimeDuration, Duration, "P1M1D"));
    }

    #[test]
    fn datatypes_overlap_as_their_values_do() {
        assert_eq!(Short.overlap(UnsignedByte), Overlap::All);
        assert_eq!(Byte.overlap(UnsignedByte), Overlap::Part);
        assert_eq!(NegativeInteger.overlap(UnsignedLong), Overlap::Nothing);
        assert_eq!(Real.overlap(Int), Overlap::All);
        assert_eq!(Decimal.overlap(Rational), Overlap::Part);
        assert_eq!(HexBinary.overlap(Base64Binary), Overlap::Nothing);
        assert_eq!(Token.overlap(LangString), Overlap::Nothing);
        assert_eq!(LangString.overlap(PlainLiteral), Overlap::Part);
    }
}
