//! Types and derived edges, in memory.

use std::collections::BTreeMap;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::logic::Role;
use rustc_hash::FxHashMap;

use super::truths::{Truth, Type};

/// A whole model, or the changes to one. Changes may have empty types and false edges.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    /// Equal types are mostly shared.
    pub types: FxHashMap<Id, Arc<Type>>,
    /// Each edge is here as seen from both of its ends.
    edges: BTreeMap<(Role, Id, Id), Truth>,
}

impl Contents {
    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.edges.is_empty()
    }

    pub fn edge(&self, role: Role, from: Id, to: Id) -> Option<Truth> {
        self.edges.get(&(role, from, to)).copied()
    }

    pub fn set_edge(&mut self, role: Role, from: Id, to: Id, truth: Truth) {
        self.edges.insert((role, from, to), truth);
        self.edges.insert((role.inverse(), to, from), truth);
    }

    /// Where the edges from an individual lead, the false ones too.
    pub fn neighbours(&self, role: Role, from: Id) -> impl Iterator<Item = Id> {
        let later = self.edges.range((role, from, Id::NONE)..).map(|(&edge, _)| edge);
        later.take_while(move |edge| (edge.0, edge.1) == (role, from)).map(|edge| edge.2)
    }

    /// The edges of `role`, the false ones too.
    pub fn edges_of(&self, role: Role) -> impl Iterator<Item = (Id, Id, Truth)> {
        let later = self.edges.range((role, Id::NONE, Id::NONE)..).take_while(move |(edge, _)| edge.0 == role);
        later.map(|(&(_, from, to), &truth)| (from, to, truth))
    }

    /// Each edge once, by its property.
    pub fn edges(&self) -> impl Iterator<Item = (Role, Id, Id, Truth)> {
        let forward = self.edges.iter().filter(|((role, ..), _)| !role.is_inverse());
        forward.map(|(&(role, from, to), &truth)| (role, from, to, truth))
    }
}
