//! Joins, sets and pairs to unions of blocks.
//!
//! `None` says that there is no such union, or none that is small: the expression counts, negates or
//! recurses, has stored facts in it, or compares terms of shapes that SQL cannot.

use std::sync::{Mutex, MutexGuard};

use rustc_hash::FxHashMap;

use super::Mapped;
use crate::lock::lock;
use crate::mapped::block::{self, Block, Filter};
use crate::mapped::containment;
use crate::mapped::sql_type::Sought;
use crate::plan::{Column, PairsKind, SetKind};
use crate::{Atom, Id, Join, Pairs, Result, Set};

/// With more, planning would take PostgreSQL longer than solving the parts takes us.
const MAX_BLOCKS: usize = 48;
const MAX_ROWS: usize = 20;
const MAX_SIZE: u64 = 400;
/// How many unions are kept for later requests.
const MAX_KEPT: usize = 1024;
/// A closure is unrolled if its shapes allow no longer path.
const MAX_PATH: usize = 6;

pub(super) type Union = Option<Vec<Block>>;

/// What has been unfolded, by the identity of the expression, which the entry keeps alive. An expression is only ever used
/// on snapshots with the same relations.
#[derive(Default)]
pub(crate) struct Unfolded(Mutex<FxHashMap<usize, (Expression, Union)>>);

type Expression = Box<dyn std::any::Any + Send>;

impl Unfolded {
    fn entries(&self) -> MutexGuard<'_, FxHashMap<usize, (Expression, Union)>> {
        lock(&self.0)
    }
}

/// As `?`, for the union in a result.
macro_rules! some {
    ($union:expr) => {
        match $union {
            Some(blocks) => blocks,
            None => return Ok(None),
        }
    };
}

impl Mapped<'_, '_> {
    pub(super) fn unfold(&self, join: &Join) -> Result<Union> {
        if join.size() > MAX_SIZE {
            return Ok(None);
        }
        let mut atoms = join.simplified();
        // Links go first, since their shapes rule out the most.
        atoms.sort_by_key(|atom| matches!(atom, Atom::Member(..)));
        let width = atoms.iter().flat_map(Atom::variables).max().map_or(0, |last| last + 1);
        let (mut lists, mut blocks) = (Vec::new(), vec![Block { head: vec![None; width], ..Block::default() }]);
        let mut others = Vec::new();
        for atom in &atoms {
            match atom {
                Atom::Member(set, x) if let SetKind::Ids(ids) = set.kind() => lists.push((ids, *x)),
                _ => others.push(atom),
            }
        }
        for atom in others {
            let (part, places) = match atom {
                Atom::Member(set, x) => (self.set(set)?, vec![*x]),
                Atom::Link(pairs, x, y) => (self.pairs(pairs)?, vec![*x, *y]),
            };
            let mut part = some!(part);
            for (ids, x) in lists.extract_if(.., |(_, x)| places.contains(x)) {
                part = some!(self.restrict(part, usize::from(places[0] != x), Some(ids), false)?);
            }
            blocks = some!(match places[..] {
                [place] => self.with_member(blocks, place, part),
                _ => self.both(&blocks, &part, &places),
            });
        }
        Ok(lists.is_empty().then(|| self.projected(blocks, &join.output)))
    }

    /// The join with a class. A union of many blocks is a test of each row that is found anyway, where that can be: multiplying
    /// it out would find those rows once for each block.
    fn with_member(&self, blocks: Vec<Block>, place: usize, class: Vec<Block>) -> Union {
        let (catalogue, mut joined) = (&self.mapping.catalogue, Vec::new());
        for mut block in blocks {
            let Some(term) = block.head[place].clone() else {
                joined.extend(self.both(&[block], &self.scanned_once(class.clone()), &[place])?);
                continue;
            };
            let shape = |other: &Block| other.head[0].as_ref().map(|its| its.shape);
            let may_fit = |other: &&Block| shape(other).is_none_or(|shape| self.mapping.may_overlap(shape, term.shape));
            let fitting: Vec<_> = class.iter().filter(may_fit).cloned().collect();
            let own = block.clone().project(&[place]);
            if fitting.iter().any(|other| other.yields_all_of(&own, catalogue)) {
                joined.push(block);
            } else if fitting.len() > 1
                && self.mapping.shapes[term.shape].is_joinable()
                && fitting.iter().all(|other| shape(other) == Some(term.shape))
                && (block.has_keys()
                    || !fitting.iter().any(Block::has_keys)
                        && block.size(catalogue) <= fitting.iter().map(|other| other.size(catalogue)).sum())
            {
                block.filters.push(Filter::Any(term, fitting.into()));
                joined.push(block);
            } else {
                joined.extend(self.both(&[block], &fitting, &[place])?);
            }
        }
        Some(containment::minimised(joined, catalogue)).filter(|blocks| blocks.len() <= MAX_BLOCKS)
    }

