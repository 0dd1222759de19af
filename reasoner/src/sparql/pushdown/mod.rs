//! A part of a query in the store's algebra, if no solution of it needs a proof.

mod expressions;
mod patterns;

use dlog_abox_store::Pairs;
use dlog_abox_store::algebra::{self, Aggregate, Algebra, OrderKey, Prepared, Variable};
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::Term;
use dlog_translator::owl::rdf_terms::RELATIVE_BASE;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression};
use spargebra::term::TermPattern;

use super::identity::Identity;
use super::normalise::in_scope;
use super::solve::Solver;
use crate::{Error, Result};

/// Why there is no translation.
enum Stop {
    /// The store cannot answer it by itself.
    Unfit,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

type Translated<T> = Result<T, Stop>;

/// What planning has shown of a basic graph pattern or a path.
#[derive(Clone)]
struct Planned {
    algebra: Option<Algebra>,
    estimate: u64,
}

pub(super) struct Pushdown<'a, 'r> {
    solver: &'a Solver<'r>,
    /// By their numbers in the algebra.
    variables: IndexSet<TermPattern>,
    /// A part is translated again as part of each smaller one that is tried.
    planned: FxHashMap<(GraphPattern, Vec<Expression>), Planned>,
}

pub(super) fn stored_term(term: &Term) -> dlog_abox_store::Term<'static> {
    encoding::encode(term).into_owned()
}

/// One statement for the `output` of `algebra`, if the store can do it exactly.
pub(super) fn prepare(solver: &Solver<'_>, algebra: &Algebra, output: &[Variable]) -> Result<Option<Prepared>> {
    let engine = solver.engine();
    let is_by_value = solver.identity() == Identity::ByValue;
    let query = algebra::Query {
        algebra,
        output,
        is_by_value,
        canonical: if is_by_value { encoding::canonical_stored } else { |term| term.clone().into_owned() },
        spellings: if is_by_value { engine.premises.relations.pairs(&Key::Canonical) } else { Pairs::empty() },
        relative_base: RELATIVE_BASE,
    };
    Ok(engine.stored.prepare(&query)?)
}

impl<'a, 'r> Pushdown<'a, 'r> {
    pub fn new(solver: &'a Solver<'r>) -> Self {
        Self { solver, variables: IndexSet::new(), planned: FxHashMap::default() }
    }

    pub fn solver(&self) -> &'a Solver<'r> {
        self.solver
    }

    pub fn number(&mut self, variable: &(impl Clone + Into<TermPattern>)) -> Variable {
        self.variables.insert_full(variable.clone().into()).0
    }

