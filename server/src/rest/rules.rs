//! The programs that a knowledge base keeps, and their goals and runs.

use axum::body::Body;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use dlog_reasoner::{Document, KnowledgeBase, WriteReport};
use dlog_rules::{Limits, Program};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::kb::{Kb, Parameters, Reply, SmallBody, from_json, json};
use super::problem::Problem;
use super::what_if::WhatIf;
use crate::rules_reply::{AnswersReply, RunReply};

const TAG: &str = "Rules";

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct ProgramName {
    /// The program.
    name: String,
}

type Named = Result<Path<ProgramName>, PathRejection>;

fn stored(kb: &KnowledgeBase<'_>, name: &str) -> Result<Program, Problem> {
    let missing =
        || Problem::new(StatusCode::NOT_FOUND, "rules_not_found", format!("there is no program named {name:?}"));
    Program::stored(kb, name)?.ok_or_else(missing)
}

fn limits(steps: Option<u64>, depth: Option<u32>, answers: Option<usize>) -> Limits {
    let mut limits = Limits::default();
    (limits.steps, limits.depth, limits.answers) =
        (steps.unwrap_or(limits.steps), depth.unwrap_or(limits.depth), answers);
    limits
}

#[derive(Serialize, ToSchema)]
struct Programs {
    rules: Vec<String>,
}

/// List the programs
#[utoipa::path(get, path = "/v1/kbs/{kb}/rules", tag = TAG, responses((status = 200, description = "Their names", body = Programs)))]
pub async fn list_rules(kb: Kb) -> Reply {
    kb.run(None, |kb| json(&Programs { rules: Program::list(&kb)? })).await
}

/// Read a program
#[utoipa::path(get, path = "/v1/kbs/{kb}/rules/{name}", tag = TAG, params(ProgramName),
    responses((status = 200, description = "Its text", body = String, content_type = "text/plain",
        headers(("Dlog-Notation" = String, description = "`n3`, `bousi` or `felis`")))),
)]
pub async fn read_rules(kb: Kb, named: Named) -> Reply {
    let name = named?.0.name;
    kb.run(None, move |kb| {
        let program = stored(&kb, &name)?;
        let headers = [
            (header::CONTENT_TYPE.as_str(), "text/plain; charset=utf-8"),
            ("dlog-notation", program.notation().name()),
        ];
        Ok((headers, program.text()).into_response())
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct StoreParameters {
    /// `n3`, `bousi` or `felis`. By default, it is told from the ending of the name, or else from the text.
    notation: Option<String>,
}

/// Store a program
#[utoipa::path(put, path = "/v1/kbs/{kb}/rules/{name}", tag = TAG, params(ProgramName, StoreParameters),
    request_body(content = String, content_type = "text/plain"),
    responses((status = 200, description = "It compiles, and is stored", body = WriteReport)),
)]
pub async fn store_rules(kb: Kb, named: Named, parameters: Parameters<StoreParameters>, body: Body) -> Reply {
    let (name, notation) = (named?.0.name, parameters?.0.notation.map(|notation| notation.parse()).transpose()?);
    let (document, file) = kb.receive_in_memory(body).await?;
    kb.run(None, move |kb| {
        let _until_read = file;
        json(&Program::read(&[document.renamed(&name)], notation)?.store(&kb, &name)?)
    })
    .await
}

/// Drop a program
#[utoipa::path(delete, path = "/v1/kbs/{kb}/rules/{name}", tag = TAG, params(ProgramName),
    responses((status = 200, description = "It is gone", body = WriteReport)),
)]
pub async fn drop_rules(kb: Kb, named: Named) -> Reply {
    let name = named?.0.name;
    kb.latest().run(None, move |kb| stored(&kb, &name).and_then(|_| json(&Program::remove(&kb, &name)?))).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct GoalRequest {
    /// In the notation of the program.
    #[serde(alias = "query")]
    goal: String,
    /// Return at most this many answers.
    limit: Option<usize>,
    /// Give up after this long.
    timeout_ms: Option<u64>,
    /// Give up after this many steps.
    max_steps: Option<u64>,
    /// Give up once terms nest deeper than this.
    max_depth: Option<u32>,
    /// Documents to read as if they were loaded.
    assume: Option<Vec<String>>,
    /// Documents to read as if they were retracted.
    without: Option<Vec<String>>,
}

/// Ask a goal
#[utoipa::path(post, path = "/v1/kbs/{kb}/rules/{name}/query", tag = TAG, params(ProgramName), request_body = GoalRequest,
    responses((status = 200, description = "The answers", body = AnswersReply)),
)]
pub async fn ask_rules(kb: Kb, named: Named, body: SmallBody) -> Reply {
    let (name, GoalRequest { goal, limit, timeout_ms, max_steps, max_depth, assume, without }) =
        (named?.0.name, from_json(body)?);
    kb.supposing(WhatIf { assume, without })
        .run(timeout_ms, move |kb| {
            let answers = stored(&kb, &name)?.ask(
                &kb,
                &[Document::from_bytes("goal", goal)],
                limits(max_steps, max_depth, limit),
            )?;
            json(&answers.first().map(AnswersReply::from))
        })
        .await
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RunRequest {
    /// Write the changes on classes and properties, in one transaction.
    commit: bool,
    /// Give up after this long.
    timeout_ms: Option<u64>,
    /// Give up after this many steps.
    max_steps: Option<u64>,
    /// Give up once terms nest deeper than this.
    max_depth: Option<u32>,
    /// Documents to read as if they were loaded.
    assume: Option<Vec<String>>,
    /// Documents to read as if they were retracted.
    without: Option<Vec<String>>,
}

/// Run production rules
#[utoipa::path(post, path = "/v1/kbs/{kb}/rules/{name}/run", tag = TAG, params(ProgramName), request_body = Option<RunRequest>,
    responses((status = 200, description = "What they changed", body = RunReply)),
)]
pub async fn run_rules(kb: Kb, named: Named, body: SmallBody) -> Reply {
    let request =
        if body.as_ref().is_ok_and(|body| body.is_empty()) { RunRequest::default() } else { from_json(body)? };
    let (name, RunRequest { commit, timeout_ms, max_steps, max_depth, assume, without }) = (named?.0.name, request);
    if commit { kb.latest() } else { kb }
        .supposing(WhatIf { assume, without })
        .run(timeout_ms, move |kb| {
            let (program, limits) = (stored(&kb, &name)?, limits(max_steps, max_depth, None));
            json(&RunReply::from(&if commit { program.commit(&kb, limits) } else { program.run(&kb, limits) }?))
        })
        .await
}
