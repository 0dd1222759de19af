//! Whether the server can serve.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use dlog_reasoner::Reasoner;
use serde::Serialize;
use utoipa::ToSchema;

use super::kb::{Reply, blocking, json};
use super::problem::Problem;

#[derive(Serialize, ToSchema)]
struct Status {
    status: &'static str,
}

/// Check that the process is up
#[utoipa::path(get, path = "/health", tag = "Operation", responses((status = 200, description = "It is", body = Status)))]
pub async fn health() -> Reply {
    json(&Status { status: "ok" })
}

/// Check that the store can be reached
#[utoipa::path(get, path = "/ready", tag = "Operation", responses((status = 200, description = "It can", body = Status)))]
pub async fn ready(State(reasoner): State<Arc<Reasoner>>) -> Reply {
    blocking(move || {
        reasoner.ping().map_err(|error| Problem::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", error))?;
        json(&Status { status: "ready" })
    })
    .await
}
