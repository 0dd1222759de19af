//! Unfolding: resolves auxiliary concepts away where that adds no clause, which gives nested
//! axioms back their tree-shaped rules.

use rustc_hash::FxHashSet;

use super::formula::{Formula, Literal};
use super::{Draft, Var};
use crate::logic::{Concept, ConceptKind, Lit};

/// A clause with `n` literals has `n` contrapositives, so clauses should not grow without end.
const MAX_LITERALS: usize = 12;

pub(super) fn unfold(draft: &mut Draft<'_>) {
    if !draft.options.unfolding {
        return;
    }
    let symbols = &draft.theory.symbols;
    let mut clauses = Clauses { formulas: Vec::new(), by_lit: vec![Vec::new(); 2 * symbols.concepts().len()] };
    // Consistency is checked by asking for the goals of each constraint, so those have to stay.
    let constraints = draft
        .formulas
        .iter()
        .filter(|formula| formula.is_constraint())
        .flat_map(|formula| occurrences(formula).map(|(lit, _)| lit.concept()));
    let kept: FxHashSet<_> =
        constraints.chain(draft.theory.at_most.iter().filter_map(|at_most| at_most.filler)).collect();
    draft.formulas.drain(..).for_each(|formula| clauses.push(formula));
    let mut auxiliary: Vec<_> = symbols
        .concepts()
        .filter(|concept| {
            matches!(symbols.concept_kind(*concept), ConceptKind::Auxiliary(..)) && !kept.contains(concept)
        })
        .collect();
    while auxiliary.extract_if(.., |concept| clauses.eliminate(*concept)).count() > 0 {}
    draft.formulas = clauses.formulas.into_iter().flatten().collect();
}

fn occurrences(formula: &Formula) -> impl Iterator<Item = (Lit, Var)> {
    formula.literals.iter().filter_map(|literal| match *literal {
        Literal::Class(lit, x) => Some((lit, x)),
        _ => None,
    })
}

struct Clauses {
    formulas: Vec<Option<Formula>>,
    /// A place for each occurrence.
    by_lit: Vec<Vec<usize>>,
}

impl Clauses {
    fn push(&mut self, formula: Formula) {
        occurrences(&formula).for_each(|(lit, _)| self.by_lit[lit.index()].push(self.formulas.len()));
        self.formulas.push(Some(formula));
    }

    fn holding(&self, lit: Lit) -> Vec<(usize, &Formula)> {
        self.by_lit[lit.index()].iter().filter_map(|&place| Some((place, self.formulas[place].as_ref()?))).collect()
    }

    /// Replaces the clauses about `concept` by all their resolvents on it, if that is cheap.
    fn eliminate(&mut self, concept: Concept) -> bool {
        let (positive, negative) = (self.holding(concept.lit(true)), self.holding(concept.lit(false)));
        let mut places: Vec<_> = positive.iter().chain(&negative).map(|&(place, _)| place).collect();
        places.sort_unstable();
        let is_pure = positive.is_empty() || negative.is_empty();
        let is_renaming = |side: &[(usize, &Formula)]| matches!(side, [(_, only)] if only.variables == 1 && only.literals.len() <= 2 && occurrences(only).count() == only.literals.len());
        let is_cheap = places.len() == 2 || is_renaming(&positive) || is_renaming(&negative);
        if !is_pure && (!is_cheap || places.windows(2).any(|pair| pair[0] == pair[1])) {
            return false;
        }
        let resolvents: Vec<_> = positive
            .iter()
            .flat_map(|(_, left)| negative.iter().filter_map(|(_, right)| resolve(left, right, concept)))
            .collect();
        if resolvents.iter().any(|resolvent| resolvent.literals.len() > MAX_LITERALS) {
            return false;
        }
        for place in places {
            self.formulas[place] = None;
        }
        for resolvent in resolvents {
            self.push(resolvent);
        }
        true
    }
}

/// ```text
/// C ∨ Q(x)     D ∨ ¬Q(y)
/// ──────────────────────     `None` if that is a tautology
///      D ∨ C[y/x]
/// ```
fn resolve(positive: &Formula, negative: &Formula, concept: Concept) -> Option<Formula> {
    let variable = |formula| occurrences(formula).find(|(lit, _)| lit.concept() == concept).map(|(_, x)| x);
    // The clause that has the concept further from its root keeps its variables.
    let (guest, host) =
        if variable(positive) > variable(negative) { (negative, positive) } else { (positive, negative) };
    let (x, y) = (variable(guest)?, variable(host)?);
    let rename = |other: Var| if other == x { y } else { host.variables + other - usize::from(other > x) };
    let all = host.literals.iter().copied().chain(guest.literals.iter().map(|literal| literal.renamed(rename)));
    let literals: indexmap::IndexSet<_> =
        all.filter(|literal| !matches!(literal, Literal::Class(lit, _) if lit.concept() == concept)).collect();
    let is_tautology = literals
        .iter()
        .any(|literal| matches!(*literal, Literal::Class(lit, x) if literals.contains(&Literal::Class(!lit, x))));
    let mut origin = host.origin.clone();
    origin.merge(&guest.origin);
    (!is_tautology).then(|| Formula {
        literals: literals.into_iter().collect(),
        variables: host.variables + guest.variables - 1,
        origin,
    })
}
