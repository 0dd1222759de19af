//! `DISTINCT`, `GROUP BY` and the aggregates.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::{Binding, Case, Compiled, Compiler, Form, Select, coalesce, refuse};
use crate::algebra::{Aggregate, AggregateFunction, Domain, Sort, Variable};

impl Compiler<'_> {
    pub(super) fn distinct(&mut self, mut select: Select) -> Compiled<Select> {
        let (mut order, mut sorted_by) = (std::mem::take(&mut select.order), Vec::new());
        order.retain(|ordered| !ordered.by.cases.is_empty());
        for ordered in &order {
            match select.bindings.iter().find(|(_, binding)| **binding == ordered.by) {
                Some((&variable, _)) => sorted_by.push(variable),
                None => return refuse("DISTINCT in the order of what is not selected"),
            }
        }
        let keys: Vec<_> = select.bindings.keys().copied().collect();
        let mut select = self.grouped(select, &keys, &[], true)?;
        for (ordered, variable) in order.iter_mut().zip(sorted_by) {
            ordered.by = select.binding(variable);
        }
        select.order = order;
        Ok(select)
    }

    pub(super) fn group(
        &mut self,
        select: Select,
        keys: &[Variable],
        aggregates: &[(Variable, Aggregate)],
    ) -> Compiled<Select> {
        self.grouped(select, keys, aggregates, !keys.is_empty())
    }

    /// Unless it `needs_a_solution`, there is a group even of none.
    fn grouped(
        &mut self,
        mut select: Select,
        keys: &[Variable],
        aggregates: &[(Variable, Aggregate)],
        needs_a_solution: bool,
    ) -> Compiled<Select> {
        // Each argument gets the variable of its aggregate, so that it becomes plain columns.
        let (variables, mut arguments) = (Vec::from_iter(select.bindings.keys().copied()), Vec::new());
        for (variable, aggregate) in aggregates {
            if let Some(argument) = &aggregate.argument {
                arguments.push((*variable, self.value(argument, &select)?));
            }
        }
        self.probe(&select);
        select.bindings.extend(arguments);
        select.order.clear();
        let mut select = self.wrapped(select, "");

        let (mut bindings, mut grouped_by) = (BTreeMap::new(), IndexSet::new());
        for &key in keys {
            let mut binding = select.binding(key);
            grouped_by.extend(self.identity(&binding)?);
            binding.map_columns(
                |column| if grouped_by.contains(column) { column.to_owned() } else { format!("min({column})") },
            );
            bindings.insert(key, binding);
        }
        for (variable, aggregate) in aggregates {
            let value = match aggregate.argument {
                Some(_) => self.aggregate(aggregate, &select.binding(*variable))?,
                None if aggregate.is_distinct => {
                    let identities = variables.iter().map(|&variable| self.identity(&select.binding(variable)));
                    let keys = [vec!["true".to_owned()], identities.collect::<Compiled<Vec<_>>>()?.concat()].concat();
                    count(&format!("count(DISTINCT ROW({}))", keys.join(", ")))
                }
                None => count("count(*)"),
            };
            bindings.insert(*variable, value);
        }
        self.probe(&select);
        select.bindings = bindings;
        let tail = match (grouped_by.is_empty(), needs_a_solution) {
            (false, _) => format!(" GROUP BY {}", Vec::from_iter(grouped_by).join(", ")),
            (true, true) => " HAVING count(*) > 0".to_owned(),
            (true, false) => " GROUP BY ()".to_owned(),
        };
        Ok(self.wrapped(select, &tail))
    }

    fn aggregate(&mut self, aggregate: &Aggregate, argument: &Binding) -> Compiled<Binding> {
        let distinct = if aggregate.is_distinct { "DISTINCT " } else { "" };
        let is_bound = argument.is_bound();
        let has_no_error = |value: &str| format!("count({value}) = count(*)");
        Ok(match &aggregate.function {
            AggregateFunction::Count if aggregate.is_distinct => match self.identity(argument)?.as_slice() {
                [] => count("count(*) FILTER (WHERE false)"),
                [key] => count(&format!("count(DISTINCT {key})")),
                keys => count(&format!("count(DISTINCT ROW({})) FILTER (WHERE {is_bound})", keys.join(", "))),
            },
            AggregateFunction::Count => count(&format!("count(*) FILTER (WHERE {is_bound})")),
            AggregateFunction::Sum | AggregateFunction::Avg => {
                let numbers = self.numbers_in(argument)?;
                let decimals = numbers.iter().filter(|number| !number.is_integer).map(|number| number.value.clone());
                let decimals = coalesce(decimals.collect(), "numeric");
                if aggregate.is_distinct && numbers.len() > 1 {
                    return refuse("a sum of distinct numbers of several datatypes");
                }
                let value = coalesce(numbers.into_iter().map(|number| number.value).collect(), "numeric");
                let sum = format!("sum({distinct}{value})");
                let (inexact, is_integer) = if matches!(aggregate.function, AggregateFunction::Sum) {
                    (Binding::computed(Sort::DECIMAL, sum.clone()), format!("count({decimals}) = 0"))
                } else {
                    let columns = vec![sum.clone(), format!("count({distinct}{value})::numeric")];
                    (Binding::certain(Form::Mean, columns), "count(*) = 0".to_owned())
                };
                let integer = Binding::computed(Sort::INTEGER, format!("coalesce({sum}, 0)")).only_when(&is_integer);
                let is_only_integer =
                    decimals == "NULL::numeric" && matches!(aggregate.function, AggregateFunction::Sum);
                let total = if is_only_integer {
                    integer
                } else {
                    integer.beside(inexact.only_when(&format!("NOT {is_integer}")))
                };
                total.only_when(&has_no_error(&value))
            }
            AggregateFunction::Min | AggregateFunction::Max => {
                let is_max = matches!(aggregate.function, AggregateFunction::Max);
                self.extreme(argument, is_max)?.only_when(&format!("bool_and({is_bound})"))
            }
            AggregateFunction::Sample => picked(argument, &format!(") FILTER (WHERE {is_bound}")),
            AggregateFunction::GroupConcat { separator } => {
                let (text, separator) = (self.simple_string(argument)?, self.text(separator)?);
                let joined = format!("coalesce(string_agg({distinct}{text}, {separator}), '')");
                Binding::computed(Sort::Text, joined).only_when(&has_no_error(&text))
            }
        })
    }

    fn extreme(&mut self, argument: &Binding, is_max: bool) -> Compiled<Binding> {
        let operands = self.operands(argument)?;
        operands.iter().for_each(|operand| _ = self.is_valid(operand));
        if let ([Case { form, columns }], [operand]) = (argument.cases.as_slice(), operands.as_slice())
            && operand.raw_value().is_ok_and(|value| columns.as_slice() == [value])
            && operand.sort.domain() != Some(Domain::Boolean)
        {
            let columns = vec![format!("{}({})", if is_max { "max" } else { "min" }, columns[0])];
            return Ok(Binding { cases: vec![Case { form: form.clone(), columns }], is_certain: false });
        }
        let direction = if is_max { " DESC NULLS LAST" } else { " NULLS FIRST" };
        let mut keys: Vec<_> = self.sort_values(argument)?.into_iter().map(|value| value + direction).collect();
        // All columns have to come from one row.
        keys.extend(argument.columns().cloned());
        Ok(picked(argument, &format!(" ORDER BY {}", keys.join(", "))))
    }
}

fn count(count: &str) -> Binding {
    Binding::certain(Form::Computed(Sort::INTEGER), vec![format!("({count})::numeric")])
}

/// The first term in an `array_agg` that ends in `tail`.
fn picked(argument: &Binding, tail: &str) -> Binding {
    let mut picked = Binding { is_certain: false, ..argument.clone() };
    picked.map_columns(|column| format!("(array_agg({column}{tail}))[1]"));
    picked
}
