//! Runs a compiled program.
//!
//! `views` turns the predicates that need no case analysis into expressions for the store, by
//! `unfolding` and `recursion`. `link` turns the rules of the rest into steps, and `engine` runs those.

mod engine;
mod link;
mod recursion;
mod unfolding;
mod views;
mod waiting;

pub(crate) use engine::{Goal, Prover};
pub(crate) use views::Views;
