//! The routes. Each hands its work to a blocking thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::rejection::{BytesRejection, QueryRejection};
use axum::extract::{FromRequestParts, Path, Query, State};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use dlog_reasoner::{Document, KnowledgeBase, Options, RdfFormat, Reasoner, WriteReport};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::bodies::{self, Sink};
use super::problem::Problem;
use crate::reply::AnswerWriter;

const COMPLETE: header::HeaderName = header::HeaderName::from_static("dlog-complete");
const JSON: &str = "application/json";

type Reply = Result<Response, Problem>;
type Parameters<T> = Result<Query<T>, QueryRejection>;

pub fn router(reasoner: Arc<Reasoner>) -> Router {
    Router::new()
        .route("/", post(dig))
        .route("/dig", post(dig))
        .route("/health", get(async || json(&json!({"status": "ok"}))))
        .route("/ready", get(ready))
        .route("/v1/kbs", get(list))
        .route("/v1/kbs/{kb}", get(describe).put(create).delete(remove))
        .route("/v1/kbs/{kb}/load", post(async |kb, body| write(kb, body, |kb, documents| kb.load(documents)).await))
        .route(
            "/v1/kbs/{kb}/retract",
            post(async |kb, body| write(kb, body, |kb, documents| kb.retract(documents)).await),
        )
        .route(
            "/v1/kbs/{kb}/tbox",
            get(async |kb, parameters| export(kb, parameters, false).await)
                .put(async |kb, body| write(kb, body, |kb, documents| kb.replace_tbox(documents)).await),
        )
        .route("/v1/kbs/{kb}/export", get(async |kb, parameters| export(kb, parameters, true).await))
        .route("/v1/kbs/{kb}/instances", get(instances))
        .route("/v1/kbs/{kb}/query", post(query))
        .route("/v1/kbs/{kb}/explain", post(explain))
        .route("/v1/kbs/{kb}/consistency", get(consistency))
        .route("/v1/kbs/{kb}/hierarchy", get(hierarchy))
        .route("/v1/kbs/{kb}/satisfiable", get(satisfiable))
        .route("/v1/kbs/{kb}/subsumption", get(subsumption))
        .route("/v1/kbs/{kb}/program", get(program))
        .fallback(async |uri: Uri| {
            Problem::new(StatusCode::NOT_FOUND, "route_not_found", format!("there is no route {}", uri.path()))
        })
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            Problem::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "method_not_allowed",
                format!("{} does not take {method}", uri.path()),
            )
        })
        .with_state(reasoner)
}

fn json(value: &impl Serialize) -> Reply {
    Ok(([(header::CONTENT_TYPE, JSON)], serde_json::to_vec(value).map_err(Problem::internal)?).into_response())
}

async fn blocking(work: impl FnOnce() -> Reply + Send + 'static) -> Reply {
    tokio::task::spawn_blocking(work).await.map_err(Problem::internal)?
}

/// The knowledge base in a request's path.
struct Kb {
    reasoner: Arc<Reasoner>,
    name: String,
    cancelled: Arc<AtomicBool>,
}

impl FromRequestParts<Arc<Reasoner>> for Kb {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, reasoner: &Arc<Reasoner>) -> Result<Self, Problem> {
        let Path(name) = Path::from_request_parts(parts, reasoner).await?;
        Ok(Self { reasoner: Arc::clone(reasoner), name, cancelled: Arc::default() })
    }
}

