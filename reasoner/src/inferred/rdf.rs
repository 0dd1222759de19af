//! An inferred ontology as RDF.

use std::io::Write;

use dlog_inference::stored::encoding::Key;
use dlog_translator::owl::vocabulary::{OWL, RDFS, TYPE};
use dlog_translator::owl::{Name, Term, Triple};
use dlog_translator::{RdfFormat, RdfWriter, Statement};
use rustc_hash::{FxHashMap, FxHashSet};

use super::conclusions::Conclusions;
use super::header::Header;
use crate::Result;
use crate::knowledge_base::each_triple;
use crate::verbatim::select_triples;
use crate::version::Reading;

pub(super) fn write(
    reading: &Reading<'_>,
    sink: impl Write,
    format: RdfFormat,
    header: &Header,
    conclusions: &Conclusions,
) -> Result<()> {
    let prefixes =
        reading.version.note.agreed_prefixes().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
    let mut writer = RdfWriter::new(sink, format, prefixes);
    let (ontology, imports) = (format!("{OWL}Ontology"), format!("{OWL}imports"));
    let subject = header.name.clone().map_or(Term::Blank("ontology".into()), Term::Named);
    let about_itself = [(TYPE.to_owned(), Term::Named(ontology.clone()))].into_iter();
    let about_itself =
        about_itself.chain(header.imports.iter().map(|name| (imports.clone(), Term::Named(name.clone()))));
    for (predicate, object) in about_itself.chain(header.comment.clone()) {
        writer.triple(&Triple { subject: subject.clone(), predicate, object })?;
    }
    if conclusions.with_stated {
        let annotations = annotations_of_redundant(reading, conclusions)?;
        let is_left_out = |Triple { subject, predicate, object }: &Triple| match (subject, object) {
            _ if header.is_merged(subject) || annotations.contains(subject) || *predicate == imports => true,
            (_, Term::Named(class)) if predicate == TYPE => *class == ontology,
            (Term::Named(sub), Term::Named(sup)) => is_subclass(predicate) && conclusions.is_redundant(sub, sup),
            _ => false,
        };
        each_triple(reading, &mut |triple| if is_left_out(&triple) { Ok(()) } else { Ok(writer.triple(&triple)?) })?;
    }
    header.declarations_to_write(reading, conclusions.with_stated).try_for_each(|axiom| writer.axiom(axiom))?;
    for statement in &conclusions.added {
        match statement {
            Statement::Axiom(axiom) => writer.axiom(axiom)?,
            Statement::Fact(fact) => writer.fact(fact)?,
            _ => {}
        }
    }
    Ok(writer.finish()?)
}

fn is_subclass(predicate: &str) -> bool {
    predicate.strip_prefix(RDFS) == Some("subClassOf")
}

/// The nodes that annotate an axiom which is left out. They would bring it back.
fn annotations_of_redundant(reading: &Reading<'_>, conclusions: &Conclusions) -> Result<FxHashSet<Term>> {
    let named = |part: &str| -> Result<FxHashMap<Term, Name>> {
        let (wanted, mut found) = (Key::Link(format!("{OWL}annotated{part}")).verbatim(), FxHashMap::default());
        for (key, rows) in reading.version.premises.relations.iter().filter(|(key, _)| **key == wanted) {
            select_triples(reading.engine.stored, key, rows, None, &mut |triple| {
                if let Term::Named(name) = triple.object {
                    found.insert(triple.subject, name);
                }
                Ok(())
            })?;
        }
        Ok(found)
    };
    let (sources, properties, targets) = (named("Source")?, named("Property")?, named("Target")?);
    let is_redundant = |node: &Term| {
        sources.get(node).zip(targets.get(node)).is_some_and(|(sub, sup)| conclusions.is_redundant(sub, sup))
    };
    Ok(properties
        .into_iter()
        .filter(|(node, property)| is_subclass(property) && is_redundant(node))
        .map(|(node, _)| node)
        .collect())
}
