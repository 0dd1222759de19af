//! The instances that a search has met, in a SAT solver.

use dlog_abox_store::Id;
use dlog_translator::sat::{Counter, Sat, SatLit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{Interpretation, Value};
use super::{Atom, Instance, Item, Literal};
use crate::Result;
use crate::data::Facts;

pub(super) struct Solver {
    sat: Sat,
    variables: FxHashMap<Atom, SatLit>,
    clauses: FxHashSet<Vec<Literal>>,
    counters: FxHashMap<(Item, Id), Tally>,
    /// When a refutation has to be explained: each instance, with the assumption that enables it.
    recorded: Vec<(SatLit, Instance)>,
}

/// A counter, the members that it has so far, and its place in `recorded`.
type Tally = (Counter, FxHashSet<Vec<Atom>>, usize);

impl Solver {
    pub fn new(interpretation: &Interpretation<'_>) -> Self {
        Self {
            sat: Sat::new(&interpretation.stop),
            variables: FxHashMap::default(),
            clauses: FxHashSet::default(),
            counters: FxHashMap::default(),
            recorded: Vec::new(),
        }
    }

    /// The value of `atom` in the last solution.
    pub fn suggestion(&self, atom: Atom) -> Option<bool> {
        self.sat.value(*self.variables.get(&atom)?)
    }

    /// Left to choose, the solver keeps an atom as the interpretation has it.
    pub fn literal(
        &mut self,
        (atom, sign): Literal,
        interpretation: &Interpretation<'_>,
        facts: &mut Facts<'_>,
    ) -> Result<SatLit> {
        if let Some(&known) = self.variables.get(&atom) {
            return Ok(known ^ !sign);
        }
        let value = interpretation.value(atom, facts)?;
        let variable = self.sat.variable(value.truth() == Some(true));
        if let Value::Fixed(truth) = value {
            self.sat.add([variable ^ !truth]);
        }
        self.variables.insert(atom, variable);
        Ok(variable ^ !sign)
    }

    pub fn add(
        &mut self,
        instance: Instance,
        interpretation: &Interpretation<'_>,
        facts: &mut Facts<'_>,
    ) -> Result<()> {
        let key = (instance.item, instance.centre);
        let is_known = if instance.bound.is_some() {
            self.counters.contains_key(&key)
        } else {
            !self.clauses.insert(instance.literals.clone())
        };
        if !is_known {
            let mut literals = instance
                .literals
                .iter()
                .map(|&literal| self.literal(literal, interpretation, facts))
                .collect::<Result<Vec<_>>>()?;
            let place = self.recorded.len();
            if interpretation.doubts_all {
                let enabled = self.sat.variable(false);
                literals.push(!enabled);
                let bound =
                    instance.bound.as_ref().map(|bound| super::Bound { limit: bound.limit, members: Vec::new() });
                self.recorded.push((enabled, Instance { bound, ..instance.clone() }));
            }
            match &instance.bound {
                None => self.sat.add(literals),
                Some(bound) => {
                    _ = self.counters.insert(key, (Counter::new(literals, bound.limit), FxHashSet::default(), place))
                }
            }
        }
        let (Some(bound), Some((mut counter, mut counted, place))) = (instance.bound, self.counters.remove(&key))
        else {
            return Ok(());
        };
        // The first members are those that forced the issue. A hub has too many to add all.
        let mut room = 4 * bound.limit + 64;
        for member in bound.members {
            if room == 0 || !counted.insert(member.clone()) {
                continue;
            }
            room -= 1;
            let input = self.sat.variable(false);
            let conditions = member
                .iter()
                .map(|&atom| self.literal((atom, false), interpretation, facts))
                .collect::<Result<Vec<_>>>()?;
            self.sat.add(conditions.into_iter().chain([input]));
            counter.count(&mut self.sat, input);
            self.recorded
                .get_mut(place)
                .and_then(|(_, recorded)| recorded.bound.as_mut())
                .into_iter()
                .for_each(|bound| bound.members.push(member.clone()));
        }
        self.counters.insert(key, (counter, counted, place));
        Ok(())
    }

    pub fn assert(&mut self, literal: SatLit) {
        self.sat.add([literal]);
    }

    pub fn is_satisfiable(&mut self) -> Result<bool> {
        Ok(self.sat.solve(&self.assumptions())?)
    }

    fn assumptions(&self) -> Vec<SatLit> {
        self.recorded.iter().map(|&(enabled, _)| enabled).collect()
    }

    /// The recorded instances that the last refutation rests on.
    pub fn into_core(self) -> Vec<Instance> {
        let core: FxHashSet<_> = self.sat.core(&self.assumptions()).into_iter().collect();
        self.recorded.into_iter().filter(|(enabled, _)| core.contains(enabled)).map(|(_, instance)| instance).collect()
    }
}
