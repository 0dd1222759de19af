//! Sorts any number of facts in bounded memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use crate::{Id, PredicateId, Result, StoreError, StoredFact};

/// So many facts take 32 MiB.
const RUN: usize = 2 << 20;
const PART: usize = 100_000;
const ID_BITS: u32 = 48;

/// Facts in runs, all but the last of which are sorted and in temporary files.
pub(super) struct Sorter {
    run_length: usize,
    spilled: Vec<File>,
    last: Vec<u128>,
    length: usize,
}

impl Default for Sorter {
    fn default() -> Self {
        Self { run_length: RUN, spilled: Vec::new(), last: Vec::new(), length: 0 }
    }
}

fn packed((PredicateId(predicate), Id(subject), Id(object)): StoredFact) -> u128 {
    ((predicate as u128) << ID_BITS | subject as u128) << ID_BITS | object as u128
}

fn unpacked(fact: u128) -> StoredFact {
    let id = |bits: u128| Id(bits as i64 & ((1 << ID_BITS) - 1));
    (PredicateId((fact >> (2 * ID_BITS)) as i32), id(fact >> ID_BITS), id(fact))
}

fn failed(error: io::Error) -> StoreError {
    StoreError::Failed(format!("cannot keep the facts of a large write in a temporary file: {error}"))
}

impl Sorter {
    /// How many facts it was given, with repeats.
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn push(&mut self, fact: StoredFact) -> Result<()> {
        self.length += 1;
        self.last.push(packed(fact));
        if self.last.len() < self.run_length { Ok(()) } else { self.spill().map_err(failed) }
    }

    fn spill(&mut self) -> io::Result<()> {
        self.last.sort_unstable();
        let mut file = BufWriter::with_capacity(1 << 20, tempfile::tempfile()?);
        self.last.drain(..).try_for_each(|fact| file.write_all(&fact.to_ne_bytes()))?;
        file.rewind()?;
        self.spilled.push(file.into_inner()?);
        Ok(())
    }

    /// Gives `take` the distinct facts in order, a part at a time.
    pub fn drain(mut self, mut take: impl FnMut(&[StoredFact]) -> Result<()>) -> Result<()> {
        self.last.sort_unstable();
        let mut files: Vec<_> = self.spilled.into_iter().map(|file| BufReader::with_capacity(64 << 10, file)).collect();
        let (runs, mut last) = (files.len() + 1, self.last.into_iter());
        let mut next_of = |run: usize| {
            let fact = files.get_mut(run).map_or_else(|| Ok(last.next()), read_fact).map_err(failed)?;
            Ok(fact.map(|fact| Reverse((fact, run))))
        };
        let mut heads = (0..runs).filter_map(|run| next_of(run).transpose()).collect::<Result<BinaryHeap<_>>>()?;
        let (mut part, mut previous) = (Vec::new(), None);
        while let Some(Reverse((fact, run))) = heads.pop() {
            heads.extend(next_of(run)?);
            if previous.replace(fact) != Some(fact) {
                part.push(unpacked(fact));
            }
            if part.len() == PART || heads.is_empty() && !part.is_empty() {
                take(&part)?;
                part.clear();
            }
        }
        Ok(())
    }
}

fn read_fact(file: &mut BufReader<File>) -> io::Result<Option<u128>> {
    let mut bytes = [0; 16];
    if file.fill_buf()?.is_empty() {
        Ok(None)
    } else {
        file.read_exact(&mut bytes).map(|()| Some(u128::from_ne_bytes(bytes)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_in_files_merge_without_repeats() -> Result<()> {
        let fact = |k: i64| (PredicateId((k % 3) as i32 * 1_000_000_000), Id((k * 37 % 101) << 40), Id(k % 2));
        let (mut sorter, mut sorted) = (Sorter { run_length: 64, ..Sorter::default() }, Vec::new());
        (0..1000).try_for_each(|k| sorter.push(fact(k)))?;
        assert_eq!(sorter.spilled.len(), 15);
        sorter.drain(|part| {
            sorted.extend_from_slice(part);
            Ok(())
        })?;
        assert_eq!(sorted, crate::plan::sorted_set((0..1000).map(fact).collect()));
        Ok(())
    }
}
