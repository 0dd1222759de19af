//! SPARQL's algebra over [`Join`]s, for a store that can answer all of it in one statement.
//!
//! A *solution* binds some variables to terms, and a query gives a bag of solutions. An `expression` has a term as its
//! value, or else is an error. Literals are the same if they have the same value. `sql` writes the statement, for which
//! it has to know the `sorts` of term that each variable can have.

mod expression;
mod sorts;
pub(crate) mod sql;

use std::collections::BTreeSet;

use crate::{Join, Pairs, Term};
pub use expression::{Comparison, Expression, Function};
pub(crate) use sorts::LiteralParts;
pub use sorts::{Domain, Sort};
pub use sql::{Findings, Prepared};

/// Variables are numbered.
pub type Variable = usize;

/// Takes a term for each variable that is bound. Its failure is that of the call, and the end of the snapshot's use.
pub type SolutionVisitor<'a> = dyn FnMut(&[Option<Term<'_>>]) -> crate::Result<()> + 'a;

/// A query, with what it takes to compare and spell terms.
pub struct Query<'a> {
    /// Its solutions.
    pub algebra: &'a Algebra,
    /// The variables to return.
    pub output: &'a [Variable],
    /// Whether literals are the same if their values are. If not, `canonical` and `spellings` must change none.
    pub is_by_value: bool,
    /// Gives a literal the spelling that all of its value share.
    pub canonical: fn(&Term<'_>) -> Term<'static>,
    /// From each stored literal to that spelling, where it is another.
    pub spellings: Pairs,
    /// What makes an IRI of a name that is none.
    pub relative_base: &'static str,
}

/// The operators of section 18.5 of the SPARQL 1.1 Query Language.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the variants are SPARQL's terms")]
pub enum Algebra {
    Pattern(Pattern),
    Values { variables: Vec<Variable>, rows: Vec<Vec<Option<Term<'static>>>> },
    Join(Vec<Self>),
    LeftJoin { left: Box<Self>, right: Box<Self>, condition: Option<Expression> },
    Union(Vec<Self>),
    Minus { left: Box<Self>, right: Box<Self> },
    Filter { inner: Box<Self>, condition: Expression },
    Extend { inner: Box<Self>, variable: Variable, expression: Expression },
    Project { inner: Box<Self>, variables: Vec<Variable> },
    Distinct(Box<Self>),
    Group { inner: Box<Self>, keys: Vec<Variable>, aggregates: Vec<(Variable, Aggregate)> },
    Order { inner: Box<Self>, keys: Vec<OrderKey> },
    Slice { inner: Box<Self>, start: usize, length: Option<usize> },
}

/// The distinct solutions of a join.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// It has no limit.
    pub join: Join,
    /// One for each place in its output.
    pub columns: Vec<PatternColumn>,
}

/// A variable of a pattern, and what is known of its terms if they are stored.
#[derive(Clone, Debug)]
pub struct PatternColumn {
    /// The variable.
    pub variable: Variable,
    /// Each term is of one of these.
    pub sorts: BTreeSet<Sort>,
    /// Whether each is in its canonical spelling.
    pub is_canonical: bool,
    /// From each to its [place](crate::Id::place), if one relation has them all.
    pub places: Option<Pairs>,
}

/// What to sort by.
#[derive(Clone, Debug)]
pub struct OrderKey {
    /// Its value is compared.
    pub expression: Expression,
    /// Whether the greatest comes first.
    pub is_descending: bool,
}

/// A value that is made of all solutions in a group.
#[derive(Clone, Debug)]
pub struct Aggregate {
    /// How.
    pub function: AggregateFunction,
    /// Of what. `None` counts the solutions themselves.
    pub argument: Option<Expression>,
    /// Whether each value is taken once.
    pub is_distinct: bool,
}

/// An error in one solution makes an error of each, but for `Count` and `Sample`, which pass it over.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the variants are SPARQL's terms")]
pub enum AggregateFunction {
    Count,
    Sum,
    Avg,
    Min,
    Max,
    Sample,
    GroupConcat { separator: String },
}

/// A variable or a constant that an operator has.
enum Mention<'a> {
    Variable(Variable),
    Constant(&'a Term<'static>),
}

impl Algebra {
    /// The variables that every solution binds.
    pub fn certain_variables(&self) -> BTreeSet<Variable> {
        let among = |inner: &Self, kept: &[Variable]| {
            inner.certain_variables().into_iter().filter(|variable| kept.contains(variable)).collect()
        };
        match self {
            Self::Pattern(pattern) => pattern.columns.iter().map(|column| column.variable).collect(),
            Self::Values { variables, rows } => {
                let places = (0..variables.len()).filter(|&place| rows.iter().all(|row| row[place].is_some()));
                places.map(|place| variables[place]).collect()
            }
            Self::Join(parts) => parts.iter().flat_map(Self::certain_variables).collect(),
            Self::Union(parts) => parts.iter().map(Self::certain_variables).reduce(|a, b| &a & &b).unwrap_or_default(),
            Self::Project { inner, variables } => among(inner, variables),
            Self::Group { inner, keys, .. } => among(inner, keys),
            Self::LeftJoin { left: inner, .. }
            | Self::Minus { left: inner, .. }
            | Self::Filter { inner, .. }
            | Self::Extend { inner, .. }
            | Self::Distinct(inner)
            | Self::Order { inner, .. }
            | Self::Slice { inner, .. } => inner.certain_variables(),
        }
    }

