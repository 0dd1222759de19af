//! How some premises differ from earlier ones, and what that means in the terms of their theory.

use dlog_abox_store::{Changes, Id, Join, Pairs, StoredFact, TermKind};
use dlog_translator::PropertyKinds;
use dlog_translator::logic::{Concept, ConceptKind, Role, RoleKind, Theory};
use dlog_translator::owl::vocabulary::DIFFERENT_FROM;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::clause_index::{ClauseIndex, Item};
use crate::equality::{Regrouping, same_as};
use crate::extensions::Extensions;
use crate::ground::{GroundAtom, GroundLiteral, Task, about};
use crate::stored::encoding::Key;
use crate::stored::{Lookups, Relations, class_literal, rows};
use crate::{Engine, Premises, Result};

/// How some premises differ from earlier ones.
pub struct Delta<'a> {
    /// The earlier premises.
    pub before: &'a Premises,
    /// Whether those were consistent, if that is known or assumed.
    pub was_consistent: Option<bool>,
    /// Whether the TBox is the same.
    pub has_same_tbox: bool,
    /// The facts that were removed and added, unless there are too many to list.
    pub changes: Option<&'a Changes>,
    /// The names that have other representatives now, if the store keeps those.
    pub regrouping: &'a Regrouping,
    /// Whether anything may have been added.
    pub has_added: bool,
    /// Whether anything may have been removed.
    pub has_removed: bool,
}

impl Delta<'_> {
    /// Whether just facts have changed, and the axioms still mean the same.
    pub(crate) fn has_same_axioms(&self, now: &Premises) -> bool {
        // The facts decide the kind of an undeclared property, so a retraction can bring an axiom into force.
        let kinds = |premises: &Premises| PropertyKinds::new(&premises.tbox.axioms, &premises.hints);
        self.has_same_tbox && (self.before.hints == now.hints || kinds(self.before) == kinds(now))
    }

    /// Joining or parting names changes who counts as different, so either can cause a contradiction or end one.
    pub(crate) fn has_same_names(&self, now: &Premises) -> bool {
        same_as(&self.before.relations).estimate() == same_as(&now.relations).estimate()
            && self.regrouping.moved.is_empty()
    }
}

impl Engine<'_> {
    /// `facts`, with each name replaced by its representative; or by the one that it had, if it has `moved`.
    pub(crate) fn renamed(&self, facts: &[StoredFact], moved: &FxHashMap<Id, Id>) -> Result<Vec<StoredFact>> {
        let names: Vec<_> = facts.iter().flat_map(|&(_, subject, object)| [subject, object]).collect();
        let now = self.premises.equality.representatives(&names, self.stored)?;
        let chosen: Vec<_> = names.iter().zip(now).map(|(name, now)| moved.get(name).copied().unwrap_or(now)).collect();
        Ok(facts.iter().zip(chosen.chunks(2)).map(|(fact, ends)| (fact.0, ends[0], ends[1])).collect())
    }

    /// The facts that have one of `names` in them, as they were stated.
    pub(crate) fn facts_about(&self, names: &[Id]) -> Result<Vec<StoredFact>> {
        let mut facts = Vec::new();
        for (key, predicate) in self.premises.relations.iter().filter(|(key, _)| !key.is_derived()) {
            let pairs = Pairs::stored(predicate);
            let from = |pairs| rows::select(self.stored, &Join::pairs(pairs, Some(names.to_vec())));
            if matches!(key, Key::Link(_) | Key::NoLink(_)) {
                facts.extend(
                    from(pairs.inverse())?.into_iter().map(|(object, subject)| (predicate.id, subject, object)),
                );
            }
            facts.extend(from(pairs)?.into_iter().map(|(subject, object)| (predicate.id, subject, object)));
        }
        Ok(facts)
    }
}

