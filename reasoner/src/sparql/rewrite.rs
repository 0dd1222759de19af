//! Puts a read of a table in the place of each part of a query that the store or the reasoner answers, and our operators
//! in the place of spareval's.
//!
//! A read is one triple pattern for each column, all with the row as their subject. The evaluator
//! joins those like any others, and so hands the table whatever it has bound outside the pattern.

use dlog_translator::owl::Term;
use oxrdf::{BlankNode, Literal};
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::{TermPattern, TriplePattern};

use super::dataset::{Listed, Tables, column_name};
use super::expressions::{as_condition, call, operands, replace_aggregate, replace_operator, take};
use super::normalise::{certain, fresh_variable, in_scope, parts, selected, with_repeats};
use super::operators::Operator;
use super::pattern::Pattern;
use super::pushdown::{Pushdown, prepare};
use super::restrictions::restrictions;
use super::table::{Source, Table};
use super::unsupported;
use crate::Result;

/// What an update has to know of its `WHERE`.
#[derive(Default)]
pub(super) struct Traits {
    /// Whether it can tell two spellings of one value apart.
    pub reads_spellings: bool,
    /// Whether a solution that is missing from one part can add one to the whole.
    pub has_negation: bool,
}

impl Traits {
    pub fn of(algebra: &mut GraphPattern) -> Self {
        let mut traits = Self::default();
        traits.note(algebra);
        traits
    }

    fn note(&mut self, algebra: &mut GraphPattern) {
        self.has_negation |= matches!(algebra, GraphPattern::Minus { .. } | GraphPattern::LeftJoin { .. });
        let (patterns, mut expressions) = parts(algebra);
        patterns.into_iter().for_each(|pattern| self.note(pattern));
        while let Some(expression) = expressions.pop() {
            self.reads_spellings |=
                matches!(expression, Expression::FunctionCall(Function::Str | Function::Datatype, _));
            if let Expression::Exists(pattern) = expression {
                self.has_negation = true;
                self.note(pattern);
            } else {
                expressions.extend(operands(expression));
            }
        }
    }
}

pub(super) struct Rewriter<'a, 'r> {
    pushdown: Pushdown<'a, 'r>,
    pub tables: Vec<Table>,
    listed: Vec<Listed>,
    /// Within `EXISTS`, an expression can see variables that are bound outside its part.
    is_within_exists: bool,
}

impl<'a, 'r> Rewriter<'a, 'r> {
    /// Rewrites `algebra`, which is best [normalised](super::normalise) first.
    pub fn of(algebra: &mut GraphPattern, pushdown: Pushdown<'a, 'r>) -> Result<Self> {
        let mut this = Self { pushdown, tables: Vec::new(), listed: Vec::new(), is_within_exists: false };
        this.selection(algebra).map(|()| this)
    }

    pub fn into_tables(self) -> Tables<'a, 'r> {
        Tables::new(self.pushdown.solver(), self.tables, self.listed)
    }

