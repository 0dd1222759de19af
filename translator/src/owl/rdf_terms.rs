//! Terms as RDF has them. A name that is no IRI, such as a DIG name, is one relative to a base of our own.

use oxrdf::{BlankNode, NamedNode};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Literal, Name, Term};

/// The base of a document that states none. It is cut off again, so a relative IRI stays as
/// written wherever the file is.
pub const RELATIVE_BASE: &str = "x-dlog-relative:/";
pub(crate) const ESCAPED_IN_RELATIVE_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

/// The name that an IRI stands for.
pub fn name(iri: String) -> Name {
    match iri.strip_prefix(RELATIVE_BASE) {
        Some(relative) => percent_decode_str(relative).decode_utf8().map_or_else(|_| relative.to_owned(), Name::from),
        None => iri,
    }
}

/// Whether an IRI is absolute and has no character that Turtle forbids. Checking it in full would
/// take longer than all the rest of a load.
pub(crate) fn is_plain(iri: &str) -> bool {
    let is_forbidden =
        |byte: u8| (byte <= b' ') | matches!(byte, b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`' | b'\\');
    // A fold has no early exit, which lets it be vectorised.
    iri.bytes().find(|byte| !byte.is_ascii_alphabetic()) == Some(b':')
        && !iri.starts_with(':')
        && !iri.bytes().fold(false, |found, byte| found | is_forbidden(byte))
}

fn iri(name: &str) -> NamedNode {
    NamedNode::new_unchecked(if is_plain(name) || oxiri::Iri::parse(name).is_ok() {
        name.to_owned()
    } else {
        format!("{RELATIVE_BASE}{}", utf8_percent_encode(name, ESCAPED_IN_RELATIVE_NAMES))
    })
}

/// A blank node keeps its label.
impl From<oxrdf::Term> for Term {
    fn from(term: oxrdf::Term) -> Self {
        match term {
            oxrdf::Term::NamedNode(node) => Self::Named(name(node.into_string())),
            oxrdf::Term::BlankNode(node) => Self::Blank(node.into_string()),
            oxrdf::Term::Literal(literal) => Self::Literal(match literal.destruct() {
                (value, _, Some(language)) => Literal::tagged(value, &language),
                (value, Some(datatype), _) => Literal::typed(value, name(datatype.into_string())),
                (value, None, None) => Literal::string(value),
            }),
        }
    }
}

impl From<&Term> for oxrdf::Term {
    fn from(term: &Term) -> Self {
        match term {
            Term::Named(name) => iri(name).into(),
            Term::Blank(label) => BlankNode::new_unchecked(label).into(),
            Term::Literal(Literal { value, language: Some(tag), .. }) => {
                oxrdf::Literal::new_language_tagged_literal_unchecked(value, tag).into()
            }
            Term::Literal(Literal { value, datatype, .. }) => {
                oxrdf::Literal::new_typed_literal(value, iri(datatype)).into()
            }
        }
    }
}
