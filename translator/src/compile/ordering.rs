//! Body ordering (section 4.4): cheap and selective goals first.

use super::{Access, Class, Draft, Goal, OrphanPlacement, Program, Symbol, Var};

/// The base ranking of Figure 16, best first. A rule's head is bound when it runs, so no goal has
/// to start from nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Orphan,
    Inequality,
    GroundRole,
    GroundQuery,
    /// A role with one end bound.
    Role,
    /// The same, where that end is the query's individual, which may well be a hub.
    RoleFromRoot,
    Count,
    General,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Binding {
    Free,
    ByOrphan,
    Bound,
}

/// Without this pass, goals keep their order as far as the binary-first rule (Definition 7) allows.
pub(super) fn order(draft: &mut Draft<'_>) {
    let options = draft.options;
    draft.program.rewrite_rules(|program, head, rule| {
        let mut bindings = vec![Binding::Free; rule.variables];
        bindings[..program.arity(head)].fill(Binding::Bound);
        let mut rest = std::mem::take(&mut rule.body);
        loop {
            let ready = rest
                .iter()
                .enumerate()
                .filter_map(|(place, goal)| Some((place, rank(program, goal, &bindings, options.orphan)?)));
            let best = ready.min_by_key(|&(place, rank)| {
                (options.ordering.then(|| (rank, size(program, &rest[place]))), rank != Rank::Orphan)
            });
            let Some((place, rank)) = best else { break };
            let mut goal = rest.remove(place);
            match &mut goal {
                Goal::Call(_, [x, _], access) if rank == Rank::Orphan && bindings[*x] == Binding::Free => {
                    (bindings[*x], *access) = (Binding::ByOrphan, Access::FromRoot)
                }
                Goal::Call(_, [x, y], _) if x != y => (bindings[*x], bindings[*y]) = (Binding::Bound, Binding::Bound),
                _ => {}
            }
            rule.body.push(goal);
        }
        debug_assert!(rest.is_empty(), "the roles of a clause join all its variables");
    });
}

/// `None` for a goal that cannot run yet.
fn rank(program: &Program, goal: &Goal, bindings: &[Binding], orphans: OrphanPlacement) -> Option<Rank> {
    let is_bound = |variable: Var| bindings[variable] != Binding::Free;
    let is_ground = goal.variables().into_iter().all(is_bound);
    let is_cheap = goal.calls().all(|(pred, _)| matches!(program[pred].class, Class::Atomic | Class::Query));
    match *goal {
        Goal::Call(pred, [x, y], _) => match program.symbol(pred) {
            Symbol::Class(_) if program[pred].class == Class::Orphan && orphans == OrphanPlacement::First => {
                Some(Rank::Orphan)
            }
            _ if is_ground && !is_cheap => Some(Rank::General),
            Symbol::Class(_) => is_ground.then_some(Rank::GroundQuery),
            Symbol::Role(..) if is_ground => Some(Rank::GroundRole),
            Symbol::Role(_, true) if [x, y].iter().any(|&end| bindings[end] == Binding::Bound) => Some(Rank::Role),
            Symbol::Role(_, positive) => (positive && (is_bound(x) || is_bound(y))).then_some(Rank::RoleFromRoot),
        },
        Goal::Different(..) => is_ground.then_some(Rank::Inequality),
        Goal::Count { .. } | Goal::First(_) => is_ground.then_some(if is_cheap { Rank::Count } else { Rank::General }),
    }
}

/// Of two atomic goals, the one with fewer facts is the likelier to fail.
fn size(program: &Program, goal: &Goal) -> u64 {
    match goal {
        Goal::Call(pred, ..) if program[*pred].class == Class::Atomic => program[*pred].facts,
        _ => u64::MAX,
    }
}
