//! Runs a compiled program.
//!
//! `views` turns the predicates that need no case analysis into expressions for the store. `link` turns the rules of
//! the rest into steps, and `prover` runs those.

mod link;
mod prover;
mod views;

pub(crate) use prover::{Attempt, GroundGoal, Prover};
pub(crate) use views::Views;
