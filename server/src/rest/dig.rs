//! DIG over HTTP.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use dlog_reasoner::Reasoner;

use super::bodies;
use super::kb::{CancelOnDrop, Reply, blocking, with_completeness};

/// Send a DIG 1.1 or 1.0 request
///
/// `POST /` does the same. DIG's errors are in a 200 reply, since its clients take any other status for a broken server.
#[utoipa::path(post, path = "/dig", tag = "DIG",
    request_body(content = String, content_type = "text/xml", example = "<getIdentifier/>"),
    responses((status = 200, description = "The DIG response", body = String, content_type = "text/xml")),
)]
pub async fn dig(State(reasoner): State<Arc<Reasoner>>, body: Body) -> Reply {
    let ((document, file), guard) = (bodies::receive(body).await?, CancelOnDrop(Arc::default()));
    let cancelled = Arc::clone(&guard.0);
    blocking(move || {
        let (reply, _until_read) = (reasoner.dig(&document, cancelled), file);
        let response = ([(header::CONTENT_TYPE, "text/xml; charset=utf-8")], reply.xml).into_response();
        Ok(with_completeness(response, reply.doubts.is_empty(), &reply.doubts))
    })
    .await
}
