//! Terms and their ids.

use std::borrow::Cow;

/// What sort of thing a term is. The numbers are part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TermKind {
    /// An individual with a name. Two of them are never the same.
    Named = 1,
    /// An individual that may be the same as any other.
    Blank = 2,
    /// A data value.
    Literal = 3,
}

/// An argument of a fact. The store does not look into the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term<'a> {
    /// Its kind.
    pub kind: TermKind,
    /// Its text.
    pub text: Cow<'a, str>,
}

impl Term<'_> {
    /// The same term, with a text of its own.
    pub fn into_owned(self) -> Term<'static> {
        Term { kind: self.kind, text: self.text.into_owned().into() }
    }
}

/// Stands for a term, and shows its kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub(crate) i64);

impl Id {
    /// No term: the object of a unary fact.
    pub const NONE: Self = Self(0);

    /// `number` counts from 1.
    pub(crate) fn new(number: usize, kind: TermKind) -> Self {
        Self((number as i64) << 2 | kind as i64)
    }

    /// An id that no store gives out, for a term that is in no fact.
    pub fn unstored(number: u32, kind: TermKind) -> Self {
        Self(1 << 62 | i64::from(number) << 2 | kind as i64)
    }

    /// The number given to [`Id::unstored`], if the id came from there.
    pub fn unstored_number(self) -> Option<u32> {
        (self.0 >> 62 == 1).then_some((self.0 >> 2) as u32)
    }

    /// An object that is no term, but sorts by a `number` from 1 to below 2⁶⁰.
    pub fn place(number: u64) -> Self {
        Self((number as i64) << 2)
    }

    /// Whether it is neither [`Id::NONE`] nor a [place](Id::place).
    pub fn is_term(self) -> bool {
        self.0 & 3 != 0
    }

    /// That in the dictionary; 0 if it is no term.
    pub(crate) fn term_number(self) -> usize {
        if self.is_term() { self.number() } else { 0 }
    }

    pub(crate) fn number(self) -> usize {
        (self.0 >> 2) as usize
    }

    /// The kind of its term.
    pub fn kind(self) -> TermKind {
        match self.0 & 3 {
            2 => TermKind::Blank,
            3 => TermKind::Literal,
            _ => TermKind::Named,
        }
    }
}
