//! Joins as nested loops, in which each solution so far is handed to the next operand.
//!
//! spareval's optimiser knows nothing of the sizes of our tables, and cannot be stopped. So it is not used, and a join is
//! written as `LATERAL`.

use indexmap::IndexSet;
use oxrdf::{BlankNode, Literal, Variable};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::TermPattern;

use super::dataset::Predicate;
use super::expressions::operands;
use super::normalise::{certain, fresh_variable, in_scope, parts};

/// An operand of a join.
pub(super) struct Operand {
    pub algebra: GraphPattern,
    pub variables: Vec<TermPattern>,
    /// A guess at the number of its solutions.
    pub estimate: u64,
}

/// `parts` in their order, put together by an associative operator. The evaluator recurses as deeply as they nest.
pub(super) fn balanced(
    mut parts: Vec<GraphPattern>,
    combine: fn(GraphPattern, GraphPattern) -> GraphPattern,
) -> GraphPattern {
    if parts.len() <= 1 {
        return parts.pop().unwrap_or_default();
    }
    let right = balanced(parts.split_off(parts.len() / 2), combine);
    combine(balanced(parts, combine), right)
}

pub(super) fn union(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Union { left: left.into(), right: right.into() }
}

/// Takes out the smallest operand that shares a variable with what is bound, or else the smallest of all.
pub(super) fn take_next(operands: &mut Vec<Operand>, is_bound: impl Fn(&TermPattern) -> bool) -> Option<Operand> {
    let cost = |operand: &Operand| (!operand.variables.iter().any(&is_bound), operand.estimate);
    let place = (0..operands.len()).min_by_key(|&place| cost(&operands[place]))?;
    Some(operands.remove(place))
}

pub(super) fn lateral(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Lateral { left: left.into(), right: right.into() }
}

/// A join of solutions that bind nothing would copy no value, and so could not be [interrupted](super::interrupt).
pub(super) fn interruptible(left: GraphPattern) -> GraphPattern {
    if !certain(&left).is_empty() {
        return left;
    }
    GraphPattern::Extend { inner: left.into(), variable: fresh_variable(), expression: Literal::from(true).into() }
}

/// Whether it is a basic graph pattern, perhaps with filters.
pub(super) fn is_basic(algebra: &GraphPattern) -> bool {
    match algebra {
        GraphPattern::Filter { inner, .. } => is_basic(inner),
        _ => matches!(algebra, GraphPattern::Bgp { .. }),
    }
}

/// `*` from `+`, where one end is bound. The evaluator's own would first fetch every triple of that end, to see if it has one.
pub(super) fn or_no_step(subject: &TermPattern, steps: GraphPattern, object: &TermPattern) -> GraphPattern {
    union(Predicate::Same.between(subject, object), lateral(steps, Predicate::Other.between(subject, object)))
}

/// A path that gives a solution once for each alternative that matches, as section 18.4 of the SPARQL 1.1 Query Language
/// has it. spareval would give one.
pub(super) fn with_repeats(
    subject: &TermPattern,
    path: &Path,
    object: &TermPattern,
    is_from_object: bool,
) -> GraphPattern {
    let part = |subject, path, object| with_repeats(subject, path, object, is_from_object);
    match path {
        Path::Reverse(inner) => with_repeats(object, inner, subject, !is_from_object),
        Path::Alternative(left, right) => union(part(subject, left, object), part(subject, right, object)),
        Path::Sequence(first, second) => {
            let middle = BlankNode::default().into();
            let (first, second) = (part(subject, first, &middle), part(&middle, second, object));
            if is_from_object { lateral(second, first) } else { lateral(first, second) }
        }
        _ => GraphPattern::Path { subject: subject.clone(), path: path.clone(), object: object.clone() },
    }
}

/// Whether evaluating `algebra` with values for some of the `outer` variables gives its join with those values.
pub(super) fn can_be_handed(algebra: &mut GraphPattern, outer: &IndexSet<Variable>) -> bool {
    let left_open_by = |operand: &GraphPattern| outer - &certain(operand);
    match algebra {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => true,
        GraphPattern::Union { left, right } => can_be_handed(left, outer) && can_be_handed(right, outer),
        GraphPattern::Lateral { left, right } => {
            let open = left_open_by(left);
            can_be_handed(left, outer) && can_be_handed(right, &open)
        }
        GraphPattern::Filter { inner, expr } => {
            !mentions_any(expr, &left_open_by(inner)) && can_be_handed(inner, outer)
        }
        GraphPattern::Extend { inner, variable, expression } => {
            !outer.contains(variable) && !mentions_any(expression, &left_open_by(inner)) && can_be_handed(inner, outer)
        }
        GraphPattern::LeftJoin { left, right, expression } => {
            let open = left_open_by(left);
            in_scope(right).is_disjoint(&open)
                && !expression.as_mut().is_some_and(|condition| mentions_any(condition, &open))
                && can_be_handed(left, outer)
                && can_be_handed(right, &open)
        }
        _ => false,
    }
}

fn mentions_any(expression: &mut Expression, variables: &IndexSet<Variable>) -> bool {
    fn within(algebra: &mut GraphPattern, variables: &IndexSet<Variable>) -> bool {
        if let GraphPattern::Bgp { .. } | GraphPattern::Path { .. } = algebra {
            return !in_scope(algebra).is_disjoint(variables);
        }
        if matches!(algebra, GraphPattern::Extend { variable, .. } if variables.contains(variable)) {
            return true;
        }
        let (patterns, expressions) = parts(algebra);
        patterns.into_iter().any(|pattern| within(pattern, variables))
            || expressions.into_iter().any(|expression| mentions_any(expression, variables))
    }
    match expression {
        Expression::Variable(variable) | Expression::Bound(variable) => variables.contains(variable),
        Expression::Exists(pattern) => within(pattern, variables),
        _ => operands(expression).into_iter().any(|operand| mentions_any(operand, variables)),
    }
}
