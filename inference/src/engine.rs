//! The entry point. Each kind of question adds its methods in its own module.

use std::sync::Arc;

use dlog_abox_store::{Atom, Id, Join, Set, Snapshot};
use dlog_translator::compile::listing;
use dlog_translator::sat::Stop;
use dlog_translator::{Hints, Saturation};

use crate::applied_theory::AppliedTheory;
use crate::{Premises, Result, Strategy, Translation};

/// Draws conclusions from some premises, reading one snapshot.
#[derive(Clone, Copy)]
pub struct Engine<'a> {
    /// The axioms and relations.
    pub premises: &'a Premises,
    /// The facts, with the names of one individual joined.
    pub snapshot: &'a dyn Snapshot,
    /// The facts as they were loaded.
    pub stored: &'a dyn Snapshot,
}

impl Engine<'_> {
    /// Runs `work` on `premises`, whose facts `stored` shows.
    pub fn open<T>(premises: &Premises, stored: &dyn Snapshot, work: impl FnOnce(Engine<'_>) -> T) -> T {
        premises.equality.view(stored, |snapshot| work(Engine { premises, snapshot, stored }))
    }

    /// Says when the request has to end.
    pub(crate) fn stop(&self) -> Stop {
        let meter = Arc::clone(self.snapshot.meter());
        Arc::new(move || meter.is_stopped())
    }

    /// The theory of the TBox alone.
    pub(crate) fn theory(&self) -> Result<Arc<AppliedTheory>> {
        self.theory_with(Hints::default(), Saturation::AheadOfTime)
    }

    /// The theory of the TBox, with the class expressions in `extra`.
    pub(crate) fn theory_with(&self, extra: Hints, saturation: Saturation) -> Result<Arc<AppliedTheory>> {
        self.premises.theory(extra, saturation, self.snapshot)
    }

    /// The translation of the TBox alone.
    pub fn translation(&self) -> Result<Arc<Translation>> {
        Ok(Arc::clone(&self.theory()?.extensions.translation))
    }

    /// The DL clauses and the resolution program, as text.
    pub fn listing(&self, strategy: &Strategy) -> Result<String> {
        let applied = self.theory_with(Hints::default(), strategy.saturation)?;
        Ok(listing(&self.premises.tbox.axioms, applied.theory(), &applied.views(strategy).program))
    }

    /// Those of `ids` that are individuals. A store also has ids for classes, and for names whose facts are gone.
    pub fn individuals_among(&self, ids: Vec<Id>) -> Result<Vec<Id>> {
        let individuals = self.premises.relations.individuals(&self.theory()?.theory().properties);
        let atoms = vec![Atom::Member(Set::ids(ids), 0), Atom::Member(individuals, 0)];
        Ok(self.snapshot.select(&Join { atoms, output: vec![0], limit: None })?.column(0))
    }
}
