//! What is entailed.

use axum::body::Body;
use dlog_reasoner::{Consistency, Entailment, Hierarchy, Options, Verdict};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::kb::{JSON, Kb, Reply, SmallBody, from_json, json};
use super::what_if::{Supposing, WhatIf};
use crate::reply::{AnswerSchema, AnswerWriter, DifferenceReply};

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
    /// Documents to read as if they were loaded.
    pub assume: Option<Vec<String>>,
    /// Documents to read as if they were retracted.
    pub without: Option<Vec<String>>,
    /// Return only the rows that the assumptions gain and lose.
    #[serde(default)]
    diff: bool,
}

/// An answer, or with `diff` a difference.
#[derive(ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the reply")]
enum Rows {
    Answer(AnswerSchema),
    Difference(DifferenceReply<'static>),
}

/// Answer a conjunctive query
#[utoipa::path(post, path = "/v1/kbs/{kb}/query", tag = TAG, request_body = QueryRequest,
    responses((status = 200, description = "The certain answers", body = Rows)),
)]
pub async fn query(kb: Kb, body: SmallBody) -> Reply {
    let QueryRequest { query, limit, timeout_ms, options, assume, without, diff } = from_json(body)?;
    kb.supposing(WhatIf { assume, without })
        .stream(timeout_ms, JSON, move |kb, sink| {
            let kb = kb.with_options(options.unwrap_or_default()).with_limit(limit);
            if diff {
                return Ok(DifferenceReply::from(&kb.query_difference(&query)?).write(sink)?);
            }
            let mut reply = AnswerWriter::new(sink);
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
    /// Return only the rows that the assumptions gain and lose.
    diff: Option<bool>,
    /// Return at most this many rows.
    limit: Option<usize>,
    /// Give up after this long.
    timeout_ms: Option<u64>,
}

/// List or check the instances of a class
#[utoipa::path(get, path = "/v1/kbs/{kb}/instances", tag = TAG, params(InstancesParameters, WhatIf),
    responses((status = 200, description = "The certain instances", body = Rows)),
)]
pub async fn instances(kb: Kb, Supposing(parameters, what_if): Supposing<InstancesParameters>) -> Reply {
    let InstancesParameters { class, individual, diff, limit, timeout_ms } = parameters;
    kb.supposing(what_if)
        .stream(timeout_ms, JSON, move |kb, sink| {
            let kb = kb.with_limit(limit);
            if diff == Some(true) {
                return Ok(DifferenceReply::from(&kb.instances_difference(&class, individual.as_deref())?).write(sink)?);
            }
            let mut reply = AnswerWriter::new(sink);
            let answer =
                kb.stream_instances(&class, individual.as_deref(), |variables, row| reply.row(variables, &row))?;
            Ok(reply.finish(&answer)?)
        })
        .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct TimeoutParameter {
    /// Give up after this long.
    pub timeout_ms: Option<u64>,
}

/// Check consistency
#[utoipa::path(get, path = "/v1/kbs/{kb}/consistency", tag = TAG, params(TimeoutParameter, WhatIf),
    responses((status = 200, description = "The verdict, and any clashes", body = Consistency)),
)]
pub async fn consistency(kb: Kb, Supposing(parameters, what_if): Supposing<TimeoutParameter>) -> Reply {
    kb.supposing(what_if).run(parameters.timeout_ms, |kb| json(&kb.consistency()?)).await
}

/// Classify the classes and properties
#[utoipa::path(get, path = "/v1/kbs/{kb}/hierarchy", tag = TAG, params(TimeoutParameter, WhatIf),
    responses((status = 200, description = "The entailed hierarchies", body = Hierarchy)),
)]
pub async fn hierarchy(kb: Kb, Supposing(parameters, what_if): Supposing<TimeoutParameter>) -> Reply {
    kb.supposing(what_if).run(parameters.timeout_ms, |kb| json(&kb.hierarchy()?)).await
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
#[utoipa::path(get, path = "/v1/kbs/{kb}/satisfiable", tag = TAG, params(SatisfiableParameters, WhatIf),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
pub async fn satisfiable(kb: Kb, Supposing(parameters, what_if): Supposing<SatisfiableParameters>) -> Reply {
    let SatisfiableParameters { class, timeout_ms } = parameters;
    kb.supposing(what_if).run(timeout_ms, move |kb| json(&kb.is_satisfiable(&class)?)).await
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
#[utoipa::path(get, path = "/v1/kbs/{kb}/subsumption", tag = TAG, params(SubsumptionParameters, WhatIf),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
pub async fn subsumption(kb: Kb, Supposing(parameters, what_if): Supposing<SubsumptionParameters>) -> Reply {
    let SubsumptionParameters { sub, sup, timeout_ms } = parameters;
    kb.supposing(what_if).run(timeout_ms, move |kb| json(&kb.is_subclass(&sub, &sup)?)).await
}

/// Check that a document follows
///
/// Its declarations, imports and annotations mean nothing, and each of its blank nodes stands for anyone who fits.
#[utoipa::path(post, path = "/v1/kbs/{kb}/entails", tag = TAG, params(TimeoutParameter, WhatIf),
    request_body(content = String, content_type = "text/plain"),
    responses((status = 200, description = "The verdict", body = Entailment)),
)]
pub async fn entails(kb: Kb, Supposing(parameters, what_if): Supposing<TimeoutParameter>, body: Body) -> Reply {
    let (document, file) = kb.receive_in_memory(body).await?;
    kb.supposing(what_if)
        .run(parameters.timeout_ms, move |kb| {
            let _until_read = file;
            json(&kb.entails(&[document])?)
        })
        .await
}
