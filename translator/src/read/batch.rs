//! What a reader passes on at a time.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Document, Statement};
use crate::owl::{Axiom, Expression, Fact, Name, Term, Triple};
use crate::rendering::Rendering;

/// A part of a document. Its facts share their terms, so that a store looks up each term once.
#[derive(Debug, Default)]
pub struct Batch {
    /// Whether all that came before goes, in the document and in the knowledge base.
    pub clears: bool,
    /// Part of the TBox.
    pub axioms: Vec<Axiom>,
    /// Prefixes, each with its namespace.
    pub prefixes: Vec<(String, String)>,
    /// What the user should know about how the document was read.
    pub warnings: Vec<String>,
    /// What `facts` state.
    pub relations: Vec<Relation>,
    /// What `facts` are about. Each is in one, at least.
    pub terms: Vec<Term>,
    /// A place in `relations`, and the places in `terms` of a subject and perhaps an object.
    pub facts: Vec<(u32, u32, Option<u32>)>,
    /// The triples that are no [plain](Fact::is_plain) facts; see [`verbatim`](super::verbatim).
    pub verbatim: Vec<Triple>,
    /// CSV files, which say nothing until they are read as [sheets](super::sheet) with the names of a knowledge base.
    pub sheets: Vec<Document>,
}

impl Batch {
    /// Statements without their verbatim triples, for a knowledge base that is never exported.
    pub fn bare(statements: impl IntoIterator<Item = Statement>) -> Self {
        let mut builder = Builder::default();
        statements.into_iter().for_each(|statement| builder.push(statement));
        builder.finish()
    }

    /// Whether it states nothing.
    pub fn is_empty(&self) -> bool {
        self.axioms.is_empty() && self.facts.is_empty() && self.verbatim.is_empty()
    }

    /// The same without the facts that are `unwanted` for their relation and object, and the terms that only those have.
    #[must_use]
    pub fn without_facts(mut self, unwanted: impl Fn(&Relation, Option<&Term>) -> bool) -> Self {
        let object = |place: Option<u32>| place.map(|place| &self.terms[place as usize]);
        self.facts.retain(|&(relation, _, place)| !unwanted(&self.relations[relation as usize], object(place)));
        let mut terms = Vec::from_iter(std::mem::take(&mut self.terms).into_iter().map(Some));
        let mut places = vec![0; terms.len()];
        for (_, subject, object) in &mut self.facts {
            for place in [subject].into_iter().chain(object) {
                if let Some(term) = terms[*place as usize].take() {
                    places[*place as usize] = self.terms.len() as u32;
                    self.terms.push(term);
                }
                *place = places[*place as usize];
            }
        }
        self
    }

    /// The facts of the `wanted` relations.
    pub fn facts_of(&self, wanted: impl Fn(&Relation) -> bool) -> Vec<Fact> {
        let is_wanted = Vec::from_iter(self.relations.iter().map(wanted));
        let term = |place: u32| self.terms[place as usize].clone();
        let fact = |&(relation, subject, object): &(u32, u32, Option<u32>)| match &self.relations[relation as usize] {
            _ if !is_wanted[relation as usize] => None,
            Relation::Member(class) => Some(Fact::Member(class.clone(), term(subject))),
            Relation::Link(property) => Some(Fact::Link(property.clone(), term(subject), term(object?))),
            Relation::NoLink(property) => Some(Fact::NoLink(property.clone(), term(subject), term(object?))),
        };
        self.facts.iter().filter_map(fact).collect()
    }
}

/// A [`Fact`] without its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `C(a)`
    Member(Expression),
    /// `P(a, b)`
    Link(Name),
    /// `¬P(a, b)`
    NoLink(Name),
}

impl Relation {
    /// Whether its facts are [plain](Fact::is_plain).
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Member(class) => class.is_own_name(),
            Self::Link(_) => true,
            Self::NoLink(_) => false,
        }
    }
}

/// A [`Batch`] that is being filled.
#[derive(Default)]
pub(super) struct Builder {
    batch: Batch,
    relations: IndexSet<Relation, FxBuildHasher>,
    terms: IndexSet<Term, FxBuildHasher>,
    /// Roughly how many bytes it has taken.
    pub size: usize,
}

fn length(term: &Term) -> usize {
    match term {
        Term::Named(text) | Term::Blank(text) => text.len(),
        Term::Literal(literal) => literal.value.len(),
    }
}

impl Builder {
    pub fn push(&mut self, statement: Statement) {
        self.size += 16;
        match statement {
            Statement::Axiom(axiom) => self.batch.axioms.push(axiom),
            Statement::Prefix(prefix, namespace) => self.batch.prefixes.push((prefix, namespace)),
            Statement::Warning(warning) => self.batch.warnings.push(warning),
            Statement::Fact(Fact::Member(class, subject)) => self.fact(Relation::Member(class), subject, None),
            Statement::Fact(Fact::Link(name, subject, object)) => {
                self.fact(Relation::Link(name), subject, Some(object))
            }
            Statement::Fact(Fact::NoLink(name, subject, object)) => {
                self.fact(Relation::NoLink(name), subject, Some(object))
            }
        }
    }

    /// Adds a statement that came from no triples, with the ones that it needs.
    pub fn push_rendered(&mut self, statement: Statement) {
        let triples = match &statement {
            Statement::Axiom(axiom) => Rendering::of(axiom).with(|rendering| rendering.axiom(axiom)),
            Statement::Fact(fact) if !fact.is_plain() => Rendering::of(fact).with(|rendering| rendering.fact(fact)),
            _ => Vec::new(),
        };
        triples.into_iter().for_each(|triple| self.push_verbatim(triple));
        self.push(statement);
    }

    pub fn push_verbatim(&mut self, triple: Triple) {
        self.size += size_of::<Triple>() + length(&triple.subject) + triple.predicate.len() + length(&triple.object);
        self.batch.verbatim.push(triple);
    }

    fn fact(&mut self, relation: Relation, subject: Term, object: Option<Term>) {
        let relation = self.relations.insert_full(relation).0 as u32;
        let fact = (relation, self.term(subject), object.map(|object| self.term(object)));
        self.batch.facts.push(fact);
    }

    fn term(&mut self, term: Term) -> u32 {
        let length = length(&term);
        let (place, is_new) = self.terms.insert_full(term);
        self.size += usize::from(is_new) * (size_of::<Term>() + length);
        place as u32
    }

    pub fn finish(self) -> Batch {
        Batch { relations: self.relations.into_iter().collect(), terms: self.terms.into_iter().collect(), ..self.batch }
    }
}

impl FromIterator<Statement> for Batch {
    fn from_iter<T: IntoIterator<Item = Statement>>(statements: T) -> Self {
        let mut builder = Builder::default();
        for statement in statements {
            builder.push_rendered(statement);
        }
        builder.finish()
    }
}
