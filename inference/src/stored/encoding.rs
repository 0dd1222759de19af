//! Facts as rows of a store. This is part of the stored format.

use std::borrow::Cow;

use dlog_abox_store::{Id, Join, Snapshot, StoreError, Term as StoredTerm, TermKind};
use dlog_translator::Relation;
use dlog_translator::owl::vocabulary::{LANG_STRING, STRING, TYPE, XSD};
use dlog_translator::owl::{Expression, Fact, Literal, Name, Term, Triple};
use dlog_values::Line;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Names a stored relation, by its JSON.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Key {
    /// The individuals asserted to be in a class.
    Member(Expression),
    /// A property between individuals.
    Link(Name),
    /// A property, and the datatype of the literals that it has in this relation. A range can thus
    /// be checked without reading a row.
    Value(Name, Name),
    /// The pairs that a property is denied for.
    NoLink(Name),
    /// No facts: the triples that are kept [verbatim](dlog_translator::verbatim), each where it would be as a plain fact.
    Verbatim(Box<Key>),
    /// Derived: from a literal to its canonical spelling, where that is another.
    Canonical,
    /// Never stored: as `Canonical`, for the literals of one datatype in mapped tables. It may lead from one to itself.
    MappedCanonical(Name),
    /// Derived: the malformed literals of one datatype that have ever been loaded.
    Malformed(Name),
    /// Derived: from each literal on a line to its [place](dlog_values::Place) there, unless it is irregular.
    Places(#[serde(with = "LineName")] Line),
    /// Derived: the literals of one datatype that are well formed, but that SQL would read as other values or not at all.
    Irregular(Name),
    /// Derived: it has one member if some literal of the datatype is not in its canonical spelling.
    Respelled(Name),
    /// Derived: the names of classes, properties and ontologies, which annotations make no individuals.
    Vocabulary,
    /// Derived: the individuals that axioms and class expressions mention.
    Mentioned,
    /// Derived: from each name that `owl:sameAs` joins to another, to the one that stands for all of them.
    Representative,
    /// Derived: the facts of a relation that have such a name in them, with the representative in its place.
    Renamed(Box<Key>),
    /// Derived: a part of the stored model.
    Model(ModelPart),
    /// No facts: its one member is a text that is kept with the knowledge base.
    Attached(Attachment),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Line")]
enum LineName {
    Numbers,
    Dates,
    LocalTimes,
    ZonedTimes,
}

/// A relation of the stored model. Concepts and roles go by their numbers in the theory that it was made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ModelPart {
    /// From an individual to its type, which is a string that lists its concepts.
    Type,
    /// The types that have a concept for certain.
    CertainConcept(u32),
    /// The types that have it in this model only.
    SupposedConcept(u32),
    /// The edges that clauses add to a role for certain.
    CertainRole(u32),
    /// Those that they add in this model only.
    SupposedRole(u32),
}

/// The name of a text that is kept beside the facts. Inference reads none.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Attachment {
    /// A program of rules, by its name.
    Rules(String),
    /// The JSON of a mapping of tables.
    Mapping,
}

impl Key {
    /// The stored relation for a fact with this object.
    pub fn of(relation: &Relation, object: Option<&Term>) -> Self {
        match (relation.clone(), object) {
            (Relation::Member(class), _) => Self::Member(class),
            (Relation::Link(property), Some(Term::Literal(value))) => Self::Value(property, value.datatype.clone()),
            (Relation::Link(property), _) => Self::Link(property),
            (Relation::NoLink(property), _) => Self::NoLink(property),
        }
    }

    /// The fact for a row of this relation, unless it is derived.
    pub fn fact(&self, subject: Term, object: Option<Term>) -> Option<Fact> {
        match self {
            Self::Member(class) => Some(Fact::Member(class.clone(), subject)),
            Self::Link(property) | Self::Value(property, _) => Some(Fact::Link(property.clone(), subject, object?)),
            Self::NoLink(property) => Some(Fact::NoLink(property.clone(), subject, object?)),
            _ => None,
        }
    }

    /// The relation that has the verbatim triples of this one's form.
    pub fn verbatim(self) -> Self {
        Self::Verbatim(Box::new(self))
    }

    /// The relation itself; or for verbatim triples, that of their form.
    pub fn form(&self) -> &Self {
        if let Self::Verbatim(form) = self { form } else { self }
    }

    /// The triple for a row of this relation, if it has plain facts or verbatim triples.
    pub fn triple(&self, subject: Term, object: Option<Term>) -> Option<Triple> {
        let (predicate, object) = match self.form() {
            Self::Member(Expression::Name(class)) => (TYPE, Term::Named(class.clone())),
            Self::Link(property) | Self::Value(property, _) => (property.as_str(), object?),
            _ => return None,
        };
        Some(Triple { subject, predicate: predicate.to_owned(), object })
    }

    /// Whether its rows are none of the user's facts.
    pub fn is_derived(&self) -> bool {
        !matches!(self, Self::Member(_) | Self::Link(_) | Self::Value(..) | Self::NoLink(_))
    }
}

/// `value` as it is stored.
pub fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| Error::Damaged(error.to_string()))
}

/// A stored value.
pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    let mut json = serde_json::Deserializer::from_str(text);
    // The readers have capped the nesting.
    json.disable_recursion_limit();
    T::deserialize(&mut json)
        .map_err(|error| Error::Damaged(format!("the store is damaged, or a newer version of dlog wrote it: {error}")))
}

