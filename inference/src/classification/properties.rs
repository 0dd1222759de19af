//! Which object properties include which, and which are empty. Each is asked of one made-up edge.

use std::collections::BTreeSet;

use dlog_abox_store::{Pairs, Set};
use dlog_translator::logic::{ConceptKind, Role, RoleKind, Theory};
use dlog_translator::owl::vocabulary::BOTTOM_OBJECT_PROPERTY;
use dlog_translator::owl::{Expression, Name};
use dlog_translator::{Hints, Saturation};
use rustc_hash::FxHashMap;

use super::probe::{Probe, entailed, someone};
use super::taxonomy::Supers;
use crate::applied_theory::AppliedTheory;
use crate::ground::{GroundAtom, about};
use crate::query::{mark, reaches_mark};
use crate::stored::unstored::made_up;
use crate::{Engine, Result};

pub(super) fn supers(engine: &Engine<'_>, base: &AppliedTheory, probe: &mut Probe<'_>) -> Result<Supers> {
    let theory = base.theory();
    let indirect = named_roles(theory).filter(|&(role, _)| may_hold_indirectly(base, role));
    let asked = Vec::from_iter(indirect.map(|(role, _)| reaches_mark(&theory.symbols.property(role))));
    if asked.is_empty() {
        return all_supers(probe);
    }
    let extra = Hints { asked, asks_equality: !theory.counted_loops.is_empty(), ..Hints::default() };
    all_supers(&mut Probe::new(&engine.theory_with(extra, Saturation::AheadOfTime)?.without_base(), engine.snapshot)?)
}

fn named_roles(theory: &Theory) -> impl Iterator<Item = (Role, &Name)> {
    theory.symbols.roles().filter_map(|role| match theory.symbols.role_kind(role) {
        RoleKind::Named(name) if !role.is_inverse() && name != BOTTOM_OBJECT_PROPERTY => Some((role, name)),
        _ => None,
    })
}

/// Whether `role` can join the two ends of an edge by more than a role on that edge.
fn may_hold_indirectly(base: &AppliedTheory, role: Role) -> bool {
    let theory = base.theory();
    if !theory.counted_loops.is_empty() || theory.same.is_some() && !theory.concluded_nominals.is_empty() {
        return true;
    }
    // A longer path has to go back along the edge, round a loop, or by way of others.
    let links = theory.roles.links_of(role);
    let is_turned = |link: &Role| {
        theory.roles.subroles(*link).any(|sub| links.iter().any(|&other| theory.roles.includes(other, sub.inverse())))
    };
    let is_derived = |link: &Role| base.translation().is_derivable(*link);
    theory.has_paths_through_witnesses(role)
        || theory.roles.why_not_simple(role).is_some() && links.iter().any(|link| is_turned(link) || is_derived(link))
}

fn all_supers(probe: &mut Probe<'_>) -> Result<Supers> {
    let translation = std::sync::Arc::clone(&probe.extensions.translation);
    let (theory, [from, to]) = (&*translation.theory, [someone(), made_up(2)]);
    let reaching = |(role, _)| {
        Some((theory.symbols.concept(&ConceptKind::Asked(reaches_mark(&theory.symbols.property(role))))?, role))
    };
    let reaching: FxHashMap<_, _> = named_roles(theory).filter_map(reaching).collect();
    let mark =
        if let Expression::Name(name) = mark() { theory.symbols.concept(&ConceptKind::Named(name)) } else { None };

    let mut supers = Supers::new();
    for (role, name) in named_roles(theory) {
        let with_edge = Pairs::union([probe.extensions.stored(role).clone(), Pairs::towards(Set::ids(vec![from]), to)]);
        let extensions = probe.extensions.with_other_pairs(role, with_edge);
        let edges = theory.roles.superroles(role).map(|sup| GroundAtom::edge(sup, from, to).is(true));
        let assumed = Vec::from_iter(edges.chain(mark.map(|mark| about(mark.lit(true), to))));
        let above = probe.supposing(Some(&extensions), &assumed, |search, lookups| {
            let reached = entailed(search, |concept| reaching.contains_key(&concept), lookups)?;
            let mut above: BTreeSet<_> =
                reached.iter().map(|concept| reaching[concept]).chain(theory.roles.superroles(role)).collect();
            for (sup, _) in named_roles(theory)
                .filter(|&(sup, _)| translation.is_derivable(sup) && !reaching.values().any(|&asked| asked == sup))
            {
                if !above.contains(&sup) && search.entails(GroundAtom::edge(sup, from, to).is(true), lookups)? {
                    above.insert(sup);
                }
            }
            Ok(named_roles(theory).filter(|(sup, _)| above.contains(sup)).map(|(_, name)| name.clone()).collect())
        })?;
        supers.insert(name.clone(), above);
    }
    Ok(supers)
}
