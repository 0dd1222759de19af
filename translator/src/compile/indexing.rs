//! Multiple argument indexing (section 4.5): says from which end each role goal is looked up.

use super::{Access, Draft, Goal};

pub(super) fn choose_access(draft: &mut Draft<'_>) {
    let backward = if draft.options.indexing { Access::Backward } else { Access::Scan };
    draft.program.rewrite_rules(|program, head, rule| {
        let mut bound = vec![false; rule.variables];
        bound[..program.arity(head)].fill(true);
        annotate(&mut rule.body, &mut bound, backward);
    });
}

fn annotate(goals: &mut [Goal], bound: &mut [bool], backward: Access) {
    for goal in goals {
        match goal {
            Goal::Call(_, [x, y], access) => {
                *access = match (bound[*x], bound[*y]) {
                    (true, false) => Access::Forward,
                    (false, true) => backward,
                    _ => *access,
                };
                (bound[*x], bound[*y]) = (true, true);
            }
            Goal::Count { body, .. } | Goal::First(body) => annotate(body, bound, backward),
            Goal::Different(..) => {}
        }
    }
}
