//! Looking around, by names and labels.

use std::collections::BTreeMap;

use dlog_reasoner::{Entity, Found};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::kb::{Kb, Parameters, Reply, SmallBody, from_json, json};
use super::what_if::{Supposing, WhatIf};

const TAG: &str = "Ontology";

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct EntityParameters {
    /// A name or a label.
    name: String,
    /// Give at most this many statements of each kind. By default 100.
    limit: Option<usize>,
    /// Give up after this long.
    timeout_ms: Option<u64>,
}

/// Describe a class, a property or an individual
#[utoipa::path(get, path = "/v1/kbs/{kb}/entity", tag = TAG, params(EntityParameters, WhatIf),
    responses((status = 200, description = "What is stated and inferred about it", body = Entity)),
)]
pub async fn entity(kb: Kb, Supposing(parameters, what_if): Supposing<EntityParameters>) -> Reply {
    let EntityParameters { name, limit, timeout_ms } = parameters;
    kb.supposing(what_if).run(timeout_ms, move |kb| json(&kb.with_limit(limit).entity(&name)?)).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct FindParameters {
    /// Words that a label or a local name has to hold.
    text: String,
    /// Give at most this many names. By default 50.
    limit: Option<usize>,
}

#[derive(Serialize, ToSchema)]
struct Findings {
    /// The closest first.
    found: Vec<Found>,
}

/// Search for names by their labels
#[utoipa::path(get, path = "/v1/kbs/{kb}/find", tag = TAG, params(FindParameters),
    responses((status = 200, description = "The names", body = Findings)),
)]
pub async fn find(kb: Kb, parameters: Parameters<FindParameters>) -> Reply {
    let FindParameters { text, limit } = parameters?.0;
    kb.run(None, move |kb| json(&Findings { found: kb.with_limit(limit).find(&text)? })).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct LabelsRequest {
    /// In full.
    names: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct Labels {
    /// For each name that has one.
    labels: BTreeMap<String, String>,
}

/// Look up the labels of some names
#[utoipa::path(post, path = "/v1/kbs/{kb}/labels", tag = TAG, request_body = LabelsRequest,
    responses((status = 200, description = "Those in the language of Dlog-Labels, or else in English", body = Labels)),
)]
pub async fn labels(kb: Kb, body: SmallBody) -> Reply {
    let LabelsRequest { names } = from_json(body)?;
    kb.run(None, move |kb| json(&Labels { labels: kb.labels(names.iter().map(String::as_str))? })).await
}
