//! What a knowledge base stores besides facts. This is part of the stored format.

use std::collections::{BTreeMap, BTreeSet};

use dlog_translator::owl::vocabulary::{OWL, RDF, RDFS, XSD};
use dlog_translator::owl::{Axiom, EntityKind, Mention, Name, Term};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::KeyedFacts;
use super::encoding::Key;
use crate::query::namespace;

const MAX_NAMESPACES: usize = 256;

/// The axioms, in the order in which they arrived.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tbox {
    pub axioms: Vec<Axiom>,
}

impl Tbox {
    /// The names of its classes, properties and ontologies, and the individuals that it mentions.
    pub fn terms(&self) -> [BTreeSet<Term>; 2] {
        let (mut vocabulary, mut individuals) = (BTreeSet::new(), BTreeSet::new());
        for axiom in &self.axioms {
            if let Axiom::Declaration(_, name) = axiom {
                vocabulary.insert(name.as_str());
            }
            axiom.mentions(&mut |mention| match mention {
                Mention::Class(name) | Mention::Property(name) => _ = vocabulary.insert(name),
                Mention::Term(Term::Literal(_)) => {}
                Mention::Term(individual) => _ = individuals.insert(individual.clone()),
            });
        }
        // `<>` is how a document without a base names itself.
        vocabulary.extend((!self.axioms.is_empty()).then_some(""));
        [vocabulary.into_iter().map(|name| Term::Named(name.to_owned())).collect(), individuals]
    }

    /// A warning for each import that no loaded document meets.
    pub fn missing_imports(&self) -> Vec<String> {
        let plain = |name: &str| name.trim_end_matches(['#', '/']).to_owned();
        let loaded: BTreeSet<_> = (self.axioms.iter())
            .filter_map(|axiom| {
                if let Axiom::Declaration(EntityKind::Ontology, name) = axiom { Some(plain(name)) } else { None }
            })
            // The meaning of these vocabularies is built in.
            .chain([OWL, RDF, RDFS, XSD].map(plain))
            .collect();
        let missing = self.axioms.iter().filter_map(|axiom| match axiom {
            Axiom::Import(name) if !loaded.contains(&plain(name)) => {
                Some(format!("the import <{name}> is not loaded; imports are never fetched, so give its file too"))
            }
            _ => None,
        });
        missing.collect()
    }
}

/// What each write records with its version.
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
    /// The edition of the rules that gave the derived facts and the verdict; see [`crate::upgrade`].
    pub derivation: u32,
    /// For each property, the datatypes of the literals that it takes from mapped text, which may be malformed.
    #[serde(skip)]
    pub unchecked: BTreeMap<Name, BTreeSet<Name>>,
}

impl Note {
    /// The prefixes that the documents agree on.
    pub fn agreed_prefixes(&self) -> impl Iterator<Item = &(String, String)> {
        self.prefixes.iter().filter(|(prefix, _)| self.prefixes.iter().filter(|other| other.0 == *prefix).count() == 1)
    }

    pub fn is_unchecked(&self, property: &str, datatype: &str) -> bool {
        self.unchecked.get(property).is_some_and(|datatypes| datatypes.contains(datatype))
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
