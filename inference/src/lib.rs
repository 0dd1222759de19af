//! Inference: a TBox and a snapshot of facts go in, and verdicts come out. This serves `dlog-reasoner`, and is no part
//! of the supported API.
//!
//! [`Premises`] pairs a TBox with the relations of a store. Opened on a snapshot, it gives an [`Engine`], which answers
//! queries, checks consistency, classifies and finds proofs.
//!
//! From the bottom up: [`stored`] says how facts lie in a store, and `extensions` what the store has for each symbol of
//! a theory. `resolution` runs the compiled program, and `search` looks for counter-models. `query`, `consistency`,
//! `classification` and `explanation` use those two.
//!
//! Open groups need a `model` of all the facts. `building` makes one, `revision` keeps the stored one in step with
//! writes, and `bounds` lets the store answer from it.

mod applied_theory;
mod bounds;
mod building;
mod changes;
mod classification;
mod clause_index;
mod consistency;
mod doubts;
mod engine;
mod equality;
mod error;
mod explanation;
mod extensions;
mod ground;
mod memo;
mod model;
mod narrowing;
mod premises;
mod query;
mod resolution;
mod revision;
mod search;
pub mod stored;
mod strategy;
#[cfg(test)]
mod tests;
mod translation;

pub use changes::Delta;
pub use classification::{
    Classification, Classifier, Difference, Hierarchy, Placed, Progress, Taxonomy, TaxonomyNode, Verdict,
};
pub use consistency::Conflict;
pub use doubts::summarised;
pub use engine::Engine;
pub use equality::{Regrouping, keep_up_equality};
pub use error::{Error, Result};
pub use explanation::{ProofRule, ProofStep, Refutation, Support};
pub use memo::{Memo, lock};
pub use model::{ModelSummary, ModelUpdate, remove_model};
pub use premises::{DataProfile, Premises, Tbox, Translate};
pub use query::{Argument, Atom, Findings, Planned, Query, Restriction, RolledUp, Scope};
pub use revision::Revision;
pub use strategy::{Effort, Settled, Strategy};
pub use translation::Translation;
