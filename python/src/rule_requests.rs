//! The requests that run rules.

use dlog_reasoner::{Error, KnowledgeBase, Literal, Result, Term};
use dlog_rules::{Answers, Cost, Limits, Program, Run, Value};
use pyo3::prelude::*;
use serde_json::json;

use crate::arguments::{Source, documents_alone};
use crate::job::Output;

/// The datatype by which `_terms.py` knows a list, a graph or another compound.
const STRUCTURE: &str = "urn:dlog:structure";

/// Read from the Python class of the same name.
#[derive(FromPyObject)]
pub struct RuleRequest {
    program: Vec<Source>,
    stored: Option<String>,
    notation: Option<String>,
    max_steps: Option<u64>,
    limit: Option<usize>,
}

impl RuleRequest {
    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.steps, limits.answers) = (self.max_steps.unwrap_or(limits.steps), self.limit);
        limits
    }

    fn program(self, kb: &KnowledgeBase<'_>) -> Result<Program> {
        match self.stored {
            Some(name) => Program::stored(kb, &name)?
                .ok_or_else(|| Error::Invalid(format!("there is no stored program named {name:?}"))),
            None => Program::read(&documents_alone(self.program)?, self.notation.map(|name| name.parse()).transpose()?),
        }
    }
}

fn stats(Cost { elapsed_ms, steps, queries, .. }: Cost) -> serde_json::Value {
    json!({"elapsed_ms": elapsed_ms, "steps": steps, "queries": queries})
}

pub fn ask(kb: &KnowledgeBase<'_>, rules: RuleRequest, goal: Source, output: &mut Output) -> Result<serde_json::Value> {
    let limits = rules.limits();
    let answers = rules.program(kb)?.ask(kb, &[goal.open()?], limits)?.pop();
    let Answers { variables, solutions, text, complete, truncated, warnings, cost, .. } =
        answers.ok_or_else(|| Error::Invalid("there is no goal".into()))?;
    output.head(&json!({"variables": variables}))?;
    let degrees = Vec::from_iter(solutions.iter().map(|solution| solution.degree));
    for solution in solutions {
        output.row(solution.values.into_iter().map(|value| match value {
            Value::Unbound => None,
            Value::Term(term) => Some(term),
            Value::Structure(text) => Some(Term::Literal(Literal::typed(text, STRUCTURE))),
        }))?;
    }
    Ok(json!({
        "degrees": degrees, "text": text, "complete": complete, "truncated": truncated, "warnings": warnings,
        "stats": stats(cost),
    }))
}

pub fn run(kb: &KnowledgeBase<'_>, rules: RuleRequest, commits: bool) -> Result<serde_json::Value> {
    let (limits, program) = (rules.limits(), rules.program(kb)?);
    let Run { asserted, retracted, printed, firings, complete, warnings, committed, cost, .. } =
        if commits { program.commit(kb, limits) } else { program.run(kb, limits) }?;
    Ok(json!({
        "asserted": asserted, "retracted": retracted, "printed": printed, "firings": firings, "complete": complete,
        "warnings": warnings, "committed": committed, "stats": stats(cost),
    }))
}
