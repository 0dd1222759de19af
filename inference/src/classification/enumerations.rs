//! A conjunction with an enumeration is about those individuals, so the facts do bear on whether it is satisfiable.

use dlog_abox_store::Id;
use dlog_translator::owl::{Expression, Term};

use super::Verdict;
use crate::query::{Argument, Atom, Query, Scope};
use crate::stored::encoding;
use crate::{Engine, Result};

/// A conjunction, taken apart.
#[derive(Default)]
struct Conjuncts<'a> {
    inside: Vec<&'a [Term]>,
    outside: Vec<&'a [Term]>,
    others: Vec<Expression>,
}

/// A name stands for itself, unless `owl:sameAs` joins it to others.
#[derive(PartialEq)]
enum Identity<'a> {
    Stored(Id),
    Unstored(&'a Term),
}

/// `None` unless one conjunct of `class` is an enumeration of names.
pub(super) fn is_satisfiable(engine: &Engine<'_>, class: &Expression) -> Result<Option<Verdict>> {
    let Conjuncts { inside, outside, others } = conjuncts(class);
    let Some(&candidates) = inside.first() else { return Ok(None) };
    let inside = inside.into_iter().map(|terms| identities(engine, terms)).collect::<Result<Vec<_>>>()?;
    let outside = outside.into_iter().map(|terms| identities(engine, terms)).collect::<Result<Vec<_>>>()?;
    let (complement, mut verdict) = (!Expression::And(others), Verdict::certain(false));
    for (candidate, identity) in candidates.iter().zip(&inside[0]) {
        if !inside.iter().all(|list| list.contains(identity)) || outside.iter().any(|list| list.contains(identity)) {
            continue;
        }
        let atoms = vec![Atom::Class(complement.clone(), Argument::Constant(candidate.clone()))];
        let (rows, findings) = engine.rows(&Query { head: Vec::new(), atoms }, &Scope::default())?;
        if rows.is_empty() {
            if findings.doubts.is_empty() {
                return Ok(Some(Verdict::certain(true)));
            }
            verdict = Verdict { holds: true, complete: false, warnings: [findings.doubts, findings.remarks].concat() };
        }
    }
    Ok(Some(verdict))
}

fn conjuncts(class: &Expression) -> Conjuncts<'_> {
    let are_named = |terms: &[Term]| terms.iter().all(|term| matches!(term, Term::Named(_)));
    let (mut pending, mut conjuncts) = (vec![class], Conjuncts::default());
    while let Some(part) = pending.pop() {
        match part {
            Expression::And(parts) => pending.extend(parts),
            Expression::OneOf(terms) if are_named(terms) => conjuncts.inside.push(terms),
            Expression::Not(inner)
                if let Expression::OneOf(terms) = &**inner
                    && are_named(terms) =>
            {
                conjuncts.outside.push(terms)
            }
            other => conjuncts.others.push(other.clone()),
        }
    }
    conjuncts
}

fn identities<'a>(engine: &Engine<'_>, terms: &'a [Term]) -> Result<Vec<Identity<'a>>> {
    let ids = encoding::ids(engine.snapshot, terms)?.into_iter().zip(terms);
    Ok(ids.map(|(id, term)| id.map_or(Identity::Unstored(term), Identity::Stored)).collect())
}
