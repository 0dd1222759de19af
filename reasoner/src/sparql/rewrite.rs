//! Puts a read of a table in the place of each basic graph pattern, and our operators in the place of spareval's.
//!
//! A read is one triple pattern for each column, all with the row as their subject. The evaluator
//! joins those like any others, and so hands the table whatever it has bound outside the pattern.

use oxrdf::{BlankNode, Literal, Variable};
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::{TermPattern, TriplePattern};

use super::dataset::column_name;
use super::expressions::{as_condition, call, replace_aggregate, replace_operator, take};
use super::operators::Operator;
use super::pattern::Pattern;
use super::unsupported;
use crate::Result;

/// What the rewriting of a query has found.
#[derive(Default)]
pub(super) struct Rewritten {
    /// In the order of their tables.
    pub patterns: Vec<Pattern>,
    /// Whether it can tell two spellings of one value apart.
    pub reads_spellings: bool,
    /// Whether a solution that is missing from one part can add one to the whole.
    pub has_negation: bool,
}

pub(super) fn rewrite(algebra: &mut GraphPattern) -> Result<Rewritten> {
    let mut rewritten = Rewritten::default();
    rewritten.algebra(algebra).map(|()| rewritten)
}

fn fresh_variable() -> Variable {
    Variable::new_unchecked(BlankNode::default().into_string())
}

impl Rewritten {
    fn algebra(&mut self, algebra: &mut GraphPattern) -> Result<()> {
        match algebra {
            GraphPattern::Bgp { patterns } if !patterns.is_empty() => *patterns = self.table(patterns)?,
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Values { .. } => {}
            GraphPattern::Graph { .. } => return Err(unsupported("GRAPH, since a knowledge base is one graph")),
            GraphPattern::Service { .. } => return Err(unsupported("SERVICE, since it never reaches the network")),
            GraphPattern::Union { left, right } => self.algebra(left).and_then(|()| self.algebra(right))?,
            GraphPattern::Minus { left, right } => {
                self.has_negation = true;
                self.algebra(left).and_then(|()| self.algebra(right))?
            }
            GraphPattern::Join { left, right } => self.join(left, right)?,
            GraphPattern::LeftJoin { left, right, expression } => {
                self.has_negation = true;
                self.join(left, right)?;
                expression.iter_mut().try_for_each(|condition| self.condition(condition))?;
            }
            GraphPattern::Filter { expr, inner } => {
                bind_equated(expr, inner);
                self.algebra(inner).and_then(|()| self.condition(expr))?;
            }
            GraphPattern::Extend { inner, expression, .. } => {
                self.algebra(inner).and_then(|()| self.expression(expression))?
            }
            GraphPattern::OrderBy { inner, expression } => {
                self.algebra(inner)?;
                for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                    self.expression(key)?;
                    // The sort would work a key out again for each comparison.
                    let (variable, expression) = (fresh_variable(), call(Operator::SortKey, [take(key)]));
                    *key = variable.clone().into();
                    **inner = GraphPattern::Extend { inner: std::mem::take(inner), variable, expression };
                }
            }
            GraphPattern::Group { inner, aggregates, .. } => {
                for (_, aggregate) in aggregates {
                    match aggregate {
                        AggregateExpression::FunctionCall { name, expr, distinct } => {
                            self.expression(expr)?;
                            replace_aggregate(name, *distinct);
                        }
                        AggregateExpression::CountSolutions { distinct: true } => hide_rows(inner),
                        AggregateExpression::CountSolutions { distinct: false } => {}
                    }
                }
                self.algebra(inner)?;
            }
            GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. } => self.algebra(inner)?,
        }
        Ok(())
    }

    /// A join of solutions that bind nothing would copy no value, and so could not be [interrupted](super::interrupt).
    fn join(&mut self, left: &mut GraphPattern, right: &mut GraphPattern) -> Result<()> {
        self.algebra(left).and_then(|()| self.algebra(right))?;
        let binds_something = match left {
            GraphPattern::Join { .. } | GraphPattern::LeftJoin { .. } => true,
            GraphPattern::Bgp { patterns } => !patterns.is_empty(),
            GraphPattern::Values { bindings, .. } => bindings.iter().all(|row| row.iter().any(Option::is_some)),
            _ => false,
        };
        if !binds_something {
            *left = GraphPattern::Extend {
                inner: std::mem::take(left).into(),
                variable: fresh_variable(),
                expression: Literal::from(true).into(),
            };
        }
        Ok(())
    }

    fn condition(&mut self, expression: &mut Expression) -> Result<()> {
        as_condition(expression);
        self.expression(expression)
    }

    fn expression(&mut self, expression: &mut Expression) -> Result<()> {
        use Expression as E;
        self.reads_spellings |= matches!(expression, E::FunctionCall(Function::Str | Function::Datatype, _));
        let operands: Vec<&mut Expression> = match expression {
            E::Exists(pattern) => {
                self.has_negation = true;
                return self.algebra(pattern);
            }
            E::Not(a) => return self.condition(a),
            E::Or(a, b) | E::And(a, b) => return self.condition(a).and_then(|()| self.condition(b)),
            E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => Vec::new(),
            E::UnaryPlus(a) | E::UnaryMinus(a) => vec![a],
            E::Equal(a, b) | E::SameTerm(a, b) => vec![a, b],
            E::Greater(a, b) | E::GreaterOrEqual(a, b) | E::Less(a, b) | E::LessOrEqual(a, b) => vec![a, b],
            E::Add(a, b) | E::Subtract(a, b) | E::Multiply(a, b) | E::Divide(a, b) => vec![a, b],
            E::If(a, b, c) => {
                self.condition(a)?;
                vec![b, c]
            }
            E::In(a, list) => list.iter_mut().chain([&mut **a]).collect(),
            E::Coalesce(list) | E::FunctionCall(_, list) => list.iter_mut().collect(),
        };
        operands.into_iter().try_for_each(|operand| self.expression(operand))?;
        replace_operator(expression);
        Ok(())
    }

    fn table(&mut self, triples: &[TriplePattern]) -> Result<Vec<TriplePattern>> {
        let (pattern, row) = (Pattern::new(triples)?, TermPattern::from(BlankNode::default()));
        // A table with no columns is read by one that holds the row.
        let columns =
            pattern.variables.iter().cloned().chain(pattern.variables.is_empty().then(|| BlankNode::default().into()));
        let read = |(column, object)| TriplePattern {
            subject: row.clone(),
            predicate: column_name(self.patterns.len(), column).into(),
            object,
        };
        let reads = columns.enumerate().map(read).collect();
        self.patterns.push(pattern);
        Ok(reads)
    }
}

