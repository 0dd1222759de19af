//! The data ranges of OWL 2, and whether a value is in one.

use crate::moment::MAX_ZONE;
use crate::{Datatype, Facet, Pattern, Space, Value, text};

/// A set of values.
#[derive(Clone, Debug)]
pub enum DataRange {
    /// `rdfs:Literal`: every value, also those of no datatype that we know.
    Literal,
    /// The values of a datatype.
    Datatype(Datatype),
    /// Just these.
    OneOf(Vec<Value>),
    /// The values that meet a facet: for an order facet those of the bound's own space, and for a length facet any
    /// that have a length. It belongs in an `And` with a datatype.
    Facet(Facet, Value),
    /// The strings and URIs that match, and tagged strings by their text. It belongs in an `And` with a datatype.
    Pattern(Pattern),
    /// `rdf:langRange`: the strings whose tag matches by the extended filtering of RFC 4647.
    LanguageRange(String),
    /// All other values.
    Not(Box<DataRange>),
    /// The intersection.
    And(Vec<DataRange>),
    /// The union.
    Or(Vec<DataRange>),
}

impl DataRange {
    /// Whether `value` is in it; `None` if that cannot be decided.
    pub fn contains(&self, value: &Value) -> Option<bool> {
        match self {
            Self::Literal => Some(true),
            Self::Datatype(datatype) => Some(datatype.contains(value)),
            Self::OneOf(members) => {
                let spelling = value.spelling();
                Some(members.iter().any(|member| member.space() == value.space() && member.spelling() == spelling))
            }
            Self::Facet(facet, bound) => meets(value, *facet, bound),
            Self::Pattern(pattern) => Some(match value {
                Value::Text(text) | Value::TaggedText { text, .. } | Value::Uri(text) => pattern.matches(text),
                _ => false,
            }),
            Self::LanguageRange(range) => match value {
                Value::TaggedText { language, .. } => Some(is_in_language_range(language, &subtags(range)?)),
                _ => Some(false),
            },
            Self::Not(inner) => inner.contains(value).map(|is_inside| !is_inside),
            Self::And(parts) if has_pattern_on_spellings(parts) => None,
            Self::And(parts) => any_answers(false, parts, value).map(|is_outside| !is_outside),
            Self::Or(parts) => any_answers(true, parts, value),
        }
    }

    fn names_datatype_without_text(&self) -> bool {
        match self {
            Self::Datatype(datatype) => !matches!(datatype.space(), Space::PlainLiteral | Space::AnyUri),
            Self::And(parts) => parts.iter().any(Self::names_datatype_without_text),
            _ => false,
        }
    }
}

/// Whether an intersection puts a pattern on a datatype such as `xsd:integer`, whose values have many spellings.
pub(crate) fn has_pattern_on_spellings(parts: &[DataRange]) -> bool {
    parts.iter().any(|part| matches!(part, DataRange::Pattern(_)))
        && parts.iter().any(DataRange::names_datatype_without_text)
}

/// Whether one of `parts` gives this `answer` for `value`. One that does settles it, whatever the others leave open.
fn any_answers(answer: bool, parts: &[DataRange], value: &Value) -> Option<bool> {
    let mut found = Some(false);
    for part in parts {
        match part.contains(value) {
            Some(own) if own == answer => return Some(true),
            Some(_) => {}
            None => found = None,
        }
    }
    found
}

fn meets(value: &Value, facet: Facet, bound: &Value) -> Option<bool> {
    let applies = if facet.is_about_length() { value.length().is_some() } else { value.space() == bound.space() };
    if !applies {
        return Some(false);
    }
    match (facet.admits(value, bound), value, bound) {
        // In OWL 2, a moment that the missing zone leaves unordered does not meet the bound.
        (None, Value::Moment(own), Value::Moment(other)) if matches!(value.space(), Space::DateTime | Space::Date) => {
            (own.position().abs_diff(other.position()) <= MAX_ZONE.unsigned_abs()).then_some(false)
        }
        (answer, ..) => answer,
    }
}

/// The subtags of a language range in lower case, without the wildcards after the first, which change nothing.
/// `None` if it is no language range.
pub(crate) fn subtags(range: &str) -> Option<Vec<String>> {
    let all: Vec<_> = range.split('-').map(str::to_ascii_lowercase).collect();
    let as_tag: Vec<_> = all.iter().map(|subtag| if subtag == "*" { "x" } else { subtag }).collect();
    if !text::is_language(&as_tag.join("-")) {
        return None;
    }
    let kept = all.into_iter().enumerate().filter(|(place, subtag)| *place == 0 || subtag != "*");
    Some(kept.map(|(_, subtag)| subtag).collect())
}

/// RFC 4647, section 3.3.2: the tag may have more subtags in between, but none of a single character.
fn is_in_language_range(tag: &str, range: &[String]) -> bool {
    let mut own = tag.split('-');
    let (Some(language), Some((first, rest))) = (own.next(), range.split_first()) else { return false };
    (first == "*" || first == language)
        && rest.iter().all(|wanted| own.find(|subtag| subtag == wanted || subtag.len() == 1) == Some(wanted))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn language_ranges_filter_as_rfc_4647_shows() {
        let contains = |range: &str, tag| DataRange::LanguageRange(range.into()).contains(&Value::tagged("", tag));
        for tag in ["de-DE", "de-Latn-DE", "de-DE-x-goethe", "de-Latn-DE-1996"] {
            assert_eq!(contains("de-*-DE", tag), Some(true), "{tag}");
        }
        for tag in ["de", "de-x-DE", "de-Deva"] {
            assert_eq!(contains("de-DE", tag), Some(false), "{tag}");
        }
        assert_eq!(contains("d e", "de"), None);
        assert_eq!(DataRange::LanguageRange("*".into()).contains(&Value::Text(String::new())), Some(false));
    }

    #[test]
    fn what_cannot_be_decided_stays_open() {
        let duration = |text| Datatype::Duration.read(text).unwrap();
        let open = DataRange::Facet(Facet::MinInclusive, duration("P30D"));
        assert_eq!(DataRange::Not(Box::new(open.clone())).contains(&duration("P1M")), None);
        assert_eq!(DataRange::Or(vec![open, DataRange::Literal]).contains(&duration("P1M")), Some(true));
        let digits = vec![DataRange::Datatype(Datatype::Integer), DataRange::Pattern(Pattern::new("1+").unwrap())];
        assert_eq!(DataRange::And(digits).contains(&Value::Number(1.into())), None);
    }
}
