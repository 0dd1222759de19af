//! Triples about classes and properties as they were stated, which may have the blank nodes of expressions in them.

use std::sync::Arc;

use dlog_inference::stored::encoding::Key;
use dlog_translator::owl::vocabulary::{OWL, TYPE};
use dlog_translator::owl::{Expression, Name, Term, Triple};
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};

use super::{Binding, Schema};
use crate::Result;
use crate::sparql::normalise::walk;
use crate::sparql::pattern::{Node, Pattern};
use crate::sparql::vocabulary::describes_parts;
use crate::verbatim::select_triples;
use crate::version::SchemaTriples;

impl Schema<'_> {
    /// Finds out whether a query asks for the parts of axioms.
    pub fn prepare_for(&self, algebra: &mut GraphPattern) {
        walk(algebra, &mut |part| self.asks_for_parts.update(|known| known || asks_for_parts(part)));
    }

    /// Whether a variable in the place of a class or property may be the blank node of an expression.
    pub fn shows_parts(&self) -> bool {
        self.is_stated() || self.asks_for_parts.get()
    }

    /// As [`matches`](Self::matches), among the verbatim triples.
    pub(super) fn verbatim(&self, [subject, predicate, object]: &[Node; 3]) -> Result<Vec<Binding>> {
        let stated = match (predicate, object) {
            (Node::Term(Term::Named(name)), Node::Term(Term::Named(class))) if name == TYPE => {
                self.stated(name, Some(class))?
            }
            (Node::Term(Term::Named(name)), _) => {
                if self.asks_for_parts.get() && !matches!(object, Node::Term(Term::Named(_)) | Node::Class(_)) {
                    self.doubt(format!("<{name}> leads to an expression only where that is stated"));
                }
                self.stated(name, None)?
            }
            _ => return Ok(Vec::new()),
        };
        let pairs: Vec<[&Term; 2]> = match (subject, object) {
            (Node::Term(own), _) => stated.objects.get(own).into_iter().flatten().map(|its| [own, its]).collect(),
            (_, Node::Term(own)) => stated.subjects.get(own).into_iter().flatten().map(|its| [its, own]).collect(),
            _ => stated.objects.iter().flat_map(|(own, objects)| objects.iter().map(move |its| [own, its])).collect(),
        };
        let bound = |node: &Node, term: &Term| match node {
            &Node::Variable(place) => Some(vec![(place, term.clone())]),
            Node::Term(own) => (own == term).then(Vec::new),
            Node::Class(_) | Node::Plain(_) => None,
        };
        Ok(pairs
            .into_iter()
            .filter_map(|[from, to]| Some([bound(subject, from)?, bound(object, to)?].concat()))
            .collect())
    }

    /// Reads them all, and keeps them with the version. They are no more than the axioms, which it holds anyway.
    fn stated(&self, predicate: &Name, class: Option<&Name>) -> Result<Arc<SchemaTriples>> {
        let (version, snapshot) = (self.reading.version, self.reading.engine.stored);
        let is_wanted = |key: &Key| match key.form() {
            Key::Member(Expression::Name(own)) => Some(own) == class,
            Key::Link(own) | Key::Value(own, _) => own == predicate && class.is_none(),
            _ => false,
        };
        version.schema_triples.get_or_try((predicate.clone(), class.cloned()), |_| {
            let mut found = SchemaTriples::default();
            for (key, rows) in version.premises.relations.verbatim().filter(|(key, _)| is_wanted(key)) {
                select_triples(snapshot, key, rows, None, &mut |Triple { subject, object, .. }| {
                    found.objects.entry(subject.clone()).or_default().push(object.clone());
                    found.subjects.entry(object).or_default().push(subject);
                    Ok(())
                })?;
            }
            Ok(Arc::new(found))
        })
    }
}

/// Whether a part of a query, without its operands, asks for a part of an axiom.
fn asks_for_parts(algebra: &GraphPattern) -> bool {
    let is_part = |[_, predicate, object]: &[Node; 3]| match (predicate, object) {
        (Node::Term(Term::Named(name)), Node::Term(Term::Named(class))) if name == TYPE => {
            matches!(class.strip_prefix(OWL), Some("Restriction" | "Axiom" | "Annotation"))
        }
        (Node::Term(Term::Named(name)), _) => describes_parts(name),
        _ => false,
    };
    match algebra {
        GraphPattern::Bgp { patterns } => {
            Pattern::new(patterns, true).is_ok_and(|pattern| pattern.triples.iter().any(is_part))
        }
        GraphPattern::Path { path, .. } => leads_through_parts(path),
        _ => false,
    }
}

fn leads_through_parts(path: &Path) -> bool {
    match path {
        Path::NamedNode(name) => describes_parts(name.as_str()),
        Path::Reverse(inner) | Path::ZeroOrMore(inner) | Path::OneOrMore(inner) | Path::ZeroOrOne(inner) => {
            leads_through_parts(inner)
        }
        Path::Sequence(left, right) | Path::Alternative(left, right) => {
            leads_through_parts(left) || leads_through_parts(right)
        }
        Path::NegatedPropertySet(_) => false,
    }
}
