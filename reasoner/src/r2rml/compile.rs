//! The triples maps of R2RML to relations of the store.

use std::sync::{Mutex, Weak};
use std::time::Instant;

use dlog_abox_store::mapped::{self, Assertion, ColumnName, Finish, LogicalTable, SourceTransaction, Spelling};
use dlog_abox_store::{StoreError, Term as StoredTerm, TermKind};
use dlog_inference::stored::encoding::{self, Key, to_json};
use dlog_translator::owl::vocabulary::{LANG_STRING, RDF, STRING, XSD};
use dlog_translator::owl::{Literal, Name, Term, is_known_datatype, malformation};
use dlog_translator::r2rml::{self, ObjectMap, TermMap, TermType, TriplesMap};
use dlog_values::{Datatype, Space};
use indexmap::IndexSet;

use crate::note::namespace;
use crate::version::Version;
use crate::{Error, Mapping, Result};

/// How many classes or properties one term map may take from its rows.
const MAX_NAMES: usize = 10_000;
/// Sets the labels of mapped blank nodes apart from those of documents.
const BLANK_PREFIX: &str = "m";

/// Some facts of one relation.
pub(super) struct Relation {
    pub key: String,
    pub assertion: Assertion,
    /// The property, if it links a blank node.
    pub blank_property: Option<Name>,
    /// The property and datatype, if its literals come from text that may be malformed.
    pub unchecked: Option<(Name, Name)>,
}

/// The triples of one predicate map and one object map.
#[derive(Clone)]
struct Triples {
    /// The map and its table, for messages.
    place: String,
    /// Its terms are the subject, the predicate and the object.
    assertion: Assertion,
    predicate: Option<Name>,
    /// The object, if it is a constant name.
    object: Option<Name>,
    kinds: [TermKind; 2],
    datatype: Option<Name>,
    /// Whether the type of their column leaves it open that the literals are malformed.
    is_unchecked: bool,
}

/// What an earlier request worked out that does not depend on the rows.
pub(super) struct Prepared {
    /// The stored version that it read.
    pub stored: Weak<Version>,
    pub mapped: Version,
}

pub(super) struct Compiled {
    pub(super) tables: mapped::Mapping,
    pub(super) relations: Vec<Relation>,
    /// Those whose classes or properties come from the rows.
    open: Vec<Triples>,
    pub(super) prefixes: Vec<(String, String)>,
    pub(super) namespaces: IndexSet<String>,
    pub(super) warnings: Vec<String>,
    pub(super) made: Instant,
    pub(super) prepared: Mutex<Option<Prepared>>,
    base: String,
}

fn logical_table(map: &TriplesMap) -> LogicalTable {
    if map.is_query { LogicalTable::Query(map.table.clone()) } else { LogicalTable::Name(map.table.clone()) }
}

fn place(map: &TriplesMap) -> String {
    format!(
        "the triples map {}, on {}",
        map.name,
        if map.is_query { "its rr:sqlQuery".into() } else { format!("the table {}", map.table) }
    )
}

fn in_place<T>(place: &str, outcome: Result<T, impl Into<Error>>) -> Result<T> {
    outcome.map_err(|error| match error.into() {
        Error::Mapping(cause) => Error::Mapping(format!("{place}: {cause}")),
        other => other,
    })
}

impl Compiled {
    pub(super) fn new(mapping: &Mapping, transaction: &SourceTransaction<'_>) -> Result<Self> {
        let r2rml::Mapping { base, prefixes, maps } = r2rml::parse("mapping", mapping.text())?;
        let (relations, open, namespaces, warnings) = Default::default();
        let (tables, made) = (mapped::Mapping::new(encoding::canonical_stored), Instant::now());
        let mut this =
            Self { tables, relations, open, prefixes, namespaces, warnings, made, prepared: Mutex::default(), base };
        // First each map by itself, so that an error in a parent is reported there.
        for map in &maps {
            let table = logical_table(map);
            in_place(&place(map), this.tables.check(transaction, &table))?;
            for term in [&map.subject].into_iter().chain(&map.graphs) {
                in_place(&place(map), this.term_map(transaction, &table, 0, term))?;
            }
            if !map.graphs.is_empty() {
                this.warnings.push(format!(
                    "the triples map {} names graphs; its triples go in the one graph of the knowledge base",
                    map.name
                ));
            }
        }
        for map in &maps {
            for (predicate, object) in &map.statements {
                in_place(&place(map), this.add(transaction, &maps, map, predicate, object))?;
            }
        }
        this.tables.finish(transaction)?;
        Ok(this)
    }