impl Kb {
    fn open(&self, timeout_ms: Option<u64>) -> KnowledgeBase<'_> {
        let kb = self.reasoner.kb(&self.name).with_cancellation(Arc::clone(&self.cancelled));
        kb.with_timeout(timeout_ms.map(Duration::from_millis))
    }

    async fn run(
        self,
        timeout_ms: Option<u64>,
        work: impl FnOnce(KnowledgeBase<'_>) -> Reply + Send + 'static,
    ) -> Reply {
        let _guard = CancelOnDrop(Arc::clone(&self.cancelled));
        blocking(move || work(self.open(timeout_ms))).await
    }

    /// With a timeout, the reply is held back until it is whole, so that it can still be a 504.
    async fn stream(
        self,
        timeout_ms: Option<u64>,
        media_type: &'static str,
        write: impl FnOnce(KnowledgeBase<'_>, &mut Sink) -> dlog_reasoner::Result<()> + Send + 'static,
    ) -> Reply {
        let body = bodies::stream(CancelOnDrop(Arc::clone(&self.cancelled)), move |sink| {
            sink.is_holding = timeout_ms.is_some();
            write(self.open(timeout_ms), sink)
        });
        Ok(([(header::CONTENT_TYPE, media_type)], body.await?).into_response())
    }
}

/// Stops a request's work when it is dropped, as happens when the client goes away.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

async fn ready(State(reasoner): State<Arc<Reasoner>>) -> Reply {
    blocking(move || {
        reasoner.ping().map_err(|error| Problem::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", error))?;
        json(&json!({"status": "ready"}))
    })
    .await
}

/// DIG's clients take any status but 200 for a broken server.
async fn dig(State(reasoner): State<Arc<Reasoner>>, body: Body) -> Reply {
    let ((document, file), guard) = (bodies::receive(body).await?, CancelOnDrop(Arc::default()));
    let cancelled = Arc::clone(&guard.0);
    blocking(move || {
        let (reply, _until_read) = (reasoner.dig(&document, cancelled), file);
        let complete = if reply.doubts.is_empty() { "true" } else { "false" };
        Ok(([(header::CONTENT_TYPE, "text/xml; charset=utf-8"), (COMPLETE, complete)], reply.xml).into_response())
    })
    .await
}

async fn list(State(reasoner): State<Arc<Reasoner>>) -> Reply {
    blocking(move || json(&json!({"kbs": reasoner.list()?}))).await
}

async fn describe(kb: Kb) -> Reply {
    kb.run(None, |kb| json(&kb.describe()?)).await
}

async fn create(kb: Kb, body: Result<Bytes, BytesRejection>) -> Reply {
    if !matches!(body?.trim_ascii(), b"" | b"{}") {
        return Err(Problem::bad_request("a knowledge base is created empty; POST documents to its /load"));
    }
    kb.run(None, |kb| {
        let status = if kb.create()? { StatusCode::CREATED } else { StatusCode::OK };
        Ok((status, json(&kb.describe()?)?).into_response())
    })
    .await
}

async fn remove(kb: Kb) -> Reply {
    kb.run(None, |kb| Ok(kb.remove().map(|()| StatusCode::NO_CONTENT.into_response())?)).await
}

async fn write(
    kb: Kb,
    body: Body,
    change: fn(&KnowledgeBase<'_>, &[Document]) -> dlog_reasoner::Result<WriteReport>,
) -> Reply {
    let (document, file) = bodies::receive(body).await?;
    kb.run(None, move |kb| {
        let _until_read = file;
        json(&change(&kb, &[document])?)
    })
    .await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ExportParameters {
    format: Option<String>,
}

async fn export(kb: Kb, parameters: Parameters<ExportParameters>, with_facts: bool) -> Reply {
    let (format, media_type) = match parameters?.format.as_deref() {
        None | Some("turtle") => (RdfFormat::Turtle, "text/turtle; charset=utf-8"),
        Some("ntriples") => (RdfFormat::NTriples, "application/n-triples"),
        Some(other) => return Err(Problem::bad_request(format!("the format is turtle or ntriples, not {other:?}"))),
    };
    kb.stream(
        None,
        media_type,
        move |kb, sink| if with_facts { kb.export(sink, format) } else { kb.export_tbox(sink, format) },
    )
    .await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct InstancesParameters {
    class: String,
    individual: Option<String>,
    limit: Option<usize>,
    timeout_ms: Option<u64>,
}

async fn instances(kb: Kb, parameters: Parameters<InstancesParameters>) -> Reply {
    let InstancesParameters { class, individual, limit, timeout_ms } = parameters?.0;
    kb.stream(timeout_ms, JSON, move |kb, sink| {
        let (kb, mut reply) = (kb.with_limit(limit), AnswerWriter::new(sink));
        let answer = kb.stream_instances(&class, individual.as_deref(), |variables, row| reply.row(variables, &row))?;
        Ok(reply.finish(&answer)?)
    })
    .await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct QueryRequest {
    query: String,
    limit: Option<usize>,
    timeout_ms: Option<u64>,
    options: Option<Options>,
    assume: Option<Vec<IgnoredAny>>,
    without: Option<Vec<IgnoredAny>>,
}

impl QueryRequest {
    /// The body is JSON, whatever its content type says.
    fn parse(body: Result<Bytes, BytesRejection>) -> Result<Self, Problem> {
        let request: Self = serde_json::from_slice(&body?)?;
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

async fn query(kb: Kb, body: Result<Bytes, BytesRejection>) -> Reply {
    let QueryRequest { query, limit, timeout_ms, options, .. } = QueryRequest::parse(body)?;
    kb.stream(timeout_ms, JSON, move |kb, sink| {
        let (kb, mut reply) = (kb.with_options(options.unwrap_or_default()).with_limit(limit), AnswerWriter::new(sink));
        let answer = kb.stream_query(&query, |variables, row| reply.row(variables, &row))?;
        Ok(reply.finish(&answer)?)
    })
    .await
}

async fn explain(kb: Kb, body: Result<Bytes, BytesRejection>) -> Reply {
    let QueryRequest { query, timeout_ms, .. } = QueryRequest::parse(body)?;
    kb.run(timeout_ms, move |kb| json(&kb.explain(&query)?)).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TimeoutParameter {
    timeout_ms: Option<u64>,
}

async fn consistency(kb: Kb, parameters: Parameters<TimeoutParameter>) -> Reply {
    kb.run(parameters?.timeout_ms, |kb| json(&kb.consistency()?)).await
}

async fn hierarchy(kb: Kb, parameters: Parameters<TimeoutParameter>) -> Reply {
    kb.run(parameters?.timeout_ms, |kb| json(&kb.hierarchy()?)).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SatisfiableParameters {
    class: String,
    timeout_ms: Option<u64>,
}

async fn satisfiable(kb: Kb, parameters: Parameters<SatisfiableParameters>) -> Reply {
    let SatisfiableParameters { class, timeout_ms } = parameters?.0;
    kb.run(timeout_ms, move |kb| json(&kb.is_satisfiable(&class)?)).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SubsumptionParameters {
    sub: String,
    #[serde(rename = "super")]
    sup: String,
    timeout_ms: Option<u64>,
}

async fn subsumption(kb: Kb, parameters: Parameters<SubsumptionParameters>) -> Reply {
    let SubsumptionParameters { sub, sup, timeout_ms } = parameters?.0;
    kb.run(timeout_ms, move |kb| json(&kb.is_subclass(&sub, &sup)?)).await
}

async fn program(kb: Kb) -> Reply {
    kb.run(None, |kb| Ok(kb.program()?.into_response())).await
}
