//! SPARQL Update. All operations of a request are one transaction, and each sees those before it.

use std::fmt::Write;

use dlog_inference::summarised;
use oxrdf::{BlankNode, Triple};
use rustc_hash::FxHashMap;
use spareval::DeleteInsertQuad;
use spargebra::term::{GraphNamePattern, GroundQuadPattern, QuadPattern};
use spargebra::{GraphUpdateOperation as Operation, algebra::GraphPattern, term};

use super::normalise::normalise;
use super::pushdown::Pushdown;
use super::rewrite::{Rewriter, Traits};
use super::solve::Solver;
use super::spellings::as_stored;
use super::{syntax, unsupported};
use crate::knowledge_base::{batches, must_be_consistent};
use crate::version::Reading;
use crate::write::Change;
use crate::{Document, Error, KnowledgeBase, Result, WriteReport};

/// N-Triples to retract, and then to load.
#[derive(Default)]
struct Changes {
    removed: String,
    added: String,
}

impl Changes {
    fn remove(&mut self, triple: &Triple) {
        _ = writeln!(self.removed, "{triple} .");
    }

    fn add(&mut self, triple: &Triple) {
        _ = writeln!(self.added, "{triple} .");
    }
}

fn documents(triples: String) -> Vec<Document> {
    if triples.is_empty() {
        return Vec::new();
    }
    vec![Document::from_bytes("update", triples).with_stored_blank_nodes()]
}

fn named_graph() -> Error {
    unsupported("named graphs, since a knowledge base is one graph")
}

impl KnowledgeBase<'_> {
    /// Runs `INSERT DATA`, `DELETE DATA` and `DELETE`/`INSERT … WHERE`, all or nothing.
    pub fn sparql_update(&self, text: &str) -> Result<WriteReport> {
        let mut write = self.begin_write(Change::Load, std::iter::empty())?;
        let (update, mut doubts) = (syntax::update(text, &write.layer()?.version.note)?, Vec::new());
        for operation in update.operations {
            let mut changes = Changes::default();
            match operation {
                Operation::InsertData { data } => insert_data(data, &mut changes)?,
                Operation::DeleteData { data } => {
                    for quad in data {
                        if quad.graph_name != term::GraphName::DefaultGraph {
                            return Err(named_graph());
                        }
                        changes.remove(&Triple::new(quad.subject, quad.predicate, oxrdf::Term::from(quad.object)));
                    }
                }
                Operation::DeleteInsert { using: Some(_), .. } => return Err(named_graph()),
                Operation::DeleteInsert { delete, insert, pattern, .. } => {
                    let templates = (delete, insert, update.base_iri.clone());
                    let instantiate =
                        |reading: &Reading<'_>| self.instantiate(reading, templates, *pattern, &mut changes);
                    doubts.extend(self.mapped(write.layer()?, |layer| layer.open(instantiate))?);
                }
                Operation::Load { .. } => return Err(unsupported("LOAD, since it never reaches the network")),
                Operation::Clear { .. } => return Err(unsupported("CLEAR; drop the knowledge base instead")),
                Operation::Drop { .. } => {
                    return Err(unsupported("DROP, COPY and MOVE; drop the knowledge base instead"));
                }
                Operation::Create { .. } => return Err(unsupported("CREATE, since a knowledge base is one graph")),
            }
            write.exchange(batches(&documents(changes.removed)), batches(&documents(changes.added)))?;
        }
        let mut report = self.commit(write)?;
        report
            .warnings
            .extend(doubts.into_iter().map(|doubt| format!("the WHERE may have lacked a solution: {doubt}")));
        Ok(report)
    }

    fn instantiate(
        &self,
        reading: &Reading<'_>,
        (delete, insert, base): (Vec<GroundQuadPattern>, Vec<QuadPattern>, Option<oxiri::Iri<String>>),
        mut pattern: GraphPattern,
        changes: &mut Changes,
    ) -> Result<Vec<String>> {
        let mut graphs = delete.iter().map(|quad| &quad.graph_name).chain(insert.iter().map(|quad| &quad.graph_name));
        if graphs.any(|graph| *graph != GraphNamePattern::DefaultGraph) {
            return Err(named_graph());
        }
        must_be_consistent(reading)?;
        let solver = Solver::new(reading, self.scope().strategy);
        let Traits { reads_spellings, has_negation } = Traits::of(&mut pattern);
        normalise(&mut pattern);
        let (tables, mut deleted) = (Rewriter::of(&mut pattern, Pushdown::new(&solver))?.into_tables(), Vec::new());
        tables.evaluate(|evaluator| {
            for change in tables
                .checked(evaluator.prepare_delete_insert(delete, insert, base, None, &pattern).execute(&tables))?
            {
                match tables.checked(change)? {
                    DeleteInsertQuad::Delete(quad) => deleted.push(quad.into()),
                    DeleteInsertQuad::Insert(quad) => changes.add(&quad.into()),
                }
            }
            Ok(())
        })?;
        if let Some(doubt) = solver.notes.doubts().first().filter(|_| has_negation && !deleted.is_empty()) {
            return Err(Error::Invalid(format!("nothing is deleted, as the WHERE may match too much: {doubt}")));
        }
        for triple in as_stored(reading, deleted, reads_spellings)? {
            changes.remove(&triple);
        }
        Ok(summarised(solver.into_doubts()))
    }
}

/// Its blank nodes are new ones.
fn insert_data(data: Vec<term::Quad>, changes: &mut Changes) -> Result<()> {
    let mut fresh = FxHashMap::<BlankNode, BlankNode>::default();
    for term::Quad { mut subject, predicate, mut object, graph_name } in data {
        if graph_name != term::GraphName::DefaultGraph {
            return Err(named_graph());
        }
        if let oxrdf::NamedOrBlankNode::BlankNode(node) = &mut subject {
            *node = fresh.entry(node.clone()).or_default().clone();
        }
        if let oxrdf::Term::BlankNode(node) = &mut object {
            *node = fresh.entry(node.clone()).or_default().clone();
        }
        changes.add(&Triple::new(subject, predicate, object));
    }
    Ok(())
}
