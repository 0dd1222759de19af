//! Replaces at-least restrictions by their function-free consequences.
//!
//! A *star* is an individual, some named neighbours of it, and the witnesses that its at-least
//! restrictions demand. A witness is fresh or is one of the other elements. Whatever follows from a
//! star without mentioning a witness is a DL clause. New unary and edge clauses hold for witnesses
//! too, so they feed back until nothing is new.
//!
//! [`saturate`] does this ahead of time, within a budget. What it leaves open, [`StarOracle`] does
//! on demand.

mod groups;
mod on_demand;
mod projection;
mod star_formula;
mod subsumption;
mod witness_rules;

pub use on_demand::StarOracle;
pub use star_formula::{Neighbour, Star};

use crate::logic::Theory;
use projection::Reach;
use subsumption::ClauseSet;
use witness_rules::WitnessRules;

/// Inference steps for one projection of one group.
const GROUP_BUDGET: u64 = 60_000;
/// Inference steps for a whole TBox, and `STEPS_PER_RESTRICTION` more for each at-least.
const TOTAL_BUDGET: u64 = 600_000;
const STEPS_PER_RESTRICTION: u64 = 300;

/// When at-least restrictions are saturated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Saturation {
    /// Ahead of time as far as the budget goes, and the rest on demand.
    #[default]
    AheadOfTime,
    /// Wholly on demand.
    OnDemand,
}

pub(crate) fn saturate(theory: &mut Theory, mode: Saturation) {
    theory.groups = groups::find(theory);
    let mut clauses = ClauseSet::new(std::mem::take(&mut theory.clauses));
    let closed = if mode == Saturation::AheadOfTime { close_groups(theory, &mut clauses) } else { None };
    let reaches = closed.unwrap_or_else(|| {
        clauses.forget_derived();
        theory.groups.iter().map(|_| None).collect()
    });
    theory.clauses = clauses.into_clauses();
    open_groups(theory, &reaches);
}

/// Projects the groups until no clause is new. Gives what the witnesses of each can be, or `None`
/// for a group that passed its budget; and `None` for all if the TBox passed its own.
fn close_groups(theory: &Theory, clauses: &mut ClauseSet) -> Option<Vec<Option<Reach>>> {
    let mut budget = TOTAL_BUDGET + STEPS_PER_RESTRICTION * theory.at_least.len() as u64;
    let mut rules = WitnessRules::new(theory, clauses.iter());
    let mut reaches = vec![Some(Reach::default()); theory.groups.len()];
    // For each group, how many of the rules its last projection knew.
    let mut known = vec![None; theory.groups.len()];
    loop {
        let before = rules.len();
        for (index, group) in theory.groups.iter().enumerate() {
            let Some(reach) = &reaches[index] else { continue };
            let seen = known[index].replace(rules.len());
            if seen.is_some_and(|seen| !(seen..rules.len()).any(|rule| reach.triggers(&rules[rule]))) {
                continue;
            }
            let mut steps = GROUP_BUDGET;
            let outcome = projection::project(theory, group, &rules, &mut steps);
            budget = budget.checked_sub(GROUP_BUDGET - steps)?;
            reaches[index] = outcome.map(|(consequences, reach)| {
                for clause in consequences {
                    if let Some(new) = clauses.insert(clause, &theory.roles) {
                        rules.add(new);
                    }
                }
                reach
            });
        }
        if rules.len() == before {
            return Some(reaches);
        }
    }
}

/// Opens the groups that were not projected, and those whose witnesses can lead to an open one.
fn open_groups(theory: &mut Theory, reaches: &[Option<Reach>]) {
    let mut pending: Vec<_> = (0..reaches.len()).filter(|&index| reaches[index].is_none()).collect();
    let mut closed: Vec<_> = reaches.iter().enumerate().filter_map(|(index, reach)| Some((index, reach.as_ref()?))).collect();
    while let Some(index) = pending.pop() {
        theory.groups[index].open = true;
        let guards = || theory.groups[index].at_least.iter().map(|&place| theory.at_least[place].guard);
        let leading = closed.extract_if(.., |(_, reach)| guards().any(|guard| reach.concepts.contains(&guard)));
        pending.extend(leading.map(|(other, _)| other));
    }
}
