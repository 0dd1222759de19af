//! DL clauses to a resolution program, as in sections 3.5 to 4.9 of the DLog paper (Lukácsy and
//! Szeredi, 2009). The entry point is [`compile`].

mod call_graph;
mod classification;
mod contrapositives;
mod decomposition;
mod filtering;
mod formula;
mod ground_goals;
mod indexing;
mod listing;
mod options;
mod ordering;
mod program;
mod representatives;
mod supersets;
#[cfg(test)]
mod tests;
mod unfolding;

pub use formula::Var;
pub use listing::listing;
pub use options::{CompileOptions, Contrapositives, OrphanPlacement};
pub use program::{Access, Class, Goal, Pred, Predicate, Program, Projection, Rule, Symbol};

use crate::logic::{Signature, Theory};
use formula::Formula;

/// What the passes work on: first the formulas, and from `contrapositives` on, the program.
struct Draft<'a> {
    theory: &'a Theory,
    options: CompileOptions,
    formulas: Vec<Formula>,
    program: Program,
}

const PASSES: [fn(&mut Draft<'_>); 10] = [
    representatives::choose,
    unfolding::unfold,
    contrapositives::generate,
    filtering::filter,
    classification::classify,
    ordering::order,
    decomposition::decompose,
    indexing::choose_access,
    ground_goals::add_cuts,
    supersets::label,
];

/// The program for `theory`, on data with this `signature`.
pub fn compile(theory: &Theory, signature: &Signature, options: CompileOptions) -> Program {
    let mut draft =
        Draft { theory, options, formulas: formula::of_theory(theory), program: Program::new(theory, signature) };
    PASSES.iter().for_each(|pass| pass(&mut draft));
    draft.program.formulas = draft.formulas;
    draft.program
}
