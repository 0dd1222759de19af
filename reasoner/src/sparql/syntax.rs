//! The text of a request to its algebra.

use dlog_translator::owl::rdf_terms::RELATIVE_BASE;
use dlog_translator::owl::vocabulary::PREFIXES;
use spargebra::{Query, SparqlParser, SparqlSyntaxError, Update};

use crate::note::Note;
use crate::{Error, QueryError, QueryErrorKind, Result};

pub(super) fn query(text: &str, note: &Note) -> Result<Query> {
    let query = parser(text, note)?.parse_query(text.trim_start_matches('\u{feff}')).map_err(located)?;
    if query.dataset().is_some() {
        Err(super::unsupported("FROM, since a knowledge base is one graph"))
    } else {
        Ok(query)
    }
}

pub(super) fn update(text: &str, note: &Note) -> Result<Update> {
    parser(text, note)?.parse_update(text.trim_start_matches('\u{feff}')).map_err(located)
}

/// It knows the standard prefixes, and those that the knowledge base's documents agree on.
fn parser(text: &str, note: &Note) -> Result<SparqlParser> {
    super::size::check(text)?;
    let own = note.agreed_prefixes().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
    let prefixes = PREFIXES.into_iter().chain(own);
    let parser = SparqlParser::new().with_base_iri(RELATIVE_BASE).map_err(|error| Error::Invalid(error.to_string()))?;
    Ok(prefixes
        .fold(parser, |parser, (prefix, namespace)| parser.clone().with_prefix(prefix, namespace).unwrap_or(parser)))
}

fn located(error: SparqlSyntaxError) -> Error {
    let text = error.to_string();
    let parts = text.strip_prefix("error at ").and_then(|rest| {
        let (line, rest) = rest.split_once(':')?;
        let (column, message) = rest.split_once(':')?;
        Some((line.parse().ok()?, column.parse().ok()?, message.trim()))
    });
    let (line, column, message) = parts.unwrap_or((1, 1, &text));
    QueryError { kind: QueryErrorKind::Syntax, line, column, message: message.to_owned() }.into()
}
