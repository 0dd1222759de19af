//! Writing a model, or the changes to one, to the store.

use std::collections::BTreeMap;
use std::sync::Arc;

use dlog_abox_store::{Id, Join, Pairs, TermKind, Transaction};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::contents::Contents;
use super::stored::{ModelSummary, concept_part, role_part, spelling};
use super::truths::{Truth, Type};
use super::{Model, Source};
use crate::Result;
use crate::extensions::Extensions;
use crate::ground::anyone;
use crate::stored::encoding::{self, Key, ModelPart};
use crate::stored::rows::{self, Rows};
use crate::stored::unstored::Unstored;
use crate::stored::{Lookups, Relations};

/// What has to be written for the store to have a model of its facts.
pub struct ModelUpdate {
    contents: Arc<Contents>,
    /// The summary of the model that `contents` changes, without the types that it replaces. `None` for a whole model.
    rest: Option<ModelSummary>,
    digest: u64,
    /// Has the literals of its edges that the store lacks.
    unstored: Unstored,
}

impl ModelUpdate {
    pub(crate) fn whole(contents: Arc<Contents>, extensions: &Extensions) -> Self {
        Self {
            contents,
            rest: None,
            digest: extensions.translation.theory.base_digest,
            unstored: extensions.unstored.clone(),
        }
    }

    /// Whether it speaks only of individuals that the store knows.
    pub fn can_be_stored(&self) -> bool {
        let is_known = |id: Id| is_stored(id) || id == anyone() || id.kind() == TermKind::Literal;
        let typed = self.contents.types.iter().filter(|(_, concepts)| !concepts.is_empty()).map(|(&id, _)| id);
        let linked =
            self.contents.edges().filter(|edge| edge.3 != Truth::False).flat_map(|(_, from, to, _)| [from, to]);
        typed.chain(linked).all(is_known)
    }

    /// The ids that the store gives the literals which it lacked.
    fn intern_literals(&self, transaction: &mut dyn Transaction) -> Result<FxHashMap<Id, Id>> {
        let ends: IndexSet<_> =
            self.contents.edges().filter(|edge| edge.3 != Truth::False).map(|edge| edge.2).collect();
        let (ids, terms): (Vec<_>, Vec<_>) =
            ends.into_iter().filter_map(|id| Some((id, self.unstored.term(id)?))).unzip();
        Ok(ids.into_iter().zip(transaction.intern(&Vec::from_iter(terms.iter().map(encoding::encode)))?).collect())
    }

    /// The changes that `model` has made to the stored model which it stands on.
    pub(crate) fn changes(mut model: Model, extensions: &Extensions, lookups: &mut Lookups<'_>) -> Result<Self> {
        let Source::Stored(stored) = &model.source else { return Ok(Self::whole(Arc::new(model.changes), extensions)) };
        let mut rest = stored.summary.clone();
        for (individual, new) in std::mem::take(&mut model.changes.types) {
            let old = stored.type_of(individual, lookups)?;
            if old != new {
                rest.count(&old, -1);
                model.changes.types.insert(individual, new);
            }
        }
        Ok(Self { rest: Some(rest), ..Self::whole(Arc::new(model.changes), extensions) })
    }

    /// Whether it has all of a model, and not just changes to one.
    pub fn is_whole(&self) -> bool {
        self.rest.is_none()
    }

