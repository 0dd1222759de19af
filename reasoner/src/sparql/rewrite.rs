//! Puts a read of a table in the place of each part of a query that the store or the reasoner answers, and our operators
//! in the place of spareval's.
//!
//! A read is one triple pattern for each column, all with the row as their subject. It starts with a column whose variable
//! is bound already, if it has one, and so hands the table that value.

use dlog_translator::owl::Term;
use indexmap::IndexSet;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Variable};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression, PropertyPathExpression as Path,
};
use spargebra::term::{GroundTerm, TermPattern};

use super::dataset::{Column, Predicate, Tables};
use super::expressions::{as_condition, call, chained, operands, replace_aggregate, replace_operator, take};
use super::joins::{
    Operand, balanced, can_be_handed, interruptible, is_basic, lateral, or_no_step, take_next, union, with_repeats,
};
use super::normalise::{certain, flattened, fresh_variable, in_scope, selected, shown_variables};
use super::operators::Operator;
use super::pushdown::Pushdown;
use super::regrouping::listed;
use super::restrictions::restrictions;
use super::table::{Source, Table};
use super::unsupported;
use crate::Result;

pub(super) struct Rewriter<'a, 'r> {
    pushdown: Pushdown<'a, 'r>,
    pub tables: Vec<Table>,
    /// For each join that the part at hand is in, the outermost first: the variables that are bound before it.
    bound: Vec<IndexSet<TermPattern>>,
    path_ends: IndexSet<TermPattern>,
    /// Within `EXISTS`, an expression can see variables that are bound outside its part.
    is_within_exists: bool,
    /// The value of `NOW`, which is the same in all parts.
    now: Literal,
}

impl<'a, 'r> Rewriter<'a, 'r> {
    /// Rewrites `algebra`, which is best [normalised](super::normalise) first.
    pub fn of(algebra: &mut GraphPattern, pushdown: Pushdown<'a, 'r>) -> Result<Self> {
        let now = Literal::new_typed_literal(oxsdatatypes::DateTime::now().to_string(), xsd::DATE_TIME);
        let (tables, bound, path_ends) = Default::default();
        let mut this = Self { pushdown, tables, bound, path_ends, is_within_exists: false, now };
        this.selection(algebra).map(|()| this)
    }

    pub fn into_tables(self, base: Option<&oxiri::Iri<String>>) -> Result<Tables<'a, 'r>> {
        let tables = Tables::new(self.pushdown.solver(), self.tables, self.path_ends);
        tables.fill_evaluated(base).map(|()| tables)
    }

