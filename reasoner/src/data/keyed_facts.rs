//! Facts on their way into or out of a store.

use dlog_abox_store::Rows;
use dlog_translator::Relation;
use dlog_translator::owl::{Mention, Term};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::encoding::{self, Key};
use crate::Result;

/// Facts by the stored relations that they are in.
#[derive(Default)]
pub(crate) struct KeyedFacts {
    pub keys: Vec<Key>,
    pub terms: Vec<Term>,
    /// A place in `keys`, and one or two in `terms`.
    pub facts: Vec<(u32, u32, Option<u32>)>,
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
        Self { keys, terms, facts }
    }

    /// Facts of one unary relation.
    pub fn members<'a>(key: Key, members: impl Iterator<Item = &'a Term>) -> Self {
        let mut this = Self { keys: vec![key], ..Self::default() };
        members.for_each(|member| this.push(0, member, None));
        this
    }

    fn push(&mut self, key: u32, subject: &Term, object: Option<Term>) {
        let place = self.terms.len() as u32;
        self.facts.push((key, place, object.is_some().then_some(place + 1)));
        self.terms.extend([subject.clone()].into_iter().chain(object));
    }

    /// The derived facts that have to be stored with these.
    pub fn derived(&self) -> Self {
        let mut derived = Self { keys: vec![Key::Canonical, Key::Mentioned], ..Self::default() };
        for term in self.terms.iter().filter(|term| matches!(term, Term::Literal(value) if !value.is_plain())) {
            let canonical = encoding::canonical(term);
            if canonical != *term {
                derived.push(0, term, Some(canonical));
            }
        }
        for key in &self.keys {
            let Key::Member(class) = key else { continue };
            class.mentions(&mut |mention| {
                if let Mention::Term(individual @ (Term::Named(_) | Term::Blank(_))) = mention {
                    derived.push(1, individual, None);
                }
            });
        }
        derived
    }

    pub fn rows(&self) -> Result<Rows<'_>> {
        Ok(Rows {
            predicates: self.keys.iter().map(encoding::to_json).collect::<Result<_>>()?,
            terms: self.terms.iter().map(encoding::encode).collect(),
            facts: &self.facts,
        })
    }
}
