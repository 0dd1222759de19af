//! Finds the [verbatim](dlog_translator::verbatim) triples that a write has to look at.

use dlog_abox_store::{Equation, Id, Join, Pairs, Set, Snapshot, TermKind};
use dlog_inference::stored::Relations;
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::vocabulary::RDF;
use dlog_translator::owl::{Fact, Term, Triple};
use dlog_translator::verbatim::{self, Edit, Statements, typings_as_thing};
use dlog_translator::{Batch, Relation, Statement};
use rustc_hash::FxHashSet;

use crate::{Error, Result};

/// The verbatim triples of one version.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub snapshot: &'a dyn Snapshot,
    pub relations: &'a Relations,
}

/// Gives `sink` the triples in the relation `key`, which has these `rows`, of the `subjects` or of all.
pub(crate) fn select_triples(
    snapshot: &dyn Snapshot,
    key: &Key,
    rows: &dlog_abox_store::Predicate,
    subjects: Option<&[Id]>,
    sink: &mut dyn FnMut(Triple) -> Result<()>,
) -> Result<()> {
    select(snapshot, &rows_of(key, rows, subjects), |subject, object| key.triple(subject, object), sink)
}

/// As [`select_triples`], for a relation of facts, and perhaps for no more than `limit` of them.
pub(crate) fn select_facts(
    snapshot: &dyn Snapshot,
    key: &Key,
    rows: &dlog_abox_store::Predicate,
    subjects: Option<&[Id]>,
    limit: Option<usize>,
    sink: &mut dyn FnMut(Fact) -> Result<()>,
) -> Result<()> {
    select(snapshot, &Join { limit, ..rows_of(key, rows, subjects) }, |subject, object| key.fact(subject, object), sink)
}

fn rows_of(key: &Key, rows: &dlog_abox_store::Predicate, subjects: Option<&[Id]>) -> Join {
    let subjects = subjects.map(<[_]>::to_vec);
    match key.form() {
        Key::Member(_) => Join::members(Set::stored(rows).and(subjects.map(Set::ids))),
        _ => Join::pairs(Pairs::stored(rows), subjects),
    }
}

fn select<T>(
    snapshot: &dyn Snapshot,
    join: &Join,
    meaning: impl Fn(Term, Option<Term>) -> Option<T>,
    sink: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    encoding::select_terms::<Error>(snapshot, join, |row| {
        let mut terms = row.into_iter();
        terms.next().and_then(|subject| meaning(subject, terms.next())).map_or(Ok(()), &mut *sink)
    })
}

