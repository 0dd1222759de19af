//! One deterministic automaton that tells which of several patterns a word matches.

use std::collections::HashMap;
use std::ops::Range;

use crate::Pattern;
use crate::pattern::{Closure, Nfa, Node};
use crate::runs::{Partition, Runs};

/// The nodes that the subset construction may come by, which bounds its time and its memory.
const MAX_WORK: usize = 10_000_000;
const MAX_STATES: usize = 200_000;
const MAX_NODES: usize = 1_000_000;
/// Examples of a letter start here if they can, to be readable.
const FIRST_EXAMPLE: usize = 'a' as usize;

/// Characters that no pattern tells apart.
#[derive(Clone, Debug, Default)]
pub(super) struct Letter {
    runs: Vec<Range<usize>>,
    pub(super) size: u128,
}

impl Letter {
    pub(super) fn character(&self, index: usize) -> Option<char> {
        char::from_u32(self.runs.iter().cloned().flatten().nth(index)? as u32)
    }
}

#[derive(Debug)]
struct Alphabet {
    letters: Vec<Letter>,
    /// Where the spans of code points start in which no set begins or ends, and then where the last one ends.
    starts: Vec<usize>,
    /// `None` for a span that words cannot have.
    letter_of_span: Vec<Option<usize>>,
    /// The letters of each set of the patterns.
    letters_of_set: Vec<Vec<usize>>,
}

impl Alphabet {
    fn new(characters: &Runs, sets: &[Runs]) -> Option<Self> {
        let all_sets = || sets.iter().chain([characters]);
        let ends = all_sets().flat_map(Runs::runs).flat_map(|run| [run.start, run.end]);
        let mut starts: Vec<_> = ends.chain([FIRST_EXAMPLE]).collect();
        starts.sort_unstable();
        starts.dedup();
        let span_at = |point| starts.partition_point(|start| *start < point);
        let as_spans = |set: &Runs| Runs::of(set.runs().map(|run| span_at(run.start)..span_at(run.end)));
        let span_sets: Vec<_> = all_sets().map(as_spans).collect();
        let spans = starts.len() - 1;
        let partition = Partition::new(spans, &span_sets)?;

        let mut letters = Vec::new();
        let mut letter_of_part = vec![None; partition.count];
        let first = span_at(FIRST_EXAMPLE);
        for span in (first..spans).chain(0..first).filter(|&span| characters.contains(starts[span])) {
            let number = *letter_of_part[partition.part_of[span]].get_or_insert_with(|| {
                letters.push(Letter::default());
                letters.len() - 1
            });
            letters[number].runs.push(starts[span]..starts[span + 1]);
            letters[number].size += (starts[span + 1] - starts[span]) as u128;
        }
        let letters_of = |set| partition.parts_of(set).into_iter().filter_map(|part| letter_of_part[part]).collect();
        let letters_of_set = span_sets.iter().map(letters_of).collect();
        let letter_of_span = partition.part_of.iter().map(|&part| letter_of_part[part]).collect();
        Some(Self { letters, starts, letter_of_span, letters_of_set })
    }

    fn letter_of(&self, character: char) -> Option<usize> {
        let span = self.starts.partition_point(|start| *start <= character as usize).checked_sub(1)?;
        *self.letter_of_span.get(span)?
    }
}

#[derive(Debug)]
pub(super) struct State {
    /// The next state for each letter.
    pub(super) next: Vec<usize>,
    pub(super) class: usize,
}

/// It starts in state 0, and can reach all states. A class is the words that match the same patterns.
#[derive(Debug)]
pub(super) struct Automaton {
    alphabet: Alphabet,
    pub(super) states: Vec<State>,
    /// The patterns that each class matches, in order.
    pub(super) classes: Vec<Vec<usize>>,
}

/// Numbers lists in the order in which they come.
#[derive(Default)]
struct Numbering {
    lists: Vec<Vec<usize>>,
    numbers: HashMap<Vec<usize>, usize>,
}

impl Numbering {
    fn number(&mut self, list: Vec<usize>) -> usize {
        *self.numbers.entry(list).or_insert_with_key(|list| {
            self.lists.push(list.clone());
            self.lists.len() - 1
        })
    }
}

impl Automaton {
    /// For the words over `characters`; `None` if it is too large.
    pub(super) fn new(characters: &Runs, patterns: &[Pattern]) -> Option<Self> {
        if patterns.iter().map(|pattern| pattern.nfa().nodes.len()).sum::<usize>() > MAX_NODES {
            return None;
        }
        let mut nfa = Nfa::default();
        patterns.iter().for_each(|pattern| nfa.append(pattern.nfa()));
        let alphabet = Alphabet::new(characters, &nfa.sets)?;
        let mut closure = Closure::new(&nfa);
        let (mut subsets, mut classes, mut states) = (Numbering::default(), Numbering::default(), Vec::new());
        subsets.number(closure.of(nfa.starts.clone()));
        while let Some(subset) = subsets.lists.get(states.len()) {
            let mut targets = vec![Vec::new(); alphabet.letters.len()];
            let mut matched = Vec::new();
            for &node in subset {
                match nfa.nodes[node] {
                    Node::Step { set, next } => {
                        alphabet.letters_of_set[set].iter().for_each(|&letter| targets[letter].push(next));
                        closure.work += alphabet.letters_of_set[set].len();
                    }
                    Node::Accept(pattern) => matched.push(pattern),
                    Node::Fork(..) => {}
                }
                if closure.work > MAX_WORK {
                    return None;
                }
            }
            let mut next = Vec::new();
            for nodes in targets {
                next.push(subsets.number(closure.of(nodes)));
                closure.work += 1;
                if closure.work > MAX_WORK || subsets.lists.len() > MAX_STATES {
                    return None;
                }
            }
            states.push(State { next, class: classes.number(matched) });
        }
        Some(Self { alphabet, states, classes: classes.lists })
    }

    pub(super) fn letters(&self) -> &[Letter] {
        &self.alphabet.letters
    }

    pub(super) fn class_of(&self, word: impl Iterator<Item = char>) -> Option<usize> {
        let mut state = &self.states[0];
        for character in word {
            state = &self.states[state.next[self.alphabet.letter_of(character)?]];
        }
        Some(state.class)
    }

    /// For each state, whether endlessly many words lead to it: those are what a topological sort leaves over.
    pub(super) fn endless_states(&self) -> Vec<bool> {
        let mut incoming = vec![0_usize; self.states.len()];
        self.states.iter().flat_map(|state| &state.next).for_each(|&next| incoming[next] += 1);
        let mut ready = if incoming[0] == 0 { vec![0] } else { Vec::new() };
        while let Some(state) = ready.pop() {
            for &next in &self.states[state].next {
                incoming[next] -= 1;
                if incoming[next] == 0 {
                    ready.push(next);
                }
            }
        }
        incoming.into_iter().map(|count| count > 0).collect()
    }
}
