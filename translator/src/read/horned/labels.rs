//! Labels in single quotes, which stand for names in Manchester syntax.

use std::collections::{BTreeMap, BTreeSet};

use crate::owl::vocabulary::LABELS;
use crate::owl::{Fact, Name, Term, nearest};
use crate::read::error::Fault;
use crate::read::nesting::{all_tokens, quoted_length, unquoted};
use crate::read::{Document, Relation, read};

/// The name for each label, until they are known.
const UNKNOWN: &str = "x-dlog:label";

type Bearers = BTreeMap<String, BTreeSet<Name>>;

fn is_label(token: &str) -> bool {
    quoted_length(token).is_some()
}

pub(super) fn has_labels(text: &str) -> bool {
    text.contains(['\'', '‘']) && all_tokens(text).any(is_label)
}

/// `text`, with one meaningless name for all labels.
pub(super) fn left_open(text: &str) -> String {
    let unknown = format!("<{UNKNOWN}>");
    all_tokens(text).map(|token| if is_label(token) { &unknown } else { token }).collect()
}

/// `text`, with the name that has each label in `document`, in its companions or in what those import.
pub(super) fn resolved(text: &str, document: &Document) -> Result<String, Fault> {
    let bearers = bearers(document);
    let name = |token: &str| {
        let label = unquoted(token);
        let cause = match Vec::from_iter(bearers.get(&label).into_iter().flatten()).as_slice() {
            [only] => return Ok(oxrdf::Term::from(&Term::Named((*only).clone())).to_string()),
            [first, second, ..] => format!("the label {token} is ambiguous: write <{first}> or <{second}>"),
            [] => {
                let hint =
                    nearest(&label, bearers.keys(), |known| known).map(|meant| format!("; did you mean '{meant}'?"));
                format!(
                    "nothing has the label {token} in the documents that are read with this one{}",
                    hint.unwrap_or_default()
                )
            }
        };
        Err(Fault::new(cause).at(document.find(token)))
    };
    all_tokens(text).map(|token| if is_label(token) { name(token) } else { Ok(token.to_owned()) }).collect()
}

fn bearers(document: &Document) -> Bearers {
    let for_labels = |companion: &Document| {
        let mut companion = companion.clone().without_annotations(true);
        companion.is_read_for_labels = true;
        companion
    };
    let (documents, mut bearers) = (Vec::from_iter(document.companions.iter().map(for_labels)), Bearers::new());
    // A fault in one of them is reported when it is read in earnest.
    for batch in read(&documents).flatten() {
        for fact in
            batch.facts_of(|relation| matches!(relation, Relation::Link(name) if LABELS.contains(&name.as_str())))
        {
            if let Fact::Link(_, Term::Named(name), Term::Literal(label)) = fact
                && name != UNKNOWN
            {
                bearers.entry(label.value).or_default().insert(name);
            }
        }
    }
    bearers
}
