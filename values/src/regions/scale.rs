//! The sections whose values are in one order: a track, cut wherever a bound lies.

use super::section::{ENDLESS, Section};
use super::track::{Cut, Side, Stretch, Track};
use crate::runs::Runs;
use crate::{DataRange, Exact, Value};

pub(super) fn sections(conditions: &[&DataRange]) -> impl Iterator<Item = Box<dyn Section>> {
    Track::ALL.into_iter().map(|track| Box::new(Scale::new(track, conditions)) as Box<dyn Section>)
}

/// Piece `n` lies between the cuts `n - 1` and `n`.
#[derive(Debug)]
struct Scale {
    track: Track,
    cuts: Vec<Cut>,
}

impl Scale {
    fn new(track: Track, conditions: &[&DataRange]) -> Self {
        let stretches = conditions.iter().filter_map(|condition| track.stretch(condition));
        let mut cuts: Vec<_> = stretches.flat_map(|stretch| [stretch.from, stretch.to]).flatten().collect();
        cuts.sort_unstable();
        cuts.dedup();
        Self { track, cuts }
    }

    fn stretch(&self, piece: usize) -> Stretch {
        let whole = self.track.extent();
        let from = piece.checked_sub(1).map(|before| self.cuts[before].clone());
        Stretch { from: from.or(whole.from), to: self.cuts.get(piece).cloned().or(whole.to) }
    }

    fn piece_after(&self, cut: &Cut) -> usize {
        self.cuts.partition_point(|own| own <= cut)
    }
}

impl Section for Scale {
    fn pieces(&self) -> usize {
        self.cuts.len() + 1
    }

    fn size(&self, piece: usize) -> u128 {
        let Stretch { from: Some(from), to: Some(to) } = self.stretch(piece) else { return ENDLESS };
        if self.track.is_discrete() {
            (&to.next_whole() - &from.next_whole()).to_i128().map_or(ENDLESS, i128::unsigned_abs)
        } else if from.at == to.at {
            self.track.count_at(&from.at)
        } else {
            ENDLESS
        }
    }

    fn members(&self, piece: usize, count: usize) -> Vec<Value> {
        let stretch = self.stretch(piece);
        let positions = match (&stretch.from, &stretch.to, self.track) {
            (Some(from), Some(to), _) if from.at == to.at => vec![from.at.clone()],
            (.., Track::Irrationals) => Vec::new(),
            (.., Track::Decimals) => fractions(&stretch, count, 2).unwrap_or_default(),
            (.., Track::Fractions) => fractions(&stretch, count, 3).unwrap_or_default(),
            _ => wholes(&stretch, count),
        };
        positions.iter().flat_map(|position| self.track.values_at(position)).take(count).collect()
    }

    fn piece_of(&self, value: &Value) -> Option<usize> {
        Some(self.piece_after(&Cut { at: self.track.position(value)?, side: Side::Before }))
    }

    fn select(&self, condition: &DataRange) -> Option<Runs> {
        let Some(Stretch { from, to }) = self.track.stretch(condition) else { return Some(Runs::default()) };
        let first = from.map_or(0, |cut| self.piece_after(&cut));
        Some(Runs::single(first..to.map_or(self.pieces(), |cut| self.piece_after(&cut))))
    }
}

/// Up to `count` whole positions of `stretch`.
fn wholes(stretch: &Stretch, count: usize) -> Vec<Exact> {
    let end = stretch.to.as_ref().map(Cut::next_whole);
    let first = match (&stretch.from, &end) {
        (Some(from), _) => from.next_whole(),
        (None, Some(end)) => end - &Exact::from(count as i128),
        (None, None) => Exact::from(0),
    };
    let positions = (0..count).map(|step| &first + &Exact::from(step as i128));
    positions.take_while(|position| end.as_ref().is_none_or(|end| position < end)).collect()
}

/// `count` numbers inside `stretch`, each `1 / divisor` of the way from a multiple of a power of ten to the next.
/// With 2 they are decimals but not whole, and with 3 they are no decimals.
fn fractions(stretch: &Stretch, count: usize, divisor: i128) -> Option<Vec<Exact>> {
    let steps = Exact::from(count as i128 + 1);
    let mut unit = Exact::from(1);
    let start = match (&stretch.from, &stretch.to) {
        (Some(from), Some(to)) => {
            let tenth = Exact::from(1).divided_by(&Exact::from(10))?;
            while &unit * &steps > &to.at - &from.at {
                unit = &unit.power(2) * &tenth;
            }
            from.at.clone()
        }
        (Some(from), None) => from.at.clone(),
        (None, Some(to)) => &to.at - &steps,
        (None, None) => Exact::from(0),
    };
    let first = &start.divided_by(&unit)?.ceiling() + &Exact::from(1).divided_by(&Exact::from(divisor))?;
    Some((0..count).map(|step| &(&first + &Exact::from(step as i128)) * &unit).collect())
}
