//! `ORDER BY`, `OFFSET` and `LIMIT`.

use std::collections::{BTreeMap, BTreeSet};

use super::comparisons::in_utc;
use super::operands::Operand;
use super::select::Ordered;
use super::{Around, Binding, Compiled, Compiler, Select, coalesce, refuse};
use crate::algebra::{Algebra, Domain, Expression, OrderKey, Sort, Variable};
use crate::plan::{Column, PairsKind};

/// Sorting fewer solutions is quicker than going by the index of values.
const MANY_SOLUTIONS: u64 = 2000;
/// The index has the literals of all properties, so it pays only if one in this many makes a solution.
const MAX_MISSES: u64 = 16;

/// The kinds of term, from the first to the last. Unbound comes before them all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Blank,
    Name,
    Number,
    Boolean,
    Moment,
    String,
}

impl Compiler<'_> {
    pub(super) fn ordered(&mut self, mut select: Select, keys: &[OrderKey]) -> Compiled<Select> {
        select.order.clear();
        for key in keys {
            let by = self.value(&key.expression, &select)?;
            // That makes a malformed value a hazard.
            self.operands(&by)?.iter().for_each(|operand| _ = self.is_valid(operand));
            select.order.push(Ordered { by, is_descending: key.is_descending });
        }
        self.probe(&select);
        Ok(select)
    }

    /// An `ORDER BY` clause, or nothing.
    pub(super) fn order_clause(&mut self, order: &[Ordered]) -> Compiled<String> {
        let mut keys = Vec::new();
        for Ordered { by, is_descending } in order {
            let values = self.sort_values(by)?;
            // Without the word on nulls, an index of the usual kind can give the order.
            let direction = match (by.is_certain && values.len() == 1, is_descending) {
                (true, false) => "",
                (true, true) => " DESC",
                (false, false) => " NULLS FIRST",
                (false, true) => " DESC NULLS LAST",
            };
            keys.extend(values.into_iter().map(|value| value + direction));
        }
        Ok(if keys.is_empty() { String::new() } else { format!(" ORDER BY {}", keys.join(", ")) })
    }

    /// Values that sort as the terms do, with nulls first.
    pub(super) fn sort_values(&mut self, binding: &Binding) -> Compiled<Vec<String>> {
        let mut by_rank = BTreeMap::<Rank, Vec<Operand>>::new();
        for operand in self.operands(binding)? {
            let rank = match operand.sort {
                Sort::Blank => Rank::Blank,
                Sort::Name => Rank::Name,
                Sort::Typed(Domain::Boolean, _) => Rank::Boolean,
                Sort::Typed(domain, _) if domain.is_moment() => Rank::Moment,
                Sort::Typed(..) => Rank::Number,
                Sort::Text | Sort::Tagged => Rank::String,
                Sort::Opaque => return refuse("ordering literals that SQL cannot read"),
            };
            by_rank.entry(rank).or_default().push(operand);
        }
        let mut values = Vec::new();
        // A term of a lower rank has null in all the values before its own.
        for (rank, operands) in by_rank.into_iter().rev() {
            let domains: BTreeSet<_> = operands.iter().filter_map(|operand| operand.sort.domain()).collect();
            if rank == Rank::Number
                && domains.iter().any(|domain| domain.is_exact_number())
                    != domains.iter().all(|domain| domain.is_exact_number())
            {
                return refuse("ordering floats among exact numbers");
            }
            let value = |operand: &Operand| match operand.sort.domain() {
                Some(domain) if domains.len() > 1 => Ok(in_utc(operand.raw_value()?, domain)),
                Some(_) => Ok(operand.raw_value()?.to_owned()),
                None => self.by_code_point(operand.lexical()?),
            };
            values.push(coalesce(operands.iter().map(value).collect::<Compiled<_>>()?, ""));
            let languages: Vec<_> = operands.into_iter().filter_map(|operand| operand.language).collect();
            if !languages.is_empty() {
                values.push(self.by_code_point(&coalesce(languages, "text"))?);
            }
        }
        // A constant would be taken for the number of a column.
        values.retain(|value| !matches!(value.as_str(), "true" | "false"));
        Ok(values)
    }

    pub(super) fn slice(&mut self, inner: &Algebra, start: usize, length: Option<usize>) -> Compiled<Select> {
        let mut select = match length {
            Some(length) if let Some(first) = self.first_by_index(inner, start.saturating_add(length))? => first,
            _ => self.select(inner, &Around::default())?,
        };
        let clamped = |number: usize| number.min(i64::MAX as usize);
        let mut tail = self.order_clause(&select.order)?;
        if let Some(length) = length {
            tail += &format!(" LIMIT {}", clamped(length));
        }
        if start > 0 {
            tail += &format!(" OFFSET {}", clamped(start));
        }
        select.rows.clear();
        Ok(self.wrapped(select, &tail))
    }

    /// Some solutions of `algebra` that have its first `count` among them, if the index of values finds those sooner.
    ///
    /// Any `count` solutions show how far along the index the first can lie, and so the statement looks twice.
    fn first_by_index(&mut self, algebra: &Algebra, count: usize) -> Compiled<Option<Select>> {
        let ordered = if let Algebra::Project { inner, .. } = algebra { inner } else { algebra };
        let (Algebra::Order { inner, keys }, Some(dictionary)) = (ordered, self.source.dictionary()) else {
            return Ok(None);
        };
        let Some(&OrderKey { expression: Expression::Variable(variable), is_descending }) = keys.first() else {
            return Ok(None);
        };
        let solutions = inner.estimate();
        let pays = |index: &Column| {
            solutions >= MANY_SOLUTIONS.max(index.facts / MAX_MISSES) && (count as u64) < solutions / MAX_MISSES
        };
        let Some(index) = index_of(inner, variable).filter(pays) else { return Ok(None) };
        let (direction, furthest, within) = if is_descending { ("DESC", "min", ">=") } else { ("ASC", "max", "<=") };
        let literals = format!(
            "SELECT subject, object FROM {} WHERE predicate = {} AND object > 0",
            dictionary.facts()?,
            index.predicate.0
        );

        let (first, alias) = self.along(&format!("{literals} ORDER BY object {direction}"), inner, variable)?;
        let places = first.text(&[format!("{alias}.object")]);
        let bound = format!("SELECT {furthest}(object) FROM ({places} LIMIT {count}) first");
        let select = self.along(&format!("{literals} AND object {within} ({bound})"), inner, variable)?.0;
        let mut select = self.ordered(select, keys)?;
        if let Algebra::Project { variables, .. } = algebra {
            select.bindings.retain(|variable, _| variables.contains(variable));
        }
        Ok(Some(select))
    }

    /// The solutions of `algebra` for each of the `literals` in turn, and the alias of those.
    fn along(&mut self, literals: &str, algebra: &Algebra, variable: Variable) -> Compiled<(Select, String)> {
        let alias = self.alias();
        let index = Select { from: vec![self.subquery(literals, &alias)], ..Select::default() };
        let around = Around { ids: [(variable, format!("{alias}.subject"))].into(), ..Around::default() };
        let mut select = self.beside(&index, |this| this.select(algebra, &around))?;
        select.from.splice(0..0, index.from);
        Ok((select, alias))
    }
}

/// The index that has each term of `variable`, if one pattern binds that before all else.
fn index_of(algebra: &Algebra, variable: Variable) -> Option<Column> {
    match algebra {
        Algebra::Pattern(pattern) => {
            let places = pattern.columns.iter().find(|column| column.variable == variable)?.places.as_ref()?;
            if let PairsKind::Stored(columns) = places.kind() { columns.first().copied() } else { None }
        }
        Algebra::LeftJoin { left: inner, .. }
        | Algebra::Minus { left: inner, .. }
        | Algebra::Filter { inner, .. }
        | Algebra::Extend { inner, .. } => index_of(inner, variable),
        _ => None,
    }
}
