//! How answers come about: names, proofs, the program and its SQL.

use std::collections::BTreeMap;

use axum::response::IntoResponse;
use dlog_reasoner::{Explanation, Question, RowExplanation, Vocabulary};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::kb::{Kb, Reply, SmallBody, from_json, json};
use super::questions::QueryRequest;
use super::what_if::WhatIf;
use crate::reply::Cell;

const TAG: &str = "Insight";

/// List the classes, properties and prefixes
#[utoipa::path(get, path = "/v1/kbs/{kb}/names", tag = TAG,
    responses((status = 200, description = "The names that a query can use", body = Vocabulary)),
)]
pub async fn names(kb: Kb) -> Reply {
    kb.run(None, |kb| json(&kb.vocabulary()?)).await
}

/// Explain a fact or an axiom
///
/// The query is an atom such as `Ans(iocaste)`, an axiom such as `Cat SubClassOf Pet`, or a class that is unsatisfiable.
#[utoipa::path(post, path = "/v1/kbs/{kb}/explain", tag = TAG, request_body = QueryRequest,
    responses((status = 200, description = "A proof, down to your axioms and facts", body = Explanation)),
)]
pub async fn explain(kb: Kb, body: SmallBody) -> Reply {
    let QueryRequest { query, timeout_ms, assume, without, .. } = from_json(body)?;
    kb.supposing(WhatIf { assume, without }).run(timeout_ms, move |kb| json(&kb.explain(&query)?)).await
}

/// The language of a query.
#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Language {
    #[default]
    Conjunctive,
    Sparql,
}

impl Language {
    fn question(self, text: &str) -> Question<'_> {
        match self {
            Self::Conjunctive => Question::Conjunctive(text),
            Self::Sparql => Question::Sparql(text),
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WhyRequest {
    query: String,
    #[serde(default)]
    language: Language,
    /// The term of each variable, by its name without the `?`.
    #[serde(default)]
    row: BTreeMap<String, Cell<'static>>,
    /// Give up after this long.
    timeout_ms: Option<u64>,
    /// Documents to read as if they were loaded.
    assume: Option<Vec<String>>,
    /// Documents to read as if they were retracted.
    without: Option<Vec<String>>,
}

/// Explain a row of an answer
#[utoipa::path(post, path = "/v1/kbs/{kb}/why", tag = TAG, request_body = WhyRequest,
    responses((status = 200, description = "A proof of each atom", body = RowExplanation)),
)]
pub async fn why(kb: Kb, body: SmallBody) -> Reply {
    let WhyRequest { query, language, row, timeout_ms, assume, without } = from_json(body)?;
    let row = row.into_iter().map(|(variable, cell)| (variable, cell.into())).collect();
    kb.supposing(WhatIf { assume, without })
        .run(timeout_ms, move |kb| json(&kb.explain_row(language.question(&query), &row)?))
        .await
}

/// Show the DL clauses and the resolution program
#[utoipa::path(get, path = "/v1/kbs/{kb}/program", tag = TAG,
    responses((status = 200, description = "A listing", body = String, content_type = "text/plain")),
)]
pub async fn program(kb: Kb) -> Reply {
    kb.run(None, |kb| Ok(kb.program()?.into_response())).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SqlRequest {
    query: String,
    #[serde(default)]
    language: Language,
    /// Stop after this many rows.
    limit: Option<usize>,
    /// Give up after this long.
    timeout_ms: Option<u64>,
    /// Documents to read as if they were loaded.
    assume: Option<Vec<String>>,
    /// Documents to read as if they were retracted.
    without: Option<Vec<String>>,
}

#[derive(Serialize, ToSchema)]
struct Sql {
    /// The first 50 that differ. Their parameters are arrays of ids.
    statements: Vec<String>,
}

/// Show the SQL of a query
///
/// It runs the query. The embedded store runs no SQL, and gives what PostgreSQL would get.
#[utoipa::path(post, path = "/v1/kbs/{kb}/sql", tag = TAG, request_body = SqlRequest,
    responses((status = 200, description = "The statements that fetched its facts", body = Sql)),
)]
pub async fn sql(kb: Kb, body: SmallBody) -> Reply {
    let SqlRequest { query, language, limit, timeout_ms, assume, without } = from_json(body)?;
    kb.supposing(WhatIf { assume, without })
        .run(timeout_ms, move |kb| json(&Sql { statements: kb.with_limit(limit).sql(language.question(&query))? }))
        .await
}
