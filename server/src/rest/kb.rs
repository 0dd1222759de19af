//! What the handlers share: the knowledge base of a request, and running its work off the async threads.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::body::Body;
use axum::extract::rejection::QueryRejection;
use axum::extract::{FromRequestParts, Path, Query};
use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use dlog_reasoner::{Document, KnowledgeBase, Reasoner};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::TempPath;
use tokio::sync::OwnedSemaphorePermit;

use super::access::{Grant, Right, header_text};
use super::blocking::spawn_blocking;
use super::bodies::{self, Sink, WholeBody};
use super::limits::{Limits, MIB};
use super::problem::Problem;
use super::what_if::WhatIf;
use crate::memory;

pub const JSON: &str = "application/json";
/// Clients refuse a reply whose headers are too long.
const MAX_WARNING_LENGTH: usize = 300;

pub type Reply = Result<Response, Problem>;
/// A handler takes its input so, in order that a failure to read it becomes a [`Problem`].
pub type Parameters<T> = Result<Query<T>, QueryRejection>;
pub type SmallBody = Result<WholeBody, Problem>;

/// The body is JSON, whatever its content type says.
pub fn from_json<T: DeserializeOwned>(body: SmallBody) -> Result<T, Problem> {
    Ok(serde_json::from_slice(&body?)?)
}

/// For formats that have no place to say that an answer may be incomplete, and why.
pub fn with_completeness(mut reply: Response, complete: bool, warnings: &[String]) -> Response {
    reply.headers_mut().insert("dlog-complete", HeaderValue::from_static(if complete { "true" } else { "false" }));
    for warning in warnings {
        let ascii = warning.chars().map(|c| if matches!(c, ' '..='~') { c } else { '?' }).take(MAX_WARNING_LENGTH);
        if let Ok(value) = HeaderValue::try_from(ascii.collect::<String>()) {
            reply.headers_mut().append("dlog-warning", value);
        }
    }
    reply
}

pub fn json(value: &impl Serialize) -> Reply {
    Ok(([(header::CONTENT_TYPE, JSON)], serde_json::to_vec(value).map_err(Problem::internal)?).into_response())
}

pub async fn blocking(work: impl FnOnce() -> Reply + Send + 'static) -> Reply {
    spawn_blocking(Box::new(work)).await.map_err(Problem::internal)?
}

/// The knowledge base in a request's path, or else `default`. Every handler has to reach it through
/// this, which holds the request to its rights and limits. The path may have other names too.
pub struct Kb {
    reasoner: Arc<Reasoner>,
    name: String,
    cancelled: Arc<AtomicBool>,
    what_if: WhatIf,
    grant: Grant,
    limits: Arc<Limits>,
    /// Whether the limits of time and memory apply.
    is_limited: bool,
    min_version: u64,
    is_stated: bool,
    /// That of the labels which texts are to show.
    language: Option<String>,
    _place: OwnedSemaphorePermit,
}

impl FromRequestParts<Arc<Reasoner>> for Kb {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, reasoner: &Arc<Reasoner>) -> Result<Self, Problem> {
        let Path(mut names) = Path::<HashMap<String, String>>::from_request_parts(parts, reasoner).await?;
        let (grant, limits) = (parts.extensions.get::<Grant>().zip(parts.extensions.get::<Arc<Limits>>()))
            .ok_or_else(|| Problem::internal("the route has no guard"))?;
        let min_version = match parts.headers.get("dlog-min-version").map(|value| value.to_str().unwrap_or_default()) {
            None => 0,
            Some("latest") => u64::MAX,
            Some(text) => {
                text.parse().map_err(|_| Problem::bad_request("Dlog-Min-Version is a whole number, or latest"))?
            }
        };
        Ok(Self {
            reasoner: Arc::clone(reasoner),
            name: names.remove("kb").unwrap_or_else(|| "default".into()),
            cancelled: Arc::default(),
            what_if: WhatIf::default(),
            grant: *grant,
            limits: Arc::clone(limits),
            is_limited: true,
            min_version,
            is_stated: false,
            language: header_text(&parts.headers, "dlog-labels").map(|language| language.trim().to_owned()),
            _place: limits.admit()?,
        })
    }
}

impl Kb {
    pub fn supposing(self, what_if: WhatIf) -> Self {
        Self { what_if, ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn stated(self) -> Self {
        Self { is_stated: true, ..self }
    }

    /// Reads from the primary, whatever the request says.
    pub fn latest(self) -> Self {
        Self { min_version: u64::MAX, ..self }
    }

    /// For work that has to take as long as the data is large.
    pub fn unhurried(self) -> Self {
        Self { is_limited: false, ..self }
    }

    /// The document in a body, and the temporary file that has to outlive its use.
    pub async fn receive(&self, body: Body) -> Result<(Document, Option<TempPath>), Problem> {
        bodies::receive(body, self.limits.for_documents()).await
    }

    /// The same for a text that has to be in memory whole, several times over.
    pub async fn receive_in_memory(&self, body: Body) -> Result<(Document, Option<TempPath>), Problem> {
        let mut limits = self.limits.for_documents();
        limits.unzipped_bytes = limits.unzipped_bytes.min(u64::from(self.limits.max_memory) * MIB / 64);
        bodies::receive(body, limits).await
    }

    fn work<T>(
        &self,
        timeout_ms: Option<u64>,
        work: impl FnOnce(KnowledgeBase<'_>) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let timeout =
            timeout_ms.map(Duration::from_millis).into_iter().chain(self.is_limited.then(|| self.limits.time())).min();
        let kb = self.reasoner.kb(&self.name).with_cancellation(Arc::clone(&self.cancelled)).with_timeout(timeout);
        let kb = if self.grant.require(Right::Write).is_ok() { kb } else { kb.read_only() };
        let kb = if self.is_stated { kb.stated() } else { kb };
        let kb = self.language.iter().fold(kb, |kb, language| kb.with_labels(language));
        let kb = self.what_if.apply(kb.with_min_version(self.min_version), self.limits.for_documents());
        let bytes = if self.is_limited { u64::from(self.limits.max_memory) * MIB } else { u64::MAX };
        match memory::within(bytes, &self.cancelled, || work(kb)) {
            (Err(_), true) => {
                let detail =
                    format!("the request needs more than the limit of {} MiB of memory", self.limits.max_memory);
                Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, "memory_limit", detail))
            }
            (outcome, _) => outcome,
        }
    }

    pub async fn run(
        self,
        timeout_ms: Option<u64>,
        work: impl FnOnce(KnowledgeBase<'_>) -> Reply + Send + 'static,
    ) -> Reply {
        let _guard = CancelOnDrop(Arc::clone(&self.cancelled));
        blocking(move || self.work(timeout_ms, work)).await
    }

    /// With a timeout, the reply is held back until it is whole, so that it can still be a 504.
    pub async fn stream(
        self,
        timeout_ms: Option<u64>,
        media_type: &'static str,
        write: impl FnOnce(KnowledgeBase<'_>, &mut Sink) -> dlog_reasoner::Result<()> + Send + 'static,
    ) -> Reply {
        let body = bodies::stream(CancelOnDrop(Arc::clone(&self.cancelled)), move |sink| {
            sink.is_holding = timeout_ms.is_some();
            self.work(timeout_ms, |kb| Ok(write(kb, sink)?))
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
