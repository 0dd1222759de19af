//! The schema triples of one document.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::owl::vocabulary::{PREFIXES, SWRL};
use crate::owl::{Name, Term, Triple};

/// Triples by subject, in the order of the document. Reserved predicates are spelled with their
/// usual prefix, as in `owl:onProperty`.
#[derive(Default)]
pub(super) struct Graph(IndexMap<Term, IndexSet<(String, Term), FxBuildHasher>, FxBuildHasher>);

fn prefixes() -> impl Iterator<Item = (&'static str, &'static str)> {
    PREFIXES.into_iter().chain([("swrl", SWRL)])
}

/// The prefixed form of a reserved name.
pub(super) fn abbreviated(name: &str) -> Option<String> {
    prefixes().find_map(|(prefix, namespace)| Some([prefix, ":", name.strip_prefix(namespace)?].concat()))
}

/// The IRI for a prefixed name that [`abbreviated`] made.
pub(super) fn expanded(name: &str) -> Name {
    let expand = |(prefix, namespace)| Some([namespace, name.strip_prefix(prefix)?.strip_prefix(':')?].concat());
    prefixes().find_map(expand).unwrap_or_else(|| name.to_owned())
}

impl FromIterator<Triple> for Graph {
    fn from_iter<T: IntoIterator<Item = Triple>>(triples: T) -> Self {
        let mut graph = Self::default();
        triples.into_iter().for_each(|triple| graph.insert(triple));
        graph
    }
}

impl Graph {
    pub fn insert(&mut self, Triple { subject, predicate, object }: Triple) {
        self.0.entry(subject).or_default().insert((abbreviated(&predicate).unwrap_or(predicate), object));
    }

    pub fn subjects(&self) -> impl Iterator<Item = &Term> {
        self.0.keys()
    }

    pub fn triples_about(&self, subject: &Term) -> impl Iterator<Item = Triple> {
        self.about(subject).map(|(predicate, object)| Triple {
            subject: subject.clone(),
            predicate: expanded(predicate),
            object: object.clone(),
        })
    }

    pub fn size(&self) -> usize {
        self.0.values().map(IndexSet::len).sum()
    }

    pub fn about<'a>(&'a self, subject: &Term) -> impl Iterator<Item = (&'a str, &'a Term)> + use<'a> {
        self.0.get(subject).into_iter().flatten().map(|(predicate, object)| (predicate.as_str(), object))
    }

    /// The object of `predicate`, if it has exactly one.
    pub fn object(&self, subject: &Term, predicate: &str) -> Option<&Term> {
        let mut objects = self.about(subject).filter(|&(found, _)| found == predicate);
        objects.next().filter(|_| objects.next().is_none()).map(|(_, object)| object)
    }

    pub fn has_type(&self, subject: &Term, class: &str) -> bool {
        let typing = ("rdf:type".to_owned(), Term::Named(expanded(class)));
        self.0.get(subject).is_some_and(|triples| triples.contains(&typing))
    }

    /// Whether a blank node stands for part of an axiom, and so is no individual. A list may be either.
    pub fn is_structure(&self, node: &Term) -> bool {
        self.about(node).any(|(predicate, object)| match (predicate, object) {
            ("rdf:type", Term::Named(class)) => *class != expanded("rdf:List"),
            _ => !matches!(predicate, "rdf:type" | "rdf:first" | "rdf:rest"),
        })
    }

    /// The blank nodes that axioms use, such as the cells of their lists.
    pub fn blanks_in_axioms(&self) -> IndexSet<&Term, FxBuildHasher> {
        let all = self.subjects().flat_map(|subject| self.about(subject));
        let outside_lists = all.filter(|(predicate, _)| !matches!(*predicate, "rdf:first" | "rdf:rest"));
        self.blanks_below(outside_lists.map(|(_, object)| object))
    }

    /// The members of a well-formed list.
    pub fn list<'a>(&'a self, mut node: &'a Term) -> Option<Vec<&'a Term>> {
        // Published lists, the W3C's own among them, may end in RDF's bare namespace.
        let ends = ["rdf:nil", "rdf:"].map(|end| Term::Named(expanded(end)));
        let mut members = Vec::new();
        while !ends.contains(node) {
            // A list with more members than the graph has subjects runs in a circle.
            members.push(self.object(node, "rdf:first").filter(|_| members.len() < self.0.len())?);
            node = self.object(node, "rdf:rest")?;
        }
        Some(members)
    }

    /// The blank nodes reached from `roots` through other blank nodes, those roots included.
    pub fn blanks_below<'a>(&'a self, roots: impl IntoIterator<Item = &'a Term>) -> IndexSet<&'a Term, FxBuildHasher> {
        let is_blank = |node: &&Term| matches!(node, Term::Blank(_));
        let mut reached: IndexSet<_, _> = roots.into_iter().filter(is_blank).collect();
        let mut next = 0;
        while let Some(&node) = reached.get_index(next) {
            reached.extend(self.about(node).map(|(_, object)| object).filter(is_blank));
            next += 1;
        }
        reached
    }
}
