//! Statements to documents.

mod functional;
mod rdf;

pub use functional::FunctionalWriter;
pub use rdf::{RdfFormat, RdfWriter};
