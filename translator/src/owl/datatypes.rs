//! Data values, and which of them a data range holds.

use std::cmp::Ordering;

use oxsdatatypes::{Boolean, Date, DateTime, Decimal, Double, Float};

use super::vocabulary::{LANG_STRING, LITERAL, OWL, RDF, XSD};
use super::{Expression, Literal, Term};

/// What a data range says about all the literals of one datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// It holds them all (`true`) or none of them (`false`).
    Whole(bool),
    /// It depends on the value, and [`Literal::is_in`] can tell.
    ByValue,
    /// We cannot tell.
    Unknown,
}

/// Value spaces. No value is in two of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    Number,
    Double,
    Float,
    Text,
    TaggedText,
    Boolean,
    DateTime,
    Date,
    Uri,
}

/// The least and greatest member of an integer datatype.
fn integer_bounds(datatype: &str) -> Option<(i128, i128)> {
    let signed = |bits: u32| (-(1 << (bits - 1)), (1 << (bits - 1)) - 1);
    let unsigned = |bits: u32| (0, (1 << bits) - 1);
    Some(match datatype.strip_prefix(XSD)? {
        "integer" => (i128::MIN, i128::MAX),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        _ => return None,
    })
}

/// The value space that a datatype draws on, and whether it holds every literal we know of there.
fn family(datatype: &str) -> Option<(Family, bool)> {
    Some(match datatype.strip_prefix(XSD).unwrap_or_default() {
        "decimal" => (Family::Number, true),
        "double" => (Family::Double, true),
        "float" => (Family::Float, true),
        "string" => (Family::Text, true),
        "normalizedString" | "token" | "language" | "Name" | "NCName" | "NMTOKEN" => (Family::Text, false),
        "boolean" => (Family::Boolean, true),
        "dateTime" => (Family::DateTime, true),
        "dateTimeStamp" => (Family::DateTime, false),
        "date" => (Family::Date, true),
        "anyURI" => (Family::Uri, true),
        _ if datatype == LANG_STRING => (Family::TaggedText, true),
        _ => (Family::Number, integer_bounds(datatype).map(|_| false)?),
    })
}

/// Whether [`Literal::canonical`] tells the values of `datatype` apart.
pub fn is_known_datatype(datatype: &str) -> bool {
    family(datatype).is_some()
}

impl Literal {
    /// The one spelling that all literals with this value share, if we know the datatype and the
    /// literal is well formed: `"041"^^xsd:int` and `"41.0"^^xsd:decimal` both give `41`.
    pub fn canonical(&self) -> Option<Self> {
        let text = self.value.trim();
        Some(match family(&self.datatype)?.0 {
            Family::Number => match text
                .parse::<i128>()
                .map(|n| n.to_string())
                .or_else(|_| text.parse::<Decimal>().map(|n| n.to_string()))
                .ok()?
            {
                fraction if fraction.contains('.') => Self::xsd(fraction, "decimal"),
                whole => Self::xsd(whole, "integer"),
            },
            Family::Double => Self::xsd(text.parse::<Double>().ok()?.to_string(), "double"),
            Family::Float => Self::xsd(text.parse::<Float>().ok()?.to_string(), "float"),
            Family::Boolean => Self::xsd(text.parse::<Boolean>().ok()?.to_string(), "boolean"),
            Family::DateTime => Self::xsd(text.parse::<DateTime>().ok()?.to_string(), "dateTime"),
            Family::Date => Self::xsd(text.parse::<Date>().ok()?.to_string(), "date"),
            Family::Text => Self::string(&self.value),
            Family::TaggedText | Family::Uri => self.clone(),
        })
    }

