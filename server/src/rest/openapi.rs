//! The OpenAPI document and its page.

use utoipa::openapi::path::{ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, OpenApi, Ref, Required, ResponseBuilder};
use utoipa::{OpenApi as _, PartialSchema};
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::problem::{self, Problem};

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "dlog", description = "A description-logic reasoner for OWL 2 ontologies over large data."),
    tags((name = "Knowledge bases"), (name = "Queries"), (name = "Ontology"), (name = "Insight"), (name = "Rules"), (name = "DIG"), (name = "Operation")),
    components(schemas(Problem))
)]
struct Outline;

pub fn outline() -> OpenApi {
    let mut api = Outline::openapi();
    api.info.license = None;
    api
}

/// `/openapi.json` and `/docs`, with what all handlers have in common filled in.
pub fn pages(mut api: OpenApi) -> SwaggerUi {
    let failure = Content::new(Some(Ref::from_schema_name("Problem")));
    let failure = ResponseBuilder::new().description("An error").content(problem::MEDIA_TYPE, failure).build();
    let kb = ParameterBuilder::new().name("kb").parameter_in(ParameterIn::Path).required(Required::True);
    let kb = kb
        .description(Some("The knowledge base"))
        .schema(Some(String::schema()))
        .example(Some("default".into()))
        .build();
    let version = ParameterBuilder::new()
        .name("Dlog-Min-Version")
        .parameter_in(ParameterIn::Header)
        .schema(Some(String::schema()));
    let version =
        version.description(Some("Where reads go to standbys: the least version to read, or `latest`")).build();
    let labels =
        ParameterBuilder::new().name("Dlog-Labels").parameter_in(ParameterIn::Header).schema(Some(String::schema()));
    let labels =
        labels.description(Some("A language such as `en`: proofs and clashes then show names by their labels")).build();
    api.components
        .get_or_insert_default()
        .add_security_scheme("token", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    // A server may have no tokens.
    api.security = Some(vec![SecurityRequirement::new("token", [""; 0]), SecurityRequirement::default()]);
    for (path, item) in &mut api.paths.paths {
        item.parameters =
            path.contains("{kb}").then(|| vec![kb.clone().into(), version.clone().into(), labels.clone().into()]);
        // One handler may serve both. A GET has no body, and no two operations share an id.
        if let (Some(get), Some(post)) = (&mut item.get, &item.post)
            && get.operation_id == post.operation_id
        {
            (get.request_body, get.operation_id) = (None, post.operation_id.as_ref().map(|id| format!("get_{id}")));
        }
        for operation in [&mut item.get, &mut item.put, &mut item.post, &mut item.delete].into_iter().flatten() {
            operation.responses.responses.insert("default".into(), failure.clone().into());
        }
    }
    // By default, the page would send the document to an outside validator.
    SwaggerUi::new("/docs").url("/openapi.json", api).config(Config::default().use_base_layout().validator_url("none"))
}
