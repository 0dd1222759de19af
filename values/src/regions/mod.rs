//! How data ranges overlap, and how many values each overlap has. The entry point is [`Regions`].
//!
//! All values are dealt into sections (`section`), and each section is cut into cells so finely that no datatype,
//! facet or pattern of the ranges tells two values of a cell apart. `cells` takes the listed values out of those.
//! A range is then a set of cells, and a region is all the cells that are in the same ranges.

mod automaton;
mod calendar;
mod cells;
mod layers;
mod scale;
mod section;
mod strings;
#[cfg(test)]
mod tests;
mod track;
mod unordered;
mod words;

use crate::runs::{Partition, Runs};
use crate::{DataRange, Value};
use cells::Cells;

/// The coarsest partition of all values such that each of some ranges is a union of parts. No region is empty.
///
/// ```
/// use dlog_values::{DataRange, Datatype, Regions};
///
/// let regions = Regions::new(&[Datatype::Byte, Datatype::UnsignedByte].map(DataRange::Datatype)).unwrap();
/// assert_eq!(regions.count(), 4);
/// assert!(regions.within(0).iter().all(|&region| regions.size(region) == 128));
/// ```
#[derive(Debug)]
pub struct Regions {
    cells: Cells,
    partition: Partition,
    regions: Vec<Region>,
    within: Vec<Vec<usize>>,
}

#[derive(Clone, Debug, Default)]
struct Region {
    cells: Vec<usize>,
    size: u64,
}

impl Regions {
    /// `None` if it cannot be done exactly, or is too large.
    pub fn new(ranges: &[DataRange]) -> Option<Self> {
        let cells = Cells::new(ranges)?;
        let sets: Vec<Runs> = ranges.iter().map(|range| cells.select(range)).collect::<Option<_>>()?;
        let partition = Partition::new(cells.count(), &sets)?;
        let mut regions = vec![Region::default(); partition.count];
        for (cell, &part) in partition.part_of.iter().enumerate() {
            let region = &mut regions[part];
            region.cells.push(cell);
            region.size = region.size.saturating_add(cells.size(cell));
        }
        let within = sets.iter().map(|set| partition.parts_of(set)).collect();
        Some(Self { cells, partition, regions, within })
    }

    /// How many regions there are. They are numbered from 0.
    pub fn count(&self) -> usize {
        self.regions.len()
    }

    /// The regions that make up the range with this index, in order.
    pub fn within(&self, range: usize) -> &[usize] {
        self.within.get(range).map_or(&[], Vec::as_slice)
    }

    /// How many values a region has; `u64::MAX` for that many or more.
    pub fn size(&self, region: usize) -> u64 {
        self.regions.get(region).map_or(0, |region| region.size)
    }

    /// `limit` different values of a region, or all if it has no more, and always the same.
    ///
    /// A region of size `u64::MAX` may give fewer: values without a spelling, such as irrational numbers, are left
    /// out, and so are those that a facet makes longer than a million characters or octets.
    pub fn members(&self, region: usize, limit: usize) -> Vec<Value> {
        let mut members = Vec::new();
        for &cell in self.regions.get(region).into_iter().flat_map(|region| &region.cells) {
            if members.len() == limit {
                break;
            }
            members.extend(self.cells.members(cell, limit - members.len()));
        }
        members
    }

    /// The region that `value` is in; `None` for a string whose language tag is ill-formed.
    pub fn of(&self, value: &Value) -> Option<usize> {
        self.cells.of(value).map(|cell| self.partition.part_of[cell])
    }
}
