//! The labels of names, and the names that have a label.

use std::collections::{BTreeMap, BTreeSet};

use dlog_abox_store::{Join, Pairs};
use dlog_inference::Engine;
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::vocabulary::LABELS;
use dlog_translator::owl::{Literal, Name, Term, local_name};
use rustc_hash::FxHashMap;

use crate::{Error, Result};

pub(crate) const ENGLISH: &str = "en";
/// A word that may be anything is looked for among all labels only if they are no more than this.
const FEW_LABELS: u64 = 100_000;
/// A local name with so many digits in a row tells a reader nothing.
const DIGITS_OF_A_CODE: usize = 4;

/// How well a label suits a reader, from the best down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// As `en-GB` suits `en`.
    Dialect,
    Untagged,
    English,
    Foreign,
}

fn fit(label: &Literal, wanted: &str) -> Fit {
    let primary = |tag: &str| tag.split(['-', '_']).next().unwrap_or_default().to_ascii_lowercase();
    match &label.language {
        None => Fit::Untagged,
        Some(tag) if tag.eq_ignore_ascii_case(wanted) => Fit::Exact,
        Some(tag) if primary(tag) == primary(wanted) => Fit::Dialect,
        Some(tag) if primary(tag) == ENGLISH => Fit::English,
        Some(_) => Fit::Foreign,
    }
}

/// From a name to each of its labels.
fn pairs(engine: &Engine<'_>) -> Pairs {
    let is_label = |key: &Key| matches!(key, Key::Value(property, _) if LABELS.contains(&property.as_str()));
    Pairs::union(engine.premises.relations.iter().filter(|(key, _)| is_label(key)).map(|(_, rows)| Pairs::stored(rows)))
}

/// Calls `visit` on each name and label that `join` gives, in either order.
fn each_label(join: &Join, engine: &Engine<'_>, mut visit: impl FnMut(Name, Literal)) -> Result<()> {
    engine.stored.hold()?;
    encoding::select_terms::<Error>(engine.stored, join, |row| {
        if let Ok([Term::Named(name), Term::Literal(label)] | [Term::Literal(label), Term::Named(name)]) =
            <[Term; 2]>::try_from(row)
        {
            visit(name, label);
        }
        Ok(())
    })
}

/// As [`each_label`], for the `pairs` that start at one of `terms`.
fn each_from(
    pairs: Pairs,
    terms: impl Iterator<Item = Term>,
    engine: &Engine<'_>,
    visit: impl FnMut(Name, Literal),
) -> Result<()> {
    if pairs.is_empty() {
        return Ok(());
    }
    let ids = Vec::from_iter(encoding::ids(engine.stored, &Vec::from_iter(terms))?.into_iter().flatten());
    if ids.is_empty() { Ok(()) } else { each_label(&Join::pairs(pairs, Some(ids)), engine, visit) }
}

fn each_of<'a>(
    names: impl IntoIterator<Item = &'a str>,
    engine: &Engine<'_>,
    visit: impl FnMut(Name, Literal),
) -> Result<()> {
    each_from(pairs(engine), names.into_iter().map(|name| Term::Named(name.to_owned())), engine, visit)
}

/// The label to show for each of `names` that has one. One in a foreign language is better only than a code.
pub(crate) fn of<'a>(
    names: impl IntoIterator<Item = &'a str>,
    language: &str,
    engine: &Engine<'_>,
) -> Result<BTreeMap<Name, String>> {
    let is_code =
        |name: &str| local_name(name).split(|c: char| !c.is_ascii_digit()).any(|run| run.len() >= DIGITS_OF_A_CODE);
    let mut best = FxHashMap::<Name, (Fit, String)>::default();
    each_of(names, engine, |name, label| {
        let candidate = (fit(&label, language), label.value);
        let is_readable = !candidate.1.trim().is_empty() && (candidate.0 != Fit::Foreign || is_code(&name));
        if is_readable && best.get(&name).is_none_or(|known| candidate < *known) {
            best.insert(name, candidate);
        }
    })?;
    Ok(best.into_iter().map(|(name, (_, label))| (name, label)).collect())
}

/// Those of the `candidates` whose label is `text`; or else, is that but for case. Of several, those in the best language.
fn best_bearers<'a>(text: &str, language: &str, candidates: impl Iterator<Item = &'a (Name, Literal)>) -> Vec<Name> {
    let ranked = Vec::from_iter(candidates.map(|(name, label)| ((label.value != text, fit(label, language)), name)));
    let best = ranked.iter().map(|(rank, _)| *rank).min();
    let names = ranked.into_iter().filter(|(rank, _)| Some(*rank) == best).map(|(_, name)| name.clone());
    BTreeSet::from_iter(names).into_iter().collect()
}

/// All labels of some names, by their texts in lower case.
pub(crate) struct LabelIndex(BTreeMap<String, Vec<(Name, Literal)>>);

impl LabelIndex {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>, engine: &Engine<'_>) -> Result<Self> {
        let mut index = BTreeMap::<_, Vec<_>>::new();
        each_of(names, engine, |name, label| index.entry(label.value.to_lowercase()).or_default().push((name, label)))?;
        Ok(Self(index))
    }

    /// The `wanted` names that the label `text` stands for.
    pub fn bearers(&self, text: &str, language: &str, wanted: impl Fn(&str) -> bool) -> Vec<Name> {
        let candidates = self.0.get(&text.to_lowercase()).into_iter().flatten();
        best_bearers(text, language, candidates.filter(|(name, _)| wanted(name)))
    }

    /// The labels of the `wanted` names.
    pub fn texts(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
        self.0.values().flatten().filter(move |(name, _)| wanted(name)).map(|(_, label)| label.value.as_str())
    }
}

/// The names of any kind that have the label `text`. Unless it `is_surely_a_label`, a large store is not searched for it
/// in every language.
pub(crate) fn bearers(text: &str, language: &str, is_surely_a_label: bool, engine: &Engine<'_>) -> Result<Vec<Name>> {
    let (pairs, mut found) = (pairs(engine), Vec::new());
    let likely = [Literal::string(text), Literal::tagged(text, language), Literal::tagged(text, ENGLISH)];
    each_from(pairs.inverse(), likely.into_iter().map(Term::Literal), engine, |name, label| found.push((name, label)))?;
    if found.is_empty() && !pairs.is_empty() && (is_surely_a_label || pairs.estimate() <= FEW_LABELS) {
        let lower = text.to_lowercase();
        each_label(&Join::pairs(pairs, None), engine, |name, label| {
            if label.value == text || is_surely_a_label && label.value.to_lowercase() == lower {
                found.push((name, label));
            }
        })?;
    }
    Ok(best_bearers(text, language, found.iter()))
}
