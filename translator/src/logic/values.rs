//! What a theory says of data values, beyond its clauses.

use std::sync::Arc;

use dlog_values::Regions;
use rustc_hash::FxHashMap;

use super::{Concept, Role};
use crate::owl::{Literal, Name};

/// The restrictions on a family of data properties, where clauses cannot say all that they mean together.
#[derive(Clone, Debug)]
pub struct ValueGroup {
    /// `concept ⊑ ≥count role.range`
    pub demands: Vec<ValueRestriction>,
    /// `≥count role.range ⊑ concept`
    pub tests: Vec<ValueRestriction>,
    /// The roles of the properties, sorted.
    pub roles: Vec<Role>,
    /// By role: itself, and those above it.
    pub superroles: FxHashMap<Role, Vec<Role>>,
    /// The pairs of roles that share no value.
    pub disjoint: Vec<[Role; 2]>,
    /// All values, cut by the ranges of the restrictions.
    pub regions: Arc<Regions>,
    /// Whether a key compares the values of different individuals.
    pub is_keyed: bool,
}

/// `≥count role.range`, and the concept that stands for it.
#[derive(Clone, Copy, Debug)]
pub struct ValueRestriction {
    /// The concept.
    pub concept: Concept,
    /// One or more.
    pub count: u32,
    /// The role of a data property.
    pub role: Role,
    /// A place among the ranges that made the group's regions.
    pub range: usize,
}

/// A value that the members of a concept may be entailed to have. Those of a [`ValueGroup`] are not listed so.
#[derive(Clone, Debug)]
pub struct ImpliedValue {
    /// The concept.
    pub guard: Concept,
    /// The data property.
    pub property: Name,
    /// In its canonical spelling.
    pub value: Literal,
    /// Whether every member has it.
    pub is_certain: bool,
}

impl ValueGroup {
    /// A key can run out of the values of a region up to this size, so each is tried.
    pub const MAX_KEY_VALUES: u64 = 256;
}
