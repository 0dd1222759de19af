//! Makes blocks and their unions small, by the constraints of their tables.
//!
//! One block includes another if its rows can be mapped onto those that the other has or implies
//! (Chandra and Merlin, 1977, with a chase). So a class that takes in the subjects of a property
//! needs no branch for them, if a foreign key puts them in its own table.

use super::block::{Block, Row, Variable};
use super::catalogue::Catalogue;

/// A search for a mapping gives up after so many rows. That only keeps a block that could go.
const MAX_STEPS: usize = 2000;
/// References may go round in a circle, so at most so many rows are added.
const MAX_IMPLIED: usize = 64;
/// A search that gave up could leave a block beside its wider form, to be widened without end.
const MAX_WIDENINGS: usize = 64;

/// `rows`, and those that their references imply.
fn with_implied(mut rows: Vec<Row>, catalogue: &Catalogue) -> Vec<Row> {
    let (end, mut next) = (rows.len() + MAX_IMPLIED, 0);
    while next < rows.len() && rows.len() < end {
        for reference in &catalogue.tables[rows[next].table].references {
            let cells: Vec<_> =
                reference.columns.iter().filter_map(|&[own, its]| Some((its, rows[next].at(own)?))).collect();
            let is_implied = cells.len() == reference.columns.len() || reference.is_partial && !cells.is_empty();
            let implied = Row { table: reference.table, cells };
            if is_implied && !rows.contains(&implied) {
                rows.push(implied);
            }
        }
        next += 1;
    }
    rows
}

struct Search<'a> {
    targets: &'a [Row],
    /// By variable.
    images: Vec<Option<Variable>>,
    steps: usize,
}

impl Search<'_> {
    /// Whether the images extend to map `rows` onto the targets, in a way that is `accepted`.
    fn maps(&mut self, rows: &[Row], accepted: &dyn Fn(&[Option<Variable>]) -> bool) -> bool {
        let Some((row, rest)) = rows.split_first() else { return accepted(&self.images) };
        for target in self.targets.iter().filter(|target| target.table == row.table) {
            self.steps += 1;
            let before = self.images.clone();
            let fits = row.cells.iter().all(|&(column, variable)| {
                target.at(column).is_some_and(|image| *self.images[variable].get_or_insert(image) == image)
            });
            if fits && self.steps < MAX_STEPS && self.maps(rest, accepted) {
                return true;
            }
            self.images = before;
        }
        false
    }
}

impl Block {
    /// The same block, with no row or filter that it can do without.
    pub fn minimised(mut self, catalogue: &Catalogue) -> Self {
        while let Some((first, second)) = self.same_rows(catalogue) {
            let (gone, mut pairs) = (self.rows.remove(second), Vec::new());
            for (column, variable) in gone.cells {
                match self.rows[first].at(column) {
                    Some(own) => pairs.push([own, variable]),
                    None => self.rows[first].cells.push((column, variable)),
                }
            }
            self.unify(pairs);
        }
        for place in (0..self.filters.len()).rev() {
            if self.filters[..place].contains(&self.filters[place]) {
                self.filters.remove(place);
            }
        }
        let mut fixed = vec![None; self.variables];
        let used =
            self.head_variables().chain(self.filters.iter().flat_map(|filter| filter.variables().iter().copied()));
        used.for_each(|variable| fixed[variable] = Some(variable));
        for place in (0..self.rows.len()).rev() {
            let targets = with_implied([&self.rows[..place], &self.rows[place + 1..]].concat(), catalogue);
            if targets.iter().any(|row| row.table == self.rows[place].table)
                && (Search { targets: &targets, images: fixed.clone(), steps: 0 }).maps(&self.rows, &|_| true)
            {
                self.rows.remove(place);
            }
        }
        self
    }

    /// Two rows of one table that agree on a key.
    fn same_rows(&self, catalogue: &Catalogue) -> Option<(usize, usize)> {
        let mut pairs = (0..self.rows.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        pairs.find(|&(first, second)| {
            let (first, second) = (&self.rows[first], &self.rows[second]);
            let agree = |&column: &usize| first.at(column).is_some() && first.at(column) == second.at(column);
            first.table == second.table && catalogue.tables[first.table].keys.iter().any(|key| key.iter().all(agree))
        })
    }

    pub fn yields_all_of(&self, other: &Self, catalogue: &Catalogue) -> bool {
        self.includes(other, &with_implied(other.rows.clone(), catalogue))
    }

    /// The same, where `targets` are the rows of `other`, with those implied.
    fn includes(&self, other: &Self, targets: &[Row]) -> bool {
        let shapes = |block: &Self| Vec::from_iter(block.head.iter().map(|term| term.as_ref().map(|term| term.shape)));
        if !self.rows.iter().all(|row| targets.iter().any(|target| target.table == row.table))
            || shapes(self) != shapes(other)
        {
            return false;
        }
        let mut images = vec![None; self.variables];
        let has_filters = |images: &[Option<Variable>]| {
            self.filters.iter().cloned().all(|mut filter| {
                filter
                    .variables_mut()
                    .iter_mut()
                    .for_each(|variable| *variable = images[*variable].unwrap_or(Variable::MAX));
                other.filters.contains(&filter)
            })
        };
        self.head_variables().zip(other.head_variables()).all(|(own, its)| *images[own].get_or_insert(its) == its)
            && (Search { targets, images, steps: 0 }).maps(&self.rows, &has_filters)
    }
}

/// A block, with its rows and those that they imply.
type Chased = (Block, Vec<Row>);

/// One of the blocks without one of its conditions, if that adds nothing to their union:
///
/// ```text
/// every row meets c₁ or … or cₙ    B ∧ c₁ ⊆ U    …    B ∧ cₙ ⊆ U
/// ───────────────────────────────────────────────────────────────
///                             B ⊆ U
/// ```
fn by_cases(union: &[Chased], catalogue: &Catalogue) -> Option<Block> {
    union.iter().find_map(|(block, targets)| {
        let rows = block.rows.iter().enumerate();
        let mut cells = rows.flat_map(|(place, row)| (0..row.cells.len()).map(move |cell| (place, cell)));
        let (row, cell) = cells.find(|&(row, cell)| {
            let is_included = |&condition: &usize| {
                let mut targets = targets.clone();
                targets[row].cells[cell].0 = condition;
                union.iter().any(|(other, _)| other.includes(block, &targets))
            };
            catalogue.tables[block.rows[row].table].kinds.iter().any(|cases| {
                cases.iter().flatten().any(|&condition| condition == block.rows[row].cells[cell].0)
                    && cases.iter().all(|conditions| conditions.iter().any(is_included))
            })
        })?;
        let mut wider = block.clone();
        wider.rows[row].cells.remove(cell);
        Some(wider)
    })
}

/// The same union, with no block that another includes.
pub(super) fn minimised(blocks: impl IntoIterator<Item = Block>, catalogue: &Catalogue) -> Vec<Block> {
    let (mut blocks, mut kept) = (blocks.into_iter().fuse(), Vec::<Chased>::new());
    let mut widenings = 0..MAX_WIDENINGS;
    while let Some(block) = blocks.next().or_else(|| widenings.next().and_then(|_| by_cases(&kept, catalogue))) {
        let block = block.minimised(catalogue);
        let targets = with_implied(block.rows.clone(), catalogue);
        if !kept.iter().any(|(other, _)| other.includes(&block, &targets)) {
            kept.retain(|(other, its)| !block.includes(other, its));
            kept.push((block, targets));
        }
    }
    kept.into_iter().map(|(block, _)| block).collect()
}
