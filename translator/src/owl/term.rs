//! Individuals and literals.

use serde::{Deserialize, Serialize};

use super::vocabulary::{LANG_STRING, RDF, STRING, XSD};

/// An IRI, or a DIG name, which may be any text.
pub type Name = String;

/// Something a fact is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Term {
    /// A named individual.
    Named(Name),
    /// An individual with no name. The label is unique across documents.
    Blank(String),
    /// A data value.
    Literal(Literal),
}

/// A statement of RDF.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the fields are RDF's terms")]
pub struct Triple {
    pub subject: Term,
    pub predicate: Name,
    pub object: Term,
}

/// A data value, spelled as its document spelled it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Literal {
    /// The lexical form.
    pub value: String,
    /// The datatype's IRI.
    pub datatype: Name,
    /// The language tag, in lower case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
}

impl Literal {
    /// A literal of `datatype`. An `rdf:PlainLiteral` becomes the string that it abbreviates.
    pub fn typed(value: impl Into<String>, datatype: impl Into<Name>) -> Self {
        let (value, datatype) = (value.into(), datatype.into());
        if datatype.strip_prefix(RDF) == Some("PlainLiteral") {
            return match value.rsplit_once('@') {
                Some((text, "")) => Self::string(text),
                Some((text, tag)) if oxrdf::Literal::new_language_tagged_literal("", tag).is_ok() => {
                    Self::tagged(text, tag)
                }
                _ => Self::string(value),
            };
        }
        Self { value, datatype, language: None }
    }

    /// A literal of the XML Schema datatype with this local name.
    pub fn xsd(value: impl Into<String>, datatype: &str) -> Self {
        Self::typed(value, format!("{XSD}{datatype}"))
    }

    /// A plain string.
    pub fn string(value: impl Into<String>) -> Self {
        Self::typed(value, STRING)
    }

    /// Whether it is a string, with or without a language, and so has only one spelling.
    pub fn is_plain(&self) -> bool {
        self.language.is_some() || self.datatype == STRING
    }

    /// A string in a language.
    pub fn tagged(value: impl Into<String>, language: &str) -> Self {
        Self { value: value.into(), datatype: LANG_STRING.into(), language: Some(language.to_ascii_lowercase()) }
    }
}
