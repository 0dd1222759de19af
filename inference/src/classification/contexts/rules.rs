//! A TBox in the form that contexts use: clauses about one individual, and *pushes* along its edges.
//!
//! An *atom* is a concept of the theory, or a further one that is made here.

use dlog_translator::logic::{Concept, Lit, Role, ValueGroup};
use rustc_hash::FxHashMap;

use super::lists::Lists;
use super::nominals::Nominal;
use super::traits::Traits;

/// `trigger(x) ∧ role(x, y) → conclusion(y)`, where the trigger is the atom that it is listed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Push {
    pub role: Role,
    pub conclusion: Concept,
}

/// `side ∨ ≤most role.filler`
pub(super) struct Bound {
    pub side: Vec<Lit>,
    pub most: u32,
    pub filler: Option<Concept>,
    /// The atom that says that it counts the parent.
    pub counts_parent: Concept,
    /// The concept that says that it may count the individual itself.
    pub counts_loop: Option<Concept>,
}

impl Bound {
    /// Whether any two neighbours by its role simply have to be one, whatever their types.
    pub fn simply_merges(&self) -> bool {
        self.filler.is_none() && self.most == 1 && !self.side.iter().any(|lit| lit.is_positive())
    }
}

/// A class whose definition is not applied, unless it is tested.
#[derive(Clone, Copy)]
pub(super) struct LazyClass {
    pub class: Concept,
    /// The atom that denies it, and applies its definition.
    pub denial: Concept,
}

/// The place of a clause among [`Rules::lits`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
}

pub(super) struct Rules {
    /// By atom.
    pub traits: Vec<Traits>,
    /// How many atoms are concepts of the TBox alone. They come first.
    pub base_concepts: usize,
    /// How many are concepts of the theory.
    pub concepts: usize,
    /// The atom that holds everywhere.
    pub thing: Concept,
    /// The atom for the individual that a question is about. Guesses there avoid what is wanted.
    pub root: Concept,
    /// By the class itself, and by the atom which says that its definition may hold of `root`.
    pub lazy_classes: FxHashMap<Concept, LazyClass>,
    /// By atom, those that it implies by itself.
    pub implied: Lists<Concept>,
    /// By atom, the other clauses that need no attention while it is false. Each is listed once.
    pub woken: Lists<Span>,
    pub lits: Vec<Lit>,
    /// By trigger, other than `thing`: the pushes that can reach a witness, and those that can reach a parent.
    pub downward: Lists<Push>,
    pub upward: Lists<Push>,
    /// By role, the atoms that hold at the end of each of its edges.
    pub ranges: Lists<Concept>,
    /// By role, itself and those above it.
    pub superroles: Lists<Role>,
    /// By role, those that share no edge with it.
    pub disjoint: Lists<Role>,
    /// A role that leads from a witness to its parent, and to nobody else.
    pub to_any_parent: Role,
    pub bounds: Vec<Bound>,
    /// By role, the places of the bounds that count its edges.
    pub bounds_on: Lists<u32>,
    /// The atom that says that the parent is in a concept.
    pub of_parent: FxHashMap<Concept, Concept>,
    /// The atom that says that a role leads to the parent.
    pub to_parent: FxHashMap<Role, Concept>,
    pub value_groups: Vec<ValueGroup>,
    /// Those that the TBox can conclude.
    pub nominals: FxHashMap<Concept, Nominal>,
}

impl Rules {
    pub fn atoms(&self) -> usize {
        self.traits.len()
    }

    /// How many roles there are, with `to_any_parent` and its inverse.
    pub fn roles(&self) -> usize {
        self.to_any_parent.index() + 2
    }

    /// `None` for an atom that belongs to one context.
    pub fn traits_of(&self, atom: Concept) -> Option<&Traits> {
        self.traits.get(atom.index())
    }

    pub fn clause(&self, span: Span) -> &[Lit] {
        &self.lits[span.start as usize..span.end as usize]
    }
}
