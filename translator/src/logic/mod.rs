//! The function-free logic that a TBox becomes: symbols, DL clauses and the role box.

mod clause;
mod paths;
mod roles;
mod symbols;
mod theory;

pub use clause::{AtLeast, AtMost, Clause, Origin, Spoke};
pub use paths::PathAlgebra;
pub use roles::RoleBox;
pub use symbols::{Concept, ConceptKind, Lit, Node, NodeId, Role, RoleKind, Symbols, Values};
pub use theory::{Additions, Gap, Group, PairConstraint, Signature, Theory};
