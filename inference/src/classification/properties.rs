//! Which properties include which, and which are empty. Each is asked of one made-up fact.

use std::collections::BTreeSet;

use dlog_abox_store::{Id, Pairs, Set, TermKind};
use dlog_translator::PropertyKind;
use dlog_translator::logic::{Concept, ConceptKind, Gap, PairConstraint, Role, RoleKind, Theory, Values};
use dlog_translator::owl::{Axiom, Expression, Literal, Name, Property, Term, malformation};
use indexmap::IndexSet;

use super::probe::{Probe, model_of};
use super::taxonomy::Supers;
use crate::extensions::Extensions;
use crate::ground::{GroundAtom, about, anyone};
use crate::stored::Lookups;
use crate::{Error, Result};

/// Texts among which every common datatype has a value.
const SAMPLE_TEXTS: [&str; 13] = [
    "1",
    "-1",
    "a",
    "00",
    "AA==",
    "2000-01-01T00:00:00Z",
    "2000-01-01",
    "00:00:00",
    "2000",
    "2000-01",
    "--01",
    "P0D",
    "P0M",
];

/// What is left undecided goes to `doubts`.
pub(super) fn property_supers(
    axioms: &[Axiom],
    probe: &mut Probe<'_>,
    doubts: &mut IndexSet<String>,
) -> Result<Supers> {
    let Probe { empty, lookups } = probe;
    let theory = &empty.translation.theory;
    let logical =
        || theory.properties.iter().filter(|&(_, kind)| kind != PropertyKind::Annotation).map(|(name, _)| name);
    let mut supers = Supers::new();
    for name in logical() {
        if let Some(role) = theory.symbols.role(&Property::named(name)) {
            supers.insert(name.clone(), role_supers(empty, role, lookups)?);
            continue;
        }
        let above: BTreeSet<_> = logical().filter(|sup| theory.properties.includes(sup, name)).cloned().collect();
        let is_empty = is_empty_data_property(axioms, empty, &above, lookups)?;
        if is_empty.is_none() {
            doubts.insert(format!("no value is found for {} to have, so it may be empty", Property::named(name)));
        }
        supers.insert(name.clone(), (is_empty != Some(true)).then_some(above));
    }
    doubts.extend(gaps_on_roles(theory));
    Ok(supers)
}

/// `None` if `role` is empty.
fn role_supers(empty: &Extensions, role: Role, lookups: &mut Lookups<'_>) -> Result<Option<BTreeSet<Name>>> {
    let (translation, theory) = (&empty.translation, &empty.translation.theory);
    let [from, to] = [1, 2].map(|number| Id::unstored(u32::MAX - number, TermKind::Named));
    let extensions = Extensions::empty(translation).with_pairs(role, Pairs::towards(Set::ids(vec![from]), to));
    let edges: Vec<_> = theory.roles.superroles(role).map(|sup| GroundAtom::edge(sup, from, to).is(true)).collect();
    let Some(mut search) = model_of(&extensions, &edges, lookups)? else { return Ok(None) };
    let mut above = BTreeSet::new();
    for sup in theory.symbols.roles() {
        if theory.roles.includes(sup, role)
            || translation.is_derivable(sup) && search.entails(GroundAtom::edge(sup, from, to).is(true), lookups)?
        {
            above.insert(sup);
        }
    }
    let is_violated = |(constraint, _): &(PairConstraint, _)| match *constraint {
        // R ⊑ S    R ⊑ T    S ⊓ T ⊑ ⊥
        // ───────────────────────────
        //            R ⊑ ⊥
        PairConstraint::Disjoint(left, right) => [[left, right], [left.inverse(), right.inverse()]]
            .iter()
            .any(|pair| pair.iter().all(|end| above.contains(end))),
        // R ⊑ S    R ⊑ S⁻    S transitive    S ⊑ T    T irreflexive
        // ─────────────────────────────────────────────────────────
        //                           R ⊑ ⊥
        PairConstraint::Irreflexive(irreflexive) => theory
            .roles
            .transitive_subroles(irreflexive)
            .any(|(transitive, _)| above.contains(&transitive) && above.contains(&transitive.inverse())),
    };
    if theory.pair_constraints.iter().any(is_violated) {
        return Ok(None);
    }
    let name = |sup: &Role| match theory.symbols.role_kind(*sup) {
        RoleKind::Named(name) if !sup.is_inverse() => Some(name.clone()),
        _ => None,
    };
    Ok(Some(above.iter().filter_map(name).collect()))
}

