//! Refuses the functional and Manchester input that would crash their parsers.

use super::MAX_NESTING;
use super::error::{Fault, Position, cardinality};

const MAX_LABEL_LENGTH: usize = 4096;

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

/// The tokens that make up `text`, with its spaces.
pub(super) fn all_tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || next_token(text).inspect(|token| text = &text[token.len()..]))
}

/// The length of the label in single quotes that `text` starts with. A quote within it has a backslash before it, or more
/// of a word after it.
pub fn quoted_length(text: &str) -> Option<usize> {
    let closing = match text.chars().next()? {
        '\'' => '\'',
        '‘' => '’',
        _ => return None,
    };
    let (mut characters, mut is_escaped) =
        (text.char_indices().skip(1).take_while(|&(place, c)| c != '\n' && place < MAX_LABEL_LENGTH), false);
    let (end, _) = characters.find(|&(place, c)| {
        let ends_word = || {
            text[place + c.len_utf8()..]
                .chars()
                .next()
                .is_none_or(|next| next.is_whitespace() || "(),{}[].".contains(next))
        };
        let closes = c == closing && !is_escaped && ends_word();
        is_escaped = c == '\\' && !is_escaped;
        closes
    })?;
    Some(end + closing.len_utf8())
}

/// The label that a token of [`quoted_length`] stands for.
pub fn unquoted(token: &str) -> String {
    let mut inside = token.chars();
    _ = (inside.next(), inside.next_back());
    let mut label = String::new();
    while let Some(character) = inside.next() {
        label.extend(if character == '\\' { inside.next() } else { Some(character) });
    }
    label
}

/// A string, a quoted label, an IRI, a comment, a word or one other character.
fn next_token(text: &str) -> Option<&str> {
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
        _ if let Some(length) = quoted_length(text) => length,
        first if ends_word(first) => first.len_utf8(),
        _ => text.find(ends_word).unwrap_or(text.len()),
    };
    Some(&text[..length])
}
