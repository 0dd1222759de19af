//! Facets: the conditions that narrow a datatype.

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

    /// Whether `value` meets this facet with `bound`. NaN meets none. `None` if the two have no order for another
    /// reason, such as a missing time zone.
    pub fn admits(self, value: &Value, bound: &Value) -> Option<bool> {
        let order = if self.is_about_length() {
            Value::Number(Exact::from(value.length()? as i128)).compare(bound)?
        } else if value.is_nan() || bound.is_nan() {
            return Some(false);
        } else {
            value.compare(bound)?
        };
        Some(match self {
            Self::MinInclusive | Self::MinLength => order.is_ge(),
            Self::MinExclusive => order.is_gt(),
            Self::MaxInclusive | Self::MaxLength => order.is_le(),
            Self::MaxExclusive => order.is_lt(),
            Self::Length => order.is_eq(),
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
        assert_eq!(Facet::MinInclusive.admits(&nan, &zero), Some(false));
        assert_eq!(Facet::MaxInclusive.admits(&nan, &zero), Some(false));
        assert_eq!(Facet::MaxInclusive.admits(&nan, &nan), Some(false));
        assert_eq!(Facet::MinInclusive.admits(&Value::Double(-0.0), &zero), Some(true));
    }

    #[test]
    fn the_length_of_a_binary_counts_octets() {
        let two = Value::Number(2.into());
        assert_eq!(Facet::Length.admits(&Datatype::HexBinary.read("0FB7").unwrap(), &two), Some(true));
        assert_eq!(Facet::Length.admits(&Datatype::Base64Binary.read("YWI=").unwrap(), &two), Some(true));
        assert_eq!(Facet::Length.admits(&Value::Text("é😀".into()), &two), Some(true));
    }
}
