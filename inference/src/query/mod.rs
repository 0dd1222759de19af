//! The certain answers to a conjunctive query. The entry point is [`Engine::answer`].
//!
//! `rolling_up` turns `_y` variables into class expressions. `plan` makes one join for the store, with a superset in
//! place of each atom that the store cannot answer, and `decider` settles those atoms for the `rows` that come back.

mod atoms;
mod decider;
mod methods;
mod patterns;
mod plan;
mod rolling_up;
mod rows;
#[cfg(test)]
mod tests;

use dlog_abox_store::{Join, Table};
use dlog_translator::owl::Term;

use crate::doubts::summarised;
use crate::stored::encoding;
use crate::stored::unstored::Unstored;
use crate::{Effort, Engine, Error, Result, Settled, Strategy};
pub use atoms::{Argument, Atom, Query};
use decider::Decider;
pub(crate) use decider::{mark, reaches_mark};
pub use patterns::Planned;
use plan::Planner;
pub use plan::Restriction;
pub(crate) use plan::{Target, target};
pub use rolling_up::RolledUp;

/// Which rows of a query are wanted, and how they may be found.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    /// The methods to use.
    pub strategy: Strategy,
    /// How many rows at most.
    pub limit: Option<usize>,
    /// Variables that range over just these terms.
    pub among: &'a [(String, Vec<Term>)],
    /// Tests that the caller is going to make on variables.
    pub restrictions: &'a [(String, Restriction)],
    /// Whether atoms match the verbatim triples too.
    pub with_verbatim: bool,
}

/// All of an answer but its rows.
#[derive(Clone, Debug)]
pub struct Findings {
    /// Why rows may be missing. The answer is complete if there is no reason.
    pub doubts: Vec<String>,
    /// Warnings that leave the answer complete.
    pub remarks: Vec<String>,
    /// Whether the limit cut rows off.
    pub truncated: bool,
    /// What it cost.
    pub effort: Effort,
}

/// The rows of an answer, before they are spelled out.
enum Solutions {
    /// The store can give them as they are, under all their names.
    InStore(Join),
    Fetched {
        rows: Table,
        unstored: Unstored,
    },
}

impl Engine<'_> {
    /// Gives `sink` the certain answers to `query`. The premises must be consistent.
    pub fn answer<E: From<Error>>(
        &self,
        query: &Query,
        scope: &Scope<'_>,
        sink: &mut dyn FnMut(Vec<Term>) -> Result<(), E>,
    ) -> Result<Findings, E> {
        // One row beyond the limit shows that there are more.
        let wanted = scope.limit.map_or(usize::MAX, |limit| limit.saturating_add(1));
        let (solutions, mut findings) = self.narrowed_to(query, |engine| engine.solve(query, scope, wanted))?;
        let mut count = 0;
        let mut limited = |row| {
            count += 1;
            if count < wanted { sink(row) } else { Ok(()) }
        };
        match solutions {
            Solutions::InStore(join) => encoding::select_terms(self.stored, &join, limited)?,
            Solutions::Fetched { rows, unstored } => {
                if rows.has_several_parts() {
                    self.stored.hold().map_err(Error::from)?;
                }
                for part in rows.parts() {
                    let mut terms = rows::terms(&part, &unstored, self.snapshot)?.into_iter();
                    for _ in 0..part.len() {
                        limited(terms.by_ref().take(query.head.len()).collect())?;
                    }
                }
            }
        }
        if findings.effort.settled == Settled::default() {
            findings.effort.settled.store = count as u64;
        }
        Ok(Findings { truncated: count >= wanted, ..findings })
    }

    /// As [`answer`](Self::answer), with the rows in a list.
    pub fn rows(&self, query: &Query, scope: &Scope<'_>) -> Result<(Vec<Vec<Term>>, Findings)> {
        let mut rows = Vec::new();
        let findings = self.answer::<Error>(query, scope, &mut |row| {
            rows.push(row);
            Ok(())
        })?;
        Ok((rows, findings))
    }

    /// `atoms`, with class expressions in the place of `_y` variables as far as can be.
    pub fn roll_up(&self, atoms: &[Atom]) -> Result<RolledUp> {
        Ok(rolling_up::roll_up(atoms, &self.theory()?.theory().properties, &self.premises.relations))
    }

    fn solve(&self, query: &Query, scope: &Scope<'_>, wanted: usize) -> Result<(Solutions, Findings)> {
        let planner = Planner::new(*self, query, scope)?;
        let applied = planner.applied();
        let plan = planner.plan(wanted)?;
        let mut decider = Decider::new(*self, &applied, &plan.unstored, scope.strategy);
        let equality = &self.premises.equality;
        let solutions = if plan.is_for_store()
            && let Some(join) = equality.under_all_names(&plan.join)
        {
            Solutions::InStore(join)
        } else {
            let mut rows = self.snapshot.select(&plan.join)?;
            if !plan.checks.is_empty() {
                rows = rows::checked(&plan, &rows, query.head.len(), wanted, &mut decider)?;
            }
            if equality.joins_names() {
                let groups = equality.groups(rows.cells(), self.stored)?;
                rows = rows::with_all_names(&rows, query.head.len(), wanted, &groups, self.snapshot.meter())?;
            }
            rows.truncate(wanted);
            Solutions::Fetched { rows, unstored: plan.unstored.clone() }
        };
        let Decider { effort, doubts, .. } = decider;
        let findings = Findings {
            doubts: summarised(plan.doubts.into_iter().chain(doubts).collect()),
            remarks: plan.remarks,
            truncated: false,
            effort,
        };
        Ok((solutions, findings))
    }
}
