//! `SUM`, `AVG`, `MIN` and `MAX`.

use std::cmp::Ordering;
use std::sync::Arc;

use dlog_values::Numeric;
use oxrdf::{NamedNode, Term};
use rustc_hash::FxHashSet;
use spareval::AggregateFunctionAccumulator;

use super::arithmetic::within_reach;
use super::comparison::sort_key;
use super::{Identity, Notes, spelled};

#[derive(Clone, Copy, Debug)]
pub(in crate::sparql) enum Aggregate {
    Sum,
    Avg,
    DistinctSum,
    DistinctAvg,
    Min,
    Max,
}

impl Aggregate {
    pub const ALL: [Self; 6] = [Self::Sum, Self::Avg, Self::DistinctSum, Self::DistinctAvg, Self::Min, Self::Max];

    pub fn name(self) -> NamedNode {
        NamedNode::new_unchecked(format!("x-dlog-aggregate:{self:?}"))
    }

    pub(super) fn start(
        self,
        notes: &Arc<Notes>,
        identity: Identity,
    ) -> Box<dyn AggregateFunctionAccumulator + Send + Sync> {
        let notes = Arc::clone(notes);
        match self {
            Self::Sum | Self::Avg | Self::DistinctSum | Self::DistinctAvg => Box::new(Total {
                notes,
                sum: Some(Numeric::Integer(0.into())),
                count: 0,
                identity,
                is_mean: matches!(self, Self::Avg | Self::DistinctAvg),
                seen: matches!(self, Self::DistinctSum | Self::DistinctAvg).then(FxHashSet::default),
            }),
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
    /// The keys of the terms so far, if each counts once.
    seen: Option<FxHashSet<dlog_translator::owl::Term>>,
    identity: Identity,
}

impl AggregateFunctionAccumulator for Total {
    fn accumulate(&mut self, term: Term) {
        let operand = self.notes.operand(&term);
        if let Some(seen) = &mut self.seen
            && !seen.insert(self.identity.key(&term.into()))
        {
            return;
        }
        let operands = self.sum.take().zip(operand.and_then(|operand| operand.to_number()));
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
