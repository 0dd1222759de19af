//! The jobs around an ontology: to check it, to publish it and to see what an edit changes.

use std::sync::Arc;

use axum::Extension;
use axum::body::Body;
use axum::http::header;
use axum::response::IntoResponse;
use clap::ValueEnum;
use dlog_reasoner::{Audit, Comparison};
use serde::Deserialize;
use utoipa::IntoParams;

use super::kb::{Kb, Reply, json, with_completeness};
use super::problem::Problem;
use super::questions::TimeoutParameter;
use super::what_if::{Supposing, WhatIf};
use crate::choices::{Inference, Syntax, inferences};
use crate::watch::{Files, Watch};

const TAG: &str = "Ontology";

/// Check consistency and the classes
///
/// It passes a strict check if the reply has no `problems`.
#[utoipa::path(get, path = "/v1/kbs/{kb}/check", tag = TAG, params(TimeoutParameter, WhatIf),
    responses((status = 200, description = "The verdict, the unsatisfiable classes and the problems", body = Audit)),
)]
pub async fn check(kb: Kb, Supposing(parameters, what_if): Supposing<TimeoutParameter>) -> Reply {
    kb.supposing(what_if).run(parameters.timeout_ms, |kb| json(&kb.audit()?)).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ReasonParameters {
    /// By default `turtle`.
    #[param(inline)]
    format: Option<Syntax>,
    /// Some of `subclasses`, `equivalences`, `types` and `values`, with commas between. By default the first three.
    include: Option<String>,
    /// Leave out what is stated, unless it is among the inferences.
    inferred_only: Option<bool>,
    /// Give up after this long.
    timeout_ms: Option<u64>,
}

/// Read the inferred ontology
#[utoipa::path(get, path = "/v1/kbs/{kb}/reason", tag = TAG, params(ReasonParameters, WhatIf),
    responses((status = 200, description = "One ontology, with the inferences",
        headers(
            ("Dlog-Complete" = bool, description = "Whether no inference may be missing"),
            ("Dlog-Warning" = String, description = "Why not, and what else the user should know"),
        ),
        content((String = "text/turtle"), (String = "application/n-triples"), (String = "application/rdf+xml"), (String = "text/owl-functional")),
    )),
)]
pub async fn reason(kb: Kb, Supposing(parameters, what_if): Supposing<ReasonParameters>) -> Reply {
    let ReasonParameters { format, include, inferred_only, timeout_ms } = parameters;
    let inference = |word: &str| {
        let unknown =
            |_| Problem::bad_request(format!("include has subclasses, equivalences, types or values, not {word:?}"));
        Inference::from_str(word, true).map_err(unknown)
    };
    let chosen = include.iter().flat_map(|words| words.split(',')).map(inference).collect::<Result<Vec<_>, _>>()?;
    let (syntax, wanted) = (format.unwrap_or_default(), inferences(&chosen, inferred_only == Some(true)));
    kb.supposing(what_if)
        .run(timeout_ms, move |kb| {
            let mut document = Vec::new();
            let publication = kb.reason(&mut document, syntax.format(), wanted)?;
            let reply = ([(header::CONTENT_TYPE, syntax.media_type())], document).into_response();
            Ok(with_completeness(reply, publication.complete, &publication.warnings))
        })
        .await
}

/// Compare with an edited document
///
/// The document stands for all of the knowledge base after an edit. Nothing is stored.
#[utoipa::path(post, path = "/v1/kbs/{kb}/diff", tag = TAG, params(TimeoutParameter),
    request_body(content = String, content_type = "text/plain"),
    responses((status = 200, description = "The subsumptions and instances gained and lost", body = Comparison)),
)]
pub async fn diff(kb: Kb, parameters: super::kb::Parameters<TimeoutParameter>, body: Body) -> Reply {
    let (timeout_ms, (document, file)) = (parameters?.timeout_ms, kb.receive(body).await?);
    kb.run(timeout_ms, move |kb| {
        let _until_read = file;
        let edited = kb.clone().with_unique_names(kb.describe()?.unique_names).skimming(&[document])?;
        let mut comparison = kb.compare(&edited)?;
        let on_reading =
            edited.skimmed_warnings()?.into_iter().filter(|warning| !comparison.warnings.contains(warning));
        comparison.warnings.extend(Vec::from_iter(on_reading));
        json(&comparison)
    })
    .await
}

/// See how the files are doing that it follows
#[utoipa::path(get, path = "/v1/kbs/{kb}/files", tag = TAG,
    responses((status = 200, description = "The files of `dlog serve --watch`, and any error in them", body = Files)),
)]
pub async fn files(kb: Kb, Extension(watch): Extension<Option<Arc<Watch>>>) -> Reply {
    json(&watch.filter(|watch| watch.kb == kb.name()).map(|watch| watch.status()).unwrap_or_default())
}
