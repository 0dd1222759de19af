//! What one ground clause demands of a model that only grows.

use crate::model::Truth;

pub(super) enum Verdict<A> {
    Satisfied,
    /// This atom has to become this true.
    Forces(A, Truth),
    /// One of these atoms has to be supposed.
    Choice(Vec<A>),
    /// Only making an atom false can satisfy it.
    Violated,
}

/// The verdict on a clause whose `literals` are atoms with their signs. `truth` gives `None` for an atom that cannot be
/// true. Any conditions that are not among the literals hold, and are `given` this truth.
///
/// ```text
/// A₁ … Aₙ    ¬A₁ ∨ … ∨ ¬Aₙ ∨ B
/// ────────────────────────────   and B is certain if all the Aᵢ are
///              B
/// ```
pub(super) fn judge<A: Copy>(
    literals: impl Iterator<Item = (A, bool)> + Clone,
    given: Truth,
    truth: impl Fn(A) -> Option<Truth>,
) -> Verdict<A> {
    let mut conditions = given;
    for (atom, _) in literals.clone().filter(|&(_, sign)| !sign) {
        conditions = conditions.min(truth(atom).unwrap_or(Truth::False));
        if conditions == Truth::False {
            return Verdict::Satisfied;
        }
    }
    let conclusions = literals.filter(|&(_, sign)| sign).filter_map(|(atom, _)| Some((atom, truth(atom)?)));
    let mut first_two = conclusions.clone();
    match (first_two.next(), first_two.next()) {
        (None, _) => Verdict::Violated,
        (Some((only, its)), None) if its < conditions => Verdict::Forces(only, conditions),
        _ if conclusions.clone().any(|(_, its)| its != Truth::False) => Verdict::Satisfied,
        _ => Verdict::Choice(conclusions.map(|(atom, _)| atom).collect()),
    }
}
