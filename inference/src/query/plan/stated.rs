//! Atoms that match triples as they were stated.

use dlog_abox_store::{Atom as Condition, Pairs, Set};
use dlog_translator::owl::Expression;
use dlog_translator::owl::vocabulary::THING;

use super::{Literals, Planner};
use crate::Result;

impl Planner<'_> {
    pub(super) fn add_stated_class(&mut self, class: &Expression, x: usize) {
        let relations = &self.engine.premises.relations;
        self.require(if let Expression::Name(name) = class { relations.stated_members(name) } else { Set::empty() }, x);
    }

    pub(super) fn add_stated_property(&mut self, property: &str, [x, y]: [usize; 2]) {
        let (relations, applied) = (&self.engine.premises.relations, self.applied());
        let (kinds, mut links) = (&applied.theory().properties, Pairs::empty());
        if !self.must_be_literal(y) {
            links = Pairs::union([relations.links(kinds, property), relations.verbatim_links(property)]);
        }
        let values = relations.values(kinds, property).chain(relations.verbatim_values(property));
        let values =
            values.filter(|_| !self.must_be_individual(y)).map(|(datatype, values)| (datatype.clone(), values));
        let literals = Literals { stored: values.collect(), has_links: !links.is_empty(), ..Literals::default() };
        let all = Pairs::union([links].into_iter().chain(literals.stored.iter().map(|(_, values)| values.clone())));
        if !literals.stored.is_empty() {
            self.plan.literals.insert(y, literals);
        }
        self.plan.join.atoms.push(Condition::Link(all, x, y));
    }

    /// The instances of `class`, and the axioms and expressions that verbatim triples give this type.
    pub(super) fn add_type(&mut self, class: &str, x: usize) -> Result<()> {
        let (conditions, checks) = (self.plan.join.atoms.len(), self.plan.checks.len());
        self.add_class(&Expression::Name(class.to_owned()), x)?;
        let others = self.engine.premises.relations.verbatim_members(class);
        if others.is_empty() || class == THING {
            return Ok(());
        }
        if self.plan.checks.len() > checks {
            self.plan
                .doubts
                .insert(format!("the annotations of axioms that are given the type <{class}> are not listed"));
            return Ok(());
        }
        let sets = self.plan.join.atoms.split_off(conditions).into_iter().filter_map(|condition| match condition {
            Condition::Member(set, _) => Some(set),
            Condition::Link(..) => None,
        });
        let instances = sets.reduce(|all, set| all.and([set]));
        self.require(Set::union(instances.into_iter().chain([others])), x);
        Ok(())
    }
}
