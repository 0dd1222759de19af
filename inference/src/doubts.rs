//! Doubts: the reasons why an answer may lack a row. An answer is complete if it has none.

use std::collections::BTreeSet;

use dlog_abox_store::{Join, Pairs, Set, TermKind};
use dlog_translator::logic::{Concept, ConceptKind, Role, RoleKind};
use dlog_translator::owl::{Name, Property, Term, malformation};
use dlog_translator::{PropertyKind, Relevant};
use indexmap::IndexSet;

use crate::applied_theory::AppliedTheory;
use crate::stored::encoding::{self, Key};
use crate::{Engine, Error, Result};

/// An answer or a verdict gives at most this many reasons for being incomplete.
const MAX_REASONS: usize = 10;

/// The first few `reasons`, and a count of the rest.
pub fn summarised(reasons: IndexSet<String>) -> Vec<String> {
    let rest = reasons.len().saturating_sub(MAX_REASONS);
    let mut first: Vec<_> = reasons.into_iter().take(MAX_REASONS).collect();
    if rest > 0 {
        first.push(format!("{rest} more axioms are weakened or not used"));
    }
    first
}

impl Engine<'_> {
    /// A warning for each axiom that is weakened or not used.
    pub fn gap_warnings(&self) -> Result<IndexSet<String>> {
        let applied = self.theory()?;
        let gaps = applied.theory().gaps.iter().filter(|gap| gap.needs_undecided_value.is_none());
        Ok(gaps.map(|gap| gap.message.clone()).collect())
    }

    /// Why conclusions that only `relevant` things can lead to may be missing.
    pub(crate) fn doubts(&self, applied: &AppliedTheory, relevant: &Relevant) -> Result<IndexSet<String>> {
        let mut doubts: IndexSet<_> = self.premises.missing_imports.iter().cloned().collect();
        for gap in relevant.gaps.iter().map(|&index| &applied.theory().gaps[index]) {
            match gap.needs_undecided_value {
                Some(test) => doubts.extend(self.undecided_value(applied, test)?),
                None => _ = doubts.insert(gap.message.clone()),
            }
        }
        doubts.extend(self.blank_node_doubt(applied, relevant)?);
        Ok(doubts)
    }

    /// Why premises in which no clash was found may have one.
    pub fn doubts_on_consistency(&self) -> Result<Vec<String>> {
        let applied = self.theory()?;
        let kinds = &applied.theory().properties;
        let mut doubts = self.doubts(&applied, &applied.analysis.to_consistency)?;
        // A fact with a malformed literal is true in no model, unless it is a slip of the pen.
        doubts.extend(self.malformed_value(|property| kinds.kind(property) != Some(PropertyKind::Annotation))?);
        Ok(summarised(doubts))
    }

    /// Whether axioms that are weakened or not used could contradict. It reads no literal.
    pub fn may_miss_a_clash(&self) -> Result<bool> {
        let applied = self.theory()?;
        let (relevant, gaps) = (&applied.analysis.to_consistency, &applied.theory().gaps);
        Ok(relevant.gaps.iter().any(|&index| gaps[index].needs_undecided_value.is_none())
            || self.blank_node_doubt(&applied, relevant)?.is_some())
    }

    /// A stored literal on which the `test` of values is undecided.
    fn undecided_value(&self, applied: &AppliedTheory, test: Concept) -> Result<Option<String>> {
        let theory = applied.theory();
        let ConceptKind::Values(values) = theory.symbols.concept_kind(test) else { return Ok(None) };
        let Some(literal) = applied.extensions.undecided.get(&test) else {
            return self.malformed_value(|property| theory.properties.includes(&values.property, property));
        };
        Ok(Some(match malformation(literal) {
            Some(malformation) => of_property(&values.property, &malformation),
            None => format!("it cannot be decided whether {:?} is in {}", literal.value, values.range),
        }))
    }

    /// A malformed literal that one of the `wanted` properties has.
    pub(crate) fn malformed_value(&self, wanted: impl Fn(&str) -> bool) -> Result<Option<String>> {
        let premises = self.premises;
        for (key, predicate) in premises.relations.iter().filter(|_| !premises.hints.suspect.is_empty()) {
            if let Key::Value(property, datatype) = key
                && premises.hints.suspect.contains(property)
                && wanted(property)
            {
                let find = |_: &Key| self.malformed_among(property, datatype, &Pairs::stored(predicate));
                if let Some(malformation) = premises.malformations.get_or_try(key.clone(), find)? {
                    return Ok(Some(of_property(property, &malformation)));
                }
            }
        }
        Ok(None)
    }

    fn malformed_among(&self, property: &Name, datatype: &Name, values: &Pairs) -> Result<Option<String>> {
        let literals = Set::at_least(1, values.inverse());
        // A load has sifted the stored literals. Those in mapped tables have to be read.
        let candidates = if self.premises.profile.is_unchecked(property, datatype) {
            Join::members(literals)
        } else {
            Join { limit: Some(1), ..Join::members(self.premises.relations.malformed(datatype).and([literals])) }
        };
        let mut found = None;
        // The query's own statement is still to come.
        self.stored.hold()?;
        encoding::select_terms(self.snapshot, &candidates, |row| {
            if let (None, [Term::Literal(literal)]) = (&found, row.as_slice()) {
                found = malformation(literal);
            }
            Ok::<_, Error>(())
        })?;
        Ok(found)
    }

    /// Blank nodes are left out of counting. That loses nothing, unless a bound counts one beside
    /// another neighbour, which it might then have to be.
    fn blank_node_doubt(&self, applied: &AppliedTheory, relevant: &Relevant) -> Result<Option<String>> {
        if self.premises.profile.blank_properties.is_empty() {
            return Ok(None);
        }
        let theory = applied.theory();
        let counts_blank_node = match applied.counts_blank_node.get() {
            Some(known) => known,
            None => {
                let found = self.bounds_on_blank_nodes(applied)?;
                applied.counts_blank_node.get_or_init(|| found)
            }
        };
        // A proof that someone is not in a class supposes that they are, which may bring more bounds into force.
        let can_hold = |index: usize| {
            let mut conditions = theory.at_most[index].side.iter().filter(|lit| !lit.is_positive());
            relevant.at_most.contains(&index) || conditions.all(|lit| applied.analysis.possible[lit.concept().index()])
        };
        let bound = (0..theory.at_most.len()).find(|&index| counts_blank_node[index] && can_hold(index));
        Ok(bound.map(|index| {
            let property = theory.symbols.property(theory.at_most[index].role);
            format!(
                "a number restriction on {property} may make a blank node the same as another individual, and blank nodes are not counted"
            )
        }))
    }

    /// For each bound, whether it counts a blank node beside another neighbour: by itself, or together with the
    /// bounds that share its witnesses.
    fn bounds_on_blank_nodes(&self, applied: &AppliedTheory) -> Result<Vec<bool>> {
        let theory = applied.theory();
        let alone = (0..theory.at_most.len()).map(|index| vec![index]);
        let together = theory.groups.iter().map(|group| group.at_most.clone());
        let (mut counts, mut known) = (vec![false; theory.at_most.len()], std::collections::BTreeMap::new());
        for bounds in alone.chain(together) {
            let roles: BTreeSet<_> = bounds.iter().map(|&index| theory.at_most[index].role).collect();
            if !known.contains_key(&roles) {
                known.insert(roles.clone(), self.has_blank_beside_another(applied, &roles)?);
            }
            for &index in bounds.iter().filter(|_| known[&roles]) {
                counts[index] |= self.may_link_blank_node(applied, theory.at_most[index].role);
            }
        }
        Ok(counts)
    }

    fn may_link_blank_node(&self, applied: &AppliedTheory, role: Role) -> bool {
        let (translation, blank_properties) = (applied.translation(), &self.premises.profile.blank_properties);
        let theory = &translation.theory;
        let sources = &translation.edge_sources[role.index()];
        sources.iter().flat_map(|&source| theory.roles.subroles(source)).any(|sub| {
            translation.has_chains(sub)
                || match theory.symbols.role_kind(sub) {
                    RoleKind::Named(name) => blank_properties.contains(name),
                    RoleKind::Towards(_) => true,
                }
        })
    }

    fn has_blank_beside_another(&self, applied: &AppliedTheory, roles: &BTreeSet<Role>) -> Result<bool> {
        if !roles.iter().any(|&role| self.may_link_blank_node(applied, role)) {
            return Ok(false);
        }
        let counted = Pairs::union(roles.iter().map(|&role| applied.extensions.possible(role).clone()));
        let links = self.snapshot.select(&Join::pairs(counted, None))?.project(&[0, 1]);
        let links: Vec<_> = links.rows().collect();
        let mut neighbourhoods = links.chunk_by(|a, b| a[0] == b[0]);
        Ok(neighbourhoods.any(|run| run.len() > 1 && run.iter().any(|link| link[1].kind() == TermKind::Blank)))
    }
}

fn of_property(property: &str, malformation: &str) -> String {
    format!("a value of {} cannot be compared: {malformation}", Property::named(property))
}
