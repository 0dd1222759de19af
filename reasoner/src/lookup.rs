//! What a user's word for something stands for: by its name, or else by its label.

use dlog_translator::owl::{Name, nearest};

use crate::names::{Sort, Unresolved, ambiguous};
use crate::version::Reading;
use crate::{QueryErrorKind, Result, labels};

/// How something is referred to.
#[derive(Clone, Copy)]
pub(crate) enum Reference<'a> {
    /// In angle brackets.
    Full(&'a str),
    /// A local or prefixed name, and failing that a label.
    Word(&'a str),
    /// In single quotes: a label, and failing that a local name.
    Label(&'a str),
}

fn one_of(noun: &str, text: &str, mut names: Vec<Name>) -> Option<Result<Name, Unresolved>> {
    if names.len() > 1 { Some(Err(ambiguous(noun, text, &names))) } else { names.pop().map(Ok) }
}

impl Reading<'_> {
    /// A class, a datatype or a property.
    pub fn entity(&self, sort: Sort, reference: Reference<'_>) -> Result<Result<Name, Unresolved>> {
        let names = self.version.names();
        let (text, is_label) = match reference {
            Reference::Full(name) => return Ok(names.entity(sort, name, true)),
            Reference::Word(word) => (word, false),
            Reference::Label(label) => (label, true),
        };
        let by_name = names.entity(sort, text, false);
        if !is_label && !matches!(by_name, Err(Unresolved { kind: QueryErrorKind::UnknownName, .. })) {
            return Ok(by_name);
        }
        let (index, is_of_sort) = (self.label_index()?, |name: &str| names.has(sort, name));
        if let Some(outcome) =
            one_of(sort.noun(), &format!("'{text}'"), index.bearers(text, self.label_language(), is_of_sort))
        {
            return Ok(outcome);
        }
        Ok(by_name.map_err(|unresolved| {
            let unknown = format!("there is no {} '{text}'", sort.noun());
            let message = match nearest(text, index.texts(is_of_sort), |label| label) {
                _ if unresolved.kind != QueryErrorKind::UnknownName => return unresolved,
                Some(meant) if is_label || !unresolved.message.contains(';') => {
                    format!("{unknown}; did you mean '{meant}'?")
                }
                None if is_label && !index.bearers(text, self.label_language(), |_| true).is_empty() => {
                    format!(
                        "{unknown}; that is the label of a {}",
                        if sort == Sort::Class { "property" } else { "class" }
                    )
                }
                None if is_label => unknown,
                _ => return unresolved,
            };
            Unresolved { message, ..unresolved }
        }))
    }

    /// An individual. A word that nothing is known by stays as it is written.
    pub fn individual(&self, reference: Reference<'_>) -> Result<Result<Name, Unresolved>> {
        let names = self.version.names();
        let by_label = |text: &str, is_surely_a_label| -> Result<_> {
            let mut bearers = labels::bearers(text, self.label_language(), is_surely_a_label, &self.engine)?;
            let is_individual = |name: &Name| !names.has(Sort::Class, name) && !names.has(Sort::Property, name);
            if bearers.iter().any(is_individual) {
                bearers.retain(is_individual);
            }
            Ok(one_of("individual", &format!("'{text}'"), bearers))
        };
        let by_name =
            |word: &str| -> Result<_> { Ok(one_of("individual", word, names.individuals(word, &self.engine)?)) };
        Ok(match reference {
            Reference::Full(name) => Ok(name.to_owned()),
            Reference::Word(word) => match by_name(word)? {
                Some(outcome) => outcome,
                None => by_label(word, false)?.unwrap_or_else(|| Ok(names.as_written(word))),
            },
            Reference::Label(label) => match by_label(label, true)? {
                Some(outcome) => outcome,
                None => by_name(label)?.unwrap_or_else(|| {
                    Err(Unresolved {
                        kind: QueryErrorKind::UnknownName,
                        message: format!("nothing has the label '{label}'"),
                    })
                }),
            },
        })
    }
}

impl<'a> Reference<'a> {
    /// For a text that stands alone, and so needs no brackets or quotes whatever it holds.
    pub fn standing_alone(text: &'a str) -> Self {
        let within = |open, close| text.strip_prefix(open)?.strip_suffix(close);
        within('<', '>').map(Self::Full).or_else(|| within('\'', '\'').map(Self::Label)).unwrap_or(Self::Word(text))
    }
}
