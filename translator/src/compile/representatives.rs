//! Role representatives (section 4.9): equivalent and inverse roles share one predicate, so that
//! role inclusions cannot loop.

use super::Draft;
use super::formula::{Formula, Literal};
use crate::logic::Role;

pub(super) fn choose(draft: &mut Draft<'_>) {
    if !draft.options.role_representatives {
        return;
    }
    let (roles, symbols) = (&draft.theory.roles, &draft.theory.symbols);
    let equivalents = |role: Role| roles.subroles(role).filter(move |&sub| roles.includes(sub, role));
    let program = &mut draft.program;
    for role in symbols.roles().filter(|role| !role.is_inverse()) {
        let first = equivalents(role).min_by_key(|&other| symbols.property(other)).unwrap_or(role);
        program.representatives[role.index()] = first;
        program.representatives[role.inverse().index()] = first.inverse();
        if first != role {
            let (own, shared) = (program.pred_of(role), program.pred_of(first));
            program[shared].facts += std::mem::take(&mut program[own].facts);
        }
        // A symmetric role is equivalent to its inverse, so it reads its facts both ways.
        let pred = program.pred_of(role);
        program[pred].stored_as = if first == role { equivalents(role).collect() } else { Vec::new() };
    }

    let derivable = draft.theory.derivable_roles();
    let is_symmetric = |role: Role| roles.includes(role, role.inverse());
    let mut rewritten = Vec::new();
    for formula in draft.formulas.drain(..) {
        match *formula.literals.as_slice() {
            [Literal::Role(sub, x, y, false), Literal::Role(sup, _, _, true)] if !derivable[sub.index()] => {
                if !roles.includes(sub, sup) {
                    let backward = vec![Literal::Role(sub, x, y, false), Literal::Role(sup, y, x, true)];
                    if is_symmetric(sup) && !is_symmetric(sub) {
                        rewritten.push(Formula { literals: backward, ..formula.clone() });
                    }
                    rewritten.push(formula);
                }
            }
            _ => rewritten.push(formula),
        }
    }
    draft.formulas = rewritten;
}
