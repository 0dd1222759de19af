//! Brings a query to a form in which the store can take larger parts of it. Its solutions stay the same.

use indexmap::IndexSet;
use oxrdf::{BlankNode, Variable};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression, PropertyPathExpression as Path,
};
use spargebra::term::{GroundTerm, TermPattern};

use super::expressions::{chained, operands, store_function};
use super::operators::Operator;
use super::regrouping::regrouped;

/// No variable of a query starts so.
const SOLUTION_NODE: &str = "-";

pub(super) fn fresh_variable() -> Variable {
    Variable::new_unchecked(BlankNode::default().into_string())
}

/// The variables that some solution may bind.
pub(super) fn in_scope(algebra: &GraphPattern) -> IndexSet<Variable> {
    let mut variables = IndexSet::new();
    algebra.on_in_scope_variable(|variable| _ = variables.insert(variable.clone()));
    variables
}

/// Some of the variables that every solution binds.
pub(super) fn certain(algebra: &GraphPattern) -> IndexSet<Variable> {
    match algebra {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => in_scope(algebra),
        GraphPattern::Join { left, right } | GraphPattern::Lateral { left, right } => &certain(left) | &certain(right),
        GraphPattern::Union { left, right } => &certain(left) & &certain(right),
        GraphPattern::LeftJoin { left: inner, .. }
        | GraphPattern::Minus { left: inner, .. }
        | GraphPattern::Filter { inner, .. }
        | GraphPattern::Extend { inner, .. }
        | GraphPattern::OrderBy { inner, .. }
        | GraphPattern::Distinct { inner }
        | GraphPattern::Reduced { inner }
        | GraphPattern::Slice { inner, .. } => certain(inner),
        GraphPattern::Project { inner, variables } | GraphPattern::Group { inner, variables, .. } => {
            certain(inner).into_iter().filter(|variable| variables.contains(variable)).collect()
        }
        GraphPattern::Values { variables, bindings } => {
            let is_given = |&(place, _): &(usize, &Variable)| bindings.iter().all(|row| row[place].is_some());
            variables.iter().enumerate().filter(is_given).map(|(_, variable)| variable.clone()).collect()
        }
        _ => IndexSet::new(),
    }
}

/// The variables of a `SELECT`, if it is one.
pub(super) fn selected(algebra: &GraphPattern) -> Option<&[Variable]> {
    match algebra {
        GraphPattern::Project { variables, .. } => Some(variables),
        GraphPattern::Slice { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
            selected(inner)
        }
        _ => None,
    }
}

/// Its operands, and the expressions that it has itself.
pub(super) fn parts(algebra: &mut GraphPattern) -> (Vec<&mut GraphPattern>, Vec<&mut Expression>) {
    match algebra {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Values { .. } => (Vec::new(), Vec::new()),
        GraphPattern::Join { left, right }
        | GraphPattern::Lateral { left, right }
        | GraphPattern::Union { left, right }
        | GraphPattern::Minus { left, right } => (vec![left, right], Vec::new()),
        GraphPattern::LeftJoin { left, right, expression } => (vec![left, right], expression.iter_mut().collect()),
        GraphPattern::Filter { inner, expr: expression } | GraphPattern::Extend { inner, expression, .. } => {
            (vec![inner], vec![expression])
        }
        GraphPattern::OrderBy { inner, expression } => (
            vec![inner],
            expression.iter_mut().map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key).collect(),
        ),
        GraphPattern::Group { inner, aggregates, .. } => {
            let arguments = aggregates.iter_mut().filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                AggregateExpression::CountSolutions { .. } => None,
            });
            (vec![inner], arguments.collect())
        }
        GraphPattern::Graph { inner, .. }
        | GraphPattern::Service { inner, .. }
        | GraphPattern::Project { inner, .. }
        | GraphPattern::Distinct { inner }
        | GraphPattern::Reduced { inner }
        | GraphPattern::Slice { inner, .. } => (vec![inner], Vec::new()),
    }
}

/// The operands of a chain of joins, or of unions.
pub(super) fn flattened(algebra: GraphPattern) -> Vec<GraphPattern> {
    let is_join = matches!(algebra, GraphPattern::Join { .. });
    let (mut found, mut waiting) = (Vec::new(), vec![algebra]);
    while let Some(next) = waiting.pop() {
        match next {
            GraphPattern::Join { left, right } if is_join => waiting.extend([*right, *left]),
            GraphPattern::Union { left, right } if !is_join => waiting.extend([*right, *left]),
            other => found.push(other),
        }
    }
    found
}