    /// A guess at the number of solutions.
    pub fn estimate(&self) -> u64 {
        match self {
            Self::Pattern(pattern) => pattern.join.estimate(),
            Self::Values { rows, .. } => rows.len() as u64,
            Self::Join(parts) => parts.iter().map(Self::estimate).min().unwrap_or(1),
            Self::Union(parts) => parts.iter().map(Self::estimate).fold(0, u64::saturating_add),
            Self::Filter { inner, .. } => inner.estimate().div_ceil(2),
            Self::Group { keys, .. } if keys.is_empty() => 1,
            Self::Slice { inner, length: Some(length), .. } => inner.estimate().min(*length as u64),
            Self::LeftJoin { left: inner, .. }
            | Self::Minus { left: inner, .. }
            | Self::Extend { inner, .. }
            | Self::Project { inner, .. }
            | Self::Distinct(inner)
            | Self::Group { inner, .. }
            | Self::Order { inner, .. }
            | Self::Slice { inner, .. } => inner.estimate(),
        }
    }

    /// Its operands, and the expressions that it has itself.
    fn parts(&self) -> (Vec<&Self>, Vec<&Expression>) {
        match self {
            Self::Pattern(_) | Self::Values { .. } => (Vec::new(), Vec::new()),
            Self::Join(parts) | Self::Union(parts) => (parts.iter().collect(), Vec::new()),
            Self::LeftJoin { left, right, condition } => (vec![left, right], condition.iter().collect()),
            Self::Minus { left, right } => (vec![left, right], Vec::new()),
            Self::Filter { inner, condition: expression } | Self::Extend { inner, expression, .. } => {
                (vec![inner], vec![expression])
            }
            Self::Project { inner, .. } | Self::Distinct(inner) | Self::Slice { inner, .. } => {
                (vec![inner], Vec::new())
            }
            Self::Group { inner, aggregates, .. } => {
                (vec![inner], aggregates.iter().filter_map(|(_, aggregate)| aggregate.argument.as_ref()).collect())
            }
            Self::Order { inner, keys } => (vec![inner], keys.iter().map(|key| &key.expression).collect()),
        }
    }

    /// Calls `visit` on it and on every operator in it, also within `EXISTS`.
    fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        let (operands, expressions) = self.parts();
        operands.into_iter().for_each(|operand| operand.walk(visit));
        for expression in expressions {
            expression.walk(&mut |part| {
                if let Expression::Exists(inner) = part {
                    inner.walk(visit);
                }
            });
        }
    }

    pub(crate) fn patterns(&self) -> Vec<&Pattern> {
        let mut patterns = Vec::new();
        self.walk(&mut |operator| {
            if let Self::Pattern(pattern) = operator {
                patterns.push(pattern);
            }
        });
        patterns
    }

    fn mentions<'a>(&'a self, visit: &mut dyn FnMut(Mention<'a>)) {
        self.walk(&mut |operator| {
            match operator {
                Self::Pattern(pattern) => {
                    pattern.columns.iter().for_each(|column| visit(Mention::Variable(column.variable)))
                }
                Self::Values { variables, rows } => {
                    variables.iter().for_each(|&variable| visit(Mention::Variable(variable)));
                    rows.iter().flatten().flatten().for_each(|term| visit(Mention::Constant(term)));
                }
                Self::Extend { variable, .. } => visit(Mention::Variable(*variable)),
                Self::Group { aggregates, .. } => {
                    aggregates.iter().for_each(|(variable, _)| visit(Mention::Variable(*variable)))
                }
                _ => {}
            }
            for expression in operator.parts().1 {
                expression.walk(&mut |part| match part {
                    Expression::Variable(variable) => visit(Mention::Variable(*variable)),
                    Expression::Constant(term) => visit(Mention::Constant(term)),
                    _ => {}
                });
            }
        });
    }

    /// Every variable in it.
    fn variables(&self) -> BTreeSet<Variable> {
        let mut variables = BTreeSet::new();
        self.mentions(&mut |mention| {
            if let Mention::Variable(variable) = mention {
                variables.insert(variable);
            }
        });
        variables
    }

    /// Whether putting terms in the place of the `outer` variables, as `EXISTS` does, is the same as joining with them.
    fn joins_as_substituted(&self, outer: &BTreeSet<Variable>) -> bool {
        let (operands, expressions) = self.parts();
        let mut seen: BTreeSet<_> = expressions.into_iter().flat_map(Expression::variables).collect();
        let inner = match self {
            Self::Pattern(_) | Self::Values { .. } | Self::Join(_) | Self::Union(_) => {
                return operands.iter().all(|operand| operand.joins_as_substituted(outer));
            }
            Self::Filter { inner, .. } => inner,
            Self::Extend { inner, variable, .. } if !outer.contains(variable) => inner,
            Self::LeftJoin { left, right, .. } if right.joins_as_substituted(outer) => {
                seen.extend(right.variables());
                left
            }
            _ => return self.variables().is_disjoint(outer),
        };
        (&seen & outer).is_subset(&inner.certain_variables()) && inner.joins_as_substituted(outer)
    }
}
