//! What is entailed.

use axum::http::StatusCode;
use dlog_reasoner::{Consistency, Hierarchy, Options, Verdict};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::kb::{JSON, Kb, Parameters, Reply, SmallBody, from_json, json};
use super::problem::Problem;
use crate::reply::{AnswerSchema, AnswerWriter};

const TAG: &str = "Queries";

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"query": "Thing(?x)", "limit": 10})))]
pub struct QueryRequest {
    /// Such as `q(?x) :- Professor(?x), worksFor(?x, ?d)`.
    pub query: String,
    /// Return at most this many rows.
    limit: Option<usize>,
    /// Give up after this long.
    pub timeout_ms: Option<u64>,
    options: Option<Options>,
    assume: Option<Vec<String>>,
    without: Option<Vec<String>>,
}

impl QueryRequest {
    pub fn parse(body: SmallBody) -> Result<Self, Problem> {
        let request: Self = from_json(body)?;
        if request.assume.iter().chain(&request.without).any(|documents| !documents.is_empty()) {
            return Err(Problem::new(
                StatusCode::NOT_IMPLEMENTED,
                "unsupported",
                "assume and without are not supported",
            ));
        }
        Ok(request)
    }
}

/// Answer a conjunctive query
#[utoipa::path(post, path = "/v1/kbs/{kb}/query", tag = TAG, request_body = QueryRequest,
    responses((status = 200, description = "The certain answers", body = AnswerSchema)),
)]
pub async fn query(kb: Kb, body: SmallBody) -> Reply {
    let QueryRequest { query, limit, timeout_ms, options, .. } = QueryRequest::parse(body)?;
    kb.stream(timeout_ms, JSON, move |kb, sink| {
        let (kb, mut reply) = (kb.with_options(options.unwrap_or_default()).with_limit(limit), AnswerWriter::new(sink));
        let answer = kb.stream_query(&query, |variables, row| reply.row(variables, &row))?;
        Ok(reply.finish(&answer)?)
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct InstancesParameters {
    /// A class expression in Manchester syntax.
    class: String,
    /// With this, the answer is one empty row if it is an instance, and otherwise none.
    individual: Option<String>,
    /// Return at most this many rows.
    limit: Option<usize>,
    /// Give up after this long.
    timeout_ms: Option<u64>,
}

/// List or check the instances of a class
#[utoipa::path(get, path = "/v1/kbs/{kb}/instances", tag = TAG, params(InstancesParameters),
    responses((status = 200, description = "The certain instances", body = AnswerSchema)),
)]
pub async fn instances(kb: Kb, parameters: Parameters<InstancesParameters>) -> Reply {
    let InstancesParameters { class, individual, limit, timeout_ms } = parameters?.0;
    kb.stream(timeout_ms, JSON, move |kb, sink| {
        let (kb, mut reply) = (kb.with_limit(limit), AnswerWriter::new(sink));
        let answer = kb.stream_instances(&class, individual.as_deref(), |variables, row| reply.row(variables, &row))?;
        Ok(reply.finish(&answer)?)
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct TimeoutParameter {
    /// Give up after this long.
    timeout_ms: Option<u64>,
}

/// Check consistency
#[utoipa::path(get, path = "/v1/kbs/{kb}/consistency", tag = TAG, params(TimeoutParameter),
    responses((status = 200, description = "The verdict, and any clashes", body = Consistency)),
)]
pub async fn consistency(kb: Kb, parameters: Parameters<TimeoutParameter>) -> Reply {
    kb.run(parameters?.timeout_ms, |kb| json(&kb.consistency()?)).await
}

/// Classify the classes and properties
#[utoipa::path(get, path = "/v1/kbs/{kb}/hierarchy", tag = TAG, params(TimeoutParameter),
    responses((status = 200, description = "The entailed hierarchies", body = Hierarchy)),
)]
pub async fn hierarchy(kb: Kb, parameters: Parameters<TimeoutParameter>) -> Reply {
    kb.run(parameters?.timeout_ms, |kb| json(&kb.hierarchy()?)).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SatisfiableParameters {
    /// A class expression in Manchester syntax.
    class: String,
    /// Give up after this long.
    timeout_ms: Option<u64>,
}

/// Check that a class can have an instance
#[utoipa::path(get, path = "/v1/kbs/{kb}/satisfiable", tag = TAG, params(SatisfiableParameters),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
pub async fn satisfiable(kb: Kb, parameters: Parameters<SatisfiableParameters>) -> Reply {
    let SatisfiableParameters { class, timeout_ms } = parameters?.0;
    kb.run(timeout_ms, move |kb| json(&kb.is_satisfiable(&class)?)).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SubsumptionParameters {
    /// A class expression in Manchester syntax.
    sub: String,
    /// Another.
    #[serde(rename = "super")]
    sup: String,
    /// Give up after this long.
    timeout_ms: Option<u64>,
}

/// Check that one class includes another
#[utoipa::path(get, path = "/v1/kbs/{kb}/subsumption", tag = TAG, params(SubsumptionParameters),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
pub async fn subsumption(kb: Kb, parameters: Parameters<SubsumptionParameters>) -> Reply {
    let SubsumptionParameters { sub, sup, timeout_ms } = parameters?.0;
    kb.run(timeout_ms, move |kb| json(&kb.is_subclass(&sub, &sup)?)).await
}
