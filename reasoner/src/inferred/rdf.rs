//! An inferred ontology as RDF.

use std::io::Write;

use dlog_translator::owl::vocabulary::{OWL, RDFS, TYPE};
use dlog_translator::owl::{Term, Triple};
use dlog_translator::{RdfFormat, RdfWriter, Statement};

use super::conclusions::Conclusions;
use super::header::Header;
use crate::Result;
use crate::knowledge_base::each_triple;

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
        let is_left_out = |Triple { subject, predicate, object }: &Triple| match (subject, object) {
            _ if header.is_merged(subject) || *predicate == imports => true,
            (_, Term::Named(class)) if predicate == TYPE => *class == ontology,
            (Term::Named(sub), Term::Named(sup)) => {
                predicate.strip_prefix(RDFS) == Some("subClassOf") && conclusions.is_redundant(sub, sup)
            }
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
