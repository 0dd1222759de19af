//! Ground goal optimisation (section 4.6): a call with bound arguments ends at its first proof.

use super::Draft;

/// Every call of a predicate with rules is ground (Proposition 9, with a bound head), so each has
/// only its deterministic variant. Without this pass a call goes on to try every proof.
pub(super) fn add_cuts(draft: &mut Draft<'_>) {
    for pred in draft.program.preds() {
        draft.program[pred].cuts = draft.options.ground_optim;
    }
}
