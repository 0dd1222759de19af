//! What makes one ontology of all the documents, in a form that other tools read.

use std::collections::BTreeSet;

use dlog_abox_store::{Join, Set};
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::PropertyKind;
use dlog_translator::owl::vocabulary::{OWL, PREFIXES, RDFS};
use dlog_translator::owl::{Axiom, EntityKind, Expression, Literal, Name, Term};

use crate::version::Reading;
use crate::{Error, Result};

pub(super) struct Header {
    /// That of the first ontology that has one.
    pub name: Option<Name>,
    /// All that are stated to be ontologies.
    pub ontologies: BTreeSet<Term>,
    /// The imports that are not merged in.
    pub imports: Vec<Name>,
    /// A property and its value, which says that inferences may be missing.
    pub comment: Option<(Name, Term)>,
    /// One for each class and property that has none. Other tools would have to guess their kinds.
    pub declarations: Vec<Axiom>,
}

impl Header {
    pub fn new(reading: &Reading<'_>, doubts: &[String]) -> Result<Self> {
        let premises = &reading.version.premises;
        let (mut name, mut imports, mut declared) = (None, Vec::new(), BTreeSet::new());
        for axiom in &premises.tbox.axioms {
            match axiom {
                Axiom::Declaration(EntityKind::Ontology, own) if !own.is_empty() => {
                    _ = name.get_or_insert_with(|| own.clone())
                }
                Axiom::Declaration(EntityKind::Property, _) => {}
                Axiom::Declaration(kind, own) => {
                    _ = declared.insert((matches!(kind, EntityKind::Class | EntityKind::Datatype), own))
                }
                Axiom::Import(own)
                    if premises.missing_imports.iter().any(|warning| warning.contains(&format!("<{own}>"))) =>
                {
                    imports.push(own.clone())
                }
                _ => {}
            }
        }
        let mut ontologies = BTreeSet::new();
        let stated = Join::members(premises.relations.stated_members(&format!("{OWL}Ontology")));
        encoding::select_terms::<Error>(reading.engine.stored, &stated, |row| {
            ontologies.extend(row);
            Ok(())
        })?;

        let is_own =
            |name: &&Name| !name.starts_with("_:") && !PREFIXES.iter().any(|(_, reserved)| name.starts_with(reserved));
        let (names, mut declarations) = (reading.version.names(), Vec::new());
        for class in names.classes().filter(is_own).filter(|&class| !declared.contains(&(true, class))) {
            let is_datatype = premises.kinds().is_data_range(&Expression::Name(class.clone()));
            declarations.push(Axiom::Declaration(
                if is_datatype { EntityKind::Datatype } else { EntityKind::Class },
                class.clone(),
            ));
        }
        for property in names.properties().filter(is_own).filter(|&property| !declared.contains(&(false, property))) {
            declarations.push(Axiom::Declaration(kind(property, reading)?, property.clone()));
        }
        let text = format!("This ontology may lack some inferences: {}", doubts.join("; "));
        let comment = (!doubts.is_empty()).then(|| (format!("{RDFS}comment"), Term::Literal(Literal::string(text))));
        Ok(Self { name, ontologies, imports, comment, declarations })
    }

    /// The declarations that would not be written otherwise.
    pub fn declarations_to_write<'a>(
        &'a self,
        reading: &Reading<'a>,
        with_stated: bool,
    ) -> impl Iterator<Item = &'a Axiom> {
        let is_declaration =
            |axiom: &&Axiom| matches!(axiom, Axiom::Declaration(kind, _) if *kind != EntityKind::Ontology);
        let stated = reading.version.premises.tbox.axioms.iter().filter(move |_| !with_stated).filter(is_declaration);
        self.declarations.iter().chain(stated)
    }

    /// Whether `subject` is an ontology that has been merged in.
    pub fn is_merged(&self, subject: &Term) -> bool {
        self.ontologies.contains(subject) && !self.is_own(subject)
    }

    pub fn is_own(&self, subject: &Term) -> bool {
        matches!(subject, Term::Named(name) if Some(name) == self.name.as_ref())
    }
}

/// A property that only facts have is for annotations if it is used on a class or a property, or has values of both kinds.
fn kind(property: &Name, reading: &Reading<'_>) -> Result<EntityKind> {
    let (kinds, relations) = (reading.version.premises.kinds(), &reading.version.premises.relations);
    let (links, values) = (relations.set(&Key::Link(property.clone())), relations.values(kinds, property));
    let values = Set::union(values.map(|(_, pairs)| Set::at_least(1, pairs)));
    let of_vocabulary = Set::union([links.clone(), values.clone()]).and([relations.set(&Key::Vocabulary)]);
    let is_of_vocabulary = || {
        Ok::<_, Error>(
            !reading.engine.stored.select(&Join { limit: Some(1), ..Join::members(of_vocabulary) })?.is_empty(),
        )
    };
    Ok(match kinds.kind(property) {
        Some(PropertyKind::Object) => EntityKind::ObjectProperty,
        Some(PropertyKind::Data) => EntityKind::DataProperty,
        Some(PropertyKind::Annotation) => EntityKind::AnnotationProperty,
        None if !links.is_empty() && !values.is_empty() || is_of_vocabulary()? => EntityKind::AnnotationProperty,
        None if values.is_empty() => EntityKind::ObjectProperty,
        None => EntityKind::DataProperty,
    })
}
