//! One model of the facts: the concepts of each individual, and the edges that clauses add to those told.
//!
//! It speaks of the individuals in the facts alone. That their witnesses exist is checked, and none is kept.
//!
//! A [`Model`] is a [`Source`] with some changes in memory. The source is mostly `stored`, and is then read only
//! where it is needed. `storing` writes one.

mod additions;
mod contents;
mod stored;
mod storing;
mod truths;

use std::cell::RefCell;
use std::sync::Arc;

use dlog_abox_store::{Id, Join, Pairs, Set};
use dlog_translator::logic::{Concept, Lit, Role};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::ground::{GroundAtom, anyone};
use crate::stored::Lookups;
pub(crate) use additions::{AddedConcepts, Test};
pub(crate) use contents::Contents;
pub use stored::ModelSummary;
pub(crate) use stored::StoredModel;
pub use storing::{ModelUpdate, remove_model};
pub(crate) use truths::{Truth, Truths, Type};

/// Where a model is kept.
#[derive(Clone, Default)]
pub(crate) enum Source {
    /// Nothing is true.
    #[default]
    Empty,
    Memory(Arc<Contents>),
    Stored(Arc<StoredModel>),
}

impl Source {
    /// The individuals of which one of `concepts` is at least this true.
    pub fn members(&self, concepts: &[Concept], least: Truth) -> Set {
        match self {
            Self::Empty => Set::empty(),
            Self::Memory(contents) => {
                let types = contents.types.iter().filter(|(id, _)| **id != anyone());
                let members = types.filter(|(_, its)| concepts.iter().any(|&concept| its.get(concept) >= least));
                Set::ids(members.map(|(&id, _)| id).collect())
            }
            Self::Stored(stored) => stored.members(concepts, least),
        }
    }

    /// The derived edges of `role` that are just this true.
    pub fn edges(&self, role: Role, truth: Truth) -> Pairs {
        match self {
            Self::Empty => Pairs::empty(),
            Self::Memory(contents) => {
                let edges =
                    contents.edges_of(role).filter(|&(from, to, its)| its == truth && ![from, to].contains(&anyone()));
                Pairs::listed(edges.map(|(from, to, _)| (from, to)).collect())
            }
            Self::Stored(stored) => stored.edges(role, truth).cloned().unwrap_or_else(Pairs::empty),
        }
    }

    /// Whether it may have a derived edge of `role`.
    pub fn has_edges(&self, role: Role) -> bool {
        match self {
            Self::Empty => false,
            Self::Memory(contents) => contents.edges_of(role).next().is_some(),
            Self::Stored(stored) => {
                [Truth::Certain, Truth::Supposed].into_iter().any(|truth| stored.edges(role, truth).is_some())
            }
        }
    }

    /// Where the derived edges of `role` lead from `x`.
    fn neighbours(&self, role: Role, x: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let mut neighbours = Vec::new();
        match self {
            Self::Empty => {}
            Self::Memory(contents) => neighbours
                .extend(contents.neighbours(role, x).filter(|&y| contents.edge(role, x, y) != Some(Truth::False))),
            Self::Stored(stored) => {
                for edges in [Truth::Certain, Truth::Supposed].into_iter().filter_map(|truth| stored.edges(role, truth))
                {
                    neighbours.extend(lookups.neighbours(edges, x)?.iter());
                }
            }
        }
        Ok(neighbours)
    }
}

/// A source, as one search has changed it.
#[derive(Default)]
pub(crate) struct Model {
    pub source: Source,
    /// The concepts that the theory has, and that of the source lacks.
    pub added: Option<Arc<AddedConcepts>>,
    changes: Contents,
    /// The types that have been read from the source, with the added concepts.
    read: RefCell<FxHashMap<Id, Arc<Type>>>,
    /// The members that the source has for some concepts.
    listed: RefCell<FxHashMap<Vec<Concept>, Vec<Id>>>,
    /// By literal: the individuals at which a change has made it less true.
    lowered: FxHashMap<Lit, Vec<Id>>,
}

impl Model {
    pub fn new(source: Source, added: Option<Arc<AddedConcepts>>) -> Self {
        Self { source, added, ..Self::default() }
    }

    /// A model that has just these contents.
    pub fn of(contents: Contents) -> Self {
        Self { changes: contents, ..Self::default() }
    }

    /// All of a model whose source is empty.
    pub fn into_contents(self) -> Contents {
        self.changes
    }

    /// Whether nothing is true in it yet.
    pub fn is_blank(&self) -> bool {
        matches!(self.source, Source::Empty) && self.changes.is_empty()
    }