    fn add(
        &mut self,
        transaction: &SourceTransaction<'_>,
        maps: &[TriplesMap],
        map: &TriplesMap,
        predicate: &TermMap,
        object: &ObjectMap,
    ) -> Result<()> {
        let (own, mut parent, mut joins) = (logical_table(map), None, Vec::new());
        let object = match object {
            ObjectMap::Term(term) => term,
            ObjectMap::Parent(place, conditions) => {
                parent = (!conditions.is_empty()).then(|| logical_table(&maps[*place]));
                for [child, its] in conditions {
                    in_place(
                        &format!("the parent {}", maps[*place].name),
                        self.tables.datatype(transaction, &logical_table(&maps[*place]), its),
                    )?;
                    joins.push([(0, child.clone()), (1, its.clone())]);
                }
                &maps[*place].subject
            }
        };
        let tables: Vec<_> = [&own].into_iter().chain(&parent).collect();
        let (subject, _) = self.term_map(transaction, &own, 0, &map.subject)?;
        let (object_map, datatype) = self.term_map(transaction, tables[tables.len() - 1], tables.len() - 1, object)?;
        let kinds = [subject.spelling.kind, object_map.spelling.kind];
        let mut is_unchecked = false;
        if let Some(datatype) = &datatype {
            is_unchecked = self.is_unchecked(transaction, &own, object, datatype)?;
            self.add_canonical(transaction, &own, object, &object_map, datatype)?;
        }
        let terms = [subject, self.term_map(transaction, &own, 0, predicate)?.0, object_map];
        let constant =
            |term: &TermMap| if let TermMap::Constant(Term::Named(name)) = term { Some(name.clone()) } else { None };
        let assertion = self.tables.assertion(transaction, &tables, &joins, &terms)?;
        let triples = Triples {
            place: place(map),
            assertion,
            predicate: constant(predicate),
            object: constant(object),
            kinds,
            datatype,
            is_unchecked,
        };
        match triples.relation()? {
            Some(relation) => self.relations.push(relation),
            None => self.open.push(triples),
        }
        Ok(())
    }

    /// Whether `term` gives `datatype` to values of another kind. Only reading them shows if they are well formed.
    fn is_unchecked(
        &mut self,
        transaction: &SourceTransaction<'_>,
        table: &LogicalTable,
        term: &TermMap,
        datatype: &str,
    ) -> Result<bool> {
        let stated = match Datatype::named(datatype) {
            None | Some(Datatype::String | Datatype::LangString | Datatype::AnyUri) => return Ok(false),
            Some(stated) => stated,
        };
        let is_numeric = |datatype: Datatype| matches!(datatype.space(), Space::Real | Space::Double | Space::Float);
        Ok(match term {
            TermMap::Constant(Term::Literal(literal)) => malformation(literal).is_some(),
            TermMap::Column(column, _) => {
                match Datatype::named(&[XSD, self.tables.datatype(transaction, table, column)?].concat()) {
                    Some(Datatype::Double) => !matches!(stated, Datatype::Double | Datatype::Float),
                    Some(natural) => natural != stated && !(is_numeric(natural) && is_numeric(stated)),
                    None => true,
                }
            }
            _ => true,
        })
    }

    /// Lets the literals of `term` be found by their values, unless they are spelled in the canonical way already.
    fn add_canonical(
        &mut self,
        transaction: &SourceTransaction<'_>,
        table: &LogicalTable,
        term: &TermMap,
        spelled: &mapped::TermMap,
        datatype: &Name,
    ) -> Result<()> {
        let natural =
            if let TermMap::Column(column, _) = term { self.tables.datatype(transaction, table, column)? } else { "" };
        let local = datatype.strip_prefix(XSD).unwrap_or_default();
        let is_canonical = match term {
            TermMap::Constant(constant) => encoding::canonical(constant) == *constant,
            _ => {
                matches!(local, "string" | "anyURI")
                    || datatype == LANG_STRING
                    || !is_known_datatype(datatype)
                    || local == natural && !matches!(local, "decimal" | "double" | "time" | "duration")
            }
        };
        if is_canonical {
            return Ok(());
        }
        let is_exact = |value: &str| {
            Literal::typed(value, datatype).canonical().is_some_and(|one| one == Literal::xsd(value, "integer"))
        };
        let mut by_value = spelled.clone();
        match term {
            TermMap::Constant(constant) => {
                by_value = self.term_map(transaction, table, 0, &TermMap::Constant(encoding::canonical(constant)))?.0
            }
            _ => {
                by_value.spelling.finish =
                    Finish::Canonical { is_number: matches!(natural, "integer" | "decimal") && is_exact("1") }
            }
        }
        let assertion = self.tables.assertion(transaction, &[table], &[], &[spelled.clone(), by_value])?;
        self.relations.push(Relation {
            key: to_json(&Key::MappedCanonical(datatype.clone()))?,
            assertion,
            blank_property: None,
            unchecked: None,
        });
        Ok(())
    }

