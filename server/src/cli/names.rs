//! How tables and trees show names.

use std::collections::{BTreeMap, HashMap};

use dlog_reasoner::{KnowledgeBase, Result, Term, local_name};

use super::arguments::StoreArguments;

#[derive(Default)]
pub struct Names {
    labels: BTreeMap<String, String>,
    /// Whether two names share a local name, so that all are shown in full.
    is_crowded: bool,
}

impl Names {
    /// For these `names`, without labels.
    pub fn plain<'a>(mut names: impl Iterator<Item = &'a str>) -> Self {
        let mut owners = HashMap::new();
        Self {
            labels: BTreeMap::new(),
            is_crowded: names.any(|name| *owners.entry(local_name(name)).or_insert(name) != name),
        }
    }

    /// With the labels that the first of `kbs` to have one gives them, unless none are wanted.
    pub fn labelled<'a>(
        names: impl Iterator<Item = &'a str> + Clone,
        kbs: &[&KnowledgeBase<'_>],
        store: &StoreArguments,
    ) -> Result<Self> {
        let mut this = Self::plain(names.clone());
        for kb in kbs.iter().rev().filter(|_| !store.labels.no_labels && names.clone().next().is_some()) {
            this.labels.extend(kb.labels(names.clone())?);
        }
        Ok(this)
    }

    /// Its label with its local name after it, or just that.
    pub fn show(&self, name: &str) -> String {
        let short = if self.is_crowded { name } else { local_name(name) };
        let text = match self.labels.get(name) {
            Some(label) if label != short => format!("{label} ({short})"),
            _ => short.to_owned(),
        };
        text.replace(char::is_control, "\u{fffd}")
    }
}

/// The names in `rows`.
pub fn among(rows: &[Vec<Term>]) -> impl Iterator<Item = &str> + Clone {
    rows.iter().flatten().filter_map(|term| if let Term::Named(name) = term { Some(name.as_str()) } else { None })
}
