//! What is known of a context.

use std::ops::{BitOr, BitOrAssign};

use dlog_translator::logic::Concept;

/// The literals of a core that something follows from, by their places; or that it was guessed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Basis(u32);

impl Basis {
    pub const GUESS: Self = Self(1 << 31);

    /// The places beyond the last bit share it.
    pub fn of(place: usize) -> Self {
        Self(1 << place.min(30))
    }

    pub fn has(self, place: usize) -> bool {
        self.0 & Self::of(place).0 != 0
    }

    pub fn is_certain(self) -> bool {
        self.0 & Self::GUESS.0 == 0
    }
}

impl BitOr for Basis {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Basis {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// An atom that is true in a context, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Member {
    pub atom: Concept,
    pub basis: Basis,
}

/// The true atoms of a context that matter outside it. Each list is in the order in which they became true.
#[derive(Debug, Default)]
pub(super) struct Type {
    /// Those that a parent has to know of.
    pub exported: Box<[Member]>,
    /// The classes, and the atoms of questions.
    pub wanted: Box<[Member]>,
    /// Whether no model is known to have it. An atom that it lacks may then follow all the same.
    pub is_doubtful: bool,
}

impl Type {
    pub fn find(&self, atom: Concept) -> Option<Member> {
        self.exported.iter().copied().find(|member| member.atom == atom)
    }
}

#[derive(Debug)]
pub(super) enum Outcome {
    Unsatisfiable(Basis),
    Satisfied(Type),
}

impl Outcome {
    /// Whether a parent would make the same of both. `None` is what is assumed of a context that is under way.
    pub fn looks_like(&self, other: Option<&Self>) -> bool {
        let exports = |its: &Type| {
            let mut atoms = Vec::from_iter(its.exported.iter().map(|member| (member.atom, member.basis.is_certain())));
            atoms.sort_unstable();
            atoms
        };
        match (self, other) {
            (Self::Satisfied(own), None) => own.exported.is_empty() && !own.is_doubtful,
            (Self::Satisfied(own), Some(Self::Satisfied(its))) => {
                own.is_doubtful == its.is_doubtful
                    && own.exported.len() == its.exported.len()
                    && exports(own) == exports(its)
            }
            (Self::Unsatisfiable(_), Some(Self::Unsatisfiable(_))) => true,
            _ => false,
        }
    }
}
