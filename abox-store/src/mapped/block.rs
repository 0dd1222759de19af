//! Select-project-join blocks over the user's tables, as conjunctive queries. A relation is a union of them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Mapping;
use super::catalogue::Catalogue;
use super::shape::Key;
use super::sql_type::Sought;
use crate::Term;

/// Stands for the value of a column, which is never null.
pub(super) type Variable = usize;

/// A row of a table, with a variable for each column that matters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Row {
    pub table: usize,
    pub cells: Vec<(usize, Variable)>,
}

impl Row {
    pub fn at(&self, column: usize) -> Option<Variable> {
        self.cells.iter().find(|cell| cell.0 == column).map(|cell| cell.1)
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.cells.iter().map(|cell| cell.1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct TermExpression {
    pub shape: usize,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Filter {
    /// The columns of the term have the values of one of the keys.
    Among(TermExpression, Arc<Vec<Key>>),
    /// One of the blocks yields the term. They have no such filters themselves.
    Any(TermExpression, Arc<Vec<Block>>),
    /// Two columns of different types are equal in SQL.
    /// By the `=` in this schema, or else by the one that the search path finds.
    Equal([Variable; 2], Option<Arc<str>>),
}

impl Filter {
    pub fn variables(&self) -> &[Variable] {
        match self {
            Self::Among(term, _) | Self::Any(term, _) => &term.variables,
            Self::Equal(pair, _) => pair,
        }
    }

    pub fn variables_mut(&mut self) -> &mut [Variable] {
        match self {
            Self::Among(term, _) | Self::Any(term, _) => &mut term.variables,
            Self::Equal(pair, _) => pair,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Block {
    pub rows: Vec<Row>,
    pub filters: Vec<Filter>,
    /// The terms that it yields. There is none for a variable of a join that is not bound yet.
    pub head: Vec<Option<TermExpression>>,
    /// Every variable is below this.
    pub variables: usize,
}

impl Block {
    pub fn of_tables(tables: &[usize]) -> Self {
        Self { rows: tables.iter().map(|&table| Row { table, cells: Vec::new() }).collect(), ..Self::default() }
    }

    /// The variable for a column of one of its rows.
    pub fn variable(&mut self, row: usize, column: usize) -> Variable {
        self.rows[row].at(column).unwrap_or_else(|| {
            self.rows[row].cells.push((column, self.variables));
            self.variables += 1;
            self.variables - 1
        })
    }

    /// The same block, with each query that only picks rows replaced by its table.
    pub fn on_tables(mut self, catalogue: &Catalogue) -> Self {
        for place in 0..self.rows.len() {
            let (row, query) = (self.rows[place].clone(), &catalogue.tables[self.rows[place].table]);
            let Some((table, condition)) = query.picks else { continue };
            let cell = |&(column, variable): &(usize, Variable)| {
                Some((
                    catalogue.tables[table].columns.iter().position(|its| its.is_same(&query.columns[column]))?,
                    variable,
                ))
            };
            let Some(cells) = row.cells.iter().map(cell).collect::<Option<Vec<_>>>() else { continue };
            // A query may select one column under two names.
            if cells.iter().enumerate().all(|(place, cell)| cells[..place].iter().all(|other| other.0 != cell.0)) {
                self.rows[place] = Row { table, cells };
                self.variable(place, condition);
            }
        }
        self
    }

    /// A guess at the number of its rows, if it had no filters.
    pub fn size(&self, catalogue: &Catalogue) -> u64 {
        let of_row = |row: &Row| {
            let table = &catalogue.tables[row.table];
            row.cells
                .iter()
                .filter_map(|cell| Some(table.columns[cell.0].condition.as_ref()?.1))
                .fold(table.rows, u64::min)
        };
        self.rows.iter().map(of_row).max().unwrap_or(1)
    }

    pub fn has_keys(&self) -> bool {
        self.filters.iter().any(|filter| matches!(filter, Filter::Among(..)))
    }

    pub fn head_variables(&self) -> impl Iterator<Item = Variable> {
        self.head.iter().flatten().flat_map(|term| term.variables.iter().copied())
    }

    fn variables_mut(&mut self) -> impl Iterator<Item = &mut Variable> {
        let cells = self.rows.iter_mut().flat_map(|row| &mut row.cells).map(|cell| &mut cell.1);
        let head = self.head.iter_mut().flatten().flat_map(|term| &mut term.variables);
        cells.chain(head).chain(self.filters.iter_mut().flat_map(Filter::variables_mut))
    }

    /// Makes each pair of variables one.
    pub fn unify(&mut self, mut pairs: Vec<[Variable; 2]>) {
        while let Some([kept, gone]) = pairs.pop() {
            let all = self.variables_mut().chain(pairs.iter_mut().flatten());
            all.filter(|variable| **variable == gone).for_each(|variable| *variable = kept);
        }
    }

    /// A place beyond the head gives no term.
    pub fn project(self, places: &[usize]) -> Self {
        Self { head: places.iter().map(|&place| self.head.get(place).cloned().flatten()).collect(), ..self }
    }

    /// This block and `other`, whose terms go to `places`. It is impossible if no row can be in both.
    pub fn and(&self, other: &Self, places: &[usize], mapping: &Mapping) -> Sought<Self> {
        let clashes = |(term, &place): (&Option<TermExpression>, &usize)| {
            term.as_ref()
                .zip(self.head[place].as_ref())
                .is_some_and(|(its, own)| !mapping.may_overlap(its.shape, own.shape))
        };
        if other.head.iter().zip(places).any(clashes) {
            return Sought::Impossible;
        }
        let (mut both, mut other, mut pairs) = (self.clone(), other.clone(), Vec::new());
        other.variables_mut().for_each(|variable| *variable += self.variables);
        both.variables += other.variables;
        both.rows.extend(other.rows);
        both.filters.extend(other.filters);
        for (its, &place) in other.head.into_iter().zip(places) {
            let Some(its) = its else { return Sought::Unknown };
            let own = both.head[place].get_or_insert_with(|| its.clone()).clone();
            let (constant, varying) = if own.variables.is_empty() { (&own, &its) } else { (&its, &own) };
            match mapping.shapes[constant.shape].constant() {
                _ if own == its => {}
                _ if !mapping.may_overlap(own.shape, its.shape) => return Sought::Impossible,
                Some(term) => match mapping.shapes[varying.shape].keys(&term, mapping.canonical) {
                    Sought::Found(keys) => both.filters.extend(among(varying, keys.into())),
                    Sought::Impossible => return Sought::Impossible,
                    Sought::Unknown => return Sought::Unknown,
                },
                None if own.shape == its.shape && mapping.shapes[own.shape].is_joinable() => {
                    pairs.extend(own.variables.into_iter().zip(its.variables).map(<[_; 2]>::from))
                }
                None => return Sought::Unknown,
            }
        }
        both.unify(pairs);
        Sought::Found(both)
    }
}

fn among(term: &TermExpression, keys: Arc<Vec<Key>>) -> Option<Filter> {
    (!term.variables.is_empty()).then(|| Filter::Among(term.clone(), keys))
}

/// The rows of `blocks` that have one of `terms` at `place`. Where SQL cannot tell, it keeps all if `is_loose`, and else fails.
pub(super) fn restrict(
    mapping: &Mapping,
    blocks: Vec<Block>,
    place: usize,
    terms: &[&Term<'_>],
    is_loose: bool,
) -> Option<Vec<Block>> {
    let keys_of = |shape: usize| {
        let mut all = Vec::new();
        for term in terms {
            match mapping.shapes[shape].keys(term, mapping.canonical) {
                Sought::Found(keys) => all.extend(keys),
                Sought::Impossible => {}
                Sought::Unknown => return None,
            }
        }
        Some(Arc::new(all))
    };
    let (mut by_shape, mut kept) = (FxHashMap::default(), Vec::new());
    for mut block in blocks {
        let term = block.head[place].as_ref()?;
        match by_shape.entry(term.shape).or_insert_with(|| keys_of(term.shape)) {
            Some(keys) if keys.is_empty() => continue,
            Some(keys) => block.filters.extend(among(term, Arc::clone(keys))),
            None if is_loose => {}
            None => return None,
        }
        kept.push(block);
    }
    Some(kept)
}
