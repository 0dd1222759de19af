//! Where every reader puts its statements.

use std::sync::mpsc::SyncSender;

use rustc_hash::FxHashMap;

use super::batch::{Batch, Builder};
use super::error::Fault;
use super::{Document, MAX_NESTING, Statement};
use crate::owl::vocabulary::DIFFERENT_FROM;
use crate::owl::{Axiom, Expression, Fact, Name, Term, Triple};
use crate::rendering::{Annotation, Head, Rendering};

const BATCH_BYTES: usize = 1 << 20;

fn depth(class: &Expression) -> usize {
    class.operands().iter().map(|operand| 1 + depth(operand)).max().unwrap_or(0)
}

pub(super) struct Output<'a> {
    pub document: &'a Document,
    /// Those of each statement that is pushed.
    pub annotations: Vec<Annotation>,
    /// Without one, all stays in `batch`.
    sender: Option<SyncSender<Batch>>,
    batch: Builder,
    digest: Option<String>,
    generated_labels: FxHashMap<u128, usize>,
}

impl<'a> Output<'a> {
    pub fn new(document: &'a Document, sender: SyncSender<Batch>) -> Self {
        Self { sender: Some(sender), ..Self::keeping(document) }
    }

    /// One that sends nothing, and ends [as one batch](Self::into_batch).
    pub fn keeping(document: &'a Document) -> Self {
        let (annotations, batch, generated_labels) = Default::default();
        Self { document, annotations, sender: None, batch, digest: None, generated_labels }
    }

    pub fn into_batch(self) -> Batch {
        self.batch.finish()
    }

    /// Adds a statement of a document that is no RDF.
    pub fn push(&mut self, statement: Statement) -> Result<(), Fault> {
        if self.document.drops_annotations {
            return self.push_read(statement);
        }
        self.check_depth(&statement)?;
        if !self.annotations.is_empty() {
            self.push_annotations(&statement);
        }
        self.batch.push_rendered(statement);
        self.send_if_full()
    }

    fn push_annotations(&mut self, statement: &Statement) {
        let mut rendering;
        let head = match statement {
            Statement::Axiom(axiom) => {
                rendering = Rendering::of(axiom);
                rendering.axiom(axiom)
            }
            Statement::Fact(fact) => {
                rendering = Rendering::of(fact);
                rendering.fact(fact)
            }
            _ => return,
        };
        let triples = Rendering::of(&(statement, &self.annotations)).with(|its| its.annotate(head, &self.annotations));
        triples.into_iter().for_each(|triple| self.batch.push_verbatim(triple));
    }

    /// Annotations of an ontology with a name are facts, as they are in RDF.
    pub fn annotate_ontology(&mut self, name: Option<Name>, annotations: Vec<Annotation>) -> Result<(), Fault> {
        let mut rendering = Rendering::of(&(&name, &annotations));
        match name {
            Some(name) => {
                for Annotation { property, value, annotations } in annotations {
                    let subject = Term::Named(name.clone());
                    self.fact(Fact::Link(property.clone(), subject.clone(), value.clone()))?;
                    rendering.annotate_annotation(Triple { subject, predicate: property, object: value }, &annotations);
                }
            }
            None if annotations.is_empty() => {}
            None => {
                let ontology = rendering.ontology();
                rendering.annotate(Head::Node(ontology), &annotations);
            }
        }
        rendering.triples.into_iter().try_for_each(|triple| self.push_verbatim(triple))
    }

    /// Adds a statement that was read from triples.
    pub fn push_read(&mut self, statement: Statement) -> Result<(), Fault> {
        self.check_depth(&statement)?;
        self.batch.push(statement);
        self.send_if_full()
    }

    pub fn push_verbatim(&mut self, triple: Triple) -> Result<(), Fault> {
        if !self.document.drops_annotations {
            self.batch.push_verbatim(triple);
        }
        self.send_if_full()
    }

    fn send_if_full(&mut self) -> Result<(), Fault> {
        if self.batch.size < BATCH_BYTES || self.sender.is_none() { Ok(()) } else { self.finish() }
    }

    fn check_depth(&self, statement: &Statement) -> Result<(), Fault> {
        // The readers keep to the greatest depth by themselves.
        if let limit @ ..MAX_NESTING = self.document.limits.nesting {
            let is_too_deep = match statement {
                Statement::Axiom(axiom) => axiom.expressions().into_iter().any(|class| depth(class) > limit),
                Statement::Fact(Fact::Member(class, _)) => depth(class) > limit,
                _ => false,
            };
            if is_too_deep {
                return Err(Fault::new(format!("expressions are nested more than {limit} deep")));
            }
        }
        Ok(())
    }

    pub fn fact(&mut self, fact: Fact) -> Result<(), Fault> {
        self.push(Statement::Fact(fact))
    }

    pub fn axiom(&mut self, axiom: Axiom) -> Result<(), Fault> {
        match axiom.canonical() {
            Axiom::DifferentIndividuals(terms) if terms.len() <= 2 => self.links(DIFFERENT_FROM, &terms),
            axiom => self.push(Statement::Axiom(axiom)),
        }
    }

    /// Links each of `terms` to the next.
    pub fn links(&mut self, property: &str, terms: &[Term]) -> Result<(), Fault> {
        terms.windows(2).try_for_each(|pair| self.fact(Fact::Link(property.into(), pair[0].clone(), pair[1].clone())))
    }

    /// States that all of `items` are equivalent, two at a time.
    pub fn equivalent<T: Clone>(&mut self, items: &[T], axiom: fn(T, T) -> Axiom) -> Result<(), Fault> {
        items.windows(2).try_for_each(|pair| self.axiom(axiom(pair[0].clone(), pair[1].clone())))
    }

    /// The blank node that the document calls `label`.
    ///
    /// It carries the document's digest. So two documents never share a blank node, while a second
    /// load of one document adds nothing and its retraction finds the same nodes.
    pub fn blank(&mut self, label: &str) -> Result<Term, Fault> {
        if self.document.has_stored_blank_nodes {
            return Ok(Term::Blank(label.to_owned()));
        }
        let digest = match &self.digest {
            Some(digest) => digest,
            None => self.digest.insert(self.document.digest()?),
        };
        // Parsers label `[]` with 128 random bits; the order of appearance is repeatable.
        Ok(Term::Blank(match u128::from_str_radix(label, 16) {
            Ok(random) if label.len() > 20 => {
                let next = self.generated_labels.len();
                format!("d{digest}n{}", self.generated_labels.entry(random).or_insert(next))
            }
            _ => ["d", digest, "-", label].concat(),
        }))
    }

    /// Sends what is still in the batch.
    pub fn finish(&mut self) -> Result<(), Fault> {
        let batch = std::mem::take(&mut self.batch).finish();
        self.send(batch)
    }

    /// Has the knowledge base emptied.
    pub fn clear(&mut self) -> Result<(), Fault> {
        self.finish().and_then(|()| self.send(Batch { clears: true, ..Batch::default() }))
    }

    pub fn send(&self, batch: Batch) -> Result<(), Fault> {
        let sent = self.sender.as_ref().and_then(|sender| sender.send(batch).ok());
        sent.ok_or_else(|| Fault::new("reading was stopped"))
    }
}
