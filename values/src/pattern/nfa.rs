//! Thompson's automata, over sets of characters.

use super::PatternError;
use super::syntax::{Expression, Parsed, Times};
use crate::runs::Runs;

/// How many expressions a pattern may have once its repetitions are written out. Each adds at most two nodes.
const MAX_EXPRESSIONS: usize = 200_000;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    /// Reads a character of the set with this number.
    Step { set: usize, next: usize },
    /// Goes both ways, and reads nothing.
    Fork(usize, usize),
    /// The pattern with this number has matched.
    Accept(usize),
}

/// The automaton of one pattern, or of several side by side.
#[derive(Debug, Default)]
pub(crate) struct Nfa {
    pub(crate) nodes: Vec<Node>,
    pub(crate) sets: Vec<Runs>,
    /// One for each pattern.
    pub(crate) starts: Vec<usize>,
}

impl Nfa {
    pub(super) fn new(parsed: Parsed) -> Result<Self, PatternError> {
        let mut compiler = Compiler { nodes: vec![Node::Accept(0)], expressions: 0 };
        let start = compiler.compile(&parsed.expression, 0)?;
        Ok(Self { nodes: compiler.nodes, sets: parsed.sets, starts: vec![start] })
    }

    /// Puts the patterns of `other` after its own.
    pub(crate) fn append(&mut self, other: &Self) {
        let (nodes, sets, patterns) = (self.nodes.len(), self.sets.len(), self.starts.len());
        self.nodes.extend(other.nodes.iter().map(|node| match *node {
            Node::Step { set, next } => Node::Step { set: sets + set, next: nodes + next },
            Node::Fork(left, right) => Node::Fork(nodes + left, nodes + right),
            Node::Accept(pattern) => Node::Accept(patterns + pattern),
        }));
        self.sets.extend_from_slice(&other.sets);
        self.starts.extend(other.starts.iter().map(|start| nodes + start));
    }

    pub(super) fn accepts(&self, text: &str) -> bool {
        let mut closure = Closure::new(self);
        let mut current = closure.of(self.starts.clone());
        for character in text.chars() {
            let stepped = current.iter().filter_map(|&node| match self.nodes[node] {
                Node::Step { set, next } if self.sets[set].contains(character as usize) => Some(next),
                _ => None,
            });
            current = closure.of(stepped.collect());
        }
        current.iter().any(|&node| matches!(self.nodes[node], Node::Accept(_)))
    }
}

/// Follows forks.
pub(crate) struct Closure<'a> {
    nfa: &'a Nfa,
    /// The last round that came by each node.
    seen: Vec<usize>,
    round: usize,
    /// The nodes that all rounds have come by.
    pub(crate) work: usize,
}

impl<'a> Closure<'a> {
    pub(crate) fn new(nfa: &'a Nfa) -> Self {
        Self { nfa, seen: vec![0; nfa.nodes.len()], round: 0, work: 0 }
    }

    /// The nodes other than forks that `pending` lead to without reading, in order.
    pub(crate) fn of(&mut self, mut pending: Vec<usize>) -> Vec<usize> {
        self.round += 1;
        let mut reached = Vec::new();
        while let Some(node) = pending.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.seen[node], self.round) == self.round {
                continue;
            }
            match self.nfa.nodes[node] {
                Node::Fork(left, right) => pending.extend([left, right]),
                _ => reached.push(node),
            }
        }
        reached.sort_unstable();
        reached
    }
}

struct Compiler {
    nodes: Vec<Node>,
    expressions: usize,
}

impl Compiler {
    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The node that reads `expression` and then goes on to `next`.
    fn compile(&mut self, expression: &Expression, next: usize) -> Result<usize, PatternError> {
        self.expressions += 1;
        if self.expressions > MAX_EXPRESSIONS {
            return Err(PatternError::TooLarge);
        }
        match expression {
            Expression::Set(set) => Ok(self.add(Node::Step { set: *set, next })),
            Expression::Sequence(pieces) => pieces.iter().try_rfold(next, |next, piece| self.compile(piece, next)),
            Expression::Choice(branches) => {
                let mut start = None;
                for branch in branches {
                    let own = self.compile(branch, next)?;
                    start = Some(start.map_or(own, |others| self.add(Node::Fork(others, own))));
                }
                Ok(start.unwrap_or(next))
            }
            Expression::Repeat { inner, times } => self.repeat(inner, *times, next),
        }
    }

    fn repeat(&mut self, inner: &Expression, times: Times, next: usize) -> Result<usize, PatternError> {
        let mut start = next;
        if let Some(most) = times.most {
            for _ in times.least..most {
                let once_more = self.compile(inner, start)?;
                start = self.add(Node::Fork(once_more, next));
            }
        } else {
            start = self.add(Node::Fork(next, next));
            self.nodes[start] = Node::Fork(self.compile(inner, start)?, next);
        }
        (0..times.least).try_fold(start, |next, _| self.compile(inner, next))
    }
}
