//! Which triples of a join make one basic graph pattern. Each of those is solved as a whole, so it should not hold a
//! product: neither of triples that only another operand connects, nor of two lists of classes or properties.

use dlog_translator::owl::vocabulary::TYPE;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::pattern::MAX_TRIPLES;

/// The join of `operands`, with their triples grouped anew.
pub(super) fn regrouped(operands: Vec<GraphPattern>) -> GraphPattern {
    let (mut groups, mut others) = (Vec::<Vec<TriplePattern>>::new(), Vec::new());
    for operand in operands {
        match (operand, groups.last_mut()) {
            (GraphPattern::Bgp { patterns }, Some(last)) if last.len() + patterns.len() <= MAX_TRIPLES => {
                last.extend(patterns)
            }
            (GraphPattern::Bgp { patterns }, _) => groups.push(patterns),
            (other, _) => others.push(other),
        }
    }
    for group in &mut groups {
        others.extend(take_further_lists(group).into_iter().map(|triple| GraphPattern::Bgp { patterns: vec![triple] }));
    }
    if !others.is_empty() {
        groups = groups.into_iter().flat_map(connected).collect();
    }
    let all = groups.into_iter().map(|patterns| GraphPattern::Bgp { patterns }).chain(others);
    all.reduce(|left, right| GraphPattern::Join { left: left.into(), right: right.into() }).unwrap_or_default()
}

/// The variable that a triple has in the place of its property or class.
pub(super) fn listed(triple: &TriplePattern) -> Option<TermPattern> {
    match (&triple.predicate, &triple.object) {
        (NamedNodePattern::Variable(variable), _) => Some(variable.clone().into()),
        (NamedNodePattern::NamedNode(name), class @ TermPattern::Variable(_)) if name.as_str() == TYPE => {
            Some(class.clone())
        }
        _ => None,
    }
}

/// Takes out the triples that have another such variable than the first does.
fn take_further_lists(triples: &mut Vec<TriplePattern>) -> Vec<TriplePattern> {
    let first = triples.iter().find_map(listed);
    triples.extract_if(.., |triple| listed(triple).is_some_and(|own| Some(own) != first)).collect()
}

fn variables(triple: &TriplePattern) -> impl Iterator<Item = TermPattern> + use<> {
    let terms = [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()];
    terms.into_iter().filter(|term| matches!(term, TermPattern::Variable(_) | TermPattern::BlankNode(_)))
}

/// The largest parts that share no variable.
fn connected(mut triples: Vec<TriplePattern>) -> Vec<Vec<TriplePattern>> {
    let mut parts = Vec::new();
    while !triples.is_empty() {
        let (mut part, mut next) = (vec![triples.remove(0)], 0);
        while let Some(own) = part.get(next).map(|triple| Vec::from_iter(variables(triple))) {
            part.extend(triples.extract_if(.., |other| variables(other).any(|variable| own.contains(&variable))));
            next += 1;
        }
        parts.push(part);
    }
    parts
}
