//! Rules as the machine runs them.

use std::rc::Rc;

use dlog_reasoner::Result;

use super::{Machine, State};
use crate::proximity::Proximity;
use crate::relation::Relation;
use crate::term::{Signature, Term, signature};
use crate::{Map, Set};

type Closure = dyn Fn(&mut Machine<'_>, State) -> Result<()>;
/// What is left of a body; `None` at its end.
pub type Code = Option<Rc<Closure>>;

pub struct Clause {
    pub body: Code,
    pub variables: u32,
    pub grade: f64,
}

/// A rule that is compiled with the rule around it, and only registered when it is assumed (section 3.4 of the paper).
pub struct Hypothesis {
    pub head: Term,
    pub clause: Clause,
    /// Its variables, whose values it takes from that rule, and the tuple of them.
    pub shared: (Set<u32>, Term),
}

#[derive(Default)]
pub struct Procedure {
    pub clauses: Relation<Clause>,
    pub is_tabled: bool,
}

/// A compiled program.
pub struct Database {
    pub procedures: Map<Signature, Procedure>,
    pub proximity: Proximity,
    /// Whether a degree can be other than 1.
    pub is_graded: bool,
}

impl Database {
    /// Those whose clauses may unify with `goal`.
    pub fn procedures(&self, goal: &Term) -> Vec<&Procedure> {
        match signature(goal) {
            (Some(name), arity) => {
                let names = self.proximity.around(&name).cloned().map(Some).chain([None]);
                names.filter_map(|name| self.procedures.get(&(name, arity))).collect()
            }
            (None, arity) => self.procedures.iter().filter(|(key, _)| key.1 == arity).map(|(_, found)| found).collect(),
        }
    }
}
