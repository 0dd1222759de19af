//! Whether a knowledge base has a model.

use dlog_abox_store::{Id, Join, Pairs, Set, StoredFact, TermKind};
use dlog_translator::PropertyKinds;
use dlog_translator::logic::{Clause, Concept, ConceptKind, Lit, PairConstraint, Role, RoleKind};
use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, SAME_AS};
use dlog_translator::owl::{Axiom, Property};

use crate::data::encoding::{self, Key};
use crate::data::{Facts, class_literal};
use crate::search::{Atom, Item, Literal, Model, Search, Task, about};
use crate::version::{Binding, Reading, Version};
use crate::{Error, Result};

/// Beyond this, asking the store for each constraint is quicker than searching from each new fact.
const MAX_FACTS_WITHOUT_MODEL: usize = 2000;

/// An individual that no fact is about. Every model has one, so the TBox has to allow it. It may be
/// one of those that have a name, so like a blank node it is never counted beside them.
pub(crate) fn anyone() -> Id {
    Id::unstored(u32::MAX, TermKind::Blank)
}

/// Where a contradiction shows.
pub(crate) enum Conflict {
    /// In stored facts about these individuals.
    Among(Vec<Id>),
    /// In a check of the clauses that can contradict, or of all clauses on this would-be model.
    At(Task, Option<Model>),
}

/// Up to `limit` conflicts; none if no contradiction follows from the axioms that are used.
pub(crate) fn conflicts(reading: &Reading<'_>, limit: usize) -> Result<Vec<Conflict>> {
    let binding = reading.binding()?;
    let mut conflicts = fact_conflicts(reading, &binding, None, limit)?;
    if conflicts.len() < limit {
        conflicts.extend(clause_conflicts(reading, &binding, limit - conflicts.len())?);
    }
    Ok(conflicts)
}

/// Whether a version is consistent, working outward from the facts by which it differs from
/// `before`, where that is possible.
pub(crate) fn after_write(
    reading: &Reading<'_>,
    before: &Version,
    new_facts: Option<&[StoredFact]>,
    has_removed: bool,
) -> Result<bool> {
    let (version, was_consistent) = (reading.version, before.verdict());
    // Joining or parting names changes who counts as different, in either direction.
    let same_as = |version: &Version| version.relations.pairs(&Key::Link(SAME_AS.into())).estimate();
    let has_same_axioms = before.note.tbox == version.note.tbox && same_as(before) == same_as(version);
    // The facts decide the kind of an undeclared property, so a retraction can bring an axiom into force.
    let is_comparable = has_same_axioms && before.hints == version.hints;
    let has_same_kinds = || {
        let kinds = |version: &Version| PropertyKinds::new(&version.tbox.axioms, &version.hints);
        is_comparable || kinds(before) == kinds(version)
    };
    match (was_consistent, new_facts) {
        (Some(true), Some([])) if has_same_axioms && has_same_kinds() => Ok(true),
        (Some(false), _) if is_comparable && !has_removed => Ok(false),
        (Some(true), Some(new_facts))
            if is_comparable && let Some(verdict) = outward(reading, before, new_facts, has_removed)? =>
        {
            Ok(verdict)
        }
        _ => Ok(conflicts(reading, 1)?.is_empty()),
    }
}

fn outward(
    reading: &Reading<'_>,
    before: &Version,
    new_facts: &[StoredFact],
    has_removed: bool,
) -> Result<Option<bool>> {
    let binding = reading.binding()?;
    let (sources, translation) = (&binding.sources, binding.translation());
    let symbols = &translation.theory.symbols;
    let is_open = binding.analysis.to_consistency.open_groups;
    let model = before
        .known_binding()
        .filter(|old| !has_removed && std::ptr::eq(old.translation(), translation))
        .and_then(|old| old.model());
    // A new fact may add an edge far from itself by a chain, and every new individual adds one by a hasValue.
    let reaches_far =
        |role: Role| translation.has_chains(role) || matches!(symbols.role_kind(role), RoleKind::Towards(_));
    if model.is_none() && (is_open || new_facts.len() > MAX_FACTS_WITHOUT_MODEL) || symbols.roles().any(reaches_far) {
        return Ok(None);
    }
    let mut facts = Facts::new(reading.snapshot);
    let representative = |id: Id| reading.version.merged.as_ref().map_or(id, |merged| merged.representative(id));
    let touched: Vec<_> = new_facts
        .iter()
        .flat_map(|&(_, subject, object)| [subject, object])
        .filter(|&id| id != Id::NONE && id.kind() != TermKind::Literal)
        .map(representative)
        .collect::<indexmap::IndexSet<_>>()
        .into_iter()
        .collect();
    facts.expect(touched.iter().copied());
    if !fact_conflicts(reading, &binding, Some(Set::ids(touched.clone())), 1)?.is_empty() {
        return Ok(Some(false));
    }
    let mut literals = Vec::new();
    for (key, predicate) in reading.version.relations.iter() {
        let rows: Vec<_> = new_facts
            .iter()
            .filter(|fact| fact.0 == predicate.id)
            .map(|&(_, subject, object)| [subject, object].map(representative))
            .collect();
        if !rows.is_empty() {
            literals.extend(literals_of(key, &rows, &binding, &mut facts)?);
        }
    }
    let index = if model.is_some() { translation.all_clauses() } else { binding.analysis.constraints(translation) };
    let mut search = Search::new(sources, index, model, &facts);
    let checks =
        touched.iter().filter(|_| search.model().is_some()).flat_map(|&id| search.checks_for_newcomer(id)).collect();
    let is_consistent = search.extend(&literals, checks, 1, &mut facts)?.is_empty();
    search.model().filter(|_| is_consistent).into_iter().for_each(|model| binding.keep_model(model.clone()));
    Ok(Some(is_consistent))
}

