//! What rules return, as JSON, for REST and for `--format json`.

use dlog_reasoner::WriteReport;
use dlog_rules::{Answers, Cost, Run, Value};
use serde::Serialize;
use utoipa::ToSchema;

use crate::reply::Cell;

/// The answers to a goal.
#[derive(Serialize, ToSchema)]
#[schema(as = RuleAnswers)]
pub struct AnswersReply<'a> {
    variables: Vec<String>,
    /// Distinct, the highest degrees first. A variable that an answer leaves open is null.
    rows: Vec<Vec<Option<RuleValue<'a>>>>,
    /// For each row, that of its best proof.
    degrees: Vec<f64>,
    /// For each row, how many were found.
    proofs: Vec<u64>,
    /// The answers in the notation of the program.
    text: &'a str,
    /// Whether no row is missing, other than by the limit. If not, `warnings` says why.
    complete: bool,
    /// Whether the limit cut rows off.
    truncated: bool,
    warnings: Vec<String>,
    stats: RuleStats,
}

/// A term as in a query's answer; or a list, graph or other compound, in the notation of the program.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum RuleValue<'a> {
    Term(Cell<'a>),
    Structure { structure: &'a str },
}

/// What production rules changed, between their start and their end.
#[derive(Serialize, ToSchema)]
#[schema(as = RuleRun)]
pub struct RunReply {
    asserted: Vec<String>,
    retracted: Vec<String>,
    /// The lines of `execute (print …)`.
    printed: Vec<String>,
    firings: u64,
    /// Whether every rule saw all entailed facts. If not, `warnings` says why.
    complete: bool,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    committed: Option<WriteReport>,
    stats: RuleStats,
}

#[derive(Serialize, ToSchema)]
pub struct RuleStats {
    elapsed_ms: f64,
    steps: u64,
    /// To the reasoner.
    queries: u64,
}

impl From<Cost> for RuleStats {
    fn from(Cost { elapsed_ms, steps, queries, .. }: Cost) -> Self {
        Self { elapsed_ms, steps, queries }
    }
}

impl<'a> From<&'a Answers> for AnswersReply<'a> {
    fn from(answers: &'a Answers) -> Self {
        let value = |value: &'a Value| match value {
            Value::Unbound => None,
            Value::Term(term) => Some(RuleValue::Term(term.into())),
            Value::Structure(structure) => Some(RuleValue::Structure { structure }),
        };
        Self {
            variables: answers.variables.clone(),
            rows: answers.solutions.iter().map(|one| one.values.iter().map(value).collect()).collect(),
            degrees: answers.solutions.iter().map(|one| one.degree).collect(),
            proofs: answers.solutions.iter().map(|one| one.proofs).collect(),
            text: &answers.text,
            complete: answers.complete,
            truncated: answers.truncated,
            warnings: answers.warnings.clone(),
            stats: answers.cost.into(),
        }
    }
}

impl From<&Run> for RunReply {
    fn from(run: &Run) -> Self {
        let Run { asserted, retracted, printed, firings, complete, warnings, committed, cost, .. } = run.clone();
        Self { asserted, retracted, printed, firings, complete, warnings, committed, stats: cost.into() }
    }
}
