//! Finds the matches of a rule whose conclusions a model lacks.

use std::rc::Rc;

use dlog_abox_store::{Id, Join, TermKind};
use dlog_translator::logic::{Conclusion, Condition, Operand, Role, Rule, Variable};
use dlog_translator::owl::{Literal, Meaning};
use dlog_values::{Builtin, Undecided};

use super::interpretation::Interpretation;
use crate::clause_index::Item;
use crate::ground::{GroundAtom, GroundLiteral, Instance};
use crate::stored::Lookups;
use crate::{Error, Result};

/// A match in the making.
#[derive(Clone)]
struct Match {
    /// By variable. An individual goes by its representative.
    values: Vec<Option<Id>>,
    /// The places of the conditions that are left to meet.
    open: Vec<usize>,
    /// The true atoms that meet the others.
    reasons: Vec<GroundAtom>,
}

struct Matcher<'m, 'a, 'l> {
    interpretation: &'m Interpretation<'a>,
    lookups: &'m mut Lookups<'l>,
    rule: &'m Rule,
    /// The literals of each instance that is violated.
    violated: Vec<Vec<GroundLiteral>>,
}

impl Interpretation<'_> {
    pub(super) fn check_rule(
        &self,
        place: usize,
        variable: Variable,
        centre: Id,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        if self.model.is_none() {
            return Ok(());
        }
        let rule = &self.extensions.translation.theory.rules[place];
        let mut matcher = Matcher { interpretation: self, lookups, rule, violated: Vec::new() };
        let start = Match {
            values: vec![None; rule.variables],
            open: (0..rule.conditions.len()).collect(),
            reasons: Vec::new(),
        };
        matcher.bind(&start, variable, &[centre])?;
        found.extend(
            matcher.violated.into_iter().map(|literals| Instance::of(Item::Rule(place, variable), centre, literals)),
        );
        Ok(())
    }
}

