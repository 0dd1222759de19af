//! Satisfiability, subsumption and the hierarchies. Each is asked of made-up individuals, since in
//! SHIQ the facts of a consistent knowledge base have no bearing on them.

use std::collections::{BTreeMap, BTreeSet};

use dlog_translator::Relevance;
use dlog_translator::logic::{Concept, ConceptKind, Signature};
use dlog_translator::owl::vocabulary::{NOTHING, THING};
use dlog_translator::owl::{Expression, Name, Term};
use indexmap::IndexSet;

use crate::consistency::anyone;
use crate::data::encoding::{self, Key};
use crate::data::{Facts, Sources, class_literal};
use crate::doubts::summarised;
use crate::property_hierarchy::property_supers;
use crate::query::{self, Argument, Query};
use crate::search::{Literal, Model, Search, about};
use crate::version::{Binding, Reading};
use crate::{Answer, Hierarchy, Result, Taxonomy, TaxonomyNode, Verdict};

/// For each name, the names that include it; `None` if it is unsatisfiable.
pub(crate) type Supers = BTreeMap<Name, Option<BTreeSet<Name>>>;

/// A model of `assumed` and of nothing else, if there is one.
pub(crate) fn model_of<'a>(
    sources: &'a Sources,
    assumed: &[Literal],
    facts: &mut Facts<'_>,
) -> Result<Option<Search<'a>>> {
    let mut search = Search::new(sources, sources.translation.all_clauses(), Some(Model::default()), facts);
    let individuals: BTreeSet<_> = assumed.iter().flat_map(|(atom, _)| atom.individuals()).chain([anyone()]).collect();
    let checks = individuals.into_iter().flat_map(|id| search.checks_for_newcomer(id)).collect();
    Ok(search.extend(assumed, checks, 1, facts)?.is_empty().then_some(search))
}

/// Why a subsumption may be missed: the gaps that could matter if any class or role had facts, or `supposed`.
fn doubts(reading: &Reading<'_>, binding: &Binding, supposed: Option<Concept>) -> IndexSet<String> {
    let theory = &binding.translation().theory;
    let is_free = |concept: Concept| {
        matches!(
            theory.symbols.concept_kind(concept),
            ConceptKind::Named(_) | ConceptKind::Asked(_) | ConceptKind::Nominal(_)
        )
    };
    let lits =
        theory.symbols.concepts().flat_map(|concept| [u64::from(is_free(concept) || supposed == Some(concept)); 2]);
    let relevant =
        Relevance::new(theory, &Signature { lits: lits.collect(), roles: vec![1; theory.symbols.roles().len()] })
            .to_consistency();
    let gaps = relevant.gaps.iter().map(|&index| &theory.gaps[index]).filter(|gap| gap.needs_undecided_value.is_none());
    reading.version.missing_imports.iter().cloned().chain(gaps.map(|gap| gap.message.clone())).collect()
}

pub(crate) fn is_satisfiable(reading: &Reading<'_>, class: &Expression) -> Result<Verdict> {
    if let Some(verdict) = enumeration_is_satisfiable(reading, class)? {
        return Ok(verdict);
    }
    let complement = !Expression::And(vec![class.clone()]);
    let binding = reading.binding_with(|hints| hints.asked.push(complement.clone()), true)?;
    let (sources, mut facts) = (Sources::empty(&binding.sources.translation), Facts::new(reading.snapshot));
    let outside = sources.translation.theory.symbols.concept(&ConceptKind::Asked(complement));
    let holds = match (model_of(&sources, &[], &mut facts)?, outside) {
        (Some(mut search), Some(outside)) => !search.entails(about(outside.lit(true), anyone()), &mut facts)?,
        _ => false,
    };
    let warnings = if holds { summarised(doubts(reading, &binding, None)) } else { Vec::new() };
    Ok(Verdict { holds, complete: warnings.is_empty(), warnings })
}

