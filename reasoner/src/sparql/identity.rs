//! When two literals are the same term.

use dlog_inference::stored::encoding::canonical;
use dlog_translator::owl::Term;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Identity {
    /// If they have one value, as OWL has it.
    ByValue,
    /// If they are written alike, as RDF has it.
    BySpelling,
}

impl Identity {
    /// The term that stands for all that are the same as `term`.
    pub fn key(self, term: &Term) -> Term {
        match self {
            Self::ByValue => canonical(term),
            Self::BySpelling => term.clone(),
        }
    }

    pub fn is_same(self, left: &Term, right: &Term) -> bool {
        left == right
            || self == Self::ByValue && matches!(left, Term::Literal(_)) && canonical(left) == canonical(right)
    }
}
