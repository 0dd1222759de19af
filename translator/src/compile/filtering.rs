//! Filtering (section 4.2): removes the rules that can never succeed.

use super::call_graph::CallGraph;
use super::{Draft, Pred, Program, Rule};

/// An orphan has neither rules nor facts, so only an ancestor can prove it. Removing rules makes
/// more orphans, so this repeats until none is removed.
pub(super) fn filter(draft: &mut Draft<'_>) {
    // The two-orphan rules hold only once no false orphan is left (Proposition 15).
    while draft.options.filtering
        && (remove_false_orphans(&mut draft.program) || remove_two_orphans(&mut draft.program))
    {}
}

fn orphans(program: &Program) -> Vec<bool> {
    program.preds().map(|pred| program[pred].rules.is_empty() && program[pred].facts == 0).collect()
}

/// Definition 21: the rule calls an orphan whose negation cannot be among its ancestors.
fn remove_false_orphans(program: &mut Program) -> bool {
    let is_orphan = orphans(program);
    let needs = |head: Pred, rule: &Rule| {
        rule.calls().filter(|(pred, _)| is_orphan[pred.index()]).map(|(orphan, _)| (!orphan, head)).collect::<Vec<_>>()
    };
    let pairs: Vec<_> =
        program.preds().flat_map(|head| program[head].rules.iter().flat_map(move |rule| needs(head, rule))).collect();
    let mut answers = CallGraph::new(program).reaches(&pairs).into_iter();
    remove(program, |head, rule| answers.by_ref().take(needs(head, rule).len()).filter(|reaches| !reaches).count() > 0)
}

/// Definitions 22 and 23: the rule, or a contrapositive of it, calls two different orphans.
fn remove_two_orphans(program: &mut Program) -> bool {
    let is_orphan = orphans(program);
    remove(program, |head, rule| {
        let called = || rule.calls().map(|(pred, _)| pred);
        let orphans: Vec<_> = called().filter(|pred| is_orphan[pred.index()]).collect();
        let is_contra = is_orphan[(!head).index()]
            && orphans.iter().any(|&orphan| orphan != !head)
            && called().any(|pred| is_orphan[(!pred).index()]);
        is_contra || orphans.iter().any(|&orphan| orphan != orphans[0])
    })
}

fn remove(program: &mut Program, mut is_useless: impl FnMut(Pred, &Rule) -> bool) -> bool {
    program.preds().map(|head| program[head].rules.extract_if(.., |rule| is_useless(head, rule)).count()).sum::<usize>()
        > 0
}
