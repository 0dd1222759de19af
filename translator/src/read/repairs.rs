//! Valid input that horned-owl misreads, rewritten so that it does not. Every line stays where it was.

use oxiri::Iri;
use quick_xml::events::Event;

use super::error::{Fault, Position};
use super::nesting::all_tokens;

use crate::owl::Name;
use crate::owl::rdf_terms;

/// Stands for a second `#` in an IRI while it is parsed.
const SECOND_HASH: &str = "%23x-dlog-hash";

/// The OWL API writes IRIs with two `#` for an ontology without a name, and text from a web page has spaces that
/// do not break. horned-owl refuses both.
pub(super) fn tokens(text: &str) -> String {
    let mut repaired = String::with_capacity(text.len());
    for token in all_tokens(text) {
        match token.split_once('#') {
            Some((start, rest)) if token.starts_with('<') => {
                repaired.extend([start, "#", &rest.replace('#', SECOND_HASH)])
            }
            _ if token.starts_with(|c: char| c.is_whitespace() && !c.is_ascii()) => repaired.push(' '),
            _ => repaired.push_str(token),
        }
    }
    repaired
}

/// The name for an IRI that horned-owl has read.
pub(super) fn original_name(iri: &str) -> Name {
    rdf_terms::name(if iri.contains('%') { iri.replace(SECOND_HASH, "#") } else { iri.to_owned() })
}

/// horned-owl takes an `and` or `or` after a restriction for part of it: for the filler, if there is
/// none, and for more of the filler, if that is a data range. Brackets prevent both. It also lacks
/// `that`, and takes the datatypes that need no prefix for classes.
pub(super) fn manchester(text: &str) -> String {
    // Each word with the space and comments after it.
    let (mut words, mut gaps) = (vec![""], vec![String::new()]);
    for token in all_tokens(text) {
        match gaps.last_mut() {
            Some(gap) if token.starts_with(|c: char| c.is_whitespace() || c == '#') => gap.push_str(token),
            _ => {
                words.push(if token == "that" { "and" } else { token });
                gaps.push(String::new());
            }
        }
    }
    let is_datatype = |word: &str| matches!(word, "integer" | "decimal" | "float" | "string");
    let is_declared = |pair: &&[&str]| is_datatype(pair[1]) && pair[0].ends_with(':') && pair[0] != "Range:";
    let declared: Vec<_> = words.windows(2).filter(is_declared).map(|pair| pair[1]).collect();
    let (mut opened, mut closed) = (vec![0; words.len()], vec![0; words.len()]);
    for property in 1..words.len() {
        let is_inverse = words[property - 1] == "inverse" || words[property] == ")";
        match end_of_restriction(&words, property) {
            Some((end, has_filler)) if !has_filler && is_inverse => gaps[end].insert_str(0, " owl:Thing"),
            Some((end, _)) if !is_inverse => {
                opened[property] += 1;
                closed[end] += 1;
            }
            _ => {}
        }
    }
    let piece = |(place, &word): (usize, &&str)| {
        let prefix = if is_datatype(word) && !declared.contains(&word) { "xsd:" } else { "" };
        [&"(".repeat(opened[place]), prefix, word, &")".repeat(closed[place]), &gaps[place]].concat()
    };
    words.iter().enumerate().map(piece).collect()
}

/// The last word of a restriction on `property`, and whether it has a filler; if `and` or `or` follows.
fn end_of_restriction(words: &[&str], property: usize) -> Option<(usize, bool)> {
    let is_connective = |place: usize| matches!(words.get(place), Some(&("and" | "or")));
    let mut end = match *words.get(property + 1)? {
        "some" | "only" => property + 2,
        "min" | "max" | "exactly" if is_connective(property + 3) => return Some((property + 2, false)),
        "min" | "max" | "exactly" => property + 3,
        _ => return None,
    };
    end += usize::from(*words.get(end)? == "not");
    if words.get(end)?.ends_with([')', ',', ':']) {
        return None;
    }
    end += usize::from(words.get(end + 1) == Some(&"["));
    let mut depth = 0;
    end += words[end..].iter().position(|&word| {
        depth += i32::from(matches!(word, "(" | "[" | "{")) - i32::from(matches!(word, ")" | "]" | "}"));
        depth == 0
    })?;
    is_connective(end + 1).then_some((end, true))
}

/// horned-owl does not resolve relative IRIs against `xml:base`, and gives no line for a malformed attribute.
pub(super) fn owl_xml(text: &str) -> Result<String, Fault> {
    let mut reader = quick_xml::Reader::from_str(text);
    let (mut repaired, mut base, mut is_in_iri) = (String::new(), None, false);
    let resolved = |base: &Option<Iri<String>>, iri: &str| {
        base.as_ref()
            .filter(|_| !iri.split(['/', '#']).next().is_some_and(|scheme| scheme.contains(':')))
            .map(|base| base.resolve_unchecked(iri).into_inner())
    };
    loop {
        let start = reader.buffer_position() as usize;
        let here = |error: quick_xml::Error| Fault::from(error).at(Position::of_offset(text.as_bytes(), start as u64));
        let event = reader.read_event().map_err(here)?;
        let mut piece = text[start..reader.buffer_position() as usize].to_owned();
        match &event {
            Event::Eof => return Ok(repaired),
            Event::Start(tag) | Event::Empty(tag) => {
                let attributes: Vec<_> =
                    tag.attributes().collect::<Result<_, _>>().map_err(|error| here(error.into()))?;
                let attribute = |name: &str| {
                    attributes
                        .iter()
                        .find(|attribute| attribute.key.0 == name)
                        .map(|attribute| attribute.value.to_string())
                };
                base = base.or_else(|| Iri::parse(attribute("xml:base").or_else(|| attribute("ontologyIRI"))?).ok());
                if let Some(iri) = attribute("IRI")
                    && let Some(whole) = resolved(&base, &iri)
                {
                    for quote in ['"', '\''] {
                        piece =
                            piece.replace(&format!("IRI={quote}{iri}{quote}"), &format!("IRI={quote}{whole}{quote}"));
                    }
                }
            }
            Event::Text(iri) if is_in_iri => {
                piece = resolved(&base, iri.trim()).map_or(piece.clone(), |whole| piece.replacen(iri.trim(), &whole, 1))
            }
            _ => {}
        }
        is_in_iri = matches!(&event, Event::Start(tag) if tag.local_name().into_inner() == "IRI");
        repaired += &piece;
    }
}