    /// The same class, where the blocks that all lie within a table that one of them scans are one scan of it.
    fn scanned_once(&self, mut class: Vec<Block>) -> Vec<Block> {
        let (catalogue, mut scans) = (&self.mapping.catalogue, Vec::new());
        for mut scan in class.clone().into_iter().filter(|block| block.rows.len() == 1 && block.filters.is_empty()) {
            let Some(term) = scan.head[0].clone().filter(|term| self.mapping.shapes[term.shape].is_joinable()) else {
                continue;
            };
            scan.rows[0].cells.retain(|cell| term.variables.contains(&cell.1));
            let is_within = |block: &Block| !block.has_keys() && scan.yields_all_of(block, catalogue);
            let is_key = |key: &Vec<usize>| key.iter().all(|&column| scan.rows[0].at(column).is_some());
            if catalogue.tables[scan.rows[0].table].keys.iter().any(is_key)
                && class.iter().filter(|block| is_within(block)).count() > 1
            {
                let within: Vec<_> = class.extract_if(.., |block| is_within(block)).collect();
                scan.filters.push(Filter::Any(term, within.into()));
                scans.push(scan);
            }
        }
        [scans, class].concat()
    }

    fn remembered(
        &self,
        identity: usize,
        expression: Expression,
        unfold: impl FnOnce() -> Result<Union>,
    ) -> Result<Union> {
        let known = |unfolded: &Unfolded| unfolded.entries().get(&identity).map(|(_, known)| known.clone());
        if let Some(known) = known(&self.unfolded).or_else(|| known(&self.mapping.unfolded)) {
            return Ok(known);
        }
        let blocks = unfold()?.filter(|blocks| blocks.len() <= MAX_BLOCKS);
        let is_lasting = blocks.as_ref().is_some_and(|blocks| blocks.len() > 1 && !blocks.iter().any(Block::has_keys));
        let mut entries = if is_lasting { self.mapping.unfolded.entries() } else { self.unfolded.entries() };
        if is_lasting && entries.len() >= MAX_KEPT {
            entries.clear();
        }
        entries.insert(identity, (expression, blocks.clone()));
        Ok(blocks)
    }

    pub(super) fn set(&self, set: &Set) -> Result<Union> {
        let is_list = |part: &&Set| matches!(part.kind(), SetKind::Ids(_));
        let unfold = || match set.kind() {
            _ if set.is_empty() => Ok(Some(Vec::new())),
            _ if set.size() > MAX_SIZE => Ok(None),
            SetKind::Stored(columns) => Ok(self.only_mapped(columns).map(|blocks| self.projected(blocks, &[0]))),
            SetKind::Union(parts) => self.any(parts.iter().map(|part| self.set(part))),
            SetKind::AtLeast(1, pairs) => Ok(self.pairs(pairs)?.map(|blocks| self.projected(blocks, &[0]))),
            SetKind::Intersection(parts) => {
                let (lists, others): (Vec<_>, Vec<_>) = parts.iter().partition(is_list);
                let (first, rest) = some!(others.split_first());
                let mut blocks = some!(self.set(first)?);
                for part in lists.iter().chain(rest) {
                    blocks = some!(self.within(blocks, 0, part)?);
                }
                Ok(Some(blocks))
            }
            _ => Ok(None),
        };
        match set.kind() {
            // A batch of keys is not asked for twice.
            SetKind::Ids(_) => unfold(),
            SetKind::Intersection(parts) if parts.iter().any(|part| is_list(&part)) => unfold(),
            _ => self.remembered(set.identity(), Box::new(set.clone()), unfold),
        }
    }

