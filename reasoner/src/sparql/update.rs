//! SPARQL Update. All operations of a request are one transaction, and each sees those before it.

use dlog_inference::summarised;
use dlog_translator::owl::{Triple, rdf_terms};
use oxrdf::BlankNode;
use rustc_hash::FxHashMap;
use spareval::DeleteInsertQuad;
use spargebra::algebra::{Expression, Function, GraphPattern, GraphTarget};
use spargebra::term::{GraphNamePattern, GroundQuadPattern, QuadPattern};
use spargebra::{GraphUpdateOperation as Operation, term};

use super::expressions::operands;
use super::normalise::{normalise, parts};
use super::pushdown::Pushdown;
use super::rewrite::Rewriter;
use super::solve::Solver;
use super::spellings::as_stored;
use super::{syntax, unsupported};
use crate::knowledge_base::must_be_consistent;
use crate::version::{Layer, Reading};
use crate::write::Change;
use crate::{Error, KnowledgeBase, Result, WriteReport};

/// Triples to remove, and then to add.
#[derive(Default)]
struct Changes {
    removed: Vec<Triple>,
    added: Vec<Triple>,
}

fn triple(oxrdf::Triple { subject, predicate, object }: oxrdf::Triple) -> Triple {
    let predicate = rdf_terms::name(predicate.into_string());
    Triple { subject: oxrdf::Term::from(subject).into(), predicate, object: object.into() }
}

/// A `DELETE`/`INSERT … WHERE`.
struct Modification {
    delete: Vec<GroundQuadPattern>,
    insert: Vec<QuadPattern>,
    pattern: GraphPattern,
    base: Option<oxiri::Iri<String>>,
}

fn named_graph() -> Error {
    unsupported("named graphs, since a knowledge base is one graph")
}

impl KnowledgeBase<'_> {
    /// Runs `INSERT DATA`, `DELETE DATA`, `DELETE`/`INSERT … WHERE`, `CLEAR` and `DROP`, all or nothing.
    pub fn sparql_update(&self, text: &str) -> Result<WriteReport> {
        let mut write = self.begin_write(Change::Load, std::iter::empty())?;
        let (update, mut doubts) = (syntax::update(text, &write.layer()?.version.note)?, Vec::new());
        must_keep_to_default_graph(&update.operations)?;
        for operation in update.operations {
            let mut changes = Changes::default();
            match operation {
                Operation::InsertData { data } => changes.added = with_new_blank_nodes(data),
                Operation::DeleteData { data } => {
                    let of_quad =
                        |quad: term::GroundQuad| oxrdf::Triple::new(quad.subject, quad.predicate, quad.object);
                    changes.removed = data.into_iter().map(of_quad).map(triple).collect();
                }
                Operation::DeleteInsert { delete, insert, pattern, .. } => {
                    let modification =
                        Modification { delete, insert, pattern: *pattern, base: update.base_iri.clone() };
                    let work = |reading: &Reading<'_>| self.instantiate(reading, modification, &mut changes);
                    let open =
                        |layer: Layer<'_>| if self.is_stated { layer.open_stated(work) } else { layer.open(work) };
                    doubts.extend(self.mapped(write.layer()?, open)?);
                }
                Operation::Clear { graph, .. } | Operation::Drop { graph, .. } => {
                    if matches!(graph, GraphTarget::DefaultGraph | GraphTarget::AllGraphs) {
                        self.clear(&mut write)?;
                    }
                }
                Operation::Load { .. } | Operation::Create { .. } => {}
            }
            write.edit(changes.removed, changes.added)?;
        }
        let mut report = self.commit(write)?;
        report
            .warnings
            .extend(doubts.into_iter().map(|doubt| format!("the WHERE may have lacked a solution: {doubt}")));
        Ok(report)
    }

    /// Fills in `changes`, and returns why they may lack a triple.
    fn instantiate(
        &self,
        reading: &Reading<'_>,
        modification: Modification,
        changes: &mut Changes,
    ) -> Result<Vec<String>> {
        let Modification { delete, insert, mut pattern, base } = modification;
        if !self.is_stated {
            must_be_consistent(reading)?;
        }
        let solver = Solver::new(reading, self.scope().strategy);
        let Traits { reads_spellings, has_negation } = Traits::of(&mut pattern);
        normalise(&mut pattern);
        solver.prepare_for(&mut pattern);
        let tables = Rewriter::of(&mut pattern, Pushdown::new(&solver))?.into_tables(base.as_ref())?;
        let mut deleted = Vec::new();
        tables.evaluate(|evaluator| {
            let update = evaluator.prepare_delete_insert(delete, insert, base, None, &pattern);
            for change in tables.checked(update.execute(&tables))? {
                match tables.checked(change)? {
                    DeleteInsertQuad::Delete(quad) => deleted.push(quad.into()),
                    DeleteInsertQuad::Insert(quad) => changes.added.push(triple(quad.into())),
                }
            }
            Ok(())
        })?;
        if let Some(doubt) = solver.notes.doubts().first().filter(|_| has_negation && !deleted.is_empty()) {
            return Err(Error::Invalid(format!("nothing is deleted, as the WHERE may match too much: {doubt}")));
        }
        if !self.is_stated {
            deleted = as_stored(reading, deleted, reads_spellings)?;
        }
        changes.removed = deleted.into_iter().map(triple).collect();
        Ok(summarised(solver.into_doubts()))
    }
}

