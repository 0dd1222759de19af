//! A basic graph pattern, with its class expressions read.

use dlog_translator::owl::vocabulary::{OWL, RDF};
use dlog_translator::owl::{Expression, Term};
use dlog_translator::{MAX_NESTING, class_expression};
use indexmap::IndexSet;
use spargebra::term::{TermPattern, TriplePattern};

use super::unsupported;
use super::vocabulary::relates_classes;
use crate::{Error, Result};

pub(super) const MAX_TRIPLES: usize = 200;

#[derive(Clone, Debug)]
pub(super) enum Node {
    /// A place in [`Pattern::variables`].
    Variable(usize),
    Term(Term),
    Class(Expression),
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

/// Whether a triple with this predicate makes its blank subject a part of an expression.
fn is_structural(predicate: &TermPattern) -> bool {
    let TermPattern::NamedNode(predicate) = predicate else { return false };
    matches!(predicate.as_str().strip_prefix(RDF), Some("first" | "rest"))
        || predicate.as_str().strip_prefix(OWL).is_some_and(|local| {
            matches!(local, "onProperty" | "intersectionOf" | "unionOf" | "complementOf" | "oneOf" | "onDatatype")
        })
}

impl Pattern {
    pub fn new(triples: &[TriplePattern]) -> Result<Self> {
        if triples.len() > MAX_TRIPLES + MAX_NESTING {
            return Err(too_many());
        }
        let all = triples
            .iter()
            .map(|triple| [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()]);
        let all: Vec<[TermPattern; 3]> = all.collect();
        let is_blank = |term: &&TermPattern| matches!(term, TermPattern::BlankNode(_));
        let mut parts: IndexSet<_> = all
            .iter()
            .filter(|[_, predicate, _]| is_structural(predicate))
            .map(|triple| &triple[0])
            .filter(is_blank)
            .collect();
        // An inverse property and a facet are blank nodes within those.
        let inner: Vec<_> = all
            .iter()
            .filter(|[subject, ..]| parts.contains(subject))
            .map(|triple| &triple[2])
            .filter(is_blank)
            .collect();
        parts.extend(inner);
        // What else is said of an expression is asked, as in `[ owl:unionOf (:A :B) ] rdfs:subClassOf ?c`.
        let (structure, asked): (Vec<_>, Vec<_>) = all.iter().partition(|[subject, predicate, _]| {
            parts.contains(subject) && !matches!(constant(predicate), Some(Term::Named(name)) if relates_classes(&name))
        });
        let structure = structure.into_iter().map(|[subject, predicate, object]| {
            match (constant(subject), constant(predicate), constant(object)) {
                (Some(subject), Some(Term::Named(predicate)), Some(object)) => Ok((subject, predicate, object)),
                _ => Err(unsupported("a variable within a class expression or a list")),
            }
        });
        let (structure, mut variables) = (structure.collect::<Result<Vec<_>>>()?, IndexSet::new());
        let mut node = |term: &TermPattern| match constant(term) {
            Some(root) if parts.contains(term) => {
                class_expression(&structure, &root).map(Node::Class).ok_or_else(|| {
                    unsupported("a list, or a blank node that is described in OWL's words but is no class expression")
                })
            }
            None | Some(Term::Blank(_)) => Ok(Node::Variable(variables.insert_full(term.clone()).0)),
            Some(constant) => Ok(Node::Term(constant)),
        };
        let triples =
            asked.into_iter().map(|[s, p, o]| Ok([node(s)?, node(p)?, node(o)?])).collect::<Result<Vec<_>>>()?;
        match triples.len() {
            ..=MAX_TRIPLES if triples.is_empty() && !structure.is_empty() => {
                Err(unsupported("a class expression of which nothing is asked"))
            }
            ..=MAX_TRIPLES => Ok(Self { variables: variables.into_iter().collect(), triples }),
            _ => Err(too_many()),
        }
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
