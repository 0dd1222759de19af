//! Facts on their way into or out of a store.

use std::collections::{BTreeMap, BTreeSet};

use dlog_abox_store::algebra::Domain;
use dlog_abox_store::{Id, Rows, Transaction};
use dlog_inference::Tbox;
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::Relation;
use dlog_translator::owl::vocabulary::TYPE;
use dlog_translator::owl::{Axiom, Expression, Literal, Meaning, Mention, Term, Triple};
use dlog_values::{Datatype, Line, Place, Value};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Result;

/// Facts by the stored relations that they are in.
#[derive(Default)]
pub(crate) struct KeyedFacts {
    pub keys: Vec<Key>,
    pub terms: Vec<Term>,
    /// A place in `keys`, and one or two in `terms`.
    pub facts: Vec<(u32, u32, Option<u32>)>,
    /// Derived: literals for the index of values.
    placed: Vec<(Term, Place)>,
}

impl KeyedFacts {
    /// Takes the parts of a [`Batch`](dlog_translator::Batch).
    pub fn new(relations: &[Relation], terms: Vec<Term>, mut facts: Vec<(u32, u32, Option<u32>)>) -> Self {
        let mut distinct = IndexSet::<_, FxBuildHasher>::default();
        let datatypes: Vec<_> = (terms.iter())
            .map(
                |term| {
                    if let Term::Literal(value) = term { Some(distinct.insert_full(&value.datatype).0) } else { None }
                },
            )
            .collect();
        let (mut keys, mut places) = (Vec::new(), FxHashMap::default());
        for (relation, _, object) in &mut facts {
            let object = object.map(|place| place as usize);
            *relation = *places.entry((*relation, object.and_then(|place| datatypes[place]))).or_insert_with(|| {
                keys.push(Key::of(&relations[*relation as usize], object.map(|place| &terms[place])));
                keys.len() as u32 - 1
            });
        }
        Self { keys, terms, facts, placed: Vec::new() }
    }

    /// Triples that are kept verbatim.
    pub fn verbatim(triples: Vec<Triple>) -> Self {
        let (mut relations, mut terms) =
            (IndexSet::<_, FxBuildHasher>::default(), IndexSet::<_, FxBuildHasher>::default());
        let mut place = |term: Term| terms.insert_full(term).0 as u32;
        let row = |Triple { subject, predicate, object }: Triple| {
            let (relation, object) = match object {
                Term::Named(class) if predicate == TYPE => (Relation::Member(Expression::Name(class)), None),
                other => (Relation::Link(predicate), Some(place(other))),
            };
            (relations.insert_full(relation).0 as u32, place(subject), object)
        };
        let facts = triples.into_iter().map(row).collect();
        let keyed = Self::new(&Vec::from_iter(relations), terms.into_iter().collect(), facts);
        Self { keys: keyed.keys.into_iter().map(Key::verbatim).collect(), ..keyed }
    }