    fn algebra(&mut self, algebra: &mut GraphPattern) -> Result<()> {
        self.pushdown.solver().meter().check()?;
        if let Some(read) = self.statement(algebra)? {
            *algebra = read;
            return Ok(());
        }
        match algebra {
            GraphPattern::Bgp { .. } | GraphPattern::Filter { .. } => self.filtered(algebra)?,
            GraphPattern::Path { subject, path, object } => *algebra = with_repeats(subject, path, object),
            GraphPattern::Values { variables, bindings } => {
                for (place, variable) in variables.iter().enumerate() {
                    let terms =
                        bindings.iter().filter_map(|row| Some(Term::from(oxrdf::Term::from(row[place].clone()?))));
                    self.listed.push(Listed { variable: variable.clone().into(), terms: terms.collect() });
                }
            }
            GraphPattern::Graph { .. } => return Err(unsupported("GRAPH, since a knowledge base is one graph")),
            GraphPattern::Service { .. } => return Err(unsupported("SERVICE, since it never reaches the network")),
            GraphPattern::Lateral { .. } => return Err(unsupported("LATERAL, which is no part of SPARQL 1.1")),
            GraphPattern::Union { left, right } => self.algebra(left).and_then(|()| self.algebra(right))?,
            GraphPattern::Minus { left, right } => {
                let shares_a_variable = !certain(left).is_disjoint(&certain(right));
                self.algebra(left).and_then(|()| self.algebra(right))?;
                // The evaluator would read all of the right side of a `MINUS`.
                if shares_a_variable && matches!(**right, GraphPattern::Bgp { .. }) {
                    let expr = Expression::Not(Expression::Exists(std::mem::take(right)).into());
                    *algebra = GraphPattern::Filter { expr, inner: std::mem::take(left) };
                }
            }
            GraphPattern::Join { left, right } => {
                // The evaluator starts from the left.
                if self.pushdown.estimate(right)? < self.pushdown.estimate(left)? {
                    std::mem::swap(left, right);
                }
                self.join(left, right)?
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                self.join(left, right)?;
                expression.iter_mut().try_for_each(|condition| self.condition(condition))?;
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
                        AggregateExpression::CountSolutions { distinct: true } => {
                            // It must not tell solutions apart by the rows that they came from.
                            let variables = in_scope(inner).into_iter().collect();
                            **inner = GraphPattern::Project { inner: std::mem::take(inner), variables };
                        }
                        AggregateExpression::CountSolutions { distinct: false } => {}
                    }
                }
                self.algebra(inner)?;
            }
            GraphPattern::Project { inner, .. } => self.algebra(inner)?,
            GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } | GraphPattern::Slice { inner, .. } => {
                self.selection(inner)?
            }
        }
        Ok(())
    }

    /// As [`Self::algebra`], where the solutions must show just the selected variables, and not the row of a read.
    fn selection(&mut self, algebra: &mut GraphPattern) -> Result<()> {
        let variables = selected(algebra).map(<[_]>::to_vec);
        self.algebra(algebra)?;
        if let (Some(variables), None) = (variables, selected(algebra)) {
            *algebra = GraphPattern::Project { inner: std::mem::take(algebra).into(), variables };
        }
        Ok(())
    }

    /// A read of all of `algebra`, if the store can answer it by itself and that saves anything.
    fn statement(&mut self, algebra: &GraphPattern) -> Result<Option<GraphPattern>> {
        if self.is_within_exists || !is_worth_a_statement(algebra) {
            return Ok(None);
        }
        let Some(translated) = self.pushdown.translate(algebra)? else { return Ok(None) };
        let variables = shown_variables(algebra);
        let output: Vec<_> = variables.iter().map(|variable| self.pushdown.number(variable)).collect();
        let Some(prepared) = prepare(self.pushdown.solver(), &translated, &output)? else { return Ok(None) };
        let certain = translated.certain_variables();
        let is_certain: Vec<_> = output.iter().map(|variable| certain.contains(variable)).collect();
        // Asked for some keys, it might pick other solutions than it does for all.
        let estimate = if has_free_choice(&mut algebra.clone()) { 0 } else { translated.estimate() };
        let source = Source::Statement { algebra: translated, output, prepared: prepared.into() };
        Ok(Some(self.read(Table::new(source, variables, estimate), &is_certain)))
    }

    /// For a basic graph pattern or a filter, which the store cannot answer whole.
    fn filtered(&mut self, algebra: &mut GraphPattern) -> Result<()> {
        let (mut inner, mut conditions) = (&*algebra, Vec::new());
        while let GraphPattern::Filter { expr, inner: below } = inner {
            conditions.push(expr);
            inner = below;
        }
        let mut table = None;
        if let GraphPattern::Bgp { patterns } = inner
            && !patterns.is_empty()
        {
            let pattern = Pattern::new(patterns)?;
            let restrictions = restrictions(&pattern, &conditions);
            table = Some(Table::of_pattern(pattern, restrictions, self.pushdown.estimate(algebra)?));
        }
        let mut rest = algebra;
        while let GraphPattern::Filter { expr, inner } = rest {
            self.condition(expr)?;
            if let Some(read) = self.statement(inner)? {
                **inner = read;
                return Ok(());
            }
            rest = inner;
        }
        match table {
            Some(table) => {
                let is_certain = vec![true; table.variables.len()];
                *rest = self.read(table, &is_certain);
                Ok(())
            }
            None if matches!(rest, GraphPattern::Bgp { .. }) => Ok(()),
            None => self.algebra(rest),
        }
    }

    fn read(&mut self, table: Table, is_certain: &[bool]) -> GraphPattern {
        let (row, number) = (TermPattern::from(fresh_variable()), self.tables.len());
        let cell = |column, object| TriplePattern {
            subject: row.clone(),
            predicate: column_name(number, column).into(),
            object,
        };
        let (mut patterns, mut optional) = (Vec::new(), Vec::new());
        for (column, variable) in table.variables.iter().enumerate() {
            if is_certain[column] { &mut patterns } else { &mut optional }.push(cell(column, variable.clone()));
        }
        // A column beyond the last holds the row.
        if patterns.is_empty() {
            patterns.push(cell(table.variables.len(), BlankNode::default().into()));
        }
        self.tables.push(table);
        let with_optional = |left: GraphPattern, cell| GraphPattern::LeftJoin {
            left: left.into(),
            right: GraphPattern::Bgp { patterns: vec![cell] }.into(),
            expression: None,
        };
        optional.into_iter().fold(GraphPattern::Bgp { patterns }, with_optional)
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
            let expression = Literal::from(true).into();
            *left = GraphPattern::Extend { inner: std::mem::take(left).into(), variable: fresh_variable(), expression };
        }
        Ok(())
    }

    fn condition(&mut self, expression: &mut Expression) -> Result<()> {
        as_condition(expression);
        self.expression(expression)
    }

    fn expression(&mut self, expression: &mut Expression) -> Result<()> {
        use Expression as E;
        match expression {
            E::Exists(pattern) => {
                let was_within = std::mem::replace(&mut self.is_within_exists, true);
                self.algebra(pattern)?;
                self.is_within_exists = was_within;
            }
            E::Not(_) | E::Or(..) | E::And(..) => {
                operands(expression).into_iter().try_for_each(|operand| self.condition(operand))?
            }
            E::If(condition, then, otherwise) => {
                self.condition(condition)?;
                self.expression(then).and_then(|()| self.expression(otherwise))?
            }
            _ => operands(expression).into_iter().try_for_each(|operand| self.expression(operand))?,
        }
        replace_operator(expression);
        Ok(())
    }
}

