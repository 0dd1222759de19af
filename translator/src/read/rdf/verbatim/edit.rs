//! Removing and adding single triples. The result is what a load of the changed graph would give.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::removal::of_statements;
use super::{NAME, Statements, anchor};
use crate::owl::{Axiom, Term, Triple};
use crate::read::batch::Builder;
use crate::read::error::Fault;
use crate::read::rdf::sorter::{Sorted, Sorter, fact, has_form_of_fact, is_list_part};
use crate::read::{Batch, Document, ReadError, Statement};

/// What some triples come to when they are loaded together.
#[derive(Default)]
struct Content {
    statements: IndexSet<Statement>,
    verbatim: IndexSet<Triple>,
}

impl Sorted for Content {
    fn statement(&mut self, statement: Statement) -> Result<(), Fault> {
        self.statements.insert(statement);
        Ok(())
    }

    fn verbatim(&mut self, triple: Triple) -> Result<(), Fault> {
        self.verbatim.insert(triple);
        Ok(())
    }
}

impl Content {
    fn of<'t>(triples: impl IntoIterator<Item = &'t Triple>) -> Result<Self, ReadError> {
        let (mut sorter, mut content) = (Sorter::default(), Self::default());
        let outcome = triples.into_iter().try_for_each(|triple| sorter.add(triple.clone(), &mut content));
        let outcome = outcome.and_then(|()| sorter.finish(&Document::from_bytes(NAME, ""), &mut content));
        outcome.map(|()| content).map_err(|fault| fault.in_document(NAME))
    }

    /// What it has, and `other` does not.
    fn without(&self, other: &Self) -> Builder {
        let mut builder = Builder::default();
        self.statements.difference(&other.statements).for_each(|statement| builder.push(statement.clone()));
        self.verbatim.difference(&other.verbatim).for_each(|triple| builder.push_verbatim(triple.clone()));
        builder
    }
}

/// What to retract and what to load, so that just some triples go and others come.
pub struct Edit {
    /// To be retracted as it stands: the triples of its statements that it does not list stay.
    pub removed: Batch,
    /// To be loaded after that.
    pub added: Batch,
}

impl Edit {
    /// An axiom goes with the last triple that states it, and changes with the triples of its blank nodes.
    pub fn new(stored: &[Triple], removed: &[Triple], added: &[Triple]) -> Result<Self, ReadError> {
        let is_stored = FxHashSet::from_iter(stored);
        let mut gone = FxHashSet::from_iter(removed.iter().filter(|triple| is_stored.contains(triple)).cloned());
        let unstored = Vec::from_iter(removed.iter().filter(|triple| !is_stored.contains(triple)));

        // `B owl:equivalentClass A` removes the axiom that was loaded as `A owl:equivalentClass B`.
        let (mut respelled, is_ground) = (Statements::default(), |triple: &&Triple| !has_blank_node(triple));
        let others = unstored.iter().copied().filter(is_ground).filter(|triple| !has_form_of_fact(triple));
        for statement in Content::of(others)?.statements {
            if !matches!(statement, Statement::Axiom(Axiom::Declaration(..))) {
                respelled.insert(&statement);
            }
        }
        gone.extend(of_statements(stored, &respelled, &FxHashSet::default())?);

        let mut before = Content::of(stored)?;
        before.verbatim.extend(gone.iter().cloned());
        let after = Content::of(stored.iter().filter(|triple| !gone.contains(triple)).chain(added))?;
        let mut retracted = before.without(&after);
        let is_fact = |triple: &&Triple| has_form_of_fact(triple) || is_list_part(&triple.predicate);
        for statement in unstored.into_iter().filter(is_fact).map(|triple| Statement::Fact(fact(triple.clone()))) {
            // An individual that is declared in the other way stays one.
            if !before.statements.contains(&statement) {
                retracted.push(statement);
            }
        }
        Ok(Self { removed: retracted.finish(), added: after.without(&before).finish() })
    }

    /// Terms around which the axioms that it removes may be stated once more.
    pub fn anchors(&self) -> Vec<Term> {
        let facts = self.removed.facts_of(|relation| !relation.is_plain()).into_iter().map(Statement::Fact);
        let statements = self.removed.axioms.iter().cloned().map(Statement::Axiom).chain(facts);
        statements.filter_map(|statement| anchor(&statement)).collect()
    }
}

fn has_blank_node(triple: &Triple) -> bool {
    [&triple.subject, &triple.object].iter().any(|end| matches!(end, Term::Blank(_)))
}
