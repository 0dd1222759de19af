//! The order in which to solve the atoms of a join.

use super::expression::Profile;
use super::{Atom, Join, Pairs, Set};

/// About how many partial orders are tried. That is all of them, for up to seven atoms.
const EFFORT: usize = 2000;

/// An atom, with what is bound when its turn comes.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Binds a variable to each member.
    List(Set, usize),
    /// Binds two different variables to each pair.
    ListPairs(Pairs, usize, usize),
    /// Tests a bound variable.
    Test(Set, usize),
    /// Binds the second variable from the first.
    Follow(Pairs, usize, usize),
    /// Tests two bound variables.
    Confirm(Pairs, usize, usize),
}

impl Step {
    pub fn profile(&self) -> Profile {
        match self {
            Self::List(set, _) | Self::Test(set, _) => set.profile(),
            Self::ListPairs(pairs, ..) | Self::Follow(pairs, ..) | Self::Confirm(pairs, ..) => pairs.profile(),
        }
    }

    pub fn variables(&self) -> [usize; 2] {
        match *self {
            Self::List(_, x) | Self::Test(_, x) => [x, x],
            Self::ListPairs(_, x, y) | Self::Follow(_, x, y) | Self::Confirm(_, x, y) => [x, y],
        }
    }
}

/// A step in its place.
pub(crate) struct Stage {
    pub step: Step,
    /// A guess at the number of rows that it leaves.
    pub rows: f64,
    /// The bound variables that are still needed after it.
    pub kept: Vec<usize>,
}

/// Some of the atoms, in order.
#[derive(Clone)]
struct Prefix {
    /// The place of each atom, and the rows after it.
    order: Vec<(usize, f64)>,
    is_done: Vec<bool>,
    /// By variable: how many terms it is drawn from, once it is bound.
    domains: Vec<Option<f64>>,
    rows: f64,
    cost: f64,
}

impl Prefix {
    fn then(&self, place: usize, atom: &Atom) -> Self {
        let (profile, ends) = match *atom {
            Atom::Member(ref set, x) => (set.profile(), vec![x]),
            Atom::Link(ref pairs, x, y) => (pairs.profile(), vec![x, y]),
        };
        let mut next = self.clone();
        next.cost += self.cost_of(&profile, &ends);
        next.rows *= profile.rows;
        for (variable, keys) in ends.into_iter().zip(profile.keys) {
            let domain = &mut next.domains[variable];
            next.rows /= domain.map_or(1.0, |domain| domain.max(keys));
            *domain = Some(domain.map_or(keys, |domain| domain.min(keys)));
        }
        // A guess of less than one row would make all that follows look free.
        next.rows = next.rows.clamp(1.0, 1e30);
        next.cost += next.rows;
        next.is_done[place] = true;
        next.order.push((place, next.rows));
        next
    }

    fn cost_of(&self, profile: &Profile, ends: &[usize]) -> f64 {
        let bound = ends.iter().enumerate().filter(|&(_, &variable)| self.domains[variable].is_some());
        bound.map(|(end, _)| profile.at(self.rows, end == 1)).reduce(f64::min).unwrap_or(profile.listing)
    }
}

impl Join {
    /// A guess at the number of solutions.
    pub fn estimate(&self) -> u64 {
        if self.is_empty() { 0 } else { self.stages().last().map_or(1, |stage| stage.rows as u64) }
    }

    /// The cheapest order that a beam search finds. The join must not be [empty](Self::is_empty).
    pub(crate) fn stages(&self) -> Vec<Stage> {
        let atoms = self.simplified();
        self.in_order(&atoms, &search(&atoms, (EFFORT / atoms.len().pow(2).max(1)).max(1), |prefix| prefix.cost))
    }

    /// The order that keeps the rows fewest for longest, whatever comes of it.
    pub(crate) fn hopeful_stages(&self) -> Vec<Stage> {
        let atoms = self.simplified();
        self.in_order(&atoms, &search(&atoms, 1, |prefix| prefix.rows))
    }

