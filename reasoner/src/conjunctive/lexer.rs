//! The tokens of a query.

use dlog_translator::{quoted_length, unquoted};

use crate::{QueryError, QueryErrorKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A bare or prefixed name, a keyword, a number or a variable.
    Word(String),
    /// `<…>`, taken as it is.
    Iri(String),
    /// `'…'`, with its escapes undone.
    Label(String),
    /// `"…"`, with its escapes undone.
    Text(String),
    Symbol(&'static str),
    End,
}

const SYMBOLS: [&str; 13] = [":-", "^^", "(", ")", ",", "{", "}", "[", "]", "<=", ">=", "<", ">"];

/// The tokens with their offsets. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, usize)>, QueryError> {
    let (mut tokens, mut rest, mut in_facets) = (Vec::new(), text.trim_start_matches('\u{feff}').trim_start(), false);
    while !rest.is_empty() {
        let offset = text.len() - rest.len();
        let fail = |message: &str| QueryError::at(QueryErrorKind::Syntax, text, offset, message);
        let (token, length) = match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            // Among facets, `<` compares, unless it opens the datatype of a literal.
            Some("<" | "<=") if !in_facets || matches!(tokens.last(), Some((Token::Symbol("^^"), _))) => {
                let end = rest.find('>').ok_or_else(|| fail("this < has no closing >"))?;
                (Token::Iri(rest[1..end].to_owned()), end + 1)
            }
            Some(symbol) => {
                in_facets = symbol == "[" || in_facets && symbol != "]";
                (Token::Symbol(symbol), symbol.len())
            }
            None if let Some(length) = quoted_length(rest) => (Token::Label(unquoted(&rest[..length])), length),
            None if rest.starts_with('"') => string(rest).map_err(fail)?,
            None => {
                let mut ends = rest.char_indices().skip(1).filter(|&(place, c)| {
                    c.is_whitespace()
                        || "(),{}[]<>\"".contains(c)
                        || rest[place..].starts_with(":-") && rest[place + 2..].starts_with(char::is_whitespace)
                });
                let end = ends.next().map_or(rest.len(), |(place, _)| place);
                (Token::Word(rest[..end].to_owned()), end)
            }
        };
        tokens.push((token, offset));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len()));
    Ok(tokens)
}

/// A string has the escapes of JSON.
fn string(text: &str) -> Result<(Token, usize), &'static str> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    match strings.next() {
        Some(Ok(value)) => Ok((Token::Text(value), strings.byte_offset())),
        Some(Err(error)) if !error.is_eof() => Err("this string has a bad escape or a raw control character"),
        _ => Err("this string has no closing quote"),
    }
}
