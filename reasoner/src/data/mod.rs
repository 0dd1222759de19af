//! How a knowledge base lies in a store, and how the symbols of a theory map onto that.

pub(crate) mod encoding;
mod facts;
mod keyed_facts;
mod relations;
mod sources;
mod tbox;

pub(crate) use facts::Facts;
pub(crate) use keyed_facts::KeyedFacts;
pub(crate) use relations::{Relations, class_literal};
pub(crate) use sources::{Sources, unstored_id};
pub(crate) use tbox::{Note, Tbox};
