//! The text of a request to its algebra.

use dlog_translator::owl::rdf_terms::RELATIVE_BASE;
use dlog_translator::owl::vocabulary::PREFIXES;
use spargebra::{Query, SparqlParser, SparqlSyntaxError, Update};

use crate::data::Note;
use crate::{Error, QueryError, QueryErrorKind, Result};

/// The parser and the evaluator recurse on brackets, and on chains of operators and groups.
const MAX_DEPTH: usize = 100;
const MAX_OPERATORS: usize = 2000;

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
    check_size(text)?;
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

fn check_size(text: &str) -> Result<()> {
    let (mut rest, mut depth, mut operators, mut after_name) = (text.as_bytes(), 0_usize, 0, false);
    while let [first, after @ ..] = rest {
        let mut length = 1;
        match first {
            b'"' | b'\'' => length = string_length(rest),
            b'#' => length += after.iter().take_while(|byte| !b"\r\n".contains(byte)).count(),
            b'\\' => length = 2,
            // With a bracket in it, this might be a comparison. So only what comes before that is passed over.
            b'<' => {
                length +=
                    after.iter().take(2000).take_while(|&byte| *byte > b' ' && !b"<>\"{}()[]".contains(byte)).count()
            }
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        // A bracket after a word opens a call, a filter or a binding, and not a row of values.
        operators += usize::from(b"{|&+-*/!".contains(first) || *first == b'(' && after_name);
        after_name =
            first.is_ascii_alphabetic() || after_name && (first.is_ascii_whitespace() || first.is_ascii_digit());
        if depth > MAX_DEPTH || operators > MAX_OPERATORS {
            let limits =
                format!("a SPARQL request may nest {MAX_DEPTH} deep, and have {MAX_OPERATORS} operators and groups");
            return Err(Error::Invalid(limits));
        }
        rest = rest.get(length..).unwrap_or_default();
    }
    Ok(())
}

/// The length of the string at the start of `text`, with its quotes.
fn string_length(text: &[u8]) -> usize {
    let quote = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut end = quote.len();
    while end < text.len() && !text[end..].starts_with(quote) {
        end += if text[end] == b'\\' { 2 } else { 1 };
    }
    end + quote.len()
}
