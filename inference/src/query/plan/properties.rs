//! Property atoms: links between individuals, and values.

use dlog_abox_store::{Atom as Condition, Pairs, Set};
use dlog_translator::logic::{Concept, ConceptKind, Values};
use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, SAME_AS};
use dlog_translator::owl::{Expression, Property, Term};

use super::{Check, Literals, Planner};
use crate::applied_theory::AppliedTheory;
use crate::bounds::{self, Bounds};
use crate::query::atoms::{Argument, Atom};
use crate::query::decider::{Claim, mark};
use crate::stored::encoding;
use crate::{Result, Strategy};

/// The classes by which a path through implied individuals is found: `∃R.{mark}` and `∃R.⊤`.
pub(super) fn path_classes(property: &Property) -> [Expression; 2] {
    [Expression::HasValue(property.clone(), mark()), Expression::Some(property.clone(), Expression::thing().into())]
}

impl Planner<'_> {
    pub(super) fn add_property(&mut self, property: &Property, [x, y]: [usize; 2]) -> Result<()> {
        let (is_literal, is_individual) = (self.must_be_literal(y), self.must_be_individual(y));
        let is_compared = self.is_constant(y) || self.is_given(y) || self.properties_to(y).count() > 1;
        let mut literals = Literals::default();
        let values = if is_individual { Pairs::empty() } else { self.values(property, is_compared, &mut literals)? };
        let links = if is_literal { Pairs::empty() } else { self.links(property, [x, y])? };
        if !values.is_empty() {
            self.plan.literals.insert(y, Literals { has_links: !links.is_empty(), ..literals });
        }
        self.plan.join.atoms.push(Condition::Link(Pairs::union([links, values]), x, y));
        Ok(())
    }

    pub(super) fn must_be_literal(&self, variable: usize) -> bool {
        matches!(self.variables[variable], Argument::Constant(Term::Literal(_)))
    }

    pub(super) fn must_be_individual(&self, variable: usize) -> bool {
        let argument = &self.variables[variable];
        matches!(argument, Argument::Constant(Term::Named(_) | Term::Blank(_)))
            || self.properties_from(variable).next().is_some()
            || self.atoms.iter().any(|atom| matches!(atom, Atom::Class(_, member) if member == argument))
    }

    fn links(&mut self, property: &Property, variables: [usize; 2]) -> Result<Pairs> {
        let relations = &self.engine.premises.relations;
        let verbatim = if self.with_verbatim { relations.verbatim_links(&property.name) } else { Pairs::empty() };
        let entailed = self.entailed_links(property, variables, &verbatim)?;
        Ok(Pairs::union([entailed, verbatim]))
    }

    /// Any check that it adds lets the `verbatim` pairs pass.
    fn entailed_links(&mut self, property: &Property, variables: [usize; 2], verbatim: &Pairs) -> Result<Pairs> {
        let applied = self.applied();
        let (extensions, translation, theory) = (&applied.extensions, applied.translation(), applied.theory());
        let loops = || Pairs::loops(extensions.everyone.clone());
        let Some(role) = theory.symbols.role(property) else {
            let stated = self.engine.premises.relations.links(&theory.properties, &property.name);
            if property.name == DIFFERENT_FROM {
                let doubt = "owl:differentFrom gives the stated pairs only, though any two names are different";
                self.plan.doubts.insert(doubt.into());
            }
            if property.name != SAME_AS {
                return Ok(stated);
            }
            // A query may name someone unknown, but a variable is an individual of the data, however it is bound.
            let is_about_constant = variables.iter().any(|&end| self.is_constant(end) || self.is_given(end));
            let individuals = || Pairs::loops(self.engine.premises.relations.individuals(&theory.properties));
            return Ok(Pairs::union([stated, if is_about_constant { loops() } else { individuals() }]));
        };
        let entailed = extensions.entailed(role);
        let concepts = path_classes(property).map(|class| theory.symbols.concept(&ConceptKind::Asked(class)));
        if translation.has_implied_paths(role)
            && let [Some(reaches_mark), Some(has_any)] = concepts
        {
            self.doubt(&applied.analysis.to_class(reaches_mark.lit(true)))?;
            let entailed = Pairs::union([entailed, verbatim.clone()]);
            self.plan.checks.push(Check { claim: Claim::Path { entailed, reaches_mark, has_any }, variables });
            return Ok(Pairs::union([extensions.possibly_entailed(role), loops()]));
        }
        self.doubt(&applied.analysis.to_role(role))?;
        if !translation.is_derivable(role) {
            return Ok(entailed);
        }
        let may_use_bounds = self.strategy.bounds && !variables.iter().any(|&end| self.may_be_newcomer(end));
        let bounds = match applied.stored_model().filter(|_| may_use_bounds) {
            Some(stored) => bounds::of_role(role, entailed, &stored),
            None => {
                let upper = Pairs::union([entailed.clone(), extensions.possible(role).clone()]);
                Bounds { lower: entailed, upper, is_exact: false }
            }
        };
        if !bounds.is_exact {
            let entailed = Pairs::union([bounds.lower, verbatim.clone()]);
            self.plan.checks.push(Check { claim: Claim::Edge { role, entailed }, variables });
        }
        Ok(bounds.upper)
    }

    /// The literals of `property`: those that a `hasValue` implies, and those stored.
    fn values(&mut self, property: &Property, is_compared: bool, literals: &mut Literals) -> Result<Pairs> {
        let (base, relations) = (self.engine.theory()?, &self.engine.premises.relations);
        let theory = base.theory();
        let is_below = |sub: &str| theory.properties.includes(&property.name, sub);
        let verbatim = relations.verbatim_values(&property.name).filter(|_| self.with_verbatim);
        let stored = Vec::from_iter(relations.values(&theory.properties, &property.name).chain(verbatim));
        let by_value =
            Pairs::union(stored.iter().map(|(datatype, values)| relations.canonical(Some(datatype), values.clone())));
        let mut parts = Vec::new();
        for concept in theory.symbols.concepts().filter(|concept| base.analysis.possible[concept.index()]) {
            let ConceptKind::Concluded(class) = theory.symbols.concept_kind(concept) else { continue };
            let (sub, value) = match (class, class.restriction()) {
                (Expression::HasValue(sub, value @ Term::Literal(_)), _) => (sub, Some(value)),
                (_, Some((sub, _))) => (sub, None),
                _ => continue,
            };
            if !is_below(&sub.name) {
                continue;
            }
            if let Some(value) = value
                && let Some(implied) = self.implied_value(&base, sub, value, (!is_compared).then_some(&by_value))?
            {
                parts.push(implied);
            } else if !is_vague(&base, concept, class) {
                self.plan.doubts.insert(format!("the values of {property} that `{class}` implies are not listed"));
            }
        }
        if is_compared {
            self.plan.doubts.extend(self.engine.malformed_value(is_below)?);
        }
        literals.has_implied = !parts.is_empty();
        literals.is_respelled = is_compared;
        literals.stored = stored.into_iter().map(|(datatype, values)| (datatype.clone(), values)).collect();
        if is_compared {
            parts.push(by_value);
        } else {
            parts.extend(literals.stored.iter().map(|(_, values)| values.clone()));
        }
        Ok(Pairs::union(parts))
    }

    /// From each individual whose `property` has `value` to that value, if the store can list them. Those that are `stated`
    /// to have it are left out, as they may spell it in another way.
    fn implied_value(
        &mut self,
        base: &AppliedTheory,
        property: &Property,
        value: &Term,
        stated: Option<&Pairs>,
    ) -> Result<Option<Pairs>> {
        let test = Values { count: 1, property: property.name.clone(), range: Expression::OneOf(vec![value.clone()]) };
        let Some(has_value) = base.theory().symbols.concept(&ConceptKind::Values(test)) else { return Ok(None) };
        let relevant = base.analysis.to_class(has_value.lit(true));
        if relevant.open_groups {
            return Ok(None);
        }
        let Some(holders) = base.views(&Strategy::default()).exact(has_value.lit(true).into()) else { return Ok(None) };
        let value = encoding::canonical(value);
        let id = self.id(encoding::ids(self.engine.snapshot, std::slice::from_ref(&value))?[0], &value);
        self.plan.doubts.extend(self.engine.doubts(base, &relevant)?);
        let stated = stated.map(|stated| Set::at_least(1, stated.clone().ending_in(Set::ids(vec![id]))));
        Ok(Some(Pairs::towards(holders.without(stated.unwrap_or_else(Set::empty)), id)))
    }
}

/// Some value of a whole datatype is no value in particular, unless other axioms narrow it.
fn is_vague(base: &AppliedTheory, concept: Concept, class: &Expression) -> bool {
    matches!(class.restriction(), Some((_, Expression::Name(_))))
        && !base.theory().gaps.iter().any(|gap| gap.lits.contains(&concept.lit(false)))
}