/// The reasoner answers a bare pattern as well, and a table would lose an order.
fn is_worth_a_statement(algebra: &GraphPattern) -> bool {
    match algebra {
        GraphPattern::Bgp { .. } | GraphPattern::Values { .. } | GraphPattern::OrderBy { .. } => false,
        GraphPattern::Project { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
            !is_ordered(inner)
        }
        _ => true,
    }
}

fn is_ordered(algebra: &GraphPattern) -> bool {
    match algebra {
        GraphPattern::Project { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
            is_ordered(inner)
        }
        _ => matches!(algebra, GraphPattern::OrderBy { .. }),
    }
}

/// Whether two evaluations may give different solutions, or different spellings.
fn has_free_choice(algebra: &mut GraphPattern) -> bool {
    matches!(algebra, GraphPattern::Slice { .. } | GraphPattern::Group { .. } | GraphPattern::Distinct { .. })
        || parts(algebra).0.into_iter().any(has_free_choice)
}

/// Those in scope, and the blank nodes that a path may share with the patterns beside it.
fn shown_variables(algebra: &GraphPattern) -> Vec<TermPattern> {
    fn blank_nodes(algebra: &GraphPattern, found: &mut indexmap::IndexSet<TermPattern>) {
        let ends = match algebra {
            GraphPattern::Bgp { patterns } => {
                patterns.iter().flat_map(|triple| [&triple.subject, &triple.object]).collect()
            }
            GraphPattern::Path { subject, object, .. } => vec![subject, object],
            GraphPattern::Filter { inner, .. } => return blank_nodes(inner, found),
            GraphPattern::Join { left, right } => {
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