impl Matcher<'_, '_, '_> {
    /// Goes on from `partial` with each of the `candidates` for `variable`.
    fn bind(&mut self, partial: &Match, variable: Variable, candidates: &[Id]) -> Result<()> {
        let mut bound = Vec::new();
        for &candidate in candidates {
            bound.push(self.interpretation.representative(candidate, self.lookups)?);
        }
        bound.sort_unstable();
        bound.dedup();
        let fits = |id: &Id| match id.kind() {
            TermKind::Literal => variable >= self.rule.individuals,
            kind => variable < self.rule.individuals && (kind == TermKind::Named || !self.rule.is_for_names),
        };
        bound.retain(fits);
        for id in bound {
            self.lookups.snapshot.meter().check()?;
            let mut next = partial.clone();
            next.values[variable] = Some(id);
            if self.meet_bound_conditions(&mut next)? && !self.is_concluded(&next)? {
                self.extend(&next)?;
            }
        }
        Ok(())
    }

    /// Whether each open condition whose variables all have values holds. Those are then no longer open.
    fn meet_bound_conditions(&mut self, partial: &mut Match) -> Result<bool> {
        let interpretation = self.interpretation;
        for place in std::mem::take(&mut partial.open) {
            let value = |variable: Variable| partial.values[variable];
            let reasons = match self.rule.conditions[place] {
                Condition::Class(concept, x) if let Some(x) = value(x) => {
                    let atom = GroundAtom::Class(concept, x);
                    interpretation.holds(atom.is(true), self.lookups)?.then(|| vec![atom])
                }
                Condition::Edge(role, x, y) if let (Some(x), Some(y)) = (value(x), value(y)) => {
                    interpretation.why_linked(role, x, y, self.lookups)?
                }
                Condition::InRange(ref range, x) if let Some(x) = value(x) => {
                    self.literal(x)?.is_some_and(|literal| literal.is_in(range) == Some(true)).then(Vec::new)
                }
                Condition::Builtin(builtin, ref operands) if are_bound(operands, partial) => {
                    let holds = self.operands(operands, partial)?.map(|operands| builtin.try_holds(&operands));
                    (holds.transpose().map_err(|cause| undecided(builtin, cause))? == Some(true)).then(Vec::new)
                }
                _ => {
                    partial.open.push(place);
                    continue;
                }
            };
            let Some(reasons) = reasons else { return Ok(false) };
            partial.reasons.extend(reasons);
        }
        Ok(true)
    }

    /// The literal for `conclusion`, if its variables have values and the theory has such an atom.
    fn conclusion(&self, conclusion: Conclusion, partial: &Match) -> Option<GroundLiteral> {
        let value = |variable: Variable| partial.values[variable];
        match conclusion {
            Conclusion::Class(concept, x) => Some(GroundAtom::Class(concept, value(x)?).is(true)),
            Conclusion::Edge(role, x, y) => Some(GroundAtom::edge(role, value(x)?, value(y)?).is(true)),
            Conclusion::Same(x, y) => Some(
                GroundAtom::same(self.interpretation.extensions.translation.theory.same?, value(x)?, value(y)?)
                    .is(true),
            ),
        }
    }

    fn is_concluded(&mut self, partial: &Match) -> Result<bool> {
        for &conclusion in &self.rule.conclusions {
            let holds = match conclusion {
                Conclusion::Same(x, y) => partial.values[x].is_some() && partial.values[x] == partial.values[y],
                _ => self.interpretation.any_holds(self.conclusion(conclusion, partial), self.lookups)?,
            };
            if holds {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives one more variable its values: by a built-in, along the edges that are fewest, or else from a list.
    fn extend(&mut self, partial: &Match) -> Result<()> {
        let (interpretation, rule) = (self.interpretation, self.rule);
        let open = || partial.open.iter().map(|&place| &rule.conditions[place]);
        for condition in open() {
            if let Condition::Builtin(builtin, operands) = condition
                && let [Operand::Variable(result), others @ ..] = &operands[..]
                && builtin.is_function()
                && are_bound(others, partial)
            {
                let computed = self.compute(*builtin, others, partial)?;
                let open = partial.open.iter().copied().filter(|&place| rule.conditions[place] != *condition).collect();
                return self.bind(&Match { open, ..partial.clone() }, *result, computed.as_slice());
            }
        }
        let step = |condition: &Condition| match *condition {
            Condition::Edge(role, x, y) => partial.values[x]
                .map(|from| (role, from, y))
                .or(partial.values[y].map(|from| (role.inverse(), from, x))),
            _ => None,
        };
        let fan = |role: Role| interpretation.extensions.told(role).fan();
        if let Some((role, from, variable)) = open().filter_map(step).min_by(|a, b| fan(a.0).total_cmp(&fan(b.0))) {
            let neighbours = interpretation.all_neighbours(role, from, self.lookups)?;
            return self.bind(partial, variable, &neighbours);
        }
        let Some(variable) = (0..rule.individuals).find(|&variable| partial.values[variable].is_none()) else {
            let conclusions = rule.conclusions.iter().filter_map(|&conclusion| self.conclusion(conclusion, partial));
            self.violated.push(conclusions.chain(partial.reasons.iter().map(|atom| atom.is(false))).collect());
            return Ok(());
        };
        let class =
            open().find_map(
                |condition| if let Condition::Class(concept, x) = *condition { Some((concept, x)) } else { None },
            );
        match (class, &interpretation.model) {
            (Some((concept, x)), _) if interpretation.index.is_nominal(concept) => {
                self.bind(partial, x, &[interpretation.extensions.individual(concept)])
            }
            (Some((concept, x)), Some(model)) => {
                let members = model.members(&[concept], self.lookups)?;
                self.bind(partial, x, &members)
            }
            _ => {
                let everyone =
                    self.lookups.snapshot.select(&Join::members(interpretation.extensions.everyone.clone()))?;
                self.bind(partial, variable, everyone.cells())
            }
        }
    }

    fn literal(&mut self, id: Id) -> Result<Option<Rc<Literal>>> {
        self.lookups.literal(id, &self.interpretation.extensions.unstored)
    }

    /// `None` if one has no value that we know.
    fn operands(&mut self, operands: &[Operand], partial: &Match) -> Result<Option<Vec<dlog_values::Operand>>> {
        let mut values = Vec::new();
        for operand in operands {
            let meaning = match operand {
                Operand::Literal(literal) => Some(Meaning::of(literal)),
                Operand::Variable(x) => partial.values[*x]
                    .map(|id| self.literal(id))
                    .transpose()?
                    .flatten()
                    .map(|literal| Meaning::of(&literal)),
            };
            let Some(Meaning::Value(value, datatype)) = meaning else { return Ok(None) };
            values.push(dlog_values::Operand { value, datatype });
        }
        Ok(Some(values))
    }

    fn compute(&mut self, builtin: Builtin, others: &[Operand], partial: &Match) -> Result<Option<Id>> {
        let Some(others) = self.operands(others, partial)? else { return Ok(None) };
        let result = builtin.try_compute(&others).map_err(|cause| undecided(builtin, cause))?;
        let result = result.and_then(|spelling| Literal::from(spelling).canonical());
        Ok(self.lookups.ids_of(result.as_slice(), &self.interpretation.extensions.unstored)?.pop().flatten())
    }
}

fn are_bound(operands: &[Operand], partial: &Match) -> bool {
    operands.iter().all(|operand| !matches!(operand, Operand::Variable(x) if partial.values[*x].is_none()))
}

fn undecided(builtin: Builtin, cause: Undecided) -> Error {
    Error::Undecided(format!("a rule's built-in {builtin:?} cannot be evaluated: {cause}"))
}
