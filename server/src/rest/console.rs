//! The console's files, which are part of the binary.

use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};

use super::kb::Reply;
use super::problem::no_route;

/// Nothing runs or loads but our own files, whatever a name or a literal holds.
const POLICY: &str = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

macro_rules! files {
    ($($folder:expr => $($name:literal),*;)*) => {
        &[$($(($name, include_str!(concat!("../../", $folder, "/", $name))),)*)*]
    };
}

const FILES: &[(&str, &str)] = files! {
    "console" => "console.css", "icon.svg", "address.js", "api.js", "asking.js", "dom.js", "download.js", "drawing.js", "editor.js",
        "entity.js", "examples.js", "hierarchy.js", "history.js", "jobs.js", "loading.js", "main.js", "names.js", "neighbours.js", "program.js",
        "proof.js", "results.js", "what-if.js";
    env!("DLOG_ONTOLOGIES") => "alcoholic.dig", "happy.ofn", "iocaste.ofn", "university.ttl";
};

fn served(name: &str, text: &'static str) -> Response {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-cache"),
    ];
    (headers, text).into_response()
}

pub async fn page() -> Response {
    served("index.html", include_str!("../../console/index.html"))
}

pub async fn file(uri: Uri) -> Reply {
    let found = FILES.iter().find(|(name, _)| uri.path().strip_prefix("/console/") == Some(name));
    found.map(|(name, text)| served(name, text)).ok_or_else(|| no_route(&uri))
}
