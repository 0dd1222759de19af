//! The SPARQL 1.1 Protocol.

use std::sync::{Arc, OnceLock};

use axum::Extension;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri, header};
use dlog_reasoner::{Stats, WriteReport};

use super::access::{Grant, Right};
use super::kb::{Kb, Reply, SmallBody, json, with_completeness};
use super::problem::Problem;
use super::service_description;
use super::what_if::WhatIf;
use crate::sparql_results::{ResultWriter, preferences};

const GRAPH_PARAMETERS: [&str; 4] =
    ["default-graph-uri", "named-graph-uri", "using-graph-uri", "using-named-graph-uri"];

pub fn no_named_graphs(form: &str) -> Problem {
    let detail = format!("dlog's SPARQL does not support {form}, since a knowledge base is one graph");
    Problem::new(StatusCode::NOT_IMPLEMENTED, "unsupported", detail)
}

/// The media types that a client takes, the most wanted first.
pub fn accepted(headers: &HeaderMap) -> Vec<String> {
    preferences(
        &Vec::from_iter(headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok())).join(","),
    )
}

/// From the URL and the body. Clients add some of their own, which are passed over.
fn parameters(uri: &Uri, headers: &HeaderMap, body: &[u8]) -> Result<Vec<(String, String)>, Problem> {
    let form =
        |bytes: &[u8]| serde_urlencoded::from_bytes::<Vec<(String, String)>>(bytes).map_err(Problem::bad_request);
    let whole = |name: &str| {
        let text = std::str::from_utf8(body).map_err(|_| Problem::bad_request("the body is not UTF-8"))?;
        Ok::<_, Problem>(vec![(name.to_owned(), text.to_owned())])
    };
    let content_type = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let in_body = match content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
        _ if body.is_empty() => Vec::new(),
        "application/sparql-query" => whole("query")?,
        "application/sparql-update" => whole("update")?,
        _ => form(body)?,
    };
    Ok([form(uri.query().unwrap_or_default().as_bytes())?, in_body].concat())
}

/// Run a SPARQL query or update
///
/// By the SPARQL 1.1 Protocol. An update has to be a POST, and its reply is that of a write. A GET
/// with no query gives the service description.
#[utoipa::path(method(get, post), path = "/v1/kbs/{kb}/sparql", tag = "Queries",
    params(
        ("query" = Option<String>, Query, description = "A query, unless it is in the body"),
        ("infer" = Option<bool>, Query, description = "With false, match just the triples that were stated"),
        ("limit" = Option<usize>, Query, description = "Return at most this many solutions or triples"),
        ("raw" = Option<bool>, Query, description = "Leave CSV cells as they are, though a spreadsheet might run them"),
        ("timeout_ms" = Option<u64>, Query, description = "Give up after this long"),
        WhatIf,
    ),
    request_body(content((String = "application/sparql-query"), (String = "application/sparql-update"), (String = "application/x-www-form-urlencoded"))),
    responses((status = 200, description = "The result, in the format that Accept prefers",
        headers(
            ("Dlog-Complete" = bool, description = "Whether no pattern may have lacked a solution"),
            ("Dlog-Warning" = String, description = "Why not, and what else the user should know"),
            ("Dlog-Truncated" = bool, description = "Whether the limit cut the result"),
            ("Dlog-Stats" = String, description = "elapsed_ms, rows_fetched and statements"),
        ),
        content(
            (Object = "application/sparql-results+json"), (String = "application/sparql-results+xml"), (String = "text/csv"),
            (String = "text/tab-separated-values"), (String = "text/turtle"), (String = "application/n-triples"),
            (String = "application/rdf+xml"), (WriteReport = "application/json"),
        ),
    )),
)]
pub async fn sparql(
    kb: Kb,
    Extension(grant): Extension<Grant>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: SmallBody,
) -> Reply {
    let (mut operations, mut timeout_ms, mut limit, mut is_raw) = (Vec::new(), None, None, false);
    let mut infers = true;
    let mut parameters = parameters(&uri, &headers, &body?)?;
    let kb = kb.supposing(WhatIf::take(&mut parameters));
    for (name, value) in parameters {
        let no_number = |_| Problem::bad_request(format!("{name} is no whole number"));
        match name.as_str() {
            "query" | "update" => operations.push((name == "update", value)),
            "timeout_ms" => timeout_ms = Some(value.parse().map_err(no_number)?),
            "infer" => infers = value.parse().map_err(|_| Problem::bad_request("infer is true or false"))?,
            "raw" => is_raw = value == "true",
            "limit" => limit = Some(value.parse().map_err(no_number)?),
            _ if GRAPH_PARAMETERS.contains(&name.as_str()) && !value.is_empty() => {
                return Err(no_named_graphs(&name));
            }
            _ => {}
        }
    }
    if operations.is_empty() && method != Method::POST {
        return service_description::reply(kb, &uri, &headers, accepted(&headers)).await;
    }
    let kb = if infers { kb } else { kb.stated() };
    let Ok([(is_update, text)]) = <[_; 1]>::try_from(operations) else {
        return Err(Problem::bad_request(
            "give one query or update: as a parameter, or as a body of type application/sparql-query or application/sparql-update",
        ));
    };
    if is_update {
        grant.require(Right::Write)?;
        return match method {
            Method::POST => kb.run(timeout_ms, move |kb| json(&kb.sparql_update(&text)?)).await,
            _ => Err(Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", "an update has to be a POST")),
        };
    }
    let accepted = accepted(&headers);
    let outcome = Arc::new(OnceLock::new());
    let written = Arc::clone(&outcome);
    let reply = kb.stream(timeout_ms, "", move |kb, sink| {
        // Only at the end is it known whether the result is complete, and that goes in a header.
        sink.is_holding = true;
        let mut writer = ResultWriter::new(sink, accepted);
        writer.is_raw = is_raw;
        let answer = kb.with_limit(limit).sparql(&text, |part| writer.write(part))?;
        _ = written.set((writer.finish()?, answer));
        Ok(())
    });
    let mut reply = reply.await?;
    let (media_type, answer) = outcome.get().ok_or_else(|| Problem::internal("the query has no result"))?;
    let Stats { elapsed_ms, rows_fetched, statements, .. } = answer.stats;
    for (name, value) in [
        ("content-type", (*media_type).to_owned()),
        ("dlog-truncated", answer.truncated.to_string()),
        ("dlog-stats", format!("elapsed_ms={elapsed_ms}, rows_fetched={rows_fetched}, statements={statements}")),
    ] {
        reply.headers_mut().insert(name, HeaderValue::try_from(value).map_err(Problem::internal)?);
    }
    Ok(with_completeness(reply, answer.complete, &answer.warnings))
}
