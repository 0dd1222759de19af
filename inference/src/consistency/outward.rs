//! Consistency after a few facts are added to consistent premises. Any contradiction has to involve one of them.

use dlog_abox_store::{Id, Set, StoredFact, TermKind};
use dlog_translator::logic::{Concept, ConceptKind, Role, RoleKind};
use dlog_translator::owl::Property;
use indexmap::IndexSet;

use super::{Delta, among_facts};
use crate::applied_theory::AppliedTheory;
use crate::search::{GroundAtom, GroundLiteral, Search, about};
use crate::stored::encoding::Key;
use crate::stored::{Lookups, class_literal};
use crate::{Engine, Result};

/// Beyond this, asking the store for each constraint is quicker than searching from each new fact.
const MAX_FACTS_WITHOUT_MODEL: usize = 2000;

/// `None` if a check of all the facts is needed, or is quicker.
pub(super) fn is_consistent(engine: &Engine<'_>, delta: &Delta<'_>, new_facts: &[StoredFact]) -> Result<Option<bool>> {
    let applied = engine.theory()?;
    let (translation, symbols) = (applied.translation(), &applied.theory().symbols);
    let model = match delta.before.known_theory() {
        Some(old) if !delta.has_removed && std::ptr::eq(old.translation(), translation) => old.known_model(),
        _ => None,
    };
    let needs_model = applied.analysis.to_consistency.open_groups || new_facts.len() > MAX_FACTS_WITHOUT_MODEL;
    // A new fact may add an edge far from itself by a chain, and every new individual adds one by a hasValue.
    let reaches_far =
        |role: Role| translation.has_chains(role) || matches!(symbols.role_kind(role), RoleKind::Towards(_));
    if needs_model && model.is_none() || symbols.roles().any(reaches_far) {
        return Ok(None);
    }

    let representative = |id: Id| engine.premises.merged.as_ref().map_or(id, |merged| merged.representative(id));
    let ends = new_facts.iter().flat_map(|&(_, subject, object)| [subject, object]);
    let individuals = ends.filter(|&id| id != Id::NONE && id.kind() != TermKind::Literal);
    let touched: IndexSet<_> = individuals.map(representative).collect();
    let among = Set::ids(touched.iter().copied().collect());
    if !among_facts::conflicts(engine, &applied, Some(among), 1)?.is_empty() {
        return Ok(Some(false));
    }

    let mut lookups = Lookups::new(engine.snapshot);
    lookups.expect(touched.iter().copied());
    let mut literals = Vec::new();
    for (key, predicate) in engine.premises.relations.iter() {
        let own = new_facts.iter().filter(|&&(relation, ..)| relation == predicate.id);
        let rows: Vec<_> = own.map(|&(_, subject, object)| [subject, object].map(representative)).collect();
        if !rows.is_empty() {
            literals.extend(literals_of(key, &rows, &applied, &mut lookups)?);
        }
    }
    let index = if model.is_some() { translation.all_clauses() } else { applied.analysis.constraints(translation) };
    let mut search = Search::new(&applied.extensions, index, model, &lookups);
    let mut checks = Vec::new();
    if search.model().is_some() {
        checks.extend(touched.iter().flat_map(|&id| search.checks_for_newcomer(id)));
    }
    let is_consistent = search.extend(&literals, checks, 1, &mut lookups)?.is_empty();
    if is_consistent && let Some(model) = search.model() {
        applied.keep_model(model.clone());
    }
    Ok(Some(is_consistent))
}

/// What some rows of the relation `key` make true in the theory.
fn literals_of(
    key: &Key,
    rows: &[[Id; 2]],
    applied: &AppliedTheory,
    lookups: &mut Lookups<'_>,
) -> Result<Vec<GroundLiteral>> {
    let (theory, symbols) = (applied.theory(), &applied.theory().symbols);
    let mut literals = Vec::new();
    if let Key::Member(class) = key {
        let (kind, positive) = match class_literal(class) {
            Some((name, positive)) => (ConceptKind::Named(name.clone()), positive),
            None => (ConceptKind::Asserted(class.clone()), true),
        };
        if let Some(concept) = symbols.concept(&kind) {
            literals.extend(rows.iter().map(|&[subject, _]| about(concept.lit(positive), subject)));
        }
    }
    if let Key::Link(name) = key
        && let Some(stated) = symbols.role(&Property::named(name))
    {
        for role in theory.roles.superroles(stated) {
            literals.extend(rows.iter().map(|&[subject, object]| GroundAtom::edge(role, subject, object).is(true)));
        }
    }
    if let Key::Link(name) | Key::Value(name, _) = key {
        let tests_property = |concept: &Concept| match symbols.concept_kind(*concept) {
            ConceptKind::Values(values) => theory.properties.includes(&values.property, name),
            _ => false,
        };
        for lit in symbols.concepts().filter(tests_property).map(|concept| concept.lit(true)) {
            for &[subject, _] in rows {
                if lookups.contains(applied.extensions.members(lit), subject)? {
                    literals.push(about(lit, subject));
                }
            }
        }
    }
    Ok(literals)
}
