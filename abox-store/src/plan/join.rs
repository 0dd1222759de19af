//! Conjunctions of sets and pairs, and the order in which to solve them.

use super::{Pairs, PairsKind, Set, total};
use crate::Id;

/// A condition on variables, which are numbered from 0.
#[derive(Clone, Debug)]
pub enum Atom {
    /// The variable is in the set.
    Member(Set, usize),
    /// The two variables are a pair.
    Link(Pairs, usize, usize),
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
        super::sorted_set(all.rows().collect()).into_iter().for_each(|row| distinct.push(row.iter().copied()));
        distinct
    }

    /// Keeps the first `length` rows.
    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
        self.cells.truncate(self.length * self.width);
    }
}

/// An atom, with what is bound when its turn comes.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Binds a variable to each member.
    List(Set, usize),
    /// Tests a bound variable.
    Test(Set, usize),
    /// Binds the second variable from the first.
    Follow(Pairs, usize, usize),
    /// Tests two bound variables.
    Confirm(Pairs, usize, usize),
}

impl Step {
    pub fn variables(&self) -> [usize; 2] {
        match *self {
            Self::List(_, x) | Self::Test(_, x) => [x, x],
            Self::Follow(_, x, y) | Self::Confirm(_, x, y) => [x, y],
        }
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

    /// Orders the atoms greedily: always the one that should multiply the rows least.
    pub(crate) fn steps(&self) -> Vec<Step> {
        let (mut rest, mut steps) = (self.without_leaves(), Vec::<Step>::new());
        let is_bound = |steps: &[Step], variable: usize| steps.iter().any(|step| step.variables().contains(&variable));
        loop {
            let options = rest.iter().enumerate().map(|(place, atom)| match atom {
                Atom::Member(set, x) if is_bound(&steps, *x) => {
                    ((0, set.size()), Some(place), Step::Test(set.clone(), *x))
                }
                Atom::Member(set, x) => {
                    ((set.estimate(), u64::from(!steps.is_empty())), Some(place), Step::List(set.clone(), *x))
                }
                Atom::Link(pairs, x, y) => match (is_bound(&steps, *x), is_bound(&steps, *y)) {
                    (true, true) => ((0, pairs.size()), Some(place), Step::Confirm(pairs.clone(), *x, *y)),
                    (true, false) => ((1, 0), Some(place), Step::Follow(pairs.clone(), *x, *y)),
                    (false, true) => ((1, 0), Some(place), Step::Follow(pairs.inverse(), *y, *x)),
                    (false, false) => ((pairs.estimate(), 2), None, Step::List(Set::at_least(1, pairs.clone()), *x)),
                },
            });
            let Some((_, place, step)) = options.min_by_key(|(cost, _, step)| {
                (cost.0, if let Step::Follow(pairs, ..) = step { fan_out(pairs) } else { cost.1 })
            }) else {
                return steps;
            };
            place.map(|place| rest.remove(place));
            if !matches!(&step, Step::Test(set, _) if set.is_everything()) {
                steps.push(step);
            }
        }
    }

    /// A link to a variable that nothing else uses only tests its other end.
    fn without_leaves(&self) -> Vec<Atom> {
        let mentions = |variable: usize| {
            let in_atoms = self.atoms.iter().flat_map(|atom| match *atom {
                Atom::Member(_, x) => vec![x],
                Atom::Link(_, x, y) => vec![x, y],
            });
            in_atoms.chain(self.output.iter().copied()).filter(|&other| other == variable).count()
        };
        let simplified = self.atoms.iter().map(|atom| match atom {
            Atom::Link(pairs, x, y) if mentions(*y) == 1 => Atom::Member(Set::at_least(1, pairs.clone()), *x),
            Atom::Link(pairs, x, y) if mentions(*x) == 1 => Atom::Member(Set::at_least(1, pairs.inverse()), *y),
            other => other.clone(),
        });
        simplified.collect()
    }
}

/// A guess at how many terms one term leads to. An object tends to have more subjects than a
/// subject has objects.
fn fan_out(pairs: &Pairs) -> u64 {
    match pairs.kind() {
        PairsKind::Stored(columns) if columns.iter().all(|column| !column.from_object) => 2,
        PairsKind::Stored(_) => 8,
        _ => 16,
    }
}