/// Whether the data property that is below all those `above` can have no value; `None` if we cannot tell.
fn is_empty_data_property(
    axioms: &[Axiom],
    empty: &Extensions,
    above: &BTreeSet<Name>,
    lookups: &mut Lookups<'_>,
) -> Result<Option<bool>> {
    let is_below_disjoint = |axiom: &Axiom| match axiom {
        Axiom::DisjointProperties(properties) => properties.iter().filter(|one| above.contains(&one.name)).count() > 1,
        _ => false,
    };
    if axioms.iter().any(is_below_disjoint) {
        return Ok(Some(true));
    }
    let symbols = &empty.translation.theory.symbols;
    let test_of = |concept: Concept| match symbols.concept_kind(concept) {
        ConceptKind::Values(values) if values.count == 1 && above.contains(&values.property) => Some((concept, values)),
        _ => None,
    };
    let tests: Vec<_> = symbols.concepts().filter_map(test_of).collect();
    let mut can_pass_just = |passes: &dyn Fn(&Values) -> bool| {
        let passed = tests.iter().filter(|(_, values)| passes(values));
        let assumed: Vec<_> = passed.map(|(concept, _)| about(concept.lit(true), anyone())).collect();
        Ok::<_, Error>(assumed.is_empty() || model_of(empty, &assumed, lookups)?.is_some())
    };
    if !can_pass_just(&Values::takes_any_literal)? {
        return Ok(Some(true));
    }
    for sample in samples(tests.iter().map(|(_, values)| &values.range)) {
        if can_pass_just(&|values| sample.is_in(&values.range) != Some(false))? {
            return Ok(Some(false));
        }
    }
    Ok(None)
}

/// Literals of which one is likely to be in `ranges`, or outside them.
fn samples<'a>(ranges: impl Iterator<Item = &'a Expression>) -> IndexSet<Literal> {
    let mut samples = IndexSet::new();
    for range in ranges {
        range.walk(&mut |part| match part {
            Expression::Name(datatype) | Expression::Facets(datatype, _) => {
                samples.extend(SAMPLE_TEXTS.map(|text| Literal::typed(text, datatype)));
                if let Expression::Facets(_, facets) = part {
                    samples.extend(facets.iter().map(|(_, bound)| Literal::typed(&bound.value, datatype)));
                }
            }
            Expression::OneOf(members) => samples.extend(members.iter().filter_map(|member| match member {
                Term::Literal(literal) => Some(literal.clone()),
                _ => None,
            })),
            _ => {}
        });
    }
    samples.extend([Literal::xsd("1", "integer"), Literal::string("a"), Literal::tagged("a", "en")]);
    samples.retain(|sample| malformation(sample).is_none());
    samples
}

/// The gaps that can put a role below another, though they bear on no class.
///
/// Beside the one made-up edge a model is a tree. A chain can only join its ends again by going there and back, which
/// takes an inverse. A `hasValue` or a `Self` can only do so with a bound or a chain.
fn gaps_on_roles(theory: &Theory) -> Vec<String> {
    let is_chain = |gap: &Gap| gap.lits.is_empty() && !gap.concludes.is_empty();
    let chains = || theory.gaps.iter().filter(|gap| is_chain(gap));
    let mut forward_roles = theory.symbols.roles().filter(|role| !role.is_inverse());
    let can_go_back = forward_roles.any(|role| theory.roles.superroles(role).any(Role::is_inverse))
        || chains().flat_map(|gap| gap.requires.iter().chain(&gap.concludes)).any(|role| role.is_inverse());
    let can_merge = !theory.at_most.is_empty() || chains().next().is_some();
    let matters = |gap: &&Gap| if is_chain(gap) { can_go_back } else { !gap.concludes.is_empty() && can_merge };
    theory.gaps.iter().filter(matters).map(|gap| gap.message.clone()).collect()
}
