//! The routes. Each handler states its own path and replies, from which `openapi` is made.

use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::http::{Method, StatusCode, Uri};
use axum::middleware::{from_fn_with_state, map_request};
use axum::{Extension, Router};
use dlog_reasoner::Reasoner;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::access::{self, Access};
use super::limits::Limits;
use super::observe::{self, Metrics};
use super::problem::{Problem, no_route};
use super::{
    browse, console, dig, graph_store, insight, knowledge_bases as kbs, mapping, ontology, openapi, origins, probes,
    questions, rules, sparql,
};
use crate::watch::Watch;

pub fn router(reasoner: Arc<Reasoner>, watch: Option<Arc<Watch>>, access: Access, limits: Limits) -> Router {
    let (limits, metrics) = (limits.shared(), Arc::<Metrics>::default());
    let access = Arc::new(access);
    let (router, api) = OpenApiRouter::with_openapi(openapi::outline())
        .routes(routes!(kbs::list))
        .routes(routes!(kbs::describe, kbs::create, kbs::remove))
        .routes(routes!(kbs::load))
        .routes(routes!(kbs::retract))
        .routes(routes!(kbs::tbox, kbs::replace_tbox))
        .routes(routes!(kbs::export))
        .routes(routes!(mapping::mapping, mapping::set_mapping, mapping::drop_mapping))
        .routes(routes!(questions::query))
        .routes(routes!(questions::instances))
        .routes(routes!(sparql::sparql))
        .routes(routes!(graph_store::read, graph_store::add, graph_store::replace, graph_store::clear))
        .routes(routes!(questions::consistency))
        .routes(routes!(questions::hierarchy))
        .routes(routes!(questions::satisfiable))
        .routes(routes!(questions::subsumption))
        .routes(routes!(questions::entails))
        .routes(routes!(ontology::check))
        .routes(routes!(ontology::reason))
        .routes(routes!(ontology::diff))
        .routes(routes!(ontology::files))
        .routes(routes!(browse::entity))
        .routes(routes!(browse::find))
        .routes(routes!(browse::labels))
        .routes(routes!(insight::names))
        .routes(routes!(insight::explain))
        .routes(routes!(insight::why))
        .routes(routes!(insight::program))
        .routes(routes!(insight::sql))
        .routes(routes!(rules::list_rules))
        .routes(routes!(rules::read_rules, rules::store_rules, rules::drop_rules))
        .routes(routes!(rules::ask_rules))
        .routes(routes!(rules::run_rules))
        .routes(routes!(dig::dig))
        .routes(routes!(probes::health))
        .routes(routes!(probes::ready))
        .routes(routes!(observe::metrics))
        .split_for_parts();
    router
        .route("/", axum::routing::get(console::page).post(dig::dig))
        .route("/v1/kbs/{kb}/data/{*graph}", axum::routing::any(async || graph_store::named_graph()))
        .route("/console/{*path}", axum::routing::get(console::file))
        .merge(openapi::pages(api))
        .fallback(async |uri: Uri| no_route(&uri))
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            let detail = format!("{} does not take {method}", uri.path());
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail)
        })
        .layer(from_fn_with_state(Arc::clone(&access), access::guard))
        .layer(from_fn_with_state(access, origins::guard))
        .layer(DefaultBodyLimit::max(limits.max_query as usize * 1024))
        .layer((Extension(limits), Extension(watch), Extension(Arc::clone(&metrics))))
        .layer(from_fn_with_state(metrics, observe::observe))
        .layer(map_request(super::linger::linger))
        .with_state(reasoner)
}