impl Stored<'_> {
    fn triples(self, subjects: Option<&[Id]>, is_wanted: impl Fn(&Key) -> bool) -> Result<Vec<Triple>> {
        let mut triples = Vec::new();
        for (key, rows) in self.relations.verbatim().filter(|(key, _)| is_wanted(key)) {
            select_triples(self.snapshot, key, rows, subjects, &mut |triple| {
                triples.push(triple);
                Ok(())
            })?;
        }
        Ok(triples)
    }

    /// Those that go when the axioms are replaced.
    pub fn of_tbox(self) -> Result<Vec<Triple>> {
        let declares_individuals = |key: &Key| {
            key.triple(Term::Named(String::new()), None).is_some_and(|typing| typings_as_thing(&typing).is_some())
        };
        Ok(verbatim::of_tbox(&self.triples(None, |key| !declares_individuals(key))?)?)
    }

    /// All that make up the statements and annotations that one of the `seeds` is in, and perhaps some more.
    fn around(self, seeds: &[Term]) -> Result<Vec<Triple>> {
        if seeds.is_empty() || self.relations.verbatim().next().is_none() {
            return Ok(Vec::new());
        }
        let links = self.relations.verbatim().filter(|(key, _)| matches!(key.form(), Key::Link(_)));
        let links = Pairs::union(links.map(|(_, rows)| Pairs::stored(rows)));
        let ends = |pairs: Pairs, from: Vec<Id>| -> Result<_> {
            Ok(self.snapshot.select(&Join::pairs(pairs, Some(from)))?.column(1))
        };
        let is_blank = |id: &Id| id.kind() == TermKind::Blank;
        let mut next = Vec::from_iter(encoding::ids(self.snapshot, seeds)?.into_iter().flatten());
        let (mut subjects, mut objects) = (FxHashSet::from_iter(next.iter().copied()), next.clone());
        while !next.is_empty() {
            let mut found = ends(links.inverse(), objects)?;
            found.extend(ends(links.clone(), next)?.into_iter().filter(is_blank));
            found.retain(|id| !subjects.contains(id));
            next = self.with_whole_lists(found)?.into_iter().filter(|&id| subjects.insert(id)).collect();
            objects = next.iter().copied().filter(is_blank).collect();
        }
        let any = Set::union(self.relations.verbatim().map(|(_, rows)| Set::stored(rows)));
        let subjects = self.snapshot.select(&Join::members(Set::ids(subjects.into_iter().collect()).and([any])))?;
        self.triples(Some(subjects.cells()), |_| !subjects.is_empty())
    }

    /// `nodes`, with all cells of the lists that they are cells of. One at a time, each cell would take a statement.
    fn with_whole_lists(self, nodes: Vec<Id>) -> Result<Vec<Id>> {
        let rest = self.relations.verbatim_links(&format!("{RDF}rest"));
        if rest.is_empty() || nodes.is_empty() {
            return Ok(nodes);
        }
        // All lists end in `rdf:nil`, so no step may lead there.
        let forward = rest.clone().ending_in(Set::at_least(1, rest));
        let steps = vec![(0, Pairs::union([forward.inverse(), forward]))];
        let cells = Set::fixpoint(vec![Equation { seed: Set::ids(nodes), steps }]);
        Ok(self.snapshot.select(&Join::members(cells))?.column(0))
    }

    /// What removing just these triples, and then adding those, comes to.
    pub fn edit(self, removed: &[Triple], added: &[Triple]) -> Result<Edit> {
        let of_added = added.iter().flat_map(|triple| [&triple.subject, &triple.object]);
        let blanks = of_added.filter(|term| matches!(term, Term::Blank(_)));
        let mut seeds = Vec::from_iter(removed.iter().map(|triple| &triple.subject).chain(blanks).cloned());
        let edit = Edit::new(&self.around(&seeds)?, removed, added)?;
        let known = FxHashSet::from_iter(seeds.iter().cloned());
        let more = Vec::from_iter(edit.anchors().into_iter().filter(|anchor| !known.contains(anchor)));
        if more.is_empty() {
            return Ok(edit);
        }
        seeds.extend(more);
        Ok(Edit::new(&self.around(&seeds)?, removed, added)?)
    }
}

/// What some documents retract that has verbatim triples.
#[derive(Default)]
pub(crate) struct Retraction {
    statements: Statements,
    triples: FxHashSet<Triple>,
}

impl Retraction {
    /// Takes the verbatim triples out of `batch`, and leaves there those that can be deleted without a look at others.
    pub fn take_from(&mut self, batch: &mut Batch) {
        let has_blank_nodes = |relation: &Relation| {
            !relation.is_plain() && !matches!(relation, Relation::Member(class) if class.is_thing())
        };
        let facts = batch.facts_of(has_blank_nodes).into_iter().map(Statement::Fact);
        for statement in batch.axioms.iter().cloned().map(Statement::Axiom).chain(facts) {
            self.statements.insert(&statement);
        }
        for triple in std::mem::take(&mut batch.verbatim) {
            match typings_as_thing(&triple) {
                Some(both) => batch.verbatim.extend(both),
                None => _ = self.triples.insert(triple),
            }
        }
    }

    /// The triples that go, however the statements were written when they were loaded.
    pub fn triples(self, stored: Stored<'_>) -> Result<Vec<Triple>> {
        let subjects = self.triples.iter().map(|triple| triple.subject.clone());
        let seeds = Vec::from_iter(FxHashSet::from_iter(self.statements.anchors().chain(subjects)));
        Ok(verbatim::of_statements(&stored.around(&seeds)?, &self.statements, &self.triples)?)
    }
}
