//! Settles goals by looking for a counter-model, on only the ground clauses that the search reaches.
//!
//! A change to an interpretation can violate only the clause instances that hold the changed atom
//! (`instances`). Each of those is repaired by a further change (`repair`). Where that runs into a
//! conflict, a SAT solver is given the instances met so far (`solver`): it refutes them, or shows a
//! better way to choose.
//!
//! The interpretation is either *partial* or a *model*. A partial one starts empty; once every
//! instance that it touches is satisfied, it can be laid over any model of a consistent knowledge
//! base. That reads few rows, but cannot handle open groups, whose stars need every atom decided.
//! For those there is one [`Model`] of all the data, which is repaired around each goal.

mod index;
mod instances;
mod model;
mod repair;
mod solver;

use dlog_abox_store::Id;
use dlog_translator::logic::{Concept, Lit, Origin, Role};
pub(crate) use index::{ClauseIndex, Item};
pub(crate) use model::Model;
pub(crate) use repair::Search;

/// A ground atom. An edge has a property, not an inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Atom {
    Class(Concept, Id),
    Edge(Role, Id, Id),
}

/// An atom and its sign.
pub(crate) type Literal = (Atom, bool);

impl Atom {
    pub fn edge(role: Role, from: Id, to: Id) -> Self {
        if role.is_inverse() { Self::Edge(role.inverse(), to, from) } else { Self::Edge(role, from, to) }
    }

    pub fn individuals(self) -> [Id; 2] {
        match self {
            Self::Class(_, x) => [x, x],
            Self::Edge(_, x, y) => [x, y],
        }
    }
}

pub(crate) fn about(lit: Lit, individual: Id) -> Literal {
    (Atom::Class(lit.concept(), individual), lit.is_positive())
}

/// Something to look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    /// The instances that this literal's becoming true may violate.
    Follow(Literal),
    /// The instances of an item at a centre.
    Check(Item, Id),
}

impl Task {
    pub fn individuals(self) -> [Id; 2] {
        match self {
            Self::Follow((atom, _)) => atom.individuals(),
            Self::Check(_, centre) => [centre, centre],
        }
    }
}

/// A ground consequence of the TBox: one of `literals` holds, or else the bound does.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub item: Item,
    pub centre: Id,
    pub literals: Vec<Literal>,
    pub bound: Option<Bound>,
    /// For a clause that the oracle gave. Other items know theirs.
    pub learned_from: Option<Origin>,
}

impl Instance {
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.literals
            .iter()
            .map(|&(atom, _)| atom)
            .chain(self.bound.iter().flat_map(|bound| bound.members.iter().flatten().copied()))
    }
}

/// At most `limit` of the members have all their atoms true.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub limit: usize,
    pub members: Vec<Vec<Atom>>,
}
