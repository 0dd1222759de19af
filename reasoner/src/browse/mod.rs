//! Looking around: a page on one name, and a search by label.

mod entity;
mod search;
mod statements;

use std::collections::BTreeMap;

use serde::Serialize;

use crate::GraphFact;

/// What is known of a class, a property or an individual.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Entity {
    /// Its full name.
    pub name: String,
    /// One or more of `class`, `property` and `individual`.
    pub kinds: Vec<&'static str>,
    /// The statements about it. No section is empty.
    pub sections: Vec<Section>,
    /// Its nearest neighbours, for drawing.
    pub graph: Vec<GraphFact>,
    /// The labels of the names in all that.
    pub labels: BTreeMap<String, String>,
    /// Whether no inferred statement is missing, other than by the limit. If not, `warnings` says why.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Statements of one kind.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Section {
    /// Such as `Superclasses`.
    pub title: &'static str,
    /// Those that are stated come first.
    pub entries: Vec<Entry>,
    /// Whether the limit cut some off.
    pub truncated: bool,
}

/// One statement.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Entry {
    /// In Manchester syntax, for people to read.
    pub text: String,
    /// The same with full names in angle brackets. One that is inferred can be given to `explain` as it is.
    pub exact: String,
    /// Whether a document states it. If not, it is inferred.
    pub stated: bool,
}

/// A name that a search has found.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Found {
    /// Its full name.
    pub name: String,
    /// `class`, `property` or `individual`.
    pub kind: &'static str,
    /// Its label, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
}
