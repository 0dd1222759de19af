//! What a literal stands for. `dlog-values` has the value spaces.

use dlog_values::{Datatype, Malformed, Spelling, Value};

use super::Literal;

/// What we make of a literal.
#[derive(Clone, Debug)]
pub enum Meaning {
    /// Its value, and the datatype that it was written with.
    Value(Value, Datatype),
    /// Its datatype has no value with this text.
    Malformed(Malformed),
    /// We do not know its datatype.
    Unknown,
}

impl Meaning {
    /// The meaning of `literal`.
    pub fn of(literal: &Literal) -> Self {
        Self::of_parts(&literal.value, &literal.datatype, literal.language.as_deref())
    }

    /// The meaning of a literal with these parts.
    pub fn of_parts(text: &str, datatype: &str, language: Option<&str>) -> Self {
        if let Some(language) = language {
            return Self::Value(Value::tagged(text, language), Datatype::LangString);
        }
        let Some(datatype) = Datatype::named(datatype) else { return Self::Unknown };
        datatype.read(text).map_or_else(Self::Malformed, |value| Self::Value(value, datatype))
    }

    /// The value, if there is one that we know.
    pub fn into_value(self) -> Option<Value> {
        if let Self::Value(value, _) = self { Some(value) } else { None }
    }
}

/// Whether [`Literal::canonical`] tells the values of `datatype` apart.
pub fn is_known_datatype(datatype: &str) -> bool {
    Datatype::named(datatype).is_some()
}

/// A sentence that names `literal`, if it is malformed.
pub fn malformation(literal: &Literal) -> Option<String> {
    const SHOWN: usize = 100;
    let Meaning::Malformed(cause) = Meaning::of(literal) else { return None };
    let start: String = literal.value.chars().take(SHOWN).collect();
    let rest = if start.len() < literal.value.len() { "…" } else { "" };
    Some(format!("the literal {start:?}{rest} {cause}"))
}

impl From<Spelling> for Literal {
    fn from(Spelling { text, datatype, language }: Spelling) -> Self {
        Self { value: text, datatype: datatype.iri().to_owned(), language }
    }
}

impl Literal {
    /// The one spelling that all literals with this value share, if we know the datatype and the
    /// literal is well formed: `"041"^^xsd:int` and `"41.0"^^xsd:decimal` both give `41`.
    pub fn canonical(&self) -> Option<Self> {
        Meaning::of(self).into_value().map(|value| value.spelling().into())
    }

    /// Whether two literals have one value; `None` if we cannot tell.
    pub fn same_value(&self, other: &Self) -> Option<bool> {
        if self == other { Some(true) } else { Some(self.canonical()? == other.canonical()?) }
    }
}
