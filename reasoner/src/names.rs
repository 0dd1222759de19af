//! Finds what a bare or prefixed name in a query means.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dlog_inference::stored::encoding::{self, Key};
use dlog_inference::{Engine, Premises};
use dlog_translator::owl::vocabulary::{
    BOTTOM_DATA_PROPERTY, BOTTOM_OBJECT_PROPERTY, DIFFERENT_FROM, LITERAL, NOTHING, OWL, PREFIXES, RDFS, SAME_AS,
    THING, TOP_OBJECT_PROPERTY, XSD, is_builtin_annotation, is_builtin_datatype,
};
use dlog_translator::owl::{Mention, Name, Term, is_known_datatype, local_name, nearest};
use indexmap::IndexSet;

use crate::note::{Note, namespace};
use crate::{QueryErrorKind, Result};

/// Why a name means nothing, or too much.
pub(crate) struct Unresolved {
    pub kind: QueryErrorKind,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Class,
    Property,
}

impl Sort {
    pub fn noun(self) -> &'static str {
        if self == Self::Class { "class" } else { "property" }
    }
}

/// The names of one version.
pub(crate) struct Names {
    /// Classes and datatypes, then properties, each by local name.
    by_local: [BTreeMap<String, BTreeSet<Name>>; 2],
    prefixes: Vec<(String, String)>,
    namespaces: IndexSet<String>,
}

