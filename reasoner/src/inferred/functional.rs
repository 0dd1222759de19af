//! An inferred ontology in functional syntax.

use std::io::Write;

use dlog_inference::stored::encoding::Key;
use dlog_translator::owl::vocabulary::OWL;
use dlog_translator::owl::{Axiom, EntityKind, Expression, Fact, Term};
use dlog_translator::{FunctionalWriter, PropertyKinds, Statement};

use super::conclusions::Conclusions;
use super::header::Header;
use crate::Result;
use crate::verbatim::select_facts;
use crate::version::Reading;

/// Returns a warning for each kind of thing that it had to leave out.
pub(super) fn write(
    reading: &Reading<'_>,
    sink: impl Write,
    header: &Header,
    conclusions: &Conclusions,
) -> Result<Vec<String>> {
    let premises = &reading.version.premises;
    let kinds = PropertyKinds::new(&[&header.declarations[..], &premises.tbox.axioms].concat(), &premises.hints);
    let prefixes =
        reading.version.note.agreed_prefixes().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
    let mut writer = FunctionalWriter::new(sink, header.name.as_deref(), prefixes, &kinds)?;
    header.imports.iter().try_for_each(|name| writer.axiom(&Axiom::Import(name.clone())).map(drop))?;
    header.comment.iter().try_for_each(|(property, value)| writer.annotation(property, value))?;
    let relations =
        Vec::from_iter(premises.relations.iter().filter(|(key, _)| conclusions.with_stated && !key.is_derived()));
    let own = Vec::from_iter(header.name.clone().map(Term::Named));
    let own = Vec::from_iter(dlog_inference::stored::encoding::ids(reading.engine.stored, &own)?.into_iter().flatten());
    for (key, rows) in
        relations.iter().filter(|(key, _)| !own.is_empty() && matches!(key, Key::Link(_) | Key::Value(..)))
    {
        select_facts(reading.engine.stored, key, rows, Some(&own), None, &mut |fact| match &fact {
            Fact::Link(property, _, value) => Ok(writer.annotation(property, value)?),
            _ => Ok(()),
        })?;
    }
    header
        .declarations_to_write(reading, conclusions.with_stated)
        .try_for_each(|axiom| writer.axiom(axiom).map(drop))?;

    let mut warnings = Vec::new();
    for axiom in premises.tbox.axioms.iter().filter(|_| conclusions.with_stated) {
        match axiom {
            Axiom::Declaration(EntityKind::Ontology | EntityKind::Property, _) | Axiom::Import(_) => {}
            Axiom::SubClass(Expression::Name(sub), Expression::Name(sup)) if conclusions.is_redundant(sub, sup) => {}
            _ if writer.axiom(axiom)? => {}
            _ => warnings.push(format!("`{axiom}` is left out, as functional syntax has no form for it")),
        }
    }
    for (key, rows) in relations {
        select_facts(reading.engine.stored, key, rows, None, None, &mut |fact| match &fact {
            Fact::Link(_, subject, _) if header.ontologies.contains(subject) => Ok(()),
            _ => Ok(writer.fact(&fact)?),
        })?;
    }
    for statement in &conclusions.added {
        match statement {
            Statement::Axiom(axiom) => _ = writer.axiom(axiom)?,
            Statement::Fact(fact) => writer.fact(fact)?,
            _ => {}
        }
    }
    writer.finish()?;
    if conclusions.with_stated && !premises.relations.verbatim_links(&format!("{OWL}annotatedSource")).is_empty() {
        warnings.push("the annotations of axioms are left out; Turtle and RDF/XML have them".into());
    }
    Ok(warnings)
}
