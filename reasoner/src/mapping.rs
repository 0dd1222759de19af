//! A mapping, as a knowledge base keeps it.

use dlog_translator::{Document, r2rml};
use serde::{Deserialize, Serialize};

use crate::Result;

/// An R2RML mapping, with the database that it reads. This is part of the stored format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Mapping {
    source: String,
    text: String,
}

impl Mapping {
    /// The name of the store's own database, unless [another is given it](crate::Reasoner::with_source).
    pub const DEFAULT_SOURCE: &str = "default";

    pub(crate) const ASSUMED_CONSISTENT: &str =
        "consistency is assumed, since the mapped tables can change unseen; it is checked on request";

    /// The mapping in a Turtle document, onto the [source](crate::Reasoner::with_source) with this name.
    pub fn new(document: &Document, source: &str) -> Result<Self> {
        let text = document.to_text()?;
        r2rml::parse(document.name(), &text)?;
        Ok(Self { source: source.to_owned(), text })
    }

    /// The name of its source.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Its Turtle, as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }
}
