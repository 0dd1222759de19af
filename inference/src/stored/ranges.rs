//! Stored literals by range, through their places on a line.

use std::ops::RangeInclusive;

use dlog_abox_store::algebra::Domain;
use dlog_abox_store::{Predicate, Set};
use dlog_translator::owl::Name;
use dlog_values::{Datatype, Facet, Line, Place, Value};

use super::Relations;
use super::encoding::Key;

/// The literals that may meet some facets. Only their datatype is left to test.
pub(crate) struct Sifted {
    /// They all do.
    pub inside: Set,
    /// Their places do not tell.
    pub unsure: Set,
}

impl Relations {
    /// The lines that literals of `datatype` lie on here, each with their places.
    pub(crate) fn places(&self, datatype: &str) -> Vec<(Line, &Predicate)> {
        let lines = Datatype::named(datatype).map_or(&[][..], Domain::of).iter().filter_map(|domain| domain.line());
        lines.filter_map(|line| Some((line, self.get(&Key::Places(line))?))).collect()
    }

    /// The literals of `datatype` that have no place, and that SQL must not read.
    pub(crate) fn odd(&self, datatype: &Name) -> Set {
        Set::union([self.malformed(datatype), self.set(&Key::Irregular(datatype.clone()))])
    }

    /// Sifts the literals of `datatype`; `None` if the index cannot.
    pub(crate) fn sifted(&self, datatype: &Name, facets: &[(Facet, Value)]) -> Option<Sifted> {
        let (mut inside, mut unsure) = (Vec::new(), vec![self.odd(datatype)]);
        for (line, places) in self.places(datatype) {
            let Interval { possible, certain } = Interval::new(line, facets)?;
            unsure.push(Set::between(places, *possible.start()..=*possible.end().min(&(certain.start() - 1))));
            unsure.push(Set::between(places, *possible.start().max(&(certain.end() + 1))..=*possible.end()));
            inside.push(Set::between(places, certain));
        }
        (!inside.is_empty()).then(|| Sifted { inside: Set::union(inside), unsure: Set::union(unsure) })
    }

    /// Both parts of [`sifted`](Self::sifted) together.
    pub(crate) fn possibly_within(&self, datatype: &Name, facets: &[(Facet, Value)]) -> Option<Set> {
        let within = |(line, places)| Some(Set::between(places, Interval::new(line, facets)?.possible));
        let sets = self.places(datatype).into_iter().map(within).collect::<Option<Vec<_>>>()?;
        (!sets.is_empty()).then(|| Set::union(sets.into_iter().chain([self.odd(datatype)])))
    }
}

/// The places of the values that meet some facets.
struct Interval {
    possible: RangeInclusive<u64>,
    certain: RangeInclusive<u64>,
}

impl Interval {
    fn new(line: Line, facets: &[(Facet, Value)]) -> Option<Self> {
        let from = |range: RangeInclusive<u64>, first: u64| first.max(*range.start())..=*range.end();
        let until = |range: RangeInclusive<u64>, last: u64| *range.start()..=last.min(*range.end());
        let (mut possible, mut certain) = (Place::NUMBERS, Place::NUMBERS);
        for (facet, bound) in facets {
            let (least, most) = bound.vicinity(line)?.into_inner();
            (possible, certain) = match facet {
                Facet::MinInclusive | Facet::MinExclusive => (from(possible, least), from(certain, most + 1)),
                Facet::MaxInclusive | Facet::MaxExclusive => (until(possible, most), until(certain, least - 1)),
                _ => return None,
            };
        }
        Some(Self { possible, certain })
    }
}
