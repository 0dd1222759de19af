//! Sorts any number of facts in bounded memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use crate::{Id, PredicateId, Result, StoreError, StoredFact};

/// So many facts take 32 MiB.
const RUN: usize = (32 << 20) / size_of::<StoredFact>();
const PART: usize = 100_000;

/// Facts in runs, all but the last of which are sorted and in temporary files.
pub(super) struct Sorter {
    run_length: usize,
    spilled: Vec<File>,
    last: Vec<StoredFact>,
    length: usize,
}

impl Default for Sorter {
    fn default() -> Self {
        Self { run_length: RUN, spilled: Vec::new(), last: Vec::new(), length: 0 }
    }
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
        self.last.push(fact);
        if self.last.len() < self.run_length { Ok(()) } else { self.spill().map_err(failed) }
    }

    fn spill(&mut self) -> io::Result<()> {
        self.last.sort_unstable();
        let mut file = BufWriter::with_capacity(1 << 20, tempfile::tempfile()?);
        self.last.drain(..).try_for_each(|fact| write_fact(&mut file, fact))?;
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
                part.push(fact);
            }
            if part.len() == PART || heads.is_empty() && !part.is_empty() {
                take(&part)?;
                part.clear();
            }
        }
        Ok(())
    }
}

fn write_fact(file: &mut impl Write, (PredicateId(predicate), Id(subject), Id(object)): StoredFact) -> io::Result<()> {
    file.write_all([predicate.into(), subject, object].map(i64::to_ne_bytes).as_flattened())
}

fn read_fact(file: &mut BufReader<File>) -> io::Result<Option<StoredFact>> {
    if file.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let mut bytes = [[0; 8]; 3];
    file.read_exact(bytes.as_flattened_mut())?;
    let [predicate, subject, object] = bytes.map(i64::from_ne_bytes);
    Ok(Some((PredicateId(predicate as i32), Id(subject), Id(object))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_in_files_merge_without_repeats() -> Result<()> {
        let fact = |k: i64| (PredicateId((k % 3) as i32 * 1_000_000_000), Id((k * 37 % 101) << 40), Id((k % 2) << 61));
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
