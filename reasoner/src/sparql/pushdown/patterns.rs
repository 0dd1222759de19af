//! Basic graph patterns and paths in the store's algebra.

use std::collections::BTreeMap;

use dlog_abox_store::algebra::{self, Algebra, PatternColumn, Sort, Variable};
use dlog_abox_store::{Atom, Join, Pairs, Set};
use dlog_inference::stored::encoding;
use dlog_translator::owl::Term;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::TermPattern;

use super::{Planned, Pushdown, Stop, Translated, stored_term};
use crate::Result;
use crate::sparql::pattern::Pattern;
use crate::sparql::restrictions::{Restrictions, restrictions};

/// A variable in the place of a class or property makes a union, with a part for each that has members.
const MAX_BRANCHES: usize = 400;
const MAX_SCHEMA_ROWS: usize = 5000;

impl Pushdown<'_, '_> {
    /// `None` unless `pattern` is a basic graph pattern with any filters, or a path.
    pub(super) fn leaf(&mut self, pattern: &GraphPattern) -> Result<Option<Planned>> {
        let (mut inner, mut conditions) = (pattern, Vec::new());
        while let GraphPattern::Filter { expr, inner: below } = inner {
            conditions.push(expr);
            inner = below;
        }
        if !matches!(inner, GraphPattern::Bgp { .. }) && !matches!(pattern, GraphPattern::Path { .. }) {
            return Ok(None);
        }
        let key = (inner.clone(), conditions.iter().map(|&condition| condition.clone()).collect());
        if let Some(known) = self.planned.get(&key) {
            return Ok(Some(known.clone()));
        }
        let mut estimate = u64::MAX;
        let algebra = match self.filtered(inner, &conditions, &mut estimate) {
            Ok(algebra) => Some(algebra),
            Err(Stop::Unfit) => None,
            Err(Stop::Failed(error)) => return Err(error),
        };
        Ok(Some(self.planned.entry(key).or_insert(Planned { algebra, estimate }).clone()))
    }

    /// The `estimate` is set even if there is no translation.
    fn filtered(
        &mut self,
        inner: &GraphPattern,
        conditions: &[&Expression],
        estimate: &mut u64,
    ) -> Translated<Algebra> {
        let mut algebra = match inner {
            GraphPattern::Bgp { patterns } => {
                let pattern = self.solver.pattern(patterns)?;
                // A mapped table has its own indexes, which the filters find.
                let restrictions =
                    if self.solver.is_mapped() { Vec::new() } else { restrictions(&pattern, conditions) };
                self.basic(&pattern, &restrictions, estimate)?
            }
            GraphPattern::Path { subject, path, object } => {
                let algebra = self.path(subject, path, object)?;
                *estimate = algebra.estimate();
                algebra
            }
            _ => return Err(Stop::Unfit),
        };
        for condition in conditions.iter().rev() {
            *estimate = estimate.div_ceil(2);
            algebra = Algebra::Filter { inner: algebra.into(), condition: self.expression(condition)? };
        }
        Ok(algebra)
    }

    fn basic(&mut self, pattern: &Pattern, restrictions: &Restrictions, estimate: &mut u64) -> Translated<Algebra> {
        let numbers: Vec<_> = pattern.variables.iter().map(|variable| self.number(variable)).collect();
        let expansions = self.solver.expansions(pattern, restrictions, MAX_SCHEMA_ROWS)?.ok_or(Stop::Unfit)?;
        let (mut branches, mut schema_rows) = (Vec::new(), BTreeMap::<Vec<Variable>, Vec<_>>::new());
        let mut total = 0_u64;
        for expansion in expansions {
            let settled = expansion.rows.first().into_iter().flatten().zip(&numbers).filter(|(term, _)| term.is_some());
            let variables = Vec::from_iter(settled.map(|(_, &number)| number));
            let row =
                |row: &Vec<Option<Term>>| Vec::from_iter(row.iter().flatten().map(|term| Some(stored_term(term))));
            let rows = Vec::from_iter(expansion.rows.iter().map(row));
            if expansion.triples.is_empty() {
                schema_rows.entry(variables).or_default().extend(rows);
                continue;
            }
            let Some(planned) = self.solver.plan(expansion.triples, restrictions, &numbers)? else { continue };
            total = total.saturating_add(planned.estimate);
            let Some(facts) = planned.pattern.filter(|_| branches.len() < MAX_BRANCHES) else {
                *estimate = if self.solver.is_conjunctive(pattern) { total } else { u64::MAX };
                return Err(Stop::Unfit);
            };
            if planned.estimate > 0 {
                let facts = Algebra::Pattern(facts);
                branches.push(if variables.is_empty() && rows.len() == 1 {
                    facts
                } else {
                    Algebra::Join(vec![Algebra::Values { variables, rows }, facts])
                });
            }
        }
        branches.extend(schema_rows.into_iter().map(|(variables, rows)| Algebra::Values { variables, rows }));
        // A limit is then met by those that are quick.
        branches.sort_by_cached_key(|branch| (!matches!(branch, Algebra::Values { .. }), branch.estimate()));
        let algebra = if branches.len() == 1 { branches.remove(0) } else { Algebra::Union(branches) };
        *estimate = total.max(algebra.estimate());
        Ok(algebra)
    }

