//! What has been learned in a context so far. Its work can be put aside, and taken up again from here.

use dlog_translator::logic::{Concept, Lit, Role};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::outcome::Basis;
use super::solver::{Lemma, Solver};

/// One of the different neighbours that a demand asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Witness {
    /// The atom of the demand.
    pub guard: Concept,
    pub number: u32,
}

/// What an atom says that belongs to just one context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Local {
    /// Two witnesses are one. The first is the lesser.
    Same(Witness, Witness),
    IsParent(Witness),
    /// A witness is not in a concept.
    Outside(Witness, Concept),
    /// A role leads to a witness, beside that of its demand.
    Linked(Witness, Role),
}

#[derive(Default)]
pub(super) struct Draft {
    /// Their atoms come after those of the rules.
    pub locals: IndexSet<Local, FxBuildHasher>,
    /// The atoms that witnesses would like to be true. They are guessed where they can be.
    pub wishes: IndexSet<Concept, FxBuildHasher>,
    /// How often guesses have had to be changed.
    pub setbacks: usize,
    certain: Vec<(Lit, Basis)>,
    lemmas: Vec<Lemma>,
}

impl Draft {
    pub fn save(&mut self, solver: &Solver<'_>) {
        self.certain.clear();
        self.certain.extend(solver.certain());
        self.lemmas = solver.lemmas().collect();
        self.setbacks += solver.conflicts;
    }

    pub fn restore(&self, solver: &mut Solver<'_>) {
        self.certain.iter().for_each(|&(lit, basis)| solver.add_lemma(&[lit], basis));
        self.lemmas.iter().for_each(|lemma| solver.add_lemma(&lemma.lits, lemma.basis));
    }
}
