//! Which literals a data range holds.

use std::cell::RefCell;

use dlog_values::{DataRange, Datatype, Facet, Numeric, Overlap, Pattern, Space, Value};
use rustc_hash::FxHashMap;

use super::vocabulary::{LITERAL, RDF, XSD};
use super::{Expression, Literal, Meaning, Term, is_known_datatype, malformation};

/// What a data range says about all the well-formed literals of one datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// It holds them all (`true`) or none of them (`false`).
    Whole(bool),
    /// It depends on the value, so [`Literal::is_in`] has to be asked.
    ByValue,
    /// We cannot tell.
    Unknown,
}

/// Whether any of the verdicts is `true`; `None` if that rests on one that is undecided.
fn any(verdicts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut outcome = Some(false);
    for verdict in verdicts {
        match verdict {
            Some(true) => return Some(true),
            Some(false) => {}
            None => outcome = None,
        }
    }
    outcome
}

fn all(verdicts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    any(verdicts.map(|verdict| verdict.map(|holds| !holds))).map(|has_failed| !has_failed)
}

/// Tests literals against one data range. It compiles each pattern once.
pub struct RangeTest<'a> {
    range: &'a Expression,
    text_facets: RefCell<FxHashMap<&'a (String, Literal), Option<DataRange>>>,
}

impl<'a> RangeTest<'a> {
    /// A test for `range`.
    pub fn new(range: &'a Expression) -> Self {
        Self { range, text_facets: RefCell::default() }
    }

    /// Whether the value of `literal` lies in the range; `None` if we cannot tell.
    pub fn admits(&self, literal: &Literal) -> Option<bool> {
        self.has(self.range, literal, &Meaning::of(literal))
    }

    fn has(&self, range: &'a Expression, literal: &Literal, meaning: &Meaning) -> Option<bool> {
        match range {
            Expression::Name(datatype) => literal.is_of(meaning, datatype),
            Expression::Not(inner) => self.has(inner, literal, meaning).map(|inside| !inside),
            Expression::Or(parts) => any(parts.iter().map(|part| self.has(part, literal, meaning))),
            Expression::And(parts) => all(parts.iter().map(|part| self.has(part, literal, meaning))),
            Expression::OneOf(members) => any(members.iter().map(|member| match member {
                Term::Literal(member) => literal.same_value(member),
                _ => Some(false),
            })),
            Expression::Facets(datatype, facets) => all([literal.is_of(meaning, datatype)]
                .into_iter()
                .chain(facets.iter().map(|facet| self.meets(facet, meaning)))),
            _ => None,
        }
    }

    fn meets(&self, restriction: &'a (String, Literal), meaning: &Meaning) -> Option<bool> {
        let (Meaning::Value(value, own), (name, bound)) = (meaning, restriction) else { return None };
        if let Some(facet) = Facet::named(name) {
            return facet.admits(value, &bound_for(*own, facet, bound)?);
        }
        let mut known = self.text_facets.borrow_mut();
        known
            .entry(restriction)
            .or_insert_with(|| text_facet(name, bound))
            .as_ref()
            .filter(|_| is_text(*own))?
            .contains(value)
    }
}

fn is_text(datatype: Datatype) -> bool {
    matches!(datatype.space(), Space::PlainLiteral | Space::AnyUri)
}

/// The values that meet a pattern or a language range.
fn text_facet(name: &str, bound: &Literal) -> Option<DataRange> {
    match (name.strip_prefix(XSD), name.strip_prefix(RDF)) {
        (Some("pattern"), _) => Pattern::new(&bound.value).ok().map(DataRange::Pattern),
        (_, Some("langRange")) => Some(DataRange::LanguageRange(bound.value.clone())),
        _ => None,
    }
}

/// The values of `datatype` that meet a facet, with others.
fn facet_range(datatype: Datatype, (name, bound): &(String, Literal)) -> Option<DataRange> {
    match Facet::named(name) {
        Some(facet) => Some(DataRange::Facet(facet, bound_for(datatype, facet, bound)?)),
        None => text_facet(name, bound).filter(|_| is_text(datatype)),
    }
}

impl Literal {
    /// Whether the value lies in `range`; `None` if we cannot tell.
    pub fn is_in(&self, range: &Expression) -> Option<bool> {
        RangeTest::new(range).admits(self)
    }

    fn is_of(&self, meaning: &Meaning, datatype: &str) -> Option<bool> {
        match meaning {
            _ if datatype == LITERAL => Some(true),
            Meaning::Value(value, _) => Some(Datatype::named(datatype)?.contains(value)),
            Meaning::Unknown if datatype == self.datatype => Some(true),
            Meaning::Unknown | Meaning::Malformed(_) => None,
        }
    }
}

