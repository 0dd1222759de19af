//! Contrapositives (section 3.5): each literal of a clause heads one rule.

use super::formula::{Formula, Literal};
use super::program::Label;
use super::{Access, Contrapositives, Draft, Goal, Pred, Program, Rule, Var};
use crate::logic::{Concept, Role};

/// ```text
///      L₁ ∨ … ∨ Lₙ
/// ───────────────────────────────────
/// Lᵢ :- ¬L₁, …, ¬Lᵢ₋₁, ¬Lᵢ₊₁, …, ¬Lₙ
/// ```
///
/// Under unique names an equality is never a head. Nor is a negated role, unless the role can be
/// derived, since nothing would call it (Proposition 4).
pub(super) fn generate(draft: &mut Draft<'_>) {
    let derivable = draft.theory.derivable_roles();
    let can_be_denied = |role: Role| derivable[role.index()] || draft.options.contrapositives == Contrapositives::All;
    let program = &mut draft.program;
    for formula in &draft.formulas {
        for (place, &literal) in formula.literals.iter().enumerate() {
            let mut add =
                |head: Literal, extra: &[Literal], counted| add_rule(program, formula, place, head, extra, counted);
            match literal {
                Literal::Class(..) | Literal::Role(.., true) => add(literal, &[], None),
                Literal::Role(role, ..) if can_be_denied(role) => add(literal, &[], None),
                Literal::Role(..) | Literal::Equal(..) => {}
                // ≤n R.B stands for ¬R(x,y) ∨ ¬B(y) ∨ "x has fewer than n others like y".
                Literal::AtMost(_, role, filler, x) => {
                    let y = formula.variables;
                    let (no_edge, outside) =
                        (Literal::Role(role, x, y, false), filler.map(|filler| Literal::Class(filler.lit(false), y)));
                    if let Some(outside) = outside {
                        add(outside, &[no_edge], Some(y));
                    }
                    if can_be_denied(role) {
                        add(no_edge, outside.as_slice(), Some(y));
                    }
                }
            }
        }
    }
}

/// Adds `head :- ¬extra, ¬rest`, where the rest is the formula without the literal at `place`.
/// With `counted`, that literal is an at-most and stays, as a count of the other neighbours.
fn add_rule(
    program: &mut Program,
    formula: &Formula,
    place: usize,
    head: Literal,
    extra: &[Literal],
    counted: Option<Var>,
) {
    let (pred, head_variables) = match head {
        Literal::Class(lit, x) => (lit.into(), vec![x]),
        Literal::Role(role, x, y, positive) => {
            let (pred, arguments) = program.role_call(role, x, y);
            (if positive { pred } else { !pred }, arguments.to_vec())
        }
        Literal::Equal(..) | Literal::AtMost(..) => return,
    };
    let mut order: indexmap::IndexSet<Var> = head_variables.into_iter().collect();
    order.extend((0..formula.variables).chain(counted));
    let rename = |variable: Var| order.get_index_of(&variable).unwrap_or(variable);
    let mut variables = order.len();
    let rest = formula.literals.iter().enumerate().filter(|&(other, _)| other != place || counted.is_some());
    let body = extra
        .iter()
        .map(|literal| (None, literal))
        .chain(rest.map(|(other, literal)| (counted.filter(|_| other == place), literal)));
    let body = body.map(|(other_than, literal)| match literal.renamed(rename) {
        Literal::Class(lit, x) => Goal::Call((!lit).into(), [x, x], Access::Check),
        Literal::Role(role, x, y, positive) => role_goal(program, role, x, y, !positive),
        Literal::Equal(x, y) => Goal::Different(x, y),
        Literal::AtMost(bound, role, filler, x) => {
            variables += 1;
            count(
                program,
                bound + u32::from(other_than.is_none()),
                role,
                filler,
                [x, variables - 1],
                other_than.map(rename),
            )
        }
    });
    let body: Vec<_> = body.collect();
    // Through representatives, an inclusion between equivalent roles becomes `p :- p`.
    if !body.contains(&Goal::Call(pred, [0, program.arity(pred) - 1], Access::Check)) {
        program[pred].rules.push(Rule {
            body,
            variables,
            orphans: Vec::new(),
            origin: formula.origin.clone(),
            label: Label::Everyone,
        });
    }
}

fn role_goal(program: &Program, role: Role, x: Var, y: Var, holds: bool) -> Goal {
    let (pred, arguments) = program.role_call(role, x, y);
    Goal::Call(if holds { pred } else { !pred }, arguments, Access::Check)
}

fn count(
    program: &Program,
    count: u32,
    role: Role,
    filler: Option<Concept>,
    [x, y]: [Var; 2],
    other_than: Option<Var>,
) -> Goal {
    let filler = filler.map(|filler| Goal::Call(Pred::from(filler.lit(true)), [y, y], Access::Check));
    Goal::Count {
        count,
        variable: y,
        other_than,
        body: [role_goal(program, role, x, y, true)].into_iter().chain(filler).collect(),
    }
}
