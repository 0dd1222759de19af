//! Documents to axioms, axioms to DL clauses, and clauses to a resolution program.
//!
//! [`read`] streams a [`Document`], [`translate`] turns its axioms into a [`logic::Theory`], and
//! [`compile::compile`] turns that into a program. No individual is looked at, and nothing here
//! knows of databases or HTTP.
//!
//! This crate serves `dlog-reasoner`, which is the supported Rust API.

pub mod compile;
mod kinds;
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

use std::collections::{BTreeMap, BTreeSet};

pub use kinds::{PropertyKind, PropertyKinds};
use owl::{Axiom, Expression, Name};
pub use read::{
    Batch, Document, DocumentLimits, MAX_NESTING, ReadError, Relation, Statement, class_expression, dig, r2rml, read,
    verbatim,
};
pub use relevance::{Relevance, Relevant};
pub use saturate::{Neighbour, Saturation, Star, StarOracle};
pub use upper_bound::upper_bound;
pub use write::{RdfFormat, RdfWriter};

/// What a warning says of a SWRL rule.
pub const UNUSED_RULE: &str = "is not used: rules are outside SHIQ, and only `dlog rules` runs them";

/// What translation has to know of the facts and the query. No individual is in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hints {
    /// The class expressions that facts put individuals in, other than names and their complements.
    pub asserted: Vec<Expression>,
    /// The class expressions that a query asks for.
    pub asked: Vec<Expression>,
    /// The class expressions that a query supposes to have no instance.
    pub empty: Vec<Expression>,
    /// The properties that facts link individuals by.
    pub linking: BTreeSet<Name>,
    /// The properties that facts give literals, with the datatypes of those.
    pub datatypes: BTreeMap<Name, BTreeSet<Name>>,
    /// The properties that may have a malformed literal.
    pub suspect: BTreeSet<Name>,
    /// The properties of negative assertions.
    pub denied: BTreeSet<Name>,
    /// Whether facts mention blank nodes.
    pub has_blank_nodes: bool,
}

/// The function-free form of a TBox. Origins in it are places in `axioms`.
pub fn translate(axioms: &[Axiom], hints: &Hints, saturation: Saturation) -> logic::Theory {
    let mut theory = normalise::normalise(axioms, hints);
    saturate::saturate(&mut theory, saturation);
    theory
}
