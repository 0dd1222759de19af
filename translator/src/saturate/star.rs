//! A concrete star, what it is checked against, and why it fails.

use rustc_hash::FxHashMap;

use crate::logic::{AtMost, Clause, Concept, Lit, Role};

/// What can be true of a witness: a concept, or a role from the centre to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Feature {
    Role(Role),
    Concept(Concept),
}

/// What holds of a neighbour of a star's centre. Both lists are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Neighbour {
    /// The roles from the centre to it.
    pub roles: Vec<Role>,
    /// Its concepts.
    pub concepts: Vec<Concept>,
}

impl Neighbour {
    pub(super) fn has(&self, feature: Feature) -> bool {
        match feature {
            Feature::Role(role) => self.roles.binary_search(&role).is_ok(),
            Feature::Concept(concept) => self.concepts.binary_search(&concept).is_ok(),
        }
    }

    /// Whether `at_most` counts this neighbour.
    pub fn is_counted_by(&self, at_most: &AtMost) -> bool {
        features(at_most.role, at_most.filler).all(|feature| self.has(feature))
    }
}

pub(super) fn features(role: Role, filler: Option<Concept>) -> impl Iterator<Item = Feature> + Clone {
    std::iter::once(Feature::Role(role)).chain(filler.map(Feature::Concept))
}

/// An individual and its counted neighbours, as far as one group can tell them apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Star {
    /// A place in [`Theory::groups`](crate::logic::Theory::groups).
    pub group: usize,
    /// The concepts of the centre, sorted.
    pub centre: Vec<Concept>,
    /// The neighbours that a bound of the centre counts, and if the group reaches nominals, those that are such. No
    /// two are one. The centre is not among them if the theory counts loops.
    pub neighbours: Vec<Neighbour>,
    /// Whether the centre is itself a witness, and so free to take links to nominals.
    pub is_witness: bool,
}

impl Star {
    pub(super) fn satisfies(&self, lit: Lit) -> bool {
        satisfies(&self.centre, lit)
    }
}

/// Whether `lit` holds of an individual with just these sorted `concepts`.
pub(super) fn satisfies(concepts: &[Concept], lit: Lit) -> bool {
    concepts.binary_search(&lit.concept()).is_ok() == lit.is_positive()
}

/// For each nominal, the sorted concepts of its individual. One that is missing has none.
#[derive(Debug, Default)]
pub struct NominalTypes(pub FxHashMap<Concept, Vec<Concept>>);

impl NominalTypes {
    pub(super) fn of(&self, nominal: Concept) -> &[Concept] {
        self.0.get(&nominal).map_or(&[], Vec::as_slice)
    }
}

/// A literal about the individual of a nominal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NominalLit {
    /// The nominal.
    pub nominal: Concept,
    /// What is said of its individual.
    pub lit: Lit,
}

/// That a star cannot be completed: a disjunction that follows from the TBox, and that the star violates.
///
/// It also holds if two neighbours whose spokes require a role are one, or if loops are counted and one is the centre.
#[derive(Clone, Debug)]
pub struct Refutation {
    /// Its literals about the centre and the neighbours. A spoke about a nominal may require no role.
    pub clause: Clause,
    /// For each spoke, the place of the neighbour that it is about.
    pub neighbours: Vec<usize>,
    /// Its literals about nominals.
    pub at_nominals: Vec<NominalLit>,
    /// Its edges from the centre to nominals.
    pub links: Vec<(Role, Concept)>,
}