    fn in_order(&self, atoms: &[Atom], order: &[(usize, f64)]) -> Vec<Stage> {
        let mut bound = Vec::new();
        let stage = |(number, &(place, rows)): (usize, &(usize, f64))| {
            let step = match atoms[place].clone() {
                Atom::Member(set, x) if bound.contains(&x) => Step::Test(set, x),
                Atom::Member(set, x) => Step::List(set, x),
                Atom::Link(pairs, x, y) => match (bound.contains(&x), bound.contains(&y)) {
                    (true, true) if pairs.profile().is_cheaper_backward() => Step::Confirm(pairs.inverse(), y, x),
                    (true, true) => Step::Confirm(pairs, x, y),
                    (true, false) => Step::Follow(pairs, x, y),
                    (false, true) => Step::Follow(pairs.inverse(), y, x),
                    (false, false) => Step::ListPairs(pairs, x, y),
                },
            };
            for variable in step.variables() {
                if !bound.contains(&variable) {
                    bound.push(variable);
                }
            }
            let later = || order[number + 1..].iter().flat_map(|&(place, _)| atoms[place].variables());
            bound.retain(|variable| self.output.contains(variable) || later().any(|other| other == *variable));
            Stage { step, rows, kept: bound.clone() }
        };
        order.iter().enumerate().map(stage).collect()
    }

    /// Atoms with the same solutions, none of which links a variable to itself unless another binds it.
    pub(crate) fn simplified(&self) -> Vec<Atom> {
        let mut atoms = self.atoms.clone();
        for place in (0..atoms.len()).rev() {
            let Atom::Member(set, x) = &atoms[place] else { continue };
            let implies = |other: &Atom| match other {
                _ if set.is_everything() => other.variables().contains(x),
                Atom::Member(other, y) => x == y && other.is_within(set.stored_part()),
                Atom::Link(pairs, ..) => (other.variables().iter().zip([false, true]))
                    .any(|(end, backward)| end == x && pairs.starts_within(backward, set.stored_part())),
            };
            if atoms[..place].iter().chain(&atoms[place + 1..]).any(implies) {
                atoms.remove(place);
            }
        }
        let is_leaf = |variable: &usize| {
            !self.output.contains(variable)
                && atoms.iter().filter(|atom| atom.variables().contains(variable)).count() == 1
        };
        let simplified = atoms.iter().flat_map(|atom| match atom {
            Atom::Link(pairs, x, y) if x == y => vec![Atom::Member(Set::at_least(1, pairs.clone()), *x), atom.clone()],
            // A link to a variable that nothing else uses only tests its other end.
            Atom::Link(pairs, x, y) if is_leaf(y) => vec![Atom::Member(Set::at_least(1, pairs.clone()), *x)],
            Atom::Link(pairs, x, y) if is_leaf(x) => vec![Atom::Member(Set::at_least(1, pairs.inverse()), *y)],
            _ => vec![atom.clone()],
        });
        simplified.collect()
    }
}

/// Extends the `width` prefixes with the least `badness` by one atom at a time.
fn search(atoms: &[Atom], width: usize, badness: fn(&Prefix) -> f64) -> Vec<(usize, f64)> {
    let variables = atoms.iter().flat_map(Atom::variables).max().map_or(0, |last| last + 1);
    let (is_done, domains) = (vec![false; atoms.len()], vec![None; variables]);
    let mut beam = vec![Prefix { order: Vec::new(), is_done, domains, rows: 1.0, cost: 0.0 }];
    for _ in atoms {
        let mut longer = Vec::new();
        for prefix in &beam {
            let is_bound = |variable: &usize| prefix.domains[*variable].is_some();
            let open = || atoms.iter().enumerate().filter(|&(place, _)| !prefix.is_done[place]);
            let has_neighbour = open().any(|(_, atom)| atom.variables().iter().any(is_bound));
            // A cross product is taken only with a constant, or when nothing else is left.
            let may_follow = |&(_, atom): &(usize, &Atom)| match atom {
                _ if atom.variables().iter().any(is_bound) => true,
                Atom::Member(set, _) => !has_neighbour && set.profile().listing.is_finite() || set.is_constant(),
                Atom::Link(pairs, x, y) => !has_neighbour && pairs.profile().listing.is_finite() && x != y,
            };
            longer.extend(open().filter(may_follow).map(|(place, atom)| prefix.then(place, atom)));
        }
        longer.sort_by(|left, right| left.is_done.cmp(&right.is_done).then(left.cost.total_cmp(&right.cost)));
        longer.dedup_by(|later, first| later.is_done == first.is_done);
        longer.sort_by(|left, right| badness(left).total_cmp(&badness(right)));
        longer.truncate(width);
        beam = longer;
    }
    beam.pop().map_or_else(Vec::new, |prefix| prefix.order)
}
