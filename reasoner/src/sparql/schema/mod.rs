//! Triples about classes and properties, and the names that a variable in the place of one ranges over.

mod entailed;
mod verbatim;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::PropertyKind;
use dlog_translator::owl::vocabulary::{NAMED_INDIVIDUAL, NOTHING, OWL, RDFS, THING, TYPE};
use dlog_translator::owl::{Expression, Name, Term};
use indexmap::IndexSet;

use super::pattern::Node;
use super::vocabulary::{is_entailed_relation, is_kind};
use crate::Result;
use crate::lattice::Lattice;
use crate::version::Reading;

const KINDS: [&str; 4] = ["Class", "ObjectProperty", "DatatypeProperty", "AnnotationProperty"];

/// Terms for some variables, by their places in a pattern.
pub(super) type Binding = Vec<(usize, Term)>;

pub(super) struct Schema<'a> {
    reading: &'a Reading<'a>,
    /// Of the classes and of the properties.
    lattices: OnceCell<[Lattice<'a>; 2]>,
    classes: OnceCell<BTreeSet<Name>>,
    properties: OnceCell<BTreeMap<Name, PropertyKind>>,
    asks_for_parts: Cell<bool>,
    doubts: RefCell<IndexSet<String>>,
}

impl<'a> Schema<'a> {
    pub fn new(reading: &'a Reading<'a>) -> Self {
        let (lattices, classes, properties, asks_for_parts, doubts) = Default::default();
        Self { reading, lattices, classes, properties, asks_for_parts, doubts }
    }

    pub fn is_stated(&self) -> bool {
        self.reading.engine.premises.is_stated()
    }

    pub fn doubts(&self) -> IndexSet<String> {
        self.doubts.borrow().clone()
    }

    /// Notes why an entailed triple may be missing.
    pub fn doubt(&self, reason: String) {
        if !self.is_stated() {
            self.doubts.borrow_mut().insert(reason);
        }
    }

    fn keys(&self) -> impl Iterator<Item = &Key> {
        self.reading.engine.premises.relations.iter().map(|(key, _)| key)
    }

    fn classes(&self) -> Result<&BTreeSet<Name>> {
        let translation = self.reading.engine.translation()?;
        let is_class = |name: &&Name| !translation.theory.properties.is_data_range(&Expression::Name((*name).clone()));
        let own = || self.reading.version.names().classes().filter(is_class).cloned();
        Ok(self.classes.get_or_init(|| own().chain([THING, NOTHING].map(Name::from)).collect()))
    }

    /// Each with its kind, as far as that is declared or shows in its use.
    fn properties(&self) -> Result<&BTreeMap<Name, PropertyKind>> {
        let translation = self.reading.engine.translation()?;
        let kinds = &translation.theory.properties;
        let used = self.keys().filter_map(|key| match key {
            Key::Link(name) => Some((name, kinds.kind(name).unwrap_or(PropertyKind::Object))),
            Key::Value(name, _) => Some((name, kinds.kind(name).unwrap_or(PropertyKind::Data))),
            _ => None,
        });
        Ok(self.properties.get_or_init(|| {
            let mut all = BTreeMap::new();
            for (name, kind) in kinds.iter().chain(used) {
                all.entry(name.clone()).or_insert(kind);
            }
            all
        }))
    }

    /// What a variable in property position ranges over.
    pub fn predicates(&self) -> Result<Vec<Term>> {
        let mut names = IndexSet::new();
        if !self.is_stated() {
            names
                .extend(self.properties()?.keys().filter(|name| *name != TYPE && !is_entailed_relation(name)).cloned());
            names.extend([TYPE.to_owned(), [RDFS, "subClassOf"].concat(), [RDFS, "subPropertyOf"].concat()]);
        }
        names.extend(self.keys().filter_map(|key| match key.form() {
            Key::Link(name) | Key::Value(name, _) => Some(name.clone()),
            Key::Member(_) => Some(TYPE.to_owned()),
            _ => None,
        }));
        Ok(names.into_iter().map(Term::Named).collect())
    }

    /// The classes whose entailed members a variable in class position finds.
    pub fn types(&self) -> Result<IndexSet<Term>> {
        if self.is_stated() {
            return Ok(IndexSet::new());
        }
        let classes = self.classes()?.iter().filter(|name| !is_kind(name) && *name != NAMED_INDIVIDUAL).cloned();
        Ok(classes.chain(KINDS.map(|kind| [OWL, kind].concat())).map(Term::Named).collect())
    }

    /// Whether one of `terms` is an individual.
    pub fn has_individual(&self, terms: &[Term]) -> Result<bool> {
        let ids = encoding::ids(self.reading.engine.snapshot, terms)?.into_iter().flatten().collect();
        Ok(!self.reading.engine.individuals_among(ids)?.is_empty())
    }

    /// The names that something is stated to have as its type.
    pub fn stated_types(&self) -> Vec<Term> {
        let names = self.keys().filter_map(|key| match (key, key.form()) {
            (Key::Member(class), _) if class.is_thing() => Some(NAMED_INDIVIDUAL),
            (Key::Member(class), _) if !class.is_own_name() => None,
            (_, Key::Member(Expression::Name(name))) => Some(name.as_str()),
            _ => None,
        });
        IndexSet::<_>::from_iter(names).into_iter().map(|name| Term::Named(name.to_owned())).collect()
    }

    /// Whether something is stated to have a type that is no name.
    pub fn has_unnamed_types(&self) -> bool {
        self.keys().any(|key| matches!(key.form(), Key::Link(name) | Key::Value(name, _) if name == TYPE))
    }

    /// The ways to bind the variables of a triple whose predicate is known, and whose class is if that is `rdf:type`.
    pub fn matches(&self, triple: &[Node; 3], with_verbatim: bool) -> Result<Vec<Binding>> {
        let entailed = self.entailed(triple)?;
        if !with_verbatim {
            return Ok(entailed);
        }
        Ok(IndexSet::<_>::from_iter(entailed.into_iter().chain(self.verbatim(triple)?)).into_iter().collect())
    }
}
