//! From a basic graph pattern to conjunctive queries.
//!
//! A variable in the place of a class or property takes each name in turn, and triples about classes and properties are
//! looked up in the [`Schema`]. What is left is about facts and verbatim triples.

use std::ops::ControlFlow;

use dlog_abox_store::Meter;
use dlog_inference::Restriction;
use dlog_translator::owl::vocabulary::{NAMED_INDIVIDUAL, TYPE};
use dlog_translator::owl::{Expression, Term};
use indexmap::{IndexMap, IndexSet};

use super::pattern::{Node, Row};
use super::restrictions::Restrictions;
use super::schema::{Binding, Schema};
use super::vocabulary::{is_entailed_kind, is_entailed_relation, is_found_only_if_stated, reserved};
use crate::Result;

/// So many rows share one conjunctive query.
const BATCH: usize = 4096;
/// So many classes are tried without asking first whether the subject is an individual.
const FEW_TYPES: usize = 32;

/// What is left of a pattern once it has its classes and properties.
pub(super) struct Expansion {
    /// The ways to bind the variables that are settled. Each binds the same ones.
    pub rows: Vec<Row>,
    /// They are about facts. With several rows, they may still have some of those variables.
    pub triples: Vec<[Node; 3]>,
}

/// What to do about a triple, the most urgent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// It is about classes or properties, and has this many variables.
    Schema(usize),
    Property(usize),
    Class(usize),
    Facts,
}

fn need([subject, predicate, object]: &[Node; 3], is_stated: bool) -> Need {
    let variables = [subject, object].into_iter().filter(|node| matches!(node, Node::Variable(_))).count();
    match (predicate, object) {
        (&Node::Variable(place), _) => Need::Property(place),
        (Node::Term(Term::Named(name)), &Node::Variable(place)) if name == TYPE => Need::Class(place),
        _ if is_stated => Need::Facts,
        (Node::Term(Term::Named(name)), Node::Term(Term::Named(class))) if name == TYPE && is_entailed_kind(class) => {
            Need::Schema(variables)
        }
        (Node::Term(Term::Named(name)), _) if is_entailed_relation(name) => Need::Schema(variables),
        _ => Need::Facts,
    }
}

/// Whether it is an atom of a conjunctive query as it stands.
pub(super) fn is_about_facts(triple: &[Node; 3], is_stated: bool) -> bool {
    need(triple, is_stated) == Need::Facts
}

fn filled_node(node: &Node, row: &[Option<Term>]) -> Node {
    match node {
        &Node::Variable(place) if let Some(term) = &row[place] => Node::Term(term.clone()),
        other => other.clone(),
    }
}

/// `triples`, with the terms of `row` in the place of its variables.
pub(super) fn filled(triples: &[[Node; 3]], row: &[Option<Term>]) -> Vec<[Node; 3]> {
    triples.iter().map(|triple| triple.each_ref().map(|node| filled_node(node, row))).collect()
}

pub(super) struct Expander<'a, 'r> {
    pub schema: &'a Schema<'r>,
    pub meter: &'a Meter,
    pub restrictions: &'a Restrictions,
    /// Takes an expansion, and says whether more are wanted.
    pub visit: &'a mut dyn FnMut(Expansion) -> Result<ControlFlow<()>>,
}

/// The rows that wait for others with the same triples, and with the same variables bound.
type Batches = IndexMap<(Vec<[Node; 3]>, Vec<bool>), Vec<Row>>;

/// One way to go on: some variables are bound, and a triple may be replaced or done with.
struct Branch {
    binding: Binding,
    triple: Option<[Node; 3]>,
}

