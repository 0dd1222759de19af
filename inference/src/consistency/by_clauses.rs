//! Contradictions by the clauses: found by the store where it can, and otherwise by building a model.

use dlog_abox_store::{Id, Join, Pairs, Set, Snapshot};
use dlog_translator::logic::{AtMost, Clause, Concept, Lit, Role};

use super::Site;
use crate::applied_theory::AppliedTheory;
use crate::building::build;
use crate::clause_index::Item;
use crate::ground::{Task, about, anyone};
use crate::model::Source;
use crate::resolution::Views;
use crate::{Result, Strategy};

const MANY_CLAUSES: u64 = 1000;

pub(crate) fn clause_conflicts(snapshot: &dyn Snapshot, applied: &AppliedTheory, limit: usize) -> Result<Vec<Site>> {
    if applied.analysis.to_consistency.takes_model {
        let built = build(&applied.extensions, applied.translation().all_clauses(), snapshot, limit)?;
        let source = Source::Memory(built.contents);
        if built.failed.is_empty() && applied.known_source().is_none() {
            applied.keep_source(source.clone());
        }
        return Ok(built.failed.into_iter().map(|task| Site::At(task, Some(source.clone()))).collect());
    }
    // To compile a large TBox takes longer than to read its few facts.
    let facts: u64 = snapshot.catalog().predicates.iter().map(|predicate| predicate.facts).sum();
    let has_few_facts = applied.theory().clauses.len() as u64 > facts.max(MANY_CLAUSES);
    if !has_few_facts && let Some(violations) = violations(applied) {
        return in_store(snapshot, violations, limit);
    }
    // A model of just the constraints serves nothing else.
    let built = build(&applied.extensions, applied.analysis.constraints(applied.translation()), snapshot, limit)?;
    Ok(built.failed.into_iter().map(|task| Site::At(task, None)).collect())
}

/// A constraint, and the individuals that violate it.
struct Violation {
    constraint: Constraint,
    centres: Set,
}

#[derive(Clone, Copy)]
enum Constraint {
    Item(Item),
    /// Facts say that some individuals are not in this concept.
    Denial(Concept),
}

impl Constraint {
    fn at(self, centre: Id) -> Task {
        match self {
            Self::Item(item) => Task::Check(item, centre),
            Self::Denial(concept) => Task::Follow(about(concept.lit(false), centre)),
        }
    }
}

fn in_store(snapshot: &dyn Snapshot, violations: Vec<Violation>, limit: usize) -> Result<Vec<Site>> {
    let mut sites = Vec::new();
    for Violation { constraint, centres } in violations {
        if centres.is_empty() {
            continue;
        }
        let centres = if centres.is_everything() {
            vec![anyone()]
        } else {
            snapshot.select(&Join { limit: Some(limit - sites.len()), ..Join::members(centres) })?.column(0)
        };
        sites.extend(centres.into_iter().map(|centre| Site::At(constraint.at(centre), None)));
        if sites.len() >= limit {
            break;
        }
    }
    Ok(sites)
}

/// The violations of each constraint, if the store can find them all.
///
/// An unsatisfiable set of ground clauses has a smallest part that is, and that part has a
/// constraint whose every atom follows from the rest. So asking for those atoms finds it.
fn violations(applied: &AppliedTheory) -> Option<Vec<Violation>> {
    let index = applied.analysis.constraints(applied.translation());
    if index.items.is_empty() && applied.analysis.to_consistency.denied.is_empty() {
        return Some(Vec::new());
    }
    let entailed = Entailed { applied, views: &applied.views(&Strategy::default()) };
    let mut violations = Vec::new();
    for &item in &index.items {
        let centres = match item {
            Item::Clause(place) if index.clauses[place].is_constraint() => entailed.violating(&index.clauses[place])?,
            Item::AtMost(place)
                if let at_most = &applied.theory().at_most[place]
                    && !at_most.side.iter().any(|lit| lit.is_positive()) =>
            {
                entailed.exceeding(at_most)?
            }
            _ => continue,
        };
        violations.push(Violation { constraint: Constraint::Item(item), centres });
    }
    for &concept in &applied.analysis.to_consistency.denied {
        let centres = applied.extensions.members(concept.lit(false)).clone().and([entailed.members(concept)?]);
        violations.push(Violation { constraint: Constraint::Denial(concept), centres });
    }
    Some(violations)
}

/// What follows, as expressions for the store. Each method gives `None` if the store cannot find all of it.
struct Entailed<'a> {
    applied: &'a AppliedTheory,
    views: &'a Views,
}

impl Entailed<'_> {
    fn members(&self, concept: Concept) -> Option<Set> {
        self.views.exact(concept.lit(true).into())
    }

    fn members_of_all(&self, concepts: impl Iterator<Item = Concept>) -> Option<Set> {
        let sets = concepts.map(|concept| self.members(concept)).collect::<Option<Vec<_>>>()?;
        Some(self.applied.extensions.everyone.clone().and(sets))
    }

    /// The individuals of which all the negative `lits` are false.
    fn falsifying(&self, lits: &[Lit]) -> Option<Set> {
        self.members_of_all(lits.iter().map(|lit| lit.concept()))
    }

    fn edges(&self, role: Role) -> Option<Pairs> {
        if self.applied.translation().is_derivable(role) {
            return None;
        }
        Some(self.applied.extensions.told(role).clone())
    }

    fn violating(&self, constraint: &Clause) -> Option<Set> {
        let centres = self.falsifying(&constraint.centre)?;
        match constraint.spokes.as_slice() {
            [] => Some(centres),
            [spoke] => {
                let edges = spoke.requires.iter().map(|&role| self.edges(role)).collect::<Option<Vec<_>>>()?;
                let edges = edges.into_iter().reduce(Pairs::and)?;
                Some(centres.and([Set::at_least(1, edges.ending_in(self.falsifying(&spoke.classes)?))]))
            }
            _ => None,
        }
    }

    fn exceeding(&self, at_most: &AtMost) -> Option<Set> {
        let counted = self.edges(at_most.role)?.ending_in(self.members_of_all(at_most.filler.into_iter())?);
        Some(self.falsifying(&at_most.side)?.and([Set::at_least(at_most.bound + 1, counted)]))
    }
}
