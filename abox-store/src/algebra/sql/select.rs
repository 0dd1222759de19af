//! A `SELECT` that is still open to more tables and conditions.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::{Binding, Bound, Case, Compiler, Form, Hazard, Limit, all};
use crate::algebra::Variable;

/// Each of its rows is one solution.
#[derive(Clone, Default)]
pub(crate) struct Select {
    /// An item may refer to those before it.
    pub from: Vec<String>,
    pub conditions: Vec<String>,
    pub bindings: BTreeMap<Variable, Binding>,
    /// The rows of mapped tables that each solution is made from.
    pub rows: Vec<TableRow>,
    /// Some that its conditions imply.
    pub bounds: Vec<Bound>,
    pub order: Vec<Ordered>,
}

#[derive(Clone)]
pub(crate) struct Ordered {
    pub by: Binding,
    pub is_descending: bool,
}

/// A row of a mapped table in a `FROM`.
#[derive(Clone)]
pub(crate) struct TableRow {
    pub table: usize,
    pub alias: usize,
    /// For the place of a column, an expression that is equal to it.
    pub cells: BTreeMap<usize, String>,
}

/// What the solutions of an operand are going to be joined with.
#[derive(Clone, Default)]
pub(crate) struct Around {
    /// Each is certain.
    pub bindings: BTreeMap<Variable, Binding>,
    /// Stored ids that the variables must have, in just that spelling.
    pub ids: BTreeMap<Variable, String>,
    /// A pattern that needs no others may use them, and then has no `FROM` of its own.
    pub rows: Vec<TableRow>,
    pub limits: Vec<Limit>,
    /// On the columns of `bindings`.
    pub bounds: Vec<Bound>,
}

impl Around {
    pub(super) fn with(mut self, left: &Select) -> Self {
        let certain = left.bindings.iter().filter(|(_, binding)| binding.is_certain);
        self.bindings.extend(certain.map(|(&variable, binding)| (variable, binding.clone())));
        self.bounds.extend(left.bounds.iter().cloned());
        Self { rows: left.rows.clone(), ..self }
    }

    /// For an operand that shows just these variables.
    pub(super) fn about(&self, variables: &[Variable]) -> Self {
        let mut this = self.clone();
        this.bindings.retain(|variable, _| variables.contains(variable));
        this.limits.retain(|limit| variables.contains(&limit.variable));
        this.ids.retain(|variable, _| variables.contains(variable));
        this
    }
}

impl Select {
    /// It has no solution.
    pub fn nothing() -> Self {
        Self { conditions: vec!["false".to_owned()], ..Self::default() }
    }

    pub(super) fn is_nothing(&self) -> bool {
        self.conditions.iter().any(|condition| condition == "false")
    }

    pub(super) fn binding(&self, variable: Variable) -> Binding {
        self.bindings.get(&variable).cloned().unwrap_or_default()
    }

    pub fn text(&self, columns: &[String]) -> String {
        let mut text = format!("SELECT {}", columns.join(", "));
        if !self.from.is_empty() {
            text += &format!(" FROM {}", self.from.join(", "));
        }
        if !self.conditions.is_empty() {
            text += &format!(" WHERE {}", self.conditions.join(" AND "));
        }
        text
    }

    pub(super) fn length(&self) -> usize {
        let columns = self.bindings.values().flat_map(Binding::columns);
        self.from.iter().chain(&self.conditions).chain(columns).map(String::len).sum()
    }
}

