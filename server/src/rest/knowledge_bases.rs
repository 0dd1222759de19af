//! Making, filling, reading out and dropping knowledge bases.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use dlog_reasoner::{Description, Document, KnowledgeBase, RdfFormat, Reasoner, WriteReport};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::kb::{Kb, Parameters, Reply, SmallBody, blocking, json};
use super::problem::Problem;
use crate::choices::CsvChoices;

const TAG: &str = "Knowledge bases";

#[derive(Serialize, ToSchema)]
struct Listing {
    /// Their names, sorted.
    kbs: Vec<String>,
}

/// List the knowledge bases
#[utoipa::path(get, path = "/v1/kbs", tag = TAG, responses((status = 200, description = "The list", body = Listing)))]
pub async fn list(State(reasoner): State<Arc<Reasoner>>) -> Reply {
    blocking(move || json(&Listing { kbs: reasoner.list()? })).await
}

/// Describe a knowledge base
#[utoipa::path(get, path = "/v1/kbs/{kb}", tag = TAG,
    responses((status = 200, description = "Its size and state", body = Description)),
)]
pub async fn describe(kb: Kb) -> Reply {
    kb.run(None, |kb| json(&kb.describe()?)).await
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// Whether two names are always two individuals. They are in a new knowledge base.
    unique_names: Option<bool>,
    /// Keeps it in this many shards, on Citus. One that is there is moved, all or nothing.
    #[schema(minimum = 1, maximum = 1024)]
    shards: Option<u32>,
}

/// Create an empty knowledge base, or change its settings
#[utoipa::path(put, path = "/v1/kbs/{kb}", tag = TAG, request_body = Option<Settings>, responses(
    (status = 201, description = "It is new", body = Description),
    (status = 200, description = "It was there. A setting that differs has made a new version", body = Description),
))]
pub async fn create(kb: Kb, body: SmallBody) -> Reply {
    let refusal = |error| {
        Problem::bad_request(format!(
            "a knowledge base is created empty; POST documents to its /load. The body is no JSON of settings: {error}"
        ))
    };
    let settings: Settings = match body?.trim_ascii() {
        b"" => Settings::default(),
        json => serde_json::from_slice(json).map_err(refusal)?,
    };
    kb.latest()
        .unhurried()
        .run(None, move |kb| {
            let kb = settings.unique_names.into_iter().fold(kb, KnowledgeBase::with_unique_names);
            let kb = settings.shards.into_iter().fold(kb, KnowledgeBase::with_shards);
            let status = if kb.create()? { StatusCode::CREATED } else { StatusCode::OK };
            Ok((status, json(&kb.describe()?)?).into_response())
        })
        .await
}

/// Drop a knowledge base
#[utoipa::path(delete, path = "/v1/kbs/{kb}", tag = TAG, responses((status = 204, description = "It is gone")))]
pub async fn remove(kb: Kb) -> Reply {
    kb.run(None, |kb| Ok(kb.remove().map(|()| StatusCode::NO_CONTENT.into_response())?)).await
}

/// Add axioms and facts
///
/// All or nothing. The syntax is told from the content, which may be gzipped. A document that contradicts still loads.
#[utoipa::path(post, path = "/v1/kbs/{kb}/load", tag = TAG, params(CsvChoices), request_body(content = String, content_type = "text/plain"),
    responses((status = 200, description = "What changed", body = WriteReport)),
)]
pub async fn load(kb: Kb, csv: Parameters<CsvChoices>, body: Body) -> Reply {
    let csv = csv?.options();
    write(kb, body, move |kb, document| kb.load(&[document.with_csv_options(csv)])).await
}

/// Remove axioms and facts
#[utoipa::path(post, path = "/v1/kbs/{kb}/retract", tag = TAG, params(CsvChoices), request_body(content = String, content_type = "text/plain"),
    responses((status = 200, description = "What changed", body = WriteReport)),
)]
pub async fn retract(kb: Kb, csv: Parameters<CsvChoices>, body: Body) -> Reply {
    let csv = csv?.options();
    write(kb, body, move |kb, document| kb.retract(&[document.with_csv_options(csv)])).await
}

/// Replace the axioms
///
/// The facts stay, and those in the document are added.
#[utoipa::path(put, path = "/v1/kbs/{kb}/tbox", tag = TAG, request_body(content = String, content_type = "text/plain"),
    responses((status = 200, description = "What changed", body = WriteReport)),
)]
pub async fn replace_tbox(kb: Kb, body: Body) -> Reply {
    write(kb, body, |kb, document| kb.replace_tbox(&[document])).await
}

pub async fn write(
    kb: Kb,
    body: Body,
    change: impl FnOnce(&KnowledgeBase<'_>, Document) -> dlog_reasoner::Result<WriteReport> + Send + 'static,
) -> Reply {
    let (document, file) = kb.receive(body).await?;
    kb.unhurried()
        .run(None, move |kb| {
            let _until_read = file;
            json(&change(&kb, document)?)
        })
        .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ExportParameters {
    /// `turtle`, which is the default, or `ntriples`.
    format: Option<String>,
}

/// Read the axioms
#[utoipa::path(get, path = "/v1/kbs/{kb}/tbox", tag = TAG, params(ExportParameters),
    responses((status = 200, description = "RDF", content((String = "text/turtle"), (String = "application/n-triples")))),
)]
pub async fn tbox(kb: Kb, parameters: Parameters<ExportParameters>) -> Reply {
    rdf(kb, parameters?.0, false).await
}

/// Read the axioms and facts
#[utoipa::path(get, path = "/v1/kbs/{kb}/export", tag = TAG, params(ExportParameters),
    responses((status = 200, description = "RDF", content((String = "text/turtle"), (String = "application/n-triples")))),
)]
pub async fn export(kb: Kb, parameters: Parameters<ExportParameters>) -> Reply {
    rdf(kb, parameters?.0, true).await
}

async fn rdf(kb: Kb, parameters: ExportParameters, with_facts: bool) -> Reply {
    let (format, media_type) = match parameters.format.as_deref() {
        None | Some("turtle") => (RdfFormat::Turtle, "text/turtle; charset=utf-8"),
        Some("ntriples") => (RdfFormat::NTriples, "application/n-triples"),
        Some(other) => return Err(Problem::bad_request(format!("the format is turtle or ntriples, not {other:?}"))),
    };
    kb.unhurried()
        .stream(
            None,
            media_type,
            move |kb, sink| if with_facts { kb.export(sink, format) } else { kb.export_tbox(sink, format) },
        )
        .await
}