/// What some rows of the relation `key` make true in the theory.
fn literals_of(key: &Key, rows: &[[Id; 2]], binding: &Binding, facts: &mut Facts<'_>) -> Result<Vec<Literal>> {
    let (theory, mut literals) = (&binding.translation().theory, Vec::new());
    let symbols = &theory.symbols;
    if let Key::Member(class) = key {
        let (kind, positive) = class_literal(class).map_or_else(
            || (ConceptKind::Asserted(class.clone()), true),
            |(name, positive)| (ConceptKind::Named(name.clone()), positive),
        );
        literals.extend(
            symbols
                .concept(&kind)
                .into_iter()
                .flat_map(|concept| rows.iter().map(move |row| about(concept.lit(positive), row[0]))),
        );
    }
    if let Key::Link(name) = key {
        let roles = symbols.role(&Property::named(name)).into_iter().flat_map(|role| theory.roles.superroles(role));
        literals.extend(
            roles.flat_map(|role| rows.iter().map(move |&[subject, object]| (Atom::edge(role, subject, object), true))),
        );
    }
    if let Key::Link(name) | Key::Value(name, _) = key {
        let is_about = |concept: &Concept| matches!(symbols.concept_kind(*concept), ConceptKind::Values(values) if theory.properties.includes(&values.property, name));
        for lit in symbols.concepts().filter(is_about).map(|concept| concept.lit(true)) {
            for &[subject, _] in rows {
                literals.extend(facts.contains(binding.sources.members(lit), subject)?.then(|| about(lit, subject)));
            }
        }
    }
    Ok(literals)
}

/// Contradictions that take no clause. Those between classes are sought only `among` some individuals.
fn fact_conflicts(reading: &Reading<'_>, binding: &Binding, among: Option<Set>, limit: usize) -> Result<Vec<Conflict>> {
    let (relations, sources, theory) = (&reading.version.relations, &binding.sources, &binding.translation().theory);
    let loops = |pairs: Pairs| Pairs::loops(Set::at_least(1, pairs.clone())).and(pairs);
    let mut joins = Vec::new();
    for (key, predicate) in relations.iter() {
        match key {
            Key::Member(class) if let Some((name, false)) = class_literal(class) => joins.push(Join::members(
                Set::stored(predicate).and([relations.members(name, true)].into_iter().chain(among.clone())),
            )),
            Key::Link(name) if name == DIFFERENT_FROM => joins.push(Join::pairs(loops(Pairs::stored(predicate)), None)),
            Key::NoLink(name) => {
                let links = theory
                    .symbols
                    .role(&Property::named(name))
                    .map_or_else(|| relations.pairs(&Key::Link(name.clone())), |role| sources.entailed(role));
                let values = Pairs::union(relations.values(&theory.properties, name).map(|(_, values)| values));
                joins.push(Join::pairs(
                    relations
                        .canonical(None, Pairs::stored(predicate))
                        .and(Pairs::union([links, relations.canonical(None, values)])),
                    None,
                ));
            }
            _ => {}
        }
    }
    joins.extend(theory.pair_constraints.iter().map(|(constraint, _)| match *constraint {
        PairConstraint::Irreflexive(role) => Join::pairs(loops(sources.entailed(role)), None),
        PairConstraint::Disjoint(left, right) => Join::pairs(sources.entailed(left).and(sources.entailed(right)), None),
    }));
    let mut conflicts = Vec::new();
    for join in joins {
        let found = reading.snapshot.select(&Join { limit: Some(limit), ..join })?;
        conflicts.extend(found.rows().map(|row| Conflict::Among(row.to_vec())));
    }
    // Only a change to the TBox or to `owl:sameAs` can make these fail.
    for axiom in reading.version.tbox.axioms.iter().filter(|_| among.is_none()) {
        if let Axiom::DifferentIndividuals(terms) = axiom
            && (reading.version.merged.is_some() || terms.windows(2).any(|pair| pair[0] == pair[1]))
        {
            let mut ids: Vec<_> = encoding::ids(reading.snapshot, terms)?.into_iter().flatten().collect();
            ids.sort_unstable();
            conflicts.extend(ids.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| Conflict::Among(pair.to_vec())));
        }
    }
    conflicts.truncate(limit);
    Ok(conflicts)
}

