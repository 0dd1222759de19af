//! Inference: a TBox and a snapshot of facts go in, and verdicts come out. This serves `dlog-reasoner`, and is no part
//! of the supported API.
//!
//! [`Premises`] pairs a TBox with the relations of a store. Opened on a snapshot, it gives an [`Engine`], which answers
//! queries, checks consistency, classifies and finds proofs.
//!
//! From the bottom up: [`stored`] says how facts lie in a store, and `extensions` what the store has for each symbol of
//! a theory. `resolution` runs the compiled program, and `search` looks for models. `query`, `consistency`,
//! `classification` and `explanation` use those two.

mod applied_theory;
mod classification;
mod clause_index;
mod consistency;
mod doubts;
mod engine;
mod error;
mod explanation;
mod extensions;
mod memo;
mod premises;
mod query;
mod resolution;
mod search;
pub mod stored;
mod strategy;
#[cfg(test)]
mod tests;
mod translation;

pub use classification::{Hierarchy, Placed, Taxonomy, TaxonomyNode, Verdict};
pub use consistency::{Conflict, Delta};
pub use doubts::summarised;
pub use engine::Engine;
pub use error::{Error, Result};
pub use explanation::{ProofRule, ProofStep, Refutation, Support};
pub use memo::{Memo, lock};
pub use premises::{DataProfile, Premises, Tbox, Translate};
pub use query::{Argument, Atom, Findings, Query, RolledUp, Scope};
pub use strategy::{Effort, Strategy};
pub use translation::Translation;
