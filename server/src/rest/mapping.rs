//! The R2RML mapping of a knowledge base.

use axum::Extension;
use axum::body::Body;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use dlog_reasoner::{Error, Mapping, WriteReport};
use serde::Deserialize;
use utoipa::IntoParams;

use super::access::{Grant, Right};
use super::kb::{Kb, Parameters, Reply, json};
use super::problem::Problem;

const TAG: &str = "Knowledge bases";

/// Read the mapping
#[utoipa::path(get, path = "/v1/kbs/{kb}/mapping", tag = TAG,
    responses((status = 200, description = "R2RML, as it was given", body = String, content_type = "text/turtle",
        headers(("Dlog-Source" = String, description = "The name of the database that it reads")))),
)]
pub async fn mapping(kb: Kb) -> Reply {
    kb.run(None, |kb| {
        let missing = || Problem::new(StatusCode::NOT_FOUND, "mapping_not_found", "the knowledge base has no mapping");
        let mapping = kb.mapping()?.ok_or_else(missing)?;
        let headers =
            [(header::CONTENT_TYPE.as_str(), "text/turtle; charset=utf-8"), ("dlog-source", mapping.source())];
        Ok((headers, mapping.text().to_owned()).into_response())
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MappingParameters {
    /// The name of a database that the server was started with. By default, the store's own.
    source: Option<String>,
}

/// Set the mapping
///
/// The rows of existing tables then count as facts. A mapping runs SQL, so this takes the right to administer.
#[utoipa::path(put, path = "/v1/kbs/{kb}/mapping", tag = TAG, params(MappingParameters),
    request_body(content = String, content_type = "text/turtle"),
    responses((status = 200, description = "It fits the tables, and is stored", body = WriteReport)),
)]
pub async fn set_mapping(
    kb: Kb,
    Extension(grant): Extension<Grant>,
    parameters: Parameters<MappingParameters>,
    body: Body,
) -> Reply {
    grant.require(Right::Administer)?;
    let (source, (document, file)) = (parameters?.0.source, kb.receive_in_memory(body).await?);
    kb.run(None, move |kb| {
        let (mapping, _until_read) =
            (Mapping::new(&document, source.as_deref().unwrap_or(Mapping::DEFAULT_SOURCE))?, file);
        match kb.set_mapping(Some(&mapping)) {
            Err(error @ Error::Mapping(_)) => Err(Problem::new(StatusCode::BAD_REQUEST, error.code(), error)),
            report => json(&report?),
        }
    })
    .await
}

/// Drop the mapping
#[utoipa::path(delete, path = "/v1/kbs/{kb}/mapping", tag = TAG,
    responses((status = 200, description = "There is none now. The tables are not touched", body = WriteReport)),
)]
pub async fn drop_mapping(kb: Kb, Extension(grant): Extension<Grant>) -> Reply {
    grant.require(Right::Administer)?;
    kb.run(None, |kb| json(&kb.set_mapping(None)?)).await
}