impl Compiler<'_> {
    /// An item for `FROM`. In a store it keeps its own plan, and may be run for each row before it.
    pub fn subquery(&self, query: &str, alias: &str) -> String {
        match self.source.dictionary() {
            Some(_) if has_offset(query) => format!("LATERAL ({query}) {alias}"),
            Some(_) => format!("LATERAL (({query}) OFFSET 0) {alias}"),
            None => format!("({query}) {alias}"),
        }
    }

    /// `select` as a subquery, which ends in `tail`. All its columns are then plain ones.
    pub(super) fn wrapped(&mut self, mut select: Select, tail: &str) -> Select {
        let (alias, mut columns) = (self.alias(), IndexSet::new());
        let (mut bindings, mut order) = (std::mem::take(&mut select.bindings), std::mem::take(&mut select.order));
        for binding in bindings.values_mut().chain(order.iter_mut().map(|ordered| &mut ordered.by)) {
            binding.map_columns(|column| format!("{alias}.c{}", columns.insert_full(column.to_owned()).0));
        }
        let query = select.text(&named(columns)) + tail;
        Select { from: vec![self.subquery(&query, &alias)], bindings, order, ..Select::default() }
    }

    /// The solutions of all `parts`.
    pub fn union(&mut self, mut parts: Vec<Select>) -> Select {
        parts.retain(|part| !part.is_nothing());
        if parts.len() <= 1 {
            return Select { order: Vec::new(), ..parts.pop().unwrap_or_else(Select::nothing) };
        }
        self.united(&parts, false)
    }

    /// The solutions of all `parts`, which have the same forms, and each spelling once.
    pub fn distinct_union(&mut self, parts: &[Select]) -> Select {
        self.united(parts, true)
    }

    fn united(&mut self, parts: &[Select], is_distinct: bool) -> Select {
        let mut bindings = BTreeMap::<Variable, Binding>::new();
        for (&variable, its) in parts.iter().flat_map(|part| &part.bindings) {
            let own = bindings.entry(variable).or_default();
            for case in &its.cases {
                match own.cases.iter_mut().find(|own| own.form == case.form) {
                    Some(own) => own.form.widen(&case.form),
                    None => own.cases.push(case.clone()),
                }
            }
        }
        let query = |part: &Select| {
            let mut columns = Vec::new();
            for (variable, binding) in &bindings {
                let own = part.bindings.get(variable).map_or(&[][..], |own| &own.cases);
                for Case { form, .. } in &binding.cases {
                    match own.iter().find(|case| case.form == *form) {
                        Some(case) => columns.extend(case.columns.iter().cloned()),
                        None => columns.extend(form.column_types().iter().map(|sql_type| format!("NULL::{sql_type}"))),
                    }
                }
            }
            if is_distinct {
                // SQL takes the floats 0 and -0 for one.
                for Case { form, columns: own } in part.bindings.values().flat_map(|binding| &binding.cases) {
                    if let Form::Mapped(template) = form {
                        columns.extend(template.identity(own).into_iter().filter(|key| !own.contains(key)));
                    }
                }
                columns.push("true".to_owned());
            }
            part.text(&named(columns))
        };
        let query = match (parts, is_distinct) {
            ([only], true) => query(only).replacen("SELECT", "SELECT DISTINCT", 1),
            _ => Vec::from_iter(parts.iter().map(query)).join(if is_distinct { " UNION " } else { " UNION ALL " }),
        };
        let (alias, mut count) = (self.alias(), 0);
        for (variable, binding) in &mut bindings {
            binding.is_certain = parts.iter().all(|part| part.bindings.get(variable).is_some_and(|its| its.is_certain));
            binding.map_columns(|_| {
                count += 1;
                format!("{alias}.c{}", count - 1)
            });
        }
        Select { from: vec![self.subquery(&query, &alias)], bindings, ..Select::default() }
    }

    /// Runs `work`, which may refer to the columns of `left`.
    pub(super) fn beside<T>(&mut self, left: &Select, work: impl FnOnce(&mut Self) -> T) -> T {
        self.enclosing.push(Select {
            from: left.from.clone(),
            conditions: left.conditions.clone(),
            ..Select::default()
        });
        let hazards = std::mem::take(&mut self.hazards);
        let outcome = work(self);
        self.hazards.extend(hazards);
        self.enclosing.pop();
        outcome
    }

    /// Has the statement find out whether any row of `select` meets a hazard of the expressions just written.
    pub(super) fn probe(&mut self, select: &Select) {
        while let Some(&Hazard { doubt, .. }) = self.hazards.first() {
            let met = self.hazards.extract_if(.., |hazard| hazard.doubt == doubt).map(|hazard| hazard.condition);
            let mut rows = Select { conditions: vec![super::any(IndexSet::<_>::from_iter(met))], ..Select::default() };
            for part in self.enclosing.iter().chain([select]) {
                rows.from.extend(part.from.iter().cloned());
                rows.conditions.push(all(part.conditions.iter().cloned()));
            }
            self.probes.push(Hazard { condition: format!("EXISTS ({})", rows.text(&[])), doubt });
        }
    }
}

/// Each with the name `c` and its place.
fn named(columns: impl IntoIterator<Item = String>) -> Vec<String> {
    columns.into_iter().enumerate().map(|(place, column)| format!("{column} AS c{place}")).collect()
}

fn has_offset(query: &str) -> bool {
    query.rsplit_once(" OFFSET ").is_some_and(|(_, tail)| !tail.contains(')'))
}
