//! The IRIs that the ids of OBO stand for.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Stanza;
use super::clause::Frame;
use crate::owl::Name;
use crate::owl::vocabulary::PREFIXES;

pub(super) const OBO: &str = "http://purl.obolibrary.org/obo/";
pub(super) const OBO_IN_OWL: &str = "http://www.geneontology.org/formats/oboInOwl#";
const NOT_IN_IRIS: &AsciiSet =
    &CONTROLS.add(b' ').add(b'<').add(b'>').add(b'"').add(b'{').add(b'}').add(b'|').add(b'^').add(b'`').add(b'\\');

/// What the header and the `[Typedef]` frames say of ids. Those frames mostly come last.
#[derive(Default)]
pub(super) struct Ids {
    pub ontology: Option<String>,
    /// By prefix.
    pub idspaces: FxHashMap<String, String>,
    /// For a relation such as `part_of`, its id elsewhere.
    shorthands: FxHashMap<String, String>,
    /// The ids of the relations that are annotation properties.
    metadata: FxHashSet<String>,
    /// The ids of those that lead to a class as an individual.
    class_level: FxHashSet<String>,
}

impl Ids {
    pub fn learn(&mut self, stanza: &Stanza) {
        let id = stanza.id.as_str();
        let mut xrefs = Vec::new();
        for clause in stanza.clauses(|_| true) {
            match (stanza.frame, clause.tag) {
                (Frame::Header, "ontology") => self.ontology = Some(clause.value()),
                (Frame::Header, "idspace") => {
                    let mut words = clause.raw.split_whitespace().map(str::to_owned);
                    self.idspaces.extend(words.next().zip(words.next()));
                }
                (Frame::Typedef, "xref") => xrefs.extend(clause.ids.into_iter().take(1).filter(|xref| xref != id)),
                (Frame::Typedef, "is_metadata_tag") if clause.value() == "true" => {
                    _ = self.metadata.insert(id.to_owned())
                }
                (Frame::Typedef, "is_class_level") if clause.value() == "true" => {
                    _ = self.class_level.insert(id.to_owned())
                }
                _ => {}
            }
        }
        let standard = xrefs.iter().find(|xref| xref.starts_with("BFO:") || xref.starts_with("RO:"));
        if let Some(xref) = standard.or(xrefs.first()).filter(|_| !id.contains(':')) {
            self.shorthands.insert(id.to_owned(), xref.clone());
        }
    }

    pub fn name(&self, id: &str) -> Name {
        let id = self.shorthands.get(id).map_or(id, String::as_str);
        let standard = |prefix: &str| PREFIXES.iter().find(|(own, _)| *own == prefix).map(|(_, namespace)| *namespace);
        let name = match id.split_once(':') {
            Some(("http" | "https" | "ftp" | "urn", _)) => id.to_owned(),
            Some((prefix, local)) => match self.idspaces.get(prefix).map(String::as_str).or_else(|| standard(prefix)) {
                Some(namespace) => format!("{namespace}{local}"),
                None if prefix == "oboInOwl" => format!("{OBO_IN_OWL}{local}"),
                None if local.contains('_') => format!("{OBO}{prefix}#_{local}"),
                None => format!("{OBO}{prefix}_{local}"),
            },
            None => match self.ontology.as_deref().unwrap_or("TEMP") {
                ontology if ontology.contains("://") => format!("{ontology}#{id}"),
                ontology => format!("{OBO}{ontology}#{id}"),
            },
        };
        if name.is_ascii() { utf8_percent_encode(&name, NOT_IN_IRIS).to_string() } else { name.replace(' ', "%20") }
    }

    pub fn is_metadata(&self, relation: &str) -> bool {
        self.metadata.contains(relation)
    }

    pub fn is_class_level(&self, relation: &str) -> bool {
        self.class_level.contains(relation)
    }
}

/// The IRI of an ontology, by its id.
pub(super) fn ontology_name(id: &str) -> Name {
    if id.contains(':') { id.to_owned() } else { format!("{OBO}{id}.owl") }
}
