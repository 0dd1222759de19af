//! Verbatim triples in an order for people to read: each statement comes whole, after the blank nodes that it uses.

use dlog_abox_store::{Id, Join, Pairs, Predicate, Snapshot, TermKind};
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::vocabulary::{OWL, RDFS};
use dlog_translator::owl::{Expression, Triple};
use rustc_hash::FxHashSet;

use crate::Result;

/// So many triples are spelled out at a time.
const PART: usize = 8192;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    subject: Id,
    /// A place among the relations.
    relation: usize,
    object: Id,
}

/// The order of the triples about one subject.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Kind,
    Part,
    Axiom,
}

fn rank(key: &Key) -> Rank {
    match key.form() {
        Key::Member(Expression::Name(class)) if !class.ends_with("Property") => Rank::Kind,
        Key::Member(_) => Rank::Axiom,
        Key::Link(name) if name.starts_with(RDFS) => Rank::Axiom,
        Key::Link(name) if matches!(name.strip_prefix(OWL), Some("equivalentClass" | "disjointWith")) => Rank::Axiom,
        _ => Rank::Part,
    }
}

/// Gives `sink` the triples of `relations`. It holds their ids in memory.
pub(super) fn by_statement(
    snapshot: &dyn Snapshot,
    mut relations: Vec<(&Key, &Predicate)>,
    sink: &mut dyn FnMut(Triple) -> Result<()>,
) -> Result<()> {
    relations.sort_by_key(|(key, predicate)| (rank(key), &predicate.key));
    let mut rows = Vec::new();
    for (relation, (_, predicate)) in relations.iter().enumerate() {
        let table = snapshot.select(&Join::pairs(Pairs::stored(predicate), None))?;
        rows.extend(table.rows().map(|row| Row { subject: row[0], relation, object: row[1] }));
    }
    rows.sort_unstable();
    for part in ordered(&rows).chunks(PART) {
        let ids = part.iter().flat_map(|row| [row.subject, row.object]).filter(|id| id.is_term());
        let mut terms = encoding::terms(snapshot, &Vec::from_iter(ids))?.into_iter();
        for row in part {
            let (subject, object) = (terms.next(), if row.object.is_term() { terms.next() } else { None });
            subject.and_then(|subject| relations[row.relation].0.triple(subject, object)).map_or(Ok(()), &mut *sink)?;
        }
    }
    Ok(())
}

fn ordered(sorted: &[Row]) -> Vec<Row> {
    enum Step {
        Describe(Id),
        Write(Row),
    }
    let is_blank = |id: Id| id.kind() == TermKind::Blank;
    let used = FxHashSet::from_iter(sorted.iter().map(|row| row.object).filter(|&id| is_blank(id)));
    let (inner, roots): (Vec<_>, Vec<_>) = sorted.iter().map(|row| row.subject).partition(|id| used.contains(id));
    // The inner ones that are left at the end lie on a cycle.
    let mut steps = Vec::from_iter(roots.into_iter().chain(inner).rev().map(Step::Describe));
    let (mut described, mut ordered) = (FxHashSet::default(), Vec::new());
    while let Some(step) = steps.pop() {
        match step {
            Step::Write(row) => ordered.push(row),
            Step::Describe(node) if described.insert(node) => {
                let own = &sorted[sorted.partition_point(|row| row.subject < node)..];
                let own = &own[..own.partition_point(|row| row.subject == node)];
                // A name has a statement in each triple, and a blank node is one thing.
                for statement in own.chunks(if is_blank(node) { own.len().max(1) } else { 1 }).rev() {
                    steps.extend(statement.iter().rev().map(|&row| Step::Write(row)));
                    steps.extend(
                        statement.iter().rev().map(|row| row.object).filter(|&id| is_blank(id)).map(Step::Describe),
                    );
                }
            }
            Step::Describe(_) => {}
        }
    }
    ordered
}
