//! Counts the words of an automaton length by length, and spells them by their numbers.

use std::ops::Range;

use super::automaton::Automaton;

/// How many words of some length lead to a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Arrivals {
    pub(super) state: usize,
    pub(super) words: u128,
}

/// A layer has the arrivals of one length, in the order of the states.
///
/// Counts saturate, so most automata soon repeat an earlier layer, and from there any length costs nothing. Those
/// whose counts grow slowly, such as that of `a*b*`, are followed as far as they are asked.
pub(super) struct Layers<'a> {
    automaton: &'a Automaton,
    layers: Vec<Vec<Arrivals>>,
    /// The layer that would follow the last again.
    repeats_from: Option<usize>,
    /// The steps that it may still take.
    budget: usize,
}

impl<'a> Layers<'a> {
    pub(super) fn new(automaton: &'a Automaton, budget: usize) -> Self {
        Self { automaton, layers: vec![vec![Arrivals { state: 0, words: 1 }]], repeats_from: None, budget }
    }

    /// Makes sure of the layers up to `length`; `None` if the budget does not allow it.
    pub(super) fn reach(&mut self, length: usize) -> Option<()> {
        while self.repeats_from.is_none() && self.layers.len() <= length {
            let last = self.layers.last()?;
            // Keeping an arrival costs about as much as a few steps.
            self.budget = self.budget.checked_sub(last.len() * (self.automaton.letters().len() + 4))?;
            let next = self.after(last);
            // Brent's way to find a cycle: compare with one layer, which moves on at each power of two.
            let earlier = (1 << self.layers.len().ilog2()) - 1;
            if next == self.layers[earlier] {
                self.repeats_from = Some(earlier);
            } else {
                self.layers.push(next);
            }
        }
        Some(())
    }

    fn after(&self, layer: &[Arrivals]) -> Vec<Arrivals> {
        let mut next = Vec::new();
        for arrivals in layer {
            for (letter, &state) in self.automaton.letters().iter().zip(&self.automaton.states[arrivals.state].next) {
                next.push(Arrivals { state, words: arrivals.words.saturating_mul(letter.size) });
            }
        }
        next.sort_unstable_by_key(|arrivals| arrivals.state);
        next.dedup_by(|other, kept| {
            if other.state == kept.state {
                kept.words = kept.words.saturating_add(other.words);
            }
            other.state == kept.state
        });
        next.shrink_to_fit();
        next
    }

    /// The layer of a length that it has reached.
    pub(super) fn at(&self, length: usize) -> &[Arrivals] {
        match self.repeats_from {
            Some(start) if length >= start => &self.layers[start + (length - start) % (self.layers.len() - start)],
            _ => &self.layers[length],
        }
    }

    /// How many words of each class have one of these lengths.
    pub(super) fn count(&mut self, lengths: Range<usize>) -> Option<Vec<u128>> {
        self.reach(lengths.end.saturating_sub(1))?;
        let mut counts = vec![0_u128; self.automaton.classes.len()];
        let start = self.repeats_from.unwrap_or(self.layers.len());
        let period = self.layers.len() - start;
        // The lengths before the cycle, and then one round of it, each of whose lengths stands for the later ones too.
        for length in lengths.start..lengths.end.min(lengths.start.max(start).saturating_add(period)) {
            let times = if length < start { 1 } else { (lengths.end - length).div_ceil(period) };
            self.budget = self.budget.checked_sub(self.at(length).len())?;
            for arrivals in self.at(length) {
                let count = &mut counts[self.automaton.states[arrivals.state].class];
                *count = count.saturating_add(arrivals.words.saturating_mul(times as u128));
            }
        }
        Some(counts)
    }

    /// The word with the number `index` among those of this `length` that lead to `state`. It is spelled from its end.
    pub(super) fn word(&self, length: usize, mut state: usize, mut index: u128) -> Option<String> {
        let mut backwards = Vec::new();
        for before in (0..length).rev() {
            'character: for arrivals in self.at(before) {
                let steps = self.automaton.letters().iter().zip(&self.automaton.states[arrivals.state].next);
                for (letter, _) in steps.filter(|(_, next)| **next == state) {
                    let words = arrivals.words.saturating_mul(letter.size);
                    if index < words {
                        backwards.push(letter.character((index % letter.size) as usize)?);
                        index /= letter.size;
                        state = arrivals.state;
                        break 'character;
                    }
                    index -= words;
                }
            }
        }
        Some(backwards.into_iter().rev().collect())
    }
}
