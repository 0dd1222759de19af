//! The facts behind one solution of a query.

use std::collections::BTreeMap;

use dlog_inference::{Argument, Atom, Strategy};
use dlog_translator::owl::vocabulary::{OWL, RDF};
use dlog_translator::owl::{Expression, Property, Term};
use spareval::QueryResults;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, Variable};

use super::expansion::{filled, is_about_facts};
use super::pattern::{Node, Pattern};
use super::pushdown::Pushdown;
use super::rewrite::Rewriter;
use super::solve::Solver;
use super::{syntax, unsupported};
use crate::Result;
use crate::explain::Grounding;
use crate::version::Reading;

/// The basic graph patterns that hold under some solution that agrees with `row`, if there is one.
pub(crate) fn ground(reading: &Reading<'_>, text: &str, row: &BTreeMap<String, Term>) -> Result<Option<Grounding>> {
    let (Query::Select { pattern, base_iri, .. } | Query::Ask { pattern, base_iri, .. }) =
        syntax::query(text, &reading.version.note)?
    else {
        return Err(unsupported("explaining a graph"));
    };
    let (body, mut grounding, mut patterns) = (without_modifiers(pattern), Grounding::default(), Vec::new());
    let solver = Solver::new(reading, Strategy::default());
    positive_patterns(&solver, &body, &mut patterns, &mut grounding.unexplained)?;
    // SPARQL has no way to write a blank node as a value, so the solutions are also sifted.
    let given = row
        .iter()
        .filter_map(|(name, term)| Some((Variable::new(name).ok()?, Some(oxrdf::Term::from(term).try_into().ok()?))));
    let (variables, values) = given.unzip();
    let given = GraphPattern::Values { variables, bindings: vec![values] };
    let mut pattern = GraphPattern::Join { left: given.into(), right: body.into() };
    solver.prepare_for(&mut pattern);
    let tables = Rewriter::of(&mut pattern, Pushdown::new(&solver))?.into_tables(base_iri.as_ref())?;
    let query = Query::Select { dataset: None, pattern, base_iri };
    let solution = tables.evaluate(|evaluator| {
        let QueryResults::Solutions(solutions) = tables.checked(evaluator.prepare(&query).execute(&tables))? else {
            return Ok(None);
        };
        for solution in solutions {
            let solution = tables.checked(solution)?;
            let has = |(name, term): (&String, &Term)| solution.get(name.as_str()) == Some(&term.into());
            if row.iter().filter(|(_, term)| matches!(term, Term::Blank(_))).all(has) {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    })?;
    let Some(solution) = solution else { return Ok(None) };
    for pattern in patterns {
        let value = |variable: &TermPattern| match variable {
            TermPattern::Variable(name) => solution.get(name).map(|term| Some(term.clone().into())),
            _ => Some(None),
        };
        // An unbound variable shows an OPTIONAL or a UNION that took no part.
        let Some(given) = pattern.variables.iter().map(value).collect() else { continue };
        solver.solve(&pattern, given, &Vec::new(), Some(1), &mut |whole| {
            for triple in filled(&pattern.triples, &whole) {
                add(triple, &mut grounding);
            }
            Ok(())
        })?;
    }
    grounding.unexplained.sort();
    grounding.unexplained.dedup();
    Ok(Some(grounding))
}

fn without_modifiers(algebra: GraphPattern) -> GraphPattern {
    match algebra {
        GraphPattern::Slice { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
            without_modifiers(*inner)
        }
        GraphPattern::Project { inner, .. } => match *inner {
            GraphPattern::OrderBy { inner, .. } => *inner,
            other => other,
        },
        other => other,
    }
}

fn positive_patterns(
    solver: &Solver<'_>,
    algebra: &GraphPattern,
    found: &mut Vec<Pattern>,
    unexplained: &mut Vec<String>,
) -> Result<()> {
    let parts = match algebra {
        GraphPattern::Bgp { patterns } => return solver.pattern(patterns).map(|pattern| found.push(pattern)),
        GraphPattern::Join { left, right }
        | GraphPattern::Union { left, right }
        | GraphPattern::LeftJoin { left, right, .. } => vec![left, right],
        GraphPattern::Minus { left: inner, .. }
        | GraphPattern::Filter { inner, .. }
        | GraphPattern::Extend { inner, .. } => vec![inner],
        GraphPattern::Values { .. } => Vec::new(),
        other => {
            unexplained.push(match other {
                GraphPattern::Path { .. } => "for a path".into(),
                GraphPattern::Group { .. } => "for an aggregate".into(),
                _ => "for a subquery".into(),
            });
            Vec::new()
        }
    };
    parts.into_iter().try_for_each(|part| positive_patterns(solver, part, found, unexplained))
}

fn add(triple: [Node; 3], grounding: &mut Grounding) {
    let is_fact = is_about_facts(&triple, false);
    let ([Node::Term(subject), Node::Term(Term::Named(predicate)), object], true) = (triple, is_fact) else {
        return grounding.unexplained.push("for a triple about classes or properties".into());
    };
    let subject = Argument::Constant(subject);
    grounding.atoms.extend(match (object, predicate.strip_prefix(RDF) == Some("type")) {
        (Node::Class(class), _) => Some(Atom::Class(class, subject)),
        (Node::Term(Term::Named(class)), true) => {
            (!class.starts_with(OWL)).then_some(Atom::Class(Expression::Name(class), subject))
        }
        (Node::Term(object), _) => {
            Some(Atom::Property(Property::named(predicate), subject, Argument::Constant(object)))
        }
        (Node::Variable(_) | Node::Plain(_), _) => None,
    });
}