    fn path(&mut self, subject: &TermPattern, path: &Path, object: &TermPattern) -> Translated<Algebra> {
        match path {
            Path::OneOrMore(_) => self.closure(subject, path, object),
            Path::Reverse(inner) => self.path(object, inner, subject),
            Path::Alternative(left, right) => {
                Ok(Algebra::Union(vec![self.path(subject, left, object)?, self.path(subject, right, object)?]))
            }
            Path::Sequence(first, second) => {
                let middle = oxrdf::BlankNode::default().into();
                Ok(Algebra::Join(vec![self.path(subject, first, &middle)?, self.path(&middle, second, object)?]))
            }
            Path::NamedNode(name) => {
                let triple = spargebra::term::TriplePattern {
                    subject: subject.clone(),
                    predicate: name.clone().into(),
                    object: object.clone(),
                };
                self.basic(&self.solver.pattern(&[triple])?, &Vec::new(), &mut 0)
            }
            Path::ZeroOrMore(_) | Path::ZeroOrOne(_) | Path::NegatedPropertySet(_) => Err(Stop::Unfit),
        }
    }

    fn closure(&mut self, subject: &TermPattern, path: &Path, object: &TermPattern) -> Translated<Algebra> {
        let ends = [0, usize::from(subject != object)];
        let (mut join, mut columns) =
            (Join { atoms: vec![Atom::Link(self.pairs(path)?, ends[0], ends[1])], ..Join::default() }, Vec::new());
        for (end, term) in [subject, object].into_iter().enumerate().take(ends[1] + 1) {
            match term {
                TermPattern::NamedNode(name) => {
                    let ids =
                        encoding::ids(self.solver.engine().stored, &[Term::from(oxrdf::Term::from(name.clone()))])?;
                    join.atoms.push(Atom::Member(Set::ids(ids.into_iter().flatten().collect()), end));
                }
                TermPattern::Literal(_) => return Err(Stop::Unfit),
                TermPattern::Variable(_) | TermPattern::BlankNode(_) => {
                    join.output.push(end);
                    let sorts = [Sort::Name, Sort::Blank].into();
                    columns.push(PatternColumn {
                        variable: self.number(term),
                        sorts,
                        is_canonical: true,
                        places: None,
                    });
                }
            }
        }
        Ok(Algebra::Pattern(algebra::Pattern { join, columns }))
    }

    /// The distinct pairs of individuals that `path` joins.
    fn pairs(&mut self, path: &Path) -> Translated<Pairs> {
        Ok(match path {
            Path::Reverse(inner) => self.pairs(inner)?.inverse(),
            Path::Alternative(left, right) => Pairs::union([self.pairs(left)?, self.pairs(right)?]),
            Path::Sequence(first, second) => self.pairs(first)?.then(self.pairs(second)?),
            Path::OneOrMore(step) => self.pairs(step)?.closure(),
            Path::NamedNode(name) => {
                let step = Pattern::any_triple(Some(&oxrdf::Term::from(name.clone()).into()));
                if !self.solver.is_conjunctive(&step) {
                    return Err(Stop::Unfit);
                }
                let planned = self.solver.plan(step.triples, &Vec::new(), &[0, 1])?;
                let algebra::Pattern { join, columns } =
                    planned.and_then(|planned| planned.pattern).ok_or(Stop::Unfit)?;
                let has_no_literal = columns[1].sorts.iter().all(|sort| matches!(sort, Sort::Name | Sort::Blank));
                match (join.atoms.as_slice(), has_no_literal) {
                    ([Atom::Link(pairs, 0, 1)], true) => pairs.clone(),
                    _ => return Err(Stop::Unfit),
                }
            }
            Path::ZeroOrMore(_) | Path::ZeroOrOne(_) | Path::NegatedPropertySet(_) => return Err(Stop::Unfit),
        })
    }
}
