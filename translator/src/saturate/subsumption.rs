//! A set of DL clauses that takes in no clause which it already implies by subsumption.

use rustc_hash::FxHashMap;

use crate::logic::{Clause, Lit, RoleBox, Spoke};

pub(super) struct ClauseSet {
    clauses: Vec<Clause>,
    given: usize,
    /// Each clause, under one of its class literals. A clause that subsumes has no other ones.
    by_lit: FxHashMap<Option<Lit>, Vec<usize>>,
}

pub(super) enum Insertion<'a> {
    New(&'a Clause),
    Redundant,
    OverBudget,
}

impl ClauseSet {
    pub fn new(given: Vec<Clause>) -> Self {
        let mut this = Self { clauses: Vec::new(), given: given.len(), by_lit: FxHashMap::default() };
        for clause in given {
            this.push(clause);
        }
        this
    }

    fn push(&mut self, clause: Clause) {
        let rarest = clause.lits().min_by_key(|&lit| self.by_lit.get(&Some(lit)).map_or(0, Vec::len));
        self.by_lit.entry(rarest).or_default().push(self.clauses.len());
        self.clauses.push(clause);
    }

    fn candidates(&self, clause: &Clause) -> impl Iterator<Item = &Vec<usize>> {
        clause.lits().map(Some).chain([None]).filter_map(|key| self.by_lit.get(&key))
    }

    fn subsumers(&self, clause: &Clause) -> impl Iterator<Item = usize> {
        self.candidates(clause).flatten().copied().filter(move |&index| subsumes(&self.clauses[index], clause))
    }

    /// Adds a derived clause, and pays for that from `budget`.
    pub fn insert(&mut self, clause: Clause, roles: &RoleBox, budget: &mut u64) -> Insertion<'_> {
        let cost = self.candidates(&clause).map(Vec::len).sum::<usize>() as u64 / 4;
        let Some(left) = budget.checked_sub(cost) else { return Insertion::OverBudget };
        *budget = left;
        let by_hierarchy = |spoke: &Spoke| {
            spoke.concludes.iter().any(|&sup| spoke.requires.iter().any(|&sub| roles.includes(sup, sub)))
        };
        if clause.spokes.iter().any(by_hierarchy) || self.subsumers(&clause).next().is_some() {
            return Insertion::Redundant;
        }
        self.push(clause);
        Insertion::New(&self.clauses[self.clauses.len() - 1])
    }

    /// The clauses, without the derived ones that a later one subsumes.
    pub fn into_clauses(self) -> Vec<Clause> {
        let is_needed =
            |index: usize| index < self.given || !self.subsumers(&self.clauses[index]).any(|other| other > index);
        let needed: Vec<_> = (0..self.clauses.len()).map(is_needed).collect();
        self.clauses.into_iter().zip(needed).filter_map(|(clause, needed)| needed.then_some(clause)).collect()
    }
}

/// For sorted slices.
pub(super) fn is_subset<T: Ord>(small: &[T], large: &[T]) -> bool {
    let mut large = large.iter();
    small.len() <= large.len() && small.iter().all(|wanted| large.find(|item| *item >= wanted) == Some(wanted))
}

fn subsumes(general: &Clause, special: &Clause) -> bool {
    let in_place = |general: &Clause| {
        is_subset(&general.centre, &special.centre) && embeds(&general.spokes, &special.spokes, &mut Vec::new())
    };
    in_place(general)
        || match general.spokes.as_slice() {
            [] => special.spokes.iter().any(|spoke| is_subset(&general.centre, &spoke.classes)),
            [spoke] => {
                is_subset(&spoke.classes, &special.centre)
                    && general.flipped().is_some_and(|flipped| in_place(&flipped))
            }
            _ => false,
        }
}

/// Whether each of `spokes` is part of a different one of `targets`.
fn embeds(spokes: &[Spoke], targets: &[Spoke], taken: &mut Vec<usize>) -> bool {
    let Some((spoke, rest)) = spokes.split_first() else { return true };
    spokes.len() + taken.len() <= targets.len()
        && targets.iter().enumerate().any(|(place, target)| {
            let fits = is_subset(&spoke.requires, &target.requires)
                && is_subset(&spoke.concludes, &target.concludes)
                && is_subset(&spoke.classes, &target.classes);
            if !fits || taken.contains(&place) {
                return false;
            }
            taken.push(place);
            let rest_embeds = embeds(rest, targets, taken);
            taken.pop();
            rest_embeds
        })
}
