//! Kinds of term that SQL treats alike, and how the text of a term shows its kind.
//!
//! A literal is `"value`, `@tag value` or `#xsdType value`; see `dlog_inference::stored::encoding`.

use dlog_values::{Datatype, Line, Space, Value};

use crate::{Term, TermKind};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// What a term is known to be before it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    /// A blank node.
    Blank,
    /// An IRI.
    Name,
    /// A literal whose value SQL can have.
    Typed(Domain, Datatype),
    /// Any other literal that is no string.
    Opaque,
    /// An `xsd:string`.
    Text,
    /// A string with a language.
    Tagged,
}

/// Values that have one type in SQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[expect(missing_docs, reason = "most are named for their datatypes")]
pub enum Domain {
    Integer,
    Decimal,
    Float,
    Double,
    Boolean,
    Date,
    /// An `xsd:dateTime` without a time zone.
    LocalTime,
    /// One with a time zone.
    ZonedTime,
}

impl Domain {
    /// Those that the values of `datatype` lie in; none if SQL has no type for them.
    pub fn of(datatype: Datatype) -> &'static [Self] {
        match datatype.space() {
            _ if datatype.is_integer() => &[Self::Integer],
            _ if datatype == Datatype::Decimal => &[Self::Decimal],
            Space::Float => &[Self::Float],
            Space::Double => &[Self::Double],
            Space::Boolean => &[Self::Boolean],
            Space::Date => &[Self::Date],
            Space::DateTime => &[Self::LocalTime, Self::ZonedTime],
            _ => &[],
        }
    }

    /// The line that its values have their places on.
    pub fn line(self) -> Option<Line> {
        match self {
            Self::Integer | Self::Decimal | Self::Float | Self::Double => Some(Line::Numbers),
            Self::Boolean => None,
            Self::Date => Some(Line::Dates),
            Self::LocalTime => Some(Line::LocalTimes),
            Self::ZonedTime => Some(Line::ZonedTimes),
        }
    }

    pub(super) fn sql_type(self) -> &'static str {
        match self {
            Self::Integer | Self::Decimal => "numeric",
            Self::Float => "float4",
            Self::Double => "float8",
            Self::Boolean => "bool",
            Self::Date => "date",
            Self::LocalTime => "timestamp",
            Self::ZonedTime => "timestamptz",
        }
    }

    pub(super) fn is_exact_number(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal)
    }

    pub(super) fn is_number(self) -> bool {
        self.line() == Some(Line::Numbers)
    }

    pub(super) fn is_moment(self) -> bool {
        matches!(self, Self::Date | Self::LocalTime | Self::ZonedTime)
    }
}

/// The text of a literal, taken apart.
pub(crate) struct LiteralParts<'a> {
    pub lexical: &'a str,
    pub language: Option<&'a str>,
    /// `None` unless it is one of XML Schema's that we know.
    pub datatype: Option<Datatype>,
}

impl<'a> LiteralParts<'a> {
    pub fn of(text: &'a str) -> Self {
        let (mark, rest) = text.split_at_checked(1).unwrap_or_default();
        match (mark, rest.split_once(' ')) {
            ("\"", _) => Self { lexical: rest, language: None, datatype: Some(Datatype::String) },
            ("@", Some((tag, lexical))) => Self { lexical, language: Some(tag), datatype: Some(Datatype::LangString) },
            ("#", Some((local, lexical))) => {
                Self { lexical, language: None, datatype: Datatype::named(&[XSD, local].concat()) }
            }
            _ => Self { lexical: rest, language: None, datatype: None },
        }
    }

    pub(super) fn value(&self) -> Option<Value> {
        self.datatype?.read(self.lexical).ok()
    }
}

impl Sort {
    pub(super) const INTEGER: Self = Self::Typed(Domain::Integer, Datatype::Integer);
    pub(super) const DECIMAL: Self = Self::Typed(Domain::Decimal, Datatype::Decimal);
    pub(super) const BOOLEAN: Self = Self::Typed(Domain::Boolean, Datatype::Boolean);

    pub(super) fn of(term: &Term<'_>) -> Self {
        let literal = match term.kind {
            TermKind::Named => return Self::Name,
            TermKind::Blank => return Self::Blank,
            TermKind::Literal => LiteralParts::of(&term.text),
        };
        match (literal.datatype, literal.value()) {
            (Some(Datatype::String), _) => Self::Text,
            (Some(Datatype::LangString), _) if literal.language.is_some() => Self::Tagged,
            (Some(datatype), Some(value)) if value.is_plainly_spelled(literal.lexical) => {
                let line = value.place().map(|place| place.line);
                let domain = Domain::of(datatype).iter().find(|domain| domain.line() == line);
                domain.map_or(Self::Opaque, |&domain| Self::Typed(domain, datatype))
            }
            _ => Self::Opaque,
        }
    }

    pub(super) fn domain(self) -> Option<Domain> {
        if let Self::Typed(domain, _) = self { Some(domain) } else { None }
    }

    pub(super) fn is_literal(self) -> bool {
        !matches!(self, Self::Name | Self::Blank)
    }

    pub(super) fn is_string(self) -> bool {
        matches!(self, Self::Text | Self::Tagged)
    }

    /// Whether one value may have a term of each sort.
    pub(super) fn may_meet(self, other: Self) -> bool {
        match (self, other) {
            (Self::Opaque, any) | (any, Self::Opaque) => any.is_literal() && any != Self::Tagged,
            (Self::Typed(own, _), Self::Typed(its, _)) => own == its || own.is_exact_number() && its.is_exact_number(),
            _ => self == other,
        }
    }
}

/// What stands before the lexical form in a literal of one of XML Schema's datatypes.
pub(super) fn prefix(datatype: Datatype) -> String {
    match datatype {
        Datatype::String => "\"".to_owned(),
        _ => format!("#{} ", datatype.iri().trim_start_matches(XSD)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_has_a_domain_only_if_sql_reads_it_as_we_do() {
        for (text, sort) in [
            ("#int +07", Sort::Typed(Domain::Integer, Datatype::Int)),
            ("#dateTime 2020-02-29T00:00:00Z", Sort::Typed(Domain::ZonedTime, Datatype::DateTime)),
            ("#boolean 1", Sort::BOOLEAN),
            ("@en a b", Sort::Tagged),
            ("#int seven", Sort::Opaque),
            ("#double 1e999", Sort::Opaque),
            ("#date -0044-03-15", Sort::Opaque),
            ("^5 urn:a7", Sort::Opaque),
        ] {
            assert_eq!(Sort::of(&Term { kind: TermKind::Literal, text: text.into() }), sort, "{text}");
        }
    }
}