/// A literal is `"value`, `@tag value`, `#xsdType value`, or `^` with the length of its datatype, a
/// space, the datatype and the value.
pub fn encode(term: &Term) -> StoredTerm<'_> {
    let (kind, text): (_, Cow<'_, str>) = match term {
        Term::Named(name) => (TermKind::Named, name.into()),
        Term::Blank(label) => (TermKind::Blank, label.into()),
        Term::Literal(Literal { value, datatype, language }) => {
            let text = match (language, datatype.strip_prefix(XSD)) {
                (Some(tag), _) => ["@", tag, " ", value].concat(),
                _ if datatype == STRING => ["\"", value].concat(),
                (_, Some(local)) if !local.contains(' ') => ["#", local, " ", value].concat(),
                _ => format!("^{} {datatype}{value}", datatype.len()),
            };
            (TermKind::Literal, text.into())
        }
    };
    StoredTerm { kind, text }
}

/// The inverse of [`encode`]; `None` if the text is damaged.
pub fn decode(term: StoredTerm<'_>) -> Option<Term> {
    let text = match term.kind {
        TermKind::Named => return Some(Term::Named(term.text.into_owned())),
        TermKind::Blank => return Some(Term::Blank(term.text.into_owned())),
        TermKind::Literal => term.text,
    };
    let (form, rest) = text.split_at_checked(1)?;
    let literal = |value: &str, datatype: Name, language: Option<&str>| Literal {
        value: value.to_owned(),
        datatype,
        language: language.map(str::to_owned),
    };
    Some(Term::Literal(match (form, rest.split_once(' ')) {
        ("\"", _) => literal(rest, STRING.into(), None),
        ("@", Some((tag, value))) => literal(value, LANG_STRING.into(), Some(tag)),
        ("#", Some((local, value))) => literal(value, [XSD, local].concat(), None),
        ("^", Some((length, both))) => {
            let (datatype, value) = both.split_at_checked(length.parse().ok()?)?;
            literal(value, datatype.into(), None)
        }
        _ => return None,
    }))
}

/// The id of each term that the store knows.
pub fn ids(snapshot: &dyn Snapshot, terms: &[Term]) -> Result<Vec<Option<Id>>> {
    Ok(snapshot.ids(&terms.iter().map(encode).collect::<Vec<_>>())?)
}

/// The terms that have these ids.
pub fn terms(snapshot: &dyn Snapshot, ids: &[Id]) -> Result<Vec<Term>> {
    decode_all(snapshot.terms(ids)?)
}

fn decode_all<'a>(terms: impl IntoIterator<Item = StoredTerm<'a>>) -> Result<Vec<Term>> {
    terms.into_iter().map(decoded).collect()
}

/// As [`decode`], with an error for a damaged text.
pub fn decoded(term: StoredTerm<'_>) -> Result<Term> {
    decode(term).ok_or_else(|| Error::Damaged("the store is damaged: a literal is malformed".into()))
}

/// Gives `sink` each solution of `join`, as the store finds it.
pub fn select_terms<E: From<Error>>(
    snapshot: &dyn Snapshot,
    join: &Join,
    mut sink: impl FnMut(Vec<Term>) -> Result<(), E>,
) -> Result<(), E> {
    let mut failure = None;
    let outcome = snapshot.select_terms(join, &mut |row| {
        let borrowed = row.iter().map(|term| StoredTerm { kind: term.kind, text: Cow::Borrowed(&term.text) });
        failure = decode_all(borrowed).map_err(E::from).and_then(&mut sink).err();
        if failure.is_some() { Err(StoreError::Stopped) } else { Ok(()) }
    });
    match failure {
        Some(failure) => Err(failure),
        None => Ok(outcome.map_err(Error::from)?),
    }
}

/// The term that all spellings of `term` share.
pub fn canonical(term: &Term) -> Term {
    match term {
        Term::Literal(literal) => literal.canonical().map_or_else(|| term.clone(), Term::Literal),
        _ => term.clone(),
    }
}

/// [`canonical`], for a term as a store has it.
pub fn canonical_stored(term: &StoredTerm<'_>) -> StoredTerm<'static> {
    let canonical = decode(term.clone()).map(|term| canonical(&term));
    let text = canonical.as_ref().map_or_else(|| term.text.clone(), |term| encode(term).text);
    StoredTerm { kind: term.kind, text: text.into_owned().into() }
}

/// The facts for some rows of the relation `key`.
pub(crate) fn facts(snapshot: &dyn Snapshot, key: &Key, rows: &[(Id, Id)]) -> Result<Vec<Fact>> {
    let ids: Vec<_> =
        rows.iter().flat_map(|&(subject, object)| [subject, object]).filter(|&id| id != Id::NONE).collect();
    let mut terms = terms(snapshot, &ids)?.into_iter();
    Ok(rows
        .iter()
        .filter_map(|&(_, object)| key.fact(terms.next()?, if object == Id::NONE { None } else { terms.next() }))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_literal_has_its_stored_text_and_comes_back() {
        for (literal, text) in [
            (Literal::string("a b"), "\"a b"),
            (Literal::tagged("a b", "en"), "@en a b"),
            (Literal::xsd("01", "integer"), "#integer 01"),
            (Literal::typed("1 2", "urn:a b"), "^7 urn:a b1 2"),
        ] {
            let term = Term::Literal(literal);
            assert_eq!(encode(&term).text, text);
            assert_eq!(decode(encode(&term)), Some(term));
        }
    }

    #[test]
    fn a_damaged_literal_is_not_read() {
        for text in ["", "?a", "@en", "^9 short", "^1 é"] {
            assert_eq!(decode(StoredTerm { kind: TermKind::Literal, text: text.into() }), None, "{text}");
        }
    }
}