/// Contradictions by the clauses.
pub(crate) fn clause_conflicts(reading: &Reading<'_>, binding: &Binding, limit: usize) -> Result<Vec<Conflict>> {
    let (translation, is_open) = (binding.translation(), binding.analysis.to_consistency.open_groups);
    let mut facts = Facts::new(reading.snapshot);
    if let Some(violations) = (!is_open).then(|| violations(binding)).flatten() {
        let mut conflicts = Vec::new();
        for (task, set) in violations.into_iter().filter(|(_, set)| !set.is_empty()) {
            let centres = if set.is_everything() {
                vec![anyone()]
            } else {
                reading.snapshot.select(&Join { limit: Some(limit - conflicts.len()), ..Join::members(set) })?.column(0)
            };
            conflicts.extend(centres.into_iter().map(|centre| Conflict::At(task(centre), None)));
            if conflicts.len() >= limit {
                break;
            }
        }
        return Ok(conflicts);
    }
    let index = if is_open { translation.all_clauses() } else { binding.analysis.constraints(translation) };
    let mut search = Search::new(&binding.sources, index, Some(Model::default()), &facts);
    let failed = search.build(anyone(), limit, &mut facts)?;
    let model = search.model().filter(|_| is_open);
    model.filter(|_| failed.is_empty()).into_iter().for_each(|model| binding.keep_model(model.clone()));
    Ok(failed.into_iter().map(|task| Conflict::At(task, model.cloned())).collect())
}

type TaskAt = Box<dyn Fn(Id) -> Task>;

/// For each constraint, the individuals that violate it, if the store can find them all.
///
/// An unsatisfiable set of ground clauses has a smallest part that is, and that part has a
/// constraint whose every atom follows from the rest. So asking for those atoms finds it.
fn violations(binding: &Binding) -> Option<Vec<(TaskAt, Set)>> {
    let (sources, translation) = (&binding.sources, binding.translation());
    let (index, views) = (binding.analysis.constraints(translation), binding.views(&crate::Options::default()));
    let entailed = |concept: Concept| views.exact(binding, concept.lit(true).into());
    let all = |lits: &[Lit]| {
        Some(sources.everyone.clone().and(lits.iter().map(|lit| entailed(lit.concept())).collect::<Option<Vec<_>>>()?))
    };
    let told = |role: Role| (!translation.is_derivable(role)).then(|| sources.told(role).clone());
    let of_clause = |clause: &Clause| match clause.spokes.as_slice() {
        [] => all(&clause.centre),
        [spoke] => {
            let edges = spoke
                .requires
                .iter()
                .map(|&role| told(role))
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .reduce(Pairs::and)?;
            Some(all(&clause.centre)?.and([Set::at_least(1, edges.ending_in(all(&spoke.classes)?))]))
        }
        _ => None,
    };
    let mut violations = Vec::<(TaskAt, Set)>::new();
    for &item in &index.items {
        let set = match item {
            Item::Clause(place) if index.clauses[place].is_constraint() => of_clause(&index.clauses[place])?,
            Item::AtMost(place)
                if let at_most = &translation.theory.at_most[place]
                    && !at_most.side.iter().any(|lit| lit.is_positive()) =>
            {
                let counted = told(at_most.role)?
                    .ending_in(all(&Vec::from_iter(at_most.filler.map(|filler| filler.lit(false))))?);
                all(&at_most.side)?.and([Set::at_least(at_most.bound + 1, counted)])
            }
            _ => continue,
        };
        violations.push((Box::new(move |centre| Task::Check(item, centre)), set));
    }
    for &concept in &binding.analysis.to_consistency.denied {
        let denied = sources.members(concept.lit(false)).clone();
        violations.push((
            Box::new(move |centre| Task::Follow(about(concept.lit(false), centre))),
            denied.and([entailed(concept)?]),
        ));
    }
    Some(violations)
}

/// A model of a consistent knowledge base under all clauses, which is then kept with its version.
pub(crate) fn model(binding: &Binding, facts: &mut Facts<'_>) -> Result<Model> {
    if let Some(model) = binding.model() {
        return Ok(model);
    }
    let mut search = Search::new(&binding.sources, binding.translation().all_clauses(), Some(Model::default()), facts);
    let failed = search.build(anyone(), 1, facts)?;
    let model = search.model().filter(|_| failed.is_empty()).ok_or(Error::Inconsistent(Vec::new()))?;
    binding.keep_model(model.clone());
    Ok(model.clone())
}
