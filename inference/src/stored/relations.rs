//! The relations of a store, by what they mean.

use std::sync::Arc;

use dlog_abox_store::{Catalog, Pairs, Predicate, Set};
use dlog_translator::owl::vocabulary::{NOTHING, THING};
use dlog_translator::owl::{Expression, Name};
use dlog_translator::{PropertyKind, PropertyKinds};
use indexmap::IndexMap;

use super::encoding::{Key, from_json};
use crate::Result;

/// The relations that have facts, by their keys.
#[derive(Clone, Debug, Default)]
pub struct Relations(Arc<IndexMap<Key, Predicate>>);

impl Relations {
    /// Those in `catalog`.
    pub fn new(catalog: &Catalog) -> Result<Self> {
        catalog
            .predicates
            .iter()
            .map(|predicate| Ok((from_json(&predicate.key)?, predicate.clone())))
            .collect::<Result<_>>()
            .map(|relations| Self(Arc::new(relations)))
    }

    /// The same, but for the index of values, which has none of those in mapped tables.
    pub(crate) fn without_places(&self) -> Self {
        let others = self.0.iter().filter(|(key, _)| !matches!(key, Key::Places(_)));
        Self(Arc::new(others.map(|(key, predicate)| (key.clone(), predicate.clone())).collect()))
    }

    /// Each relation, with its key.
    pub fn iter(&self) -> impl Iterator<Item = (&Key, &Predicate)> {
        self.0.iter()
    }

    pub(crate) fn get(&self, key: &Key) -> Option<&Predicate> {
        self.0.get(key)
    }

    /// How many facts the user has stored.
    pub fn facts(&self) -> u64 {
        self.iter().filter(|(key, _)| !key.is_derived()).map(|(_, predicate)| predicate.facts).sum()
    }

    /// The subjects of a relation.
    pub fn set(&self, key: &Key) -> Set {
        self.0.get(key).map_or_else(Set::empty, Set::stored)
    }

    /// The rows of a relation.
    pub fn pairs(&self, key: &Key) -> Pairs {
        self.0.get(key).map_or_else(Pairs::empty, Pairs::stored)
    }

    /// The individuals asserted to be in the class `name`, or in its complement.
    pub(crate) fn members(&self, name: &str, positive: bool) -> Set {
        let class = Expression::Name(name.to_owned());
        self.set(&Key::Member(if positive { class } else { !class }))
    }

    /// The literals of `property` and its subproperties, with their datatypes.
    pub fn values<'a>(
        &'a self,
        kinds: &'a PropertyKinds,
        property: &'a str,
    ) -> impl Iterator<Item = (&'a Name, Pairs)> {
        self.iter().filter_map(move |(key, predicate)| match key {
            Key::Value(sub, datatype) if kinds.includes(property, sub) => Some((datatype, Pairs::stored(predicate))),
            _ => None,
        })
    }

    /// The values of `property` and its subproperties, each in its canonical spelling.
    pub(crate) fn canonical_values(&self, kinds: &PropertyKinds, property: &str) -> Pairs {
        Pairs::union(self.values(kinds, property).map(|(datatype, values)| self.canonical(Some(datatype), values)))
    }

    /// The stored literals of `datatype` that are malformed.
    pub(crate) fn malformed(&self, datatype: &Name) -> Set {
        self.set(&Key::Malformed(datatype.clone()))
    }

    /// `values`, which are of `datatype`, without the stored literals that are malformed.
    pub(crate) fn well_formed(&self, datatype: &Name, values: Pairs) -> Pairs {
        let malformed = self.malformed(datatype);
        if malformed.is_empty() {
            return values;
        }
        let literals = Set::everything(Set::at_least(1, values.inverse()));
        values.ending_in(literals.without(malformed))
    }

    /// The links between individuals by `property` and its subproperties, whatever their kinds.
    pub(crate) fn links(&self, kinds: &PropertyKinds, property: &str) -> Pairs {
        let below = self.iter().filter(|(key, _)| matches!(key, Key::Link(sub) if kinds.includes(property, sub)));
        Pairs::union(below.map(|(_, predicate)| Pairs::stored(predicate)))
    }

    /// `values` with each literal in its canonical spelling, so that equal values have one id. They are
    /// all of `datatype`, if that is given.
    pub(crate) fn canonical(&self, datatype: Option<&Name>, values: Pairs) -> Pairs {
        let applies = |key: &Key| match key {
            Key::Canonical => datatype.is_none_or(|datatype| self.get(&Key::Respelled(datatype.clone())).is_some()),
            Key::MappedCanonical(its) => datatype.is_none_or(|datatype| datatype == its),
            _ => false,
        };
        let spellings =
            Pairs::union(self.iter().filter(|(key, _)| applies(key)).map(|(_, found)| Pairs::stored(found)));
        if spellings.is_empty() {
            return values;
        }
        let as_written =
            Set::everything(Set::at_least(1, values.inverse())).without(Set::at_least(1, spellings.clone()));
        Pairs::union([values.clone().then(spellings), values.ending_in(as_written)])
    }

    /// Every individual. An annotation makes none, and neither does an undeclared property that is
    /// used on a class, a property or an ontology.
    pub(crate) fn individuals(&self, kinds: &PropertyKinds) -> Set {
        let (mut certain, mut undeclared) = (Vec::new(), Vec::new());
        for (key, predicate) in self.iter() {
            let pairs = Pairs::stored(predicate);
            let (property, links_individuals) = match key {
                Key::Member(_) | Key::Mentioned => (None, false),
                Key::Link(property) => (Some(property), true),
                Key::Value(property, _) => (Some(property), false),
                Key::NoLink(property) => (None, kinds.kind(property) == Some(PropertyKind::Object)),
                _ => continue,
            };
            let vocabulary = || self.set(&Key::Vocabulary);
            match property.map(|property| kinds.kind(property)) {
                Some(Some(PropertyKind::Annotation)) => {}
                Some(None) => {
                    let from_individual = Set::everything(Set::stored(predicate)).without(vocabulary());
                    if links_individuals {
                        certain.push(Set::at_least(1, pairs.inverse().ending_in(from_individual)));
                    }
                    undeclared.push(Set::stored(predicate));
                }
                _ => {
                    certain.push(Set::stored(predicate));
                    if links_individuals {
                        certain.push(Set::at_least(1, pairs.inverse()));
                    }
                }
            }
        }
        Set::union(certain.into_iter().chain([Set::union(undeclared).without(self.set(&Key::Vocabulary))]))
    }
}

/// The class and sign, if `class` is one of the user's classes or the complement of one.
pub(crate) fn class_literal(class: &Expression) -> Option<(&Name, bool)> {
    let (inner, positive) = if let Expression::Not(inner) = class { (&**inner, false) } else { (class, true) };
    match inner {
        Expression::Name(name) if name != THING && name != NOTHING => Some((name, positive)),
        _ => None,
    }
}

/// Whether `class` is more than a name, the complement of one, or `⊤`.
pub(crate) fn needs_own_concept(class: &Expression) -> bool {
    !class.is_thing() && class_literal(class).is_none()
}