/// The value that `facet` holds the values of `datatype` against, if it applies to them.
///
/// OWL 2 wants a bound from the same value space, but people write `xsd:double[>= 5]`, so that is converted.
fn bound_for(datatype: Datatype, facet: Facet, bound: &Literal) -> Option<Value> {
    let Meaning::Value(value, own) = Meaning::of(bound) else { return None };
    let space = datatype.space();
    let has_length = matches!(space, Space::PlainLiteral | Space::AnyUri | Space::HexBinary | Space::Base64Binary);
    if facet.is_about_length() {
        return Datatype::NonNegativeInteger.read(&bound.value).ok().filter(|_| has_length);
    }
    if space == Space::Boolean || has_length && !datatype.is_string() {
        return None;
    }
    if value.space() == space {
        return Some(value);
    }
    let widest = if space == Space::Real { Datatype::Decimal } else { datatype };
    widest.read(&bound.value).ok().or_else(|| {
        let number = Numeric::of(value, own)?;
        match space {
            Space::Real => number.to_exact().map(Value::Number),
            Space::Double => Some(Value::Double(number.to_double())),
            Space::Float => Some(Value::Float(number.to_float())),
            _ => None,
        }
    })
}

fn datatype_coverage(range: &str, datatype: &str) -> Coverage {
    if range == datatype || range == LITERAL {
        return Coverage::Whole(true);
    }
    let (Some(range), Some(datatype)) = (Datatype::named(range), Datatype::named(datatype)) else {
        return Coverage::Unknown;
    };
    match range.overlap(datatype) {
        Overlap::All => Coverage::Whole(true),
        Overlap::Part => Coverage::ByValue,
        Overlap::Nothing => Coverage::Whole(false),
    }
}

impl Expression {
    /// The values that it holds, if it is a data range and we know them.
    pub fn to_data_range(&self) -> Option<DataRange> {
        let parts = || self.operands().iter().map(Self::to_data_range).collect::<Option<Vec<_>>>();
        let value =
            |member: &Term| if let Term::Literal(literal) = member { Meaning::of(literal).into_value() } else { None };
        Some(match self {
            Self::Name(name) if name == LITERAL => DataRange::Literal,
            Self::Name(name) => DataRange::Datatype(Datatype::named(name)?),
            Self::Not(inner) => DataRange::Not(inner.to_data_range()?.into()),
            Self::And(_) => DataRange::And(parts()?),
            Self::Or(_) => DataRange::Or(parts()?),
            Self::OneOf(members) => DataRange::OneOf(members.iter().map(value).collect::<Option<_>>()?),
            Self::Facets(name, facets) => {
                let datatype = Datatype::named(name)?;
                let narrowing = facets.iter().map(|facet| facet_range(datatype, facet));
                DataRange::And(
                    [Some(DataRange::Datatype(datatype))].into_iter().chain(narrowing).collect::<Option<_>>()?,
                )
            }
            _ => return None,
        })
    }

    /// Its facets, each with its bound, if it holds just those values of `datatype` that meet them all.
    pub fn facets_for(&self, datatype: &str) -> Option<Vec<(Facet, Value)>> {
        let Self::Facets(range, facets) = self else { return None };
        let own = Datatype::named(datatype).filter(|_| datatype_coverage(range, datatype) == Coverage::Whole(true))?;
        let with_bound = |(facet, bound): &(String, Literal)| {
            let facet = Facet::named(facet)?;
            Some((facet, bound_for(own, facet, bound)?))
        };
        facets.iter().map(with_bound).collect()
    }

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
                    Term::Literal(member) => match (Meaning::of(member), Datatype::named(datatype)) {
                        (Meaning::Value(value, _), Some(datatype)) if datatype.contains(&value) => Coverage::ByValue,
                        (Meaning::Value(..), Some(_)) => Coverage::Whole(false),
                        _ => Coverage::Unknown,
                    },
                    _ => Coverage::Whole(false),
                };
                combine(members.iter().map(of_member).collect(), true)
            }
            Self::Facets(range, facets) => {
                let of_facet = |facet: &(String, Literal)| match Datatype::named(datatype) {
                    Some(datatype) if facet_range(datatype, facet).is_some() => Coverage::ByValue,
                    _ => Coverage::Unknown,
                };
                combine(facets.iter().map(of_facet).chain([datatype_coverage(range, datatype)]).collect(), false)
            }
            _ => Coverage::Unknown,
        }
    }

    /// A sentence that names the first malformed literal in this data range.
    pub(crate) fn malformation(&self) -> Option<String> {
        match self {
            Self::OneOf(members) => members.iter().find_map(|member| match member {
                Term::Literal(literal) => malformation(literal),
                _ => None,
            }),
            Self::Facets(_, facets) => facets.iter().find_map(|(_, bound)| malformation(bound)),
            _ => self.operands().iter().find_map(Self::malformation),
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
            Self::Name(datatype) => {
                Datatype::named(datatype).and_then(Datatype::size).is_none_or(|size| size >= u128::from(count))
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
