//! Finds names by a part of their labels or local names.

use dlog_inference::Scope;
use dlog_translator::owl::vocabulary::{LABELS, is_builtin_datatype};
use dlog_translator::owl::{Literal, Name, Term, Wording, local_name};
use indexmap::IndexSet;

use super::Found;
use crate::names::Sort;
use crate::{KnowledgeBase, Result, SparqlPart, labels, sparql};

const DEFAULT_LIMIT: usize = 50;
/// The store gives the shortest labels that fit. A search looks at this many times as many as it returns.
const SURPLUS: usize = 4;

impl KnowledgeBase<'_> {
    /// The names whose label or local name has each word of `text`, whatever its case, the closest first. Without a
    /// [limit](Self::with_limit) there are at most 50. An individual is found by its local name only if that is all of `text`.
    pub fn find(&self, text: &str) -> Result<Vec<Found>> {
        let (limit, text) = (self.scope().limit.unwrap_or(DEFAULT_LIMIT), text.trim());
        let lower = text.to_lowercase();
        let words = Vec::from_iter(lower.split_whitespace().take(10));
        self.whole(|layer| {
            // Each with the text that fits.
            let mut found = Vec::<(Name, String)>::new();
            let query = label_query(&words, limit.saturating_mul(SURPLUS));
            layer.open_stated(|stated| {
                sparql::answer(stated, &query, Scope::default(), &mut |part| {
                    if let SparqlPart::Solution([Some(Term::Named(name)), Some(Term::Literal(label))]) = part {
                        found.push((name.clone(), label.value.to_lowercase()));
                    }
                    Ok(())
                })
            })?;
            self.open(layer, |reading| {
                let (names, as_local) =
                    (reading.version.names(), Vec::from_iter(words.iter().map(|word| word.replace(':', "_"))));
                let vocabulary = names.classes().filter(|name| !is_builtin_datatype(name)).chain(names.properties());
                let vocabulary = vocabulary.map(|name| (name, local_name(name).to_lowercase()));
                found.extend(
                    vocabulary
                        .filter(|(_, local)| as_local.iter().all(|word| local.contains(word)))
                        .map(|(name, local)| (name.clone(), local)),
                );
                found.extend(names.individuals(text, &reading.engine)?.into_iter().map(|name| (name, lower.clone())));
                found
                    .sort_by_cached_key(|(name, own)| (!own.starts_with(&lower), own.len(), own.clone(), name.clone()));
                let mut best = IndexSet::<_>::from_iter(found.into_iter().map(|(name, _)| name));
                best.truncate(limit);
                let mut labels =
                    labels::of(best.iter().map(String::as_str), reading.label_language(), &reading.engine)?;
                let kind = |name: &str| {
                    [Sort::Class, Sort::Property]
                        .into_iter()
                        .find(|&sort| names.has(sort, name))
                        .map_or("individual", Sort::noun)
                };
                Ok(best
                    .into_iter()
                    .map(|name| Found { kind: kind(&name), label: labels.remove(&name), name })
                    .collect())
            })
        })
    }
}

fn label_query(words: &[&str], limit: usize) -> String {
    let patterns = LABELS.map(|property| format!("{{ ?name <{property}> ?label }}")).join(" UNION ");
    let filter = |word: &&str| {
        format!(
            "FILTER(CONTAINS(LCASE(STR(?label)), {}))",
            Wording::exact().term(&Term::Literal(Literal::string(*word)))
        )
    };
    let filters = String::from_iter(words.iter().map(filter));
    format!(
        "SELECT ?name ?label {{ {patterns} {filters} }} ORDER BY STRLEN(STR(?label)) LIMIT {}",
        limit.min(u32::MAX as usize)
    )
}
