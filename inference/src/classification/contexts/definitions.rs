//! Definitions that nothing calls.
//!
//! `A ≡ ∀r.C` gives everyone the choice `A ∨ ∃r.¬C`. If no other axiom has `A` as a condition, a model stays one when `A`
//! is afterwards made true of all who meet its definition. So the choice is needed only in a test of `A` itself.

use dlog_translator::logic::{Clause, Concept, ConceptKind, Lit, Theory};
use dlog_translator::owl::{Axiom, Expression, Mention};

pub(super) struct LazyDefinitions<'a> {
    theory: &'a Theory,
    axioms: &'a [Axiom],
    /// By concept.
    callers: Vec<Callers>,
}

/// The axioms that have a concept as a condition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Callers {
    None,
    Just(usize),
    Others,
}

fn sole_axiom(clause: &Clause) -> Option<usize> {
    let mut axioms = clause.origin.axioms();
    axioms.next().filter(|_| axioms.next().is_none())
}

impl<'a> LazyDefinitions<'a> {
    pub fn new(theory: &'a Theory, axioms: &'a [Axiom]) -> Self {
        let mut callers = vec![Callers::None; theory.symbols.concepts().len()];
        let mut note = |lit: Lit, caller: Callers| {
            let known = &mut callers[lit.concept().index()];
            if !lit.is_positive() {
                *known = if *known == Callers::None || *known == caller { caller } else { Callers::Others };
            }
        };
        for clause in &theory.clauses {
            let caller = sole_axiom(clause).map_or(Callers::Others, Callers::Just);
            clause.lits().for_each(|lit| note(lit, caller));
        }
        for at_most in &theory.at_most {
            let mut axioms = at_most.origin.axioms();
            let caller = axioms.next().map_or(Callers::Others, Callers::Just);
            at_most.side.iter().for_each(|&lit| note(lit, caller));
            at_most.filler.into_iter().for_each(|filler| note(filler.lit(false), Callers::Others));
        }
        Self { theory, axioms, callers }
    }

    /// The class, if the unary `clause` is a choice that only concludes one from a definition that nothing calls.
    pub fn class_of(&self, clause: &Clause) -> Option<Concept> {
        let mut conclusions = clause.centre.iter().filter(|lit| lit.is_positive()).map(|lit| lit.concept());
        let axiom = sole_axiom(clause).filter(|_| conclusions.clone().count() > 1)?;
        conclusions.find(|&class| self.is_uncalled(class, axiom))
    }

    /// Whether the axiom at `place` defines `class`, and alone has it as a condition.
    fn is_uncalled(&self, class: Concept, place: usize) -> bool {
        let (ConceptKind::Named(name), Some(Axiom::EquivalentClasses(left, right))) =
            (self.theory.symbols.concept_kind(class), self.axioms.get(place))
        else {
            return false;
        };
        let mut mentions = 0;
        for side in [left, right] {
            side.mentions(&mut |mention| {
                mentions += usize::from(matches!(mention, Mention::Class(other) if other == name))
            });
        }
        let is_defined = [left, right].into_iter().any(|side| matches!(side, Expression::Name(own) if own == name));
        is_defined && mentions == 1 && [Callers::None, Callers::Just(place)].contains(&self.callers[class.index()])
    }
}
