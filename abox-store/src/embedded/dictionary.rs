//! Terms to ids and back.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::{Id, Term, TermKind};

/// The terms in order of arrival. Sealed segments are shared between states, so a write copies
/// none; each is more than twice the size of the next, so there are few.
#[derive(Clone, Debug, Default)]
pub(super) struct Dictionary {
    sealed: Vec<Arc<Segment>>,
    open: Segment,
}

#[derive(Clone, Debug, Default)]
struct Segment {
    /// How many terms come before it.
    base: usize,
    text: String,
    /// Where each term ends in `text`, times four, plus its kind.
    ends: Vec<i64>,
    /// Places in `ends`, each with half of its term's hash, so that growing rereads no text.
    places: HashTable<(u32, u32)>,
}

fn hash(term: &Term<'_>) -> u32 {
    (FxBuildHasher.hash_one(&term.text) >> 16) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Segment {
    fn term(&self, place: usize) -> Term<'_> {
        let (start, end) =
            (place.checked_sub(1).map_or(0, |before| Id(self.ends[before]).number()), Id(self.ends[place]));
        Term { kind: end.kind(), text: self.text[start..end.number()].into() }
    }

    fn id(&self, place: usize, kind: TermKind) -> Id {
        Id::new(self.base + place + 1, kind)
    }

    fn find(&self, term: &Term<'_>, hash: u32) -> Option<Id> {
        let &(place, _) =
            self.places.find(spread(hash), |&(place, other)| other == hash && self.term(place as usize) == *term)?;
        Some(self.id(place as usize, term.kind))
    }

    fn push(&mut self, term: &Term<'_>, hash: u32) -> Id {
        let place = self.ends.len();
        self.text.push_str(&term.text);
        self.ends.push(Id::new(self.text.len(), term.kind).0);
        self.places.insert_unique(spread(hash), (place as u32, hash), |&(_, hash)| spread(hash));
        self.id(place, term.kind)
    }
}

impl Dictionary {
    fn segments(&self) -> impl DoubleEndedIterator<Item = &Segment> {
        self.sealed.iter().map(|segment| &**segment).chain([&self.open])
    }

    pub fn len(&self) -> usize {
        self.open.base + self.open.ends.len()
    }

    pub fn find(&self, term: &Term<'_>) -> Option<Id> {
        let hash = hash(term);
        self.segments().find_map(|segment| segment.find(term, hash))
    }

    pub fn intern(&mut self, term: &Term<'_>) -> Id {
        let hash = hash(term);
        let known = self.segments().find_map(|segment| segment.find(term, hash));
        known.unwrap_or_else(|| self.open.push(term, hash))
    }

    /// The term with this [`Id::number`].
    pub fn term(&self, number: usize) -> Option<Term<'_>> {
        let segment = self.segments().rfind(|segment| segment.base < number).filter(|_| number <= self.len())?;
        Some(segment.term(number - segment.base - 1))
    }

    /// Makes clones cheap again.
    pub fn seal(&mut self) {
        let next = Segment { base: self.len(), ..Segment::default() };
        let mut newest = std::mem::replace(&mut self.open, next);
        while let Some(older) = self.sealed.pop_if(|older| older.ends.len() <= 2 * newest.ends.len()) {
            let mut joined = Arc::unwrap_or_clone(older);
            for term in (0..newest.ends.len()).map(|place| newest.term(place)) {
                joined.push(&term, hash(&term));
            }
            newest = joined;
        }
        if !newest.ends.is_empty() {
            self.sealed.push(Arc::new(newest));
        }
    }
}
