//! Property atoms, and the links between individuals that they match.

use dlog_abox_store::{Atom as Condition, Pairs, Set};
use dlog_translator::PropertyKind;
use dlog_translator::logic::Role;
use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, SAME_AS, TOP_OBJECT_PROPERTY};
use dlog_translator::owl::{Property, Term};

use super::{Check, Literals, Planner};
use crate::Result;
use crate::bounds::{Bounds, Edges};
use crate::query::atoms::{Argument, Atom};
use crate::query::decider::{Claim, Link};
use crate::stored::encoding;

impl Planner<'_> {
    pub(super) fn add_property(&mut self, property: &Property, [x, y]: [usize; 2]) -> Result<()> {
        if property.name == DIFFERENT_FROM || property.name == TOP_OBJECT_PROPERTY {
            self.add_any_two(property, [x, y]);
            return Ok(());
        }
        let (is_literal, is_individual) = (self.must_be_literal(y), self.must_be_individual(y));
        let mut literals = Literals::default();
        let values = if is_individual { Pairs::empty() } else { self.values(property, [x, y], &mut literals)? };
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

    fn individuals(&self) -> Set {
        self.engine.premises.relations.individuals(&self.applied.theory().properties)
    }

    /// For a property that can hold between any two individuals.
    fn add_any_two(&mut self, property: &Property, variables: [usize; 2]) {
        for end in variables {
            if self.must_be_literal(end) {
                self.require(Set::empty(), end);
            } else if !self.is_constant(end) {
                self.require(self.individuals(), end);
            }
        }
        if property.name == DIFFERENT_FROM {
            let stated = self.engine.premises.relations.links(&self.applied.theory().properties, DIFFERENT_FROM);
            self.plan.checks.push(Check { claim: Claim::Link(Link::Different, stated), variables });
        }
    }

    /// The pairs for the join. Unless `bounds` are exact, those between them are checked.
    pub(super) fn checked(&mut self, bounds: Bounds<Pairs>, link: Link, variables: [usize; 2]) -> Pairs {
        if !bounds.is_exact {
            self.plan.checks.push(Check { claim: Claim::Link(link, bounds.lower), variables });
        }
        bounds.upper
    }

    fn links(&mut self, property: &Property, variables: [usize; 2]) -> Result<Pairs> {
        let (relations, role) = (&self.engine.premises.relations, self.applied.theory().symbols.role(property));
        let (mut bounds, link) = match role {
            Some(role) => self.of_role(property, role, variables)?,
            None if property.name == SAME_AS => (self.of_same_as(variables), Link::Same),
            None => (self.as_stated(property), Link::Path(property.clone())),
        };
        if self.has_strangers() && !variables.iter().any(|&end| self.is_constant(end)) {
            bounds.upper = bounds.upper.ending_in(self.individuals()).inverse().ending_in(self.individuals()).inverse();
        } else if self.has_strangers() {
            let free = Vec::from_iter(variables.into_iter().filter(|&end| !self.is_constant(end)));
            free.into_iter().for_each(|end| self.require(self.individuals(), end));
        }
        let verbatim = if self.with_verbatim { relations.verbatim_links(&property.name) } else { Pairs::empty() };
        Ok(self.checked(bounds.map(|pairs| Pairs::union([pairs, verbatim.clone()])), link, variables))
    }

    pub(super) fn joined(&self) -> Edges<'_> {
        Edges::new(&self.applied.extensions, self.joining.as_ref())
    }

    /// What is stated of a property that is in no clause. An annotation says nothing, so no cases bear on it.
    pub(super) fn for_annotations(&self, property: &Property, bounds: Bounds<Pairs>) -> Bounds<Pairs> {
        let is_annotation = self.applied.theory().properties.kind(&property.name) == Some(PropertyKind::Annotation);
        if is_annotation || bounds.upper.is_empty() { Bounds::exact(bounds.lower) } else { bounds }
    }

    fn as_stated(&self, property: &Property) -> Bounds<Pairs> {
        let stated = self.engine.premises.relations.links(&self.applied.theory().properties, &property.name);
        self.for_annotations(property, self.joined().between_all_ids(Bounds::exact(stated)))
    }

    fn of_same_as(&self, variables: [usize; 2]) -> Bounds<Pairs> {
        // A query may name someone unknown, but a variable is an individual of the data, however it is bound.
        let is_about_constant = variables.iter().any(|&end| self.is_constant(end) || self.is_given(end));
        let loops =
            Pairs::loops(if is_about_constant { self.applied.extensions.everyone.clone() } else { self.individuals() });
        let stated = self.engine.premises.relations.links(&self.applied.theory().properties, SAME_AS);
        self.joined().same.map(|joined| Pairs::union([stated.clone(), loops.clone(), joined]))
    }

    fn of_role(&mut self, property: &Property, role: Role, variables: [usize; 2]) -> Result<(Bounds<Pairs>, Link)> {
        let applied = self.applied();
        let (theory, relevant) = (applied.theory(), applied.analysis.to_role(role));
        self.doubt(&relevant)?;
        let may_have_newcomer = variables.iter().any(|&end| self.may_be_newcomer(end));
        let bounds = if relevant.takes_whole_model {
            let bounds = applied.role_bounds(role, self.engine.snapshot)?;
            if may_have_newcomer { self.with_newcomers(bounds, variables)? } else { bounds }
        } else if self.strategy.bounds && !may_have_newcomer && applied.stored_model().is_some() {
            applied.role_bounds(role, self.engine.snapshot)?
        } else {
            Edges::new(&applied.extensions, None).of_role(role)
        };
        let is_direct =
            theory.roles.why_not_simple(role).is_none() && !(relevant.takes_whole_model && theory.same.is_some());
        Ok((bounds, if is_direct { Link::Edge(role) } else { Link::Path(property.clone()) }))
    }

    /// No model has met a constant that is no individual, so it may be linked to anyone.
    fn with_newcomers(&mut self, mut bounds: Bounds<Pairs>, variables: [usize; 2]) -> Result<Bounds<Pairs>> {
        for end in variables {
            let Argument::Constant(term) = self.variables[end].clone() else { continue };
            let id = self.id(encoding::ids(self.engine.snapshot, std::slice::from_ref(&term))?[0], &term);
            if self.engine.individuals_among(vec![id])?.is_empty() {
                let linked = Pairs::towards(Set::union([self.individuals(), Set::ids(vec![id])]), id);
                bounds =
                    Bounds { upper: Pairs::union([bounds.upper, linked.inverse(), linked]), is_exact: false, ..bounds };
            }
        }
        Ok(bounds)
    }
}