    /// Facts of one unary relation.
    pub fn members<'a>(key: Key, members: impl Iterator<Item = &'a Term>) -> Self {
        let mut this = Self { keys: vec![key], ..Self::default() };
        members.for_each(|member| this.push(0, member, None));
        this
    }

    /// The place of `key`, which is added if it is new.
    pub fn place_of(&mut self, key: Key) -> u32 {
        let place = self.keys.iter().position(|known| *known == key).unwrap_or(self.keys.len());
        if place == self.keys.len() {
            self.keys.push(key);
        }
        place as u32
    }

    pub fn push(&mut self, key: u32, subject: &Term, object: Option<Term>) {
        let place = self.terms.len() as u32;
        self.facts.push((key, place, object.is_some().then_some(place + 1)));
        self.terms.extend([subject.clone()].into_iter().chain(object));
    }

    /// Notes the canonical spelling of `term` and its place, or that it is malformed.
    pub fn derive_from_literal(&mut self, term: &Term) {
        let Term::Literal(literal) = term else { return };
        if literal.is_plain() {
            return;
        }
        match Meaning::of(literal) {
            Meaning::Value(value, datatype) => {
                self.index(literal, &value, datatype);
                let spelling = value.spelling();
                let (datatype, canonical) = (spelling.datatype, Literal::from(spelling));
                if canonical != *literal {
                    self.index(&canonical, &value, datatype);
                    let key = self.place_of(Key::Canonical);
                    self.push(key, term, Some(Term::Literal(canonical)));
                    let (known, key) = (self.keys.len(), self.place_of(Key::Respelled(literal.datatype.clone())));
                    if self.keys.len() > known {
                        self.push(key, &Term::Literal(Literal::string("")), None);
                    }
                }
            }
            Meaning::Malformed(_) => {
                let key = self.place_of(Key::Malformed(literal.datatype.clone()));
                self.push(key, term, None);
            }
            Meaning::Unknown => {}
        }
    }

    fn index(&mut self, literal: &Literal, value: &Value, datatype: Datatype) {
        if Domain::of(datatype).is_empty() {
            return;
        }
        let term = Term::Literal(literal.clone());
        if !value.is_plainly_spelled(&literal.value) {
            let key = self.place_of(Key::Irregular(literal.datatype.clone()));
            self.push(key, &term, None);
        } else if let Some(place) = value.place() {
            self.placed.push((term, place));
        }
    }

    /// Adds them, and the facts that are derived from them. Returns those.
    pub fn insert_with_derived(&self, transaction: &mut dyn Transaction) -> Result<Self> {
        transaction.insert(&self.rows()?)?;
        let derived = self.derived();
        derived.insert_into(transaction).map(|()| derived)
    }

    /// Adds them, with any places.
    pub fn insert_into(&self, transaction: &mut dyn Transaction) -> Result<()> {
        transaction.insert(&self.rows()?)?;
        if self.placed.is_empty() {
            return Ok(());
        }
        let ids =
            transaction.intern(&self.placed.iter().map(|(term, _)| encoding::encode(term)).collect::<Vec<_>>())?;
        let mut by_line = BTreeMap::<Line, Vec<_>>::new();
        for ((_, place), id) in self.placed.iter().zip(ids) {
            by_line.entry(place.line).or_default().push((id, Id::place(place.number)));
        }
        for (line, rows) in by_line {
            transaction.change(&encoding::to_json(&Key::Places(line))?, &[], &rows)?;
        }
        Ok(())
    }

    /// The literals that these derived facts call malformed.
    pub fn malformed(&self) -> impl Iterator<Item = &Literal> {
        self.facts.iter().filter_map(|&(key, subject, _)| {
            match (&self.keys[key as usize], &self.terms[subject as usize]) {
                (Key::Malformed(_), Term::Literal(literal)) => Some(literal),
                _ => None,
            }
        })
    }

    /// The derived facts that have to be stored with these.
    fn derived(&self) -> Self {
        let mut derived = Self::default();
        self.terms.iter().for_each(|term| derived.derive_from_literal(term));
        for key in &self.keys {
            let Key::Member(class) = key else { continue };
            class.mentions(&mut |mention| {
                if let Mention::Term(individual @ (Term::Named(_) | Term::Blank(_))) = mention {
                    let key = derived.place_of(Key::Mentioned);
                    derived.push(key, individual, None);
                }
            });
        }
        derived
    }

    pub fn rows(&self) -> Result<Rows<'_>> {
        Ok(Rows {
            predicates: self.keys.iter().map(encoding::to_json).collect::<Result<_, _>>()?,
            terms: self.terms.iter().map(encoding::encode).collect(),
            facts: &self.facts,
        })
    }
}

/// The terms of a TBox, which are stored as derived facts.
pub(crate) struct TboxTerms {
    /// The names of its classes, properties and ontologies.
    pub vocabulary: BTreeSet<Term>,
    pub individuals: BTreeSet<Term>,
}

impl TboxTerms {
    pub fn of(tbox: &Tbox) -> Self {
        let mut vocabulary = FxHashSet::default();
        for axiom in &tbox.axioms {
            if let Axiom::Declaration(_, name) = axiom {
                vocabulary.insert(name.as_str());
            }
            axiom.mentions(&mut |mention| {
                if let Mention::Class(name) | Mention::Property(name) = mention {
                    vocabulary.insert(name);
                }
            });
        }
        if !tbox.axioms.is_empty() {
            // `<>` is how a document without a base names itself.
            vocabulary.insert("");
        }
        let vocabulary = vocabulary.into_iter().map(|name| Term::Named(name.to_owned())).collect();
        Self { vocabulary, individuals: Self::individuals(tbox) }
    }

    pub fn individuals(tbox: &Tbox) -> BTreeSet<Term> {
        let mut individuals = BTreeSet::new();
        for axiom in &tbox.axioms {
            axiom.mentions(&mut |mention| {
                if let Mention::Term(individual @ (Term::Named(_) | Term::Blank(_))) = mention {
                    individuals.insert(individual.clone());
                }
            });
        }
        individuals
    }
}