/// `COUNT(DISTINCT *)` must not tell solutions apart by the rows that they came from.
fn hide_rows(algebra: &mut GraphPattern) {
    let mut variables = indexmap::IndexSet::new();
    algebra.on_in_scope_variable(|variable| _ = variables.insert(variable.clone()));
    *algebra =
        GraphPattern::Project { inner: std::mem::take(algebra).into(), variables: variables.into_iter().collect() };
}

/// `FILTER(?x = <iri>)` on a basic graph pattern that binds `?x` gives it that value from the start.
fn bind_equated(condition: &Expression, algebra: &mut GraphPattern) {
    let (left, right) = match condition {
        Expression::And(left, right) => return [left, right].into_iter().for_each(|part| bind_equated(part, algebra)),
        Expression::Equal(left, right) | Expression::SameTerm(left, right) => (&**left, &**right),
        _ => return,
    };
    let ((Expression::Variable(variable), Expression::NamedNode(iri))
    | (Expression::NamedNode(iri), Expression::Variable(variable))) = (left, right)
    else {
        return;
    };
    let mut is_bound = false;
    algebra.on_in_scope_variable(|known| is_bound |= known == variable);
    if is_bound && matches!(algebra, GraphPattern::Bgp { .. }) {
        let values =
            GraphPattern::Values { variables: vec![variable.clone()], bindings: vec![vec![Some(iri.clone().into())]] };
        *algebra = GraphPattern::Join { left: values.into(), right: std::mem::take(algebra).into() };
    }
}
