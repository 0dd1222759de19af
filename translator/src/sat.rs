//! The SAT solver, behind the few calls that we need.

use std::sync::Arc;

use batsat::{BasicSolver, SolverInterface, lbool};

/// A propositional literal. `!` negates it.
pub type SatLit = batsat::Lit;

/// Asked now and then during long work; `true` ends it with [`Stopped`].
pub type Stop = Arc<dyn Fn() -> bool + Send + Sync>;

/// The work was ended before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stopped {
    /// By its [`Stop`].
    #[error("the work was stopped")]
    Interrupted,
    /// Number restrictions demand more individuals than can be reasoned about one by one.
    #[error(
        "number restrictions that bound each other demand {0} implied neighbours of one individual, which is too many to reason about"
    )]
    TooManyWitnesses(u64),
    /// Bounds at nominals count more implied individuals than there are spare names for.
    #[error(
        "number restrictions on the individuals of enumerations and hasValue count more implied individuals than can be reasoned about"
    )]
    TooManyNominals,
}

/// An incremental solver.
pub struct Sat {
    solver: BasicSolver,
    scratch: Vec<SatLit>,
}

impl Sat {
    /// A solver with no clauses.
    pub fn new(stop: &Stop) -> Self {
        let (mut solver, stop) = (BasicSolver::default(), Arc::clone(stop));
        solver.cb_mut().set_stop(move || stop());
        Self { solver, scratch: Vec::new() }
    }

    /// A new variable. Left to choose, the solver always gives it the `preferred` value.
    pub fn variable(&mut self, preferred: bool) -> SatLit {
        SatLit::new(self.solver.new_var(lbool::new(preferred), true), true)
    }

    /// Adds a clause.
    pub fn add(&mut self, clause: impl IntoIterator<Item = SatLit>) {
        self.scratch.clear();
        self.scratch.extend(clause);
        self.solver.add_clause_reuse(&mut self.scratch);
    }

    /// Whether the clauses have a model in which `assumptions` hold.
    pub fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Stopped> {
        let outcome = self.solver.solve_limited(assumptions);
        if outcome == lbool::UNDEF { Err(Stopped::Interrupted) } else { Ok(outcome == lbool::TRUE) }
    }

    /// The value of `lit` in the last model, unless it is newer than that.
    pub fn value(&self, lit: SatLit) -> Option<bool> {
        let value = *self.solver.get_model().get(lit.var().idx() as usize)? ^ !lit.sign();
        (value != lbool::UNDEF).then_some(value == lbool::TRUE)
    }

    /// Those of the last, failed `assumptions` that the failure rests on, in their order.
    pub fn core(&self, assumptions: &[SatLit]) -> Vec<SatLit> {
        assumptions.iter().copied().filter(|&lit| self.solver.unsat_core_contains_lit(!lit)).collect()
    }

    /// A part of the last, failed `assumptions` from which none can be left out. Later ones are
    /// left out first.
    pub fn minimal_core(&mut self, assumptions: &[SatLit]) -> Result<Vec<SatLit>, Stopped> {
        let (mut open, mut needed) = (self.core(assumptions), Vec::new());
        while let Some(candidate) = open.pop() {
            if self.solve(&[needed.as_slice(), &open].concat())? {
                needed.push(candidate);
            } else {
                open = self.core(&open);
            }
        }
        Ok(needed)
    }

    /// A literal that holds exactly if all of `parts` do.
    pub fn all_of(&mut self, parts: &[SatLit]) -> SatLit {
        if let [only] = parts {
            return *only;
        }
        let all = self.variable(false);
        parts.iter().for_each(|&part| self.add([!all, part]));
        self.add(parts.iter().map(|&part| !part).chain([all]));
        all
    }

    /// Adds: `relaxed` holds, or at most `bound` of `inputs` do.
    pub fn add_at_most(&mut self, relaxed: &[SatLit], bound: usize, inputs: &[SatLit]) {
        let mut counter = Counter::new(relaxed.to_vec(), bound);
        if inputs.len() > bound {
            inputs.iter().for_each(|&input| counter.count(self, input));
        }
    }
}

/// A sequential counter (Sinz, 2005) to which inputs can be added at any time.
pub struct Counter {
    relaxed: Vec<SatLit>,
    bound: usize,
    /// `reached[i]` follows from `i + 1` of the inputs so far.
    reached: Vec<SatLit>,
}

impl Counter {
    /// States that `relaxed` holds, or at most `bound` of the inputs do.
    pub fn new(relaxed: Vec<SatLit>, bound: usize) -> Self {
        Self { relaxed, bound, reached: Vec::new() }
    }

    /// Adds an input.
    pub fn count(&mut self, sat: &mut Sat, input: SatLit) {
        let before = std::mem::take(&mut self.reached);
        for level in 0..=before.len() {
            let lower = level.checked_sub(1).map(|lower| !before[lower]);
            if level == self.bound {
                sat.add(self.relaxed.iter().copied().chain([!input]).chain(lower));
            } else {
                let reached = sat.variable(false);
                sat.add([!input, reached].into_iter().chain(lower));
                if let Some(&already) = before.get(level) {
                    sat.add([!already, reached]);
                }
                self.reached.push(reached);
            }
        }
    }
}