impl Names {
    /// The names in `premises`, and in the `actual` ones that those are a supposed change to.
    pub fn new(note: &Note, premises: &Premises, actual: Option<&Premises>) -> Self {
        let standard = PREFIXES.iter().map(|&(prefix, namespace)| (prefix.to_owned(), namespace.to_owned()));
        let prefixes: Vec<_> = note.prefixes.iter().cloned().chain(standard).collect();
        let mut namespaces = note.namespaces.clone();
        namespaces.extend(note.prefixes.iter().map(|(_, namespace)| namespace.clone()));
        let mut by_local: [BTreeMap<String, BTreeSet<Name>>; 2] = Default::default();
        let mut add = |mention: Mention<'_>| {
            let (sort, name) = match mention {
                Mention::Class(name) => (Sort::Class, name),
                Mention::Property(name) => (Sort::Property, name),
                Mention::Term(Term::Named(name)) => return namespaces.extend([namespace(name).to_owned()]),
                Mention::Term(_) => return,
            };
            namespaces.insert(namespace(name).to_owned());
            by_local[sort as usize]
                .entry(name[namespace(name).len()..].to_owned())
                .or_default()
                .insert(name.to_owned());
        };
        let all = || [premises].into_iter().chain(actual);
        premises.tbox.axioms.iter().for_each(|axiom| axiom.mentions(&mut add));
        if let Some(actual) = actual.filter(|actual| !Arc::ptr_eq(&actual.tbox, &premises.tbox)) {
            actual.tbox.axioms.iter().for_each(|axiom| axiom.mentions(&mut add));
        }
        for (key, _) in all().flat_map(|premises| premises.relations.iter()) {
            match key {
                Key::Member(class) => class.mentions(&mut add),
                Key::Link(name) | Key::Value(name, _) | Key::NoLink(name) => add(Mention::Property(name)),
                _ => {}
            }
        }
        Self { by_local, prefixes, namespaces }
    }

    /// The classes and datatypes.
    pub fn classes(&self) -> impl Iterator<Item = &Name> {
        self.by_local[Sort::Class as usize].values().flatten()
    }

    pub fn properties(&self) -> impl Iterator<Item = &Name> {
        self.by_local[Sort::Property as usize].values().flatten()
    }

    pub fn has(&self, sort: Sort, name: &str) -> bool {
        let is_builtin = match sort {
            Sort::Class => name == THING || name == NOTHING || is_builtin_datatype(name),
            Sort::Property => {
                [SAME_AS, DIFFERENT_FROM, TOP_OBJECT_PROPERTY, BOTTOM_OBJECT_PROPERTY, BOTTOM_DATA_PROPERTY]
                    .contains(&name)
                    || is_builtin_annotation(name)
            }
        };
        is_builtin
            || self.by_local[sort as usize]
                .get(&name[namespace(name).len()..])
                .is_some_and(|names| names.contains(name))
    }

    /// What `prefix:local` can stand for.
    pub fn expansions(&self, word: &str) -> IndexSet<Name> {
        let (prefix, local) = word.split_once(':').unzip();
        self.prefixes
            .iter()
            .filter(|(known, _)| Some(known.as_str()) == prefix)
            .map(|(_, namespace)| [namespace, local.unwrap_or_default()].concat())
            .collect()
    }

    /// A class, datatype or property. A word is taken as it is, else by its prefix, else in any namespace.
    pub fn entity(&self, sort: Sort, word: &str, is_exact: bool) -> Result<Name, Unresolved> {
        if self.has(sort, word) {
            return Ok(word.to_owned());
        }
        let mut found: Vec<_> =
            self.expansions(word).into_iter().filter(|name| !is_exact && self.has(sort, name)).collect();
        found.extend(self.by_local[sort as usize].get(word).filter(|_| !is_exact).into_iter().flatten().cloned());
        // A name of the user's hides a reserved one.
        if found.len() > 1 {
            found.retain(|name| name != THING && name != NOTHING);
        }
        if found.is_empty() && !is_exact {
            let is_builtin = |name: &Name| {
                self.has(sort, name) && (!name.starts_with(XSD) || is_known_datatype(name))
                    || sort == Sort::Class && name == LITERAL
            };
            found.extend([OWL, RDFS, XSD].iter().map(|namespace| [namespace, word].concat()).find(is_builtin));
        }
        if found.is_empty() && !is_exact {
            found.extend(self.by_local[sort as usize].get(&obo_local_name(word)).into_iter().flatten().cloned());
        }
        let noun = sort.noun();
        match found.as_slice() {
            [only] => Ok(only.clone()),
            [] => Err(Unresolved {
                kind: QueryErrorKind::UnknownName,
                message: format!("there is no {noun} {word}{}", self.hint(sort, word)),
            }),
            several => Err(ambiguous(noun, word, several)),
        }
    }

    fn hint(&self, sort: Sort, word: &str) -> String {
        let local = local_name(word).rsplit(':').next().unwrap_or(word);
        let (other, usage) = if sort == Sort::Class {
            (Sort::Property, "a property, which takes two arguments")
        } else {
            (Sort::Class, "a class, which takes one argument")
        };
        if self.by_local[other as usize].contains_key(local) {
            return format!("; it is {usage}");
        }
        let wanted = local.chars().take(100).collect::<String>().to_lowercase();
        let mut scored: Vec<_> = self.by_local[sort as usize]
            .iter()
            .map(|(known, names)| (strsim::jaro_winkler(&wanted, &known.to_lowercase()), known, names))
            .collect();
        scored.sort_by(|left, right| right.0.total_cmp(&left.0));
        let close = scored.iter().take_while(|&&(score, ..)| score > 0.75).take(5);
        let likely: Vec<_> = close
            .map(|&(_, known, names)| {
                if known == local {
                    names.iter().map(|name| format!("<{name}>")).collect::<Vec<_>>().join(", ")
                } else {
                    known.clone()
                }
            })
            .collect();
        if likely.is_empty() { String::new() } else { format!("; did you mean {}?", likely.join(", ")) }
    }

    /// A name of this `sort` that `name` may be a slip for.
    pub fn likely_meant(&self, sort: Sort, name: &str) -> Option<&Name> {
        let (_, names) = nearest(&name[namespace(name).len()..], &self.by_local[sort as usize], |(local, _)| local)?;
        names.iter().find(|known| namespace(known) == namespace(name)).or(names.first())
    }

    /// The word itself, and then each full name that it could be short for.
    fn spellings(&self, word: &str) -> Vec<Name> {
        let (mut names, expansions) = (IndexSet::from([word.to_owned()]), self.expansions(word));
        if expansions.is_empty() {
            let locals = IndexSet::from([word.to_owned(), obo_local_name(word)]);
            names.extend(
                locals
                    .iter()
                    .flat_map(|local| self.namespaces.iter().map(move |namespace| format!("{namespace}{local}"))),
            )
        }
        names.into_iter().chain(expansions).collect()
    }

    /// For each word, the classes, properties and individuals that it may stand for. If there are none, what its prefix makes it.
    pub fn meanings(&self, words: &[String], engine: &Engine<'_>) -> Result<Vec<Vec<Name>>> {
        let spellings: Vec<_> = words.iter().map(|word| self.spellings(word)).collect();
        let terms: Vec<_> = spellings.iter().flatten().cloned().map(Term::Named).collect();
        let ids = encoding::ids(engine.snapshot, &terms)?;
        let real = BTreeSet::from_iter(engine.individuals_among(ids.iter().flatten().copied().collect())?);
        let mut is_individual = ids.into_iter().map(|id| id.is_some_and(|id| real.contains(&id)));
        let is_mentioned = |name: &Name| {
            let mut by_sort = self.by_local.iter().filter_map(|names| names.get(&name[namespace(name).len()..]));
            !is_builtin_datatype(name) && by_sort.any(|names| names.contains(name))
        };
        let meanings = words.iter().zip(spellings).map(|(word, mut names)| {
            names.retain(|name| is_individual.next() == Some(true) || is_mentioned(name));
            match names.first() {
                None => self.expansions(word).into_iter().take(1).collect(),
                Some(first) if first == word => vec![word.clone()],
                Some(_) => names,
            }
        });
        Ok(meanings.collect())
    }

    /// What a word stands for if nothing is known by it.
    pub fn as_written(&self, word: &str) -> Name {
        self.expansions(word).first().map_or(word, String::as_str).to_owned()
    }

    /// The individuals that a word may stand for, found the same way among the stored terms.
    pub fn individuals(&self, word: &str, engine: &Engine<'_>) -> Result<Vec<Name>> {
        let spellings = self.spellings(word);
        let terms: Vec<_> = spellings.iter().cloned().map(Term::Named).collect();
        let ids = encoding::ids(engine.snapshot, &terms)?.into_iter();
        let mut found: Vec<_> = ids.zip(spellings).filter_map(|(id, name)| Some((id?, name))).collect();
        if found.len() > 1 {
            let real = engine.individuals_among(found.iter().map(|(id, _)| *id).collect())?;
            found.retain(|(id, _)| real.contains(id));
        }
        Ok(match found.as_slice() {
            [(first, name), rest @ ..] if name == word || rest.iter().all(|(id, _)| id == first) => vec![name.clone()],
            _ => found.into_iter().map(|(_, name)| name).collect(),
        })
    }
}

/// OBO writes `GO:0008150` for the name that ends in `GO_0008150`.
fn obo_local_name(word: &str) -> String {
    match word.split_once(':') {
        Some((prefix, local)) if !prefix.is_empty() && local.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("{prefix}_{local}")
        }
        _ => word.to_owned(),
    }
}

pub(crate) fn ambiguous(noun: &str, word: &str, names: &[Name]) -> Unresolved {
    let listed: Vec<_> = names.iter().take(10).map(|name| format!("<{name}>")).collect();
    Unresolved {
        kind: QueryErrorKind::AmbiguousName,
        message: format!("the {noun} {word} is ambiguous: write {}", listed.join(" or ")),
    }
}
