//! `SUM`, `AVG`, `MIN` and `MAX`.

use std::cmp::Ordering;
use std::sync::Arc;

use dlog_values::Numeric;
use oxrdf::{NamedNode, Term};
use spareval::AggregateFunctionAccumulator;

use super::arithmetic::within_reach;
use super::comparison::sort_key;
use super::{Notes, spelled};

#[derive(Clone, Copy, Debug)]
pub(in crate::sparql) enum Aggregate {
    Sum,
    Avg,
    Min,
    Max,
}

impl Aggregate {
    pub const ALL: [Self; 4] = [Self::Sum, Self::Avg, Self::Min, Self::Max];

    pub fn name(self) -> NamedNode {
        NamedNode::new_unchecked(format!("x-dlog-aggregate:{self:?}"))
    }

    pub(super) fn start(self, notes: &Arc<Notes>) -> Box<dyn AggregateFunctionAccumulator + Send + Sync> {
        let (notes, sum) = (Arc::clone(notes), Some(Numeric::Integer(0.into())));
        match self {
            Self::Sum => Box::new(Total { notes, sum, count: 0, is_mean: false }),
            Self::Avg => Box::new(Total { notes, sum, count: 0, is_mean: true }),
            Self::Min => Box::new(Extreme { notes, best: None, wanted: Ordering::Less }),
            Self::Max => Box::new(Extreme { notes, best: None, wanted: Ordering::Greater }),
        }
    }
}

struct Total {
    notes: Arc<Notes>,
    /// `None` once a term was no number.
    sum: Option<Numeric>,
    count: i128,
    is_mean: bool,
}

impl AggregateFunctionAccumulator for Total {
    fn accumulate(&mut self, term: Term) {
        let operands = self.sum.take().zip(self.notes.number(&term));
        self.sum = operands.and_then(|(sum, number)| within_reach(sum.plus(&number), &self.notes));
        self.count += 1;
    }

    fn finish(&mut self) -> Option<Term> {
        let mut result = self.sum.take()?;
        if self.is_mean && self.count > 0 {
            result = result.divided_by(&Numeric::Integer(self.count.into()))?;
        }
        Some(spelled(result.spelling()))
    }
}

struct Extreme {
    notes: Arc<Notes>,
    /// A sort key, and its term.
    best: Option<(String, Term)>,
    wanted: Ordering,
}

impl AggregateFunctionAccumulator for Extreme {
    fn accumulate(&mut self, term: Term) {
        let key = sort_key(&term, &self.notes);
        if self.best.as_ref().is_none_or(|(best, _)| key.cmp(best) == self.wanted) {
            self.best = Some((key, term));
        }
    }

    fn finish(&mut self) -> Option<Term> {
        self.best.take().map(|(_, term)| term)
    }
}
