//! What a SPARQL endpoint says of itself, after "SPARQL 1.1 Service Description".

use axum::http::{HeaderMap, Uri, header};
use axum::response::IntoResponse;
use dlog_reasoner::{SparqlPart, Term};
use oxrdf::vocab::rdf;

use super::access::header_text;
use super::kb::{Kb, Reply};
use super::problem::Problem;
use crate::sparql_results::ResultWriter;

const SD: &str = "http://www.w3.org/ns/sparql-service-description#";
const RESULT_FORMATS: [&str; 7] = [
    "SPARQL_Results_JSON",
    "SPARQL_Results_XML",
    "SPARQL_Results_CSV",
    "SPARQL_Results_TSV",
    "Turtle",
    "N-Triples",
    "RDF_XML",
];

pub async fn reply(kb: Kb, uri: &Uri, headers: &HeaderMap, accepted: Vec<String>) -> Reply {
    let scheme = header_text(headers, "x-forwarded-proto").filter(|&scheme| scheme == "https").unwrap_or("http");
    let endpoint = format!("{scheme}://{}{}", header_text(headers, "host").unwrap_or("localhost"), uri.path());
    kb.run(None, move |kb| {
        // One that is missing has no endpoint.
        kb.stored_rules()?;
        let mut body = Vec::new();
        let mut writer = ResultWriter::new(&mut body, accepted);
        let mut write = |part| writer.write(part).map_err(Problem::internal);
        let triples = triples(endpoint);
        write(SparqlPart::Graph)?;
        triples.iter().try_for_each(|triple| write(SparqlPart::Triple(triple)))?;
        let media_type = writer.finish().map_err(Problem::internal)?;
        Ok(([(header::CONTENT_TYPE, media_type)], body).into_response())
    })
    .await
}

fn triples(endpoint: String) -> Vec<[Term; 3]> {
    let sd = |local: &str| Term::Named(format!("{SD}{local}"));
    let has_type = || Term::Named(rdf::TYPE.as_str().into());
    let [service, dataset, graph] = ["service", "dataset", "graph"].map(|label| Term::Blank(label.into()));
    let mut about_service = vec![
        (has_type(), sd("Service")),
        (sd("endpoint"), Term::Named(endpoint)),
        (sd("supportedLanguage"), sd("SPARQL11Query")),
        (sd("supportedLanguage"), sd("SPARQL11Update")),
        (sd("defaultEntailmentRegime"), Term::Named("http://www.w3.org/ns/entailment/OWL-Direct".into())),
        (sd("defaultDataset"), dataset.clone()),
    ];
    let format = |name| (sd("resultFormat"), Term::Named(format!("http://www.w3.org/ns/formats/{name}")));
    about_service.extend(RESULT_FORMATS.map(format));
    let about_service = about_service.into_iter().map(|(predicate, object)| [service.clone(), predicate, object]);
    let others = [
        [dataset.clone(), has_type(), sd("Dataset")],
        [dataset, sd("defaultGraph"), graph.clone()],
        [graph, has_type(), sd("Graph")],
    ];
    about_service.chain(others).collect()
}
