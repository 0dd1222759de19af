//! The triples that a knowledge base keeps as they were loaded, and what a removal or an edit does to them.
//!
//! A [plain](Fact::is_plain) fact gives its triple back. All other triples are kept verbatim beside what they state: those
//! of axioms, of the other facts, and of annotations on them. Nothing records which belong to which statement. They are read
//! again for that, so the functions here take all the stored ones around the statements that are to change.

mod edit;
mod removal;

use rustc_hash::FxHashSet;

use super::graph::abbreviated;
use super::sorter::{fact, has_form_of_fact, is_typed_thing};
use crate::owl::vocabulary::{NAMED_INDIVIDUAL, THING};
use crate::owl::{Axiom, Fact, Term, Triple};
use crate::read::{Batch, Statement};
pub use edit::Edit;
pub use removal::{of_statements, of_tbox};

/// What messages call the triples.
const NAME: &str = "update";

/// Some statements, however they are written.
#[derive(Default)]
pub struct Statements(FxHashSet<Statement>);

fn abridged(statement: &Statement) -> Statement {
    match statement {
        Statement::Axiom(axiom) => Statement::Axiom(axiom.abridged().into_owned()),
        other => other.clone(),
    }
}

impl Statements {
    /// Adds one.
    pub fn insert(&mut self, statement: &Statement) {
        self.0.insert(abridged(statement));
    }

    fn contains(&self, statement: &Statement) -> bool {
        self.0.contains(&abridged(statement))
    }

    /// For each, a term that all ways of writing it have.
    pub fn anchors(&self) -> impl Iterator<Item = Term> {
        self.0.iter().filter_map(anchor)
    }
}

/// A term that all ways of writing `statement` have.
fn anchor(statement: &Statement) -> Option<Term> {
    match statement {
        Statement::Fact(Fact::Member(_, subject) | Fact::Link(_, subject, _) | Fact::NoLink(_, subject, _)) => {
            Some(subject.clone())
        }
        Statement::Axiom(axiom) => {
            let triples = Batch::from_iter([Statement::Axiom(axiom.clone())]).verbatim;
            let ends = triples.into_iter().flat_map(|triple| [triple.subject, triple.object]);
            let is_own = |end: &Term| match end {
                Term::Named(name) => abbreviated(name).is_none(),
                _ => matches!((axiom, end), (Axiom::Unread(_), Term::Blank(_))),
            };
            let (own, others): (Vec<_>, Vec<_>) = ends.partition(is_own);
            own.into_iter().chain(others).find(|end| is_own(end) || matches!(end, Term::Named(_)))
        }
        _ => None,
    }
}

/// Both ways to say what `triple` does, if it says that something is an individual.
pub fn typings_as_thing(triple: &Triple) -> Option<[Triple; 2]> {
    let typing = |class: &str| Triple { object: Term::Named(class.into()), ..triple.clone() };
    is_typed_thing(triple).then(|| [THING, NAMED_INDIVIDUAL].map(typing))
}

/// The fact that `triple` states, if it is a plain one whatever other triples there are.
pub fn plain_fact(triple: &Triple) -> Option<Fact> {
    let is_plain = has_form_of_fact(triple) && !is_typed_thing(triple) && !matches!(triple.subject, Term::Blank(_));
    is_plain.then(|| fact(triple.clone()))
}
