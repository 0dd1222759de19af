//! The instances that a search has met, in a SAT solver.

use dlog_abox_store::Id;
use dlog_translator::sat::{Counter, Sat, SatLit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpretation::{Interpretation, Value};
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{Bound, GroundAtom, GroundLiteral, Instance};
use crate::stored::Lookups;

pub(super) struct Solver {
    sat: Sat,
    variables: FxHashMap<GroundAtom, SatLit>,
    clauses: FxHashSet<Vec<GroundLiteral>>,
    /// By bound and centre.
    tallies: FxHashMap<(Item, Id), Tally>,
    /// Kept only when a refutation has to be explained.
    recorded: Vec<Recorded>,
}

struct Tally {
    counter: Counter,
    members: FxHashSet<Vec<GroundAtom>>,
    /// Its place in `recorded`.
    record: usize,
}

struct Recorded {
    instance: Instance,
    /// The assumption that puts it in force.
    enabled: SatLit,
}

impl Solver {
    pub fn new(interpretation: &Interpretation<'_>) -> Self {
        Self {
            sat: Sat::new(&interpretation.stop),
            variables: FxHashMap::default(),
            clauses: FxHashSet::default(),
            tallies: FxHashMap::default(),
            recorded: Vec::new(),
        }
    }

    /// The value of `atom` in the last solution.
    pub fn suggestion(&self, atom: GroundAtom) -> Option<bool> {
        self.sat.value(*self.variables.get(&atom)?)
    }

    /// Left to choose, the solver keeps an atom as the interpretation has it.
    fn literal(
        &mut self,
        GroundLiteral { atom, sign }: GroundLiteral,
        interpretation: &Interpretation<'_>,
        lookups: &mut Lookups<'_>,
    ) -> Result<SatLit> {
        if let Some(&known) = self.variables.get(&atom) {
            return Ok(known ^ !sign);
        }
        let value = interpretation.value(atom, lookups)?;
        let variable = self.sat.variable(value.truth() == Some(true));
        if let Value::Fixed(truth) = value {
            self.sat.add([variable ^ !truth]);
        }
        self.variables.insert(atom, variable);
        Ok(variable ^ !sign)
    }

    pub fn assert(
        &mut self,
        literal: GroundLiteral,
        interpretation: &Interpretation<'_>,
        lookups: &mut Lookups<'_>,
    ) -> Result<()> {
        let literal = self.literal(literal, interpretation, lookups)?;
        self.sat.add([literal]);
        Ok(())
    }

    pub fn add(
        &mut self,
        instance: Instance,
        interpretation: &Interpretation<'_>,
        lookups: &mut Lookups<'_>,
    ) -> Result<()> {
        let Some(bound) = &instance.bound else {
            if self.clauses.insert(instance.literals.clone()) {
                let clause = self.clause(&instance, interpretation, lookups)?;
                self.sat.add(clause);
            }
            return Ok(());
        };
        let key = (instance.item, instance.centre);
        let mut tally = match self.tallies.remove(&key) {
            Some(known) => known,
            None => {
                let record = self.recorded.len();
                let counter = Counter::new(self.clause(&instance, interpretation, lookups)?, bound.limit);
                Tally { counter, members: FxHashSet::default(), record }
            }
        };
        // The first members are those that forced the issue. A hub has too many to add all.
        let mut room = 4 * bound.limit + 64;
        for member in &bound.members {
            if room > 0 && tally.members.insert(member.clone()) {
                room -= 1;
                self.count(member, &mut tally, interpretation, lookups)?;
            }
        }
        self.tallies.insert(key, tally);
        Ok(())
    }

    /// The literals of `instance`, which is recorded if a refutation has to be explained.
    fn clause(
        &mut self,
        instance: &Instance,
        interpretation: &Interpretation<'_>,
        lookups: &mut Lookups<'_>,
    ) -> Result<Vec<SatLit>> {
        let mut clause = Vec::new();
        for &literal in &instance.literals {
            clause.push(self.literal(literal, interpretation, lookups)?);
        }
        if interpretation.doubts_all {
            let enabled = self.sat.variable(false);
            clause.push(!enabled);
            let bound = instance.bound.as_ref().map(|bound| Bound { limit: bound.limit, members: Vec::new() });
            self.recorded.push(Recorded { instance: Instance { bound, ..instance.clone() }, enabled });
        }
        Ok(clause)
    }

    fn count(
        &mut self,
        member: &[GroundAtom],
        tally: &mut Tally,
        interpretation: &Interpretation<'_>,
        lookups: &mut Lookups<'_>,
    ) -> Result<()> {
        let is_counted = self.sat.variable(false);
        let mut clause = Vec::new();
        for atom in member {
            clause.push(self.literal(atom.is(false), interpretation, lookups)?);
        }
        clause.push(is_counted);
        self.sat.add(clause);
        tally.counter.count(&mut self.sat, is_counted);
        if let Some(bound) = self.recorded.get_mut(tally.record).and_then(|record| record.instance.bound.as_mut()) {
            bound.members.push(member.to_vec());
        }
        Ok(())
    }

    pub fn is_satisfiable(&mut self) -> Result<bool> {
        Ok(self.sat.solve(&self.assumptions())?)
    }

    fn assumptions(&self) -> Vec<SatLit> {
        self.recorded.iter().map(|record| record.enabled).collect()
    }

    /// The recorded instances that the last refutation rests on.
    pub fn into_core(self) -> Vec<Instance> {
        let core: FxHashSet<_> = self.sat.core(&self.assumptions()).into_iter().collect();
        self.recorded
            .into_iter()
            .filter(|record| core.contains(&record.enabled))
            .map(|record| record.instance)
            .collect()
    }
}
