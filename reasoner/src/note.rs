//! What each write records with its version. This is part of the stored format.

use std::collections::{BTreeMap, BTreeSet};

use dlog_inference::ModelSummary;
use dlog_inference::stored::encoding::Key;
use dlog_translator::owl::{Name, Term};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use crate::keyed_facts::KeyedFacts;

const MAX_NAMESPACES: usize = 256;

/// A name without its last part.
pub(crate) fn namespace(name: &str) -> &str {
    &name[..name.rfind(['#', '/']).or_else(|| name.rfind(':')).map_or(0, |end| end + 1)]
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Note {
    /// A digest of the TBox, by which it and its translations are cached.
    pub tbox: String,
    /// Whether no clash was found; `None` if the write had no time to find out.
    pub consistent: Option<bool>,
    /// Prefixes with their namespaces. A prefix that documents disagree on is here for each.
    pub prefixes: IndexSet<(String, String)>,
    /// The first namespaces of individuals, in which bare names are looked up.
    pub namespaces: IndexSet<String>,
    /// The properties that have ever linked a blank node.
    pub blank_properties: BTreeSet<Name>,
    /// Whether two names may be one individual.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_unique_names: bool,
    /// The edition of the rules that gave the derived facts and the verdict; see [`crate::upgrade`].
    pub derivation: u32,
    /// There if the store has a model of these facts. Without it, any rows of a model are left over from an earlier version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<ModelSummary>,
    /// For each property, the datatypes of the literals that it takes from mapped text, which may be malformed.
    #[serde(skip)]
    pub unchecked: BTreeMap<Name, BTreeSet<Name>>,
    /// Whether the version has facts in mapped tables. Queries then assume that it is consistent.
    #[serde(skip)]
    pub is_mapped: bool,
}

impl Note {
    /// The prefixes that the documents agree on.
    pub fn agreed_prefixes(&self) -> impl Iterator<Item = &(String, String)> {
        self.prefixes.iter().filter(|(prefix, _)| self.prefixes.iter().filter(|other| other.0 == *prefix).count() == 1)
    }

    /// Takes note of facts that are being added.
    pub fn observe(&mut self, added: &KeyedFacts) {
        let mut last = None;
        for term in &added.terms {
            if let Term::Named(name) = term
                && self.namespaces.len() < MAX_NAMESPACES
                && last.replace(namespace(name)) != last
                && !self.namespaces.contains(namespace(name))
            {
                self.namespaces.insert(namespace(name).to_owned());
            }
        }
        let is_blank = |place: u32| matches!(added.terms[place as usize], Term::Blank(_));
        for &(key, subject, object) in &added.facts {
            if (is_blank(subject) || object.is_some_and(is_blank))
                && let Key::Link(property) | Key::Value(property, _) = &added.keys[key as usize]
                && !self.blank_properties.contains(property)
            {
                self.blank_properties.insert(property.clone());
            }
        }
    }
}
