//! Valid input that horned-owl misreads, rewritten so that it does not. Every line stays where it was.

use oxiri::Iri;
use quick_xml::events::Event;

use super::error::Fault;
use super::nesting::next_token;

/// After an unqualified cardinality, horned-owl takes `and` for the filler. It also takes the
/// datatypes that need no prefix for classes.
pub(super) fn manchester(text: &str) -> String {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(token) = next_token(rest) {
        tokens.push(token);
        rest = &rest[token.len()..];
    }
    let words: Vec<_> = (0..tokens.len())
        .filter(|&place| !tokens[place].starts_with(|c: char| c.is_whitespace() || c == '#'))
        .collect();
    let is_datatype = |word: &str| matches!(word, "integer" | "decimal" | "float" | "string");
    let classes: Vec<_> = words
        .windows(2)
        .filter(|pair| tokens[pair[0]].ends_with(':') && tokens[pair[0]] != "Range:" && is_datatype(tokens[pair[1]]))
        .map(|pair| tokens[pair[1]])
        .collect();
    let mut insertions = vec![""; tokens.len()];
    for three in words.windows(3) {
        match [tokens[three[0]], tokens[three[1]], tokens[three[2]]] {
            ["min" | "max" | "exactly", _, "and" | "or" | "that"] => insertions[three[2]] = "owl:Thing ",
            [.., word] if is_datatype(word) && !classes.contains(&word) => insertions[three[2]] = "xsd:",
            _ => {}
        }
    }
    insertions
        .into_iter()
        .zip(tokens)
        .flat_map(|(before, token)| [before, if token == "that" { "and " } else { token }])
        .collect()
}

/// horned-owl does not resolve relative IRIs against `xml:base`.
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
        let event = reader.read_event()?;
        let mut piece = text[start..reader.buffer_position() as usize].to_owned();
        match &event {
            Event::Eof => return Ok(repaired),
            Event::Start(tag) | Event::Empty(tag) => {
                let attribute = |name: &str| {
                    tag.attributes()
                        .flatten()
                        .find(|attribute| attribute.key.0 == name)
                        .map(|attribute| attribute.value.into_owned())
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
