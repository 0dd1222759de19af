//! Errors as `application/problem+json` (RFC 9457).

use axum::extract::rejection::{BytesRejection, PathRejection, QueryRejection};
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use dlog_reasoner::{Clash, Error};
use serde::Serialize;
use utoipa::ToSchema;

pub const MEDIA_TYPE: &str = "application/problem+json";

/// An error, as in RFC 9457.
#[derive(Debug, Serialize, ToSchema)]
pub struct Problem {
    status: u16,
    title: &'static str,
    /// Stable, for programs.
    code: &'static str,
    pub detail: String,
    /// From 1, when text is at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<u64>,
    /// When the knowledge base is inconsistent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    clashes: Vec<Clash>,
}

impl Problem {
    pub fn new(status: StatusCode, code: &'static str, detail: impl ToString) -> Self {
        Self {
            status: status.as_u16(),
            title: status.canonical_reason().unwrap_or_default(),
            code,
            detail: detail.to_string(),
            line: None,
            column: None,
            clashes: Vec::new(),
        }
    }

    /// With the place in the text that is at fault.
    pub fn at(self, line: u64, column: u64) -> Self {
        Self { line: Some(line), column: Some(column), ..self }
    }

    pub fn bad_request(detail: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "bad_request", detail)
    }

    pub fn internal(detail: impl ToString) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", detail)
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let (status, position) = match &error {
            Error::Document(error) => (StatusCode::BAD_REQUEST, error.line.zip(error.column)),
            Error::Query(error) => (StatusCode::BAD_REQUEST, Some((error.line, error.column))),
            Error::Invalid(_) => (StatusCode::BAD_REQUEST, None),
            Error::Unsupported(_) => (StatusCode::NOT_IMPLEMENTED, None),
            Error::ReadOnly | Error::Forbidden(_) => (StatusCode::FORBIDDEN, None),
            Error::NotFound(_) => (StatusCode::NOT_FOUND, None),
            Error::Inconsistent(_) => (StatusCode::CONFLICT, None),
            Error::TooHard(_) | Error::Mapping(_) => (StatusCode::UNPROCESSABLE_ENTITY, None),
            Error::Timeout => (StatusCode::GATEWAY_TIMEOUT, None),
            Error::Unavailable(_) => (StatusCode::SERVICE_UNAVAILABLE, None),
            _ => (StatusCode::INTERNAL_SERVER_ERROR, None),
        };
        let (line, column) = position.unzip();
        let problem = Self { line, column, ..Self::new(status, error.code(), &error) };
        if let Error::Inconsistent(clashes) = error { Self { clashes, ..problem } } else { problem }
    }
}

impl From<serde_json::Error> for Problem {
    fn from(error: serde_json::Error) -> Self {
        Self::bad_request(format!("the request is not the JSON expected: {error}"))
            .at(error.line() as u64, error.column() as u64)
    }
}

macro_rules! from_rejections {
    ($($rejection:ty),*) => {$(
        impl From<$rejection> for Problem {
            fn from(rejection: $rejection) -> Self {
                let code = if rejection.status() == StatusCode::PAYLOAD_TOO_LARGE { "too_large" } else { "bad_request" };
                Self::new(rejection.status(), code, rejection.body_text())
            }
        }
    )*};
}
from_rejections!(BytesRejection, PathRejection, QueryRejection);

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        if status == StatusCode::INTERNAL_SERVER_ERROR {
            tracing::error!(detail = self.detail, "a request failed");
        }
        let retry = (status == StatusCode::SERVICE_UNAVAILABLE).then_some([(header::RETRY_AFTER, "1")]);
        (status, retry, [(header::CONTENT_TYPE, MEDIA_TYPE)], axum::Json(self)).into_response()
    }
}

pub fn no_route(uri: &Uri) -> Problem {
    Problem::new(StatusCode::NOT_FOUND, "route_not_found", format!("there is no route {}", uri.path()))
}
