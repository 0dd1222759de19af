//! DIG over HTTP.

use axum::Extension;
use axum::body::Body;
use axum::http::header;
use axum::response::IntoResponse;
use dlog_reasoner::Error;

use super::access::{Grant, Right};
use super::kb::{Kb, Reply, with_completeness};

/// Send a DIG 1.1 or 1.0 request
///
/// `POST /` does the same. DIG's errors are in a 200 reply, since its clients take any other status for a broken server.
#[utoipa::path(post, path = "/dig", tag = "DIG",
    request_body(content = String, content_type = "text/xml", example = "<getIdentifier/>"),
    responses((status = 200, description = "The DIG response", body = String, content_type = "text/xml")),
)]
pub async fn dig(kb: Kb, Extension(grant): Extension<Grant>, body: Body) -> Reply {
    let (document, file) = kb.receive(body).await?;
    // Its clients cannot ask for a version, and ask what they have just told.
    kb.latest()
        .run(None, move |kb| {
            let (reply, _until_read) = (kb.dig(&document), file);
            if let Err(Error::ReadOnly) = reply {
                grant.require(Right::Write)?;
            }
            let reply = reply?;
            let response = ([(header::CONTENT_TYPE, "text/xml; charset=utf-8")], reply.xml).into_response();
            Ok(with_completeness(response, reply.doubts.is_empty(), &reply.doubts))
        })
        .await
}
