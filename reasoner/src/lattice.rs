//! A taxonomy with a top and a bottom, in which to look up and down.

use std::collections::{BTreeMap, BTreeSet};

use dlog_translator::dig::Direction;
use dlog_translator::owl::vocabulary::{NOTHING, THING};
use dlog_translator::owl::{Expression, Name};

use crate::version::Reading;
use crate::{Result, Taxonomy};

pub(crate) const TOP: usize = 0;
pub(crate) const BOTTOM: usize = 1;

/// Groups of equivalent names, by their places.
pub(crate) struct Lattice<'a> {
    pub groups: Vec<&'a [String]>,
    pub parents: Vec<Vec<usize>>,
    pub children: Vec<Vec<usize>>,
    places: BTreeMap<&'a str, usize>,
}

/// Where something is: the groups that include it, and those that it includes.
pub(crate) struct Position {
    pub above: BTreeSet<usize>,
    pub below: BTreeSet<usize>,
}

impl<'a> Lattice<'a> {
    pub fn new(taxonomy: &'a Taxonomy) -> Self {
        let named = taxonomy.nodes.iter().map(|node| node.names.as_slice());
        let groups: Vec<_> = [&taxonomy.universal[..], &taxonomy.unsatisfiable].into_iter().chain(named).collect();
        let places: BTreeMap<_, _> = (groups.iter().zip(0..))
            .flat_map(|(names, place)| names.iter().map(move |name| (name.as_str(), place)))
            .collect();
        let (mut parents, mut children) = (vec![Vec::new(); groups.len()], vec![Vec::new(); groups.len()]);
        for (node, place) in taxonomy.nodes.iter().zip(2..) {
            let above = node.parents.iter().filter_map(|parent| places.get(parent.as_str()).copied());
            parents[place] = if node.parents.is_empty() { vec![TOP] } else { above.collect() };
            parents[place].iter().for_each(|&parent| children[parent].push(place));
        }
        parents[BOTTOM] = (0..groups.len()).filter(|&place| place != BOTTOM && children[place].is_empty()).collect();
        parents[BOTTOM].iter().for_each(|&leaf| children[leaf].push(BOTTOM));
        Self { groups, parents, children, places }
    }

    pub fn place(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    /// Among classes, where `owl:Thing` and `owl:Nothing` are the top and the bottom.
    pub fn place_of_class(&self, name: &str) -> Option<usize> {
        [THING, NOTHING].iter().position(|&reserved| reserved == name).or_else(|| self.place(name))
    }

    pub fn classes_at(&self, place: usize) -> Vec<Name> {
        [THING, NOTHING]
            .get(place)
            .map(|&name| name.to_owned())
            .into_iter()
            .chain(self.groups[place].iter().cloned())
            .collect()
    }

    /// Calls `visit` on each group below the top whose parents it has all accepted, and returns those that it accepts.
    pub fn descend(&self, mut visit: impl FnMut(usize) -> Result<bool>) -> Result<BTreeSet<usize>> {
        let mut waiting = Vec::from_iter(self.parents.iter().map(Vec::len));
        let (mut accepted, mut pending) = (BTreeSet::new(), vec![TOP]);
        while let Some(place) = pending.pop() {
            accepted.insert(place);
            for &child in self.children[place].iter().filter(|&&child| child != BOTTOM) {
                waiting[child] -= 1;
                if waiting[child] == 0 && visit(child)? {
                    pending.push(child);
                }
            }
        }
        Ok(accepted)
    }

    /// The position of a class expression, and why that may be too loose.
    pub fn position(&self, reading: &Reading<'_>, class: &Expression) -> Result<(Position, Vec<String>)> {
        if let Expression::Name(name) = class {
            return Ok((self.between(self.place_of_class(name), self.place_of_class(name)), Vec::new()));
        }
        let placed = reading.engine.place(class)?;
        let places = |names: BTreeSet<Name>| names.into_iter().filter_map(|name| self.place_of_class(&name));
        Ok((self.between(places(placed.supers), places(placed.subs)), placed.doubts))
    }

    /// The position of what the groups `above` include and what includes those `below`.
    pub fn between(&self, above: impl IntoIterator<Item = usize>, below: impl IntoIterator<Item = usize>) -> Position {
        let closed = |mut pending: Vec<usize>, next: &[Vec<usize>]| {
            let mut reached = BTreeSet::new();
            while let Some(place) = pending.pop() {
                pending.extend(next[place].iter().filter(|_| !reached.contains(&place)));
                reached.insert(place);
            }
            reached
        };
        Position {
            above: closed(above.into_iter().chain([TOP]).collect(), &self.parents),
            below: closed(below.into_iter().chain([BOTTOM]).collect(), &self.children),
        }
    }

    /// Its own group is among the equivalents only.
    pub fn relatives(&self, Position { above, below }: &Position, direction: Direction) -> Vec<usize> {
        let (side, other, inward) = match direction {
            Direction::Equivalents => return above.intersection(below).copied().collect(),
            Direction::Parents | Direction::Ancestors => (above, below, &self.children),
            Direction::Children | Direction::Descendants => (below, above, &self.parents),
        };
        let strict: BTreeSet<_> = side.difference(other).copied().collect();
        let is_all = matches!(direction, Direction::Ancestors | Direction::Descendants);
        strict
            .iter()
            .copied()
            .filter(|&place| is_all || !inward[place].iter().any(|next| strict.contains(next)))
            .collect()
    }
}
