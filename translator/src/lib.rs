//! Documents to axioms, axioms to DL clauses, and clauses to a resolution program.
//!
//! [`read`] streams a [`Document`], [`translate`] turns its axioms into a [`logic::Theory`], and
//! [`compile::compile`] turns that into a program. No individual is looked at, and nothing here
//! knows of databases or HTTP.
//!
//! This crate serves `dlog-reasoner`, which is the supported Rust API.

pub mod compile;
mod equality;
mod kinds;
mod locality;
pub mod logic;
mod normalise;
pub mod owl;
mod read;
mod relevance;
mod rendering;
pub mod sat;
mod saturate;
#[cfg(test)]
mod tests;
mod upper_bound;
mod write;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

pub use kinds::{PropertyKind, PropertyKinds};
pub use locality::Modules;
pub use normalise::{composite_properties, normalise};
use owl::{Axiom, Expression, Name, Term};
pub use read::{
    Batch, CsvOptions, Document, DocumentLimits, MAX_NESTING, ReadError, Relation, Statement, class_expression, dig,
    quoted_length, r2rml, read, sheet, unquoted, verbatim,
};
pub use relevance::{Relevance, Relevant};
pub use saturate::{
    KnownValue, Neighbour, NominalLit, NominalTypes, Refutation, Saturation, Star, StarOracle, ValueRefutation,
    ValueStar,
};
pub use upper_bound::upper_bound;
pub use write::{FunctionalWriter, RdfFormat, RdfWriter};

/// What a warning says of a SWRL rule that queries cannot use.
pub const UNUSED_RULE: &str = "is not used by queries";

/// What translation has to know of the facts and the query. No fact is in it, but for the `denials`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hints {
    /// The class expressions that facts put individuals in, other than names and their complements.
    pub asserted: Vec<Expression>,
    /// The class expressions that a query asks for.
    pub asked: Vec<Expression>,
    /// The class expressions that a query supposes to have no instance.
    pub empty: Vec<Expression>,
    /// The axioms that a question supposes.
    pub supposed: Vec<Axiom>,
    /// The properties that facts link individuals by.
    pub linking: BTreeSet<Name>,
    /// The properties that facts give literals, with the datatypes of those.
    pub datatypes: BTreeMap<Name, BTreeSet<Name>>,
    /// The properties that may have a malformed literal.
    pub suspect: BTreeSet<Name>,
    /// The classes that facts say someone is not in.
    pub negated: BTreeSet<Name>,
    /// The properties of negative assertions.
    pub denied: BTreeSet<Name>,
    /// All negative assertions on [composite properties](composite_properties), by property, unless they are too many.
    pub denials: BTreeMap<Name, Vec<[Term; 2]>>,
    /// The properties that may link a blank node.
    pub blank_properties: BTreeSet<Name>,
    /// Whether two names may be one individual.
    pub no_unique_names: bool,
    /// Whether a question supposes individuals that may be the same as others.
    pub asks_equality: bool,
}

/// The function-free form of a TBox. Origins in it are places in `axioms`.
pub fn translate(axioms: &[Axiom], hints: &Hints, saturation: Saturation) -> logic::Theory {
    let mut axioms = Cow::Borrowed(axioms);
    if !hints.supposed.is_empty() {
        axioms.to_mut().extend_from_slice(&hints.supposed);
    }
    let mut theory =
        normalise::normalise_for(normalise::Purpose::Queries, &axioms, hints, PropertyKinds::new(&axioms, hints));
    saturate::saturate(&mut theory, saturation);
    equality::add_if_needed(&mut theory, hints);
    theory
}