    fn algebra(&mut self, algebra: &mut GraphPattern) -> Result<()> {
        self.pushdown.solver().meter().check()?;
        if let Some(read) = self.statement(algebra)? {
            *algebra = read;
            return Ok(());
        }
        match algebra {
            GraphPattern::Bgp { .. } | GraphPattern::Filter { .. } => self.filtered(algebra)?,
            GraphPattern::Path { subject, path, object } => {
                let is_bound = |end| is_constant(end) || self.is_bound(end);
                let is_from_object = is_bound(object) && !is_bound(subject);
                self.path_ends.extend([subject.clone(), object.clone()]);
                *algebra = with_repeats(subject, path, object, is_from_object);
            }
            GraphPattern::Values { variables, bindings } => {
                let term = |term: &Option<GroundTerm>| Some(Term::from(oxrdf::Term::from(term.clone()?)));
                let rows = bindings.iter().map(|row| row.iter().map(term).collect()).collect();
                let table = Table::of_rows(variables.iter().cloned().map(TermPattern::from).collect(), rows);
                *algebra = self.read_with(table, &certain(algebra));
            }
            GraphPattern::Graph { .. } => return Err(unsupported("GRAPH, since a knowledge base is one graph")),
            GraphPattern::Service { .. } => return Err(unsupported("SERVICE, since it never reaches the network")),
            GraphPattern::Lateral { .. } => return Err(unsupported("LATERAL, which is no part of SPARQL 1.1")),
            GraphPattern::Union { .. } => {
                let mut parts = flattened(std::mem::take(algebra));
                parts.iter_mut().try_for_each(|part| self.algebra(part))?;
                *algebra = balanced(parts, union);
            }
            GraphPattern::Minus { left, right } => {
                let shares_a_variable = !certain(left).is_disjoint(&certain(right));
                self.algebra(left)?;
                // The evaluator would compare each solution of a `MINUS` with each of the other side.
                if !shares_a_variable {
                    self.algebra(right)?;
                } else if self.after(left, right)? {
                    let expr = Expression::Not(Expression::Exists(std::mem::take(right)).into());
                    *algebra = GraphPattern::Filter { expr, inner: std::mem::take(left) };
                }
            }
            GraphPattern::Join { .. } => *algebra = self.join(flattened(std::mem::take(algebra)))?,
            GraphPattern::LeftJoin { left, right, expression } => {
                self.algebra(left)?;
                let is_handed = self.after(left, right)?;
                if let Some(condition) = expression {
                    self.beside([shown_variables(left), shown_variables(right)].concat(), |this| {
                        this.condition(condition)
                    })?;
                }
                if is_handed {
                    let left = interruptible(std::mem::take(left));
                    *algebra = lateral(left, std::mem::take(algebra));
                }
            }
            GraphPattern::Extend { inner, expression, .. } => {
                self.algebra(inner)?;
                self.beside(shown_variables(inner), |this| this.expression(expression))?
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
                            replace_aggregate(name, expr, *distinct);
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
        if self.is_within_exists || !self.is_worth_a_statement(algebra) {
            return Ok(None);
        }
        let Some((table, is_certain)) = Table::of_statement(&mut self.pushdown, algebra, shown_variables(algebra))?
        else {
            return Ok(None);
        };
        Ok(Some(self.read(table, &is_certain)))
    }

    fn is_worth_a_statement(&self, algebra: &GraphPattern) -> bool {
        match algebra {
            // The reasoner answers a bare pattern as well, unless it has to go through all classes or properties.
            GraphPattern::Bgp { patterns } => {
                patterns.iter().filter_map(listed).any(|variable| !self.is_bound(&variable))
            }
            GraphPattern::Values { .. } => false,
            // A table would lose the order.
            _ => !is_ordered(algebra),
        }
    }

    fn is_bound(&self, variable: &TermPattern) -> bool {
        self.bound.iter().any(|bound| bound.contains(variable))
    }

    /// For a basic graph pattern or a filter, which the store cannot answer whole.
    fn filtered(&mut self, algebra: &mut GraphPattern) -> Result<()> {
        let (mut inner, mut conditions) = (&*algebra, Vec::new());
        while let GraphPattern::Filter { expr, inner: below } = inner {
            conditions.push(expr);
            inner = below;
        }
        let (mut table, variables) = (None, shown_variables(inner));
        if let GraphPattern::Bgp { patterns } = inner
            && !patterns.is_empty()
        {
            let pattern = self.pushdown.solver().pattern(patterns)?;
            let restrictions = restrictions(&pattern, &conditions);
            table = Some(Table::of_pattern(pattern, restrictions, self.pushdown.estimate(algebra)?));
        }
        let mut rest = algebra;
        while let GraphPattern::Filter { expr, inner } = rest {
            self.beside(variables.clone(), |this| this.condition(expr))?;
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

    fn read_with(&mut self, table: Table, certain: &IndexSet<Variable>) -> GraphPattern {
        let is_certain =
            |variable: &TermPattern| matches!(variable, TermPattern::Variable(its) if certain.contains(its));
        let is_certain: Vec<_> = table.variables.iter().map(is_certain).collect();
        self.read(table, &is_certain)
    }

    fn read(&mut self, table: Table, is_certain: &[bool]) -> GraphPattern {
        let (row, number) = (TermPattern::from(fresh_variable()), self.tables.len());
        let of_column = |place: usize| {
            let column = Column { table: number, place };
            let filled = Predicate::Filled(column).between(&row, &table.variables[place]);
            if is_certain[place] {
                return filled;
            }
            union(filled, Predicate::Empty(column).between(&row, &row))
        };
        let distance = |variable| self.bound.iter().rev().position(|bound| bound.contains(variable));
        let mut places = Vec::from_iter(0..table.variables.len());
        places.sort_by_key(|&place| (!is_certain[place], distance(&table.variables[place]).unwrap_or(usize::MAX)));
        // A table without columns has an empty cell in each row.
        let any_row = || Predicate::Empty(Column { table: number, place: 0 }).between(&row, &row);
        let read =
            if places.is_empty() { any_row() } else { balanced(places.into_iter().map(of_column).collect(), lateral) };
        self.tables.push(table);
        read
    }

    /// Runs `work` on a part that is evaluated with `variables` bound.
    fn beside<T>(&mut self, variables: Vec<TermPattern>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.push(variables.into_iter().collect());
        let outcome = work(self);
        self.bound.pop();
        outcome
    }

    /// Rewrites `right`, and returns whether each solution of `left` can be handed to it.
    fn after(&mut self, left: &GraphPattern, right: &mut GraphPattern) -> Result<bool> {
        let (variables, certain) = (in_scope(right), certain(right));
        self.beside(shown_variables(left), |this| this.algebra(right))?;
        if can_be_handed(right, &in_scope(left)) {
            return Ok(true);
        }
        if self.is_within_exists {
            return Ok(false);
        }
        let source = Source::Evaluated(GraphPattern::Project {
            inner: std::mem::take(right).into(),
            variables: variables.iter().cloned().collect(),
        });
        let table = Table::new(source, variables.into_iter().map(TermPattern::from).collect(), 0);
        *right = self.beside(shown_variables(left), |this| this.read_with(table, &certain));
        Ok(true)
    }

    fn join(&mut self, parts: Vec<GraphPattern>) -> Result<GraphPattern> {
        let mut operands = Vec::new();
        for algebra in parts {
            let (variables, estimate) = (shown_variables(&algebra), self.pushdown.estimate(&algebra)?);
            operands.push(Operand { algebra, variables, estimate });
        }
        // Those that are bound so far, and those among them whose terms are in some triple.
        let (mut own, mut in_graph, mut joined) = (IndexSet::new(), IndexSet::new(), None);
        while let Some(Operand { mut algebra, variables, .. }) =
            take_next(&mut operands, |its| own.contains(its) || self.is_bound(its))
        {
            if is_basic(&algebra) {
                in_graph.extend(variables.iter().cloned());
            }
            joined = Some(match joined {
                None => self.algebra(&mut algebra).map(|()| interruptible(algebra))?,
                Some(left) => {
                    self.beside(own.iter().cloned().collect(), |this| this.extended(left, algebra, &in_graph))?
                }
            });
            own.extend(variables);
        }
        Ok(joined.unwrap_or_default())
    }

    /// The join of `left`, which has been rewritten, and one more operand.
    fn extended(
        &mut self,
        left: GraphPattern,
        mut right: GraphPattern,
        in_graph: &IndexSet<TermPattern>,
    ) -> Result<GraphPattern> {
        if let GraphPattern::Path { subject, path: Path::ZeroOrMore(step), object } = &right
            && (in_graph.contains(subject) || in_graph.contains(object))
        {
            let path = Path::OneOrMore(step.clone());
            let mut steps = GraphPattern::Path { subject: subject.clone(), path, object: object.clone() };
            self.algebra(&mut steps)?;
            return Ok(lateral(left, or_no_step(subject, steps, object)));
        }
        if self.after(&left, &mut right)? {
            return Ok(lateral(left, right));
        }
        Ok(GraphPattern::Join { left: left.into(), right: right.into() })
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
            E::FunctionCall(Function::Now, _) => *expression = self.now.clone().into(),
            E::Not(operand) => self.condition(operand)?,
            E::Or(..) | E::And(..) => {
                let (is_or, mut conditions) = (matches!(expression, E::Or(..)), chained(take(expression)));
                conditions.iter_mut().try_for_each(|condition| self.condition(condition))?;
                // The evaluator would recurse along the chain. `IN` treats errors as `||` does.
                let settles = E::In(E::Literal(is_or.into()).into(), conditions);
                *expression = if is_or { settles } else { E::Not(settles.into()) };
                return Ok(());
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

fn is_constant(term: &TermPattern) -> bool {
    matches!(term, TermPattern::NamedNode(_) | TermPattern::Literal(_))
}

fn is_ordered(algebra: &GraphPattern) -> bool {
    match algebra {
        GraphPattern::Project { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
            is_ordered(inner)
        }
        _ => matches!(algebra, GraphPattern::OrderBy { .. }),
    }
}