    pub fn type_of(&self, individual: Id, lookups: &mut Lookups<'_>) -> Result<Arc<Type>> {
        match self.changes.types.get(&individual) {
            Some(changed) => Ok(Arc::clone(changed)),
            None => self.unchanged_type_of(individual, lookups),
        }
    }

    /// The type that the source gives `individual`.
    pub fn unchanged_type_of(&self, individual: Id, lookups: &mut Lookups<'_>) -> Result<Arc<Type>> {
        if let Some(known) = self.read.borrow().get(&individual) {
            return Ok(Arc::clone(known));
        }
        let mut concepts = match &self.source {
            Source::Empty => return Ok(Arc::default()),
            Source::Memory(contents) => contents.types.get(&individual).cloned().unwrap_or_default(),
            Source::Stored(stored) => stored.type_of(individual, lookups)?,
        };
        if let Some(added) = &self.added {
            added.add_to(Arc::make_mut(&mut concepts), individual, &self.source, lookups)?;
        }
        self.read.borrow_mut().insert(individual, Arc::clone(&concepts));
        Ok(concepts)
    }

    /// An edge that is told need not be true here.
    pub fn get(&self, atom: GroundAtom, lookups: &mut Lookups<'_>) -> Result<Truth> {
        match atom {
            GroundAtom::Class(concept, x) => match self.changes.types.get(&x) {
                Some(changed) => Ok(changed.get(concept)),
                None => Ok(self.unchanged_type_of(x, lookups)?.get(concept)),
            },
            GroundAtom::Edge(role, x, y) => match (self.changes.edge(role, x, y), &self.source) {
                (Some(changed), _) => Ok(changed),
                (None, Source::Empty) => Ok(Truth::False),
                (None, Source::Memory(contents)) => Ok(contents.edge(role, x, y).unwrap_or(Truth::False)),
                (None, Source::Stored(stored)) => stored.edge(role, x, y, lookups),
            },
        }
    }

    /// Returns what it had before.
    pub fn set(&mut self, atom: GroundAtom, truth: Truth, lookups: &mut Lookups<'_>) -> Result<Truth> {
        let before = self.get(atom, lookups)?;
        if truth == before {
            return Ok(before);
        }
        if let GroundAtom::Class(concept, x) = atom {
            if !self.changes.types.contains_key(&x) {
                self.changes.types.insert(x, self.unchanged_type_of(x, lookups)?);
            }
            if matches!(self.source, Source::Stored(_)) {
                self.lowered.entry(concept.lit(truth < before)).or_default().push(x);
            }
        }
        self.set_again(atom, truth);
        Ok(before)
    }

    /// For an atom that has been set before.
    pub fn set_again(&mut self, atom: GroundAtom, truth: Truth) {
        match atom {
            GroundAtom::Class(concept, x) => {
                if let Some(concepts) = self.changes.types.get_mut(&x) {
                    Arc::make_mut(concepts).set(concept, truth);
                }
            }
            GroundAtom::Edge(role, x, y) => self.changes.set_edge(role, x, y, truth),
        }
    }

    /// All individuals of which `lit` may be less true than in the stored model. They may repeat.
    pub fn lowered(&self, lit: Lit) -> &[Id] {
        self.lowered.get(&lit).map_or(&[], Vec::as_slice)
    }

    /// Where the derived edges of `role` lead from `x`, or have led before a change.
    pub fn derived_neighbours(&self, role: Role, x: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        Ok(self.changes.neighbours(role, x).chain(self.source.neighbours(role, x, lookups)?).collect())
    }

    /// Whether it may have a derived edge of `role`.
    pub fn has_edges(&self, role: Role) -> bool {
        self.changes.edges_of(role).next().is_some() || self.source.has_edges(role)
    }

    /// The individuals that are in one of `concepts`, sorted, and perhaps some that were before a change.
    pub fn members(&self, concepts: &[Concept], lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let mut listed = self.listed.borrow_mut();
        if !listed.contains_key(concepts) {
            let members = self.source.members(concepts, Truth::Supposed);
            let members = members.as_ids().map_or_else(
                || lookups.snapshot.select(&Join::members(members.clone())).map(|rows| rows.column(0)),
                |ids| Ok(ids.to_vec()),
            )?;
            listed.insert(concepts.to_vec(), members);
        }
        let changed = self
            .changes
            .types
            .iter()
            .filter(|(_, its)| concepts.iter().any(|&concept| its.get(concept) != Truth::False));
        let members: std::collections::BTreeSet<_> =
            changed.map(|(&id, _)| id).chain(listed[concepts].iter().copied()).collect();
        lookups.expect(members.iter().copied());
        Ok(members.into_iter().collect())
    }
}
