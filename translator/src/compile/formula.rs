//! DL clauses with explicit variables, which may be trees of any depth.

use crate::logic::{Concept, Lit, Origin, Role, Theory};

/// A variable of a formula or a rule. Those of a rule's head are 0 and, for a role, 1.
pub type Var = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Literal {
    Class(Lit, Var),
    /// A role between two variables, and whether it is not negated.
    Role(Role, Var, Var, bool),
    Equal(Var, Var),
    /// `(≤n R.B)(x)`
    AtMost(u32, Role, Option<Concept>, Var),
}

impl Literal {
    pub fn renamed(self, rename: impl Fn(Var) -> Var) -> Self {
        match self {
            Self::Class(lit, x) => Self::Class(lit, rename(x)),
            Self::Role(role, x, y, positive) => Self::Role(role, rename(x), rename(y), positive),
            Self::Equal(x, y) => Self::Equal(rename(x), rename(y)),
            Self::AtMost(bound, role, filler, x) => Self::AtMost(bound, role, filler, rename(x)),
        }
    }
}

/// A disjunction. Its negated roles join all its variables in a tree.
#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub literals: Vec<Literal>,
    pub variables: usize,
    pub origin: Origin,
}

impl Formula {
    pub fn is_constraint(&self) -> bool {
        !self.literals.iter().any(|literal| {
            matches!(literal, Literal::Class(lit, _) if lit.is_positive()) || matches!(literal, Literal::Role(.., true))
        })
    }
}

pub(super) fn of_theory(theory: &Theory) -> Vec<Formula> {
    let about = |lits: &[Lit], x: Var| lits.iter().map(|&lit| Literal::Class(lit, x)).collect::<Vec<_>>();
    let clauses = theory.clauses.iter().map(|clause| {
        let mut literals = about(&clause.centre, 0);
        for (spoke, y) in clause.spokes.iter().zip(1..) {
            literals.extend(spoke.requires.iter().map(|&role| Literal::Role(role, 0, y, false)));
            literals.extend(spoke.concludes.iter().map(|&role| Literal::Role(role, 0, y, true)));
            literals.extend(about(&spoke.classes, y));
            literals.extend((1..y).map(|earlier| Literal::Equal(earlier, y)));
        }
        Formula { literals, variables: 1 + clause.spokes.len(), origin: clause.origin.clone() }
    });
    let bounds = theory.at_most.iter().map(|at_most| {
        let mut literals = about(&at_most.side, 0);
        literals.push(Literal::AtMost(at_most.bound, at_most.role, at_most.filler, 0));
        Formula { literals, variables: 1, origin: at_most.origin.clone() }
    });
    clauses.chain(bounds).collect()
}
