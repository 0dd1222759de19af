//! The id, the log line and the metrics of each request.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Instant;

use axum::Extension;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use tracing::Instrument;

use super::kb::Reply;
use super::limits::Limits;
use super::problem::Problem;

const REQUEST_ID: &str = "x-request-id";
const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labels<const N: usize> = [(&'static str, String); N];

pub struct Metrics {
    registry: Registry,
    requests: Family<Labels<3>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    at_work: Gauge,
    memory: Gauge,
}

impl Default for Metrics {
    fn default() -> Self {
        let (registry, requests, at_work, memory) = Default::default();
        let durations =
            Family::new_with_constructor((|| Histogram::new(exponential_buckets(0.001, 3.0, 12))) as fn() -> _);
        let mut this = Self { registry, requests, durations, at_work, memory };
        this.registry.register("dlog_requests", "Requests that got a reply", this.requests.clone());
        this.registry.register("dlog_request_duration_seconds", "Time until a reply starts", this.durations.clone());
        this.registry.register(
            "dlog_requests_at_work",
            "Requests that count towards --max-requests",
            this.at_work.clone(),
        );
        this.registry.register("process_resident_memory_bytes", "Resident memory, on Linux", this.memory.clone());
        this
    }
}

/// Read the metrics
#[utoipa::path(get, path = "/metrics", tag = "Operation",
    responses((status = 200, description = "For Prometheus", body = String, content_type = "application/openmetrics-text")),
)]
pub async fn metrics(Extension(metrics): Extension<Arc<Metrics>>, Extension(limits): Extension<Arc<Limits>>) -> Reply {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes =
        status.split_once("VmRSS:").and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<i64>().ok());
    metrics.memory.set(kibibytes.unwrap_or(0) * 1024);
    metrics.at_work.set(limits.at_work() as i64);
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &metrics.registry).map_err(Problem::internal)?;
    Ok(([(header::CONTENT_TYPE, MEDIA_TYPE)], text).into_response())
}

/// Logs no header, parameter or body, since any of those may hold a secret.
pub async fn observe(State(metrics): State<Arc<Metrics>>, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let is_plain = |id: &&str| {
        (1..=128).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    let id = given.map_or_else(|| format!("{:016x}", RandomState::new().hash_one(started)), str::to_owned);
    // A label takes only so many values, whatever clients send.
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    let method = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"]
        .into_iter()
        .find(|known| request.method() == known)
        .unwrap_or("other");
    let span = tracing::error_span!("request", id, method, path = request.uri().path());
    let mut reply = next.run(request).instrument(span.clone()).await;
    let (status, elapsed) = (reply.status().as_u16(), started.elapsed());
    span.in_scope(
        || tracing::info!(target: "requests", status, elapsed_ms = elapsed.as_micros() as f64 / 1000.0, "replied"),
    );
    metrics.durations.get_or_create(&[("route", route.clone())]).observe(elapsed.as_secs_f64());
    metrics
        .requests
        .get_or_create(&[("route", route), ("method", method.into()), ("status", status.to_string())])
        .inc();
    reply.headers_mut().extend(HeaderValue::try_from(id).map(|id| (header::HeaderName::from_static(REQUEST_ID), id)));
    reply
}