    /// Whether the value lies in `range`; `None` if we cannot tell.
    pub fn is_in(&self, range: &Expression) -> Option<bool> {
        let any = |verdicts: &mut dyn Iterator<Item = Option<bool>>| {
            let verdicts: Vec<_> = verdicts.collect();
            if verdicts.contains(&Some(true)) {
                Some(true)
            } else {
                verdicts.iter().all(Option::is_some).then_some(false)
            }
        };
        match range {
            Expression::Name(datatype) => self.is_of(datatype),
            Expression::Not(inner) => self.is_in(inner).map(|inside| !inside),
            Expression::Or(parts) => any(&mut parts.iter().map(|part| self.is_in(part))),
            Expression::And(parts) => {
                any(&mut parts.iter().map(|part| self.is_in(part).map(|inside| !inside))).map(|outside| !outside)
            }
            Expression::OneOf(members) => any(&mut members.iter().map(|member| match member {
                Term::Literal(member) => self.same_value(member),
                _ => Some(false),
            })),
            Expression::Facets(datatype, facets) => match self.is_of(datatype)? {
                false => Some(false),
                true => any(&mut facets.iter().map(|(facet, bound)| self.meets(facet, bound).map(|met| !met)))
                    .map(|failed| !failed),
            },
            _ => None,
        }
    }

    /// Whether two literals have one value; `None` if we cannot tell.
    pub fn same_value(&self, other: &Self) -> Option<bool> {
        if self == other { Some(true) } else { Some(self.canonical()? == other.canonical()?) }
    }

    fn is_of(&self, datatype: &str) -> Option<bool> {
        match datatype_coverage(datatype, &self.datatype) {
            Coverage::Whole(inside) => Some(inside),
            Coverage::Unknown => None,
            Coverage::ByValue => {
                let (least, greatest) = integer_bounds(datatype)?;
                Some(self.canonical()?.value.parse::<i128>().is_ok_and(|n| (least..=greatest).contains(&n)))
            }
        }
    }

    fn meets(&self, facet: &str, bound: &Self) -> Option<bool> {
        let length = || Some(self.value.chars().count().cmp(&bound.value.trim().parse().ok()?));
        match facet.strip_prefix(XSD)? {
            "minInclusive" => self.compare(bound).map(Ordering::is_ge),
            "minExclusive" => self.compare(bound).map(Ordering::is_gt),
            "maxInclusive" => self.compare(bound).map(Ordering::is_le),
            "maxExclusive" => self.compare(bound).map(Ordering::is_lt),
            "length" => length().map(Ordering::is_eq),
            "minLength" => length().map(Ordering::is_ge),
            "maxLength" => length().map(Ordering::is_le),
            _ => None,
        }
    }

    fn compare(&self, other: &Self) -> Option<Ordering> {
        fn as_type<T: std::str::FromStr + PartialOrd>(left: &Literal, right: &Literal) -> Option<Ordering> {
            left.value.trim().parse::<T>().ok()?.partial_cmp(&right.value.trim().parse().ok()?)
        }
        match family(&self.datatype)?.0 {
            Family::Number => as_type::<i128>(self, other).or_else(|| as_type::<Decimal>(self, other)),
            Family::Double => as_type::<Double>(self, other),
            Family::Float => as_type::<Float>(self, other),
            Family::DateTime => as_type::<DateTime>(self, other),
            Family::Date => as_type::<Date>(self, other),
            Family::Text => Some(self.value.cmp(&other.value)),
            _ => None,
        }
    }
}

fn datatype_coverage(range: &str, datatype: &str) -> Coverage {
    if range == datatype || range == LITERAL {
        return Coverage::Whole(true);
    }
    let Some((literals, _)) = family(datatype) else { return Coverage::Unknown };
    match (family(range), integer_bounds(range), integer_bounds(datatype)) {
        _ if matches!(range.strip_prefix(OWL), Some("real" | "rational")) => {
            Coverage::Whole(literals == Family::Number)
        }
        _ if range.strip_prefix(RDF) == Some("PlainLiteral") => {
            Coverage::Whole(matches!(literals, Family::Text | Family::TaggedText))
        }
        (Some((space, _)), ..) if space != literals => Coverage::Whole(false),
        (Some((_, true)), ..) => Coverage::Whole(true),
        (_, Some(outer), Some(inner)) if outer.0 <= inner.0 && inner.1 <= outer.1 => Coverage::Whole(true),
        (_, Some(outer), Some(inner)) if outer.1 < inner.0 || inner.1 < outer.0 => Coverage::Whole(false),
        (_, Some(_), _) => Coverage::ByValue,
        _ => Coverage::Unknown,
    }
}

