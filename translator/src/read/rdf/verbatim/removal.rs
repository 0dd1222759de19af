//! The triples that go with whole statements.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::{NAME, Statements};
use crate::owl::{Axiom, Term, Triple};
use crate::read::rdf::axioms::{self, Reader};
use crate::read::rdf::graph::{Graph, abbreviated, expanded};
use crate::read::rdf::sorter::{has_form_of_fact, is_typed_thing};
use crate::read::{Document, ReadError, Statement};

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
            let link =
                Triple { subject: node.clone(), predicate: expanded("owl:annotatedSource"), object: source.clone() };
            if annotated(&graph, &mut reader, node).as_ref().is_some_and(&is_unwanted) || is_given(&link) {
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

/// The statement that the blank `node` annotates, unless that is a plain fact.
fn annotated<'a>(graph: &'a Graph, reader: &mut Reader<'a>, node: &Term) -> Option<Statement> {
    let [source, predicate, target] =
        ["Source", "Property", "Target"].map(|part| graph.object(node, &format!("owl:annotated{part}")));
    let (source, target, Term::Named(predicate)) = (source?, target?, predicate?) else { return None };
    if has_form_of_fact(&Triple { subject: source.clone(), predicate: predicate.clone(), object: target.clone() }) {
        return None;
    }
    reader.statement(source, &abbreviated(predicate)?, target).ok()?
}
