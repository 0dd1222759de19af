//! One model of the data.

use std::hash::BuildHasher;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Role};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Atom;

const SHARDS: usize = 256;

/// The true atoms, but for told edges. It holds no fact about data values or unrelated properties.
/// A clone shares all that it does not change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// Empty until the first change.
    shards: Vec<Arc<FxHashMap<Id, Individual>>>,
}

/// Both lists are sorted. The flag says that the atom is known to hold in every model.
#[derive(Clone, Debug, Default)]
struct Individual {
    concepts: Vec<(Concept, bool)>,
    edges: Vec<((Role, Id), bool)>,
}

fn get<K: Ord>(entries: &[(K, bool)], key: &K) -> Option<bool> {
    entries.binary_search_by(|entry| entry.0.cmp(key)).ok().map(|place| entries[place].1)
}

fn set<K: Ord>(entries: &mut Vec<(K, bool)>, key: K, value: Option<bool>) {
    match (entries.binary_search_by(|entry| entry.0.cmp(&key)), value) {
        (Ok(place), Some(is_certain)) => entries[place].1 = is_certain,
        (Ok(place), None) => _ = entries.remove(place),
        (Err(place), Some(is_certain)) => entries.insert(place, (key, is_certain)),
        (Err(_), None) => {}
    }
}

fn shard(id: Id) -> usize {
    // The maps inside go by the lowest and highest bits.
    (FxBuildHasher.hash_one(id) >> 40) as usize % SHARDS
}

impl Model {
    fn individual(&self, id: Id) -> Option<&Individual> {
        self.shards.get(shard(id))?.get(&id)
    }

    /// Whether anything is true of the individual.
    pub fn knows(&self, id: Id) -> bool {
        self.individual(id).is_some()
    }

    /// `None` if the atom is false; else whether it is certain.
    pub fn get(&self, atom: Atom) -> Option<bool> {
        match atom {
            Atom::Class(concept, x) => get(&self.individual(x)?.concepts, &concept),
            Atom::Edge(role, x, y) => get(&self.individual(x)?.edges, &(role, y)),
        }
    }

    pub(super) fn set(&mut self, atom: Atom, value: Option<bool>) {
        let subject = atom.individuals()[0];
        if self.shards.is_empty() {
            self.shards = vec![Arc::default(); SHARDS];
        }
        let individual = Arc::make_mut(&mut self.shards[shard(subject)]).entry(subject).or_default();
        match atom {
            Atom::Class(concept, _) => set(&mut individual.concepts, concept, value),
            Atom::Edge(role, _, y) => set(&mut individual.edges, (role, y), value),
        }
    }

    /// The concepts of an individual, sorted.
    pub fn concepts(&self, id: Id) -> Vec<Concept> {
        self.individual(id)
            .map_or_else(Vec::new, |individual| individual.concepts.iter().map(|entry| entry.0).collect())
    }

    /// The individuals in a concept: all that can be its certain instances.
    pub fn members(&self, concept: Concept) -> Vec<Id> {
        let all = self.shards.iter().flat_map(|shard| shard.iter());
        all.filter(|(_, individual)| get(&individual.concepts, &concept).is_some()).map(|(&id, _)| id).collect()
    }
}
