//! A basic graph pattern, with its class expressions read.

use dlog_translator::owl::vocabulary::{OWL, TYPE};
use dlog_translator::owl::{Expression, Name, Term, Triple};
use dlog_translator::{MAX_NESTING, class_expression};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use spargebra::term::{TermPattern, TriplePattern};

use super::unsupported;
use super::vocabulary::relates_classes;
use crate::{Error, Result};

pub(super) const MAX_TRIPLES: usize = 200;

/// A term for each variable of a pattern that is bound.
pub(super) type Row = Vec<Option<Term>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A place in [`Pattern::variables`].
    Variable(usize),
    Term(Term),
    Class(Expression),
    /// A predicate that is matched like any property, whatever it means.
    Plain(Name),
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    /// A blank node is a variable that cannot be selected.
    pub variables: Vec<TermPattern>,
    pub triples: Vec<[Node; 3]>,
}

fn constant(term: &TermPattern) -> Option<Term> {
    Some(Term::from(match term.clone() {
        TermPattern::NamedNode(node) => oxrdf::Term::from(node),
        TermPattern::BlankNode(node) => node.into(),
        TermPattern::Literal(literal) => literal.into(),
        TermPattern::Variable(_) => return None,
    }))
}

fn name(term: &TermPattern) -> Option<&str> {
    if let TermPattern::NamedNode(node) = term { Some(node.as_str()) } else { None }
}

/// Whether a triple with this predicate makes its blank subject a class expression.
fn starts_expression(predicate: &TermPattern) -> bool {
    let local = name(predicate).and_then(|name| name.strip_prefix(OWL));
    matches!(local, Some("onProperty" | "intersectionOf" | "unionOf" | "complementOf" | "oneOf" | "onDatatype"))
}

/// The places in `all` of the triples that describe the blank node `root`. What else is said of an expression is asked, as
/// in `[ owl:unionOf (:A :B) ] rdfs:subClassOf ?c`.
fn description(all: &[[TermPattern; 3]], root: &TermPattern) -> Vec<usize> {
    let (mut nodes, mut places, mut next) = (IndexSet::from([root]), Vec::new(), 0);
    while let Some(&node) = nodes.get_index(next) {
        for (place, [subject, predicate, object]) in all.iter().enumerate() {
            if subject == node && !name(predicate).is_some_and(relates_classes) {
                places.push(place);
                nodes.extend(matches!(object, TermPattern::BlankNode(_)).then_some(object));
            }
        }
        next += 1;
    }
    places
}

/// Takes the class expressions out of `all`, and returns them by their blank nodes.
fn take_expressions(all: &mut Vec<[TermPattern; 3]>) -> Result<FxHashMap<TermPattern, Expression>> {
    let (mut expressions, mut used) = (FxHashMap::default(), IndexSet::<usize>::new());
    for [subject, predicate, object] in all.iter() {
        let roots = match name(predicate) {
            Some(TYPE) => vec![object],
            Some(relation) if relates_classes(relation) => vec![subject, object],
            _ => continue,
        };
        for root in roots.into_iter().filter(|root| matches!(root, TermPattern::BlankNode(_))) {
            if !all.iter().any(|[its, predicate, _]| its == root && starts_expression(predicate)) {
                continue;
            }
            let places = description(all, root);
            let triple = |&place: &usize| {
                let [subject, predicate, object] = &all[place];
                Some(Triple {
                    subject: constant(subject)?,
                    predicate: name(predicate)?.to_owned(),
                    object: constant(object)?,
                })
            };
            let triples: Option<Vec<_>> = places.iter().map(triple).collect();
            match triples.as_ref().and_then(|triples| class_expression(triples, &constant(root)?)) {
                Some(expression) => {
                    expressions.insert(root.clone(), expression);
                    used.extend(places);
                }
                None if name(predicate) != Some(TYPE) => {}
                None if triples.is_none() => {
                    return Err(unsupported("a variable within a class expression whose instances are asked for"));
                }
                None => return Err(unsupported("a type that is described in OWL's words but is no class expression")),
            }
        }
    }
    let others = std::mem::take(all).into_iter().enumerate().filter(|(place, _)| !used.contains(place));
    all.extend(others.map(|(_, triple)| triple));
    Ok(expressions)
}

impl Pattern {
    /// Unless it `has_expressions`, all blank nodes are variables.
    pub fn new(triples: &[TriplePattern], has_expressions: bool) -> Result<Self> {
        if triples.len() > MAX_TRIPLES + MAX_NESTING {
            return Err(too_many());
        }
        let all = triples.iter().cloned().map(|triple| [triple.subject, triple.predicate.into(), triple.object]);
        let (mut all, mut variables) = (Vec::from_iter(all), IndexSet::new());
        let expressions = if has_expressions { take_expressions(&mut all)? } else { FxHashMap::default() };
        if all.len() > MAX_TRIPLES {
            return Err(too_many());
        }
        let mut node = |term: &TermPattern| match (expressions.get(term), constant(term)) {
            (Some(expression), _) => Node::Class(expression.clone()),
            (None, None | Some(Term::Blank(_))) => Node::Variable(variables.insert_full(term.clone()).0),
            (None, Some(constant)) => Node::Term(constant),
        };
        let triples = all.iter().map(|triple| triple.each_ref().map(&mut node)).collect();
        Ok(Self { variables: variables.into_iter().collect(), triples })
    }

    /// `?s predicate ?o`; or without one, `?s ?p ?o` with `?p` last.
    pub fn any_triple(predicate: Option<&Term>) -> Self {
        let variable = |name: &&str| oxrdf::Variable::new_unchecked(*name).into();
        Self {
            variables: ["s", "o", "p"][..if predicate.is_some() { 2 } else { 3 }].iter().map(variable).collect(),
            triples: vec![[
                Node::Variable(0),
                predicate.cloned().map_or(Node::Variable(2), Node::Term),
                Node::Variable(1),
            ]],
        }
    }
}

fn too_many() -> Error {
    Error::Invalid(format!("a basic graph pattern may have at most {MAX_TRIPLES} triples"))
}
