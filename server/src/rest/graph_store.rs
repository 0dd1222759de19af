//! The SPARQL 1.1 Graph Store HTTP Protocol, for the default graph.

use axum::body::Body;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use dlog_reasoner::{Document, RdfFormat, WriteReport};

use super::kb::{Kb, Reply, json};
use super::knowledge_bases::write;
use super::problem::Problem;
use super::sparql::{accepted, no_named_graphs};

const TAG: &str = "Graph Store Protocol";

pub fn named_graph() -> Problem {
    no_named_graphs("a graph other than `?default`")
}

/// Shows that a request is for `?default`.
pub struct DefaultGraph;

impl<S: Sync> FromRequestParts<S> for DefaultGraph {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let parameters: Vec<(String, String)> =
            serde_urlencoded::from_str(parts.uri.query().unwrap_or_default()).map_err(Problem::bad_request)?;
        let has = |wanted: &str| parameters.iter().any(|(name, _)| name == wanted);
        if has("default") && !has("graph") { Ok(Self) } else { Err(named_graph()) }
    }
}

/// Read the stated triples
#[utoipa::path(get, path = "/v1/kbs/{kb}/data", tag = TAG, params(("default" = String, Query, description = "It takes no value")),
    responses((status = 200, description = "RDF, in the format that Accept prefers",
        content((String = "text/turtle"), (String = "application/n-triples")))),
)]
pub async fn read(kb: Kb, _: DefaultGraph, headers: HeaderMap) -> Reply {
    let turtle = (RdfFormat::Turtle, "text/turtle; charset=utf-8");
    let known = |media_type: &String| match media_type.as_str() {
        "text/turtle" | "text/*" | "*/*" | "" => Some(turtle),
        "application/n-triples" | "application/*" => Some((RdfFormat::NTriples, "application/n-triples")),
        _ => None,
    };
    let Some((format, media_type)) = accepted(&headers).iter().find_map(known) else {
        let detail = "the graph can be read as text/turtle or application/n-triples";
        return Err(Problem::new(StatusCode::NOT_ACCEPTABLE, "not_acceptable", detail));
    };
    kb.unhurried().stream(None, media_type, move |kb, sink| kb.export_graph(sink, format)).await
}

/// The documents that are not empty.
fn with_content(documents: &[Document]) -> Vec<Document> {
    documents.iter().filter(|document| document.size() > 0).cloned().collect()
}

/// Add triples
#[utoipa::path(post, path = "/v1/kbs/{kb}/data", tag = TAG, params(("default" = String, Query, description = "It takes no value")),
    request_body(content = String, content_type = "text/turtle"),
    responses((status = 200, description = "What changed", body = WriteReport)),
)]
pub async fn add(kb: Kb, _: DefaultGraph, body: Body) -> Reply {
    write(kb, body, |kb, document| kb.load(&with_content(&[document]))).await
}

/// Replace all triples
#[utoipa::path(put, path = "/v1/kbs/{kb}/data", tag = TAG, params(("default" = String, Query, description = "It takes no value")),
    request_body(content = String, content_type = "text/turtle"),
    responses((status = 200, description = "What changed", body = WriteReport)),
)]
pub async fn replace(kb: Kb, _: DefaultGraph, body: Body) -> Reply {
    write(kb, body, |kb, document| kb.replace(&with_content(&[document]))).await
}

/// Remove all triples
#[utoipa::path(delete, path = "/v1/kbs/{kb}/data", tag = TAG, params(("default" = String, Query, description = "It takes no value")),
    responses((status = 200, description = "What changed", body = WriteReport)),
)]
pub async fn clear(kb: Kb, _: DefaultGraph) -> Reply {
    kb.unhurried().run(None, |kb| json(&kb.replace(&[])?)).await
}
