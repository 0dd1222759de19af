//! Says in one sentence why a request does not parse. The parser only lists the characters that could have come next.

use spargebra::SparqlSyntaxError;

use super::size::{name_length, string_length};
use crate::{Error, QueryError, QueryErrorKind};

/// The parser tries a keyword by reading as many characters, and fails after those. With this after a text, it always can.
pub(super) const PADDING: &str = "\n                        ";

struct Token<'a> {
    text: &'a str,
    offset: usize,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut offset) = (Vec::new(), 0);
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        let length = match first {
            '"' | '\'' => string_length(rest.as_bytes()),
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '<' => rest
                .find(|c: char| c == '>' || c.is_whitespace())
                .filter(|&end| rest[end..].starts_with('>'))
                .map_or(1, |end| end + 1),
            '?' | '$' | '@' => 1 + rest[1..].find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len() - 1),
            _ => name_length(rest.as_bytes()),
        };
        let length = rest.ceil_char_boundary(length.max(1));
        if first != '#' && !first.is_ascii_whitespace() {
            tokens.push(Token { text: &rest[..length], offset });
        }
        offset += length;
    }
    tokens
}

/// What is plain from the `tokens` alone, and where. `known` says whether a prefix needs no declaration.
fn plain_fault(tokens: &[Token<'_>], known: impl Fn(&str) -> bool) -> Option<(usize, String)> {
    let (mut open, mut declared, mut last) = (Vec::<&Token<'_>>::new(), Vec::new(), "");
    for token @ &Token { text, offset } in tokens {
        let prefix =
            text.split_once(':').map(|(prefix, _)| prefix).filter(|_| !text.starts_with(['<', '"', '\'', '_']));
        let is_string = text.starts_with(['"', '\'']);
        let cause = match (text, prefix) {
            _ if is_string && (text.len() < 2 || !text.ends_with(&text[..1])) => {
                Some("this string has no closing quote".to_owned())
            }
            _ if text.starts_with(char::is_whitespace) => {
                Some("this is a space that does not break; put a plain one in its place".into())
            }
            ("{" | "(" | "[", _) => {
                open.push(token);
                None
            }
            ("}" | ")" | "]", _) => match open.pop() {
                Some(opening) if ["{}", "()", "[]"].contains(&[opening.text, text].concat().as_str()) => None,
                Some(opening) => return Some((opening.offset, format!("this {} is not closed", opening.text))),
                None => Some(format!("this {text} closes nothing")),
            },
            (_, Some(prefix)) if last.eq_ignore_ascii_case("prefix") => {
                declared.push(prefix);
                None
            }
            (_, Some(prefix)) if !declared.contains(&prefix) && !known(prefix) => {
                Some(format!("the prefix {prefix}: is not declared; start with PREFIX {prefix}: <…>"))
            }
            _ => None,
        };
        if let Some(cause) = cause {
            return Some((offset, cause));
        }
        last = text;
    }
    open.pop().map(|opening| (opening.offset, format!("this {} is not closed", opening.text)))
}

/// `error` is that of `text` with its [`PADDING`].
pub(super) fn sentence(error: &SparqlSyntaxError, text: &str, is_update: bool, known: impl Fn(&str) -> bool) -> Error {
    let (tokens, raw) = (tokens(text), error.to_string());
    let closing_semicolon = tokens.last().filter(|last| last.text == ";" && !is_update);
    let closing_semicolon = closing_semicolon.map(|last| (last.offset, "a query has no ; at its end".to_owned()));
    let (offset, cause) = plain_fault(&tokens, known).or(closing_semicolon).unwrap_or_else(|| {
        let Some((offset, expected)) = place(&raw, &[text, PADDING].concat()) else { return (0, raw.clone()) };
        let expected =
            Vec::from_iter(expected.trim_start_matches("expected ").trim_start_matches("one of ").split(", "));
        let is_keyword =
            |item: &&&str| item.len() > 1 && item.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_');
        let offset =
            offset.saturating_sub(expected.iter().filter(is_keyword).map(|keyword| keyword.len()).min().unwrap_or(0));
        let found = tokens.iter().find(|token| token.offset + token.text.len() > offset);
        let is_sentence = |item: &&&str| item.starts_with(char::is_alphabetic) && item.contains(' ');
        match (expected.iter().find(is_sentence), found) {
            (Some(cause), _) => (found.or(tokens.last()).map_or(0, |token| token.offset), (*cause).to_owned()),
            (None, Some(found)) => (found.offset, unexpected(found, is_update)),
            (None, None) => (text.trim_end().len(), "the request ends too early".to_owned()),
        }
    });
    QueryError::at(QueryErrorKind::Syntax, text, offset, cause).into()
}

/// The offset in `text` that a `raw` message is about, and the rest of the message.
fn place<'a>(raw: &'a str, text: &str) -> Option<(usize, &'a str)> {
    let (line, rest) = raw.strip_prefix("error at ")?.split_once(':')?;
    let (column, rest) = rest.split_once(':')?;
    let start: usize = text.split_inclusive('\n').take(line.parse::<usize>().ok()?.checked_sub(1)?).map(str::len).sum();
    let within: usize =
        text[start..].chars().take(column.parse::<usize>().ok()?.checked_sub(1)?).map(char::len_utf8).sum();
    Some((start + within, rest.trim()))
}

fn unexpected(found: &Token<'_>, is_update: bool) -> String {
    let is_one_of = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(found.text));
    match found.text {
        _ if !is_update && is_one_of(&["INSERT", "DELETE", "CLEAR", "DROP"]) => {
            "this is an update, where a query is expected".into()
        }
        _ if is_update && is_one_of(&["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"]) => {
            "this is a query, where an update is expected".into()
        }
        text => format!("SPARQL allows no {text:.40} here, or not what follows it"),
    }
}
