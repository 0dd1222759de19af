//! The cells: each value that a range lists, and what those leave of each piece of each section.

use std::collections::HashMap;

use super::section::Section;
use super::{scale, strings, unordered};
use crate::range::has_pattern_on_spellings;
use crate::runs::Runs;
use crate::{DataRange, Spelling, Value};

const MAX_PIECES: usize = 1_000_000;

#[derive(Clone, Copy, Debug)]
struct Piece {
    section: usize,
    number: usize,
}

#[derive(Debug)]
enum Cell {
    Listed(Value),
    /// The values of a piece that are not listed.
    Rest {
        piece: Piece,
        size: u64,
        listed: usize,
    },
}

/// No cell is empty. The cells of a piece are neighbours, so a run of pieces is a run of cells.
#[derive(Debug)]
pub(super) struct Cells {
    sections: Vec<Box<dyn Section>>,
    cells: Vec<Cell>,
    /// For each section, the first cell of each piece, which is its rest if it has one. Then where the last piece ends.
    starts: Vec<Vec<usize>>,
    listed: HashMap<Spelling, usize>,
}

/// What ranges are made of.
#[derive(Default)]
struct Leaves<'a> {
    conditions: Vec<&'a DataRange>,
    values: Vec<&'a Value>,
}

impl<'a> Leaves<'a> {
    fn add(&mut self, range: &'a DataRange) {
        match range {
            DataRange::Literal => {}
            DataRange::OneOf(values) => self.values.extend(values),
            DataRange::Not(inner) => self.add(inner),
            DataRange::And(parts) | DataRange::Or(parts) => parts.iter().for_each(|part| self.add(part)),
            condition => self.conditions.push(condition),
        }
    }
}

impl Cells {
    pub(super) fn new(ranges: &[DataRange]) -> Option<Self> {
        let mut leaves = Leaves::default();
        ranges.iter().for_each(|range| leaves.add(range));
        let sections = sections(&leaves.conditions)?;
        if sections.iter().map(|section| section.pieces()).sum::<usize>() > MAX_PIECES {
            return None;
        }
        let mut cells = Self { sections, cells: Vec::new(), starts: Vec::new(), listed: HashMap::new() };
        let mut by_piece: Vec<Vec<Vec<&Value>>> =
            cells.sections.iter().map(|section| vec![Vec::new(); section.pieces()]).collect();
        for value in leaves.values {
            // The cell is not known yet.
            if cells.listed.insert(value.spelling(), 0).is_none() {
                let piece = cells.piece_of(value)?;
                by_piece[piece.section][piece.number].push(value);
            }
        }
        for (section, pieces) in by_piece.iter().enumerate() {
            let mut starts = vec![cells.count()];
            for (number, listed) in pieces.iter().enumerate() {
                cells.add(Piece { section, number }, listed)?;
                starts.push(cells.count());
            }
            cells.starts.push(starts);
        }
        Some(cells)
    }

    fn add(&mut self, piece: Piece, listed: &[&Value]) -> Option<()> {
        let size = self.sections[piece.section].size(piece.number).checked_sub(listed.len() as u128)?;
        if size > 0 {
            self.cells.push(Cell::Rest { piece, size: size.try_into().unwrap_or(u64::MAX), listed: listed.len() });
        }
        for &value in listed {
            self.listed.insert(value.spelling(), self.cells.len());
            self.cells.push(Cell::Listed(value.clone()));
        }
        Some(())
    }

    fn piece_of(&self, value: &Value) -> Option<Piece> {
        let mut sections = self.sections.iter().enumerate();
        sections.find_map(|(section, own)| Some(Piece { section, number: own.piece_of(value)? }))
    }

    pub(super) fn count(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn size(&self, cell: usize) -> u64 {
        match self.cells[cell] {
            Cell::Listed(_) => 1,
            Cell::Rest { size, .. } => size,
        }
    }

    /// `limit` is not 0.
    pub(super) fn members(&self, cell: usize, limit: usize) -> Vec<Value> {
        match self.cells[cell] {
            Cell::Listed(ref value) => vec![value.clone()],
            Cell::Rest { piece, size, listed } => {
                let wanted = limit.min(size.try_into().unwrap_or(usize::MAX));
                let found = self.sections[piece.section].members(piece.number, wanted.saturating_add(listed));
                found.into_iter().filter(|value| !self.listed.contains_key(&value.spelling())).take(wanted).collect()
            }
        }
    }

    pub(super) fn of(&self, value: &Value) -> Option<usize> {
        if !self.listed.is_empty()
            && let Some(&cell) = self.listed.get(&value.spelling())
        {
            return Some(cell);
        }
        let piece = self.piece_of(value)?;
        Some(self.starts[piece.section][piece.number])
    }

    /// The cells of one of the ranges that they were made for.
    pub(super) fn select(&self, range: &DataRange) -> Option<Runs> {
        let outside = |range| Some(self.select(range)?.complement(self.count()));
        Some(match range {
            DataRange::Literal => Runs::single(0..self.count()),
            DataRange::OneOf(values) => {
                Runs::of(values.iter().filter_map(|value| self.of(value)).map(|cell| cell..cell + 1))
            }
            DataRange::Not(inner) => outside(inner)?,
            DataRange::And(parts) if has_pattern_on_spellings(parts) => return None,
            DataRange::And(parts) => {
                Runs::union(parts.iter().map(outside).collect::<Option<Vec<_>>>()?).complement(self.count())
            }
            DataRange::Or(parts) => {
                Runs::union(parts.iter().map(|part| self.select(part)).collect::<Option<Vec<_>>>()?)
            }
            condition => {
                let mut runs = Vec::new();
                for (section, starts) in self.sections.iter().zip(&self.starts) {
                    runs.extend(section.select(condition)?.runs().map(|run| starts[run.start]..starts[run.end]));
                }
                Runs::of(runs)
            }
        })
    }
}

/// All sections, cut for these conditions.
fn sections(conditions: &[&DataRange]) -> Option<Vec<Box<dyn Section>>> {
    let mut sections = strings::sections(conditions)?;
    sections.extend(scale::sections(conditions));
    sections.extend(unordered::sections());
    Some(sections)
}
