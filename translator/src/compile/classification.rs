//! Classification (section 4.3): finds the checks that each predicate needs.

use super::call_graph::CallGraph;
use super::{Class, Draft};

pub(super) fn classify(draft: &mut Draft<'_>) {
    let program = &mut draft.program;
    if !draft.options.classification {
        for pred in program.preds() {
            let predicate = &mut program[pred];
            (predicate.recursive, predicate.resolves_with_ancestor, predicate.is_ancestor) = (true, true, true);
        }
        return;
    }
    let graph = CallGraph::new(program);
    let calls_negation = graph.reaches(&program.preds().map(|pred| (pred, !pred)).collect::<Vec<_>>());
    let mut is_called = vec![false; calls_negation.len()];
    program
        .preds()
        .flat_map(|pred| &program[pred].rules)
        .flat_map(|rule| rule.calls())
        .for_each(|(pred, _)| is_called[pred.index()] = true);

    for &pred in graph.components.iter().flatten() {
        let (recursive, dnr) = (graph.is_recursive(pred), calls_negation[(!pred).index()]);
        let predicate = &program[pred];
        let calls_only_queries = || {
            predicate
                .rules
                .iter()
                .flat_map(|rule| rule.calls())
                .all(|(callee, _)| matches!(program[callee].class, Class::Atomic | Class::Query))
        };
        let class = match (predicate.rules.is_empty(), predicate.facts) {
            // Its negation is never called, so that can be an ancestor only as the query's goal.
            (true, 0) if !is_called[(!pred).index()] => Class::Orphan,
            _ if recursive || dnr => Class::General,
            (true, _) => Class::Atomic,
            _ if calls_only_queries() => Class::Query,
            _ => Class::General,
        };
        let predicate = &mut program[pred];
        (predicate.class, predicate.recursive, predicate.resolves_with_ancestor, predicate.is_ancestor) =
            (class, recursive, dnr, calls_negation[pred.index()]);
    }
    program.rewrite_rules(|program, _, rule| {
        rule.orphans = rule.calls().map(|(pred, _)| pred).filter(|&pred| program[pred].class == Class::Orphan).collect()
    });
}
