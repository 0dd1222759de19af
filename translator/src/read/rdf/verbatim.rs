//! The triples that a knowledge base keeps as they were loaded, and what a removal or an edit does to them.
//!
//! A [plain](Fact::is_plain) fact gives its triple back. All other triples are kept verbatim beside what they state: those
//! of axioms, of the other facts, and of annotations on them. Nothing records which belong to which statement. They are read
//! again for that, so the functions here take all the stored ones around the statements that are to change.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::axioms::{self, Reader};
use super::graph::{Graph, abbreviated, expanded};
use super::sorter::{Sorted, Sorter, fact, has_form_of_fact, is_list_part, is_typed_thing};
use crate::owl::vocabulary::{NAMED_INDIVIDUAL, THING};
use crate::owl::{Axiom, Fact, Term, Triple};
use crate::read::batch::Builder;
use crate::read::error::Fault;
use crate::read::{Batch, Document, ReadError, Statement};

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

/// Those of the `stored` triples that go with the `unwanted` statements, which some `given` triples were read as.
pub fn of_statements(
    stored: &[Triple],
    unwanted: &Statements,
    given: &FxHashSet<Triple>,
) -> Result<Vec<Triple>, ReadError> {
    let parts = Parts::of(stored, |statement| unwanted.contains(statement), |triple| given.contains(triple))?;
    let is_doomed = |triple: &&Triple| parts.is_unwanted(triple) || given.contains(*triple) && !parts.is_needed(triple);
    Ok(stored.iter().filter(is_doomed).cloned().collect())
}

/// Those of the `stored` triples that go when the axioms are replaced. Axioms that tell individuals apart stay.
pub fn of_tbox(stored: &[Triple]) -> Result<Vec<Triple>, ReadError> {
    let is_replaced = |statement: &Statement| matches!(statement, Statement::Axiom(axiom) if !matches!(axiom, Axiom::DifferentIndividuals(_)));
    let parts = Parts::of(stored, is_replaced, |_| false)?;
    Ok(stored.iter().filter(|triple| !parts.is_needed(triple)).cloned().collect())
}

/// Stored triples, parted by whether they belong to a statement that stays or to one that goes.
struct Parts {
    /// The triples that start a statement, and whether it stays.
    heads: IndexMap<Triple, bool>,
    /// The blank nodes of the statements and annotations that stay, and the variables of the rules that do.
    needed: FxHashSet<Term>,
    /// The blank nodes of the others.
    unwanted: FxHashSet<Term>,
}

impl Parts {
    fn of(
        stored: &[Triple],
        is_unwanted: impl Fn(&Statement) -> bool,
        is_given: impl Fn(&Triple) -> bool,
    ) -> Result<Self, ReadError> {
        let graph = Graph::from_iter(stored.iter().filter(|triple| !has_form_of_fact(triple)).cloned());
        let (document, mut heads) = (Document::from_bytes(NAME, ""), IndexMap::new());
        let mut note = |head: Triple, statement: Statement| {
            heads.insert(head, !is_unwanted(&statement));
            Ok(())
        };
        axioms::read(&graph, &document, &mut note).map_err(|fault| fault.in_document(NAME))?;
        let typings = stored.iter().filter(|triple| is_typed_thing(triple) && !graph.is_structure(&triple.subject));
        heads.extend(typings.map(|triple| (triple.clone(), true)));

        let ends = |stays: bool| {
            let heads = heads.iter().filter(move |(_, its)| **its == stays);
            heads.flat_map(|(head, _)| [&head.subject, &head.object]).collect::<IndexSet<_>>()
        };
        let (mut staying, mut going) = (ends(true), ends(false));
        let mut annotations = Vec::new();
        let mut reader = Reader::new(&graph, &document);
        for node in graph.subjects() {
            let Some(source) = graph.object(node, "owl:annotatedSource") else { continue };
            let statement =
                match (graph.object(node, "owl:annotatedProperty"), graph.object(node, "owl:annotatedTarget")) {
                    (Some(Term::Named(predicate)), Some(target)) => {
                        let triple =
                            Triple { subject: source.clone(), predicate: predicate.clone(), object: target.clone() };
                        let short = abbreviated(predicate).filter(|_| !has_form_of_fact(&triple));
                        short.and_then(|short| reader.statement(source, &short, target).ok().flatten())
                    }
                    _ => None,
                };
            let link =
                Triple { subject: node.clone(), predicate: expanded("owl:annotatedSource"), object: source.clone() };
            if statement.as_ref().is_some_and(&is_unwanted) || is_given(&link) {
                going.insert(node);
            } else {
                annotations.push((node, source));
            }
        }
        // An annotation of an annotation goes with that.
        loop {
            let has_gone =
                |source: &Term| graph.is_structure(source) && going.contains(source) && !staying.contains(source);
            let orphans = Vec::from_iter(
                annotations.extract_if(.., |(_, source)| matches!(source, Term::Blank(_)) && has_gone(source)),
            );
            if orphans.is_empty() {
                break;
            }
            going.extend(orphans.into_iter().map(|(node, _)| node));
        }
        staying.extend(annotations.into_iter().map(|(node, _)| node));

        let rules = staying.iter().filter(|node| graph.has_type(node, "swrl:Imp")).copied();
        let rule_parts = rules.flat_map(|rule| graph.about(rule)).map(|(_, part)| part);
        let blanks = graph.blanks_below(staying.iter().copied().chain(rule_parts));
        let used = blanks.iter().flat_map(|node| graph.about(node)).map(|(_, object)| object);
        let variables = used.filter(|object| graph.has_type(object, "swrl:Variable"));
        let needed: FxHashSet<_> = blanks.iter().copied().chain(variables).cloned().collect();
        let unwanted = graph.blanks_below(going).into_iter().filter(|node| !needed.contains(node)).cloned().collect();
        Ok(Self { needed, unwanted, heads })
    }

    fn is_needed(&self, triple: &Triple) -> bool {
        self.heads.get(triple).copied().unwrap_or_else(|| self.needed.contains(&triple.subject))
    }

    fn is_unwanted(&self, triple: &Triple) -> bool {
        self.heads.get(triple).map_or_else(|| self.unwanted.contains(&triple.subject), |stays| !stays)
    }
}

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
