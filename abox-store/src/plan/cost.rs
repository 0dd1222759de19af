//! Guesses at the size of an expression, and at the cost of evaluating it.
//!
//! They rest on each relation's numbers of facts, subjects and objects. Where two sets meet, the
//! smaller is taken to lie within the larger, as in System R.

use super::{Column, Pairs, PairsKind, Profile, Set, SetKind};

/// Costs are in rows scanned. One lookup in an index costs about this many.
pub(crate) const LOOKUP: f64 = 16.0;
/// Sorting a row for a merge join costs about this many.
const SORTING: f64 = 2.0;
/// How many steps a recursion is taken to go.
const RECURSION: f64 = 4.0;
/// A range is taken to hold the number of all values to this power. People ask for narrow ones, and if one is wide,
/// starting from it costs a few times a scan.
const RANGE_EXPONENT: f64 = 0.5;
/// Keeps products of guesses finite.
const HUGE: f64 = 1e18;

impl Profile {
    /// An endless cost keeps any plan from listing it.
    pub(super) const ANYTHING: Self = Self { rows: HUGE, keys: [HUGE; 2], listing: f64::INFINITY, lookup: [0.0; 2] };

    /// How many rows there are at one key.
    pub fn fan(&self, backward: bool) -> f64 {
        self.rows / self.keys[usize::from(backward)].max(1.0)
    }

    /// Whether a pair is more cheaply sought from its second term.
    pub fn is_cheaper_backward(&self) -> bool {
        self.lookup[1] + self.fan(true) < self.lookup[0] + self.fan(false)
    }

    /// The cost of finding the rows at `keys` keys, in the cheaper way.
    pub fn at(&self, keys: f64, backward: bool) -> f64 {
        (keys * self.lookup[usize::from(backward)]).min(self.scan_join(keys))
    }

    /// Whether that way is to list all rows.
    pub fn prefers_listing(&self, keys: f64, backward: bool) -> bool {
        self.scan_join(keys) < keys * self.lookup[usize::from(backward)]
    }

    /// The larger side is taken to come sorted, from an index.
    fn scan_join(&self, keys: f64) -> f64 {
        self.listing + keys + SORTING * keys.min(self.rows)
    }

    fn members(rows: f64, listing: f64, lookup: f64) -> Self {
        Self { rows, keys: [rows; 2], listing, lookup: [lookup; 2] }
    }

    /// For a set that has `rows` members after all.
    pub(super) fn resized(self, rows: f64) -> Self {
        Self::members(rows, (self.listing + rows - self.rows).max(rows), self.lookup[0])
    }

