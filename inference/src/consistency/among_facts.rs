//! Contradictions that take no clause: a fact and its denial, and constraints on pairs.

use dlog_abox_store::{Join, Pairs, Set};
use dlog_translator::logic::PairConstraint;
use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, TOP_DATA_PROPERTY};
use dlog_translator::owl::{Axiom, Property};

use super::Site;
use crate::applied_theory::AppliedTheory;
use crate::stored::encoding::{self, Key};
use crate::stored::{Relations, class_literal};
use crate::{Engine, Result};

/// Up to `limit` of them. Those between classes are sought only `among` some individuals, if that is given.
pub(super) fn conflicts(
    engine: &Engine<'_>,
    applied: &AppliedTheory,
    among: Option<Set>,
    limit: usize,
) -> Result<Vec<Site>> {
    let mut sites = Vec::new();
    for join in violations(&engine.premises.relations, applied, among.as_ref()) {
        let found = engine.snapshot.select(&Join { limit: Some(limit), ..join })?;
        sites.extend(found.rows().map(|row| Site::Among(row.to_vec())));
    }
    // Only a change to the TBox or to `owl:sameAs` can make these fail.
    if among.is_none() || engine.premises.equality.joins_names() {
        sites.extend(same_though_different(engine)?);
    }
    sites.truncate(limit);
    Ok(sites)
}

/// Joins whose every row is a contradiction.
fn violations(relations: &Relations, applied: &AppliedTheory, among: Option<&Set>) -> Vec<Join> {
    let (extensions, theory) = (&applied.extensions, applied.theory());
    let loops = |pairs: Pairs| Join::pairs(Pairs::loops(Set::at_least(1, pairs.clone())).and(pairs), None);
    let mut joins = Vec::new();
    for (key, predicate) in relations.iter() {
        match key {
            // ¬A(x)    A(x)
            Key::Member(class) if let Some((name, false)) = class_literal(class) => {
                let members = [relations.members(name, true)].into_iter().chain(among.cloned());
                joins.push(Join::members(Set::stored(predicate).and(members)));
            }
            // x ≠ x
            Key::Link(name) if name == DIFFERENT_FROM => joins.push(loops(Pairs::stored(predicate))),
            Key::NoLink(name) if name == TOP_DATA_PROPERTY => joins.push(Join::pairs(Pairs::stored(predicate), None)),
            // ¬r(x, y)    r(x, y)
            Key::NoLink(name) => {
                let links = match theory.symbols.role(&Property::named(name)) {
                    Some(role) => extensions.entailed(role),
                    None => relations.pairs(&Key::Link(name.clone())),
                };
                let values = Pairs::union(relations.values(&theory.properties, name).map(|(_, values)| values));
                let held = Pairs::union([links, relations.canonical(None, values)]);
                joins.push(Join::pairs(relations.canonical(None, Pairs::stored(predicate)).and(held), None));
            }
            _ => {}
        }
    }
    for constraint in &theory.pair_constraints {
        joins.push(match *constraint {
            PairConstraint::DisjointValues(ref left, ref right) => {
                let [left, right] =
                    [left, right].map(|property| relations.canonical_values(&theory.properties, property));
                Join::pairs(left.and(right), None)
            }
            PairConstraint::Irreflexive(role) => loops(extensions.entailed(role)),
            PairConstraint::Disjoint(left, right) => {
                Join::pairs(extensions.entailed(left).and(extensions.entailed(right)), None)
            }
        });
    }
    joins
}

/// For each `DifferentIndividuals`, two members that are one.
fn same_though_different(engine: &Engine<'_>) -> Result<Vec<Site>> {
    let mut sites = Vec::new();
    for axiom in &engine.premises.tbox.axioms {
        if let Axiom::DifferentIndividuals(terms) = axiom
            && (engine.premises.equality.joins_names() || terms.windows(2).any(|pair| pair[0] == pair[1]))
        {
            let mut ids: Vec<_> = encoding::ids(engine.snapshot, terms)?.into_iter().flatten().collect();
            ids.sort_unstable();
            if let Some(pair) = ids.windows(2).find(|pair| pair[0] == pair[1]) {
                sites.push(Site::Among(pair.to_vec()));
            }
        }
    }
    Ok(sites)
}
