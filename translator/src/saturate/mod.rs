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
mod nominal_reach;
mod on_demand;
mod projection;
mod sights;
mod star;
mod star_formula;
mod subsumption;
mod value_star;
mod witness_rules;

pub use on_demand::StarOracle;
pub use star::{Neighbour, NominalLit, NominalTypes, Refutation, Star};
pub use value_star::{KnownValue, ValueRefutation, ValueStar};

use rustc_hash::FxHashSet;

use crate::logic::{Concept, Group, Theory};
use projection::Reach;
use subsumption::{ClauseSet, Insertion};
use witness_rules::WitnessRules;

/// The work allowed for one projection of one group, roughly in literals written.
const GROUP_BUDGET: u64 = 150_000;
/// The same for a whole TBox, and `BUDGET_PER_RESTRICTION` more for each at-least.
const TOTAL_BUDGET: u64 = 1_000_000;
const BUDGET_PER_RESTRICTION: u64 = 1_000;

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
    nominal_reach::find_groups(theory);
    for (role, gap) in std::mem::take(&mut theory.gaps_on_paths) {
        if theory.has_paths_through_witnesses(role) {
            theory.gaps.push(gap);
        }
    }
    // A projection knows neither nominals nor loops.
    let is_open = |group: &Group| {
        mode == Saturation::OnDemand
            || group.reaches_nominals
            || !(group.at_most.is_empty() || theory.counted_loops.is_empty())
    };
    let mut open: Vec<_> = theory.groups.iter().map(is_open).collect();
    let mut budget = TOTAL_BUDGET + BUDGET_PER_RESTRICTION * theory.at_least.len() as u64;
    // Clauses from a group that then stays open would only slow everything down, so start again.
    let clauses = loop {
        let mut pass = Pass::new(theory, &mut open);
        match pass.run(&mut budget) {
            Some(()) if !pass.has_leftovers => break pass.clauses.into_clauses(),
            Some(()) => {}
            None => open.fill(true),
        }
    };
    theory.clauses = clauses;
    theory.groups.iter_mut().zip(open).for_each(|(group, open)| group.open = open);
}

/// One attempt to project all the groups that are not open.
struct Pass<'a> {
    theory: &'a Theory,
    clauses: ClauseSet,
    rules: WitnessRules,
    open: &'a mut [bool],
    open_guards: FxHashSet<Concept>,
    /// For each group that was projected: what its witnesses can be, and how many rules there were.
    projected: Vec<Option<(Reach, usize)>>,
    has_leftovers: bool,
}

impl<'a> Pass<'a> {
    fn new(theory: &'a Theory, open: &'a mut [bool]) -> Self {
        let (clauses, rules) =
            (ClauseSet::new(theory.clauses.clone()), WitnessRules::new(theory, theory.clauses.iter()));
        let of_values = theory.value_groups.iter().flat_map(|group| &group.demands).map(|demand| demand.concept);
        let open_guards = (0..open.len())
            .filter(|&group| open[group])
            .flat_map(|group| guards(theory, group))
            .chain(of_values)
            .collect();
        Self { theory, clauses, rules, projected: vec![None; open.len()], open, open_guards, has_leftovers: false }
    }

    /// Goes on until no clause is new and no group opens; `None` if `budget` runs out first.
    fn run(&mut self, budget: &mut u64) -> Option<()> {
        // Groups with bounds come first: they are the ones that stay open, and open others.
        let mut order: Vec<_> = (0..self.open.len()).collect();
        order.sort_by_key(|&group| self.theory.groups[group].at_most.is_empty());
        loop {
            let before = (self.rules.len(), self.open_guards.len());
            order.retain(|&group| !self.open[group]);
            order.iter().try_for_each(|&group| self.update(group, budget))?;
            if before == (self.rules.len(), self.open_guards.len()) {
                return Some(());
            }
        }
    }

    /// A group opens when it passes its budget, or when its witnesses can lead to an open one.
    fn update(&mut self, group: usize, budget: &mut u64) -> Option<()> {
        let (earlier, known) = (self.projected[group].take(), self.rules.len());
        let had_clauses = earlier.is_some();
        let outcome = match earlier {
            Some((reach, seen)) if !(seen..known).any(|rule| reach.triggers(&self.rules[rule])) => {
                *budget = budget.checked_sub((known - seen) as u64 / 4)?;
                (reach.concepts.is_disjoint(&self.open_guards)).then(|| (Vec::new(), reach))
            }
            _ => {
                let mut steps = GROUP_BUDGET;
                let outcome = projection::project(
                    self.theory,
                    &self.theory.groups[group],
                    &self.rules,
                    &self.open_guards,
                    &mut steps,
                );
                *budget = budget.checked_sub(GROUP_BUDGET - steps)?;
                outcome
            }
        };
        let Some((consequences, reach)) = outcome else {
            self.open[group] = true;
            self.open_guards.extend(guards(self.theory, group));
            self.has_leftovers |= had_clauses;
            return Some(());
        };
        for clause in consequences {
            match self.clauses.insert(clause, &self.theory.roles, budget) {
                Insertion::New(new) => self.rules.add(new),
                Insertion::Redundant => {}
                Insertion::OverBudget => return None,
            }
        }
        self.projected[group] = Some((reach, known));
        Some(())
    }
}

fn guards(theory: &Theory, group: usize) -> impl Iterator<Item = Concept> {
    theory.groups[group].at_least.iter().map(|&place| theory.at_least[place].guard)
}
