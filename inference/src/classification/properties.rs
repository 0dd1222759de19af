//! Which object properties include which, and which are empty.
//!
//! `R ⊑ S` holds if `∃R.Mark ⊑ ∃S.Mark` does, for a class that nothing is known of. Where contexts leave that open, it
//! is asked of one made-up edge.

use std::collections::BTreeSet;

use dlog_abox_store::{Pairs, Set};
use dlog_translator::logic::{Concept, ConceptKind, Role, RoleKind, Theory};
use dlog_translator::owl::vocabulary::{BOTTOM_OBJECT_PROPERTY, TOP_OBJECT_PROPERTY, is_reserved_property};
use dlog_translator::owl::{Expression, Name, Property};
use dlog_translator::{Hints, PropertyKind, PropertyKinds, Saturation};
use rustc_hash::FxHashMap;

use super::contexts::{Compiler, Subsumers};
use super::probe::{Probe, entailed, someone};
use super::taxonomy::Supers;
use crate::applied_theory::AppliedTheory;
use crate::ground::{GroundAtom, about};
use crate::query::{mark, reaches_mark};
use crate::stored::unstored::made_up;
use crate::{Engine, Result};

/// The object properties, but for the top and the bottom.
pub(super) struct RoleQuestions(Vec<Property>);

impl RoleQuestions {
    pub fn new(kinds: &PropertyKinds) -> Self {
        let names = kinds.iter().map(|(name, _)| name);
        let is_role = |name: &&Name| kinds.kind(name) == Some(PropertyKind::Object) && !is_reserved_property(name);
        Self(names.filter(is_role).map(Property::named).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// What the theory has to have concepts for.
    pub fn asked(&self) -> impl Iterator<Item = Expression> {
        self.0.iter().map(reaches_mark)
    }

    /// For each property, the atom whose subsumers tell those above it.
    pub fn atoms(&self, theory: &Theory, compiler: &mut Compiler<'_>) -> Vec<Option<Concept>> {
        let mut atom = |property| Some(compiler.add_demand(theory.symbols.role(property)?, mark_in(theory)?));
        self.0.iter().map(&mut atom).collect()
    }

    /// Given what was `found` for each of the [`atoms`](Self::atoms).
    pub fn supers(&self, engine: &Engine<'_>, theory: &Theory, found: Vec<Subsumers>) -> Result<Supers> {
        let reached = |concept: Concept| match theory.symbols.concept_kind(concept) {
            ConceptKind::Asked(Expression::Some(property, filler)) if **filler == mark() => Some(property.name.clone()),
            _ => None,
        };
        let top = Property::named(TOP_OBJECT_PROPERTY);
        let has_top = theory.symbols.role(&top).is_some();
        let (mut supers, mut open) = (Supers::new(), BTreeSet::from_iter(has_top.then_some(top.name.as_str())));
        for (Property { name, .. }, subsumers) in self.0.iter().zip(found) {
            if has_top || !subsumers.is_settled() {
                open.insert(name);
            }
            let above = subsumers.into_known().map(|known| known.into_iter().filter_map(reached).collect());
            supers.insert(name.clone(), above);
        }
        tracing::debug!(open = open.len(), "left object properties to the search");
        if !open.is_empty() {
            supers.extend(by_search(engine, &open)?);
        }
        Ok(supers)
    }
}

fn mark_in(theory: &Theory) -> Option<Concept> {
    if let Expression::Name(name) = mark() { theory.symbols.concept(&ConceptKind::Named(name)) } else { None }
}

/// For those of `names` that have a role in the theory of the TBox alone.
fn by_search(engine: &Engine<'_>, names: &BTreeSet<&str>) -> Result<Supers> {
    let base = engine.theory()?;
    let theory = base.theory();
    let indirect = named_roles(theory).filter(|&(role, _)| may_hold_indirectly(&base, role));
    let asked = Vec::from_iter(indirect.map(|(role, _)| reaches_mark(&theory.symbols.property(role))));
    if asked.is_empty() {
        return supers_of_edges(&mut Probe::new(&base, engine.snapshot)?, names);
    }
    let extra = Hints { asked, asks_equality: !theory.counted_loops.is_empty(), ..Hints::default() };
    let applied = engine.theory_with(extra, Saturation::AheadOfTime)?.without_base();
    supers_of_edges(&mut Probe::new(&applied, engine.snapshot)?, names)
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

fn supers_of_edges(probe: &mut Probe<'_>, names: &BTreeSet<&str>) -> Result<Supers> {
    let translation = std::sync::Arc::clone(&probe.extensions.translation);
    let (theory, [from, to]) = (&*translation.theory, [someone(), made_up(2)]);
    let reaching = |(role, _)| {
        Some((theory.symbols.concept(&ConceptKind::Asked(reaches_mark(&theory.symbols.property(role))))?, role))
    };
    let reaching: FxHashMap<_, _> = named_roles(theory).filter_map(reaching).collect();
    let mark = mark_in(theory);

    let mut supers = Supers::new();
    for (role, name) in named_roles(theory).filter(|(_, name)| names.contains(name.as_str())) {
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