/// Calls `visit` on `algebra` and on each pattern within it, also within `EXISTS`.
pub(super) fn walk(algebra: &mut GraphPattern, visit: &mut dyn FnMut(&GraphPattern)) {
    visit(algebra);
    let (patterns, mut expressions) = parts(algebra);
    patterns.into_iter().for_each(|pattern| walk(pattern, visit));
    while let Some(expression) = expressions.pop() {
        match expression {
            Expression::Exists(pattern) => walk(pattern, visit),
            _ => expressions.extend(operands(expression)),
        }
    }
}

pub(super) fn normalise(algebra: &mut GraphPattern) {
    let (patterns, expressions) = parts(algebra);
    patterns.into_iter().for_each(normalise);
    expressions.into_iter().for_each(normalise_within);
    label_within_solution(algebra);
    *algebra = match std::mem::take(algebra) {
        GraphPattern::Path { subject, path, object } => simple_paths(subject, path, object),
        GraphPattern::Filter { expr, inner } => {
            // What SQL can test goes first, and so stays in one piece with the patterns.
            let (plain, others): (Vec<_>, Vec<_>) =
                conjuncts(expr).into_iter().partition(|part| variables_if_plain(part).is_some());
            let filter = |inner, expr| GraphPattern::Filter { expr, inner: Box::new(inner) };
            others.into_iter().fold(plain.into_iter().fold(*inner, pushed_down), filter)
        }
        GraphPattern::LeftJoin { left, mut right, expression: Some(condition) } => {
            let (own, mut rest) = (certain(&right), Vec::new());
            for part in conjuncts(condition) {
                if variables_if_plain(&part).is_some_and(|used| used.is_subset(&own)) {
                    *right = pushed_down(*right, part);
                } else {
                    rest.push(part);
                }
            }
            let expression = rest.into_iter().reduce(|a, b| Expression::And(a.into(), b.into()));
            GraphPattern::LeftJoin { left, right, expression }
        }
        join @ (GraphPattern::Join { .. } | GraphPattern::Bgp { .. }) => regrouped(flattened(join)),
        other => other,
    };
}

/// `BNODE("a")` is one node within a solution, and another in the next. For spareval it is the same in all.
fn label_within_solution(algebra: &mut GraphPattern) {
    fn solution_node(algebra: &mut GraphPattern) -> Variable {
        let new_node = Expression::FunctionCall(Function::BNode, Vec::new());
        match algebra {
            GraphPattern::Extend { variable, .. } if variable.as_str().starts_with(SOLUTION_NODE) => variable.clone(),
            GraphPattern::Extend { inner, .. } => solution_node(inner),
            _ => {
                let variable = Variable::new_unchecked(format!("{SOLUTION_NODE}{}", fresh_variable().as_str()));
                let inner = std::mem::take(algebra).into();
                *algebra = GraphPattern::Extend { inner, variable: variable.clone(), expression: new_node };
                variable
            }
        }
    }
    let GraphPattern::Extend { inner, expression, .. } = algebra else { return };
    let mut waiting = vec![expression];
    while let Some(expression) = waiting.pop() {
        if let Expression::FunctionCall(function @ Function::BNode, arguments) = expression
            && arguments.len() == 1
        {
            *function = Function::Custom(Operator::LabelledNode.name());
            arguments.push(solution_node(inner).into());
        }
        waiting.extend(operands(expression));
    }
}

fn normalise_within(expression: &mut Expression) {
    match expression {
        Expression::Exists(pattern) => normalise(pattern),
        _ => operands(expression).into_iter().for_each(normalise_within),
    }
}

fn conjuncts(condition: Expression) -> Vec<Expression> {
    if matches!(condition, Expression::And(..)) { chained(condition) } else { vec![condition] }
}

/// Its variables, if it has no `EXISTS` and no function that SQL lacks.
fn variables_if_plain(expression: &Expression) -> Option<IndexSet<Variable>> {
    fn collect(expression: &mut Expression, variables: &mut IndexSet<Variable>) -> bool {
        match expression {
            Expression::Variable(variable) | Expression::Bound(variable) => _ = variables.insert(variable.clone()),
            Expression::Exists(_) => return false,
            Expression::FunctionCall(function, arguments) if store_function(function, arguments).is_none() => {
                return false;
            }
            _ => {}
        }
        operands(expression).into_iter().all(|operand| collect(operand, variables))
    }
    let mut variables = IndexSet::new();
    collect(&mut expression.clone(), &mut variables).then_some(variables)
}

