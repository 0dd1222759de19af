//! The relations of a store, as the triples that were stated.

use dlog_abox_store::{Pairs, Predicate, Set};
use dlog_translator::owl::vocabulary::{NAMED_INDIVIDUAL, THING};
use dlog_translator::owl::{Expression, Name};

use super::Relations;
use super::encoding::Key;

impl Relations {
    /// The relations of verbatim triples.
    pub fn verbatim(&self) -> impl Iterator<Item = (&Key, &Predicate)> {
        self.iter().filter(|(key, _)| matches!(key, Key::Verbatim(_)))
    }

    /// What verbatim triples put in `class`.
    pub(crate) fn verbatim_members(&self, class: &str) -> Set {
        self.set(&Key::Member(Expression::Name(class.to_owned())).verbatim())
    }

    /// The verbatim triples of `property` that have no literal.
    pub fn verbatim_links(&self, property: &str) -> Pairs {
        self.pairs(&Key::Link(property.to_owned()).verbatim())
    }

    /// Those that have one, by its datatype.
    pub(crate) fn verbatim_values<'a>(&'a self, property: &'a str) -> impl Iterator<Item = (&'a Name, Pairs)> {
        self.verbatim().filter_map(move |(key, predicate)| match key.form() {
            Key::Value(own, datatype) if own == property => Some((datatype, Pairs::stored(predicate))),
            _ => None,
        })
    }

    /// What is stated to have the type `class`.
    pub fn stated_members(&self, class: &str) -> Set {
        let as_facts = match class {
            THING => Set::empty(),
            // A mapped table has no verbatim triples.
            NAMED_INDIVIDUAL => self.members(THING, true).without(self.verbatim_members(THING)),
            _ => self.members(class, true),
        };
        Set::union([as_facts, self.verbatim_members(class)])
    }
}