impl Expression {
    /// What this data range says about the literals of `datatype`.
    pub fn coverage(&self, datatype: &str) -> Coverage {
        // `deciding` is the verdict of one part that settles the whole.
        let combine = |parts: Vec<Coverage>, deciding: bool| {
            let by_weight = [Coverage::Whole(deciding), Coverage::Unknown, Coverage::ByValue];
            by_weight.into_iter().find(|verdict| parts.contains(verdict)).unwrap_or(Coverage::Whole(!deciding))
        };
        let parts = || self.operands().iter().map(|part| part.coverage(datatype)).collect();
        match self {
            Self::Name(range) => datatype_coverage(range, datatype),
            Self::Not(inner) => match inner.coverage(datatype) {
                Coverage::Whole(inside) => Coverage::Whole(!inside),
                other => other,
            },
            Self::And(_) => combine(parts(), false),
            Self::Or(_) => combine(parts(), true),
            Self::OneOf(members) => {
                let of_member = |member: &Term| match member {
                    Term::Literal(member) => match (family(&member.datatype), family(datatype)) {
                        (Some((left, _)), Some((right, _))) if left != right => Coverage::Whole(false),
                        (Some(_), Some(_)) => Coverage::ByValue,
                        _ => Coverage::Unknown,
                    },
                    _ => Coverage::Whole(false),
                };
                combine(members.iter().map(of_member).collect(), true)
            }
            Self::Facets(range, facets) => {
                let of_facet = |(facet, bound): &(String, Literal)| {
                    bound.meets(facet, bound).map_or(Coverage::Unknown, |_| Coverage::ByValue)
                };
                combine(facets.iter().map(of_facet).chain([datatype_coverage(range, datatype)]).collect(), false)
            }
            _ => Coverage::Unknown,
        }
    }

    /// Whether every value in this data range is plainly in `other`. `false` may mean unknown.
    pub(crate) fn is_subrange_of(&self, other: &Self) -> bool {
        match (self, other) {
            _ if self == other => true,
            (_, Self::Name(all)) if all == LITERAL => true,
            (Self::OneOf(members), _) => {
                members.iter().all(|member| matches!(member, Term::Literal(value) if value.is_in(other) == Some(true)))
            }
            (Self::Not(inner), Self::Not(other)) => other.is_subrange_of(inner),
            (Self::Or(parts), _) => parts.iter().all(|part| part.is_subrange_of(other)),
            (Self::And(parts), _) => parts.iter().any(|part| part.is_subrange_of(other)),
            (Self::Name(datatype) | Self::Facets(datatype, _), _) => other.coverage(datatype) == Coverage::Whole(true),
            _ => false,
        }
    }

    /// Whether this data range plainly holds at least `count` values. `false` may mean unknown.
    pub(crate) fn holds_at_least(&self, count: u32) -> bool {
        match self {
            Self::Name(datatype) if family(datatype).is_some_and(|(space, _)| space == Family::Boolean) => count <= 2,
            Self::Name(datatype) => {
                integer_bounds(datatype).is_none_or(|(least, greatest)| greatest.abs_diff(least) >= u128::from(count))
            }
            Self::OneOf(members) => count == 1 && !members.is_empty(),
            Self::Facets(_, facets) => count == 1 && facets.iter().any(|(_, bound)| bound.is_in(self) == Some(true)),
            Self::Not(inner) => {
                matches!(&**inner, Self::OneOf(_))
                    || matches!(&**inner, Self::Name(datatype) if is_known_datatype(datatype))
            }
            Self::Or(parts) => parts.iter().any(|part| part.holds_at_least(count)),
            _ => false,
        }
    }
}
