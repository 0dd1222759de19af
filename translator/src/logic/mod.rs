//! The function-free logic that a TBox becomes: symbols, DL clauses and the role box.

mod clause;
mod paths;
mod roles;
mod symbols;
mod theory;

pub use clause::{AtLeast, AtMost, Clause, Origin, Spoke};
pub use paths::PathAlgebra;
pub use roles::RoleBox;
pub use symbols::{Concept, ConceptKind, Lit, Role, RoleKind, Symbols, Values};
pub(crate) use symbols::{Node, NodeId};
pub use theory::{Gap, Group, PairConstraint, Signature, Theory};
