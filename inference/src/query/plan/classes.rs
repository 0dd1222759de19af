//! Class atoms: a set that the store can list exactly, or else a superset and a check.

use dlog_abox_store::{Atom as Condition, Join, Set};
use dlog_translator::logic::{ConceptKind, Lit};
use dlog_translator::owl::Expression;
use dlog_translator::{Hints, PropertyKind};

use super::{Check, Planner};
use crate::Result;
use crate::applied_theory::AppliedTheory;
use crate::consistency::clause_conflicts;
use crate::query::decider::Claim;
use crate::stored::{Relations, class_literal};

/// Candidates are few if they are less than one in this many of a superset.
const FEW: u64 = 16;

/// What a class in a query comes to.
pub(crate) enum Target {
    Lit(Lit),
    /// A class that the TBox does not mention, or `⊤`.
    Stored(Set),
}

/// If `class` [needs a concept of its own](crate::stored::needs_own_concept), it must be among the asked expressions of `applied`.
pub(crate) fn target(relations: &Relations, applied: &AppliedTheory, class: &Expression) -> Target {
    let symbols = &applied.theory().symbols;
    match class_literal(class) {
        Some(_) if let Some(concept) = symbols.concept(&ConceptKind::Asked(Expression::And(vec![class.clone()]))) => {
            Target::Lit(concept.lit(true))
        }
        Some((name, positive)) => match symbols.concept(&ConceptKind::Named(name.clone())) {
            Some(concept) => Target::Lit(concept.lit(positive)),
            None => Target::Stored(relations.members(name, positive)),
        },
        None => match symbols.concept(&ConceptKind::Asked(class.clone())) {
            Some(concept) => Target::Lit(concept.lit(true)),
            None => Target::Stored(applied.extensions.everyone.clone()),
        },
    }
}

impl Planner<'_> {
    pub(super) fn add_class(&mut self, class: &Expression, x: usize) -> Result<()> {
        let (applied, relations) = (self.applied(), &self.engine.premises.relations);
        let kinds = &applied.theory().properties;
        let linking: Vec<_> =
            self.properties_from(x).chain(self.properties_to(x)).map(|property| kinds.kind(&property.name)).collect();
        // An annotation may be about a class, and a query may name someone unknown. Neither is an individual of the data.
        let is_annotated =
            !linking.is_empty() && linking.iter().all(|kind| matches!(kind, None | Some(PropertyKind::Annotation)));
        let is_given = self.is_given(x) || self.is_restricted(x) && linking.is_empty();
        if !self.is_constant(x) && (is_annotated || is_given || !applied.extensions.unstored.is_empty()) {
            self.require(relations.individuals(kinds), x);
        }
        let lit = match target(relations, &applied, class) {
            Target::Lit(lit) => lit,
            Target::Stored(set) => {
                self.require(set, x);
                return Ok(());
            }
        };
        let relevant = applied.analysis.to_class(lit);
        self.doubt(&relevant)?;
        if !relevant.takes_model
            && let Some(exact) = applied.views(&self.strategy).exact(lit.into())
        {
            self.require(exact, x);
            return Ok(());
        }
        // A model in memory has to list its members, which pays only if nothing else narrows the candidates.
        let is_alone = !self.is_constant(x) && !self.is_restricted(x) && linking.is_empty();
        let has_bounds = applied.stored_model().is_some()
            || is_alone && (relevant.takes_whole_model || applied.known_source().is_some());
        if has_bounds && self.strategy.bounds && !self.may_be_newcomer(x) {
            let bounds = applied.bounds(lit, self.engine.snapshot)?;
            self.require(bounds.upper, x);
            if self.has_strangers() {
                self.require(relations.individuals(kinds), x);
            }
            if bounds.is_exact {
                return Ok(());
            }
        } else if relevant.takes_whole_model {
            self.require(applied.extensions.everyone.clone(), x);
        } else if relevant.takes_model {
            self.require(self.derived_by_upper_bound(lit), x);
        }
        self.plan.checks.push(Check { claim: Claim::Class(lit), variables: [x, x] });
        Ok(())
    }

    /// Whether the model may have individuals that are in no fact.
    pub(super) fn has_strangers(&self) -> bool {
        self.applied.stored_model().is_none()
            && !(self.applied.theory().spares.is_empty() && self.applied.extensions.unstored.is_empty())
    }

    /// A set that holds all instances of `lit`, and that takes no model.
    fn derived_by_upper_bound(&self, lit: Lit) -> Set {
        if !self.strategy.bounds || !lit.is_positive() || self.applied.known_source().is_some() {
            return self.applied.extensions.everyone.clone();
        }
        self.applied.upper_bound().cover(lit.into())
    }

    /// The class of `check`, if resolution is to settle it.
    fn resolved_class(&self, check: &Check) -> Option<Lit> {
        match check.claim {
            Claim::Class(lit) if !self.applied.analysis.to_class(lit).takes_model => Some(lit),
            _ => None,
        }
    }

    /// A condition for each class that resolution is to check.
    pub(super) fn supersets(&self) -> Vec<Condition> {
        let superset = |check: &Check| {
            let lit = self.resolved_class(check)?;
            Some(Condition::Member(self.applied.views(&self.strategy).superset(lit.into()), check.variables[0]))
        };
        self.plan.checks.iter().filter_map(superset).collect()
    }

    /// Has the store list a recursive class, unless the rest of the query leaves so few candidates that
    /// resolution from each of them reads less.
    pub(super) fn push_down_recursion(&mut self) {
        if self.plan.checks.is_empty() {
            return;
        }
        let atoms = [&self.plan.join.atoms[..], &self.supersets()].concat();
        let candidates = Join { atoms, output: (0..self.variables.len()).collect(), limit: None }.estimate();
        for check in std::mem::take(&mut self.plan.checks) {
            match self.listed_recursively(&check, candidates) {
                Some(set) => self.require(set, check.variables[0]),
                None => self.plan.checks.push(check),
            }
        }
    }

    fn listed_recursively(&self, check: &Check, candidates: u64) -> Option<Set> {
        let pred = self.resolved_class(check)?.into();
        let views = self.applied.views(&self.strategy);
        if self.is_constant(check.variables[0]) || candidates.saturating_mul(FEW) < views.superset(pred).estimate() {
            return None;
        }
        views.recursive(pred)
    }

    /// A class has an instance in every model exactly when it cannot be made empty.
    pub(super) fn add_inhabited(&mut self, class: &Expression) -> Result<()> {
        let extra = Hints { empty: vec![class.clone()], ..Hints::default() };
        let emptied = self.engine.theory_with(extra, self.strategy.saturation)?;
        if clause_conflicts(self.engine.snapshot, &emptied, 1)?.is_empty() {
            self.plan.doubts.extend(self.engine.doubts(&emptied, &emptied.analysis.to_consistency)?);
            self.require(Set::empty(), self.variables.len());
        }
        Ok(())
    }
}