    /// Makes the changes, to be flushed. `relations` are those of `transaction`.
    pub fn write(self, transaction: &mut dyn Transaction, relations: &Relations) -> Result<ModelSummary> {
        let mut summary = self.rest.clone().unwrap_or_else(|| ModelSummary::new(self.digest));
        let mut wanted = self.type_rows(transaction, &mut summary)?;
        let interned = self.intern_literals(transaction)?;
        let edges = || {
            self.contents
                .edges()
                .map(|(role, from, to, truth)| (role, from, interned.get(&to).copied().unwrap_or(to), truth))
                .filter(|&(_, from, to, _)| is_stored(from) && is_stored(to))
        };
        for (role, from, to, truth) in edges().filter(|edge| edge.3 != Truth::False) {
            wanted.entry(role_part(role, truth)).or_default().push((from, to));
        }
        let mut outdated = BTreeMap::<ModelPart, Rows>::new();
        if self.is_whole() {
            outdated = all_rows(transaction, relations)?;
        } else {
            let changed = Some(self.contents.types.keys().copied().collect());
            let types =
                rows::select(transaction, &Join::pairs(relations.pairs(&Key::Model(ModelPart::Type)), changed))?;
            outdated.insert(ModelPart::Type, types);
            for (role, from, to, truth) in edges() {
                for other in [Truth::Certain, Truth::Supposed].into_iter().filter(|&other| other != truth) {
                    outdated.entry(role_part(role, other)).or_default().push((from, to));
                }
            }
        }
        replace(transaction, outdated, wanted)?;
        Ok(summary)
    }

    /// The rows that give individuals their types, and types their concepts.
    fn type_rows(
        &self,
        transaction: &mut dyn Transaction,
        summary: &mut ModelSummary,
    ) -> Result<BTreeMap<ModelPart, Rows>> {
        let (mut types, mut typed) = (IndexSet::<&Type, FxBuildHasher>::default(), Vec::new());
        // Most types are shared, and then need not be hashed again.
        let mut places = FxHashMap::default();
        for (&individual, concepts) in &self.contents.types {
            if is_stored(individual) && !concepts.is_empty() {
                let place = *places.entry(Arc::as_ptr(concepts)).or_insert_with(|| types.insert_full(concepts).0);
                typed.push((individual, place));
            }
        }
        let terms: Vec<_> = types.iter().map(|concepts| spelling(concepts)).collect();
        let ids = transaction.intern(&terms.iter().map(encoding::encode).collect::<Vec<_>>())?;
        let mut counts = vec![0; types.len()];
        typed.iter().for_each(|&(_, place)| counts[place] += 1);
        let mut rows = BTreeMap::<ModelPart, Rows>::new();
        for ((concepts, &id), count) in types.into_iter().zip(&ids).zip(counts) {
            summary.count(concepts, count);
            for (concept, truth) in concepts.iter() {
                rows.entry(concept_part(concept, truth)).or_default().push((id, Id::NONE));
            }
        }
        rows.insert(ModelPart::Type, typed.into_iter().map(|(individual, place)| (individual, ids[place])).collect());
        Ok(rows)
    }
}

/// Removes any model from the store, to be flushed. Returns whether there was one.
pub fn remove_model(transaction: &mut dyn Transaction, relations: &Relations) -> Result<bool> {
    let outdated = all_rows(transaction, relations)?;
    let has_rows = !outdated.is_empty();
    replace(transaction, outdated, BTreeMap::new())?;
    Ok(has_rows)
}

fn is_stored(id: Id) -> bool {
    id.unstored_number().is_none()
}

fn all_rows(transaction: &dyn Transaction, relations: &Relations) -> Result<BTreeMap<ModelPart, Rows>> {
    let mut all = BTreeMap::new();
    for (key, predicate) in relations.iter() {
        if let Key::Model(part) = key {
            all.insert(*part, rows::select(transaction, &Join::pairs(Pairs::stored(predicate), None))?);
        }
    }
    Ok(all)
}

fn replace(
    transaction: &mut dyn Transaction,
    mut outdated: BTreeMap<ModelPart, Rows>,
    mut wanted: BTreeMap<ModelPart, Rows>,
) -> Result<()> {
    let parts: IndexSet<_> = outdated.keys().chain(wanted.keys()).copied().collect();
    for part in parts {
        let (old, new) = (outdated.remove(&part).unwrap_or_default(), wanted.remove(&part).unwrap_or_default());
        rows::replace(transaction, &Key::Model(part), old, new)?;
    }
    Ok(())
}
