//! The concepts of an individual that follow from the facts about it and its neighbours, whatever else has changed.
//!
//! They keep a retraction from spreading through a hub, nearly all of whose concepts have many reasons.

use std::rc::Rc;

use dlog_abox_store::{Id, Pairs, Set};
use dlog_translator::logic::{Clause, Concept, Lit};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::Result;
use crate::extensions::Extensions;
use crate::ground::{about, anyone};
use crate::model::{Model, Truth};
use crate::search::Search;
use crate::stored::Lookups;

/// A larger test is left out.
const MAX_SIZE: u64 = 100;

pub(super) struct Grounds<'a> {
    extensions: &'a Extensions,
    /// The same theory, with no facts.
    empty: Extensions,
    /// By concept: who is in it by a fact, or by one clause about the facts around it.
    near: FxHashMap<Concept, Set>,
    consequences: FxHashMap<Vec<Concept>, Rc<[Concept]>>,
}

impl<'a> Grounds<'a> {
    pub fn new(extensions: &'a Extensions) -> Self {
        let empty = Extensions::empty(&extensions.translation);
        Self { extensions, empty, near: FxHashMap::default(), consequences: FxHashMap::default() }
    }

    /// Sorted concepts that `individual` is certainly in. Only `candidates` are sought in the store.
    pub fn of(&mut self, individual: Id, candidates: &[Concept], lookups: &mut Lookups<'_>) -> Result<Rc<[Concept]>> {
        let mut found = Vec::new();
        for &concept in candidates {
            if !self.near.contains_key(&concept) {
                self.near.insert(concept, self.by_one_clause(concept));
            }
            if lookups.contains(&self.near[&concept], individual)? {
                found.push(concept);
            }
        }
        if let Some(known) = self.consequences.get(&found) {
            return Ok(Rc::clone(known));
        }
        let certain: Rc<[_]> = self.consequences_of(&found, lookups)?.into();
        self.consequences.insert(found, Rc::clone(&certain));
        Ok(certain)
    }

    /// Sorted concepts that anyone in all of `concepts` is in.
    fn consequences_of(&self, concepts: &[Concept], lookups: &mut Lookups<'_>) -> Result<Vec<Concept>> {
        let index = self.empty.translation.all_clauses();
        // A search would need the nominals' individuals, which are among the facts.
        if !self.empty.translation.theory.concluded_nominals.is_empty() {
            let mut above = Vec::from_iter(index.with_superconcepts(concepts.iter().copied()));
            above.sort_unstable();
            return Ok(above);
        }
        let assumed: Vec<_> = concepts.iter().map(|concept| about(concept.lit(true), anyone())).collect();
        let mut search = Search::new(&self.empty, index, Some(Model::default()), lookups);
        let checks = search.checks_for_newcomer(anyone()).collect();
        search.extend(&assumed, checks, 0, lookups)?;
        Ok(search.into_model().type_of(anyone(), lookups)?.at_least(Truth::Certain))
    }

    /// The edge clauses whose one conclusion is `concept`, about their centre.
    fn edge_rules(&self, concept: Concept) -> impl Iterator<Item = &'a Clause> {
        let (index, head) = (self.extensions.translation.all_clauses(), concept.lit(true));
        let clauses = index.at_centre.get(&head).into_iter().flatten().filter_map(|&item| index.clause(item));
        clauses.filter(move |clause| {
            matches!(&clause.spokes[..], [spoke] if spoke.concludes.is_empty())
                && clause.lits().filter(|lit| lit.is_positive()).eq([head])
        })
    }

    fn edges(&self, rule: &Clause) -> Pairs {
        let told = rule.spokes[0].requires.iter().map(|&role| self.extensions.told(role).clone());
        told.reduce(Pairs::and).unwrap_or_else(Pairs::empty)
    }

    /// ```text
    /// A₁(x) … Aₙ(x)    R(x, y)    B₁(y) … Bₘ(y)    A₁ ⊓ … ⊓ Aₙ ⊓ ∃R.(B₁ ⊓ … ⊓ Bₘ) ⊑ C
    /// ──────────────────────────────────────────────────────────────────────────────
    ///                                     C(x)
    /// ```
    fn by_one_clause(&self, concept: Concept) -> Set {
        let meeting = |lits: &[Lit]| {
            let conditions = lits.iter().filter(|lit| !lit.is_positive());
            self.extensions.everyone.clone().and(conditions.map(|lit| self.by_own_facts(lit.concept())))
        };
        let (mut parts, mut size) = (vec![self.extensions.members(concept.lit(true)).clone()], 0);
        for rule in self.edge_rules(concept) {
            let linked = Set::at_least(1, self.edges(rule).ending_in(meeting(&rule.spokes[0].classes)));
            let part = meeting(&rule.centre).and([linked]);
            // Those that are just stored relations make one test together.
            size += if part.stored_facts().is_some() { 0 } else { part.size() };
            if part.stored_facts().is_some() || size <= MAX_SIZE {
                parts.push(part);
            }
        }
        Set::union(parts)
    }

    /// Who is in `concept` by a fact or a domain of it, or of a class below it.
    fn by_own_facts(&self, concept: Concept) -> Set {
        let index = self.extensions.translation.all_clauses();
        let (mut below, mut parts, mut next) = (IndexSet::from([concept]), Vec::new(), 0);
        while let Some(&sub) = below.get_index(next) {
            below.extend(index.only_alternatives(sub.lit(true)).filter(|lit| !lit.is_positive()).map(Lit::concept));
            let domains = self.edge_rules(sub).filter(|rule| rule.lits().count() == 1);
            parts.extend(domains.map(|rule| Set::at_least(1, self.edges(rule))));
            parts.push(self.extensions.members(sub.lit(true)).clone());
            next += 1;
        }
        Set::union(parts)
    }
}
