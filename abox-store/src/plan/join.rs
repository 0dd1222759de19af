//! Conjunctions of sets and pairs, and their solutions.

use super::{Pairs, Set, SetKind, total};
use crate::Id;

const PART: usize = 16 << 10;

/// A condition on variables, which are numbered from 0.
#[derive(Clone, Debug)]
pub enum Atom {
    /// The variable is in the set.
    Member(Set, usize),
    /// The two variables are a pair.
    Link(Pairs, usize, usize),
}

impl Atom {
    /// Its two variables, or its one variable twice.
    pub(crate) fn variables(&self) -> [usize; 2] {
        match *self {
            Self::Member(_, x) => [x, x],
            Self::Link(_, x, y) => [x, y],
        }
    }
}

/// A conjunctive query.
#[derive(Clone, Debug, Default)]
pub struct Join {
    /// The conditions.
    pub atoms: Vec<Atom>,
    /// The variables to return. Each occurs in an atom.
    pub output: Vec<usize>,
    /// How many rows are enough.
    pub limit: Option<usize>,
}

/// Rows of ids, all of one width.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    width: usize,
    length: usize,
    cells: Vec<Id>,
}

impl Table {
    /// A table with no rows.
    pub fn new(width: usize) -> Self {
        Self { width, length: 0, cells: Vec::new() }
    }

    /// Adds a row.
    pub fn push(&mut self, row: impl IntoIterator<Item = Id>) {
        self.cells.extend(row);
        self.length += 1;
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Id]> {
        (0..self.length).map(|row| &self.cells[row * self.width..][..self.width])
    }

    /// The rows, one after another.
    pub fn cells(&self) -> &[Id] {
        &self.cells
    }

    /// The table, in parts that are small enough to hold as terms.
    pub fn parts(&self) -> impl Iterator<Item = Self> {
        (0..self.length).step_by(PART).map(|start| {
            let length = PART.min(self.length - start);
            Self { width: self.width, length, cells: self.cells[start * self.width..][..length * self.width].to_vec() }
        })
    }

    /// Whether it has more than one of those.
    pub fn has_several_parts(&self) -> bool {
        self.length > PART
    }

    /// The distinct ids in a column, sorted.
    pub fn column(&self, place: usize) -> Vec<Id> {
        super::sorted_set(self.rows().map(|row| row[place]).collect())
    }

    /// The distinct rows over the columns at `places`, sorted.
    #[must_use]
    pub fn project(&self, places: &[usize]) -> Self {
        if let [place] = places {
            let cells = self.column(*place);
            return Self { width: 1, length: cells.len(), cells };
        }
        let mut all = Self::new(places.len());
        self.rows().for_each(|row| all.push(places.iter().map(|&place| row[place])));
        let mut distinct = Self::new(places.len());
        for row in super::sorted_set(all.rows().collect()) {
            distinct.push(row.iter().copied());
        }
        distinct
    }

    /// Keeps the first `length` rows.
    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
        self.cells.truncate(self.length * self.width);
    }
}

impl Join {
    /// The members of `set`.
    pub fn members(set: Set) -> Self {
        Self { atoms: vec![Atom::Member(set, 0)], output: vec![0], limit: None }
    }

    /// The `pairs`; with `from`, only those that start there.
    pub fn pairs(pairs: Pairs, from: Option<Vec<Id>>) -> Self {
        let from = from.map(|ids| Atom::Member(Set::ids(ids), 0));
        Self { atoms: from.into_iter().chain([Atom::Link(pairs, 0, 1)]).collect(), output: vec![0, 1], limit: None }
    }

    /// The same join, in which each [`Set::everything`] that has to be listed is just its listing. It then keeps
    /// its meaning when more tests are added.
    #[must_use]
    pub fn with_listings(&self) -> Self {
        let binds = |atom: &Atom, x: &usize| {
            atom.variables().contains(x) && !matches!(atom, Atom::Member(set, _) if set.is_everything())
        };
        let listed = |atom: &Atom| match atom {
            Atom::Member(set, x)
                if let SetKind::Everything(listed) = set.kind()
                    && !self.atoms.iter().any(|other| binds(other, x)) =>
            {
                Atom::Member(listed.clone(), *x)
            }
            _ => atom.clone(),
        };
        Self { atoms: self.atoms.iter().map(listed).collect(), output: self.output.clone(), limit: self.limit }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.atoms.iter().any(|atom| match atom {
            Atom::Member(set, _) => set.is_empty(),
            Atom::Link(pairs, ..) => pairs.is_empty(),
        })
    }

    pub(crate) fn size(&self) -> u64 {
        total(self.atoms.iter().map(|atom| match atom {
            Atom::Member(set, _) => set.size(),
            Atom::Link(pairs, ..) => pairs.size(),
        }))
    }

    pub(crate) fn path_depth(&self) -> u32 {
        let depths = self.atoms.iter().map(|atom| match atom {
            Atom::Member(set, _) => set.path_depth(),
            Atom::Link(pairs, ..) => pairs.path_depth(),
        });
        depths.max().unwrap_or(0)
    }
}
