//! What each atom is for, beside clauses and pushes.

use dlog_translator::logic::{Clause, Concept, ConceptKind, Lit, Role, Theory};
use dlog_translator::owl::Expression;

use super::lists::Lists;

/// `≥count role.filler`
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub count: u32,
    pub role: Role,
    pub filler: Option<Concept>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    pub demand: Option<Demand>,
    /// It says that this role leads to the parent.
    pub role_to_parent: Option<Role>,
    /// A place among the value groups, if it demands values.
    pub value_group: Option<u32>,
    /// Whether the parent has to know of it.
    pub is_exported: bool,

    /// Whether it is a class name, or stands for a question or a [`LazyClass`](super::rules::LazyClass).
    pub is_wanted: bool,
    pub is_nominal: bool,
    /// Whether nothing follows from it for an individual of the facts but what follows from it alone, in a context.
    pub is_inert: bool,
    /// Whether it is wanted, or implies one that is.
    pub leads_to_wanted: bool,
    /// Whether it demands a witness or is a nominal, or implies such an atom.
    pub leads_to_witness: bool,
}

impl Traits {
    /// Those that the kind of `concept` shows.
    pub fn of(concept: Concept, theory: &Theory) -> Self {
        let (kind, is_nominal) = (theory.symbols.concept_kind(concept), theory.concluded_nominals.contains(&concept));
        let is_wanted = matches!(kind, ConceptKind::Named(_) | ConceptKind::Asked(_));
        // Facts can bear on the others, but the model of the facts has none that only questions add.
        let is_inert = match kind {
            ConceptKind::Auxiliary(..) | ConceptKind::Asked(_) | ConceptKind::Concluded(Expression::OneOf(_)) => true,
            ConceptKind::Values(_) => concept.index() >= theory.additions.base_concepts,
            _ => false,
        };
        Self { is_wanted, is_nominal, is_inert, is_exported: is_nominal, ..Self::default() }
    }
}

pub(super) fn conditions(lits: &[Lit]) -> impl Iterator<Item = Concept> + Clone {
    lits.iter().filter(|lit| !lit.is_positive()).map(|lit| lit.concept())
}

/// Takes back that an atom is inert if it reaches beyond its individual, or is one of several conditions in `clauses`.
pub(super) fn mark_active<'a>(traits: &mut [Traits], clauses: impl Iterator<Item = &'a [Lit]>, theory: &Theory) {
    if theory.concluded_nominals.is_empty() {
        return;
    }
    let of_clauses = clauses.map(conditions).filter(|conditions| conditions.clone().count() > 1).flatten();
    let of_bounds = theory.at_most.iter().flat_map(|at_most| conditions(&at_most.side).chain(at_most.filler));
    let of_rules = theory.rules.iter().flat_map(|rule| rule.lits()).map(|(lit, _)| lit.concept());
    let guards = theory.at_least.iter().map(|at_least| at_least.guard);
    let of_edges = theory.clauses.iter().filter(|clause| !clause.spokes.is_empty()).flat_map(Clause::lits);
    let of_edges = of_edges.filter(|lit| !lit.is_positive()).map(Lit::concept);
    for atom in of_clauses.chain(of_bounds).chain(of_rules).chain(guards).chain(of_edges) {
        traits[atom.index()].is_inert = false;
    }
}

/// Finds what each atom leads to by the `implied` pairs. That only guides guesses, which Horn `clauses` do not need.
pub(super) fn mark_leads<'a>(
    traits: &mut [Traits],
    implied: &[(u32, Concept)],
    mut clauses: impl Iterator<Item = &'a [Lit]>,
    theory: &Theory,
) {
    if theory.at_most.is_empty() && clauses.all(|lits| lits.iter().filter(|lit| lit.is_positive()).count() < 2) {
        return;
    }
    let implying = implied.iter().map(|&(condition, conclusion)| (conclusion.index() as u32, condition));
    let implying = Lists::new(traits.len(), implying.collect());
    for its in traits.iter_mut() {
        its.leads_to_wanted = its.is_wanted;
        its.leads_to_witness = its.demand.is_some() || its.is_nominal;
    }
    let mut pending = Vec::from_iter(0..traits.len());
    while let Some(atom) = pending.pop() {
        let Traits { leads_to_wanted, leads_to_witness, .. } = traits[atom];
        for &condition in implying.get(atom) {
            let its = &mut traits[condition as usize];
            if leads_to_wanted && !its.leads_to_wanted || leads_to_witness && !its.leads_to_witness {
                its.leads_to_wanted |= leads_to_wanted;
                its.leads_to_witness |= leads_to_witness;
                pending.push(condition as usize);
            }
        }
    }
}
