//! The clauses of OBO that are annotations.

use super::clause::Clause;
use super::ids::{Ids, OBO, OBO_IN_OWL};
use super::logic::QUALIFIERS;
use crate::owl::vocabulary::{OWL, RDFS};
use crate::owl::{Literal, Name, Term};
use crate::rendering::Annotation;

pub(super) fn text(property: Name, value: String) -> Annotation {
    Annotation { property, value: Term::Literal(Literal::string(value)), annotations: Vec::new() }
}

/// The property for a tag or a qualifier.
pub(super) fn property(tag: &str) -> Name {
    let (namespace, local) = match tag {
        "name" => (RDFS, "label"),
        "comment" | "remark" => (RDFS, "comment"),
        "is_obsolete" => (OWL, "deprecated"),
        "def" => (OBO, "IAO_0000115"),
        "replaced_by" => (OBO, "IAO_0100001"),
        "expand_expression_to" => (OBO, "IAO_0000424"),
        "expand_assertion_to" => (OBO, "IAO_0000425"),
        "is_anti_symmetric" => (OBO, "IAO_0000427"),
        "format-version" => (OBO_IN_OWL, "hasOBOFormatVersion"),
        "namespace" => (OBO_IN_OWL, "hasOBONamespace"),
        "alt_id" => (OBO_IN_OWL, "hasAlternativeId"),
        "xref" | "xref_analog" => (OBO_IN_OWL, "hasDbXref"),
        "subset" => (OBO_IN_OWL, "inSubset"),
        "EXACT" | "exact_synonym" => (OBO_IN_OWL, "hasExactSynonym"),
        "NARROW" | "narrow_synonym" => (OBO_IN_OWL, "hasNarrowSynonym"),
        "BROAD" | "broad_synonym" => (OBO_IN_OWL, "hasBroadSynonym"),
        "RELATED" | "related_synonym" | "synonym" => (OBO_IN_OWL, "hasRelatedSynonym"),
        other => (OBO_IN_OWL, other),
    };
    format!("{namespace}{local}")
}

impl Ids {
    /// What the qualifiers and sources of `clause` say of its statement.
    pub fn remarks(&self, clause: &Clause<'_>) -> Vec<Annotation> {
        let qualifiers = clause.qualifiers.iter().filter(|(name, _)| !QUALIFIERS.contains(name));
        let named = |name: &str| if name.contains(':') { self.name(name) } else { property(name) };
        let sources = clause.xrefs.iter().map(|xref| text(property("xref"), xref.clone()));
        qualifiers.map(|(name, value)| text(named(name), value.clone())).chain(sources).collect()
    }

    pub fn annotation(&self, clause: &Clause<'_>) -> Annotation {
        let (own, mut annotations) = (property(clause.scope.unwrap_or(clause.tag)), self.remarks(clause));
        let (named, string) =
            (|id: &str| Term::Named(self.name(id)), |text: String| Term::Literal(Literal::string(text)));
        let (property, value) = match (clause.tag, clause.ids.as_slice(), &clause.text) {
            ("property_value", [relation, datatype], Some(value)) => {
                (self.name(relation), Term::Literal(Literal::typed(value, self.name(datatype))))
            }
            ("property_value" | "relationship", [relation, object], None) => (self.name(relation), named(object)),
            ("subset" | "replaced_by" | "consider", [id], None) => (own, named(id)),
            ("xref", [id], Some(description)) => {
                annotations.push(text(property("name"), description.clone()));
                (own, string(id.clone()))
            }
            ("synonym", [kind], Some(synonym)) => {
                annotations.push(Annotation {
                    property: property("hasSynonymType"),
                    value: named(kind),
                    annotations: Vec::new(),
                });
                (own, string(synonym.clone()))
            }
            (tag, [], Some(truth)) if tag.starts_with("is_") && truth.parse::<bool>().is_ok() => {
                (own, Term::Literal(Literal::xsd(truth, "boolean")))
            }
            (_, [_, ..], Some(_)) | (_, [_, _, ..], None) => (own, string(clause.raw.to_owned())),
            _ => (own, string(clause.value())),
        };
        Annotation { property, value, annotations }
    }
}