/// A conjunction with an enumeration is about those individuals, so the facts do bear on it.
fn enumeration_is_satisfiable(reading: &Reading<'_>, class: &Expression) -> Result<Option<Verdict>> {
    let (mut pending, mut lists, mut rest) = (vec![class], Vec::new(), Vec::new());
    let is_named = |terms: &[Term]| terms.iter().all(|term| matches!(term, Term::Named(_)));
    while let Some(part) = pending.pop() {
        match part {
            Expression::And(parts) => pending.extend(parts),
            Expression::OneOf(terms) if is_named(terms) => lists.push((terms, true)),
            Expression::Not(inner)
                if let Expression::OneOf(terms) = &**inner
                    && is_named(terms) =>
            {
                lists.push((terms, false))
            }
            other => rest.push(other.clone()),
        }
    }
    let Some(&(candidates, _)) = lists.iter().find(|(_, is_inside)| *is_inside) else { return Ok(None) };
    // A name stands for itself, unless `owl:sameAs` joins it to others.
    let identities = |terms: &[Term]| -> Result<Vec<_>> {
        Ok(encoding::ids(reading.snapshot, terms)?
            .into_iter()
            .zip(terms)
            .map(|(id, term)| id.ok_or(term.clone()))
            .collect())
    };
    let lists =
        lists.iter().map(|&(terms, is_inside)| Ok((identities(terms)?, is_inside))).collect::<Result<Vec<_>>>()?;
    let (outside, mut verdict) =
        (!Expression::And(rest), Verdict { holds: false, complete: true, warnings: Vec::new() });
    for (candidate, identity) in candidates.iter().zip(identities(candidates)?) {
        if !(verdict.holds && verdict.complete)
            && lists.iter().all(|(list, is_inside)| list.contains(&identity) == *is_inside)
        {
            let atoms = vec![query::Atom::Class(outside.clone(), Argument::Constant(candidate.clone()))];
            let Answer { rows, complete, warnings, .. } = query::ask(reading, &Query { head: Vec::new(), atoms })?;
            if rows.is_empty() {
                verdict = Verdict { holds: true, complete, warnings: if complete { Vec::new() } else { warnings } };
            }
        }
    }
    Ok(Some(verdict))
}

fn class_name(sources: &Sources, concept: Concept) -> Option<&Name> {
    if let ConceptKind::Named(name) = sources.translation.theory.symbols.concept_kind(concept) {
        Some(name)
    } else {
        None
    }
}

/// The concepts that are `wanted` and that hold of anything in `assumed`; `None` if nothing can be in it.
fn consequences(
    sources: &Sources,
    assumed: Option<Concept>,
    wanted: impl Fn(Concept) -> bool,
    facts: &mut Facts<'_>,
) -> Result<Option<Vec<Concept>>> {
    let assumed = Vec::from_iter(assumed.map(|concept| about(concept.lit(true), anyone())));
    let Some(mut search) = model_of(sources, &assumed, facts)? else { return Ok(None) };
    let mut entailed = Vec::new();
    for concept in search.model().map(|model| model.concepts(anyone())).unwrap_or_default() {
        if wanted(concept) && search.entails(about(concept.lit(true), anyone()), facts)? {
            entailed.push(concept);
        }
    }
    Ok(Some(entailed))
}

fn supers(sources: &Sources, assumed: Option<Concept>, facts: &mut Facts<'_>) -> Result<Option<BTreeSet<Name>>> {
    let concepts = consequences(sources, assumed, |concept| class_name(sources, concept).is_some(), facts)?;
    Ok(concepts
        .map(|concepts| concepts.into_iter().filter_map(|concept| class_name(sources, concept).cloned()).collect()))
}

/// The names above and below a class expression, with `owl:Thing` and `owl:Nothing` where it equals them.
pub(crate) struct Placed {
    pub supers: BTreeSet<Name>,
    pub subs: BTreeSet<Name>,
    pub warnings: Vec<String>,
}

