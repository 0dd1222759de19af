//! The web pages that may call the server.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderName, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use tower::{Layer, ServiceExt};
use tower_http::cors::{AllowOrigin, Any, CorsLayer};

use super::access::{Access, header_text, is_public};
use super::problem::Problem;

/// Refuses a page of another origin, unless it is allowed. CORS alone would only hide the reply from it.
pub async fn guard(State(access): State<Arc<Access>>, request: Request, next: Next) -> Result<Response, Problem> {
    if is_public(request.method(), request.uri().path()) || is_from_own_origin(request.headers()) {
        return Ok(next.run(request).await);
    }
    if !header_text(request.headers(), "origin").is_some_and(|origin| access.allows_origin(origin)) {
        return Err(Problem::new(
            StatusCode::FORBIDDEN,
            "forbidden_origin",
            "a page of another origin may call this server only if --allow-origin names it",
        ));
    }
    let is_preflight = request.method() == Method::OPTIONS;
    let Ok(mut reply) = cors().layer(next).oneshot(request).await;
    if is_preflight {
        *reply.status_mut() = StatusCode::NO_CONTENT;
    }
    Ok(reply)
}

/// A request that no page made counts as such.
fn is_from_own_origin(headers: &HeaderMap) -> bool {
    match (header_text(headers, "sec-fetch-site"), header_text(headers, "origin")) {
        (Some(site), _) => matches!(site, "same-origin" | "none"),
        (None, Some(origin)) => origin.split_once("://").map(|(_, host)| host) == header_text(headers, "host"),
        (None, None) => true,
    }
}

/// For a request whose origin is allowed.
fn cors() -> CorsLayer {
    CorsLayer::new()
        .allow_origin(AllowOrigin::mirror_request())
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
        .allow_headers([
            header::AUTHORIZATION,
            header::CONTENT_TYPE,
            header::CONTENT_ENCODING,
            header::ACCEPT,
            HeaderName::from_static("dlog-labels"),
            HeaderName::from_static("dlog-min-version"),
            HeaderName::from_static("x-request-id"),
        ])
        .expose_headers(Any)
        .vary([header::ORIGIN])
        .max_age(Duration::from_secs(600))
}
