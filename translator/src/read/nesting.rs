//! Refuses the functional and Manchester input that would crash their parsers.

use super::MAX_NESTING;
use super::error::{Fault, Position, cardinality};

/// Checks the depth of nesting and the size of cardinalities.
pub(super) fn check(text: &str) -> Result<(), Fault> {
    // Manchester nests without brackets too, as in `r some r some C`. `outer` has the depth
    // inside each open bracket, to which the count returns at the end of such a run.
    let (mut depth, mut outer) = (0, Vec::new());
    let mut expects_cardinality = false;
    let mut offset = 0;
    while let Some(token) = next_token(&text[offset..]) {
        let locate = |fault: Fault| fault.at(Position::of_offset(text.as_bytes(), offset as u64));
        match token {
            "(" => {
                depth += usize::from(
                    !text[..offset].ends_with(char::is_whitespace) || outer.last() == Some(&depth) || depth == 0,
                );
                outer.push(depth);
            }
            ")" => {
                outer.pop();
                depth = outer.last().copied().unwrap_or(0);
            }
            "some" | "only" | "not" | "min" | "max" | "exactly" => depth += 1,
            _ if matches!(token, "and" | "or" | "that" | ",") || token.ends_with(':') => {
                depth = outer.last().copied().unwrap_or(0)
            }
            _ if expects_cardinality && token.bytes().all(|byte| byte.is_ascii_digit()) => {
                _ = cardinality(token).map_err(locate)?
            }
            _ => {}
        }
        // Two levels for the brackets of `Ontology(` and of the axiom.
        if depth > MAX_NESTING + 2 {
            return Err(locate(Fault::too_deep()));
        }
        if token != "(" && !token.starts_with(char::is_whitespace) {
            expects_cardinality = matches!(token, "min" | "max" | "exactly") || token.ends_with("Cardinality");
        }
        offset += token.len();
    }
    Ok(())
}

/// A string, an IRI, a comment, a word or one other character.
pub(super) fn next_token(text: &str) -> Option<&str> {
    let ends_word = |c: char| c.is_whitespace() || "(),[]{}\"<#".contains(c);
    let length = match text.chars().next()? {
        '"' => {
            let mut escaped = false;
            let close = text[1..].find(|c| {
                let closes = c == '"' && !escaped;
                escaped = c == '\\' && !escaped;
                closes
            });
            close.map_or(text.len(), |close| close + 2)
        }
        // `<` also compares, in a facet.
        '<' => text.find(|c: char| c == '>' || c.is_whitespace()).unwrap_or(text.len()),
        '#' => text.find('\n').unwrap_or(text.len()),
        first if ends_word(first) => first.len_utf8(),
        _ => text.find(ends_word).unwrap_or(text.len()),
    };
    Some(&text[..length])
}
