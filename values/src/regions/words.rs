//! All words over some characters, cut by the patterns that they match and by their lengths.

use std::ops::Range;

use super::automaton::Automaton;
use super::layers::Layers;
use super::section::ENDLESS;
use crate::runs::Runs;
use crate::{Exact, Facet, Pattern, Value};

const MAX_PIECES: usize = 1_000_000;
const MAX_COUNTING_STEPS: usize = 20_000_000;
/// A piece whose words must be longer gives no members.
const MAX_SPELLED_LENGTH: usize = 1_000_000;
/// Ends a span of lengths that has no limit.
const NO_END: usize = usize::MAX;

/// The lengths that meet a length facet; `None` if the bound is no number, or absurdly large.
pub(super) fn lengths(facet: Facet, bound: &Value) -> Option<Range<usize>> {
    let Value::Number(bound) = bound else { return None };
    let as_length = |number: Exact| usize::try_from(number.to_i128()?.max(0)).ok().filter(|length| *length < NO_END);
    let (least, end) = (as_length(bound.ceiling())?, as_length(&bound.floor() + &Exact::from(1))?);
    Some(match facet {
        Facet::MinLength => least..NO_END,
        Facet::MaxLength => 0..end,
        _ => least..end,
    })
}

/// A piece is the words of one class of the automaton that are in one span of lengths. Pieces go class by class.
#[derive(Debug)]
pub(super) struct Words {
    automaton: Automaton,
    /// The least length of each span.
    starts: Vec<usize>,
    sizes: Vec<u128>,
}

impl Words {
    /// `None` if it is too large.
    pub(super) fn new(characters: &Runs, patterns: &[Pattern], lengths: &[Range<usize>]) -> Option<Self> {
        let automaton = Automaton::new(characters, patterns)?;
        let ends = lengths.iter().flat_map(|span| [span.start, span.end]).filter(|end| *end != NO_END);
        let mut starts: Vec<_> = ends.chain([0]).collect();
        starts.sort_unstable();
        starts.dedup();
        let pieces = automaton.classes.len().checked_mul(starts.len()).filter(|pieces| *pieces <= MAX_PIECES)?;

        let mut sizes = vec![0; pieces];
        let mut layers = Layers::new(&automaton, MAX_COUNTING_STEPS);
        for (span, &start) in starts.iter().enumerate() {
            let counts = match starts.get(span + 1) {
                Some(&end) => layers.count(start..end)?,
                None => count_from(start, &automaton, &mut layers)?,
            };
            for (class, count) in counts.into_iter().enumerate() {
                // Who asks for all members of a small region must get them.
                if start > MAX_SPELLED_LENGTH && (1..=u128::from(u64::MAX)).contains(&count) {
                    return None;
                }
                sizes[class * starts.len() + span] = count;
            }
        }
        Some(Self { automaton, starts, sizes })
    }

    pub(super) fn pieces(&self) -> usize {
        self.sizes.len()
    }

    pub(super) fn size(&self, piece: usize) -> u128 {
        self.sizes[piece]
    }

    fn span_of(&self, length: usize) -> usize {
        self.starts.partition_point(|start| *start <= length) - 1
    }

    pub(super) fn piece_of(&self, word: impl Iterator<Item = char> + Clone) -> Option<usize> {
        Some(self.automaton.class_of(word.clone())? * self.starts.len() + self.span_of(word.count()))
    }

    /// The pieces that match the pattern with this index.
    pub(super) fn matching(&self, pattern: usize) -> Runs {
        let spans = self.starts.len();
        let classes = self.automaton.classes.iter().enumerate();
        let matching = classes.filter(|(_, matched)| matched.binary_search(&pattern).is_ok());
        Runs::of(matching.map(|(class, _)| class * spans..(class + 1) * spans))
    }

    /// The pieces of one of the spans of lengths that it was made for.
    pub(super) fn with_lengths(&self, lengths: &Range<usize>) -> Runs {
        let spans_before = |length| self.starts.partition_point(|start| *start < length);
        let (first, end) = (spans_before(lengths.start), spans_before(lengths.end));
        Runs::of((0..self.pieces()).step_by(self.starts.len()).map(|offset| offset + first..offset + end))
    }

    /// The shortest `count` words of a piece. The search ends because the piece has that many.
    pub(super) fn members(&self, piece: usize, count: usize) -> Vec<String> {
        let (class, mut length) = (piece / self.starts.len(), self.starts[piece % self.starts.len()]);
        let mut words = Vec::new();
        if length > MAX_SPELLED_LENGTH {
            return words;
        }
        let mut layers = Layers::new(&self.automaton, usize::MAX);
        while words.len() < count && layers.reach(length).is_some() {
            for arrivals in layers.at(length).iter().filter(|own| self.automaton.states[own.state].class == class) {
                let indices = (0..arrivals.words).take(count - words.len());
                words.extend(indices.filter_map(|index| layers.word(length, arrivals.state, index)));
            }
            length += 1;
        }
        words
    }
}

/// How many words of each class have the length `start` or more.
fn count_from(start: usize, automaton: &Automaton, layers: &mut Layers<'_>) -> Option<Vec<u128>> {
    let is_endless = automaton.endless_states();
    // No word leads through one of the other states twice, so they are all left behind at some length.
    let mut end = 0;
    while layers.at(end).iter().any(|arrivals| !is_endless[arrivals.state]) {
        end += 1;
        layers.reach(end)?;
    }
    let mut counts = if start < end { layers.count(start..end)? } else { vec![0; automaton.classes.len()] };
    for (state, _) in automaton.states.iter().zip(is_endless).filter(|(_, is_endless)| *is_endless) {
        counts[state.class] = ENDLESS;
    }
    // Counting up to `start` is what its members will cost, so that must be within the budget too.
    layers.reach(start.min(MAX_SPELLED_LENGTH))?;
    Some(counts)
}
