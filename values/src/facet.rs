//! Facets: the conditions that narrow a datatype.

use std::cmp::Ordering;

use crate::{Exact, Value};

/// A facet that we can decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named as in XML Schema")]
pub enum Facet {
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
    Length,
    MinLength,
    MaxLength,
}

impl Facet {
    /// The facet that has this IRI, if we can decide it.
    pub fn named(iri: &str) -> Option<Self> {
        Some(match iri.strip_prefix("http://www.w3.org/2001/XMLSchema#")? {
            "minInclusive" => Self::MinInclusive,
            "minExclusive" => Self::MinExclusive,
            "maxInclusive" => Self::MaxInclusive,
            "maxExclusive" => Self::MaxExclusive,
            "length" => Self::Length,
            "minLength" => Self::MinLength,
            "maxLength" => Self::MaxLength,
            _ => return None,
        })
    }

    /// Whether it is about the length of a value, and not its place in an order.
    pub fn is_about_length(self) -> bool {
        matches!(self, Self::Length | Self::MinLength | Self::MaxLength)
    }

    /// Whether `value` meets this facet with `bound`. A value that has no order against the bound, such as NaN,
    /// does not.
    pub fn admits(self, value: &Value, bound: &Value) -> bool {
        let order = if self.is_about_length() {
            value.length().and_then(|length| Value::Number(Exact::from(length as i128)).compare(bound))
        } else {
            value.compare(bound)
        };
        order.is_some_and(match self {
            Self::MinInclusive | Self::MinLength => Ordering::is_ge,
            Self::MinExclusive => Ordering::is_gt,
            Self::MaxInclusive | Self::MaxLength => Ordering::is_le,
            Self::MaxExclusive => Ordering::is_lt,
            Self::Length => Ordering::is_eq,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Datatype;

    #[test]
    fn nan_is_in_no_range() {
        let (nan, zero) = (Value::Double(f64::NAN), Value::Double(0.0));
        assert!(!Facet::MinInclusive.admits(&nan, &zero));
        assert!(!Facet::MaxInclusive.admits(&nan, &zero));
        assert!(!Facet::MaxInclusive.admits(&nan, &nan));
        assert!(Facet::MinInclusive.admits(&Value::Double(-0.0), &zero));
    }

    #[test]
    fn the_length_of_a_binary_counts_octets() {
        let two = Value::Number(2.into());
        assert!(Facet::Length.admits(&Datatype::HexBinary.read("0FB7").unwrap(), &two));
        assert!(Facet::Length.admits(&Datatype::Base64Binary.read("YWI=").unwrap(), &two));
        assert!(Facet::Length.admits(&Value::Text("é😀".into()), &two));
    }
}