    fn numbers<'v>(&mut self, variables: impl IntoIterator<Item = &'v oxrdf::Variable>) -> Vec<Variable> {
        variables.into_iter().map(|variable| self.number(variable)).collect()
    }

    /// `None` if the store cannot answer `pattern` by itself.
    pub fn translate(&mut self, pattern: &GraphPattern) -> Result<Option<Algebra>> {
        if !self.solver.may_push_down() {
            return Ok(None);
        }
        match self.algebra(pattern) {
            Ok(algebra) => Ok(Some(algebra)),
            Err(Stop::Unfit) => Ok(None),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    /// A guess at the number of its solutions.
    pub fn estimate(&mut self, pattern: &GraphPattern) -> Result<u64> {
        if let Some(planned) = self.leaf(pattern)? {
            return Ok(planned.estimate);
        }
        Ok(match pattern {
            GraphPattern::Values { bindings, .. } => bindings.len() as u64,
            GraphPattern::Join { left, right } => self.estimate(left)?.min(self.estimate(right)?),
            GraphPattern::Union { left, right } => self.estimate(left)?.saturating_add(self.estimate(right)?),
            GraphPattern::Slice { inner, length, .. } => {
                self.estimate(inner)?.min(length.map_or(u64::MAX, |length| length as u64))
            }
            GraphPattern::Filter { inner, .. } => self.estimate(inner)?.div_ceil(2),
            GraphPattern::LeftJoin { left: inner, .. }
            | GraphPattern::Minus { left: inner, .. }
            | GraphPattern::Extend { inner, .. }
            | GraphPattern::OrderBy { inner, .. }
            | GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Group { inner, .. } => self.estimate(inner)?,
            _ => u64::MAX,
        })
    }

    fn boxed(&mut self, pattern: &GraphPattern) -> Translated<Box<Algebra>> {
        self.algebra(pattern).map(Box::new)
    }

    fn algebra(&mut self, pattern: &GraphPattern) -> Translated<Algebra> {
        self.solver.meter().check()?;
        if let Some(planned) = self.leaf(pattern)? {
            return planned.algebra.ok_or(Stop::Unfit);
        }
        Ok(match pattern {
            GraphPattern::Values { variables, bindings } => {
                let term = |term: &Option<spargebra::term::GroundTerm>| {
                    Some(stored_term(&oxrdf::Term::from(term.clone()?).into()))
                };
                Algebra::Values {
                    variables: self.numbers(variables),
                    rows: bindings.iter().map(|row| row.iter().map(term).collect()).collect(),
                }
            }
            GraphPattern::Join { left, right } => {
                let parts = [self.algebra(left)?, self.algebra(right)?].into_iter();
                Algebra::Join(
                    parts.flat_map(|part| if let Algebra::Join(parts) = part { parts } else { vec![part] }).collect(),
                )
            }
            GraphPattern::Union { left, right } => {
                let parts = [self.algebra(left)?, self.algebra(right)?].into_iter();
                Algebra::Union(
                    parts.flat_map(|part| if let Algebra::Union(parts) = part { parts } else { vec![part] }).collect(),
                )
            }
            GraphPattern::LeftJoin { left, right, expression } => Algebra::LeftJoin {
                left: self.boxed(left)?,
                right: self.boxed(right)?,
                condition: expression.as_ref().map(|condition| self.expression(condition)).transpose()?,
            },
            GraphPattern::Minus { left, right } => {
                Algebra::Minus { left: self.boxed(left)?, right: self.boxed(right)? }
            }
            GraphPattern::Filter { expr, inner } => {
                Algebra::Filter { condition: self.expression(expr)?, inner: self.boxed(inner)? }
            }
            GraphPattern::Extend { inner, variable, expression } => Algebra::Extend {
                expression: self.expression(expression)?,
                inner: self.boxed(inner)?,
                variable: self.number(variable),
            },
            GraphPattern::Project { inner, variables } => {
                Algebra::Project { inner: self.boxed(inner)?, variables: self.numbers(variables) }
            }
            GraphPattern::Distinct { inner } => Algebra::Distinct(self.boxed(inner)?),
            GraphPattern::Reduced { inner } => self.algebra(inner)?,
            GraphPattern::Slice { inner, start, length } => {
                Algebra::Slice { inner: self.boxed(inner)?, start: *start, length: *length }
            }
            GraphPattern::OrderBy { inner, expression } => {
                let keys = expression.iter().map(|key| {
                    let (OrderExpression::Asc(by) | OrderExpression::Desc(by)) = key;
                    Ok(OrderKey {
                        expression: self.expression(by)?,
                        is_descending: matches!(key, OrderExpression::Desc(_)),
                    })
                });
                Algebra::Order { keys: keys.collect::<Translated<_>>()?, inner: self.boxed(inner)? }
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                let aggregates = aggregates
                    .iter()
                    .map(|(variable, aggregate)| Ok((self.number(variable), self.aggregate(aggregate)?)));
                let aggregates = aggregates.collect::<Translated<_>>()?;
                // `COUNT(DISTINCT *)` does not see blank nodes.
                let inner = Algebra::Project { variables: self.numbers(&in_scope(inner)), inner: self.boxed(inner)? };
                Algebra::Group { inner: inner.into(), keys: self.numbers(variables), aggregates }
            }
            _ => return Err(Stop::Unfit),
        })
    }

    fn aggregate(&mut self, aggregate: &AggregateExpression) -> Translated<Aggregate> {
        use algebra::AggregateFunction as To;
        let (name, argument, is_distinct) = match aggregate {
            AggregateExpression::CountSolutions { distinct } => (&AggregateFunction::Count, None, *distinct),
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                (name, Some(self.expression(expr)?), *distinct)
            }
        };
        let function = match name {
            AggregateFunction::Count => To::Count,
            AggregateFunction::Sum => To::Sum,
            AggregateFunction::Avg => To::Avg,
            AggregateFunction::Min => To::Min,
            AggregateFunction::Max => To::Max,
            AggregateFunction::Sample => To::Sample,
            AggregateFunction::GroupConcat { separator } => {
                To::GroupConcat { separator: separator.clone().unwrap_or_else(|| " ".into()) }
            }
            AggregateFunction::Custom(_) => return Err(Stop::Unfit),
        };
        Ok(Aggregate { function, argument, is_distinct })
    }
}
