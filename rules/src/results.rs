//! What a goal and a run return.

use dlog_reasoner::{Term, WriteReport};

/// The answers to a goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// The goal's variables.
    pub variables: Vec<String>,
    /// They are distinct, and the highest degrees come first.
    pub solutions: Vec<Solution>,
    /// The same, in the notation of the program.
    pub text: String,
    /// Whether none is missing, other than by the limit. If not, `warnings` says why.
    pub complete: bool,
    /// Whether the limit cut some off.
    pub truncated: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What it took.
    pub cost: Cost,
}

/// One answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// One for each variable.
    pub values: Vec<Value>,
    /// That of its best proof. It is 1 unless the program has grades or proximities.
    pub degree: f64,
    /// How many proofs were found. A tabled goal counts as having one.
    pub proofs: u64,
}

/// The value of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// The answer leaves it open.
    Unbound,
    /// A name, blank node or literal.
    Term(Term),
    /// A list, graph or other compound, in the notation of the program.
    Structure(String),
}

/// What a run of production rules changed, between its start and its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// F-expressions, in the order in which they were first touched.
    pub asserted: Vec<String>,
    /// Likewise.
    pub retracted: Vec<String>,
    /// The lines of `execute (print …)`.
    pub printed: Vec<String>,
    /// How often a rule fired.
    pub firings: u64,
    /// Whether every rule saw all entailed facts. If not, `warnings` says why.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// The write, if the run was committed.
    pub committed: Option<WriteReport>,
    /// What it took.
    pub cost: Cost,
}

/// The work of a goal or run, without that of compiling the program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cost {
    /// The time.
    pub elapsed_ms: f64,
    /// As [`Limits::steps`](crate::Limits::steps) counts them.
    pub steps: u64,
    /// The queries to the reasoner.
    pub queries: u64,
}
