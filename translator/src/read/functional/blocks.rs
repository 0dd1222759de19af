//! Reads a large document in blocks, side by side, where the order of its statements does not matter.
//!
//! A block is cut where a line looks like the start of a statement. That it is one shows when the block before it has
//! been read to its end.

use std::collections::VecDeque;
use std::io::BufRead;
use std::thread;

use super::{Header, Position, Remainder};
use crate::read::error::Fault;
use crate::read::text::Text;
use crate::read::threads;

const BLOCK_SIZE: usize = 1 << 20;

/// One block of a document.
pub(in crate::read) struct Block<'a> {
    pub text: String,
    pub position: Position<'a>,
}

/// Has `read` work on each block, with what `prepare` gives for it, and then gives the results to `take` in order.
/// Returns what is left of the document; `None` if it cannot be cut, and has to be read again as a whole.
pub(in crate::read) fn read<S, P: Send, R: Send>(
    text: &mut Text,
    state: &mut S,
    prepare: impl Fn(&S) -> P,
    read: impl Fn(Block<'_>, P) -> Result<(Remainder, R), Fault> + Sync,
    mut take: impl FnMut(&mut S, R) -> Result<(), Fault>,
) -> Result<Option<String>, Fault> {
    let mut blocks = Blocks { text, carried: Vec::new() };
    let Some(first) = blocks.next()? else { return Ok(None) };
    let Some(header) = Header::of(&first) else { return Ok(None) };
    let (mut next, mut rest, mut is_cut_well) =
        (Some(Block { text: first, position: Position::Start }), String::new(), true);
    thread::scope(|scope| {
        let (read, mut reading) = (&read, VecDeque::new());
        loop {
            while reading.len() <= threads()
                && let Some(block) = next.take()
            {
                let prepared = prepare(state);
                reading.push_back(thread::Builder::new().spawn_scoped(scope, move || read(block, prepared))?);
                next = blocks.next()?.map(|text| Block { text, position: Position::Inside(&header) });
            }
            let Some(reader) = reading.pop_front() else { return Ok(Some(rest)) };
            if !is_cut_well {
                return Ok(None);
            }
            let (remainder, result) = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            take(state, result)?;
            rest += &remainder.text;
            is_cut_well = remainder.ends_between_statements;
        }
    })
}

struct Blocks<'a> {
    text: &'a mut Text,
    /// The start of the next block.
    carried: Vec<u8>,
}

impl Blocks<'_> {
    fn next(&mut self) -> Result<Option<String>, Fault> {
        let mut block = std::mem::take(&mut self.carried);
        block.reserve(BLOCK_SIZE + BLOCK_SIZE / 8);
        while let chunk @ [_, ..] = self.text.fill_buf()? {
            let (length, cut) = (chunk.len(), (block.len() >= BLOCK_SIZE).then(|| start_of_statement(chunk)).flatten());
            let (own, others) = chunk.split_at(cut.unwrap_or(length));
            block.extend_from_slice(own);
            self.carried.extend_from_slice(others);
            self.text.consume(length);
            if cut.is_some() {
                break;
            }
        }
        if block.is_empty() { Ok(None) } else { String::from_utf8(block).map(Some).map_err(Fault::new) }
    }
}

fn start_of_statement(chunk: &[u8]) -> Option<usize> {
    let keywords = ["SubClassOf(", "Declaration(", "AnnotationAssertion(", "EquivalentClasses(", "ClassAssertion("];
    let mut lines = memchr::memchr_iter(b'\n', chunk).map(|end| end + 1);
    lines
        .find(|&start| keywords.iter().any(|keyword| chunk[start..].trim_ascii_start().starts_with(keyword.as_bytes())))
}