/// `algebra` with a plain `condition`, which is tested as soon as its variables are bound.
fn pushed_down(mut algebra: GraphPattern, condition: Expression) -> GraphPattern {
    let used = variables_if_plain(&condition).unwrap_or_default();
    let binds_all = |operand: &GraphPattern| used.is_subset(&certain(operand));
    let operand = match &mut algebra {
        GraphPattern::Join { left, .. } | GraphPattern::LeftJoin { left, .. } | GraphPattern::Minus { left, .. }
            if binds_all(left) =>
        {
            left
        }
        GraphPattern::Join { right, .. } if binds_all(right) => right,
        GraphPattern::Filter { inner, .. } | GraphPattern::Extend { inner, .. } if binds_all(inner) => inner,
        GraphPattern::Union { left, right } => {
            **right = pushed_down(std::mem::take(right), condition.clone());
            left
        }
        _ => return GraphPattern::Filter { expr: condition, inner: algebra.into() },
    };
    **operand = pushed_down(std::mem::take(operand), condition);
    algebra
}

/// A path as joins and unions of triples and closures, after section 18.2.2.4 of the SPARQL 1.1 Query Language.
fn simple_paths(subject: TermPattern, path: Path, object: TermPattern) -> GraphPattern {
    let part = |subject: &TermPattern, path: Path, object: &TermPattern| {
        Box::new(simple_paths(subject.clone(), path, object.clone()))
    };
    match (path, &subject, &object) {
        (Path::Reverse(inner), ..) => simple_paths(object, *inner, subject),
        // A blank node would be taken for another in each part.
        (path, TermPattern::BlankNode(_), _) | (path, _, TermPattern::BlankNode(_)) => {
            GraphPattern::Path { subject, path, object }
        }
        (Path::NamedNode(name), ..) => GraphPattern::Bgp {
            patterns: vec![spargebra::term::TriplePattern { subject, predicate: name.into(), object }],
        },
        (Path::ZeroOrMore(step), ..) if let Some(ends) = ConstantEnd::of(&subject, &object) => {
            ends.with(*part(&subject, Path::OneOrMore(step), &object))
        }
        (Path::ZeroOrOne(step), ..) if let Some(ends) = ConstantEnd::of(&subject, &object) => {
            let inner =
                GraphPattern::Project { inner: part(&subject, *step, &object), variables: vec![ends.variable.clone()] };
            ends.with(GraphPattern::Distinct { inner: inner.into() })
        }
        (Path::ZeroOrMore(_) | Path::ZeroOrOne(_), TermPattern::NamedNode(_) | TermPattern::Literal(_), _)
            if subject == object =>
        {
            GraphPattern::default()
        }
        (path, ..) => GraphPattern::Path { subject, path, object },
    }
}

/// The ends of a path between a constant and a variable.
struct ConstantEnd {
    constant: GroundTerm,
    variable: Variable,
}

impl ConstantEnd {
    fn of(subject: &TermPattern, object: &TermPattern) -> Option<Self> {
        let (constant, variable) = match (subject, object) {
            (other, TermPattern::Variable(variable)) | (TermPattern::Variable(variable), other) => (other, variable),
            _ => return None,
        };
        let constant = match constant.clone() {
            TermPattern::NamedNode(name) => name.into(),
            TermPattern::Literal(literal) => literal.into(),
            _ => return None,
        };
        Some(Self { constant, variable: variable.clone() })
    }

    /// What some `steps` reach, and the constant itself. No step is needed for that, even if no triple has it.
    fn with(self, steps: GraphPattern) -> GraphPattern {
        let constant = match self.constant.clone() {
            GroundTerm::NamedNode(name) => Expression::from(name),
            GroundTerm::Literal(literal) => literal.into(),
        };
        let is_itself = Expression::SameTerm(Box::new(self.variable.clone().into()), constant.into());
        let others = GraphPattern::Filter { expr: Expression::Not(is_itself.into()), inner: steps.into() };
        let itself = GraphPattern::Values { variables: vec![self.variable], bindings: vec![vec![Some(self.constant)]] };
        GraphPattern::Union { left: itself.into(), right: others.into() }
    }
}

/// Those in scope, and the blank nodes that a path may share with the patterns beside it.
pub(super) fn shown_variables(algebra: &GraphPattern) -> Vec<TermPattern> {
    fn blank_nodes(algebra: &GraphPattern, found: &mut IndexSet<TermPattern>) {
        let ends = match algebra {
            GraphPattern::Bgp { patterns } => {
                patterns.iter().flat_map(|triple| [&triple.subject, &triple.object]).collect()
            }
            GraphPattern::Path { subject, object, .. } => vec![subject, object],
            GraphPattern::Filter { inner, .. } => return blank_nodes(inner, found),
            GraphPattern::Join { left, right } | GraphPattern::Lateral { left, right } => {
                return [left, right].into_iter().for_each(|part| blank_nodes(part, found));
            }
            _ => Vec::new(),
        };
        found.extend(ends.into_iter().filter(|end| matches!(end, TermPattern::BlankNode(_))).cloned());
    }
    let mut variables = in_scope(algebra).into_iter().map(TermPattern::from).collect();
    blank_nodes(algebra, &mut variables);
    variables.into_iter().collect()
}
