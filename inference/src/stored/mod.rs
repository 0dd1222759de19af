//! How facts lie in a store, and how they are fetched from it.

pub mod encoding;
mod lookups;
mod ranges;
mod relations;
pub(crate) mod rows;
mod triples;
pub(crate) mod unstored;

pub(crate) use lookups::Lookups;
pub use relations::Relations;
pub(crate) use relations::{class_literal, needs_own_concept};