/// There is no named graph to empty, so `CLEAR NAMED` does nothing, and neither does a `CLEAR SILENT` of one.
fn must_keep_to_default_graph(operations: &[Operation]) -> Result<()> {
    let is_default = |graph: &GraphNamePattern| *graph == GraphNamePattern::DefaultGraph;
    let keeps_to_it = |operation: &Operation| match operation {
        Operation::InsertData { data } => data.iter().all(|quad| quad.graph_name == term::GraphName::DefaultGraph),
        Operation::DeleteData { data } => data.iter().all(|quad| quad.graph_name == term::GraphName::DefaultGraph),
        Operation::DeleteInsert { delete, insert, using, .. } => {
            let mut graphs =
                delete.iter().map(|quad| &quad.graph_name).chain(insert.iter().map(|quad| &quad.graph_name));
            using.is_none() && graphs.all(is_default)
        }
        Operation::Clear { graph, silent } | Operation::Drop { graph, silent } => {
            *silent || !matches!(graph, GraphTarget::NamedNode(_))
        }
        Operation::Load { .. } | Operation::Create { .. } => false,
    };
    match operations.iter().find(|operation| !keeps_to_it(operation)) {
        Some(Operation::Load { .. }) => Err(unsupported("LOAD, since it never reaches the network")),
        Some(_) => Err(named_graph()),
        None => Ok(()),
    }
}

fn with_new_blank_nodes(data: Vec<term::Quad>) -> Vec<Triple> {
    let (mut fresh, mut triples) = (FxHashMap::<BlankNode, BlankNode>::default(), Vec::new());
    for term::Quad { mut subject, predicate, mut object, .. } in data {
        if let oxrdf::NamedOrBlankNode::BlankNode(node) = &mut subject {
            *node = fresh.entry(node.clone()).or_default().clone();
        }
        if let oxrdf::Term::BlankNode(node) = &mut object {
            *node = fresh.entry(node.clone()).or_default().clone();
        }
        triples.push(triple(oxrdf::Triple::new(subject, predicate, object)));
    }
    triples
}

/// What an update has to know of its `WHERE`.
#[derive(Default)]
struct Traits {
    /// Whether it can tell two spellings of one value apart.
    reads_spellings: bool,
    /// Whether a solution that is missing from one part can add one to the whole.
    has_negation: bool,
}

impl Traits {
    fn of(algebra: &mut GraphPattern) -> Self {
        let mut traits = Self::default();
        traits.note(algebra);
        traits
    }

    fn note(&mut self, algebra: &mut GraphPattern) {
        self.has_negation |= matches!(algebra, GraphPattern::Minus { .. } | GraphPattern::LeftJoin { .. });
        let (patterns, mut expressions) = parts(algebra);
        patterns.into_iter().for_each(|pattern| self.note(pattern));
        while let Some(expression) = expressions.pop() {
            self.reads_spellings |=
                matches!(expression, Expression::FunctionCall(Function::Str | Function::Datatype, _));
            if let Expression::Exists(pattern) = expression {
                self.has_negation = true;
                self.note(pattern);
            } else {
                expressions.extend(operands(expression));
            }
        }
    }
}