pub(crate) fn place(reading: &Reading<'_>, class: &Expression) -> Result<Placed> {
    // One concept implies the expression, and another is implied by it.
    let class = Expression::And(vec![class.clone()]);
    let binding = reading
        .binding_with(|hints| (hints.asserted, hints.asked) = (vec![class.clone()], vec![class.clone()]), true)?;
    let (sources, mut facts) = (Sources::empty(&binding.sources.translation), Facts::new(reading.snapshot));
    let symbols = &sources.translation.theory.symbols;
    let [inside, around] =
        [ConceptKind::Asserted, ConceptKind::Asked].map(|kind| symbols.concept(&kind(class.clone())));
    let supers = supers(&sources, inside, &mut facts)?.unwrap_or_else(|| [NOTHING.to_owned()].into());
    let named = symbols.concepts().filter_map(|concept| Some((Some(concept), class_name(&sources, concept)?.as_str())));
    let mut subs = BTreeSet::new();
    for (concept, name) in named.chain([(None, THING)]) {
        if consequences(&sources, concept, |other| Some(other) == around, &mut facts)?
            .is_none_or(|found| !found.is_empty())
        {
            subs.insert(name.to_owned());
        }
    }
    Ok(Placed { supers, subs, warnings: summarised(doubts(reading, &binding, inside)) })
}

/// It is kept with its version.
pub(crate) fn classify<'a>(reading: &Reading<'a>) -> Result<&'a Hierarchy> {
    match reading.version.hierarchy.get() {
        Some(known) => Ok(known),
        None => classify_anew(reading).map(|hierarchy| reading.version.hierarchy.get_or_init(|| hierarchy)),
    }
}

fn classify_anew(reading: &Reading<'_>) -> Result<Hierarchy> {
    let binding = reading.binding()?;
    let (sources, mut facts) = (Sources::empty(&binding.sources.translation), Facts::new(reading.snapshot));
    let theory = &sources.translation.theory;
    let universal = supers(&sources, None, &mut facts)?.unwrap_or_default();
    let mut classes = Supers::new();
    for (concept, name) in
        theory.symbols.concepts().filter_map(|concept| Some((concept, class_name(&sources, concept)?)))
    {
        classes.insert(name.clone(), supers(&sources, Some(concept), &mut facts)?);
    }
    let mut doubts = doubts(reading, &binding, None);
    let mut properties = property_supers(reading, &sources, &mut facts, &mut doubts)?;
    // What only facts or declarations mention stands alone.
    let alone = |name: &Name, above: &BTreeSet<Name>| Some(above.iter().chain([name]).cloned().collect());
    for (key, _) in reading.version.relations.iter() {
        match key {
            Key::Member(class) if let Some((name, _)) = class_literal(class) => {
                _ = classes.entry(name.clone()).or_insert_with(|| alone(name, &universal))
            }
            Key::Link(name) | Key::Value(name, _)
                if theory.properties.kind(name).is_none()
                    && !name.starts_with(dlog_translator::owl::vocabulary::OWL) =>
            {
                properties.insert(name.clone(), alone(name, &BTreeSet::new()));
            }
            _ => {}
        }
    }
    let warnings = summarised(doubts);
    Ok(Hierarchy {
        classes: taxonomy(&classes, universal),
        properties: taxonomy(&properties, BTreeSet::new()),
        complete: warnings.is_empty(),
        warnings,
    })
}

/// Groups equivalent names, and keeps only the nearest groups above each.
fn taxonomy(supers: &Supers, universal: BTreeSet<Name>) -> Taxonomy {
    let none = BTreeSet::new();
    let above = |name: &Name| supers.get(name).and_then(Option::as_ref).unwrap_or(&none);
    let group =
        |name: &Name| -> Vec<_> { above(name).iter().filter(|&other| above(other).contains(name)).cloned().collect() };
    let leaders: Vec<_> =
        supers.keys().filter(|&name| !universal.contains(name) && group(name).first() == Some(name)).collect();
    let nodes = leaders.iter().map(|&name| {
        let higher: Vec<_> =
            above(name).iter().filter(|&other| other != name && leaders.binary_search(&other).is_ok()).collect();
        let parents = higher
            .iter()
            .filter(|&&parent| !higher.iter().any(|&between| between != parent && above(between).contains(parent)));
        TaxonomyNode { names: group(name), parents: parents.map(|&parent| parent.clone()).collect() }
    });
    let unsatisfiable = supers.iter().filter(|(_, above)| above.is_none()).map(|(name, _)| name.clone());
    Taxonomy {
        nodes: nodes.collect(),
        unsatisfiable: unsatisfiable.collect(),
        universal: universal.into_iter().collect(),
    }
}
