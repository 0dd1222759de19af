//! Joins, and the other operators that keep solutions apart.

use std::collections::{BTreeMap, BTreeSet};

use super::{Around, Binding, Case, Compiled, Compiler, Form, Limit, Select, all, any, refuse};
use crate::Term;
use crate::algebra::{Algebra, Expression, Variable};

/// An array of texts is read from its start for each of them.
const MAX_VALUES: usize = 5000;

/// The right side of a join, and for each shared variable the condition that both sides agree on it.
struct RightSide {
    select: Select,
    agreements: BTreeMap<Variable, String>,
}

impl Compiler<'_> {
    /// The solutions of `algebra`, perhaps without some that do not agree with what is `around` it.
    pub(super) fn select(&mut self, algebra: &Algebra, around: &Around) -> Compiled<Select> {
        // All others make subqueries, which cannot see those rows.
        let without_rows = Around { rows: Vec::new(), ..around.clone() };
        let around =
            if matches!(algebra, Algebra::Pattern(_) | Algebra::Filter { .. }) { around } else { &without_rows };
        let select = match algebra {
            Algebra::Pattern(pattern) if pattern.join.is_empty() => Select::nothing(),
            Algebra::Pattern(pattern) => self.source.pattern(pattern, around, self)?,
            Algebra::Values { variables, rows } => self.values(variables, rows)?,
            Algebra::Join(parts) => self.join(parts, around)?,
            Algebra::LeftJoin { left, right, condition } => {
                let left = self.select(left, around)?;
                self.left_join(left, right, condition.as_ref())?
            }
            Algebra::Union(parts) => {
                let parts = parts.iter().map(|part| self.select(part, around)).collect::<Compiled<_>>()?;
                self.union(parts)
            }
            Algebra::Minus { left, right } => {
                let left = self.select(left, around)?;
                self.minus(left, right)?
            }
            Algebra::Filter { .. } => self.filtered(algebra, around)?,
            Algebra::Extend { inner, variable, expression } => {
                let mut select = self.select(inner, around)?;
                let value = self.value(expression, &select)?;
                self.probe(&select);
                select.bindings.insert(*variable, value);
                select
            }
            Algebra::Project { inner, variables } => {
                let mut select = self.select(inner, &around.about(variables))?;
                select.bindings.retain(|variable, _| variables.contains(variable));
                select
            }
            Algebra::Distinct(inner) => {
                let select = self.select(inner, around)?;
                self.distinct(select)?
            }
            Algebra::Group { inner, keys, aggregates } => {
                let select = self.select(inner, &around.about(keys))?;
                self.group(select, keys, aggregates)?
            }
            Algebra::Order { inner, keys } => {
                let select = self.select(inner, around)?;
                self.ordered(select, keys)?
            }
            Algebra::Slice { inner, start, length } => self.slice(inner, *start, *length)?,
        };
        self.check_length(select.length())?;
        Ok(select)
    }

    /// A row that one condition plainly rejects is in no doubt by another, so those with hazards go last.
    fn filtered(&mut self, mut algebra: &Algebra, around: &Around) -> Compiled<Select> {
        let mut conditions = Vec::new();
        while let Algebra::Filter { inner, condition } = algebra {
            conditions.push(condition);
            algebra = inner;
        }
        let mut around = around.clone();
        around.limits.extend(conditions.iter().filter_map(|condition| Limit::of(condition)));
        let (mut select, mut hazardous) = (self.select(algebra, &around)?, Vec::new());
        for condition in conditions.into_iter().rev() {
            let condition = self.requirement(condition, &select)?;
            if self.hazards.is_empty() {
                select.conditions.push(condition);
            } else {
                hazardous.push((condition, std::mem::take(&mut self.hazards)));
            }
        }
        for (condition, hazards) in hazardous {
            self.hazards = hazards;
            self.probe(&select);
            select.conditions.push(condition);
        }
        Ok(select)
    }

    pub fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<Term<'static>>>]) -> Compiled<Select> {
        let mut select = Select::default();
        match rows {
            [] => return Ok(Select::nothing()),
            [row] => {
                for (&variable, term) in variables.iter().zip(row) {
                    select.bindings.extend(term.clone().map(|term| (variable, self.constant(term))));
                }
                return Ok(select);
            }
            _ if rows.len() > MAX_VALUES => return refuse("too many VALUES"),
            _ => {}
        }
        let (alias, mut arrays) = (self.alias(), Vec::new());
        for (column, &variable) in variables.iter().enumerate() {
            let place = |row: &Vec<Option<_>>| Some(self.constants.insert_full(row[column].clone()?).0);
            let places: Vec<_> = rows.iter().map(place).collect();
            let (form, is_certain) =
                (Form::Listed(places.iter().flatten().copied().collect()), !places.contains(&None));
            if places.iter().any(Option::is_some) {
                let array = self.numbers(places.iter().map(|place| place.map_or(-1, |place| place as i64)).collect());
                let columns = vec![format!("{alias}.c{column}")];
                arrays.push(format!("nullif({array}[place], -1)::int4 AS c{column}"));
                select.bindings.insert(variable, Binding { cases: vec![Case { form, columns }], is_certain });
            }
        }
        let query = format!("SELECT {} FROM generate_series(1, {}) place", arrays.join(", "), rows.len());
        select.from.push(self.subquery(&query, &alias));
        Ok(select)
    }

    /// Starts from the smallest part, and goes on with those that share a variable with what it has.
    pub fn join(&mut self, parts: &[Algebra], around: &Around) -> Compiled<Select> {
        let mut rest: Vec<_> = parts.iter().map(|part| (part, part.certain_variables())).collect();
        rest.sort_by_cached_key(|(part, _)| part.estimate());
        let mut left = Select::default();
        while !rest.is_empty() {
            let is_bound = |variable| left.bindings.contains_key(variable) || around.bindings.contains_key(variable);
            let next = rest.iter().position(|(_, variables)| variables.iter().any(is_bound)).unwrap_or(0);
            let RightSide { select: right, agreements } =
                self.right_side(&left, rest.remove(next).0, around.clone())?;
            left.from.extend(right.from);
            left.conditions.extend(right.conditions.into_iter().chain(agreements.into_values()));
            left.rows.extend(right.rows);
            left.bounds.extend(right.bounds);
            for (variable, its) in right.bindings {
                let own = left.bindings.remove(&variable).unwrap_or_default();
                // The data has the spelling to show, and the columns to join on.
                let is_listed = own.cases.iter().any(|case| matches!(case.form, Form::Listed(_)));
                let prefers_right = its.is_certain && (is_listed || !own.is_certain);
                left.bindings.insert(variable, if prefers_right { its } else { own.or(its) });
            }
        }
        Ok(left)
    }

    fn right_side(&mut self, left: &Select, right: &Algebra, around: Around) -> Compiled<RightSide> {
        let select = self.beside(left, |this| this.select(right, &around.with(left)))?;
        self.agreements(left, select)
    }

    fn agreements(&mut self, left: &Select, right: Select) -> Compiled<RightSide> {
        let (mut agreements, mut has_choice, mut has_equation) = (BTreeMap::new(), false, false);
        for (&variable, own) in &left.bindings {
            let Some(its) = right.bindings.get(&variable) else { continue };
            let ways = self.ways_to_be_same(own, its)?;
            if own.is_certain && its.is_certain {
                has_choice |= ways.len() > 1;
                has_equation |= ways.len() <= 1;
            }
            agreements.insert(variable, any([own.is_unbound(), its.is_unbound()].into_iter().chain(ways)));
        }
        // PostgreSQL would compare each row of one side with each of the other. A store solves the right side for each row.
        if has_choice
            && !has_equation
            && self.source.dictionary().is_none()
            && !left.from.is_empty()
            && !right.from.is_empty()
        {
            return refuse("a join on terms of several templates");
        }
        Ok(RightSide { select: right, agreements })
    }

    /// A condition on a row of `left` and one of `right`.
    fn on_both(&mut self, left: &Select, right: &RightSide, conditions: &[&Expression]) -> Compiled<String> {
        let mut both = right.select.clone();
        both.conditions.extend(right.agreements.values().cloned());
        for (&variable, own) in &left.bindings {
            let its = both.bindings.remove(&variable).unwrap_or_default();
            both.bindings.insert(variable, own.clone().or(its));
        }
        self.beside(left, |this| {
            let conditions = conditions.iter().map(|condition| this.requirement(condition, &both));
            let condition = all(conditions.collect::<Compiled<Vec<_>>>()?);
            this.probe(&both);
            Ok(condition)
        })
    }

    fn left_join(&mut self, mut left: Select, right: &Algebra, condition: Option<&Expression>) -> Compiled<Select> {
        let mut select = self.beside(&left, |this| this.select(right, &Around::default().with(&left)))?;
        if select.is_nothing() {
            return Ok(left);
        }
        let has_tables = !select.from.is_empty();
        if has_tables {
            select = self.wrapped(select, "");
        }
        let right = self.agreements(&left, select)?;
        let condition =
            all(right.select.conditions.iter().cloned().chain([self.on_both(&left, &right, condition.as_slice())?]));
        let RightSide { select: right, agreements } = right;
        if has_tables {
            if left.from.is_empty() {
                left.from.push(format!("(SELECT) {}", self.alias()));
            }
            let on = all(agreements.values().cloned().chain([condition.clone()]));
            left.from = vec![format!("{} LEFT JOIN {} ON {on}", left.from.join(" CROSS JOIN "), right.from.concat())];
        }
        for (variable, its) in right.bindings {
            // With no table of its own, the right side is just some more columns of the same row.
            let others =
                agreements.iter().filter(|(other, _)| **other != variable).map(|(_, agreement)| agreement.clone());
            let matches = if has_tables { "true".to_owned() } else { all(others.chain([condition.clone()])) };
            let own = left.bindings.remove(&variable).unwrap_or_default();
            left.bindings.insert(variable, own.or(Binding { is_certain: false, ..its.only_when(&matches) }));
        }
        Ok(Select { order: Vec::new(), ..left })
    }

    fn minus(&mut self, mut left: Select, right: &Algebra) -> Compiled<Select> {
        let RightSide { select: mut right, agreements } = self.right_side(&left, right, Around::default())?;
        let is_shared = |variable| all([&left, &right].map(|side| side.binding(variable).is_bound()));
        let shares_one = any(agreements.keys().copied().map(is_shared));
        right.conditions.extend(agreements.into_values().chain([shares_one]));
        left.conditions.push(format!("NOT EXISTS ({})", right.text(&[])));
        Ok(left)
    }

    pub(super) fn exists(&mut self, mut inner: &Algebra, left: &Select) -> Compiled<String> {
        let mut conditions = Vec::new();
        while let Algebra::Filter { inner: below, condition } = inner {
            conditions.push(condition);
            inner = below;
        }
        if !inner.joins_as_substituted(&BTreeSet::from_iter(left.bindings.keys().copied())) {
            return refuse("an EXISTS that uses an outer variable before it binds it");
        }
        let right = self.right_side(left, inner, Around::default())?;
        let condition = self.on_both(left, &right, &conditions)?;
        let RightSide { mut select, agreements } = right;
        select.conditions.extend(agreements.into_values().chain([condition]));
        Ok(format!("EXISTS ({})", select.text(&[])))
    }
}
