//! What the filters on a basic graph pattern say of single variables, so that the store can start from there.

use dlog_inference::Restriction;
use dlog_translator::owl::{Literal, Meaning, Term};
use dlog_values::Facet;
use oxrdf::Variable;
use spargebra::algebra::Expression;
use spargebra::term::TermPattern;

use super::pattern::Pattern;

/// Each with a place among the variables of a pattern.
pub(super) type Restrictions = Vec<(usize, Restriction)>;

/// Tests that every solution of `pattern` passes if it passes all `conditions`.
pub(super) fn restrictions(pattern: &Pattern, conditions: &[&Expression]) -> Restrictions {
    let mut found = Restrictions::new();
    for (variable, restriction) in conditions.iter().filter_map(|condition| of_condition(condition)) {
        let Some(place) = pattern.variables.iter().position(|own| *own == TermPattern::from(variable.clone())) else {
            continue;
        };
        let known = found.iter_mut().find(|(its, known)| *its == place && matches!(known, Restriction::Range(_)));
        match (known, restriction) {
            (Some((_, Restriction::Range(facets))), Restriction::Range(more)) => facets.extend(more),
            (_, restriction) => found.push((place, restriction)),
        }
    }
    found
}

fn of_condition(condition: &Expression) -> Option<(&Variable, Restriction)> {
    use Expression as E;
    let (at_least, at_most) = (Facet::MinInclusive, Facet::MaxInclusive);
    let (variable, other, facets) = match condition {
        E::Less(a, b) | E::Greater(b, a) => match (&**a, &**b) {
            (E::Variable(variable), bound) => (variable, bound, vec![Facet::MaxExclusive]),
            (bound, E::Variable(variable)) => (variable, bound, vec![Facet::MinExclusive]),
            _ => return None,
        },
        E::LessOrEqual(a, b) | E::GreaterOrEqual(b, a) => match (&**a, &**b) {
            (E::Variable(variable), bound) => (variable, bound, vec![at_most]),
            (bound, E::Variable(variable)) => (variable, bound, vec![at_least]),
            _ => return None,
        },
        E::Equal(a, b) | E::SameTerm(a, b) => match (&**a, &**b) {
            (E::Variable(variable), other) | (other, E::Variable(variable)) => match name_or_string(other) {
                Some(term) => return Some((variable, Restriction::Equal(vec![term]))),
                None => (variable, other, vec![at_least, at_most]),
            },
            _ => return None,
        },
        E::In(a, list) if let E::Variable(variable) = &**a => {
            return Some((variable, Restriction::Equal(list.iter().map(name_or_string).collect::<Option<_>>()?)));
        }
        _ => return None,
    };
    let bound = Meaning::of(&literal(other)?).into_value()?;
    Some((variable, Restriction::Range(facets.into_iter().map(|facet| (facet, bound.clone())).collect())))
}

fn literal(expression: &Expression) -> Option<Literal> {
    let Expression::Literal(literal) = expression else { return None };
    if let Term::Literal(literal) = oxrdf::Term::from(literal.clone()).into() { Some(literal) } else { None }
}

fn name_or_string(expression: &Expression) -> Option<Term> {
    match expression {
        Expression::NamedNode(name) => Some(oxrdf::Term::from(name.clone()).into()),
        _ => literal(expression).filter(Literal::is_plain).map(Term::Literal),
    }
}