/// Some facts that were added, or removed, in the terms of a theory.
#[derive(Default)]
pub(crate) struct ChangedFacts {
    /// All that they are about, which may be no individuals.
    pub terms: IndexSet<Id>,
    /// What they say of classes, and the edges that they give with the role hierarchy.
    pub literals: Vec<GroundLiteral>,
    /// The tests of values whose outcome they may change.
    pub tests: Vec<GroundLiteral>,
    /// The subjects that they give values to, or deny values, each with the role of a data property.
    pub with_values: Vec<(Role, Id)>,
    /// Those that they say differ from another.
    pub different: Vec<Id>,
}

impl ChangedFacts {
    /// `facts` are in `relations`, and have representatives in the place of their names.
    pub fn new(facts: &[StoredFact], relations: &Relations, theory: &Theory) -> Self {
        let mut this = Self::default();
        for (key, predicate) in relations.iter() {
            let own = facts.iter().filter(|&&(relation, ..)| relation == predicate.id);
            let rows: Vec<_> = own.map(|&(_, subject, object)| [subject, object]).collect();
            if !rows.is_empty() {
                this.add(key, &rows, theory);
            }
        }
        this
    }

    fn add(&mut self, key: &Key, rows: &[[Id; 2]], theory: &Theory) {
        self.terms.extend(rows.iter().flatten().filter(|id| id.is_term() && id.kind() != TermKind::Literal));
        let symbols = &theory.symbols;
        if let Key::Member(class) = key {
            let (kind, positive) = match class_literal(class) {
                Some((name, positive)) => (ConceptKind::Named(name.clone()), positive),
                None => (ConceptKind::Asserted(class.clone()), true),
            };
            if let Some(concept) = symbols.concept(&kind) {
                self.literals.extend(rows.iter().map(|&[subject, _]| about(concept.lit(positive), subject)));
            }
        }
        let kind = match key {
            Key::Link(name) => Some(RoleKind::Named(name.clone())),
            Key::NoLink(name) => Some(RoleKind::Denied(name.clone())),
            _ => None,
        };
        if matches!(key, Key::Link(name) if name == DIFFERENT_FROM) {
            self.different.extend(rows.iter().map(|&[subject, _]| subject));
        }
        if let Key::Value(name, _) | Key::NoLink(name) = key {
            let above = theory.properties.superproperties(name);
            for role in above.into_iter().filter_map(|sup| symbols.role_of(&RoleKind::Data(sup.to_owned()))) {
                self.with_values.extend(rows.iter().map(|&[subject, _]| (role, subject)));
            }
        }
        if let Some(stated) = kind.and_then(|kind| symbols.role_of(&kind)) {
            for role in theory.roles.superroles(stated) {
                self.literals.extend(rows.iter().map(|&[from, to]| GroundAtom::edge(role, from, to).is(true)));
            }
        }
        if let Key::Link(name) | Key::Value(name, _) = key {
            let tests_property = |concept: &Concept| match symbols.concept_kind(*concept) {
                ConceptKind::Values(values) => theory.properties.includes(&values.property, name),
                _ => false,
            };
            for concept in symbols.concepts().filter(tests_property) {
                self.tests.extend(rows.iter().map(|&[subject, _]| about(concept.lit(true), subject)));
            }
        }
    }

    /// The checks that they call for beside their literals, once they are added or removed.
    pub fn checks(&self, index: &ClauseIndex) -> Vec<Task> {
        let of_values = self.with_values.iter().flat_map(|&(role, subject)| {
            let items = [false, true].into_iter().filter_map(move |sign| index.on_edge.get(&(role, sign))).flatten();
            items.map(move |&item| Task::Check(item, subject))
        });
        let checks: IndexSet<_> =
            of_values.chain(self.different.iter().map(|&id| Task::Check(Item::Equality, id))).collect();
        checks.into_iter().collect()
    }

    /// What they make true, once they are added.
    pub fn made_true(&self, extensions: &Extensions, lookups: &mut Lookups<'_>) -> Result<Vec<GroundLiteral>> {
        let mut literals = self.literals.clone();
        for &test in &self.tests {
            if let GroundAtom::Class(concept, subject) = test.atom
                && lookups.contains(extensions.members(concept.lit(true)), subject)?
            {
                literals.push(test);
            }
        }
        Ok(literals)
    }
}
