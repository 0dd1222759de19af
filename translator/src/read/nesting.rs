//! Refuses the functional and Manchester input that would crash their parsers.

use super::MAX_NESTING;
use super::error::{Fault, Position, cardinality};

/// Checks the depth of nesting and the size of cardinalities.
pub(super) fn check(text: &str) -> Result<(), Fault> {
    // Manchester nests without brackets too, as in `r some r some C`. At the end of such a run, the count
    // returns to `floor`, the depth inside the open bracket. `outer` has both from before each bracket.
    let (mut depth, mut floor, mut outer, mut annotations) = (0, 0, Vec::new(), Annotations::default());
    let (mut offset, mut last, mut expects_cardinality) = (0, "", false);
    while let Some(token) = next_token(&text[offset..]) {
        let start = offset;
        offset += token.len();
        if token.starts_with(|c: char| c.is_whitespace() || c == '#') {
            continue;
        }
        let locate = |fault: Fault| fault.at(Position::of_offset(text.as_bytes(), start as u64));
        let is_count = is_one_of(token, &["min", "max", "exactly"]);
        let is_restriction = is_count || is_one_of(token, &["some", "only"]);
        // Before a restriction's keyword, `and` would be the name of a property.
        if !is_restriction && (is_one_of(last, &["and", "or", "that", ","]) || last.ends_with(':')) {
            depth = floor;
        }
        match token {
            "(" => {
                outer.push((depth, floor));
                floor = depth.max(floor + 1);
                depth = floor;
            }
            ")" => (depth, floor) = outer.pop().unwrap_or_default(),
            _ if is_restriction || is_one_of(token, &["not"]) => depth += 1,
            _ if expects_cardinality && token.bytes().all(|byte| byte.is_ascii_digit()) => {
                _ = cardinality(token).map_err(locate)?
            }
            _ => {}
        }
        // Two levels for the brackets of `Ontology(` and of the axiom.
        if depth + annotations.depth_at(token, last) > MAX_NESTING + 2 {
            return Err(locate(Fault::too_deep()));
        }
        expects_cardinality = is_count || token.ends_with("Cardinality") || expects_cardinality && token == "(";
        last = token;
    }
    Ok(())
}

fn is_one_of(token: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| token.eq_ignore_ascii_case(keyword))
}

/// In Manchester, an annotation's own come before it: `Annotations: Annotations: p 1 q 2`.
#[derive(Default)]
struct Annotations {
    depth: usize,
    /// Since the last comma or keyword. Each pair after the first ends a level.
    terms: usize,
}

impl Annotations {
    fn depth_at(&mut self, token: &str, last: &str) -> usize {
        if token.get(..12).is_some_and(|start| is_one_of(start, &["annotations:"])) {
            let outer = if self.terms == 0 { self.depth } else { 0 };
            *self = Self { depth: outer + token.matches(':').count(), terms: 0 };
        } else if token == "," {
            self.terms = 0;
        } else if !token.starts_with(['^', '@']) && !last.ends_with('^') {
            self.terms += 1;
            self.depth = self.depth.saturating_sub(usize::from(self.terms > 2 && self.terms % 2 == 1));
        }
        self.depth
    }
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
        '<' => match text[1..].find(|c: char| "<>\"".contains(c) || c.is_whitespace()) {
            Some(end) if text[1..].starts_with(char::is_alphabetic) && text[1 + end..].starts_with('>') => end + 2,
            _ => 1,
        },
        '#' => text.find(['\n', '\r']).unwrap_or(text.len()),
        first if ends_word(first) => first.len_utf8(),
        _ => text.find(ends_word).unwrap_or(text.len()),
    };
    Some(&text[..length])
}