    fn sum(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self::members(0.0, 0.0, 0.0), |sum, part| Self {
            rows: sum.rows + part.rows,
            keys: [0, 1].map(|end| sum.keys[end].max(part.keys[end])),
            listing: sum.listing + part.listing,
            lookup: [0, 1].map(|end| sum.lookup[end] + part.lookup[end]),
        })
    }

    /// For an expression that may have rows.
    fn bounded(self) -> Self {
        let rows = self.rows.clamp(1.0, HUGE);
        Self {
            rows,
            keys: self.keys.map(|keys| keys.clamp(1.0, rows)),
            listing: if self.listing.is_finite() { self.listing.min(HUGE) } else { self.listing },
            lookup: self.lookup.map(|cost| cost.min(HUGE)),
        }
    }

    fn of_column(column: &Column) -> Self {
        let (rows, keys) = (column.facts as f64, column.keys().map(|keys| keys.max(1) as f64));
        Self { rows, keys, listing: rows, lookup: [LOOKUP; 2] }
    }

    pub(super) fn of_set(kind: &SetKind) -> Self {
        let profile = match kind {
            SetKind::Ids(ids) => return Self::members(ids.len() as f64, ids.len() as f64, 1.0),
            SetKind::Stored(columns) => {
                let each = columns.iter().map(Self::of_column);
                Self::members(
                    each.clone().map(|column| column.keys[0]).sum(),
                    Self::sum(each).listing,
                    LOOKUP * (1.0 + (columns.len() as f64 - 1.0) / 3.0),
                )
            }
            SetKind::Union(parts) => {
                let all = Self::sum(parts.iter().map(Set::profile));
                // Each part is tried only on what the cheaper ones before it have not passed.
                let lookup = parts.iter().rev().fold(0.0, |later, part| part.profile().lookup[0] + later / 4.0);
                Self::members(all.rows, all.listing, lookup)
            }
            SetKind::Intersection(parts) => {
                let (first, rest) = (parts[0].profile(), parts[1..].iter().map(Set::profile));
                let tests: f64 = rest.map(|part| part.at(first.rows, false)).sum();
                Self::members(first.rows, first.listing + tests, Self::sum(parts.iter().map(Set::profile)).lookup[0])
            }
            SetKind::Difference(all, except) => {
                let (all, except) = (all.profile(), except.profile());
                let rows = (all.rows - except.rows).max(all.rows / 100.0);
                Self::members(rows, all.listing + except.at(all.rows, false), all.lookup[0] + except.lookup[0])
            }
            SetKind::AtLeast(count, pairs) => {
                let (pairs, count) = (pairs.profile(), f64::from(*count));
                Self::members(pairs.keys[0].min(pairs.rows / count), pairs.listing, pairs.lookup[0])
            }
            SetKind::Between(column, _) => {
                let rows = (column.facts as f64).powf(RANGE_EXPONENT);
                Self::members(rows, LOOKUP + rows, LOOKUP)
            }
            SetKind::Everything(listed) => Self::members(listed.profile().rows, listed.profile().listing, 0.0),
            SetKind::Fixpoint(equations) => {
                let seeds = Self::sum(equations.iter().map(|equation| equation.seed.profile()));
                let steps =
                    Self::sum(equations.iter().flat_map(|equation| &equation.steps).map(|step| step.1.profile()));
                let rows = seeds.rows + steps.keys[1];
                let listing = seeds.listing + rows * steps.lookup[0] + steps.rows;
                Self::members(rows, listing, listing)
            }
        };
        profile.bounded()
    }

    pub(super) fn of_pairs(kind: &PairsKind) -> Self {
        let profile = match kind {
            PairsKind::Stored(columns) => return Self::sum(columns.iter().map(Self::of_column)),
            PairsKind::Inverse(pairs) => {
                let Self { rows, keys, listing, lookup } = pairs.profile();
                return Self { rows, keys: [keys[1], keys[0]], listing, lookup: [lookup[1], lookup[0]] };
            }
            PairsKind::Towards(set, None) => return set.profile(),
            PairsKind::Listed(pairs) => {
                let rows = pairs[0].len() as f64;
                let keys = [0, 1].map(|end| pairs[end].chunk_by(|a, b| a.0 == b.0).count() as f64);
                Self { rows, keys, listing: rows, lookup: [1.0; 2] }
            }
            PairsKind::Towards(set, Some(_)) => {
                let set = set.profile();
                return Self { keys: [set.rows, 1.0], lookup: [set.lookup[0], set.listing], ..set };
            }
            PairsKind::Union(parts) => Self::sum(parts.iter().map(Pairs::profile)),
            PairsKind::Intersection(small, large) => {
                let (small, test) = (small.profile(), large.profile().lookup[0]);
                let lookup = [false, true].map(|back| small.lookup[usize::from(back)] + small.fan(back) * test);
                Self { listing: small.listing + small.rows * test, lookup, ..small }
            }
            PairsKind::Into(pairs, set) => {
                let listing = listings_into(pairs, set).into_iter().fold(HUGE, f64::min);
                let (pairs, set) = (pairs.profile(), set.profile());
                Self {
                    rows: pairs.rows * (set.rows / pairs.keys[1]).min(1.0),
                    keys: [pairs.keys[0], pairs.keys[1].min(set.rows)],
                    listing,
                    lookup: [pairs.lookup[0] + pairs.fan(false) * set.lookup[0], pairs.lookup[1] + set.lookup[0]],
                }
            }
            PairsKind::Then(first, second) => {
                let (first, second) = (first.profile(), second.profile());
                Self {
                    rows: first.rows * second.rows / first.keys[1].max(second.keys[0]),
                    keys: [first.keys[0], second.keys[1]],
                    listing: first.listing + first.rows * second.lookup[0],
                    lookup: [
                        first.lookup[0] + first.fan(false) * second.lookup[0],
                        second.lookup[1] + second.fan(true) * first.lookup[1],
                    ],
                }
            }
            PairsKind::Closure(step) => {
                let step = step.profile();
                let rows = step.rows * RECURSION;
                let lookup = [0, 1].map(|end| step.lookup[end] + LOOKUP * rows / step.keys[end]);
                Self { rows, keys: step.keys, listing: step.listing + rows * step.lookup[0], lookup }
            }
        };
        profile.bounded()
    }
}

/// The cost of listing the `pairs` that end in `set`: by testing them all, and from the set.
fn listings_into(pairs: &Pairs, set: &Set) -> [f64; 2] {
    let (pairs, set) = (pairs.profile(), set.profile());
    [pairs.listing + set.at(pairs.rows, false), set.listing + set.rows * (pairs.lookup[1] + pairs.fan(true))]
}

/// Whether the `pairs` that end in `set` are best listed by going back from each of its members.
pub(crate) fn is_led_by_ends(pairs: &Pairs, set: &Set) -> bool {
    let [by_pairs, by_ends] = listings_into(pairs, set);
    by_ends < by_pairs
}