    /// A term map of the `number`th table of an assertion, with the datatype of its literals.
    fn term_map(
        &mut self,
        transaction: &SourceTransaction<'_>,
        table: &LogicalTable,
        number: usize,
        term: &TermMap,
    ) -> Result<(mapped::TermMap, Option<Name>)> {
        let (mut texts, names, term_type) = match term {
            TermMap::Constant(constant) => {
                let StoredTerm { kind, text } = encoding::encode(constant);
                let spelling =
                    Spelling { kind, texts: vec![text.into_owned()], is_encoded: false, finish: Finish::Plain };
                let datatype =
                    if let Term::Literal(literal) = constant { Some(literal.datatype.clone()) } else { None };
                return Ok((mapped::TermMap { spelling, columns: Vec::new() }, datatype));
            }
            TermMap::Column(column, term_type) => (vec![String::new(); 2], std::slice::from_ref(column), term_type),
            TermMap::Template(texts, columns, term_type) => (texts.clone(), columns.as_slice(), term_type),
        };
        let naturals = names
            .iter()
            .map(|name| self.tables.datatype(transaction, table, name))
            .collect::<Result<Vec<_>, StoreError>>()?;
        let (is_template, mut finish, mut datatype) = (matches!(term, TermMap::Template(..)), Finish::Plain, None);
        let (kind, prefix) = match term_type {
            TermType::BlankNode => (TermKind::Blank, BLANK_PREFIX.to_owned()),
            TermType::Literal { datatype: stated, language } => {
                let natural = if is_template { STRING.to_owned() } else { [XSD, naturals[0]].concat() };
                let empty = match language {
                    Some(tag) => Literal::tagged("", tag),
                    None => Literal::typed("", stated.clone().unwrap_or(natural)),
                };
                datatype = Some(empty.datatype.clone());
                (TermKind::Literal, encoding::encode(&Term::Literal(empty)).text.into_owned())
            }
            // A value in a template has no colon, so the template alone tells whether its IRIs are absolute.
            TermType::Iri if is_template && (texts[0].contains(':') || !texts.concat().contains(':')) => {
                let sample = texts.join("1");
                let prefix = if oxiri::Iri::parse(sample.as_str()).is_ok() { String::new() } else { self.base.clone() };
                oxiri::IriRef::parse([prefix.as_str(), &sample].concat())
                    .map_err(|error| Error::Mapping(format!("a template gives no IRI, such as <{sample}>: {error}")))?;
                self.namespaces.insert(namespace(&[prefix.as_str(), &texts[0]].concat()).to_owned());
                (TermKind::Named, prefix)
            }
            TermType::Iri => {
                finish = Finish::Iri(self.base.clone());
                (TermKind::Named, String::new())
            }
        };
        texts[0].insert_str(0, &prefix);
        let columns: Vec<ColumnName> = names.iter().map(|name| (number, name.clone())).collect();
        let spelling = Spelling { kind, texts, is_encoded: is_template && kind == TermKind::Named, finish };
        Ok((mapped::TermMap { spelling, columns }, datatype))
    }

    /// The relations of the classes and properties that the rows name now.
    pub(super) fn relations_in_rows(&self, transaction: &SourceTransaction<'_>) -> Result<Vec<Relation>> {
        let (mut relations, mut pending) = (Vec::new(), self.open.clone());
        while let Some(triples) = pending.pop() {
            if let Some(relation) = in_place(&triples.place, triples.relation())? {
                relations.push(relation);
                continue;
            }
            let place = if triples.predicate.is_none() { 1 } else { 2 };
            let names =
                in_place(&triples.place, self.tables.split(transaction, &triples.assertion, place, MAX_NAMES + 1))?;
            if names.len() > MAX_NAMES {
                return Err(Error::Mapping(format!(
                    "{}: its rows name over {MAX_NAMES} classes or properties",
                    triples.place
                )));
            }
            pending.extend(names.into_iter().map(|(name, assertion)| match (place, Some(name.text.into_owned())) {
                (1, predicate) => Triples { assertion, predicate, ..triples.clone() },
                (_, object) => Triples { assertion, object, ..triples.clone() },
            }));
        }
        Ok(relations)
    }
}

impl Triples {
    /// `None` if the class or property depends on the row.
    fn relation(&self) -> Result<Option<Relation>> {
        let Some(predicate) = &self.predicate else { return Ok(None) };
        let no_fact = |what: String| {
            Error::Mapping(format!("a mapping gives facts, and {what} would state an axiom; load those"))
        };
        let (key, places, blank_property) = if predicate.strip_prefix(RDF) == Some("type") {
            if self.kinds[1] != TermKind::Named {
                return Err(Error::Mapping("the object of rdf:type has to be an rr:IRI".into()));
            }
            let Some(name) = &self.object else { return Ok(None) };
            let class = r2rml::class_of_facts(name.clone()).ok_or_else(|| no_fact(format!("the class <{name}>")))?;
            (Key::Member(class), &[0][..], None)
        } else if r2rml::is_property_of_facts(predicate) {
            let key = self
                .datatype
                .clone()
                .map_or_else(|| Key::Link(predicate.clone()), |datatype| Key::Value(predicate.clone(), datatype));
            (key, &[0, 2][..], self.kinds.contains(&TermKind::Blank).then(|| predicate.clone()))
        } else {
            return Err(no_fact(format!("the predicate <{predicate}>")));
        };
        let unchecked =
            self.datatype.clone().filter(|_| self.is_unchecked).map(|datatype| (predicate.clone(), datatype));
        Ok(Some(Relation { key: to_json(&key)?, assertion: self.assertion.project(places), blank_property, unchecked }))
    }
}
