//! Finds what a bare or prefixed name in a query means.

use std::collections::{BTreeMap, BTreeSet};

use dlog_abox_store::{Atom, Id, Join, Set};
use dlog_translator::owl::vocabulary::{
    DIFFERENT_FROM, LITERAL, NOTHING, OWL, PREFIXES, RDFS, SAME_AS, THING, XSD, is_builtin_annotation,
    is_builtin_datatype,
};
use dlog_translator::owl::{Mention, Name, Term, is_known_datatype, local_name};
use indexmap::IndexSet;

use crate::data::encoding::{self, Key};
use crate::version::{Reading, Version};
use crate::{QueryErrorKind, Result};

/// Why a name means nothing, or too much.
pub(crate) type Unresolved = (QueryErrorKind, String);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Class,
    Property,
}

/// The names of one version.
pub(crate) struct Names {
    /// Classes and datatypes, then properties, each by local name.
    by_local: [BTreeMap<String, BTreeSet<Name>>; 2],
    prefixes: Vec<(String, String)>,
    namespaces: IndexSet<String>,
}

pub(crate) fn namespace(name: &str) -> &str {
    &name[..name.rfind(['#', '/']).or_else(|| name.rfind(':')).map_or(0, |end| end + 1)]
}

impl Names {
    pub fn new(version: &Version) -> Self {
        let standard = PREFIXES.iter().map(|&(prefix, namespace)| (prefix.to_owned(), namespace.to_owned()));
        let prefixes: Vec<_> = version.note.prefixes.iter().cloned().chain(standard).collect();
        let mut namespaces = version.note.namespaces.clone();
        namespaces.extend(version.note.prefixes.iter().map(|(_, namespace)| namespace.clone()));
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
        version.tbox.axioms.iter().for_each(|axiom| axiom.mentions(&mut add));
        let actual = version.actual.as_deref();
        for axiom in
            actual.iter().filter(|actual| actual.note.tbox != version.note.tbox).flat_map(|actual| &actual.tbox.axioms)
        {
            axiom.mentions(&mut add);
        }
        for (key, _) in [version].into_iter().chain(actual).flat_map(|version| version.relations.iter()) {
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

    fn has(&self, sort: Sort, name: &str) -> bool {
        let is_builtin = match sort {
            Sort::Class => name == THING || name == NOTHING || is_builtin_datatype(name),
            Sort::Property => name == SAME_AS || name == DIFFERENT_FROM || is_builtin_annotation(name),
        };
        is_builtin
            || self.by_local[sort as usize]
                .get(&name[namespace(name).len()..])
                .is_some_and(|names| names.contains(name))
    }

    /// What `prefix:local` can stand for.
    pub(super) fn expansions(&self, word: &str) -> IndexSet<Name> {
        let (prefix, local) = word.split_once(':').unzip();
        self.prefixes
            .iter()
            .filter(|(known, _)| Some(known.as_str()) == prefix)
            .map(|(_, namespace)| [namespace, local.unwrap_or_default()].concat())
            .collect()
    }

    /// A class, datatype or property. A word is taken as it is, else by its prefix, else in any namespace.
    pub(crate) fn entity(&self, sort: Sort, word: &str, is_exact: bool) -> Result<Name, Unresolved> {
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
        let noun = if sort == Sort::Class { "class" } else { "property" };
        match found.as_slice() {
            [only] => Ok(only.clone()),
            [] => Err((QueryErrorKind::UnknownName, format!("there is no {noun} {word}{}", self.hint(sort, word)))),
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

    /// The word itself, and then each full name that it could be short for.
    fn spellings(&self, word: &str) -> Vec<Name> {
        let (mut names, expansions) = (IndexSet::from([word.to_owned()]), self.expansions(word));
        if expansions.is_empty() {
            names.extend(self.namespaces.iter().map(|namespace| [namespace, word].concat()))
        }
        names.into_iter().chain(expansions).collect()
    }

    /// For each word, the classes, properties and individuals that it may stand for. If there are none, what its prefix makes it.
    pub(crate) fn meanings(&self, words: &[String], reading: &Reading<'_>) -> Result<Vec<Vec<Name>>> {
        let spellings: Vec<_> = words.iter().map(|word| self.spellings(word)).collect();
        let terms: Vec<_> = spellings.iter().flatten().cloned().map(Term::Named).collect();
        let ids = encoding::ids(reading.snapshot, &terms)?;
        let real = BTreeSet::from_iter(individuals_among(ids.iter().flatten().copied().collect(), reading)?);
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

    /// An individual, found the same way among the stored terms. One that is unknown stays as written.
    pub(crate) fn individual(&self, word: &str, reading: &Reading<'_>) -> Result<Result<Term, Unresolved>> {
        let (expansions, terms) =
            (self.expansions(word), Vec::from_iter(self.spellings(word).into_iter().map(Term::Named)));
        let mut found: Vec<_> = encoding::ids(reading.snapshot, &terms)?
            .into_iter()
            .zip(&terms)
            .filter_map(|(id, term)| Some((id?, term)))
            .collect();
        if found.len() > 1 {
            let real = individuals_among(found.iter().map(|found| found.0).collect(), reading)?;
            found.retain(|(id, _)| real.contains(id));
        }
        Ok(match found.as_slice() {
            [] => Ok(Term::Named(expansions.first().map_or(word, String::as_str).to_owned())),
            [(first, term), rest @ ..] if **term == terms[0] || rest.iter().all(|(id, _)| id == first) => {
                Ok((*term).clone())
            }
            several => Err(ambiguous(
                "individual",
                word,
                &several
                    .iter()
                    .filter_map(|(_, term)| if let Term::Named(name) = term { Some(name.clone()) } else { None })
                    .collect::<Vec<_>>(),
            )),
        })
    }
}

/// The dictionary also has the names of classes, and those whose facts were retracted.
fn individuals_among(ids: Vec<Id>, reading: &Reading<'_>) -> Result<Vec<Id>> {
    let individuals = reading.version.relations.individuals(&reading.binding()?.translation().theory.properties);
    let atoms = [Set::ids(ids), individuals].map(|set| Atom::Member(set, 0)).into();
    Ok(reading.snapshot.select(&Join { atoms, output: vec![0], limit: None })?.column(0))
}

fn ambiguous(noun: &str, word: &str, names: &[Name]) -> Unresolved {
    let listed: Vec<_> = names.iter().take(10).map(|name| format!("<{name}>")).collect();
    (QueryErrorKind::AmbiguousName, format!("the {noun} {word} is ambiguous: write {}", listed.join(" or ")))
}
