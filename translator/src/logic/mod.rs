//! The function-free logic that a TBox becomes: symbols, DL clauses and the role box.

mod clause;
mod paths;
mod roles;
mod rule;
mod symbols;
mod theory;
mod values;

pub use clause::{AtLeast, AtMost, Clause, Origin, Spoke};
pub use paths::PathAlgebra;
pub(crate) use roles::Shape;
pub use roles::{Chain, RoleBox};
pub use rule::{Conclusion, Condition, Operand, Rule, Variable};
pub use symbols::{Concept, ConceptKind, Lit, Node, NodeId, Role, RoleKind, Symbols, Values};
pub use theory::{Additions, Gap, Group, Needs, PairConstraint, Signature, Theory};
pub use values::{ImpliedValue, ValueGroup, ValueRestriction};
