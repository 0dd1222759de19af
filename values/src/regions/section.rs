//! What the sections have in common. Each value is in exactly one of them.

use std::fmt::Debug;

use crate::runs::Runs;
use crate::{DataRange, Value};

/// The size of a cell that has no end. Sizes saturate here, far above what regions report, so it does no harm to take
/// the listed values away from one.
pub(super) const ENDLESS: u128 = u128::MAX;

/// Values of one kind, cut into pieces that are numbered from 0. A piece may be empty.
///
/// It is made for some conditions: ranges that are a datatype, a facet, a pattern or a language range.
pub(super) trait Section: Debug + Send + Sync {
    fn pieces(&self) -> usize;

    fn size(&self, piece: usize) -> u128;

    /// `count` different values of a piece, which has at least that many. Only an endless one may give fewer.
    fn members(&self, piece: usize, count: usize) -> Vec<Value>;

    /// `None` for a value of another section.
    fn piece_of(&self, value: &Value) -> Option<usize>;

    /// The pieces that meet one of its conditions; `None` if that cannot be told.
    fn select(&self, condition: &DataRange) -> Option<Runs>;

    /// Every piece, or not one.
    fn all_if(&self, is_met: bool) -> Runs {
        if is_met { Runs::single(0..self.pieces()) } else { Runs::default() }
    }
}