    pub(super) fn pairs(&self, pairs: &Pairs) -> Result<Union> {
        self.remembered(pairs.identity(), Box::new(pairs.clone()), || match pairs.kind() {
            _ if pairs.size() > MAX_SIZE => Ok(None),
            PairsKind::Stored(columns) => {
                let blocks =
                    self.only_mapped(columns).filter(|blocks| blocks.iter().all(|block| block.head[1].is_some()));
                Ok(blocks.map(|blocks| self.projected(blocks, &[0, 1])))
            }
            PairsKind::Union(parts) => self.any(parts.iter().map(|part| self.pairs(part))),
            PairsKind::Inverse(pairs) => Ok(self.pairs(pairs)?.map(|blocks| self.projected(blocks, &[1, 0]))),
            PairsKind::Intersection(left, right) => {
                Ok(self.both(&some!(self.pairs(left)?), &some!(self.pairs(right)?), &[0, 1]))
            }
            PairsKind::Into(pairs, set) => self.within(some!(self.pairs(pairs)?), 1, set),
            PairsKind::Then(first, second) => {
                Ok(self.composed(&some!(self.pairs(first)?), &some!(self.pairs(second)?)))
            }
            PairsKind::Closure(step) => {
                let step = some!(self.pairs(step)?);
                let (mut all, mut longest) = (Vec::new(), step.clone());
                for _ in 0..MAX_PATH {
                    let is_loop = |block: &Block| {
                        block.head[0].as_ref().map(|term| term.shape) == block.head[1].as_ref().map(|term| term.shape)
                    };
                    if longest.is_empty() || longest.iter().any(is_loop) {
                        break;
                    }
                    let longer = some!(self.composed(&longest, &step));
                    all.extend(std::mem::replace(&mut longest, longer));
                }
                Ok(longest.is_empty().then(|| self.projected(all, &[0, 1])))
            }
            PairsKind::Towards(..) | PairsKind::Listed(_) => Ok(None),
        })
    }

    fn only_mapped(&self, columns: &[Column]) -> Union {
        columns.iter().all(|column| !self.is_stored(column.predicate)).then(|| self.blocks(columns))
    }

    fn any(&self, parts: impl Iterator<Item = Result<Union>>) -> Result<Union> {
        let parts = parts.collect::<Result<Option<Vec<_>>>>()?;
        Ok(parts.map(|parts| containment::minimised(parts.into_iter().flatten(), &self.mapping.catalogue)))
    }

    pub(super) fn projected(&self, blocks: Vec<Block>, places: &[usize]) -> Vec<Block> {
        containment::minimised(blocks.into_iter().map(|block| block.project(places)), &self.mapping.catalogue)
    }

    /// The join of two unions. The terms of `right` go to `places`.
    fn both(&self, left: &[Block], right: &[Block], places: &[usize]) -> Union {
        let mut products = Vec::new();
        for own in left {
            for its in right {
                match own.and(its, places, self.mapping) {
                    Sought::Found(block) => products.push(block),
                    Sought::Impossible => {}
                    Sought::Unknown => return None,
                }
            }
        }
        let blocks = containment::minimised(products, &self.mapping.catalogue);
        (blocks.len() <= MAX_BLOCKS && blocks.iter().all(|block| block.rows.len() <= MAX_ROWS)).then_some(blocks)
    }

    fn composed(&self, first: &[Block], second: &[Block]) -> Union {
        let widened: Vec<_> = first.iter().map(|block| block.clone().project(&[0, 1, 2])).collect();
        Some(self.projected(self.both(&widened, second, &[1, 2])?, &[0, 2]))
    }

    /// The rows whose term at `place` is in `set`.
    fn within(&self, blocks: Vec<Block>, place: usize, set: &Set) -> Result<Union> {
        match set.kind() {
            SetKind::Ids(ids) => self.restrict(blocks, place, Some(ids), false),
            _ => Ok(self.both(&blocks, &some!(self.set(set)?), &[place])),
        }
    }

    /// As [`block::restrict`]. With no `ids`, all rows stay.
    pub(super) fn restrict(
        &self,
        blocks: Vec<Block>,
        place: usize,
        ids: Option<&[Id]>,
        is_loose: bool,
    ) -> Result<Union> {
        let Some(ids) = ids.filter(|_| !blocks.is_empty()) else { return Ok(Some(blocks)) };
        let ids: Vec<_> = ids.iter().copied().filter(|&id| id != Id::NONE && id.unstored_number().is_none()).collect();
        let terms = crate::Snapshot::terms(self, &ids)?;
        Ok(block::restrict(self.mapping, blocks, place, &Vec::from_iter(&terms), is_loose))
    }
}
