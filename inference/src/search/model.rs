//! One model of the data.

use std::hash::BuildHasher;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Role};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ground::GroundAtom;

const SHARDS: usize = 256;

/// What a model says of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Truth {
    False,
    /// True in this model, and perhaps not in others.
    Supposed,
    /// True in every model.
    Certain,
}

/// The true atoms, but for told edges. It holds no fact about data values or unrelated properties.
/// A clone shares all that it does not change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// Empty until the first change.
    shards: Vec<Arc<FxHashMap<Id, Individual>>>,
}

/// Both lists are sorted, and have no false entry.
#[derive(Clone, Debug, Default)]
struct Individual {
    concepts: Vec<Entry<Concept>>,
    edges: Vec<Entry<(Role, Id)>>,
}

#[derive(Clone, Debug)]
struct Entry<K> {
    key: K,
    truth: Truth,
}

fn get<K: Ord>(entries: &[Entry<K>], key: &K) -> Truth {
    entries.binary_search_by(|entry| entry.key.cmp(key)).map_or(Truth::False, |place| entries[place].truth)
}

fn set<K: Ord>(entries: &mut Vec<Entry<K>>, key: K, truth: Truth) {
    match (entries.binary_search_by(|entry| entry.key.cmp(&key)), truth) {
        (Ok(place), Truth::False) => _ = entries.remove(place),
        (Ok(place), _) => entries[place].truth = truth,
        (Err(_), Truth::False) => {}
        (Err(place), _) => entries.insert(place, Entry { key, truth }),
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

    pub(super) fn get(&self, atom: GroundAtom) -> Truth {
        let Some(individual) = self.individual(atom.individuals()[0]) else { return Truth::False };
        match atom {
            GroundAtom::Class(concept, _) => get(&individual.concepts, &concept),
            GroundAtom::Edge(role, _, y) => get(&individual.edges, &(role, y)),
        }
    }

    pub(super) fn set(&mut self, atom: GroundAtom, truth: Truth) {
        let subject = atom.individuals()[0];
        if self.shards.is_empty() {
            self.shards = vec![Arc::default(); SHARDS];
        }
        let individual = Arc::make_mut(&mut self.shards[shard(subject)]).entry(subject).or_default();
        match atom {
            GroundAtom::Class(concept, _) => set(&mut individual.concepts, concept, truth),
            GroundAtom::Edge(role, _, y) => set(&mut individual.edges, (role, y), truth),
        }
    }

    /// The concepts of an individual, sorted.
    pub fn concepts(&self, id: Id) -> Vec<Concept> {
        self.individual(id).iter().flat_map(|individual| &individual.concepts).map(|entry| entry.key).collect()
    }

    /// The individuals in a concept: all that can be its certain instances.
    pub fn members(&self, concept: Concept) -> Vec<Id> {
        let all = self.shards.iter().flat_map(|shard| shard.iter());
        let members = all.filter(|(_, individual)| get(&individual.concepts, &concept) != Truth::False);
        members.map(|(&id, _)| id).collect()
    }
}
