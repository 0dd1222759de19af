//! Cuts the statements behind a conclusion down until none can be left out.

use std::sync::Arc;
use std::time::Instant;

use dlog_abox_store::{EmbeddedStore, Meter, Store};
use dlog_inference::{Atom, Query, Refutation, Scope, Support};
use dlog_translator::owl::vocabulary::SAME_AS;
use dlog_translator::owl::{Axiom, Fact, Wording};
use dlog_translator::{Batch, Statement};

use crate::entailment::follows;
use crate::patience::unless_late;
use crate::skim::Skim;
use crate::version::{Caches, Reading};
use crate::write::{Change, PendingWrite};
use crate::{Error, Result};

/// What the statements have to entail.
#[derive(Clone, Copy)]
pub(super) enum Conclusion<'a> {
    /// A query of one atom without variables.
    Fact(&'a Query),
    Contradiction,
    /// An axiom, given these statements too.
    Axiom(&'a Axiom, &'a [Statement]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Trial {
    Suffices,
    FallsShort,
    OutOfTime,
}

/// Tries sets of statements as knowledge bases of their own.
pub(super) struct Minimiser<'a> {
    /// That of the request.
    meter: &'a Meter,
    conclusion: Conclusion<'a>,
    has_unique_names: bool,
    deadline: Instant,
    store: EmbeddedStore,
    caches: Caches,
}

impl<'a> Minimiser<'a> {
    pub fn new(reading: &Reading<'a>, conclusion: Conclusion<'a>, deadline: Instant) -> Self {
        let (meter, has_unique_names) = (reading.engine.snapshot.meter(), !reading.version.note.no_unique_names);
        Self {
            meter,
            conclusion,
            has_unique_names,
            deadline,
            store: EmbeddedStore::in_memory(),
            caches: Caches::default(),
        }
    }

    /// Runs `work` on a knowledge base of just `statements`; `None` once time is up.
    pub fn look_at<T>(
        &self,
        statements: &[Statement],
        work: impl FnOnce(&Reading<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.in_time(|meter| {
            let mut write = PendingWrite::new(self.store.write("trial", true, meter)?, &self.caches, Change::Load)?;
            write.set_unique_names(self.has_unique_names);
            write.take(Batch::bare(statements.iter().cloned()))?;
            write.layer()?.open(work)
        })
    }

    fn in_time<T>(&self, work: impl FnOnce(Arc<Meter>) -> Result<T>) -> Result<Option<T>> {
        let meter = Arc::new(Meter::new(Some(self.deadline), Arc::default()));
        let outcome = meter.check().map_err(Error::from).and_then(|()| work(meter));
        self.meter.check()?;
        unless_late(self.meter, outcome)
    }

    /// `true` also once time is up.
    pub fn may_suffice(&self, statements: &[Statement]) -> Result<bool> {
        Ok(self.trial(statements)? != Trial::FallsShort)
    }

    /// `false` also once time is up.
    pub fn suffices(&self, statements: &[Statement]) -> Result<bool> {
        Ok(self.trial(statements)? == Trial::Suffices)
    }

    fn trial(&self, statements: &[Statement]) -> Result<Trial> {
        let suffices = match self.conclusion {
            Conclusion::Fact(query) => self.look_at(statements, |reading| {
                Ok(reading.is_consistent()? && !reading.ask(query, &Scope::default())?.rows.is_empty())
            })?,
            Conclusion::Contradiction => self.look_at(statements, |reading| Ok(!reading.is_consistent()?))?,
            Conclusion::Axiom(axiom, given) => self.in_time(|meter| {
                let batch = Batch::bare(given.iter().chain(statements).cloned());
                Skim::new([batch], self.has_unique_names, Arc::clone(&meter))?
                    .open(meter, |layer| follows(&layer, axiom))
            })?,
        };
        Ok(match suffices {
            Some(true) => Trial::Suffices,
            Some(false) => Trial::FallsShort,
            None => Trial::OutOfTime,
        })
    }

    pub fn support(&self, refutation: &Refutation<'_>) -> Result<Support> {
        let asked = match self.conclusion {
            Conclusion::Fact(query) if let Atom::Property(property, ..) = &query.atoms[0] => Some(&property.name[..]),
            _ => None,
        };
        let candidates = refutation.statements::<Error>(asked, |statements| self.may_suffice(statements))?;
        self.cut_down(candidates)
    }

    /// A part of the `candidates`, which have to suffice, that does so too.
    pub fn cut_down(&self, candidates: Vec<Statement>) -> Result<Support> {
        // Leaving out a sameAs makes two individuals of one, and so can add conclusions. All
        // other statements can be cut by halves.
        let is_same_as =
            |statement: &Statement| matches!(statement, Statement::Fact(Fact::Link(name, ..)) if name == SAME_AS);
        let (mut same_as, rest): (Vec<_>, Vec<_>) = candidates.into_iter().partition(is_same_as);
        let mut is_minimal = true;
        let mut statements = self.needed(&mut same_as.clone(), true, &rest, &mut is_minimal)?;
        for place in (0..same_as.len()).rev() {
            let left_out = same_as.remove(place);
            let trial = self.trial(&[statements.as_slice(), &same_as].concat())?;
            is_minimal &= trial != Trial::OutOfTime;
            let may_be_new_contradiction =
                matches!(self.conclusion, Conclusion::Contradiction) && mentions_both(&statements, &left_out);
            if trial != Trial::Suffices || may_be_new_contradiction {
                same_as.insert(place, left_out);
            }
        }
        statements.extend(same_as);
        Ok(Support { statements, is_minimal, wording: Wording::default() })
    }

    /// QuickXplain (Junker, 2004): those of `candidates` that `kept` needs in order to suffice.
    fn needed(
        &self,
        kept: &mut Vec<Statement>,
        has_grown: bool,
        candidates: &[Statement],
        is_minimal: &mut bool,
    ) -> Result<Vec<Statement>> {
        if has_grown && *is_minimal {
            match self.trial(kept)? {
                Trial::Suffices => return Ok(Vec::new()),
                Trial::FallsShort => {}
                Trial::OutOfTime => *is_minimal = false,
            }
        }
        if candidates.len() <= 1 || !*is_minimal {
            return Ok(candidates.to_vec());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let length = kept.len();
        kept.extend_from_slice(first);
        let from_second = self.needed(kept, true, second, is_minimal)?;
        kept.truncate(length);
        kept.extend_from_slice(&from_second);
        let from_first = self.needed(kept, !from_second.is_empty(), first, is_minimal)?;
        kept.truncate(length);
        Ok([from_first, from_second].concat())
    }
}

fn mentions_both(statements: &[Statement], same_as: &Statement) -> bool {
    let Statement::Fact(Fact::Link(_, left, right)) = same_as else { return false };
    [left, right].into_iter().all(|name| {
        statements.iter().any(|statement| match statement {
            Statement::Fact(Fact::Member(_, individual)) => individual == name,
            Statement::Fact(Fact::Link(_, subject, object) | Fact::NoLink(_, subject, object)) => {
                subject == name || object == name
            }
            _ => false,
        })
    })
}
