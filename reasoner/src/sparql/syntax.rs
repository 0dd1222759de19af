//! The text of a request to its algebra.

use dlog_translator::owl::rdf_terms::RELATIVE_BASE;
use dlog_translator::owl::vocabulary::PREFIXES;
use spargebra::{Query, SparqlParser, SparqlSyntaxError, Update};

use super::faults::{PADDING, sentence};
use crate::note::Note;
use crate::{Error, Result};

pub(super) fn query(text: &str, note: &Note) -> Result<Query> {
    let query = parsed(text, note, false, SparqlParser::parse_query)?;
    if query.dataset().is_some() {
        Err(super::unsupported("FROM, since a knowledge base is one graph"))
    } else {
        Ok(query)
    }
}

pub(super) fn update(text: &str, note: &Note) -> Result<Update> {
    parsed(text, note, true, SparqlParser::parse_update)
}

/// The parser knows the standard prefixes, and those that the knowledge base's documents agree on.
fn parsed<T>(
    text: &str,
    note: &Note,
    is_update: bool,
    parse: impl Fn(SparqlParser, &str) -> Result<T, SparqlSyntaxError>,
) -> Result<T> {
    super::size::check(text)?;
    let text = text.trim_start_matches('\u{feff}');
    let own = note.agreed_prefixes().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
    let prefixes = Vec::from_iter(PREFIXES.into_iter().chain(own));
    let parser = SparqlParser::new().with_base_iri(RELATIVE_BASE).map_err(|error| Error::Invalid(error.to_string()))?;
    let parser = prefixes
        .iter()
        .fold(parser, |parser, &(prefix, namespace)| parser.clone().with_prefix(prefix, namespace).unwrap_or(parser));
    parse(parser, &[text, PADDING].concat())
        .map_err(|error| sentence(&error, text, is_update, |prefix| prefixes.iter().any(|known| known.0 == prefix)))
}