impl Expander<'_, '_> {
    /// Visits the expansions of `triples` that agree with `given`.
    pub fn run(mut self, triples: &[[Node; 3]], given: Row) -> Result<()> {
        let mut batches = Batches::new();
        if self.expand(triples, given, &mut batches)?.is_continue() {
            for ((triples, _), rows) in batches {
                if self.give(triples, rows)?.is_break() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn give(&mut self, triples: Vec<[Node; 3]>, rows: Vec<Row>) -> Result<ControlFlow<()>> {
        let triples = if let [row] = rows.as_slice() { filled(&triples, row) } else { triples };
        (self.visit)(Expansion { rows, triples })
    }

    fn expand(&mut self, triples: &[[Node; 3]], row: Row, batches: &mut Batches) -> Result<ControlFlow<()>> {
        self.meter.check()?;
        let known = filled(triples, &row);
        let needs = known.iter().map(|triple| need(triple, self.schema.is_stated()));
        let (place, branches) = match needs.zip(0..).min() {
            None | Some((Need::Facts, _)) => return self.finish(triples, row, batches),
            Some((need, place)) => (place, self.branches(need, &triples[place], &known[place])?),
        };
        for Branch { binding, triple } in branches {
            let mut row = row.clone();
            if !binding.into_iter().all(|(place, term)| *row[place].get_or_insert_with(|| term.clone()) == term) {
                continue;
            }
            let mut triples = triples.to_vec();
            triples.splice(place..=place, triple);
            if self.expand(&triples, row, batches)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The names that a filter or a join leaves for `node`, if it is a variable that has some.
    fn given(&self, node: &Node) -> Option<(usize, IndexSet<Term>)> {
        let &Node::Variable(place) = node else { return None };
        self.restrictions.iter().find_map(|(its, restriction)| match restriction {
            Restriction::Among(terms) | Restriction::Equal(terms) if *its == place => {
                Some((place, terms.iter().filter(|term| !matches!(term, Term::Literal(_))).cloned().collect()))
            }
            _ => None,
        })
    }

    /// For a `triple` of the pattern, which is `known` so far.
    fn branches(&self, need: Need, triple: &[Node; 3], known: &[Node; 3]) -> Result<Vec<Branch>> {
        let [subject, predicate, object] = triple;
        let shows_parts = self.schema.shows_parts() || matches!(predicate, Node::Variable(_));
        let each = |place: usize, terms: Vec<Term>| {
            let given = self.given(&Node::Variable(place));
            let terms = terms.into_iter().filter(|term| given.as_ref().is_none_or(|(_, given)| given.contains(term)));
            Vec::from_iter(terms.map(|term| Branch { binding: vec![(place, term)], triple: Some(triple.clone()) }))
        };
        let as_plain = |name: &str| Some([subject.clone(), Node::Plain(name.to_owned()), object.clone()]);
        Ok(match need {
            Need::Property(place) => {
                let mut branches = each(place, self.schema.predicates()?);
                for branch in &mut branches {
                    // Listing all that is entailed of the other relations would bury what is stated.
                    if let Term::Named(name) = &branch.binding[0].1
                        && is_entailed_relation(name)
                        && !matches!(reserved(name), Some("subClassOf" | "subPropertyOf"))
                    {
                        branch.triple = as_plain(name);
                    }
                }
                branches
            }
            Need::Class(place) if shows_parts => {
                let (entailed, mut branches) = (self.schema.types()?, Vec::new());
                let mut stated = self.schema.stated_types();
                stated.retain(|class| !entailed.contains(class));
                for mut branch in each(place, stated) {
                    let Term::Named(class) = &branch.binding[0].1 else { continue };
                    let class = Node::Class(Expression::Name(class.clone()));
                    branch.triple = Some([subject.clone(), Node::Term(Term::Named(TYPE.into())), class]);
                    branches.push(branch);
                }
                branches.extend(each(place, self.possible(entailed, &known[0])?));
                if self.schema.has_unnamed_types() {
                    branches.push(Branch { binding: Vec::new(), triple: as_plain(TYPE) });
                }
                branches
            }
            Need::Class(place) => each(place, self.possible(self.schema.types()?, &known[0])?),
            Need::Schema(_) | Need::Facts => match known.iter().find_map(|node| self.given(node)) {
                Some((place, given)) => each(place, given.into_iter().collect()),
                None => {
                    let bindings = self.schema.matches(known, shows_parts)?.into_iter();
                    bindings.map(|binding| Branch { binding, triple: None }).collect()
                }
            },
        })
    }

    /// Those of the `types` that `subject` may have. Trying each class takes a query, and only individuals have one.
    fn possible(&self, mut types: IndexSet<Term>, subject: &Node) -> Result<Vec<Term>> {
        let subjects = match subject {
            Node::Term(term) => Some(vec![term.clone()]),
            _ => self.given(subject).map(|(_, terms)| terms.into_iter().collect()),
        };
        if let Some(subjects) = subjects.filter(|_| types.len() > FEW_TYPES)
            && !self.schema.has_individual(&subjects)?
        {
            types.retain(|class| matches!(class, Term::Named(name) if is_entailed_kind(name)));
        }
        Ok(types.into_iter().collect())
    }

    /// For triples that are all about facts. Rows that differ only in their individuals wait to be solved together.
    fn finish(&mut self, triples: &[[Node; 3]], row: Row, batches: &mut Batches) -> Result<ControlFlow<()>> {
        let triples = Vec::from_iter(triples.iter().map(|triple| self.with_names(triple, &row)));
        if filled(&triples, &row) == triples {
            return self.give(triples, vec![row]);
        }
        let key = (triples, row.iter().map(Option::is_some).collect());
        let batch = batches.entry(key.clone()).or_default();
        batch.push(row);
        if batch.len() < BATCH {
            return Ok(ControlFlow::Continue(()));
        }
        let rows = batches.swap_remove(&key).unwrap_or_default();
        self.give(key.0, rows)
    }

    /// `triple`, with its property and any class from `row`.
    fn with_names(&self, [subject, predicate, object]: &[Node; 3], row: &Row) -> [Node; 3] {
        let (own, mut class) = (filled_node(predicate, row), object.clone());
        if matches!(&own, Node::Term(Term::Named(name)) if name == TYPE) {
            class = match filled_node(object, row) {
                Node::Term(Term::Named(name)) if name == NAMED_INDIVIDUAL && self.schema.is_stated() => {
                    Node::Class(Expression::Name(name))
                }
                Node::Term(unnamed @ (Term::Blank(_) | Term::Literal(_))) => {
                    return [subject.clone(), Node::Plain(TYPE.into()), Node::Term(unnamed)];
                }
                named => named,
            };
        }
        for word in [predicate, object].into_iter().filter(|_| !matches!(predicate, Node::Variable(_))) {
            if let Node::Term(Term::Named(word)) = word
                && is_found_only_if_stated(word)
            {
                self.schema.doubt(format!("<{word}> is found only where it is stated"));
            }
        }
        [subject.clone(), own, class]
    }
}
