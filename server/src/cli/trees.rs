//! Hierarchies, proofs and clashes as indented text.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::{self, Write};

use dlog_reasoner::{Audit, Entailment, Explanation, ProofRule, Taxonomy};

use super::names::Names;

fn list(out: &mut impl Write, indent: &str, title: &str, items: &[String]) -> io::Result<()> {
    if !items.is_empty() {
        writeln!(out, "{indent}{title}:")?;
    }
    items.iter().try_for_each(|item| writeln!(out, "{indent}  {item}"))
}

fn indent(depth: usize) -> String {
    "  ".repeat(depth)
}

pub fn audit(out: &mut impl Write, verdict: &Audit, names: &Names) -> io::Result<()> {
    match (verdict.consistent, verdict.complete) {
        (true, true) => writeln!(out, "consistent"),
        (true, false) => writeln!(out, "consistent as far as the axioms that are used go; the check is incomplete"),
        (false, _) => writeln!(out, "inconsistent"),
    }?;
    for (clash, number) in verdict.clashes.iter().zip(1..) {
        writeln!(out, "\nClash {number}: {}", clash.message)?;
        list(out, "  ", "Individuals", &clash.individuals)?;
        list(out, "  ", "Axioms", &clash.axioms)?;
        list(out, "  ", "Facts", &clash.facts)?;
    }
    if !verdict.unsatisfiable.is_empty() {
        writeln!(out, "\nUnsatisfiable classes, those that cause the others first:")?;
    }
    for class in &verdict.unsatisfiable {
        let causes = Vec::from_iter(class.causes.iter().map(|cause| names.show(cause))).join(", ");
        writeln!(out, "  {}{}{causes}", names.show(&class.name), if causes.is_empty() { "" } else { ", because of " })?;
    }
    Ok(())
}

/// A group with several parents shows under each, and has its own children under the first.
pub fn taxonomy(out: &mut impl Write, taxonomy: &Taxonomy, [top, bottom]: [&str; 2], shown: &Names) -> io::Result<()> {
    let label = |first: Option<&str>, names: &[String]| {
        first
            .map(str::to_owned)
            .into_iter()
            .chain(names.iter().map(|name| shown.show(name)))
            .collect::<Vec<_>>()
            .join(" = ")
    };
    let mut children = HashMap::<Option<&String>, Vec<_>>::new();
    for node in taxonomy.nodes.iter().rev() {
        node.parents
            .iter()
            .map(Some)
            .chain(node.parents.is_empty().then_some(None))
            .for_each(|parent| children.entry(parent).or_default().push(node));
    }
    writeln!(out, "{}", label(Some(top), &taxonomy.universal))?;
    let mut pending: Vec<_> = children.get(&None).into_iter().flatten().map(|&node| (node, 1)).collect();
    let mut listed = HashSet::new();
    while let Some((node, depth)) = pending.pop() {
        let (below, is_new) = (children.get(&node.names.first()), listed.insert(&node.names));
        writeln!(
            out,
            "{}{}{}",
            indent(depth),
            label(None, &node.names),
            if below.is_some() && !is_new { " (see above)" } else { "" }
        )?;
        pending.extend(below.filter(|_| is_new).into_iter().flatten().map(|&child| (child, depth + 1)));
    }
    if taxonomy.unsatisfiable.is_empty() {
        Ok(())
    } else {
        writeln!(out, "{}", label(Some(bottom), &taxonomy.unsatisfiable))
    }
}

pub fn explanation(out: &mut impl Write, explanation: &Explanation) -> io::Result<()> {
    if !explanation.entailed {
        return writeln!(out, "not entailed");
    }
    let steps = &explanation.proof;
    // Each entry is a step, its depth, and whether it opens a case.
    let (mut pending, mut shown) =
        (Vec::from_iter(steps.len().checked_sub(1).map(|root| (root, 0, false))), BTreeSet::new());
    while let Some((place, depth, opens_case)) = pending.pop() {
        let (step, margin) = (&steps[place], indent(depth));
        let how = match step.rule {
            _ if opens_case => {
                writeln!(out, "{margin}Case {}:", step.conclusion)?;
                continue;
            }
            ProofRule::Fact => "fact".to_owned(),
            ProofRule::Assumption => "this case".to_owned(),
            _ if step.premises.is_empty() && step.axioms == [step.conclusion.as_str()] => "stated".to_owned(),
            _ if !shown.insert(place) => {
                writeln!(out, "{margin}{}  [see above]", step.conclusion)?;
                continue;
            }
            ProofRule::Cases => "by cases".to_owned(),
            _ if step.axioms.is_empty() => "by definition".to_owned(),
            _ => format!("by {}", step.axioms.join("; ")),
        };
        writeln!(out, "{margin}{}  [{how}]", step.conclusion)?;
        let is_split = step.rule == ProofRule::Cases;
        let premises = step.premises.iter().enumerate().map(|(number, &premise)| {
            (premise, depth + 1 + usize::from(is_split) * (number % 2), is_split && number % 2 == 0)
        });
        pending.extend(premises.rev());
    }
    writeln!(out)?;
    list(out, "", "Axioms", &explanation.axioms)?;
    list(out, "", "Facts", &explanation.facts)?;
    if explanation.minimal {
        Ok(())
    } else {
        writeln!(out, "There was no time to find out whether all of these are needed.")
    }
}

pub fn entailment(out: &mut impl Write, entailment: &Entailment) -> io::Result<()> {
    match (entailment.holds, entailment.complete) {
        (true, _) => writeln!(out, "entailed"),
        (false, true) => writeln!(out, "not entailed"),
        (false, false) => writeln!(out, "not shown to be entailed"),
    }?;
    entailment.missing.iter().try_for_each(|statement| writeln!(out, "  {statement}"))
}
